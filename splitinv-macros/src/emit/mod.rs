//! Checked protocols to Rust. Beside errors it still emits every item, so that none follow.

mod code;
mod decode;
mod items;
mod spec;
mod table;
mod tree;

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use crate::check::Declarations;
use crate::errors::{Checked, Errors};
use crate::ir::Spec;

/// How rules are compiled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    /// As tables, where those are small and exact.
    Tables,
    StraightLine,
}

pub fn protocol(
    runtime: &TokenStream,
    declared: &Declarations<'_>,
    spec: &Checked<Spec>,
    errors: &Errors,
    strategy: Strategy,
) -> TokenStream {
    let empty = Spec::default();
    let spec = spec::Emitter { declared, spec: spec.as_ref().unwrap_or(&empty), strategy }.spec();
    let items = items::Emitter { runtime, declared }.items(&spec);
    let errors = errors.invocations();
    quote!(#(#errors)* #items)
}

/// A number with no suffix, which takes the type of its place.
fn number(value: impl TryInto<i64>) -> Literal {
    Literal::i64_unsuffixed(value.try_into().unwrap_or(i64::MAX))
}

/// `&[a, b]`.
fn slice<T: ToTokens>(items: impl IntoIterator<Item = T>) -> TokenStream {
    let items = items.into_iter();
    quote!(&[#(#items),*])
}

/// `Some(a)` or `None`.
fn option(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or_else(|| quote!(None), |value| quote!(Some(#value)))
}
