//! The topologies that are formulas, and so take no memory at any size.

use std::fmt;

use super::Family;
use super::error::Invalid;
use super::graph::{Edge, End};
use crate::protocol::NodeId;

pub(crate) const MAX_NODES: u64 = 1 << 31;

/// A regular topology, with the sizes of its name. Sizes are `usize` as the user gave them, and
/// `u32` once they are [checked](Regular::checked).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Regular<Size = u32> {
    Pool(Size),
    Ring(Size),
    Line(Size),
    /// The number of leaves, which is one less than the number of nodes.
    Star(Size),
    Complete(Size),
    /// The number of nodes, and the most children of a node.
    Tree(Size, Size),
    Mesh(Size, Size),
    Torus(Size, Size),
    Hypercube(Size),
    /// The number of nodes on each side.
    Bipartite(Size, Size),
}

impl<Size> Regular<Size> {
    fn map<T>(self, f: impl Fn(Size) -> T) -> Regular<T> {
        match self {
            Self::Pool(n) => Regular::Pool(f(n)),
            Self::Ring(n) => Regular::Ring(f(n)),
            Self::Line(n) => Regular::Line(f(n)),
            Self::Star(n) => Regular::Star(f(n)),
            Self::Complete(n) => Regular::Complete(f(n)),
            Self::Tree(n, k) => Regular::Tree(f(n), f(k)),
            Self::Mesh(w, h) => Regular::Mesh(f(w), f(h)),
            Self::Torus(w, h) => Regular::Torus(f(w), f(h)),
            Self::Hypercube(d) => Regular::Hypercube(f(d)),
            Self::Bipartite(a, b) => Regular::Bipartite(f(a), f(b)),
        }
    }
}

impl<Size> Regular<Size> {
    pub(super) fn family(self) -> Family {
        match self {
            Self::Pool(_) => Family::Pool,
            Self::Ring(_) => Family::Ring,
            Self::Line(_) => Family::Line,
            Self::Star(_) => Family::Star,
            Self::Complete(_) => Family::Complete,
            Self::Tree(..) => Family::Tree,
            Self::Mesh(..) => Family::Mesh,
            Self::Torus(..) => Family::Torus,
            Self::Hypercube(_) => Family::Hypercube,
            Self::Bipartite(..) => Family::Bipartite,
        }
    }
}

impl Regular<usize> {
    pub(super) fn checked(self) -> Result<Regular, Invalid> {
        let (what, least) = match self {
            Self::Ring(_) => ("the number of nodes in a ring", 2),
            Self::Torus(..) => ("each side of a torus", 2),
            Self::Mesh(..) => ("each side of a mesh", 1),
            Self::Star(_) => ("the number of leaves", 1),
            Self::Hypercube(_) => ("the dimension", 1),
            Self::Bipartite(..) => ("the number of nodes on each side", 1),
            Self::Tree(1.., _) => ("the number of children", 1),
            _ => ("the number of nodes", 1),
        };
        let nearest = self.map(|size| size.max(least));
        if nearest != self {
            return Err(Invalid::TooSmall { what, least, nearest: nearest.to_string() });
        }
        let nodes = match self.map(|size| size as u64) {
            Regular::Tree(_, k) if k > MAX_NODES => return Err(Invalid::TooManyChildren),
            Regular::Hypercube(32..) => return Err(Invalid::TooManyDimensions),
            Regular::Hypercube(d) => 1 << d,
            Regular::Pool(n) | Regular::Ring(n) | Regular::Line(n) => n,
            Regular::Complete(n) | Regular::Tree(n, _) => n,
            Regular::Star(leaves) => leaves.saturating_add(1),
            Regular::Mesh(w, h) | Regular::Torus(w, h) => w.saturating_mul(h),
            Regular::Bipartite(a, b) => a.saturating_add(b),
        };
        if nodes > MAX_NODES { Err(Invalid::TooLarge) } else { Ok(self.map(|size| size as u32)) }
    }
}

impl fmt::Display for Regular<usize> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pool(n) => write!(f, "pool:{n}"),
            Self::Ring(n) => write!(f, "ring:{n}"),
            Self::Line(n) => write!(f, "line:{n}"),
            Self::Star(n) => write!(f, "star:{n}"),
            Self::Complete(n) => write!(f, "complete:{n}"),
            Self::Tree(n, 2) => write!(f, "tree:{n}"),
            Self::Tree(n, k) => write!(f, "tree:{n}:{k}"),
            Self::Mesh(w, h) => write!(f, "mesh:{w}x{h}"),
            Self::Torus(w, h) => write!(f, "torus:{w}x{h}"),
            Self::Hypercube(d) => write!(f, "hypercube:{d}"),
            Self::Bipartite(a, b) => write!(f, "bipartite:{a}+{b}"),
        }
    }
}

/// Edges are numbered in the order of the nodes that they leave, east before south. A hypercube
/// is the exception: its edges go dimension by dimension.
impl Regular {
    pub(super) fn node_count(self) -> u32 {
        match self {
            Self::Pool(n) | Self::Ring(n) | Self::Line(n) => n,
            Self::Complete(n) | Self::Tree(n, _) => n,
            Self::Star(leaves) => leaves + 1,
            Self::Mesh(w, h) | Self::Torus(w, h) => w * h,
            Self::Hypercube(d) => 1 << d,
            Self::Bipartite(a, b) => a + b,
        }
    }

    pub(super) fn edge_count(self) -> u64 {
        let nodes = u64::from(self.node_count());
        match self {
            Self::Pool(_) => 0,
            Self::Ring(_) => nodes,
            Self::Line(_) | Self::Star(_) | Self::Tree(..) => nodes - 1,
            Self::Complete(_) => nodes * (nodes - 1) / 2,
            Self::Mesh(w, h) => 2 * nodes - u64::from(w) - u64::from(h),
            Self::Torus(..) => 2 * nodes,
            Self::Hypercube(d) => u64::from(d) * nodes / 2,
            Self::Bipartite(a, b) => u64::from(a) * u64::from(b),
        }
    }

    #[inline]
    pub(super) fn ends(self, NodeId(i): NodeId, mut visit: impl FnMut(End)) {
        match self {
            Self::Pool(_) => {}
            Self::Ring(n) => {
                let before = if i == 0 { n - 1 } else { i - 1 };
                visit(End::incoming(before, before));
                visit(End::outgoing(i, if i + 1 == n { 0 } else { i + 1 }));
            }
            Self::Line(n) => {
                if i > 0 {
                    visit(End::incoming(i - 1, i - 1));
                }
                if i + 1 < n {
                    visit(End::outgoing(i, i + 1));
                }
            }
            Self::Star(_) if i > 0 => visit(End::incoming(i - 1, 0)),
            Self::Star(leaves) => (0..leaves).for_each(|e| visit(End::outgoing(e, e + 1))),
            Self::Complete(n) => {
                (0..i).for_each(|j| visit(End::incoming(complete_edge(n, j, i), j)));
                (i + 1..n).for_each(|j| visit(End::outgoing(complete_edge(n, i, j), j)));
            }
            Self::Bipartite(a, b) => {
                let edge = |from: u32, to: u32| u64::from(from) * u64::from(b) + u64::from(to - a);
                if i < a {
                    (a..a + b).for_each(|j| visit(End::outgoing(edge(i, j), j)));
                } else {
                    (0..a).for_each(|j| visit(End::incoming(edge(j, i), j)));
                }
            }
            Self::Tree(n, k) => {
                if i > 0 {
                    visit(End::incoming(i - 1, (i - 1) / k));
                }
                children(n, k, i).for_each(|child| visit(End::outgoing(child - 1, child)));
            }
            Self::Mesh(w, h) => {
                let (x, y) = (i % w, i / w);
                // A row has `2w - 1` edges, but the last has none that go south.
                let east = |x, y| y * (2 * (w - 1) + 1) + if y + 1 < h { 2 * x } else { x };
                let south = |x, y| east(x, y) + u32::from(x + 1 < w);
                if x > 0 {
                    visit(End::incoming(east(x - 1, y), i - 1));
                }
                if y > 0 {
                    visit(End::incoming(south(x, y - 1), i - w));
                }
                if x + 1 < w {
                    visit(End::outgoing(east(x, y), i + 1));
                }
                if y + 1 < h {
                    visit(End::outgoing(south(x, y), i + w));
                }
            }
            Self::Torus(w, h) => {
                let (x, last_row) = (i % w, w * (h - 1));
                let west = if x == 0 { i + w - 1 } else { i - 1 };
                let north = if i < w { i + last_row } else { i - w };
                visit(End::incoming(2 * west, west));
                visit(End::incoming(2 * north + 1, north));
                visit(End::outgoing(2 * i, if x + 1 == w { i - x } else { i + 1 }));
                visit(End::outgoing(2 * i + 1, if i >= last_row { x } else { i + w }));
            }
            Self::Hypercube(d) => {
                // Within a dimension, an edge's number is either node's without that bit.
                let edge = |bit: u32| {
                    let below = (1 << bit) - 1;
                    u64::from(bit) << (d - 1) | u64::from(i >> 1 & !below | i & below)
                };
                bits(i).for_each(|bit| visit(End::incoming(edge(bit), i ^ 1 << bit)));
                bits(i ^ ((1 << d) - 1))
                    .for_each(|bit| visit(End::outgoing(edge(bit), i ^ 1 << bit)));
            }
        }
    }

    #[inline]
    pub(super) fn degree(self, NodeId(i): NodeId) -> (u32, u32) {
        let count = u32::from;
        match self {
            Self::Pool(_) => (0, 0),
            Self::Ring(_) => (1, 1),
            Self::Line(n) => (count(i > 0), count(i + 1 < n)),
            Self::Star(_) if i > 0 => (1, 0),
            Self::Star(leaves) => (0, leaves),
            Self::Complete(n) => (i, n - 1 - i),
            Self::Tree(n, k) => (count(i > 0), children(n, k, i).len() as u32),
            Self::Mesh(w, h) => {
                let (x, y) = (i % w, i / w);
                (count(x > 0) + count(y > 0), count(x + 1 < w) + count(y + 1 < h))
            }
            Self::Torus(..) => (2, 2),
            Self::Bipartite(a, b) if i < a => (0, b),
            Self::Bipartite(a, _) => (a, 0),
            Self::Hypercube(d) => (i.count_ones(), d - i.count_ones()),
        }
    }

    pub(super) fn edge(self, edge: u64) -> Edge {
        debug_assert!(edge < self.edge_count());
        // Only complete graphs, bipartite ones and hypercubes have edges past 32 bits.
        let e = edge as u32;
        let (from, to) = match self {
            Self::Pool(_) => unreachable!("a pool has no edges"),
            Self::Ring(n) => (e, if e + 1 == n { 0 } else { e + 1 }),
            Self::Line(_) => (e, e + 1),
            Self::Star(_) => (0, e + 1),
            Self::Complete(n) => {
                // Counted from the end, nodes have 1, 2, 3, .. edges: invert the triangular number.
                let after = self.edge_count() - 1 - edge;
                let from = n - 2 - (((8 * after + 1).isqrt() - 1) / 2) as u32;
                (from, from + 1 + (edge - complete_edge(n, from, from + 1)) as u32)
            }
            Self::Bipartite(a, b) => {
                ((edge / u64::from(b)) as u32, a + (edge % u64::from(b)) as u32)
            }
            Self::Tree(_, k) => (e / k, e + 1),
            Self::Mesh(w, h) => {
                let per_row = 2 * (w - 1) + 1;
                let (y, at) = (e / per_row, e % per_row);
                let from = y * w + if y + 1 < h { at / 2 } else { at };
                let south = y + 1 < h && (at % 2 == 1 || at + 1 == per_row);
                (from, from + if south { w } else { 1 })
            }
            Self::Torus(w, h) => match (e / 2, e % 2) {
                (from, 0) => (from, from - from % w + (from + 1) % w),
                (from, _) => (from, (from + w) % (w * h)),
            },
            Self::Hypercube(d) => {
                let (bit, rest) = (edge >> (d - 1), e & ((1 << (d - 1)) - 1));
                let below = (1 << bit) - 1;
                let from = (rest & !below) << 1 | rest & below;
                (from, from | 1 << bit)
            }
        };
        (NodeId(from), NodeId(to))
    }
}

/// The number of the edge `from → to` in the complete graph of `n` nodes.
#[inline]
fn complete_edge(n: u32, from: u32, to: u32) -> u64 {
    let [n, from, to] = [n, from, to].map(u64::from);
    from * (2 * n - from - 1) / 2 + (to - from - 1)
}

#[inline]
fn children(n: u32, k: u32, parent: u32) -> std::ops::Range<u32> {
    let first_child = |node: u32| (u64::from(node) * u64::from(k) + 1).min(n.into()) as u32;
    first_child(parent)..first_child(parent + 1)
}

/// The positions of the set bits, from the lowest.
#[inline]
fn bits(mut word: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(lowest)
    })
}
