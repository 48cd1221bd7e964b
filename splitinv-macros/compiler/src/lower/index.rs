//! `index` outside an initial value.
//!
//! It becomes a hidden variable that never changes, so that no engine needs to know of it. The
//! variable holds as much of the expression around `index` as it can: where a rule tests
//! `index == 0`, it is a `bool`, and all nodes but the first stay alike.

use splitinv_ir::{End, Expr, Initial, Number, Op, Owner, Place, Stmt, Value, keep_all};

use super::fold;
use super::lowerer::Lowerer;
use super::record::Starting;
use crate::typed::{self, ExprKind, Holder, Operator, Ty};

/// A wider result is better computed from `index` itself, which several expressions can share.
const MOST_VALUES: u64 = 1 << 16;

impl Lowerer<'_, '_> {
    /// A read of the hidden variable that holds this expression, if one should.
    pub fn hidden(&mut self, expr: &typed::Expr) -> Option<Expr> {
        self.layouts
            .as_ref()
            .filter(|_| self.starting.is_none_or(|starting| starting.is_derived))?;
        let mut holder = None;
        let text = self.fixed(expr, &mut holder)?;
        if expr.bounds().size() > MOST_VALUES
            && !matches!(expr.kind, ExprKind::Index(_) | ExprKind::Nodes)
        {
            return None;
        }
        let (owner, record) = self.holder(holder?)?;
        let mut initial = Lowerer::without_variables();
        initial.starting = Some(Starting { record, end: End::Near, is_derived: false });
        let value = initial.block(|initial| initial.scalar(expr));
        let name = if matches!(expr.kind, ExprKind::Binary(..)) {
            &text[1..text.len() - 1]
        } else {
            &text
        };
        let store = |cell| {
            Initial::Indexed(keep_all([Stmt::Store(
                Place { owner: Owner::Shared, cell, offset: None },
                value,
            )]))
        };
        let reader = owner.link().map(|link| (self.subjects[link.subject.index()], link.port));
        let cell = self.layouts.as_mut()?.hide(record, name, expr.ty.stored(), store, reader);
        Some(Expr::Read(Place { owner, cell, offset: None }))
    }

    /// The text of an expression that cannot fault, and reads only `nodes` and one `holder`'s `index`.
    fn fixed(&self, expr: &typed::Expr, holder: &mut Option<Holder>) -> Option<String> {
        let mut meet = |own: Holder| (*holder.get_or_insert(own) == own).then_some(());
        Some(match &expr.kind {
            _ if !matches!(expr.ty, Ty::Bool | Ty::Int(_)) => return None,
            ExprKind::Constant(Value::Int(number)) => number.to_string(),
            ExprKind::Constant(Value::Bool(truth)) => truth.to_string(),
            ExprKind::Index(own) => meet(*own).map(|()| "index".to_owned())?,
            // An initial value that depends on an `any` is worked out without the network.
            ExprKind::Nodes if self.starting.is_some() => {
                meet(Holder::Starting).map(|()| "nodes".to_owned())?
            }
            ExprKind::Nodes => "nodes".to_owned(),
            ExprKind::Not(inner) => format!("!{}", self.fixed(inner, holder)?),
            ExprKind::Binary(Operator::Core(Op::Div | Op::Rem), _, divisor)
                if divisor.bounds().contains(0) =>
            {
                return None;
            }
            ExprKind::Binary(operator @ Operator::Core(_), left, right) => format!(
                "({} {} {})",
                self.fixed(left, holder)?,
                operator.symbol(),
                self.fixed(right, holder)?
            ),
            _ => return None,
        })
    }

    /// An `index` in an initial value. A link's numbers are those of its first member.
    pub fn number(&mut self, holder: Holder) -> Expr {
        self.reads_state = true;
        let is_far = self.starting.is_some_and(|starting| starting.end == End::Far);
        Expr::Number(if is_far != (holder == Holder::StartingPeer) {
            Number::PeerIndex
        } else {
            Number::Index
        })
    }

    /// A comparison of `index` with `peer.index`, which a family can answer without knowing either.
    pub fn order_of_ends(
        &mut self,
        operator: Operator,
        left: &typed::Expr,
        right: &typed::Expr,
    ) -> Option<Expr> {
        let (Operator::Core(op), &ExprKind::Index(own), &ExprKind::Index(other)) =
            (operator, &left.kind, &right.kind)
        else {
            return None;
        };
        if !op.compares() || own == other || self.starting.is_none() {
            return None;
        }
        let is_lower = Expr::Number(Number::IsLower);
        let left_is_lower = if self.number(own) == Expr::Number(Number::Index) {
            is_lower
        } else {
            fold::not(is_lower)
        };
        Some(match op {
            Op::Lt | Op::Le => left_is_lower,
            Op::Gt | Op::Ge => fold::not(left_is_lower),
            _ => Expr::Int((op == Op::Ne).into()),
        })
    }
}
