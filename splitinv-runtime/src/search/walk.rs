//! Random walks, which reach states too deep for breadth-first search.
//!
//! Most walks leave a random set of rules out. A goal that needs every node to avoid some rule is
//! then met in a few tries, where a walk with all rules would hardly ever meet it.

use super::NO_REPLAY;
use super::stage::{InitialStates, Stage};
use super::stepper::Stepper;
use super::watch::Watcher;
use crate::budget::Stop;
use crate::global::{Goal, Location, Run};
use crate::meter::Meter;
use crate::protocol::NodeId;

pub(crate) struct Walker<'a> {
    stage: &'a Stage,
    random: fastrand::Rng,
    stepper: Stepper,
    watcher: Watcher,
    initial: InitialStates<'a>,
    state: Vec<u32>,
    /// For each kind and rule, whether this walk may take it.
    allowed: Vec<Vec<bool>>,
    /// The mover of each step so far, and all the steps' differences.
    path: Vec<usize>,
    differences: Vec<u32>,
    /// A mover that has a faulting step from a state passed, and how many steps led there.
    fault: Option<(usize, usize)>,
}

impl<'a> Walker<'a> {
    pub fn new(stage: &'a Stage, seed: u64) -> Self {
        let initial = InitialStates::first(stage);
        Self {
            stage,
            random: fastrand::Rng::with_seed(seed),
            stepper: Stepper::new(stage),
            watcher: Watcher::new(stage),
            state: initial.state.clone(),
            initial,
            allowed: stage
                .wiring
                .spec
                .kinds
                .iter()
                .map(|kind| vec![true; kind.rules.len()])
                .collect(),
            path: Vec::new(),
            differences: Vec::new(),
            fault: None,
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
        self.fault = None;
    }

    /// Takes one step, if there is one, and returns the locations that it may have changed.
    pub fn step(
        &mut self,
        meter: &mut Meter,
    ) -> Result<Option<impl Iterator<Item = Location> + use<'a>>, Stop> {
        let stage = self.stage;
        let (count, first) = (stage.movers.len(), self.random.usize(..stage.movers.len()));
        for at in (first..count).chain(0..first) {
            let mover = &stage.movers[at];
            let steps = self.stepper.steps(stage, mover, &self.state)?;
            meter.step(1 + mover.window.cells.len() / 8 + steps.len() / 4)?;
            if steps.faults() {
                self.fault.get_or_insert((at, self.path.len()));
            }
            let allowed = || {
                (0..steps.len())
                    .filter(|&step| self.allowed[mover.kind.index()][steps.rule(step).index()])
            };
            if let Some(step) = allowed().nth(self.random.usize(..allowed().count().max(1))) {
                mover.window.apply(steps.difference(step), &mut self.state);
                self.path.push(at);
                self.differences.extend_from_slice(steps.difference(step));
                return Ok(Some(
                    mover
                        .window
                        .scene
                        .parts
                        .iter()
                        .filter(|part| !part.is_peer)
                        .map(|part| part.location),
                ));
            }
        }
        Ok(None)
    }

    /// Walks until the meter stops it or every goal is met, and adds a run for each goal that is.
    pub fn hunt(&mut self, meter: &mut Meter, runs: &mut Vec<Run>) -> Result<(), Stop> {
        let stage = self.stage;
        let mut open = stage.goals.clone();
        for walk in 0u32.. {
            self.restart([0.0, 0.2, 0.4][walk as usize % 3]);
            meter.step(10 + stage.movers.len())?;
            // Mostly short walks, and now and then one twice as long.
            let length = ((8 * stage.movers.len()) << (walk / 3 + 1).trailing_zeros()).min(1 << 18);
            while self.path.len() < length && self.differences.len() < 1 << 22 && !open.is_empty() {
                let has_moved = self.step(meter)?.is_some();
                meter.step(stage.cost() as usize / 8)?;
                if let Some((at, steps)) = self.fault.filter(|_| open.contains(&Goal::Fault)) {
                    runs.push(self.run(
                        Goal::Fault,
                        vec![stage.movers[at].node],
                        steps,
                        Some(at),
                    )?);
                }
                for watch in stage.watches.iter().filter(|watch| open.contains(&watch.goal)) {
                    if let Some(tuple) =
                        self.watcher.hit(stage, watch, &self.state, &mut self.stepper)?
                    {
                        runs.push(self.run(watch.goal, tuple, self.path.len(), None)?);
                    }
                }
                open.retain(|&goal| runs.iter().all(|run| run.goal != goal));
                if !has_moved {
                    break;
                }
            }
            if open.is_empty() {
                break;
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
    ) -> Result<Run, Stop> {
        let (stage, mut state, mut moves) = (self.stage, self.initial.state.clone(), Vec::new());
        let mut differences = &self.differences[..];
        for mover in self.path[..steps].iter().map(|&at| &stage.movers[at]) {
            let difference = differences.split_off(..mover.window.words.len()).ok_or(NO_REPLAY)?;
            moves.push(mover.explain(stage, &state, Some(difference))?.ok_or(NO_REPLAY)?);
            mover.window.apply(difference, &mut state);
        }
        if let Some(at) = faulting {
            moves.push(stage.movers[at].explain(stage, &state, None)?.ok_or(NO_REPLAY)?);
        }
        let run =
            Run::replay(goal, nodes, stage.world(&self.initial.state), &moves).ok_or(NO_REPLAY)?;
        Ok(run.shortened(stage.budget()))
    }
}
