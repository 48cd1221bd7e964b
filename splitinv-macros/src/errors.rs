//! Errors, which accumulate so that one compilation shows them all.

use std::fmt::Display;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

/// A run of the user's tokens. Stable Rust cannot join spans, so this keeps both ends.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    first: Span,
    last: Span,
}

impl Site {
    pub fn to(self, end: Self) -> Self {
        Self { first: self.first, last: end.last }
    }

    pub fn error(self, message: impl Display) -> syn::Error {
        let (first, last) = (Ident::new("first", self.first), Ident::new("last", self.last));
        syn::Error::new_spanned(quote!(#first #last), message)
    }
}

impl From<Span> for Site {
    fn from(span: Span) -> Self {
        Self { first: span, last: span }
    }
}

/// The user has been told what is wrong, so whatever depends on this fails in silence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reported;

pub type Checked<T> = Result<T, Reported>;

#[derive(Default)]
pub struct Errors(Vec<syn::Error>);

impl Errors {
    pub fn push(&mut self, error: syn::Error) -> Reported {
        self.0.push(error);
        Reported
    }

    pub fn report(&mut self, site: Site, message: impl Display) -> Reported {
        self.push(site.error(message))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// One `compile_error!` each.
    pub fn invocations(&self) -> impl Iterator<Item = TokenStream> {
        self.0.iter().map(syn::Error::to_compile_error)
    }
}

/// Collects results without stopping at the first failure, so that each reports its own errors.
pub fn all<T>(results: impl IntoIterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    let results: Vec<_> = results.into_iter().collect();
    results.into_iter().collect()
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = name.to_lowercase();
    let length = name.chars().count();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance < length && distance <= length.div_ceil(3))
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
