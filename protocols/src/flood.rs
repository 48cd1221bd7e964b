//! Flooding: `eventually always`, and a start that depends on `index`.
//!
//! The property holds on connected networks only. `terminal` says that a node with the news may
//! rest, so the end of the run is no deadlock.

use splitinv_runtime::protocol;

protocol! {
    /// News from node 0 floods the network.
    pub protocol Flood;

    link Wire { var news: bool = false; }

    process Gossip {
        var informed: bool = index == 0;
        port wires: [Wire];
        terminal: informed;

        fair rule tell(w in wires): informed && !w.news => w.news = true;
        fair rule hear(w in wires): !informed && w.news => informed = true;
    }

    eventually always everyone(a: Gossip): a.informed;
}
