//! The variables that an expression of a property reads, and their values in one state.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use splitinv_ir::{End, Expr, LinkRef, Owner, Property, Variable};

use super::names::{Portion, Reading, written_by};
use crate::global::{Location, World};
use crate::protocol::NodeId;
use crate::report::grouped;
use crate::sorted::Arrange;

/// A fold over more nodes or links than this shows only those with an unusual value, and no more.
const MOST_LISTED: usize = 8;

/// One node's or link's copy of a variable, or of a part of one.
struct Instance {
    /// The node through which the property reaches it.
    viewer: NodeId,
    location: Location,
    variable: &'static Variable,
    portion: Portion,
}

/// What the expressions may read for this tuple, in the order in which they are written.
pub(super) fn readings(
    world: &World,
    property: &Property,
    tuple: &[NodeId],
    exprs: &[&Expr],
) -> Vec<Reading> {
    let (spec, kinds) = (world.wiring.spec, property.all_kinds());
    let mut read: Vec<(Owner, &'static Variable, Vec<bool>)> = Vec::new();
    let mut note = |expr: &Expr| {
        let Expr::Read(place) = expr else { return };
        let (owner, record) = (without_binder(place.owner), spec.record(&kinds, place.owner));
        let variable = record.visible().find(|it| it.cells().contains(&place.cell.index()));
        let Some(variable) = variable else { return };
        let known = read.iter().position(|it| it.0 == owner && it.1.first == variable.first);
        let at = known.unwrap_or_else(|| {
            read.push((owner, variable, vec![false; record.cells.len()]));
            read.len() - 1
        });
        read[at].2[place.cells()].fill(true);
    };
    exprs.iter().for_each(|expr| expr.walk(&mut note));

    let (view, mut readings) = (Vantage { world, property, tuple }, Vec::new());
    for (owner, variable, mask) in read {
        for portion in Portion::whole(variable).narrowed(&|at| mask[at], false) {
            readings.extend(view.summarise(owner, view.instances(owner, variable, &portion)));
        }
    }
    // Two folds may read the same.
    let mut seen = HashSet::new();
    readings.retain(|it| seen.insert(it.to_string()));
    readings
}

fn without_binder(owner: Owner) -> Owner {
    match owner {
        Owner::Link(link) => Owner::Link(LinkRef { binder: None, ..link }),
        Owner::End(link, end) => Owner::End(LinkRef { binder: None, ..link }, end),
        other => other,
    }
}

struct Vantage<'a> {
    world: &'a World,
    property: &'a Property,
    tuple: &'a [NodeId],
}

impl Vantage<'_> {
    /// The position of the owner's node among the property's parameters and the nodes of its folds.
    fn subject(owner: Owner) -> Option<usize> {
        match owner {
            Owner::Node(subject) => Some(subject.index()),
            _ => owner.link().map(|link| link.subject.index()),
        }
    }

    fn instances(
        &self,
        owner: Owner,
        variable: &'static Variable,
        portion: &Portion,
    ) -> Vec<Instance> {
        let wiring = &self.world.wiring;
        let plain =
            |viewer, location| Instance { viewer, location, variable, portion: portion.clone() };
        let Some(subject) = Self::subject(owner) else {
            return vec![plain(NodeId(0), Location::Shared)];
        };
        let kind = self.property.all_kinds()[subject];
        let viewers: Vec<_> = match self.tuple.get(subject) {
            Some(&node) => vec![node],
            None => wiring.nodes().filter(|&node| wiring.kind(node) == kind).collect(),
        };
        let Some(LinkRef { port, .. }) = owner.link() else {
            return viewers.into_iter().map(|node| plain(node, Location::Node(node))).collect();
        };

        let (mut instances, mut seen) = (Vec::new(), HashSet::new());
        for viewer in viewers {
            for location in wiring.links_at(viewer, port).into_iter().map(Location::Link) {
                let mut instance = plain(viewer, location);
                if let Owner::End(_, end) = owner
                    && (location.member(wiring, 0) == viewer) == (end == End::Far)
                {
                    let (record, cells) = (location.record(wiring), &portion.cells);
                    let shift = usize::from(record.end_width);
                    let is_twin =
                        |it: &&Variable| it.first.index() == variable.first.index() + shift;
                    instance.variable = record.visible().find(is_twin).expect("ends are alike");
                    instance.portion.cells = cells.start + shift..cells.end + shift;
                }
                if seen.insert((location, instance.variable.first)) {
                    instances.push(instance);
                }
            }
        }
        instances
    }

    /// A reading for each instance if they are few. Otherwise the usual value is only counted.
    fn summarise(&self, owner: Owner, instances: Vec<Instance>) -> Vec<Reading> {
        if instances.len() <= MOST_LISTED {
            return instances.iter().map(|it| self.reading(owner, it)).collect();
        }
        let mut by_value = BTreeMap::<_, Vec<_>>::new();
        for it in &instances {
            let codes = self.world.get(it.location)[it.portion.cells.clone()].to_vec();
            by_value.entry(codes).or_default().push(it);
        }
        let mut groups: Vec<_> = by_value.into_values().collect();
        groups.arrange_by(Vec::len);
        let usual = groups.pop_if(|group| group.len() > 1);
        let unusual = groups.concat();
        let (listed, unlisted) = unusual.split_at(unusual.len().min(MOST_LISTED));

        let mut readings: Vec<_> = listed.iter().map(|it| self.reading(owner, it)).collect();
        let counted = |group: &[&Instance]| {
            let (first, count) = (group[0], grouped(group.len() as u64));
            let name = first.variable.name.trim_start_matches("peer.");
            let more = if listed.is_empty() { "all" } else { "another" };
            let noun = if owner.link().is_some() { "links" } else { "nodes" };
            let variable = format!("{name}{} of {more} {count} {noun}", first.portion.suffix);
            Reading { variable, ..self.reading(owner, first) }
        };
        readings.extend(usual.as_deref().map(counted));
        if !unlisted.is_empty() {
            readings.push(Reading { value: "…".to_owned(), ..counted(unlisted) });
        }
        readings
    }

    fn reading(&self, owner: Owner, instance: &Instance) -> Reading {
        let (wiring, location) = (&self.world.wiring, instance.location);
        let whose = match Self::subject(owner).map(|at| self.property.subjects.get(at)) {
            None => String::new(),
            Some(Some((parameter, _))) => format!("{parameter}."),
            Some(None) => format!("node {}'s ", wiring.label(instance.viewer)),
        };
        let name = written_by(wiring, instance.viewer, location, instance.variable);
        Reading {
            variable: format!("{whose}{name}{}", instance.portion.suffix),
            value: instance.portion.show_briefly(wiring, location, &self.world.get(location)),
            location,
        }
    }
}
