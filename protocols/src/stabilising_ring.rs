//! Dijkstra's K-state ring: `any` as a start, an `in` port, and a count over all nodes.
//!
//! Every state is initial, so `one_token` says that the ring recovers from any corruption. It needs
//! `K` to be at least one less than the number of machines.

use splitinv_runtime::protocol;

protocol! {
    /// Dijkstra's self-stabilising ring: from any state it comes to have exactly one token.
    pub protocol StabilisingRing;

    const K = 6;
    link Register { var count: 0..K = any; }

    process Machine {
        port prev: in Register;
        port own: Register;

        fn has_token() -> bool { (own.count == prev.count) == (index == 0) }

        fair rule advance: has_token() => own.count = if index == 0 { (prev.count + 1) % K } else { prev.count };
    }

    invariant some_token: Machine.any(|m| m.has_token());
    eventually always one_token: Machine.count(|m| m.has_token()) == 1;
}
