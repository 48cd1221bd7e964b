//! The user's enums, structs and aliases as Rust items, each able to come from and go to a decoded value.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use splitinv_ir::{Fields, Type};

use super::items::{Emitter, attributes, docs, ident, invalid};
use super::number;
use crate::check::DeclaredType;
use crate::parse::ast::{Definition, Field};
use crate::typed::Ty;

/// A struct or one variant: how it is declared, built from `_parts`, matched, and taken apart.
struct Form {
    declared: TokenStream,
    built: TokenStream,
    matched: TokenStream,
    parts: TokenStream,
}

impl Emitter<'_> {
    pub fn declared_type(&self, &DeclaredType { syntax, ty }: &DeclaredType<'_>) -> TokenStream {
        let (runtime, name, visibility) = (self.runtime, ident(&syntax.name), self.visibility());
        let (private, about) = (
            quote!(#runtime::__private),
            docs(&syntax.docs, &format!("The values of `{}`.", syntax.name)),
        );
        let (attributes, fields) =
            (attributes(ty), |at| ty.ok().and_then(|ty| Ty::from(ty).fields(at)));
        let (item, from, to) = match &syntax.definition {
            Definition::Alias(_) => {
                let ty = ty.map_or_else(|_| invalid(), |ty| self.ty(ty));
                return quote!(#about #[allow(dead_code, non_camel_case_types)] #visibility type #name = #ty;);
            }
            Definition::Struct(written) => {
                let Form { declared, built, matched, parts } =
                    self.form(written, fields(0), &visibility);
                let end = written.iter().all(|field| field.name.is_none()).then(|| quote!(;));
                (
                    quote!(struct #name #declared #end),
                    quote!(Self #built),
                    quote!(Self #matched => #private::Value::List(#parts)),
                )
            }
            Definition::Enum(variants) => {
                let (mut declared, mut from, mut to) = (Vec::new(), Vec::new(), Vec::new());
                let is_first = |at: usize| {
                    ty.is_ok()
                        || variants[..at].iter().all(|it| it.name.text != variants[at].name.text)
                };
                for (at, variant) in variants.iter().enumerate().filter(|(at, _)| is_first(*at)) {
                    let Form { declared: holds, built, matched, parts } =
                        self.form(&variant.fields, fields(at as u16), &quote!());
                    let (label, about, at) = (
                        ident(&variant.name),
                        docs(&variant.docs, &format!("`{}`.", variant.name)),
                        number(at),
                    );
                    declared.push(quote!(#about #label #holds));
                    from.push(quote!(#at => Self::#label #built));
                    to.push(quote!(Self::#label #matched => #private::Value::Variant(#at, #parts)));
                }
                (
                    quote!(enum #name { #(#declared),* }),
                    quote!(match _value.variant() { #(#from,)* _ => ::core::unreachable!() }),
                    quote!(#(#to),*),
                )
            }
        };
        let data = match ty {
            Ok(_) => quote! {
                #[inline]
                fn from_value(_value: &#private::Value, _pid: #private::Pids<'_>) -> Self { #from }
                #[inline]
                fn to_value(&self) -> #private::Value { match self { #to } }
            },
            Err(_) => quote! {
                fn from_value(_: &#private::Value, _: #private::Pids<'_>) -> Self { #[allow(clippy::empty_loop)] loop {} }
                fn to_value(&self) -> #private::Value { #[allow(clippy::empty_loop)] loop {} }
            },
        };
        quote! {
            #about #attributes #visibility #item
            #[automatically_derived]
            impl #private::Data for #name { #data }
        }
    }

    /// `checked` is missing where the type has an error.
    fn form(&self, written: &[Field], checked: Option<&Fields>, visibility: &TokenStream) -> Form {
        let (runtime, mut declared, mut built, mut matched, mut parts) =
            (self.runtime, Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (at, field) in written.iter().enumerate() {
            let ty: Option<&Type> = checked.map(|fields| &fields.types[at]);
            let (ty, about) =
                (ty.map_or_else(invalid, |ty| self.ty(ty)), docs(&field.docs, "A field."));
            let (label, part, at) = (
                field.name.as_ref().map(ident).into_iter().collect::<Vec<_>>(),
                format_ident!("_part{at}"),
                number(at),
            );
            declared.push(quote!(#about #visibility #(#label:)* #ty));
            built.push(quote!(#(#label:)* #runtime::__private::Data::from_value(&_value.parts()[#at], _pid)));
            matched.push(quote!(#(#label:)* #part));
            parts.push(quote!(#runtime::__private::Data::to_value(#part)));
        }
        let enclose = |fields: Vec<TokenStream>| match written.first() {
            None => quote!(),
            Some(Field { name: None, .. }) => quote!((#(#fields),*)),
            Some(_) => quote!({ #(#fields),* }),
        };
        Form {
            declared: enclose(declared),
            built: enclose(built),
            matched: enclose(matched),
            parts: quote!(::std::vec![#(#parts),*]),
        }
    }
}
