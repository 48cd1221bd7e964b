//! The structs that the user sees for `shared`, links and processes. Every path in them is absolute.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use splitinv_ir::{Fields, Interval, KindId, LinkTypeId, Scalar, Type};

use super::{number, plain};
use crate::check::{Declarations, Record, Variable};
use crate::parse::ast::Name;
use crate::typed::Ty;

pub struct Emitter<'a> {
    pub runtime: &'a TokenStream,
    pub declared: &'a Declarations<'a>,
}

impl Emitter<'_> {
    pub fn items(&self, spec: &TokenStream) -> TokenStream {
        let Self { runtime, declared } = self;
        let private = quote!(#runtime::__private);
        let types = declared.types.iter().map(|item| self.declared_type(item));
        let links = declared.links.iter().zip(0..).map(|(link, at)| {
            let (id, at) = (plain("", &LinkTypeId(at)), number(at));
            let id = quote!(const LINK_TYPE: #private::LinkTypeId = #private::#id;);
            self.member(link, "link", &quote!(LinkType), &id, &quote!(links[#at]))
        });
        let kinds = declared.kinds.iter().zip(0..).map(|(kind, at)| {
            let (id, at) = (plain("", &KindId(at)), number(at));
            let id = quote!(const KIND: #private::KindId = #private::#id;);
            self.member(kind, "process", &quote!(Process), &id, &quote!(kinds[#at].record))
        });
        let protocol = declared.header.map(|header| {
            let fallback =
                format!("The protocol `{}`. Its fields are the shared variables.", header.name);
            let item = self.structure(
                &header.name,
                &docs(&header.docs, &fallback),
                &declared.shared,
                &quote!(shared),
            );
            let name = ident(&header.name);
            // The glob lies in a block of its own, where it can hide none of the user's types.
            // The lints allowed are those that look into macros and would restyle the user's rules.
            quote! {
                #item
                #[automatically_derived]
                impl #runtime::Protocol for #name {
                    #[allow(unused, clippy::all, clippy::pedantic)]
                    const SPEC: &'static #private::Spec = { use #private::*; #spec };
                }
            }
        });
        quote!(#protocol #(#types)* #(#links)* #(#kinds)*)
    }

    pub fn visibility(&self) -> TokenStream {
        self.declared.header.map_or_else(|| quote!(pub), |header| header.visibility.clone())
    }

    /// A link or a process, and its impl of `role`, whose constant is `id`.
    fn member(
        &self,
        record: &Record<'_>,
        what: &str,
        role: &TokenStream,
        id: &TokenStream,
        in_spec: &TokenStream,
    ) -> TokenStream {
        let Some(name) = record.name.filter(|_| !record.duplicate) else { return quote!() };
        let fallback = format!("The variables of the {what} `{name}`.");
        let item = self.structure(name, &docs(record.docs, &fallback), record, in_spec);
        let Some(header) = self.declared.header else { return item };
        let (runtime, name, protocol) = (self.runtime, ident(name), ident(&header.name));
        quote! {
            #item
            #[automatically_derived]
            impl #runtime::#role for #name {
                type Protocol = #protocol;
                #id
            }
        }
    }

    /// `in_spec` is the path from the `Spec` to the record.
    fn structure(
        &self,
        name: &Name,
        docs: &TokenStream,
        record: &Record<'_>,
        in_spec: &TokenStream,
    ) -> TokenStream {
        let (runtime, name, visibility) = (self.runtime, ident(name), self.visibility());
        let attributes = attributes(record.variables.iter().flat_map(|variable| variable.ty));
        let fields = record.variables.iter().map(|variable| self.field(variable));
        let item = quote!(#docs #attributes #visibility struct #name { #(#fields),* });
        let Some(protocol) = self.declared.header.map(|header| ident(&header.name)) else {
            return item;
        };
        let values = record.variables.iter().map(|variable| {
            let (field, text) = (ident(&variable.syntax.name), &variable.syntax.name.text);
            if variable.syntax.per_end {
                quote!(#field: _reader.ends(#text))
            } else {
                quote!(#field: _reader.get(#text))
            }
        });
        quote! {
            #item
            #[automatically_derived]
            impl #runtime::__private::Decode for #name {
                #[inline]
                fn decode(_cells: &[#runtime::__private::Code], _pid: #runtime::__private::Pids<'_>) -> Self {
                    let _reader = #runtime::__private::Reader::new(&<#protocol as #runtime::Protocol>::SPEC.#in_spec, _cells, _pid);
                    Self { #(#values),* }
                }
            }
        }
    }

    fn field(&self, variable: &Variable<'_>) -> TokenStream {
        let (syntax, runtime) = (variable.syntax, self.runtime);
        let what = if syntax.ghost { "ghost variable" } else { "variable" };
        let docs = docs(&syntax.docs, &format!("The {what} `{}`.", syntax.name));
        let (visibility, name) = (self.visibility(), ident(&syntax.name));
        let ty = variable.ty.map_or_else(|_| invalid(), |ty| self.ty(ty));
        if syntax.per_end {
            quote!(#docs #visibility #name: #runtime::Ends<#ty>)
        } else {
            quote!(#docs #visibility #name: #ty)
        }
    }

    /// The Rust type.
    pub fn ty(&self, ty: &Type) -> TokenStream {
        let runtime = self.runtime;
        let holding = |path: TokenStream, inner: &Type| {
            let inner = self.ty(inner);
            quote!(#path<#inner>)
        };
        match *ty {
            Type::Scalar(Scalar::Bool) => quote!(::core::primitive::bool),
            Type::Scalar(Scalar::Int { low, high }) => {
                let name = smallest_integer(Interval { low, high });
                quote!(::core::primitive::#name)
            }
            Type::Scalar(Scalar::Pid) => quote!(#runtime::Pid),
            Type::Scalar(Scalar::Rank { of, .. }) => self.ty(of),
            Type::Option(inner) => holding(quote!(::core::option::Option), inner),
            Type::Queue(inner, _) => holding(quote!(::std::collections::VecDeque), inner),
            Type::Bag(inner, _) => holding(quote!(::std::vec::Vec), inner),
            Type::Set(inner) => holding(quote!(::std::collections::BTreeSet), inner),
            Type::Array(inner, length) => {
                let (inner, length) = (self.ty(inner), number(length));
                quote!([#inner; #length])
            }
            Type::Struct(Fields { name: "", types, .. }) => {
                let parts = types.iter().map(|part| self.ty(part));
                quote!((#(#parts,)*))
            }
            Type::Scalar(Scalar::Enum { name, .. })
            | Type::Enum { name, .. }
            | Type::Struct(Fields { name, .. }) => {
                let item = self.declared.types.iter().find(|item| item.syntax.name.text == name);
                item.map_or_else(invalid, |item| {
                    quote::ToTokens::into_token_stream(ident(&item.syntax.name))
                })
            }
        }
    }
}

/// An unknown type suits every use, and beside a `compile_error!` rustc does not report it.
pub fn invalid() -> TokenStream {
    quote!(__Invalid)
}

/// The attributes of an item that holds values of these types.
pub fn attributes(parts: impl IntoIterator<Item = &'static Type>) -> TokenStream {
    let copy =
        (!parts.into_iter().any(|ty| Ty::from(ty).holds_collection())).then(|| quote!(Copy,));
    // A protocol uses its variables and variants even where no Rust code does, and its author has
    // nowhere to write an `allow` for their names.
    quote! {
        #[derive(Clone, #copy Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[allow(dead_code, non_camel_case_types, non_snake_case)]
        #[allow(clippy::enum_variant_names, clippy::struct_field_names, clippy::pub_underscore_fields)]
        #[allow(clippy::large_enum_variant, clippy::type_complexity)]
    }
}

pub fn docs(written: &[TokenStream], fallback: &str) -> TokenStream {
    if written.is_empty() { quote!(#[doc = #fallback]) } else { quote!(#(#[doc = #written])*) }
}

/// The name for Rust: raw where it is a keyword in any edition.
pub fn ident(name: &Name) -> Ident {
    let plain = Ident::new(&name.text, name.span);
    let is_keyword = name.text == "gen" || syn::parse2::<Ident>(quote!(#plain)).is_err();
    if is_keyword { Ident::new_raw(&name.text, name.span) } else { plain }
}

fn smallest_integer(Interval { low, high }: Interval) -> Ident {
    let signed = low < 0;
    let fits = |bits: &u32| {
        let end = 1_i64 << (bits - u32::from(signed));
        -end <= low && high < end
    };
    let bits = [8, 16, 32].into_iter().find(fits).unwrap_or(64);
    format_ident!("{}{bits}", if signed { "i" } else { "u" })
}
