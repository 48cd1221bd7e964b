//! What the cross-crate tests and the benchmarks share.

/// The language reference, so that its examples are compiled.
#[cfg(doctest)]
#[doc = include_str!("../../docs/language.md")]
struct LanguageReference;

pub mod names;
