//! The statements of a rule's body.

use proc_macro2::{Delimiter, Group, TokenTree};
use syn::Result;

use super::ast::{Let, Stmt};
use super::cursor::Cursor;
use super::{expr, pattern, semicolon, types};
use crate::ir::Op;

/// The body of a rule or of a `match` arm, and whether it ends with a brace.
pub fn body(input: &mut Cursor) -> Result<(Vec<Stmt>, bool)> {
    if input.group(0, Delimiter::Parenthesis).is_some_and(|unit| unit.stream().is_empty()) {
        input.skip();
        return Ok((Vec::new(), false));
    }
    let statement = input.nested(statement)?;
    let braced = is_braced(&statement);
    Ok((if let Stmt::Block(body) = statement { body } else { vec![statement] }, braced))
}

/// What follows `let`.
pub fn binding(input: &mut Cursor) -> Result<Let> {
    let name = input.binding("a name")?;
    if input.is_group(Delimiter::Parenthesis) {
        return Err(name.site().error("`let` takes no pattern; use `match` or `.unwrap()`"));
    }
    let ty = if input.eat(":") { Some(types::ty(input)?) } else { None };
    input.expect("=", "and a value")?;
    Ok(Let { name, ty, value: expr::condition(input)? })
}

fn is_braced(statement: &Stmt) -> bool {
    matches!(statement, Stmt::If(..) | Stmt::Match(_) | Stmt::For(..) | Stmt::Block(_))
}

fn block(input: &mut Cursor) -> Result<Vec<Stmt>> {
    let mut input = input.enter(Delimiter::Brace, "`{`")?;
    let mut body = Vec::new();
    while !input.is_empty() {
        if input.eat(";") {
            continue;
        }
        let statement = input.nested(statement)?;
        if !is_braced(&statement) {
            semicolon(&mut input, "a statement")?;
        }
        body.push(statement);
    }
    Ok(body)
}

fn statement(input: &mut Cursor) -> Result<Stmt> {
    if input.is_group(Delimiter::Brace) {
        block(input).map(Stmt::Block)
    } else if input.eat("let") {
        binding(input).map(Stmt::Let)
    } else if input.eat("if") {
        conditional(input)
    } else if input.is("match") {
        pattern::arms(input, body).map(Stmt::Match)
    } else if input.eat("for") {
        let name = input.binding("the loop's variable")?;
        input.expect("in", "and a port group or a range")?;
        Ok(Stmt::For(name, types::ty(input)?, block(input)?))
    } else if input.is("assert") && input.is_char(1, '!') {
        assertion(input)
    } else {
        assignment(input)
    }
}

fn conditional(input: &mut Cursor) -> Result<Stmt> {
    let (test, yes) = (expr::condition(input)?, block(input)?);
    let no = match input.eat("else") {
        true if input.is("if") => vec![input.nested(statement)?],
        true => block(input)?,
        false => Vec::new(),
    };
    Ok(Stmt::If(test, yes, no))
}

fn assertion(input: &mut Cursor) -> Result<Stmt> {
    input.skip();
    input.skip();
    let text = input.group(0, Delimiter::Parenthesis).map(source_text).unwrap_or_default();
    expr::arguments(input, |input| {
        let test = expr::condition(input)?;
        // A message stays in the text, which is what a fault shows.
        if input.eat(",") && matches!(input.peek(0), Some(TokenTree::Literal(_))) {
            input.skip();
        }
        Ok(Stmt::Assert(test, text))
    })
}

/// What the parentheses hold, on one line.
fn source_text(group: &Group) -> String {
    let written = group.span().source_text();
    let inside = written.as_deref().and_then(|text| text.strip_prefix('(')?.strip_suffix(')'));
    let text = match inside {
        Some(text) if !text.contains("//") && !text.contains('$') => text.to_owned(),
        _ => group.stream().to_string(),
    };
    text.split_whitespace().collect::<Vec<_>>().join(" ").trim_end_matches(',').to_owned()
}

fn assignment(input: &mut Cursor) -> Result<Stmt> {
    let target = expr::bound(input)?;
    let op = match () {
        () if input.eat("=") => None,
        () if input.eat("+=") => Some(Op::Add),
        () if input.eat("-=") => Some(Op::Sub),
        () if input.is("==") => return Err(input.error("`==` compares; write `=` to assign")),
        () => {
            let message =
                "this value is not used; assign it with `x = ..`, or write `{}` to do nothing";
            return Err(
                super::foreign::explain(input).unwrap_or_else(|| target.site.error(message))
            );
        }
    };
    Ok(Stmt::Assign(target, op, expr::condition(input)?))
}
