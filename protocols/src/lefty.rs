//! Dining philosophers with one left-hander: `index` breaks the symmetry of a ring.
//!
//! If all took the same fork first, each could wait for the next. Set `lefty` to `false` to see
//! that deadlock.

use splitinv_runtime::protocol;

protocol! {
    /// Philosophers who keep their first fork. Node 0 takes its forks in the other order.
    pub protocol Lefty;

    enum Phase { Thinking, Hungry, Half, Eating }

    link Fork { var owner: Option<Pid> = None; }

    process Diner {
        var lefty: bool = index == 0;
        var phase: Phase = Thinking;
        port left: Fork;
        port right: Fork;

        rule hunger: phase == Thinking => phase = Hungry;
        strongly fair rule first: phase == Hungry && (if lefty { left.owner == None } else { right.owner == None }) => {
            if lefty { left.owner = Some(me); } else { right.owner = Some(me); }
            phase = Half;
        }
        strongly fair rule second: phase == Half && (if lefty { right.owner == None } else { left.owner == None }) => {
            if lefty { right.owner = Some(me); } else { left.owner = Some(me); }
            phase = Eating;
        }
        fair rule finish: phase == Eating => { left.owner = None; right.owner = None; phase = Thinking; }
    }

    invariant exclusion(a: Diner, b: Diner) sharing Fork: !(a.phase == Eating && b.phase == Eating);
    eventually fed(a: Diner): a.phase == Hungry ~> a.phase == Eating;
}
