//! Operators, with Rust's precedence.

use proc_macro2::{Delimiter, TokenTree};
use splitinv_ir::Op;

use super::ast::{Clause, Expr, ExprKind, Name};
use super::cursor::Cursor;
use super::{Result, atom, foreign, pattern, text};
use crate::typed::Operator;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Lowest,
    Or,
    And,
    Comparison,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
}

pub fn expr(input: &mut Cursor) -> Result<Expr> {
    let low = binary(input, Precedence::Lowest)?;
    let expr = range(input, low, |input| binary(input, Precedence::Lowest))?;
    nothing_foreign(input).map(|()| expr)
}

fn nothing_foreign(input: &Cursor) -> Result<()> {
    match input.word(0).as_deref() {
        Some("and") => Err(input.error("protocols have no `and`; write `&&`")),
        Some("or") => Err(input.error("protocols have no `or`; write `||`")),
        _ => foreign::explain(input).map_or(Ok(()), Err),
    }
}

/// A range that begins with `low`, or else just `low`.
pub fn range(input: &mut Cursor, low: Expr, high: fn(&mut Cursor) -> Result<Expr>) -> Result<Expr> {
    let inclusive = input.eat("..=");
    if !inclusive && !input.eat("..") {
        return Ok(low);
    }
    let high = high(input)?;
    Ok(Expr {
        site: low.site.to(high.site),
        kind: ExprKind::Range { low: low.into(), high: high.into(), inclusive },
    })
}

/// An expression that no `=` may follow.
pub fn condition(input: &mut Cursor) -> Result<Expr> {
    let expr = expr(input)?;
    no_assignment(input).map(|()| expr)
}

fn no_assignment(input: &Cursor) -> Result<()> {
    if input.is("=") { Err(input.error("`=` assigns; write `==` to compare")) } else { Ok(()) }
}

/// A condition with its text.
pub fn clause(input: &mut Cursor) -> Result<Clause> {
    let start = input.position();
    let expr = condition(input)?;
    Ok(Clause { text: text::of_tokens(input.since(start)), expr })
}

/// A condition, cut at its outermost `&&`s.
pub fn clauses(input: &mut Cursor) -> Result<Vec<Clause>> {
    let (start, mut clauses) = (input.position(), Vec::new());
    while clauses.is_empty() || input.eat("&&") {
        let start = input.position();
        let expr = binary(input, Precedence::And)?;
        clauses.push(Clause { text: text::of_tokens(input.since(start)), expr });
    }
    if input.is("||") {
        input.rewind(start);
        return Ok(vec![clause(input)?]);
    }
    nothing_foreign(input).and_then(|()| no_assignment(input)).map(|()| clauses)
}

/// One end of a range in a type or a pattern. It stops short of `>`, `>>` and `|`, so that
/// `Option<0..3>` and `1 | 2` end where they seem to.
pub fn bound(input: &mut Cursor) -> Result<Expr> {
    let left = binary(input, Precedence::Shift)?;
    if !input.eat("<<") {
        return Ok(left);
    }
    let right = binary(input, Precedence::Shift)?;
    Ok(Expr {
        site: left.site.to(right.site),
        kind: ExprKind::Binary(Operator::Shl, left.into(), right.into()),
    })
}

/// What follows the `let` of a condition.
pub fn test(input: &mut Cursor) -> Result<ExprKind> {
    let pattern = pattern::pattern(input)?;
    input.expect("=", "and a value to match")?;
    Ok(ExprKind::Test(pattern.into(), binary(input, Precedence::And)?.into()))
}

/// The operand and operators that bind tighter than `floor`.
fn binary(input: &mut Cursor, floor: Precedence) -> Result<Expr> {
    input.nested(|input| {
        let first = unary(input)?;
        operators(input, first, floor)
    })
}

/// The rest of an expression whose first atom has been parsed.
pub fn continued(input: &mut Cursor, atom: Expr) -> Result<Expr> {
    let first = postfix(input, atom)?;
    operators(input, first, Precedence::Lowest)
}

fn operators(input: &mut Cursor, mut left: Expr, floor: Precedence) -> Result<Expr> {
    while input.eat("as") {
        input.deepen()?;
        let ty = input.name("an integer type, such as `usize`")?;
        left = Expr { site: left.site.to(ty.site()), kind: ExprKind::Cast(left.into(), ty) };
    }
    let mut compared = false;
    while let Some((operator, precedence)) =
        input.operator().and_then(infix).filter(|&(_, found)| found > floor)
    {
        if input.is("==") && input.is_char(2, '>') {
            return Err(input.error("protocols have no `==>`; for `p ==> q`, write `!(p) || q`"));
        }
        if compared && precedence == Precedence::Comparison {
            return Err(input.error("comparisons do not chain; join them with `&&`"));
        }
        compared = precedence == Precedence::Comparison;
        input.deepen()?;
        input.eat(operator.symbol());
        let right = binary(input, precedence)?;
        left = Expr {
            site: left.site.to(right.site),
            kind: ExprKind::Binary(operator, left.into(), right.into()),
        };
    }
    Ok(left)
}

pub fn infix_operator(symbol: &str) -> Option<Operator> {
    infix(symbol).map(|(operator, _)| operator)
}

fn infix(symbol: &str) -> Option<(Operator, Precedence)> {
    let (op, precedence) = match symbol {
        "||" => (Op::Or, Precedence::Or),
        "&&" => (Op::And, Precedence::And),
        "==" => (Op::Eq, Precedence::Comparison),
        "!=" => (Op::Ne, Precedence::Comparison),
        "<" => (Op::Lt, Precedence::Comparison),
        "<=" => (Op::Le, Precedence::Comparison),
        ">" => (Op::Gt, Precedence::Comparison),
        ">=" => (Op::Ge, Precedence::Comparison),
        "|" => return Some((Operator::BitOr, Precedence::BitOr)),
        "^" => return Some((Operator::BitXor, Precedence::BitXor)),
        "&" => return Some((Operator::BitAnd, Precedence::BitAnd)),
        "<<" => return Some((Operator::Shl, Precedence::Shift)),
        ">>" => return Some((Operator::Shr, Precedence::Shift)),
        "+" => (Op::Add, Precedence::Sum),
        "-" => (Op::Sub, Precedence::Sum),
        "*" => (Op::Mul, Precedence::Product),
        "/" => (Op::Div, Precedence::Product),
        "%" => (Op::Rem, Precedence::Product),
        _ => return None,
    };
    Some((Operator::Core(op), precedence))
}

fn unary(input: &mut Cursor) -> Result<Expr> {
    let start = input.site();
    let kind = if input.eat("!") {
        ExprKind::Not(input.nested(unary)?.into())
    } else if input.eat("-") {
        ExprKind::Negate(input.nested(unary)?.into())
    } else if input.is("&") && input.word(1).as_deref() == Some("mut") {
        return Err(input.error(
            "protocols have no `&mut`; leave it out before a link, and otherwise name the variable itself at each use, as in `mail[i].pop_front()`",
        ));
    } else if input.eat("&") || input.eat("*") {
        // Every value is a copy, so a reference means the value.
        input.nested(unary)?.kind
    } else {
        let kind = atom::atom(input)?;
        return postfix(input, Expr { site: input.site_from(start), kind });
    };
    Ok(Expr { site: input.site_from(start), kind })
}

fn postfix(input: &mut Cursor, mut base: Expr) -> Result<Expr> {
    loop {
        let start = base.site;
        let kind = if input.is_group(Delimiter::Bracket) {
            ExprKind::Index(
                base.into(),
                input.inside(Delimiter::Bracket, "an index", position)?.into(),
            )
        } else if input.eat(".") {
            member(input, base)?
        } else {
            return Ok(base);
        };
        input.deepen()?;
        base = Expr { site: input.site_from(start), kind };
    }
}

/// What stands in the brackets of `a[i]`.
fn position(input: &mut Cursor) -> Result<Expr> {
    let no_slice = |input: &Cursor| match input.is("..") || input.is("..=") {
        true => Err(input.error(
            "protocols have no slices; go over the positions, as in `(0..n).all(|i| a[i] == b[i])`",
        )),
        false => Ok(()),
    };
    no_slice(input)?;
    let position = binary(input, Precedence::Lowest)?;
    no_slice(input).and_then(|()| nothing_foreign(input)).map(|()| position)
}

/// What follows a `.`.
fn member(input: &mut Cursor, mut base: Expr) -> Result<ExprKind> {
    if let Some(TokenTree::Literal(literal)) = input.peek(0) {
        // The two positions of `pair.0.1` come as one number.
        let (positions, span) = (literal.to_string(), literal.span());
        input.skip();
        for text in positions.split('.').map(String::from) {
            base = Expr {
                site: base.site.to(span.into()),
                kind: ExprKind::Field(base.into(), Name { text, span }),
            };
        }
        return Ok(base.kind);
    }
    let name = input.label("a variable, a field or a method after `.`")?;
    if input.eat("::") {
        // The `::<usize>` of `sum` says nothing, as integers are mathematical.
        input.expect("<", "and an integer type")?;
        input.name("an integer type")?;
        input.expect(">", "after the type")?;
    }
    if !input.is_group(Delimiter::Parenthesis) {
        return Ok(ExprKind::Field(base.into(), name));
    }
    if name.text == "expect"
        && let Some(message) = input.group(0, Delimiter::Parenthesis).map(text::inside)
        && message.starts_with('"')
    {
        // No value is a string, so the message travels as the panic that it stands for.
        input.skip();
        let panic = Expr { site: name.site(), kind: ExprKind::Panic(format!("expect({message})")) };
        return Ok(ExprKind::Method(base.into(), name, vec![panic]));
    }
    Ok(ExprKind::Method(base.into(), name, atom::arguments(input)?))
}
