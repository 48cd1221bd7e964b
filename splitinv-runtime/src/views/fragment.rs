//! A few nodes of a global state: a view, and the nodes beside it that take part in one step.

use splitinv_ir::PortId;

use super::shape::{GroupId, MOST_HUBS, Shape};
use crate::budget::intern::ids;

/// The most nodes in a view, and the most that one step brings in beside it. Neither counts hubs.
pub(super) const LARGEST_VIEW: usize = 6;
pub(super) const MOST_OUTSIDERS: usize = 4;
pub(super) const MOST_NODES: usize = MOST_HUBS + LARGEST_VIEW + MOST_OUTSIDERS;

ids! {
    /// A value of `shared` and of the hubs.
    CentreId;
    /// A value of one node and its private links.
    NodeValue;
    /// A value of a link between two nodes that are no hubs, with its first member's end first.
    PairValue;
}

/// A position in a [`Fragment`].
pub(super) type Position = usize;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FragmentNode {
    pub group: GroupId,
    /// Orders the nodes of one group. The ranks of a view leave room for outsiders between them.
    pub rank: u32,
    /// A hub has none: its words are the centre's.
    pub value: NodeValue,
}

impl FragmentNode {
    pub const RANK_GAP: u32 = 1 << MOST_OUTSIDERS;

    pub fn precedes(&self, other: &Self) -> bool {
        (self.group, self.rank) < (other.group, other.rank)
    }
}

/// The hubs come first, then the view's nodes, then the outsiders.
#[derive(Clone, Debug, Default)]
pub(super) struct Fragment {
    pub centre: CentreId,
    pub nodes: Vec<FragmentNode>,
    /// The link between two positions, as if the first were its first member.
    pub pairs: [[PairValue; MOST_NODES]; MOST_NODES],
}

impl Fragment {
    /// Leaves only the hubs.
    pub fn reset(&mut self, shape: &Shape, centre: CentreId) {
        self.centre = centre;
        self.nodes.clear();
        self.nodes
            .extend(shape.hubs.iter().map(|&group| FragmentNode { group, ..Default::default() }));
    }

    /// Adds a node that follows all the others of its group.
    pub fn append(&mut self, group: GroupId, value: NodeValue) {
        let rank = (self.nodes.len() as u32 + 1) * FragmentNode::RANK_GAP;
        self.nodes.push(FragmentNode { group, rank, value });
    }

    pub fn count(&self, group: GroupId) -> i64 {
        self.nodes.iter().filter(|node| node.group == group).count() as i64
    }

    /// The port of `near` that holds its link with `far`.
    pub fn port_between(&self, shape: &Shape, near: Position, far: Position) -> Option<PortId> {
        let (a, b) = (&self.nodes[near], &self.nodes[far]);
        (near != far && shape.are_joined(a.group, b.group))
            .then(|| shape.port(a.group, a.precedes(b)))
    }
}
