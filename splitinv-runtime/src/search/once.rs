//! A search that runs for one turn and is then dropped.

use splitinv_ir::{KindId, RuleId};

use super::{Found, Reduction, Search, Subnetwork};
use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::budget::threads::Threads;
use crate::global::Run;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Goes on past the goals.
    Everything,
    /// Stops once it has met every goal, or has had its turn.
    UntilGoals(Turn),
}

#[derive(Debug, Default)]
pub(crate) struct Exploration {
    pub states: u64,
    pub deadlocks: u64,
    pub runs: Vec<Run>,
    /// Why some states were not visited, unless it is that every goal was met.
    pub stopped: Option<Halt>,
    pub dead_rules: Vec<(KindId, RuleId)>,
    pub work: u64,
}

pub(crate) fn breadth_first(subnetwork: Subnetwork, mode: Mode, threads: &Threads) -> Exploration {
    let mut found = Exploration::default();
    let mut search = match Search::new(subnetwork, Reduction::None) {
        Ok(search) => search,
        Err(halt) => return Exploration { stopped: Some(halt), ..found },
    };
    while mode == Mode::Everything || !search.open_goals().is_empty() {
        let turn = match mode {
            Mode::Everything => Turn::UNLIMITED,
            Mode::UntilGoals(turn) => Turn(turn.0.saturating_sub(search.headway().work)),
        };
        match search.advance(turn, threads) {
            Ok(Found::Run(run)) => found.runs.push(run),
            end => {
                found.stopped = end.err();
                break;
            }
        }
    }
    let (headway, deadlocks) = (search.headway(), search.deadlocks());
    let dead_rules = search.dead_rules();
    Exploration { states: headway.states, work: headway.work, deadlocks, dead_rules, ..found }
}
