//! A token ring: single ports, and an initial value that depends on `index`.
//!
//! One station's `right` is the next one's `left`. Node 0 starts with the token. That there is only
//! one token is a fact about the whole ring, which no single station's local state shows.

use splitinv_runtime::protocol;

protocol! {
    /// One token circles a ring, and only its holder may work.
    pub protocol TokenRing;

    link Wire {
        var token: bool = false;
    }

    process Station {
        var holding: bool = index == 0;
        var working: bool = false;
        port left: Wire;
        port right: Wire;

        rule receive: left.token => { left.token = false; holding = true; }
        rule start: holding && !working => working = true;
        rule stop: working => working = false;
        rule pass: holding && !working => { holding = false; right.token = true; }
    }

    invariant exclusion(a: Station, b: Station): !(a.working && b.working);
}
