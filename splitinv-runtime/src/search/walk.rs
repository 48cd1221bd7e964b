//! Random walks, which reach states too deep for breadth-first search.
//!
//! Most walks leave a random set of rules out. A goal that needs every node to avoid some rule is
//! then met in a few tries, where a walk with all rules would hardly ever meet it. Some
//! leave out one set for the property's own nodes, and another for the rest.

use splitinv_ir::{KindId, RuleId};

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

/// The rules that a run to a goal takes.
pub(crate) struct Recipe {
    pub goal: Goal,
    /// Each with whether it is one of the property's own nodes that takes it.
    rules: Vec<(bool, KindId, RuleId)>,
}

impl Recipe {
    pub fn of(run: &Run) -> Self {
        let moves = run.steps.iter().map(|step| &step.made);
        let rules = moves
            .map(|it| (run.subjects.contains(&it.node), run.initial.wiring.kind(it.node), it.rule));
        Self { goal: run.goal, rules: rules.collect() }
    }
}

pub(crate) struct Walker<'a> {
    /// A run to each goal that has been met.
    pub runs: Vec<Run>,
    subnetwork: &'a Subnetwork,
    random: fastrand::Rng,
    stepper: Stepper,
    watcher: Watcher,
    initial: InitialStates,
    state: Vec<u32>,
    /// The nodes that the goals are expected to speak of.
    subjects: Vec<NodeId>,
    /// For each kind and rule, whether this walk lets the other nodes take it, and the subjects.
    allowed: Vec<Vec<[bool; 2]>>,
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
            runs: Vec::new(),
            subjects: Vec::new(),
            allowed: kinds.iter().map(|kind| vec![[true; 2]; kind.rules.len()]).collect(),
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
            *allowed = [self.random.f32() >= leave_out; 2];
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

    /// Which entry of `allowed` is a mover's.
    fn role(&self, at: usize) -> usize {
        self.subjects.contains(&self.subnetwork.movers[at].node).into()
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
        meter.step(mover.bundles.len().min(found + 1) + found / 2)?;
        let (allowed, role) = (&self.allowed[mover.kind.index()], self.role(at));
        self.steps.retain(|step| allowed[self.stepper.firing.rule(step.2).index()][role]);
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
        members.retain(|actions| allowed[actions.rule.index()][self.role(at)]);
        self.random.shuffle(&mut members);
        let mut tried = |faulting: Option<ActionId>| {
            self.fault = self.fault.or(faulting.map(|action| (action, self.path.len())));
            meter.step(4)
        };
        let state = &mut self.state;
        self.stepper.firing.take_first(self.subnetwork, (at, bundle), &members, state, &mut tried)
    }

    /// Walks until the meter stops it or every goal is met.
    pub fn hunt(&mut self, subjects: &[NodeId], meter: &mut Meter) -> Result<(), Halt> {
        self.subjects = subjects.to_vec();
        for walk in (0u32..).map(|walk| walk as usize) {
            let leave_out = [0.3, 0.0, 0.2, 0.4][walk % 4];
            self.restart(leave_out)?;
            for [_, subjects] in self.allowed.iter_mut().flatten().filter(|_| walk % 3 == 2) {
                *subjects = self.random.f32() >= leave_out;
            }
            // Mostly short walks, and now and then one twice as long.
            if self.walk(4 << (walk / 4 + 1).trailing_zeros(), meter)? {
                break;
            }
        }
        Ok(())
    }

    /// Takes two walks with just the rules of a recipe. In the second, any node may take any of them.
    pub fn follow(
        &mut self,
        recipe: &Recipe,
        subjects: &[NodeId],
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        self.subjects = subjects.to_vec();
        for has_roles in [true, false] {
            self.restart(1.0)?;
            for &(is_subject, kind, rule) in &recipe.rules {
                let allowed = &mut self.allowed[kind.index()][rule.index()];
                allowed[usize::from(is_subject)] = true;
                allowed[usize::from(!is_subject)] |= !has_roles;
            }
            if self.walk(4 + 2 * recipe.rules.len(), meter)? {
                break;
            }
        }
        Ok(())
    }

    /// Takes up to this many steps for each node. True once every goal is met.
    fn walk(&mut self, steps_per_node: usize, meter: &mut Meter) -> Result<bool, Halt> {
        let subnetwork = self.subnetwork;
        let length = steps_per_node.saturating_mul(subnetwork.movers.len()).min(MOST_STEPS);
        // On a large subnetwork the properties are tried only now and then, or they would cost the most.
        let stride = subnetwork.cost() as usize / 64 + 1;
        meter.step(10 + subnetwork.movers.len() / 8)?;
        loop {
            let is_stuck = self.step(meter)?.is_none();
            let is_over = is_stuck || self.path.len() >= length;
            if let Some((action, steps)) = self.fault.filter(|_| self.seeks(Goal::Fault)) {
                let node = self.stepper.make(subnetwork, action).node;
                let path = [&self.path[..steps], &[action]].concat();
                self.runs.push(self.run(Goal::Fault, vec![node], &path)?);
            }
            if is_stuck && self.seeks(Goal::Deadlock) && self.is_deadlocked()? {
                self.runs.push(self.run(Goal::Deadlock, Vec::new(), &self.path)?);
            }
            if is_over || self.path.len().is_multiple_of(stride) {
                meter.step(2 * subnetwork.cost() as usize)?;
                for watch in &subnetwork.watches {
                    if self.seeks(watch.goal)
                        && let Some(sighting) =
                            self.watcher.sight(subnetwork, watch, Block::one(&self.state))?
                    {
                        self.runs.push(self.run(watch.goal, sighting.tuple, &self.path)?);
                    }
                }
            }
            let is_done = self.runs.len() == subnetwork.goals.len();
            if is_over || is_done {
                return Ok(is_done);
            }
        }
    }

    fn seeks(&self, goal: Goal) -> bool {
        self.subnetwork.goals.contains(&goal) && self.runs.iter().all(|run| run.goal != goal)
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
