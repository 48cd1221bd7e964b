//! The test-and-set lock with an auxiliary variable, which makes the split invariant strong enough.
//!
//! The `ghost` variable `last` changes no behaviour, since no guard reads it. It ties each worker's
//! phase to shared state: two workers cannot both be the last to have entered.

use splitinv_runtime::protocol;

protocol! {
    /// The test-and-set lock with a ghost variable that records who entered last.
    pub protocol MutexLast;

    enum Phase { Thinking, Hungry, Eating }

    shared {
        var free: bool = true;
        ghost last: Option<Pid> = None;
    }

    process Worker {
        var phase: Phase = Thinking;

        rule request: phase == Thinking => phase = Hungry;
        rule enter: phase == Hungry && free => { free = false; last = Some(me); phase = Eating; }
        rule leave: phase == Eating => { free = true; phase = Thinking; }
    }

    invariant exclusion(a: Worker, b: Worker): !(a.phase == Eating && b.phase == Eating);
    invariant holder(a: Worker): (a.phase == Eating) == (!free && last == Some(a));
}
