//! The time and memory that an engine may spend, and how it reports progress.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Why an engine stopped before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time budget is spent.
    #[error("the time budget of {} s is spent; raise --timeout", .0.as_secs_f64())]
    Timeout(Duration),
    /// The work needs more than this many bytes.
    #[error("the memory budget of {} is spent; raise --max-memory", Bytes(*.0))]
    Memory(u64),
    /// The caller asked to stop.
    #[error("the run was interrupted")]
    Interrupted,
    /// The work is more than this method takes on.
    #[error("{0}")]
    TooLarge(&'static str),
}

impl Stop {
    /// An attempt used up the turn that `check` gave it.
    pub(crate) const TURN_OVER: Self = Self::TooLarge("the method used up its turn");

    /// Whether no other method can go on either.
    pub(crate) fn is_final(self) -> bool {
        matches!(self, Self::Timeout(_) | Self::Interrupted)
    }
}

struct Bytes(u64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match [(30, "G"), (20, "M"), (10, "K")].into_iter().find(|(shift, _)| self.0 >> shift > 0) {
            Some((shift, unit)) => {
                let tenths = (self.0 as f64 / (1u64 << shift) as f64 * 10.0).round();
                write!(f, "{}{unit}", tenths / 10.0)
            }
            None => write!(f, "{} bytes", self.0),
        }
    }
}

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
    memory: u64,
    used: Arc<AtomicU64>,
}

impl Budget {
    pub fn start(limits: &Limits) -> Self {
        Self {
            limits: limits.clone(),
            started: Instant::now(),
            memory: limits.max_memory.unwrap_or_else(default_memory),
            used: Arc::default(),
        }
    }

    pub fn restart_clock(&mut self) {
        self.started = Instant::now();
    }

    pub fn has_memory_limit(&self) -> bool {
        self.limits.max_memory.is_some()
    }

    pub fn has_timeout(&self) -> bool {
        self.limits.timeout.is_some()
    }

    /// Stops the caller if time is up. It reads the clock, so call it about every millisecond.
    pub fn check(&self) -> Result<(), Stop> {
        if self.limits.interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            return Err(Stop::Interrupted);
        }
        match self.limits.timeout {
            Some(timeout) if self.started.elapsed() >= timeout => Err(Stop::Timeout(timeout)),
            _ => Ok(()),
        }
    }

    /// [`Self::check`], and a word to the observer.
    pub fn report(&self, activity: &'static str, states: u64) -> Result<(), Stop> {
        if let Some(observer) = &self.limits.observer {
            observer(Progress { activity, states });
        }
        self.check()
    }

    /// Claims memory, before it is allocated, until the lease is dropped.
    pub fn lease(&self, bytes: u64) -> Result<Lease, Stop> {
        let mut lease = Lease { bytes: 0, limit: self.memory, used: Arc::clone(&self.used) };
        lease.resize(bytes)?;
        Ok(lease)
    }
}

/// A share of the memory budget.
#[derive(Debug)]
pub(crate) struct Lease {
    bytes: u64,
    limit: u64,
    used: Arc<AtomicU64>,
}

impl Lease {
    /// Changes the claim to `bytes`, or leaves it as it was if the budget lacks them.
    pub fn resize(&mut self, bytes: u64) -> Result<(), Stop> {
        let resized = |used: u64| {
            let total = (used - self.bytes).checked_add(bytes)?;
            (total <= self.limit || bytes <= self.bytes).then_some(total)
        };
        self.used.fetch_update(Relaxed, Relaxed, resized).map_err(|_| Stop::Memory(self.limit))?;
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.used.fetch_sub(self.bytes, Relaxed);
    }
}

/// Half of what the machine or container has, which leaves room for the rest of the system.
fn default_memory() -> u64 {
    static MEMORY: std::sync::LazyLock<u64> = std::sync::LazyLock::new(|| {
        let mut system = sysinfo::System::new();
        system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
        let container = system.cgroup_limits().map(|limits| limits.total_memory);
        let known = [Some(system.total_memory()), container].into_iter().flatten();
        known.filter(|&bytes| bytes > 0).min().map_or(2 << 30, |bytes| bytes / 2)
    });
    *MEMORY
}
