//! A rule as straight-line Rust, on the runtime's `compiled` helpers. A fault is a `None`, so that
//! `?` ends the step.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::number;
use crate::ir::*;

/// The rule's `fire`.
pub fn fire(spec: &Spec, kind: &Kind, rule: &Rule) -> TokenStream {
    let mut coder = Coder { spec, kind, outer: Vec::new() };
    let registers = (0..rule.locals).map(|local| register(Local(local)));
    let arguments =
        rule.parameters.iter().enumerate().map(|(at, parameter)| match parameter.range {
            Range::Links(_, binder) => {
                let name = bound(binder);
                quote!(let #name = arguments[#at].link();)
            }
            Range::Values(_, local) => {
                let name = register(local);
                quote!(#name = arguments[#at].value();)
            }
        });
    let (guard, body) = (coder.test(&rule.guard), coder.statements(&rule.body));
    quote! {
        |frame, arguments| attempt(|| {
            #(let mut #registers = 0_i64;)*
            #(#arguments)*
            if !#guard {
                return Some(Outcome::Disabled);
            }
            #body
            Some(Outcome::Fired)
        })
    }
}

fn register(local: Local) -> Ident {
    format_ident!("local{}", local.0)
}

fn bound(binder: Binder) -> Ident {
    format_ident!("link{}", binder.0)
}

fn link(link: LinkRef) -> TokenStream {
    let port = link.port;
    match link.binder.map(bound) {
        Some(name) => quote!(#name),
        None => quote!(frame.only(#port)),
    }
}

/// Each expression that it writes is a single operand: a name, a call or in brackets.
struct Coder<'a> {
    spec: &'a Spec,
    kind: &'a Kind,
    /// The links of the folds and loops around this point.
    outer: Vec<Ident>,
}

impl Coder<'_> {
    /// An expression as a `bool`.
    fn test(&mut self, expr: &Expr) -> TokenStream {
        match expr {
            Expr::Not(operand) => {
                let operand = self.test(operand);
                quote!((!#operand))
            }
            Expr::Binary(op @ (Op::And | Op::Or), left, right) => {
                let (op, left, right) = (symbol(*op), self.test(left), self.test(right));
                quote!((#left #op #right))
            }
            Expr::Binary(op, left, right) if op.compares() => {
                let (op, left, right) = (symbol(*op), self.value(left), self.value(right));
                quote!((#left #op #right))
            }
            Expr::SameLink(a, b) => {
                let (a, b) = (link(*a), link(*b));
                quote!((#a == #b))
            }
            other => {
                let value = self.value(other);
                quote!((#value != 0))
            }
        }
    }

    /// An expression as an `i64`.
    fn value(&mut self, expr: &Expr) -> TokenStream {
        match expr {
            Expr::Int(value) => quote!((#value)),
            Expr::None(inner) => quote!(none(#inner)),
            Expr::Local(local) => {
                let name = register(*local);
                quote!(#name)
            }
            // In a rule the only node is `me`, and the checker allows no `index`.
            Expr::Node(_) | Expr::Index => quote!(0_i64),
            Expr::Peer(through) => {
                let link = link(*through);
                quote!(frame.peer(#link))
            }
            Expr::Read(place) => {
                let (address, cell) = self.place(place);
                let (nones, low) = (cell.nones, cell.values.low);
                quote!(frame.load(#address, #nones, #low))
            }
            Expr::Binary(op, left, right) if !op.compares() && !matches!(op, Op::And | Op::Or) => {
                self.arithmetic(*op, left, right)
            }
            Expr::Binary(..) | Expr::Not(_) | Expr::SameLink(..) => {
                let test = self.test(expr);
                quote!((#test as i64))
            }
            Expr::If(test, yes, no) => {
                let (test, yes, no) = (self.test(test), self.value(yes), self.value(no));
                quote!((if #test { #yes } else { #no }))
            }
            Expr::Unwrap(operand, inner) => {
                let operand = self.value(operand);
                quote!(unwrap(#operand, #inner)?)
            }
            Expr::InBounds(operand, length) => {
                let (operand, length) = (self.value(operand), number(*length));
                quote!(in_bounds(#operand, #length)?)
            }
            Expr::Fold(fold, _, port, binder, body) => self.fold(*fold, *port, *binder, body),
            Expr::Block(setup, value) => {
                let (setup, value) = (self.statements(setup), self.value(value));
                quote!(({ #setup #value }))
            }
        }
    }

    fn arithmetic(&mut self, op: Op, left: &Expr, right: &Expr) -> TokenStream {
        let (left, right) = (self.value(left), self.value(right));
        match op {
            Op::Div => quote!(i64::checked_div(#left, #right)?),
            Op::Rem => quote!(i64::checked_rem(#left, #right)?),
            Op::Min => quote!(min(#left, #right)),
            Op::Max => quote!(max(#left, #right)),
            _ => {
                let op = symbol(op);
                quote!((#left #op #right))
            }
        }
    }

    fn fold(&mut self, fold: Fold, port: PortId, binder: Binder, body: &Expr) -> TokenStream {
        let (name, outer) = (bound(binder), self.outer.clone());
        self.outer.push(name.clone());
        let body = self.test(body);
        self.outer.pop();
        quote! {
            ({
                let mut tally = Tally::new(#fold);
                for (#name, copies) in frame.group(Subject::ME, #port, &[#(#outer),*]) {
                    tally.add(#body as i64, copies);
                }
                tally.value()
            })
        }
    }

    /// The place's address, and its cell.
    fn place(&mut self, place: &Place) -> (TokenStream, Cell) {
        let cell = number(place.cell.0);
        let mut address = match place.owner {
            Owner::Shared => quote!(#cell),
            Owner::Node(_) => quote!(frame.own() + #cell),
            Owner::Link(through) => {
                let link = link(through);
                quote!(frame.on(#link) + #cell)
            }
            Owner::Peer(through) => {
                let link = link(through);
                quote!(frame.beyond(#link) + #cell)
            }
        };
        if let Some(offset) = &place.offset {
            let offset = self.value(&offset.expr);
            address = quote!(#address + #offset as usize);
        }
        (address, self.spec.cell(self.kind, place.owner, place.cell))
    }

    fn statements(&mut self, body: &[Stmt]) -> TokenStream {
        body.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: &Stmt) -> TokenStream {
        match statement {
            Stmt::Let(local, value) => {
                let (name, value) = (register(*local), self.value(value));
                quote!(#name = #value;)
            }
            Stmt::Store(place, value) => {
                let (value, (address, cell)) = (self.value(value), self.place(place));
                let Cell { nones, values: Interval { low, high }, .. } = cell;
                quote!(frame.set(#address, encode(#value, #nones, #low, #high)?);)
            }
            Stmt::If(test, yes, no) => {
                let (test, yes, no) = (self.test(test), self.statements(yes), self.statements(no));
                quote!(if #test { #yes } else { #no })
            }
            Stmt::Assert(test, _) => {
                let test = self.test(test);
                quote!(if !#test { return None; })
            }
            Stmt::ForLinks(port, binder, body) => {
                let name = bound(*binder);
                self.outer.push(name.clone());
                let body = self.statements(body);
                self.outer.pop();
                quote! {
                    for at in 0.. {
                        let Some(#name) = frame.link(Subject::ME, #port, at) else { break };
                        #body
                    }
                }
            }
            Stmt::ForRange(local, start, end, body) => {
                let (name, body) = (register(*local), self.statements(body));
                quote!(for at in #start..#end { #name = at; #body })
            }
        }
    }
}

fn symbol(op: Op) -> TokenStream {
    op.symbol().parse().unwrap_or_default()
}
