//! The compiler behind `splitinv_runtime::protocol!`. Depend on that crate, not on this one.
//!
//! | Stage      | Its job                                                                   |
//! |------------|---------------------------------------------------------------------------|
//! | `parse`    | Tokens to a syntax tree, recovering at the next item after an error.      |
//! | `check`    | Names, types, locality and ghost flow. It builds the `ir` as it goes.     |
//! | `lower`    | For `check`: arrays, options and patterns as scalar expressions.          |
//! | `tabulate` | A rule's transition table, where that is small and exact.                 |
//! | `emit`     | The enums, the structs and the constant `Spec`. It cannot fail.           |

mod check;
mod emit;
mod errors;
mod ir;
mod limits;
mod lower;
mod parse;
mod tabulate;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;

use emit::Strategy;
use errors::Errors;

/// Compiles a protocol. The first token is the path of the runtime crate.
#[proc_macro]
pub fn compile(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into(), Strategy::Tables).into()
}

/// As [`compile!`], with every rule as straight-line code, so that tests can compare the two.
#[proc_macro]
pub fn compile_untabulated(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into(), Strategy::StraightLine).into()
}

fn expand(input: TokenStream, strategy: Strategy) -> TokenStream {
    let mut tokens = input.into_iter();
    let runtime = tokens.next().into_iter().collect();
    let mut errors = Errors::default();
    let syntax = parse::protocol(tokens.collect(), &mut errors);
    let (items, spec) = check::protocol(&syntax, &mut errors);
    emit::protocol(&runtime, &items, &spec, &errors, strategy)
}
