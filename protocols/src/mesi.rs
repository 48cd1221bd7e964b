//! MESI cache coherence: a broadcast, and two kinds of process.
//!
//! The bus is the hub of a star. Its `for` loops update every cache's line in one atomic step, and
//! the invariant counts links. `Shared` is an ordinary variant here, not the `shared` item.

use splitinv_runtime::protocol;

protocol! {
    /// MESI cache coherence on a snooping bus. Each line's state lies on its link to the bus.
    pub protocol Mesi;

    enum State { Modified, Exclusive, Shared, Invalid }

    link Line {
        var state: State = Invalid;
    }

    process Bus {
        port lines: [Line];

        rule read_miss(l in lines): l.state == Invalid => {
            let copies = lines.any(|other| other.state != Invalid);
            for other in lines {
                if other.state != Invalid { other.state = Shared; }
            }
            l.state = if copies { Shared } else { Exclusive };
        }
        rule write_miss(l in lines): matches!(l.state, Invalid | Shared) => {
            for other in lines { other.state = Invalid; }
            l.state = Modified;
        }
    }

    process Cache {
        port line: Line;

        rule write_hit: line.state == Exclusive => line.state = Modified;
        rule evict: line.state != Invalid => line.state = Invalid;
    }

    invariant single_writer(bus: Bus):
        !bus.lines.any(|l| matches!(l.state, Modified | Exclusive)) || bus.lines.count(|l| l.state != Invalid) == 1;
}
