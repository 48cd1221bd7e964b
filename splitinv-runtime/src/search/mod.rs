//! Searches of global states, in which all nodes move or only some.
//!
//! The others may stand still in any interleaving, so a run of a region is a run of the network.
//!
//! Take two workers with `var phase: Idle | Waiting | Inside`, and `shared { var free: bool }`.
//!
//! ```text
//! bits of a state      free  phase₀  phase₁
//!                       1     01      00      worker 0 waits, and the lock is free
//! footprint of enter₀   1     11      00      the bits that the rule reads or writes
//! difference            1     11      00      what firing it flips: free = false, phase₀ = Inside
//! ```
//!
//! The difference follows from the bits in the footprint. So the rule is fired once for each value
//! of those, and in any other state with that value, a step is a look-up and an exclusive or.
//!
//! | Module | Job |
//! |---|---|
//! | `subnetwork`, `region`, `packing`, `initial` | Who moves; the bits of a state; the initial states |
//! | `window`, `footprint`, `memo` | From bits to a frame; which bits matter; what they gave before |
//! | `stepper`, `firing`, `loops` | The steps from a state, and what those of a hub cost |
//! | `formula`, `condition`, `watch` | A property's value in a state, and the goals that it meets |
//! | `breadth`, `worker`, `outbox`, `store`, `trace` | Breadth-first search, and the run to a state that it found |
//! | `symmetry` | One state for each way of permuting interchangeable nodes |
//! | `cycles` | Fair loops, which decide `eventually` |
//! | `walk` | Random walks |

mod breadth;
mod condition;
mod cycles;
mod firing;
mod footprint;
mod formula;
mod initial;
mod loops;
mod memo;
mod outbox;
mod packing;
mod region;
mod stepper;
mod store;
mod subnetwork;
mod symmetry;
#[cfg(all(test, feature = "files"))]
mod tests;
mod trace;
mod walk;
mod watch;
mod window;
mod worker;

pub(crate) use breadth::{Found, Headway, Reduction, Search};
pub(crate) use cycles::{Cycles, Duty, FairGraph, Habits, Lasso, PartFinder, Rounds, StateLists};
pub(crate) use region::region;
pub(crate) use subnetwork::Subnetwork;
pub(crate) use walk::{Recipe, Walker};
