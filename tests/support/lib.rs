//! What the cross-crate tests and the benchmarks share.

pub mod bridge;
pub mod names;
pub mod networks;
pub mod zoo;

use std::hint::black_box;
use std::time::{Duration, Instant};

pub use splitinv_reference as reference;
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

/// The best time of each, over seven rounds in which they take turns, so that both meet a busy
/// machine alike. The quicker is timed in batches as long as one run of the slower, as a short run
/// would more often find the machine quiet.
pub fn best_times<A, B>(
    mut a: impl FnMut() -> A,
    mut b: impl FnMut() -> B,
) -> (Duration, Duration) {
    const TURN: Duration = Duration::from_millis(300);
    let mut works: [&mut dyn FnMut(); 2] = [&mut || _ = black_box(a()), &mut || _ = black_box(b())];
    let guesses = works.each_mut().map(|work| best_within(TURN, work));
    let batches =
        guesses.map(|guess| guesses[0].max(guesses[1]).div_duration_f64(guess).round() as u32);
    let mut best = [Duration::MAX; 2];
    for at in [0, 1].repeat(7) {
        let time = best_within(TURN, || (0..batches[at]).for_each(|_| works[at]()));
        best[at] = best[at].min(time / batches[at]);
    }
    best.into()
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
