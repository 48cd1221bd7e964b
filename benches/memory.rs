//! The memory targets, each the peak of the heap over the size of the work. It fails if one is missed.

use std::process::ExitCode;

use splitinv::dining::Dining;
use splitinv_runtime::{Checker, ProtocolFile, Verdict};

/// One thread, as the allocator counts only the thread that asks.
fn checker(topology: &str) -> Checker<Dining> {
    splitinv_workspace::on(topology).threads(1)
}

fn meets(what: &str, size: u64, most: f64, work: impl FnOnce()) -> bool {
    let ratio = allocation_counter::measure(work).bytes_max as f64 / size as f64;
    println!("{what:62} {ratio:>6.2}  {} ..{most}", if ratio < most { "meets " } else { "MISSES" });
    ratio < most
}

fn main() -> ExitCode {
    let small_ring =
        allocation_counter::measure(|| checker("ring:3").invariant().assert_holds()).bytes_max;
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/protocols/src/stabilising_ring.rs");
    let ring = ProtocolFile::read(path).unwrap().set("K", 7).load().unwrap();
    let ring = || ring.on("ring:7".parse().unwrap()).unwrap().checker().threads(1);
    let invariant_alone = allocation_counter::measure(|| {
        assert_eq!(ring().property("some_token").unwrap().explore().states(), Some(823_543));
    });
    let results = [
        meets(
            "explore stabilising_ring, all / its invariant alone",
            invariant_alone.bytes_max,
            5.0,
            || ring().explore().assert_holds(),
        ),
        meets("bytes a state, explore ring:8", 11_770_509, 24.0, || {
            assert_eq!(checker("ring:8").explore().states(), Some(11_770_509))
        }),
        meets("bytes a node, invariant ring:1000000 without symmetry", 1_000_000, 100.0, || {
            checker("ring:1000000").symmetry(false).invariant().assert_holds()
        }),
        meets("invariant with symmetry, ring:1000000000 / ring:3", small_ring, 1.1, || {
            checker("ring:1000000000").invariant().assert_holds()
        }),
        meets("peak / budget, explore ring:40 within 200M", 200 << 20, 1.3, || {
            assert_eq!(
                checker("ring:40").max_memory(200 << 20).explore().verdict(),
                Verdict::Unknown
            );
        }),
    ];
    if results.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
