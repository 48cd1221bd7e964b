//! The dining philosophers with a bug: what a counterexample looks like.
//!
//! It differs from [`dining`](crate::dining) in the guard of `eat`, which says `any` for `all`. Two
//! neighbours can then each eat with the fork on their far side.

use splitinv_runtime::protocol;

protocol! {
    /// A faulty variant: a philosopher starts to eat with any one fork.
    pub protocol DiningHasty;

    enum Phase { Thinking, Hungry, Eating, Releasing }

    link Fork {
        var owner: Option<Pid> = None;
    }

    process Philosopher {
        var phase: Phase = Thinking;
        port forks: [Fork];

        rule hunger: phase == Thinking => phase = Hungry;
        rule acquire(f in forks): phase == Hungry && f.owner == None => f.owner = Some(me);
        rule release(f in forks): matches!(phase, Hungry | Releasing) && f.owner == Some(me) => f.owner = None;
        rule eat: phase == Hungry && forks.any(|f| f.owner == Some(me)) => phase = Eating;
        rule finish: phase == Eating => phase = Releasing;
        rule think: phase == Releasing && forks.all(|f| f.owner != Some(me)) => phase = Thinking;
    }

    invariant exclusion(a: Philosopher, b: Philosopher) sharing Fork:
        !(a.phase == Eating && b.phase == Eating);
}
