//! Random runs, whose steps cost the same on a network of any size.
//!
//! When node 7 of a ring of a million takes a fork, only node 7 and that fork change. So `choose`
//! need only remember that nodes 7 and 8 may have new actions, and `monitor` need only try the
//! invariants on the tuples that hold one of them.
//!
//! Run `i` takes all its chances from the seed plus `i`, on one thread, and draws no number whose
//! width depends on the platform. So one seed gives one run.

mod choose;
mod monitor;
mod start;

use std::sync::Arc;

use splitinv_ir::{Claim, KindId, RuleId, Spec};

pub(crate) use choose::{Chooser, MoveLister};
pub(crate) use monitor::Monitor;
pub(crate) use start::random_start;

use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Bug, Halt};
use crate::global::{Goal, Path, Run, World};
use crate::network::Wiring;
use crate::protocol::NodeId;

/// Which random runs to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Runs {
    pub(crate) count: u64,
    pub(crate) steps: u64,
    pub(crate) seed: u64,
}

impl Runs {
    /// This many runs, and at least one, of up to 100 steps each, from the seed 0.
    pub fn new(count: u64) -> Self {
        Self { count: count.max(1), steps: 100, seed: 0 }
    }

    /// The most steps of each run.
    pub fn steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }

    /// The same seed gives the same runs, on every machine.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(crate) fn seeds(self) -> impl Iterator<Item = u64> {
        (0..self.count).map(move |run| self.seed.wrapping_add(run))
    }
}

/// A number for each rule of each kind of process.
#[derive(Clone, Debug)]
pub(crate) struct RuleCounts(Vec<Vec<u64>>);

impl RuleCounts {
    pub fn new(spec: &Spec) -> Self {
        Self(spec.kinds.iter().map(|kind| vec![0; kind.rules.len()]).collect())
    }

    pub fn get(&self, kind: KindId, rule: RuleId) -> u64 {
        self.0[kind.index()][rule.index()]
    }

    pub fn add(&mut self, kind: KindId, rule: RuleId) {
        self.0[kind.index()][rule.index()] += 1;
    }

    pub fn iter(&self) -> impl Iterator<Item = (KindId, RuleId, u64)> {
        let kinds = (0..).map(KindId).zip(&self.0);
        kinds
            .flat_map(|(kind, it)| (0..).map(RuleId).zip(it).map(move |(rule, &n)| (kind, rule, n)))
    }
}

/// A path, which may be a run that meets a goal.
#[derive(Clone, Debug)]
pub(crate) enum Shown {
    Path(Path),
    Run(Run),
}

impl Shown {
    pub fn path(&self) -> &Path {
        match self {
            Self::Path(path) => path,
            Self::Run(run) => run,
        }
    }

    pub fn run(&self) -> Option<&Run> {
        match self {
            Self::Path(_) => None,
            Self::Run(run) => Some(run),
        }
    }
}

/// What some random runs found.
pub(crate) struct Simulated {
    pub goals: Vec<Goal>,
    pub asked: Runs,
    /// How many runs were begun, and how many of them came to a state with no step.
    pub runs: u64,
    pub ended_early: u64,
    pub fired: RuleCounts,
    /// Each `sometimes` that was true in some state.
    pub reached: Vec<Goal>,
    /// The run that breaks something, or else the first, with its seed.
    pub shown: Shown,
    pub seed: u64,
    pub halt: Option<Halt>,
}

/// Makes runs until one breaks a goal. No finite run breaks an `eventually`, so those are left out.
pub(crate) fn simulate(
    wiring: &Arc<Wiring>,
    goals: Vec<Goal>,
    asked: Runs,
    budget: &Budget,
) -> Simulated {
    let empty = || Path { initial: World::first(wiring), steps: Vec::new() };
    let mut found = Simulated {
        goals,
        asked,
        runs: 0,
        ended_early: 0,
        fired: RuleCounts::new(wiring.spec),
        reached: Vec::new(),
        shown: Shown::Path(empty()),
        seed: asked.seed,
        halt: None,
    };
    // The first run is kept, and so is its memory.
    let mut first_meter = None;
    for seed in asked.seeds() {
        let (mut path, mut meter) = (empty(), Meter::new(budget, "simulating", Turn::UNLIMITED));
        found.runs += 1;
        let broken = found.walk(seed, &mut path, &mut meter).and_then(|broken| {
            let Some((goal, nodes)) = broken else { return Ok(None) };
            let run = Run::replay(goal, nodes, path.initial.clone(), &path.moves());
            Ok(Some(run.ok_or(Bug::RunDoesNotReplay)?))
        });
        if found.runs == 1 {
            found.shown = Shown::Path(path);
            first_meter = Some(meter);
        }
        match broken {
            Ok(None) => continue,
            Ok(Some(run)) => (found.shown, found.seed) = (Shown::Run(run), seed),
            Err(halt) => found.halt = Some(halt),
        }
        break;
    }
    drop(first_meter);
    found
}

impl Simulated {
    /// Makes one run, and returns the goal that it breaks, if any, with the nodes that show it.
    fn walk(
        &mut self,
        seed: u64,
        path: &mut Path,
        meter: &mut Meter,
    ) -> Result<Option<(Goal, Vec<NodeId>)>, Halt> {
        let wiring = Arc::clone(&path.initial.wiring);
        let mut random = fastrand::Rng::with_seed(seed);
        path.initial = random_start(&wiring, &mut random, meter)?;
        let mut world = path.initial.clone();
        let mut chooser = Chooser::new(&wiring, random, self.goals.contains(&Goal::Fault));
        let mut monitors = Vec::new();
        for &goal in self.goals.iter().filter(|goal| !self.reached.contains(goal)) {
            if let Some(property) = goal.property(wiring.spec).filter(|it| !it.claim.is_liveness())
            {
                monitors.push((goal, property.claim, Monitor::new(property, &world, meter)?));
            }
        }

        loop {
            for (goal, claim, monitor) in &mut monitors {
                match monitor.hit(&world, path.steps.last(), meter)? {
                    Some(_) if *claim == Claim::Sometimes => self.reached.push(*goal),
                    Some(nodes) => return Ok(Some((*goal, nodes))),
                    None => {}
                }
            }
            monitors.retain(|it| !self.reached.contains(&it.0));
            let is_last = path.steps.len() as u64 == self.asked.steps;
            let seeks_deadlock = self.goals.contains(&Goal::Deadlock);
            if is_last && !seeks_deadlock {
                return Ok(None);
            }
            let Some(step) = chooser.choose(&world, meter)? else {
                self.ended_early += 1;
                let is_broken = seeks_deadlock && world.meets(Goal::Deadlock, &[], None);
                return Ok(is_broken.then(|| (Goal::Deadlock, Vec::new())));
            };
            if is_last {
                return Ok(None);
            }
            meter.claim(step.bytes())?;
            meter.states += 1;
            let (node, is_fault) = (step.made.node, step.fault.is_some());
            self.fired.add(wiring.kind(node), step.made.rule);
            chooser.take(&step, &mut world);
            path.steps.push(step);
            if is_fault {
                return Ok(Some((Goal::Fault, vec![node])));
            }
        }
    }
}
