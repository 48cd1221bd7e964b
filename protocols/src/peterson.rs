//! Peterson's lock: a `Pid` on a link, and a flag that the peer reads.
//!
//! It runs on two nodes with one link. `victim` starts as `any`, so the proof covers both starts.

use splitinv_runtime::protocol;

protocol! {
    /// Peterson's lock for two processes, joined by one link.
    pub protocol Peterson;

    enum Step { Idle, Yielding, Waiting, Critical }

    link Lock {
        var victim: Pid = any;
    }

    process Contender {
        var step: Step = Idle;
        pub var wants: bool = false;
        port lock: Lock;

        rule request: step == Idle => { wants = true; step = Yielding; }
        rule give_way: step == Yielding => { lock.victim = me; step = Waiting; }
        rule enter: step == Waiting && (!lock.peer.wants || lock.victim != me) => step = Critical;
        rule leave: step == Critical => { wants = false; step = Idle; }
    }

    invariant exclusion(a: Contender, b: Contender): !(a.step == Critical && b.step == Critical);
}
