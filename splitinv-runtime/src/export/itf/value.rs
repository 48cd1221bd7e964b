//! The protocol's values in ITF's forms, which are those of Quint where it has the same type.

use serde_json::{Value as Json, json};
use splitinv_ir::{Cell, Fields, Scalar, Type, Value, none};

use crate::protocol::NodeId;

pub(super) fn integer(number: impl Into<i128>) -> Json {
    json!({ "#bigint": number.into().to_string() })
}

pub(super) fn option(value: Option<Json>) -> Json {
    match value {
        Some(value) => json!({ "tag": "Some", "value": value }),
        None => json!({ "tag": "None", "value": { "#tup": [] } }),
    }
}

/// Quint reads any record that has a `tag` as a variant.
pub(super) fn field(name: &str) -> String {
    if name == "tag" { "r#tag" } else { name }.to_owned()
}

/// `member` gives the node that a `Pid` names.
pub(super) fn value(ty: &Type, of: &Value, member: &dyn Fn(u32) -> NodeId) -> Json {
    let each = |element| of.parts().iter().map(|it| value(element, it, member)).collect::<Json>();
    match (*ty, of) {
        (Type::Scalar(Scalar::Rank { of: ty, .. }), _) => value(ty, of, member),
        (_, &Value::Bool(truth)) => truth.into(),
        (_, &Value::Int(number)) => integer(number),
        (_, &Value::Pid(position)) => integer(member(position).0),
        (Type::Option(inner), _) => option(of.parts().first().map(|it| value(inner, it, member))),
        (Type::Scalar(Scalar::Enum { variants, .. }), &Value::Variant(at, _)) => {
            variants[usize::from(at)].into()
        }
        (Type::Enum { variants, .. }, Value::Variant(at, parts)) => {
            let variant = &variants[usize::from(*at)];
            let held = match (variant.labels, &parts[..]) {
                ([], [only]) => value(&variant.types[0], only, member),
                _ => fields(variant, parts, member),
            };
            json!({ "tag": variant.name, "value": held })
        }
        (Type::Struct(declared), _) => fields(&declared, of.parts(), member),
        (Type::Array(element, _) | Type::Queue(element, _) | Type::Bag(element, _), _) => {
            each(element)
        }
        (Type::Set(element), _) => json!({ "#set": each(element) }),
        _ => unreachable!("{of:?} is no value of {ty:?}"),
    }
}

/// A record, or a tuple where the fields go by position.
fn fields(declared: &Fields, parts: &[Value], member: &dyn Fn(u32) -> NodeId) -> Json {
    let values = declared.types.iter().zip(parts).map(|(ty, part)| value(ty, part, member));
    match declared.labels {
        [] => json!({ "#tup": values.collect::<Json>() }),
        labels => labels.iter().map(|label| field(label)).zip(values).collect(),
    }
}

/// The choice for a rule's parameter, which is no `Pid`.
pub(super) fn argument(cell: &Cell, chosen: i64) -> Json {
    match cell.nones.checked_sub(1) {
        Some(nones) => {
            option((chosen != none(nones)).then(|| argument(&Cell { nones, ..*cell }, chosen)))
        }
        None => {
            let ty = Type::Scalar(cell.scalar);
            value(&ty, &ty.decode(&[chosen]), &NodeId)
        }
    }
}
