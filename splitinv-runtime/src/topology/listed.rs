//! Graphs that follow no formula, held as compressed sparse rows.

use std::sync::Arc;

use super::error::Invalid;
use super::graph::{Edge, End};
use crate::protocol::NodeId;

pub(super) const MAX_NODES: usize = 50_000_000;
/// Low enough that a `u32` counts both ends of every edge.
pub(super) const MAX_EDGES: usize = 100_000_000;

pub(super) fn check_size(nodes: usize, edges: usize) -> Result<(), Invalid> {
    if nodes > MAX_NODES {
        Err(Invalid::TooManyNodes)
    } else if edges > MAX_EDGES {
        Err(Invalid::TooManyEdges)
    } else {
        Ok(())
    }
}

/// Node `i` has two rows of ends: row `2i` for its incoming edges and `2i + 1` for its outgoing.
#[derive(Debug)]
pub(super) struct Listed {
    edges: Vec<Edge>,
    /// Row `r` is `ends[starts[r]..starts[r + 1]]`.
    starts: Vec<u32>,
    /// An edge's number and the node at its far end.
    ends: Vec<(u32, NodeId)>,
    pub(super) names: Option<Arc<[Box<str>]>>,
}

impl Listed {
    /// The sizes must have passed [`check_size`].
    pub(super) fn new(nodes: usize, edges: Vec<Edge>) -> Self {
        let rows = |(from, to): Edge| [(2 * to.index(), from), (2 * from.index() + 1, to)];

        // A counting sort: find where each row stops, then fill it backwards to its start.
        let mut starts = vec![0; 2 * nodes + 1];
        for (row, _) in edges.iter().copied().flat_map(rows) {
            starts[row] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut ends = vec![(0, NodeId(0)); 2 * edges.len()];
        for (number, &edge) in edges.iter().enumerate().rev() {
            for (row, other) in rows(edge) {
                starts[row] -= 1;
                ends[starts[row] as usize] = (number as u32, other);
            }
        }
        Self { edges, starts, ends, names: None }
    }

    pub(super) fn node_count(&self) -> u32 {
        (self.starts.len() / 2) as u32
    }

    pub(super) fn edge_count(&self) -> u64 {
        self.edges.len() as u64
    }

    #[inline]
    pub(super) fn ends(&self, node: NodeId, mut visit: impl FnMut(End)) {
        let [first, first_out, stop] = self.bounds(node);
        for (at, &(edge, other)) in (first..).zip(&self.ends[first as usize..stop as usize]) {
            visit(End { edge: edge.into(), other, outgoing: at >= first_out });
        }
    }

    #[inline]
    pub(super) fn degree(&self, node: NodeId) -> (u32, u32) {
        let [first, first_out, stop] = self.bounds(node);
        (first_out - first, stop - first_out)
    }

    #[inline]
    pub(super) fn edge(&self, edge: u64) -> Edge {
        self.edges[edge as usize]
    }

    #[inline]
    fn bounds(&self, node: NodeId) -> [u32; 3] {
        let starts = &self.starts[2 * node.index()..][..3];
        [starts[0], starts[1], starts[2]]
    }
}
