//! Fires a node's rules on a packed state, where no memo has the answer.

use std::ops::ControlFlow;

use splitinv_ir::{Argument, Frame, Interpreter, Link, Outcome, Parameter, Range, RuleId, Runner};

use super::footprint::Footprint;
use super::memo::Pulse;
use super::stepper::{ActionId, FAULTS, FLAG_BITS, IS_LIVE};
use super::subnetwork::{ActionBundle, Actions, Mover, Subnetwork};
use super::window::{Address, FrameCache};
use crate::budget::intern::{Id, Interner};
use crate::budget::{Halt, Lease, Limit};
use crate::global::Move;

/// The most words that one bundle's steps from one state may take.
const MOST_WORDS: usize = 1 << 24;

pub(super) struct Firing {
    runner: Runner,
    interpreter: Interpreter,
    frames: FrameCache,
    pulse: Pulse,
    actions: ActionTable,
    /// For each kind and rule, whether it has been enabled.
    pub enabled: Vec<Vec<bool>>,
    changing: Vec<u32>,
    idle: Vec<u32>,
}

/// Each action as its mover's position, its rule, and two words for each argument.
struct ActionTable {
    keys: Interner<ActionId>,
    key: Vec<u32>,
    lease: Lease,
}

impl ActionTable {
    fn number(
        &mut self,
        at: usize,
        rule: RuleId,
        arguments: &[Argument],
    ) -> Result<ActionId, Halt> {
        self.key.clear();
        self.key.extend([at as u32, rule.0.into()]);
        self.key.extend(arguments.iter().flat_map(|argument| match *argument {
            Argument::Link(link) => [link.slot, 0],
            Argument::Value(value) => [value as u32, (value >> 32) as u32],
        }));
        let (action, is_new) = self.keys.intern(&self.key);
        if is_new && action.index().is_multiple_of(256) {
            self.lease.resize(self.keys.bytes() as u64)?;
        }
        Ok(action)
    }
}

impl Firing {
    pub fn new(subnetwork: &Subnetwork) -> Self {
        let (spec, budget) = (subnetwork.wiring.spec, subnetwork.budget());
        let (frames, pulse, keys, key, changing, idle) = Default::default();
        let lease = budget.lease(0).expect("an empty lease always fits");
        Self {
            runner: Runner::new(spec),
            interpreter: Interpreter::new(spec),
            frames,
            pulse,
            actions: ActionTable { keys, key, lease },
            enabled: spec.kinds.iter().map(|kind| vec![false; kind.rules.len()]).collect(),
            changing,
            idle,
        }
    }

    /// Whether every moving node is `terminal`.
    pub fn may_rest(&mut self, subnetwork: &Subnetwork, state: &[u32]) -> bool {
        let Self { interpreter, frames, .. } = self;
        subnetwork.movers.iter().all(|mover| {
            subnetwork.wiring.spec.kind(mover.kind).terminal.as_ref().is_some_and(|terminal| {
                let frame = frames.load(&mover.window, &mover.terminal, state);
                interpreter.observe(mover.kind, terminal, frame).is_ok_and(|it| it.low != 0)
            })
        })
    }

    pub fn action_count(&self) -> usize {
        self.actions.keys.len()
    }

    pub fn rule(&self, action: ActionId) -> RuleId {
        RuleId(self.actions.keys.get(action)[1] as u16)
    }

    pub fn make(&self, subnetwork: &Subnetwork, action: ActionId) -> Move {
        let key = self.actions.keys.get(action);
        let (mover, rule) = (&subnetwork.movers[key[0] as usize], self.rule(action));
        let parameters = subnetwork.wiring.spec.rule(mover.kind, rule).parameters;
        let choice = |(parameter, &[low, high]): (&Parameter, &[u32; 2])| {
            mover.window.frame_map.choice(match parameter.range {
                Range::Links(..) => Argument::Link(Link::at(low)),
                Range::Values(..) => {
                    Argument::Value((u64::from(low) | (u64::from(high) << 32)) as i64)
                }
            })
        };
        let choices = parameters.iter().zip(key[2..].as_chunks().0).map(choice).collect();
        Move { node: mover.node, rule, choices }
    }

    /// Appends the words of a bundle's [`Steps`](super::stepper::Steps).
    pub fn list_steps(
        &mut self,
        subnetwork: &Subnetwork,
        (at, bundle): (usize, &ActionBundle),
        state: &[u32],
        answer: &mut Vec<u32>,
    ) -> Result<(), Halt> {
        let Self { runner, frames, pulse, actions, enabled, changing, idle, .. } = self;
        let (mover, footprint) = (&subnetwork.movers[at], &bundle.actions.footprint);
        let (start, mut faulting, budget) = (answer.len(), None, subnetwork.budget());
        answer.push(0);
        changing.clear();
        idle.clear();
        let mut note = |rule: RuleId, arguments: &[Argument], outcome, after: &Frame| {
            enabled[mover.kind.index()][rule.index()] |= outcome != Outcome::Disabled;
            match outcome {
                Outcome::Fired => {
                    let changes = mover.difference(footprint, state, after, answer);
                    let list = if changes { &mut *changing } else { &mut *idle };
                    list.push(actions.number(at, rule, arguments)?.0);
                    if list.len().is_multiple_of(1 << 10) {
                        let words = answer.len() - start + changing.len() + idle.len();
                        if words > MOST_WORDS {
                            return Err(Limit::StepsOfOneState.into());
                        }
                        drop(budget.lease(12 * words as u64)?);
                    }
                }
                Outcome::Fault if faulting.is_none() => {
                    faulting = Some(actions.number(at, rule, arguments)?.0);
                }
                Outcome::Fault | Outcome::Disabled => {}
            }
            pulse.beat(budget)
        };
        let frame = frames.load(&mover.window, &bundle.addresses, state);
        mover.fire(runner, &bundle.actions.members, frame, &mut note)?;
        pulse.beat(budget)?;

        let is_live = faulting.is_some() || changing.len() + idle.len() > 0;
        answer[start] = ((changing.len() as u32) << FLAG_BITS)
            | (u32::from(is_live) * IS_LIVE)
            | faulting.map_or(0, |_| FAULTS);
        answer.push(idle.len() as u32);
        answer.extend(changing.iter().chain(&*idle).copied().chain(faulting));
        Ok(())
    }

    /// Takes the first step that changes the state, among some of a bundle's actions. This spares
    /// a node with many links from listing all its steps. `tried` sees each action that does not.
    pub fn take_first(
        &mut self,
        subnetwork: &Subnetwork,
        (at, bundle): (usize, &ActionBundle),
        members: &[Actions],
        state: &mut [u32],
        tried: &mut dyn FnMut(Option<ActionId>) -> Result<(), Halt>,
    ) -> Result<Option<ActionId>, Halt> {
        let (mover, footprint) = (&subnetwork.movers[at], &bundle.actions.footprint);
        let Self { runner, frames, actions, changing: difference, .. } = self;
        difference.clear();
        let frame = frames.load(&mover.window, &bundle.addresses, state);
        let ended =
            mover.fire(
                runner,
                members,
                frame,
                &mut |rule, arguments, outcome, after| match outcome {
                    Outcome::Fired if mover.difference(footprint, state, after, difference) => {
                        Err(actions.number(at, rule, arguments))
                    }
                    Outcome::Fault => actions
                        .number(at, rule, arguments)
                        .and_then(|it| tried(Some(it)))
                        .map_err(Err),
                    _ => tried(None).map_err(Err),
                },
            );
        footprint.apply(difference, state);
        ended.err().transpose()
    }
}

impl Mover {
    /// Shows `visit` each of these actions that is enabled, until it gives an error.
    fn fire<E>(
        &self,
        runner: &mut Runner,
        members: &[Actions],
        frame: &mut Frame,
        visit: &mut impl FnMut(RuleId, &[Argument], Outcome, &Frame) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut result = Ok(());
        let mut visit = |rule, arguments: &[Argument], outcome, after: &Frame| {
            result = visit(rule, arguments, outcome, after);
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let _ = members.iter().try_for_each(|actions| {
            let first = actions.link.map(Argument::Link);
            runner.each_step_of(self.kind, actions.rule, first.as_slice(), frame, &mut visit)
        });
        result
    }

    /// Appends, for each word of a footprint, the bits in which the frame differs from the state.
    /// Appends nothing, and returns false, if there are none.
    fn difference(
        &self,
        footprint: &Footprint,
        state: &[u32],
        frame: &Frame,
        into: &mut Vec<u32>,
    ) -> bool {
        let start = into.len();
        for address in frame.written() {
            let field = self.window.field(address as Address);
            let code = self.window.translate(address as Address, frame.get(address));
            if code != field.get(state) {
                into.resize(start + footprint.words().len(), 0);
                let at = footprint.position(field.word()).expect("a footprint holds each store");
                let [low, high] = field.spread(code ^ field.get(state));
                into[start + at] |= low;
                if high != 0 {
                    into[start + at + 1] |= high;
                }
            }
        }
        into.len() > start
    }
}
