//! What the cross-crate tests and the benchmarks share.

pub mod bridge;
pub mod networks;
pub mod reference;
pub mod zoo;

use splitinv_runtime::{Checker, Network, NetworkFamily, Protocol};

/// A checker for the protocol on a topology that is known to fit it.
pub fn on<P: Protocol>(topology: &str) -> Checker<P> {
    Network::new(topology.parse().unwrap()).unwrap().checker()
}

/// The same for a family.
pub fn on_family<P: Protocol>(family: &str) -> Checker<P, NetworkFamily<P>> {
    NetworkFamily::new(family.parse().unwrap()).unwrap().checker()
}

/// The language reference, so that its examples are compiled.
#[cfg(doctest)]
#[doc = include_str!("../../docs/language.md")]
struct LanguageReference;

pub mod names;
