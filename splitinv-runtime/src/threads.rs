//! The threads that one run may use.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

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
        Self { count, pool: OnceLock::new() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Starts the pool, unless the system refuses threads.
    pub fn start(&self) -> Option<&ThreadPool> {
        self.pool
            .get_or_init(|| ThreadPoolBuilder::new().num_threads(self.count).build().ok())
            .as_ref()
    }

    /// Runs `job` on each worker: side by side if the work is `large`, and otherwise in turn.
    pub fn each<W: Send, E: Send>(
        &self,
        workers: &mut [W],
        large: bool,
        job: impl Fn(&mut W) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        match (large && workers.len() > 1).then(|| self.start()).flatten() {
            Some(pool) => pool.install(|| workers.par_iter_mut().try_for_each(&job)),
            None => workers.iter_mut().try_for_each(job),
        }
    }
}
