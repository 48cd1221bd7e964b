//! Decides `eventually` exactly, on the graph of all reachable states.
//!
//! A run that breaks `hungry ~> eating` comes to a state in which a node is hungry, and from there
//! keeps to states in which it is not eating. In the end it goes round some set of them for ever,
//! and fairly: a *fair part*. So the property fails just if such a part can be reached in that way.
//!
//! The fair parts of the whole graph are found once. Every fair cycle lies within one, so each tuple
//! of each property looks no further than those, until it has a part to reach.

mod fair;
mod graph;
mod habits;
mod numbers;
mod rounds;
mod route;

use std::ops::ControlFlow;

pub(crate) use fair::{Duty, FairGraph, PartFinder, StateLists};
use fixedbitset::FixedBitSet;
use graph::StateGraph;
pub(crate) use habits::Habits;
pub(crate) use rounds::Rounds;
use route::shortest_path;
use splitinv_ir::{Claim, Expr, Property};

use super::condition::Condition;
use super::subnetwork::Subnetwork;
use crate::budget::meter::Meter;
use crate::budget::{Halt, Lease};
use crate::global::{Goal, LassoFlaw, Move, Run, World};
use crate::protocol::NodeId;

/// Conditions are tried on blocks of about this many words.
const BLOCK_WORDS: usize = 1 << 12;

/// A run with a loop that breaks a property, and is fair to the nodes of a subnetwork. It has yet to
/// be replayed on the whole network.
#[derive(Clone, Debug)]
pub(crate) struct Lasso {
    pub tuple: Vec<NodeId>,
    pub initial: World,
    pub moves: Vec<Move>,
    pub loop_start: usize,
}

impl Lasso {
    pub fn replay(&self, goal: Goal, meter: &mut Meter) -> Result<Result<Run, LassoFlaw>, Halt> {
        let Self { tuple, initial, moves, loop_start } = self;
        Run::replay_lasso(goal, tuple.clone(), initial.clone(), moves, *loop_start, meter)
    }
}

/// The graph of a subnetwork, as far as it has been built.
pub(crate) struct Cycles(StateGraph);

impl Cycles {
    pub fn new(subnetwork: Subnetwork) -> Result<Self, Halt> {
        StateGraph::new(subnetwork).map(Self)
    }

    pub fn states(&self) -> u64 {
        self.0.len() as u64
    }

    /// Builds the rest of the graph. After the end of a turn it can go on.
    pub fn grow(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        self.0.grow(meter)
    }

    /// The fair parts of the graph so far. A lasso in them is real, but only a whole graph has all.
    pub fn fair_parts(&mut self, meter: &mut Meter) -> Result<FairParts<'_>, Halt> {
        let (graph, mut finder) = (&mut self.0, PartFinder::default());
        let (size, states) = (graph.len(), graph.expanded());
        let _lease = meter.budget().lease(PartFinder::BYTES_PER_STATE * size as u64)?;
        let parts = finder.fair_parts(graph, size, states.collect(), meter)?;
        Ok(FairParts { graph, finder, parts, _lease })
    }
}

pub(crate) struct FairParts<'a> {
    graph: &'a mut StateGraph,
    finder: PartFinder,
    parts: StateLists,
    _lease: Lease,
}

impl FairParts<'_> {
    /// A lasso for the first tuple that has one.
    pub fn lasso(
        &mut self,
        property: &'static Property,
        meter: &mut Meter,
    ) -> Result<Option<Lasso>, Halt> {
        // The tuples are listed apart from the search, which needs the graph to itself.
        let (mut tuples, mut lease) = (indexmap::IndexSet::new(), meter.budget().lease(0)?);
        let listed = self.graph.subnetwork.tuples(property, &mut |tuple| {
            tuples.insert(tuple.to_vec());
            let room = lease.resize(96 * tuples.len() as u64).and_then(|()| meter.step(4));
            room.map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        listed.break_value().map_or(Ok(()), Err)?;
        tuples.iter().find_map(|it| self.lasso_for(property, it, meter).transpose()).transpose()
    }

    pub fn lasso_for(
        &mut self,
        property: &'static Property,
        tuple: &[NodeId],
        meter: &mut Meter,
    ) -> Result<Option<Lasso>, Halt> {
        let Self { graph, finder, parts, .. } = self;
        let is_unmet = |truth| truth != Some(true);
        let mut tried = Trial { property, tuple, meter };
        let unmet = tried.select(graph, &property.expr, parts.all().iter().copied(), is_unmet)?;
        let endless = if property.claim == Claim::EventuallyAlways {
            parts.clone()
        } else {
            let (size, states) = (graph.len(), unmet.ones().map(|it| it as u32).collect());
            finder.fair_parts(*graph, size, states, tried.meter)?
        };
        let mut entries = FixedBitSet::with_capacity(graph.len());
        entries.extend(endless.all().iter().map(|&it| it as usize).filter(|&it| unmet[it]));
        if entries.is_clear() {
            return Ok(None);
        }

        let unmet = tried.select(graph, &property.expr, graph.expanded(), is_unmet)?;
        let triggers = match (&property.trigger, property.claim) {
            (Some(trigger), _) => {
                tried.select(graph, trigger, graph.expanded(), |truth| truth != Some(false))?
            }
            (None, Claim::EventuallyAlways) => unmet.clone(),
            (None, _) => FixedBitSet::new(),
        };
        let wait = Waits { unmet, triggers, from_the_start: property.trigger.is_none() };
        let Some(stem) = wait.stem(graph, |state| entries[state as usize], meter)? else {
            return Ok(None);
        };
        let mut route = Route::through(graph, stem, &endless, meter)?;
        // Standing still a little further on makes a shorter story than a long loop.
        let rests = |state| entries[state as usize] && graph.may_rest(state);
        if let Some(stem) = wait.stem(graph, rests, meter)? {
            let still = Route::through(graph, stem, &endless, meter)?;
            route = std::cmp::min_by_key(route, still, |it| it.actions.len());
        }
        Ok(Some(Lasso {
            tuple: tuple.to_vec(),
            initial: graph.subnetwork.world(graph.words(route.initial)),
            moves: route.actions.iter().map(|&action| graph.make(action)).collect(),
            loop_start: route.loop_start,
        }))
    }
}

/// Tries the expressions of a property for one tuple.
struct Trial<'a> {
    property: &'static Property,
    tuple: &'a [NodeId],
    meter: &'a mut Meter,
}

impl Trial<'_> {
    /// Those of the states in which the expression's truth, or `None` for a fault, is `sought`.
    fn select(
        &mut self,
        graph: &StateGraph,
        expr: &'static Expr,
        mut states: impl Iterator<Item = u32>,
        sought: impl Fn(Option<bool>) -> bool,
    ) -> Result<FixedBitSet, Halt> {
        let subnetwork = &graph.subnetwork;
        let mut condition = Condition::new(subnetwork, self.property, expr, self.tuple)?;
        let (mut selected, mut truths) = (FixedBitSet::with_capacity(graph.len()), Vec::new());
        self.meter.step(20 + graph.len() / 256)?;
        loop {
            let block: Vec<_> =
                states.by_ref().take(1 + BLOCK_WORDS / subnetwork.width()).collect();
            if block.is_empty() {
                return Ok(selected);
            }
            let words: Vec<_> = block.iter().flat_map(|&it| graph.words(it)).copied().collect();
            self.meter.step(words.len())?;
            truths.clear();
            condition.truths(subnetwork, &words, &mut truths)?;
            let found = block.iter().zip(&truths).filter(|it| sought(*it.1));
            selected.extend(found.map(|it| *it.0 as usize));
        }
    }
}

/// The states in which a wait begins and goes on.
struct Waits {
    unmet: FixedBitSet,
    triggers: FixedBitSet,
    from_the_start: bool,
}

impl Waits {
    /// A shortest path that ends in an entry, with a wait under way.
    fn stem(
        &self,
        graph: &StateGraph,
        is_entry: impl Fn(u32) -> bool,
        meter: &mut Meter,
    ) -> Result<Option<Vec<u32>>, Halt> {
        if !graph.expanded().any(&is_entry) {
            return Ok(None);
        }
        let arrive = |state: u32, was_waiting: bool| {
            let at = state as usize;
            (state, self.unmet[at] && (was_waiting || self.triggers[at]))
        };
        let expand = |(state, is_waiting), next: &mut Vec<_>| {
            if graph.expanded().contains(&state) {
                next.extend(graph.successors(state).iter().map(|&to| arrive(to, is_waiting)));
            }
            Ok(is_waiting && is_entry(state))
        };
        let starts = graph.initial().map(|state| arrive(state, self.from_the_start));
        let path = shortest_path(starts, expand, meter)?;
        Ok(path.map(|path| path.into_iter().map(|place| place.0).collect()))
    }
}

/// A lasso in the graph.
struct Route {
    initial: u32,
    actions: Vec<super::stepper::ActionId>,
    loop_start: usize,
}

impl Route {
    /// Follows a stem, and then goes round the part in which it ends.
    fn through(
        graph: &mut StateGraph,
        stem: Vec<u32>,
        parts: &StateLists,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (mut actions, entry) = (graph.actions_along(&stem)?, stem[stem.len() - 1]);
        let part = parts.iter().find(|part| part.contains(&entry)).expect("an entry is in a part");
        let part = part.iter().map(|&state| state as usize).collect();
        actions.extend(graph.fair_loop(entry, &part, meter)?);
        Ok(Self { initial: stem[0], actions, loop_start: stem.len() - 1 })
    }
}
