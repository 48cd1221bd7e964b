//! Random walks, which reach states too deep for breadth-first search.
//!
//! Most walks leave a random set of rules out. A goal that needs every node to avoid some rule is
//! then met in a few tries, where a walk with all rules would hardly ever meet it.

use super::initial::InitialStates;
use super::memo::Block;
use super::stepper::{ActionId, FAULTS, IS_LIVE, Stepper};
use super::subnetwork::Subnetwork;
use super::watch::Watcher;
use crate::budget::meter::Meter;
use crate::budget::{Bug, Halt};
use crate::global::{Goal, Location, Run};
use crate::protocol::NodeId;

/// A node that sees more cells than this takes the first step that it finds, rather than list them all.
const MOST_CELLS_LISTED: usize = 64;
const MOST_STEPS: usize = 1 << 18;

pub(crate) struct Walker<'a> {
    subnetwork: &'a Subnetwork,
    random: fastrand::Rng,
    stepper: Stepper,
    watcher: Watcher,
    initial: InitialStates,
    state: Vec<u32>,
    /// For each kind and rule, whether this walk may take it.
    allowed: Vec<Vec<bool>>,
    path: Vec<ActionId>,
    /// An action that faults in a state passed, and how many steps led there.
    fault: Option<(ActionId, usize)>,
    /// Where to look for a mover next, while few can move.
    resume: Option<usize>,
    /// The steps of the mover in hand: each one's bundle, its position there, and its action.
    steps: Vec<(usize, usize, ActionId)>,
}

impl<'a> Walker<'a> {
    pub fn new(subnetwork: &'a Subnetwork, seed: u64) -> Self {
        let (initial, kinds) = (InitialStates::first(subnetwork), subnetwork.wiring.spec.kinds);
        Self {
            subnetwork,
            random: fastrand::Rng::with_seed(seed),
            stepper: Stepper::new(subnetwork),
            watcher: Watcher::new(subnetwork),
            state: initial.state.clone(),
            initial,
            allowed: kinds.iter().map(|kind| vec![true; kind.rules.len()]).collect(),
            path: Vec::new(),
            fault: None,
            resume: None,
            steps: Vec::new(),
        }
    }

    pub fn state(&self) -> &[u32] {
        &self.state
    }

    /// Starts a new walk, which leaves each rule out with the given chance.
    pub fn restart(&mut self, leave_out: f32) -> Result<(), Halt> {
        self.initial.shuffle(self.subnetwork, &mut self.random)?;
        self.state.clone_from(&self.initial.state);
        for allowed in self.allowed.iter_mut().flatten() {
            *allowed = self.random.f32() >= leave_out;
        }
        self.path.clear();
        (self.fault, self.resume) = (None, None);
        Ok(())
    }

    /// Takes one step, if there is one, and returns the locations that it may have changed.
    pub fn step(
        &mut self,
        meter: &mut Meter,
    ) -> Result<Option<impl Iterator<Item = Location> + use<'a>>, Halt> {
        let movers = &self.subnetwork.movers;
        let resumed = self.resume.take().filter(|_| self.random.u8(..) > 0);
        let first = resumed.unwrap_or_else(|| self.random.usize(..movers.len()));
        for (skipped, at) in (first..movers.len()).chain(0..first).enumerate() {
            let taken = match &movers[at].bundles[..] {
                [all] if all.addresses.len() > MOST_CELLS_LISTED => self.take_first(at, meter)?,
                _ => self.take_any(at, meter)?,
            };
            if let Some(action) = taken {
                self.path.push(action);
                self.resume = (resumed.is_some() || skipped > 64).then_some(at);
                let parts = movers[at].window.frame_map.parts.iter();
                return Ok(Some(parts.filter(|part| !part.is_peer).map(|part| part.location)));
            }
        }
        Ok(None)
    }

    /// Takes one of a mover's steps, each with the same chance.
    fn take_any(&mut self, at: usize, meter: &mut Meter) -> Result<Option<ActionId>, Halt> {
        let (subnetwork, mover) = (self.subnetwork, &self.subnetwork.movers[at]);
        self.steps.clear();
        for (position, bundle) in mover.bundles.iter().enumerate() {
            let steps = self.stepper.steps(subnetwork, (at, bundle), &self.state)?;
            self.fault = self.fault.or(steps.faulting().map(|action| (action, self.path.len())));
            let changing = steps.actions().take(steps.len()).enumerate();
            self.steps.extend(changing.map(|(step, action)| (position, step, action)));
        }
        let found = self.steps.len();
        meter.step(usize::from(found > 0 || at.is_multiple_of(4)) + found / 4)?;
        let allowed = &self.allowed[mover.kind.index()];
        self.steps.retain(|step| allowed[self.stepper.firing.rule(step.2).index()]);
        let Some(&(position, step, action)) = self.random.choice(&self.steps) else {
            return Ok(None);
        };
        let bundle = &mover.bundles[position];
        let steps = self.stepper.steps(subnetwork, (at, bundle), &self.state)?;
        bundle.actions.footprint.apply(steps.difference(step), &mut self.state);
        Ok(Some(action))
    }

    /// Takes a mover's first step, with the rules in a random order.
    fn take_first(&mut self, at: usize, meter: &mut Meter) -> Result<Option<ActionId>, Halt> {
        let mover = &self.subnetwork.movers[at];
        let (bundle, allowed) = (&mover.bundles[0], &self.allowed[mover.kind.index()]);
        meter.step(bundle.addresses.len() / 4)?;
        let mut members = bundle.actions.members.clone();
        members.retain(|actions| allowed[actions.rule.index()]);
        self.random.shuffle(&mut members);
        let mut tried = |faulting: Option<ActionId>| {
            self.fault = self.fault.or(faulting.map(|action| (action, self.path.len())));
            meter.step(16)
        };
        let state = &mut self.state;
        self.stepper.firing.take_first(self.subnetwork, (at, bundle), &members, state, &mut tried)
    }

    /// Walks until the meter stops it or every goal is met, and adds a run for each goal that is.
    pub fn hunt(&mut self, meter: &mut Meter, runs: &mut Vec<Run>) -> Result<(), Halt> {
        let subnetwork = self.subnetwork;
        let mut open = subnetwork.goals.clone();
        // On a large subnetwork the properties are tried only now and then, or they would cost the most.
        let stride = subnetwork.cost() as usize / 64 + 1;
        for walk in 0u32.. {
            self.restart([0.3, 0.0, 0.2, 0.4][walk as usize % 4])?;
            meter.step(10 + subnetwork.movers.len() / 8)?;
            // Mostly short walks, and now and then one twice as long.
            let length = (4 * subnetwork.movers.len()) << (walk / 4 + 1).trailing_zeros();
            let mut is_over = false;
            while !is_over {
                let is_stuck = self.step(meter)?.is_none();
                is_over = is_stuck || self.path.len() >= length.min(MOST_STEPS);
                if let Some((action, steps)) = self.fault.filter(|_| open.contains(&Goal::Fault)) {
                    let node = self.stepper.make(subnetwork, action).node;
                    let path = [&self.path[..steps], &[action]].concat();
                    runs.push(self.run(Goal::Fault, vec![node], &path)?);
                }
                if is_stuck && open.contains(&Goal::Deadlock) && self.is_deadlocked()? {
                    runs.push(self.run(Goal::Deadlock, Vec::new(), &self.path)?);
                }
                if is_over || self.path.len().is_multiple_of(stride) {
                    meter.step(subnetwork.cost() as usize / 4)?;
                    for watch in subnetwork.watches.iter().filter(|it| open.contains(&it.goal)) {
                        let state = Block::one(&self.state);
                        if let Some(sighting) = self.watcher.sight(subnetwork, watch, state)? {
                            runs.push(self.run(watch.goal, sighting.tuple, &self.path)?);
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

    /// A walk may also be stuck because of the rules that it leaves out.
    fn is_deadlocked(&mut self) -> Result<bool, Halt> {
        for bundle in self.subnetwork.bundles() {
            let steps = self.stepper.steps(self.subnetwork, bundle, &self.state)?;
            if steps.flags() & (IS_LIVE | FAULTS) != 0 {
                return Ok(false);
            }
        }
        Ok(!self.stepper.firing.may_rest(self.subnetwork, &self.state))
    }

    fn run(&self, goal: Goal, nodes: Vec<NodeId>, path: &[ActionId]) -> Result<Run, Halt> {
        let subnetwork = self.subnetwork;
        let moves: Vec<_> = path.iter().map(|&it| self.stepper.make(subnetwork, it)).collect();
        let run = Run::replay(goal, nodes, subnetwork.world(&self.initial.state), &moves);
        Ok(run.ok_or(Bug::RunDoesNotReplay)?.shortened(subnetwork.budget()))
    }
}
