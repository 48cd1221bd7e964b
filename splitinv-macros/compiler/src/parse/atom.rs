//! The operands of an expression: literals, names, calls, and whatever stands in brackets.

use proc_macro2::{Delimiter, Literal, TokenTree};
use splitinv_ir::{Interval, Op};

use super::ast::{Expr, ExprKind, Name, Path};
use super::cursor::Cursor;
use super::expr::{condition, expr};
use super::{Result, foreign, pattern, statement, text};
use crate::errors::Site;
use crate::typed::Operator;

pub fn atom(input: &mut Cursor) -> Result<ExprKind> {
    match input.peek(0).cloned() {
        Some(TokenTree::Literal(literal)) => {
            input.skip();
            integer(literal).map(ExprKind::Int)
        }
        Some(TokenTree::Group(group)) => match group.delimiter() {
            Delimiter::Bracket => input.inside(Delimiter::Bracket, "an array", array),
            Delimiter::Brace => Ok(statement::block(input)?.kind),
            Delimiter::Parenthesis => {
                input.inside(Delimiter::Parenthesis, "an expression", parenthesised)
            }
            Delimiter::None => {
                Ok(input.inside(Delimiter::None, "an expression", statement::assignment)?.kind)
            }
        },
        Some(TokenTree::Ident(_)) => word(input),
        _ if input.eat("|") => {
            let parameter = pattern::parameter(input, "the closure's parameter")?;
            if input.is(",") {
                return Err(input.error("a closure takes one parameter; in place of `fold`, use a `let mut` and a `for`"));
            }
            input.expect("|", "after the closure's one parameter")?;
            Ok(ExprKind::Closure(Some(parameter.into()), statement::assignment(input)?.into()))
        }
        _ if input.position() == 0 && input.eat("||") => {
            Ok(ExprKind::Closure(None, statement::assignment(input)?.into()))
        }
        _ if input.is("+") => {
            Err(input.error("protocols have no `++` or unary `+`; to count up, write `x += 1`"))
        }
        _ => Err(foreign::explain(input).unwrap_or_else(|| input.expected("an expression"))),
    }
}

pub fn arguments(input: &mut Cursor) -> Result<Vec<Expr>> {
    input.enter(Delimiter::Parenthesis, "`(`")?.list(condition)
}

fn parenthesised(input: &mut Cursor) -> Result<ExprKind> {
    let is_tuple = input.has_comma();
    let mut parts = input.list(condition)?;
    Ok(if is_tuple || parts.is_empty() { ExprKind::Tuple(parts) } else { parts.remove(0).kind })
}

fn integer(literal: Literal) -> Result<i64> {
    let site = Site::from(literal.span());
    let lacks = |what| Err(site.error(format!("protocols have no {what}")));
    match syn::Lit::new(literal) {
        syn::Lit::Int(int) if int.suffix().is_empty() || int.suffix().starts_with(['u', 'i']) => {
            let value =
                int.base10_parse::<i64>().ok().filter(|&value| Interval::ALL.contains(value));
            value.ok_or_else(|| {
                site.error("this number is too near or past 64 bits; use a smaller one")
            })
        }
        syn::Lit::Verbatim(_) => Err(site.error("expected an integer, such as `3`")),
        syn::Lit::Int(_) | syn::Lit::Float(_) => lacks("floating-point numbers; use an integer"),
        _ => lacks("strings or characters; use an enum"),
    }
}

fn array(input: &mut Cursor) -> Result<ExprKind> {
    if input.is_empty() {
        return Ok(ExprKind::Array(Vec::new()));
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
        Some("if") => return statement::conditional(input),
        Some("match") => return pattern::arms(input),
        Some("for") => return statement::for_loop(input),
        Some("let") => {
            input.skip();
            return super::expr::test(input);
        }
        Some("else" | "in" | "pub" | "as" | "mut" | "fn" | "struct" | "_") => {
            return Err(input.expected("an expression"));
        }
        Some(
            "rule" | "var" | "port" | "invariant" | "sometimes" | "eventually" | "process" | "fair",
        ) if input.word(1).is_some_and(|next| !foreign::is_keyword(&next)) => {
            return Err(input.expected("an expression"));
        }
        Some(word @ ("true" | "false")) => {
            input.skip();
            return Ok(ExprKind::Bool(word == "true"));
        }
        _ => {}
    }
    let path = path(input)?;
    if input.is("!") && matches!(input.peek(1), Some(TokenTree::Group(_))) {
        input.skip();
        invocation(input, &path.name)
    } else if input.is_group(Delimiter::Parenthesis) {
        Ok(ExprKind::Call(path, arguments(input)?))
    } else if input.begins_fields() {
        structure(&mut input.enter(Delimiter::Brace, "`{`")?, path)
    } else {
        Ok(ExprKind::Path(path))
    }
}

pub fn path(input: &mut Cursor) -> Result<Path> {
    let first = input.label("a name")?;
    if !input.eat("::") {
        return Ok(Path { owner: None, name: first });
    }
    let name = input.label("a variant's name")?;
    if input.is("::")
        || matches!(first.text.as_str(), "crate" | "$crate" | "super" | "self" | "Self")
    {
        let cure = match name.text.as_str() {
            "cmp" => "compare with `<`, `==`, `a.min(b)` or `a.max(b)`",
            "mem" => "keep the old value with a `let`, and then assign the variable",
            "array" => "write `[x; N]`, and assign the elements in a `for`",
            _ => "declare the `const`, type or function inside it, and name it bare",
        };
        return Err(first
            .site()
            .to(name.site())
            .error(format!("a protocol sees nothing outside the macro; {cure}")));
    }
    Ok(Path { owner: Some(first).filter(|owner| owner.text != "Option"), name })
}

/// The inside of `Vote { ballot, value: 1 }`.
fn structure(input: &mut Cursor, path: Path) -> Result<ExprKind> {
    let mut fields = Vec::new();
    while !input.is_empty() {
        if input.eat("..") {
            let rest = expr(input)?;
            return input.finish(ExprKind::Struct(path, fields, Some(rest.into())));
        }
        let name = input.name("a field's name")?;
        let value = if input.eat(":") { condition(input)? } else { Expr::named(name.clone()) };
        fields.push((name, value));
        if !input.is_empty() {
            input.expect(",", "before the next field")?;
        }
    }
    Ok(ExprKind::Struct(path, fields, None))
}

/// What follows `name!`.
fn invocation(input: &mut Cursor, name: &Name) -> Result<ExprKind> {
    let compares = match name.text.as_str() {
        "matches" | "assert" | "unreachable" | "panic" | "todo" | "unimplemented" => None,
        "assert_eq" => Some(Op::Eq),
        "assert_ne" => Some(Op::Ne),
        _ => return Err(foreign::invocation(name)),
    };
    let group = input.group(0, Delimiter::Parenthesis).cloned();
    let call = || format!("{name}!({})", group.as_ref().map(text::inside).unwrap_or_default());
    let input = &mut input.enter(Delimiter::Parenthesis, "`(`")?;
    if name.text == "matches" {
        let scrutinee = expr(input)?;
        input.expect(",", "and a pattern")?;
        let case = pattern::case(input)?;
        input.eat(",");
        return input.finish(ExprKind::Matches(scrutinee.into(), case.into()));
    }
    if !name.text.starts_with("assert") {
        return message(input).map(|_| ExprKind::Panic(call()));
    }
    let mut test = condition(input)?;
    if let Some(op) = compares {
        input.expect(",", "and a second value")?;
        let other = condition(input)?;
        test = Expr {
            site: test.site.to(other.site),
            kind: ExprKind::Binary(Operator::Core(op), test.into(), other.into()),
        };
    }
    if !input.is_empty() {
        input.expect(",", "before the message")?;
    }
    let words = message(input)?;
    Ok(ExprKind::Assert(test.into(), call(), words))
}

/// The words of a message and its arguments. It is never formatted: a fault shows the call as written.
fn message(input: &mut Cursor) -> Result<Vec<String>> {
    let start = input.position();
    if !input.is_empty() {
        if !matches!(input.peek(0), Some(TokenTree::Literal(_))) {
            return Err(input.expected("a message in quotes"));
        }
        input.skip();
        input.eat(",");
        input.list(statement::assignment)?;
    }
    let text = text::of_tokens(input.since(start));
    Ok(text.split(|c: char| !c.is_alphanumeric() && c != '_').map(String::from).collect())
}
