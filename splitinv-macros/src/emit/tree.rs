//! Expressions and statements as the constant data of the runtime's `syntax` module.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use super::{number, option, slice};
use crate::ir::*;

macro_rules! indices {
    ($($name:ident),*) => {$(
        impl ToTokens for $name {
            fn to_tokens(&self, tokens: &mut TokenStream) {
                let (name, value) = (format_ident!(stringify!($name)), number(self.0));
                tokens.extend(quote!(#name(#value)));
            }
        }
    )*};
}

indices!(KindId, LinkTypeId, PortId, CellId, Subject, Local, Binder);

/// Enums without fields, whose variants have the same names in the runtime.
macro_rules! variants {
    ($($name:ident),*) => {$(
        impl ToTokens for $name {
            fn to_tokens(&self, tokens: &mut TokenStream) {
                let name = format_ident!(stringify!($name));
                let variant = format_ident!("{}", format!("{self:?}"));
                tokens.extend(quote!(#name::#variant));
            }
        }
    )*};
}

variants!(Op, Fold, Access, Claim);

impl ToTokens for Expr {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let variant = match self {
            Self::Int(value) => quote!(Int(#value)),
            Self::None(inner) => quote!(None(#inner)),
            Self::Local(local) => quote!(Local(#local)),
            Self::Index => quote!(Number(Number::Index)),
            Self::Node(subject) => quote!(Node(#subject)),
            Self::Peer(link) => quote!(Peer(#link)),
            Self::SameLink(a, b) => quote!(SameLink(#a, #b)),
            Self::Read(place) => quote!(Read(#place)),
            Self::Not(operand) => quote!(Not(&#operand)),
            Self::Binary(op, left, right) => quote!(Binary(#op, &#left, &#right)),
            Self::If(test, yes, no) => quote!(If(&#test, &#yes, &#no)),
            Self::Unwrap(operand, inner) => quote!(Unwrap(&#operand, #inner)),
            Self::InBounds(operand, length) => {
                let length = number(*length);
                quote!(InBounds(&#operand, #length))
            }
            Self::Fold(fold, subject, port, binder, body) => {
                quote!(Fold(#fold, #subject, #port, #binder, &#body))
            }
            Self::Block(setup, value) => quote!(Block(&[#(#setup),*], &#value)),
        };
        tokens.extend(quote!(Expr::#variant));
    }
}

impl ToTokens for Stmt {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let variant = match self {
            Self::Let(local, value) => quote!(Let(#local, #value)),
            Self::Store(place, value) => quote!(Store(#place, #value)),
            Self::If(test, yes, no) => {
                let (yes, no) = (slice(yes), slice(no));
                quote!(If(#test, #yes, #no))
            }
            Self::Assert(test, text) => {
                let text = format!("fails `assert!({text})`");
                quote!(Assert(#test, #text))
            }
            Self::ForLinks(port, binder, body) => quote!(ForLinks(#port, #binder, &[#(#body),*])),
            Self::ForRange(local, start, end, body) => {
                quote!(ForRange(#local, Expr::Int(#start), Expr::Int(#end), &[#(#body),*]))
            }
        };
        tokens.extend(quote!(Stmt::#variant));
    }
}

impl ToTokens for Place {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { owner, cell, offset } = self;
        let offset = option(offset.as_ref().map(|Offset { expr, span }| {
            let span = number(*span);
            quote!(Offset { expr: &#expr, span: #span })
        }));
        tokens.extend(quote!(Place { owner: #owner, cell: #cell, offset: #offset }));
    }
}

impl ToTokens for Owner {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Self::Shared => quote!(Owner::Shared),
            Self::Node(subject) => quote!(Owner::Node(#subject)),
            Self::Link(link) => quote!(Owner::Link(#link)),
            Self::Peer(link) => quote!(Owner::Peer(#link)),
        });
    }
}

impl ToTokens for LinkRef {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (subject, port, binder) = (self.subject, self.port, option(self.binder));
        tokens.extend(quote!(LinkRef { subject: #subject, port: #port, binder: #binder }));
    }
}
