//! A *boundary*: all that a node has in common with one neighbour.
//!
//! On a ring of philosophers there are two, `left` facing `right` and its reverse. In `ring:2` both
//! links join the same pair, so there is one boundary of two links. Where a link starts with
//! `end var held: bool = index < peer.index`, the side that holds it has a boundary of its own.

use hashbrown::HashMap;
use splitinv_ir::{KindId, LinkTypeId, PortId, Spec};

use crate::budget::intern::{Id, ids};
use crate::network::initial::Seed;
use crate::network::{CommonLink, Wiring};
use crate::protocol::NodeId;
use crate::sorted::Arrange;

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
    /// How its links may start, with the near end first, in ascending order. It lists only the types
    /// whose links do not all start alike: one seed each, or several in an abstract network.
    pub seeds: Vec<(LinkTypeId, Seed)>,
}

impl Boundary {
    #[cold]
    fn between(wiring: &Wiring, near: NodeId, far: NodeId, common_links: &[CommonLink]) -> Self {
        let (kinds, starts) = ((wiring.kind(near), wiring.kind(far)), &wiring.starts);
        let mut seeds: Vec<_> = common_links
            .iter()
            .map(|common_link| wiring.spec.port(kinds.0, common_link.ports.0).link)
            .filter(|&link| starts.common_link_seed(link).is_none())
            .map(|link| (link, starts.link_seed(link, near, far).into_owned()))
            .collect();
        seeds.arrange();
        seeds.dedup();
        Self { kinds, port_pairs: common_links.iter().map(PortPair::from).collect(), seeds }
    }

    /// The positions of the port pairs, in the order in which the far side lists them.
    pub fn far_order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.port_pairs.len()).collect();
        order.arrange_by(|&at| self.port_pairs[at].reversed());
        order
    }

    fn reversed(&self, spec: &Spec) -> Self {
        let port_pairs =
            self.far_order().into_iter().map(|at| self.port_pairs[at].reversed()).collect();
        let mut seeds = self.seeds.clone();
        seeds.iter_mut().for_each(|(link, seed)| spec.link(*link).swap_ends(seed));
        seeds.arrange();
        Self { kinds: (self.kinds.1, self.kinds.0), port_pairs, seeds }
    }
}

/// All that settles a boundary of one two-member link: the kinds, the ports and, if the link's
/// start depends on that, whether the near node is the lower.
type Simple = ((KindId, KindId), (PortId, PortId), bool);

#[inline]
fn simple(wiring: &Wiring, near: NodeId, far: NodeId, links: &[CommonLink]) -> Option<Simple> {
    let ([CommonLink { memberships: None, ports, .. }], false) =
        (links, wiring.starts.links_need_numbers())
    else {
        return None;
    };
    let is_lower = wiring.starts.links_differ() && near < far;
    Some(((wiring.kind(near), wiring.kind(far)), *ports, is_lower))
}

/// The boundaries of one network, each with its reverse.
#[derive(Clone, Debug)]
pub(crate) struct Boundaries {
    spec: &'static Spec,
    boundaries: Vec<(Boundary, BoundaryId)>,
    ids: HashMap<Boundary, BoundaryId>,
    /// The first few boundaries of a single two-member link, which is nearly every boundary met.
    simple: Vec<(Simple, BoundaryId)>,
    /// See [`Self::coarse`].
    coarser: HashMap<BoundaryId, BoundaryId>,
}

impl Boundaries {
    pub fn new(spec: &'static Spec) -> Self {
        let boundaries = vec![(Boundary::default(), BoundaryId::STRANGER)];
        Self { spec, boundaries, ids: HashMap::new(), simple: Vec::new(), coarser: HashMap::new() }
    }

    pub fn len(&self) -> usize {
        self.boundaries.len()
    }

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
        let (id, reversed) = (BoundaryId::at(self.len()), boundary.reversed(self.spec));
        self.ids.insert(boundary.clone(), id);
        self.boundaries.push((boundary, id));
        self.boundaries[id.index()].1 = self.intern(reversed);
        id
    }

    /// The boundary that these common links make between two nodes, if it has been met.
    #[inline]
    pub fn find(
        &self,
        wiring: &Wiring,
        near: NodeId,
        far: NodeId,
        common_links: &[CommonLink],
    ) -> Option<BoundaryId> {
        if common_links.is_empty() {
            return Some(BoundaryId::STRANGER);
        }
        let key = simple(wiring, near, far, common_links);
        let known = self.simple.iter().find(|known| Some(known.0) == key).map(|known| known.1);
        known.or_else(|| self.ids.get(&Boundary::between(wiring, near, far, common_links)).copied())
    }

    /// The same, and it is added if it is new.
    #[inline]
    pub fn of(
        &mut self,
        wiring: &Wiring,
        near: NodeId,
        far: NodeId,
        common_links: &[CommonLink],
    ) -> BoundaryId {
        let key = simple(wiring, near, far, common_links);
        if let Some(known) = self.simple.iter().find(|known| Some(known.0) == key) {
            return known.1;
        }
        let id = self.intern(Boundary::between(wiring, near, far, common_links));
        self.simple.extend(key.filter(|_| self.simple.len() < 16).map(|key| (key, id)));
        id
    }

    /// Lets one boundary stand for these, which differ only in how their links start, and its reverse
    /// for their reverses.
    pub fn coarsen(&mut self, alike: &[BoundaryId]) {
        let mut union = self.get(alike[0]).clone();
        union.seeds.extend(alike.iter().flat_map(|&id| self.get(id).seeds.iter().cloned()));
        union.seeds.arrange();
        union.seeds.dedup();
        let union = self.intern(union);
        for &id in alike {
            self.coarser.insert(id, union);
            self.coarser.insert(self.reverse(id), self.reverse(union));
        }
    }

    /// The boundary that stands for this one in an abstract network.
    pub fn coarse(&self, boundary: BoundaryId) -> BoundaryId {
        self.coarser.get(&boundary).copied().unwrap_or(boundary)
    }
}
