//! The split invariant of small local state spaces on large networks.

use std::hint::black_box;
use std::time::Duration;

use splitinv::dining::Dining;
use splitinv::mutex_last::MutexLast;
use splitinv_runtime::Protocol;
use splitinv_workspace::{best_time, best_times, on};

use super::table::Table;
use crate::baselines::{kernel, paper_loop};

/// A `solve()` whose states, steps and masks are there from the one before.
fn warm<P: Protocol>(topology: &str, threads: usize) -> impl FnMut() {
    let mut solver = on::<P>(topology).symmetry(false).threads(threads).solver().unwrap();
    move || _ = black_box(solver.solve().unwrap().classes())
}

/// `solver()` and its first `solve()`.
fn cold<P: Protocol>(topology: &str) -> Duration {
    let checker = on::<P>(topology).symmetry(false).threads(1);
    best_time(|| checker.solver().unwrap().solve().unwrap().classes())
}

pub fn paper(table: &mut Table) {
    let paper = best_time(|| assert_eq!(paper_loop::local_states(black_box(3000)), 69_000));
    let times = (paper, cold::<Dining>("ring:3000"));
    table.ratio(
        "The paper's loop / `solver()` and the first `solve()`, `ring:3000`",
        times,
        100.0..,
    );
    let times = (paper, best_time(warm::<Dining>("ring:3000", 1)));
    table.ratio("The paper's loop / a later `solve()`, `ring:3000`", times, 1000.0..);
}

pub fn by_hand(table: &mut Table) {
    let mut words = vec![0; 1_000_002];
    let by_hand = best_time(|| assert_eq!(kernel::local_states(black_box(&mut words)), 23_000_000));
    let whole = best_time(|| {
        on::<Dining>("ring:1000000").symmetry(false).threads(1).invariant().assert_holds()
    });
    let what = "All of `invariant` / a kernel written for this protocol, `ring:1000000`";
    table.ratio(what, (whole, by_hand), ..10.0);
    let times = (best_time(warm::<Dining>("ring:1000000", 1)), by_hand);
    table.ratio("A later `solve()` / that kernel", times, ..1.5);
}

pub fn scaling(table: &mut Table) {
    let times = best_times(warm::<Dining>("ring:30000", 1), warm::<Dining>("ring:3000", 1));
    table.ratio("A later `solve()`, `ring:30000` / `ring:3000`", times, ..15.0);
    let times = best_times(warm::<MutexLast>("pool:30000", 1), warm::<MutexLast>("pool:3000", 1));
    table.ratio("The same of `mutex-last`, `pool:30000` / `pool:3000`", times, ..15.0);
    let times = best_times(warm::<Dining>("mesh:700x700", 1), warm::<Dining>("mesh:700x700", 2));
    table.ratio("The same on one thread / on two, `mesh:700x700`", times, 1.5..);
    let whole = |topology| move || on::<Dining>(topology).invariant().assert_holds();
    let times = best_times(whole("line:2000000"), whole("line:200000"));
    table.ratio("`invariant` with symmetry, `line:2000000` / `line:200000`", times, ..15.0);
    let times = best_times(whole("ring:1000000000"), whole("ring:3000"));
    table.ratio("`invariant` with symmetry, `ring:1000000000` / `ring:3000`", times, ..2.0);
}
