//! A compositional model checker.

#[doc(hidden)]
pub mod __private;
mod macros;

mod budget;

mod protocol;

mod topology;

pub use budget::{Progress, Stop};

pub use protocol::{LinkType, NodeId, Pid, Process, Protocol};

pub use topology::{Family, Topology, TopologyError};
