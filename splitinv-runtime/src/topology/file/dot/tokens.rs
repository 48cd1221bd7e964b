//! The tokens of DOT.

use std::borrow::Cow;

use crate::topology::error::Excerpt;
use crate::topology::file::problem::{Flaw, Line, Problem};
use crate::topology::file::text::Cursor;

const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];
const PUNCTUATION: [&str; 10] = ["--", "->", "{", "}", "[", "]", ";", ",", ":", "="];

#[derive(PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A name, a number or the content of a string.
    Id(Cow<'a, str>),
    /// Punctuation, or a keyword in lower case.
    Symbol(&'static str),
    End,
}

/// A stream of tokens, with one in view.
pub(super) struct Tokens<'a> {
    pub(super) next: Token<'a>,
    pub(super) line: Line,
    cursor: Cursor<'a>,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self, Flaw> {
        let mut tokens = Self { next: Token::End, line: Line::FIRST, cursor: Cursor::new(text) };
        tokens.advance()?;
        Ok(tokens)
    }

    pub(super) fn sees(&self, symbol: &'static str) -> bool {
        self.next == Token::Symbol(symbol)
    }

    pub(super) fn eat(&mut self, symbol: &'static str) -> Result<bool, Flaw> {
        Ok(self.sees(symbol) && self.advance().map(|_| true)?)
    }

    pub(super) fn eat_id(&mut self) -> Result<Option<Cow<'a, str>>, Flaw> {
        let Token::Id(id) = &mut self.next else { return Ok(None) };
        let id = std::mem::take(id);
        self.advance()?;
        Ok(Some(id))
    }

    pub(super) fn id(&mut self, expected: &'static str) -> Result<Cow<'a, str>, Flaw> {
        self.eat_id()?.ok_or_else(|| self.unexpected(expected))
    }

    pub(super) fn unexpected(&self, expected: &'static str) -> Flaw {
        let problem = match &self.next {
            Token::Id(found) => Problem::Expected { expected, found: Excerpt::of(found) },
            Token::Symbol(found) => Problem::Expected { expected, found: Excerpt::of(found) },
            Token::End => Problem::CutShort(expected),
        };
        problem.at(self.line)
    }

    fn advance(&mut self) -> Result<(), Flaw> {
        self.skip_blanks()?;
        let rest = self.cursor.rest;
        if rest.is_empty() {
            self.next = Token::End;
            return Ok(());
        }
        self.line = self.cursor.line;
        self.next = if let Some(symbol) = PUNCTUATION.into_iter().find(|p| self.cursor.eat(p)) {
            Token::Symbol(symbol)
        } else if rest.starts_with(['"', '<']) {
            Token::Id(self.strings()?.into())
        } else {
            self.word()?
        };
        Ok(())
    }

    fn skip_blanks(&mut self) -> Result<(), Flaw> {
        let cursor = &mut self.cursor;
        loop {
            cursor.take_while(char::is_whitespace);
            if cursor.eat("//") || cursor.eat("#") {
                cursor.take_line();
            } else if cursor.eat("/*") {
                let end = cursor.rest.find("*/");
                cursor.take(end.ok_or(Problem::Unclosed("comment").at(cursor.line))? + 2);
            } else {
                return Ok(());
            }
        }
    }

    fn word(&mut self) -> Result<Token<'a>, Flaw> {
        let is_letter = |c: char| c.is_ascii_alphabetic() || c == '_' || !c.is_ascii();
        let start = self.cursor.rest;
        let sign = usize::from(self.cursor.eat("-"));
        // Graphviz takes every character past ASCII for a letter, a wide space inside a name too.
        let unsigned = self.cursor.take_while(|c| is_letter(c) || matches!(c, '0'..='9' | '.'));
        let unsigned = unsigned.trim_end();
        let word = &start[..sign + unsigned.len()];

        let is_name = word.starts_with(is_letter) && !word.contains('.');
        let is_number = !word.contains(is_letter) && word.parse::<f64>().is_ok();
        // Graphviz would read `1a`, `10.0.0.1` and `a-1` as several nodes, which nobody means.
        let after = self.cursor.rest;
        let runs_on = after.starts_with('-') && !after[1..].starts_with(['-', '>']);
        if runs_on || !(is_name || is_number) {
            let text = start.split(|c: char| c.is_whitespace() || c == ';').next().unwrap_or(word);
            return Err(Problem::NeedsQuotes(Excerpt::of(text)).at(self.line));
        }
        let keyword = KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word));
        Ok(keyword.map_or(Token::Id(word.into()), Token::Symbol))
    }

    /// A quoted or HTML string, and those that `+` joins to it.
    fn strings(&mut self) -> Result<String, Flaw> {
        let mut text = String::new();
        loop {
            let line = self.cursor.line;
            if self.cursor.rest.starts_with('<') {
                text.push_str(self.html()?);
            } else if self.cursor.eat("\"") {
                self.quoted(&mut text)?;
            } else {
                let found = Excerpt::of(self.cursor.take_line());
                return Err(Problem::Expected { expected: "a string after `+`", found }.at(line));
            }
            self.skip_blanks()?;
            if !self.cursor.eat("+") {
                return Ok(text);
            }
            self.skip_blanks()?;
        }
    }

    /// Appends the rest of a quoted string.
    fn quoted(&mut self, text: &mut String) -> Result<(), Flaw> {
        let line = self.cursor.line;
        while !self.cursor.eat("\"") {
            if self.cursor.rest.is_empty() {
                return Err(Problem::Unclosed("string").at(line));
            }
            let escapes = [("\\\"", "\""), ("\\\n", ""), ("\\\\", "\\\\"), ("\\", "\\")];
            match escapes.into_iter().find(|(escape, _)| self.cursor.eat(escape)) {
                Some((_, meaning)) => text.push_str(meaning),
                None => text.push_str(self.cursor.take_while(|c| !matches!(c, '"' | '\\'))),
            }
        }
        Ok(())
    }

    /// The text between balanced angle brackets.
    fn html(&mut self) -> Result<&'a str, Flaw> {
        let mut depth = 0;
        let end = self.cursor.rest.bytes().position(|byte| {
            depth += i64::from(byte == b'<') - i64::from(byte == b'>');
            depth == 0
        });
        let end = end.ok_or(Problem::Unclosed("HTML string").at(self.line))?;
        Ok(&self.cursor.take(end + 1)[1..end])
    }
}
