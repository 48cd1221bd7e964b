//! One sender and many receivers on a single link: the builder, and ports that go one way.
//!
//! The sender only writes its wires and the receivers only read theirs, which `out` and `in` make
//! the compiler check. On `star:N` each receiver has a wire of its own. [`bus`] puts them all on
//! one, which no topology can do.
//!
//! ```
//! let network = splitinv::broadcast::bus(2)?; // a link of three members
//! assert_eq!((network.node_count(), network.link_count()), (3, 1));
//! network.checker().check().assert_holds();
//! # Ok::<(), splitinv_runtime::NetworkError>(())
//! ```

use splitinv_runtime::{Network, NetworkError, protocol};

protocol! {
    /// A sender publishes a value and then a flag, so that no receiver reads too early.
    pub protocol Broadcast;

    link Wire {
        var value: 0..3 = any;
        var ready: bool = false;
    }

    process Sender {
        var chosen: Option<0..3> = None;
        port wires: out [Wire];

        rule write(v in 0..3): chosen == None => {
            chosen = Some(v);
            for w in wires { w.value = v; }
        }
        rule announce: chosen.is_some() => for w in wires { w.ready = true; }
    }

    process Receiver {
        var got: Option<0..3> = None;
        port wire: in Wire;

        rule read: wire.ready && got == None => got = Some(wire.value);
    }

    invariant faithful(s: Sender, r: Receiver) sharing Wire: r.got == None || r.got == s.chosen;
    sometimes delivered(r: Receiver): r.got.is_some();
}

/// A sender and this many receivers, all on one wire.
///
/// # Errors
/// Never for this wiring. The builder reports a port that is missing, full or of the wrong type.
pub fn bus(receivers: usize) -> Result<Network<Broadcast>, NetworkError> {
    let mut builder = Network::builder();
    let mut members = vec![(builder.named_node::<Sender>("sender"), "wires")];
    for _ in 0..receivers {
        members.push((builder.node::<Receiver>(), "wire"));
    }
    builder.link::<Wire>(members);
    builder.build()
}
