//! `solve()` allocates nothing.

use splitinv::{
    colouring::Colouring, dining::Dining, mutex_last::MutexLast, token_ring::TokenRing,
};
use splitinv_runtime::{Network, Protocol};
use splitinv_workspace::zoo::Wide;

/// The allocations of each of three calls.
fn allocations<P: Protocol>(topology: &str, symmetry: bool) -> [u64; 3] {
    let network = Network::<P>::new(topology.parse().unwrap()).unwrap();
    let mut solver = network.checker().symmetry(symmetry).threads(1).solver().unwrap();
    [(); 3].map(|()| {
        allocation_counter::measure(|| assert!(solver.solve().unwrap().local_states() > Some(0)))
            .count_total
    })
}

#[test]
fn dense_shapes_never_allocate() {
    for symmetry in [true, false] {
        assert_eq!(allocations::<Dining>("ring:3000", symmetry), [0; 3]);
        assert_eq!(allocations::<Dining>("mesh:30x30", symmetry), [0; 3]);
        assert_eq!(allocations::<Colouring>("tree:500", symmetry), [0; 3]);
        assert_eq!(allocations::<TokenRing>("ring:3000", symmetry), [0; 3]);
        assert_eq!(allocations::<MutexLast>("pool:3000", symmetry), [0; 3]);
    }
}

#[test]
fn interned_shapes_allocate_only_in_the_first_call() {
    for symmetry in [true, false] {
        for [first, rest @ ..] in [
            allocations::<Wide>("ring:50", symmetry),
            allocations::<Dining>("random:300:8:1", symmetry),
        ] {
            assert!(first > 0, "these states are not numbered in advance");
            assert_eq!(rest, [0; 2]);
        }
    }
}
