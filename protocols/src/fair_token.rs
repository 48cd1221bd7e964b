//! A token ring in which every station gets its turn: weak and strong fairness side by side.
//!
//! A station may start work again and again, and `pass` is disabled while it works. That is why
//! `pass` alone is `strongly fair`.

use splitinv_runtime::protocol;

protocol! {
    /// One token circles a ring, and comes to every station.
    pub protocol FairToken;

    link Wire { var token: bool = false; }

    process Station {
        var holding: bool = index == 0;
        var working: bool = false;
        port left: Wire;
        port right: Wire;

        fair rule receive: left.token => { left.token = false; holding = true; }
        rule start: holding && !working => working = true;
        fair rule stop: working => working = false;
        strongly fair rule pass: holding && !working => { holding = false; right.token = true; }
    }

    eventually visited(a: Station): !a.holding ~> a.holding;
}
