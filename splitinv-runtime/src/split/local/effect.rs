//! A step, projected on what its node has in common with one other node.
//!
//! An effect is written as the *receiver* sees it. The common cells are `shared`, the memberships in
//! common, what the receiver shows the sender, and the sender's value in the receiver's state.

use std::ops::Range;

use splitinv_ir::Code;

use super::{BoundaryLayout, Geometry, Layout, Local, Piece, Renderer, swap};
use crate::budget::Halt;
use crate::budget::intern::{Id, Interner, ids, same};
use crate::budget::meter::Meter;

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
    /// Each effect's trigger, and its position among that trigger's effects.
    positions: Vec<(TriggerId, u32)>,
    scratch: Scratch,
}

#[derive(Debug, Default)]
struct Scratch {
    renderer: Renderer,
    /// The keys of a trigger and of an effect.
    keys: [Vec<u32>; 2],
    beyond: Vec<u32>,
}

/// An *audience* is a set of neighbours that a state cannot tell apart: a piece, or a whole bundle
/// whose neighbours have no values. This gives the `at`th, as its bundle and its piece.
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
        let changed =
            |cells: &Range<usize>| !same(&before.cells[cells.clone()], &after[cells.clone()]);
        let own = [&before.cells[geometry.own.clone()], &after[geometry.own.clone()]];
        let shared_changed = changed(&(0..geometry.own.start));
        for (bundle, position) in (0..).map_while(|at| audience(geometry, before, at)) {
            let (interface, piece) =
                (geometry.interface(layout, bundle), position.map(|at| &before.pieces[at]));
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
                self.scratch.renderer.begin(layout, geometry, interface, before, position, after);
                self.scratch.count_beyond(layout, geometry, interface, before, piece);
                self.number(geometry, interface, meter, &mut |effect| visit(bundle, effect))?;
            }
        }
        Ok(())
    }

    /// Numbers and visits each rendering of the step in hand that its receiver can see.
    fn number(
        &mut self,
        geometry: &Geometry,
        interface: &BoundaryLayout,
        meter: &mut Meter,
        visit: &mut dyn FnMut(EffectId),
    ) -> Result<(), Halt> {
        let Scratch { renderer, keys: [trigger, effect], beyond } = &mut self.scratch;
        while let Some([before, after]) = renderer.next(geometry) {
            meter.step(2)?;
            if before == after {
                continue;
            }
            trigger.clear();
            trigger.push(interface.reverse.0);
            trigger.extend_from_slice(before);
            let trigger = number_trigger(&mut self.triggers, &mut self.triggered, trigger, meter)?;
            effect.clear();
            effect.push(trigger.0);
            effect.extend_from_slice(beyond);
            effect.extend_from_slice(after);
            let (id, new) = self.effects.intern(effect);
            if new {
                meter.claim(Interner::<EffectId>::cost(effect.len()) + 28)?;
                let siblings = &mut self.triggered[trigger.index()];
                self.positions.push((trigger, siblings.len() as u32));
                siblings.push(id);
            }
            visit(id);
        }
        Ok(())
    }

    /// The common cells before an effect, and after it.
    pub fn sides(&self, layout: &Layout, effect: EffectId) -> [&[Code]; 2] {
        let effect = self.effects.get(effect);
        let trigger = self.triggers.get(TriggerId(effect[0]));
        [&trigger[1..], &effect[1 + layout.auxiliary.censuses.len()..]]
    }

    /// Numbers a trigger, which need not have any effect yet.
    pub fn trigger(&mut self, key: &[u32], meter: &mut Meter) -> Result<TriggerId, Halt> {
        number_trigger(&mut self.triggers, &mut self.triggered, key, meter)
    }

    pub fn known_trigger(&self, key: &[u32]) -> Option<TriggerId> {
        self.triggers.find(key)
    }

    /// The effects that agree with a trigger, in ascending order.
    #[inline]
    pub fn triggered(&self, trigger: TriggerId) -> &[EffectId] {
        &self.triggered[trigger.index()]
    }

    /// An effect's trigger, and its position among that trigger's effects.
    pub fn position(&self, effect: EffectId) -> (TriggerId, usize) {
        let (trigger, at) = self.positions[effect.index()];
        (trigger, at as usize)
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

fn number_trigger(
    triggers: &mut Interner<TriggerId>,
    triggered: &mut Vec<Vec<EffectId>>,
    key: &[u32],
    meter: &mut Meter,
) -> Result<TriggerId, Halt> {
    if let Some(trigger) = triggers.find(key) {
        return Ok(trigger);
    }
    meter.claim(Interner::<TriggerId>::cost(key.len()) + 48)?;
    triggered.push(Vec::new());
    Ok(triggers.push(key))
}

impl Geometry {
    /// Writes the key of a trigger: all that a state has in common with one [`audience`].
    pub fn trigger(
        &self,
        layout: &Layout,
        local: &Local,
        (bundle, piece): (usize, Option<usize>),
        key: &mut Vec<u32>,
    ) {
        key.clear();
        key.push(self.bundles[bundle].boundary.0);
        self.interface(layout, bundle).common_cells(self, local, piece, key);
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
