//! The account of a run's memory. An engine takes a lease before it allocates.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Halt, machine};

/// What all the runs of this process that have the default budget hold between them.
static HELD_BY_DEFAULT: AtomicU64 = AtomicU64::new(0);

/// What is held back for scratch space too small to be worth a lease, or a quarter of a tiny budget.
const SCRATCH: u64 = 256 << 10;

#[derive(Debug)]
pub(super) struct Account {
    pub limit: u64,
    own: AtomicU64,
    /// What is held by all the runs that share the limit, this one included.
    shared: Option<&'static AtomicU64>,
}

impl Account {
    /// A limit that the caller chose is the run's own. The default one stands for the machine, so
    /// runs that go on side by side, as under `cargo test`, share it.
    pub fn new(chosen: Option<u64>) -> Self {
        Self {
            limit: chosen.map_or_else(machine::default_memory, |it| it.min(machine::most_memory())),
            own: AtomicU64::new(0),
            shared: chosen.is_none().then_some(&HELD_BY_DEFAULT),
        }
    }

    pub fn used(&self) -> u64 {
        self.own.load(Relaxed)
    }

    pub fn room(&self) -> u64 {
        self.leasable().saturating_sub(self.shared.unwrap_or(&self.own).load(Relaxed))
    }

    fn leasable(&self) -> u64 {
        self.limit - SCRATCH.min(self.limit / 4)
    }

    fn take(&self, bytes: u64) -> Result<(), Halt> {
        let grown = |held: u64| held.checked_add(bytes).filter(|&held| held <= self.leasable());
        let limited = self.shared.unwrap_or(&self.own);
        limited.fetch_update(Relaxed, Relaxed, grown).map_err(|_| Halt::Memory(self.limit))?;
        if self.shared.is_some() {
            self.own.fetch_add(bytes, Relaxed);
        }
        Ok(())
    }

    fn give_back(&self, bytes: u64) {
        for held in self.shared.into_iter().chain([&self.own]) {
            held.fetch_sub(bytes, Relaxed);
        }
    }
}

/// A share of the memory budget.
#[derive(Debug)]
pub(crate) struct Lease {
    bytes: u64,
    account: Arc<Account>,
}

impl Lease {
    pub(super) fn empty(account: &Arc<Account>) -> Self {
        Self { bytes: 0, account: Arc::clone(account) }
    }

    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Changes the claim to `bytes`, or leaves it as it was if the budget lacks them.
    pub fn resize(&mut self, bytes: u64) -> Result<(), Halt> {
        if bytes > self.bytes {
            self.account.take(bytes - self.bytes)?;
        } else if bytes < self.bytes {
            self.account.give_back(self.bytes - bytes);
        }
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.account.give_back(self.bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_with_the_default_budget_share_it() {
        static HELD: AtomicU64 = AtomicU64::new(0);
        let account = |shared| Arc::new(Account { limit: 100, own: AtomicU64::new(0), shared });
        let (first, second, apart) = (account(Some(&HELD)), account(Some(&HELD)), account(None));
        let mut lease = Lease::empty(&first);
        lease.resize(70).unwrap();
        assert_eq!(Lease::empty(&second).resize(40), Err(Halt::Memory(100)));
        assert_eq!(Lease::empty(&apart).resize(75), Ok(()));
        assert_eq!((first.used(), second.used(), second.room()), (70, 0, 5));
        drop(lease);
        assert_eq!(Lease::empty(&second).resize(75), Ok(()));
        assert!(Account::new(None).shared.is_some() && Account::new(Some(9)).shared.is_none());
    }
}
