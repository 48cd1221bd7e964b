//! The dining philosophers: the paper's main example, and the one to read first.
//!
//! Each edge of the graph is a `Fork`, and `forks` is the group of them at a node, however many
//! there are. `acquire` takes one link of the group as a parameter, and `eat` folds over them all.
//! Exclusion speaks only of neighbours, through `sharing Fork`, and the split invariant alone
//! proves it.

use splitinv_runtime::protocol;

protocol! {
    /// The dining philosophers on any graph: neighbours never eat together.
    pub protocol Dining;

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
        rule eat: phase == Hungry && forks.all(|f| f.owner == Some(me)) => phase = Eating;
        rule finish: phase == Eating => phase = Releasing;
        rule think: phase == Releasing && forks.all(|f| f.owner != Some(me)) => phase = Thinking;

        abstraction { phase, owns_all: forks.all(|f| f.owner == Some(me)) }
    }

    invariant exclusion(a: Philosopher, b: Philosopher) sharing Fork:
        !(a.phase == Eating && b.phase == Eating);
}
