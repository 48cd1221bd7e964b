//! The constant `Spec` that the engines and the exporters read.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use splitinv_ir::*;

use super::tree::{self, Writer};
use super::{code, number, option, plain, slice};

/// The inside of a block whose value is a reference to the `Spec`.
pub fn constant(spec: &'static Spec) -> TokenStream {
    let (Spec { name, doc, warnings, .. }, mut writer) = (spec, Writer::default());
    let shared = writer.record(&spec.shared);
    let links = slice(spec.links.iter().map(|link| writer.record(link)));
    let kinds = slice((0..spec.kinds.len() as u16).map(|kind| writer.kind(spec, KindId(kind))));
    let properties = slice(spec.properties.iter().map(|property| writer.property(property)));
    let requires = slice(spec.requires.iter().map(|clause| writer.clause(clause)));
    let constants = writer.constants;
    quote! {
        #constants
        &Spec { name: #name, doc: #doc, shared: #shared, links: #links, kinds: #kinds, properties: #properties, requires: #requires, warnings: &[#(#warnings),*] }
    }
}

impl Writer {
    fn clause(&mut self, Clause { text, expr }: &Clause) -> TokenStream {
        let expr = self.expr(expr);
        quote!(Clause { text: #text, expr: #expr })
    }

    fn record(
        &mut self,
        Record { name, variables, cells, end_width, initially }: &Record,
    ) -> TokenStream {
        let cells = slice(cells.iter().map(|cell| self.cell(cell)));
        let variables = slice(variables.iter().map(|variable| self.variable(variable)));
        let initially = option(initially.map(|clause| self.clause(&clause)));
        quote!(Record { name: #name, variables: #variables, cells: #cells, end_width: #end_width, initially: #initially })
    }

    fn variable(
        &mut self,
        Variable { name, ty, ghost, hidden, end, first, initial }: &Variable,
    ) -> TokenStream {
        let initial = match initial {
            Initial::Any => quote!(Any),
            Initial::Codes(codes) => quote!(Codes(&[#(#codes),*])),
            Initial::Indexed(body) => {
                let body = self.statements(body);
                quote!(Indexed(#body))
            }
            Initial::Derived(body) => {
                let body = self.statements(body);
                quote!(Derived(#body))
            }
        };
        let (ty, end, first) =
            (self.ty(ty), option(end.map(|end| plain("End::", &end))), plain("", first));
        quote!(Variable { name: #name, ty: #ty, ghost: #ghost, hidden: #hidden, end: #end, first: #first, initial: Initial::#initial })
    }

    /// A process, with a type whose [`Rules`] are its rules, so that the loop over them is compiled for it.
    fn kind(&mut self, spec: &'static Spec, id: KindId) -> TokenStream {
        let (kind, marker) = (spec.kind(id), format_ident!("Rules{}", id.0));
        let (mut rules, mut arms) = (Vec::new(), Vec::new());
        for (at, rule) in kind.rules.iter().enumerate() {
            let (name, arm) = (format_ident!("TABLE_{}_{at}", id.0), number(at));
            let table = rule.table.map(tree::table);
            self.constants.extend(table.iter().map(|table| quote!(const #name: &Table = &#table;)));
            let fire = if table.is_some() {
                quote!(#name.fire(frame, arguments))
            } else {
                code::fire(spec, id, rule)
            };
            arms.push(quote!(#arm => #fire));
            rules.push(self.rule(rule, &option(table.map(|_| &name))));
        }
        self.constants.extend(quote! {
            struct #marker;
            impl Rules for #marker {
                #[inline]
                fn fire(runner: &mut Runner, _: KindId, rule: RuleId, frame: &mut Frame) -> Outcome {
                    let arguments = &runner.arguments[..];
                    match rule.0 { #(#arms,)* _ => Outcome::Disabled }
                }
            }
        });
        let (record, ports) = (self.record(&kind.record), slice(kind.ports.iter().map(port)));
        let abstraction = option(kind.abstraction.map(|entries| {
            slice(entries.iter().map(|Observation { name, ty, values }| {
                let (ty, values) =
                    (self.ty(ty), slice(values.iter().map(|value| self.expr(value))));
                quote!(Observation { name: #name, ty: #ty, values: #values })
            }))
        }));
        let terminal = option(kind.terminal.map(|expr| self.expr(&expr)));
        quote!(Kind { record: #record, ports: #ports, rules: &[#(#rules),*], abstraction: #abstraction, terminal: #terminal, compiled: Some(const { Compiled::of::<#marker>() }) })
    }

    fn rule(
        &mut self,
        Rule { name, fairness, parameters, guard, body, .. }: &Rule,
        table: &TokenStream,
    ) -> TokenStream {
        let parameters = slice(parameters.iter().map(|parameter| self.parameter(parameter)));
        let (fairness, guard, body) =
            (plain("Fairness::", fairness), self.expr(guard), self.statements(body));
        quote!(Rule { name: #name, fairness: #fairness, parameters: #parameters, guard: #guard, body: #body, table: #table })
    }

    fn parameter(&mut self, Parameter { name, range, among }: &Parameter) -> TokenStream {
        let range = match range {
            Range::Links(..) => plain("Range::", range),
            Range::Values(cell, register) => {
                let (cell, register) = (self.cell(cell), plain("", register));
                quote!(Range::Values(#cell, #register))
            }
        };
        let among = match among {
            Among::All => quote!(All),
            Among::Held(slots) => {
                let slots = slice(slots.iter().map(|slot| self.expr(slot)));
                quote!(Held(#slots))
            }
            Among::Between(start, end) => {
                let (start, end) = (self.expr(start), self.expr(end));
                quote!(Between(&#start, &#end))
            }
        };
        quote!(Parameter { name: #name, range: #range, among: Among::#among })
    }

    fn property(
        &mut self,
        Property { name, claim, subjects, folded, sharing, trigger, expr, clauses }: &Property,
    ) -> TokenStream {
        let subjects = slice(subjects.iter().map(|(name, kind)| {
            let kind = plain("", kind);
            quote!((#name, #kind))
        }));
        let (claim, folded, sharing) =
            (plain("Claim::", claim), plain("&", folded), plain("", sharing));
        let (trigger, mut expr) =
            (option(trigger.map(|trigger| self.expr(&trigger))), self.expr(expr));
        let clauses = match clauses {
            // One clause is the whole expression, which need not be written twice.
            [Clause { text, .. }] => {
                let whole = format_ident!(
                    "CLAIM_{}",
                    name.bytes().map(|byte| format!("{byte:02X}")).collect::<String>()
                );
                self.constants.extend(quote!(const #whole: Expr = #expr;));
                expr = quote!(#whole);
                quote!(&[Clause { text: #text, expr: #whole }])
            }
            _ => slice(clauses.iter().map(|clause| self.clause(clause))),
        };
        quote!(Property { name: #name, claim: #claim, subjects: #subjects, folded: #folded, sharing: #sharing, trigger: #trigger, expr: #expr, clauses: #clauses })
    }
}

fn port(Port { name, link, group, access, peer }: &Port) -> TokenStream {
    let peer = option(peer.map(|Peer { kind, reads }| {
        let (kind, reads) = (plain("", &kind), plain("&", &reads));
        quote!(Peer { kind: #kind, reads: #reads })
    }));
    let (link, access) = (plain("", link), plain("Access::", access));
    quote!(Port { name: #name, link: #link, group: #group, access: #access, peer: #peer })
}
