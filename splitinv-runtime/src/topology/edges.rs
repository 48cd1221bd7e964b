//! A topology that is given edge by edge.

use std::fmt;

use super::error::Invalid;
use super::listed::{self, Listed, MAX_EDGES};
use crate::protocol::NodeId;

/// The edges as the user gave them, not yet checked.
pub(super) struct Edges {
    nodes: usize,
    edges: Vec<(usize, usize)>,
}

impl Edges {
    /// A graph of at least `nodes` nodes, and more if the edges name them.
    pub(super) fn new(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        // One edge past the limit is enough to refuse an endless iterator.
        let edges: Vec<_> = edges.into_iter().take(MAX_EDGES + 1).collect();
        Self { nodes: nodes.max(nodes_named(&edges)), edges }
    }

    pub(super) fn check(&self) -> Result<(), Invalid> {
        listed::check_size(self.nodes, self.edges.len())?;
        match self.edges.iter().find(|(from, to)| from == to) {
            Some(&(node, _)) => Err(Invalid::SelfLoop(node)),
            None if self.nodes == 0 => Err(Invalid::Empty),
            None => Ok(()),
        }
    }

    /// The memory that [`Self::listed`] takes.
    pub(super) fn listed_bytes(&self) -> u64 {
        8 * self.nodes as u64 + 24 * self.edges.len() as u64
    }

    pub(super) fn listed(&self) -> Result<Listed, Invalid> {
        self.check()?;
        let edges = self.edges.iter().map(|&(from, to)| (NodeId(from as u32), NodeId(to as u32)));
        Ok(Listed::new(self.nodes, edges.collect()))
    }
}

/// The number of nodes up to the highest that an edge names.
pub(super) fn nodes_named(edges: &[(usize, usize)]) -> usize {
    edges.iter().map(|&(from, to)| from.max(to).saturating_add(1)).max().unwrap_or(0)
}

impl fmt::Display for Edges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.edges.is_empty() && self.nodes > 0 {
            return write!(f, "pool:{}", self.nodes);
        }
        f.write_str("edges:")?;
        if self.nodes > nodes_named(&self.edges) {
            write!(f, "{}:", self.nodes)?;
        }
        for (at, (from, to)) in self.edges.iter().enumerate() {
            write!(f, "{}{from}-{to}", if at == 0 { "" } else { "," })?;
        }
        Ok(())
    }
}
