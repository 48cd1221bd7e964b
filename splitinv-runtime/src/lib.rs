//! A compositional model checker. Write a protocol as guarded commands, place it on a network, and
//! prove it one process at a time.
//!
//! ```
//! use splitinv_runtime::{Family, Network, NetworkFamily, Topology, protocol};
//!
//! protocol! {
//!     protocol Lock;
//!
//!     shared { var free: bool = true; }
//!
//!     process Worker {
//!         var inside: bool = false;
//!
//!         rule enter: free => { free = false; inside = true; }
//!         rule leave: inside => { free = true; inside = false; }
//!     }
//!
//!     invariant exclusion(a: Worker, b: Worker): !(a.inside && b.inside);
//! }
//!
//! fn main() -> Result<(), splitinv_runtime::NetworkError> {
//!     // For 3000 workers, and then for any number.
//!     Network::<Lock>::new(Topology::pool(3000))?.checker().check().assert_holds();
//!     NetworkFamily::<Lock>::new(Family::Pool)?.checker().check().assert_holds();
//!     Ok(())
//! }
//! ```
//!
//! | To | See |
//! |---|---|
//! | Write a protocol | [`protocol!`] |
//! | Read one from its file | `ProtocolFile`, with the feature `files` |
//! | Place it | [`Topology`], [`Network`], [`NetworkBuilder`], [`NetworkFamily`] |
//! | Run an engine | [`Checker`] |
//! | Read the result | [`Report`], [`Trace`], [`SplitInvariant`] |
//! | See it run, or try a saved trace | [`Checker::simulate`], [`SavedReport`], [`Stepper`] |
//! | Test code against it | [`Network::drive`], [`Follower`] |
//! | Give it a command line | the module `cli`, with the feature of that name |

mod budget;
mod check;
mod checker;
mod export;
#[cfg(feature = "files")]
mod file;
mod global;
mod macros;
mod network;
mod progress;
mod protocol;
mod report;
mod running;
mod search;
mod simulate;
mod sorted;
mod split;
mod topology;
mod views;

#[cfg(feature = "cli")]
pub mod cli;

#[doc(hidden)]
pub mod __private;

pub use budget::Progress;
pub use check::{Method, Verdict};
pub use checker::{Checker, NetworkFamily, NoAbstraction, Solver, UnknownProperty};
pub use export::{ExportError, Format};
#[cfg(feature = "files")]
pub use file::{LoadedProtocol, ProtocolFile, ProtocolFileError};
pub use global::Idleness;
pub use network::{LinkId, Network, NetworkBuilder, NetworkError};
pub use protocol::{Action, Acts, Ends, LinkType, NodeId, Pid, Process, Protocol};
pub use report::{
    Change, Explanation, GlobalState, LocalState, MethodReport, Passage, PropertyReport, Reading,
    Report, SplitInvariant, Step, Stop, Trace,
};
pub use running::{
    Coverage, Event, Follower, Implementation, InitialStates, Mismatch, Rejection, Replay,
    ReplayError, SavedReport, Simulation, StepError, Stepper, TraceReplay,
};
pub use simulate::Runs;
pub use split::solution::{Transition, TransitionGraph};
pub use topology::{Family, SizedFamily, Topology, TopologyError};
