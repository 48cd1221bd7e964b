//! The nodes and edges that a reader has met so far.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::problem::{Doubt, Flaw, Line, Problem};
use crate::NodeId;
use crate::topology::error::Excerpt;
use crate::topology::graph::Edge;
use crate::topology::listed::{MAX_EDGES, MAX_NODES};

/// Nodes are numbered by first appearance until the sketch is [`numbered`](Self::numbered).
#[derive(Default)]
pub(super) struct Sketch {
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    pub(super) doubts: Vec<(Line, Doubt)>,
    by_name: HashTable<NodeId>,
    hasher: DefaultHashBuilder,
}

pub(super) struct Node {
    pub(super) name: Box<str>,
    /// Where the name first appears.
    pub(super) line: Line,
    declared: bool,
}

impl Sketch {
    pub(super) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn find(&self, name: &str) -> Option<NodeId> {
        let is_named = |node: &NodeId| *self.nodes[node.index()].name == *name;
        self.by_name.find(self.hasher.hash_one(name), is_named).copied()
    }

    /// The node of this name, which is added if it is new.
    pub(super) fn node(&mut self, name: &str, line: Line) -> Result<NodeId, Flaw> {
        if let Some(node) = self.find(name) {
            return Ok(node);
        } else if self.nodes.len() == MAX_NODES {
            return Err(Problem::TooManyNodes.at(line));
        }
        let node = NodeId(self.nodes.len() as u32);
        self.nodes.push(Node { name: name.into(), line, declared: false });
        let hash = |node: &NodeId| self.hasher.hash_one(&*self.nodes[node.index()].name);
        self.by_name.insert_unique(hash(&node), node, hash);
        Ok(node)
    }

    /// Adds an edge from each of `sources` to each of `targets`.
    pub(super) fn join(
        &mut self,
        sources: &[NodeId],
        targets: &[NodeId],
        line: Line,
    ) -> Result<(), Flaw> {
        if sources.len().saturating_mul(targets.len()) > MAX_EDGES - self.edges.len() {
            return Err(Problem::TooManyEdges.at(line));
        }
        for &from in sources {
            self.edges.extend(targets.iter().map(|&to| (from, to)));
        }
        Ok(())
    }

    pub(super) fn edge(&mut self, from: &str, to: &str, line: Line) -> Result<(), Flaw> {
        let (from, to) = (self.node(from, line)?, self.node(to, line)?);
        self.join(&[from], &[to], line)
    }

    /// For the formats that declare each node once, before or after its edges.
    pub(super) fn declare(&mut self, name: &str, line: Line) -> Result<(), Flaw> {
        let node = self.node(name, line)?;
        if std::mem::replace(&mut self.nodes[node.index()].declared, true) {
            return Err(Problem::DeclaredTwice(Excerpt::of(name)).at(line));
        }
        Ok(())
    }

    pub(super) fn check_declared(&self) -> Result<(), Flaw> {
        match self.nodes.iter().find(|node| !node.declared) {
            Some(node) => Err(Problem::Undeclared(Excerpt::of(&node.name)).at(node.line)),
            None => Ok(()),
        }
    }

    /// The names and edges in their final numbering: the nodes that are named by integers trade
    /// places until they ascend, and the others stay where they first appeared.
    pub(super) fn numbered(mut self) -> (Arc<[Box<str>]>, Vec<Edge>) {
        let name = |node: usize| &*self.nodes[node].name;
        let places: Vec<_> = (0..self.nodes.len()).filter(|&node| is_integer(name(node))).collect();
        let mut ascending = places.clone();
        // Comparing digits, not values, sorts integers of any length.
        ascending.sort_by_cached_key(|&node| {
            let digits = name(node).trim_start_matches('0');
            (digits.len(), digits)
        });
        let mut numbers: Vec<_> = (0..self.nodes.len() as u32).map(NodeId).collect();
        for (node, place) in ascending.into_iter().zip(places) {
            numbers[node] = NodeId(place as u32);
        }

        for (from, to) in &mut self.edges {
            (*from, *to) = (numbers[from.index()], numbers[to.index()]);
        }
        let mut names = vec![Box::default(); numbers.len()];
        for (node, number) in self.nodes.into_iter().zip(numbers) {
            names[number.index()] = node.name;
        }
        (names.into(), self.edges)
    }
}

/// Whether the name is a non-negative integer.
pub(super) fn is_integer(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit())
}
