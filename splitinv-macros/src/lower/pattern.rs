//! Checked patterns, and the tests that they stand for.

use crate::ir::{Expr, Interval, Op, Subject, Ty, none};

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    /// Values of a `bool`, an enum or an integer.
    Values(Interval),
    Node(Subject),
    None,
    Some(Box<Pattern>),
    Array(Vec<Pattern>),
    Or(Vec<Pattern>),
}

impl Pattern {
    /// The pattern that only this value of `ty` matches.
    pub fn constant(ty: &Ty, cells: &[i64]) -> Self {
        match ty {
            Ty::Option(inner) if cells[0] == none(inner.options()) => Self::None,
            Ty::Option(inner) => Self::Some(Self::constant(inner, cells).into()),
            Ty::Array(inner, _) => Self::Array(
                cells.chunks(inner.width()).map(|part| Self::constant(inner, part)).collect(),
            ),
            Ty::Pid(_) => Self::Node(Subject(cells[0] as usize)),
            _ => Self::Values(Interval::exactly(cells[0])),
        }
    }

    /// Whether the settled cells of a value of `ty` match.
    pub fn test(&self, ty: &Ty, cells: &[Expr]) -> Expr {
        let first = |op, right| Expr::binary(op, cells[0].clone(), right);
        let inner = ty.inner().unwrap_or(ty);
        match self {
            Self::Any => Expr::TRUE,
            Self::Values(Interval { low, high }) if low == high => first(Op::Eq, Expr::Int(*low)),
            Self::Values(values) => {
                let all = ty.cell().values;
                let above = (values.low > all.low).then(|| first(Op::Ge, Expr::Int(values.low)));
                let below = (values.high < all.high).then(|| first(Op::Le, Expr::Int(values.high)));
                Expr::reduce(Op::And, above.into_iter().chain(below).collect())
            }
            Self::Node(subject) => first(Op::Eq, Expr::Node(*subject)),
            Self::None => first(Op::Eq, Expr::None(inner.options())),
            Self::Some(pattern) => match pattern.test(inner, cells) {
                // What equals a value, or an inner `None`, is not this `None`.
                equality @ Expr::Binary(Op::Eq, ..) => equality,
                test => Expr::binary(Op::And, first(Op::Ne, Expr::None(inner.options())), test),
            },
            Self::Array(patterns) => {
                let parts = patterns.iter().zip(cells.chunks(inner.width()));
                Expr::reduce(Op::And, parts.map(|(each, part)| each.test(inner, part)).collect())
            }
            Self::Or(choices) => {
                Expr::reduce(Op::Or, choices.iter().map(|each| each.test(ty, cells)).collect())
            }
        }
    }
}
