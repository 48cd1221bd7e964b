//! What the cross-crate tests and the benchmarks share.

pub mod bridge;
pub mod names;
pub mod networks;
pub mod reference;
pub mod zoo;

use std::hint::black_box;
use std::time::{Duration, Instant};

use splitinv_runtime::{Checker, Network, NetworkFamily, Protocol};

/// A checker for the protocol on a topology that is known to fit it.
pub fn on<P: Protocol>(topology: &str) -> Checker<P> {
    Network::new(topology.parse().unwrap()).unwrap().checker()
}

/// The same for a family.
pub fn on_family<P: Protocol>(family: &str) -> Checker<P, NetworkFamily<P>> {
    NetworkFamily::sized(family.parse().unwrap()).unwrap().checker()
}

/// The best time of all the runs that fit in a second.
pub fn best_time<T>(work: impl FnMut() -> T) -> Duration {
    best_within(Duration::from_secs(1), work)
}

/// The best time of each, over five rounds in which they take turns. So both meet a busy machine
/// alike, and the slower one has several runs too.
pub fn best_times<A, B>(
    mut a: impl FnMut() -> A,
    mut b: impl FnMut() -> B,
) -> (Duration, Duration) {
    let turn = Duration::from_millis(300);
    let rounds = [(); 5].map(|()| (best_within(turn, &mut a), best_within(turn, &mut b)));
    rounds.into_iter().fold(rounds[0], |best, round| (best.0.min(round.0), best.1.min(round.1)))
}

fn best_within<T>(span: Duration, mut work: impl FnMut() -> T) -> Duration {
    let began = Instant::now();
    let mut time = || {
        let start = Instant::now();
        black_box(work());
        start.elapsed()
    };
    let first = time();
    std::iter::from_fn(|| (began.elapsed() < span).then(&mut time)).fold(first, Duration::min)
}

/// The manual, so that its examples are compiled and run.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../README.md")]
    struct Readme;
    #[doc = include_str!("../../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../../docs/language.md")]
    struct Language;
    #[doc = include_str!("../../docs/networks.md")]
    struct Networks;
    #[doc = include_str!("../../docs/library.md")]
    struct Library;
    #[doc = include_str!("../../docs/running.md")]
    struct Running;
    #[doc = include_str!("../../docs/liveness.md")]
    struct Liveness;
}
