//! Finds out whether a `sometimes` is unreachable because it faults, as `q[len] >= 0` may.
//!
//! A fault counts as false, so the invariant `condition || true` is broken exactly where the
//! condition faults. The usual engines get a short time to break it. They change no verdict.

use std::sync::Arc;

use splitinv_ir::{Claim, Expr, Interval, Op, Property, PropertyId, Spec, keep, keep_all};

use super::schedule::turn_of;
use super::{Conclusion, Context, Findings, Means, Members, Request, Target};
use crate::global::{Goal, Run};
use crate::protocol::Bounds;

impl Findings {
    /// Fills `faulting` for each `sometimes` that was found unreachable.
    pub(super) fn look_for_faulting(&mut self, context: &Context) {
        let spec = self.spec();
        let faulting = self.conclusions.iter().filter_map(|(goal, conclusion)| {
            let property = goal.property(spec).filter(|it| it.claim == Claim::Sometimes)?;
            let mut bounds = Bounds::new(spec, property.all_kinds(), Interval::at_least(1));
            let may_fault =
                matches!(conclusion, Conclusion::Excluded(..)) && bounds.may_fault(&property.expr);
            Some((*goal, may_fault.then(|| self.target.run_that_faults(property, context))??))
        });
        self.faulting = faulting.collect();
    }
}

impl Target {
    fn run_that_faults(&self, property: &'static Property, context: &Context) -> Option<Run> {
        let expr = Expr::Binary(Op::Or, &property.expr, &Expr::Int(1));
        let invariant = Property { claim: Claim::Invariant, expr, ..*property };
        let spec = keep(Spec { properties: keep_all([invariant]), ..*self.spec() });
        let target = match self {
            Self::Network(wiring) => Self::Network(Arc::new(wiring.with_spec(spec))),
            Self::Family(members) => Self::Family(Members { spec, ..*members }),
        };
        let request = Request { only: vec![Goal::Property(PropertyId(0))], ..Request::default() };
        let findings =
            target.check_until(turn_of(2), Means::Any, &Context { request, ..context.clone() });
        findings.conclusions.into_iter().find_map(|(_, conclusion)| match conclusion {
            Conclusion::Met(run) => Some(run),
            _ => None,
        })
    }
}
