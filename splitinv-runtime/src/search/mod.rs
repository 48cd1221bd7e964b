//! Searches of global states, in which all nodes move or only some.
//!
//! The others may stand still in any interleaving, so a run of a region is a run of the network.

mod breadth;
mod memo;
mod region;
mod stage;
mod stepper;
mod store;
mod walk;
mod watch;
mod window;

pub(crate) use breadth::{Exploration, Mode, breadth_first};
pub(crate) use region::region;
pub(crate) use stage::Stage;
pub(crate) use walk::Walker;

use crate::budget::Stop;

/// Found only through a fault in this crate: the tables and the syntax tree disagree.
const NO_REPLAY: Stop = Stop::TooLarge(
    "a run that the search found does not replay, which is a bug in splitinv; please report it",
);
