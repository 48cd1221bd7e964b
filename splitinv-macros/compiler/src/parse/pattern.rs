//! Patterns, and the arms of a `match`.

use proc_macro2::Delimiter;

use super::ast::{Case, Expr, ExprKind, Path, Pattern, PatternKind};
use super::cursor::Cursor;
use super::{Result, atom, expr, foreign, statement};

/// A whole `match`.
pub fn arms(input: &mut Cursor) -> Result<ExprKind> {
    input.skip();
    let scrutinee = input.before_block(expr::condition)?;
    let (mut input, mut arms) = (input.enter(Delimiter::Brace, "`{` and the arms")?, Vec::new());
    while !input.is_empty() {
        let case = case(&mut input)?;
        input.expect("=>", "after the pattern")?;
        let (body, braced) = if input.is_group(Delimiter::Brace) {
            (input.nested(statement::block)?, true)
        } else {
            statement::statement(&mut input)?
        };
        if !input.eat(",") && !braced && !input.is_empty() {
            return Err(input.expected("`,` to end the arm"));
        }
        arms.push((case, body));
    }
    Ok(ExprKind::Match(scrutinee.into(), arms))
}

pub fn case(input: &mut Cursor) -> Result<Case> {
    let pattern = pattern(input)?;
    let guard = if input.eat("if") { Some(expr::condition(input)?) } else { None };
    Ok(Case { pattern, guard })
}

/// The pattern of a `let`, a `for`, a closure or a function's parameter.
pub fn parameter(input: &mut Cursor, what: &str) -> Result<Pattern> {
    let goes_on =
        input.group(1, Delimiter::Parenthesis).or(input.group(1, Delimiter::Brace)).is_some()
            || (input.is_char(1, ':') && input.is_char(2, ':'));
    if input.word(0).is_none_or(|word| word == "_" || word == "mut") || goes_on {
        return choice(input);
    }
    let name = input.name(what)?;
    Ok(Pattern { site: name.site(), kind: PatternKind::Value(Expr::named(name)) })
}

pub fn pattern(input: &mut Cursor) -> Result<Pattern> {
    input.eat("|");
    let (start, mut choices) = (input.site(), Vec::new());
    while choices.is_empty() || input.eat("|") {
        choices.push(choice(input)?);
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

fn choice(input: &mut Cursor) -> Result<Pattern> {
    while input.eat_char('&') {}
    if input.is("ref") && input.word(1).as_deref() == Some("mut") {
        return Err(input.error("protocols have no `ref mut`, as a pattern binds a copy; bind it with `mut`, change it, and assign it back"));
    }
    if input.is("ref") && input.word(1).is_some_and(|next| next != "if") {
        input.skip();
    }
    let start = input.site();
    let kind = input.nested(kind)?;
    Ok(Pattern { site: input.site_from(start), kind })
}

fn kind(input: &mut Cursor) -> Result<PatternKind> {
    if input.eat("_") {
        return Ok(PatternKind::Wildcard);
    }
    if input.eat("mut") {
        return input.name("a name after `mut`").map(PatternKind::Mutable);
    }
    if input.is_group(Delimiter::Bracket) {
        return input.enter(Delimiter::Bracket, "`[`")?.list(pattern).map(PatternKind::Array);
    }
    for delimiter in [Delimiter::Parenthesis, Delimiter::None] {
        if input.is_group(delimiter) && !input.is_char(1, '.') {
            let mut inside = input.enter(delimiter, "a pattern")?;
            let (is_tuple, mut parts) = (inside.has_comma(), inside.list(pattern)?);
            return Ok(if is_tuple || parts.is_empty() {
                PatternKind::Tuple(parts)
            } else {
                parts.remove(0).kind
            });
        }
    }
    if input.word(0).is_some_and(|word| !foreign::is_keyword(&word)) {
        let start = input.position();
        let path = atom::path(input)?;
        if input.is_group(Delimiter::Parenthesis) {
            return Ok(PatternKind::Call(
                path,
                input.enter(Delimiter::Parenthesis, "`(`")?.list(pattern)?,
            ));
        }
        if input.is_group(Delimiter::Brace) {
            return structure(&mut input.enter(Delimiter::Brace, "`{`")?, path);
        }
        input.rewind(start);
    }
    let low = if input.is("..") || input.is("..=") { None } else { Some(expr::bound(input)?) };
    let inclusive = input.eat("..=");
    let is_range = inclusive || input.eat("..");
    let is_open = input.is_empty() || ["=>", "=", "|", ",", "if"].iter().any(|next| input.is(next));
    match low {
        Some(value) if !is_range => Ok(PatternKind::Value(value)),
        None if is_open => Ok(PatternKind::Rest),
        _ if is_open && !inclusive => Ok(PatternKind::Range { low, high: None, inclusive }),
        _ => Ok(PatternKind::Range { low, high: Some(expr::bound(input)?), inclusive }),
    }
}

/// The inside of `Vote { ballot: 0, value, .. }`.
fn structure(input: &mut Cursor, path: Path) -> Result<PatternKind> {
    let mut fields = Vec::new();
    while !input.is_empty() {
        if input.eat("..") {
            return input.finish(PatternKind::Struct(path, fields, true));
        }
        let is_mutable = input.eat("mut");
        let name = input.name("a field's name")?;
        let short = |kind| Pattern { site: name.site(), kind };
        let part = match () {
            () if is_mutable => short(PatternKind::Mutable(name.clone())),
            () if input.eat(":") => pattern(input)?,
            () => short(PatternKind::Value(Expr::named(name.clone()))),
        };
        fields.push((name, part));
        if !input.is_empty() {
            input.expect(",", "before the next field")?;
        }
    }
    Ok(PatternKind::Struct(path, fields, false))
}
