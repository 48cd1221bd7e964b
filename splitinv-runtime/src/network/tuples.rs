//! The tuples of nodes that a property speaks of.

use std::ops::ControlFlow;

use splitinv_ir::Property;

use super::{LinkId, Wiring};
use crate::protocol::NodeId;
use crate::topology::Regular;

impl Wiring {
    /// Visits each tuple of different nodes from `among` that have the property's kinds.
    pub fn tuples_among<B>(
        &self,
        property: &Property,
        among: &[NodeId],
        visit: &mut dyn FnMut(&[NodeId]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let of_kind =
            |kind| among.iter().copied().filter(|&node| self.kind(node) == kind).collect();
        let choices: Vec<Vec<NodeId>> =
            property.subjects.iter().map(|&(_, kind)| of_kind(kind)).collect();
        extend(&choices, &mut Vec::new(), visit)
    }

    /// The links of the type that the property's nodes must share, at this node.
    pub fn sharing_links(&self, property: &Property, node: NodeId) -> Vec<LinkId> {
        let (ports, mut links) = (self.process(node).ports, Vec::new());
        self.ends(node, |end| {
            links.extend(
                (Some(ports[end.port.index()].link) == property.sharing).then_some(end.link),
            )
        });
        links
    }

    /// Whether the property speaks of this tuple.
    pub fn is_tuple(&self, property: &Property, nodes: &[NodeId]) -> bool {
        let all_on = |link| {
            nodes.iter().all(|node| self.members(link).iter().any(|member| member.0 == *node))
        };
        let nearest = nodes
            .iter()
            .min_by_key(|&&node| self.degree(node))
            .filter(|_| property.sharing.is_some());
        nodes.iter().map(|&node| self.kind(node)).eq(property.kinds())
            && (1..nodes.len()).all(|at| !nodes[..at].contains(&nodes[at]))
            && nearest
                .is_none_or(|&node| self.sharing_links(property, node).into_iter().any(all_on))
    }

    /// Some tuple that the property speaks of. On a regular topology it takes no time at any size.
    pub fn first_tuple(&self, property: &Property) -> Option<Vec<NodeId>> {
        let first_among = |nodes: &[NodeId]| {
            self.tuples_among(property, nodes, &mut |tuple| ControlFlow::Break(tuple.to_vec()))
                .break_value()
        };
        let anywhere = first_among(&self.first_of_each_kind(property))?;
        let Some(link_type) = property.sharing else { return Some(anywhere) };
        let on_link = |link| {
            first_among(&self.members(link).iter().map(|member| member.0).collect::<Vec<_>>())
        };
        let Some(graph) = self.graph() else {
            return (0..self.link_count())
                .map(LinkId)
                .filter(|&link| self.link_type(link) == link_type)
                .find_map(on_link);
        };

        if self.links_of_type(link_type) == 0 || anywhere.len() > 2 {
            return None;
        }
        if matches!(anywhere[..], [only] if self.degree(only) > 0) {
            return Some(anywhere);
        }
        // Here all edges are alike, and so are all nodes of one kind.
        if let Some(Regular::Pool(_) | Regular::Bipartite(..)) = graph.regular() {
            return (0..graph.edge_count()).map(LinkId).take(1).find_map(on_link);
        }
        // Only node 0 can differ in kind, so the edges to try are those at node 0, which come early,
        // or else the others, which come late.
        let (edges, (incoming, outgoing)) = (graph.edge_count(), graph.degree(NodeId(0)));
        let at_first = u64::from(incoming) + u64::from(outgoing);
        match (self.spec.kinds.len() > 1, anywhere.contains(&NodeId(0)), anywhere.len()) {
            (true, true, _) if at_first == 0 => None,
            (true, false, 2) if at_first == edges => None,
            (true, false, _) => (0..edges).rev().map(LinkId).find_map(on_link),
            _ => (0..edges).map(LinkId).find_map(on_link),
        }
    }

    /// As many nodes of each kind as one tuple can take.
    fn first_of_each_kind(&self, property: &Property) -> Vec<NodeId> {
        let mut room = vec![property.subjects.len(); self.spec.kinds.len()];
        let mut nodes = Vec::new();
        for (kind, run) in self.kind_runs() {
            let taken = room[kind.index()].min(run.len());
            room[kind.index()] -= taken;
            nodes.extend(run.take(taken).map(NodeId));
        }
        nodes
    }
}

fn extend<B>(
    choices: &[Vec<NodeId>],
    tuple: &mut Vec<NodeId>,
    visit: &mut dyn FnMut(&[NodeId]) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let Some(candidates) = choices.get(tuple.len()) else { return visit(tuple) };
    for &node in candidates {
        if !tuple.contains(&node) {
            tuple.push(node);
            extend(choices, tuple, visit)?;
            tuple.pop();
        }
    }
    ControlFlow::Continue(())
}
