//! Holds one attempt to its budget, and to the turn that it was given.

use crate::budget::{Budget, Halt, Lease};

/// An amount of work, in steps of some tens of nanoseconds. Unlike time, it repeats exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Turn(pub u64);

impl Turn {
    pub const UNLIMITED: Self = Self(u64::MAX);

    pub fn times(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

/// Few, as one step of a rule with long loops can take a millisecond.
const STEPS_BETWEEN_CHECKS: u64 = 1 << 8;

pub(crate) struct Meter {
    budget: Budget,
    activity: &'static str,
    turn: Turn,
    steps: u64,
    /// How many of the steps the budget has been told of.
    counted: u64,
    next_check: u64,
    lease: Lease,
    bytes: u64,
    /// What the progress line shows.
    pub states: u64,
}

impl Meter {
    pub fn new(budget: &Budget, activity: &'static str, turn: Turn) -> Self {
        let lease = budget.lease(0).expect("an empty lease always fits");
        Self {
            budget: budget.clone(),
            activity,
            turn,
            steps: 0,
            counted: 0,
            next_check: 0,
            lease,
            bytes: 0,
            states: 0,
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Starts the clock and the turn again. Memory stays claimed.
    pub fn restart(&mut self) {
        self.budget.restart_clock();
        (self.steps, self.counted, self.next_check) = (0, 0, 0);
    }

    /// Begins another turn of the same attempt.
    pub fn next_turn(&mut self, turn: Turn) {
        self.turn = Turn(self.steps.saturating_add(turn.0));
    }

    /// How much memory is claimed.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    #[inline]
    pub fn step(&mut self, steps: usize) -> Result<(), Halt> {
        self.steps += steps as u64;
        if self.steps < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Halt> {
        self.budget.add_work(self.steps - std::mem::replace(&mut self.counted, self.steps));
        self.budget.report(self.activity, self.states)?;
        if self.steps > self.turn.0 {
            return Err(Halt::TurnOver);
        }
        self.next_check = self.steps + STEPS_BETWEEN_CHECKS;
        Ok(())
    }

    /// Claims memory that is about to be allocated.
    #[inline]
    pub fn claim(&mut self, bytes: u64) -> Result<(), Halt> {
        let wanted = self.bytes.saturating_add(bytes);
        if wanted > self.lease.bytes() {
            self.extend_lease(wanted)?;
        }
        self.bytes = wanted;
        Ok(())
    }

    /// Takes a little more if it can, as the account is shared between threads and slow to change.
    #[cold]
    fn extend_lease(&mut self, wanted: u64) -> Result<(), Halt> {
        self.lease
            .resize(wanted.saturating_add(wanted / 256))
            .or_else(|_| self.lease.resize(wanted))
    }

    pub fn release(&mut self, bytes: u64) {
        self.bytes -= bytes;
        self.lease.resize(self.bytes).expect("a smaller lease always fits");
    }
}
