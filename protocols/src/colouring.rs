//! Graph colouring: reading the neighbours' variables.
//!
//! The link `Edge` holds nothing. It only says who may read whose `pub var`, as `e.peer.colour`.
//! `pick` takes a value parameter, so it stands for one rule per colour. Runs on any graph.

use splitinv_runtime::protocol;

protocol! {
    /// Each node takes a colour that none of its neighbours shows.
    pub protocol Colouring;

    link Edge;

    process Node {
        pub var colour: Option<0..3> = None;
        port edges: [Edge];

        rule pick(c in 0..3): colour == None && edges.all(|e| e.peer.colour != Some(c)) => colour = Some(c);
        rule clear: colour.is_some() => colour = None;
    }

    invariant proper(a: Node, b: Node) sharing Edge: a.colour == None || a.colour != b.colour;
}
