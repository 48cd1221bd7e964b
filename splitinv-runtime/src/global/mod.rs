//! Global states and runs of the unreduced network.

mod fairness;
mod frame_map;
mod lasso;
mod path;
mod run;
mod shorten;
mod world;

pub(crate) use crate::protocol::Choice;
pub use fairness::Idleness;
pub(crate) use frame_map::FrameMap;
pub(crate) use lasso::{LassoFlaw, Wait};
pub(crate) use path::{Move, Path, RunStep, StepFault};
pub(crate) use run::{Goal, Run};
pub(crate) use world::{Location, World};
