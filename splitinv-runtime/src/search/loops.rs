//! What a search spends in rules that loop over a node's links.
//!
//! Most steps are one look-up. But a bus whose rules read and write every cache has nearly the whole
//! state as its footprint, so its rules are fired anew in each state, at a hundred times the cost.
//! That is estimated and not counted, as each thread has its own memo, and work must repeat exactly.

use splitinv_ir::{Expr, Range, Rule, Stmt};

use super::subnetwork::{ActionBundle, Actions, Subnetwork};

/// A memo soon holds every value of a footprint with at most so many bits.
const FEW_BITS: u32 = 16;
/// Links are counted up to this, as most guards of a large hub are false before they reach a loop.
const MOST_LINKS: usize = 32;

impl Subnetwork {
    /// The cost of those loops in one state, in look-ups.
    pub(super) fn cost_of_loops(&self) -> u64 {
        let least_bits = FEW_BITS.max(self.packing.most_states.log2() as u32 / 2);
        let cost = |(at, bundle): (usize, &ActionBundle)| {
            let mover = &self.movers[at];
            let links = self.wiring.degree(mover.node).min(MOST_LINKS);
            let cost = |actions: &Actions| {
                let rule = self.wiring.spec.rule(mover.kind, actions.rule);
                let chosen =
                    rule.parameters.iter().filter(|it| matches!(it.range, Range::Links(..)));
                let chooses = chosen.count() > usize::from(actions.link.is_some());
                (if chooses { links } else { 1 }) * links * operations_in_loops(rule) / 2
            };
            bundle.actions.members.iter().map(cost).sum::<usize>() as u64
        };
        self.bundles().filter(|it| it.1.actions.footprint.bits() > least_bits).map(cost).sum()
    }
}

fn operations_in_loops(rule: &Rule) -> usize {
    let mut operations = 0;
    rule.walk(&mut |expr| {
        if let Expr::Fold(.., body) = expr {
            body.walk(&mut |_| operations += 1);
        }
    });
    for statement in rule.body {
        statement.each(&mut |statement| {
            if let Stmt::ForLinks(..) = statement {
                statement.walk(&mut |_| operations += 1);
            }
        });
    }
    operations
}
