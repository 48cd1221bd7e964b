//! Liveness and deadlock in large networks and in families.

use splitinv::{
    fair_lock::FairLock, fair_token::FairToken, flood::Flood, hygienic::Hygienic, lefty::Lefty,
    stabilising_ring::StabilisingRing, weak_lock::WeakLock,
};
use splitinv_runtime::{Checker, LoadedProtocol, Method, ProtocolFile, Report, Verdict};
use splitinv_workspace::{on, on_family};

const LEFTY: &str = include_str!("../../protocols/src/lefty.rs");
const WEAK_LOCK: &str = include_str!("../../protocols/src/weak_lock.rs");

const CIRCULAR_WAIT: &str = "protocol! {
    protocol CircularWait;
    link Wire { var signal: bool = false; }
    process Station {
        var done: bool = false;
        port from: [Wire];
        port to: [Wire];
        terminal: done;
        fair rule relay: !done && from.all(|w| w.signal) => {
            done = true;
            for w in to { w.signal = true; }
        }
    }
    eventually finishes(a: Station): a.done;
}";

fn load(text: &str) -> LoadedProtocol {
    ProtocolFile::from_text("test.rs", text).load().unwrap()
}

fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no `{from}` to replace");
    text.replace(from, to)
}

fn network(text: &str, topology: &str) -> Checker<LoadedProtocol> {
    load(text).on(topology.parse().unwrap()).unwrap().checker()
}

fn check_family(text: &str, family: &str) -> Report<LoadedProtocol> {
    load(text).on_sized_family(family.parse().unwrap()).unwrap().checker().deadlock(true).check()
}

#[track_caller]
fn assert_proved<P>(report: &Report<P>, name: &str, method: Method) {
    report.assert_holds();
    assert_eq!(report.property(name).unwrap().method(), Some(method));
    let deadlock = report.property("no_deadlock").unwrap().method();
    assert!(matches!(deadlock, Some(Method::Split | Method::Refinement)), "{deadlock:?}");
}

/// The number of steps of a failure, and where its loop begins.
#[track_caller]
fn failure<P>(report: &Report<P>, name: &str) -> (usize, Option<usize>) {
    let property = report.property(name).unwrap();
    assert_eq!(property.verdict(), Verdict::Fails);
    let trace = property.trace().unwrap();
    (trace.steps().len(), trace.loop_start())
}

#[test]
fn theta_proves_progress_for_thousands_of_nodes() {
    let split = Method::Split;
    assert_proved(&on::<Lefty>("ring:3000").deadlock(true).check(), "fed", split);
    assert_proved(&on::<FairToken>("ring:3000").deadlock(true).check(), "visited", split);
    assert_proved(&on::<Hygienic>("ring:3000").deadlock(true).check(), "fed", split);
    assert_proved(&on::<FairLock>("pool:3000").deadlock(true).check(), "served", split);
    assert_proved(&on::<Flood>("mesh:55x55").deadlock(true).check(), "everyone", split);
}

#[test]
fn theta_proves_progress_for_every_size() {
    let split = Method::Split;
    assert_proved(&on_family::<Lefty>("ring:any").deadlock(true).check(), "fed", split);
    assert_proved(&on_family::<FairToken>("ring:any").deadlock(true).check(), "visited", split);
    assert_proved(&on_family::<FairLock>("pool:any").deadlock(true).check(), "served", split);
    assert_proved(&on_family::<Flood>("line:any").deadlock(true).check(), "everyone", split);
}

#[test]
fn a_chain_of_waits_ends_on_a_line_and_not_on_a_ring() {
    assert_proved(&check_family(CIRCULAR_WAIT, "line:any"), "finishes", Method::Split);
    for report in [
        check_family(CIRCULAR_WAIT, "ring:any"),
        network(CIRCULAR_WAIT, "ring:500").deadlock(true).check(),
    ] {
        assert_eq!(failure(&report, "finishes"), (0, Some(0)));
        assert_eq!(failure(&report, "no_deadlock"), (0, None));
    }
}

#[test]
fn refinement_finds_out_who_holds_a_fork() {
    let anonymous = edited(&edited(LEFTY, "Option<Pid>", "Option<bool>"), "Some(me)", "Some(true)");
    let report = network(&anonymous, "ring:500").deadlock(true).check();
    assert_proved(&report, "fed", Method::Refinement);
}

#[test]
fn a_weak_lock_starves_a_worker_in_four_steps() {
    assert_eq!(failure(&on::<WeakLock>("pool:2").explore(), "served"), (4, Some(1)));
    assert_eq!(failure(&on::<WeakLock>("pool:3000").check(), "served"), (4, Some(1)));
}

#[test]
fn workers_that_must_keep_asking_all_take_part_in_the_lasso() {
    let busy = edited(WEAK_LOCK, " rule request", " fair rule request");
    let (steps, start) = failure(&network(&busy, "pool:500").check(), "served");
    assert!(steps >= 500 && start.is_some_and(|start| start < steps));
}

#[test]
fn right_handed_philosophers_deadlock_and_starve() {
    let report = network(&edited(LEFTY, "index == 0", "false"), "ring:3000").deadlock(true).check();
    assert_eq!(failure(&report, "no_deadlock"), (6000, None));
    let (steps, start) = failure(&report, "fed");
    assert_eq!(start, Some(steps));
}

#[test]
fn a_token_that_runs_off_the_end_of_a_line_never_returns() {
    let (steps, start) = failure(&on::<FairToken>("line:500").check(), "visited");
    assert_eq!(start, Some(steps));
}

#[test]
fn starvation_from_seven_nodes_up_fails_on_the_family() {
    let crowd = "protocol! {
        protocol Crowd;
        shared { var waiting: 0..=7 = 0; }
        process Worker {
            var hungry: bool = false;
            rule request: !hungry && waiting < 7 => { hungry = true; waiting += 1; }
            fair rule serve: hungry && waiting < 7 => { hungry = false; waiting -= 1; }
        }
        eventually served(a: Worker): a.hungry ~> !a.hungry;
    }";
    network(crowd, "pool:6").explore().assert_holds();
    let report = check_family(crowd, "pool:any");
    assert_eq!(failure(&report, "served"), (7, Some(7)));
    assert_eq!(report.property("served").unwrap().trace().unwrap().network().node_count(), 7);
}

/// Some client is always asking, but none of them asks all the time.
#[test]
fn weak_fairness_is_owed_to_each_client_and_not_to_the_crowd() {
    let flicker = "protocol! {
        protocol Flicker;
        link Wire { var asks: bool = true; }
        process Server {
            var served: bool = false;
            port clients: [Wire];
            fair rule serve(c in clients): c.asks => served = true;
            rule pause(c in clients): clients.count(|d| d.asks) >= 2 => c.asks = false;
            rule resume(c in clients): true => c.asks = true;
        }
        process Client { port server: Wire; }
        eventually works(s: Server): s.served;
    }";
    network(flicker, "star:1").check().assert_holds();
    assert_eq!(
        check_family(flicker, "star:any").property("works").unwrap().verdict(),
        Verdict::Fails
    );
    let strong = edited(flicker, "fair rule serve", "strongly fair rule serve");
    assert_proved(&check_family(&strong, "star:any"), "works", Method::Split);
}

#[test]
fn a_spent_budget_leaves_liveness_unknown() {
    let report = on::<StabilisingRing>("ring:12").max_memory(8 << 20).explore();
    assert_eq!(report.property("one_token").unwrap().verdict(), Verdict::Unknown);
}
