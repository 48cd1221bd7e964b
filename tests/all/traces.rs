//! A trace says why its last state is bad, and no more than it must.

use serde_json::{Value, json};
use splitinv_runtime::{Checker, Idleness, LoadedProtocol, NodeId, Passage, ProtocolFile, Report};

pub fn checker(items: &str, network: &str) -> Checker<LoadedProtocol> {
    let source = format!("protocol! {{ protocol Sample; {items} }}");
    let protocol = ProtocolFile::from_text("sample.rs", &source).load().unwrap();
    protocol.on(network.parse().unwrap()).unwrap().checker()
}

fn trace_json(report: &Report<LoadedProtocol>, name: &str) -> Value {
    let report: Value = serde_json::from_str(&report.to_json()).unwrap();
    let mut properties = report["properties"].as_array().unwrap().iter();
    properties.find(|it| it["name"] == name).unwrap()["trace"].clone()
}

#[track_caller]
fn assert_says(report: &Report<LoadedProtocol>, phrases: &[&str]) {
    let text = report.to_string();
    phrases.iter().for_each(|it| assert!(text.contains(it), "{it} is not in:\n{text}"));
}

#[test]
fn the_false_part_of_a_property_is_named_with_what_it_reads() {
    let report = checker(
        "process N { var x: 0..3 = 0; var y: bool = true; var z: 0..3 = 0; rule r: x < 2 => x += 1; }
         invariant all(a: N): a.y && a.x < 2 && a.z == 0;",
        "pool:1",
    )
    .check();
    assert_says(&report, &["`a.x < 2` is false, with `a` as node 0.", "It reads a.x = 2."]);
    let explanation = report.property("all").unwrap().trace().unwrap().explanation();
    assert_eq!((explanation.false_part(), explanation.property_fault()), (Some("a.x < 2"), None));
    assert_eq!(
        trace_json(&report, "all")["false_part"],
        json!({ "text": "a.x < 2", "step": 2, "fault": null, "reads": { "a.x": "2" } })
    );
}

#[test]
fn the_last_state_shows_a_link_by_both_its_names() {
    let report = checker(
        "link W { var a: 0..3 = 2; var b: 0..3 = 0; }
         process N { port l: W; port r: W; rule up: index == 2 && r.b < 2 => r.b += 1; }
         invariant sum(n: N): n.l.a + n.l.b < 4;",
        "ring:3",
    )
    .check();
    assert_says(
        &report,
        &["node 0's `l`, which is node 2's `r`, has a: 2, b: 2.", "n.l.a = 2, n.l.b = 2"],
    );
    assert!(!report.to_string().contains("index"), "a hidden variable shows:\n{report}");
}

#[test]
fn a_fold_over_many_nodes_shows_the_unusual_ones() {
    let report = checker(
        "process N { var inside: bool = false; rule enter: index == 3 || index == 7 => inside = true; }
         invariant few: N.count(|n| n.inside) <= 1;",
        "pool:40",
    )
    .explore();
    let reads =
        "node 3's inside = true, node 7's inside = true, inside of another 38 nodes = false";
    assert_says(&report, &[reads]);
}

#[test]
fn a_fault_inside_a_property_is_said_in_its_line() {
    let checker = checker(
        "process N { var len: 0..=3 = 0; var p: [0..3; 3] = [0; 3]; var q: [0..3; 3] = [0; 3];
             var grid: [[bool; 3]; 3] = [[false; 3]; 3];
             rule push: len < 3 => { q[len] = 1; len += 1; } }
         invariant next_free(a: N): a.p[a.len % 3] + a.q[a.len] == 0;
         invariant inner(a: N): !a.grid[1][a.len];
         invariant ratio(a: N): 6 / (3 - a.len) > 0;
         sometimes full(a: N): a.len == 3 && a.q[a.len] >= 0;
         sometimes honest(a: N): a.len < 3 && a.q[a.len] == 2;",
        "pool:1",
    );
    for report in [checker.check(), checker.explore()] {
        let text = report.to_string();
        let line = |name| text.lines().find(|line| line.contains(name)).unwrap();
        assert!(line("next_free").contains("the property itself reads `q[3]`"), "{text}");
        assert!(line("inner").contains("the property itself reads `grid[_][3]`"), "{text}");
        assert!(line("ratio").contains("the property itself divides by zero"), "{text}");
        assert!(line("full").contains("unreachable") && line("full").contains("`q[3]`"), "{text}");
        assert!(
            line("honest").contains("unreachable") && !line("honest").contains("itself"),
            "{text}"
        );
        let fault = report.property("full").unwrap().property_fault();
        assert_eq!(fault.as_deref(), Some("reads `q[3]`, in an array of 3"));
    }
}

#[test]
fn a_step_shows_only_the_elements_and_fields_that_change() {
    let report = checker(
        "struct Vote { round: 0..3, value: bool }
         process N { var i: 0..=40 = 0; var log: [Option<0..3>; 40] = [None; 40];
             var votes: [Vote; 2] = [Vote { round: 0, value: false }; 2];
             rule append: i < 40 => { log[i] = Some(1); i += 1; votes[1].value = !votes[1].value; } }
         invariant short(a: N): a.i < 3;",
        "pool:1",
    )
    .check();
    assert_says(
        &report,
        &["i: 0 → 1, log[0]: None → Some(1), votes[1].value: false → true\n", "None × 37]"],
    );
    let step = &trace_json(&report, "short")["steps"][1];
    assert_eq!(
        step["differences"][1],
        json!({ "variable": "log[1]", "from": "None", "to": "Some(1)" })
    );
    assert_eq!(step["changes"][1]["variable"], "log");
}

#[test]
fn an_end_is_named_from_the_side_of_the_node_that_moves() {
    let report = checker(
        "enum Message { Ack, Ask(1..=2) }
         link Pair { end var inbox: Queue<Message, 1> = []; }
         process N { var got: bool = false; port pairs: [Pair];
             rule ask(p in pairs): index == 1 && p.peer.inbox.is_empty() => p.peer.inbox.push_back(Ask(2));
             rule answer(p in pairs, m in p.inbox): m == Ask(2) => { p.inbox.clear(); p.peer.inbox.push_back(Ack); } }
         invariant quiet(a: N): a.pairs.all(|p| !p.inbox.contains(Ack));",
        "line:2",
    )
    .explore();
    assert_says(
        &report,
        &[
            "pairs[0].peer.inbox: [] → [Ask(2)]",
            "answer(p = pairs[1], m = Ask(2))",
            "pairs[1].inbox: [Ask(2)] → [], pairs[1].peer.inbox: [] → [Ack]",
            "It reads a.pairs[0].inbox = [Ack].",
        ],
    );
}

#[test]
fn repeats_are_folded_in_the_text_and_kept_in_the_json() {
    let report =
        checker("process N { var n: 0..5000 = 0; rule tick: true => n += 1; }", "pool:1").explore();
    assert!(report.to_string().lines().count() < 16, "{report}");
    assert_says(
        &report,
        &["steps 2 to 4999 repeat `tick` 4,998 times", "n: 0 → 1", "fault: stores 5000"],
    );
    let explanation = report.property("no_fault").unwrap().trace().unwrap().explanation();
    assert!(matches!(
        explanation.passages(),
        [Passage::Step(0), Passage::Repeat { period: 1, .. }, Passage::Step(4999)]
    ));
    assert_eq!(trace_json(&report, "no_fault")["steps"].as_array().unwrap().len(), 5000);
}

#[test]
fn a_deadlock_shows_the_nodes_that_are_stuck() {
    let report = checker(
        "enum P { Start, Holding, Done } shared { var a: bool = false; var b: bool = false; }
         process N { var p: P = if index == 2 { Done } else { Start }; terminal: p == Done;
             rule one: p == Start && index == 0 && !a => { a = true; p = Holding; }
             rule two: p == Start && index == 1 && !b => { b = true; p = Holding; }
             rule end: p == Holding && !(a && b) => { a = false; b = false; p = Done; } }",
        "pool:3",
    )
    .explore_for_deadlock();
    assert_says(
        &report,
        &["node 0 has p: Holding.", "node 1 has p: Holding.", "nodes 0 and 1 are stuck."],
    );
    let explanation = report.property("no_deadlock").unwrap().trace().unwrap().explanation();
    assert_eq!(explanation.stuck_nodes(), [0, 1].map(NodeId::new));
}

pub const LOCK: &str = "shared { var free: bool = true; }
    process N { var waiting: bool = false; var inside: bool = false;
        rule ask: !waiting && !inside => waiting = true;
        fair rule enter: waiting && free => { free = false; waiting = false; inside = true; }
        fair rule leave: inside => { free = true; inside = false; } }
    eventually served(a: N): a.waiting ~> a.inside;";

#[test]
fn a_lasso_shows_its_loop_and_the_rules_that_it_passes_over() {
    let report = checker(LOCK, "pool:2").explore();
    assert_says(
        &report,
        &[
            "Then this loop repeats for ever:",
            "write `strongly fair rule enter`",
            "disabled at node",
        ],
    );
    assert!(trace_json(&report, "served")["loop_start"].is_u64());

    let report = checker(&LOCK.replace("fair rule enter", "rule enter"), "pool:1").explore();
    assert_says(&report, &["stands still", "`enter` is enabled at node 0, but is not fair"]);
    let explanation = report.property("served").unwrap().trace().unwrap().explanation();
    assert!(
        explanation
            .idle_rules()
            .any(|it| it == ("enter", Idleness::NotFair, &[NodeId::new(0)][..]))
    );
}
