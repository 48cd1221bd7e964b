//! Runs the engines: one alone, or all in turns until every property is decided.
//!
//! | File | Job |
//! |---|---|
//! | `engine` | What a method of `check` must provide |
//! | `engines/` | The methods, and which of them a network or a family gets |
//! | `schedule` | Whose turn it is |
//! | `sliced` | Checking only the part of a protocol that matters |
//! | `faulting` | Whether a `sometimes` is unreachable because it faults |
//! | `board` | What the methods tell each other |
//! | `findings`, `reason`, `warnings` | The typed result, which `report` puts into words |

mod board;
mod engine;
mod engines;
mod explore;
mod faulting;
mod findings;
mod invariant;
mod reason;
mod schedule;
mod settings;
mod sliced;
mod warnings;

pub(crate) use crate::network::Members;
pub(crate) use engine::{Question, Technique};
pub(crate) use explore::explore;
pub(crate) use findings::{Conclusion, Figures, Findings, Proof, Target, Thetas};
pub use findings::{Method, Verdict};
pub(crate) use invariant::{invariant, prepare, prepare_on};
pub(crate) use reason::{Effort, Ending, MembersTried, Reason, Warning};
pub(crate) use schedule::Means;
pub(crate) use settings::{Context, Request, Settings};
