//! A compositional model checker.

mod budget;

mod protocol;

pub use budget::{Progress, Stop};

pub use protocol::{LinkType, NodeId, Pid, Process, Protocol};
