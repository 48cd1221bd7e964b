//! `let mut`. Such a local has the range of all that is assigned to it, and is a ghost if any of
//! that is. Neither is known where it is first read, so its rule is checked until both stop changing.

use std::collections::HashMap;

use splitinv_ir::{Interval, keep, keep_all};

use super::Checker;
use super::scope::{Place, Role, Root, Taint, Thing};
use crate::errors::{Checked, Reported, Site};
use crate::limits;
use crate::parse::ast::Name;
use crate::typed::{Expr, ExprKind, Pattern, Ty};

/// The calls that led to a `let mut`, and then its own name. That is the same in every pass.
pub type MutableKey = Vec<*const Name>;

/// After this many passes, a range that still grows is taken to feed on itself.
const PATIENT_PASSES: usize = 6;

#[derive(Default)]
pub struct Mutables {
    known: HashMap<MutableKey, Mutable>,
    pass: usize,
    pub has_changed: bool,
}

struct Mutable {
    ty: Ty,
    declared: Option<Ty>,
    taint: Option<Taint>,
}

impl Mutables {
    /// False if the last pass learnt nothing.
    pub fn begin_another_pass(&mut self) -> bool {
        self.pass += 1;
        std::mem::take(&mut self.has_changed)
    }

    pub fn taint(&self, key: &MutableKey) -> Option<Taint> {
        self.known[key].taint.clone()
    }

    /// The bounds of an integer, once `assigned` may be stored in it too.
    fn widened(&self, old: Interval, assigned: Interval) -> Interval {
        let far = old.hull(Interval { low: -limits::ACCUMULATOR, high: limits::ACCUMULATOR });
        let wanted = old.hull(assigned);
        match self.pass {
            0 | 1 => wanted,
            2..PATIENT_PASSES => {
                Interval { low: wanted.low.max(far.low), high: wanted.high.min(far.high) }
            }
            _ => Interval {
                low: if wanted.low < old.low { far.low } else { old.low },
                high: if wanted.high > old.high { far.high } else { old.high },
            },
        }
    }
}

impl Checker<'_, '_> {
    /// Binds a `mut` name that starts with a value of type `first`.
    pub(super) fn bind_mutable(
        &mut self,
        name: &Name,
        first: Checked<Ty>,
        declared: Option<Ty>,
    ) -> Checked<Pattern> {
        let first = first.inspect_err(|_| self.scope.bind(name, Err(Reported), Role::Plain))?;
        let (key, local) =
            ([&self.scope.calls[..], &[std::ptr::from_ref(name)]].concat(), self.new_local());
        let known = self.scope.mutables.known.entry(key.clone()).or_insert(Mutable {
            ty: first,
            declared,
            taint: None,
        });
        known.ty = known.ty.join(first).unwrap_or(first);
        let (ty, root) = (known.ty, Root::Mutable(key, self.scope.bindings.len()));
        self.scope.bind(
            name,
            Ok(Thing::Place(Place {
                name: name.clone(),
                expr: ExprKind::Local(local).of(ty),
                root,
            })),
            Role::Plain,
        );
        Ok(Pattern::Mutable(local, ty))
    }

    /// Refuses an assignment from where the order of its runs could matter, and notes the taint.
    pub(super) fn may_change(
        &mut self,
        name: &Name,
        key: &MutableKey,
        binding: usize,
        site: Site,
    ) -> Checked<()> {
        if binding < self.scope.closure_floor {
            return self.fail(
                site,
                format!(
                    "a closure cannot assign `{name}`; use a `for`, or `.count(..)` or `.sum()`"
                ),
            );
        }
        self.only_inside_loops(site, |group_loop| group_loop.floor <= binding)?;
        let Mutables { known, has_changed, .. } = &mut self.scope.mutables;
        if let Some(mutable) =
            known.get_mut(key).filter(|it| it.taint.is_none() && self.scope.taint.is_some())
        {
            (mutable.taint, *has_changed) = (self.scope.taint.clone(), true);
        }
        Ok(())
    }

    /// Lets a `let mut` hold `value` in its part `target`, and returns the value to store.
    pub(super) fn store_in_mutable(
        &mut self,
        place: &Place,
        key: &MutableKey,
        value: Expr,
        site: Site,
    ) -> Checked<Expr> {
        let (name, target) = (&place.name, &place.expr);
        let value = self.convert(name, unbounded(target.ty), value, site)?;
        let mutables = &mut self.scope.mutables;
        let Mutable { ty: old, declared, .. } = mutables.known[key];
        if let Some(Ok(wider)) = whole_type(target, value.ty)
            .map(|whole| old.join_with(whole, &|old, assigned| mutables.widened(old, assigned)))
        {
            let new = declared
                .and_then(|declared| wider.join_with(declared, &super::constant::clamped).ok())
                .unwrap_or(wider);
            mutables.has_changed |= new != old;
            mutables.known.entry(key.clone()).and_modify(|mutable| mutable.ty = new);
        }
        let cure = if declared.is_some() {
            "outside its type"
        } else {
            "outside its type, or past the limit of 2^47"
        };
        Ok(super::constant::within(value, target.ty, format!("gives `{name}` a value {cure}")))
    }
}

fn unbounded(ty: Ty) -> Ty {
    ty.join_with(ty, &|_, _| Interval::ALL).unwrap_or(ty)
}

/// The type that a local would have with a value of type `part` in `target`. Inside a struct or a
/// queue there is none, as their parts have the types that were declared.
fn whole_type(target: &Expr, part: Ty) -> Option<Ty> {
    match &target.kind {
        ExprKind::Field(base, at) => {
            let Ty::Tuple(parts) = base.ty else { return None };
            let parts =
                parts.iter().enumerate().map(|(other, &ty)| if other == *at { part } else { ty });
            whole_type(base, Ty::Tuple(keep_all(parts)))
        }
        ExprKind::Element(base, _) => {
            let Ty::Array(_, length) = base.ty else { return None };
            whole_type(base, Ty::Array(keep(part), length))
        }
        _ => Some(part),
    }
}
