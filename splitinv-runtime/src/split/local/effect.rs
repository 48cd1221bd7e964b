//! A step, projected on what its node has in common with one other node.
//!
//! An effect is written as the *receiver* sees it. The common cells are `shared`, the memberships in
//! common, what the receiver shows the sender, and the sender's value in the receiver's state.

use std::ops::Range;

use splitinv_ir::{Code, advance};

use super::{BoundaryLayout, Geometry, Layout, Local, Piece, canonicalise, named_others, swap};
use crate::budget::Halt;
use crate::budget::intern::{Id, Interner, ids};
use crate::budget::meter::Meter;
use crate::network::initial::distinguishable;

ids! {
    EffectId;
    /// A boundary, with the common cells before a step.
    TriggerId;
}

/// Every effect met so far.
#[derive(Debug, Default)]
pub(crate) struct Effects {
    triggers: Interner<TriggerId>,
    /// The trigger; for each census, what the sender counts beyond the common cells; and the common
    /// cells afterwards.
    effects: Interner<EffectId>,
    triggered: Vec<Vec<EffectId>>,
    scratch: Scratch,
}

#[derive(Debug, Default)]
struct Scratch {
    /// The common cells before and after, with the sender still member 0 of each scope.
    sent: [Vec<Code>; 2],
    received: [Vec<u32>; 2],
    beyond: Vec<u32>,
    /// Each scope's place in the sender's state and among the common cells, and who the receiver can be.
    scopes: Vec<(Range<usize>, usize, u32)>,
    receivers: Vec<u32>,
}

/// The `at`th set of neighbours to which one step does the same: a piece, with its bundle, or a
/// bundle that has no values.
#[inline]
pub(crate) fn audience(
    geometry: &Geometry,
    local: &Local,
    at: usize,
) -> Option<(usize, Option<usize>)> {
    match local.pieces.get(at) {
        Some(piece) => Some((piece.bundle, Some(at))),
        None => geometry.bare.get(at - local.pieces.len()).map(|&bundle| (bundle, None)),
    }
}

impl Effects {
    pub fn len(&self) -> usize {
        self.effects.len()
    }

    /// Visits each effect of a step, with the bundle that it reaches.
    pub fn of_step(
        &mut self,
        layout: &Layout,
        geometry: &Geometry,
        before: &Local,
        after: &[Code],
        meter: &mut Meter,
        visit: &mut dyn FnMut(usize, EffectId),
    ) -> Result<(), Halt> {
        let changed = |cells: &Range<usize>| before.cells[cells.clone()] != after[cells.clone()];
        let own = [&before.cells[geometry.own.clone()], &after[geometry.own.clone()]];
        let shared_changed = changed(&(0..geometry.own.start));
        for (bundle, piece) in (0..).map_while(|at| audience(geometry, before, at)) {
            let (interface, piece) =
                (geometry.interface(layout, bundle), piece.map(|at| &before.pieces[at]));
            let is_felt = shared_changed
                || piece.is_some_and(|piece| changed(&piece.cells))
                || interface
                    .shows
                    .iter()
                    .any(|exposure| exposure.of(own[0]) != exposure.of(own[1]))
                || interface
                    .memberships
                    .iter()
                    .any(|&membership| changed(&geometry.memberships[membership].cells));
            if is_felt {
                for (sent, cells) in self.scratch.sent.iter_mut().zip([&before.cells[..], after]) {
                    project(geometry, interface, piece, cells, sent);
                }
                self.scratch.count_beyond(layout, geometry, interface, before, piece);
                self.address(layout, geometry, interface, meter, &mut |effect| {
                    visit(bundle, effect)
                })?;
            }
        }
        Ok(())
    }

    /// Rewrites the projected step for each member that the receiver can be, on each larger link.
    fn address(
        &mut self,
        layout: &Layout,
        geometry: &Geometry,
        interface: &BoundaryLayout,
        meter: &mut Meter,
        visit: &mut dyn FnMut(EffectId),
    ) -> Result<(), Halt> {
        let Scratch { sent, received, beyond, scopes, receivers } = &mut self.scratch;
        scopes.clear();
        let memberships = interface
            .far_memberships
            .iter()
            .map(|&at| (geometry.memberships[at].cells.clone(), geometry.memberships[at].members));
        let mut start = 0;
        for (scope, members) in geometry.scopes(layout).take(1).chain(memberships) {
            let cells = &geometry.cells[scope.clone()];
            if distinguishable(cells, members) > 1 {
                // The receiver is one of the members named, or else any other.
                scopes.push((
                    scope,
                    start,
                    (named_others(cells, &sent[0][start..]) + 1).min(members - 1),
                ));
            }
            start += cells.len();
        }
        receivers.clear();
        receivers.resize(scopes.len(), 0);
        loop {
            let [trigger, effect] = received;
            trigger.clear();
            trigger.push(interface.reverse.0);
            effect.clear();
            effect.push(0);
            effect.extend_from_slice(beyond);
            for (key, sent) in [&mut *trigger, &mut *effect].into_iter().zip(&*sent) {
                let head = key.len();
                key.extend_from_slice(sent);
                for ((scope, start, _), receiver) in scopes.iter().zip(&*receivers) {
                    let (cells, codes) = (&geometry.cells[scope.clone()], &mut key[head + start..]);
                    swap(cells, codes, 0, receiver + 1);
                    canonicalise(cells, codes);
                }
            }
            meter.step(2)?;
            if trigger[1..] != effect[1 + beyond.len()..] {
                let (trigger, _) = self.triggers.intern(trigger);
                self.triggered.resize(self.triggers.len(), Vec::new());
                effect[0] = trigger.0;
                let (id, new) = self.effects.intern(effect);
                if new {
                    meter.claim(2 * Interner::<EffectId>::cost(effect.len()) + 48)?;
                    self.triggered[trigger.index()].push(id);
                }
                visit(id);
            }
            if !advance(receivers, |at| scopes[at].2) {
                return Ok(());
            }
        }
    }

    /// The effects that agree with a state, on all that it has in common with one audience.
    pub fn agreeing(
        &self,
        layout: &Layout,
        geometry: &Geometry,
        local: &Local,
        (bundle, piece): (usize, Option<usize>),
        key: &mut Vec<u32>,
    ) -> &[EffectId] {
        let interface = geometry.interface(layout, bundle);
        key.clear();
        key.push(geometry.bundles[bundle].boundary.0);
        key.extend_from_slice(&local.cells[..geometry.own.start]);
        for &membership in &interface.memberships {
            key.extend_from_slice(&local.cells[geometry.memberships[membership].cells.clone()]);
        }
        key.extend(
            interface.shows.iter().map(|exposure| exposure.of(&local.cells[geometry.own.clone()])),
        );
        key.extend_from_slice(piece.map_or(&[], |at| &local.cells[local.pieces[at].cells.clone()]));
        self.triggers.find(key).map_or(&[], |trigger| &self.triggered[trigger.index()])
    }

    /// Whether the censuses have room for the sender beside a receiver that counts `counts`.
    pub fn fits(&self, layout: &Layout, effect: EffectId, local: &Local, counts: &[u32]) -> bool {
        let beyond = &self.effects.get(effect)[1..];
        layout.has_room(&local.cells, counts.iter().zip(beyond).map(|(mine, theirs)| mine + theirs))
    }

    /// Writes an effect into the cells of a state that agrees with it.
    pub fn apply(
        &self,
        layout: &Layout,
        geometry: &Geometry,
        effect: EffectId,
        bundle: usize,
        piece: Option<&Piece>,
        cells: &mut [Code],
    ) {
        let interface = geometry.interface(layout, bundle);
        let mut after = &self.effects.get(effect)[1 + layout.auxiliary.censuses.len()..];
        let memberships = interface
            .memberships
            .iter()
            .map(|&membership| geometry.memberships[membership].cells.clone());
        for place in std::iter::once(0..geometry.own.start).chain(memberships) {
            let (codes, rest) = after.split_at(place.len());
            cells[place].copy_from_slice(codes);
            after = rest;
        }
        if let Some(piece) = piece {
            cells[piece.cells.clone()].copy_from_slice(&after[interface.shows.len()..]);
        }
    }
}

/// The common cells in the receiver's order, and with its view of the two-member links.
fn project(
    geometry: &Geometry,
    interface: &BoundaryLayout,
    piece: Option<&Piece>,
    cells: &[Code],
    common: &mut Vec<Code>,
) {
    common.clear();
    common.extend_from_slice(&cells[..geometry.own.start]);
    for &membership in &interface.far_memberships {
        common.extend_from_slice(&cells[geometry.memberships[membership].cells.clone()]);
    }
    if let Some(piece) = piece {
        let value = &cells[piece.cells.clone()];
        common.extend_from_slice(&value[interface.exposures()]);
        interface.turn_round(value, &cells[geometry.own.clone()], common);
    }
}

impl BoundaryLayout {
    /// Appends the value that the neighbour keeps for the node, from the one that the node keeps
    /// for it and the node's own cells.
    pub fn turn_round(&self, value: &[Code], own: &[Code], into: &mut Vec<Code>) {
        for &pair in &self.far_pairs {
            let (place, start) = (self.pairs[pair].cells.clone(), into.len());
            into.extend_from_slice(&value[place.clone()]);
            swap(&self.cells[place], &mut into[start..], 0, 1);
            self.pairs[pair].record.swap_ends(&mut into[start..]);
        }
        into.extend(self.shows.iter().map(|exposure| exposure.of(own)));
    }
}

impl Scratch {
    /// Counts, for each census that is exact, the sender and those of its links that the receiver is not on.
    fn count_beyond(
        &mut self,
        layout: &Layout,
        geometry: &Geometry,
        interface: &BoundaryLayout,
        local: &Local,
        piece: Option<&Piece>,
    ) {
        local.count(layout, geometry, &mut self.beyond);
        if self.beyond.is_empty() {
            return;
        }
        let memberships = interface.memberships.iter().map(|&at| (&geometry.memberships[at], 0));
        let pairs = piece
            .into_iter()
            .flat_map(|piece| interface.pairs.iter().map(|pair| (pair, piece.cells.start)));
        for (link, start) in memberships.chain(pairs) {
            layout
                .counted_by(link.link, &local.cells[start + link.cells.start..])
                .for_each(|census| self.beyond[census] -= 1);
        }
        for ((count, census), &total) in self
            .beyond
            .iter_mut()
            .zip(&layout.auxiliary.censuses)
            .zip(&local.cells[layout.censuses()])
        {
            *count *= u32::from(total < census.cap);
        }
    }
}
