//! Reports that could be misread, and the options that choose what is reported.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use splitinv_runtime::{Checker, LoadedProtocol, NetworkFamily, ProtocolFile, Report, Verdict};

fn load(body: &str) -> LoadedProtocol {
    ProtocolFile::from_text("test.rs", &format!("protocol! {{ protocol Test; {body} }}"))
        .load()
        .unwrap()
}

pub fn on(body: &str, network: &str) -> Checker<LoadedProtocol> {
    load(body).on(network.parse().unwrap()).unwrap().checker()
}

pub fn on_family(
    body: &str,
    family: &str,
) -> Checker<LoadedProtocol, NetworkFamily<LoadedProtocol>> {
    load(body).on_sized_family(family.parse().unwrap()).unwrap().checker()
}

fn json_of<P>(report: &Report<P>) -> Value {
    serde_json::from_str(&report.to_json()).unwrap()
}

pub fn verdicts<P>(report: &Report<P>) -> Vec<String> {
    report.properties().map(|it| format!("{} {}", it.name(), it.verdict())).collect()
}

/// A lock with three tickets, which breaks at four nodes.
fn ticket_lock(item: &str, variable: &str) -> String {
    format!(
        "{item}
        shared {{ var next: 0..3 = 0; var serving: 0..3 = 0; }}
        process Cpu {{
            {variable}
            var ticket: Option<0..3> = None;
            rule draw: ticket.is_none() => {{ ticket = Some(next); next = (next + 1) % 3; }}
            rule unlock: ticket == Some(serving) => {{ serving = (serving + 1) % 3; ticket = None; }}
        }}
        invariant exclusion(a: Cpu, b: Cpu): !(a.ticket == Some(serving) && b.ticket == Some(serving));"
    )
}

#[test]
fn a_bound_on_a_family_shows_in_every_form_of_the_report() {
    for bounded in
        [ticket_lock("", "var id: 0..3 = index;"), ticket_lock("requires nodes <= 3;", "")]
    {
        let report = on_family(&bounded, "pool:any").check();
        let text = report.to_string();
        assert!(text.starts_with("holds: Test on pool:any (up to 3 nodes)"), "{text}");
        assert!(
            text.contains("exclusion  for up to 3 nodes") && !text.contains("every size"),
            "{text}"
        );
        assert_eq!((report.largest(), &json_of(&report)["largest"]), (Some(3), &json!(3)));
    }
    let report = on_family(&ticket_lock("", ""), "pool:any").check();
    assert_eq!((report.verdict(), report.largest()), (Verdict::Fails, None));
    assert_eq!(json_of(&report).get("largest"), Some(&Value::Null));
}

#[test]
fn an_unknown_family_names_the_largest_member_decided() {
    let far = "link W; process N { var last: bool = index == 1_000_000; port ws: [W]; }
        invariant none(a: N): !a.last;";
    let report = on_family(far, "star:any").check();
    let reason = report.property("none").unwrap().reason().unwrap();
    assert!(reason.contains("512 nodes, which is star:511"), "{reason}");
}

const VACUOUS: &str =
    "link W; process N { var x: bool = false; port ws: [W]; rule r: !x => x = true; }
    invariant never(a: N, b: N) sharing W: false;";

#[test]
fn a_vacuous_property_says_so_on_its_own_line() {
    let checker = on(VACUOUS, "pool:3");
    for report in [checker.check(), checker.invariant(), checker.explore()] {
        assert_eq!(
            report.properties().map(|it| it.is_vacuous()).collect::<Vec<_>>(),
            [true, false]
        );
        assert!(report.to_string().contains("holds  never     vacuously"), "{report}");
        assert_eq!(json_of(&report)["properties"][0]["vacuous"], true);
    }
    assert!(!on(VACUOUS, "line:2").check().property("never").unwrap().is_vacuous());
}

#[test]
fn a_property_that_needs_many_kinds_of_node_is_not_vacuous_on_a_family_that_has_them() {
    let late = "requires nodes == 1 || nodes == 2 || nodes >= 20;
        process N { var x: bool = false; } invariant trio(a: N, b: N, c: N): !a.x;";
    assert!(!on_family(late, "pool:any").check().property("trio").unwrap().is_vacuous());
}

/// Also run in a process of its own, by the test below.
#[test]
fn a_test_with_a_warning_passes() {
    on(VACUOUS, "pool:100").check().assert_holds();
}

#[test]
fn assert_holds_prints_warnings_past_the_capture() {
    let mut tests = std::process::Command::new(std::env::current_exe().unwrap());
    let output = tests
        .arg("a_test_with_a_warning_passes")
        .env_remove("RUST_TEST_NOCAPTURE")
        .output()
        .unwrap();
    let shown = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.success() && shown.contains("warning: `never` speaks of no tuple"),
        "{shown}"
    );
}

#[test]
#[should_panic(expected = "warnings are denied")]
fn a_denied_warning_fails_the_test() {
    on(VACUOUS, "pool:100").deny_warnings(true).check().assert_holds();
}

#[test]
fn an_eventually_needs_a_fair_rule_and_is_never_read_as_an_invariant() {
    let body = |mark| {
        format!(
            "process N {{ var x: bool = false; {mark} rule r: !x => x = true; }} eventually set(a: N): a.x;"
        )
    };
    let unfair = on(&body(""), "pool:2").check();
    assert!(unfair.warnings().iter().any(|it| it.contains("no rule is fair")), "{unfair}");
    assert_eq!(verdicts(&unfair), ["set fails", "no_fault holds"]);
    let fair = on(&body("fair"), "pool:2").deny_warnings(true);
    fair.check().assert_holds();
    assert_eq!(verdicts(&fair.invariant()), ["set unknown", "no_fault holds"]);
}

#[test]
fn the_compilers_warnings_are_the_reports() {
    let shadowed = "process N { var v: [0..=2; 3] = [2; 3]; var total: 0..=6 = 0;
        rule add: true => { let s = 0; for i in 0..3 { let s = s + v[i]; } total = s; } }
        invariant small(a: N): a.total <= 3;";
    let report = on(shadowed, "pool:2").check();
    assert!(matches!(report.warnings(), [only] if only.contains("`s`")), "{report}");
}

/// `easy` breaks in one step, and `hard` is true but takes a search of billions of states.
pub const EASY_AND_HARD: &str = "link W { var v: 0..8 = 0; }
    shared { var total: 0..=200 = 0; }
    process N {
        var c: 0..8 = 0; var bad: bool = false; port l: W; port r: W;
        rule oops: !bad => bad = true;
        rule up: c < 7 && total < 200 => { c += 1; total += 1; }
        rule give: c > 0 && r.v < 7 => { c -= 1; r.v += 1; }
        rule take: l.v > 0 && c < 7 => { l.v -= 1; c += 1; }
        rule down: c > 0 => { c -= 1; total -= 1; }
    }
    invariant easy(a: N): !a.bad;
    invariant hard(a: N, b: N): a.c + b.c <= total;";

#[test]
fn fail_fast_stops_at_the_first_failure() {
    let checker = on(EASY_AND_HARD, "ring:12").fail_fast(true).max_memory(64 << 20);
    let family = on_family(EASY_AND_HARD, "ring:any").fail_fast(true).check();
    for report in [checker.check(), checker.explore(), family] {
        assert_eq!(verdicts(&report)[..2], ["easy fails", "hard unknown"]);
        assert!(
            report.property("hard").unwrap().reason().unwrap().contains("--fail-fast"),
            "{report}"
        );
        assert_eq!(report.states(), None);
    }
}

#[test]
fn fail_fast_stops_at_an_early_deadlock() {
    let halting = "shared { var halted: bool = false; }
        process N { var c: 0..8 = 0; rule halt: !halted => halted = true; rule spin: !halted => c = (c + 1) % 8; }
        sometimes one(a: N): a.c == 1;";
    let report =
        on(halting, "pool:12").deadlock(true).fail_fast(true).max_memory(64 << 20).explore();
    assert_eq!(report.property("no_deadlock").unwrap().trace().unwrap().steps().len(), 1);
    assert!(json_of(&report)["states_seen"].as_u64().unwrap() < 1000, "{report}");
    let family = on_family(halting, "pool:any").deadlock(true).check();
    assert_eq!(verdicts(&family), ["one holds", "no_fault holds", "no_deadlock fails"]);
}

#[test]
fn an_observer_hears_of_a_failure_while_the_check_goes_on() {
    for command in [Checker::check, Checker::explore] {
        let (heard, stop) = (Arc::new(Mutex::new(Vec::new())), Arc::default());
        let checker =
            on(EASY_AND_HARD, "ring:12").interrupt(Arc::clone(&stop)).max_memory(64 << 20);
        let log = Arc::clone(&heard);
        let report = command(&checker.on_failure(move |property| {
            log.lock().unwrap().push((property.name(), property.trace().unwrap().steps().len()));
            stop.store(true, std::sync::atomic::Ordering::Relaxed);
        }));
        assert_eq!(*heard.lock().unwrap(), [("easy", 1)]);
        assert!(
            report.property("hard").unwrap().reason().unwrap().contains("interrupted"),
            "{report}"
        );
    }
}

#[test]
fn only_the_properties_named_are_decided() {
    let only = |name| on(EASY_AND_HARD, "ring:2").property(name);
    assert_eq!(verdicts(&only("easy").unwrap().check()), ["easy fails"]);
    let both = only("no_deadlock").unwrap().property("hard").unwrap();
    assert_eq!(verdicts(&both.explore()), ["hard holds", "no_deadlock holds"]);
    assert!(only("soft").err().unwrap().to_string().contains("it has `easy`, `hard`"));
}
