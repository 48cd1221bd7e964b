//! Expressions, with Rust's precedence.

use proc_macro2::{Delimiter, Literal, TokenTree};
use syn::Result;

use super::ast::{Expr, ExprKind, Name, Query};
use super::cursor::Cursor;
use super::{foreign, pattern, semicolon, statement};
use crate::errors::Site;
use crate::ir::{Fold, Op};
use crate::limits;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Lowest,
    Or,
    And,
    Comparison,
    Sum,
    Product,
}

pub fn expr(input: &mut Cursor) -> Result<Expr> {
    let expr = binary(input, Precedence::Lowest)?;
    if input.is("..") || input.is("..=") {
        return Err(input.error("a range is no value; test one with `matches!(x, 1..=3)`"));
    }
    match input.word(0).as_deref() {
        Some("and") => Err(input.error("protocols have no `and`; write `&&`")),
        Some("or") => Err(input.error("protocols have no `or`; write `||`")),
        _ => foreign::explain(input).map_or(Ok(expr), Err),
    }
}

/// An expression that no `=` may follow.
pub fn condition(input: &mut Cursor) -> Result<Expr> {
    let expr = expr(input)?;
    if !input.is("=") {
        return Ok(expr);
    }
    Err(input.error("`=` assigns; write `==` to compare"))
}

/// One end of a range. It stops short of comparisons, so that `Option<0..3>` ends at its `>`.
pub fn bound(input: &mut Cursor) -> Result<Expr> {
    binary(input, Precedence::Comparison)
}

/// The operand and operators that bind tighter than `floor`.
fn binary(input: &mut Cursor, floor: Precedence) -> Result<Expr> {
    input.nested(|input| {
        let mut left = unary(input)?;
        let mut compared = false;
        while let Some((op, precedence)) = infix(input).filter(|&(_, found)| found > floor) {
            if compared && precedence == Precedence::Comparison {
                return Err(input.error("comparisons do not chain; join them with `&&`"));
            }
            compared = precedence == Precedence::Comparison;
            input.deepen()?;
            input.eat(op.symbol());
            let right = binary(input, precedence)?;
            let site = left.site.to(right.site);
            left = Expr { site, kind: ExprKind::Binary(op, left.into(), right.into()) };
        }
        Ok(left)
    })
}

fn infix(input: &Cursor) -> Option<(Op, Precedence)> {
    Some(match input.operator()? {
        "||" => (Op::Or, Precedence::Or),
        "&&" => (Op::And, Precedence::And),
        "==" => (Op::Eq, Precedence::Comparison),
        "!=" => (Op::Ne, Precedence::Comparison),
        "<" => (Op::Lt, Precedence::Comparison),
        "<=" => (Op::Le, Precedence::Comparison),
        ">" => (Op::Gt, Precedence::Comparison),
        ">=" => (Op::Ge, Precedence::Comparison),
        "+" => (Op::Add, Precedence::Sum),
        "-" => (Op::Sub, Precedence::Sum),
        "*" => (Op::Mul, Precedence::Product),
        "/" => (Op::Div, Precedence::Product),
        "%" => (Op::Rem, Precedence::Product),
        _ => return None,
    })
}

fn unary(input: &mut Cursor) -> Result<Expr> {
    let start = input.site();
    let mut kind = if input.eat("!") {
        ExprKind::Not(input.nested(unary)?.into())
    } else if input.eat("-") {
        ExprKind::Negate(input.nested(unary)?.into())
    } else {
        atom(input)?
    };
    loop {
        let base = Expr { site: input.site_from(start), kind };
        kind = if input.is_group(Delimiter::Bracket) {
            ExprKind::Index(base.into(), input.inside(Delimiter::Bracket, "an index", expr)?.into())
        } else if input.eat(".") {
            member(input, base.into())?
        } else {
            return Ok(base);
        };
        input.deepen()?;
    }
}

/// What follows a `.`.
fn member(input: &mut Cursor, base: Box<Expr>) -> Result<ExprKind> {
    let name = input.label("a variable or a method after `.`")?;
    if !input.is_group(Delimiter::Parenthesis) {
        return Ok(ExprKind::Field(base, name));
    }
    arguments(input, |input| match name.text.as_str() {
        "is_some" => Ok(ExprKind::Query(Query::IsSome, base)),
        "is_none" => Ok(ExprKind::Query(Query::IsNone, base)),
        "unwrap" => Ok(ExprKind::Query(Query::Unwrap, base)),
        "min" => Ok(ExprKind::Binary(Op::Min, base, expr(input)?.into())),
        "max" => Ok(ExprKind::Binary(Op::Max, base, expr(input)?.into())),
        "all" => fold(input, Fold::All, base, &name),
        "any" => fold(input, Fold::Any, base, &name),
        "count" => fold(input, Fold::Count, base, &name),
        _ => Err(foreign::method(&name)),
    })
}

/// Parentheses, whose last argument may have a comma.
pub fn arguments<T>(input: &mut Cursor, parse: impl FnOnce(&mut Cursor) -> Result<T>) -> Result<T> {
    input.inside(Delimiter::Parenthesis, "`(`", |input| {
        let parsed = parse(input)?;
        input.eat(",");
        Ok(parsed)
    })
}

fn fold(input: &mut Cursor, fold: Fold, base: Box<Expr>, method: &Name) -> Result<ExprKind> {
    if !input.eat("|") {
        return Err(input.expected(format!("a closure, as in `.{method}(|x| ..)`")));
    }
    let name = input.binding("the closure's parameter")?;
    input.expect("|", "after the closure's one parameter")?;
    Ok(ExprKind::Fold(fold, base, name, condition(input)?.into()))
}

fn atom(input: &mut Cursor) -> Result<ExprKind> {
    match input.peek(0).cloned() {
        Some(TokenTree::Literal(literal)) => {
            input.skip();
            integer(literal).map(ExprKind::Int)
        }
        Some(TokenTree::Group(group)) => match group.delimiter() {
            Delimiter::Bracket => input.inside(Delimiter::Bracket, "an array", array),
            Delimiter::Brace => Ok(block(input)?.kind),
            delimiter => input.inside(delimiter, "an expression", |input| {
                let inner = condition(input)?;
                if input.is(",") { Err(input.error(foreign::TUPLES)) } else { Ok(inner.kind) }
            }),
        },
        Some(TokenTree::Ident(_)) => word(input),
        _ if input.is("|") || input.is("||") && input.position() == 0 => {
            Err(input.error("a closure belongs only in `.all(..)`, `.any(..)` or `.count(..)`"))
        }
        _ if input.is("+") => {
            Err(input.error("protocols have no `++` or unary `+`; to count up, write `x += 1`"))
        }
        _ if input.is("*") => Err(input.error("protocols have no references; remove the `*`")),
        _ => Err(foreign::explain(input).unwrap_or_else(|| input.expected("an expression"))),
    }
}

fn integer(literal: Literal) -> Result<i64> {
    let site = Site::from(literal.span());
    let lacks = |what| Err(site.error(format!("protocols have no {what}")));
    match syn::Lit::new(literal) {
        syn::Lit::Int(int) if int.suffix().is_empty() || int.suffix().starts_with(['u', 'i']) => {
            let value = int.base10_parse::<i64>().ok();
            value.filter(|value| (-limits::INTEGER..=limits::INTEGER).contains(value)).ok_or_else(
                || site.error("this number is too near or past 64 bits; use a smaller one"),
            )
        }
        syn::Lit::Verbatim(_) => Err(site.error("expected an integer, such as `3`")),
        syn::Lit::Int(_) | syn::Lit::Float(_) => lacks("floating-point numbers; use an integer"),
        _ => lacks("strings or characters; use an enum"),
    }
}

fn array(input: &mut Cursor) -> Result<ExprKind> {
    if input.is_empty() {
        return Err(input.error("an array cannot be empty; give it an element"));
    }
    let first = expr(input)?;
    if input.eat(";") {
        return Ok(ExprKind::Repeat(first.into(), expr(input)?.into()));
    }
    if !input.is_empty() {
        input.expect(",", "before the next element")?;
    }
    Ok(ExprKind::Array([first].into_iter().chain(input.list(expr)?).collect()))
}

/// An expression that begins with an identifier or a keyword.
fn word(input: &mut Cursor) -> Result<ExprKind> {
    if let Some(error) = foreign::explain(input) {
        return Err(error);
    }
    match input.word(0).as_deref() {
        Some("if") => return conditional(input),
        Some("match") => return Ok(ExprKind::Match(pattern::arms(input, arm)?.into())),
        Some("let") => {
            return Err(input.error("protocols have no `if let`; use `match` or `matches!`"));
        }
        Some("else" | "for" | "in" | "pub" | "_") => return Err(input.expected("an expression")),
        Some("rule" | "var" | "port" | "invariant" | "sometimes" | "process")
            if input.word(1).is_some_and(|next| !foreign::is_keyword(&next)) =>
        {
            return Err(input.expected("an expression"));
        }
        Some(word @ ("true" | "false")) => {
            input.skip();
            return Ok(ExprKind::Bool(word == "true"));
        }
        _ => {}
    }
    let mut name = input.label("an expression")?;
    if input.eat("::") {
        let variant = input.label("a variant's name")?;
        if input.is("::") {
            let cure = "declare the enum or `const` inside it";
            return Err(input.error(format!("a protocol sees nothing outside the macro; {cure}")));
        }
        if name.text != "Option" && !input.is_group(Delimiter::Parenthesis) {
            return Ok(ExprKind::Path(name, variant));
        }
        name = variant;
    }
    if input.is("!") && matches!(input.peek(1), Some(TokenTree::Group(_))) {
        if name.text != "matches" {
            return Err(foreign::invocation(&name));
        }
        input.skip();
        return arguments(input, |input| {
            let scrutinee = expr(input)?;
            input.expect(",", "and a pattern")?;
            Ok(ExprKind::Matches(scrutinee.into(), pattern::case(input)?.into()))
        });
    }
    match (input.is_group(Delimiter::Parenthesis), name.text.as_str()) {
        (true, "Some") => Ok(ExprKind::Some(arguments(input, expr)?.into())),
        (true, _) => Err(foreign::call(&name)),
        (false, _) => Ok(ExprKind::Name(name)),
    }
}

fn conditional(input: &mut Cursor) -> Result<ExprKind> {
    let keyword = input.site();
    input.skip();
    let (test, yes) = (condition(input)?, block(input)?);
    if !input.eat("else") {
        return Err(keyword.error("an `if` that gives a value needs an `else`"));
    }
    let start = input.site();
    let kind = if input.is("if") { input.nested(conditional)? } else { block(input)?.kind };
    let no = Expr { site: input.site_from(start), kind };
    Ok(ExprKind::If(test.into(), yes.into(), no.into()))
}

/// Braces around any number of `let`s and a value.
fn block(input: &mut Cursor) -> Result<Expr> {
    let site = input.site();
    input.inside(Delimiter::Brace, "`{`", |input| {
        let mut lets = Vec::new();
        while input.eat("let") {
            lets.push(statement::binding(input)?);
            semicolon(input, "a `let`")?;
        }
        let value = expr(input)?;
        if input.is(";") {
            return Err(input.error("this block gives a value; remove the `;`"));
        }
        if input.is("=") || input.is("+=") || input.is("-=") {
            return Err(input.error("an expression cannot assign; write `==` to compare"));
        }
        Ok(if lets.is_empty() {
            value
        } else {
            Expr { site, kind: ExprKind::Block(lets, value.into()) }
        })
    })
}

/// The value of a `match` arm, and whether it ends with a brace.
fn arm(input: &mut Cursor) -> Result<(Expr, bool)> {
    if input.is_group(Delimiter::Brace) {
        return Ok((block(input)?, true));
    }
    let braced = input.is("if") || input.is("match");
    Ok((expr(input)?, braced))
}
