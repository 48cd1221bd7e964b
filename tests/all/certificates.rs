//! Certificates, as z3 judges them, and the reasons for writing none.

use std::process::Command;
use std::time::Duration;

use crate::samples::{self, loaded, on};
use splitinv::dining::Dining;
use splitinv::dining_hasty::DiningHasty;
use splitinv::mutex::Mutex;
use splitinv::peterson::Peterson;
use splitinv::token_ring::TokenRing;
use splitinv::two_phase_commit::TwoPhaseCommit;
use splitinv_runtime::{Format, Network, Verdict, protocol};

protocol! {
    /// Fails only where the graph has a triangle, which local symmetry does not see.
    protocol Triangle;
    link Fork { var owner: Option<Pid> = None; }
    process Corner {
        port forks: [Fork];
        rule take(f in forks): f.owner == None => f.owner = Some(me);
    }
    invariant no_cycle(a: Corner, b: Corner, c: Corner): !(a.forks.any(|f| f.owner == Some(b))
        && b.forks.any(|f| f.owner == Some(c)) && c.forks.any(|f| f.owner == Some(a)));
}

protocol! {
    protocol Counter;
    process Ticker {
        var ticks: 0..4 = 0;
        rule tick: ticks < 2 => ticks += 1;
    }
    sometimes started(a: Ticker): a.ticks == 1;
    sometimes full(a: Ticker): a.ticks == 3;
}

fn certificate<P>(network: &Network<P>) -> String {
    network.checker().export(Format::Smt2).unwrap()
}

/// z3's answer to each obligation, with the heading that it stands under.
fn answers(certificate: &str) -> Vec<(&str, String)> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, certificate).unwrap();
    let output = Command::new("z3").args(["-T:30", "-smt2"]).arg(file.path()).output().unwrap();
    let output = String::from_utf8(output.stdout).unwrap();
    let (mut heading, mut headings) = ("", Vec::new());
    for line in certificate.lines() {
        heading = line.strip_prefix(";; ").and_then(|it| it.split(':').next()).unwrap_or(heading);
        headings.extend((line == "(check-sat)").then_some(heading));
    }
    assert_eq!(output.lines().count(), headings.len(), "{output}");
    headings.into_iter().zip(output.lines().map(str::to_owned)).collect()
}

#[track_caller]
fn assert_valid(certificate: &str) {
    let answers = answers(certificate);
    assert!(!answers.is_empty());
    assert!(answers.iter().all(|answer| answer.1 == "unsat"), "{answers:?}");
}

/// The headings under which z3 finds an obligation broken.
fn broken(certificate: &str) -> Vec<&str> {
    answers(certificate).into_iter().filter(|it| it.1 == "sat").map(|it| it.0).collect()
}

/// Replaces the body of each definition whose name passes the test.
fn redefine(certificate: &str, is_sought: impl Fn(&str) -> bool, body: &str) -> String {
    let mut lines: Vec<_> = certificate.lines().map(str::to_owned).collect();
    for at in 1..lines.len() {
        let name = lines[at - 1].strip_prefix("(define-fun ").and_then(|it| it.split(' ').next());
        if name.is_some_and(&is_sought) {
            lines[at] = format!("{body})");
        }
    }
    lines.join("\n")
}

fn weaken(certificate: &str, rule: &str) -> String {
    let is_guard = |name: &str| name.starts_with("guard") && !name.starts_with("guard_faults");
    redefine(certificate, |name| is_guard(name) && name.ends_with(rule), "true")
}

#[test]
#[ignore = "needs z3"]
fn the_catalogue_is_certified() {
    assert_valid(&certificate(&on::<Dining>("ring:3000")));
    assert_valid(&certificate(&on::<Mutex>("pool:20")));
    assert_valid(&certificate(&on::<TokenRing>("ring:20")));
    assert_valid(&certificate(&on::<Peterson>("line:2")));
    assert_valid(&certificate(&on::<TwoPhaseCommit>("star:5")));
    assert_valid(&certificate(&on::<splitinv::colouring::Colouring>("ring:5")));
    assert_valid(&certificate(&on::<splitinv::mesi::Mesi>("star:3")));
    assert_valid(&certificate(&on::<splitinv::mutex_last::MutexLast>("pool:20")));
    assert_valid(&certificate(&on::<splitinv::semaphore::Semaphore>("pool:20")));
    assert_valid(&certificate(&on::<splitinv::szymanski::Szymanski>("complete:3")));
}

#[test]
#[ignore = "needs z3"]
fn the_whole_language_is_certified() {
    assert_valid(&certificate(&on::<samples::Queue>("line:2")));
    assert_valid(&certificate(&on::<samples::Nested>("complete:3")));
    assert_valid(&certificate(&on::<samples::Nested>("ring:2")));
    assert_valid(&certificate(&on::<samples::Turns>("pool:4")));
    assert_valid(&certificate(&samples::keywords()));
    assert_valid(&certificate(&samples::clubs()));
    assert_valid(&on::<Dining>("line:4").checker().symmetry(false).export(Format::Smt2).unwrap());
}

#[test]
#[ignore = "needs z3"]
fn abstraction_and_each_kind_of_auxiliary_state_are_certified() {
    for (certificate, sign) in [
        (certificate(&on::<Dining>("star:20")), " some0_0"),
        (certificate(&on::<Peterson>("line:2")), "to its neighbours"),
        (certificate(&on::<Mutex>("pool:3000")), "a count of the `Worker`s"),
        (certificate(&samples::buses()), "who last changed `Bus`"),
    ] {
        assert!(certificate.contains(sign), "{sign}");
        assert_valid(&certificate);
    }
}

#[test]
#[ignore = "needs z3"]
fn no_state_of_theta_can_be_removed() {
    for certificate in [
        certificate(&on::<Dining>("ring:3000")),
        certificate(&on::<Mutex>("pool:20")),
        certificate(&on::<Peterson>("line:2")),
        certificate(&samples::buses()),
    ] {
        let lines: Vec<_> = certificate.lines().collect();
        let states: Vec<_> =
            (0..lines.len()).filter(|&at| lines[at].ends_with("; state")).collect();
        assert!(states.len() > 5);
        for at in states {
            let rest = [&lines[..at], &lines[at + 1..]].concat().join("\n");
            assert!(!broken(&rest).is_empty(), "{}", lines[at]);
        }
    }
}

#[test]
#[ignore = "needs z3"]
fn published_algorithms_are_certified_and_need_their_states() {
    for certificate in [
        certificate(&on::<splitinv::hygienic::Hygienic>("ring:5")),
        certificate(&on::<splitinv::paxos::Paxos>("star:2")),
    ] {
        assert_valid(&certificate);
        let lines: Vec<_> = certificate.lines().collect();
        let states: Vec<_> =
            (0..lines.len()).filter(|&at| lines[at].ends_with("; state")).collect();
        for at in [0, states.len() / 2, states.len() - 1].map(|at| states[at]) {
            let rest = [&lines[..at], &lines[at + 1..]].concat().join("\n");
            assert!(!broken(&rest).is_empty(), "{}", lines[at]);
        }
    }
}

#[test]
#[ignore = "needs z3"]
fn collections_ends_and_starts_are_certified() {
    let post = certificate(&loaded(samples::POST, "complete:3"));
    assert!(post.contains("is written out where it is used"));
    assert_valid(&post);
    assert_valid(&certificate(&loaded(samples::STARTS, "pool:2")));
}

#[test]
#[ignore = "needs z3"]
fn a_count_over_the_whole_network_is_certified_by_its_local_forms() {
    let lock = "protocol! {
        protocol Lock;
        shared { var free: bool = true; }
        process Worker {
            var inside: bool = false;
            rule enter: free => { free = false; inside = true; }
            rule leave: inside => { free = true; inside = false; }
        }
        invariant alone: Worker.count(|w| w.inside) <= 1;
    }";
    let certificate = certificate(&loaded(lock, "pool:20"));
    assert!(certificate.contains("`alone` is proved below"));
    assert_valid(&certificate);
    let anything = certificate.replace("  (or false\n", "  (or true\n");
    assert_eq!(broken(&anything), ["Property alone"]);
}

#[test]
fn a_certificate_names_what_it_leaves_out() {
    let network = loaded(samples::POST, "line:2");
    let whole = certificate(&network);
    for name in ["answered", "few"] {
        assert!(whole.contains(&format!("; `{name}` is left out.")), "{name}");
        assert!(whole.contains(&format!("; Warning: the certificate leaves out `{name}`")));
    }
    let only = |name| network.checker().property(name).unwrap().export(Format::Smt2);
    let part = only("one_speaks").unwrap();
    assert!(part.contains(";; Property one_speaks") && !part.contains(";; No fault"));
    assert!(only("answered").unwrap_err().to_string().contains("nothing to certify"));
}

#[test]
#[ignore = "needs z3"]
fn a_weakened_guard_breaks_a_step() {
    for (certificate, rule) in [
        (certificate(&on::<Dining>("ring:3000")), "_eat"),
        (certificate(&on::<Dining>("star:20")), "_eat"),
        (certificate(&on::<Mutex>("pool:20")), "_enter"),
        (certificate(&on::<TokenRing>("ring:20")), "_start"),
        (certificate(&on::<Peterson>("line:2")), "_enter"),
        (certificate(&on::<TwoPhaseCommit>("star:5")), "_hear_commit"),
    ] {
        assert!(broken(&weaken(&certificate, rule)).contains(&"Step"), "{rule}");
    }
    let thief = weaken(&certificate(&on::<Dining>("ring:3000")), "_acquire");
    assert!(broken(&thief).contains(&"Non-interference"));
}

#[test]
#[ignore = "needs z3"]
fn a_theta_that_says_nothing_proves_nothing() {
    let anything = |certificate: String| certificate.replace("  (or false\n", "  (or true\n");
    let dining = anything(certificate(&on::<Dining>("ring:5")));
    assert_eq!(broken(&dining), ["Property exclusion"]);
    let queue = anything(certificate(&on::<samples::Queue>("line:2")));
    assert!(broken(&queue).contains(&"No fault"));
}

#[test]
#[ignore = "needs z3"]
fn an_unreachable_sometimes_is_covered() {
    let certificate = certificate(&on::<Counter>("pool:2"));
    assert!(certificate.contains("; `started` is reached by a run, so it needs no certificate."));
    assert!(certificate.contains(";; Property full") && !certificate.contains("Property started"));
    assert_valid(&certificate);
}

#[test]
fn a_property_has_one_obligation_for_each_pattern_that_occurs() {
    let patterns = |ring| certificate(&on::<Triangle>(ring)).matches(";; Property").count();
    // Three of a square's nodes are a path: which is in the middle?
    assert_eq!(patterns("ring:4"), 3);
    // A pentagon adds an edge beside a stranger, and a hexagon three strangers.
    assert_eq!(patterns("ring:5"), 6);
    assert_eq!(patterns("ring:6"), 7);
    assert_eq!(patterns("ring:3000"), 7);
    let refusal = on::<Triangle>("ring:3").checker().export(Format::Smt2).unwrap_err();
    assert_eq!(refusal.verdict(), Some(Verdict::Fails));
}

#[test]
fn strangers_interfere_only_where_there_are_some() {
    let pairs = |pool| certificate(&on::<splitinv::mutex_last::MutexLast>(pool));
    assert!(!pairs("pool:1").contains("Non-interference"));
    assert!(pairs("pool:2").contains("Non-interference"));
}

#[test]
fn a_failure_has_no_certificate() {
    let refusal = on::<DiningHasty>("ring:5").checker().export(Format::Smt2).unwrap_err();
    assert_eq!(refusal.verdict(), Some(Verdict::Fails));
    assert!(refusal.to_string().contains("`exclusion` fails on ring:5"), "{refusal}");
}

#[test]
fn a_spent_budget_leaves_no_certificate() {
    let checker = on::<Mutex>("pool:20").checker().timeout(Duration::ZERO);
    let refusal = checker.export(Format::Smt2).unwrap_err();
    assert_eq!(refusal.verdict(), Some(Verdict::Unknown));
    assert!(refusal.to_string().contains("--timeout"), "{refusal}");
}

#[test]
fn too_many_links_at_a_node_are_refused() {
    let refusal = on::<Dining>("star:1025").checker().export(Format::Smt2).unwrap_err();
    assert!(refusal.to_string().contains("at most 1024"), "{refusal}");
}

#[test]
fn names_stay_in_comments() {
    let certificate = certificate(&samples::keywords());
    assert!(certificate.contains("INJECTED"));
    assert!(certificate.bytes().all(|byte| byte == b'\n' || (b' '..=b'~').contains(&byte)));
    let code = certificate.lines().filter_map(|line| line.split(';').next()).collect::<String>();
    assert!(!code.contains("INJECTED") && !code.contains(['|', '"', '\\']));
}
