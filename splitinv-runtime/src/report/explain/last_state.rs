//! The part of a run's last state that is worth showing.

use hashbrown::HashSet;

use super::names::{Portion, Reading, seen_by};
use super::reads::readings;
use crate::global::{Goal, Location, Run, World};
use crate::protocol::NodeId;

/// Where no property says what matters, this many nodes are shown, with this many links each.
const MOST_NODES: usize = 8;
const MOST_LINKS: usize = 4;

pub(super) struct LastState(pub Vec<Snapshot>);

/// The variables of one location.
pub(super) struct Snapshot {
    /// Such as "node 0", or for a link "node 0's `left`, which is node 2's `right`,".
    pub owner: String,
    pub values: Vec<Reading>,
}

impl LastState {
    pub fn of(world: &World, run: Option<&Run>, stuck: &[NodeId]) -> Self {
        let wiring = &world.wiring;
        let nodes = match run {
            Some(run) if run.goal == Goal::Deadlock => varied(world, stuck),
            Some(run) => run.subjects.clone(),
            None if wiring.nodes().len() <= MOST_NODES => wiring.nodes().collect(),
            None => Vec::new(),
        };
        let mut locations: Vec<_> = nodes.iter().map(|&node| Location::Node(node)).collect();
        match run.and_then(|run| run.goal.property(wiring.spec)) {
            Some(property) => {
                let exprs: Vec<_> = property.trigger.iter().chain([&property.expr]).collect();
                let read = readings(world, property, &nodes, &exprs);
                locations.extend(read.iter().map(|reading| reading.location));
            }
            None => {
                for &node in nodes.iter().filter(|&&node| wiring.degree(node) <= MOST_LINKS) {
                    wiring.ends(node, |end| locations.push(Location::Link(end.link)));
                }
                let fault = run.and_then(|run| run.steps.last()?.fault.as_ref());
                locations.extend(fault.and_then(|fault| fault.link).map(Location::Link));
            }
        }
        let mut seen: HashSet<_> = [Location::Shared].into_iter().collect();
        locations.retain(|&location| seen.insert(location));
        locations.push(Location::Shared);
        let snapshots = locations.into_iter().map(|location| snapshot(world, location, &nodes));
        Self(snapshots.filter(|snapshot| !snapshot.values.is_empty()).collect())
    }
}

/// All of the nodes if they are few. Otherwise the first in each different local state.
fn varied(world: &World, nodes: &[NodeId]) -> Vec<NodeId> {
    let mut seen = HashSet::new();
    let is_new = |&node: &NodeId| {
        nodes.len() <= MOST_NODES
            || seen.insert((world.wiring.kind(node), world.get(Location::Node(node))))
    };
    nodes.iter().copied().filter(is_new).take(MOST_NODES).collect()
}

/// A link is seen from the first of `viewers` that is on it.
fn snapshot(world: &World, location: Location, viewers: &[NodeId]) -> Snapshot {
    let wiring = &world.wiring;
    let (viewer, owner) = match location {
        Location::Shared => (NodeId(0), "`shared`".to_owned()),
        Location::Node(node) => (node, format!("node {}", wiring.label(node))),
        Location::Link(link) => {
            let members = wiring.members(link);
            let is_member = |node: &NodeId| members.iter().any(|member| member.0 == *node);
            let viewer = viewers.iter().copied().find(is_member).unwrap_or(members[0].0);
            let of =
                |node| format!("node {}'s `{}`", wiring.label(node), wiring.link_label(node, link));
            let other = members.iter().find(|member| member.0 != viewer && members.len() == 2);
            let also = other.map(|other| format!(", which is {},", of(other.0)));
            (viewer, of(viewer) + &also.unwrap_or_default())
        }
    };
    let codes = world.get(location);
    let values = location.record(wiring).visible().map(|variable| Reading {
        variable: seen_by(wiring, viewer, location, variable),
        value: Portion::whole(variable).show_briefly(wiring, location, &codes),
        location,
    });
    Snapshot { owner, values: values.collect() }
}
