//! The least solution of the paper's assume-guarantee equations.
//!
//! θᵢ is never joined with θⱼ. A site's *guarantee* is the set of effects that its steps have on a
//! neighbour, and θᵢ is the *closure* of its initial states under its own steps and the guarantees
//! that it hears. So sites that hear the same have the same θ, and each closure is computed once.
//! A sweep over the sites passes guarantees on until none grows.
//!
//! Take two nodes that share a fork, which each takes when it is free and later puts back.
//!
//! ```text
//! hears             θ, as (me, fork)                   guarantees, as the neighbour sees it
//! nothing           (Idle, free) (Eating, mine)        free → theirs, theirs → free
//! that guarantee    the same, and (Idle, theirs)       the same, so the sweep is over
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | `sweep`, `strangers` | Pass guarantees along arcs, and through `shared` |
//! | `closures`, `plan`, `effect_set` | A site's closure for what it hears, and what that guarantees |
//! | `space`, `shape`, `states`, `hearing` | The states of nodes of one form, their steps, and what others do to them |
//! | `dense`, `growth` | Closing a small shape, and a large one |
//! | `blocks`, `transitions` | The user's abstraction; θ as a graph |

mod blocks;
mod closures;
mod dense;
mod effect_set;
mod growth;
mod hearing;
mod plan;
mod shape;
mod space;
mod states;
mod strangers;
mod sweep;
mod transitions;

use std::sync::{Arc, Mutex};

use closures::SolutionId;
pub(crate) use closures::{ClosureId, Closures};
pub(crate) use shape::Shape;
pub(crate) use space::Space;
pub(crate) use states::StateId;
use strangers::Strangers;
use sweep::{Board, Pass, Sweep, Worker};
pub(crate) use transitions::{Cause, Interference};

use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::budget::meter::Meter;
use crate::budget::threads::Threads;
use crate::split::local::{Auxiliary, Layout};
use crate::split::sites::{SiteId, Sites};

/// Below this many sites, waking a second thread costs more than it saves.
const SITES_FOR_THREADS: usize = 1 << 15;

/// With more runs of sites than threads, a thread that starts late leaves the others no idle time.
const RUNS_PER_THREAD: usize = 8;

/// Which local state spaces to solve over.
#[derive(Clone, Debug, Default)]
pub(crate) struct Precision {
    pub auxiliary: Auxiliary,
    /// Where counts saturate, in bundles that have no bound.
    pub cap: u32,
    /// Whether θ is a set of states of the protocol's `abstraction`.
    pub user_abstraction: bool,
    /// Whether a node with few neighbours keeps each in a bundle of its own, even if they are alike.
    /// Fairness is owed link by link, and a chain of waiting nodes has a direction.
    pub keeps_neighbours_apart: bool,
}

pub(crate) struct Fixpoint {
    pub sites: Arc<Sites>,
    pub closures: Closures,
    board: Board,
    workers: Vec<Worker>,
    strangers: Option<Strangers>,
    threads: Arc<Threads>,
}

impl Fixpoint {
    /// Sets up all the memory that does not depend on the states met.
    pub fn new(
        sites: Arc<Sites>,
        precision: Precision,
        threads: &Arc<Threads>,
        mut meter: Meter,
    ) -> Result<Self, Halt> {
        meter.claim(17 * sites.len() as u64 + 4 * sites.sources.len() as u64)?;
        let layout = Layout::new(&sites, precision.auxiliary, precision.cap);
        // An abstract network has arcs for its strangers.
        let has_strangers = !layout.shared.is_empty() && !sites.is_abstract();
        let closures = Closures::new(
            &sites,
            Space::new(layout, precision.user_abstraction, precision.keeps_neighbours_apart, meter),
            has_strangers,
        )?;
        let parts = if sites.len() >= SITES_FOR_THREADS && threads.start() {
            RUNS_PER_THREAD * threads.count()
        } else {
            1
        };
        Ok(Self {
            board: Board::new(&sites, has_strangers),
            workers: Worker::divide(&sites, parts),
            strangers: has_strangers.then(|| Strangers::new(&sites, &closures)),
            threads: Arc::clone(threads),
            sites,
            closures,
        })
    }

    /// Computes θ from scratch.
    pub fn solve(&mut self) -> Result<(), Halt> {
        if self.workers.len() == 1 {
            return self.sweep();
        }
        let mut result = Ok(());
        Arc::clone(&self.threads).inside(&mut || result = self.sweep());
        result
    }

    fn sweep(&mut self) -> Result<(), Halt> {
        self.closures.clear();
        self.workers.iter_mut().for_each(Worker::clear);
        self.pass(Pass::Opening)?;
        self.hear_strangers(false)?;
        self.pass(Pass::Everyone)?;
        loop {
            Worker::deliver(&mut self.workers);
            if self.workers.iter().all(|worker| worker.waiting() == 0) {
                self.hear_strangers(true)?;
                if self.workers.iter().all(|worker| worker.waiting() == 0) {
                    return Ok(());
                }
            }
            self.pass(Pass::Woken)?;
        }
    }

    fn pass(&mut self, pass: Pass) -> Result<(), Halt> {
        let large = pass != Pass::Woken
            || self.workers.iter().map(Worker::waiting).sum::<usize>() >= SITES_FOR_THREADS;
        let sweep = Sweep {
            sites: &self.sites,
            board: &self.board,
            closures: Mutex::new(&mut self.closures),
        };
        self.threads.each(&mut self.workers, large, |worker| worker.run(&sweep, pass))
    }

    fn hear_strangers(&mut self, wake: bool) -> Result<(), Halt> {
        let Some(strangers) = &mut self.strangers else { return Ok(()) };
        let workers = &mut self.workers;
        strangers.update(&self.sites, &self.board, &mut self.closures, |site| {
            if wake {
                Worker::wake(workers, site);
            }
        })
    }

    pub fn space(&self) -> &Space {
        &self.closures.space
    }

    pub fn layout(&self) -> &Layout {
        &self.closures.space.layout
    }

    #[inline]
    fn solution(&self, site: SiteId) -> SolutionId {
        Worker::solution(&self.workers, site)
    }

    /// Which closure is the site's θ.
    #[inline]
    pub fn theta(&self, site: SiteId) -> ClosureId {
        self.closures.closure_of(self.solution(site))
    }

    /// The bundles in which the site's states keep the neighbours of an in-arc.
    pub fn bundles(&self, site: SiteId, in_arc: usize) -> std::ops::Range<usize> {
        self.closures.bundles(self.solution(site), in_arc)
    }

    /// Each different θ, with the first site that has it.
    pub fn thetas(&self) -> Vec<(ClosureId, SiteId)> {
        let mut seen = vec![false; self.closures.len()];
        let all = self
            .workers
            .iter()
            .flat_map(Worker::solutions)
            .map(|&solution| self.closures.closure_of(solution));
        all.zip(self.sites.ids())
            .filter(|(theta, _)| !std::mem::replace(&mut seen[theta.index()], true))
            .collect()
    }

    /// The sum over all nodes of the size of θᵢ, unless it is past 64 bits.
    pub fn local_states(&self) -> Option<u64> {
        let solutions = self.workers.iter().flat_map(Worker::solutions);
        solutions.zip(self.sites.ids()).try_fold(0u64, |sum, (&solution, site)| {
            let size = self.closures.get(self.closures.closure_of(solution)).size?;
            sum.checked_add(size.checked_mul(self.sites.population(site).into())?)
        })
    }
}
