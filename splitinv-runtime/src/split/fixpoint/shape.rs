//! The numbered local states of one geometry, and each state's steps.

use splitinv_ir::{Code, RuleId};

use super::blocks::Blocks;
use super::dense::Dense;
use super::hearing::Hearing;
use super::states::{StateId, States};
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::budget::meter::Meter;
use crate::split::local::{EffectId, Effects, Encoder, Geometry, Layout, Local, Stepper};

/// An effect on the neighbours of one bundle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SentEffect {
    pub bundle: u32,
    pub effect: EffectId,
}

pub(crate) struct Shape {
    pub geometry: Geometry,
    pub(super) states: States,
    pub(super) hearing: Hearing,
    /// Where each state's steps lie in `records`, once it has been expanded.
    record_at: Vec<Option<std::num::NonZeroUsize>>,
    /// For each state: three lengths, then its successors, its sent effects and its rules.
    records: Vec<u32>,
    /// Whether any step has faulted so far.
    pub has_faults: bool,
    pub(super) dense: Option<Dense>,
    pub(super) blocks: Option<Blocks>,
}

/// What the steps from one state come to.
#[derive(Clone, Copy)]
pub(crate) struct Steps<'a> {
    successors: &'a [u32],
    sent_effects: &'a [u32],
    /// Twice each enabled rule's number, and one more where it faults.
    rules: &'a [u32],
}

impl<'a> Steps<'a> {
    pub(super) fn successors(self) -> impl Iterator<Item = StateId> + 'a {
        self.successors.iter().map(|&id| StateId(id))
    }

    pub(super) fn sent_effects(self) -> impl Iterator<Item = SentEffect> + 'a {
        let pairs = self.sent_effects.as_chunks().0.iter();
        pairs.map(|&[bundle, effect]| SentEffect { bundle, effect: EffectId(effect) })
    }

    /// The rules that fire or fault.
    pub fn enabled(self) -> impl Iterator<Item = RuleId> + 'a {
        self.rules.iter().map(|&rule| RuleId((rule / 2) as u16))
    }

    pub fn faulting(self) -> impl Iterator<Item = RuleId> + 'a {
        self.rules.iter().filter(|&rule| rule % 2 == 1).map(|&rule| RuleId((rule / 2) as u16))
    }
}

/// What a shape works with, and shares with the other shapes.
pub(super) struct Tools {
    pub effects: Effects,
    pub meter: Meter,
    pub encoder: Encoder,
    pub local: Local,
    stepper: Stepper,
    /// Those of the state being expanded.
    successors: Vec<u32>,
    sent: Vec<SentEffect>,
    rules: Vec<u32>,
    pub key: Vec<u32>,
    /// What each census counts in `local`.
    pub counts: Vec<u32>,
    pub after: Vec<Code>,
}

impl Tools {
    pub fn new(layout: &Layout, meter: Meter) -> Self {
        Self {
            effects: Effects::default(),
            meter,
            encoder: Encoder::default(),
            local: Local::default(),
            stepper: Stepper::new(layout),
            successors: Vec::new(),
            sent: Vec::new(),
            rules: Vec::new(),
            key: Vec::new(),
            counts: Vec::new(),
            after: Vec::new(),
        }
    }
}

impl Shape {
    pub(super) fn new(layout: &Layout, geometry: Geometry) -> Self {
        Self {
            states: States::new(layout, &geometry),
            hearing: Hearing::default(),
            geometry,
            record_at: Vec::new(),
            records: vec![0],
            has_faults: false,
            dense: None,
            blocks: None,
        }
    }

    pub fn local(&self, layout: &Layout, state: StateId) -> Local {
        let mut local = Local::default();
        self.decode(layout, state, &mut local);
        local
    }

    pub fn decode(&self, layout: &Layout, state: StateId, local: &mut Local) {
        self.states.decode(layout, &self.geometry, self.states.place(state), local);
    }

    /// The values of the node's own cells.
    pub fn own(&self, state: StateId) -> &[Code] {
        self.states.own(state)
    }

    /// The rest of a state in its canonical form, which begins with `shared`.
    pub fn surroundings(&self, state: StateId) -> &[u32] {
        self.states.surroundings(state)
    }

    /// The whole canonical form.
    pub fn words(&self, state: StateId) -> Vec<u32> {
        let mut words = self.surroundings(state).to_vec();
        words[self.geometry.own.clone()].copy_from_slice(self.own(state));
        words
    }

    /// Each value of the node's own cells that has been met.
    pub fn own_values(&self) -> impl ExactSizeIterator<Item = &[Code]> {
        self.states.own_values()
    }

    /// The states whose own cells are `wanted`, less most of those that differ from an earlier one
    /// only in own cells that are not `kept`, and that no other node can see or count.
    pub fn one_of_each(
        &self,
        states: &[StateId],
        kept: &[bool],
        wanted: &dyn Fn(&[Code]) -> bool,
    ) -> Vec<StateId> {
        self.states.one_of_each(states, kept, wanted)
    }

    /// The steps from a state that has been expanded, as each state of a closure has.
    #[inline]
    pub fn steps(&self, state: StateId) -> Steps<'_> {
        let at = self.record_at[state.index()].expect("the state has been expanded").get();
        let (lengths, rest) = self.records[at..].split_at(3);
        let (successors, rest) = rest.split_at(lengths[0] as usize);
        let (sent_effects, rest) = rest.split_at(lengths[1] as usize);
        Steps { successors, sent_effects, rules: &rest[..lengths[2] as usize] }
    }

    /// Numbers every state of the geometry.
    pub(super) fn meet_all(&mut self, layout: &Layout, tools: &mut Tools) -> Result<(), Halt> {
        let Tools { meter, encoder, .. } = tools;
        self.geometry.all_states(layout, meter, &mut |local, meter| {
            let words = encoder.encode(layout, &self.geometry, local, &local.cells);
            words.map_or(Ok(()), |words| self.states.meet(words, meter).map(drop))
        })
    }

    /// Visits the rule and the successor of each step, and collects the steps' sent effects.
    pub(super) fn each_step(
        &mut self,
        layout: &Layout,
        tools: &mut Tools,
        state: StateId,
        visit: &mut dyn FnMut(RuleId, Option<StateId>),
    ) -> Result<(), Halt> {
        let Tools { effects, meter, encoder, local, stepper, sent, .. } = tools;
        let geometry = &self.geometry;
        self.decode(layout, state, local);
        sent.clear();
        let row = self.states.place(state).row;
        stepper.steps(layout, geometry, local, meter, &mut |step, meter| {
            let Some(after) = step.after else {
                visit(step.rule, None);
                return Ok(());
            };
            meter.step(2 + step.before.pieces.len())?;
            let Some(words) = encoder.encode(layout, geometry, step.before, after) else {
                return Ok(());
            };
            let place = self.states.find(words, Some(row), meter)?;
            visit(step.rule, Some(self.states.at(place, meter)?));
            effects.of_step(layout, geometry, step.before, after, meter, &mut |bundle, effect| {
                sent.push(SentEffect { bundle: bundle as u32, effect });
            })
        })
    }

    /// Works out a state's steps, unless that has been done.
    #[inline]
    pub(super) fn expand(
        &mut self,
        layout: &Layout,
        tools: &mut Tools,
        state: StateId,
    ) -> Result<(), Halt> {
        match self.record_at.get(state.index()) {
            Some(Some(_)) => Ok(()),
            _ => self.record(layout, tools, state),
        }
    }

    fn record(&mut self, layout: &Layout, tools: &mut Tools, state: StateId) -> Result<(), Halt> {
        let (mut successors, mut rules) =
            (std::mem::take(&mut tools.successors), std::mem::take(&mut tools.rules));
        successors.clear();
        rules.clear();
        self.each_step(layout, tools, state, &mut |rule, successor| {
            let rule = 2 * u32::from(rule.0) + u32::from(successor.is_none());
            rules.extend((rules.last() != Some(&rule)).then_some(rule));
            successors.extend(successor.filter(|&next| next != state).map(|next| next.0));
        })?;
        self.has_faults |= rules.iter().any(|rule| rule % 2 == 1);
        sort_set(&mut successors);
        sort_set(&mut rules);
        sort_set(&mut tools.sent);
        let lengths = [successors.len(), 2 * tools.sent.len(), rules.len()];
        tools.meter.claim(6 * (3 + lengths.iter().sum::<usize>()) as u64)?;
        self.record_at.resize(self.states.len(), None);
        self.record_at[state.index()] = std::num::NonZeroUsize::new(self.records.len());
        self.records.extend(lengths.map(|length| length as u32));
        successors.iter().for_each(|&next| self.records.push(next));
        tools.sent.iter().for_each(|sent| self.records.extend([sent.bundle, sent.effect.0]));
        rules.iter().for_each(|&rule| self.records.push(rule));
        (tools.successors, tools.rules) = (successors, rules);
        Ok(())
    }
}

#[inline]
fn sort_set<T: Ord>(list: &mut Vec<T>) {
    if !list.is_sorted_by(|a, b| a < b) {
        list.sort_unstable();
        list.dedup();
    }
}
