//! A test-and-set lock that serves every worker: the smallest example of `eventually`.
//!
//! A worker's `enter` is disabled whenever another holds the lock, so it takes strong fairness to
//! make it fire. Compare [`weak_lock`](crate::weak_lock).

use splitinv_runtime::protocol;

protocol! {
    /// A test-and-set lock starves nobody if taking it is strongly fair.
    pub protocol FairLock;

    enum Phase { Thinking, Hungry, Eating }

    shared { var free: bool = true; }

    process Worker {
        var phase: Phase = Thinking;

        rule request: phase == Thinking => phase = Hungry;
        strongly fair rule enter: phase == Hungry && free => { free = false; phase = Eating; }
        fair rule leave: phase == Eating => { free = true; phase = Thinking; }
    }

    eventually served(a: Worker): a.phase == Hungry ~> a.phase == Eating;
}
