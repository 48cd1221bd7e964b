//! The speed targets, each a ratio of two times taken in this run. It fails if one is missed.

mod baselines {
    pub mod kernel;
    pub mod paper_loop;
    pub mod stateright_ring;
}

use std::hint::black_box;
use std::ops::RangeBounds;
use std::process::ExitCode;
use std::time::Duration;

use baselines::{kernel, paper_loop, stateright_ring};
use splitinv::dining::Dining;
use splitinv::mutex_last::MutexLast;
use splitinv_runtime::Protocol;
use splitinv_workspace::{best_time, on};

fn solve<P: Protocol>(topology: &str, threads: usize) -> Duration {
    let mut solver = on::<P>(topology).symmetry(false).threads(threads).solver().unwrap();
    best_time(|| solver.solve().unwrap().classes())
}

fn meets(
    what: &str,
    (a, b): (Duration, Duration),
    target: impl RangeBounds<f64> + std::fmt::Debug,
) -> bool {
    let ratio = a.as_secs_f64() / b.as_secs_f64();
    let is_met = target.contains(&ratio);
    println!(
        "{what:58} {a:>9.2?} / {b:>9.2?} = {ratio:>7.2}  {} {target:?}",
        if is_met { "meets " } else { "MISSES" }
    );
    is_met
}

fn main() -> ExitCode {
    let paper = best_time(|| assert_eq!(paper_loop::local_states(black_box(3000)), 69_000));
    let mut words = vec![0; 1_000_002];
    let by_hand = best_time(|| assert_eq!(kernel::local_states(black_box(&mut words)), 23_000_000));
    let whole = best_time(|| {
        on::<Dining>("ring:1000000").symmetry(false).threads(1).invariant().assert_holds()
    });
    let stateright = best_time(|| assert_eq!(stateright_ring::states(7), 1_537_961));
    let explore = best_time(|| {
        assert_eq!(on::<Dining>("ring:7").threads(2).explore().states(), Some(1_537_961))
    });
    let line = |topology| best_time(|| on::<Dining>(topology).invariant().assert_holds());
    let results = [
        meets(
            "the paper's loop / solve, ring:3000",
            (paper, solve::<Dining>("ring:3000", 1)),
            1000.0..,
        ),
        meets(
            "solve, ring:30000 / ring:3000",
            (solve::<Dining>("ring:30000", 1), solve::<Dining>("ring:3000", 1)),
            ..15.0,
        ),
        meets(
            "solve, pool:30000 / pool:3000",
            (solve::<MutexLast>("pool:30000", 1), solve::<MutexLast>("pool:3000", 1)),
            ..15.0,
        ),
        meets(
            "solve / hand-written kernel, ring:1000000",
            (solve::<Dining>("ring:1000000", 1), by_hand),
            ..1.5,
        ),
        meets("whole invariant / hand-written kernel, ring:1000000", (whole, by_hand), ..10.0),
        meets(
            "solve, one thread / two, mesh:700x700",
            (solve::<Dining>("mesh:700x700", 1), solve::<Dining>("mesh:700x700", 2)),
            1.5..,
        ),
        meets(
            "invariant with symmetry, line:2000000 / line:200000",
            (line("line:2000000"), line("line:200000")),
            ..15.0,
        ),
        meets(
            "invariant with symmetry, ring:1000000000 / ring:3000",
            (line("ring:1000000000"), line("ring:3000")),
            ..2.0,
        ),
        meets("Stateright / explore, ring:7, two threads", (stateright, explore), 4.0..),
    ];
    if results.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
