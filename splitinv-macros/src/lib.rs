//! The procedural macro behind `splitinv_runtime::protocol!`. Depend on that crate, not on this one.

use proc_macro::TokenStream;
use splitinv_compiler::{Strategy, expand};

/// Compiles a protocol. The first token is the path of the runtime crate.
#[proc_macro]
pub fn compile(input: TokenStream) -> TokenStream {
    expand(input.into(), Strategy::Tables).into()
}

/// As [`compile!`], with every rule as straight-line code, so that tests can compare the two.
#[proc_macro]
pub fn compile_untabulated(input: TokenStream) -> TokenStream {
    expand(input.into(), Strategy::StraightLine).into()
}
