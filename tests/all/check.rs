//! `check` on protocols outside the catalogue: refinement, deep runs, faults, budgets and warnings.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use splitinv::dining::Dining;
use splitinv_runtime::{Method, Protocol, Report, Stop, Verdict, protocol};
use splitinv_workspace::{on, on_family};

fn assert_refined<P: Protocol>(report: &Report<P>) {
    report.assert_holds();
    assert_eq!(report.properties().next().unwrap().method(), Some(Method::Refinement), "{report}");
}

#[test]
fn forks_that_are_only_taken_need_the_neighbours_phase() {
    protocol! {
        protocol Plain;
        enum Phase { Thinking, HasLeft, Eating, HasRight }
        link Fork { var taken: bool = false; }
        process Diner {
            var phase: Phase = Thinking;
            port left: Fork;
            port right: Fork;
            rule take_left: phase == Thinking && !left.taken => { left.taken = true; phase = HasLeft; }
            rule take_right: phase == HasLeft && !right.taken => { right.taken = true; phase = Eating; }
            rule drop_left: phase == Eating => { left.taken = false; phase = HasRight; }
            rule drop_right: phase == HasRight => { right.taken = false; phase = Thinking; }
        }
        invariant exclusion(a: Diner, b: Diner) sharing Fork: !(a.phase == Eating && b.phase == Eating);
    }
    assert_refined(&on::<Plain>("ring:3000").check());
    assert_refined(&on_family::<Plain>("ring:any").check());

    let report = on::<Plain>("ring:3").explore_for_deadlock();
    assert_eq!((report.deadlocks(), report.verdict()), (Some(1), Verdict::Fails));
    assert_eq!(report.property("no_deadlock").unwrap().trace().unwrap().steps().len(), 3);
}

#[test]
fn a_lock_server_needs_a_census_of_links_whose_number_has_no_bound() {
    protocol! {
        protocol Service;
        enum Message { Empty, Request, Grant, Release }
        link Channel { var message: Message = Empty; }
        process Server {
            var busy: bool = false;
            port clients: [Channel];
            rule grant(c in clients): !busy && c.message == Request => { c.message = Grant; busy = true; }
            rule reclaim(c in clients): c.message == Release => { c.message = Empty; busy = false; }
        }
        process Client {
            var inside: bool = false;
            port server: Channel;
            rule ask: server.message == Empty => server.message = Request;
            rule enter: server.message == Grant => inside = true;
            rule leave: inside => { server.message = Release; inside = false; }
        }
        invariant exclusion(a: Client, b: Client): !(a.inside && b.inside);
    }
    assert_refined(&on_family::<Service>("star:any").check());
}

#[test]
fn a_lock_on_a_link_of_many_members_needs_its_last_writer() {
    protocol! {
        protocol Buses;
        link Bus { var taken: bool = false; }
        process Device {
            var sending: bool = false;
            port bus: Bus;
            rule take: !bus.taken => { bus.taken = true; sending = true; }
            rule give: sending => { bus.taken = false; sending = false; }
        }
        invariant exclusion(a: Device, b: Device) sharing Bus: !(a.sending && b.sending);
    }
    let mut builder = splitinv_runtime::Network::<Buses>::builder();
    for _ in 0..50 {
        let members = [(); 5].map(|()| (builder.node::<Device>(), "bus"));
        builder.link::<Bus>(members);
    }
    let report = builder.build().unwrap().checker().check();
    assert_refined(&report);
    assert_eq!(report.property("exclusion").unwrap().auxiliary(), ["who last changed `Bus`"]);
}

#[test]
fn a_counter_overflows_only_where_there_are_enough_nodes() {
    protocol! {
        protocol Turnstile;
        shared { var inside: 0..40 = 0; }
        process Visitor {
            var is_in: bool = false;
            rule enter: !is_in => { inside += 1; is_in = true; }
            rule leave: is_in => { inside -= 1; is_in = false; }
        }
    }
    assert_refined(&on::<Turnstile>("pool:39").check());
    let report = on::<Turnstile>("pool:3000").check();
    let steps: Vec<_> = report.property("no_fault").unwrap().trace().unwrap().steps().collect();
    assert_eq!((steps.len(), steps[39].rule()), (40, "enter"));
    assert_eq!(steps[39].fault(), Some("stores 40 in `inside`, whose type is 0..=39"));
    assert_eq!(
        report.warnings(),
        ["`Turnstile` has no property, so only `no_fault` is checked; add an `invariant`"]
    );
}

#[test]
fn a_bug_far_from_where_the_run_starts_is_found() {
    protocol! {
        protocol Fuse;
        link Wire { var spark: bool = false; }
        process Segment {
            var lit: bool = index == 0;
            var powder: bool = index == 100;
            port left: Wire;
            port right: Wire;
            rule catch: left.spark => { left.spark = false; lit = true; }
            rule pass: lit => { lit = false; right.spark = true; }
        }
        invariant calm(a: Segment): !(a.lit && a.powder);
    }
    let report = on::<Fuse>("ring:300").check();
    assert_eq!(report.property("calm").unwrap().trace().unwrap().steps().len(), 200);
}

#[test]
fn a_spent_budget_gives_unknown_and_names_the_budget() {
    let interrupted = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&interrupted);
    let checkers = [
        (on::<Dining>("ring:40").timeout(Duration::from_millis(20)), "time budget of 0.02 s"),
        (on::<Dining>("ring:40").max_memory(8 << 20), "memory budget of 8M"),
        (
            on::<Dining>("ring:40")
                .interrupt(interrupted)
                .on_progress(move |_| flag.store(true, Ordering::Relaxed)),
            "interrupted",
        ),
    ];
    for (checker, budget) in checkers {
        let report = checker.explore();
        assert_eq!((report.verdict(), report.states()), (Verdict::Unknown, None));
        assert!(
            report.properties().all(|property| property.reason().unwrap().contains(budget)),
            "{report}"
        );
    }
    let hub = on::<Dining>("star:100000").invariant();
    assert!(hub.property("exclusion").unwrap().reason().unwrap().contains("degree is too high"));
    let starved = on::<Dining>("line:100000").max_memory(1 << 16);
    assert_eq!(starved.solver().err(), Some(Stop::Memory(1 << 16)));
    assert_eq!([starved.invariant().verdict(), starved.check().verdict()], [Verdict::Unknown; 2]);
}

#[test]
#[should_panic(expected = "unknown: Mutex on pool:2")]
fn assert_holds_panics_on_unknown() {
    on::<splitinv::mutex::Mutex>("pool:2").invariant().assert_holds();
}

#[test]
fn models_that_test_nothing_get_a_warning() {
    let checker = on::<Dining>("line:1");
    for report in [checker.check(), checker.invariant(), checker.explore()] {
        report.assert_holds();
        let expected = [
            "`exclusion` speaks of no tuple of nodes in line:1, so it tests nothing there",
            "rule `acquire` of `Philosopher` can never fire on line:1; check its guard",
            "rule `release` of `Philosopher` can never fire on line:1; check its guard",
        ];
        assert_eq!(report.warnings(), expected);
    }
    assert!(on::<Dining>("line:2").check().warnings().is_empty());
}

#[test]
fn memory_follows_the_local_states_met() {
    protocol! {
        protocol Sparse;
        process Counter {
            var a: u16 = 0;
            var b: u16 = 0;
            var c: u16 = 0;
            rule up: a < 60_000 => a += 600;
            rule copy: b < a => { b = a; c = 65_535 - a; }
        }
        invariant mirrored(n: Counter): n.b == 0 || n.b + n.c == 65_535;
    }
    let report = on::<Sparse>("pool:1").max_memory(4 << 20).invariant();
    report.assert_holds();
    assert_eq!(report.split_invariant().unwrap().local_states(), Some(101 * 102 / 2));
}

#[test]
fn any_lists_each_value_of_an_optional_array_once_and_at_once() {
    protocol! {
        protocol Nested;
        process Small { var slots: Option<[Option<[bool; 2]>; 2]> = any; }
    }
    protocol! {
        protocol Long;
        process Large { var bits: Option<[bool; 40]> = any; }
        sometimes filled(a: Large): a.bits.is_some();
    }
    assert_eq!(on::<Nested>("pool:1").explore().states(), Some(1 + 5 * 5));
    let report = on::<Long>("pool:1").max_memory(8 << 20).check();
    assert_eq!(report.property("filled").unwrap().verdict(), Verdict::Holds);
}
