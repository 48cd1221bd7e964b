//! Chang's echo algorithm: the two ends of a link, and a property over the whole network.
//!
//! With `end var`, each node has its own inbox on each edge, and `e.peer.inbox` is the neighbour's.
//! So one handler serves both directions.

use splitinv_runtime::protocol;

protocol! {
    /// The echo algorithm builds a spanning tree of a connected graph, and node 0 ends last.
    pub protocol Echo;

    enum Phase { Starting, Collecting, Answering, Done }
    enum Message { Explore, Adopt }

    link Edge {
        end var inbox: Option<Message> = None;
        end var heard: bool = false;
        end var to_parent: bool = false;
        end var to_child: bool = false;
    }

    process Node {
        var phase: Phase = Starting;
        port edges: [Edge];

        terminal: phase == Done;

        fair rule start: phase == Starting => {
            phase = Collecting;
            if index == 0 {
                for e in edges { e.peer.inbox = Some(Explore); }
            }
        }
        fair rule hear(from in edges): phase == Collecting && let Some(message) = from.inbox => {
            if index != 0 && edges.all(|e| !e.heard) {
                from.to_parent = true;
                for e in edges {
                    if e != from { e.peer.inbox = Some(Explore); }
                }
            }
            from.inbox = None;
            from.heard = true;
            from.to_child = message == Adopt;
        }
        fair rule complete: phase == Collecting && edges.all(|e| e.heard) => phase = Answering;
        fair rule answer: phase == Answering => {
            phase = Done;
            for e in edges {
                if e.to_parent { e.peer.inbox = Some(Adopt); }
            }
        }
    }

    invariant one_parent(a: Node): a.edges.count(|e| e.to_parent) <= if a.index == 0 { 0 } else { 1 };
    invariant children_agree(a: Node): a.edges.all(|e| !e.to_child || e.peer.to_parent);
    invariant root_ends_last(root: Node): root.index != 0 || root.phase != Done || Node.all(|n| n.phase == Done);
    eventually ends(a: Node): a.phase == Done;
}
