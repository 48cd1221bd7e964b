//! A position among the tokens inside one pair of brackets.

use std::fmt::Display;

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

use syn::ext::IdentExt;

use super::ast::Name;
use super::{Result, foreign};
use crate::errors::{Error, Site};
use crate::limits;

/// Longest first, so that the first to match is the whole operator.
pub const OPERATORS: &[&str] = &[
    "..=", "...", "<<=", ">>=", "..", "::", "=>", "->", "==", "!=", "<=", ">=", "&&", "||", "+=",
    "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<", ">>", "+", "-", "*", "/", "%", "=", "<", ">",
    "!", "&", "|", "^", ".", ",", ";", ":", "#", "?", "@", "$", "~", "'",
];

pub struct Cursor {
    tokens: Vec<TokenTree>,
    at: usize,
    /// The closing bracket, where an error about a missing token falls.
    end: Span,
    brackets: usize,
    depth: usize,
    /// Whether a block is still to come, as after `if`, so that a `{` is likelier to begin that.
    block_follows: bool,
}

impl Cursor {
    pub fn new(stream: TokenStream) -> Self {
        let tokens: Vec<_> = stream.into_iter().flat_map(unwrap_fragment).collect();
        let end = tokens.last().map_or_else(Span::call_site, TokenTree::span);
        Self { tokens, at: 0, end, brackets: 0, depth: 0, block_follows: false }
    }

    pub fn is_empty(&self) -> bool {
        self.at >= self.tokens.len()
    }

    pub fn position(&self) -> usize {
        self.at
    }

    /// The tokens passed since `position`.
    pub fn since(&self, position: usize) -> &[TokenTree] {
        &self.tokens[position..self.at]
    }

    pub fn rewind(&mut self, position: usize) {
        self.at = position;
    }

    pub fn peek(&self, ahead: usize) -> Option<&TokenTree> {
        self.tokens.get(self.at + ahead)
    }

    pub fn skip(&mut self) {
        self.at = self.tokens.len().min(self.at + 1);
    }

    /// The next token, or all of the next operator.
    pub fn site(&self) -> Site {
        let span = |ahead| self.peek(ahead).map_or(self.end, TokenTree::span);
        Site::from(span(0)).to(span(self.operator().map_or(0, |op| op.len() - 1)).into())
    }

    /// From `start` to the last token taken.
    pub fn site_from(&self, start: Site) -> Site {
        start.to(self.last_site())
    }

    /// The last token taken.
    pub fn last_site(&self) -> Site {
        self.tokens[..self.at].last().map_or(self.end, TokenTree::span).into()
    }

    /// The identifier so far ahead, with any `r#`, so that it equals no keyword.
    pub fn word(&self, ahead: usize) -> Option<String> {
        match self.peek(ahead)? {
            TokenTree::Ident(ident) => Some(ident.to_string()),
            _ => None,
        }
    }

    pub fn operator(&self) -> Option<&'static str> {
        self.operator_at(0)
    }

    pub fn operator_at(&self, ahead: usize) -> Option<&'static str> {
        let mut run = String::new();
        for token in self.tokens[self.at..].iter().skip(ahead).take(3) {
            let TokenTree::Punct(punct) = token else { break };
            run.push(punct.as_char());
            if punct.spacing() == Spacing::Alone {
                break;
            }
        }
        OPERATORS.iter().copied().find(|operator| run.starts_with(operator))
    }

    /// Whether this keyword or operator comes next.
    pub fn is(&self, text: &str) -> bool {
        match self.peek(0) {
            Some(TokenTree::Ident(ident)) => ident == text,
            _ => self.operator() == Some(text),
        }
    }

    pub fn is_char(&self, ahead: usize, char: char) -> bool {
        matches!(self.peek(ahead), Some(TokenTree::Punct(punct)) if punct.as_char() == char)
    }

    pub fn group(&self, ahead: usize, delimiter: Delimiter) -> Option<&Group> {
        match self.peek(ahead)? {
            TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
            _ => None,
        }
    }

    pub fn is_group(&self, delimiter: Delimiter) -> bool {
        self.group(0, delimiter).is_some()
    }

    /// Whether such brackets come next, with this character directly inside them.
    pub fn holds(&self, delimiter: Delimiter, char: char) -> bool {
        self.group(0, delimiter).is_some_and(|group| Self::new(group.stream()).has(char))
    }

    pub fn has_comma(&self) -> bool {
        self.has(',')
    }

    fn has(&self, char: char) -> bool {
        (0..self.tokens.len() - self.at).any(|ahead| self.is_char(ahead, char))
    }

    /// Whether the braces that come next hold a struct's fields, and are no block.
    pub fn begins_fields(&self) -> bool {
        self.group(0, Delimiter::Brace).is_some_and(|group| {
            let inside = Self::new(group.stream());
            !self.block_follows
                || (inside.word(0).is_some() && matches!(inside.operator_at(1), Some(":" | ",")))
        })
    }

    /// Parses what stands between a keyword and its block.
    pub fn before_block<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.block_follows, true);
        let parsed = parse(self);
        self.block_follows = outer;
        parsed
    }

    /// Opens the `macro_rules!` fragment that comes next, if its first token is `wanted`.
    pub fn open_fragment(&mut self, wanted: impl Fn(&str) -> bool) {
        while let Some(inside) =
            self.group(0, Delimiter::None).map(|group| Self::new(group.stream()))
            && wanted(&inside.word(0).unwrap_or_default())
        {
            self.tokens.splice(self.at..=self.at, inside.tokens);
        }
    }

    /// Passes a doc comment or an attribute that no item carries, and says whether there was one.
    pub fn skip_attribute(&mut self) -> bool {
        let found = self.is_char(0, '#') && self.group(1, Delimiter::Bracket).is_some();
        self.at += 2 * usize::from(found);
        found
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.is(text);
        if found {
            self.at += self.operator().map_or(1, str::len);
        }
        found
    }

    /// Takes one character, even from a longer operator, as the `>` of `Option<T>= None`.
    pub fn eat_char(&mut self, char: char) -> bool {
        let found = self.is_char(0, char);
        self.at += usize::from(found);
        found
    }

    /// Takes `text`. `purpose` completes the sentence "expected `text` ..".
    pub fn expect(&mut self, text: &str, purpose: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(format!("`{text}` {purpose}"))) }
    }

    pub fn error(&self, message: impl Display) -> Error {
        self.site().error(message)
    }

    pub fn expected(&self, what: impl Display) -> Error {
        let found = match self.peek(0) {
            None => return self.error(format!("expected {what}")),
            Some(TokenTree::Punct(_)) => self.operator().unwrap_or_default().to_owned(),
            Some(TokenTree::Group(group)) => match group.delimiter() {
                Delimiter::Brace => "{".to_owned(),
                Delimiter::Bracket => "[".to_owned(),
                Delimiter::Parenthesis | Delimiter::None => "(".to_owned(),
            },
            Some(token) => token.to_string(),
        };
        self.error(format!("expected {what}, found `{found}`"))
    }

    /// Takes any identifier, keywords included.
    pub fn label(&mut self, what: &str) -> Result<Name> {
        let Some(TokenTree::Ident(ident)) = self.peek(0) else { return Err(self.expected(what)) };
        let name = Name { text: ident.unraw().to_string(), span: ident.span() };
        self.skip();
        Ok(name)
    }

    /// Takes an identifier that an expression could use.
    pub fn name(&mut self, what: &str) -> Result<Name> {
        match self.word(0).as_deref() {
            Some(word @ ("_" | "self" | "Self" | "super" | "crate" | "$crate")) => {
                Err(self.error(format!("`{word}` cannot be {what}; choose another")))
            }
            Some(word) if foreign::is_keyword(word) => Err(self
                .error(format!("`{word}` is a keyword; as {what}, write `r#{word}` or another"))),
            _ => self.label(what),
        }
    }

    /// Takes the name of a new local, which may be `_`.
    pub fn binding(&mut self, what: &str) -> Result<Name> {
        if self.is_group(Delimiter::Parenthesis) {
            return Err(self.error(format!(
                "{what} is one word; take the value whole, and open it with `let`"
            )));
        }
        if self.is("_") { self.label(what) } else { self.name(what) }
    }

    /// Takes a pair of brackets, and returns a cursor inside them.
    pub fn enter(&mut self, delimiter: Delimiter, what: &str) -> Result<Self> {
        let group = self.group(0, delimiter).ok_or_else(|| self.expected(what))?;
        if self.brackets == limits::BRACKETS {
            let most = limits::BRACKETS;
            let message = format!("brackets nest more than {most} deep; name a part with `let`");
            return Err(Site::from(group.span_open()).error(message));
        }
        let (end, brackets, depth) = (group.span_close(), self.brackets + 1, self.depth);
        let inside = Self { end, brackets, depth, ..Self::new(group.stream()) };
        self.skip();
        Ok(inside)
    }

    /// Parses all that a pair of brackets holds.
    pub fn inside<T>(
        &mut self,
        delimiter: Delimiter,
        what: &str,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut inside = self.enter(delimiter, what)?;
        let parsed = parse(&mut inside)?;
        inside.finish(parsed)
    }

    /// What was parsed, if nothing is left over.
    pub fn finish<T>(&self, parsed: T) -> Result<T> {
        if self.is_empty() { Ok(parsed) } else { Err(self.expected("the closing bracket")) }
    }

    /// Parses the remaining tokens as a list with commas, of which the last is optional.
    pub fn list<T>(&mut self, mut parse: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(parse(self)?);
            if !self.is_empty() {
                self.expect(",", "before the next entry")?;
            }
        }
        Ok(items)
    }

    /// Parses one level further down the tree. Each recursion of the parser passes through here.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        let parsed = self.deepen().and_then(|()| parse(self));
        self.depth = depth;
        parsed
    }

    /// Counts one more link of a chain, until the enclosing [`Self::nested`] ends.
    pub fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::DEPTH { Err(self.error(too_deep())) } else { Ok(()) }
    }
}

pub fn too_deep() -> String {
    format!("this is more than {} levels deep; split it into smaller parts", limits::DEPTH)
}

/// Opens the invisible brackets around a `macro_rules!` fragment, unless they may group operators.
fn unwrap_fragment(token: TokenTree) -> Vec<TokenTree> {
    if let TokenTree::Group(group) = &token
        && group.delimiter() == Delimiter::None
    {
        let inside: Vec<_> = group.stream().into_iter().collect();
        let is_path = inside.iter().all(|token| match token {
            TokenTree::Punct(punct) => punct.as_char() == ':',
            other => matches!(other, TokenTree::Ident(_)),
        });
        if inside.len() <= 1
            || is_path
            || matches!(&inside[0], TokenTree::Ident(word) if word == "pub")
        {
            return inside.into_iter().flat_map(unwrap_fragment).collect();
        }
    }
    vec![token]
}
