//! Breadth-first search, a batch at a time: threads first find successors, and then file them.
//!
//! States keep no parent. A trace is found backwards, by looking in each level for a predecessor.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use splitinv_ir::{KindId, RuleId};

use super::stepper::Stepper;
use super::store::{SHARDS, Shard, Width};
use super::subnetwork::{InitialStates, Subnetwork};
use super::watch::Watcher;
use crate::budget::Bug;
use crate::budget::meter::Turn;
use crate::budget::threads::Threads;
use crate::budget::{Halt, Lease};
use crate::global::{Goal, Move, Run};
use crate::protocol::NodeId;

/// A thread stops taking states for a batch once it has this many words of successors.
const BATCH_WORDS: usize = 1 << 19;
/// Below this much work, a batch stays on one thread.
const WORK_FOR_THREADS: u64 = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Goes on past the goals.
    Everything,
    /// Stops once it has met every goal, or has had its turn.
    UntilGoals(Turn),
}

#[derive(Debug, Default)]
pub(crate) struct Exploration {
    pub states: u64,
    pub deadlocks: u64,
    /// A shortest run to each goal that was met.
    pub runs: Vec<Run>,
    /// Why some states were not visited, unless it is that every goal was met.
    pub stopped: Option<Halt>,
    /// The rules that were enabled in no state visited, of the kinds that have a node.
    pub dead_rules: Vec<(KindId, RuleId)>,
    pub work: u64,
}

pub(crate) fn breadth_first(subnetwork: &Subnetwork, mode: Mode, threads: &Threads) -> Exploration {
    match subnetwork.width() {
        1 => Search::run(subnetwork, mode, threads, Width::<1>(1)),
        2 => Search::run(subnetwork, mode, threads, Width::<2>(2)),
        width => Search::run(subnetwork, mode, threads, Width::<0>(width)),
    }
}

/// A state that meets a goal.
struct Hit {
    goal: Goal,
    state: Vec<u32>,
    /// The property's tuple, or the node whose step faults.
    nodes: Vec<NodeId>,
}

/// Kept a cache line apart from the next, as each is written all the time.
#[repr(align(128))]
struct Worker {
    stepper: Stepper,
    watcher: Watcher,
    /// Successors, by shard.
    buckets: Vec<Vec<u32>>,
    deadlocks: u64,
    /// The goals that it has yet to meet.
    open: Vec<Goal>,
    hits: Vec<Hit>,
    next: Vec<u32>,
    /// Those of every step from the state in hand, where states are one word.
    differences: Vec<u32>,
}

struct Search<'a, const W: usize> {
    subnetwork: &'a Subnetwork,
    threads: &'a Threads,
    width: Width<W>,
    workers: Vec<Worker>,
    shards: Vec<Shard>,
    /// Every state, in the order found, and where each level begins among them.
    states: Vec<u32>,
    levels: Vec<usize>,
    found: Exploration,
}

impl<'a, const W: usize> Search<'a, W> {
    fn run(
        subnetwork: &'a Subnetwork,
        mode: Mode,
        threads: &'a Threads,
        width: Width<W>,
    ) -> Exploration {
        let (shards, states, levels, found) = Default::default();
        let mut search = Self {
            subnetwork,
            threads,
            width,
            workers: vec![Worker::new(subnetwork)],
            shards,
            states,
            levels,
            found,
        };
        search.found.stopped = search.visit_all(mode).err();
        let Self { workers, states, mut found, .. } = search;
        found.states = (states.len() / width.get()) as u64;
        found.deadlocks = workers.iter().map(|worker| worker.deadlocks).sum();
        for (kind, declared) in (0..).map(KindId).zip(subnetwork.wiring.spec.kinds) {
            let is_dead = |rule: &RuleId| {
                workers.iter().all(|worker| !worker.stepper.enabled[kind.index()][rule.index()])
            };
            let rules = (0..declared.rules.len() as u16).map(RuleId).filter(is_dead);
            found.dead_rules.extend(
                rules
                    .filter(|_| subnetwork.movers.iter().any(|mover| mover.kind == kind))
                    .map(|rule| (kind, rule)),
            );
        }
        found
    }

    fn len(&self) -> usize {
        self.states.len() / self.width.get()
    }

    fn visit_all(&mut self, mode: Mode) -> Result<(), Halt> {
        let budget = self.subnetwork.budget();
        let mut lease = budget.lease(0)?;
        self.shards =
            (0..SHARDS).map(|index| Shard::new(index, budget)).collect::<Result<_, _>>()?;
        let mut initial = Some(InitialStates::first(self.subnetwork));
        while let Some(states) = &mut initial {
            let is_done = (0..BATCH_WORDS.div_ceil(self.width.get()).min(1 << 14)).any(|_| {
                self.workers[0].buckets[self.width.shard(&states.state)]
                    .extend_from_slice(&states.state);
                !states.advance()
            });
            initial = initial.filter(|_| !is_done);
            self.file(&mut lease)?;
            self.check_turn(mode)?;
        }

        let (mut next, mut level_end) = (0, 0);
        while next < self.len() {
            if next == level_end {
                self.levels.push(next);
                level_end = self.len();
            }
            self.check_turn(mode)?;
            next = self.expand(next, level_end, mode)?;
            self.trace_hits()?;
            if mode != Mode::Everything && self.found.runs.len() == self.subnetwork.goals.len() {
                return Ok(());
            }
            self.file(&mut lease)?;
        }
        Ok(())
    }

    /// Finds the successors of a batch of the states from `first` on, and returns where it ended.
    fn expand(&mut self, first: usize, level_end: usize, mode: Mode) -> Result<usize, Halt> {
        let (subnetwork, width, cost) =
            (self.subnetwork, self.width, self.subnetwork.cost() + self.width.get() as u64);
        let most = match mode {
            Mode::Everything => 1 << 24,
            Mode::UntilGoals(turn) => turn.0.min(1 << 24),
        };
        let end = level_end.min(first + 1 + (most / cost) as usize);
        let is_large = (end - first) as u64 * cost >= WORK_FOR_THREADS;
        while is_large && self.workers.len() < self.threads.count() {
            self.workers
                .push(Worker { open: self.workers[0].open.clone(), ..Worker::new(subnetwork) });
        }
        let (cursor, share) =
            (AtomicUsize::new(first), (2048 / (cost as usize * width.get())).max(1));
        self.threads.each(&mut self.workers, is_large, |worker| -> Result<(), Halt> {
            let mut words = 0;
            while words < BATCH_WORDS {
                let start = cursor.fetch_add(share, Relaxed);
                if start >= end {
                    break;
                }
                subnetwork.budget().check()?;
                for state in self.states[start * width.get()..end.min(start + share) * width.get()]
                    .chunks_exact(width.get())
                {
                    words += worker.visit(subnetwork, width, state)?;
                }
            }
            Ok(())
        })?;
        let next = cursor.into_inner().min(end);
        self.found.work += (next - first) as u64 * cost / 2;
        Ok(next)
    }

    /// Moves the successors that are new from the workers' buckets to the list of states.
    fn file(&mut self, lease: &mut Lease) -> Result<(), Halt> {
        let (workers, width) = (&self.workers, self.width);
        let buckets = || workers.iter().flat_map(|worker| &worker.buckets);
        let words: usize = buckets().map(Vec::len).sum();
        let filed =
            self.threads.each(&mut self.shards, words as u64 >= WORK_FOR_THREADS, |shard| {
                workers
                    .iter()
                    .try_for_each(|worker| shard.insert_all(width, &worker.buckets[shard.index]))
            });
        let fresh: usize = self.shards.iter().map(|shard| shard.fresh.len()).sum();
        let scratch = buckets()
            .chain(self.shards.iter().map(|shard| &shard.fresh))
            .map(Vec::capacity)
            .sum::<usize>();
        let memos = workers
            .iter()
            .map(|worker| worker.stepper.memo.bytes() + worker.watcher.bytes())
            .sum::<usize>();
        // Only what is written counts, as the system maps no page before that.
        lease.resize(
            (4 * (self.states.len() + fresh + scratch) + memos + 8 * self.levels.len()) as u64,
        )?;
        if self.states.capacity() - self.states.len() < fresh {
            self.states.reserve_exact(fresh + self.states.len() / 4);
        }
        self.shards.iter_mut().for_each(|shard| self.states.append(&mut shard.fresh));
        self.workers.iter_mut().flat_map(|worker| &mut worker.buckets).for_each(Vec::clear);
        filed?;

        self.found.work += 100 + words as u64 / 4;
        self.subnetwork.budget().report("searching", self.len() as u64)
    }

    fn check_turn(&self, mode: Mode) -> Result<(), Halt> {
        match mode {
            Mode::UntilGoals(turn) if self.found.work > turn.0 => Err(Halt::TurnOver),
            _ => Ok(()),
        }
    }

    fn trace_hits(&mut self) -> Result<(), Halt> {
        let hits: Vec<_> =
            self.workers.iter_mut().flat_map(|worker| worker.hits.drain(..)).collect();
        for hit in hits {
            if self.found.runs.iter().all(|run| run.goal != hit.goal) {
                self.workers
                    .iter_mut()
                    .for_each(|worker| worker.open.retain(|&goal| goal != hit.goal));
                let run = self.trace(hit)?;
                self.found.runs.push(run);
            }
        }
        Ok(())
    }

    /// A run to a state of the level being expanded.
    fn trace(&mut self, Hit { goal, mut state, nodes }: Hit) -> Result<Run, Halt> {
        let (subnetwork, width, mut moves) = (self.subnetwork, self.width.get(), Vec::new());
        if goal == Goal::Fault {
            let mover = subnetwork
                .movers
                .iter()
                .find(|mover| mover.node == nodes[0])
                .ok_or(Bug::RunDoesNotReplay)?;
            moves.push(mover.explain(subnetwork, &state, None).ok_or(Bug::RunDoesNotReplay)?);
        }
        let mut movers_at = vec![Vec::new(); width];
        for (at, mover) in subnetwork.movers.iter().enumerate() {
            mover.window.words.iter().for_each(|word| movers_at[word.0].push(at));
        }
        for level in self.levels.windows(2).rev() {
            let mut earlier = self.states[level[0] * width..level[1] * width].chunks_exact(width);
            let stepper = &mut self.workers[0].stepper;
            let mut try_from = |before| {
                step_between(subnetwork, &movers_at, stepper, before, &state)
                    .map(|made| made.map(|made| (before, made)))
                    .transpose()
            };
            let (before, made) = earlier.find_map(&mut try_from).ok_or(Bug::RunDoesNotReplay)??;
            moves.push(made);
            state.copy_from_slice(before);
        }
        moves.reverse();
        Run::replay(goal, nodes, subnetwork.world(&state), &moves)
            .ok_or(Bug::RunDoesNotReplay.into())
    }
}

/// The move from one state to another, if there is one. `movers_at` lists who sees each word.
fn step_between(
    subnetwork: &Subnetwork,
    movers_at: &[Vec<usize>],
    stepper: &mut Stepper,
    before: &[u32],
    after: &[u32],
) -> Result<Option<Move>, Halt> {
    let differing = || before.iter().zip(after).map(|(a, b)| a ^ b);
    let (Some(first), bits) =
        (differing().position(|bits| bits != 0), differing().map(u32::count_ones).sum::<u32>())
    else {
        return Ok(None);
    };
    for mover in movers_at[first].iter().map(|&at| &subnetwork.movers[at]) {
        let seen =
            || mover.window.words.iter().map(|&(word, mask)| (before[word] ^ after[word]) & mask);
        if seen().map(u32::count_ones).sum::<u32>() == bits {
            let steps = stepper.steps(subnetwork, mover, before)?;
            if let Some(difference) = (0..steps.len())
                .map(|step| steps.difference(step))
                .find(|it| it.iter().copied().eq(seen()))
            {
                return Ok(mover.explain(subnetwork, before, Some(difference)));
            }
        }
    }
    Ok(None)
}

impl Worker {
    fn new(subnetwork: &Subnetwork) -> Self {
        Self {
            stepper: Stepper::new(subnetwork),
            watcher: Watcher::new(subnetwork),
            buckets: vec![Vec::new(); SHARDS],
            deadlocks: 0,
            open: subnetwork.goals.clone(),
            hits: Vec::new(),
            // Both have a cache line of their own.
            next: vec![0; subnetwork.width() + 32],
            differences: Vec::with_capacity(256),
        }
    }

    #[cold]
    fn meet(&mut self, goal: Goal, state: &[u32], nodes: Vec<NodeId>) {
        if self.open.contains(&goal) {
            self.open.retain(|&open| open != goal);
            self.hits.push(Hit { goal, state: state.to_vec(), nodes });
        }
    }

    /// Tries the goals on a state and buckets its successors. Returns how many words those are.
    #[inline(always)]
    fn visit<const W: usize>(
        &mut self,
        subnetwork: &Subnetwork,
        width: Width<W>,
        state: &[u32],
    ) -> Result<usize, Halt> {
        let (mut successors, mut is_live, mut faulting) = (0, false, None);
        for mover in &subnetwork.movers {
            let steps = self.stepper.steps(subnetwork, mover, state)?;
            is_live |= steps.is_live();
            faulting = faulting.or(steps.faults().then_some(mover.node));
            successors += steps.len();
            if W == 1 {
                steps.append_differences(&mut self.differences);
                continue;
            }
            for step in 0..steps.len() {
                let next = &mut self.next[..width.get()];
                next.copy_from_slice(state);
                mover.window.apply(steps.difference(step), next);
                self.buckets[width.shard(next)].extend_from_slice(next);
            }
            // The successors of one very wide state can outgrow the budget by themselves.
            if W == 0 && successors * width.get() > 4 * BATCH_WORDS {
                drop(subnetwork.budget().lease(12 * (successors * width.get()) as u64)?);
                subnetwork.budget().check()?;
            }
        }
        for next in self.differences.drain(..).map(|bits| state[0] ^ bits) {
            self.buckets[width.shard(&[next])].push(next);
        }
        if let Some(node) = faulting
            && self.open.contains(&Goal::Fault)
        {
            self.meet(Goal::Fault, state, vec![node]);
        }
        if !is_live {
            self.deadlocks += 1;
            self.meet(Goal::Deadlock, state, Vec::new());
        }
        for watch in &subnetwork.watches {
            if self.open.contains(&watch.goal)
                && let Some(tuple) =
                    self.watcher.hit(subnetwork, watch, state, &mut self.stepper)?
            {
                self.meet(watch.goal, state, tuple);
            }
        }
        Ok(successors * width.get())
    }
}
