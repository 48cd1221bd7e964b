//! Errors and warnings, which accumulate so that one compilation shows them all.

use std::fmt::Display;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::parse::ast::Name;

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

    pub fn error(self, message: impl Display) -> Error {
        Error { site: self, message: message.to_string() }
    }

    /// Where it lies in the text that was parsed.
    #[cfg(feature = "files")]
    pub fn bytes(self) -> std::ops::Range<usize> {
        self.first.byte_range().start..self.last.byte_range().end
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

#[derive(Clone, Debug)]
pub struct Error {
    pub site: Site,
    pub message: String,
}

impl Error {
    pub fn to_compile_error(&self) -> TokenStream {
        let (first, last) =
            (Ident::new("first", self.site.first), Ident::new("last", self.site.last));
        syn::Error::new_spanned(quote!(#first #last), &self.message).to_compile_error()
    }

    /// Spans cannot be compared, but their debug forms can.
    pub fn is_same(&self, other: &Self) -> bool {
        self.message == other.message && format!("{:?}", self.site) == format!("{:?}", other.site)
    }
}

#[derive(Default)]
pub struct Diagnostics {
    pub errors: Vec<Error>,
    /// Each `let` that is never read.
    pub unread: Vec<Name>,
}

impl Diagnostics {
    pub fn push(&mut self, error: Error) -> Reported {
        self.errors.push(error);
        Reported
    }

    pub fn report(&mut self, site: Site, message: impl Display) -> Reported {
        self.push(site.error(message))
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
