//! Types, which also say what a parameter or a `for` ranges over.

use proc_macro2::Delimiter;
use syn::Result;

use super::ast::{ExprKind, Type, TypeKind};
use super::cursor::Cursor;
use super::expr;

pub fn ty(input: &mut Cursor) -> Result<Type> {
    let start = input.site();
    let kind = input.nested(kind)?;
    Ok(Type { site: input.site_from(start), kind })
}

fn kind(input: &mut Cursor) -> Result<TypeKind> {
    if input.is_group(Delimiter::None) && !input.is_char(1, '.') {
        return input.inside(Delimiter::None, "a type", kind);
    }
    if input.is_group(Delimiter::Bracket) {
        return input.inside(Delimiter::Bracket, "an array", |input| {
            let element = ty(input)?;
            input.expect(";", "and a length, as in `[bool; 3]`")?;
            Ok(TypeKind::Array(element.into(), expr::expr(input)?))
        });
    }
    if input.eat("Option") {
        input.expect("<", "and a type, as in `Option<Pid>`")?;
        let inner = ty(input)?;
        if !input.eat_char('>') {
            return Err(input.expected("`>` to close the `Option`"));
        }
        return Ok(TypeKind::Option(inner.into()));
    }
    if let Some(word) = input.word(0).filter(|_| input.is_char(1, '<')) {
        let message =
            format!("protocols have no `{word}<..>`; use an array `[T; N]` or an `Option`");
        return Err(input.error(message));
    }
    const EXPECTED: &str = "a type, such as `bool`, `0..3` or an enum";
    if input.is_empty() || input.operator().is_some_and(|op| op != "-" && op != "&") {
        return Err(input.expected(EXPECTED));
    }
    let low = expr::bound(input)?;
    let inclusive = input.eat("..=");
    if inclusive || input.eat("..") {
        return Ok(TypeKind::Range { low, high: expr::bound(input)?, inclusive });
    }
    match low.kind {
        ExprKind::Name(name) => Ok(TypeKind::Named(name)),
        _ => Err(low.site.error(format!("expected {EXPECTED}"))),
    }
}
