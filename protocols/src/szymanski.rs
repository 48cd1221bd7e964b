//! Szymanski's lock: folds over the neighbours' flags, in two port groups.
//!
//! It runs on a complete graph. `lower` leads to the nodes with smaller numbers and `higher` to the
//! rest, which gives the order that the algorithm needs without any node knowing its number.

use splitinv_runtime::protocol;

protocol! {
    /// Szymanski's lock on a complete graph, with each scan of the others taken as one step.
    pub protocol Szymanski;

    enum Flag { Outside, Intending, Waiting, Doorway, Inside }

    link Sight;

    process Contender {
        pub var flag: Flag = Outside;
        var critical: bool = false;
        port lower: [Sight];
        port higher: [Sight];

        rule intend: flag == Outside => flag = Intending;
        rule step_in: flag == Intending
            && lower.all(|s| !matches!(s.peer.flag, Doorway | Inside))
            && higher.all(|s| !matches!(s.peer.flag, Doorway | Inside)) => flag = Doorway;
        rule decide: flag == Doorway => {
            let more = lower.any(|s| s.peer.flag == Intending) || higher.any(|s| s.peer.flag == Intending);
            flag = if more { Waiting } else { Inside };
        }
        rule follow: flag == Waiting
            && (lower.any(|s| s.peer.flag == Inside) || higher.any(|s| s.peer.flag == Inside)) => flag = Inside;
        rule enter: flag == Inside && !critical
            && lower.all(|s| matches!(s.peer.flag, Outside | Intending)) => critical = true;
        rule leave: critical
            && higher.all(|s| !matches!(s.peer.flag, Waiting | Doorway)) => { critical = false; flag = Outside; }
    }

    invariant exclusion(a: Contender, b: Contender): !(a.critical && b.critical);
}
