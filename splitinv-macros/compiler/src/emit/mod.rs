//! A compiled protocol to Rust. Beside errors it still emits every item, so that none follow.

mod actions;
mod code;
mod data;
mod items;
mod spec;
mod tree;

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};
use splitinv_ir::Spec;

use crate::check::Declarations;
use crate::errors::{Diagnostics, Error};
use crate::typed;

pub fn protocol(
    runtime: &TokenStream,
    declared: &Declarations<'_>,
    compiled: Option<&(&'static Spec, typed::Protocol)>,
    diagnostics: &Diagnostics,
) -> TokenStream {
    let emitter = items::Emitter { runtime, declared };
    let items = emitter.items(&spec::constant(compiled.map_or(&Spec::EMPTY, |(spec, _)| spec)));
    let actions = compiled.map(|(_, typed)| emitter.actions(typed));
    let errors = diagnostics.errors.iter().map(Error::to_compile_error);
    // A macro cannot warn, but rustc does so of a `let` with the user's own name and span.
    let unread = diagnostics.unread.iter().filter(|_| diagnostics.errors.is_empty()).map(|name| {
        let name = items::ident(name);
        quote!(#[allow(non_snake_case, clippy::let_unit_value)] const _: () = { let #name = (); };)
    });
    quote!(#(#errors)* #items #actions #(#unread)*)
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

/// Data that holds no text and no reference, whose debug form is therefore Rust. A variant gets its
/// enum's name from `path`.
fn plain(path: &str, value: &impl std::fmt::Debug) -> TokenStream {
    format!("{path}{value:?}").parse().expect("the debug form of plain data is Rust")
}
