//! Searches of global states, in which all nodes move or only some.
//!
//! The others may stand still in any interleaving, so a run of a region is a run of the network.

mod breadth;
mod memo;
mod region;
mod stepper;
mod store;
mod subnetwork;
mod walk;
mod watch;
mod window;

pub(crate) use breadth::{Exploration, Mode, breadth_first};
pub(crate) use region::region;
pub(crate) use subnetwork::Subnetwork;
pub(crate) use walk::Walker;
