//! Why a protocol cannot be placed on a network.

use crate::budget::Halt;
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
        "`{protocol}` has {kinds}, and `{topology}` gives sizes for {sizes}; give one size for each kind, as in `{example}`"
    )]
    #[non_exhaustive]
    WrongKinds {
        protocol: &'static str,
        kinds: String,
        topology: String,
        sizes: usize,
        example: String,
    },

    #[error(
        "the protocol has the line `requires {condition};`, and on this network `nodes` is {nodes}; use a network that meets it, or change the line or its constants"
    )]
    #[non_exhaustive]
    Requires { condition: &'static str, nodes: u32 },

    #[error(
        "port `{port}` of node {node} takes a `{link_type}`, which has `end var`s and so needs exactly two members, and it has {members}; give the port an edge, or make it a group"
    )]
    #[non_exhaustive]
    NoEnds { node: String, port: &'static str, link_type: &'static str, members: usize },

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
    ForeignId { node: crate::protocol::NodeId },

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
        "{place} has no initial state, as its initial value {cause}; use a smaller network, or a wider type"
    )]
    #[non_exhaustive]
    CommonInitialValue { place: String, cause: String },

    #[error(
        "{place} has no initial state, as no initial value satisfies `initially: {condition};`; weaken that line, or let more variables start as `any`"
    )]
    #[non_exhaustive]
    Initially { place: String, condition: &'static str },

    #[error(
        "{place} has over {limit} choices for the `any` variables that `initially` or other initial values read, and each must be tried; use narrower types"
    )]
    #[non_exhaustive]
    TooManyChoices { place: String, limit: u64 },

    #[error(
        "initial values that depend on `index` must be worked out one by one for over {limit} nodes or links; use a smaller network, or a family"
    )]
    #[non_exhaustive]
    TooManyStarts { limit: usize },

    #[error("`{protocol}` can be built on no member of `{sized}`: {example}")]
    #[non_exhaustive]
    EmptyFamily {
        protocol: &'static str,
        family: crate::topology::Family,
        sized: crate::topology::SizedFamily,
        example: Box<NetworkError>,
    },
}

impl NetworkError {
    /// The budget ran out while the network of this name was built.
    pub(super) fn halted(title: &str, halt: Halt) -> Self {
        TopologyError::halted(title, halt).into()
    }

    /// The budget that ran out, if that is the cause.
    pub(crate) fn halt(&self) -> Option<Halt> {
        match self {
            Self::Topology(error) => error.halt(),
            _ => None,
        }
    }
}

/// The message, as `unwrap` and a `main` that returns an error show this form.
impl std::fmt::Debug for NetworkError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}
