//! A counting semaphore: a constant, a range type, and a property of three nodes.
//!
//! `permits += 1` would fault if it left `0..=PERMITS`, so the built-in `no_fault` also shows that
//! no permit is returned twice. The `sometimes` shows that both permits can be in use at once.

use splitinv_runtime::protocol;

protocol! {
    /// A counting semaphore with two permits.
    pub protocol Semaphore;

    const PERMITS: u8 = 2;

    shared {
        var permits: 0..=PERMITS = PERMITS;
    }

    process Worker {
        var inside: bool = false;

        rule acquire: !inside && permits > 0 => { permits -= 1; inside = true; }
        rule release: inside => { permits += 1; inside = false; }
    }

    invariant at_most_two(a: Worker, b: Worker, c: Worker): !(a.inside && b.inside && c.inside);
    sometimes two(a: Worker, b: Worker): a.inside && b.inside;
}
