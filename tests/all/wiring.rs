//! Wrong wiring is a typed error that names the node and the port.

use splitinv::broadcast::{Broadcast, Receiver, Sender, Wire};
use splitinv::peterson::{Contender, Lock, Peterson};
use splitinv::token_ring::TokenRing;
use splitinv_runtime::{
    Network, NetworkBuilder, NetworkError, NodeId, Protocol, Topology, protocol,
};
use splitinv_workspace::zoo;

fn refusal<P: Protocol>(topology: &str) -> String {
    Network::<P>::new(topology.parse().unwrap()).unwrap_err().to_string()
}

fn built<P: Protocol>(wire: impl FnOnce(&mut NetworkBuilder<P>)) -> NetworkError {
    let mut builder = Network::builder();
    wire(&mut builder);
    builder.build().unwrap_err()
}

#[track_caller]
fn assert_starts(message: impl ToString, start: &str) {
    assert!(message.to_string().starts_with(start), "{}", message.to_string());
}

#[test]
fn a_topology_must_fit_the_ports() {
    protocol! {
        protocol Numbered;
        link Line;
        process Hub { pub var open: bool = true; port lines: [Line]; }
        process Leaf { var id: 0..5 = index; port lines: [Line]; rule look: lines.any(|l| l.peer.open) => id = 0; }
    }
    assert_starts(
        refusal::<TokenRing>("star:2"),
        "port `right` of node 0 takes one link and is given 2",
    );
    assert_starts(
        refusal::<splitinv::mutex::Mutex>("ring:3"),
        "node 0 has an edge, but `Worker` has no port",
    );
    assert_starts(refusal::<Peterson>("pool:2"), "port `lock` of node 0 uses `.peer`");
    assert_starts(refusal::<zoo::Mixed>("pool:2"), "`Mixed` has 3 kinds of process");
    assert_starts(
        refusal::<Numbered>("line:3"),
        "port `lines` of node 1 needs a `Hub` as its peer, but node 2 is a `Leaf`",
    );
    assert_starts(
        refusal::<Numbered>("star:1000000000"),
        "node 5 has no initial state, as its initial value stores 5 in `id`",
    );
}

#[test]
fn a_single_port_without_an_edge_gets_a_link_of_its_own() {
    let line = Network::<TokenRing>::new(Topology::from_edges([(0, 1), (1, 2)])).unwrap();
    assert_eq!(line.link_count(), 4);
    assert_eq!(line.links(NodeId::new(0), "right"), line.links(NodeId::new(1), "left"));
    assert_eq!(line.links(NodeId::new(0), "left").map(|links| links.len()), Some(1));
    assert_eq!(line.links(NodeId::new(3), "left"), None);
}

#[test]
fn the_builder_checks_each_attachment() {
    let misspelt = built::<Broadcast>(|builder| {
        let sender = builder.named_node::<Sender>("base station");
        builder.link::<Wire>([(sender, "wire")]);
    });
    assert!(matches!(&misspelt, NetworkError::UnknownPort { port, .. } if port == "wire"));
    assert_eq!(
        misspelt.to_string(),
        "node \"base station\" has no port `wire`; a `Sender` has `wires`"
    );

    assert_starts(built::<Broadcast>(|_| {}), "the network has no node");
    assert_starts(
        built::<Broadcast>(|it| _ = it.node::<Receiver>()),
        "port `wire` of node 0 has no link",
    );
    assert_starts(
        built::<Broadcast>(|it| _ = (it.node::<Sender>(), it.link::<Wire>([]))),
        "link 0, a `Wire`, has no member",
    );
    assert_starts(
        built::<Broadcast>(|it| {
            _ = (it.node::<Sender>(), it.link::<Wire>([(NodeId::new(7), "wires")]))
        }),
        "this builder made no node 7",
    );
    assert_starts(
        built::<Broadcast>(|it| _ = (it.named_node::<Sender>("1"), it.node::<Sender>())),
        "two nodes are named 1",
    );
    let twice = built::<Broadcast>(|builder| {
        let sender = builder.node::<Sender>();
        builder.link::<Wire>([(sender, "wires"); 2]);
    });
    assert_starts(twice, "node 0 is attached to one link twice");
    let overfull = built::<Broadcast>(|builder| {
        let receiver = builder.node::<Receiver>();
        (0..2).for_each(|_| _ = builder.link::<Wire>([(receiver, "wire")]));
    });
    assert_starts(overfull, "port `wire` of node 0 takes one link and is given 2");
    let mistyped = built::<zoo::Mixed>(|builder| {
        let sink = builder.node::<zoo::Sink>();
        builder.link::<zoo::Key>([(sink, "input")]);
    });
    assert_starts(mistyped, "port `input` of node 0 takes a `Data`, and is given a `Key`");
    let crowded = built::<Peterson>(|builder| {
        let members = [(); 3].map(|()| (builder.node::<Contender>(), "lock"));
        builder.link::<Lock>(members);
    });
    assert!(matches!(crowded, NetworkError::NoPeer { members: 3, port: "lock", .. }));
}

/// A regular topology is checked at a few typical nodes, and the same edges in a list at every node.
#[test]
fn regular_topologies_are_wired_as_their_edges_are() {
    fn compare<P: Protocol>() {
        protocol! {
            protocol Plain;
            link Edge;
            process Vertex { port ins: [Edge]; port outs: [Edge]; }
        }
        let names = "pool:11 ring:11 line:11 star:11 complete:11 tree:11:1 tree:11:2 tree:11:9 tree:11:10 mesh:1x11 mesh:11x1 mesh:2x6 mesh:6x2 mesh:4x4 torus:2x6 torus:4x4 hypercube:4";
        for name in names.split(' ') {
            let graph = Network::<Plain>::new(name.parse().unwrap()).unwrap();
            let links = |node, port| graph.links(node, port).unwrap();
            let pairs = graph.nodes().flat_map(|a| graph.nodes().map(move |b| (a, b)));
            let edges = pairs.flat_map(|(a, b)| {
                links(a, "outs")
                    .into_iter()
                    .filter(move |link| links(b, "ins").contains(link))
                    .map(move |_| format!("{a}-{b}"))
            });
            let edges = edges.collect::<Vec<_>>().join(",");
            let listed = if edges.is_empty() { name.to_owned() } else { format!("edges:{edges}") };
            let outcome = |topology: &str| {
                let network = Network::<P>::new(topology.parse().unwrap()).ok()?;
                let report = network.checker().invariant();
                Some((
                    network.link_count(),
                    report.warnings().iter().filter(|it| it.contains("no tuple")).count(),
                ))
            };
            assert_eq!(outcome(name), outcome(&listed), "{name}");
        }
    }
    protocol! {
        protocol Fan;
        link Pipe;
        process Root { port pipes: [Pipe]; }
        process Branch { port ins: [Pipe]; port next: Pipe; }
        invariant among(a: Branch, b: Branch) sharing Pipe: true;
        invariant across(a: Root, b: Branch) sharing Pipe: true;
    }
    compare::<Fan>();
    compare::<TokenRing>();
    compare::<Broadcast>();
    compare::<zoo::Relay>();
}
