//! Corners of the language whose meaning is easy to get wrong.

use splitinv_runtime::{LoadedProtocol, ProtocolFile, ProtocolFileError, Report, Verdict};

fn load(items: &str) -> Result<LoadedProtocol, ProtocolFileError> {
    ProtocolFile::from_text("p.rs", &format!("protocol! {{ protocol P; {items} }}")).load()
}

fn explore(items: &str, topology: &str) -> Report<LoadedProtocol> {
    load(items).unwrap().on(topology.parse().unwrap()).unwrap().checker().explore()
}

fn verdict(report: &Report<LoadedProtocol>, property: &str) -> Verdict {
    report.property(property).unwrap().verdict()
}

#[test]
fn a_nodes_name_compares_in_every_kind_of_pattern() {
    for holds_the_lock in [
        "matches!(holder, Some(a))",
        "matches!(holder, Some(a) if true)",
        "match holder { Some(a) => true, _ => false }",
        "if let Some(a) = holder { true } else { false }",
        "matches!([holder], [Some(a)])",
        "matches!((holder, 0), (Some(a), _))",
    ] {
        let items = format!(
            "shared {{ var holder: Option<Pid> = None; }}
             process W {{ var inside: bool = false; rule enter: !inside => {{ inside = true; holder = Some(me); }} }}
             invariant held(a: W): !a.inside || {holds_the_lock};"
        );
        assert_eq!(verdict(&explore(&items, "pool:1"), "held"), Verdict::Holds, "{holds_the_lock}");
        assert_eq!(verdict(&explore(&items, "pool:2"), "held"), Verdict::Fails, "{holds_the_lock}");
    }
}

#[test]
fn who_a_peer_is_is_never_a_constant() {
    let with = |claim: &str| {
        format!("link Wire; process N {{ port wire: Wire; }} invariant p(a: N, b: N): {claim};")
    };
    for claim in [
        "matches!(1, if a.wire.peer == b { 0 } else { 1 })",
        "[true; if a.wire.peer == b { 2 } else { 1 }].len() == 1",
        "{ let k: 0..=(if a.wire.peer != b { 2 } else { 1 }) = 1; k == 1 }",
    ] {
        let error = load(&with(claim)).unwrap_err().to_string();
        assert!(error.contains("must be a constant"), "{claim}: {error}");
    }
    let claim = "{ let k: 0..2 = if a.wire.peer == b { 1 } else { 5 }; k == 1 }";
    explore(&with(claim), "line:2").assert_holds();
}

#[test]
fn no_chain_holds_the_empty_tuple() {
    for ending in ["last()", "next()", "max()"] {
        let items = format!(
            "process N {{ var a: [bool; 2] = any; }} invariant p(n: N): n.a.iter().map(|_| ()).{ending} == None;"
        );
        assert!(load(&items).unwrap_err().to_string().contains("gives no value"), "{ending}");
    }
}

#[test]
fn a_let_that_is_never_read_gets_a_warning() {
    let warnings = |body: &str| {
        let items = format!(
            "process N {{ var total: 0..9 = 0; rule add: true => {{ {body} total = s; }} }} invariant small(a: N): a.total < 5;"
        );
        explore(&items, "pool:1").warnings().join("\n")
    };
    assert!(
        warnings("let s = 0; for i in 0..3 { let s = s + i; }").contains("`let s` is never read")
    );
    assert_eq!(warnings("let mut s = 0; for i in 0..3 { s += i; } let _spare = s;"), "");
}

#[test]
fn a_protocols_own_names_hide_the_new_words() {
    let items = "enum Queue { Set, Bag } const nodes = 7; link end { var fair: bool = true; }
        process terminal {
            var requires: Queue = Bag; var initially: 0..9 = nodes; var eventually: bool = false;
            port strongly: [end];
            rule fair(end in strongly): end.fair => { requires = Set; eventually = true; }
        }
        sometimes always(a: terminal): a.initially == 7 && a.requires == Set && a.eventually;";
    explore(items, "line:2").assert_holds();
}

#[test]
fn what_a_collection_or_a_variant_once_held_leaves_no_trace() {
    let states = |ty: &str, rules: &str| {
        let items = format!("enum M {{ Empty, One(0..3) }} process N {{ var c: {ty}; {rules} }}");
        explore(&items, "pool:1").states().unwrap()
    };
    let queue = "rule a(x in 0..3): !c.is_full() => c.push_back(x); rule b(i in 0..2): true => c.remove(i);";
    let bag =
        "rule a(x in 0..3): !c.is_full() => c.insert(x); rule b(x in c): true => c.remove(x);";
    assert_eq!(states("Queue<0..3, 2> = []", queue), 1 + 3 + 9);
    assert_eq!(states("Bag<0..3, 2> = []", bag), 1 + 3 + 6);
    assert_eq!(states("M = Empty", "rule a(m in M): true => c = m;"), 1 + 3);
    assert_eq!([states("Queue<M, 2> = any", ""), states("Set<M> = any", "")], [1 + 4 + 16, 16]);
}

#[test]
fn a_receivers_index_is_worked_out_before_the_argument() {
    let items = "process N {
            var q: Queue<0..2, 2> = [0, 1]; var to: [Queue<0..2, 1>; 2] = [[]; 2];
            rule sort: q.is_full() => to[q.pop_front().unwrap()].push_back(q.pop_front().expect(\"two\"));
        }
        sometimes sorted(a: N): a.to[0] == [1] && a.to[1] == [];";
    explore(items, "pool:1").assert_holds();
}

#[test]
fn the_messages_in_flight_can_be_summed() {
    let items =
        "link Wire { end var inbox: Queue<bool, 3> = [true]; } process N { port wires: [Wire]; }
        invariant six: N.iter().map(|n| n.wires.iter().map(|w| w.inbox.len()).sum()).sum() == 6;";
    assert_eq!(verdict(&explore(items, "ring:3"), "six"), Verdict::Holds);
    assert_eq!(verdict(&explore(items, "ring:4"), "six"), Verdict::Fails);
}

#[test]
fn each_of_these_faults_and_its_neighbour_does_not() {
    for (faults, fits) in [
        ("q.push_back(0); q.push_back(0);", "q.push_back(0);"),
        ("let _s = S { x: n + 2 };", "let _s = S { x: n + 1 };"),
        ("let _x = small(n + 2);", "let _x = small(n + 1);"),
        ("let _x = (n - 2) as usize;", "let _x = (n - 1) as usize;"),
        ("let _x = q[0];", "let _x = q.front();"),
        ("let _x = 1 << (n - 2);", "let _x = 1 << (n - 1);"),
        ("let mut x: 0..3 = n; x += 2;", "let mut x = n; x += 2;"),
    ] {
        let no_fault = |body: &str| {
            let items = format!(
                "struct S {{ x: 0..3 }} fn small(x: 0..3) -> bool {{ x == 0 }}
                 process N {{ var n: 0..3 = 1; var q: Queue<0..3, 1> = []; rule r: q == [] => {{ {body} }} }}"
            );
            verdict(&explore(&items, "pool:1"), "no_fault")
        };
        assert_eq!(
            [no_fault(faults), no_fault(fits)],
            [Verdict::Fails, Verdict::Holds],
            "{faults}"
        );
    }
}
