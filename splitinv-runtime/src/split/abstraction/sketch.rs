//! The kinds of node that one shape of family allows, as the sites of an abstract network.
//!
//! Node 0 is a cohort of its own, since it may be of another kind, and `index == 0` must mean exactly
//! one node. On `line:any`, with single ports, node 0 has two *sketches*: with and without a right
//! neighbour. The rest have four: the same two cases, each with node 0 or another on the left.

use splitinv_ir::{KindId, PortId, Spec};

use super::family::{Apart, Stratum, Way};
use super::seeds::{Orders, Seeds};
use super::{Outline, Role, pool_into};
use crate::budget::intern::Id;
use crate::network::{CohortId, Membership, port_for};
use crate::split::sites::{Boundaries, Boundary, BoundaryId, Count, Pool, SiteId};

const FIRST: CohortId = CohortId(0);
const REST: CohortId = CohortId(1);

/// How many neighbours a node has, each way, in each cohort.
#[derive(Clone, Copy, Debug)]
struct Sketch {
    cohort: CohortId,
    neighbours: [[Count; 2]; 3],
}

impl Sketch {
    fn may_have(&self, way: Way, cohort: CohortId) -> bool {
        self.neighbours[way as usize][cohort.index()].reaches(1)
    }

    fn may_meet(&self, way: Way, other: &Self) -> bool {
        self.may_have(way, other.cohort) && other.may_have(way.reversed(), self.cohort)
    }

    fn knows_first(&self) -> bool {
        Way::ALL.into_iter().any(|way| self.may_have(way, FIRST))
    }

    /// The same nodes, with those that have no neighbour as a case of their own, as in the paper's figure.
    fn apart_from_isolation(mut self) -> Vec<Self> {
        let mut cases = Vec::new();
        if self.groups().all(|group| group.2.least == 0) {
            for (way, cohort, count) in self.groups().collect::<Vec<_>>() {
                self.neighbours[way as usize][cohort.index()] = Count { least: 1, ..count };
                cases.push(self);
                self.neighbours[way as usize][cohort.index()] = Count::ZERO;
            }
        }
        cases.push(self);
        cases
    }

    fn groups(&self) -> impl Iterator<Item = (Way, CohortId, Count)> {
        let all = Way::ALL.into_iter().flat_map(|way| {
            [FIRST, REST].map(|cohort| (way, cohort, self.neighbours[way as usize][cohort.index()]))
        });
        all.filter(|group| group.2 != Count::ZERO)
    }
}

pub(super) struct Drafter<'a> {
    pub spec: &'static Spec,
    pub stratum: Stratum,
    pub seeds: &'a Seeds,
}

impl Drafter<'_> {
    fn kind(&self, cohort: CohortId) -> KindId {
        self.seeds.kind(cohort)
    }

    /// `None` if the protocol can be built on no member.
    pub fn outline(&self) -> Option<Outline> {
        let exists = |&cohort: &CohortId| {
            self.seeds.can_start(cohort) && (cohort == FIRST || self.stratum.rest.reaches(1))
        };
        let cohorts = [FIRST, REST].into_iter().filter(exists);
        let mut sketches: Vec<_> = cohorts
            .flat_map(|cohort| self.sketches(cohort))
            .filter(|sketch| self.is_buildable(sketch))
            .collect();
        prune(&mut sketches);
        sketches.retain(|sketch| self.stratum.has_isolated || sketch.groups().next().is_some());
        let rest = self.rest(&sketches)?;
        let are_alike = self.seeds.are_alike(FIRST, REST);

        let (mut boundaries, mut roles, mut arcs) =
            (Boundaries::new(self.spec), Vec::new(), Vec::new());
        for (at, sketch) in sketches.iter().enumerate() {
            let mut role = Role {
                cohort: sketch.cohort,
                memberships: self.own_links(sketch),
                pools: Vec::new(),
            };
            for (way, cohort, size) in sketch.groups() {
                let boundary = boundaries.intern(self.boundary(sketch.cohort, way, cohort));
                // A pool of its own for node 0 multiplies the states, and among like nodes it shows little.
                let is_crowd = sketch.neighbours[way as usize][REST.index()].most.is_none();
                let cohort = if are_alike && is_crowd { REST } else { cohort };
                pool_into(&mut role.pools, Pool { boundary, cohort, size });
            }
            roles.push(role);
            for (from, other) in sketches.iter().enumerate() {
                let ways = Way::ALL.into_iter().filter(|&way| sketch.may_meet(way, other));
                let joined = ways
                    .map(|way| boundaries.intern(self.boundary(sketch.cohort, way, other.cohort)));
                let all = joined.chain(
                    self.may_be_strangers(sketch, other, rest).then_some(BoundaryId::STRANGER),
                );
                arcs.extend(all.map(|boundary| (SiteId::at(at), SiteId::at(from), boundary)));
            }
        }
        let totals = self.seeds.totals(&[Count::ONE, rest]);
        Some(Outline { boundaries, totals, populations: vec![u32::MAX; roles.len()], roles, arcs })
    }

    /// How many nodes there can be besides node 0, or `None` if no member can be built.
    fn rest(&self, sketches: &[Sketch]) -> Option<Count> {
        let of = |cohort| sketches.iter().filter(move |sketch| sketch.cohort == cohort);
        let degree = |sketch: &Sketch| {
            sketch.groups().fold(Count::ZERO, |sum, group| sum + group.2).most.unwrap_or(u32::MAX)
        };
        let (Count { least, most }, widest) = (self.stratum.rest, of(FIRST).map(degree).max()?);
        let bound = if of(REST).all(Sketch::knows_first) { widest } else { u32::MAX }
            .min(most.unwrap_or(u32::MAX));
        (least <= bound).then_some(Count { least, most: (bound < u32::MAX).then_some(bound) })
    }

    /// The cases for one cohort: how node 0 is a neighbour, and whether each single port has an edge.
    fn sketches(&self, cohort: CohortId) -> Vec<Sketch> {
        let degrees = self.stratum.degrees[cohort.index()];
        let alone = (cohort == FIRST || self.stratum.apart == Apart::Any).then_some(None);
        let beside_first = Way::ALL
            .into_iter()
            .filter(|&way| cohort == REST && degrees[way as usize].reaches(1))
            .map(Some);
        let mut sketches: Vec<_> = alone
            .into_iter()
            .chain(beside_first)
            .map(|first| {
                let neighbours = Way::ALL.map(|way| match degrees[way as usize] {
                    Count { least, most } if first == Some(way) => [
                        Count::ONE,
                        Count { least: least.saturating_sub(1), most: most.map(|most| most - 1) },
                    ],
                    all => [Count::ZERO, all],
                });
                Sketch { cohort, neighbours }
            })
            .collect();
        let kind = self.spec.kind(self.kind(cohort));
        for way in Way::ALL {
            let takes_many = |&outgoing: &bool| {
                kind.ports.get(port_for(kind, outgoing).index()).is_some_and(|port| port.group)
            };
            if !way.edges().iter().all(takes_many) {
                let cases = |sketch: Sketch| {
                    (0..=1)
                        .filter(move |&count| {
                            sketch.neighbours[way as usize][REST.index()].allows(count)
                        })
                        .map(move |count| {
                            let mut case = sketch;
                            case.neighbours[way as usize][REST.index()] = Count::exactly(count);
                            case
                        })
                };
                sketches = sketches.into_iter().flat_map(cases).collect();
            }
        }
        for sketch in &mut sketches {
            // A group that needs another kind at its far end can still be left empty.
            for way in Way::ALL.into_iter().filter(|&way| !self.takes(cohort, way, REST)) {
                let count = &mut sketch.neighbours[way as usize][REST.index()];
                *count = if count.least == 0 { Count::ZERO } else { *count };
            }
        }
        sketches.into_iter().flat_map(Sketch::apart_from_isolation).collect()
    }

    /// Whether a node has ports for a neighbour, and they accept its kind.
    fn takes(&self, near: CohortId, way: Way, far: CohortId) -> bool {
        let kind = self.spec.kind(self.kind(near));
        way.edges().iter().all(|&outgoing| {
            let port = kind.ports.get(port_for(kind, outgoing).index());
            port.is_some_and(|port| {
                port.peer.as_ref().is_none_or(|peer| peer.kind == self.kind(far))
            })
        })
    }

    /// The least number of edges at a port, which for a single port is the number.
    fn edges_at(&self, sketch: &Sketch, port: PortId) -> u32 {
        let kind = self.spec.kind(self.kind(sketch.cohort));
        let at_port = |way: Way| {
            way.edges().iter().filter(|&&outgoing| port_for(kind, outgoing) == port).count() as u32
        };
        sketch.groups().map(|(way, _, count)| count.least * at_port(way)).sum()
    }

    fn single_ports(&self, sketch: &Sketch) -> impl Iterator<Item = PortId> {
        let ports = (0..).map(PortId).zip(self.spec.kind(self.kind(sketch.cohort)).ports);
        ports.filter(|(_, port)| !port.group).map(|(id, _)| id)
    }

    fn own_links(&self, sketch: &Sketch) -> Vec<Membership> {
        self.single_ports(sketch)
            .filter(|&port| self.edges_at(sketch, port) == 0)
            .map(|port| Membership { port, members: 1 })
            .collect()
    }

    fn is_buildable(&self, sketch: &Sketch) -> bool {
        sketch.groups().all(|(way, cohort, _)| self.takes(sketch.cohort, way, cohort))
            && self.single_ports(sketch).all(|port| self.edges_at(sketch, port) <= 1)
            && self.own_links(sketch).iter().all(|membership| {
                let port = self.spec.port(self.kind(sketch.cohort), membership.port);
                port.peer.is_none() && self.spec.link(port.link).end_width == 0
            })
    }

    fn boundary(&self, near: CohortId, way: Way, far: CohortId) -> Boundary {
        let orders = match (near, way, far) {
            _ if self.stratum.mixes_orders() => Orders::Unknown,
            (FIRST, ..) => Orders::Lower,
            (.., FIRST) => Orders::Higher,
            (_, Way::Out, _) if self.stratum.ascends => Orders::Lower,
            (_, Way::In, _) if self.stratum.ascends => Orders::Higher,
            _ => Orders::Unknown,
        };
        self.seeds.boundary(near, way, far, orders)
    }

    fn may_be_strangers(&self, a: &Sketch, b: &Sketch, rest: Count) -> bool {
        match (a.cohort, b.cohort) {
            (FIRST, FIRST) => false,
            (FIRST, _) => !b.knows_first(),
            (_, FIRST) => !a.knows_first(),
            _ => self.stratum.apart != Apart::None && rest.reaches(2),
        }
    }
}

/// Drops the neighbours that no sketch can be, and the sketches that need them.
fn prune(sketches: &mut Vec<Sketch>) {
    loop {
        let before = sketches.clone();
        let mut changed = false;
        sketches.retain_mut(|sketch| {
            let groups: Vec<_> = sketch.groups().collect();
            groups.into_iter().all(|(way, cohort, count)| {
                if before.iter().any(|other| other.cohort == cohort && sketch.may_meet(way, other))
                {
                    return true;
                }
                changed = true;
                sketch.neighbours[way as usize][cohort.index()] = Count::ZERO;
                count.least == 0
            })
        });
        if !changed {
            return;
        }
    }
}
