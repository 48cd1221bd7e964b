//! The whole interface between a node and one neighbour.

use hashbrown::HashMap;
use splitinv_ir::{KindId, PortId};

use crate::budget::intern::{Id, ids};
use crate::network::CommonLink;

ids! {
    BoundaryId;
}

impl BoundaryId {
    /// Towards a node with which there is only `shared` in common.
    pub const STRANGER: Self = Self(0);
}

/// One common link. Each pair holds the near side and then the far side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PortPair {
    /// For a link of three or more, its position among each side's memberships.
    pub memberships: Option<(u32, u32)>,
    pub ports: (PortId, PortId),
}

impl PortPair {
    pub fn reversed(self) -> Self {
        Self {
            memberships: self.memberships.map(|(near, far)| (far, near)),
            ports: (self.ports.1, self.ports.0),
        }
    }
}

impl From<&CommonLink> for PortPair {
    fn from(common_link: &CommonLink) -> Self {
        Self { memberships: common_link.memberships, ports: common_link.ports }
    }
}

/// Two links between one pair of nodes change together, so they belong to one boundary.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Boundary {
    /// The near side's kind, and the far side's.
    pub kinds: (KindId, KindId),
    /// In ascending order, so two-member links come first.
    pub port_pairs: Vec<PortPair>,
}

impl Boundary {
    /// The positions of the port pairs, in the order in which the far side lists them.
    pub fn far_order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.port_pairs.len()).collect();
        order.sort_by_key(|&at| self.port_pairs[at].reversed());
        order
    }

    fn reversed(&self) -> Self {
        let port_pairs =
            self.far_order().into_iter().map(|at| self.port_pairs[at].reversed()).collect();
        Self { kinds: (self.kinds.1, self.kinds.0), port_pairs }
    }
}

/// The kinds and the ports of a boundary that is one two-member link.
type Simple = ((KindId, KindId), (PortId, PortId));

/// The boundaries of one network, each with its reverse.
#[derive(Clone, Debug)]
pub(crate) struct Boundaries {
    boundaries: Vec<(Boundary, BoundaryId)>,
    ids: HashMap<Boundary, BoundaryId>,
    /// The first few boundaries of a single two-member link, which is nearly every boundary met.
    simple: Vec<(Simple, BoundaryId)>,
}

impl Default for Boundaries {
    fn default() -> Self {
        Self {
            boundaries: vec![(Boundary::default(), BoundaryId::STRANGER)],
            ids: HashMap::new(),
            simple: Vec::new(),
        }
    }
}

impl Boundaries {
    pub fn iter(&self) -> impl Iterator<Item = (BoundaryId, &Boundary)> {
        self.boundaries.iter().enumerate().map(|(at, boundary)| (BoundaryId::at(at), &boundary.0))
    }

    pub fn get(&self, boundary: BoundaryId) -> &Boundary {
        &self.boundaries[boundary.index()].0
    }

    pub fn reverse(&self, boundary: BoundaryId) -> BoundaryId {
        self.boundaries[boundary.index()].1
    }

    pub fn intern(&mut self, boundary: Boundary) -> BoundaryId {
        if let Some(&id) = self.ids.get(&boundary) {
            return id;
        }
        let (id, reversed) = (BoundaryId::at(self.boundaries.len()), boundary.reversed());
        if let [PortPair { memberships: None, ports }] = boundary.port_pairs[..]
            && self.simple.len() < 16
        {
            self.simple.push(((boundary.kinds, ports), id));
        }
        self.ids.insert(boundary.clone(), id);
        self.boundaries.push((boundary, id));
        self.boundaries[id.index()].1 = self.intern(reversed);
        id
    }

    /// The boundary that these common links with one neighbour make, if it has been met.
    #[inline]
    pub fn find(&self, kinds: (KindId, KindId), common_links: &[CommonLink]) -> Option<BoundaryId> {
        let simple = |common_link: &CommonLink| {
            self.simple.iter().find(|boundary| {
                common_link.memberships.is_none() && boundary.0 == (kinds, common_link.ports)
            })
        };
        match common_links {
            [] => Some(BoundaryId::STRANGER),
            [common_link] if let Some(boundary) = simple(common_link) => Some(boundary.1),
            _ => self.ids.get(&boundary_of(kinds, common_links)).copied(),
        }
    }

    #[inline]
    pub fn of(&mut self, kinds: (KindId, KindId), common_links: &[CommonLink]) -> BoundaryId {
        self.find(kinds, common_links)
            .unwrap_or_else(|| self.intern(boundary_of(kinds, common_links)))
    }
}

#[cold]
fn boundary_of(kinds: (KindId, KindId), common_links: &[CommonLink]) -> Boundary {
    Boundary { kinds, port_pairs: common_links.iter().map(PortPair::from).collect() }
}
