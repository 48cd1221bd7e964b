//! Runs a saved trace on a protocol as it is now.
//!
//! A report knows a step by names alone: `node 1`, `acquire`, `f = forks[2]`. `saved` reads those,
//! `resolve` finds what they stand for today, and the steps are taken until one cannot be. The trace
//! still shows its bug only if the steps taken make a [`Run`], just as a new counterexample must.

mod error;
mod report;
mod resolve;
mod saved;
mod values;

use std::sync::Arc;

use splitinv_ir::{Claim, RuleId, Spec};

pub use error::ReplayError;
pub use report::{Replay, TraceReplay};
pub use saved::SavedReport;

use resolve::Resolver;
use saved::{SavedStep, SavedTrace};

use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Bug, Halt, Limits};
use crate::global::{FrameMap, Goal, LassoFlaw, Move, Path, Run, RunStep, World};
use crate::network::Wiring;
use crate::protocol::{NodeId, Protocol};
use crate::simulate::{Monitor, MoveLister, Shown};
use crate::topology::Target;

/// Why a trace cannot be followed to its end.
#[derive(Clone, Debug)]
enum Obstacle {
    /// `initially` refuses its choices for `any`.
    NotInitial,
    /// A variable or a parameter cannot have the value that it had.
    NoSuchValue {
        name: String,
        value: String,
    },
    NoSuchRule,
    /// The guard is false. These are the node's actions that are enabled.
    Disabled(Vec<Move>),
    Faults(RunStep),
}

/// Why a trace no longer shows what it did.
#[derive(Clone, Debug)]
enum Lapse {
    Start(Obstacle),
    /// The step after the last that was taken.
    Step(NodeId, SavedStep, Obstacle),
    /// Every step can be taken, and nothing comes of it.
    Harmless,
    Loop(LassoFlaw),
}

/// What came of one trace.
struct Retrial {
    /// A simulated run that broke nothing has none.
    goal: Option<Goal>,
    /// The steps that could be taken.
    shown: Shown,
    lapse: Option<Lapse>,
    /// The choices for `any` that the protocol no longer leaves open.
    unused: Vec<String>,
}

impl SavedReport {
    /// Tries the traces on `P`, each on the network that it names. To choose the network or a
    /// budget, use [`Checker::replay`](crate::Checker::replay).
    ///
    /// # Errors
    /// If that network cannot be built, or `P` lacks the trace's property.
    pub fn replay<P: Protocol>(&self) -> Result<Replay<P>, ReplayError> {
        self.replay_on(P::SPEC.name, P::SPEC, None, &Budget::start(&Limits::default()))
    }

    /// Replays the chosen traces on a network or, without one, each on the network that it names.
    pub(crate) fn replay_on<P>(
        &self,
        name: &'static str,
        spec: &'static Spec,
        network: Option<&Arc<Wiring>>,
        budget: &Budget,
    ) -> Result<Replay<P>, ReplayError> {
        let mut retrials = Vec::new();
        for trace in self.chosen() {
            let wiring =
                network.cloned().map_or_else(|| place(spec, &trace.network, budget), Ok)?;
            retrials.push(retrial(
                trace,
                &wiring,
                &mut Meter::new(budget, "replaying", Turn::UNLIMITED),
            )?);
        }
        Ok(Replay::new(name, retrials))
    }
}

fn place(spec: &'static Spec, network: &str, budget: &Budget) -> Result<Arc<Wiring>, ReplayError> {
    let refusal = |halt: Option<Halt>, cause: String| match halt.filter(|halt| halt.is_final()) {
        Some(halt) => halt.into(),
        None => ReplayError::Network { network: network.to_owned(), cause },
    };
    match Target::parse(network, budget).map_err(|it| refusal(it.halt(), it.to_string()))? {
        Target::One(topology) => Wiring::place_within(spec, &topology, budget)
            .map(Arc::new)
            .map_err(|it| refusal(it.halt(), it.to_string())),
        Target::Family(_) => Err(refusal(None, "it is a family".to_owned())),
    }
}

fn retrial(
    trace: &SavedTrace,
    wiring: &Arc<Wiring>,
    meter: &mut Meter,
) -> Result<Retrial, ReplayError> {
    let goal_named = |name: &String| {
        let mut goals = Goal::all(wiring.spec).into_iter().chain([Goal::Deadlock]);
        goals
            .find(|goal| goal.name(wiring.spec) == name)
            .ok_or(ReplayError::NoProperty(name.clone()))
    };
    let (goal, resolver) =
        (trace.property.as_ref().map(goal_named).transpose()?, Resolver::new(wiring));
    let subjects = trace.nodes.iter().map(|it| resolver.node(it)).collect::<Result<Vec<_>, _>>()?;
    let movers =
        trace.steps.iter().map(|it| resolver.node(&it.node)).collect::<Result<Vec<_>, _>>()?;
    let (initial, unused) = match resolver.initial(&trace.initial) {
        Ok(start) => start,
        Err(obstacle) => {
            let shown = Shown::Path(Path { initial: World::first(wiring), steps: Vec::new() });
            return Ok(Retrial {
                goal,
                shown,
                lapse: Some(Lapse::Start(obstacle)),
                unused: Vec::new(),
            });
        }
    };

    let (mut world, mut lapse) = (initial.clone(), None);
    let mut path = Path { initial, steps: Vec::new() };
    for (node, saved) in movers.into_iter().zip(&trace.steps) {
        match take(&world, node, saved, &resolver, meter)? {
            Ok(step) if step.fault.is_none() => {
                meter.claim(step.bytes())?;
                world.redo(&step);
                path.steps.push(step);
                continue;
            }
            Ok(step) if goal == Some(Goal::Fault) => path.steps.push(step),
            Ok(step) => lapse = Some(Lapse::Step(node, saved.clone(), Obstacle::Faults(step))),
            Err(obstacle) => lapse = Some(Lapse::Step(node, saved.clone(), obstacle)),
        }
        break;
    }

    let run = match goal {
        None => return Ok(Retrial { goal, shown: Shown::Path(path), lapse, unused }),
        Some(goal) if goal.property(wiring.spec).is_some_and(|it| it.claim.is_liveness()) => {
            let (start, moves) = (trace.loop_start.unwrap_or(path.steps.len()), path.moves());
            match lapse {
                Some(lapse) => Err(lapse),
                None => {
                    Run::replay_lasso(goal, subjects, path.initial.clone(), &moves, start, meter)?
                        .map_err(Lapse::Loop)
                }
            }
        }
        Some(goal) => {
            run_within(&path, goal, subjects, meter)?.ok_or(lapse.unwrap_or(Lapse::Harmless))
        }
    };
    Ok(match run {
        Ok(run) => Retrial { goal, shown: Shown::Run(run), lapse: None, unused },
        Err(lapse) => Retrial { goal, shown: Shown::Path(path), lapse: Some(lapse), unused },
    })
}

/// The step as it is now. A parameter that the rule has gained takes the first value that works.
fn take(
    world: &World,
    node: NodeId,
    saved: &SavedStep,
    resolver: &Resolver<'_>,
    meter: &mut Meter,
) -> Result<Result<RunStep, Obstacle>, Halt> {
    let (wiring, rules) = (&world.wiring, world.wiring.process(node).rules);
    let Some(at) = rules.iter().position(|it| it.name == saved.rule.trim_start_matches("r#"))
    else {
        return Ok(Err(Obstacle::NoSuchRule));
    };
    let (rule, frame_map) = (RuleId(at as u16), FrameMap::for_rules(wiring, node));
    meter.step(8 * frame_map.parts.len())?;
    let wanted = match resolver.choices(node, &rules[at], saved) {
        Ok(wanted) => wanted,
        Err(obstacle) => return Ok(Err(obstacle)),
    };
    let whole = wanted.iter().copied().collect::<Option<_>>();
    if let Some(step) =
        whole.and_then(|choices| world.try_move(&Move { node, rule, choices }, &frame_map))
    {
        return Ok(Ok(step));
    }
    let enabled = MoveLister::new(wiring.spec).of(world, node, true, meter)?;
    let fits = |made: &&Move| {
        made.rule == rule
            && wanted.iter().zip(&made.choices).all(|(a, b)| a.is_none_or(|a| a == *b))
    };
    let step = enabled.iter().find(fits).and_then(|made| world.try_move(made, &frame_map));
    Ok(step.ok_or(Obstacle::Disabled(enabled)))
}

/// The path as a run that meets the goal: at the saved nodes in its last state, or else anywhere.
fn run_within(
    path: &Path,
    goal: Goal,
    subjects: Vec<NodeId>,
    meter: &mut Meter,
) -> Result<Option<Run>, Halt> {
    let (moves, mut world) = (path.moves(), path.initial.clone());
    let subjects = match goal {
        Goal::Fault => moves.last().map(|made| made.node).into_iter().collect(),
        Goal::Deadlock => Vec::new(),
        Goal::Property(_) => subjects,
    };
    let run = Run::replay(goal, subjects, path.initial.clone(), &moves);
    let Some(property) = goal.property(world.wiring.spec).filter(|_| run.is_none()) else {
        return Ok(run);
    };
    let mut monitor = Monitor::new(property, &world, meter)?;
    for taken in 0..=moves.len() {
        let last = path.steps[..taken].last().inspect(|step| world.redo(step));
        if let Some(nodes) = monitor.hit(&world, last, meter)? {
            let run = Run::replay(goal, nodes, path.initial.clone(), &moves[..taken]);
            return Ok(Some(run.ok_or(Bug::RunDoesNotReplay)?));
        }
    }
    Ok(None)
}

impl Retrial {
    fn wiring(&self) -> &Arc<Wiring> {
        &self.shown.path().initial.wiring
    }

    fn is_witness(&self) -> bool {
        let property = self.goal.and_then(|goal| goal.property(self.wiring().spec));
        property.is_some_and(|it| it.claim == Claim::Sometimes)
    }

    fn shows_bug(&self) -> bool {
        self.shown.run().is_some() && !self.is_witness()
    }
}
