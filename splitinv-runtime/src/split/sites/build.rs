//! Makes the sites of a network.

use splitinv_ir::{Code, LinkTypeId};

use super::*;
use crate::budget::intern::Interner;
use crate::budget::{Budget, Halt, Limit};
use crate::network::{CommonLink, Neighbourhood, Wiring};

/// Sites under construction.
pub(crate) struct Draft {
    pub sites: Sites,
    base_ids: Interner<BaseId>,
    key: Vec<u32>,
}

impl Draft {
    pub fn new(
        spec: &'static Spec,
        boundaries: Boundaries,
        totals: Totals,
        budget: &Budget,
        sites: u64,
        arcs: u64,
    ) -> Result<Self, Halt> {
        let lease = budget.lease(arcs.saturating_mul(8).saturating_add(12 * sites))?;
        let arcs = u32::try_from(arcs).map_err(|_| Limit::Arcs)? as usize;
        let mut first_arc = Vec::with_capacity(sites as usize + 1);
        first_arc.push(0);
        let sites = Sites {
            spec,
            boundaries,
            totals,
            bases: Vec::new(),
            base_of: Vec::with_capacity(sites as usize),
            first_arc,
            sources: Vec::with_capacity(arcs),
            backs: Vec::new(),
            populations: None,
            are_chains: false,
            _lease: lease,
        };
        Ok(Self { sites, base_ids: Interner::default(), key: Vec::new() })
    }

    fn of(wiring: &Wiring, budget: &Budget, sites: u64, arcs: u64) -> Result<Self, Halt> {
        let bytes = wiring.starts.cohorts().map(|cohort| 128 + 4 * cohort.1.len() as u64).sum();
        let _lease = budget.lease(bytes)?;
        Self::new(
            wiring.spec,
            Boundaries::new(wiring.spec),
            Totals::of(wiring),
            budget,
            sites,
            arcs,
        )
    }

    /// Adds a site whose arcs come from the sites last pushed on `sources`.
    #[inline]
    pub fn close_site(&mut self, base: &Base) {
        let Sites { bases, base_of, first_arc, sources, .. } = &mut self.sites;
        first_arc.push(sources.len() as u32);
        let same = |id: &&BaseId| {
            let last = &bases[id.index()];
            (last.cohort, &last.in_arcs, &last.memberships, &last.pools)
                == (base.cohort, &base.in_arcs, &base.memberships, &base.pools)
        };
        let id = base_of.last().filter(same).copied().unwrap_or_else(|| {
            self.key.clear();
            // An abstract network is small, and each of its sites gets a base of its own.
            let pooled = base.pools.as_ref().map_or(0, |_| first_arc.len() as u32);
            self.key.extend([base.cohort.0, pooled, base.memberships.len() as u32]);
            self.key.extend(
                base.memberships
                    .iter()
                    .flat_map(|membership| [membership.port.0.into(), membership.members]),
            );
            self.key.extend(
                base.in_arcs
                    .iter()
                    .flat_map(|in_arc| [in_arc.boundary.0, in_arc.cohort.0, in_arc.count]),
            );
            let (id, new) = self.base_ids.intern(&self.key);
            bases.extend(new.then(|| base.clone()));
            id
        });
        base_of.push(id);
    }

    /// Pairs the arcs, which each site lists in ascending order of source and then boundary.
    pub fn finish(mut self, populations: Vec<u32>) -> Sites {
        let sites = &self.sites;
        let back = |site: SiteId, boundary: BoundaryId, from: SiteId| {
            let (arcs, boundary) = (sites.arcs(from), sites.boundaries.reverse(boundary));
            let first = sites.sources[arcs.clone()].partition_point(|&source| source < site);
            let skipped = sites.base(from).in_arcs[first..]
                .iter()
                .position(|in_arc| in_arc.boundary == boundary);
            ArcId::at(arcs.start + first + skipped.expect("each arc has an arc back"))
        };
        let backs = sites
            .ids()
            .flat_map(|site| {
                sites.neighbours(site).map(move |(in_arc, from)| back(site, in_arc.boundary, from))
            })
            .collect();
        self.sites.backs = backs;
        self.sites.populations = Some(populations);
        self.sites
    }
}

impl Base {
    pub fn new(cohort: CohortId, memberships: Vec<Membership>) -> Self {
        Self { cohort, memberships, in_arcs: Vec::new(), pools: None }
    }

    /// Adds an arc to those of a base under construction, or counts more neighbours on one it has.
    pub fn count_in(&mut self, sources: &mut Vec<SiteId>, in_arc: InArc, from: SiteId) {
        match self.in_arcs.last_mut() {
            Some(last) if last.boundary == in_arc.boundary && sources.last() == Some(&from) => {
                last.count += in_arc.count
            }
            _ => {
                self.in_arcs.push(in_arc);
                sources.push(from);
            }
        }
    }
}

impl Totals {
    fn of(wiring: &Wiring) -> Self {
        let cohort = |(kind, start, size): (_, &[Code], _)| Cohort {
            kind,
            starts: vec![start.to_vec()],
            size: Count::exactly(size),
        };
        let links = |at| {
            u32::try_from(wiring.links_of_type(LinkTypeId(at)))
                .map_or(Count::at_least(u32::MAX), Count::exactly)
        };
        let link_seeds = |at| {
            wiring.starts.common_link_seed(LinkTypeId(at)).into_iter().map(Seed::from).collect()
        };
        Self {
            cohorts: wiring.starts.cohorts().map(cohort).collect(),
            links: (0..wiring.spec.links.len() as u16).map(links).collect(),
            nodes: wiring.node_count(),
            size: Interval::exactly(wiring.node_count().into()),
            shared_seeds: vec![wiring.starts.shared_seed().to_vec()],
            link_seeds: (0..wiring.spec.links.len() as u16).map(link_seeds).collect(),
        }
    }
}

impl Sites {
    /// One site for each node.
    pub fn of_nodes(wiring: &Wiring, budget: &Budget) -> Result<Self, Halt> {
        let arcs = match wiring.graph() {
            Some(graph) => 2 * graph.edge_count(),
            None => (0..wiring.link_count())
                .map(|link| (wiring.members(crate::protocol::LinkId(link)).len() as u64).pow(2))
                .sum(),
        };
        let mut draft = Draft::of(wiring, budget, wiring.node_count().into(), arcs)?;
        let (mut lease, widest) =
            (budget.lease(0)?, wiring.spec.links.iter().map(|it| it.cells.len()).max());
        let (mut near, mut base) = (Neighbourhood::default(), Base::new(CohortId(0), Vec::new()));
        let mut next_check = 0;
        for node in wiring.nodes() {
            if draft.sites.sources.len() + node.index() >= next_check {
                budget.report("reading the network", node.0.into())?;
                // Where `index` tells all nodes apart, each has a base and boundaries of its own.
                let Sites { bases, boundaries, .. } = &draft.sites;
                let each_boundary = 400 + 8 * widest.unwrap_or(0);
                lease.resize((200 * bases.len() + each_boundary * boundaries.len()) as u64)?;
                next_check += 1 << 14;
            }
            near.load(wiring, node);
            base.cohort = wiring.starts.cohort(node);
            base.memberships.clear();
            base.memberships.extend(near.memberships.iter().map(|membership| membership.0));
            base.in_arcs.clear();
            for common_links in near.contacts() {
                let other = common_links[0].other;
                let boundary = draft.sites.boundaries.of(wiring, node, other, common_links);
                base.in_arcs.push(InArc {
                    boundary,
                    cohort: wiring.starts.cohort(other),
                    count: 1,
                });
                draft.sites.sources.push(SiteId(other.0));
            }
            draft.close_site(&base);
        }
        // Each site lists its neighbours in ascending order, so they come to it in that order too.
        let mut sites = draft.sites;
        let mut next = sites.first_arc.clone();
        let back = |target: &SiteId| {
            next[target.index()] += 1;
            ArcId(next[target.index()] - 1)
        };
        sites.backs = sites.sources.iter().map(back).collect();
        Ok(sites)
    }

    /// One site for each orbit of a regular topology, which is never built.
    pub fn of_orbits(
        wiring: &Wiring,
        orbits: crate::network::Orbits,
        budget: &Budget,
    ) -> Result<Self, Halt> {
        let representatives = orbits.representatives();
        let mut draft = Draft::of(wiring, budget, 0, 0)?;
        for &(node, _) in &representatives {
            let (near, counts) = wiring.orbit_neighbourhood(orbits, node);
            let arc = |(common_links, count): (&[CommonLink], u32)| {
                let other = common_links[0].other;
                let boundary = draft.sites.boundaries.of(wiring, node, other, common_links);
                let in_arc = InArc { boundary, cohort: wiring.starts.cohort(other), count };
                (in_arc, SiteId::at(orbits.of(other)))
            };
            let mut arcs: Vec<_> = near.contacts().zip(counts).map(arc).collect();
            arcs.sort_unstable_by_key(|(in_arc, from)| (*from, in_arc.boundary));
            let mut base = Base::new(
                wiring.starts.cohort(node),
                near.memberships.iter().map(|membership| membership.0).collect(),
            );
            arcs.into_iter()
                .for_each(|(in_arc, from)| base.count_in(&mut draft.sites.sources, in_arc, from));
            draft.close_site(&base);
        }
        Ok(draft.finish(representatives.iter().map(|orbit| orbit.1).collect()))
    }
}
