//! What the cross-crate tests and the benchmarks share.
