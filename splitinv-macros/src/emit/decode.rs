//! `Decode`: a struct from the codes of its cells.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::items::{Emitter, ident};
use super::number;
use crate::check::Record;
use crate::ir::Ty;

impl Emitter<'_> {
    pub fn decode_impl(&self, name: &Ident, record: &Record<'_>) -> TokenStream {
        let runtime = self.runtime;
        let fields = record.variables.iter().map(|variable| {
            let (name, first) = (ident(&variable.syntax.name), number(variable.first.0));
            let value = match &variable.ty {
                Ok(ty) => self.decode(ty, &quote!(#first), 0, 0),
                Err(_) => quote!(__Invalid),
            };
            quote!(#name: #value)
        });
        quote! {
            #[automatically_derived]
            impl #runtime::__private::Decode for #name {
                #[inline]
                fn decode(
                    _cells: &[#runtime::__private::Code],
                    _pid: &dyn ::core::ops::Fn(::core::primitive::u32) -> #runtime::Pid,
                ) -> Self {
                    Self { #(#fields),* }
                }
            }
        }
    }

    /// The value whose cells begin `at`, inside so many `Some`s and arrays.
    fn decode(&self, ty: &Ty, at: &TokenStream, somes: u32, arrays: usize) -> TokenStream {
        let code = if somes == 0 { quote!(_cells[#at]) } else { quote!((_cells[#at] - #somes)) };
        match ty {
            Ty::Bool | Ty::Unknown => quote!(#code != 0),
            Ty::Enum(id, _) => {
                let name = self.ty(ty);
                let variants = self.declared.enums[id.0].variants.iter().map(|it| ident(&it.name));
                quote!([#(#name::#variants),*][#code as ::core::primitive::usize])
            }
            Ty::Int(values) => {
                let (name, low) = (self.ty(ty), values.low);
                quote!((#code as ::core::primitive::i64 + #low) as #name)
            }
            Ty::Pid(_) => quote!(_pid(_cells[#at] - #somes)),
            Ty::Option(inner) => {
                let inner = self.decode(inner, at, somes + 1, arrays);
                quote!((_cells[#at] != #somes).then(|| #inner))
            }
            Ty::Array(inner, _) => {
                let (index, stride) = (format_ident!("_index{arrays}"), number(inner.width()));
                let inner = self.decode(inner, &quote!(#at + #index * #stride), somes, arrays + 1);
                quote!(::core::array::from_fn(|#index| #inner))
            }
        }
    }
}
