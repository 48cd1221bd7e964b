//! The threads that one run may use.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// A pool that starts on first use, so that small work starts no thread.
#[derive(Debug)]
pub(crate) struct Threads {
    count: usize,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Threads {
    /// At most `most` threads, and no more than the machine has cores, though two are always allowed.
    pub fn new(most: Option<NonZeroUsize>) -> Self {
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores = || {
            *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get))
        };
        let count = match most.map(NonZeroUsize::get) {
            Some(most @ (1 | 2)) => most,
            Some(most) => most.min(cores().max(2)),
            None => cores(),
        };
        Self { count: count.min(super::machine::most_threads()), pool: OnceLock::new() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Starts the pool, unless the system refuses threads.
    fn pool(&self) -> Option<&ThreadPool> {
        let count = self.count;
        self.pool
            .get_or_init(|| {
                ThreadPoolBuilder::new()
                    .num_threads(count)
                    .start_handler(move |thread| pin(thread, count))
                    .build()
                    .ok()
            })
            .as_ref()
    }

    /// Whether work can run side by side.
    pub fn start(&self) -> bool {
        self.count > 1 && self.pool().is_some()
    }

    /// Runs `work` inside the pool, which keeps the threads awake from one [`Self::each`] to the next.
    pub fn inside(&self, work: Work<'_>) {
        match self.pool() {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Runs `job` on each worker: side by side if the work is `large`, and otherwise in turn.
    pub fn each<W: Send, E: Send>(
        &self,
        workers: &mut [W],
        large: bool,
        job: impl Fn(&mut W) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        if !(large && workers.len() > 1 && self.start()) {
            return workers.iter_mut().try_for_each(job);
        }
        let mut result = Ok(());
        self.inside(&mut || result = by_halves(workers, &job));
        result
    }
}

/// With its type erased, Rayon's code is compiled once, and not for each caller.
type Work<'a> = &'a mut (dyn FnMut() + Send);

fn side_by_side(first: Work<'_>, second: Work<'_>) {
    rayon_core::join(first, second);
}

fn by_halves<W: Send, E: Send>(
    workers: &mut [W],
    job: &(impl Fn(&mut W) -> Result<(), E> + Sync),
) -> Result<(), E> {
    if let [only] = workers {
        return job(only);
    }
    let (left, right) = workers.split_at_mut(workers.len() / 2);
    let (mut first, mut second) = (Ok(()), Ok(()));
    side_by_side(&mut || first = by_halves(left, job), &mut || second = by_halves(right, job));
    first.and(second)
}

/// Ties each thread to a core of its own, if there is one thread for each core. Linux often wakes
/// two threads on one core, and takes longer than a whole `solve()` to part them.
#[cfg(target_os = "linux")]
fn pin(thread: usize, count: usize) {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

    let Ok(allowed) = sched_getaffinity(None) else { return };
    let cores: Vec<_> = (0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core)).collect();
    if cores.len() == count {
        let mut only = CpuSet::new();
        only.set(cores[thread]);
        // Where the system refuses, the thread just stays free.
        let _ = sched_setaffinity(None, &only);
    }
}

#[cfg(not(target_os = "linux"))]
fn pin(_thread: usize, _count: usize) {}
