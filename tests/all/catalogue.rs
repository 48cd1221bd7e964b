//! The figures and verdicts that the paper and the manual give for the catalogue.

use splitinv::broadcast::bus;
use splitinv::colouring::Colouring;
use splitinv::dining::{Dining, Fork, Phase, Philosopher};
use splitinv::dining_hasty::DiningHasty;
use splitinv::mesi::Mesi;
use splitinv::mutex::Mutex;
use splitinv::mutex_last::MutexLast;
use splitinv::peterson::Peterson;
use splitinv::semaphore::Semaphore;
use splitinv::szymanski::Szymanski;
use splitinv::token_ring::TokenRing;
use splitinv::two_phase_commit::TwoPhaseCommit;
use splitinv_runtime::{Method, NetworkError, NodeId, Pid, Protocol, Verdict};
use splitinv_workspace::{on, on_family};

#[test]
fn three_thousand_philosophers_never_eat_with_a_neighbour() -> Result<(), Box<dyn std::error::Error>>
{
    use splitinv_runtime::{Network, Topology};

    let network = Network::<Dining>::new(Topology::ring(3000))?;
    network.checker().check().assert_holds();

    let mut solver = network.checker().symmetry(false).threads(1).solver()?;
    let invariant = solver.solve()?;
    assert_eq!(invariant.local_states(), Some(69_000));
    Ok(())
}

/// The local states, the classes and the verdict of the split invariant alone.
fn split<P: Protocol>(topology: &str) -> (Option<u64>, usize, Verdict) {
    let report = on::<P>(topology).invariant();
    let invariant = report.split_invariant().unwrap();
    (invariant.local_states(), invariant.classes(), report.verdict())
}

#[test]
fn a_philosopher_of_degree_d_has_twice_three_to_the_d_plus_two_to_the_d_plus_one_states() {
    let states = |degree: u32| 2 * 3u64.pow(degree) + 2u64.pow(degree) + 1;
    assert_eq!(split::<Dining>("torus:5x5"), (Some(4475), 1, Verdict::Holds));
    assert_eq!(split::<Dining>("ring:1000000000"), (Some(23_000_000_000), 1, Verdict::Holds));
    assert_eq!(split::<Dining>("hypercube:12").0, Some(4096 * states(12)));
    assert_eq!(split::<Dining>("star:38").0, Some(states(38) + 38 * states(1)));
    assert_eq!(split::<Dining>("star:60"), (None, 2, Verdict::Holds));
}

#[test]
fn the_lock_needs_the_papers_auxiliary_variable() {
    assert_eq!(split::<Mutex>("pool:3000"), (Some(18_000), 1, Verdict::Unknown));
    assert_eq!(split::<MutexLast>("pool:3000"), (Some(27_000), 1, Verdict::Holds));
}

#[test]
fn classes_are_those_of_the_coarsest_balance_relation() {
    // Cubic, and with no automorphism that maps node 0 to node 2.
    let lopsided = "edges:0-1,0-2,0-3,1-2,1-3,2-4,3-5,4-6,4-7,5-6,5-7,6-7";
    let expected = [
        ("torus:7x9", 1),
        (lopsided, 1),
        ("star:1", 1),
        ("line:5", 3),
        ("tree:7", 3),
        ("mesh:3x3", 3),
        ("line:2001", 1001),
        ("edges:0-1,1-0,2-3,3-4,4-2", 2),
    ];
    for (topology, classes) in expected {
        assert_eq!(split::<Dining>(topology).1, classes, "{topology}");
    }
    assert_eq!(split::<TokenRing>("ring:9").1, 9, "node 0 starts with the token");
    assert_eq!(split::<Szymanski>("hypercube:3").1, 4);
}

#[test]
fn theta_comes_as_the_generated_structs() -> Result<(), NetworkError> {
    let network = splitinv_runtime::Network::<Dining>::new(splitinv_runtime::Topology::star(5))?;
    let (report, hub) = (network.checker().invariant(), NodeId::new(0));
    let states: Vec<_> = report.split_invariant().unwrap().states(hub).collect();
    let eating: Vec<_> = states
        .iter()
        .filter(|state| state.process::<Philosopher>().unwrap().phase == Phase::Eating)
        .collect();
    assert_eq!((states.len(), eating.len()), (519, 1));
    for fork in network.links(hub, "forks").unwrap() {
        assert_eq!(eating[0].link::<Fork>(fork).unwrap().owner, Some(Pid::Node(hub)));
    }
    Ok(())
}

fn method<P>(report: &splitinv_runtime::Report<P>) -> Option<Method> {
    report.assert_holds();
    report.properties().next()?.method()
}

#[test]
fn check_finds_the_auxiliary_state_itself() {
    let report = on::<Mutex>("pool:3000").check();
    assert_eq!(method(&report), Some(Method::Refinement));
    assert_eq!(
        report.property("exclusion").unwrap().auxiliary(),
        ["a count of the `Worker`s with `phase == Eating`, up to 2"]
    );
    assert_eq!(method(&on::<Semaphore>("pool:3000").check()), Some(Method::Refinement));
    assert_eq!(method(&on::<TokenRing>("ring:3000").check()), Some(Method::Refinement));
    assert_eq!(method(&on::<TokenRing>("ring:1000000000").check()), Some(Method::Refinement));
    assert_eq!(method(&on::<Peterson>("line:2").check()), Some(Method::Refinement));
}

#[test]
fn check_abstracts_high_degrees_and_irregular_graphs() {
    assert_eq!(method(&on::<Dining>("ring:3000").check()), Some(Method::Split));
    assert_eq!(method(&bus(3).unwrap().checker().check()), Some(Method::Split));
    assert_eq!(method(&on::<Dining>("star:1000000").check()), Some(Method::Abstraction));
    assert_eq!(method(&on::<Colouring>("random:2000:8:1").check()), Some(Method::Abstraction));
    assert_eq!(method(&on::<TwoPhaseCommit>("star:40").check()), Some(Method::Abstraction));
}

#[test]
fn hasty_philosophers_collide_in_six_steps_on_any_size() {
    for topology in ["ring:3000", "torus:55x55", "ring:1000000000"] {
        let report = on::<DiningHasty>(topology).check();
        assert_eq!(report.verdict(), Verdict::Fails);
        assert_eq!(report.property("exclusion").unwrap().trace().unwrap().steps().len(), 6);
    }
    let report = on_family::<DiningHasty>("any").check();
    assert_eq!(report.property("exclusion").unwrap().trace().unwrap().network().node_count(), 3);
}

#[test]
fn explore_counts_the_published_states() {
    for threads in [1, 2] {
        assert_eq!(on::<Dining>("ring:5").threads(threads).explore().states(), Some(26_255));
    }
    assert_eq!(on::<TwoPhaseCommit>("star:3").explore().states(), Some(288));
    assert_eq!(on::<TwoPhaseCommit>("star:5").explore().states(), Some(8832));
    // States of many words, and properties over too many tuples to list.
    assert_eq!(on::<TokenRing>("ring:100").explore().states(), Some(300));
    let report = on::<Semaphore>("pool:40").explore();
    assert_eq!((report.states(), report.verdict()), (Some(1 + 40 + 780), Verdict::Holds));
}

#[test]
fn the_abstract_philosopher_is_the_papers_figure() {
    for (topology, states) in [("ring:5", 6), ("star:1000", 6), ("line:1", 4)] {
        assert_eq!(
            on::<Dining>(topology).abstract_invariant().unwrap().abstract_states(),
            Some(states)
        );
    }
    let figure = on::<Dining>("ring:5").export_abstract_node(NodeId::new(0)).unwrap();
    assert!(figure.contains("owns_all"), "{figure}");
    let report = on_family::<Dining>("any").abstract_invariant().unwrap();
    assert_eq!((report.abstract_states(), method(&report)), (Some(7), Some(Method::Abstraction)));
    let mut sizes: Vec<_> = report.abstract_graphs().map(|graph| graph.states().len()).collect();
    sizes.sort_unstable();
    assert_eq!(sizes, [4, 6]);
    for graph in report.abstract_graphs() {
        assert!(graph.states().all(|state| state != ["Eating", "false"]));
        let interference: Vec<_> =
            graph.transitions().iter().filter(|it| it.rule().is_none()).collect();
        assert_eq!(interference.is_empty(), graph.states().len() == 4);
        assert!(interference.iter().all(|it| it.from() == it.to()));
    }
}

#[test]
fn families_are_proved_for_every_size() {
    on_family::<Dining>("any").check().assert_holds();
    on_family::<Colouring>("any").check().assert_holds();
    on_family::<Mutex>("pool:any").check().assert_holds();
    on_family::<MutexLast>("pool:any").check().assert_holds();
    on_family::<Semaphore>("pool:any").check().assert_holds();
    on_family::<TokenRing>("ring:any").check().assert_holds();
    on_family::<Mesi>("star:any").check().assert_holds();
    on_family::<TwoPhaseCommit>("star:any").check().assert_holds();
    on_family::<Szymanski>("complete:any").check().assert_holds();
    on_family::<Peterson>("line:any").check().assert_holds();
}
