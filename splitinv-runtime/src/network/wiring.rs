//! Which node is on which link, without the protocol's type.

use std::borrow::Cow;
use std::ops::Range;

use splitinv_ir::{Kind, KindId, LinkTypeId, PortId, Spec};

use super::place::port_for;
use super::starts::Starts;
use crate::protocol::{LinkId, NodeId};
use crate::topology::{Graph, SizedFamily};

/// A link, as one of its members sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct End {
    pub port: PortId,
    pub link: LinkId,
    pub far: Far,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Far {
    Nobody,
    One(NodeId, PortId),
    Many,
}

#[derive(Clone, Debug)]
pub(crate) struct Wiring {
    pub spec: &'static Spec,
    /// The argument for `--on`, where there is one.
    pub title: String,
    pub warnings: Vec<String>,
    pub starts: Starts,
    pub(super) plan: Plan,
}

#[derive(Clone, Debug)]
pub(super) enum Plan {
    /// A link's number is its edge's. The links that ports get for want of an edge come after.
    Placed {
        graph: Graph,
        own_links: u64,
        /// The first node of each kind but the first. The kinds come in the order declared.
        kind_starts: Vec<u32>,
        family: Option<SizedFamily>,
    },
    Built {
        nodes: Vec<BuiltNode>,
        links: Vec<BuiltLink>,
    },
}

#[derive(Clone, Debug)]
pub(super) struct BuiltNode {
    pub kind: KindId,
    pub name: Option<String>,
    /// In ascending order.
    pub ends: Vec<(PortId, LinkId)>,
}

#[derive(Clone, Debug)]
pub(super) struct BuiltLink {
    pub link_type: LinkTypeId,
    pub members: Vec<(NodeId, PortId)>,
}

impl Wiring {
    /// The same network, for a protocol with the same ports and seeds.
    pub fn with_spec(&self, spec: &'static Spec) -> Self {
        Self { spec, ..self.clone() }
    }

    pub fn node_count(&self) -> u32 {
        match &self.plan {
            Plan::Placed { graph, .. } => graph.node_count(),
            Plan::Built { nodes, .. } => nodes.len() as u32,
        }
    }

    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        (0..self.node_count()).map(NodeId)
    }

    pub fn has(&self, node: NodeId) -> bool {
        node.0 < self.node_count()
    }

    pub fn link_count(&self) -> u64 {
        match &self.plan {
            Plan::Placed { graph, own_links, .. } => graph.edge_count() + own_links,
            Plan::Built { links, .. } => links.len() as u64,
        }
    }

    /// Every link, in ascending order.
    pub fn links(&self) -> impl Iterator<Item = LinkId> {
        let numbered = self.graph().map_or(self.link_count(), Graph::edge_count);
        let has_own = self.graph().filter(|_| numbered < self.link_count());
        // After the edges, each node has two numbers for links of its own.
        let end = numbered + has_own.map_or(0, |_| 2 * u64::from(self.node_count()));
        (0..end).map(LinkId).filter(move |&link| {
            has_own.zip(link.0.checked_sub(numbered)).is_none_or(|(graph, past)| {
                let node = NodeId((past / 2) as u32);
                self.edgeless_ports(graph, node)
                    .any(|port| Self::own_link(graph, node, port) == link)
            })
        })
    }

    /// On a topology, one edge's link and one link that a port has to itself, if there are such.
    pub(super) fn typical_links(&self) -> Vec<LinkId> {
        let Some(graph) = self.graph() else { return Vec::new() };
        let mut links = Vec::from_iter((graph.edge_count() > 0).then_some(LinkId(0)));
        if graph.edge_count() < self.link_count() {
            let own = |(node, _)| {
                Some(Self::own_link(graph, node, self.edgeless_ports(graph, node).next()?))
            };
            links.extend(self.typical_nodes(graph).find_map(own));
        }
        links
    }

    pub fn links_of_type(&self, sought: LinkTypeId) -> u64 {
        match &self.plan {
            Plan::Placed { .. } if self.only_link_type() == Some(sought) => self.link_count(),
            Plan::Placed { .. } => 0,
            Plan::Built { links, .. } => {
                links.iter().filter(|link| link.link_type == sought).count() as u64
            }
        }
    }

    /// The graph that the protocol was placed on, unless a builder wired it.
    pub fn graph(&self) -> Option<&Graph> {
        match &self.plan {
            Plan::Placed { graph, .. } => Some(graph),
            Plan::Built { .. } => None,
        }
    }

    /// A family that has this network as a member, if its name says so.
    pub fn family(&self) -> Option<SizedFamily> {
        match self.plan {
            Plan::Placed { family, .. } => family,
            Plan::Built { .. } => None,
        }
    }

    fn only_link_type(&self) -> Option<LinkTypeId> {
        self.spec.kinds.iter().flat_map(|kind| kind.ports).map(|port| port.link).next()
    }

    #[inline]
    pub fn kind(&self, node: NodeId) -> KindId {
        match &self.plan {
            Plan::Placed { kind_starts, .. } => {
                KindId(kind_starts.iter().filter(|&&start| start <= node.0).count() as u16)
            }
            Plan::Built { nodes, .. } => nodes[node.index()].kind,
        }
    }

    /// Each run of nodes of one kind, in order. On a topology there is at most one for each kind.
    pub fn kind_runs(&self) -> impl Iterator<Item = (KindId, Range<u32>)> + use<> {
        let lengths: Vec<_> = match &self.plan {
            Plan::Placed { kind_starts, graph, .. } => {
                let bounds = [&[0], &kind_starts[..], &[graph.node_count()]].concat();
                (0..).map(KindId).zip(bounds.windows(2).map(|run| run[1] - run[0])).collect()
            }
            Plan::Built { nodes, .. } => {
                let runs = nodes.chunk_by(|a, b| a.kind == b.kind);
                runs.map(|run| (run[0].kind, run.len() as u32)).collect()
            }
        };
        lengths.into_iter().filter(|run| run.1 > 0).scan(0, |end, (kind, length)| {
            *end += length;
            Some((kind, *end - length..*end))
        })
    }

    pub fn process(&self, node: NodeId) -> &'static Kind {
        self.spec.kind(self.kind(node))
    }

    /// How many links the node is on.
    pub fn degree(&self, node: NodeId) -> usize {
        match &self.plan {
            Plan::Placed { graph, .. } => {
                let (incoming, outgoing) = graph.degree(node);
                incoming as usize + outgoing as usize + self.edgeless_ports(graph, node).count()
            }
            Plan::Built { nodes, .. } => nodes[node.index()].ends.len(),
        }
    }

    /// The single ports that no edge reaches.
    #[inline]
    pub(super) fn edgeless_ports(
        &self,
        graph: &Graph,
        node: NodeId,
    ) -> impl Iterator<Item = PortId> {
        let ports = self.process(node).ports;
        let edgeless = move |&port: &PortId| {
            !ports[port.index()].group && self.edges_at(graph, node, port) == 0
        };
        (0..ports.len() as u16).map(PortId).filter(edgeless)
    }

    pub(super) fn own_link(graph: &Graph, node: NodeId, port: PortId) -> LinkId {
        LinkId(graph.edge_count() + 2 * u64::from(node.0) + u64::from(port.0))
    }

    pub(super) fn edges_at(&self, graph: &Graph, node: NodeId, port: PortId) -> usize {
        let (kind, (incoming, outgoing)) = (self.process(node), graph.degree(node));
        let at_port = |edges: u32, outgoing| {
            if port_for(kind, outgoing) == port { edges as usize } else { 0 }
        };
        at_port(incoming, false) + at_port(outgoing, true)
    }

    /// Visits each link that the node is on.
    #[inline]
    pub fn ends(&self, node: NodeId, mut visit: impl FnMut(End)) {
        match &self.plan {
            Plan::Placed { graph, own_links, .. } => {
                let kind = self.process(node);
                graph.ends(node, |end| {
                    let far = Far::One(end.other, port_for(self.process(end.other), !end.outgoing));
                    visit(End { port: port_for(kind, end.outgoing), link: LinkId(end.edge), far });
                });
                if *own_links > 0 {
                    for port in self.edgeless_ports(graph, node) {
                        visit(End {
                            port,
                            link: Self::own_link(graph, node, port),
                            far: Far::Nobody,
                        });
                    }
                }
            }
            Plan::Built { nodes, links } => {
                for &(port, link) in &nodes[node.index()].ends {
                    let far = match links[link.0 as usize].members[..] {
                        [_] => Far::Nobody,
                        [a, b] if a.0 == node => Far::One(b.0, b.1),
                        [a, _] => Far::One(a.0, a.1),
                        _ => Far::Many,
                    };
                    visit(End { port, link, far });
                }
            }
        }
    }

    /// The links at a port, in ascending order.
    pub fn links_at(&self, node: NodeId, port: PortId) -> Vec<LinkId> {
        let mut links = Vec::new();
        self.ends(node, |end| links.extend((end.port == port).then_some(end.link)));
        links.sort_unstable();
        links
    }

    /// A link's members. In a global state, a `Pid` on the link is a position in this list.
    pub fn members(&self, link: LinkId) -> Cow<'_, [(NodeId, PortId)]> {
        match &self.plan {
            Plan::Placed { graph, .. } => {
                Cow::Owned(match link.0.checked_sub(graph.edge_count()) {
                    Some(own) => vec![(NodeId((own / 2) as u32), PortId((own % 2) as u16))],
                    None => {
                        let (from, to) = graph.edge(link.0);
                        vec![
                            (from, port_for(self.process(from), true)),
                            (to, port_for(self.process(to), false)),
                        ]
                    }
                })
            }
            Plan::Built { links, .. } => Cow::Borrowed(&links[link.0 as usize].members),
        }
    }

    pub fn has_link(&self, link: LinkId) -> bool {
        match &self.plan {
            Plan::Placed { graph, .. } => {
                link.0.checked_sub(graph.edge_count()).is_none_or(|own| {
                    own / 2 < graph.node_count().into()
                        && self
                            .edgeless_ports(graph, NodeId((own / 2) as u32))
                            .any(|port| u64::from(port.0) == own % 2)
                })
            }
            Plan::Built { links, .. } => link.0 < links.len() as u64,
        }
    }

    pub fn link_type(&self, link: LinkId) -> LinkTypeId {
        match &self.plan {
            Plan::Placed { .. } => self.only_link_type().expect("a link lies at some port"),
            Plan::Built { links, .. } => links[link.0 as usize].link_type,
        }
    }
}
