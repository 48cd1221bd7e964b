//! The time and memory that an engine may spend, and how it reports progress.

mod halt;
pub(crate) mod intern;
pub(crate) mod machine;
mod memory;
pub(crate) mod meter;
pub(crate) mod threads;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub(crate) use halt::{Bug, Halt, Limit};
use memory::Account;
pub(crate) use memory::Lease;

/// How far a long piece of work has come. It displays as one line.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    activity: &'static str,
    states: u64,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} states", self.activity, self.states)
    }
}

pub(crate) type Observer = Arc<dyn Fn(Progress) + Send + Sync>;

/// The caller's limits, before the clock starts.
#[derive(Clone, Default)]
pub(crate) struct Limits {
    pub timeout: Option<Duration>,
    pub max_memory: Option<u64>,
    pub interrupt: Option<Arc<AtomicBool>>,
    pub observer: Option<Observer>,
}

/// The limits of one run. Clones share its memory.
#[derive(Clone)]
pub(crate) struct Budget {
    limits: Limits,
    started: Instant,
    memory: Arc<Account>,
    work: Arc<AtomicU64>,
}

impl Budget {
    pub fn start(limits: &Limits) -> Self {
        Self {
            limits: limits.clone(),
            started: Instant::now(),
            memory: Arc::new(Account::new(limits.max_memory)),
            work: Arc::default(),
        }
    }

    pub fn restart_clock(&mut self) {
        self.started = Instant::now();
    }

    pub fn has_memory_limit(&self) -> bool {
        self.limits.max_memory.is_some()
    }

    /// The bytes that the run may hold, which a `ulimit` may make fewer than were asked for.
    #[cfg(feature = "cli")]
    pub fn memory_limit(&self) -> u64 {
        self.memory.limit
    }

    /// The bytes that the run holds now.
    pub fn used(&self) -> u64 {
        self.memory.used()
    }

    /// The bytes that are not leased.
    pub fn room(&self) -> u64 {
        self.memory.room()
    }

    /// The steps of work done so far, by which the scheduler shares out turns.
    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    /// Counts work that no [`Meter`](meter::Meter) has counted.
    pub fn add_work(&self, steps: u64) {
        self.work.fetch_add(steps, Relaxed);
    }

    pub fn has_timeout(&self) -> bool {
        self.limits.timeout.is_some()
    }

    /// Stops the caller if time is up. It reads the clock, so call it about every millisecond.
    pub fn check(&self) -> Result<(), Halt> {
        if self.limits.interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            return Err(Halt::Interrupted);
        }
        match self.limits.timeout {
            Some(timeout) if self.started.elapsed() >= timeout => Err(Halt::Timeout(timeout)),
            _ => Ok(()),
        }
    }

    /// [`Self::check`], and a word to the observer.
    pub fn report(&self, activity: &'static str, states: u64) -> Result<(), Halt> {
        if let Some(observer) = &self.limits.observer {
            observer(Progress { activity, states });
        }
        self.check()
    }

    /// Claims memory, before it is allocated, until the lease is dropped.
    pub fn lease(&self, bytes: u64) -> Result<Lease, Halt> {
        let mut lease = Lease::empty(&self.memory);
        lease.resize(bytes)?;
        Ok(lease)
    }
}
