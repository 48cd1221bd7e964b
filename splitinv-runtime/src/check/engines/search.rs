//! Visits every reachable state of a network. Given the time and the memory, it decides any goal
//! that it takes.

use std::sync::Arc;

use super::regions::LAYOUT_STEPS;
use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::{Conclusion, Context, Means, Method, Question, Technique};
use crate::global::Goal;
use crate::network::Wiring;
use crate::search::{Mode, Subnetwork, breadth_first};

/// Whether a search of states can meet such a goal.
pub(in crate::check) fn search_takes(question: Question) -> bool {
    match question {
        Question::Local(_) | Question::Global(_) | Question::Fault | Question::Deadlock => true,
        Question::Liveness(_) => false,
    }
}

pub(super) struct Search {
    wiring: Arc<Wiring>,
}

impl Search {
    pub fn new(wiring: &Arc<Wiring>) -> Self {
        Self { wiring: Arc::clone(wiring) }
    }
}

impl Engine for Search {
    fn technique(&self) -> Technique {
        Technique::Search
    }

    fn takes(&self, question: Question) -> bool {
        search_takes(question)
    }

    fn advance(
        &mut self,
        goals: &[Goal],
        turn: Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<Outlook, Halt> {
        let parts = u64::from(self.wiring.node_count()) + 2 * self.wiring.link_count();
        if parts > turn.0 / LAYOUT_STEPS {
            return Ok(Outlook::Steady);
        }
        let whole = Subnetwork::whole(&self.wiring, goals, &context.budget)?;
        let found = breadth_first(whole, Mode::UntilGoals(turn), &context.threads);
        board.most_states = board.most_states.max(found.states);
        board.add_runs(found.runs);
        match found.stopped {
            // The smaller the network, the likelier the search is to finish.
            Some(Halt::TurnOver) if self.wiring.node_count() <= 32 => {
                return Ok(Outlook::Promising);
            }
            Some(halt) => return Err(halt),
            None => {}
        }
        for goal in board.still_open(goals) {
            match board.means {
                Means::Certifiable => board.is_exhausted = true,
                Means::Any | Means::Brief => {
                    board.conclude(goal, Conclusion::Excluded(Method::Search, Vec::new()));
                }
            }
        }
        Ok(Outlook::Done)
    }
}
