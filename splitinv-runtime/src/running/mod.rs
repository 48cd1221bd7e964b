//! The library's front door for single runs, and for tying a model to running code.
//!
//! | File | Job |
//! |---|---|
//! | `simulation`, `coverage` | Random runs, and how often each rule fired |
//! | `replay` | A saved trace, on the protocol as it is now |
//! | `event` | One node's action, with typed arguments |
//! | `stepper`, `initial` | A state of the model that moves by hand, and where it may begin |
//! | `drive`, `quiet` | The model leads, and the implementation must do the same |
//! | `follow` | The implementation leads, and the model must be able to do the same |

mod coverage;
mod drive;
mod event;
mod follow;
mod initial;
mod quiet;
mod replay;
mod simulation;
mod stepper;

pub use coverage::Coverage;
pub use drive::{Implementation, Mismatch};
pub use event::Event;
pub use follow::{Follower, Rejection};
pub use initial::InitialStates;
pub use replay::{Replay, ReplayError, SavedReport, TraceReplay};
pub use simulation::Simulation;
pub use stepper::{StepError, Stepper};

use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Halt, Limits};
use crate::export::{Account, ExportError, Format, of_runs};
use crate::report::Explanation;

/// Under a budget of its own, so that runs that spent theirs are not thrown away.
fn export(
    runs: &[Explanation<'_>],
    account: &Account,
    format: Format,
) -> Result<String, ExportError> {
    of_runs(runs, account, format, &Budget::start(&Limits::default())).map(|it| it.text)
}

/// Runs some work under the default budget, which bounds only memory.
///
/// # Panics
/// If the work needs more. These checks run in tests, where that is how to say so.
#[track_caller]
fn metered<T>(work: impl FnOnce(&mut Meter) -> Result<T, Halt>) -> T {
    let mut meter = Meter::new(&Budget::start(&Limits::default()), "stepping", Turn::UNLIMITED);
    match work(&mut meter) {
        Ok(result) => result,
        Err(Halt::Memory(_)) => {
            panic!("the model's states do not fit in memory; use a smaller network")
        }
        Err(halt) => panic!("{halt}"),
    }
}

/// The first few of some things, on one line.
fn some_of<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    const MOST: usize = 12;
    let listed = items.iter().take(MOST).map(show).collect::<Vec<_>>().join("; ");
    match items.len() {
        0 => "nothing".to_owned(),
        1..=MOST => listed,
        all => format!("{listed}; and {} more", all - MOST),
    }
}
