//! The paper's own experiment, 3000 philosophers on a ring, beside its loop as printed.

#[path = "baselines/paper_loop.rs"]
mod paper_loop;

use std::hint::black_box;

use criterion::{Criterion, criterion_main};
use splitinv::dining::Dining;
use splitinv_runtime::{Network, Topology};

fn ring() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("dining on ring:3000");
    let network = Network::<Dining>::new(Topology::ring(3000)).unwrap();
    for (name, symmetry) in [("solve, every node", false), ("solve, one node of each class", true)]
    {
        let mut solver = network.checker().symmetry(symmetry).threads(1).solver().unwrap();
        assert_eq!(solver.solve().unwrap().local_states(), Some(69_000));
        group.bench_function(name, |bencher| bencher.iter(|| solver.solve().unwrap().classes()));
    }
    group.sample_size(10).bench_function("the paper's loop", |bencher| {
        bencher.iter(|| assert_eq!(paper_loop::local_states(black_box(3000)), 69_000));
    });
    group.finish();
}

criterion_main!(ring);
