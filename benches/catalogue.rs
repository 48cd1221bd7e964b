//! The catalogue on rings, tori, random graphs and pools, with symmetry and without.
//!
//! `set up` builds the network and finds its classes, `solve` is the fixpoint, and `check` is all
//! that it takes to decide the properties.

use std::time::Duration;

use criterion::{Criterion, criterion_main};
use splitinv::*;
use splitinv_runtime::{Protocol, Verdict};

const RINGS: [&str; 3] = ["ring:3000", "ring:100000", "ring:1000000"];
const TORI: [&str; 3] = ["torus:55x55", "torus:316x316", "torus:1000x1000"];
const RANDOM: [&str; 3] = ["random:3000:4:1", "random:100000:4:1", "random:1000000:4:1"];
const POOLS: [&str; 3] = ["pool:3000", "pool:100000", "pool:1000000"];

fn measure<P: Protocol>(criterion: &mut Criterion, name: &str, topologies: &[&str]) {
    for (topology, symmetry) in
        topologies.iter().flat_map(|topology| [(topology, true), (topology, false)])
    {
        let mut group = criterion.benchmark_group(format!(
            "{name} on {topology}, symmetry {}",
            if symmetry { "on" } else { "off" }
        ));
        let checker = || splitinv_workspace::on::<P>(topology).symmetry(symmetry);
        group.bench_function("set up", |bencher| bencher.iter(|| checker().solver().unwrap()));
        // Made on first use, so that a filter on the command line skips the work too.
        let (mut solver, mut ready) = (None, None);
        group.bench_function("solve", |bencher| {
            let solver = solver.get_or_insert_with(|| checker().solver().unwrap());
            bencher.iter(|| solver.solve().unwrap().classes());
        });
        group.bench_function("check", |bencher| {
            let ready = ready.get_or_insert_with(checker);
            bencher.iter(|| assert_ne!(ready.check().verdict(), Verdict::Unknown));
        });
        group.finish();
    }
}

fn catalogue() {
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500));
    let criterion = &mut brief.configure_from_args();
    let graphs = [RINGS, TORI, RANDOM].concat();
    measure::<dining::Dining>(criterion, "dining", &graphs);
    measure::<dining_hasty::DiningHasty>(criterion, "dining-hasty", &graphs);
    measure::<colouring::Colouring>(criterion, "colouring", &graphs);
    measure::<token_ring::TokenRing>(criterion, "token-ring", &RINGS);
    measure::<mutex::Mutex>(criterion, "mutex", &POOLS);
    measure::<mutex_last::MutexLast>(criterion, "mutex-last", &POOLS);
    measure::<semaphore::Semaphore>(criterion, "semaphore", &POOLS);
    measure::<mesi::Mesi>(criterion, "mesi", &["star:100"]);
    measure::<two_phase_commit::TwoPhaseCommit>(criterion, "two-phase-commit", &["star:20"]);
    measure::<broadcast::Broadcast>(criterion, "broadcast", &["star:10"]);
    measure::<szymanski::Szymanski>(criterion, "szymanski", &["complete:5"]);
    measure::<peterson::Peterson>(criterion, "peterson", &["line:2"]);
}

criterion_main!(catalogue);
