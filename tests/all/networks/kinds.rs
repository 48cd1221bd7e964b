//! Topologies and families with one size for each kind of process, and `connected:any`.

use splitinv_runtime::{Family, SizedFamily, Topology, Verdict};

use super::*;

const THREE_KINDS: &str = "
    shared { var turn: 0..3 = 0; }
    process A { var done: bool = false; rule go: turn == 0 => { done = true; turn = 1; } }
    process B { var done: bool = false; rule go: turn == 1 => { done = true; turn = 2; } }
    process C { var done: bool = false; rule go: turn == 2 && index < 5 => done = true; }
    invariant ordered(c: C): !c.done || turn == 2;
    invariant lone(c: C, d: C): !(c.done && d.done);";

const CLIENTS: &str = "
    link Line { var asked: bool = false; var granted: bool = false; }
    process Server {
        port lines: [Line];
        rule grant(l in lines): l.asked && lines.all(|m| !m.granted) => l.granted = true;
    }
    process Client {
        port lines: [Line];
        rule ask(l in lines): !l.asked => l.asked = true;
        rule leave(l in lines): l.granted => { l.asked = false; l.granted = false; }
    }
    invariant one_client(s: Server): s.lines.count(|l| l.granted) <= 1;
    invariant few_servers(c: Client): c.lines.count(|l| l.granted) <= 2;";

#[test]
fn a_family_casts_to_the_number_that_programs_may_have_stored() {
    assert_eq!([Family::Any, Family::Ring, Family::Hypercube].map(|it| it as u8), [0, 2, 9]);
}

#[test]
fn names_parse_and_print_as_written() {
    for name in ["pool:4+3", "pool:1+2+3", "bipartite:2+3"] {
        assert_eq!(name.parse::<Topology>().unwrap().to_string(), name);
    }
    for name in ["pool:any+any", "pool:2+any+1", "bipartite:2+any", "connected:any"] {
        assert_eq!(name.parse::<SizedFamily>().unwrap().to_string(), name);
    }
    assert_eq!(
        ["pool:any+any", "bipartite:any+any"].map(str::parse),
        [Ok(Family::Pools), Ok(Family::Bipartite)]
    );
    let refusal = "pool:2+any".parse::<Family>().unwrap_err().to_string();
    assert!(refusal.contains("parse it as a `SizedFamily`"), "{refusal}");
    assert_eq!("bipartite:any+3".parse(), Ok(SizedFamily::bipartite(None, Some(3))));
    for (name, cure) in [
        ("pool:2+0", "try `pool:2+1`"),
        ("pool:2+", "write `pool:N`"),
        ("bipartite:3", "write `bipartite:A+B`"),
        ("bipartite:1+2+3", "write `bipartite:A+B`"),
        ("connected:5", "`connected:any`"),
        ("pool:2+any", "as in `pool:2+3`"),
        ("pool:2147483648+1", "limit of 2^31"),
    ] {
        assert_says(&name.parse::<Topology>().unwrap_err().to_string(), cure);
    }
}

#[test]
fn a_pool_has_one_size_for_each_kind() {
    let protocol = load(THREE_KINDS);
    // The start, 2 states after an `A`, and 2 × 2 × 2 after a `B`: only node 4 is a `C` that moves.
    assert_eq!(on(protocol, "pool:2+2+3").explore().states(), Some(1 + 2 + 8));
    assert_proved(&on(protocol, "pool:2+2+2000000000").invariant(), "lone");
    assert_says(&refusal(protocol, "pool:2+2"), "give one size for each kind, as in `pool:2+2+2`");
    assert_says(&refusal(protocol, "pool:3"), "`pool:2+2+2`");

    assert_proved(&on_family(protocol, "pool:any+any+any").invariant(), "ordered");
    assert_eq!(culprit(&on_family(protocol, "pool:any+any+any").check(), "lone"), "pool:1+1+2");
    assert_proved(&on_family(protocol, "pool:2+3+any").invariant(), "lone");
    assert_proved(&on_family(protocol, "pool:any+any+1").invariant(), "lone");
}

#[test]
fn a_bipartite_graph_joins_each_of_the_first_kind_to_each_of_the_second() {
    let protocol = load(CLIENTS);
    let network = protocol.on(Topology::bipartite(2, 3)).unwrap();
    assert_eq!((network.node_count(), network.link_count()), (5, 6));
    // Each server has 2^3 states with no grant, and 3 × 2^2 with one.
    assert_eq!(network.checker().explore().states(), Some(20 * 20));
    assert_eq!(local_states(&network.checker()), local_states(&network.checker().symmetry(false)));

    on_family(protocol, "bipartite:2+any").invariant().assert_holds();
    let report = on_family(protocol, "bipartite:any+any").check();
    assert_proved(&report, "one_client");
    assert_eq!(culprit(&report, "few_servers"), "bipartite:3+1");
}

#[test]
fn connected_graphs_have_no_isolated_node() {
    let protocol = load(
        "requires nodes > 1;
        link Wire;
        process Node { port wires: [Wire]; }
        invariant company(a: Node): a.wires.len() > 0;
        invariant thin(a: Node): a.wires.len() < 3;",
    );
    let report = on_family(protocol, "connected:any").check();
    assert_proved(&report, "company");
    assert_eq!(culprit(&report, "thin"), "star:3");
    assert_eq!(verdict(&on_family(protocol, "any").check(), "company"), Verdict::Fails);
}
