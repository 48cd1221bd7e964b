//! Global states and runs of the unreduced network.

mod run;
mod scene;
mod shorten;
mod world;

pub(crate) use run::{Goal, Move, Run, RunStep};
pub(crate) use scene::{Choice, Part, Scene};
pub(crate) use world::{Location, World};
