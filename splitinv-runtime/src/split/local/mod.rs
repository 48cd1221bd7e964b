//! Local states: what one node can see, its steps, and what its neighbours' steps do to it.

mod auxiliary;
mod census;
mod effect;
mod enumerate;
mod layout;
mod rename;
mod render;
mod state;
mod step;
mod values;

pub(crate) use auxiliary::{Auxiliary, Exposure, Holder, Predicate};
pub(crate) use census::Census;
pub(crate) use effect::{EffectId, Effects, audience};
pub(crate) use layout::{BoundaryLayout, Bundle, Geometry, Layout, Placed};
pub(crate) use rename::{canonicalise, named_others, swap};
pub(crate) use render::Renderer;
pub(crate) use state::{Encoder, Local, Piece};
pub(crate) use step::{Step, Stepper};
pub(crate) use values::{Domain, Rows};
