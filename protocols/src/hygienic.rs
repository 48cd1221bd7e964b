//! Chandy and Misra's dining philosophers: an `end var` that starts from `index < peer.index`.
//!
//! Each fork starts dirty, with the lower of its two nodes, so priority has no cycle. A philosopher
//! yields a dirty fork when asked and keeps a clean one. `exclusion` holds on every network.

use splitinv_runtime::protocol;

protocol! {
    /// Chandy and Misra's philosophers, on any graph: forks go from the well fed to the hungry, and nobody starves.
    pub protocol Hygienic;

    enum Phase { Thinking, Hungry, Eating }

    link Fork {
        end var held: bool = index < peer.index;
        var dirty: bool = true;
        var asked: bool = false;
    }

    process Philosopher {
        var phase: Phase = Thinking;
        port forks: [Fork];

        fn owes(f: Fork) -> bool { f.held && f.dirty && f.asked }

        rule hunger: phase == Thinking => phase = Hungry;
        fair rule ask(f in forks): phase == Hungry && !f.held && !f.asked => f.asked = true;
        fair rule give(f in forks): phase != Eating && owes(f) => {
            f.held = false;
            f.peer.held = true;
            f.dirty = false;
            f.asked = false;
        }
        fair rule eat: phase == Hungry && forks.all(|f| f.held && !owes(f)) => {
            phase = Eating;
            for f in forks { f.dirty = true; }
        }
        fair rule finish: phase == Eating => phase = Thinking;
    }

    invariant exclusion(a: Philosopher, b: Philosopher) sharing Fork: !(a.phase == Eating && b.phase == Eating);
    eventually fed(a: Philosopher): a.phase == Hungry ~> a.phase == Eating;
}
