//! The paper's general networks, wired link by link.

use std::marker::PhantomData;
use std::sync::Arc;

use hashbrown::HashSet;
use splitinv_ir::{PortId, Spec};

use super::LinkId;
use super::place::building;
use super::starts::Starts;
use super::wiring::{BuiltLink, BuiltNode, Plan, Wiring};
use super::{Network, NetworkError};
use crate::budget::{Budget, Limits};
use crate::protocol::{LinkType, NodeId, Process, Protocol};

/// Wires a network with any kinds of process, any ports, and links of any number of members.
///
/// Mistakes are reported by [`build`](Self::build).
#[derive(Debug)]
pub struct NetworkBuilder<P> {
    draft: Draft,
    protocol: PhantomData<fn() -> P>,
}

#[derive(Debug, Default)]
struct Draft {
    nodes: Vec<BuiltNode>,
    links: Vec<BuiltLink>,
    attachments: Vec<(NodeId, String, LinkId)>,
}

impl<P: Protocol> NetworkBuilder<P> {
    pub(super) fn new() -> Self {
        Self { draft: Draft::default(), protocol: PhantomData }
    }

    /// Adds a node that runs the process `K`. Nodes are numbered from 0, in the order added.
    pub fn node<K: Process<Protocol = P>>(&mut self) -> NodeId {
        self.draft.nodes.push(BuiltNode { kind: K::KIND, name: None, ends: Vec::new() });
        NodeId(self.draft.nodes.len() as u32 - 1)
    }

    /// Adds a node that reports show under this name.
    pub fn named_node<K: Process<Protocol = P>>(&mut self, name: impl Into<String>) -> NodeId {
        let node = self.node::<K>();
        self.draft.nodes[node.index()].name = Some(name.into());
        node
    }

    /// Adds a link of type `L`, whose members are these nodes, each at the port of that name.
    pub fn link<'a, L: LinkType<Protocol = P>>(
        &mut self,
        members: impl IntoIterator<Item = (NodeId, &'a str)>,
    ) -> LinkId {
        let link = LinkId(self.draft.links.len() as u64);
        self.draft.links.push(BuiltLink { link_type: L::LINK_TYPE, members: Vec::new() });
        self.draft
            .attachments
            .extend(members.into_iter().map(|(node, port)| (node, port.to_owned(), link)));
        link
    }

    /// The finished network.
    ///
    /// # Errors
    /// If the wiring does not fit the protocol's ports. The error names the node and the port.
    pub fn build(self) -> Result<Network<P>, NetworkError> {
        self.draft.finish(P::SPEC).map(|wiring| Network::from_wiring(Arc::new(wiring)))
    }
}

impl Draft {
    fn finish(mut self, spec: &'static Spec) -> Result<Wiring, NetworkError> {
        if self.nodes.is_empty() {
            return Err(NetworkError::Empty);
        }
        let mut wiring = Wiring {
            spec,
            title: "a built network".to_owned(),
            warnings: Vec::new(),
            starts: Starts::none(spec),
            plan: Plan::Built { nodes: self.nodes.clone(), links: Vec::new() },
        };
        let mut attached = HashSet::new();
        for (node, name, link) in std::mem::take(&mut self.attachments) {
            let port = self.resolve(&wiring, node, &name, link)?;
            if !attached.insert((node, link)) {
                let port = spec.port(wiring.kind(node), port).name;
                return Err(NetworkError::AttachedTwice { node: wiring.label(node), port });
            }
            self.nodes[node.index()].ends.push((port, link));
            self.links[link.0 as usize].members.push((node, port));
        }
        if let Some(at) = self.links.iter().position(|link| link.members.is_empty()) {
            let link_type = spec.link(self.links[at].link_type).name;
            return Err(NetworkError::UnusedLink { link: LinkId(at as u64), link_type });
        }
        self.nodes.iter_mut().for_each(|node| node.ends.sort_unstable());
        wiring.plan = Plan::Built { nodes: self.nodes, links: self.links };
        check_nodes(&wiring)?;
        wiring.starts = Starts::of(&wiring, &mut building(&Budget::start(&Limits::default())))?;
        Ok(wiring)
    }

    fn resolve(
        &self,
        wiring: &Wiring,
        node: NodeId,
        name: &str,
        link: LinkId,
    ) -> Result<PortId, NetworkError> {
        if !wiring.has(node) {
            return Err(NetworkError::ForeignId { node });
        }
        let kind = wiring.process(node);
        let port = wiring.port_named(node, name).ok_or_else(|| {
            let names: Vec<_> = kind.ports.iter().map(|port| format!("`{}`", port.name)).collect();
            let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            let known = format!("a `{}` has {names}", kind.record.name);
            NetworkError::UnknownPort { node: wiring.label(node), port: name.to_owned(), known }
        })?;
        let (declared, found) = (&kind.ports[port.index()], self.links[link.0 as usize].link_type);
        if declared.link != found {
            return Err(NetworkError::WrongLinkType {
                node: wiring.label(node),
                port: declared.name,
                expected: wiring.spec.link(declared.link).name,
                found: wiring.spec.link(found).name,
            });
        }
        Ok(port)
    }
}

fn check_nodes(wiring: &Wiring) -> Result<(), NetworkError> {
    let mut names = HashSet::new();
    for node in wiring.nodes() {
        if !names.insert(wiring.name(node)) {
            return Err(NetworkError::DuplicateName { name: wiring.label(node) });
        }
        let mut ends = Vec::new();
        wiring.ends(node, |end| ends.push(end));
        for (port, declared) in (0..).map(PortId).zip(wiring.process(node).ports) {
            let links = ends.iter().filter(|end| end.port == port).count();
            if !declared.group && links != 1 {
                let (node, port) = (wiring.label(node), declared.name);
                return Err(match links {
                    0 => NetworkError::Unwired { node, port },
                    _ => NetworkError::TooManyLinks { node, port, links },
                });
            }
        }
        for end in ends {
            wiring.check_peer(node, end.port, end.far, wiring.members(end.link).len())?;
        }
    }
    Ok(())
}
