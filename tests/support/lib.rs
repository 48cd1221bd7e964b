//! What the cross-crate tests and the benchmarks share.

pub mod bridge;
pub mod networks;
pub mod reference;
pub mod zoo;

/// The language reference, so that its examples are compiled.
#[cfg(doctest)]
#[doc = include_str!("../../docs/language.md")]
struct LanguageReference;
