//! What ties a lowered protocol to the runtime: its generated types, and what its properties read.

mod bounds;
mod reads;
mod slice;
#[cfg(test)]
mod tests;
mod typed;

pub(crate) use bounds::Bounds;
pub(crate) use reads::{Reads, SubjectReads};
pub(crate) use slice::{Relevant, slice};
pub use typed::{Decode, LinkType, NodeId, Pid, Process, Protocol};
