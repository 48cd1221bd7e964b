//! A lock that can starve a worker: what a counterexample to `eventually` looks like.
//!
//! This one has a bug. Weak fairness owes nothing to a rule that is disabled now and then, so one
//! worker can take the lock for ever. Compare [`fair_lock`](crate::fair_lock).

use splitinv_runtime::protocol;

protocol! {
    /// With weak fairness a test-and-set lock starves a worker who waits.
    pub protocol WeakLock;

    enum Phase { Thinking, Hungry, Eating }

    shared { var free: bool = true; }

    process Worker {
        var phase: Phase = Thinking;

        rule request: phase == Thinking => phase = Hungry;
        fair rule enter: phase == Hungry && free => { free = false; phase = Eating; }
        fair rule leave: phase == Eating => { free = true; phase = Thinking; }
    }

    eventually served(a: Worker): a.phase == Hungry ~> a.phase == Eating;
}
