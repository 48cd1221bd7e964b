//! Global states and runs of the unreduced network.

mod fairness;
mod frame_map;
mod lasso;
mod run;
mod shorten;
mod world;

pub(crate) use fairness::{IdleRule, Idleness};
pub(crate) use frame_map::{Choice, FrameMap, Part};
pub(crate) use lasso::LassoFlaw;
pub(crate) use run::{Goal, Move, Run, RunStep};
pub(crate) use world::{Location, World};
