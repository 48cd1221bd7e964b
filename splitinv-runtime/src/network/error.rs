//! Why a protocol cannot be placed on a network.

use crate::topology::TopologyError;

/// Why a network cannot be built. Nodes appear under their names.
#[derive(thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // Each message says what its fields are.
pub enum NetworkError {
    #[error(transparent)]
    Topology(#[from] TopologyError),

    #[error(
        "`{protocol}` has {excess}, so a topology does not say how to wire it; use `Network::builder()`"
    )]
    #[non_exhaustive]
    NeedsBuilder { protocol: &'static str, excess: String },

    #[error(
        "node {node} has an edge, but `{process}` has no port to take it; use `pool:N`, or give it a port"
    )]
    #[non_exhaustive]
    NoPorts { node: String, process: &'static str },

    #[error(
        "port `{port}` of node {node} takes one link and is given {links}; use a network with fewer edges there, or make the port a group"
    )]
    #[non_exhaustive]
    TooManyLinks { node: String, port: &'static str, links: usize },

    #[error("port `{port}` of node {node} has no link; attach one, if only a link of its own")]
    #[non_exhaustive]
    Unwired { node: String, port: &'static str },

    #[error("node {node} has no port `{port}`; {known}")]
    #[non_exhaustive]
    UnknownPort { node: String, port: String, known: String },

    #[error("port `{port}` of node {node} takes a `{expected}`, and is given a `{found}`")]
    #[non_exhaustive]
    WrongLinkType { node: String, port: &'static str, expected: &'static str, found: &'static str },

    #[error(
        "node {node} is attached to one link twice, the second time at port `{port}`; use two links"
    )]
    #[non_exhaustive]
    AttachedTwice { node: String, port: &'static str },

    #[error(
        "port `{port}` of node {node} uses `.peer`, so its link needs exactly two members, and it has {members}"
    )]
    #[non_exhaustive]
    NoPeer { node: String, port: &'static str, members: usize },

    #[error(
        "port `{port}` of node {node} needs a `{expected}` as its peer, but node {peer} is a `{found}`"
    )]
    #[non_exhaustive]
    WrongPeer {
        node: String,
        port: &'static str,
        peer: String,
        expected: &'static str,
        found: &'static str,
    },

    #[error("link {link}, a `{link_type}`, has no member; attach it to a node, or leave it out")]
    #[non_exhaustive]
    UnusedLink { link: super::LinkId, link_type: &'static str },

    #[error("this builder made no node {node}; use the ids that its `node` returns")]
    #[non_exhaustive]
    ForeignId { node: crate::NodeId },

    #[error("two nodes are named {name}; give each a name of its own")]
    #[non_exhaustive]
    DuplicateName { name: String },

    #[error("the network has no node; add one with `node`")]
    Empty,

    #[error(
        "node {node} has no initial state, as its initial value {cause}; use a smaller network, or a wider type"
    )]
    #[non_exhaustive]
    InitialValue { node: String, cause: String },

    #[error(
        "initial values that depend on `index` must be worked out one by one for over {limit} nodes; use a smaller network, or a family"
    )]
    #[non_exhaustive]
    TooManyStarts { limit: usize },

    #[error("`{protocol}` can be built on no member of `{family}`: {example}")]
    #[non_exhaustive]
    EmptyFamily { protocol: &'static str, family: crate::Family, example: Box<NetworkError> },
}

/// The message, as `unwrap` and a `main` that returns an error show this form.
impl std::fmt::Debug for NetworkError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}
