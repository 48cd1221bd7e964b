//! Patterns, and the arms of a `match`.

use proc_macro2::Delimiter;
use syn::Result;

use super::ast::{Case, Match, Pattern, PatternKind};
use super::cursor::Cursor;
use super::{expr, foreign};

/// A whole `match`. `body` also says whether the arm ended with a brace, and so needs no comma.
pub fn arms<Body>(
    input: &mut Cursor,
    body: fn(&mut Cursor) -> Result<(Body, bool)>,
) -> Result<Match<Body>> {
    input.skip();
    let scrutinee = expr::condition(input)?;
    let mut input = input.enter(Delimiter::Brace, "`{` and the arms")?;
    let mut arms = Vec::new();
    while !input.is_empty() {
        let case = case(&mut input)?;
        input.expect("=>", "after the pattern")?;
        let (body, braced) = body(&mut input)?;
        if !input.eat(",") && !braced && !input.is_empty() {
            return Err(input.expected("`,` to end the arm"));
        }
        arms.push((case, body));
    }
    Ok(Match { scrutinee, arms })
}

pub fn case(input: &mut Cursor) -> Result<Case> {
    let pattern = pattern(input)?;
    let guard = if input.eat("if") { Some(expr::condition(input)?) } else { None };
    Ok(Case { pattern, guard })
}

fn pattern(input: &mut Cursor) -> Result<Pattern> {
    input.eat("|");
    let start = input.site();
    let mut choices = Vec::new();
    while choices.is_empty() || input.eat("|") {
        let start = input.site();
        let kind = choice(input)?;
        choices.push(Pattern { site: input.site_from(start), kind });
    }
    if input.is("||") {
        return Err(input.error("patterns are joined with `|`, not `||`"));
    }
    if let Some(error) = foreign::explain(input) {
        return Err(error);
    }
    Ok(match <[_; 1]>::try_from(choices) {
        Ok([only]) => only,
        Err(choices) => Pattern { site: input.site_from(start), kind: PatternKind::Or(choices) },
    })
}

fn choice(input: &mut Cursor) -> Result<PatternKind> {
    if input.eat("_") {
        return Ok(PatternKind::Wildcard);
    }
    if input.is("Some") && input.group(1, Delimiter::Parenthesis).is_some() {
        input.skip();
        return Ok(PatternKind::Some(expr::arguments(input, pattern)?.into()));
    }
    if input.is_group(Delimiter::Bracket) {
        return input.enter(Delimiter::Bracket, "`[`")?.list(pattern).map(PatternKind::Array);
    }
    for delimiter in [Delimiter::Parenthesis, Delimiter::None] {
        if input.is_group(delimiter) && !input.is_char(1, '.') {
            return input.inside(delimiter, "a pattern", |input| {
                let inner = pattern(input)?;
                if input.is(",") { Err(input.error(foreign::TUPLES)) } else { Ok(inner.kind) }
            });
        }
    }
    let start = input.site();
    let low = if input.is("..") || input.is("..=") { None } else { Some(expr::bound(input)?) };
    let inclusive = input.eat("..=");
    let is_range = inclusive || input.eat("..");
    let is_open = input.is_empty() || ["=>", "|", ",", "if"].iter().any(|next| input.is(next));
    match low {
        Some(value) if !is_range => Ok(PatternKind::Value(value)),
        None if is_open => {
            Err(start.error("protocols have no `..` patterns; write `_` for each value"))
        }
        _ if is_open && !inclusive => Ok(PatternKind::Range { low, high: None, inclusive }),
        _ => Ok(PatternKind::Range { low, high: Some(expr::bound(input)?), inclusive }),
    }
}
