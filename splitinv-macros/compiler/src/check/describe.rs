//! Types and patterns in the user's words, for errors.

use splitinv_ir::{Interval, Scalar, Type};

use crate::typed::{Pattern, Ty};

/// With its article: "an integer", "a `Phase`".
pub fn ty(ty: Ty) -> String {
    let text = spell(ty, false);
    match ty {
        Ty::Int(_) => "an integer".to_owned(),
        Ty::Tuple([]) => "a statement, which has no value".to_owned(),
        Ty::Array(..) => format!("an array `{text}`"),
        Ty::Tuple(_) => format!("a tuple `{text}`"),
        _ if text.starts_with(['A', 'E', 'I', 'O']) => format!("an `{text}`"),
        _ => format!("a `{text}`"),
    }
}

/// All integers mix, so their bounds are shown only where they are part of a collection's type.
fn spell(ty: Ty, with_bounds: bool) -> String {
    let inner = |ty: &Ty| spell(*ty, with_bounds);
    let element = |ty: &'static Type| spell(ty.into(), true);
    match ty {
        Ty::Bool => "bool".to_owned(),
        Ty::Int(Interval { low, high }) if with_bounds => format!("{low}..={high}"),
        Ty::Int(_) => "integer".to_owned(),
        Ty::Pid(_) => "Pid".to_owned(),
        Ty::Option(held) => format!("Option<{}>", inner(held)),
        Ty::Array(held, length) => format!("[{}; {length}]", inner(held)),
        Ty::Tuple(parts) => format!("({})", parts.iter().map(inner).collect::<Vec<_>>().join(", ")),
        Ty::Declared(Type::Queue(held, room)) => format!("Queue<{}, {room}>", element(held)),
        Ty::Declared(Type::Bag(held, room)) => format!("Bag<{}, {room}>", element(held)),
        Ty::Declared(Type::Set(held)) => format!("Set<{}>", element(held)),
        Ty::Declared(_) | Ty::Unknown => ty.name().unwrap_or("_").to_owned(),
    }
}

/// How to make something of type `found` fit where `wanted` is.
pub fn reconcile(wanted: Ty, found: Ty) -> &'static str {
    match (wanted, found) {
        (Ty::Option(inner), _) if *inner != Ty::Unknown && inner.join(found).is_ok() => {
            "wrap the value in `Some(..)`"
        }
        (_, Ty::Option(Ty::Unknown)) => "only an `Option` can be `None`",
        (_, Ty::Option(inner)) if inner.join(wanted).is_ok() => {
            "open the `Option` with `.unwrap()` or `match`"
        }
        (_, Ty::Tuple([])) => "end the block with a value, and no `;`",
        (Ty::Bool, Ty::Int(_)) => "compare the number, as in `x != 0`",
        (Ty::Int(_), Ty::Bool) => "write `b as u8` to count a `bool`",
        (Ty::Pid(_), Ty::Int(_)) | (Ty::Int(_), Ty::Pid(_)) => {
            "a `Pid` is no number, but each node has its `index`"
        }
        _ if wanted.collection().is_some() && found.element().is_some() => {
            "copy the elements with a `for`, or give both one type"
        }
        _ => "change one so that they have the same type",
    }
}

pub fn pattern(pattern: &Pattern, ty: Ty) -> String {
    match (pattern, ty) {
        (Pattern::Values(values), Ty::Bool) => (values.low != 0).to_string(),
        (Pattern::Values(values), Ty::Declared(Type::Scalar(Scalar::Enum { variants, .. }))) => {
            variants[values.low as usize].to_owned()
        }
        (Pattern::Values(values), _) => values.low.to_string(),
        (Pattern::None, _) => "None".to_owned(),
        (Pattern::Some(inner), _) => format!("Some({})", self::pattern(inner, ty.inner()[0])),
        (Pattern::Parts(variant, parts), _) => {
            let fields = ty.fields(*variant);
            let labelled = |(at, (part, ty))| match fields.and_then(|fields| fields.labels.get(at))
            {
                Some(label) => format!("{label}: {}", self::pattern(part, ty)),
                None => self::pattern(part, ty),
            };
            let list = parts
                .iter()
                .zip(ty.parts(*variant))
                .enumerate()
                .map(labelled)
                .collect::<Vec<String>>()
                .join(", ");
            match fields {
                None if matches!(ty, Ty::Array(..)) => format!("[{list}]"),
                None => format!("({list})"),
                Some(fields) if parts.is_empty() => fields.name.to_owned(),
                Some(fields) if fields.labels.is_empty() => format!("{}({list})", fields.name),
                Some(fields) => format!("{} {{ {list} }}", fields.name),
            }
        }
        _ => "_".to_owned(),
    }
}
