//! The items at the top of a protocol.

use proc_macro2::{Delimiter, TokenStream};
use splitinv_ir::Claim;

use super::ast::*;
use super::cursor::Cursor;
use super::{Parser, Result, definition, expr, foreign, semicolon, types};
use crate::errors::{Error, nearest};

pub const KEYWORDS: &[&str] = &[
    "protocol",
    "const",
    "enum",
    "struct",
    "type",
    "fn",
    "requires",
    "shared",
    "link",
    "process",
    "invariant",
    "sometimes",
    "eventually",
];

impl Parser<'_> {
    pub(super) fn item(&mut self, input: &mut Cursor, docs: Docs) -> Result<()> {
        // Every item takes the protocol's visibility, so that of any other item says nothing.
        let visibility = visibility(input)?;
        let keyword = input.word(0).filter(|word| KEYWORDS.contains(&word.as_str()));
        let Some(keyword) = keyword else {
            self.protocol.lost_item = true;
            return Err(unknown_item(input));
        };

        input.skip();
        match keyword.as_str() {
            "protocol" => self.header(input, docs, visibility),
            "const" => self.constant(input),
            "enum" => self.enumeration(input, docs),
            "struct" => self.structure(input, docs),
            "type" => self.alias(input, docs),
            "fn" => {
                definition::function(input).map(|function| self.protocol.functions.push(function))
            }
            "requires" => {
                self.protocol.requires.push(expr::clause(input)?);
                semicolon(input, "a `requires`")
            }
            "shared" => {
                let mut shared = std::mem::take(&mut self.protocol.shared);
                let parsed = self.variables(input, "`{` and the shared variables", &mut shared);
                self.protocol.shared = shared;
                parsed
            }
            "link" => self.link(input, docs),
            "process" => self.process(input, docs),
            "invariant" => self.property(input, Claim::Invariant),
            "sometimes" => self.property(input, Claim::Sometimes),
            _ if input.word(1).is_some() && input.eat("always") => {
                self.property(input, Claim::EventuallyAlways)
            }
            _ => self.property(input, Claim::Eventually),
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

    fn link(&mut self, input: &mut Cursor, docs: Docs) -> Result<()> {
        let name = input.name("a link's name")?;
        let mut link = Link { docs, name, variables: Variables::default() };
        let what = "`;`, or `{` and the link's variables";
        let parsed =
            if input.eat(";") { Ok(()) } else { self.variables(input, what, &mut link.variables) };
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
        let (mut trigger, mut clauses) = (None, expr::clauses(input)?);
        if input.is("~") {
            if claim != Claim::Eventually {
                return Err(input
                    .error("`~>` belongs only in `eventually name: P ~> Q;`, with no `always`"));
            }
            input.skip();
            if !input.eat_char('>') {
                return Err(input.expected("the `>` of `~>`"));
            }
            trigger = Some(std::mem::replace(&mut clauses, expr::clauses(input)?));
        }
        if input.is("=>") || input.is("->") {
            let leads_to =
                if claim == Claim::Eventually { ", or `p ~> q` for \"then or later\"" } else { "" };
            return Err(
                input.error(format!("protocols have no implication; write `!p || q`{leads_to}"))
            );
        }
        self.protocol.properties.push(Property {
            claim,
            name,
            subjects,
            sharing,
            trigger,
            clauses,
        });
        semicolon(input, "a property")
    }
}

pub fn visibility(input: &mut Cursor) -> Result<TokenStream> {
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

fn unknown_item(input: &Cursor) -> Error {
    let word = input.word(0).unwrap_or_default();
    let cure = match word.as_str() {
        "var" | "ghost" | "initially" => "move it into a `process`, a `link` or `shared { .. }`",
        "end" => "move it into a `link`",
        "port" | "rule" | "fair" | "strongly" | "terminal" | "abstraction" => {
            "move it into a `process`"
        }
        "always" => return input.error(
            "what is always true is an `invariant`; what comes to stay true is `eventually always`",
        ),
        _ => return unknown_keyword(input, KEYWORDS),
    };
    input.error(format!("`{word}` cannot stand at the top of a protocol; {cure}"))
}

/// An error for a declaration that begins with none of `keywords`.
pub fn unknown_keyword(input: &Cursor, keywords: &[&str]) -> Error {
    let word = input.word(0).unwrap_or_default();
    foreign::explain(input).unwrap_or_else(|| match nearest(&word, keywords.iter().copied()) {
        Some(keyword) => {
            input.error(format!("unknown keyword `{word}`; did you mean `{keyword}`?"))
        }
        None => input.expected(format!("one of `{}`", keywords.join("`, `"))),
    })
}
