//! Statements and blocks.

use proc_macro2::Delimiter;

use super::ast::{Expr, ExprKind, Let};
use super::cursor::Cursor;
use super::{Result, atom, expr, pattern, semicolon, types};

/// One statement, and whether it ends with a brace, so that it needs no `;` or `,`.
pub fn statement(input: &mut Cursor) -> Result<(Expr, bool)> {
    input.nested(|input| {
        input.open_fragment(|first| first == "let");
        let start = input.site();
        if input.eat("let") {
            let kind = ExprKind::Let(binding(input)?.into());
            return Ok((Expr { site: input.site_from(start), kind }, false));
        }
        if !input.is_group(Delimiter::Brace)
            && !["if", "match", "for"].iter().any(|word| input.is(word))
        {
            let statement = assignment(input)?;
            // A `macro_rules!` fragment may hold a braced statement.
            let braced = is_braced(&statement);
            return Ok((statement, braced));
        }
        let kind = atom::atom(input)?;
        let first = Expr { site: input.site_from(start), kind };
        Ok((if gives_value(&first) { expr::continued(input, first)? } else { first }, true))
    })
}

fn is_braced(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::If(..) | ExprKind::Match(..) | ExprKind::For(..) | ExprKind::Block(..)
    )
}

/// Whether it looks like an operand, so that an operator after it does not begin a new statement.
fn gives_value(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::If(_, yes, no) => no.is_some() && gives_value(yes),
        ExprKind::Match(_, arms) => arms.iter().all(|(_, body)| gives_value(body)),
        ExprKind::Block(_, last) => last.as_deref().is_some_and(gives_value),
        ExprKind::Tuple(parts) => !parts.is_empty(),
        ExprKind::Let(_) | ExprKind::Assign(..) | ExprKind::Assert(..) | ExprKind::For(..) => false,
        _ => true,
    }
}

/// An assignment, or else any expression.
pub fn assignment(input: &mut Cursor) -> Result<Expr> {
    let target = expr::expr(input)?;
    let Some(symbol) = input.operator().filter(|symbol| symbol.ends_with('=')) else {
        return Ok(target);
    };
    input.eat(symbol);
    let (operator, value) =
        (expr::infix_operator(&symbol[..symbol.len() - 1]), expr::condition(input)?);
    Ok(Expr {
        site: target.site.to(value.site),
        kind: ExprKind::Assign(target.into(), operator, value.into()),
    })
}

/// What follows `let`.
fn binding(input: &mut Cursor) -> Result<Let> {
    let pattern = pattern::parameter(input, "a name")?;
    let ty = if input.eat(":") { Some(types::ty(input)?) } else { None };
    input.expect("=", "and a value")?;
    let value = expr::condition(input)?;
    if input.is("else") {
        return Err(input.error(
            "protocols have no `let .. else`; use `if let`, or put the `let` in the rule's guard",
        ));
    }
    Ok(Let { pattern, ty, value })
}

pub fn block(input: &mut Cursor) -> Result<Expr> {
    let site = input.site();
    let (mut input, mut statements) = (input.enter(Delimiter::Brace, "`{`")?, Vec::new());
    while !input.is_empty() {
        if input.eat(";") || input.skip_attribute() {
            continue;
        }
        let (statement, braced) = statement(&mut input)?;
        if input.is_empty() {
            return Ok(Expr { site, kind: ExprKind::Block(statements, Some(statement.into())) });
        }
        if !braced {
            semicolon(&mut input, "a statement")?;
        }
        statements.push(statement);
    }
    Ok(Expr { site, kind: ExprKind::Block(statements, None) })
}

pub fn conditional(input: &mut Cursor) -> Result<ExprKind> {
    input.skip();
    let (test, yes) = (input.before_block(expr::condition)?, block(input)?);
    if !input.eat("else") {
        return Ok(ExprKind::If(test.into(), yes.into(), None));
    }
    let start = input.site();
    let kind = if input.is("if") { input.nested(conditional)? } else { block(input)?.kind };
    Ok(ExprKind::If(
        test.into(),
        yes.into(),
        Some(Expr { site: input.site_from(start), kind }.into()),
    ))
}

pub fn for_loop(input: &mut Cursor) -> Result<ExprKind> {
    input.skip();
    let pattern = pattern::parameter(input, "the loop's variable")?;
    input.expect("in", "and a port group, a range or a collection")?;
    Ok(ExprKind::For(pattern.into(), input.before_block(types::ty)?.into(), block(input)?.into()))
}
