//! The published algorithms of the catalogue, against figures from an independent implementation.

use splitinv::*;
use splitinv_runtime::{Protocol, Verdict};
use splitinv_workspace::on;

/// The states of θ, the global states, and the properties that do not hold.
fn figures<P: Protocol>(topology: &str) -> (u64, u64, Vec<&'static str>) {
    let (split, search) = (on::<P>(topology).invariant(), on::<P>(topology).explore());
    let broken =
        search.properties().filter(|it| it.verdict() != Verdict::Holds).map(|it| it.name());
    (
        split.split_invariant().unwrap().local_states().unwrap(),
        search.states().unwrap(),
        broken.collect(),
    )
}

#[test]
fn algorithms_that_pass_messages() {
    assert_eq!(figures::<alternating_bit::AlternatingBit>("star:1"), (1092, 234, vec![]));
    assert_eq!(figures::<chang_roberts::ChangRoberts>("ring:4"), (2176, 823, vec![]));
    assert_eq!(figures::<echo::Echo>("ring:4"), (200, 162, vec![]));
    assert_eq!(figures::<echo::Echo>("edges:0-1,2-3"), (19, 40, vec!["root_ends_last", "ends"]));
    assert_eq!(figures::<flood::Flood>("mesh:2x3"), (55, 231, vec![]));
    assert_eq!(figures::<lamport_mutex::LamportMutex>("complete:2"), (296, 191, vec![]));
    assert_eq!(figures::<paxos::Paxos>("star:3"), (4284, 3921, vec![]));
}

#[test]
fn algorithms_that_share_memory() {
    assert_eq!(figures::<blocking_queue::BlockingQueue>("pool:1+1"), (8, 4, vec![]));
    assert_eq!(
        figures::<blocking_queue::BlockingQueue>("pool:2+1"),
        (66, 22, vec!["someone_runs"])
    );
    assert_eq!(figures::<fair_lock::FairLock>("pool:4"), (24, 48, vec![]));
    assert_eq!(figures::<fair_token::FairToken>("ring:5"), (60, 15, vec![]));
    assert_eq!(figures::<hygienic::Hygienic>("ring:3"), (252, 930, vec![]));
    assert_eq!(figures::<lefty::Lefty>("ring:5"), (55, 534, vec![]));
    assert_eq!(figures::<stabilising_ring::StabilisingRing>("ring:4"), (144, 1296, vec![]));
    assert_eq!(figures::<weak_lock::WeakLock>("pool:2"), (12, 8, vec!["served"]));
}
