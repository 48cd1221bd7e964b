//! Promela models, as SPIN judges them, and the reasons for writing none.

use std::collections::BTreeSet;
use std::process::Command;

use crate::samples::{self, loaded, on};
use splitinv::dining::Dining;
use splitinv::mutex::Mutex;
use splitinv::two_phase_commit::TwoPhaseCommit;
use splitinv_runtime::{Format, Network, Protocol, Verdict, protocol};

protocol! {
    /// Every kind of fault, in guards too, and a property that faults at the start.
    protocol Faulty;
    shared { var n: 0..4 = 0; var a: [0..3; 3] = [0, 1, 2]; }
    process Meddler {
        var kept: Option<0..3> = None;
        rule raise: true => n += 1;
        rule swap: a[n] > 0 => { let first = a[0]; a[0] = a[n]; a[n] = first; }
        rule keep: 4 / (n - 1) > 1 => kept = Some(n);
        rule take: n == 2 => {
            n = kept.unwrap() - 1;
            for i in 0..3 { if a[i] == 1 { a[i] = 0; } }
            assert!(a[2] != 0);
        }
    }
    invariant defined(m: Meddler): m.kept.unwrap() >= 0;
    invariant one_two: a.count(|v| v == 2) == 1;
}

protocol! {
    /// A state too large for `pan`'s default, and a guard too long for one statement.
    protocol Long;
    process Sweeper {
        var cells: [u8; 600] = [0; 600];
        var at: 0..4 = 0;
        rule sweep: cells.count(|c| c == 1) < 3 => { cells[at] = 1; at += 1; }
    }
}

protocol! {
    /// Few states on more nodes than SPIN has processes.
    protocol Relay;
    shared { var last: Option<Pid> = None; }
    link Lane { var baton: bool = false; }
    process Runner {
        var starts: bool = index == 0;
        port behind: Lane;
        port ahead: Lane;
        rule run: starts || behind.baton
            => { starts = false; behind.baton = false; ahead.baton = true; last = Some(me); }
    }
}

protocol! {
    /// More steps than SPIN parses in one list. Only the last changes anything.
    protocol Dial;
    process Turner {
        var is_last: bool = false;
        rule turn(to in 0..4000): !is_last => is_last = to == 3999;
    }
}

protocol! {
    protocol Wide;
    process Squarer {
        var x: u16 = 2;
        rule square: true => x = x * x % 7;
    }
}

protocol! {
    protocol Choosy;
    process Chooser {
        var same: bool = false;
        rule choose(a in 0..1000, b in 0..1000): true => same = a == b;
    }
}

fn model<P>(network: &Network<P>) -> String {
    network.checker().export(Format::Promela).unwrap()
}

struct Search {
    states: u64,
    violated: BTreeSet<String>,
}

/// Runs the commands in the model's header, and searches on past violations.
fn search(model: &str, defines: &[&str]) -> Search {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.pml"), model).unwrap();
    let run = |program: &str, extra: &[&str]| {
        let line = model.lines().find_map(|line| line.strip_prefix(&format!(" *   {program} ")));
        let path = if program == "./pan" { folder.path().join("pan") } else { program.into() };
        let mut command = Command::new(path);
        command.args(extra).args(line.unwrap().split(' ')).current_dir(&folder);
        let output = command.output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    run("spin", defines);
    run("gcc", defines);
    let report = run("./pan", &["-c0", "-w20"]);
    assert!(!report.contains("too small"), "{report}");
    let stored = report.lines().find_map(|line| line.trim().strip_suffix(" states, stored"));
    let violated = report.split("assertion violated ").skip(1);
    let violated = violated.filter_map(|rest| rest.split(' ').next()).map(str::to_owned);
    Search { states: stored.unwrap().parse().unwrap(), violated: violated.collect() }
}

/// Holds SPIN against `explore`, property by property, and returns the number of states.
#[track_caller]
fn agreed<P>(network: &Network<P>) -> u64 {
    let (model, report) = (model(network), network.checker().explore());
    let found = search(&model, &[]);
    let mut failed = BTreeSet::new();
    for (number, property) in (1..).zip(report.properties()) {
        let (name, holds) = (property.name(), property.verdict() == Verdict::Holds);
        let define = format!("-DSOMETIMES={number}");
        if model.contains(&define) {
            let reached = search(&model, &[&define]).violated.contains(&format!("never_{name}"));
            assert_eq!(reached, holds, "{name}");
        } else if !holds && !model.contains(&format!("`{name}` is left out")) {
            failed.insert(if name == "no_fault" {
                name.into()
            } else {
                format!("invariant_{name}")
            });
        }
    }
    assert_eq!(found.violated, failed);
    // Choosing among several initial states takes one state more.
    let states = found.states - u64::from(model.contains("atomic {"));
    assert_eq!(Some(states), report.states());
    states
}

#[test]
#[ignore = "needs spin and gcc"]
fn spin_stores_exactly_the_reachable_states() {
    assert_eq!(search(&model(&on::<Dining>("ring:5")), &[]).states, 26_255);
    assert_eq!(search(&model(&on::<TwoPhaseCommit>("star:5")), &[]).states, 8_832);
}

#[test]
#[ignore = "needs spin and gcc"]
fn spin_agrees_on_the_catalogue() {
    agreed(&on::<splitinv::colouring::Colouring>("ring:4"));
    agreed(&on::<Dining>("ring:3"));
    agreed(&on::<splitinv::dining_hasty::DiningHasty>("ring:3"));
    agreed(&on::<splitinv::mesi::Mesi>("star:3"));
    agreed(&on::<Mutex>("pool:4"));
    agreed(&on::<splitinv::mutex_last::MutexLast>("pool:4"));
    agreed(&on::<splitinv::peterson::Peterson>("line:2"));
    agreed(&on::<splitinv::semaphore::Semaphore>("pool:4"));
    agreed(&on::<splitinv::szymanski::Szymanski>("complete:3"));
    agreed(&on::<splitinv::token_ring::TokenRing>("ring:5"));
    agreed(&on::<TwoPhaseCommit>("star:3"));
}

#[test]
#[ignore = "needs spin and gcc"]
fn spin_agrees_on_the_whole_language() {
    agreed(&on::<samples::Queue>("line:2"));
    agreed(&on::<samples::Nested>("complete:3"));
    agreed(&on::<samples::Nested>("ring:2"));
    agreed(&on::<samples::Turns>("pool:3"));
    agreed(&on::<Faulty>("pool:2"));
    agreed(&samples::keywords());
    agreed(&samples::clubs());
    assert_eq!(agreed(&samples::buses()), 16);
}

#[test]
#[ignore = "needs spin and gcc"]
fn spin_agrees_on_the_published_algorithms() {
    use splitinv::*;
    assert_eq!(agreed(&on::<echo::Echo>("complete:3")), 75);
    assert_eq!(agreed(&on::<paxos::Paxos>("star:3")), 3_921);
    assert_eq!(agreed(&on::<lamport_mutex::LamportMutex>("complete:3")), 10_209);
    assert_eq!(agreed(&on::<chang_roberts::ChangRoberts>("ring:3")), 137);
    agreed(&on::<alternating_bit::AlternatingBit>("star:1"));
    agreed(&on::<blocking_queue::BlockingQueue>("pool:2+2"));
    agreed(&on::<fair_lock::FairLock>("pool:4"));
    agreed(&on::<fair_token::FairToken>("ring:5"));
    agreed(&on::<flood::Flood>("mesh:2x3"));
    agreed(&on::<hygienic::Hygienic>("ring:3"));
    agreed(&on::<lefty::Lefty>("ring:5"));
    agreed(&on::<stabilising_ring::StabilisingRing>("ring:3"));
    agreed(&on::<weak_lock::WeakLock>("pool:4"));
}

#[test]
#[ignore = "needs spin and gcc"]
fn spin_agrees_on_collections_ends_and_starts() {
    assert_eq!(agreed(&loaded(samples::POST, "complete:3")), 64);
    // Six queues, eleven bags, and fifteen of a keeper's 28 choices.
    assert_eq!(agreed(&loaded(samples::STARTS, "pool:1")), 6 * 11 * 15);
}

#[test]
#[ignore = "needs spin and gcc"]
fn a_breadth_first_search_stores_the_same_states() {
    let model = model(&on::<splitinv::lamport_mutex::LamportMutex>("complete:2"));
    assert!(model.contains("CLEAR }"));
    assert_eq!(search(&model, &["-DBFS"]).states, 191);
}

#[test]
#[ignore = "needs spin and gcc"]
fn a_deadlock_is_asserted_unless_every_node_is_terminal() {
    let violated = |source: &str| {
        let checker = loaded(source, "line:2").checker().deadlock(true);
        search(&checker.export(Format::Promela).unwrap(), &[]).violated
    };
    assert!(violated(samples::POST).is_empty());
    let restless = samples::POST.replace("terminal: ", "terminal: index == 0 && ");
    assert_eq!(violated(&restless), BTreeSet::from(["no_deadlock".to_owned()]));
}

#[test]
fn a_model_says_what_it_leaves_out_and_what_its_numbers_mean() {
    let network = loaded(samples::POST, "line:2");
    let whole = model(&network);
    assert!(whole.contains("Warning: the model leaves out `answered`"), "{whole}");
    assert!(whole.contains("Pong { from: 0, late: true } = 21") && !whole.contains("fixed"));
    let part = network.checker().property("few").unwrap().export(Format::Promela).unwrap();
    assert!(part.contains("`one_speaks` is left out") && !part.contains("invariant_one_speaks"));
    assert!(whole.contains("assert(no_fault)") && !part.contains("assert(no_fault)"));
}

#[test]
#[ignore = "needs spin and gcc"]
fn spins_own_limits_do_not_bind() {
    assert_eq!(agreed(&on::<Long>("pool:2")), 16);
    assert_eq!(agreed(&on::<Relay>("ring:300")), 301);
    assert_eq!(agreed(&on::<Dial>("pool:1")), 2);
}

fn refusal<P: Protocol>(topology: &str) -> String {
    let refusal = on::<P>(topology).checker().export(Format::Promela).unwrap_err();
    assert_eq!(refusal.verdict(), None);
    refusal.to_string()
}

#[test]
fn arithmetic_past_32_bits_is_refused() {
    assert!(refusal::<Wide>("pool:1").contains("a number in `square` may reach 4294836225"));
}

#[test]
fn what_is_too_large_to_write_out_is_refused() {
    assert!(refusal::<Dining>("ring:1000000000").contains("at most 65536 nodes and links"));
    assert!(refusal::<Mutex>("pool:3000").contains("`exclusion` speaks of more than 65536 tuples"));
    assert!(refusal::<Choosy>("pool:1").contains("rule `choose` has more than 65536 choices"));
}

#[test]
fn names_stay_in_comments() {
    let model = model(&samples::keywords());
    assert!(model.contains("INJECTED"));
    assert!(model.bytes().all(|byte| byte == b'\n' || (b' '..=b'~').contains(&byte)));
    let code: String = model.split("*/").filter_map(|part| part.split("/*").next()).collect();
    assert!(!code.contains("INJECTED") && !code.contains(['"', '\\']));
    let declared: Vec<_> = code.lines().filter_map(|line| line.strip_prefix("byte ")).collect();
    let names: BTreeSet<_> = declared.iter().map(|line| line.split(' ').next()).collect();
    assert_eq!((declared.len(), names.len()), (15, 15));
}
