//! Abstract networks: a few sites that stand for nodes of many degrees, or for a whole family.
//!
//! A site has an arc from each site that may hold a neighbour or a stranger of its nodes, and counts
//! its neighbours only up to a cap. Each real node's θ then lies within its site's.
//!
//! With a cap of 1, a philosopher with seven forks, five its own and two free, has the abstract state
//! "1 or more mine, 1 or more free". Taking a free fork leads both to that same state and to "1 or
//! more mine", as the count does not say whether it was the last. So one site stands for every degree.
//!
//! | Module | Job |
//! |---|---|
//! | `merge` | The abstract network of one finite network |
//! | `family`, `sketch`, `parts` | Those of a family: its shapes, the nodes that each allows, and `pool:any+any` |
//! | `seeds` | How the nodes and links of a family may start |

mod family;
mod merge;
mod parts;
mod seeds;
mod sketch;

pub(crate) use family::strata;
pub(crate) use merge::Merged;

use splitinv_ir::{Expr, Fold, Op, Spec};

use crate::budget::intern::Id;
use crate::budget::{Budget, Halt};
use crate::network::{CohortId, Membership};
use crate::sorted::Arrange;
use crate::split::sites::{
    Base, Boundaries, BoundaryId, Draft, InArc, Pool, SiteId, Sites, Totals,
};

/// Where counts saturate: this many like neighbours stand for any number more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cap(pub u32);

impl Cap {
    /// The least cap at which each comparison of a `count` with a constant has one answer.
    pub fn needed(spec: &'static Spec) -> Self {
        let mut cap = 1;
        let mut visit = |expr: &'static Expr| {
            if let Expr::Binary(Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, ..) = expr {
                let (mut counts, mut largest) = (false, 0);
                operands(expr, &mut |operand| match *operand {
                    Expr::Fold(Fold::Count, ..) => counts = true,
                    Expr::Int(constant) => largest = constant.unsigned_abs().min(63).max(largest),
                    _ => {}
                });
                cap = cap.max(if counts { largest as u32 + 1 } else { 1 });
            }
        };
        for kind in spec.kinds {
            kind.rules.iter().for_each(|rule| rule.walk(&mut visit));
            kind.abstraction
                .into_iter()
                .flatten()
                .flat_map(|it| it.values)
                .for_each(|expr| expr.walk(&mut visit));
        }
        spec.properties.iter().for_each(|property| property.expr.walk(&mut visit));
        Self(cap)
    }

    /// The caps to try, coarsest first.
    pub fn ladder(spec: &'static Spec) -> Vec<Self> {
        let Self(needed) = Self::needed(spec);
        let mut caps = vec![needed.min(2), needed, needed + 1, needed + 2, needed + 4];
        caps.dedup();
        caps.into_iter().map(Self).collect()
    }
}

fn operands(expr: &'static Expr, visit: &mut dyn FnMut(&'static Expr)) {
    match expr {
        Expr::Binary(_, left, right) => {
            [left, right].into_iter().for_each(|side| operands(side, visit))
        }
        _ => visit(expr),
    }
}

/// What an abstract site says of each of its nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Role {
    cohort: CohortId,
    memberships: Vec<Membership>,
    /// In ascending order.
    pools: Vec<Pool>,
}

/// An abstract network, as lists.
struct Outline {
    boundaries: Boundaries,
    totals: Totals,
    roles: Vec<Role>,
    populations: Vec<u32>,
    /// The listener, the source and the boundary of each arc.
    arcs: Vec<(SiteId, SiteId, BoundaryId)>,
}

impl Outline {
    fn into_sites(mut self, spec: &'static Spec, budget: &Budget) -> Result<Sites, Halt> {
        self.arcs.arrange();
        self.arcs.dedup();
        let mut draft = Draft::new(
            spec,
            self.boundaries,
            self.totals,
            budget,
            self.roles.len() as u64,
            self.arcs.len() as u64,
        )?;
        let mut arcs = self.arcs.iter().peekable();
        for (at, role) in self.roles.iter().enumerate() {
            let mut base = Base {
                pools: Some(role.pools.clone()),
                ..Base::new(role.cohort, role.memberships.clone())
            };
            while let Some(&(_, from, boundary)) = arcs.next_if(|arc| arc.0.index() == at) {
                // Neighbours that have no pool of their own cohort lie in their boundary's only pool.
                let own = self.roles[from.index()].cohort;
                let pool = role
                    .pools
                    .iter()
                    .filter(|pool| pool.boundary == boundary)
                    .max_by_key(|pool| pool.cohort == own);
                base.in_arcs.push(InArc {
                    boundary,
                    cohort: pool.map_or(own, |pool| pool.cohort),
                    count: 1,
                });
                draft.sites.sources.push(from);
            }
            draft.close_site(&base);
        }
        Ok(draft.finish(self.populations))
    }
}

/// Adds neighbours to a list of pools, in which each boundary and cohort has one.
fn pool_into(pools: &mut Vec<Pool>, more: Pool) {
    match pools
        .binary_search_by_key(&(more.boundary, more.cohort), |pool| (pool.boundary, pool.cohort))
    {
        Ok(at) => pools[at].size = pools[at].size + more.size,
        Err(at) => pools.insert(at, more),
    }
}
