//! For each process, an enum of its actions. It lies in an unnamed constant, so that its name can
//! clash with none of the user's, and is reached as `Action<Process>`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::items::{Emitter, docs, ident};
use super::number;
use crate::parse::ast::{self, Name};
use crate::{lower, typed};

impl Emitter<'_> {
    pub fn actions(&self, protocol: &typed::Protocol) -> TokenStream {
        self.declared
            .processes
            .iter()
            .zip(&protocol.kinds)
            .map(|(syntax, kind)| self.actions_of(syntax, kind))
            .collect()
    }

    fn actions_of(&self, syntax: &ast::Process, kind: &typed::Kind) -> TokenStream {
        let (runtime, process, visibility) = (self.runtime, ident(&syntax.name), self.visibility());
        let (private, mut name) = (quote!(#runtime::__private), format!("{}Action", syntax.name));
        while self.declared.types.iter().any(|item| item.syntax.name.text == name) {
            name.push('_');
        }
        let (name, mut variants, mut from, mut to) =
            (format_ident!("{name}"), Vec::new(), Vec::new(), Vec::new());
        for (at, ((written, rule), label)) in
            syntax.rules.iter().zip(&kind.rules).zip(labels(&syntax.rules)).enumerate()
        {
            let (label, at, about) = (
                ident(&label),
                number(at),
                docs(&written.docs, &format!("The rule `{}`.", rule.name)),
            );
            let (mut fields, mut taken, mut given) = (Vec::new(), Vec::new(), Vec::new());
            let names: Vec<_> = written
                .parameters
                .iter()
                .enumerate()
                .map(|(at, (name, _))| field(name, at, &written.parameters))
                .collect();
            for (position, (name, parameter)) in names.iter().zip(&rule.parameters).enumerate() {
                let (ty, part) = (
                    parameter.ty.map_or_else(|| quote!(#runtime::LinkId), |ty| self.ty(&ty)),
                    format_ident!("_part{position}"),
                );
                fields.push(quote!(#[doc = "A parameter."] #name: #ty));
                match lower::argument_type(parameter).map(|ty| super::tree::closed(&ty)) {
                    Some(ty) => {
                        taken.push(
                            quote!(#name: _arguments.take_value(const { use #private::*; &#ty })),
                        );
                        given.push(
                            quote!(_arguments.push_value(const { use #private::*; &#ty }, #part)?;),
                        );
                    }
                    None => {
                        taken.push(quote!(#name: _arguments.take_link()));
                        given.push(quote!(_arguments.push_link(*#part);));
                    }
                }
            }
            let parts = (0..names.len()).map(|position| format_ident!("_part{position}"));
            let holds = (!fields.is_empty()).then(|| quote!({ #(#fields),* }));
            variants.push(quote!(#about #label #holds));
            from.push(quote!(#at => #name::#label { #(#taken),* }));
            to.push(quote!(#name::#label { #(#names: ref #parts),* } => { #(#given)* #at }));
        }
        let about = format!("The actions of `{}`.", syntax.name);
        quote! {
            #[allow(unused, non_camel_case_types, non_snake_case, unnameable_types, clippy::all, clippy::pedantic)]
            const _: () = {
                #[doc = #about]
                #[derive(Clone, Debug, PartialEq, Eq, Hash)]
                #visibility enum #name { #(#variants),* }

                #[automatically_derived]
                impl #runtime::Acts for #process {
                    type Action = #name;

                    #[inline]
                    fn action(_rule: #private::RuleId, _choices: &[#private::Choice]) -> #name {
                        let mut _arguments = #private::Arguments::of(_choices);
                        match _rule.0 { #(#from,)* _ => ::core::unreachable!() }
                    }

                    #[inline]
                    fn choices(_action: &#name) -> ::core::option::Option<(#private::RuleId, ::std::vec::Vec<#private::Choice>)> {
                        let mut _arguments = #private::Arguments::of(&[]);
                        let _rule = match *_action { #(#to)* };
                        _arguments.finish(_rule)
                    }
                }
            };
        }
    }
}

/// Each rule's name in CamelCase. Where that would make two alike, or be no name, they stay as written.
fn labels(rules: &[ast::Rule]) -> Vec<Name> {
    let camel = |rule: &ast::Rule| {
        let capitalised = |word: &str| {
            word.chars()
                .take(1)
                .map(|first| first.to_ascii_uppercase())
                .chain(word.chars().skip(1))
                .collect::<String>()
        };
        rule.name.text.split('_').map(capitalised).collect::<String>()
    };
    let (all, mut taken): (Vec<_>, Vec<String>) = (rules.iter().map(camel).collect(), Vec::new());
    let label = |(rule, camel): (&ast::Rule, &String)| {
        let is_fit = camel.starts_with(char::is_alphabetic)
            && all.iter().filter(|other| *other == camel).count() == 1;
        let mut text = if is_fit { camel.clone() } else { rule.name.text.clone() };
        while matches!(text.as_str(), "_" | "self" | "Self" | "super" | "crate")
            || taken.contains(&text)
        {
            text.push('_');
        }
        Name { text: taken.push_mut(text).clone(), span: rule.name.span }
    };
    rules.iter().zip(&all).map(label).collect()
}

/// A parameter as a field. One called `_` goes by its position.
fn field(name: &Name, at: usize, all: &[(Name, ast::Type)]) -> proc_macro2::Ident {
    let mut text = if name.text == "_" { format!("_{at}") } else { name.text.clone() };
    while text != name.text && all.iter().any(|(other, _)| other.text == text) {
        text.push('_');
    }
    ident(&Name { text, span: name.span })
}
