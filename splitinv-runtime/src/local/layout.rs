//! Where each cell of a local state lies.

use std::ops::Range;

use super::{Auxiliary, Sight};
use crate::intern::Id;
use crate::network::Seat;
use crate::protocol::syntax::{Cell, KindId, LinkTypeId, PortId, Record, Scalar, Spec};
use crate::sites::{Base, Count, Face, FaceId, Sites};

const LAST_WRITER: Cell = Cell { name: "last writer", nones: 1, scalar: Scalar::Pid };

/// The cells of a protocol with its auxiliary state, on the faces of one network.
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
    /// In a bundle with no bound, this many like neighbours stand for any number more.
    pub cap: u32,
    interfaces: Vec<Interface>,
}

/// A link's place among the cells of a state or of a neighbour's value.
#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub port: PortId,
    pub link: LinkTypeId,
    pub members: u32,
    pub cells: Range<usize>,
}

/// What a node keeps for each neighbour of one face: the neighbour's *value*.
#[derive(Debug)]
pub(crate) struct Interface {
    pub far_kind: KindId,
    pub reverse: FaceId,
    /// The two-member links, whose cells begin the value.
    pub pairs: Vec<Placed>,
    /// What the node sees of the neighbour, whose cells end the value.
    pub sees: Vec<Sight>,
    /// What the neighbour sees of the node.
    pub shows: Vec<Sight>,
    pub cells: Vec<Cell>,
    /// The node's seats on the larger links in common.
    pub seats: Vec<usize>,
    /// `pairs` and `seats` as the neighbour lists them: positions in `pairs`, and seats of the node.
    pub far_pairs: Vec<usize>,
    pub far_seats: Vec<usize>,
}

impl Interface {
    /// Whether there is anything to keep. A stranger has no value, for one.
    pub fn has_value(&self) -> bool {
        !self.pairs.is_empty()
    }

    /// Where a value holds what the node sees of the neighbour.
    pub fn sights(&self) -> Range<usize> {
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
        let links = spec.links.iter().map(cells).collect();
        let mut layout = Self {
            spec,
            auxiliary,
            shared,
            links,
            nodes: sites.totals.nodes,
            cap,
            interfaces: Vec::new(),
        };
        layout.interfaces = sites
            .faces
            .iter()
            .map(|(id, face)| layout.lay_out(face, sites.faces.reverse(id)))
            .collect();
        layout
    }

    fn lay_out(&self, face: &Face, reverse: FaceId) -> Interface {
        let (near, far) = face.kinds;
        let ports: Vec<_> = face
            .joints
            .iter()
            .filter(|joint| joint.seats.is_none())
            .map(|joint| joint.ports)
            .collect();
        let mut cells = Vec::new();
        let pairs: Vec<_> = ports
            .iter()
            .map(|ports| self.place(near, Seat { port: ports.0, members: 2 }, &mut cells))
            .collect();
        let sees = self.sights(near, far, ports.iter().map(|ports| ports.0));
        cells.extend(sees.iter().map(|sight| sight.cell(&self.spec.kind(far).record)));
        let seat = |at: usize| face.joints[at].seats.map(|seats| seats.0 as usize);
        Interface {
            far_kind: far,
            reverse,
            shows: self.sights(far, near, ports.iter().map(|ports| ports.1)),
            seats: (0..face.joints.len()).filter_map(seat).collect(),
            far_pairs: face.far_order().into_iter().filter(|&at| at < pairs.len()).collect(),
            far_seats: face.far_order().into_iter().filter_map(seat).collect(),
            pairs,
            sees,
            cells,
        }
    }

    /// What a reader sees of the one neighbour to which these ports lead.
    fn sights(
        &self,
        reader: KindId,
        seen: KindId,
        ports: impl Iterator<Item = PortId>,
    ) -> Vec<Sight> {
        let mut sights = Vec::new();
        for port in ports {
            let reads = self.spec.port(reader, port).peer.iter().flat_map(|peer| peer.reads);
            sights.extend(reads.map(|&cell| Sight::Cell(cell)));
            sights.extend(
                self.auxiliary.exposed.iter().filter(|shown| shown.0 == seen).map(|shown| shown.1),
            );
        }
        sights.sort_unstable();
        sights.dedup();
        sights
    }

    fn place(&self, kind: KindId, seat: Seat, cells: &mut Vec<Cell>) -> Placed {
        let (link, start) = (self.spec.port(kind, seat.port).link, cells.len());
        cells.extend_from_slice(&self.links[link.index()]);
        Placed { port: seat.port, link, members: seat.members, cells: start..cells.len() }
    }

    #[inline]
    pub fn interface(&self, face: FaceId) -> &Interface {
        &self.interfaces[face.index()]
    }

    /// Where the censuses lie among the shared cells.
    pub fn censuses(&self) -> Range<usize> {
        self.shared.len() - self.auxiliary.censuses.len()..self.shared.len()
    }

    pub fn geometry(&self, sites: &Sites, base: &Base, bundles: Vec<Bundle>) -> Geometry {
        let (kind, seats) = (sites.cohort(base.cohort).kind, &base.seats);
        let mut cells = self.shared.clone();
        cells.extend_from_slice(self.spec.kind(kind).record.cells);
        let own = self.shared.len()..cells.len();
        let seats = seats.iter().map(|&seat| self.place(kind, seat, &mut cells)).collect();
        let bare = (0..bundles.len())
            .filter(|&at| !self.interface(bundles[at].face).has_value())
            .collect();
        let unseen =
            self.auxiliary.censuses.iter().map(|census| census.unseen(sites, base)).collect();
        Geometry { kind, cells, own, seats, bundles, bare, unseen }
    }
}

/// Neighbours that are interchangeable, so that a state only counts how many hold each value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bundle {
    pub face: FaceId,
    pub size: Count,
}

/// The form of the local states of some nodes.
#[derive(Debug)]
pub(crate) struct Geometry {
    pub kind: KindId,
    /// The cells that every state has: `shared`, the node's own, and those of its seats.
    pub cells: Vec<Cell>,
    pub own: Range<usize>,
    pub seats: Vec<Placed>,
    pub bundles: Vec<Bundle>,
    /// The bundles whose neighbours have no value.
    pub bare: Vec<usize>,
    /// For each census, the most that it can count outside the state, if that is known.
    pub unseen: Vec<Option<u32>>,
}

impl Geometry {
    /// The runs of cells whose `Pid`s are renamed together, each with its number of members.
    pub fn scopes(&self, layout: &Layout) -> impl Iterator<Item = (Range<usize>, u32)> {
        let seats = self.seats.iter().map(|seat| (seat.cells.clone(), seat.members));
        [(0..self.own.start, layout.nodes)].into_iter().chain(seats)
    }
}
