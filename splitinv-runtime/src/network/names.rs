//! The names of nodes, ports and links, as users write and read them.

use std::borrow::Cow;

use splitinv_ir::PortId;

use super::LinkId;
use super::wiring::{Far, Plan, Wiring};
use crate::protocol::NodeId;

impl Wiring {
    pub fn name(&self, node: NodeId) -> Cow<'_, str> {
        match &self.plan {
            Plan::Placed { graph, .. } => graph.name(node),
            Plan::Built { nodes, .. } => nodes[node.index()]
                .name
                .as_deref()
                .map_or_else(|| node.to_string().into(), Cow::from),
        }
    }

    /// The name as it stands in a sentence: on one line, and in quotes unless it is one word.
    pub fn label(&self, node: NodeId) -> String {
        let name = self.name(node);
        let plain = |c: char| c.is_alphanumeric() || "_-.".contains(c);
        if !name.is_empty() && name.chars().all(plain) {
            name.into_owned()
        } else {
            format!("{name:?}")
        }
    }

    /// Such as "node 0" or "nodes 0, 1 and 2".
    pub fn list(&self, nodes: &[NodeId]) -> String {
        let labels: Vec<_> = nodes.iter().map(|&node| self.label(node)).collect();
        match &labels[..] {
            [] => "no node".to_owned(),
            [only] => format!("node {only}"),
            [most @ .., last] => format!("nodes {} and {last}", most.join(", ")),
        }
    }

    pub fn find(&self, name: &str) -> Option<NodeId> {
        match &self.plan {
            Plan::Placed { graph, .. } => graph.find(name),
            Plan::Built { .. } => self.nodes().find(|&node| self.name(node) == name),
        }
    }

    pub fn port_named(&self, node: NodeId, name: &str) -> Option<PortId> {
        let ports = self.has(node).then(|| self.process(node).ports)?;
        let name = name.trim_start_matches("r#");
        ports.iter().position(|port| port.name == name).map(|at| PortId(at as u16))
    }

    /// The link as `node` would write it: `left`, or `forks[7]` for its link with node 7.
    pub fn link_label(&self, node: NodeId, link: LinkId) -> String {
        let members = self.members(link);
        let (_, port) =
            *members.iter().find(|member| member.0 == node).expect("the node is a member");
        let declared = self.spec.port(self.kind(node), port);
        if !declared.group {
            return declared.name.to_owned();
        }
        let [a, b] = members[..] else { return format!("{}[#{link}]", declared.name) };
        let other = if a.0 == node { b.0 } else { a.0 };
        // Look for parallel links from the end that has fewer.
        let near =
            if self.degree(node) <= self.degree(other) { (node, other) } else { (other, node) };
        let mut between = 0;
        self.ends(near.0, |end| {
            between += usize::from(matches!(end.far, Far::One(far, _) if far == near.1))
        });
        let which = if between > 1 { format!(" #{link}") } else { String::new() };
        format!("{}[{}{which}]", declared.name, self.label(other))
    }
}
