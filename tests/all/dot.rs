//! The network and the transition graphs in DOT.

use std::collections::BTreeSet;
use std::process::Command;
use std::time::Duration;

use serde_json::Value;
use splitinv::dining::Dining;
use splitinv::mutex::Mutex;
use splitinv::token_ring::TokenRing;
use splitinv_runtime::{
    Checker, Family, Format, Network, NetworkFamily, NodeId, Protocol, Topology, Verdict, protocol,
};
use splitinv_workspace::names::{AWKWARD, awkward_ring};

fn checker<P: Protocol>(topology: Topology) -> Checker<P> {
    Network::new(topology).unwrap().checker()
}

fn dot<P: Protocol>(topology: Topology) -> String {
    checker::<P>(topology).export(Format::Dot).unwrap()
}

fn lines<'a>(dot: &'a str, part: &str) -> Vec<&'a str> {
    dot.lines().filter(|line| line.contains(part)).collect()
}

/// The colour of each node or class, in order.
fn colours(dot: &str) -> Vec<&str> {
    dot.split("fillcolor=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
}

protocol! {
    protocol Radio;

    link Channel {
        var busy: bool = false;
    }

    process Station {
        port channels: [Channel];

        rule seize(c in channels): !c.busy => c.busy = true;
    }
}

/// Three stations on one channel. The first also has a channel to itself.
fn radio() -> String {
    let mut builder = Network::<Radio>::builder();
    let nodes = [(); 3].map(|()| builder.node::<Station>());
    builder.link::<Channel>(nodes.map(|node| (node, "channels")));
    builder.link::<Channel>([(nodes[0], "channels")]);
    builder.build().unwrap().checker().export(Format::Dot).unwrap()
}

#[test]
fn nodes_have_one_colour_exactly_when_they_have_one_class() {
    let dot = dot::<Dining>(Topology::line(5));
    let [a, b, c, d, e] = colours(&dot)[..] else { panic!("{dot}") };
    assert_eq!((a, b), (e, d));
    assert_eq!(BTreeSet::from([a, b, c]).len(), 3);
    assert_eq!(lines(&dot, " -> "), ["  n0 -> n1;", "  n1 -> n2;", "  n2 -> n3;", "  n3 -> n4;"]);

    let plain = checker::<Dining>(Topology::line(5)).symmetry(false).export(Format::Dot).unwrap();
    assert_eq!(BTreeSet::from_iter(colours(&plain)).len(), 5);
}

#[test]
fn links_that_are_no_pairs_are_boxes() {
    let radio = radio();
    assert_eq!(lines(&radio, "shape=box").len(), 2);
    assert_eq!(lines(&radio, " -> "), ["  n0 -> l0;", "  n1 -> l0;", "  n2 -> l0;", "  n0 -> l1;"]);

    let line = dot::<TokenRing>(Topology::line(3));
    assert_eq!(lines(&line, "label=\"Wire\", shape=box").len(), 2);
    assert_eq!(lines(&line, "dir=forward").len(), 2);
    assert_eq!(lines(&dot::<Mutex>(Topology::pool(3)), "-> shared").len(), 3);
}

#[test]
fn a_large_network_is_drawn_as_its_quotient() {
    let ring = dot::<Dining>(Topology::ring(1_000_000_000));
    assert!(ring.contains("1,000,000,000 × Philosopher"), "{ring}");
    assert_eq!(lines(&ring, " -> "), ["  c0 -> c0 [label=\"2 × forks\"];"]);

    let star = dot::<Dining>(Topology::star(1000));
    assert_eq!(colours(&star).len(), 2);
    assert!(star.contains("taillabel=\"1,000 × forks\", headlabel=\"1 × forks\""), "{star}");
}

#[test]
fn a_large_quotient_gives_way_to_a_part_of_the_network() {
    let dot = dot::<Dining>(Topology::random(5000, 8, 1));
    assert_eq!(colours(&dot).len(), 60);
    assert!(dot.contains("Only 60 nodes around node 0 are drawn"), "{dot}");
}

#[test]
fn a_transition_graph_tells_steps_from_interference() {
    let dot = checker::<Mutex>(Topology::pool(3)).export_node(NodeId::new(1)).unwrap();
    let state = |label: &str| lines(&dot, label)[0].split_whitespace().next().unwrap();
    let (start, locked) = (state(r"Thinking\nfree: true"), state(r"Thinking\nfree: false"));
    let hungry = state(r"Hungry\nfree: true");
    assert_eq!(lines(&dot, "phase: ").len(), 6);
    assert_eq!(lines(&dot, "palegreen"), lines(&dot, &format!("  {start} [")));
    assert!(dot.contains(&format!("{start} -> {hungry} [label=\"request\"]")), "{dot}");
    assert!(dot.contains(&format!("{start} -> {locked} [style=dashed")), "{dot}");
}

#[test]
fn what_cannot_be_drawn_is_refused_with_a_cure() {
    let family = NetworkFamily::<Dining>::new(Family::Ring).unwrap().checker();
    let hurried = checker::<Dining>(Topology::ring(3)).timeout(Duration::ZERO);
    let refusals = [
        (family.export(Format::Dot), None, "name a member"),
        (checker::<Dining>(Topology::ring(3)).export_node(NodeId::new(3)), None, "no node 3"),
        (
            checker::<Dining>(Topology::star(40)).export_node(NodeId::new(0)),
            None,
            "500; add --abstract",
        ),
        (hurried.export(Format::Dot), Some(Verdict::Unknown), "--timeout"),
        (
            checker::<Dining>(Topology::line(1_000_000_000)).export(Format::Dot),
            Some(Verdict::Unknown),
            "4,000,000",
        ),
    ];
    for (result, verdict, cure) in refusals {
        let error = result.unwrap_err();
        assert_eq!(error.verdict(), verdict, "{error}");
        assert!(error.to_string().contains(cure), "{error}");
    }
}

#[test]
fn names_stay_inside_their_labels() {
    let dot = awkward_ring().checker().export(Format::Dot).unwrap();
    assert_eq!(lines(&dot, "fillcolor").len(), AWKWARD.len());
    assert!(dot.contains(r#"n1 [label="back\\slash \\N \\G \\l\\", "#), "{dot}");
    assert!(dot.contains(r#"n6 [label="two\\nlines\\r\\u{0}", "#), "{dot}");
    assert!(dot.contains(r#"n9 [label="\"]; node -> edge; }", "#), "{dot}");
    assert!(!dot.contains(['\0', '\r', '\u{2028}']));
}

/// The graph as Graphviz lays it out, which it must do without a warning.
fn graphviz(dot: &str) -> Value {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, dot).unwrap();
    let output = Command::new("dot").arg("-Tjson").arg(file.path()).output().expect("`dot` runs");
    assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{dot}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_lays_out_each_kind_of_picture() {
    let pictures = [
        (dot::<Dining>(Topology::ring(2)), 2, 2),
        (dot::<Dining>(Topology::tree(7, 2)), 7, 6),
        (dot::<Dining>(Topology::torus(4, 3)), 12, 24),
        (dot::<Dining>(Topology::star(1000)), 2, 1),
        (dot::<TokenRing>(Topology::line(3)), 5, 4),
        (dot::<Mutex>(Topology::pool(3)), 4, 3),
        (radio(), 5, 4),
        (checker::<Mutex>(Topology::pool(3)).export_node(NodeId::new(0)).unwrap(), 6, 11),
    ];
    for (dot, nodes, edges) in pictures {
        let graph = graphviz(&dot);
        let count = |key: &str| graph[key].as_array().unwrap().len();
        assert_eq!((count("objects"), count("edges")), (nodes, edges), "{dot}");
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_shows_names_as_they_are() {
    let checker = awkward_ring().checker();
    let graph = graphviz(&checker.export(Format::Dot).unwrap());
    let shown = graph["objects"].as_array().unwrap().iter().map(|node| {
        let drawing = node["_ldraw_"].as_array().unwrap();
        drawing.iter().find_map(|operation| operation["text"].as_str()).unwrap()
    });
    let expected = AWKWARD.map(|name| {
        name.replace("\nlines\r\0", r"\nlines\r\u{0}").replace('\u{2028}', r"\u{2028}")
    });
    assert_eq!(shown.collect::<Vec<_>>(), expected);

    for node in 0..AWKWARD.len() as u32 {
        let theta = graphviz(&checker.export_node(NodeId::new(node)).unwrap());
        assert_eq!(theta["objects"].as_array().unwrap().len(), 27);
    }
}
