//! Families of topologies, and their members of each size.

use std::fmt;
use std::sync::{Mutex, PoisonError};

use splitinv_ir::multisets;

use super::Topology;
use super::shapes::{Matters, every_shape, well_known};
use crate::sorted::{Arrange, SortedSet};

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
    /// The [`Topology::pools`] of two kinds of process: `pool:any+any`.
    Pools,
    /// Every [`Topology::bipartite`] graph: `bipartite:any+any`.
    Bipartite,
}

/// A [`Family`], or one whose name gives a size for each kind of process. It parses from, and
/// displays as, any family's name, such as `ring:any`, `bipartite:2+any` or `pool:any+any+any`.
// A type of its own, as `Family::Ring as u8` compiles only while no variant has a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SizedFamily {
    pub(crate) name: Family,
    /// The number of nodes of each kind, if the name gives those. `None` is any number from 1.
    pub(crate) parts: Option<&'static [Option<usize>]>,
}

impl From<Family> for SizedFamily {
    fn from(name: Family) -> Self {
        let has_parts = matches!(name, Family::Pools | Family::Bipartite);
        Self { name, parts: has_parts.then_some(&[None, None]) }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        SizedFamily::from(*self).fmt(f)
    }
}

impl fmt::Display for SizedFamily {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |size: &Option<usize>| size.map_or("any".to_owned(), |size| size.to_string());
        let sizes = self.parts.unwrap_or(&[None]).iter().map(text).collect::<Vec<_>>().join("+");
        match (self.name, self.name.form()) {
            (Family::Connected, _) => f.write_str("connected:any"),
            (Family::Pools, _) => write!(f, "pool:{sizes}"),
            (_, Some(form)) => write!(f, "{}:{sizes}", form.name()),
            (_, None) => f.write_str("any"),
        }
    }
}

impl SizedFamily {
    /// The pools with one size for each kind of process, where `None` is any number from 1.
    ///
    /// ```
    /// use splitinv_runtime::SizedFamily;
    ///
    /// assert_eq!(SizedFamily::pools([Some(2), None]).to_string(), "pool:2+any");
    /// ```
    pub fn pools(sizes: impl IntoIterator<Item = Option<usize>>) -> Self {
        Self::of_parts(Family::Pools, sizes.into_iter().collect())
    }

    /// The bipartite graphs with sides of these sizes, where `None` is any number from 1.
    pub fn bipartite(a: Option<usize>, b: Option<usize>) -> Self {
        Self::of_parts(Family::Bipartite, vec![a, b])
    }

    /// Each different list is kept once, until the program ends, so that a family is `Copy`.
    fn of_parts(name: Family, sizes: Vec<Option<usize>>) -> Self {
        static KEPT: Mutex<SortedSet<&[Option<usize>]>> = Mutex::new(SortedSet::new());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let sizes =
            kept.iter().copied().find(|&known| known == sizes).unwrap_or_else(|| sizes.leak());
        kept.insert(sizes);
        Self { name, parts: Some(sizes) }
    }

    /// The topology of this name with so many nodes of each kind.
    pub(super) fn with_parts(self, sizes: Vec<usize>) -> Topology {
        match self.name {
            Family::Bipartite => Topology::bipartite(sizes[0], sizes[1]),
            _ => Topology::pools(sizes),
        }
    }

    /// Whether it has graphs of every shape, so that only some are listed.
    pub(crate) fn has_every_shape(self) -> bool {
        matches!(self.name, Family::Any | Family::Connected)
    }

    /// Whether each member is connected.
    pub(crate) fn is_connected(self) -> bool {
        !matches!(self.name, Family::Any | Family::Pool | Family::Pools)
    }

    /// The number of nodes in the smallest topology.
    pub(crate) fn fewest_nodes(self) -> u32 {
        match self.name {
            Family::Ring | Family::Star | Family::Hypercube => 2,
            Family::Torus => 4,
            Family::Pools | Family::Bipartite => {
                self.least_sizes().fold(0, usize::saturating_add).try_into().unwrap_or(u32::MAX)
            }
            _ => 1,
        }
    }

    /// Whether some topology has from `low` to `high` nodes.
    pub(crate) fn has_size_within(self, low: u64, high: u64) -> bool {
        let low = low.max(self.fewest_nodes().into());
        low <= high
            && match (self.name, self.parts) {
                (Family::Hypercube, _) => low.next_power_of_two() <= high,
                (Family::Torus, _) => low < high || grids(low as usize, 2).next().is_some(),
                (_, Some(parts)) => parts.contains(&None) || low == u64::from(self.fewest_nodes()),
                _ => true,
            }
    }

    /// The members worth trying that have exactly this many nodes. [`Self::lists_all`] says whether
    /// that is all of them.
    pub(crate) fn members(self, nodes: u32, matters: Matters) -> Vec<Topology> {
        let (n, is_all) = (nodes as usize, self.lists_all(nodes, matters));
        match self.name {
            _ if !self.has_size_within(nodes.into(), nodes.into()) => Vec::new(),
            Family::Any | Family::Connected if is_all => {
                every_shape(n, matters, self.is_connected())
            }
            Family::Any | Family::Connected => {
                well_known(n, matters.direction, self.is_connected())
            }
            Family::Pool => vec![Topology::pool(n)],
            Family::Ring => vec![Topology::ring(n)],
            Family::Line => vec![Topology::line(n)],
            Family::Star => vec![Topology::star(n - 1)],
            Family::Complete => vec![Topology::complete(n)],
            // From `n - 1` children on, every tree is the star.
            Family::Tree => {
                (1..n.max(2)).take(MOST_MEMBERS).map(|k| Topology::tree(n, k)).collect()
            }
            Family::Mesh => grids(n, 1).map(|(w, h)| Topology::mesh(w, h)).collect(),
            Family::Torus => grids(n, 2).map(|(w, h)| Topology::torus(w, h)).collect(),
            Family::Hypercube => vec![Topology::hypercube(n.ilog2() as usize)],
            Family::Pools | Family::Bipartite => {
                let shares = self.shares(n - self.fewest_nodes() as usize, is_all);
                shares.into_iter().map(|sizes| self.with_parts(sizes)).collect()
            }
        }
    }

    /// Whether [`Self::members`] has each topology of this size, or one that differs in nothing
    /// that matters.
    pub(crate) fn lists_all(self, nodes: u32, matters: Matters) -> bool {
        match self.name {
            Family::Any | Family::Connected => nodes <= if matters.direction { 4 } else { 5 },
            Family::Tree => nodes as usize <= MOST_MEMBERS,
            Family::Pools | Family::Bipartite => {
                let spare = nodes.saturating_sub(self.fewest_nodes());
                let others = self.free().count().saturating_sub(1);
                multisets(u64::from(spare) + 1, others) <= MOST_MEMBERS as u64
            }
            _ => true,
        }
    }

    /// The fewest nodes of each kind, where the name gives those.
    fn least_sizes(self) -> impl Iterator<Item = usize> {
        self.parts.into_iter().flatten().map(|size| size.unwrap_or(1))
    }

    /// The kinds whose size is `any`.
    fn free(self) -> impl Iterator<Item = usize> + Clone {
        let parts = self.parts.unwrap_or_default();
        (0..parts.len()).filter(move |&kind| parts[kind].is_none())
    }

    /// Ways to share `spare` nodes among the free kinds, beyond the one that each has, most even
    /// first. Unless it lists `all`, they are the even way, and those that give all to one kind.
    fn shares(self, spare: usize, all: bool) -> Vec<Vec<usize>> {
        let (least, free) = (self.least_sizes().collect::<Vec<_>>(), self.free());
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
        shares.arrange_by(|(sizes, _)| sizes.iter().copied().max());
        shares.into_iter().map(|share| share.0).collect()
    }
}

/// The width and height of each grid of `n` nodes whose sides are at least so long, narrowest first.
fn grids(n: usize, least: usize) -> impl Iterator<Item = (usize, usize)> {
    let narrow = (least..=n.isqrt()).filter(move |&w| n.is_multiple_of(w)).map(move |w| (w, n / w));
    narrow.clone().chain(narrow.rev().filter(|(w, h)| w != h).map(|(w, h)| (h, w)))
}
