//! A compositional model checker.

// Each module imports only from those above it.
mod budget;
mod intern;
mod meter;
mod threads;

mod macros;
mod protocol;
mod topology;

mod network;

mod sites;

mod local;

mod fixpoint;
mod symmetry;

mod abstraction;
mod exclude;

mod solution;

mod global;

mod search;

mod refine;

mod check;

mod report;

mod export;

mod checker;

#[cfg(feature = "cli")]
pub mod cli;

#[doc(hidden)]
pub mod __private;

pub use budget::{Progress, Stop};
pub use check::{Method, Verdict};
pub use checker::{Checker, NetworkFamily, NoAbstraction, Solver};
pub use export::{ExportError, Format};
pub use network::{LinkId, Network, NetworkBuilder, NetworkError};
pub use protocol::{LinkType, NodeId, Pid, Process, Protocol};
pub use report::{GlobalState, LocalState, PropertyReport, Report, SplitInvariant, Step, Trace};
pub use solution::{Transition, TransitionGraph};
pub use topology::{Family, Topology, TopologyError};
