//! Local states: what one node can see, its steps, and what its neighbours' steps do to it.
//!
//! A local state holds `shared`, the node's own variables, and a *value* for each neighbour: the
//! links between the two, and what the node reads of the other. Neighbours that are interchangeable
//! make a *bundle*, and a state only counts how many of a bundle hold each value. Each such count is
//! a *piece*. Here is a philosopher with three forks, and the step in which it takes one:
//!
//! ```text
//! before   phase = Hungry   pieces: 2 × (free)   1 × (theirs)
//! after    phase = Hungry   pieces: 1 × (free)   1 × (theirs)   1 × (mine)
//! ```
//!
//! The neighbour on that fork sees only `free → theirs`. That is the step's *effect*, and `free`, the
//! part that a state of the neighbour must agree with, is the effect's *trigger*.
//!
//! | Module | Job |
//! |---|---|
//! | `layout`, `state`, `rename` | Where each cell lies; one state, and its one string of words |
//! | `values`, `enumerate` | The initial states, and all states |
//! | `step`, `effect`, `render` | The node's own steps, and what its neighbours see of them |
//! | `auxiliary`, `census` | What refinement adds |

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
pub(crate) use effect::{EffectId, Effects, TriggerId, audience};
pub(crate) use layout::{BoundaryLayout, Bundle, Geometry, Layout, Placed};
pub(crate) use rename::{canonicalise, named_others, swap};
pub(crate) use render::Renderer;
pub(crate) use state::{Encoder, Local, Piece};
pub(crate) use step::{Step, Stepper};
pub(crate) use values::{Domain, Rows};
