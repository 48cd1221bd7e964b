//! Types, which also say what a parameter or a `for` ranges over.

use proc_macro2::Delimiter;

use super::ast::{Type, TypeKind};
use super::cursor::Cursor;
use super::{Result, expr};
use crate::typed::Collection;

pub fn ty(input: &mut Cursor) -> Result<Type> {
    if input.word(1).as_deref() != Some("mut") {
        input.eat("&");
    }
    let start = input.site();
    let kind = input.nested(kind)?;
    Ok(Type { site: input.site_from(start), kind })
}

fn kind(input: &mut Cursor) -> Result<TypeKind> {
    // Brackets that a `.` or a `..` follows begin an expression.
    if !input.is_char(1, '.') {
        if input.is_group(Delimiter::None)
            && input
                .operator_at(1)
                .and_then(expr::infix_operator)
                .is_none_or(|it| it.symbol().starts_with('>'))
        {
            return input.inside(Delimiter::None, "a type", kind);
        }
        if input.holds(Delimiter::Parenthesis, ',') {
            return input.enter(Delimiter::Parenthesis, "a tuple")?.list(ty).map(TypeKind::Tuple);
        }
        if input.holds(Delimiter::Bracket, ';') {
            return input.inside(Delimiter::Bracket, "an array", |input| {
                let element = ty(input)?;
                input.expect(";", "and a length, as in `[bool; 3]`")?;
                Ok(TypeKind::Array(element.into(), expr::expr(input)?))
            });
        }
    }
    if let Some(word) = input
        .word(0)
        .filter(|word| word == "Option" || input.operator_at(1).is_some_and(|next| next == "<"))
    {
        return generic(input, &word);
    }
    if input.is_empty() || input.operator().is_some_and(|op| !matches!(op, "-" | "&" | "*")) {
        return Err(input.expected("a type, such as `bool`, `0..3` or an enum"));
    }
    let low = expr::bound(input)?;
    expr::range(input, low, expr::bound).map(TypeKind::Expr)
}

fn generic(input: &mut Cursor, word: &str) -> Result<TypeKind> {
    let (collection, example) = match word {
        "Option" => (None, "Option<Pid>"),
        "Queue" => (Some(Collection::Queue), "Queue<bool, 3>"),
        "Bag" => (Some(Collection::Bag), "Bag<bool, 3>"),
        "Set" => (Some(Collection::Set), "Set<0..3>"),
        _ => {
            let cure = match word {
                "HashSet" | "BTreeSet" => "use `Set<T>`",
                "HashMap" | "BTreeMap" => "use an array `[Option<V>; N]`, or a `Set<(K, V)>`",
                _ => "use `Queue<T, N>`, `Bag<T, N>`, `Set<T>`, an array `[T; N]` or an `Option`",
            };
            return Err(input.error(format!("protocols have no `{word}<..>`; {cure}")));
        }
    };
    input.skip();
    input.expect("<", &format!("and a type, as in `{example}`"))?;
    let (inner, mut room) = (ty(input)?.into(), None);
    if matches!(collection, Some(Collection::Queue | Collection::Bag)) {
        input.expect(",", &format!("and the most values that it holds, as in `{example}`"))?;
        room = Some(expr::bound(input)?);
    }
    if !input.eat_char('>') {
        return Err(input.expected(format!("`>` to close the `{word}`, as in `{example}`")));
    }
    Ok(match collection {
        Some(collection) => TypeKind::Collection(collection, inner, room),
        None => TypeKind::Option(inner),
    })
}
