//! Random walks, which reach states too deep for breadth-first search.
//!
//! Most walks leave a random set of rules out. A goal that needs every node to avoid some rule is
//! then met in a few tries, where a walk with all rules would hardly ever meet it.

use splitinv_ir::{Argument, Frame, Outcome, RuleId};

use super::stepper::Stepper;
use super::subnetwork::{InitialStates, Mover, Subnetwork};
use super::watch::Watcher;
use crate::budget::Bug;
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::global::{Goal, Location, Move, Run};
use crate::protocol::NodeId;

/// A node that sees more cells than this takes the first step that it finds, rather than list them all.
const MOST_CELLS_LISTED: usize = 64;

pub(crate) struct Walker<'a> {
    subnetwork: &'a Subnetwork,
    random: fastrand::Rng,
    stepper: Stepper,
    watcher: Watcher,
    initial: InitialStates<'a>,
    state: Vec<u32>,
    /// For each kind and rule, whether this walk may take it.
    allowed: Vec<Vec<bool>>,
    /// The mover of each step so far, with its move if that is known, and all the steps' differences.
    path: Vec<(usize, Option<Move>)>,
    differences: Vec<u32>,
    /// A mover that has a faulting step from a state passed, and how many steps led there.
    fault: Option<(usize, usize)>,
    /// Where to look for a mover next, while few can move.
    resume: Option<usize>,
    frame: Frame,
}

impl<'a> Walker<'a> {
    pub fn new(subnetwork: &'a Subnetwork, seed: u64) -> Self {
        let initial = InitialStates::first(subnetwork);
        Self {
            subnetwork,
            random: fastrand::Rng::with_seed(seed),
            stepper: Stepper::new(subnetwork),
            watcher: Watcher::new(subnetwork),
            state: initial.state.clone(),
            initial,
            allowed: subnetwork
                .wiring
                .spec
                .kinds
                .iter()
                .map(|kind| vec![true; kind.rules.len()])
                .collect(),
            path: Vec::new(),
            differences: Vec::new(),
            fault: None,
            resume: None,
            frame: Frame::default(),
        }
    }

    pub fn state(&self) -> &[u32] {
        &self.state
    }

    /// Starts a new walk, which leaves each rule out with the given chance.
    pub fn restart(&mut self, leave_out: f32) {
        self.initial.shuffle(&mut self.random);
        self.state.clone_from(&self.initial.state);
        self.allowed
            .iter_mut()
            .flatten()
            .for_each(|allowed| *allowed = self.random.f32() >= leave_out);
        self.path.clear();
        self.differences.clear();
        (self.fault, self.resume) = (None, None);
    }

    /// Takes one step, if there is one, and returns the locations that it may have changed.
    pub fn step(
        &mut self,
        meter: &mut Meter,
    ) -> Result<Option<impl Iterator<Item = Location> + use<'a>>, Halt> {
        let (movers, start) = (&self.subnetwork.movers, self.differences.len());
        let resumed = self.resume.take().filter(|_| self.random.u8(..) > 0);
        let first = resumed.unwrap_or_else(|| self.random.usize(..movers.len()));
        for (skipped, at) in (first..movers.len()).chain(0..first).enumerate() {
            let mover = &movers[at];
            let made = if mover.window.cells.len() > MOST_CELLS_LISTED {
                self.take_first(at, meter)?
            } else {
                self.take_any(at, meter).map(|()| None)?
            };
            if self.differences.len() > start {
                mover.window.apply(&self.differences[start..], &mut self.state);
                self.path.push((at, made));
                self.resume = (resumed.is_some() || skipped > 64).then_some(at);
                return Ok(Some(
                    mover
                        .window
                        .frame_map
                        .parts
                        .iter()
                        .filter(|part| !part.is_peer)
                        .map(|part| part.location),
                ));
            }
        }
        Ok(None)
    }

    /// Appends the difference that one of a mover's steps makes, if it has a step.
    fn take_any(&mut self, at: usize, meter: &mut Meter) -> Result<(), Halt> {
        let mover = &self.subnetwork.movers[at];
        let steps = self.stepper.steps(self.subnetwork, mover, &self.state)?;
        if steps.faults() {
            self.fault.get_or_insert((at, self.path.len()));
        }
        let allowed = || {
            (0..steps.len())
                .filter(|&step| self.allowed[mover.kind.index()][steps.rule(step).index()])
        };
        if let Some(step) = allowed().nth(self.random.usize(..allowed().count().max(1))) {
            self.differences.extend_from_slice(steps.difference(step));
        }
        meter.step(usize::from(steps.len() > 0 || at.is_multiple_of(4)) + steps.len() / 4)
    }

    /// The same, with the first step of the rules from a random one on. Returns the move too.
    fn take_first(&mut self, at: usize, meter: &mut Meter) -> Result<Option<Move>, Halt> {
        let mover: &Mover = &self.subnetwork.movers[at];
        let rules = self.subnetwork.wiring.spec.kind(mover.kind).rules;
        self.frame.copy_from(&mover.window.frame_map.frame);
        mover.window.load(&self.state, &mut self.frame);
        meter.step(mover.window.cells.len() / 8)?;
        let first = self.random.usize(..rules.len().max(1));
        for id in
            (first..rules.len()).chain(0..first).filter(|&id| self.allowed[mover.kind.index()][id])
        {
            let mut stop_at_step = |arguments: &[Argument], outcome, after: &Frame| match outcome {
                Outcome::Fired
                    if mover.window.difference(&self.state, after, &mut self.differences) =>
                {
                    Err(Ok(mover.make(RuleId(id as u16), arguments)))
                }
                _ => {
                    self.fault =
                        self.fault.or((outcome == Outcome::Fault).then_some((at, self.path.len())));
                    meter.step(usize::from(self.random.u8(..) < 64)).map_err(Err)
                }
            };
            if let Err(ended) = mover.each_step(
                (&mut self.stepper.runner, RuleId(id as u16), &rules[id]),
                &mut self.frame,
                &mut Vec::new(),
                &mut stop_at_step,
            ) {
                return ended.map(Some);
            }
        }
        Ok(None)
    }

    /// Walks until the meter stops it or every goal is met, and adds a run for each goal that is.
    pub fn hunt(&mut self, meter: &mut Meter, runs: &mut Vec<Run>) -> Result<(), Halt> {
        let subnetwork = self.subnetwork;
        let mut open = subnetwork.goals.clone();
        // On a large subnetwork the properties are tried only now and then, or they would cost the most.
        let stride = subnetwork.cost() as usize / 64 + 1;
        for walk in 0u32.. {
            self.restart([0.3, 0.0, 0.2, 0.4][walk as usize % 4]);
            meter.step(10 + subnetwork.movers.len() / 8)?;
            // Mostly short walks, and now and then one twice as long.
            let length =
                ((4 * subnetwork.movers.len()) << (walk / 4 + 1).trailing_zeros()).min(1 << 18);
            let mut is_over = false;
            while !is_over {
                is_over = self.step(meter)?.is_none()
                    || self.path.len() >= length
                    || self.differences.len() >= 1 << 22;
                if let Some((at, steps)) = self.fault.filter(|_| open.contains(&Goal::Fault)) {
                    runs.push(self.run(
                        Goal::Fault,
                        vec![subnetwork.movers[at].node],
                        steps,
                        Some(at),
                    )?);
                }
                if is_over || self.path.len().is_multiple_of(stride) {
                    meter.step(subnetwork.cost() as usize / 8)?;
                    for watch in
                        subnetwork.watches.iter().filter(|watch| open.contains(&watch.goal))
                    {
                        if let Some(tuple) =
                            self.watcher.hit(subnetwork, watch, &self.state, &mut self.stepper)?
                        {
                            runs.push(self.run(watch.goal, tuple, self.path.len(), None)?);
                        }
                    }
                }
                open.retain(|&goal| runs.iter().all(|run| run.goal != goal));
                if open.is_empty() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// The first `steps` steps of this walk, and then a mover's faulting step.
    fn run(
        &self,
        goal: Goal,
        nodes: Vec<NodeId>,
        steps: usize,
        faulting: Option<usize>,
    ) -> Result<Run, Halt> {
        let (subnetwork, mut state, mut moves) =
            (self.subnetwork, self.initial.state.clone(), Vec::new());
        let mut differences = &self.differences[..];
        for (at, made) in &self.path[..steps] {
            let mover = &subnetwork.movers[*at];
            let difference =
                differences.split_off(..mover.window.words.len()).ok_or(Bug::RunDoesNotReplay)?;
            moves.push(
                made.clone()
                    .or_else(|| mover.explain(subnetwork, &state, Some(difference)))
                    .ok_or(Bug::RunDoesNotReplay)?,
            );
            mover.window.apply(difference, &mut state);
        }
        if let Some(at) = faulting {
            moves.push(
                subnetwork.movers[at]
                    .explain(subnetwork, &state, None)
                    .ok_or(Bug::RunDoesNotReplay)?,
            );
        }
        let run = Run::replay(goal, nodes, subnetwork.world(&self.initial.state), &moves)
            .ok_or(Bug::RunDoesNotReplay)?;
        Ok(run.shortened(subnetwork.budget()))
    }
}
