//! Types, expressions, statements and tables as constant data.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use splitinv_ir::table::{Effect, Input, Source, Spot, Table};
use splitinv_ir::*;

use super::{number, option, plain, slice};

/// Writes parts of a [`Spec`]. Each type that is more than a number becomes a `const` of its own.
#[derive(Default)]
pub struct Writer {
    types: Vec<Type>,
    pub constants: TokenStream,
}

impl Writer {
    pub fn ty(&mut self, ty: &Type) -> TokenStream {
        if let Some(at) = self.types.iter().position(|known| known == ty) {
            let name = format_ident!("TYPE_{at}");
            return quote!(#name);
        }
        let value = match *ty {
            Type::Scalar(Scalar::Enum { name, variants }) => {
                quote!(Scalar(Scalar::Enum { name: #name, variants: &[#(#variants),*] }))
            }
            Type::Scalar(scalar) => {
                let scalar = self.scalar(scalar);
                return quote!(Type::Scalar(#scalar));
            }
            Type::Option(inner) => self.holding("Option", inner, None),
            Type::Set(inner) => self.holding("Set", inner, None),
            Type::Array(inner, length) => self.holding("Array", inner, Some(length)),
            Type::Queue(inner, room) => self.holding("Queue", inner, Some(room)),
            Type::Bag(inner, room) => self.holding("Bag", inner, Some(room)),
            Type::Struct(fields) => {
                let fields = self.fields(&fields);
                quote!(Struct(#fields))
            }
            Type::Enum { name, variants } => {
                let variants = slice(variants.iter().map(|variant| self.fields(variant)));
                quote!(Enum { name: #name, variants: #variants })
            }
        };
        let name = format_ident!("TYPE_{}", self.types.len());
        self.types.push(*ty);
        self.constants.extend(quote!(const #name: Type = Type::#value;));
        quote!(#name)
    }

    fn holding(&mut self, variant: &str, inner: &Type, count: Option<u16>) -> TokenStream {
        let (variant, inner, count) =
            (format_ident!("{variant}"), self.ty(inner), count.into_iter());
        quote!(#variant(&#inner #(, #count)*))
    }

    fn fields(&mut self, Fields { name, labels, types }: &Fields) -> TokenStream {
        let types = slice(types.iter().map(|ty| self.ty(ty)));
        quote!(Fields { name: #name, labels: &[#(#labels),*], types: #types })
    }

    fn scalar(&mut self, scalar: Scalar) -> TokenStream {
        match scalar {
            Scalar::Enum { .. } => {
                let ty = self.ty(&Type::Scalar(scalar));
                quote!(const { #ty.scalar() })
            }
            Scalar::Rank { of, count } => {
                let of = self.ty(of);
                quote!(Scalar::Rank { of: &#of, count: #count })
            }
            Scalar::Bool | Scalar::Int { .. } | Scalar::Pid => plain("Scalar::", &scalar),
        }
    }

    pub fn cell(&mut self, &Cell { name, nones, scalar }: &Cell) -> TokenStream {
        let scalar = self.scalar(scalar);
        quote!(Cell { name: #name, nones: #nones, scalar: #scalar })
    }

    pub fn expr(&mut self, expr: &Expr) -> TokenStream {
        let mut part = |inner: &Expr| {
            let inner = self.expr(inner);
            quote!(&#inner)
        };
        let (variant, parts) = match *expr {
            Expr::Int(_)
            | Expr::None(_)
            | Expr::Local(_)
            | Expr::Nodes
            | Expr::Node(_)
            | Expr::Peer(_)
            | Expr::SameLink(..)
            | Expr::Leads(_) => return plain("Expr::", expr),
            Expr::Number(number) => ("Number", vec![plain("Number::", &number)]),
            Expr::Read(place) => ("Read", vec![self.place(place)]),
            Expr::Not(operand) => ("Not", vec![part(operand)]),
            Expr::Binary(op, left, right) => {
                ("Binary", vec![plain("Op::", &op), part(left), part(right)])
            }
            Expr::If(test, yes, no) => ("If", vec![part(test), part(yes), part(no)]),
            Expr::Unwrap(operand, inner) => ("Unwrap", vec![part(operand), quote!(#inner)]),
            Expr::InBounds(operand, length) => ("InBounds", vec![part(operand), quote!(#length)]),
            Expr::Fit(operand, cell) => {
                let (operand, cell) = (part(operand), self.cell(cell));
                ("Fit", vec![operand, quote!(&#cell)])
            }
            Expr::Fold(fold, subject, port, binder, body) => (
                "Fold",
                vec![
                    plain("Fold::", &fold),
                    plain("", &subject),
                    plain("", &port),
                    plain("", &binder),
                    part(body),
                ],
            ),
            Expr::FoldNodes(fold, kind, subject, body) => (
                "FoldNodes",
                vec![plain("Fold::", &fold), plain("", &kind), plain("", &subject), part(body)],
            ),
            Expr::Block(setup, value) => {
                let value = part(value);
                ("Block", vec![self.statements(setup), value])
            }
        };
        let variant = format_ident!("{variant}");
        quote!(Expr::#variant(#(#parts),*))
    }

    pub fn statements(&mut self, body: &[Stmt]) -> TokenStream {
        slice(body.iter().map(|statement| {
            let (variant, parts) = match statement {
                Stmt::Let(register, value) => ("Let", vec![plain("", register), self.expr(value)]),
                Stmt::Store(place, value) => ("Store", vec![self.place(*place), self.expr(value)]),
                Stmt::If(test, yes, no) => {
                    ("If", vec![self.expr(test), self.statements(yes), self.statements(no)])
                }
                Stmt::Assert(test, text) => ("Assert", vec![self.expr(test), quote!(#text)]),
                Stmt::ForLinks(port, binder, body) => {
                    ("ForLinks", vec![plain("", port), plain("", binder), self.statements(body)])
                }
                Stmt::ForRange(counter, start, end, body) => (
                    "ForRange",
                    vec![
                        plain("", counter),
                        self.expr(start),
                        self.expr(end),
                        self.statements(body),
                    ],
                ),
            };
            let variant = format_ident!("{variant}");
            quote!(Stmt::#variant(#(#parts),*))
        }))
    }

    fn place(&mut self, Place { owner, cell, offset }: Place) -> TokenStream {
        let offset = option(offset.map(|Offset { expr, span }| {
            let expr = self.expr(expr);
            quote!(Offset { expr: &#expr, span: #span })
        }));
        let (owner, cell) = (self::owner(owner), plain("", &cell));
        quote!(Place { owner: #owner, cell: #cell, offset: #offset })
    }
}

fn owner(owner: Owner) -> TokenStream {
    let Owner::End(link, end) = owner else { return plain("Owner::", &owner) };
    let (link, end) = (plain("", &link), plain("End::", &end));
    quote!(Owner::End(#link, #end))
}

fn spot(Spot(holder, cell): Spot) -> TokenStream {
    let (holder, cell) = (owner(holder), plain("", &cell));
    quote!(Spot(#holder, #cell))
}

pub fn table(Table { inputs, rows, effects }: &Table) -> TokenStream {
    let effects = slice(effects.iter().map(|effect| {
        let Effect::Writes(writes) = effect else { return plain("Effect::", effect) };
        let (spots, codes) =
            (writes.iter().map(|write| spot(write.0)), writes.iter().map(|write| write.1));
        quote!(Effect::Writes(&[#((#spots, #codes)),*]))
    }));
    let (inputs, rows) = (slice(inputs.iter().map(input)), Literal::byte_string(rows));
    quote!(Table { inputs: #inputs, rows: #rows, effects: #effects })
}

fn input(&Input { source, size }: &Input) -> TokenStream {
    let source = match source {
        Source::Cell(cell) => {
            let cell = spot(cell);
            quote!(Source::Cell(#cell))
        }
        Source::Argument { .. } => plain("Source::", &source),
        Source::Fold { fold, port, inputs, rows } => {
            let (fold, port) = (plain("Fold::", &fold), plain("", &port));
            let (inputs, rows) = (slice(inputs.iter().map(input)), Literal::byte_string(rows));
            quote!(Source::Fold { fold: #fold, port: #port, inputs: #inputs, rows: #rows })
        }
    };
    let size = number(size);
    quote!(Input { source: #source, size: #size })
}

/// A type as a block that declares all that it refers to.
pub fn closed(ty: &Type) -> TokenStream {
    let mut writer = Writer::default();
    let (ty, constants) = (writer.ty(ty), writer.constants);
    quote!({ #constants #ty })
}
