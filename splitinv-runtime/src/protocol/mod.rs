//! What ties a lowered protocol to the runtime: its generated types, and what its properties read.

mod action;
mod bounds;
mod data;
mod reads;
mod slice;
#[cfg(test)]
mod tests;
mod typed;

pub use action::{Action, Acts, Arguments, Choice};
pub(crate) use bounds::Bounds;
pub use data::{Data, Ends, Pids, Reader};
pub(crate) use reads::{Reads, SubjectReads};
pub(crate) use slice::{Relevant, slice};
pub use typed::{Decode, LinkId, LinkType, NodeId, Pid, Process, Protocol};
