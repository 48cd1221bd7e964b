//! The traits that tie generated items to their protocol, and the names of nodes and links.

use std::fmt;

use splitinv_ir::{Code, KindId, LinkTypeId, Spec};

/// A node of a network, numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(crate) u32);

impl NodeId {
    /// The node with this number.
    pub const fn new(index: u32) -> Self {
        Self(index)
    }

    /// The node's number.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A link of a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkId(pub(crate) u64);

impl fmt::Display for LinkId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The value of a `Pid` variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Pid {
    /// This node.
    Node(NodeId),
    /// In θ, another member of a link whose members the node cannot tell apart. Within one link,
    /// equal numbers name the same member.
    Other(u32),
}

/// A struct of variables that can be read back from its cells.
#[doc(hidden)]
pub trait Decode: Sized {
    fn decode(cells: &[Code], pid: super::Pids<'_>) -> Self;
}

/// A protocol written with `protocol!`. Its struct holds the `shared` variables.
pub trait Protocol: Decode + 'static {
    #[doc(hidden)]
    const SPEC: &'static Spec;
}

/// A `process` of a protocol. Its struct holds the process's variables.
pub trait Process: Decode {
    /// The protocol that declares it.
    type Protocol: Protocol;
    #[doc(hidden)]
    const KIND: KindId;
}

/// A `link` of a protocol. Its struct holds the link's variables.
pub trait LinkType: Decode {
    /// The protocol that declares it.
    type Protocol: Protocol;
    #[doc(hidden)]
    const LINK_TYPE: LinkTypeId;
}
