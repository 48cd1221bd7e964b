//! Global states and runs of the unreduced network.

mod frame_map;
mod run;
mod shorten;
mod world;

pub(crate) use frame_map::{Choice, FrameMap, Part};
pub(crate) use run::{Goal, Move, Run, RunStep};
pub(crate) use world::{Location, World};
