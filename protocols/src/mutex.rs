//! A test-and-set lock: the paper's example of a split invariant that is too weak.
//!
//! Workers have no links, only `shared` state. No worker's local state says that another is inside,
//! so the split invariant lets two eat together. [`mutex_last`](crate::mutex_last) shows the cure.

use splitinv_runtime::protocol;

protocol! {
    /// A test-and-set lock. It is correct, but no split invariant shows that without more shared state.
    pub protocol Mutex;

    enum Phase { Thinking, Hungry, Eating }

    shared {
        var free: bool = true;
    }

    process Worker {
        var phase: Phase = Thinking;

        rule request: phase == Thinking => phase = Hungry;
        rule enter: phase == Hungry && free => { free = false; phase = Eating; }
        rule leave: phase == Eating => { free = true; phase = Thinking; }
    }

    invariant exclusion(a: Worker, b: Worker): !(a.phase == Eating && b.phase == Eating);
    sometimes entered(a: Worker): a.phase == Eating;
}
