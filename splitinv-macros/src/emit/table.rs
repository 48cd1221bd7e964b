//! A tabulated rule as a `const` of the runtime's `Table`.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::number;
use crate::tabulate::{Effect, FoldTable, Input, Spot, Table};

/// The rule's `fire`.
pub fn fire(Table { inputs, rows, effects }: &Table) -> TokenStream {
    let rows = Literal::byte_string(rows);
    quote! {
        |frame, arguments| {
            const TABLE: &Table =
                &Table { inputs: &[#(#inputs),*], rows: #rows, effects: &[#(#effects),*] };
            TABLE.fire(frame, arguments)
        }
    }
}

impl ToTokens for Input {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let source = match self {
            Self::Cell(spot, _) => quote!(Cell(#spot)),
            Self::Argument(at, cell, _) => {
                let (at, nones, low) = (number(*at), cell.nones, cell.values.low);
                quote!(Argument { at: #at, nones: #nones, low: #low })
            }
            Self::Fold(FoldTable { fold, port, inputs, rows, .. }) => {
                let rows = Literal::byte_string(rows);
                quote!(Fold { fold: #fold, port: #port, inputs: &[#(#inputs),*], rows: #rows })
            }
        };
        let size = number(self.size());
        tokens.extend(quote!(Input { source: Source::#source, size: #size }));
    }
}

impl ToTokens for Effect {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Self::Disabled => quote!(Effect::Disabled),
            Self::Fault => quote!(Effect::Fault),
            Self::Writes(writes) => {
                let writes = writes.iter().map(|(spot, code)| quote!((#spot, #code)));
                quote!(Effect::Writes(&[#(#writes),*]))
            }
        });
    }
}

impl ToTokens for Spot {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { owner, cell } = self;
        tokens.extend(quote!(Spot(#owner, #cell)));
    }
}
