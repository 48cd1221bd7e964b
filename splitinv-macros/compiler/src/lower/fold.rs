//! Constructors that fold constants, so that lowered trees stay small.

use splitinv_ir::{Expr, MOST_OPTIONS, Op, Stmt, keep, keep_all, none};

pub const TRUE: Expr = Expr::Int(1);
pub const FALSE: Expr = Expr::Int(0);

/// The expression for a cell's value, which may be a `None`.
pub fn literal(value: i64) -> Expr {
    if value < none(MOST_OPTIONS) { Expr::None((value - none(0)) as u8) } else { Expr::Int(value) }
}

pub fn binary(op: Op, left: Expr, right: Expr) -> Expr {
    match (op, left, right) {
        (_, Expr::Int(a), Expr::Int(b)) if let Some(value) = op.apply(a, b) => Expr::Int(value),
        (Op::Eq | Op::Ne, Expr::Int(_) | Expr::None(_), Expr::Int(_) | Expr::None(_)) => {
            Expr::Int(((left == right) == (op == Op::Eq)).into())
        }
        (Op::And, FALSE, _) | (Op::Or, TRUE, _) => left,
        (Op::And | Op::Mul, TRUE, other) | (Op::And | Op::Mul | Op::Div, other, TRUE) => other,
        (Op::Or | Op::Add, FALSE, other) | (Op::Or | Op::Add | Op::Sub, other, FALSE) => other,
        _ => Expr::Binary(op, keep(left), keep(right)),
    }
}

/// An operator with a number on its right.
pub fn with(left: Expr, op: Op, right: impl TryInto<i64>) -> Expr {
    binary(op, left, Expr::Int(right.try_into().unwrap_or(i64::MAX)))
}

pub fn and(left: Expr, right: Expr) -> Expr {
    binary(Op::And, left, right)
}

pub fn or(left: Expr, right: Expr) -> Expr {
    binary(Op::Or, left, right)
}

/// Joins the operands, in order, in a balanced tree. The operator must be associative.
pub fn reduce(op: Op, operands: impl IntoIterator<Item = Expr>) -> Expr {
    fn join(op: Op, operands: &[Expr]) -> Expr {
        match operands.split_at(operands.len().div_ceil(2)) {
            ([], _) => Expr::Int((op == Op::And).into()),
            ([only], []) => *only,
            (left, right) => binary(op, join(op, left), join(op, right)),
        }
    }
    join(op, &operands.into_iter().collect::<Vec<_>>())
}

pub fn not(test: Expr) -> Expr {
    match test {
        Expr::Int(truth) => Expr::Int(1 - truth),
        other => Expr::Not(keep(other)),
    }
}

pub fn choose(test: Expr, yes: Expr, no: Expr) -> Expr {
    match test {
        FALSE => no,
        Expr::Int(_) => yes,
        test => Expr::If(keep(test), keep(yes), keep(no)),
    }
}

pub fn block(setup: Vec<Stmt>, value: Expr) -> Expr {
    if setup.is_empty() { value } else { Expr::Block(keep_all(setup), keep(value)) }
}

/// Whether it is cheap and cannot fault, so that it may be repeated or dropped. An offset is always
/// made of registers that hold checked indices, so every read is.
pub fn is_atom(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Int(_)
            | Expr::None(_)
            | Expr::Local(_)
            | Expr::Read(_)
            | Expr::Nodes
            | Expr::Number(_)
            | Expr::Node(_)
            | Expr::Peer(_)
    )
}
