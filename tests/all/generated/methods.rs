//! What operators and methods do to whole values. `None` is a fault.

use splitinv_compiler::typed::{Collection, Method, Operator, Ty};
use splitinv_runtime::__private::{Op, Value};

use super::evaluate::number;

/// Whether each integer lies within the bounds that the type gives it.
pub fn within(value: &Value, ty: Ty) -> bool {
    match (ty, value) {
        (Ty::Int(bounds), Value::Int(number)) => bounds.contains(*number),
        (Ty::Declared(ty), _) => ty.encode(value).is_some(),
        _ => ty.inner().iter().cycle().zip(value.parts()).all(|(ty, part)| within(part, *ty)),
    }
}

/// A struct, a variant or a collection must fit its declaration. A set or a bag is kept in order.
pub fn normalised(ty: Ty, mut value: Value) -> Option<Value> {
    if let (Some((collection, _)), Value::List(items)) = (ty.collection(), &mut value) {
        if collection != Collection::Queue {
            items.sort();
        }
        if collection == Collection::Set {
            items.dedup();
        }
    }
    (!matches!(ty, Ty::Declared(_)) || within(&value, ty)).then_some(value)
}

pub fn compute(operator: Operator, a: Value, b: Value) -> Option<Value> {
    let order = a.cmp(&b);
    let truth = match operator {
        Operator::Core(Op::Min) => return Some(a.min(b)),
        Operator::Core(Op::Max) => return Some(a.max(b)),
        Operator::Core(Op::Eq) => order.is_eq(),
        Operator::Core(Op::Ne) => order.is_ne(),
        Operator::Core(Op::Lt) => order.is_lt(),
        Operator::Core(Op::Le) => order.is_le(),
        Operator::Core(Op::Gt) => order.is_gt(),
        Operator::Core(Op::Ge) => order.is_ge(),
        _ if matches!(a, Value::Bool(_)) => arithmetic(operator, number(&a), number(&b))? == 1,
        _ => return arithmetic(operator, number(&a), number(&b)).map(Value::Int),
    };
    Some(Value::Bool(truth))
}

fn arithmetic(operator: Operator, a: i64, b: i64) -> Option<i64> {
    Some(match operator {
        Operator::Core(Op::Add) => a + b,
        Operator::Core(Op::Sub) => a - b,
        Operator::Core(Op::Mul) => a * b,
        Operator::Core(Op::Div) => a.checked_div(b)?,
        Operator::Core(Op::Rem) => a.checked_rem(b)?,
        Operator::BitAnd => a & b,
        Operator::BitOr => a | b,
        Operator::BitXor => a ^ b,
        Operator::Shl => a << u32::try_from(b).ok()?,
        Operator::Shr => a >> u32::try_from(b).ok()?,
        Operator::Core(op) => panic!("{op:?} is no arithmetic"),
    })
}

pub fn method(name: Method, ty: Ty, receiver: &mut Value, arguments: &[Value]) -> Option<Value> {
    let optional = |value: Option<Value>| Value::Option(value.map(Box::new));
    if name == Method::Take {
        return Some(std::mem::replace(receiver, optional(None)));
    }
    let (mut items, mut result) = (receiver.parts().to_vec(), Value::List(Vec::new()));
    match name {
        Method::Len => result = Value::Int(items.len() as i64),
        Method::IsEmpty => result = Value::Bool(items.is_empty()),
        Method::IsFull => result = Value::Bool(items.len() == ty.width()),
        Method::Contains => result = Value::Bool(items.contains(&arguments[0])),
        Method::IsSubset => {
            result = Value::Bool(items.iter().all(|item| arguments[0].parts().contains(item)));
        }
        Method::Front => result = optional(items.first().cloned()),
        Method::Back => result = optional(items.last().cloned()),
        Method::Add => items.push(arguments[0].clone()),
        Method::Remove if matches!(ty.collection(), Some((Collection::Queue, _))) => {
            let at = usize::try_from(number(&arguments[0])).ok().filter(|&at| at < items.len());
            result = optional(at.map(|at| items.remove(at)));
        }
        Method::Remove => {
            _ = items.iter().position(|it| *it == arguments[0]).map(|at| items.remove(at))
        }
        Method::Clear | Method::Take => items.clear(),
    }
    *receiver = normalised(ty, Value::List(items))?;
    Some(result)
}
