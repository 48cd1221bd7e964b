//! The compiler behind `splitinv_runtime::protocol!` and `splitinv check FILE.rs`. Depend on the
//! runtime, not on this crate.
//!
//! | Stage | Its job |
//! |---|---|
//! | `parse` | Tokens to a syntax tree, recovering at the next item after an error |
//! | `check` | Names, types, locality and ghost flow. It builds the [`typed`] tree, and inlines functions. |
//! | `lower` | The typed tree to `splitinv_ir`, in which every value is scalar cells |
//! | `tabulate` | A rule's transition table, where that is small and exact |
//! | `emit` | For the macro: the Rust types, the rules as Rust, and the constant `Spec` |
//! | `file` | For the command line: finds a protocol in source text, and shows errors as rustc does |

mod check;
mod emit;
mod errors;
#[cfg(feature = "files")]
mod file;
mod limits;
mod lower;
mod parse;
mod tabulate;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod typed;

use proc_macro2::TokenStream;
use splitinv_ir::Spec;

use errors::{Checked, Diagnostics};
#[cfg(feature = "files")]
pub use file::{LoadError, load, load_typed};

/// How rules are compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// As tables, where those are small and exact.
    Tables,
    /// Never as tables.
    StraightLine,
}

/// What `protocol!` expands to. The first token is the path of the runtime crate.
pub fn expand(input: TokenStream, strategy: Strategy) -> TokenStream {
    let mut tokens = input.into_iter();
    let runtime = tokens.next().into_iter().collect();
    let mut diagnostics = Diagnostics::default();
    let syntax = parse::protocol(tokens.collect(), &mut diagnostics);
    let (declared, typed) = check::protocol(&syntax, &mut diagnostics);
    let compiled = typed.and_then(|typed| Ok((finish(&typed, strategy, &mut diagnostics)?, typed)));
    emit::protocol(&runtime, &declared, compiled.as_ref().ok(), &diagnostics)
}

/// The stages that follow the typed tree.
fn finish(
    typed: &typed::Protocol,
    strategy: Strategy,
    diagnostics: &mut Diagnostics,
) -> Checked<&'static Spec> {
    let spec = lower::protocol(typed, diagnostics)?;
    Ok(if strategy == Strategy::Tables { tabulate::protocol(spec) } else { spec })
}
