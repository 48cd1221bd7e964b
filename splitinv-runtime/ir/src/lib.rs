//! A protocol after lowering: the one definition of its tree, its types, its values and what they
//! mean. The compiler writes it and the runtime runs it. Depend on `splitinv-runtime`, not on this.
//!
//! Every variable is flattened into scalar *cells*, and every expression computes one `i64`. So
//! `var votes: [Option<bool>; 2]` is two cells, and `votes == [None; 2]` is two comparisons. Only
//! showing a value, and listing the values of a type, need the type's tree.
//!
//! | Module | Job |
//! |---|---|
//! | `spec`, `tree`, `visit` | The declarations; expressions and statements; walks over those |
//! | `cell`, `types`, `value`, `rank` | Scalars and their codes; types; decoded values; their numbering |
//! | `frame` | The cells that one rule or property can reach |
//! | `interpret`, `initial`, `fault` | Evaluation, and how it can fail |
//! | `interval`, `choices` | Values that are known only by their bounds, and the cases that cover them |
//! | `table`, `compiled`, `steps` | Rules as tables and as Rust, and the loop that fires them all |
#![allow(missing_docs)] // Public only for splitinv's own crates, and for generated code.

mod cell;
mod choices;
pub mod compiled;
mod fault;
mod frame;
mod initial;
mod interpret;
mod interval;
mod rank;
mod spec;
mod steps;
pub mod table;
mod tree;
mod types;
mod value;
mod visit;

pub use cell::{Cell, Code, MOST_OPTIONS, Scalar, none};
pub use fault::Fault;
pub use frame::{Argument, Copies, Frame, Link, Outcome, Position, Slot};
pub use initial::{Numbers, advance};
pub use interpret::{Interpreter, MOST_RUNS};
pub use interval::Interval;
pub use rank::{multisets, sequences};
pub use spec::*;
pub use steps::{Compiled, Rules, Runner, Visit};
pub use tree::*;
pub use types::{Fields, Type};
pub use value::Value;
pub use visit::Rewrite;

/// Gives a part of a tree the lifetime of the constants that `protocol!` emits.
///
/// A tree that is built at run time is small, and is needed until the program ends.
pub fn keep<T>(part: T) -> &'static T {
    Box::leak(Box::new(part))
}

/// As [`keep`], for a list.
pub fn keep_all<T>(parts: impl IntoIterator<Item = T>) -> &'static [T] {
    Box::leak(parts.into_iter().collect())
}

/// As [`keep`], for a name.
pub fn keep_text(text: impl Into<String>) -> &'static str {
    Box::leak(text.into().into_boxed_str())
}
