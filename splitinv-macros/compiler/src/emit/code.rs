//! A rule as straight-line Rust, on the runtime's `compiled` helpers. A fault is a `None`, so that
//! `?` ends the step.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use splitinv_ir::*;

use super::{number, plain};
use crate::typed::Operator;

/// An expression that fires the rule on `frame` with `arguments`.
pub fn fire(spec: &'static Spec, kind: KindId, rule: &Rule) -> TokenStream {
    let mut coder = Coder { spec, kind, outer: Vec::new(), registers: BTreeSet::new() };

    let arguments: Vec<_> = rule
        .parameters
        .iter()
        .enumerate()
        .map(|(at, parameter)| match parameter.range {
            Range::Links(_, binder) => {
                let name = bound(binder);
                quote!(let #name = arguments[#at].link();)
            }
            Range::Values(_, local) => {
                let name = coder.register(local);
                quote!(#name = arguments[#at].value();)
            }
        })
        .collect();
    let (guard, body) = (coder.test(&rule.guard), coder.statements(rule.body));
    let registers = coder.registers.into_iter().map(register);
    quote! { attempt(|| {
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
    let port = plain("", &link.port);
    match link.binder.map(bound) {
        Some(name) => quote!(#name),
        None => quote!(frame.only(#port)),
    }
}

/// Each expression that it writes is a single operand: a name, a call or in brackets.
struct Coder {
    spec: &'static Spec,
    kind: KindId,
    registers: BTreeSet<Local>,
    /// The links of the folds and loops around this point.
    outer: Vec<Ident>,
}

impl Coder {
    fn register(&mut self, local: Local) -> Ident {
        self.registers.insert(local);
        register(local)
    }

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
                let name = self.register(*local);
                quote!(#name)
            }
            // In a rule the only node is `me`.
            Expr::Node(_) => quote!(0_i64),
            Expr::Nodes => quote!(frame.nodes()),
            Expr::Number(_) | Expr::Leads(_) | Expr::FoldNodes(..) => {
                unreachable!("no rule has {expr:?}")
            }
            Expr::Fit(operand, cell) => {
                let (operand, nones, low, high) =
                    (self.value(operand), cell.nones, cell.scalar.low(), cell.scalar.high());
                quote!(({ let value = #operand; encode(value, #nones, #low, #high)?; value }))
            }
            Expr::Peer(through) => {
                let link = link(*through);
                quote!(frame.peer(#link))
            }
            Expr::Read(place) => {
                let (address, cell) = self.place(place);
                let (nones, low) = (cell.nones, cell.scalar.low());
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
        let (body, fold, port) = (self.value(body), plain("Fold::", &fold), plain("", &port));
        self.outer.pop();
        quote! {
            ({
                let mut tally = Tally::new(#fold);
                for (#name, copies) in frame.group(Subject::ME, #port, &[#(#outer),*]) {
                    tally.add(#body, copies);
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
            Owner::End(through, end) => {
                let (link, end) = (link(through), plain("End::", &end));
                quote!(frame.at_end(#link, #end) + #cell)
            }
            Owner::Peer(through) => {
                let link = link(through);
                quote!(frame.beyond(#link) + #cell)
            }
        };
        if let Some(offset) = &place.offset {
            let offset = self.value(offset.expr);
            address = quote!(#address + #offset as usize);
        }
        (address, self.spec.record(&[self.kind], place.owner).cells[place.cell.index()])
    }

    fn statements(&mut self, body: &[Stmt]) -> TokenStream {
        body.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: &Stmt) -> TokenStream {
        match statement {
            Stmt::Let(local, value) => {
                let (name, value) = (self.register(*local), self.value(value));
                quote!(#name = #value;)
            }
            Stmt::Store(place, value) => {
                let (value, (address, cell)) = (self.value(value), self.place(place));
                let (nones, low, high) = (cell.nones, cell.scalar.low(), cell.scalar.high());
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
                let (name, port) = (bound(*binder), plain("", port));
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
                let (name, start, end, body) = (
                    self.register(*local),
                    self.value(start),
                    self.value(end),
                    self.statements(body),
                );
                quote!(for at in #start..#end { #name = at; #body })
            }
        }
    }
}

fn symbol(op: Op) -> TokenStream {
    Operator::Core(op).symbol().parse().unwrap_or_default()
}
