//! Looks for a property's bad case in a view.

use splitinv_ir::{Claim, Expr, KindId, Property, keep};

use super::fragment::Position;
use super::frames::Reader;
use super::known::KnownViews;
use super::shape::Shape;
use super::steps::Workspace;
use super::width::{Guarded, Width};
use crate::budget::Halt;
use crate::budget::meter::Meter;

/// A property, rewritten so that if a state shows its bad case then one of that state's views does.
pub(super) struct Watched(Property);

impl Watched {
    /// `None` if views of this size cannot hold the property's nodes. Room to spare is for witnesses.
    pub fn new(shape: &Shape, property: &Property, size: usize) -> Option<Self> {
        let groups =
            |kind: KindId| (kind, shape.ids().filter(|&id| shape.kind(id) == kind).collect());
        let is_invariant = property.claim == Claim::Invariant;
        let negate_invariant = |expr| if is_invariant { Expr::Not(keep(expr)) } else { expr };
        let bad_case = Guarded { guard: negate_invariant(property.expr), body: &[] };
        let mut width =
            Width::new(shape, property.all_kinds().into_iter().map(groups).collect(), bad_case);

        let in_crowd = |kind: &KindId| shape.crowds().any(|id| shape.kind(id) == *kind);
        let subjects = property.kinds().into_iter().filter(in_crowd).count() as u32;
        let for_faults = if is_invariant { width.fault_depth() } else { 0 };
        width.close_folds((size as u32).checked_sub(subjects + for_faults)?);
        let expr = width.rewritten().map_or(property.expr, |tree| negate_invariant(tree.guard));
        Some(Self(Property { expr, clauses: &[], ..*property }))
    }

    /// Whether some tuple of the workspace's fragment may show the bad case.
    pub fn is_hit(
        &self,
        shape: &Shape,
        known: &KnownViews,
        space: &mut Workspace,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        let mut order: Vec<_> = (0..space.fragment.nodes.len()).collect();
        self.choose(0, &mut order, &mut |order| {
            let subjects = &order[..self.0.subjects.len()];
            let is_linked =
                |&[a, b]: &[Position; 2]| space.fragment.port_between(shape, a, b).is_some();
            let kinds = subjects.iter().map(|&at| shape.kind(space.fragment.nodes[at].group));
            if !kinds.eq(self.0.subjects.iter().map(|subject| subject.1))
                || (self.0.sharing.is_some() && !subjects.array_windows().all(is_linked))
            {
                return Ok(false);
            }
            meter.step(4 + 2 * order.len())?;
            space.frame.load(shape, known, &space.fragment, Reader::Property(order));
            space.interpreter.abandon_runs();
            Ok(space.interpreter.hits(&self.0, &space.frame.frame))
        })
    }

    /// Puts each tuple in turn at the front of `order`, until one is a hit.
    fn choose(
        &self,
        chosen: usize,
        order: &mut [Position],
        is_hit: &mut dyn FnMut(&[Position]) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        if chosen == self.0.subjects.len() {
            return is_hit(order);
        }
        for other in chosen..order.len() {
            order.swap(chosen, other);
            if self.choose(chosen + 1, order, is_hit)? {
                return Ok(true);
            }
            order.swap(chosen, other);
        }
        Ok(false)
    }
}
