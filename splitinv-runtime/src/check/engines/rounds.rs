//! Looks for a lasso or a deadlock in a large network, in which the other nodes cannot just stand
//! still: they are owed their turns, or must be stuck too.
//!
//! For a lock that starves node 7 of 3000, a search of nodes 7 and 0 alone finds the loop. If the
//! others are owed nothing, that is the answer. If they are, the loop is repeated while they take
//! their turns in rounds, until all of it repeats. Between such searches, whole runs are played in
//! rounds, with the rules in many orders.

use std::sync::Arc;

use fastrand::Rng;
use splitinv_ir::Property;

use crate::budget::Halt;
use crate::budget::meter::{Meter, Turn};
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::schedule::unless_final;
use crate::check::{Context, Question, Technique};
use crate::global::{Goal, Run, World};
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::search::{Cycles, Habits, Lasso, Rounds, Subnetwork, region};
use crate::sorted::SortedMap;

/// However short its turn, each goal may have this many rounds, which is a few plays. That is linear
/// in the network, as θ is. A network whose rounds cost more than this must wait for a longer turn.
const FREE_ROUNDS: u64 = 128;
const MOST_FREE_COST: u64 = 1 << 19;
/// How many ways are tried to make a region's lasso fair to the other nodes.
const COMPLETIONS: u32 = 4;
/// A longer run to a deadlock is left as it is.
const MOST_STEPS_TO_SHORTEN: usize = 200;

/// How far the work on one goal has got.
#[derive(Default)]
struct Tried {
    /// How many nodes besides the tuple's the next region has.
    helpers: usize,
    plays: u32,
}

pub(super) struct InRounds {
    wiring: Arc<Wiring>,
    rounds: Option<Rounds>,
    tried: SortedMap<Goal, Tried>,
}

impl InRounds {
    pub fn new(wiring: &Arc<Wiring>) -> Self {
        Self { wiring: Arc::clone(wiring), rounds: None, tried: SortedMap::new() }
    }
}

impl Engine for InRounds {
    fn technique(&self) -> Technique {
        Technique::Rounds
    }

    fn takes(&self, question: Question) -> bool {
        matches!(question, Question::Liveness(_) | Question::Deadlock)
    }

    fn advance(
        &mut self,
        goals: &[Goal],
        turn: Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<Outlook, Halt> {
        let (wiring, cost) = (&self.wiring, Rounds::cost(&self.wiring));
        let share = Turn((turn.0 / goals.len() as u64).max(cost.saturating_mul(FREE_ROUNDS)));
        if cost > MOST_FREE_COST && share > turn {
            return Ok(Outlook::Steady);
        }
        let meter = |turn| Meter::new(&context.budget, "playing in rounds", turn);
        let rounds = match &mut self.rounds {
            Some(rounds) => rounds,
            none => none.insert(Rounds::new(wiring, &mut meter(Turn::UNLIMITED))?),
        };
        for &goal in goals {
            let (seeds, tried) = (board.seeds(wiring, goal), self.tried.get_or_default(goal));
            let mut hunter = Hunter { wiring, rounds, goal, seeds, tried };
            let run = match unless_final(hunter.in_regions(&mut meter(share)))?.flatten() {
                None => unless_final(hunter.in_plays(&mut meter(share)))?.flatten(),
                run => run,
            };
            board.add_runs(run.map(|run| match goal {
                Goal::Deadlock if run.steps.len() <= MOST_STEPS_TO_SHORTEN => {
                    run.shortened(&context.budget)
                }
                _ => run,
            }));
            if board.has_failed_fast() {
                break;
            }
        }
        Ok(Outlook::Endless)
    }
}

/// The work on one goal in one turn.
struct Hunter<'a> {
    wiring: &'a Arc<Wiring>,
    rounds: &'a mut Rounds,
    goal: Goal,
    /// The nodes that θ suspects.
    seeds: Vec<NodeId>,
    tried: &'a mut Tried,
}

impl Hunter<'_> {
    /// Searches wider and wider regions around a suspect, until the turn is over.
    fn in_regions(&mut self, meter: &mut Meter) -> Result<Option<Run>, Halt> {
        let property = self.goal.property(self.wiring.spec).filter(|it| !it.is_global());
        let Some((property, tuple)) =
            property.and_then(|it| Some((it, self.tuple(it, &self.seeds)?)))
        else {
            return Ok(None);
        };
        // The whole network is for the exhaustive search.
        while tuple.len().max(1) + self.tried.helpers < self.wiring.node_count() as usize {
            let nodes = region(self.wiring, &tuple, tuple.len().max(1) + self.tried.helpers);
            meter.step(Subnetwork::layout_cost(self.wiring, &nodes, &[]) as usize)?;
            let mut cycles =
                Cycles::new(Subnetwork::new(self.wiring, &nodes, &[], meter.budget())?)?;
            cycles.grow(meter)?;
            if let Some(lasso) = cycles.fair_parts(meter)?.lasso_for(property, &tuple, meter)?
                && let Some(run) = self.complete(lasso, &nodes, meter)?
            {
                return Ok(Some(run));
            }
            self.tried.helpers += 1 + self.tried.helpers / 8;
        }
        Ok(None)
    }

    /// Makes a region's lasso fair to the other nodes too, if that can be done.
    fn complete(
        &mut self,
        lasso: Lasso,
        region: &[NodeId],
        meter: &mut Meter,
    ) -> Result<Option<Run>, Halt> {
        if let Ok(run) = lasso.replay(self.goal, meter)? {
            return Ok(Some(run));
        }
        let mut random = Rng::with_seed(region.len() as u64);
        for attempt in 0..COMPLETIONS {
            // The rules as written, in reverse, and then at random.
            let attempt = if attempt < 2 { attempt } else { Habits::PLAIN };
            let habits = Habits::new(self.wiring.spec, attempt, None, &mut random).only_owed();
            if let Some(run) = self.rounds.play(self.goal, (&lasso, region), &habits, meter)? {
                return Ok(Some(run));
            }
        }
        Ok(None)
    }

    /// Plays whole runs, each with other habits, until the turn is over.
    fn in_plays(&mut self, meter: &mut Meter) -> Result<Option<Run>, Halt> {
        loop {
            let (wiring, attempt) = (self.wiring, self.tried.plays);
            let mut random = Rng::with_seed(attempt.into());
            let (last, any) = (wiring.node_count() - 1, random.u32(..wiring.node_count()));
            let near = match attempt {
                0..Habits::PLAIN => self.seeds.clone(),
                _ => vec![NodeId([0, last, any, any][random.usize(..4)])],
            };
            let property = self.goal.property(wiring.spec);
            let Some(tuple) = property.map_or(Some(Vec::new()), |it| self.tuple(it, &near)) else {
                return Ok(None);
            };
            let near = property.map(|_| region(wiring, &tuple, tuple.len() + random.usize(1..4)));
            let habits = Habits::new(wiring.spec, attempt, near, &mut random);
            let initial = match attempt {
                0..Habits::PLAIN => World::first(wiring),
                _ => self.rounds.some_start(&mut random, meter)?,
            };
            let opening = Lasso { tuple, initial, moves: Vec::new(), loop_start: 0 };
            if let Some(run) = self.rounds.play(self.goal, (&opening, &[]), &habits, meter)? {
                return Ok(Some(run));
            }
            self.tried.plays += 1;
        }
    }

    /// A tuple of the property at or near these nodes, or else any.
    fn tuple(&self, property: &Property, near: &[NodeId]) -> Option<Vec<NodeId>> {
        let (wiring, size) = (self.wiring, 2 * property.subjects.len());
        let mut nodes = near.to_vec();
        nodes.extend(region(wiring, near, size).into_iter().filter(|it| !near.contains(it)));
        let found = wiring.tuples_among(property, &nodes, &mut |tuple| match wiring
            .is_tuple(property, tuple)
        {
            true => std::ops::ControlFlow::Break(tuple.to_vec()),
            false => std::ops::ControlFlow::Continue(()),
        });
        found.break_value().or_else(|| wiring.first_tuple(property))
    }
}
