//! Initial values, the two ends of a link, and the sizes of a family.

use splitinv_runtime::{NodeId, Verdict};

use super::*;

const FORKS: &str = "
    link Fork { end var held: bool = index < peer.index; }
    process Diner {
        port forks: [Fork];
        rule give(f in forks): f.held => { f.held = false; f.peer.held = true; }
    }
    invariant one_holder(a: Diner): a.forks.all(|f| f.held != f.peer.held);";

#[test]
fn ends_swap_with_the_viewer_and_theta_stores_no_orientation() {
    let forks = load(FORKS);
    // Each link has two values, so a node of degree d has 2^d states.
    for (topology, states) in [("ring:2", 8), ("ring:5", 20), ("star:3", 14), ("edges:1-0,1-2", 8)]
    {
        assert_eq!(local_states(&on(forks, topology)), states, "{topology}");
        assert_eq!(local_states(&on(forks, topology).symmetry(false)), states, "{topology}");
    }
    for family in ["any", "connected:any", "ring:any", "torus:any", "tree:any", "complete:any"] {
        assert_proved(&on_family(forks, family).invariant(), "one_holder");
    }
    assert_proved(&on(forks, "random:300:6:1").check(), "one_holder");
}

#[test]
fn typed_states_give_each_end_to_its_node() {
    use splitinv::hygienic::{Fork, Hygienic, Phase, Philosopher};
    use splitinv_runtime::{Network, Topology};

    // Node 0 is this link's second member.
    let network = Network::<Hygienic>::new(Topology::from_edges([(1, 0)])).unwrap();
    let report = network.checker().invariant();
    let theta = report.split_invariant().unwrap();
    for (node, other) in [(0, 1), (1, 0)].map(|(a, b)| (NodeId::new(a), NodeId::new(b))) {
        let link = network.links(node, "forks").unwrap()[0];
        let holders: Vec<_> = theta
            .states(node)
            .filter(|state| state.process::<Philosopher>().unwrap().phase == Phase::Eating)
            .map(|state| state.link::<Fork>(link).unwrap().held)
            .map(|held| (held.at(node).copied(), held.at(other).copied()))
            .collect();
        assert!(!holders.is_empty());
        assert!(holders.iter().all(|&held| held == (Some(true), Some(false))), "{holders:?}");
    }
}

#[test]
fn the_start_of_a_link_tells_its_nodes_apart() {
    let slopes = load(
        "link Slope { end var up: bool = index > peer.index; }
        process Point { port slopes: [Slope]; }
        invariant one_way_up(a: Point): a.slopes.count(|s| s.up) <= 1;",
    );
    let report = on(slopes, "ring:6").invariant();
    assert_eq!(report.split_invariant().unwrap().classes(), 6);
    assert_eq!(verdict(&report, "one_way_up"), Verdict::Unknown);
    for family in ["line:any", "tree:any", "star:any"] {
        assert_proved(&on_family(slopes, family).invariant(), "one_way_up");
    }
    assert_proved(&on(slopes, "star:1000000000").invariant(), "one_way_up");
    assert_proved(&on(slopes, "tree:500:20").check(), "one_way_up");
    // The three paths of three nodes are one shape, and only one numbering breaks the property.
    assert_eq!(culprit(&on_family(slopes, "any").check(), "one_way_up"), "edges:0-2,1-2");
}

#[test]
fn a_loop_up_to_nodes_in_a_start_is_not_run_for_every_size() {
    for (items, smallest) in [
        ("process P { var x: bool = (0..nodes).find(|i| i > 3).is_some(); }", "pool:5"),
        ("process P { var x: bool = any; initially: x == (0..nodes).any(|i| i > 2); }", "pool:4"),
        ("requires (0..nodes).last().unwrap() >= 2; process P { var x: bool = true; }", "pool:3"),
    ] {
        let checker = on_family(load(&format!("{items} invariant never(a: P): !a.x;")), "pool:any");
        assert_eq!(culprit(&checker.check(), "never"), smallest);
        assert_eq!(verdict(&checker.invariant(), "never"), Verdict::Unknown);
    }
}

#[test]
fn a_link_with_ends_needs_two_members() {
    let chain = load(
        "link Wire { end var bit: bool = false; }
        process Stage { port left: Wire; port right: Wire; }",
    );
    assert_says(
        &refusal(chain, "line:3"),
        "port `left` of node 0 takes a `Wire`, which has `end var`s",
    );
    assert!(chain.on_family("line:any".parse().unwrap()).is_err());
    on_family(chain, "ring:any").invariant().assert_holds();
}

#[test]
fn initial_values_follow_earlier_choices_and_initially() {
    let protocol = load(
        "shared { var size: 0..9 = nodes; var token: [0..2; 3] = any; initially: token.iter().sum() == 1; }
        process Node {
            var x: 0..3 = any;
            var y: 0..3 = 2 - x;
            initially: x != y && (index == 0 || x == 2);
        }
        invariant sums(a: Node): a.x + a.y == 2 && a.x != 1 && size == nodes;",
    );
    assert_eq!(on(protocol, "pool:3").explore().states(), Some(3 * 2));
    assert_eq!(local_states(&on(protocol, "pool:3")), 3 * (2 + 1 + 1));
    assert_proved(&on(protocol, "pool:3").invariant(), "sums");
    assert_says(&refusal(protocol, "pool:9"), "`shared` has no initial state");
    let report = on_family(protocol, "pool:any").check();
    assert_eq!((report.verdict(), report.largest()), (Verdict::Holds, Some(8)));
}

#[test]
fn a_fault_or_an_empty_initially_refuses_the_network() {
    let empty = load("process Node { var x: 0..3 = any; initially: x > index; }");
    assert_says(&refusal(empty, "pool:3"), "node 2 has no initial state");
    assert_says(&refusal(empty, "pool:3"), "`initially: x > index;`");
    assert_eq!(on_family(empty, "pool:any").invariant().largest(), Some(2));
    let late = load("shared { var x: bool = any; initially: x && nodes == 20; } process Node {}");
    assert_eq!(on_family(late, "pool:any").invariant().largest(), Some(20));
    let derived = load("process Node { var x: 0..3 = any; var y: 0..3 = x + 1; }");
    assert_says(&refusal(derived, "pool:1"), "stores 3 in `y`");
    let link = load("link Wire { end var id: 0..3 = index; } process Node { port wires: [Wire]; }");
    assert_says(&refusal(link, "ring:4"), "the `Wire` of nodes 2 and 3");
    assert_eq!(on_family(link, "ring:any").invariant().largest(), Some(3));
    // On `any`, the later nodes may have no link.
    assert_eq!(on_family(link, "any").invariant().largest(), None);
}

#[test]
fn requires_refuses_a_network_and_bounds_a_family() {
    let protocol = load(
        "requires nodes >= 3 && nodes <= 100;
        link Wire;
        process Node { var seen: 0..100 = 0; port wires: [Wire]; rule look: true => seen = index; }
        invariant enough: nodes > 2;
        invariant company(a: Node): a.wires.len() > 0;",
    );
    assert_says(&refusal(protocol, "ring:2"), "`requires nodes >= 3 && nodes <= 100;`");
    for (family, largest) in [("line:any", 100), ("hypercube:any", 64)] {
        let report = on_family(protocol, family).invariant();
        assert_eq!(
            (report.verdict(), report.largest()),
            (Verdict::Holds, Some(largest)),
            "{report}"
        );
    }
    let odd = load(
        "requires nodes == 41; process Node { var x: bool = true; } invariant no(a: Node): !a.x;",
    );
    assert_eq!(culprit(&on_family(odd, "pool:any").check(), "no"), "pool:41");
    assert!(odd.on_family("hypercube:any".parse().unwrap()).is_err());
}

#[test]
fn nodes_is_any_size_in_a_family() {
    let protocol = load(
        "process Node { var many: bool = false; rule look: nodes > 6 => many = true; }
        invariant few(a: Node): !a.many;",
    );
    assert_proved(&on(protocol, "pool:6").invariant(), "few");
    assert_eq!(verdict(&on_family(protocol, "pool:any").invariant(), "few"), Verdict::Unknown);
    assert_eq!(culprit(&on_family(protocol, "pool:any").check(), "few"), "pool:7");
}

#[test]
fn numbers_without_a_bound_leave_a_family_unknown_and_name_the_cure() {
    for items in [
        "process Node { var x: bool = false; rule go(k in 0..nodes): k > 5 => x = true; }",
        "process Node { var x: bool = false; rule go(k in 0..9): k == index => x = true; }",
    ] {
        let protocol = load(&format!("{items} invariant never(a: Node): !a.x;"));
        let report = on_family(protocol, "pool:any").invariant();
        assert_says(report.property("never").unwrap().reason().unwrap(), "`requires nodes <=");
    }
}

#[test]
fn theta_shows_no_hidden_variable() {
    let protocol = load("process Node { var x: bool = false; rule go: index == 0 => x = true; }");
    let graph = on(protocol, "pool:2").export_node(NodeId::new(0)).unwrap();
    assert!(graph.contains("true") && !graph.contains("index"), "{graph}");
}

#[test]
fn remainders_of_index_stay_related_in_a_family() {
    let protocol = load(
        "process Node { var parts: [0..9; 30] = [index % 9; 30]; var late: bool = index > 20; }
        invariant same(a: Node): a.parts[0] == a.parts[29];
        invariant early(a: Node): !(a.late && a.parts[0] == 2);",
    );
    let report = on_family(protocol, "pool:any").invariant();
    assert_proved(&report, "same");
    assert_eq!(verdict(&report, "early"), Verdict::Unknown);
}

#[test]
fn listing_starts_keeps_to_the_memory_budget() {
    let wide = load(
        "process Node { var best: [0..100; 100] = [index / 3 % 100; 100]; }
        invariant same(a: Node): a.best[0] == a.best[1];",
    );
    let report = on_family(wide, "pool:any").max_memory(1 << 20).invariant();
    assert_says(report.property("same").unwrap().reason().unwrap(), "--max-memory");
}
