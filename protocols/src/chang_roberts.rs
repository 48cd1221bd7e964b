//! Chang and Roberts's leader election: `index` as a name, and a rule for each element of a set.
//!
//! Each candidate sends its name round the ring, and swallows every greater one. `requires` bounds
//! the network, so that a name fits the type `Id`.

use splitinv_runtime::protocol;

protocol! {
    /// Chang and Roberts's election on a ring: the least candidate wins.
    pub protocol ChangRoberts;

    const MOST = 16;
    requires nodes <= MOST;
    type Id = 0..MOST;
    enum Standing { Candidate, Lost, Won }

    link Wire { var ids: Set<Id> = []; }

    process Node {
        var runs: bool = any;
        var standing: Standing = if runs { Candidate } else { Lost };
        var started: bool = false;
        port prev: Wire;
        port next: Wire;

        terminal: started;

        fair rule start: !started => {
            started = true;
            if runs { next.ids.insert(index); }
        }
        fair rule receive(id in prev.ids): started => {
            prev.ids.remove(id);
            if standing == Lost || id < index {
                standing = Lost;
                next.ids.insert(id);
            } else if id == index {
                standing = Won;
            }
        }
    }

    invariant least_wins(a: Node, b: Node): a.standing != Won || !b.runs || (b.standing == Lost && a.index < b.index);
    eventually elected: Node.any(|n| n.standing == Candidate) ~> Node.any(|n| n.standing == Won);
}
