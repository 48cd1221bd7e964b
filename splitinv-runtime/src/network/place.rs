//! Places a protocol on a topology.

use splitinv_ir::{Kind, PortId, Spec};

use super::NetworkError;
use super::starts::Starts;
use super::wiring::{Far, Plan, Wiring};
use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Limits};
use crate::protocol::NodeId;
use crate::sorted::Arrange;
use crate::topology::{Graph, Regular, Topology};

/// The port that takes an edge: the only one, or else the first for incoming edges.
#[inline]
pub(crate) fn port_for(kind: &Kind, outgoing: bool) -> PortId {
    PortId((outgoing && kind.ports.len() == 2).into())
}

pub(super) fn building(budget: &Budget) -> Meter {
    Meter::new(budget, "building the network", Turn::UNLIMITED)
}

/// Refuses a protocol that a topology or a family cannot wire. `parts` is the number of sizes in
/// a `title` such as `pool:4+3`.
pub(super) fn check_placeable(
    spec: &'static Spec,
    title: &str,
    parts: Option<usize>,
) -> Result<(), NetworkError> {
    let mut link_types: Vec<_> =
        spec.kinds.iter().flat_map(|kind| kind.ports).map(|port| port.link).collect();
    link_types.arrange();
    link_types.dedup();
    let kinds = match spec.kinds.len() {
        1 => "one kind of process".to_owned(),
        count => format!("{count} kinds of process"),
    };
    let example = format!("pool:{}", vec!["2"; spec.kinds.len()].join("+"));
    let excess = if parts.is_none() && spec.kinds.len() > 2 {
        match link_types.len() {
            0 => format!("{kinds}, which need a size each, as in `{example}`"),
            _ => kinds,
        }
    } else if let Some(kind) = spec.kinds.iter().find(|kind| kind.ports.len() > 2) {
        format!("{} ports on `{}`", kind.ports.len(), kind.record.name)
    } else if link_types.len() > 1 {
        format!("{} types of link", link_types.len())
    } else if let Some(sizes) = parts.filter(|&sizes| sizes != spec.kinds.len()) {
        let (protocol, topology) = (spec.name, title.to_owned());
        return Err(NetworkError::WrongKinds { protocol, kinds, topology, sizes, example });
    } else {
        return Ok(());
    };
    Err(NetworkError::NeedsBuilder { protocol: spec.name, excess })
}

impl Wiring {
    /// [`Self::place_within`] the default budget.
    pub fn place(spec: &'static Spec, topology: &Topology) -> Result<Self, NetworkError> {
        Self::place_within(spec, topology, &Budget::start(&Limits::default()))
    }

    /// Unless the topology has a size for each kind, node 0 is of the first kind and the rest are
    /// of the last.
    pub fn place_within(
        spec: &'static Spec,
        topology: &Topology,
        budget: &Budget,
    ) -> Result<Self, NetworkError> {
        let (title, parts) = (topology.to_string(), topology.parts());
        check_placeable(spec, &title, parts.as_ref().map(Vec::len))?;
        let one_port = |node: NodeId| {
            spec.kinds[if node.0 == 0 { 0 } else { spec.kinds.len() - 1 }].ports.len() < 2
        };
        let (graph, warnings) =
            topology.graph_within(&|a, b| one_port(a) && one_port(b), budget)?;
        let sizes = parts.unwrap_or_else(|| vec![1; spec.kinds.len()]);
        let kind_starts =
            (1..sizes.len()).map(|at| sizes[..at].iter().sum::<usize>() as u32).collect();
        let plan = Plan::Placed {
            graph: graph.clone(),
            own_links: 0,
            kind_starts,
            family: topology.family(),
        };
        let mut wiring = Self { spec, title, warnings, starts: Starts::none(spec), plan };
        let counted = wiring.check_edges(&graph)?;
        if let Plan::Placed { own_links, .. } = &mut wiring.plan {
            *own_links = counted;
        }
        wiring.starts = Starts::of(&wiring, &mut building(budget))?;
        Ok(wiring)
    }

    /// Checks that each edge has a port to take it, and counts the ports that no edge reaches.
    fn check_edges(&self, graph: &Graph) -> Result<u64, NetworkError> {
        let takes_any_edges = |kind: &Kind| {
            let is_free = |port: &splitinv_ir::Port| {
                port.group && (port.peer.is_none() || self.spec.kinds.len() == 1)
            };
            (!kind.ports.is_empty() || graph.edge_count() == 0) && kind.ports.iter().all(is_free)
        };
        if self.spec.kinds.iter().all(takes_any_edges) {
            return Ok(0);
        }
        let mut own_links = 0;
        for (node, alike) in self.typical_nodes(graph) {
            own_links += u64::from(alike) * self.check_node(graph, node)?;
        }
        Ok(own_links)
    }

    /// Nodes that between them show each mistake in the wiring, each with how many nodes it stands
    /// for. In a regular topology, the degrees and kinds that differ lie at the two ends.
    pub(super) fn typical_nodes(&self, graph: &Graph) -> Box<dyn Iterator<Item = (NodeId, u32)>> {
        let count = self.node_count();
        if let Some(Regular::Pool(_) | Regular::Bipartite(..)) = graph.regular() {
            let runs = self.kind_runs();
            return Box::new(runs.map(|(_, nodes)| (NodeId(nodes.start), nodes.len() as u32)));
        }
        if graph.regular().is_none() || count <= 8 {
            return Box::new(self.nodes().map(|node| (node, 1)));
        }
        Box::new(
            [(0, 1), (1, 1), (2, 1), (3, count - 5), (count - 2, 1), (count - 1, 1)]
                .map(|(node, alike)| (NodeId(node), alike))
                .into_iter(),
        )
    }

    fn check_node(&self, graph: &Graph, node: NodeId) -> Result<u64, NetworkError> {
        let kind = self.process(node);
        if kind.ports.is_empty() && graph.degree(node) != (0, 0) {
            return Err(NetworkError::NoPorts {
                node: self.label(node),
                process: kind.record.name,
            });
        }
        let mut own_links = 0;
        for (port, declared) in (0..).map(PortId).zip(kind.ports).filter(|(_, port)| !port.group) {
            match self.edges_at(graph, node, port) {
                0 => {
                    self.check_peer(node, port, Far::Nobody, 1)?;
                    own_links += 1;
                }
                1 => {}
                links => {
                    return Err(NetworkError::TooManyLinks {
                        node: self.label(node),
                        port: declared.name,
                        links,
                    });
                }
            }
        }
        if self.spec.kinds.len() == 1 || kind.ports.iter().all(|port| port.peer.is_none()) {
            return Ok(own_links);
        }
        // A hub may have any number of neighbours, which are all of the kind of one of them.
        let typical_neighbour = match graph.regular() {
            Some(Regular::Bipartite(left, _)) => Some(NodeId(if node.0 < left { left } else { 0 })),
            Some(_) if node == NodeId(0) => Some(NodeId(1)),
            _ => None,
        };
        if let Some(other) = typical_neighbour {
            let mut ports = (0..kind.ports.len() as u16)
                .map(PortId)
                .filter(|&port| self.edges_at(graph, node, port) > 0);
            return ports
                .try_for_each(|port| self.check_peer(node, port, Far::One(other, port), 2))
                .map(|()| own_links);
        }
        let mut checked = Ok(());
        self.ends(node, |end| {
            if checked.is_ok() {
                checked = self.check_peer(node, end.port, end.far, 2);
            }
        });
        checked.map(|()| own_links)
    }

    /// Checks the far end of a link at a port that uses `.peer`, or whose links have ends.
    pub(super) fn check_peer(
        &self,
        node: NodeId,
        port: PortId,
        far: Far,
        members: usize,
    ) -> Result<(), NetworkError> {
        let port = self.spec.port(self.kind(node), port);
        let link = self.spec.link(port.link);
        match (&port.peer, far) {
            (_, Far::Nobody | Far::Many) if link.end_width > 0 => Err(NetworkError::NoEnds {
                node: self.label(node),
                port: port.name,
                link_type: link.name,
                members,
            }),
            (None, _) => Ok(()),
            (Some(peer), Far::One(other, _)) if self.kind(other) == peer.kind => Ok(()),
            (Some(peer), Far::One(other, _)) => Err(NetworkError::WrongPeer {
                node: self.label(node),
                port: port.name,
                peer: self.label(other),
                expected: self.spec.kind(peer.kind).record.name,
                found: self.process(other).record.name,
            }),
            (Some(_), _) => {
                Err(NetworkError::NoPeer { node: self.label(node), port: port.name, members })
            }
        }
    }
}
