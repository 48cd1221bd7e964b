//! The steps of one node from a packed state.

use splitinv_ir::{Argument, Frame, Outcome, Rule, RuleId, Runner};

use super::memo::{Memo, Pulse};
use super::subnetwork::{Mover, Subnetwork};
use crate::budget::{Halt, Limit};
use crate::global::Move;

const MOST_WORDS: usize = 1 << 24;

/// The steps of one node that change the state.
#[derive(Clone, Copy)]
pub(super) struct Steps<'a> {
    /// The number of steps, above two flags.
    header: u32,
    /// Each step's difference, and then each step's rule.
    rest: &'a [u32],
    width: usize,
}

const IS_LIVE: u32 = 1;
const FAULTS: u32 = 2;

impl<'a> Steps<'a> {
    #[inline]
    pub fn len(self) -> usize {
        self.header as usize >> 2
    }

    /// Whether some rule is enabled, if only to fault or to change nothing.
    #[inline]
    pub fn is_live(self) -> bool {
        self.header & IS_LIVE != 0
    }

    #[inline]
    pub fn faults(self) -> bool {
        self.header & FAULTS != 0
    }

    /// Appends each step's difference. Copying a fixed number of words and dropping the excess
    /// saves a loop whose length the processor cannot guess.
    #[inline(always)]
    pub fn append_differences(self, into: &mut Vec<u32>) {
        let (start, words) = (into.len(), self.len() * self.width);
        match self.rest.first_chunk::<8>().filter(|_| words <= 8) {
            Some(padded) => into.extend_from_slice(padded),
            None => into.extend_from_slice(&self.rest[..words]),
        }
        into.truncate(start + words);
    }

    #[inline]
    pub fn difference(self, step: usize) -> &'a [u32] {
        &self.rest[step * self.width..][..self.width]
    }

    pub fn rule(self, step: usize) -> RuleId {
        RuleId(self.rest[self.len() * self.width + step] as u16)
    }
}

pub(super) struct Stepper {
    pub memo: Memo,
    pub pulse: Pulse,
    pub runner: Runner,
    /// For each kind and rule, whether it has been enabled.
    pub enabled: Vec<Vec<bool>>,
    arguments: Vec<Argument>,
    rules: Vec<u32>,
}

impl Stepper {
    pub fn new(subnetwork: &Subnetwork) -> Self {
        let enabled =
            subnetwork.wiring.spec.kinds.iter().map(|kind| vec![false; kind.rules.len()]).collect();
        let (pulse, arguments, rules) = Default::default();
        Self {
            memo: Memo::new(subnetwork.direct_entries),
            pulse,
            runner: Runner::new(subnetwork.wiring.spec),
            enabled,
            arguments,
            rules,
        }
    }

    #[inline(always)]
    pub fn steps(
        &mut self,
        subnetwork: &Subnetwork,
        mover: &Mover,
        state: &[u32],
    ) -> Result<Steps<'_>, Halt> {
        let Self { memo, pulse, runner, enabled, arguments, rules } = self;
        let answer = memo.get(&mover.window, state, |frame, answer| {
            let (start, mut flags) = (answer.len(), 0);
            answer.push(0);
            rules.clear();
            for (id, rule) in (0..).map(RuleId).zip(subnetwork.wiring.spec.kind(mover.kind).rules) {
                mover.each_step(
                    (runner, id, rule),
                    frame,
                    arguments,
                    &mut |_, outcome, after| {
                        if outcome != Outcome::Disabled {
                            enabled[mover.kind.index()][id.index()] = true;
                            flags |=
                                if outcome == Outcome::Fired { IS_LIVE } else { IS_LIVE | FAULTS };
                        }
                        if outcome == Outcome::Fired
                            && mover.window.difference(state, after, answer)
                        {
                            rules.push(id.0.into());
                        }
                        if answer.len() - start > MOST_WORDS {
                            Err(Limit::StepsOfOneState.into())
                        } else {
                            pulse.beat(subnetwork.budget())
                        }
                    },
                )?;
            }
            answer[start] = ((rules.len() as u32) << 2) | flags;
            answer.append(rules);
            Ok(())
        })?;
        Ok(Steps { header: answer[0], rest: &answer[1..], width: mover.window.words.len() })
    }
}

impl Mover {
    /// Tries a rule with each list of arguments, and shows `visit` the frame after each try.
    pub fn each_step<E>(
        &self,
        (runner, id, rule): (&mut Runner, RuleId, &Rule),
        frame: &mut Frame,
        arguments: &mut Vec<Argument>,
        visit: &mut impl FnMut(&[Argument], Outcome, &Frame) -> Result<(), E>,
    ) -> Result<(), E> {
        self.window.frame_map.each_argument_list(rule, arguments, &mut |arguments| {
            let result = visit(arguments, runner.fire(self.kind, id, arguments, frame), frame);
            frame.restore();
            result
        })
    }

    pub fn make(&self, rule: RuleId, arguments: &[Argument]) -> Move {
        Move {
            node: self.node,
            rule,
            choices: arguments
                .iter()
                .map(|&argument| self.window.frame_map.choice(argument))
                .collect(),
        }
    }

    /// The move that makes this difference to a state or, with none, that faults there.
    pub fn explain(
        &self,
        subnetwork: &Subnetwork,
        state: &[u32],
        difference: Option<&[u32]>,
    ) -> Option<Move> {
        let (mut frame, mut made) = (self.window.frame_map.frame.clone(), Vec::new());
        self.window.load(state, &mut frame);
        (0..).map(RuleId).zip(subnetwork.wiring.spec.kind(self.kind).rules).find_map(
            |(id, rule)| {
                let mut stop_at_match = |arguments: &[Argument], outcome, after: &Frame| {
                    made.clear();
                    let matches = match difference {
                        Some(sought) => {
                            outcome == Outcome::Fired
                                && self.window.difference(state, after, &mut made)
                                && made == sought
                        }
                        None => outcome == Outcome::Fault,
                    };
                    if matches { Err(self.make(id, arguments)) } else { Ok(()) }
                };
                self.each_step(
                    (&mut Runner::new(subnetwork.wiring.spec), id, rule),
                    &mut frame,
                    &mut Vec::new(),
                    &mut stop_at_match,
                )
                .err()
            },
        )
    }
}
