//! Where each cell of a local state lies.

use std::ops::Range;

use splitinv_ir::{Cell, Expr, Interval, KindId, LinkTypeId, PortId, Record, Scalar, Spec};

use super::{Auxiliary, Domain, Exposure};
use crate::budget::intern::Id;
use crate::network::Membership;
use crate::network::initial::Seed;
use crate::sorted::Arrange;
use crate::split::sites::{Base, Boundary, BoundaryId, Count, Sites};

const LAST_WRITER: Cell = Cell { name: "last writer", nones: 1, scalar: Scalar::Pid };

/// The cells of a protocol with its auxiliary state, on the boundaries of one network.
#[derive(Debug)]
pub(crate) struct Layout {
    pub spec: &'static Spec,
    pub auxiliary: Auxiliary,
    /// The protocol's cells, the last writer if it is kept, and then each census.
    pub shared: Vec<Cell>,
    /// For each type of link, the protocol's cells and the last writer if it is kept.
    pub links: Vec<Vec<Cell>>,
    /// The members of `shared`.
    pub nodes: u32,
    /// The value of `nodes`.
    pub size: Interval,
    /// Whether a rule reads `nodes` and that is not exact, so that only the interpreter can run it.
    pub needs_intervals: bool,
    /// The values of `shared`, of each kind of process and of each type of link.
    pub(super) domains: (Domain, Vec<Domain>, Vec<Domain>),
    /// Every seed of each type of link.
    pub link_seeds: Vec<Vec<Seed>>,
    /// In a bundle with no bound, this many like neighbours stand for any number more.
    pub cap: u32,
    interfaces: Vec<BoundaryLayout>,
}

/// A link's place among the cells of a state or of a neighbour's value.
#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub port: PortId,
    pub link: LinkTypeId,
    pub record: &'static Record,
    pub members: u32,
    pub cells: Range<usize>,
}

/// What a node keeps for each neighbour of one boundary: the neighbour's *value*.
#[derive(Debug)]
pub(crate) struct BoundaryLayout {
    pub far_kind: KindId,
    pub reverse: BoundaryId,
    /// The two-member links, whose cells begin the value.
    pub pairs: Vec<Placed>,
    /// What the node sees of the neighbour, whose cells end the value.
    pub sees: Vec<Exposure>,
    /// What the neighbour sees of the node.
    pub shows: Vec<Exposure>,
    pub cells: Vec<Cell>,
    /// The node's memberships on the larger links in common.
    pub memberships: Vec<usize>,
    /// `pairs` and `memberships` as the neighbour lists them: positions in `pairs`, and memberships of the node.
    pub far_pairs: Vec<usize>,
    pub far_memberships: Vec<usize>,
    /// The seeds of each of `pairs`.
    pub(super) seeds: Vec<Vec<Seed>>,
    /// The values of what the node sees of the neighbour.
    pub(super) seen: Domain,
    /// At most how many values a neighbour has.
    volume: u64,
}

impl BoundaryLayout {
    /// Whether there is anything to keep. A stranger has no value, for one.
    pub fn has_value(&self) -> bool {
        !self.pairs.is_empty()
    }

    /// At most how many values a neighbour has.
    pub fn volume(&self) -> u64 {
        self.volume
    }

    /// Where a value holds what the node sees of the neighbour.
    pub fn exposures(&self) -> Range<usize> {
        self.cells.len() - self.sees.len()..self.cells.len()
    }
}

impl Layout {
    pub fn new(sites: &Sites, auxiliary: Auxiliary, cap: u32) -> Self {
        let spec = sites.spec;
        let cells = |record: &Record| {
            let last = (auxiliary.last_writer && !record.cells.is_empty()).then_some(LAST_WRITER);
            record.cells.iter().copied().chain(last).collect::<Vec<_>>()
        };
        let mut shared = cells(&spec.shared);
        shared.extend(auxiliary.censuses.iter().map(|census| Cell {
            name: "",
            nones: 0,
            scalar: Scalar::Int { low: 0, high: census.cap.into() },
        }));
        let links: Vec<_> = spec.links.iter().map(cells).collect();
        let (totals, link_seeds) = (&sites.totals, link_seeds(sites));
        let process = |(kind, declared): (KindId, &'static splitinv_ir::Kind)| {
            let cohorts = totals.cohorts.iter().filter(move |cohort| cohort.kind == kind);
            Domain::new(&declared.record, cohorts.flat_map(|it| &it.starts), declared.record.cells)
        };
        let link = |at: usize| Domain::new(&spec.links[at], link_seeds[at].iter(), &links[at]);
        let domains = (
            Domain::new(&spec.shared, totals.shared_seeds.iter(), &shared),
            (0..).map(KindId).zip(spec.kinds).map(process).collect(),
            (0..links.len()).map(link).collect(),
        );
        let mut layout = Self {
            spec,
            auxiliary,
            shared,
            links,
            nodes: totals.nodes,
            size: totals.size,
            needs_intervals: totals.size.exact().is_none() && rules_read_nodes(spec),
            domains,
            link_seeds,
            cap,
            interfaces: Vec::new(),
        };
        layout.interfaces = sites
            .boundaries
            .iter()
            .map(|(id, boundary)| layout.lay_out(boundary, sites.boundaries.reverse(id)))
            .collect();
        layout
    }

    fn lay_out(&self, boundary: &Boundary, reverse: BoundaryId) -> BoundaryLayout {
        let (near, far) = boundary.kinds;
        let ports: Vec<_> = boundary
            .port_pairs
            .iter()
            .filter(|port_pair| port_pair.memberships.is_none())
            .map(|port_pair| port_pair.ports)
            .collect();
        let mut cells = Vec::new();
        let pairs: Vec<_> = ports
            .iter()
            .map(|ports| self.place(near, Membership { port: ports.0, members: 2 }, &mut cells))
            .collect();
        let sees = self.exposures(near, far, ports.iter().map(|ports| ports.0));
        cells.extend(sees.iter().map(|exposure| exposure.cell(&self.spec.kind(far).record)));
        let shown = sees.iter().map_while(|exposure| match exposure {
            Exposure::Cell(cell) => Some(cell.index()),
            Exposure::Is(..) => None,
        });
        let shown: Vec<_> = shown.collect();
        let mut seen = self.domains.1[far.index()].select(&shown);
        cells[cells.len() - sees.len() + shown.len()..].iter().for_each(|&cell| seen.push(cell));
        let counts = pairs.iter().map(|pair| self.domains.2[pair.link.index()].count(2));
        let seeds = |pair: &Placed| {
            let own = boundary.seeds.iter().filter(|seed| seed.0 == pair.link);
            let own: Vec<_> = own.map(|seed| seed.1.clone()).collect();
            if own.is_empty() { self.link_seeds[pair.link.index()].clone() } else { own }
        };
        let membership = |at: usize| {
            boundary.port_pairs[at].memberships.map(|memberships| memberships.0 as usize)
        };
        BoundaryLayout {
            far_kind: far,
            reverse,
            shows: self.exposures(far, near, ports.iter().map(|ports| ports.1)),
            memberships: (0..boundary.port_pairs.len()).filter_map(membership).collect(),
            far_pairs: boundary.far_order().into_iter().filter(|&at| at < pairs.len()).collect(),
            far_memberships: boundary.far_order().into_iter().filter_map(membership).collect(),
            seeds: pairs.iter().map(seeds).collect(),
            volume: counts.fold(seen.count(0), u64::saturating_mul),
            seen,
            pairs,
            sees,
            cells,
        }
    }

    /// What a reader sees of the one neighbour to which these ports lead.
    fn exposures(
        &self,
        reader: KindId,
        seen: KindId,
        ports: impl Iterator<Item = PortId>,
    ) -> Vec<Exposure> {
        let mut exposures = Vec::new();
        for port in ports {
            let reads = self.spec.port(reader, port).peer.iter().flat_map(|peer| peer.reads);
            exposures.extend(reads.map(|&cell| Exposure::Cell(cell)));
            exposures.extend(
                self.auxiliary.exposed.iter().filter(|shown| shown.0 == seen).map(|shown| shown.1),
            );
        }
        exposures.arrange();
        exposures.dedup();
        exposures
    }

    fn place(&self, kind: KindId, membership: Membership, cells: &mut Vec<Cell>) -> Placed {
        let (link, start) = (self.spec.port(kind, membership.port).link, cells.len());
        cells.extend_from_slice(&self.links[link.index()]);
        Placed {
            port: membership.port,
            link,
            record: self.spec.link(link),
            members: membership.members,
            cells: start..cells.len(),
        }
    }

    #[inline]
    pub fn interface(&self, boundary: BoundaryId) -> &BoundaryLayout {
        &self.interfaces[boundary.index()]
    }

    /// Where the censuses lie among the shared cells.
    pub fn censuses(&self) -> Range<usize> {
        self.shared.len() - self.auxiliary.censuses.len()..self.shared.len()
    }

    pub fn geometry(&self, sites: &Sites, base: &Base, bundles: Vec<Bundle>) -> Geometry {
        let (kind, memberships) = (sites.cohort(base.cohort).kind, &base.memberships);
        let mut cells = self.shared.clone();
        cells.extend_from_slice(self.spec.kind(kind).record.cells);
        let own = self.shared.len()..cells.len();
        let memberships = memberships
            .iter()
            .map(|&membership| self.place(kind, membership, &mut cells))
            .collect();
        let bare = (0..bundles.len())
            .filter(|&at| !self.interface(bundles[at].boundary).has_value())
            .collect();
        let unseen =
            self.auxiliary.censuses.iter().map(|census| census.unseen(sites, base)).collect();
        let has_pids = cells.iter().any(Cell::is_pid);
        Geometry { kind, cells, own, has_pids, memberships, bundles, bare, unseen }
    }
}

fn link_seeds(sites: &Sites) -> Vec<Vec<Seed>> {
    let mut seeds = sites.totals.link_seeds.clone();
    for (link, seed) in sites.boundaries.iter().flat_map(|(_, boundary)| &boundary.seeds) {
        seeds[link.index()].push(seed.clone());
    }
    for seeds in &mut seeds {
        seeds.arrange();
        seeds.dedup();
    }
    seeds
}

fn rules_read_nodes(spec: &Spec) -> bool {
    let mut found = false;
    let rules = spec.kinds.iter().flat_map(|kind| kind.rules);
    rules.for_each(|rule| rule.walk(&mut |expr| found |= *expr == Expr::Nodes));
    found
}

/// Neighbours that are interchangeable, so that a state only counts how many hold each value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bundle {
    pub boundary: BoundaryId,
    pub size: Count,
}

/// The form of the local states of some nodes.
#[derive(Debug)]
pub(crate) struct Geometry {
    pub kind: KindId,
    /// The cells that every state has: `shared`, the node's own, and those of its memberships.
    pub cells: Vec<Cell>,
    pub own: Range<usize>,
    /// Whether any of those cells is a `Pid`.
    pub has_pids: bool,
    pub memberships: Vec<Placed>,
    pub bundles: Vec<Bundle>,
    /// The bundles whose neighbours have no value.
    pub bare: Vec<usize>,
    /// For each census, the most that it can count outside the state, if that is known.
    pub unseen: Vec<Option<u32>>,
}

impl Geometry {
    /// The runs of cells whose `Pid`s are renamed together, each with its number of members.
    pub fn scopes(&self, layout: &Layout) -> impl Iterator<Item = (Range<usize>, u32)> {
        let memberships = self
            .memberships
            .iter()
            .map(|membership| (membership.cells.clone(), membership.members));
        [(0..self.own.start, layout.nodes)].into_iter().chain(memberships)
    }
}
