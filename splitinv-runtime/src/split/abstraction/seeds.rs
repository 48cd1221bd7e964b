//! How `shared`, the nodes and the links of a family may start.
//!
//! `nodes` and each cohort's `index` are intervals, so each record has a set of seeds. The sets are
//! not related to each other, which can only add initial states.

use splitinv_ir::{Interval, KindId, LinkTypeId, Numbers, Spec};

use super::family::Way;
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::budget::meter::Meter;
use crate::network::initial::{Seed, possible_seeds, seed_is_placed};
use crate::network::{CohortId, port_for};
use crate::sorted::Arrange;
use crate::split::sites::{Boundary, Cohort, Count, PortPair, Totals};

/// What is known of the near node's number, beside its neighbour's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Orders {
    Lower,
    Higher,
    /// Nothing, not even the two nodes' cohorts.
    Unknown,
}

pub(super) struct Seeds {
    spec: &'static Spec,
    nodes: Interval,
    shared: Vec<Seed>,
    cohorts: Vec<(KindId, Vec<Seed>)>,
    /// For each link type whose seed does not depend on its members' numbers.
    links: Vec<Vec<Seed>>,
    /// For the others: a lower node's cohort, a higher node's, and a seed as the lower one sees it.
    placed: Vec<(CohortId, CohortId, LinkTypeId, Seed)>,
}

impl Seeds {
    /// Takes the kind of each cohort and the numbers of its nodes, which ascend from cohort to cohort.
    pub fn new(
        spec: &'static Spec,
        nodes: Interval,
        cohorts: &[(KindId, Interval)],
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let mut list = |record, index: Interval, peer_index: Interval| {
            if index.size() == 0 || peer_index.size() == 0 {
                return Ok(Vec::new());
            }
            possible_seeds(
                spec,
                record,
                Numbers { nodes, index, peer_index, is_lower: true },
                meter,
            )
        };
        let unread = Interval::exactly(0);
        let shared = list(&spec.shared, unread, unread)?;
        let (mut own, mut links, mut placed) = (Vec::new(), Vec::new(), Vec::new());
        for &(kind, index) in cohorts {
            own.push((kind, list(&spec.kind(kind).record, index, unread)?));
        }
        for (link, record) in (0..).map(LinkTypeId).zip(spec.links) {
            if !seed_is_placed(record) {
                links.push(list(record, unread, unread)?);
                continue;
            }
            links.push(Vec::new());
            for (low, high) in
                (0..cohorts.len()).flat_map(|high| (0..=high).map(move |low| (low, high)))
            {
                let (lower, higher) = (cohorts[low].1, cohorts[high].1);
                let index = Interval { high: lower.high.min(higher.high - 1), ..lower };
                let peer_index = Interval { low: higher.low.max(lower.low + 1), ..higher };
                let seeds = list(record, index, peer_index)?.into_iter();
                placed
                    .extend(seeds.map(|seed| (CohortId::at(low), CohortId::at(high), link, seed)));
            }
        }
        Ok(Self { spec, nodes, shared, cohorts: own, links, placed })
    }

    pub fn kind(&self, cohort: CohortId) -> KindId {
        self.cohorts[cohort.index()].0
    }

    pub fn can_start(&self, cohort: CohortId) -> bool {
        !self.cohorts[cohort.index()].1.is_empty()
    }

    pub fn are_alike(&self, a: CohortId, b: CohortId) -> bool {
        self.cohorts[a.index()] == self.cohorts[b.index()]
    }

    /// The totals of a network whose cohorts have these sizes.
    pub fn totals(&self, sizes: &[Count]) -> Totals {
        let cohort = |((kind, starts), &size): (&(KindId, Vec<Seed>), &Count)| Cohort {
            kind: *kind,
            starts: starts.clone(),
            size,
        };
        let most = sizes.iter().fold(Count::ZERO, |sum, &size| sum + size).most;
        let high = most.map_or(self.nodes.high, |most| self.nodes.high.min(most.into()));
        Totals {
            cohorts: self.cohorts.iter().zip(sizes).map(cohort).collect(),
            links: vec![Count::at_least(0); self.spec.links.len()],
            nodes: high.try_into().unwrap_or(u32::MAX),
            size: Interval { high: high.max(self.nodes.low), ..self.nodes },
            shared_seeds: self.shared.clone(),
            link_seeds: self.links.clone(),
        }
    }

    /// The boundary of a node towards a neighbour that is joined to it in this way.
    pub fn boundary(&self, near: CohortId, way: Way, far: CohortId, orders: Orders) -> Boundary {
        let kinds = (self.kind(near), self.kind(far));
        let port_pair = |&outgoing: &bool| PortPair {
            memberships: None,
            ports: (
                port_for(self.spec.kind(kinds.0), outgoing),
                port_for(self.spec.kind(kinds.1), !outgoing),
            ),
        };
        let mut port_pairs: Vec<_> = way.edges().iter().map(port_pair).collect();
        port_pairs.arrange();

        let mut seeds = Vec::new();
        for &(low, high, link, ref seed) in &self.placed {
            if orders == Orders::Unknown || (orders, low, high) == (Orders::Lower, near, far) {
                seeds.push((link, seed.clone()));
            }
            if orders == Orders::Unknown || (orders, low, high) == (Orders::Higher, far, near) {
                let mut turned = seed.clone();
                self.spec.link(link).swap_ends(&mut turned);
                seeds.push((link, turned));
            }
        }
        seeds.arrange();
        seeds.dedup();
        Boundary { kinds, port_pairs, seeds }
    }
}
