//! Breadth-first search, a batch at a time: threads first find successors, and then file them.
//!
//! It can stop between any two batches, and go on later from there.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use splitinv_ir::{KindId, RuleId};

use super::initial::InitialStates;
use super::memo::Block;
use super::store::{SHARDS, Shard, Width, with_width};
use super::subnetwork::Subnetwork;
use super::symmetry::Symmetry;
use super::worker::Worker;
use crate::budget::meter::Turn;
use crate::budget::threads::Threads;
use crate::budget::{Halt, Lease};
use crate::global::{Goal, Run};

/// A thread stops taking states for a batch once it has this many words of successors.
const BATCH_WORDS: usize = 1 << 19;
/// A thread takes about as many states at once as have this many words of successors.
const BLOCK_WORDS: usize = 1 << 12;
const MOST_BLOCK_STATES: usize = 256;
/// Below this much work, a batch stays on one thread.
const WORK_FOR_THREADS: u64 = 1 << 14;
/// How many look-ups, or words filed, make one step of a [`Turn`].
const LOOK_UPS_PER_STEP: u64 = 4;

/// Which states a search may take as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reduction {
    None,
    /// Those that differ by a permutation of interchangeable nodes, if the whole network moves.
    Symmetry,
}

#[derive(Debug)]
pub(crate) enum Found {
    /// A shortest run to a goal, which is then no longer open.
    Run(Run),
    /// Every reachable state has been visited, so no open goal can be met.
    Everything,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Headway {
    pub states: u64,
    /// How many of those have yet to be visited.
    pub frontier: u64,
    /// The sizes of the newest level that is known in full, and of the one before.
    pub level: u64,
    pub last_level: u64,
    /// The product of the types.
    pub most_states: f64,
    /// In the units of a [`Turn`].
    pub work: u64,
}

pub(crate) struct Search {
    pub(super) subnetwork: Subnetwork,
    pub(super) symmetry: Option<Symmetry>,
    pub(super) workers: Vec<Worker>,
    shards: Vec<Shard>,
    /// The initial states that have yet to be filed.
    initial: Option<InitialStates>,
    /// Every state, in the order found.
    pub(super) states: Vec<u32>,
    /// Where each level begins, and where the one being visited ends.
    pub(super) levels: Vec<usize>,
    visited: usize,
    open: Vec<Goal>,
    /// Goals met and not yet reported, each with a state's position.
    hits: Vec<(Goal, usize)>,
    work: u64,
    /// The look-ups that it takes to visit one state.
    visit_cost: u64,
    /// A batch that is cut short loses states, so the search cannot go on from it.
    ended: Option<Halt>,
    lease: Lease,
}

impl Search {
    pub fn new(subnetwork: Subnetwork, reduction: Reduction) -> Result<Self, Halt> {
        let budget = subnetwork.budget();
        let symmetry = match reduction {
            Reduction::Symmetry if subnetwork.is_whole() => Symmetry::of(&subnetwork)?,
            _ => None,
        };
        let classes = symmetry.as_ref().map_or(&[][..], Symmetry::classes);
        Ok(Self {
            workers: vec![Worker::new(&subnetwork)],
            shards: (0..SHARDS).map(|index| Shard::new(index, budget)).collect::<Result<_, _>>()?,
            initial: Some(InitialStates::up_to(&subnetwork, classes)),
            states: Vec::new(),
            levels: vec![0],
            visited: 0,
            open: subnetwork.goals.clone(),
            hits: Vec::new(),
            work: 0,
            visit_cost: subnetwork.cost() + subnetwork.cost_of_loops() + subnetwork.width() as u64,
            ended: None,
            lease: budget.lease(0)?,
            symmetry,
            subnetwork,
        })
    }

    /// Searches until it meets a goal or runs out of states. After [`Halt::TurnOver`] it can go on.
    pub fn advance(&mut self, turn: Turn, threads: &Threads) -> Result<Found, Halt> {
        let limit = self.work.saturating_add(turn.0);
        loop {
            while let Some((goal, state)) = self.hits.pop() {
                if self.open.contains(&goal) {
                    // Should the trace fail, the goal must never pass for one that cannot be met.
                    let run = self.run_to(goal, state).inspect_err(|&it| self.ended = Some(it))?;
                    self.forget(goal);
                    return Ok(Found::Run(run));
                }
            }
            self.ended.map_or(Ok(()), Err)?;
            if self.initial.is_none() && self.visited == self.len() {
                return Ok(Found::Everything);
            }
            if self.work > limit {
                return Err(Halt::TurnOver);
            }
            let (turn, before) = (Turn(limit - self.work), self.work);
            self.ended =
                with_width!(self.subnetwork.width(), |it| self.batch(it, turn, threads)).err();
            self.subnetwork.budget().add_work(self.work - before);
            self.hits.extend(self.workers.iter_mut().flat_map(|worker| worker.hits.drain(..)));
            self.hits.sort_unstable_by(|a, b| b.cmp(a));
        }
    }

    /// Stops looking for a goal.
    pub fn forget(&mut self, goal: Goal) {
        self.open.retain(|&open| open != goal);
    }

    /// The goals that it looks for and has not met.
    pub fn open_goals(&self) -> &[Goal] {
        &self.open
    }

    /// Whether a state stands for several.
    pub fn is_reduced(&self) -> bool {
        self.symmetry.is_some()
    }

    pub fn headway(&self) -> Headway {
        let mut sizes = self.levels.windows(2).rev().map(|level| (level[1] - level[0]) as u64);
        Headway {
            states: self.len() as u64,
            frontier: (self.len() - self.visited) as u64,
            level: sizes.next().unwrap_or(0),
            last_level: sizes.next().unwrap_or(0),
            most_states: self.subnetwork.packing.most_states,
            work: self.work,
        }
    }

    /// How many of the states visited have no enabled rule, and some node that is not `terminal`.
    pub fn deadlocks(&self) -> u64 {
        self.workers.iter().map(|worker| worker.deadlocks).sum()
    }

    /// The rules that were enabled in no state visited, of the kinds that have a node.
    pub fn dead_rules(&self) -> Vec<(KindId, RuleId)> {
        let kinds = (0..).map(KindId).zip(self.subnetwork.wiring.spec.kinds);
        let was_enabled = |&(kind, rule): &(KindId, RuleId)| {
            self.workers.iter().any(|it| it.stepper.firing.enabled[kind.index()][rule.index()])
        };
        kinds
            .filter(|&(kind, _)| self.subnetwork.movers.iter().any(|mover| mover.kind == kind))
            .flat_map(|(kind, it)| (0..it.rules.len() as u16).map(move |rule| (kind, RuleId(rule))))
            .filter(|rule| !was_enabled(rule))
            .collect()
    }

    fn len(&self) -> usize {
        self.states.len() / self.subnetwork.width()
    }

    fn batch<const W: usize>(
        &mut self,
        width: Width<W>,
        turn: Turn,
        threads: &Threads,
    ) -> Result<(), Halt> {
        match self.initial.take() {
            Some(initial) => self.start(width, initial)?,
            None => self.expand(width, turn, threads)?,
        }
        self.file(width, threads)
    }

    /// Posts a batch of the initial states.
    fn start<const W: usize>(
        &mut self,
        width: Width<W>,
        mut initial: InitialStates,
    ) -> Result<(), Halt> {
        let (worker, mut state) = (&mut self.workers[0], Vec::new());
        let most_words = batch_words(&self.subnetwork, 1);
        for _ in 0..most_words.div_ceil(width.get()).min(1 << 12) {
            state.clone_from(&initial.state);
            if let Some(symmetry) = &self.symmetry {
                worker.canoniser.canonise(symmetry, &mut state, self.subnetwork.budget())?;
            }
            worker.outbox.post(width, &state);
            self.work += 1;
            if !initial.advance(&self.subnetwork)? {
                return Ok(());
            }
        }
        self.initial = Some(initial);
        Ok(())
    }

    /// Visits a batch of the states of one level.
    fn expand<const W: usize>(
        &mut self,
        width: Width<W>,
        turn: Turn,
        threads: &Threads,
    ) -> Result<(), Halt> {
        if self.levels.last() == Some(&self.visited) {
            self.levels.push(self.len());
        }
        let (subnetwork, symmetry) = (&self.subnetwork, self.symmetry.as_ref());
        let (first, level_end) = (self.visited, self.levels[self.levels.len() - 1]);
        // The average so far takes in the successors, and what it cost to canonise them.
        let cost = self.visit_cost.max(LOOK_UPS_PER_STEP * self.work / self.len() as u64);
        let most = turn.0.min(1 << 22) * LOOK_UPS_PER_STEP / cost;
        let end = level_end.min(first + 1 + most as usize);
        let is_large = (end - first) as u64 * cost >= WORK_FOR_THREADS;
        while is_large && self.workers.len() < threads.count() {
            self.workers.push(Worker::new(subnetwork));
        }
        let (cursor, is_met) = (AtomicUsize::new(first), AtomicBool::new(false));
        let most_states = ((1 << 16) / self.visit_cost as usize).clamp(1, MOST_BLOCK_STATES);
        let most_words = batch_words(subnetwork, threads.count());
        threads.each(&mut self.workers, is_large, |worker| -> Result<(), Halt> {
            let mut words = 0;
            while words < most_words && !is_met.load(Relaxed) {
                let size = ((BLOCK_WORDS * width.get().min(8)).min(most_words)
                    / worker.words_per_state.max(1))
                .clamp(1, most_states);
                let start = cursor.fetch_add(size, Relaxed);
                if start >= end {
                    break;
                }
                subnetwork.budget().check()?;
                let block = &self.states[start * width.get()..end.min(start + size) * width.get()];
                let states = Block { words: block, width: width.get() };
                words +=
                    worker.visit((subnetwork, symmetry), &self.open, width, (start, states))?;
                if !worker.hits.is_empty() {
                    is_met.store(true, Relaxed);
                }
            }
            Ok(())
        })?;
        self.visited = cursor.into_inner().min(end);
        self.work += (self.visited - first) as u64 * self.visit_cost / LOOK_UPS_PER_STEP;
        Ok(())
    }

    /// Moves the successors that are new from the workers' outboxes to the list of states.
    fn file<const W: usize>(&mut self, width: Width<W>, threads: &Threads) -> Result<(), Halt> {
        let posted: usize = self.workers.iter().map(|worker| worker.outbox.len()).sum();
        let is_large = (posted * width.get()) as u64 >= WORK_FOR_THREADS;
        let mut offsets = [0; SHARDS];
        for Worker { outbox, .. } in &mut self.workers {
            outbox.offsets = offsets;
            offsets
                .iter_mut()
                .zip(&outbox.buckets)
                .for_each(|(at, it)| *at += it.len() / width.get());
        }
        threads.each(&mut self.shards, is_large, |shard| {
            shard.were_new.clear();
            let mut buckets = self.workers.iter().map(|worker| &worker.outbox.buckets);
            buckets.try_for_each(|buckets| shard.insert_all(width, &buckets[shard.index]))
        })?;
        threads.each(&mut self.workers, is_large, |worker| -> Result<(), Halt> {
            worker.outbox.collect(width, &self.shards);
            Ok(())
        })?;
        let fresh: usize = self.workers.iter().map(|worker| worker.outbox.fresh.len()).sum();
        let scratch: usize = self.workers.iter().map(Worker::scratch_bytes).sum();
        // Only what is written counts, as the system maps no page before that.
        let held = 4 * (self.states.len() + fresh) + scratch + 2 * posted + 8 * self.levels.len();
        self.lease.resize(held as u64)?;
        if self.states.capacity() - self.states.len() < fresh {
            self.states.reserve_exact(fresh + self.states.len() / 4);
        }
        for worker in &mut self.workers {
            self.states.extend_from_slice(&worker.outbox.fresh);
            let words = std::mem::take(&mut worker.words_found);
            self.work += (words + std::mem::take(&mut worker.canoniser.work)) / LOOK_UPS_PER_STEP;
        }
        self.work += 50;
        self.subnetwork.budget().report("searching", self.len() as u64)
    }
}

/// How many words of successors each thread may gather, which is fewer where memory is short.
fn batch_words(subnetwork: &Subnetwork, threads: usize) -> usize {
    let share = subnetwork.budget().room() / (64 * threads as u64);
    share.clamp(1 << 10, BATCH_WORDS as u64) as usize
}
