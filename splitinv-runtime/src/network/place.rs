//! Places a protocol on a topology.

use splitinv_ir::{Kind, PortId, Spec};

use super::NetworkError;
use super::starts::Starts;
use super::wiring::{Far, Plan, Wiring, placed_kind};
use crate::protocol::NodeId;
use crate::topology::{Graph, Topology};

/// The port that takes an edge: the only one, or else the first for incoming edges.
#[inline]
pub(crate) fn port_for(kind: &Kind, outgoing: bool) -> PortId {
    PortId((outgoing && kind.ports.len() == 2).into())
}

/// Refuses a protocol that only a builder can wire.
pub(crate) fn check_placeable(spec: &'static Spec) -> Result<(), NetworkError> {
    let mut link_types: Vec<_> =
        spec.kinds.iter().flat_map(|kind| kind.ports).map(|port| port.link).collect();
    link_types.sort_unstable();
    link_types.dedup();
    let excess = if spec.kinds.len() > 2 {
        format!("{} kinds of process", spec.kinds.len())
    } else if let Some(kind) = spec.kinds.iter().find(|kind| kind.ports.len() > 2) {
        format!("{} ports on `{}`", kind.ports.len(), kind.record.name)
    } else if link_types.len() > 1 {
        format!("{} types of link", link_types.len())
    } else {
        return Ok(());
    };
    Err(NetworkError::NeedsBuilder { protocol: spec.name, excess })
}

impl Wiring {
    pub fn place(spec: &'static Spec, topology: &Topology) -> Result<Self, NetworkError> {
        check_placeable(spec)?;
        let one_port = |node| spec.kind(placed_kind(spec, node)).ports.len() < 2;
        let (graph, warnings) = topology.graph(&|a, b| one_port(a) && one_port(b))?;
        let mut wiring = Self {
            spec,
            title: topology.to_string(),
            warnings,
            starts: Starts::default(),
            plan: Plan::Placed { graph: graph.clone(), own_links: 0 },
        };
        let own_links = wiring.check_edges(&graph)?;
        wiring.plan = Plan::Placed { graph, own_links };
        wiring.starts = Starts::of(&wiring)?;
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

    /// Nodes that between them show each mistake in the wiring, each with how many have as many
    /// links of their own. In a regular topology, the degrees and kinds that differ lie at the two ends.
    fn typical_nodes(&self, graph: &Graph) -> Box<dyn Iterator<Item = (NodeId, u32)>> {
        let count = self.node_count();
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
        if node == NodeId(0) && graph.regular().is_some() {
            // It may be a hub of any size. All its neighbours are like node 1, which is one of them.
            let mut ports = (0..kind.ports.len() as u16)
                .map(PortId)
                .filter(|&port| self.edges_at(graph, node, port) > 0);
            return ports
                .try_for_each(|port| self.check_peer(node, port, Far::One(NodeId(1), port), 2))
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

    /// Checks the far end of a link at a port that uses `.peer`.
    pub(super) fn check_peer(
        &self,
        node: NodeId,
        port: PortId,
        far: Far,
        members: usize,
    ) -> Result<(), NetworkError> {
        let port = self.spec.port(self.kind(node), port);
        match (&port.peer, far) {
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
