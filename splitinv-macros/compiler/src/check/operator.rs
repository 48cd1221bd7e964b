//! Operators, and `as`.

use splitinv_ir::{Interval, Op, Scalar, Type};

use super::scope::{Hint, Thing};
use super::{Checker, constant, describe, types};
use crate::errors::{Checked, Site, all};
use crate::parse::ast::{self, Name};
use crate::typed::{Expr, ExprKind, Link, Operator, Ty};

/// An operand, and where it was written.
pub type Operand = (Checked<Expr>, Site);

impl Checker<'_, '_> {
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Checked<Expr> {
        match operator {
            Operator::Core(op @ (Op::And | Op::Or)) => {
                let what = format!("each side of `{}`", operator.symbol());
                let (left, right) = (self.test(left, &what), self.test(right, &what));
                Ok(Expr::test(op, left?, right?))
            }
            Operator::Core(op) if op.compares() => self.comparison(op, left, right),
            _ => {
                let (first, second) =
                    (self.value(left, Hint::Nothing), self.value(right, Hint::Nothing));
                self.arithmetic(operator, (first, left.site), (second, right.site))
            }
        }
    }

    pub(super) fn integer(
        &mut self,
        value: Checked<Expr>,
        site: Site,
        what: &str,
    ) -> Checked<Expr> {
        let value = value?;
        let cure = match value.ty {
            Ty::Int(_) => return Ok(value),
            Ty::Unknown => return Ok(value.widened(Ty::Int(Interval::exactly(0)))),
            Ty::Declared(Type::Scalar(_)) => "turn it into one with `as usize` or `match`",
            ty => describe::reconcile(Ty::Int(Interval::ALL), ty),
        };
        self.fail(
            site,
            format!("{what} must be an integer, but this is {}; {cure}", describe::ty(value.ty)),
        )
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        (left, left_site): Operand,
        (right, right_site): Operand,
    ) -> Checked<Expr> {
        if let (
            Operator::BitAnd | Operator::BitOr | Operator::BitXor,
            Ok(left @ Expr { ty: Ty::Bool, .. }),
            Ok(right @ Expr { ty: Ty::Bool, .. }),
        ) = (operator, &left, &right)
        {
            return Ok(
                ExprKind::Binary(operator, left.clone().into(), right.clone().into()).of(Ty::Bool)
            );
        }
        let what = format!("an operand of `{}`", operator.symbol());
        let (left, right) =
            (self.integer(left, left_site, &what), self.integer(right, right_site, &what));
        let (left, right) = (left?, right?);
        let Some(bounds) = results(operator, left.bounds(), right.bounds()) else {
            return self.fail(
                left_site.to(right_site),
                "this can pass 64 bits; narrow the operands' types, or cap one with `.min(..)`",
            );
        };
        let result = ExprKind::Binary(operator, left.into(), right.into()).of(Ty::Int(bounds));
        // Bounds on `%` and the bit operators are loose, and a constant's must be exact.
        Ok(match &result.kind {
            ExprKind::Binary(_, a, b)
                if [a, b].iter().all(|it| matches!(it.kind, ExprKind::Constant(_))) =>
            {
                self.try_constant(&result)
                    .map_or(result.clone(), |value| constant::constant(result.ty, value))
            }
            _ => result,
        })
    }

    fn comparison(&mut self, op: Op, left: &ast::Expr, right: &ast::Expr) -> Checked<Expr> {
        let (site, is_equality) = (left.site.to(right.site), matches!(op, Op::Eq | Op::Ne));
        let as_asked =
            |same: Expr| if op == Op::Eq { same } else { ExprKind::Not(same.into()).of(Ty::Bool) };
        let swapped = self.need_of_hint(left) > self.need_of_hint(right);
        let (leading, following) = if swapped { (right, left) } else { (left, right) };
        let leader = self.thing(leading, Hint::Nothing);
        let hint = Hint::of_thing(&leader);
        if let (ast::ExprKind::Array(listed), Some(ty), true) =
            (&following.kind, hint.ty().filter(|ty| ty.collection().is_some()), is_equality)
        {
            let (collection, listed) = (
                self.load(leader?, leading.site),
                all(listed.iter().map(|it| self.element_of(ty, it, false))),
            );
            return Ok(as_asked(ExprKind::Lists(collection?.into(), listed?).of(Ty::Bool)));
        }
        let follower = self.thing(following, hint);
        let (first, second) = if swapped { (follower, leader) } else { (leader, follower) };
        match (&first, &second) {
            (&Ok(Thing::Link(a)), &Ok(Thing::Link(b))) => {
                return self.same_link(a, b, is_equality, site).map(as_asked);
            }
            (Ok(Thing::Link(_)), &Err(reported)) | (&Err(reported), Ok(Thing::Link(_))) => {
                return Err(reported);
            }
            _ => {}
        }
        let first = first.and_then(|thing| self.load(thing, left.site));
        let second = second.and_then(|thing| self.load(thing, right.site));
        let (first, second) = (first?, second?);
        if !is_equality {
            self.ordered(first.ty, site).and_then(|()| self.ordered(second.ty, site))?;
        }
        let ty = self.join(
            first.ty,
            second.ty,
            &format!("the sides of `{}`", Operator::Core(op).symbol()),
            site,
        )?;
        Ok(Expr::test(op, first.widened(ty), second.widened(ty)))
    }

    fn same_link(&mut self, a: Link, b: Link, is_equality: bool, site: Site) -> Checked<Expr> {
        if !is_equality {
            return self.fail(site, "links have no order; compare them with `==` or `!=`");
        }
        if a.ty != b.ty {
            return self
                .fail(site, "links of different types are never the same; remove the comparison");
        }
        Ok(ExprKind::SameLink(a, b).of(Ty::Bool))
    }

    pub(super) fn ordered(&mut self, ty: Ty, site: Site) -> Checked<()> {
        if ty.holds_pid() {
            self.fail(site, "a `Pid` has no order; use `==` or `!=`, or compare the nodes' `index`")
        } else if ty.holds_collection() {
            self.fail(site, "a collection has no order; compare its `len()`, or use `is_subset`")
        } else {
            Ok(())
        }
    }

    pub(super) fn cast(&mut self, expr: &ast::Expr, name: &Name) -> Checked<Expr> {
        let target = match self.type_named(name) {
            Some(at) => Some(self.declared_type(at, name.site())?.into()),
            None => types::built_in(&name.text),
        };
        let Some(target @ Ty::Int(_)) = target else {
            return self.fail(
                name.site(),
                "`as` gives only an integer, as in `as usize`; for anything else use `match`",
            );
        };
        let mut value = self.value(expr, Hint::Nothing)?;
        if let Type::Scalar(scalar @ (Scalar::Bool | Scalar::Enum { .. })) = value.ty.stored() {
            value = ExprKind::Convert(value.into()).of(Ty::Int(scalar.values()));
        }
        let value = self.integer(Ok(value), expr.site, "what `as` takes")?;
        Ok(constant::within(value, target, format!("casts a value that lies outside `{name}`")))
    }
}

/// Bounds on an operator's results, unless they could overflow.
fn results(operator: Operator, left: Interval, right: Interval) -> Option<Interval> {
    let powers = |most: i64| Interval {
        low: 1 << right.low.clamp(0, most),
        high: 1 << right.high.clamp(0, most),
    };
    let bits = crate::lower::bits(left.hull(right));
    let all_ones = (bits < 62).then(|| (1 << bits) - 1);
    match operator {
        Operator::Core(op) => left.checked(op, right),
        Operator::Shl => left.checked(Op::Mul, powers(62)).filter(|_| right.high <= 62),
        Operator::Shr => left
            .checked(Op::Add, Interval::exactly(0))
            .filter(|_| crate::lower::bits(left) < 62)
            .map(|_| {
                let [near, far] = [right.low, right.high].map(|distance| distance.clamp(0, 62));
                Interval {
                    low: (left.low >> near).min(left.low >> far),
                    high: (left.high >> near).max(left.high >> far),
                }
            }),
        Operator::BitAnd if left.low >= 0 || right.low >= 0 => all_ones
            .and([left, right].into_iter().filter(|side| side.low >= 0).map(|side| side.high).min())
            .map(Interval::up_to),
        _ if left.low >= 0 && right.low >= 0 => all_ones.map(Interval::up_to),
        _ => all_ones.map(|high| Interval { low: -high - 1, high }),
    }
}
