//! θ, projected on what a property reads of one node and what that node must agree on.

use std::ops::Range;

use hashbrown::HashMap;
use splitinv_ir::Property;

use super::join::Join;
use super::project::Projector;
use super::sieve::Sieve;
use super::{Excluder, Pattern};
use crate::budget::Halt;
use crate::budget::intern::{Entry, Id, Interner, ids};
use crate::budget::meter::Meter;
use crate::protocol::{Reads, SubjectReads};
use crate::sorted::Arrange;
use crate::split::fixpoint::ClosureId;
use crate::split::local::{Layout, Local, Predicate};
use crate::split::sites::BoundaryId;

ids! {
    ProjectionId;
}

/// Which states stand for one of the property's nodes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Casting {
    /// One θ, or else every θ of the node's kind.
    pub theta: Option<ClosureId>,
    /// The bundles that each of its neighbours in the pattern lies in; if empty, any of the right boundary.
    pub bundles: Vec<Range<usize>>,
}

/// Where the parts of a projected state lie. `shared` comes first.
#[derive(Clone, Debug)]
pub(super) struct Format {
    /// For each neighbour in the pattern that has a value: who, the boundary, the value, and what is shown to it.
    pub pins: Vec<(usize, BoundaryId, Range<usize>, Range<usize>)>,
    /// For each hub that the node is on: which, the membership, and where the members' number and then the cells lie.
    pub hubs: Vec<(usize, usize, usize)>,
    pub own: Range<usize>,
    /// For each census, what the node counts that no earlier node does.
    pub counts: Range<usize>,
}

impl Format {
    pub fn new(layout: &Layout, pattern: &Pattern, subject: usize) -> Self {
        let mut end = layout.shared.len();
        let mut next = |width: usize| {
            end += width;
            end - width..end
        };
        let pins = pattern
            .neighbours(subject)
            .filter(|&(_, boundary)| layout.interface(boundary).has_value());
        let pins = pins
            .map(|(other, boundary)| {
                (
                    other,
                    boundary,
                    next(layout.interface(boundary).cells.len()),
                    next(layout.interface(boundary).shows.len()),
                )
            })
            .collect();
        let mut hubs: Vec<_> = pattern
            .hubs
            .iter()
            .enumerate()
            .filter_map(|(at, hub)| {
                hub.holders
                    .iter()
                    .find(|holder| holder.0 == subject)
                    .map(|holder| (at, holder.1, 0))
            })
            .collect();
        hubs.arrange_by(|hub| hub.1);
        hubs.iter_mut().for_each(|hub| {
            hub.2 = next(1 + layout.links[pattern.hubs[hub.0].link.index()].len()).start
        });
        let own = next(layout.spec.kind(pattern.kinds[subject]).record.cells.len());
        Self { pins, hubs, own, counts: next(layout.auxiliary.censuses.len()) }
    }
}

/// Projected states, in ascending order. After the [`Format`]'s parts, each has the other links that
/// the property mentions: the port, the least count, whether that is open, and the cells.
pub(super) struct Projection {
    states: Interner<Entry>,
    order: Vec<Entry>,
}

impl Projection {
    pub fn starting_with<'a>(&'a self, prefix: &'a [u32]) -> impl Iterator<Item = &'a [u32]> {
        let first = self.order.partition_point(|&state| self.states.get(state) < prefix);
        self.order[first..]
            .iter()
            .map(|&state| self.states.get(state))
            .take_while(move |state| state.starts_with(prefix))
    }
}

/// The projections of one property, each made once.
pub(super) struct Projections<'a> {
    excluder: &'a Excluder<'a>,
    property: &'static Property,
    reads: Reads,
    sieve: Option<Sieve>,
    known: HashMap<(usize, [BoundaryId; 4], Casting), ProjectionId>,
    /// Projections with the same states are one, so that like nodes are tried once.
    contents: Interner<ProjectionId>,
    projections: Vec<Projection>,
}

impl<'a> Projections<'a> {
    pub fn new(
        excluder: &'a Excluder<'a>,
        property: &'static Property,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let mut reads = Reads::of(excluder.fixpoint.sites.spec, property);
        if reads.subjects.is_empty() {
            reads.subjects.push(SubjectReads { own: Vec::new(), ports: Vec::new() });
        }
        Ok(Self {
            sieve: Sieve::new(excluder, property, &reads, meter)?,
            excluder,
            property,
            reads,
            known: HashMap::new(),
            contents: Interner::default(),
            projections: Vec::new(),
        })
    }

    /// Whether this θ shows the bad case of a property that has no node.
    pub fn alone(&mut self, theta: ClosureId, meter: &mut Meter) -> Result<bool, Halt> {
        let pattern =
            Pattern::of_strangers(vec![self.excluder.fixpoint.closures.shape(theta).geometry.kind]);
        let projection = self.projection(
            &pattern,
            0,
            &Casting { theta: Some(theta), bundles: Vec::new() },
            meter,
        )?;
        Ok(self.bad_case(&pattern, &[projection], meter)?.is_some())
    }

    /// The facts of a bad case among these projections, if there is one.
    pub fn bad_case(
        &self,
        pattern: &Pattern,
        projections: &[ProjectionId],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Predicate>>, Halt> {
        let projections: Vec<_> =
            projections.iter().map(|projection| &self.projections[projection.index()]).collect();
        Join::new(
            self.excluder.fixpoint.layout(),
            self.property,
            &self.reads,
            pattern,
            &projections,
        )
        .run(meter)
    }

    pub fn projection(
        &mut self,
        pattern: &Pattern,
        subject: usize,
        casting: &Casting,
        meter: &mut Meter,
    ) -> Result<ProjectionId, Halt> {
        let key = (subject, pattern.boundaries[subject], casting.clone());
        if let Some(&projection) = self.known.get(&key) {
            return Ok(projection);
        }
        let states = self.project(pattern, subject, casting, meter)?;
        let projection = self.number(states, meter)?;
        self.known.insert(key, projection);
        Ok(projection)
    }

    /// The states of the first projection that take part in some bad case. Joins start from the first projection,
    /// so each later one is spared the rest.
    pub fn culprits(
        &mut self,
        pattern: &Pattern,
        projections: &[ProjectionId],
        meter: &mut Meter,
    ) -> Result<ProjectionId, Halt> {
        let projections: Vec<_> =
            projections.iter().map(|projection| &self.projections[projection.index()]).collect();
        let states = Join::new(
            self.excluder.fixpoint.layout(),
            self.property,
            &self.reads,
            pattern,
            &projections,
        )
        .culprits(meter)?;
        self.number(states, meter)
    }

    fn number(&mut self, states: Interner<Entry>, meter: &mut Meter) -> Result<ProjectionId, Halt> {
        let mut order: Vec<_> = (0..states.len()).map(Entry::at).collect();
        order.sort_unstable_by_key(|&state| states.get(state));
        let mut content = Vec::new();
        for state in order.iter().map(|&state| states.get(state)) {
            content.push(state.len() as u32);
            content.extend_from_slice(state);
        }
        let (projection, new) = self.contents.intern(&content);
        meter
            .claim(160 + if new { states.bytes() as u64 + 8 * content.len() as u64 } else { 0 })?;
        self.projections.extend(new.then_some(Projection { states, order }));
        Ok(projection)
    }

    fn project(
        &self,
        pattern: &Pattern,
        subject: usize,
        casting: &Casting,
        meter: &mut Meter,
    ) -> Result<Interner<Entry>, Halt> {
        let (closures, layout) =
            (&self.excluder.fixpoint.closures, self.excluder.fixpoint.layout());
        let format = Format::new(layout, pattern, subject);
        let mut projector =
            Projector::new(layout, pattern, subject, &format, &self.reads.subjects[subject]);
        let thetas: Vec<_> = casting.theta.map_or_else(
            || self.excluder.thetas_of(pattern.kinds[subject]).collect(),
            |theta| vec![theta],
        );
        let sharing = self.property.sharing.filter(|_| self.property.subjects.len() == 1);
        let mut local = Local::default();
        for theta in thetas {
            let shape = closures.shape(theta);
            let geometry = &shape.geometry;
            let bundles = |(at, (_, boundary)): (usize, (usize, BoundaryId))| {
                let allowed = casting.bundles.get(at).cloned().unwrap_or(0..geometry.bundles.len());
                (
                    boundary,
                    allowed
                        .filter(|&bundle| geometry.bundles[bundle].boundary == boundary)
                        .collect::<Vec<_>>(),
                )
            };
            let mut pins: Vec<_> = pattern.neighbours(subject).enumerate().map(bundles).collect();
            if pins.iter().any(|pin| pin.1.is_empty()) {
                continue;
            }
            pins.retain(|pin| layout.interface(pin.0).has_value());
            let wanted = |own: &[u32]| {
                self.sieve.as_ref().is_none_or(|sieve| sieve.passes(subject, &self.reads, own))
            };
            meter.step(closures.states(theta).len() / 8)?;
            for state in shape.one_of_each(closures.states(theta), &projector.kept, &wanted) {
                shape.decode(layout, state, &mut local);
                if sharing.is_none_or(|link| {
                    local.links(layout, geometry).any(|(placed, ..)| placed.link == link)
                }) {
                    projector.pin(geometry, &mut local, &pins, meter)?;
                }
            }
        }
        meter.release(projector.claimed);
        Ok(projector.states)
    }
}
