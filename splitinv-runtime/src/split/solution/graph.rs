//! One θ as a transition graph: the paper's figure.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::{Describer, Solution, Table};
use crate::budget::Halt;
use crate::protocol::NodeId;
use crate::sorted::SortedSet;
use crate::split::fixpoint::Cause;
use crate::split::sites::SiteId;

/// A move between two states of a [`TransitionGraph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transition {
    from: usize,
    to: usize,
    rule: Option<&'static str>,
}

impl Transition {
    /// The position of the state that it leaves.
    pub fn from(&self) -> usize {
        self.from
    }

    /// The position of the state that it reaches.
    pub fn to(&self) -> usize {
        self.to
    }

    /// The node's own rule, or `None` for interference by another node.
    pub fn rule(&self) -> Option<&'static str> {
        self.rule
    }
}

/// The states of one node's θ, with its own steps told apart from interference.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TransitionGraph {
    pub(crate) process: &'static str,
    pub(crate) table: Table,
    pub(crate) initial: Vec<usize>,
    transitions: Vec<Transition>,
}

impl TransitionGraph {
    /// The name of the node's process.
    pub fn process(&self) -> &'static str {
        self.process
    }

    /// The names of the parts of a state.
    pub fn fields(&self) -> &[String] {
        &self.table.columns
    }

    /// Each state, as the text of each of its [fields](Self::fields).
    pub fn states(&self) -> impl ExactSizeIterator<Item = &[String]> {
        self.table.rows.iter().map(Vec::as_slice)
    }

    /// The positions of the initial states.
    pub fn initial(&self) -> &[usize] {
        &self.initial
    }

    /// The transitions, in ascending order.
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }
}

impl Solution {
    /// The graph of a site's θ, with links named after the neighbours of `node`.
    pub fn graph(&mut self, site: SiteId, node: Option<NodeId>) -> Result<TransitionGraph, Halt> {
        let describer = Describer::new(self, site, node);
        let (theta, shown) = (describer.theta, describer.states());
        let (table, shape, closures) =
            (describer.table(&shown), self.shape(theta), &self.fixpoint.closures);
        let block = |state| shape.alpha(state).ok_or(state);
        let of_block: HashMap<_, _> = shown.iter().map(|&state| block(state)).zip(0..).collect();
        let position: HashMap<_, usize> =
            closures.states(theta).iter().map(|&state| (state, of_block[&block(state)])).collect();
        let initial: SortedSet<_> =
            closures.initial_states(theta).iter().map(|state| position[state]).collect();
        let kind = self.fixpoint.sites.spec.kind(shape.geometry.kind);
        let mut transitions = BTreeSet::new();
        self.fixpoint.closures.transitions(theta, &mut |step| {
            let rule = match step.cause {
                Cause::Step(rule) => Some(kind.rules[rule.index()].name),
                Cause::Interference => None,
            };
            transitions.insert(Transition {
                from: position[&step.from],
                to: position[&step.to],
                rule,
            });
        })?;
        Ok(TransitionGraph {
            process: kind.record.name,
            table,
            initial: initial.into_iter().collect(),
            transitions: transitions.into_iter().collect(),
        })
    }
}
