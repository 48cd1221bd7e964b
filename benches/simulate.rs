//! A step of `simulate` on a ring of a million, against one on a ring of a thousand. Each time
//! counts building the network and checking its initial state. It fails if a ratio is above 3.

use std::process::ExitCode;

use splitinv::dining::Dining;
use splitinv::hygienic::Hygienic;
use splitinv::token_ring::TokenRing;
use splitinv_runtime::{Protocol, Runs};
use splitinv_workspace::{best_time, on};

const TARGET: f64 = 3.0;

fn meets<P: Protocol>(name: &str, steps: u64) -> bool {
    let time = |ring| {
        best_time(|| {
            let simulation = on::<P>(ring).simulate(Runs::new(1).steps(steps));
            assert_eq!(simulation.coverage().steps(), steps);
        })
    };
    let (large, small) = (time("ring:1000000"), time("ring:1000"));
    let ratio = large.as_secs_f64() / small.as_secs_f64();
    let verdict = if ratio <= TARGET { "meets " } else { "MISSES" };
    println!(
        "{name:10} {steps:>6} steps  {large:>9.2?} / {small:>9.2?} = {ratio:>5.2}  {verdict} ..={TARGET}"
    );
    ratio <= TARGET
}

fn main() -> ExitCode {
    // Every philosopher can move; of a token ring, only one node can; `hygienic` has ends.
    let results = [1_000, 100_000].map(|steps| {
        meets::<Dining>("dining", steps)
            & meets::<TokenRing>("token-ring", steps)
            & meets::<Hygienic>("hygienic", steps)
    });
    if results.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
