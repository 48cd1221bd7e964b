//! The network as the fixpoint sees it: *sites* joined by *arcs*.
//!
//! A site is a node, a class of locally symmetric nodes, or a node of an abstract network. An arc
//! brings a site the steps of some of its neighbours, and is paired with the arc back.
//!
//! Take `star:3`. Node by node it has four sites and six arcs. By classes it has two sites, with
//! populations 1 and 3, and two arcs: the hub's has a count of 3, and the leaves' a count of 1. As
//! part of `star:any` it has the same two sites, but the hub has a *pool* of one or more neighbours
//! in place of that count.

mod boundary;
mod build;

use std::ops::{Add, Range};

pub(crate) use boundary::{Boundaries, Boundary, BoundaryId, PortPair};
pub(crate) use build::Draft;

use splitinv_ir::{Interval, KindId, Spec};

use crate::budget::Lease;
use crate::budget::intern::{Id, ids};
use crate::network::initial::Seed;
use crate::network::{CohortId, Membership};

ids! {
    SiteId;
    BaseId;
    ArcId;
}

/// How many there may be of something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Count {
    pub least: u32,
    pub most: Option<u32>,
}

impl Count {
    pub const ZERO: Self = Self::exactly(0);
    pub const ONE: Self = Self::exactly(1);

    pub const fn exactly(count: u32) -> Self {
        Self::between(count, count)
    }

    pub const fn between(least: u32, most: u32) -> Self {
        Self { least, most: Some(most) }
    }

    pub const fn at_least(least: u32) -> Self {
        Self { least, most: None }
    }

    pub fn allows(self, count: u32) -> bool {
        self.least <= count && self.reaches(count)
    }

    /// Whether there may be this many or more.
    pub fn reaches(self, count: u32) -> bool {
        self.most.is_none_or(|most| count <= most)
    }
}

impl Add for Count {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let most = self.most.zip(other.most).and_then(|(a, b)| a.checked_add(b));
        Self { least: self.least.saturating_add(other.least), most }
    }
}

/// Nodes of one kind that start alike.
#[derive(Clone, Debug)]
pub(crate) struct Cohort {
    pub kind: KindId,
    /// The seed of each node is among these.
    pub starts: Vec<Seed>,
    pub size: Count,
}

/// The near end of an arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InArc {
    pub boundary: BoundaryId,
    /// The neighbours' cohort.
    pub cohort: CohortId,
    /// How many neighbours the arc stands for. Unused in an abstract network.
    pub count: u32,
}

/// In an abstract network, all of a node's neighbours of one boundary and cohort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pool {
    pub boundary: BoundaryId,
    pub cohort: CohortId,
    pub size: Count,
}

/// What a site's θ depends on, other than the guarantees that it hears. Many sites have one base.
#[derive(Clone, Debug)]
pub(crate) struct Base {
    pub cohort: CohortId,
    pub memberships: Vec<Membership>,
    /// One for each arc, in order.
    pub in_arcs: Vec<InArc>,
    /// Present in an abstract network, where strangers have arcs too.
    pub pools: Option<Vec<Pool>>,
}

/// Facts about the whole network, which do not change when sites are merged.
#[derive(Clone, Debug)]
pub(crate) struct Totals {
    pub cohorts: Vec<Cohort>,
    /// The links of each type.
    pub links: Vec<Count>,
    /// The members of `shared`: `u32::MAX` where there is no bound.
    pub nodes: u32,
    /// The value of `nodes`.
    pub size: Interval,
    /// The seed of `shared` is among these.
    pub shared_seeds: Vec<Seed>,
    /// The same for the links of each type, unless the boundaries have their seeds.
    pub link_seeds: Vec<Vec<Seed>>,
}

#[derive(Debug)]
pub(crate) struct Sites {
    pub spec: &'static Spec,
    pub boundaries: Boundaries,
    pub totals: Totals,
    pub bases: Vec<Base>,
    pub base_of: Vec<BaseId>,
    /// Where each site's arcs begin, and where the last one's end.
    pub first_arc: Vec<u32>,
    /// The site that each arc comes from. A site's arcs are in ascending order of that.
    pub sources: Vec<SiteId>,
    pub backs: Vec<ArcId>,
    /// The most nodes that each site stands for, unless that is one for all.
    pub populations: Option<Vec<u32>>,
    /// Whether these stand for lines or rings, in which node 0 alone is of the first cohort.
    pub are_chains: bool,
    _lease: Lease,
}

impl Sites {
    pub fn len(&self) -> usize {
        self.base_of.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = SiteId> + use<> {
        (0..self.len()).map(SiteId::at)
    }

    pub fn is_abstract(&self) -> bool {
        self.bases[0].pools.is_some()
    }

    #[inline]
    pub fn base(&self, site: SiteId) -> &Base {
        &self.bases[self.base_of[site.index()].index()]
    }

    pub fn cohort(&self, cohort: CohortId) -> &Cohort {
        &self.totals.cohorts[cohort.index()]
    }

    pub fn kind(&self, site: SiteId) -> KindId {
        self.cohort(self.base(site).cohort).kind
    }

    #[inline]
    pub fn population(&self, site: SiteId) -> u32 {
        self.populations.as_ref().map_or(1, |populations| populations[site.index()])
    }

    #[inline]
    pub fn arcs(&self, site: SiteId) -> Range<usize> {
        self.first_arc[site.index()] as usize..self.first_arc[site.index() + 1] as usize
    }

    /// Each arc's in-arc, and the site that it comes from.
    #[inline]
    pub fn neighbours(&self, site: SiteId) -> impl Iterator<Item = (&InArc, SiteId)> {
        self.base(site).in_arcs.iter().zip(self.sources[self.arcs(site)].iter().copied())
    }

    /// The position among the site's in-arcs of the arc with this boundary from that site.
    pub fn in_arc(&self, site: SiteId, boundary: BoundaryId, from: SiteId) -> Option<usize> {
        let (sources, boundary) =
            (&self.sources[self.arcs(site)], self.boundaries.coarse(boundary));
        let first = sources.partition_point(|&source| source < from);
        (first..sources.len())
            .take_while(|&at| sources[at] == from)
            .find(|&at| self.base(site).in_arcs[at].boundary == boundary)
    }

    /// Whether a base's node is on every link of the network, as the hub of a star is. With many
    /// sites the answer is always no, which only weakens a census.
    pub fn is_on_every_link(&self, base: &Base) -> bool {
        let is_only_one = self.cohort(base.cohort).size == Count::ONE;
        let is_it = |site: SiteId| std::ptr::eq(self.base(site), base);
        // The sites of a cohort of one are cases of one node.
        let is_same_node = |site: SiteId, node: SiteId| {
            site == node || (is_only_one && self.base(site).cohort == base.cohort)
        };
        self.len() <= 64
            && self.ids().filter(|&site| is_it(site)).all(|centre| {
                let leads_only_to_it = |site: SiteId| {
                    let mut linked = self
                        .neighbours(site)
                        .filter(|(in_arc, _)| in_arc.boundary != BoundaryId::STRANGER);
                    self.base(site).memberships.is_empty()
                        && linked.all(|(_, from)| is_same_node(from, centre))
                };
                (is_only_one || self.population(centre) == 1)
                    && self.ids().all(|site| is_same_node(site, centre) || leads_only_to_it(site))
            })
    }

    /// The most neighbours that a node has, in a network that is not abstract.
    pub fn most_neighbours(&self) -> u64 {
        let neighbours =
            |base: &Base| base.in_arcs.iter().map(|in_arc| u64::from(in_arc.count)).sum();
        self.bases.iter().map(neighbours).max().unwrap_or(0)
    }
}
