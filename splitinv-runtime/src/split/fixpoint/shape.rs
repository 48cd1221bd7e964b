//! The numbered local states of one geometry, and each state's steps.

use splitinv_ir::{Code, RuleId};

use super::blocks::Blocks;
use super::dense::Dense;
use super::hearing::Hearing;
use super::states::{StateId, States};
use crate::budget::intern::{Id, Interner, ids};
use crate::budget::meter::Meter;
use crate::budget::Halt;
use crate::split::local::{EffectId, Effects, Encoder, Geometry, Layout, Local, Stepper};

ids! {
    /// An effect on the neighbours of one bundle.
    SentEffectId;
}

pub(crate) struct Shape {
    pub geometry: Geometry,
    pub(super) states: States,
    pub(super) hearing: Hearing,
    sent_effects: Interner<SentEffectId>,
    /// Where each state's steps lie in `records`, once it has been expanded.
    record_at: Vec<Option<std::num::NonZeroUsize>>,
    /// For each state: three lengths, then its successors, its sent effects and its rules.
    records: Vec<u32>,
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

    pub(super) fn sent_effects(self) -> impl Iterator<Item = SentEffectId> + 'a {
        self.sent_effects.iter().map(|&id| SentEffectId(id))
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
    /// The successors, the sent effects and the rules of the state being expanded.
    lists: [Vec<u32>; 3],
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
            lists: Default::default(),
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
            sent_effects: Interner::default(),
            record_at: Vec::new(),
            records: vec![0],
            dense: None,
            blocks: None,
        }
    }

    pub fn local(&self, layout: &Layout, state: StateId) -> Local {
        Local::decoded(layout, &self.geometry, self.words(state))
    }

    pub fn words(&self, state: StateId) -> &[u32] {
        self.states.words(state)
    }

    /// Drops most of the states that differ from an earlier one only in own cells that are not
    /// `kept`, and that no other node can see or count.
    pub fn one_of_each<'a>(
        &'a self,
        states: &'a [StateId],
        kept: &[bool],
    ) -> impl Iterator<Item = StateId> + use<'a> {
        self.states.one_of_each(states, kept.to_vec())
    }

    pub(super) fn sent_effect_count(&self) -> usize {
        self.sent_effects.len()
    }

    #[inline]
    pub(super) fn sent_effect(&self, sent_effect: SentEffectId) -> (usize, EffectId) {
        let key = self.sent_effects.get(sent_effect);
        (key[0] as usize, EffectId(key[1]))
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
        let Tools { effects, meter, encoder, local, stepper, lists: [_, sent_effects, _], .. } =
            tools;
        let geometry = &self.geometry;
        local.decode(layout, geometry, self.states.words(state));
        sent_effects.clear();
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
                sent_effects.push(self.sent_effects.intern(&[bundle as u32, effect.0]).0.0);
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
            (std::mem::take(&mut tools.lists[0]), std::mem::take(&mut tools.lists[2]));
        successors.clear();
        rules.clear();
        let known_sent_effects = self.sent_effects.len();
        self.each_step(layout, tools, state, &mut |rule, successor| {
            let rule = 2 * u32::from(rule.0) + u32::from(successor.is_none());
            rules.extend((rules.last() != Some(&rule)).then_some(rule));
            successors.extend(successor.filter(|&next| next != state).map(|next| next.0));
        })?;
        (tools.lists[0], tools.lists[2]) = (successors, rules);
        for list in tools.lists.iter_mut().filter(|list| list.len() > 1) {
            list.sort_unstable();
            list.dedup();
        }
        let words = 3 + tools.lists.iter().map(Vec::len).sum::<usize>();
        tools
            .meter
            .claim(6 * words as u64 + 48 * (self.sent_effects.len() - known_sent_effects) as u64)?;
        self.record_at.resize(self.states.len(), None);
        self.record_at[state.index()] = std::num::NonZeroUsize::new(self.records.len());
        self.records.extend(tools.lists.iter().map(|list| list.len() as u32));
        tools.lists.iter().flatten().for_each(|&word| self.records.push(word));
        Ok(())
    }
}
