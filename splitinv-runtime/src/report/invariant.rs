//! θ, with its states as the generated structs.

use std::marker::PhantomData;
use std::sync::Arc;

use splitinv_ir::{Code, LinkTypeId};

use crate::network::LinkId;
use crate::protocol::{Decode, LinkType, NodeId, Pid, Process, Protocol};
use crate::sorted::SortedMap;
use crate::split::local::{Exposure, Geometry, Layout, Local};
use crate::split::solution::{Placement, Solution};
use crate::split::symmetry::Quotient;

/// The strongest split invariant of a network: a set of local states, θᵢ, for each node.
pub struct SplitInvariant<'a, P> {
    solution: &'a Solution,
    protocol: PhantomData<fn() -> P>,
}

impl<'a, P> SplitInvariant<'a, P> {
    pub(crate) fn new(solution: &'a Solution) -> Self {
        Self { solution, protocol: PhantomData }
    }

    fn quotient(&self, node: NodeId) -> Option<&'a Quotient> {
        self.solution.scope.quotient().filter(|quotient| quotient.wiring.has(node))
    }

    /// The sum over all nodes of the size of θᵢ; `None` past 64 bits.
    pub fn local_states(&self) -> Option<u64> {
        self.solution.fixpoint.local_states()
    }

    /// The number of local symmetry classes, which without symmetry is the number of nodes.
    pub fn classes(&self) -> usize {
        self.solution.fixpoint.sites.len()
    }

    /// The first node of a node's class. Two nodes are balanced if they have the same one.
    pub fn representative(&self, node: NodeId) -> Option<NodeId> {
        self.quotient(node).map(|quotient| quotient.representative(quotient.site(node)))
    }

    /// The isomorphism β that carries the representative's θ to the node's: each link of the
    /// [representative](Self::representative), with the node's link that takes its place.
    pub fn beta(&self, node: NodeId) -> Option<Vec<(LinkId, LinkId)>> {
        self.quotient(node).map(|quotient| quotient.beta(node))
    }

    /// The states of a node's θ; none if there is no such node. They are made one by one, as a node
    /// of high degree has more than any memory holds.
    pub fn states(&self, node: NodeId) -> impl Iterator<Item = LocalState<'a, P>> + use<'a, P> {
        let solution = self.solution;
        let placement = self.quotient(node).and_then(|_| solution.placement(node)).map(Arc::new);
        placement.into_iter().flat_map(move |placement| {
            solution.fixpoint.closures.states(placement.theta).iter().flat_map(move |&state| {
                let (shape, layout) = (solution.shape(placement.theta), solution.fixpoint.layout());
                let local = shape.local(layout, state);
                let mut pieces = vec![Vec::new(); shape.geometry.bundles.len()];
                for (at, piece) in local.pieces.iter().enumerate() {
                    pieces[piece.bundle]
                        .extend(std::iter::repeat_n(at, piece.copies.least as usize));
                }
                let placement = Arc::clone(&placement);
                let deals = std::iter::successors(Some(pieces), |pieces| {
                    let mut next = pieces.clone();
                    next.iter_mut().any(|bundle| next_permutation(bundle)).then_some(next)
                });
                deals.map(move |pieces| LocalState {
                    layout,
                    geometry: &shape.geometry,
                    placement: Arc::clone(&placement),
                    local: local.clone(),
                    pieces,
                    protocol: PhantomData,
                })
            })
        })
    }
}

/// False if it has wrapped round to ascending order.
fn next_permutation(items: &mut [usize]) -> bool {
    let pivot = items.windows(2).rposition(|pair| pair[0] < pair[1]);
    if let Some(pivot) = pivot {
        let larger =
            items.iter().rposition(|&item| item > items[pivot]).expect("the next item is larger");
        items.swap(pivot, larger);
    }
    items[pivot.map_or(0, |pivot| pivot + 1)..].reverse();
    pivot.is_some()
}

/// One state of a node's θ.
pub struct LocalState<'a, P> {
    layout: &'a Layout,
    geometry: &'a Geometry,
    placement: Arc<Placement>,
    local: Local,
    /// For each bundle, the piece that each of its neighbours holds.
    pieces: Vec<Vec<usize>>,
    protocol: PhantomData<fn() -> P>,
}

/// The cells, and then each neighbour with its value: enough to tell two states of one node apart.
impl<P: Protocol> std::fmt::Debug for LocalState<'_, P> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let values: SortedMap<_, _> =
            self.values().map(|(neighbour, _, value)| (neighbour.node, value)).collect();
        f.debug_tuple("LocalState")
            .field(&&self.local.cells[..self.geometry.cells.len()])
            .field(&values)
            .finish()
    }
}

impl<P: Protocol> LocalState<'_, P> {
    /// `peer` is the only other member, if there is just one and the node can name it.
    fn decode<T: Decode>(&self, codes: &[Code], peer: Option<NodeId>) -> T {
        T::decode(codes, &|member| match (member, peer) {
            (0, _) => Pid::Node(self.placement.node),
            (_, Some(peer)) => Pid::Node(peer),
            (_, None) => Pid::Other(member),
        })
    }

    /// Each neighbour across two-member links, with its bundle and its value.
    fn values(&self) -> impl Iterator<Item = (&crate::split::solution::Neighbour, usize, &[Code])> {
        self.placement.bundles.iter().zip(&self.pieces).enumerate().flat_map(
            move |(bundle, (neighbours, pieces))| {
                neighbours.iter().zip(pieces).map(move |(it, &piece)| {
                    (it, bundle, &self.local.cells[self.local.pieces[piece].cells.clone()])
                })
            },
        )
    }

    /// The `shared` variables.
    pub fn shared(&self) -> P {
        self.decode(&self.local.cells[..self.layout.spec.shared.cells.len()], None)
    }

    /// The node's own variables, if it is a `K`.
    pub fn process<K: Process<Protocol = P>>(&self) -> Option<K> {
        (self.geometry.kind == K::KIND)
            .then(|| self.decode(&self.local.cells[self.geometry.own.clone()], None))
    }

    /// The variables of one of the node's links, if it is an `L`.
    pub fn link<L: LinkType<Protocol = P>>(&self, link: LinkId) -> Option<L> {
        let (link_type, codes, peer) = self.find(link)?;
        (link_type == L::LINK_TYPE).then(|| self.decode(codes, peer))
    }

    fn find(&self, link: LinkId) -> Option<(LinkTypeId, &[Code], Option<NodeId>)> {
        if let Some(membership) = self
            .placement
            .memberships
            .iter()
            .position(|&membership| membership == link)
            .map(|at| &self.geometry.memberships[at])
        {
            return Some((membership.link, &self.local.cells[membership.cells.clone()], None));
        }
        self.values().find_map(|(neighbour, bundle, value)| {
            let pair = &self.geometry.interface(self.layout, bundle).pairs
                [neighbour.links.iter().position(|&it| it == link)?];
            Some((pair.link, &value[pair.cells.clone()], Some(neighbour.node)))
        })
    }

    /// A neighbour as the node sees it, if it is a `K` across a two-member link. Only the `pub var`s
    /// that the node's rules read are part of the state. Any other field holds its type's first value.
    pub fn peer<K: Process<Protocol = P>>(&self, neighbour: NodeId) -> Option<K> {
        let (_, bundle, value) = self.values().find(|value| value.0.node == neighbour)?;
        let interface = self.geometry.interface(self.layout, bundle);
        let mut codes = vec![0; self.layout.spec.kind(interface.far_kind).record.cells.len()];
        for (exposure, &code) in interface.sees.iter().zip(&value[interface.exposures()]) {
            if let Exposure::Cell(cell) = exposure {
                codes[cell.index()] = code;
            }
        }
        (interface.far_kind == K::KIND).then(|| self.decode(&codes, None))
    }
}
