//! A saved trace shows its bug again, or says which step can no longer be taken.

use splitinv::dining::Dining;
use splitinv::dining_hasty::DiningHasty;
use splitinv_runtime::{LoadedProtocol, Replay, ReplayError, Runs, SavedReport};
use splitinv_workspace::on;

use crate::traces::{LOCK, checker};

fn saved(json: &str) -> SavedReport {
    SavedReport::parse(json).unwrap()
}

/// Saves what `explore` finds, and replays it on a copy with one phrase changed.
fn mended(items: &str, network: &str, (old, new): (&str, &str)) -> Replay<LoadedProtocol> {
    let saved = saved(&checker(items, network).explore().to_json());
    let same = checker(items, network).replay(&saved).unwrap();
    assert!(same.shows_bug() && items.contains(old), "{same}");
    checker(&items.replace(old, new), network).replay(&saved).unwrap()
}

#[track_caller]
fn assert_gone(replay: &Replay<LoadedProtocol>, step: Option<usize>, phrase: &str) {
    let trace = replay.traces().next().unwrap();
    assert_eq!((replay.shows_bug(), trace.blocked_step()), (false, step), "{replay}");
    assert!(trace.outcome().contains(phrase), "{replay}");
}

#[test]
fn a_counterexample_replays_on_its_protocol_and_stops_on_the_mended_one() {
    let report = on::<DiningHasty>("ring:2").explore();
    let saved = saved(&report.to_json());
    let replay = saved.replay::<DiningHasty>().unwrap();
    let trace = report.property("exclusion").unwrap().trace().unwrap();
    assert_eq!(replay.traces().next().unwrap().trace().to_string(), trace.to_string());
    let replay = saved.replay::<Dining>().unwrap();
    let blocked = replay.traces().next().unwrap().blocked_step().unwrap();
    assert_eq!(
        (replay.shows_bug(), trace.steps().nth(blocked - 1).unwrap().rule()),
        (false, "eat")
    );
}

const COUNTER: &str = "process N { var x: 0..=5 = 0; rule add(by in 1..=2): x < 4 => x += by; }
    invariant small(a: N): a.x < 4;";

#[test]
fn each_kind_of_mending_is_told_apart() {
    let mend = |old, new| mended(COUNTER, "pool:1", (old, new));
    assert_gone(
        &mend("x < 4 =>", "x + by < 4 =>"),
        Some(2),
        "guard is false; enabled at that node: add(by = 1)",
    );
    assert_gone(&mend("rule add", "rule grow"), Some(1), "no such rule");
    assert_gone(&mend("1..=2", "0..=1"), Some(1), "`by` cannot be 2");
    assert_gone(&mend("0..=5", "0..=3"), Some(2), "now faults");
    assert_gone(&mend("x += by", "x = by"), None, "no state breaks");
}

#[test]
fn a_change_that_mends_nothing_does_not_hide_the_bug() {
    let changes = [
        ("by", "step"),
        ("by in 1..=2): ", "by in 1..=2, new in 0..3): new == 2 && "),
        ("a.x < 4", "a.x != 2"),
    ];
    for change in changes {
        assert!(mended(COUNTER, "pool:1", change).shows_bug(), "{change:?}");
    }
}

#[test]
fn faults_deadlocks_and_witnesses_replay() {
    let items = "process N { var x: 0..3 = 0; var done: bool = false;
            rule up: !done => x += 1; rule stop: !done && x == 1 => done = true; }
        sometimes two(a: N): a.x == 2;";
    let report = saved(&checker(items, "pool:2").explore_for_deadlock().to_json());
    let outcomes = |items: &str, report: &SavedReport| {
        let replay = checker(items, "pool:2").replay(report).unwrap();
        let traces = replay.traces().map(|it| (it.property().unwrap(), it.is_reproduced()));
        (replay.shows_bug(), traces.collect::<Vec<_>>())
    };
    assert_eq!(outcomes(items, &report), (true, vec![("no_fault", true), ("no_deadlock", true)]));
    let sound = items.replace("x += 1;", "x = (x + 1) % 3; terminal: done;");
    assert_eq!(
        outcomes(&sound, &report),
        (false, vec![("no_fault", false), ("no_deadlock", false)])
    );
    assert_eq!(outcomes(items, &report.property("two").unwrap()), (false, vec![("two", true)]));
}

#[test]
fn a_lasso_replays_only_while_it_is_a_fair_loop() {
    let mend = |old, new| mended(LOCK, "pool:2", (old, new));
    assert_gone(&mend("fair rule enter", "strongly fair rule enter"), None, "enter is owed a turn");
    assert_gone(&mend("~> a.inside", "~> a.waiting"), None, "satisfies the property");
    assert_gone(&mend("free = true; inside", "inside"), None, "does not end where it began");
}

#[test]
fn choices_for_any_and_arguments_of_every_type_are_read_back() {
    let items = "enum Message { Ack, Ask { round: 0..2, to: Option<bool> } }
        shared { var boss: Pid = any; }
        link Wire { var holder: Option<Pid> = any; end var seen: bool = any; }
        process N { var mail: Queue<Message, 1> = any; var won: bool = false; port wires: [Wire];
            rule win(w in wires, m in mail, v in [bool; 2]): index == 1 && boss == me && w.holder == Some(me)
                && w.seen && !w.peer.seen && m == (Ask { round: 1, to: Some(true) }) && v[1] => won = true; }
        invariant nobody(a: N): !a.won;";
    assert_gone(
        &mended(items, "line:2", ("port wires", "initially: mail.is_empty(); port wires")),
        Some(0),
        "`initially`",
    );
    let fixed = mended(items, "line:2", ("seen: bool = any", "seen: bool = false"));
    assert_gone(&fixed, Some(1), "guard is false");
    assert!(fixed.warnings()[0].contains("does not start as `any`"));
}

#[test]
fn the_first_release_gives_an_array_argument_by_its_elements() {
    let items = "process N { var x: 0..9 = 0; 
            rule set(v in [0..3; 2], w in Option<[bool; 2]>): w == Some([true, false]) => x = 3 * v[0] + v[1]; }
        invariant other(a: N): a.x != 7;";
    let report = r#"{"format":1,"properties":[{"name":"other","verdict":"fails","trace":{"network":"pool:1",
        "nodes":[0],"initial":{},"steps":[{"node":0,"name":"0","rule":"set",
        "arguments":{"v[0]":"2","v[1]":"1","w[0]":"Some(true)","w[1]":"Some(false)"}}]}}]}"#;
    let shows_bug =
        |report: &str| checker(items, "pool:1").replay(&saved(report)).unwrap().shows_bug();
    assert!(shows_bug(report) && !shows_bug(&report.replace("Some(false)", "Some(true)")));
}

#[test]
fn a_simulation_and_a_replay_are_saved_reports_too() {
    let found = on::<DiningHasty>("ring:4").simulate(Runs::new(50));
    let replay = saved(&found.to_json()).replay::<DiningHasty>().unwrap();
    assert!(saved(&replay.to_json()).replay::<DiningHasty>().unwrap().shows_bug());

    let harmless = on::<Dining>("ring:4").simulate(Runs::new(1));
    let replay = saved(&harmless.to_json()).replay::<Dining>().unwrap();
    assert_eq!(replay.traces().next().unwrap().trace().to_string(), harmless.trace().to_string());
    assert!(!replay.shows_bug());
}

#[test]
fn a_damaged_report_gives_an_error_or_a_result_and_never_a_panic() {
    let json = on::<DiningHasty>("ring:2").explore().to_json();
    for end in (1..json.len()).step_by(37).filter(|&end| json.is_char_boundary(end)) {
        assert!(matches!(SavedReport::parse(&json[..end]), Err(ReplayError::Cut { .. })));
    }
    let (mut random, mut replayed) = (fastrand::Rng::with_seed(1), 0);
    let parts: Vec<_> = json.split_inclusive([':', ',', '[', '"']).collect();
    for _ in 0..800 {
        let mut parts = parts.clone();
        let at = random.usize(..parts.len());
        let end = parts[at].chars().last().unwrap();
        let new = format!(
            "{}{end}",
            random
                .choice(["", "0", "4294967296", "-1", "null", "[]", "forks[", "#9]", "\\\"", "é"])
                .unwrap()
        );
        parts[at] = &new;
        let replay = SavedReport::parse(&parts.concat()).and_then(|it| it.replay::<DiningHasty>());
        replayed += usize::from(replay.is_ok_and(|it| !it.to_string().is_empty()));
    }
    assert!(replayed > 80, "{replayed}");
}
