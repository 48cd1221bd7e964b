//! One view of a topology's nodes and edges, however they are held.

use std::borrow::Cow;
use std::sync::Arc;

use super::listed::Listed;
use super::regular::Regular;
use crate::protocol::NodeId;

/// An edge, from its first node to its second.
pub(super) type Edge = (NodeId, NodeId);

/// An edge as one of its two nodes sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct End {
    pub(crate) edge: u64,
    pub(crate) other: NodeId,
    pub(crate) outgoing: bool,
}

impl End {
    #[inline]
    pub(super) fn incoming(edge: impl Into<u64>, from: u32) -> Self {
        Self { edge: edge.into(), other: NodeId(from), outgoing: false }
    }

    #[inline]
    pub(super) fn outgoing(edge: impl Into<u64>, to: u32) -> Self {
        Self { edge: edge.into(), other: NodeId(to), outgoing: true }
    }
}

/// At least one node, and edges numbered `0..edge_count`, none of them a self-loop.
#[derive(Clone, Debug)]
pub(crate) struct Graph(Storage);

#[derive(Clone, Debug)]
enum Storage {
    Regular(Regular),
    Listed(Arc<Listed>),
}

impl From<Regular> for Graph {
    fn from(regular: Regular) -> Self {
        Self(Storage::Regular(regular))
    }
}

impl From<Listed> for Graph {
    fn from(listed: Listed) -> Self {
        Self(Storage::Listed(Arc::new(listed)))
    }
}

impl Graph {
    pub(crate) fn node_count(&self) -> u32 {
        match &self.0 {
            Storage::Regular(regular) => regular.node_count(),
            Storage::Listed(listed) => listed.node_count(),
        }
    }

    pub(crate) fn edge_count(&self) -> u64 {
        match &self.0 {
            Storage::Regular(regular) => regular.edge_count(),
            Storage::Listed(listed) => listed.edge_count(),
        }
    }

    /// Visits the node's incoming edges, then its outgoing ones.
    #[inline]
    pub(crate) fn ends(&self, node: NodeId, visit: impl FnMut(End)) {
        match &self.0 {
            Storage::Regular(regular) => regular.ends(node, visit),
            Storage::Listed(listed) => listed.ends(node, visit),
        }
    }

    /// The node's numbers of incoming and outgoing edges.
    #[inline]
    pub(crate) fn degree(&self, node: NodeId) -> (u32, u32) {
        match &self.0 {
            Storage::Regular(regular) => regular.degree(node),
            Storage::Listed(listed) => listed.degree(node),
        }
    }

    /// The nodes that the edge leaves and enters.
    #[inline]
    pub(crate) fn edge(&self, edge: u64) -> (NodeId, NodeId) {
        match &self.0 {
            Storage::Regular(regular) => regular.edge(edge),
            Storage::Listed(listed) => listed.edge(edge),
        }
    }

    /// The node's name in its file, or else its number.
    pub(crate) fn name(&self, node: NodeId) -> Cow<'_, str> {
        match self.names() {
            Some(names) => Cow::Borrowed(&names[node.index()]),
            None => Cow::Owned(node.to_string()),
        }
    }

    /// The node that has this [name](Self::name).
    pub(crate) fn find(&self, name: &str) -> Option<NodeId> {
        match self.names() {
            Some(names) => (0..).zip(names).find(|(_, n)| ***n == *name).map(|(i, _)| NodeId(i)),
            None => name.parse().ok().filter(|&i| i < self.node_count()).map(NodeId),
        }
    }

    pub(crate) fn regular(&self) -> Option<Regular> {
        match self.0 {
            Storage::Regular(regular) => Some(regular),
            Storage::Listed(_) => None,
        }
    }

    /// Whether the topology's name says that each edge runs from its lower node.
    pub(crate) fn always_ascends(&self) -> bool {
        !matches!(self.regular(), None | Some(Regular::Ring(_) | Regular::Torus(..)))
    }

    fn names(&self) -> Option<&[Box<str>]> {
        match &self.0 {
            Storage::Regular(_) => None,
            Storage::Listed(listed) => listed.names.as_deref(),
        }
    }
}
