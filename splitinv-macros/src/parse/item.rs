//! The items at the top of a protocol.

use proc_macro2::{Delimiter, TokenStream};
use syn::Result;

use super::ast::*;
use super::cursor::Cursor;
use super::{Parser, expr, foreign, semicolon, types};
use crate::errors::nearest;
use crate::ir::Claim;

pub const KEYWORDS: &[&str] =
    &["protocol", "const", "enum", "shared", "link", "process", "invariant", "sometimes"];

impl Parser<'_> {
    pub(super) fn item(&mut self, input: &mut Cursor, docs: Docs) -> Result<()> {
        let start = input.site();
        let visibility = visibility(input)?;
        let keyword = input.word(0).filter(|word| KEYWORDS.contains(&word.as_str()));
        let Some(keyword) = keyword else {
            self.protocol.lost_item = true;
            return Err(unknown_item(input));
        };
        if keyword != "protocol" && !visibility.is_empty() {
            let message = "every item takes the protocol's visibility; remove this";
            self.errors.report(input.site_from(start), message);
        }
        input.skip();
        match keyword.as_str() {
            "protocol" => self.header(input, docs, visibility),
            "const" => self.constant(input),
            "enum" => self.enumeration(input, docs),
            "shared" => {
                let fields = self.fields(input, "`{` and the shared variables")?;
                self.protocol.shared.extend(fields);
                Ok(())
            }
            "link" => self.link(input, docs),
            "process" => self.process(input, docs),
            "invariant" => self.property(input, Claim::Invariant),
            _ => self.property(input, Claim::Sometimes),
        }
    }

    /// The name of an item that the protocol cannot do without.
    pub(super) fn vital_name(&mut self, input: &mut Cursor, what: &str) -> Result<Name> {
        input.name(what).inspect_err(|_| self.protocol.lost_item = true)
    }

    fn header(&mut self, input: &mut Cursor, docs: Docs, visibility: TokenStream) -> Result<()> {
        let name = self.vital_name(input, "the protocol's name")?;
        if let Some(first) = &self.protocol.header {
            let first = &first.name;
            let cure = "give each protocol a `protocol!` of its own";
            return Err(name.site().error(format!("this is already protocol `{first}`; {cure}")));
        }
        self.protocol.header = Some(Header { docs, visibility, name });
        if input.is_group(Delimiter::Brace) {
            self.protocol.lost_item = true;
            return Err(input.error("write `;` after the name, and the items after that, unbraced"));
        }
        semicolon(input, "the protocol's header")
    }

    fn constant(&mut self, input: &mut Cursor) -> Result<()> {
        let name = input.name("a constant's name")?;
        let ty = if input.eat(":") { Some(types::ty(input)?) } else { None };
        input.expect("=", "and the constant's value")?;
        let value = expr::expr(input)?;
        self.protocol.consts.push(Const { name, ty, value });
        semicolon(input, "a constant")
    }

    fn enumeration(&mut self, input: &mut Cursor, docs: Docs) -> Result<()> {
        let name = input.name("an enum's name")?;
        let mut variants = Vec::new();
        let parsed = input.inside(Delimiter::Brace, "`{` and the variants", |input| {
            input.list(|input| {
                let docs = self.docs(input);
                variants.push(Variant { docs, name: input.name("a variant's name")? });
                if input.is_group(Delimiter::Parenthesis) || input.is_group(Delimiter::Brace) {
                    let cure = "keep the data in a variable of its own";
                    return Err(
                        input.error(format!("protocols have no variants with fields; {cure}"))
                    );
                }
                if input.is("=") {
                    return Err(input.error("protocols have no discriminants; use a `const`"));
                }
                Ok(())
            })
        });
        self.protocol.enums.push(Enum { docs, name, variants, complete: parsed.is_ok() });
        parsed.map(drop)
    }

    fn link(&mut self, input: &mut Cursor, docs: Docs) -> Result<()> {
        let name = input.name("a link's name")?;
        let mut link = Link { docs, name, fields: Vec::new() };
        let mut parsed = Ok(());
        if !input.eat(";") {
            let fields = self.fields(input, "`;`, or `{` and the link's variables");
            parsed = fields.map(|fields| link.fields = fields);
        }
        self.protocol.links.push(link);
        parsed
    }

    fn property(&mut self, input: &mut Cursor, claim: Claim) -> Result<()> {
        let name = input.label("the property's name")?;
        let mut subjects = Vec::new();
        if input.is_group(Delimiter::Parenthesis) {
            subjects = input.enter(Delimiter::Parenthesis, "parameters")?.list(|input| {
                let name = input.binding("a parameter's name")?;
                input.expect(":", "and a process, as in `a: Worker`")?;
                Ok((name, input.name("a process's name")?))
            })?;
        }
        let sharing = if input.eat("sharing") { Some(input.name("a link's name")?) } else { None };
        input.expect(":", "before the property's expression")?;
        let expr = expr::condition(input)?;
        if input.is("=>") || input.is("->") {
            return Err(input.error("protocols have no implication; write `!p || q`"));
        }
        self.protocol.properties.push(Property { claim, name, subjects, sharing, expr });
        semicolon(input, "a property")
    }
}

fn visibility(input: &mut Cursor) -> Result<TokenStream> {
    let start = input.position();
    if input.eat("pub") && input.is_group(Delimiter::Parenthesis) {
        input.skip();
    }
    let tokens: TokenStream = input.since(start).iter().cloned().collect();
    match syn::parse2::<syn::Visibility>(tokens.clone()) {
        Ok(_) => Ok(tokens),
        Err(_) => Err(input.last_site().error("expected a visibility, such as `pub(crate)`")),
    }
}

fn unknown_item(input: &Cursor) -> syn::Error {
    let word = input.word(0).unwrap_or_default();
    let cure = match word.as_str() {
        "var" | "ghost" => "move it into a `process`, a `link` or `shared { .. }`",
        "port" | "rule" | "abstraction" => "move it into a `process`",
        "eventually" => {
            return input.error(
                "there are no liveness properties; `sometimes` says that some run reaches a state",
            );
        }
        "type" => return input.error("protocols have no type aliases; write the type in place"),
        _ => return unknown_keyword(input, KEYWORDS),
    };
    input.error(format!("`{word}` cannot stand at the top of a protocol; {cure}"))
}

/// An error for a declaration that begins with none of `keywords`.
pub fn unknown_keyword(input: &Cursor, keywords: &[&str]) -> syn::Error {
    let word = input.word(0).unwrap_or_default();
    foreign::explain(input).unwrap_or_else(|| match nearest(&word, keywords.iter().copied()) {
        Some(keyword) => {
            input.error(format!("unknown keyword `{word}`; did you mean `{keyword}`?"))
        }
        None => input.expected(format!("one of `{}`", keywords.join("`, `"))),
    })
}
