//! What `protocol!` emits, and how a rule runs.

pub(crate) mod compiled;
mod frame;
mod initial;
mod interpret;
mod interval;
mod reads;
pub(crate) mod syntax;
pub(crate) mod table;
#[cfg(test)]
mod tests;
mod typed;
mod value;
mod visit;

pub use frame::{Argument, Frame, Link, Outcome};
pub(crate) use frame::{Copies, Slot};
pub(crate) use initial::advance;
pub(crate) use interpret::{Fault, Interpreter, MOST_RUNS};
pub(crate) use interval::Interval;
pub(crate) use reads::{Reads, SubjectReads};
pub use typed::{Decode, LinkType, NodeId, Pid, Process, Protocol};
