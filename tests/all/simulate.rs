//! Random runs: one seed gives one run, and checking only what a step touched misses nothing.

use std::time::Duration;

use splitinv::dining::Dining;
use splitinv::token_ring::TokenRing;
use splitinv_runtime::{Format, LoadedProtocol, NodeId, ProtocolFile, Runs, Stepper, Stop};
use splitinv_workspace::on;

use crate::traces::checker;

#[test]
fn one_seed_gives_one_run_on_any_threads_compiled_or_not() {
    let runs = Runs::new(3).steps(12).seed(7);
    let first = on::<Dining>("ring:5").threads(1).simulate(runs);
    assert_eq!(first.to_json(), on::<Dining>("ring:5").threads(4).simulate(runs).to_json());
    assert_ne!(
        first.trace().to_string(),
        on::<Dining>("ring:5").simulate(runs.seed(8)).trace().to_string()
    );

    let file = ProtocolFile::from_text("dining.rs", include_str!("../../protocols/src/dining.rs"));
    let from_file = file.load().unwrap().on("ring:5".parse().unwrap()).unwrap();
    assert_eq!(first.to_json(), from_file.checker().simulate(runs).to_json());

    // Users keep their seeds, so this must be the same on every platform and in every release.
    let steps: Vec<_> =
        first.trace().steps().map(|it| format!("{} {}", it.node(), it.rule())).collect();
    assert_eq!(
        steps.join(", "),
        "2 hunger, 2 acquire, 1 hunger, 2 acquire, 3 hunger, 0 hunger, 0 acquire, 0 acquire, 2 release, \
         4 hunger, 1 acquire, 0 eat"
    );
}

#[test]
fn a_lone_token_is_followed_round_a_huge_ring() {
    let simulation = on::<TokenRing>("ring:10000000").simulate(Runs::new(1).steps(300));
    assert_eq!((simulation.broken(), simulation.coverage().steps()), (None, 300));
    assert!(simulation.trace().steps().last().unwrap().node().index() > 20);
}

#[test]
fn rules_are_counted_and_those_that_never_fire_are_named() {
    let checker = checker(
        "process N { var x: 0..4 = 0; rule up: x < 3 => x += 1; rule dead: x == 9 => x = 0; }
         sometimes top(a: N): a.x == 3;",
        "pool:2",
    );
    let simulation = checker.simulate(Runs::new(5));
    let coverage = simulation.coverage();
    assert_eq!(coverage.rules().collect::<Vec<_>>(), [("N", "up", 30), ("N", "dead", 0)]);
    assert_eq!(coverage.never_fired(), [("N", "dead")]);
    let text = simulation.to_string();
    assert!(text.contains("dead  never") && text.contains("5 runs ended"), "{text}");
    assert!(simulation.export(Format::Html).unwrap().contains("N.dead"));
    assert_eq!(
        checker.deadlock(true).simulate(Runs::new(1).steps(6)).broken(),
        Some("no_deadlock")
    );
}

#[test]
fn a_run_stops_at_a_fault_and_its_seed_repeats_it() {
    let checker = checker("process N { var x: 0..40 = any; rule up: true => x += 1; }", "pool:1");
    let found = checker.simulate(Runs::new(100).steps(2));
    assert_eq!(found.broken(), Some("no_fault"));
    assert!(found.seed() > 0 && found.trace().steps().last().unwrap().fault().is_some());
    let again = checker.simulate(Runs::new(1).steps(2).seed(found.seed()));
    assert_eq!(again.trace().to_string(), found.trace().to_string());
}

#[test]
fn endless_runs_keep_to_the_budget() {
    let endless = Runs::new(1).steps(u64::MAX);
    let simulation = on::<Dining>("ring:5").max_memory(1 << 20).simulate(endless);
    assert_eq!(simulation.stopped(), Some(Stop::Memory(1 << 20)));
    let timeout = Duration::from_millis(20);
    let simulation = on::<Dining>("ring:5").timeout(timeout).simulate(Runs::new(u64::MAX).steps(0));
    assert_eq!(simulation.stopped(), Some(Stop::Timeout(timeout)));
}

/// Its invariants break now and then, each for a reason of another shape.
const WANDERING: &str = "
    shared { var mode: 0..3 = 0; var owner: Option<Pid> = None; }
    link Wire { var level: 0..3 = 0; var holder: Option<Pid> = None; end var flag: bool = false; }
    process N { var x: 0..4 = if index == 4 { 1 } else { 0 }; port wires: [Wire];
        rule turn: true => x = (x + 1) % 4;
        rule shift: x == 0 => mode = (mode + 1) % 3;
        rule own: x == 1 => owner = Some(me);
        rule raise(w in wires): x > 0 => { w.level = (w.level + 1) % 3; w.holder = Some(me); }
        rule wave(w in wires): x == 1 => w.peer.flag = !w.peer.flag; }
    invariant own(a: N): a.x < 3;
    invariant link(a: N): a.x > 0 || a.wires.all(|w| w.level < 2);
    invariant ends(a: N): a.x != 1 || !a.wires.any(|w| w.flag && !w.peer.flag);
    invariant with_shared(a: N): mode != 2 || a.x != 2;
    invariant named(a: N): owner != Some(a) || a.x != 2 || mode == 0;
    invariant only_shared: mode != 2 || owner == None;
    invariant pair(a: N, b: N): a.x + b.x < 4;
    invariant named_pair(a: N, b: N): owner != Some(b) || a.x != 2 || mode != 1;
    invariant near(a: N, b: N) sharing Wire: a.x != 2 || b.x != 1;
    invariant near_shared(a: N, b: N) sharing Wire: mode != 2 || a.x != 1 || b.x != 1;
    invariant near_named(a: N, b: N) sharing Wire: mode != 1 || owner != Some(a) || b.x != 1;
    invariant strangers(a: N, b: N): mode != 1 || a.x != 2 || b.x != 1 || a.wires.any(|w| w.peer == b);
    invariant held(a: N, b: N): mode != 2 || b.x != 1 || a.wires.all(|w| w.holder != Some(b));
    invariant three(a: N, b: N, c: N): a.x + b.x + c.x < 5;
    invariant chain(a: N, b: N, c: N): a.x != 2 || c.x != 1 || !b.wires.any(|w| w.peer == c);
    invariant count: N.count(|n| n.x == 0) > nodes - 4;
    invariant total: Wire.iter().map(|w| w.level).sum() < 3;
    invariant among(a: N): a.x != 2 || N.count(|n| n.x == 0) != nodes - 3;
    invariant owners: N.count(|n| owner != Some(n) && n.x == 1) < 3;
    invariant nested: N.all(|m| N.all(|n| m == n || m.x != 2 || n.x != 2));";

const ARITIES: [&[&str]; 4] = [
    &["only_shared", "count", "total", "owners", "nested"],
    &["own", "link", "ends", "with_shared", "named", "among"],
    &["pair", "named_pair", "near", "near_shared", "near_named", "strangers", "held"],
    &["three", "chain"],
];

/// Tries every tuple.
fn is_broken(
    stepper: &Stepper<LoadedProtocol>,
    name: &str,
    arity: usize,
    tuple: &[NodeId],
) -> bool {
    if tuple.len() == arity {
        return stepper.satisfies_at(name, tuple) == Ok(false);
    }
    let mut nodes = stepper.state().network().nodes();
    nodes.any(|node| is_broken(stepper, name, arity, &[tuple, &[node]].concat()))
}

#[test]
fn a_run_stops_at_the_very_step_that_breaks_an_invariant() {
    let source = format!("protocol! {{ protocol Wandering; {WANDERING} }}");
    let protocol = ProtocolFile::from_text("wandering.rs", &source).load().unwrap();
    for (arity, names) in ARITIES.into_iter().enumerate() {
        for name in names {
            let mut broken = 0;
            for network in ["ring:2", "ring:13", "line:12", "star:9", "mesh:2x3"] {
                let network = protocol.on(network.parse().unwrap()).unwrap();
                for seed in 0..[6, 6, 3, 1][arity] {
                    let checker = network.checker().property(name).unwrap();
                    let simulation = checker.simulate(Runs::new(1).steps(40).seed(seed));
                    let mut stepper = simulation.trace().start();
                    for event in simulation.trace().events() {
                        assert!(!is_broken(&stepper, name, arity, &[]), "missed:\n{simulation}");
                        stepper.fire(&event).unwrap();
                    }
                    let is_broken = is_broken(&stepper, name, arity, &[]);
                    assert_eq!(simulation.broken().is_some(), is_broken, "{simulation}");
                    assert_eq!(stepper.satisfies(name), Ok(!is_broken));
                    broken += usize::from(is_broken);
                }
            }
            assert!(broken > 0, "`{name}` is too seldom broken to test anything");
        }
    }
}

#[test]
fn initial_values_are_drawn_among_those_allowed() {
    let checker = checker(
        "shared { var boss: Pid = any; }
         process N { var bag: Bag<0..3, 2> = any; var n: 0..9 = any; var twice: 0..17 = 2 * n; initially: n % 2 == 1; }
         invariant derived(a: N): a.twice == 2 * a.n && a.n % 2 == 1;
         invariant rare(a: N): a.n != 7 || a.bag != [1, 2] || boss != a;",
        "pool:3",
    );
    assert_eq!(checker.simulate(Runs::new(2000).steps(0)).broken(), Some("rare"));
}
