//! The abstract network of one finite network.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{Cap, Outline, Role, pool_into};
use crate::budget::intern::Id;
use crate::budget::{Budget, Halt, Limit};
use crate::network::CohortId;
use crate::sorted::SortedMap;
use crate::split::sites::{
    Base, BaseId, Boundaries, BoundaryId, Cohort, Count, Pool, SiteId, Sites, Totals,
};

/// With more cohorts than this, as where each node starts with its own number, those of a kind merge.
const MOST_COHORTS: usize = 6;
const MOST_ROLES: usize = 1000;
/// With more ways than this for the links between two ports to start, those ways merge.
const MOST_LINK_STARTS: usize = 6;

/// Sites merged by their kind, their start and their degrees up to a cap.
#[derive(Debug)]
pub(crate) struct Merged {
    pub sites: Arc<Sites>,
    /// The abstract site of each base of the finer sites.
    of_base: Vec<SiteId>,
    /// The first of the finer sites in each abstract one.
    pub firsts: Vec<SiteId>,
}

impl Merged {
    pub fn new(fine: &Sites, Cap(cap): Cap, budget: &Budget) -> Result<Self, Halt> {
        let (totals, cohorts) = merge_cohorts(&fine.totals);
        let (boundaries, exact_up_to) = (merge_boundaries(fine), cap.max(2));
        let (mut roles, mut known, mut of_base) = (Vec::new(), HashMap::new(), Vec::new());
        for base in &fine.bases {
            let mut role = Role {
                cohort: cohorts[base.cohort.index()],
                memberships: base.memberships.clone(),
                pools: Vec::new(),
            };
            for in_arc in &base.in_arcs {
                pool_into(
                    &mut role.pools,
                    Pool {
                        boundary: boundaries.coarse(in_arc.boundary),
                        cohort: cohorts[in_arc.cohort.index()],
                        size: Count::exactly(in_arc.count),
                    },
                );
            }
            for pool in role.pools.iter_mut().filter(|pool| pool.size.least > exact_up_to) {
                pool.size = Count::at_least(exact_up_to + 1);
            }
            of_base.push(*known.entry(role).or_insert_with_key(|role| {
                roles.push(role.clone());
                SiteId::at(roles.len() - 1)
            }));
        }
        if roles.len() > MOST_ROLES {
            return Err(Limit::NodeRoles.into());
        }

        let (count, role_of) =
            (roles.len(), |site: SiteId| of_base[fine.base_of[site.index()].index()]);
        let (mut populations, mut firsts, mut arcs) =
            (vec![0; count], vec![None; count], Vec::new());
        // For each pair of roles: how many pairs of their nodes are neighbours, and by which boundaries.
        let mut adjacent = vec![(0u64, Vec::new()); count * count];
        for site in fine.ids() {
            if site.0 % (1 << 14) == 0 {
                budget.check()?;
            }
            let (role, nodes) = (role_of(site), fine.population(site));
            populations[role.index()] += nodes;
            firsts[role.index()].get_or_insert(site);
            for (in_arc, from) in fine.neighbours(site) {
                let (pairs, between) = &mut adjacent[role.index() * count + role_of(from).index()];
                let boundary = boundaries.coarse(in_arc.boundary);
                *pairs += u64::from(nodes) * u64::from(in_arc.count);
                between.extend((!between.contains(&boundary)).then_some(boundary));
            }
        }
        for (at, (pairs, boundaries)) in adjacent.into_iter().enumerate() {
            let (a, b) = (at / count, at % count);
            let all_pairs =
                u64::from(populations[a]) * u64::from(populations[b] - u32::from(a == b));
            let boundaries =
                boundaries.into_iter().chain((pairs < all_pairs).then_some(BoundaryId::STRANGER));
            arcs.extend(boundaries.map(|boundary| (SiteId::at(a), SiteId::at(b), boundary)));
        }
        let sites = Outline { boundaries, totals, roles, populations, arcs }
            .into_sites(fine.spec, budget)?;
        Ok(Self { sites: Arc::new(sites), of_base, firsts: firsts.into_iter().flatten().collect() })
    }

    pub fn site(&self, base: BaseId) -> SiteId {
        self.of_base[base.index()]
    }
}

/// Merges boundaries that differ only in how their links start, where keeping them apart would
/// multiply a node's states. A lone exception stays apart, such as a tree node's link to its parent.
fn merge_boundaries(fine: &Sites) -> Boundaries {
    let mut boundaries = fine.boundaries.clone();
    let mut groups = SortedMap::<_, Vec<_>>::new();
    for (id, boundary) in fine.boundaries.iter().filter(|it| !it.1.seeds.is_empty()) {
        groups.get_or_default((boundary.kinds, &boundary.port_pairs)).push(id);
    }
    for alike in groups.values().filter(|alike| alike.len() > 1) {
        let is_mixed = |base: &Base| {
            let counts = alike.iter().map(|&boundary| {
                let arcs = base.in_arcs.iter().filter(|in_arc| in_arc.boundary == boundary);
                arcs.map(|in_arc| u64::from(in_arc.count)).sum::<u64>()
            });
            counts.clone().sum::<u64>() > counts.max().unwrap_or(0) + 1
        };
        if alike.len() > MOST_LINK_STARTS || fine.bases.iter().any(is_mixed) {
            boundaries.coarsen(alike);
        }
    }
    boundaries
}

/// Keeps node 0's cohort first and apart, as it is often the one that starts differently.
fn merge_cohorts(fine: &Totals) -> (Totals, Vec<CohortId>) {
    let mut merged: Vec<Cohort> = Vec::new();
    let place = |cohort: &Cohort| {
        let like = merged
            .iter()
            .skip(1)
            .position(|other| other.kind == cohort.kind)
            .filter(|_| fine.cohorts.len() > MOST_COHORTS);
        let Some(at) = like.map(|at| at + 1) else {
            merged.push(cohort.clone());
            return CohortId::at(merged.len() - 1);
        };
        merged[at].starts.extend_from_slice(&cohort.starts);
        merged[at].size = merged[at].size + cohort.size;
        CohortId::at(at)
    };
    let cohorts = fine.cohorts.iter().map(place).collect();
    let (links, shared_seeds, link_seeds) =
        (fine.links.clone(), fine.shared_seeds.clone(), fine.link_seeds.clone());
    (Totals { cohorts: merged, links, shared_seeds, link_seeds, ..*fine }, cohorts)
}
