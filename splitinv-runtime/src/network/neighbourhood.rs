//! A node's links, sorted by the neighbour that they lead to.

use splitinv_ir::PortId;

use super::LinkId;
use super::port_for;
use super::wiring::{Far, Wiring};
use crate::protocol::NodeId;

/// A node's place on a link that has not exactly two members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Membership {
    pub port: PortId,
    pub members: u32,
}

/// One link that a node has in common with one neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CommonLink {
    pub other: NodeId,
    /// For a link of three or more, its position among the node's memberships and among the neighbour's.
    pub memberships: Option<(u32, u32)>,
    pub ports: (PortId, PortId),
    pub link: LinkId,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Neighbourhood {
    /// By port, then by link.
    pub memberships: Vec<(Membership, LinkId)>,
    /// In ascending order.
    pub common_links: Vec<CommonLink>,
}

impl Neighbourhood {
    pub fn of(wiring: &Wiring, node: NodeId) -> Self {
        let mut neighbourhood = Self::default();
        neighbourhood.load(wiring, node);
        neighbourhood
    }

    /// A hub's memberships, and its common link with each of these neighbours. Each stands for any
    /// number like it, so none of the links is a real one. Edges run from the lower node.
    pub fn of_hub(wiring: &Wiring, hub: NodeId, others: impl Iterator<Item = NodeId>) -> Self {
        let graph = wiring.graph().expect("a hub belongs to a regular topology");
        let common_link = |other: NodeId| {
            let (near, far) = (wiring.process(hub), wiring.process(other));
            let ports = (port_for(near, hub < other), port_for(far, other < hub));
            CommonLink { other, memberships: None, ports, link: LinkId(0) }
        };
        let membership =
            |port| (Membership { port, members: 1 }, Wiring::own_link(graph, hub, port));
        Self {
            memberships: wiring.edgeless_ports(graph, hub).map(membership).collect(),
            common_links: others.map(common_link).collect(),
        }
    }

    #[inline]
    pub fn load(&mut self, wiring: &Wiring, node: NodeId) {
        self.memberships.clear();
        self.common_links.clear();
        wiring.ends(node, |end| match end.far {
            Far::One(other, port) => self.common_links.push(CommonLink {
                other,
                memberships: None,
                ports: (end.port, port),
                link: end.link,
            }),
            Far::Nobody | Far::Many => self.sit(wiring, node, end.port, end.link),
        });
        if !self.common_links.is_sorted_by(|a, b| a.other < b.other) {
            self.common_links.sort_unstable();
        }
    }

    #[cold]
    fn sit(&mut self, wiring: &Wiring, node: NodeId, port: PortId, link: LinkId) {
        let (members, mine) = (wiring.members(link), self.memberships.len() as u32);
        self.memberships.push((Membership { port, members: members.len() as u32 }, link));
        for &(other, their_port) in members.iter().filter(|member| member.0 != node) {
            let mut theirs = 0;
            wiring.ends(other, |end| {
                theirs += u32::from(
                    !matches!(end.far, Far::One(..)) && (end.port, end.link) < (their_port, link),
                );
            });
            self.common_links.push(CommonLink {
                other,
                memberships: Some((mine, theirs)),
                ports: (port, their_port),
                link,
            });
        }
    }

    /// The common links with each neighbour in turn.
    #[inline]
    pub fn contacts(&self) -> impl Iterator<Item = &[CommonLink]> {
        self.common_links.chunk_by(|a, b| a.other == b.other)
    }
}
