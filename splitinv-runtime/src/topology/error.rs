//! Why a topology cannot be had, in words that name the cure.

use std::fmt::{self, Write};

use super::file::FileError;
use super::listed::{MAX_EDGES, MAX_NODES};
use super::parse::Form;
use super::{SizedFamily, Topology, regular};
use crate::budget::Halt;

/// A topology's name, sizes or file is wrong. The message gives the cause, and the nearest valid
/// form, the limit or the line.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct TopologyError(Box<Cause>);

impl TopologyError {
    /// The budget ran out while the topology that is written as `text` was read or built.
    pub(crate) fn halted(text: impl fmt::Display, halt: Halt) -> Self {
        Cause::Halted { text: text.to_string(), halt }.into()
    }

    /// The budget that ran out, if that is the cause.
    pub(crate) fn halt(&self) -> Option<Halt> {
        match *self.0 {
            Cause::Halted { halt, .. } => Some(halt),
            _ => None,
        }
    }
}

/// The message, as `unwrap` and a `main` that returns an error show this form.
impl fmt::Debug for TopologyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl From<Cause> for TopologyError {
    fn from(cause: Cause) -> Self {
        Self(Box::new(cause))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Cause {
    #[error("`{text}` is not a valid topology: {invalid}")]
    Invalid { text: Excerpt, invalid: Invalid },
    #[error("unknown topology `{text}`; did you mean `{nearest}`?")]
    Misspelt { text: Excerpt, nearest: Excerpt },
    #[error(
        "`{0}` is neither a topology nor a file; give a graph file's path, or one of {forms}",
        forms = Form::list()
    )]
    Unknown(Excerpt),
    #[error(
        "`{0}` is a family of topologies, and one topology is needed here; give a size, as in \
         `{example}`, or use it as a `{type_name}`",
        example = .0.example(),
        type_name = if .0.plain().is_some() { "Family" } else { "SizedFamily" }
    )]
    IsFamily(SizedFamily),
    #[error("`{0}` says more of its sizes than a `Family` can; parse it as a `SizedFamily`")]
    IsSized(SizedFamily),
    #[error("`{0}` is not a family; write `any`, or a name with `:any`, as in `ring:any`")]
    NotFamily(Excerpt),
    #[error(transparent)]
    File(FileError),
    #[error("{text}: {halt}")]
    Halted { text: String, halt: Halt },
}

/// What is wrong with a topology whose name is known.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Invalid {
    #[error("write `{}`, as in `{}`", .0.pattern, .0.example)]
    Form(&'static Form),
    #[error("`{}` is not a whole number; write `{}`, as in `{}`", .0, .1.pattern, .1.example)]
    NotNumber(Excerpt, &'static Form),
    #[error("`{}` has no family; use `any` for all graphs, or write `{}`", .0.name(), .0.pattern)]
    NoFamily(&'static Form),
    #[error("{what} must be at least {least}; try `{nearest}`")]
    TooSmall { what: &'static str, least: usize, nearest: String },
    #[error("it has more nodes than the limit of 2^31 = {}", regular::MAX_NODES)]
    TooLarge,
    #[error("it has more nodes than the limit of 2^31; the largest is `hypercube:31`")]
    TooManyDimensions,
    #[error("the number of children is past the limit of 2^31 = {}", regular::MAX_NODES)]
    TooManyChildren,
    #[error("it has more nodes than the limit of {MAX_NODES} for a graph that is held in memory")]
    TooManyNodes,
    #[error("it has more edges than the limit of {MAX_EDGES} for a graph that is held in memory")]
    TooManyEdges,
    #[error("the degree must be less than the number of nodes; try `{nearest}`")]
    TooDense { nearest: String },
    #[error("the seed is past the limit of {}", u64::MAX)]
    Seed,
    #[error("it has no nodes; give an edge, as in `edges:0-1`, or use `pool:N` for lone nodes")]
    Empty,
    #[error("`{0}` is not an edge; write two node numbers, as in `edges:0-1,1-2`")]
    NotEdge(Excerpt),
    #[error("the edge {0}-{0} is a self-loop; remove it, since a link joins different nodes")]
    SelfLoop(usize),
    #[error("it has {nodes} nodes, numbered from 0, but an edge names node {node}")]
    NoSuchNode { nodes: usize, node: usize },
}

impl Invalid {
    pub(super) fn too_small(what: &'static str, least: usize, nearest: &Topology) -> Self {
        Self::TooSmall { what, least, nearest: nearest.to_string() }
    }

    /// The error of the topology that is written as `text`.
    pub(super) fn of(self, text: impl fmt::Display) -> TopologyError {
        Cause::Invalid { text: Excerpt::of(text), invalid: self }.into()
    }
}

/// The start of a user's text: short, and free of control characters, so a message stays one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Excerpt(String);

impl Excerpt {
    const BYTES: usize = 60;

    pub(super) fn of(text: impl fmt::Display) -> Self {
        let mut excerpt = Self(String::new());
        if write!(excerpt, "{text}").is_err() {
            excerpt.0.push('…');
        }
        excerpt
    }
}

impl Write for Excerpt {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            if self.0.len() >= Self::BYTES {
                return Err(fmt::Error);
            } else if c.is_control() {
                self.0.extend(c.escape_default());
            } else {
                self.0.push(c);
            }
        }
        Ok(())
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
