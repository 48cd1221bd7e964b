//! Tokens to a syntax tree. After an error, parsing resumes at the next item, variable or rule.

pub mod ast;
mod atom;
mod cursor;
mod definition;
mod expr;
mod foreign;
mod item;
mod member;
mod pattern;
mod statement;
mod text;
mod types;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use syn::ext::IdentExt;

use crate::errors::{Diagnostics, Error};
use cursor::Cursor;
pub use cursor::too_deep;

type Result<T> = std::result::Result<T, Error>;

pub fn protocol(tokens: TokenStream, errors: &mut Diagnostics) -> ast::Protocol {
    let mut parser = Parser { protocol: ast::Protocol::default(), errors };
    parser.each(&mut Cursor::new(tokens), item::KEYWORDS, Parser::item);
    let Parser { protocol, errors } = parser;
    if protocol.header.is_none() && !protocol.lost_item {
        let message = "the protocol has no name; begin with `pub protocol Name;`";
        errors.report(Span::call_site().into(), message);
    }
    protocol
}

struct Parser<'a> {
    protocol: ast::Protocol,
    errors: &'a mut Diagnostics,
}

impl Parser<'_> {
    /// Parses declarations to the end of `input`. Each begins with one of `keywords`.
    fn each(
        &mut self,
        input: &mut Cursor,
        keywords: &[&str],
        mut parse: impl FnMut(&mut Self, &mut Cursor, ast::Docs) -> Result<()>,
    ) {
        while !input.is_empty() {
            if input.eat(";") {
                continue;
            }
            let docs = self.docs(input);
            let start = input.position();
            let declares_nothing = [
                "rule",
                "fair",
                "strongly",
                "abstraction",
                "terminal",
                "initially",
                "requires",
                "invariant",
                "sometimes",
                "eventually",
            ]
            .iter()
            .any(|word| input.is(word));
            let Err(error) = parse(self, input, docs) else { continue };
            self.errors.push(error);
            if input.position() == start {
                input.skip();
            }
            while !input.is_empty()
                && !ends_declaration(input)
                && !begins_declaration(input, keywords)
            {
                input.skip();
            }
            if !declares_nothing {
                self.excuse(input.since(start));
            }
        }
    }

    /// Notes the names that these tokens may have been meant to declare.
    fn excuse(&mut self, tokens: &[TokenTree]) {
        let opened = tokens.iter().flat_map(|token| match token {
            TokenTree::Group(group) => group.stream(),
            other => other.clone().into(),
        });
        self.protocol.unparsed.extend(opened.filter_map(|token| match token {
            TokenTree::Ident(word) => Some(word.unraw().to_string()),
            _ => None,
        }));
    }

    fn docs(&mut self, input: &mut Cursor) -> ast::Docs {
        let mut docs = Vec::new();
        input.open_fragment(|_| true);
        while input.is_char(0, '#') {
            let start = input.site();
            input.skip();
            let inner = input.eat_char('!');
            let attribute = input.group(0, Delimiter::Bracket).map(|group| group.stream());
            if attribute.is_some() {
                input.skip();
            }
            let mut attribute = Cursor::new(attribute.unwrap_or_default());
            attribute.open_fragment(|_| true);
            if !inner && attribute.eat("doc") && attribute.eat("=") {
                docs.push((0..).map_while(|ahead| attribute.peek(ahead).cloned()).collect());
            } else if !attribute.is("derive") && !attribute.is("allow") {
                let message =
                    "the only attributes are `///` comments, `derive` and `allow`; remove this";
                self.errors.report(input.site_from(start), message);
            }
            input.open_fragment(|_| true);
        }
        docs
    }
}

/// Whether a `;` was just passed, or a closing brace with two words after it.
fn ends_declaration(input: &Cursor) -> bool {
    match input.since(0).last() {
        Some(TokenTree::Punct(punct)) => punct.as_char() == ';',
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
            input.word(0).is_some_and(|word| word != "else") && input.word(1).is_some()
        }
        _ => false,
    }
}

fn begins_declaration(input: &Cursor, keywords: &[&str]) -> bool {
    match input.word(0).as_deref() {
        None => input.is_char(0, '#'),
        Some("pub") => true,
        Some(word) if !keywords.contains(&word) => false,
        Some("shared" | "abstraction") => input.group(1, Delimiter::Brace).is_some(),
        Some("terminal" | "initially") => input.is_char(1, ':'),
        Some(_) => input.word(1).is_some(),
    }
}

/// Takes the `;` that ends a declaration or statement. Before a closing brace it is optional.
fn semicolon(input: &mut Cursor, what: &str) -> Result<()> {
    if input.is_empty() || input.eat(";") {
        return Ok(());
    }
    if input.is(",") {
        return Err(input.error(format!("{what} ends with `;`, not `,`")));
    }
    Err(input.last_site().error(format!("expected `;` after this, to end {what}")))
}

/// One expression, and nothing after it.
#[cfg(feature = "files")]
pub fn value(tokens: TokenStream) -> Result<ast::Expr> {
    let mut input = Cursor::new(tokens);
    let value = expr::expr(&mut input)?;
    if input.is_empty() { Ok(value) } else { Err(input.expected("nothing more")) }
}
