//! Properties over the whole network get the proofs of properties with parameters.

use splitinv_runtime::Verdict;

use super::*;

fn semaphore(permits: u32, properties: &str) -> LoadedProtocol {
    load(&format!(
        "shared {{ var free: 0..={permits} = {permits}; }}
        process Worker {{
            var inside: bool = false;
            rule enter: !inside && free > 0 => {{ free -= 1; inside = true; }}
            rule leave: inside && free < {permits} => {{ free += 1; inside = false; }}
        }}
        {properties}"
    ))
}

#[test]
fn a_count_against_a_constant_holds_for_every_size() {
    for property in [
        "Worker.count(|w| w.inside) <= 1",
        "2 > Worker.iter().filter(|w| w.inside).count()",
        "{ let n = Worker.count(|w| w.inside); n == 0 || n == 1 }",
        "free == 0 || !Worker.any(|w| w.inside)",
        "Worker.count(|w| w.inside) + free == 1",
    ] {
        let protocol = semaphore(1, &format!("invariant p: {property};"));
        assert_proved(&on_family(protocol, "pool:any").check(), "p");
    }
}

#[test]
fn a_count_past_four_nodes_uses_a_census() {
    let protocol = semaphore(
        5,
        "invariant five: Worker.count(|w| w.inside) <= 5;
        invariant four: Worker.count(|w| w.inside) <= 4;",
    );
    let report = on_family(protocol, "pool:any").check();
    assert_proved(&report, "five");
    assert_eq!(culprit(&report, "four"), "pool:5");
}

#[test]
fn links_are_counted_once_each() {
    let protocol = load(
        "link Wire { var token: bool = false; }
        process Station {
            var has: bool = index == 0;
            port left: Wire;
            port right: Wire;
            rule send: has && !right.token => { has = false; right.token = true; }
            rule take: left.token && !has => { has = true; left.token = false; }
        }
        invariant at_most_one: Wire.count(|w| w.token) <= 1;
        invariant exactly_one: Wire.count(|w| w.token) + Station.count(|s| s.has) == 1;
        invariant none: Wire.count(|w| w.token) == 0;",
    );
    let report = on_family(protocol, "ring:any").check();
    assert_proved(&report, "at_most_one");
    assert_proved(&report, "exactly_one");
    assert_eq!(culprit(&report, "none"), "ring:2");
}

/// Whether θ alone proves the invariant, which must be what a search says of it.
fn is_proved(items: &str, property: &str, topology: &str) -> bool {
    let checker = on(load(&format!("{items} invariant p{property};")), topology);
    let is_proved = verdict(&checker.invariant(), "p") == Verdict::Holds;
    assert_eq!(is_proved, verdict(&checker.explore(), "p") == Verdict::Holds, "{property}");
    is_proved
}

#[test]
fn a_witness_may_be_a_parameter_or_be_missing() {
    let items = "link Wire; process Node { var id: 0..5 = index; port wires: [Wire]; }";
    for (property, holds) in [
        ("(a: Node): Node.all(|n| n.id != a.id)", false),
        ("(a: Node): Node.count(|n| n.id == a.id) == 1", true),
        (": Node.all(|m| Node.all(|n| m.id + n.id < 6))", false),
        (": Node.all(|m| Node.all(|n| m.id + n.id < 7))", true),
        (": Node.all(|n| n.id > 0) || Node.all(|n| n.id < 3)", false),
        (": Node.all(|n| n.id > 0) || Node.all(|n| n.id < 4)", true),
        (": (0..9).all(|id| Node.count(|n| n.id == id) <= 1)", true),
        (": Node.iter().map(|n| n.id).max() <= Some(2)", false),
        ("(a: Node, b: Node) sharing Wire: Node.all(|n| n.id <= a.id || n.id >= b.id)", true),
        ("(a: Node, b: Node): Node.all(|n| n.id <= a.id || n.id >= b.id)", false),
    ] {
        assert_eq!(is_proved(items, property, "line:4"), holds, "{property}");
    }
}

#[test]
fn a_fault_at_any_node_breaks_the_property() {
    let items = "process Node { var id: 0..5 = index; var seen: [bool; 3] = [true; 3]; }";
    for property in [
        "(a: Node): Node.any(|n| n.seen[n.id]) || true",
        ": Node.count(|n| n.seen[n.id]) >= 0",
        ": Node.all(|n| n.id != 1) || Node.all(|n| n.seen[n.id])",
    ] {
        assert!(is_proved(items, property, "pool:3") && !is_proved(items, property, "pool:4"));
    }
}

#[test]
fn theta_says_unknown_of_a_sum() {
    let protocol = load(
        "process Node { var debt: -1..=1 = 0; } invariant p: Node.iter().map(|n| n.debt).sum() == 0;",
    );
    let report = on(protocol, "pool:3").invariant();
    assert_eq!(verdict(&report, "p"), Verdict::Unknown);
    on(protocol, "pool:3").check().assert_holds();
}
