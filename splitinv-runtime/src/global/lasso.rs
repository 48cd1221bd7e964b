//! Replays a lasso: a run whose last steps repeat for ever, and which breaks an `eventually`.
//!
//! Take `eventually served(c): c.waiting ~> c.inside`, and the moves `0 ask, 1 enter, 1 leave` with
//! the loop from position 1. They make a lasso if node 0 waits all along the loop, the loop ends in
//! the state in which it began, and no node of the network is denied a turn that it is owed.

use splitinv_ir::{Claim, Frame, Interpreter, Property};

use super::fairness::{IdleRule, idle_rules};
use super::path::FrameMaps;
use super::run::Replayed;
use super::{FrameMap, Goal, Move, Path, Run, RunStep, World};
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::protocol::NodeId;

/// The steps of a run that repeat for ever.
#[derive(Clone, Debug)]
pub(super) struct Loop {
    start: usize,
    idle_rules: Vec<IdleRule>,
}

/// Why some moves make no lasso.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum LassoFlaw {
    NotInitial,
    /// The goal is no `eventually`, or does not speak of these nodes.
    NotItsTuple,
    /// The move at this position is disabled, or faults.
    CannotTake(usize),
    /// The last state is not the one in which the loop began.
    NotClosed,
    /// The run satisfies the property.
    PropertyKept,
    /// The loop never takes this action, though it is owed a turn.
    Unfair(Move),
}

impl Run {
    /// The run, if these moves, with those from `loop_start` on repeated for ever, are a fair run
    /// of the whole network that breaks the goal. With no move to repeat, the run stands still.
    pub fn replay_lasso(
        goal: Goal,
        subjects: Vec<NodeId>,
        initial: World,
        moves: &[Move],
        loop_start: usize,
        meter: &mut Meter,
    ) -> Result<Result<Self, LassoFlaw>, Halt> {
        let wiring = &initial.wiring;
        let property = goal.property(wiring.spec).filter(|it| it.claim.is_liveness());
        let Some(property) = property.filter(|it| wiring.is_tuple(it, &subjects)) else {
            return Ok(Err(LassoFlaw::NotItsTuple));
        };
        if !initial.is_initial() {
            return Ok(Err(LassoFlaw::NotInitial));
        }

        let mut wait = Wait::new(property, &subjects, &initial);
        let (mut world, mut frame_maps) = (initial.clone(), FrameMaps::new());
        let (mut steps, mut entry) = (Vec::new(), None);
        for at in 0..=moves.len() {
            if at == loop_start {
                entry = Some(world.clone());
                wait.begin_loop();
            }
            let Some(made) = moves.get(at) else { break };
            let step = world.step(made, &mut frame_maps).filter(|step| step.fault.is_none());
            let Some(step) = step else { return Ok(Err(LassoFlaw::CannotTake(at))) };
            meter.step(8 + wiring.degree(made.node))?;
            wait.follow(&step, meter)?;
            steps.push(step);
        }

        let is_back = |entry: &World| world.locations().all(|at| world.get(at) == entry.get(at));
        let Some(entry) = entry.filter(is_back) else { return Ok(Err(LassoFlaw::NotClosed)) };
        if !wait.is_endless() {
            return Ok(Err(LassoFlaw::PropertyKept));
        }
        Ok(match idle_rules(&entry, &steps[loop_start..], meter)? {
            Err(owed) => Err(LassoFlaw::Unfair(owed)),
            Ok(idle_rules) => Ok(Self::new(
                Replayed { goal, subjects, path: Path { initial, steps } },
                Some(Loop { start: loop_start, idle_rules }),
            )),
        })
    }

    /// For a lasso, the position of the first step that repeats. If that is the number of steps,
    /// the run stands still for ever.
    pub fn loop_start(&self) -> Option<usize> {
        self.repeating().map(|it| it.start)
    }

    /// The rules that a lasso's loop passes over, in order of kind, rule and reason.
    pub fn idle_rules(&self) -> &[IdleRule] {
        self.repeating().map_or(&[], |it| &it.idle_rules)
    }
}

/// Follows an `eventually` for one tuple along a run.
pub(crate) struct Wait {
    property: &'static Property,
    interpreter: Interpreter,
    frame_map: FrameMap,
    /// The position in the frame map of each location.
    parts: hashbrown::HashMap<super::Location, usize>,
    frame: Frame,
    /// Whether the awaited condition is false now.
    is_unmet: bool,
    /// Whether it has been false ever since it was last called for.
    is_pending: bool,
    /// Whether it was false in some state of the loop, and whether in all.
    ever_unmet: bool,
    always_unmet: bool,
}

impl Wait {
    pub fn new(property: &'static Property, subjects: &[NodeId], initial: &World) -> Self {
        let frame_map = FrameMap::for_tuple(&initial.wiring, property, subjects);
        let mut wait = Self {
            property,
            interpreter: Interpreter::new(initial.wiring.spec),
            parts: frame_map.parts.iter().enumerate().map(|(at, it)| (it.location, at)).collect(),
            frame: frame_map.load(initial),
            frame_map,
            is_unmet: false,
            is_pending: property.trigger.is_none(),
            ever_unmet: false,
            always_unmet: false,
        };
        wait.look();
        wait
    }

    fn begin_loop(&mut self) {
        (self.ever_unmet, self.always_unmet) = (self.is_unmet, self.is_unmet);
    }

    /// Whether a wait is under way, and this step from the present state would end it.
    pub fn is_ended_by(&mut self, step: &RunStep) -> bool {
        let Self { frame_map, parts, frame, .. } = self;
        let part = |it: &super::Location| Some(&frame_map.parts[*parts.get(it)?]);
        let changes = || step.changes.iter().filter_map(|it| Some((part(&it.location)?, it)));
        if !self.is_pending || changes().next().is_none() {
            return false;
        }
        changes().for_each(|(part, change)| part.store(&change.after, frame));
        let is_met = self.interpreter.truth(self.property, &self.property.expr, frame);
        changes().for_each(|(part, change)| part.store(&change.before, frame));
        is_met.unwrap_or(false)
    }

    pub fn follow(&mut self, step: &RunStep, meter: &mut Meter) -> Result<(), Halt> {
        let mut is_touched = false;
        for change in &step.changes {
            if let Some(&at) = self.parts.get(&change.location) {
                self.frame_map.parts[at].store(&change.after, &mut self.frame);
                is_touched = true;
            }
        }
        if is_touched {
            meter.step(self.parts.len())?;
            self.look();
        }
        Ok(())
    }

    fn look(&mut self) {
        let mut truth = |expr| self.interpreter.truth(self.property, expr, &self.frame);
        let is_called_for =
            self.property.trigger.as_ref().is_some_and(|it| truth(it).unwrap_or(true));
        self.is_unmet = !truth(&self.property.expr).unwrap_or(false);
        self.is_pending = self.is_unmet && (self.is_pending || is_called_for);
        self.ever_unmet |= self.is_unmet;
        self.always_unmet &= self.is_unmet;
    }

    /// Whether going round the loop for ever breaks the property.
    fn is_endless(&self) -> bool {
        match self.property.claim {
            Claim::EventuallyAlways => self.ever_unmet,
            _ => self.is_pending && self.always_unmet,
        }
    }
}
