//! The steps of one node from a packed state.

use super::memo::{Memo, Pulse};
use super::stage::{Mover, Stage};
use crate::budget::Stop;
use crate::global::Move;
use crate::protocol::syntax::RuleId;
use crate::protocol::{Argument, Frame, Outcome};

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

    /// Each step's difference, one after the other.
    #[inline]
    pub fn differences(self) -> &'a [u32] {
        &self.rest[..self.len() * self.width]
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
}

impl Stepper {
    pub fn new(stage: &Stage) -> Self {
        let enabled =
            stage.wiring.spec.kinds.iter().map(|kind| vec![false; kind.rules.len()]).collect();
        Self { memo: Memo::new(stage.direct_entries), pulse: Pulse::default(), enabled }
    }

    #[inline(always)]
    pub fn steps(
        &mut self,
        stage: &Stage,
        mover: &Mover,
        state: &[u32],
    ) -> Result<Steps<'_>, Stop> {
        let Self { memo, pulse, enabled } = self;
        let answer = memo.get(&mover.window, state, |frame, answer| {
            let (start, mut flags, mut rules) = (answer.len(), 0, Vec::new());
            answer.push(0);
            each_step(stage, mover, frame, pulse, &mut |rule, _, after| {
                enabled[mover.kind.index()][rule.index()] = true;
                flags |= if after.is_some() { IS_LIVE } else { IS_LIVE | FAULTS };
                let end = answer.len();
                after.into_iter().for_each(|after| mover.window.difference(state, after, answer));
                match answer[end..].iter().all(|&bits| bits == 0) {
                    true => answer.truncate(end),
                    false => rules.push(rule.0.into()),
                }
                match answer.len() - start > MOST_WORDS {
                    true => Err(Stop::TooLarge("one state has millions of steps, which is too many to search; give the rules fewer parameters")),
                    false => Ok(()),
                }
            })?;
            answer[start] = ((rules.len() as u32) << 2) | flags;
            answer.append(&mut rules);
            Ok(())
        })?;
        Ok(Steps { header: answer[0], rest: &answer[1..], width: mover.window.words.len() })
    }
}

type Visit<'a> = dyn FnMut(RuleId, &[Argument], Option<&Frame>) -> Result<(), Stop> + 'a;

/// Visits each step from the state in the frame, with the frame after it, or `None` for a fault.
fn each_step(
    stage: &Stage,
    mover: &Mover,
    frame: &mut Frame,
    pulse: &mut Pulse,
    visit: &mut Visit<'_>,
) -> Result<(), Stop> {
    let (before, mut arguments) = (frame.cells.clone(), Vec::new());
    for (id, rule) in (0..).map(RuleId).zip(stage.wiring.spec.kind(mover.kind).rules) {
        mover.window.scene.each_argument_list(rule, &mut arguments, &mut |arguments| {
            pulse.beat(stage.budget())?;
            let outcome = (rule.fire)(frame, arguments);
            if outcome != Outcome::Disabled {
                visit(id, arguments, (outcome == Outcome::Fired).then_some(frame))?;
                frame.cells.copy_from_slice(&before);
            }
            Ok(())
        })?;
    }
    Ok(())
}

impl Mover {
    /// The move that makes this difference to a state or, with none, that faults there.
    pub fn explain(
        &self,
        stage: &Stage,
        state: &[u32],
        difference: Option<&[u32]>,
    ) -> Result<Option<Move>, Stop> {
        let (mut frame, mut found) = (self.window.scene.frame.clone(), None);
        self.window.load(state, &mut frame);
        each_step(
            stage,
            self,
            &mut frame,
            &mut Pulse::default(),
            &mut |rule, arguments, after| {
                let made = after.map(|after| {
                    let mut made = Vec::new();
                    self.window.difference(state, after, &mut made);
                    made
                });
                if found.is_none() && made.as_deref() == difference {
                    let choices = arguments
                        .iter()
                        .map(|&argument| self.window.scene.choice(argument))
                        .collect();
                    found = Some(Move { node: self.node, rule, choices });
                }
                Ok(())
            },
        )?;
        Ok(found)
    }
}
