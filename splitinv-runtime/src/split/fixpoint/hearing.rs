//! What the steps of other nodes make of a shape's states.

use std::ops::Range;

use super::shape::{Shape, Tools};
use super::states::{Place, RowId, StateId};
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::budget::meter::Meter;
use crate::split::local::{EffectId, Geometry, Layout, Local, TriggerId, audience};

/// Where one effect takes a row. Of "k or more" like neighbours, one that moves leaves two cases.
type Targets = [u32; 2];
const NO_ROW: u32 = u32::MAX;
const NOT_WORKED_OUT: Targets = [u32::MAX - 1; 2];
const LISTENER_BYTES: u64 = 56;

/// A row, and one of the sets of neighbours that it hears.
pub(super) struct Listener {
    pub row: RowId,
    audience: u32,
    pub bundle: u32,
    /// What the row has in common with those neighbours.
    pub trigger: TriggerId,

    /// Where `targets` has an entry for each of the trigger's effects.
    targets: Range<usize>,
}

/// Interference from row to row, each part worked out when it is first heard.
#[derive(Default)]
pub(super) struct Hearing {
    pub listeners: Vec<Listener>,
    of_row: Vec<Option<Range<u32>>>,

    targets: Vec<Targets>,
}

impl Shape {
    /// The positions of a row's listeners.
    #[inline]
    pub(super) fn listeners(
        &mut self,
        layout: &Layout,
        tools: &mut Tools,
        row: RowId,
    ) -> Result<Range<u32>, Halt> {
        match self.hearing.of_row.get(row.index()) {
            Some(Some(listeners)) => Ok(listeners.clone()),
            _ => self.add_listeners(layout, tools, row),
        }
    }

    fn add_listeners(
        &mut self,
        layout: &Layout,
        tools: &mut Tools,
        row: RowId,
    ) -> Result<Range<u32>, Halt> {
        self.take_in_hand(layout, tools, Place { row, bit: 0 });
        let Tools { effects, meter, local, key, .. } = tools;
        let (geometry, hearing) = (&self.geometry, &mut self.hearing);
        let first = hearing.listeners.len() as u32;
        for (at, (bundle, piece)) in (0..).map_while(|at| audience(geometry, local, at)).enumerate()
        {
            meter.step(2)?;
            meter.claim(LISTENER_BYTES)?;
            geometry.trigger(layout, local, (bundle, piece), key);
            let trigger = effects.trigger(key, meter)?;

            let (audience, bundle) = (at as u32, bundle as u32);
            hearing.listeners.push(Listener { row, audience, bundle, trigger, targets: 0..0 });
        }
        if hearing.of_row.len() <= row.index() {
            hearing.of_row.resize(row.index() + 1, None);
        }
        Ok(hearing.of_row[row.index()].insert(first..hearing.listeners.len() as u32).clone())
    }

    /// The rows to which the `at`th effect of a listener's trigger takes its row.
    #[inline]
    pub(super) fn targets(
        &mut self,
        layout: &Layout,
        tools: &mut Tools,
        listener: u32,
        at: usize,
    ) -> Result<impl Iterator<Item = RowId> + use<>, Halt> {
        let known =
            &self.hearing.targets[self.hearing.listeners[listener as usize].targets.clone()];
        let targets = match known.get(at) {
            Some(&targets) if targets != NOT_WORKED_OUT => targets,
            _ => self.work_out_targets(layout, tools, listener, at)?,
        };
        Ok(targets.into_iter().filter(|&row| row != NO_ROW).map(RowId))
    }

    fn work_out_targets(
        &mut self,
        layout: &Layout,
        tools: &mut Tools,
        listener: u32,
        at: usize,
    ) -> Result<Targets, Halt> {
        let Hearing { listeners, targets, .. } = &mut self.hearing;
        let Listener { row, audience, trigger, targets: known, .. } =
            &mut listeners[listener as usize];
        let effects = tools.effects.triggered(*trigger);
        if known.len() <= at {
            let (start, room) = (targets.len(), effects.len().max(2 * known.len()));
            tools.meter.claim(12 * room as u64)?;
            targets.extend_from_within(known.clone());
            targets.resize(start + room, NOT_WORKED_OUT);
            *known = start..start + room;
        }
        let (row, audience, effect, entry) =
            (*row, *audience as usize, effects[at], known.start + at);
        let (mut found, mut count) = ([NO_ROW; 2], 0);
        self.take_in_hand(layout, tools, Place { row, bit: 0 });
        let states = &mut self.states;
        tools.suffer(layout, &self.geometry, audience, effect, &mut |words, meter| {
            found[count] = states.row_beside(row, words, meter)?.0;
            count += 1;
            Ok(())
        })?;
        self.hearing.targets[entry] = found;
        Ok(found)
    }

    /// Every page has a bit 0, which can stand for its whole row in all that others see.
    fn take_in_hand(&self, layout: &Layout, tools: &mut Tools, place: Place) {
        self.states.decode(layout, &self.geometry, place, &mut tools.local);
        tools.local.count(layout, &self.geometry, &mut tools.counts);
    }

    /// Visits what each `heard` effect, on each bundle, makes of one state.
    pub(super) fn interfere(
        &mut self,
        layout: &Layout,
        tools: &mut Tools,
        state: StateId,
        heard: &dyn Fn(usize, EffectId) -> bool,
        visit: &mut dyn FnMut(usize, EffectId, StateId),
    ) -> Result<(), Halt> {
        self.take_in_hand(layout, tools, self.states.place(state));
        let (geometry, states) = (&self.geometry, &mut self.states);
        for at in 0.. {
            let Some((bundle, piece)) = audience(geometry, &tools.local, at) else { break };
            geometry.trigger(layout, &tools.local, (bundle, piece), &mut tools.key);
            let Some(trigger) = tools.effects.known_trigger(&tools.key) else { continue };
            let count = tools.effects.triggered(trigger).len();
            tools.meter.step(1 + count / 4)?;
            for position in 0..count {
                let effect = tools.effects.triggered(trigger)[position];
                if heard(bundle, effect) {
                    tools.suffer(layout, geometry, at, effect, &mut |words, meter| {
                        states.meet(words, meter).map(|next| visit(bundle, effect, next))
                    })?;
                }
            }
        }
        Ok(())
    }
}

impl Tools {
    /// Visits the words of each state that an effect, from the `at`th audience, makes of the state
    /// in hand.
    fn suffer(
        &mut self,
        layout: &Layout,
        geometry: &Geometry,
        at: usize,
        effect: EffectId,
        visit: &mut impl FnMut(&[u32], &mut Meter) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let Self { effects, meter, encoder, local, counts, after, .. } = self;
        let (bundle, piece) = audience(geometry, local, at).expect("the state has this audience");
        if !effects.fits(layout, effect, local, counts) {
            return Ok(());
        }
        let mut apply = |local: &mut Local, single: Option<usize>| {
            meter.step(2 + local.pieces.len())?;
            after.clone_from(&local.cells);
            effects.apply(
                layout,
                geometry,
                effect,
                bundle,
                single.map(|it| &local.pieces[it]),
                after,
            );
            encoder
                .encode(layout, geometry, local, after)
                .map_or(Ok(()), |words| visit(words, meter))
        };
        match piece {
            Some(piece) => local.single_out(piece, &mut |local, single| apply(local, Some(single))),
            None => apply(local, None),
        }
    }
}
