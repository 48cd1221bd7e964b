//! Families of topologies, and their members of each size.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, PoisonError};

use splitinv_ir::multisets;

use super::Topology;
use super::shapes::{Matters, every_shape, well_known};

/// Past this many members of one size, only a few are listed.
const MOST_MEMBERS: usize = 1 << 12;

/// The topologies of one name, in all sizes. It parses from, and displays as, `any`, `ring:any`
/// and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// All simple graphs, in every orientation.
    Any,
    /// Every [`Topology::pool`].
    Pool,
    /// Every [`Topology::ring`].
    Ring,
    /// Every [`Topology::line`].
    Line,
    /// Every [`Topology::star`].
    Star,
    /// Every [`Topology::complete`].
    Complete,
    /// Every [`Topology::tree`], with any number of children.
    Tree,
    /// Every [`Topology::mesh`].
    Mesh,
    /// Every [`Topology::torus`].
    Torus,
    /// Every [`Topology::hypercube`].
    Hypercube,
    /// All connected simple graphs, in every orientation.
    Connected,
    /// The [`Topology::pools`] of some sizes. Make one with [`Family::pools`].
    Pools(KindSizes),
    /// The [`Topology::bipartite`] graphs of some sizes. Make one with [`Family::bipartite`].
    Bipartite(KindSizes),
}

/// How many nodes of each kind of process the members of a [`Family`] have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct KindSizes(pub(super) &'static [Option<usize>]);

impl KindSizes {
    /// Each different list is kept once, until the program ends, so that a family is `Copy`.
    fn new(sizes: Vec<Option<usize>>) -> Self {
        static KEPT: Mutex<BTreeSet<&[Option<usize>]>> = Mutex::new(BTreeSet::new());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let sizes = kept.get(&sizes[..]).copied().unwrap_or_else(|| sizes.leak());
        kept.insert(sizes);
        Self(sizes)
    }

    /// One size for each kind, in the order declared. `None` is any number from 1.
    pub fn sizes(self) -> &'static [Option<usize>] {
        self.0
    }
}

impl fmt::Display for KindSizes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |size: &Option<usize>| size.map_or("any".to_owned(), |size| size.to_string());
        f.write_str(&self.0.iter().map(text).collect::<Vec<_>>().join("+"))
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.form()) {
            (Self::Connected, _) => f.write_str("connected:any"),
            (Self::Pools(sizes), _) => write!(f, "pool:{sizes}"),
            (Self::Bipartite(sizes), _) => write!(f, "bipartite:{sizes}"),
            (_, Some(form)) => write!(f, "{}:any", form.name()),
            (_, None) => f.write_str("any"),
        }
    }
}

impl Family {
    /// The pools with one size for each kind of process, where `None` is any number from 1.
    ///
    /// ```
    /// use splitinv_runtime::Family;
    ///
    /// assert_eq!(Family::pools([Some(2), None]).to_string(), "pool:2+any");
    /// ```
    pub fn pools(sizes: impl IntoIterator<Item = Option<usize>>) -> Self {
        Self::Pools(KindSizes::new(sizes.into_iter().collect()))
    }

    /// The bipartite graphs with sides of these sizes, where `None` is any number from 1.
    pub fn bipartite(a: Option<usize>, b: Option<usize>) -> Self {
        Self::Bipartite(KindSizes::new(vec![a, b]))
    }

    /// The number of nodes of each kind, if the family's name gives those.
    pub(crate) fn parts(self) -> Option<&'static [Option<usize>]> {
        match self {
            Self::Pools(sizes) | Self::Bipartite(sizes) => Some(sizes.0),
            _ => None,
        }
    }

    /// The topology of this name with so many nodes of each kind.
    pub(super) fn with_parts(self, sizes: Vec<usize>) -> Topology {
        match self {
            Self::Bipartite(_) => Topology::bipartite(sizes[0], sizes[1]),
            _ => Topology::pools(sizes),
        }
    }

    /// Whether it has graphs of every shape, so that only some are listed.
    pub(crate) fn has_every_shape(self) -> bool {
        matches!(self, Self::Any | Self::Connected)
    }

    /// Whether each member is connected.
    pub(crate) fn is_connected(self) -> bool {
        !matches!(self, Self::Any | Self::Pool | Self::Pools(_))
    }

    /// The number of nodes in the smallest topology.
    pub(crate) fn fewest_nodes(self) -> u32 {
        match self {
            Self::Ring | Self::Star | Self::Hypercube => 2,
            Self::Torus => 4,
            Self::Pools(sizes) | Self::Bipartite(sizes) => {
                let least = sizes.0.iter().map(|size| size.unwrap_or(1));
                least.fold(0, usize::saturating_add).try_into().unwrap_or(u32::MAX)
            }
            _ => 1,
        }
    }

    /// Whether some topology has from `low` to `high` nodes.
    pub(crate) fn has_size_within(self, low: u64, high: u64) -> bool {
        let low = low.max(self.fewest_nodes().into());
        low <= high
            && match (self, self.parts()) {
                (Self::Hypercube, _) => low.next_power_of_two() <= high,
                (Self::Torus, _) => low < high || grids(low as usize, 2).next().is_some(),
                (_, Some(parts)) => parts.contains(&None) || low == u64::from(self.fewest_nodes()),
                _ => true,
            }
    }

    /// The members worth trying that have exactly this many nodes. [`Self::lists_all`] says whether
    /// that is all of them.
    pub(crate) fn members(self, nodes: u32, matters: Matters) -> Vec<Topology> {
        let (n, is_all) = (nodes as usize, self.lists_all(nodes, matters));
        match self {
            _ if !self.has_size_within(nodes.into(), nodes.into()) => Vec::new(),
            Self::Any | Self::Connected if is_all => every_shape(n, matters, self.is_connected()),
            Self::Any | Self::Connected => well_known(n, matters.direction, self.is_connected()),
            Self::Pool => vec![Topology::pool(n)],
            Self::Ring => vec![Topology::ring(n)],
            Self::Line => vec![Topology::line(n)],
            Self::Star => vec![Topology::star(n - 1)],
            Self::Complete => vec![Topology::complete(n)],
            // From `n - 1` children on, every tree is the star.
            Self::Tree => (1..n.max(2)).take(MOST_MEMBERS).map(|k| Topology::tree(n, k)).collect(),
            Self::Mesh => grids(n, 1).map(|(w, h)| Topology::mesh(w, h)).collect(),
            Self::Torus => grids(n, 2).map(|(w, h)| Topology::torus(w, h)).collect(),
            Self::Hypercube => vec![Topology::hypercube(n.ilog2() as usize)],
            Self::Pools(sizes) | Self::Bipartite(sizes) => {
                let shares = sizes.shares(n - self.fewest_nodes() as usize, is_all);
                shares.into_iter().map(|sizes| self.with_parts(sizes)).collect()
            }
        }
    }

    /// Whether [`Self::members`] has each topology of this size, or one that differs in nothing
    /// that matters.
    pub(crate) fn lists_all(self, nodes: u32, matters: Matters) -> bool {
        match self {
            Self::Any | Self::Connected => nodes <= if matters.direction { 4 } else { 5 },
            Self::Tree => nodes as usize <= MOST_MEMBERS,
            Self::Pools(sizes) | Self::Bipartite(sizes) => {
                let spare = nodes.saturating_sub(self.fewest_nodes());
                let others = sizes.free().count().saturating_sub(1);
                multisets(u64::from(spare) + 1, others) <= MOST_MEMBERS as u64
            }
            _ => true,
        }
    }
}

impl KindSizes {
    /// The kinds whose size is `any`.
    fn free(self) -> impl Iterator<Item = usize> + Clone {
        (0..self.0.len()).filter(move |&kind| self.0[kind].is_none())
    }

    /// Ways to share `spare` nodes among the free kinds, beyond the one that each has, most even
    /// first. Unless it lists `all`, they are the even way, and those that give all to one kind.
    fn shares(self, spare: usize, all: bool) -> Vec<Vec<usize>> {
        let (least, free) =
            (self.0.iter().map(|size| size.unwrap_or(1)).collect::<Vec<_>>(), self.free());
        let give = |mut sizes: Vec<usize>, kind: usize, nodes: usize| {
            sizes[kind] += nodes;
            sizes
        };
        let kinds = free.clone().count();
        if !all {
            let even = free
                .clone()
                .enumerate()
                .fold(least.clone(), |sizes, (at, kind)| give(sizes, kind, (spare + at) / kinds));
            return [even]
                .into_iter()
                .chain(free.map(|kind| give(least.clone(), kind, spare)))
                .collect();
        }
        let mut shares = vec![(least, spare)];
        for (at, kind) in free.enumerate() {
            let ways = |(sizes, left): (Vec<usize>, usize)| {
                let fewest = if at + 1 == kinds { left } else { 0 };
                (fewest..=left).map(move |nodes| (give(sizes.clone(), kind, nodes), left - nodes))
            };
            shares = shares.into_iter().flat_map(ways).collect();
        }
        shares.sort_by_key(|(sizes, _)| sizes.iter().copied().max());
        shares.into_iter().map(|share| share.0).collect()
    }
}

/// The width and height of each grid of `n` nodes whose sides are at least so long, narrowest first.
fn grids(n: usize, least: usize) -> impl Iterator<Item = (usize, usize)> {
    let narrow = (least..=n.isqrt()).filter(move |&w| n.is_multiple_of(w)).map(move |w| (w, n / w));
    narrow.clone().chain(narrow.rev().filter(|(w, h)| w != h).map(|(w, h)| (h, w)))
}
