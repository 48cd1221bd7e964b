//! The tuples of nodes that a property speaks of.

use std::ops::ControlFlow;

use super::{LinkId, Wiring};
use crate::protocol::NodeId;
use crate::protocol::syntax::{KindId, Property};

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
        let nearest = nodes.iter().min_by_key(|&&node| self.degree(node));
        nodes.iter().map(|&node| self.kind(node)).eq(property.kinds())
            && (1..nodes.len()).all(|at| !nodes[..at].contains(&nodes[at]))
            && property.sharing.is_none_or(|link_type| match nearest {
                Some(&node) => self.sharing_links(property, node).into_iter().any(all_on),
                None => self.links_of_type(link_type) > 0,
            })
    }

    /// Some tuple that the property speaks of.
    pub fn first_tuple(&self, property: &Property) -> Option<Vec<NodeId>> {
        let first_among = |nodes: &[NodeId]| {
            self.tuples_among(property, nodes, &mut |tuple| ControlFlow::Break(tuple.to_vec()))
                .break_value()
        };
        if property.subjects.is_empty() {
            return self.is_tuple(property, &[]).then(Vec::new);
        }
        if property.sharing.is_none() {
            return first_among(&self.first_of_each_kind(property));
        }
        // Every edge of a regular topology has an end at some node that is no hub.
        let is_hub = |node| self.orbits().is_some() && self.degree(node) > 1 << 16;
        if self.distinct_nodes().all(|(node, _)| is_hub(node)) {
            return first_among(&[NodeId(0), NodeId(1)])
                .filter(|tuple| self.is_tuple(property, tuple));
        }
        self.distinct_nodes().filter(|&(node, _)| !is_hub(node)).find_map(|(node, _)| {
            self.sharing_links(property, node).into_iter().find_map(|link| {
                first_among(&self.members(link).iter().map(|member| member.0).collect::<Vec<_>>())
            })
        })
    }

    /// As many nodes of each kind as one tuple can take.
    fn first_of_each_kind(&self, property: &Property) -> Vec<NodeId> {
        let most = property.subjects.len();
        // On a topology only node 0 can differ in kind.
        let nodes = self.nodes().take(if self.graph().is_some() { most + 1 } else { usize::MAX });
        let kinds = (0..self.spec.kinds.len() as u16).map(KindId);
        kinds
            .flat_map(|kind| nodes.clone().filter(move |&node| self.kind(node) == kind).take(most))
            .collect()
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
