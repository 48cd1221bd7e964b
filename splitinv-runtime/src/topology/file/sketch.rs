//! The nodes and edges that a reader has met so far.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashSet, HashTable};

use super::problem::{Doubt, Flaw, Line, Problem};
use super::reserve;
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::protocol::NodeId;
use crate::topology::error::Excerpt;
use crate::topology::graph::Edge;
use crate::topology::listed::{MAX_EDGES, MAX_NODES};

/// Nodes go by first appearance until the sketch [`number`](Self::number)s them.
pub(super) struct Sketch {
    pub(super) meter: Meter,
    pub(super) edges: Vec<Edge>,
    pub(super) doubts: Vec<(Line, Doubt)>,
    names: Names,
    by_name: HashTable<NodeId>,
    hasher: DefaultHashBuilder,
    /// Which nodes are declared, in the formats that declare them.
    declared: Vec<bool>,
}

/// The names back to back, as a string each would take several times the memory.
#[derive(Default)]
struct Names {
    bytes: Vec<u8>,
    /// Where each name ends, and the line on which it first appears.
    nodes: Vec<(u32, u32)>,
}

impl Names {
    fn get(&self, node: NodeId) -> &[u8] {
        let start = node.index().checked_sub(1).map_or(0, |before| self.nodes[before].0);
        &self.bytes[start as usize..self.nodes[node.index()].0 as usize]
    }
}

/// What the file has listed before an edge.
#[derive(Clone, Copy)]
pub(super) enum Earlier {
    Same,
    Reverse,
    Neither,
}

/// The most memory that a hash table takes for so many items.
pub(super) fn table_bytes<T>(items: usize) -> u64 {
    ((items * 8 / 7).next_power_of_two() * (size_of::<T>() + 1)) as u64
}

impl Sketch {
    pub(super) fn new(meter: Meter) -> Self {
        let (edges, doubts, names, by_name, hasher, declared) = Default::default();
        Self { meter, edges, doubts, names, by_name, hasher, declared }
    }

    pub(super) fn node_count(&self) -> usize {
        self.names.nodes.len()
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.node_count() as u32).map(NodeId)
    }

    pub(super) fn name(&self, node: NodeId) -> &str {
        str::from_utf8(self.names.get(node)).expect("each name was a `str`")
    }

    /// Where the node first appears.
    pub(super) fn line(&self, node: NodeId) -> Line {
        Line(self.names.nodes[node.index()].1 as usize)
    }

    pub(super) fn find(&self, name: &str) -> Option<NodeId> {
        let is_named = |node: &NodeId| self.names.get(*node) == name.as_bytes();
        self.by_name.find(self.hasher.hash_one(name.as_bytes()), is_named).copied()
    }

    /// The node of this name, which is added if it is new.
    pub(super) fn node(&mut self, name: &str, line: Line) -> Result<NodeId, Flaw> {
        self.meter.step(1)?;
        let count = self.node_count();
        if let Some(node) = self.find(name) {
            return Ok(node);
        } else if count == MAX_NODES {
            return Err(Problem::TooManyNodes.at(line));
        }
        let Self { meter, names, by_name, hasher, .. } = self;
        let end = u32::try_from(names.bytes.len() + name.len());
        let end = end.map_err(|_| Problem::TooLong.at(line))?;
        reserve(meter, &mut names.bytes, name.len())?;
        reserve(meter, &mut names.nodes, 1)?;
        names.bytes.extend(name.as_bytes());
        names.nodes.push((end, line.0 as u32));

        let hash = |node: &NodeId| hasher.hash_one(names.get(*node));
        if count == by_name.capacity() {
            // Filled afresh, and not rehashed, so that the clock is heeded meanwhile.
            let room = (2 * count).max(14);
            meter.claim(table_bytes::<NodeId>(room) - table_bytes::<NodeId>(count))?;
            *by_name = HashTable::new();
            by_name.reserve(room, hash);
            for node in (0..count as u32).map(NodeId) {
                meter.step(1)?;
                by_name.insert_unique(hash(&node), node, hash);
            }
        }
        let node = NodeId(count as u32);
        by_name.insert_unique(hash(&node), node, hash);
        Ok(node)
    }

    /// Adds an edge from each of `sources` to each of `targets`.
    pub(super) fn join(
        &mut self,
        sources: &[NodeId],
        targets: &[NodeId],
        line: Line,
    ) -> Result<(), Flaw> {
        let count = sources.len().saturating_mul(targets.len());
        if count > MAX_EDGES - self.edges.len() {
            return Err(Problem::TooManyEdges.at(line));
        }
        reserve(&mut self.meter, &mut self.edges, count)?;
        for &from in sources {
            self.meter.step(targets.len())?;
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
        let (count, known) = (self.node_count(), self.declared.len());
        reserve(&mut self.meter, &mut self.declared, count - known)?;
        self.declared.resize(count, false);
        if std::mem::replace(&mut self.declared[node.index()], true) {
            return Err(Problem::DeclaredTwice(Excerpt::of(name)).at(line));
        }
        Ok(())
    }

    pub(super) fn check_declared(&self) -> Result<(), Flaw> {
        match self.nodes().find(|node| self.declared.get(node.index()) != Some(&true)) {
            Some(node) => {
                Err(Problem::Undeclared(Excerpt::of(self.name(node))).at(self.line(node)))
            }
            None => Ok(()),
        }
    }

    /// For each edge, whether it was listed before.
    pub(super) fn repeats(&mut self) -> Result<Vec<Earlier>, Halt> {
        let (count, mut found) = (self.edges.len(), Vec::new());
        reserve(&mut self.meter, &mut found, count)?;
        self.meter.claim(table_bytes::<Edge>(count))?;
        let mut seen = HashSet::with_capacity(count);
        for &(from, to) in &self.edges {
            self.meter.step(1)?;
            found.push(match seen.insert((from, to)) {
                false => Earlier::Same,
                true if seen.contains(&(to, from)) => Earlier::Reverse,
                true => Earlier::Neither,
            });
        }
        self.meter.release(table_bytes::<Edge>(count));
        Ok(found)
    }

    /// Gives the edges their final numbers, and returns the names in that order. The nodes that
    /// are named by integers trade places until they ascend; the others stay where they are.
    pub(super) fn number(&mut self) -> Result<Arc<[Box<str>]>, Halt> {
        // A box, the least that an allocator gives, a key to sort by, and three numbers.
        const BYTES_A_NODE: usize = 16 + 32 + 32 + 12;
        self.meter.claim((self.node_count() * BYTES_A_NODE + self.names.bytes.len()) as u64)?;
        let places: Vec<_> = self.nodes().filter(|&node| is_integer(self.name(node))).collect();
        let mut ascending = places.clone();
        // Comparing digits, not values, sorts integers of any length.
        ascending.sort_by_cached_key(|&node| {
            let digits = self.name(node).trim_start_matches('0');
            (digits.len(), digits)
        });
        self.meter.step(places.len())?;
        let (mut numbers, mut order): (Vec<_>, Vec<_>) = self.nodes().map(|it| (it, it)).unzip();
        for (node, place) in ascending.into_iter().zip(places) {
            (numbers[node.index()], order[place.index()]) = (place, node);
        }
        for (from, to) in &mut self.edges {
            (*from, *to) = (numbers[from.index()], numbers[to.index()]);
        }
        Ok(order.into_iter().map(|node| self.name(node).into()).collect())
    }
}

/// Whether the name is a non-negative integer.
pub(super) fn is_integer(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit())
}
