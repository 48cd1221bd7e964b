//! The enums and structs that the user sees. Every path in them is absolute.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::check::{Declarations, Enum, Record, Variable};

use crate::ir::{Interval, KindId, LinkTypeId, Ty};
use crate::parse::ast::Name;

pub struct Emitter<'a> {
    pub runtime: &'a TokenStream,
    pub declared: &'a Declarations<'a>,
}

impl Emitter<'_> {
    pub fn items(&self, spec: &TokenStream) -> TokenStream {
        let Self { runtime, declared } = self;
        let private = quote!(#runtime::__private);
        let enums = declared.enums.iter().filter(|it| !it.duplicate).map(|it| self.enumeration(it));
        let links = declared.links.iter().enumerate().map(|(at, link)| {
            let id = LinkTypeId(at);
            let id = quote!(const LINK_TYPE: #private::LinkTypeId = #private::#id;);
            self.member(link, "link", &quote!(LinkType), &id)
        });
        let kinds = declared.kinds.iter().enumerate().map(|(at, kind)| {
            let id = KindId(at);
            let id = quote!(const KIND: #private::KindId = #private::#id;);
            self.member(kind, "process", &quote!(Process), &id)
        });
        let protocol = declared.header.map(|header| {
            let fallback =
                format!("The protocol `{}`. Its fields are the shared variables.", header.name);
            let item =
                self.structure(&header.name, &docs(&header.docs, &fallback), &declared.shared);
            let name = ident(&header.name);
            // The glob lies in a block of its own, where it can hide none of the user's types.
            // The lints allowed are those that look into macros and would restyle the user's rules.
            quote! {
                #item
                #[automatically_derived]
                impl #runtime::Protocol for #name {
                    #[allow(unused, clippy::large_stack_arrays)]
                    #[allow(clippy::manual_range_contains, clippy::min_max, clippy::neg_multiply)]
                    const SPEC: &'static #private::Spec = {
                        use #private::*;
                        #spec
                    };
                }
            }
        });
        quote!(#protocol #(#enums)* #(#links)* #(#kinds)*)
    }

    fn visibility(&self) -> TokenStream {
        self.declared.header.map_or_else(|| quote!(pub), |header| header.visibility.clone())
    }

    fn enumeration(&self, item: &Enum<'_>) -> TokenStream {
        let variants = item.variants.iter().map(|variant| {
            let (name, docs) =
                (ident(&variant.name), docs(&variant.docs, &format!("`{}`.", variant.name)));
            quote!(#docs #name)
        });
        let fallback = format!("The values of `{}`.", item.syntax.name);
        let (name, docs) = (ident(&item.syntax.name), docs(&item.syntax.docs, &fallback));
        let (attributes, visibility) = (attributes(), self.visibility());
        quote!(#docs #attributes #visibility enum #name { #(#variants),* })
    }

    /// A link or a process, and its impl of `role`, whose constant is `id`.
    fn member(
        &self,
        record: &Record<'_>,
        what: &str,
        role: &TokenStream,
        id: &TokenStream,
    ) -> TokenStream {
        let Some(name) = record.name.filter(|_| !record.duplicate) else { return quote!() };
        let fallback = format!("The variables of the {what} `{name}`.");
        let item = self.structure(name, &docs(record.docs, &fallback), record);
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

    fn structure(&self, name: &Name, docs: &TokenStream, record: &Record<'_>) -> TokenStream {
        let (name, attributes, visibility) = (ident(name), attributes(), self.visibility());
        let fields = record.variables.iter().map(|variable| self.field(variable));
        let decode = self.decode_impl(&name, record);
        quote!(#docs #attributes #visibility struct #name { #(#fields),* } #decode)
    }

    fn field(&self, variable: &Variable<'_>) -> TokenStream {
        let syntax = variable.syntax;
        let what = if syntax.ghost { "ghost variable" } else { "variable" };
        let docs = docs(&syntax.docs, &format!("The {what} `{}`.", syntax.name));
        let (visibility, name) = (self.visibility(), ident(&syntax.name));
        // An unknown type suits every use, and beside a `compile_error!` rustc does not report it.
        let ty = variable.ty.as_ref().map_or_else(|_| quote!(__Invalid), |ty| self.ty(ty));
        quote!(#docs #visibility #name: #ty)
    }

    pub fn ty(&self, ty: &Ty) -> TokenStream {
        let runtime = self.runtime;
        match ty {
            Ty::Bool | Ty::Unknown => quote!(::core::primitive::bool),
            Ty::Enum(id, _) => {
                let name = ident(&self.declared.enums[id.0].syntax.name);
                quote!(#name)
            }
            Ty::Int(values) => {
                let name = smallest_integer(*values);
                quote!(::core::primitive::#name)
            }
            Ty::Pid(_) => quote!(#runtime::Pid),
            Ty::Option(inner) => {
                let inner = self.ty(inner);
                quote!(::core::option::Option<#inner>)
            }
            Ty::Array(inner, length) => {
                let inner = self.ty(inner);
                quote!([#inner; #length])
            }
        }
    }
}

fn attributes() -> TokenStream {
    // A protocol uses its variables and variants even where no Rust code does, and its author has
    // nowhere to write an `allow` for their names.
    quote! {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[allow(dead_code, non_camel_case_types, non_snake_case)]
        #[allow(clippy::enum_variant_names, clippy::struct_field_names)]
        #[allow(clippy::pub_underscore_fields)]
    }
}

fn docs(written: &[TokenStream], fallback: &str) -> TokenStream {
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
