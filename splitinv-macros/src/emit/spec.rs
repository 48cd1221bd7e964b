//! The constant `Spec` that the engines and the exporters read.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::{Strategy, code, number, option, slice, table};
use crate::check::Declarations;
use crate::ir::*;
use crate::tabulate;

pub struct Emitter<'a> {
    pub declared: &'a Declarations<'a>,
    pub spec: &'a Spec,
    pub strategy: Strategy,
}

impl Emitter<'_> {
    /// The inside of a block whose value is a reference to the `Spec`.
    pub fn spec(&self) -> TokenStream {
        let Spec { shared, links, kinds, properties } = self.spec;
        let name = self.declared.header.map(|header| header.name.to_string()).unwrap_or_default();
        let (doc, shared) = (self.doc(), self.record(shared));
        let links = slice(links.iter().map(|link| self.record(link)));
        let kinds = slice(kinds.iter().map(|kind| self.kind(kind)));
        let properties = slice(properties.iter().map(property));
        let enums = self.declared.enums.iter().enumerate().map(|(at, item)| {
            let (constant, name) = (enum_constant(EnumId(at)), &item.syntax.name.text);
            let variants = slice(item.variants.iter().map(|variant| &variant.name.text));
            quote!(const #constant: Scalar = Scalar::Enum { name: #name, variants: #variants };)
        });
        quote! {
            #(#enums)*
            &Spec {
                name: #name, doc: #doc, shared: #shared,
                links: #links, kinds: #kinds, properties: #properties, requires: &[], warnings: &[],
            }
        }
    }

    fn doc(&self) -> String {
        let docs = self.declared.header.into_iter().flat_map(|header| &header.docs);
        let lines = docs.filter_map(|doc| syn::parse2::<syn::LitStr>(doc.clone()).ok());
        let lines: Vec<_> = lines.map(|line| line.value().trim().to_owned()).collect();
        lines.join("\n")
    }

    fn record(&self, Record { name, variables }: &Record) -> TokenStream {
        let cells = slice(variables.iter().flat_map(|Variable { name, ty, .. }| {
            ty.suffixes()
                .into_iter()
                .map(move |suffix| self.cell(&format!("{name}{suffix}"), ty.cell()))
        }));
        let variables = slice(variables.iter().map(|Variable { name, ty, ghost, first, initial }| {
            let initial = match initial {
                Initial::Any => quote!(Any),
                Initial::Codes(codes) => quote!(Codes(&[#(#codes),*])),
                Initial::Indexed(body) => quote!(Indexed(&[#(#body),*])),
            };
            let ty = self.ty(ty);
            quote! {
                Variable {
                    name: #name, ty: #ty, ghost: #ghost, hidden: false, end: None, first: #first, initial: Initial::#initial,
                }
            }
        }));
        quote!(Record { name: #name, variables: #variables, cells: #cells, end_width: 0, initially: None })
    }

    fn cell(&self, name: &str, cell: Cell) -> TokenStream {
        let (nones, scalar) = (cell.nones, self.scalar(cell));
        quote!(Cell { name: #name, nones: #nones, scalar: #scalar })
    }

    fn scalar(&self, cell: Cell) -> TokenStream {
        let Interval { low, high } = cell.values;
        match cell.scalar {
            Scalar::Bool => quote!(Scalar::Bool),
            Scalar::Int => quote!(Scalar::Int { low: #low, high: #high }),
            Scalar::Pid => quote!(Scalar::Pid),
            Scalar::Enum(id) => enum_constant(id).into_token_stream(),
        }
    }

    fn ty(&self, ty: &Ty) -> TokenStream {
        let inner = ty.inner().map_or_else(|| self.scalar(ty.cell()), |inner| self.ty(inner));
        match ty {
            Ty::Option(_) => quote!(Type::Option(&#inner)),
            Ty::Array(_, length) => {
                let length = number(*length);
                quote!(Type::Array(&#inner, #length))
            }
            _ => quote!(Type::Scalar(#inner)),
        }
    }

    fn kind(&self, kind: &Kind) -> TokenStream {
        let (record, ports) = (self.record(&kind.record), slice(kind.ports.iter().map(port)));
        let rules = slice(kind.rules.iter().map(|rule| self.rule(rule)));
        let abstraction = option(kind.abstraction.as_ref().map(|entries| {
            slice(entries.iter().map(|Observation { name, ty, values }| {
                let ty = self.ty(ty);
                quote!(Observation { name: #name, ty: #ty, values: &[#(#values),*] })
            }))
        }));
        let fires = kind.rules.iter().enumerate().map(|(at, rule)| {
            let tabulated = match self.strategy {
                Strategy::Tables => tabulate::rule(self.spec, kind, rule),
                Strategy::StraightLine => None,
            };
            let (at, fire) = (
                number(at),
                tabulated.map_or_else(|| code::fire(self.spec, kind, rule), |it| table::fire(&it)),
            );
            quote!(#at => #fire)
        });
        quote!({
 struct Code;
 impl Rules for Code { fn fire(runner: &mut Runner, _: KindId, rule: RuleId, frame: &mut Frame) -> Outcome {
   let fire: fn(&mut Frame, &[Argument]) -> Outcome = match rule.0 { #(#fires,)* _ => |_, _| Outcome::Disabled };
   fire(frame, &runner.arguments) } }
 Kind { record: #record, ports: #ports, rules: #rules, abstraction: #abstraction, terminal: None, compiled: Some(Compiled::of::<Code>()) } })
    }

    fn rule(&self, rule: &Rule) -> TokenStream {
        let Rule { name, parameters, guard, body, .. } = rule;
        let parameters = slice(parameters.iter().map(|Parameter { name, range }| {
            let range = match *range {
                Range::Links(port, binder) => quote!(Links(#port, #binder)),
                Range::Values(cell, local) => {
                    let cell = self.cell(name, cell);
                    quote!(Values(#cell, #local))
                }
            };
            quote!(Parameter { name: #name, range: Range::#range, among: Among::All })
        }));
        let body = slice(body);
        quote! {
            Rule { name: #name, parameters: #parameters, guard: #guard, body: #body, fairness: Fairness::Unfair, table: None }
        }
    }
}

fn enum_constant(id: EnumId) -> Ident {
    format_ident!("ENUM_{}", id.0)
}

fn port(Port { name, link, group, access, peer_kind, peer_reads }: &Port) -> TokenStream {
    let peer = peer_reads.as_ref().map(slice);
    let peer = option(peer.map(|reads| quote!(Peer { kind: #peer_kind, reads: #reads })));
    quote!(Port { name: #name, link: #link, group: #group, access: #access, peer: #peer })
}

fn property(Property { name, claim, subjects, sharing, expr }: &Property) -> TokenStream {
    let subjects = slice(subjects.iter().map(|(name, kind)| quote!((#name, #kind))));
    let sharing = option(*sharing);
    quote! {
        Property { name: #name, claim: #claim, subjects: #subjects, sharing: #sharing, expr: #expr, folded: &[], trigger: None, clauses: &[] }
    }
}
