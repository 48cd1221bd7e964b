//! The named topologies against their definitions, and the messages for wrong names.

use super::*;

pub(super) fn graph(text: &str) -> Graph {
    text.parse::<Topology>().unwrap().graph(&|_, _| false).unwrap().0
}

pub(super) fn edges(graph: &Graph) -> Vec<(u32, u32)> {
    (0..graph.edge_count()).map(|e| graph.edge(e)).map(|(from, to)| (from.0, to.0)).collect()
}

/// Checks that the node's ends agree with `degree` and `edge`, and returns their number.
fn checked_ends(graph: &Graph, node: NodeId) -> u64 {
    let mut ends = Vec::new();
    graph.ends(node, |end| ends.push(end));
    for end in &ends {
        let expected = if end.outgoing { (node, end.other) } else { (end.other, node) };
        assert_eq!(graph.edge(end.edge), expected, "{graph:?}, node {node}");
    }
    let outgoing = ends.iter().filter(|end| end.outgoing).count();
    assert_eq!(graph.degree(node), ((ends.len() - outgoing) as u32, outgoing as u32));
    assert!(ends.is_sorted_by_key(|end| end.outgoing));
    ends.iter().map(|end| end.edge).collect::<hashbrown::HashSet<_>>().len() as u64
}

fn assert_graph(text: &str, nodes: u32, expected: impl IntoIterator<Item = (u32, u32)>) {
    let graph = graph(text);
    let (mut found, mut expected) = (edges(&graph), Vec::from_iter(expected));
    found.sort_unstable();
    expected.sort_unstable();
    assert_eq!((graph.node_count(), found), (nodes, expected), "{text}");
    let ends: u64 = (0..nodes).map(|node| checked_ends(&graph, NodeId(node))).sum();
    assert_eq!(ends, 2 * graph.edge_count(), "{text}");
}

#[test]
fn formulas_agree_with_the_definitions() {
    for n in 1..8 {
        assert_graph(&format!("pool:{n}"), n, []);
        assert_graph(&format!("ring:{}", n + 1), n + 1, (0..=n).map(|i| (i, (i + 1) % (n + 1))));
        assert_graph(&format!("line:{n}"), n, (1..n).map(|i| (i - 1, i)));
        assert_graph(&format!("star:{n}"), n + 1, (1..=n).map(|i| (0, i)));
        assert_graph(&format!("complete:{n}"), n, (0..n).flat_map(|j| (0..j).map(move |i| (i, j))));
        let flips = (0..1 << n).flat_map(|i| (0..n).map(move |bit| (i, i | 1 << bit)));
        assert_graph(&format!("hypercube:{n}"), 1 << n, flips.filter(|(i, j)| i != j));
        for k in 1..8 {
            assert_graph(&format!("tree:{n}:{k}"), n, (1..n).map(|i| ((i - 1) / k, i)));
            let (w, h) = (n, k);
            let east = (0..w * h).map(|i| (i, i / w * w + (i + 1) % w));
            let wrapped = east.chain((0..w * h).map(|i| (i, (i + w) % (w * h))));
            assert_graph(&format!("mesh:{w}x{h}"), w * h, wrapped.clone().filter(|(i, j)| i < j));
            if w > 1 && h > 1 {
                assert_graph(&format!("torus:{w}x{h}"), w * h, wrapped);
            }
        }
    }
}

#[test]
fn formulas_hold_at_the_limit() {
    let names = "ring:2147483648 line:2147483648 tree:2147483648:1000 hypercube:31 \
                 mesh:2147483648x1 mesh:1x2147483648 mesh:65536x32768 torus:1073741824x2 \
                 torus:2x1073741824";
    for graph in names.split(' ').map(graph) {
        assert_eq!(graph.node_count(), 1 << 31);
        for node in [0, 1, 1 << 30, (1 << 31) - 2, (1 << 31) - 1] {
            assert!(checked_ends(&graph, NodeId(node)) > 0);
        }
    }
    let (complete, last) = (graph("complete:2147483648"), (1 << 31) - 1);
    let edge = |number| (complete.edge(number).0.0, complete.edge(number).1.0);
    assert_eq!(edge(u64::from(last) - 1), (0, last));
    assert_eq!(edge(u64::from(last)), (1, 2));
    assert_eq!(edge(complete.edge_count() - 1), (last - 1, last));
}

#[test]
fn listed_edges_are_kept_exactly() {
    assert_graph("edges:0-1,0-1,1-0,4-1", 5, [(0, 1), (0, 1), (1, 0), (4, 1)]);
    assert_graph("edges:4:0-1", 4, [(0, 1)]);
}

#[test]
fn random_graphs_are_simple_at_every_density() {
    for (nodes, degree) in (1..12).flat_map(|n| (0..n).map(move |d| (n, d))).chain([(300, 299)]) {
        let text = format!("random:{nodes}:{degree}:7");
        let edges = edges(&graph(&text));
        assert_eq!(edges.len() as u32, nodes * degree / 2);
        assert!(edges.is_sorted_by(|a, b| a < b) && edges.iter().all(|(from, to)| from < to));
        assert_graph(&text, nodes, edges);
    }
}

#[test]
fn a_seed_always_gives_the_same_graph() {
    assert_eq!(edges(&graph("random:6:2:1")), [(1, 3), (1, 4), (1, 5), (2, 5), (3, 5), (4, 5)]);
    assert_ne!(edges(&graph("random:6:2:1")), edges(&graph("random:6:2:2")));
}

#[test]
fn names_display_as_they_parse() {
    let names = "pool:1 ring:2 line:3 star:4 complete:5 tree:6 tree:6:3 mesh:1x2 torus:3x2 \
                 hypercube:4 random:50000000:4:18446744073709551615 edges:0-1,2-1 edges:5:0-1";
    for name in names.split(' ') {
        assert_eq!(name.parse::<Topology>().unwrap().to_string(), name);
    }
    for name in ["any", "pool:any", "tree:any", "hypercube:any"] {
        assert_eq!(name.parse::<Family>().unwrap().to_string(), name);
        assert!(matches!(name.parse(), Ok(Target::Family(family)) if family.to_string() == name));
    }
}

#[test]
fn a_wrong_name_gets_its_cause_and_cure() {
    for (text, expected) in [
        ("rign:5", "did you mean `ring:5`?"),
        ("Ring:7", "did you mean `ring:7`?"),
        ("ring7", "did you mean `ring:7`?"),
        ("tours:9", "did you mean `torus:3x3`?"),
        ("rign:any", "did you mean `ring:any`?"),
        ("all", "did you mean `any`?"),
        ("wheel:5", "one of pool:N, ring:N"),
        ("", "one of pool:N, ring:N"),
        ("ring", "write `ring:N`, as in `ring:5`"),
        ("ring:", "write `ring:N`"),
        ("ring:-3", "`-3` is not a whole number"),
        ("ring:0", "at least 2; try `ring:2`"),
        ("ring:1", "at least 2; try `ring:2`"),
        ("tree:5:0", "children must be at least 1; try `tree:5:1`"),
        ("torus:3", "write `torus:WxH`, as in `torus:3x3`"),
        ("torus:1x5", "try `torus:2x5`"),
        ("hypercube:200", "the largest is `hypercube:31`"),
        ("ring:99999999999999999999999", "limit of 2^31"),
        ("star:2147483648", "limit of 2^31"),
        ("mesh:4294967296x4294967296", "limit of 2^31"),
        ("ring:any", "is a family"),
        ("random:any", "use `any` for all graphs"),
        ("random:5:9:1", "try `random:5:4:1`"),
        ("random:5:2", "write `random:N:DEGREE:SEED`"),
        ("random:1000000:999:1", "more edges than the limit"),
        ("edges:", "no nodes"),
        ("edges:0-1,2", "`2` is not an edge"),
        ("edges:3-3", "3-3 is a self-loop"),
        ("edges:2:0-2", "names node 2"),
        ("edges:0-4000000000", "more nodes than the limit"),
    ] {
        let message = text.parse::<Topology>().unwrap_err().to_string();
        assert!(message.contains(expected), "{text}: {message}");
    }
}

#[test]
fn constructors_are_checked_with_the_graph() {
    let wrong = [Topology::ring(1), Topology::random(0, 0, 0), Topology::from_edges([(1, 1)])];
    for topology in wrong.into_iter().chain([Topology::from_edges([(0, usize::MAX)])]) {
        let parsed = topology.to_string().parse::<Topology>();
        assert_eq!(topology.graph(&|_, _| false).unwrap_err(), parsed.unwrap_err());
    }
}

#[test]
fn a_numbered_node_is_found_by_its_number() {
    let ring = graph("ring:3");
    assert_eq!((ring.find(&ring.name(NodeId(2))), ring.find("3")), (Some(NodeId(2)), None));
    assert_eq!(ring.regular(), Some(Regular::Ring(3)));
}

fn unrooted(direction: bool) -> Matters {
    Matters { direction, first_node: false, numbers: false }
}

#[test]
fn any_has_one_member_of_each_small_shape() {
    let counts = |oriented, most| {
        (1..=most).map(move |n| SizedFamily::from(Family::Any).members(n, unrooted(oriented)).len())
    };
    // The numbers of graphs and of oriented graphs up to isomorphism.
    assert!(counts(false, 5).eq([1, 2, 4, 11, 34]));
    assert!(counts(true, 4).eq([1, 2, 7, 42]));
    let rooted = |n| {
        SizedFamily::from(Family::Any)
            .members(n, Matters { direction: false, first_node: true, numbers: false })
            .len()
    };
    assert!((1..=5).map(rooted).eq([1, 2, 6, 20, 90]));
    let names = SizedFamily::from(Family::Any)
        .members(3, unrooted(false))
        .into_iter()
        .map(|member| member.to_string());
    assert!(names.eq(["pool:3", "edges:0-2", "line:3", "ring:3"]));
}

#[test]
fn members_have_their_size_and_parse_back() {
    use Family::*;
    for family in [Any, Pool, Ring, Line, Star, Complete, Tree, Mesh, Torus, Hypercube] {
        for (nodes, oriented) in (0..13).flat_map(|n| [(n, false), (n, true)]) {
            let mut edge_counts = Vec::new();
            for member in SizedFamily::from(family).members(nodes, unrooted(oriented)) {
                let built = member.graph(&|_, _| false).unwrap().0;
                assert_graph(&member.to_string(), nodes, edges(&built));
                edge_counts.push(built.edge_count());
            }
            assert!(family != Any || edge_counts.is_sorted());
        }
    }
    assert_eq!(
        [Tree, Mesh, Torus]
            .map(|family| SizedFamily::from(family).members(12, unrooted(true)).len()),
        [11, 6, 4]
    );
}

#[cfg(feature = "petgraph")]
#[test]
fn petgraph_keeps_isolated_nodes() {
    let mut graph = petgraph::Graph::<(), ()>::from_edges([(0, 1), (2, 1)]);
    graph.add_node(());
    assert_eq!(Topology::from(&graph).to_string(), "edges:4:0-1,2-1");
    graph.clear_edges();
    assert_eq!(Topology::from(&graph).to_string(), "pool:4");
}
