//! What ties a lowered protocol to the runtime: its generated types, and what its properties read.

mod reads;
#[cfg(test)]
mod tests;
mod typed;

pub(crate) use reads::{Reads, SubjectReads};
pub use typed::{Decode, LinkType, NodeId, Pid, Process, Protocol};
