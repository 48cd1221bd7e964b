//! The steps of one node from a packed state.

use super::memo::{Memo, Pulse};
use super::stage::{Mover, Stage};
use crate::budget::Stop;
use crate::global::Move;
use crate::protocol::syntax::{Rule, RuleId};
use crate::protocol::{Argument, Frame, Outcome};

const MOST_WORDS: usize = 1 << 24;
const TOO_MANY_STEPS: Stop = Stop::TooLarge(
    "one state has millions of steps, which is too many to search; give the rules fewer parameters",
);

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
    /// For each kind and rule, whether it has been enabled.
    pub enabled: Vec<Vec<bool>>,
    arguments: Vec<Argument>,
    rules: Vec<u32>,
}

impl Stepper {
    pub fn new(stage: &Stage) -> Self {
        let enabled =
            stage.wiring.spec.kinds.iter().map(|kind| vec![false; kind.rules.len()]).collect();
        let (pulse, arguments, rules) = Default::default();
        Self { memo: Memo::new(stage.direct_entries), pulse, enabled, arguments, rules }
    }

    #[inline(always)]
    pub fn steps(
        &mut self,
        stage: &Stage,
        mover: &Mover,
        state: &[u32],
    ) -> Result<Steps<'_>, Stop> {
        let Self { memo, pulse, enabled, arguments, rules } = self;
        let answer = memo.get(&mover.window, state, |frame, answer| {
            let (start, mut flags) = (answer.len(), 0);
            answer.push(0);
            rules.clear();
            for (id, rule) in (0..).map(RuleId).zip(stage.wiring.spec.kind(mover.kind).rules) {
                mover.each_step(rule, frame, arguments, &mut |_, outcome, after| {
                    if outcome != Outcome::Disabled {
                        enabled[mover.kind.index()][id.index()] = true;
                        flags |= if outcome == Outcome::Fired { IS_LIVE } else { IS_LIVE | FAULTS };
                    }
                    if outcome == Outcome::Fired && mover.window.difference(state, after, answer) {
                        rules.push(id.0.into());
                    }
                    if answer.len() - start > MOST_WORDS {
                        Err(TOO_MANY_STEPS)
                    } else {
                        pulse.beat(stage.budget())
                    }
                })?;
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
        rule: &Rule,
        frame: &mut Frame,
        arguments: &mut Vec<Argument>,
        visit: &mut impl FnMut(&[Argument], Outcome, &Frame) -> Result<(), E>,
    ) -> Result<(), E> {
        self.window.scene.each_argument_list(rule, arguments, &mut |arguments| {
            let result = visit(arguments, (rule.fire)(frame, arguments), frame);
            frame.restore();
            result
        })
    }

    pub fn make(&self, rule: RuleId, arguments: &[Argument]) -> Move {
        Move {
            node: self.node,
            rule,
            choices: arguments.iter().map(|&argument| self.window.scene.choice(argument)).collect(),
        }
    }

    /// The move that makes this difference to a state or, with none, that faults there.
    pub fn explain(
        &self,
        stage: &Stage,
        state: &[u32],
        difference: Option<&[u32]>,
    ) -> Option<Move> {
        let (mut frame, mut made) = (self.window.scene.frame.clone(), Vec::new());
        self.window.load(state, &mut frame);
        (0..).map(RuleId).zip(stage.wiring.spec.kind(self.kind).rules).find_map(|(id, rule)| {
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
            self.each_step(rule, &mut frame, &mut Vec::new(), &mut stop_at_match).err()
        })
    }
}
