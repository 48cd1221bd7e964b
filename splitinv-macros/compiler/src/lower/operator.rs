//! Operators. Those on bits are spelt out in arithmetic, so that no engine or exporter needs them.

use splitinv_ir::{Expr, Interval, Op};

use super::fold::{self, and, binary, choose, or, reduce, with};
use super::lowerer::{Cells, Lowerer};
use super::place::select;
use super::rank::{Shape, shapes};
use crate::typed::{self, Operator, Ty};

/// How many bits the numbers take, besides a sign.
pub fn bits(values: Interval) -> u32 {
    i64::BITS - (values.high.max(0) | (!values.low).max(0)).leading_zeros()
}

impl Lowerer<'_, '_> {
    pub fn binary(&mut self, operator: Operator, left: &typed::Expr, right: &typed::Expr) -> Cells {
        if let Operator::Core(op @ (Op::And | Op::Or)) = operator {
            return vec![self.logic(op, left, right)];
        }
        if let Some(order) = self.order_of_ends(operator, left, right) {
            return vec![order];
        }
        let [a, b] = self.pair(left, right);
        let ty = left.ty.join(right.ty).unwrap_or(left.ty);
        let is_plain = matches!(shapes(&ty.stored())[..], [Shape { nones: 0, .. }]);
        if let Operator::Core(op) = operator
            && (is_plain || (a.len() == 1 && matches!(op, Op::Eq | Op::Ne)))
        {
            return vec![binary(op, a[0], b[0])];
        }
        let (a, b) = (self.settle(a), self.settle(b));
        let pairs = |op| a.iter().zip(&b).map(move |(&a, &b)| binary(op, a, b));
        vec![match (operator, ty) {
            (Operator::Core(Op::Eq), _) => reduce(Op::And, pairs(Op::Eq)),
            (Operator::Core(Op::Ne), _) => reduce(Op::Or, pairs(Op::Ne)),
            (Operator::Core(op @ (Op::Min | Op::Max)), _) => {
                let takes_left =
                    self.atom(order(if op == Op::Min { Op::Le } else { Op::Ge }, &a, &b, ty));
                return a.into_iter().zip(b).map(|(a, b)| choose(takes_left, a, b)).collect();
            }
            (Operator::Core(op), _) => order(op, &a, &b, ty),
            (Operator::BitAnd, Ty::Bool) => and(a[0], b[0]),
            (Operator::BitOr, Ty::Bool) => or(a[0], b[0]),
            (Operator::BitXor, Ty::Bool) => binary(Op::Ne, a[0], b[0]),
            (Operator::Shl | Operator::Shr, _) => {
                self.shift(operator, (a[0], left.bounds()), (b[0], right.bounds()))
            }
            _ => self.bitwise(operator, a[0], b[0], left.bounds().hull(right.bounds())),
        }]
    }

    /// `&&` or `||`, whose right side may not be evaluated.
    fn logic(&mut self, op: Op, left: &typed::Expr, right: &typed::Expr) -> Expr {
        let (left, settled) = (self.scalar(left), Expr::Int((op == Op::Or).into()));
        if left == settled {
            return left;
        }
        let writes = self.writes;
        let (setup, right) = self.apart(|this| this.value(right));
        if self.writes == writes {
            return binary(op, left, fold::block(setup, right[0]));
        }
        let goes_on = if op == Op::And { left } else { fold::not(left) };
        self.first_of(vec![(goes_on, (setup, right))], (Vec::new(), vec![settled]), writes)[0]
    }

    fn shift(
        &mut self,
        operator: Operator,
        (value, values): (Expr, Interval),
        (distance, distances): (Expr, Interval),
    ) -> Expr {
        if distances.low < 0 {
            self.require(with(distance, Op::Ge, 0), "shifts by a negative distance");
        }
        let powers: Cells =
            (0..=distances.high.clamp(0, 62)).map(|bits| Expr::Int(1 << bits)).collect();
        let distance = self
            .position(with(with(distance, Op::Max, 0), Op::Min, powers.len() - 1), powers.len());
        let power = self.atom(select(&powers, 1, distance)[0]);
        match operator {
            Operator::Shl => binary(Op::Mul, value, power),
            _ if values.low >= 0 => binary(Op::Div, value, power),
            // `>>` rounds down, where `/` rounds towards zero.
            _ => choose(
                with(value, Op::Ge, 0),
                binary(Op::Div, value, power),
                with(binary(Op::Div, with(value, Op::Add, 1), power), Op::Sub, 1),
            ),
        }
    }

    /// `&`, `|` or `^` on settled numbers, in two's complement.
    fn bitwise(&mut self, operator: Operator, a: Expr, b: Expr, values: Interval) -> Expr {
        let (width, is_signed) = (bits(values), values.low < 0);
        let [a_bits, b_bits] = [a, b].map(|number| {
            if is_signed {
                self.atom(with(with(number, Op::Add, 1_i64 << width), Op::Rem, 1_i64 << width))
            } else {
                number
            }
        });
        let combine = |x: Expr, y: Expr, weight: i64| {
            let is_set = match operator {
                Operator::BitAnd if y == fold::FALSE => y,
                Operator::BitAnd => and(x, y),
                Operator::BitOr => or(x, y),
                _ => binary(Op::Ne, x, y),
            };
            choose(is_set, Expr::Int(weight), Expr::Int(0))
        };
        let bit =
            |number, at: u32| with(with(with(number, Op::Div, 1_i64 << at), Op::Rem, 2), Op::Eq, 1);
        let sign =
            is_signed.then(|| combine(with(a, Op::Lt, 0), with(b, Op::Lt, 0), -(1 << width)));
        reduce(
            Op::Add,
            (0..width).map(|at| combine(bit(a_bits, at), bit(b_bits, at), 1 << at)).chain(sign),
        )
    }
}

/// Compares two settled values as `derive(Ord)` does: by the first cell in which they differ.
fn order(op: Op, left: &[Expr], right: &[Expr], ty: Ty) -> Expr {
    // A `None` comes before every value, and an outer one before an inner.
    let key = |cell: Expr, Shape { nones, values }| {
        (0..nones).fold(cell, |rest, inner| {
            choose(
                binary(Op::Eq, cell, Expr::None(inner)),
                Expr::Int(values.low - 1 - i64::from(inner)),
                rest,
            )
        })
    };
    let keys: Vec<_> = left
        .iter()
        .zip(right)
        .zip(shapes(&ty.stored()))
        .map(|((&a, &b), shape)| [a, b, key(a, shape), key(b, shape)])
        .collect();
    by_halves(op, &keys)
}

/// Halving keeps the tree shallow, however long the values are.
fn by_halves(op: Op, keys: &[[Expr; 4]]) -> Expr {
    if let &[[.., a, b]] = keys {
        return binary(op, a, b);
    }
    let (first, second) = keys.split_at(keys.len() / 2);
    choose(
        reduce(Op::And, first.iter().map(|&[a, b, ..]| binary(Op::Eq, a, b))),
        by_halves(op, second),
        by_halves(op, first),
    )
}
