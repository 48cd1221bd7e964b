//! Constants, and whether a value fits the type that it is given.

use splitinv_ir::{Interval, Value};

use super::scope::{Context, Hint};
use super::{Checker, Progress};
use crate::errors::{Checked, Site, all};
use crate::lower::{self, NoValue};
use crate::parse::ast::{self, Name};
use crate::typed::{Clause, Expr, ExprKind, Mismatch, Ty};

impl Checker<'_, '_> {
    /// While the type of some `let mut` still grows, the tree is not fit to be lowered.
    pub(super) fn try_constant(&self, value: &Expr) -> Result<Value, NoValue> {
        if self.scope.mutables.has_changed {
            Err(NoValue::NotConstant)
        } else {
            lower::constant(value)
        }
    }

    /// The value of an expression that must be constant.
    pub(super) fn evaluate(&mut self, value: &Expr, site: Site) -> Checked<Value> {
        self.try_constant(value).or_else(|cause| match cause {
            NoValue::Fault(fault) => {
                self.fail(site, format!("this {fault}, so it has no value; change the operands"))
            }
            NoValue::NotConstant => {
                self.fail(site, "this must be a constant; use a value or a `const`")
            }
        })
    }

    pub(super) fn constant_integer(&mut self, expr: &ast::Expr) -> Checked<i64> {
        let value = self.value(expr, Hint::Nothing)?;
        let value = self.integer(Ok(value), expr.site, "this")?;
        let Value::Int(number) = self.evaluate(&value, expr.site)? else {
            unreachable!("an integer evaluates to one")
        };
        Ok(number)
    }

    /// The value of the `at`th `const`, which is used at `site`.
    pub(super) fn constant(&mut self, at: usize, site: Site) -> Checked<Expr> {
        let syntax = &self.syntax.consts[at];
        match &self.constants[at] {
            Progress::Done(value) => return value.clone(),
            Progress::UnderWay => {
                return self.fail(
                    site,
                    format!("`{}` is defined by way of itself; give it a value", syntax.name),
                );
            }
            Progress::Pending => self.constants[at] = Progress::UnderWay,
        }
        let value = self.within(Context::Constant, None, |this| {
            let value = match &syntax.ty {
                Some(ty) => {
                    let ty = this.ty(ty);
                    this.value_for(&syntax.name, ty, &syntax.value)?
                }
                None => this.value(&syntax.value, Hint::Nothing)?,
            };
            let constant = this.evaluate(&value, syntax.value.site)?;
            Ok(self::constant(value.ty, constant))
        });
        self.constants[at] = Progress::Done(value.clone());
        value
    }

    /// Checks each `requires`, and learns from them how many nodes there can be.
    pub(super) fn requires(&mut self) -> Checked<Vec<Clause>> {
        let clauses = all(self.syntax.requires.iter().map(|clause| {
            let expr = self
                .within(Context::Requires, None, |this| this.test(&clause.expr, "a `requires`"))?;
            Ok(Clause { text: clause.text.clone(), expr })
        }))?;
        self.most_nodes = clauses
            .iter()
            .map(|clause| lower::most_nodes(&clause.expr))
            .fold(self.most_nodes, i64::min);
        Ok(clauses)
    }

    /// Checks an expression that gives `name`, of type `ty`, its value.
    pub(super) fn value_for(
        &mut self,
        name: &Name,
        ty: Checked<Ty>,
        expr: &ast::Expr,
    ) -> Checked<Expr> {
        let value = self.value(expr, Hint::of(ty))?;
        self.convert(name, ty?, value, expr.site)
    }

    /// The value in the shape of `ty`. It keeps its own bounds, and a `Pid` its link.
    pub(super) fn convert(
        &mut self,
        name: &Name,
        ty: Ty,
        value: Expr,
        site: Site,
    ) -> Checked<Expr> {
        let joined = ty.join_with(value.ty, &|_, own| own).or_else(|mismatch| match mismatch {
            Mismatch::PidScopes => {
                let cure =
                    format!("`{name}` may take only `me`, or a `Pid` of the link that holds it");
                self.fail(
                    site,
                    format!(
                        "a `Pid` cannot move between links, or between a link and `shared`; {cure}"
                    ),
                )
            }
            Mismatch::Types => {
                let (wanted, found) = (super::describe::ty(ty), super::describe::ty(value.ty));
                self.fail(
                    site,
                    format!(
                        "`{name}` is {wanted}, but this is {found}; {}",
                        super::describe::reconcile(ty, value.ty)
                    ),
                )
            }
        })?;
        let value = value.widened(joined);
        if !fits(value.ty, ty)
            && let Some((outside, Interval { low, high })) =
                self.try_constant(&value).ok().and_then(|constant| outside(ty, &constant))
        {
            return self.fail(site, format!("`{name}` holds only {low}..={high}, so it cannot take {outside}; widen its type"));
        }
        Ok(value)
    }

    /// As [`Self::value_for`], with a fault where the value lies outside the type, as for a variable.
    pub(super) fn checked_value(
        &mut self,
        name: &Name,
        ty: Checked<Ty>,
        expr: &ast::Expr,
    ) -> Checked<Expr> {
        let value = self.value_for(name, ty, expr)?;
        Ok(within(value, ty?, format!("gives `{name}` a value outside its type")))
    }

    /// The type that holds both. `what` names the two, and the second stands at `site`.
    pub(super) fn join(&mut self, first: Ty, second: Ty, what: &str, site: Site) -> Checked<Ty> {
        first.join(second).or_else(|mismatch| {
            let message = match mismatch {
                Mismatch::PidScopes => format!(
                    "{what} are `Pid`s of different links, or of a link and `shared`; a `Pid` \
                     meets only `me`, a node parameter, and the `peer` and `Pid`s of its own link"
                ),
                Mismatch::Types => {
                    let (one, other) = (super::describe::ty(first), super::describe::ty(second));
                    format!(
                        "{what} differ: {one} and {other}; {}",
                        super::describe::reconcile(first, second)
                    )
                }
            };
            self.fail(site, message)
        })
    }
}

/// A constant, with bounds as tight as can be. Those keep arithmetic on a `usize` clear of overflow.
pub fn constant(ty: Ty, value: Value) -> Expr {
    fn tightest(ty: Ty, value: &Value) -> Ty {
        let parts = value.parts().iter();
        match (ty, value) {
            (Ty::Int(_), Value::Int(number)) => Ty::Int(Interval::exactly(*number)),
            (Ty::Tuple(types), _) => Ty::Tuple(splitinv_ir::keep_all(
                parts.zip(types).map(|(part, ty)| tightest(*ty, part)),
            )),
            (Ty::Option(inner), Value::Option(None)) => {
                Ty::option(inner.join_with(*inner, &|_, _| Interval::exactly(0)).unwrap_or(*inner))
            }
            (Ty::Option(inner), Value::Option(Some(part))) => Ty::option(tightest(*inner, part)),
            (Ty::Array(inner, length), _) => {
                let joined =
                    parts.map(|part| tightest(*inner, part)).reduce(|a, b| a.join(b).unwrap_or(a));
                Ty::Array(splitinv_ir::keep(joined.unwrap_or(*inner)), length)
            }
            _ => ty,
        }
    }
    let ty = tightest(ty, &value);
    ExprKind::Constant(value).of(ty)
}

/// Whether each integer of type `own` lies within its bounds in `allowed`.
pub fn fits(own: Ty, allowed: Ty) -> bool {
    match (own, allowed) {
        (Ty::Int(own), Ty::Int(allowed)) => allowed.hull(own) == allowed,
        _ => own.inner().iter().zip(allowed.inner()).all(|(own, allowed)| fits(*own, *allowed)),
    }
}

pub fn clamped(own: Interval, allowed: Interval) -> Interval {
    Interval {
        low: own.low.clamp(allowed.low, allowed.high),
        high: own.high.clamp(allowed.low, allowed.high),
    }
}

/// The value, with a fault where it lies outside a type of its shape.
pub fn within(value: Expr, allowed: Ty, fault: String) -> Expr {
    if fits(value.ty, allowed) {
        return value;
    }
    let ty = value.ty.join_with(allowed, &clamped).unwrap_or(value.ty);
    ExprKind::Within(value.into(), allowed, fault).of(ty)
}

/// An integer in the value that the type does not allow, and the bounds that it breaks.
fn outside(ty: Ty, value: &Value) -> Option<(i64, Interval)> {
    match (ty, value) {
        (Ty::Int(bounds), &Value::Int(number)) => {
            (!bounds.contains(number)).then_some((number, bounds))
        }
        _ => ty.inner().iter().cycle().zip(value.parts()).find_map(|(ty, part)| outside(*ty, part)),
    }
}
