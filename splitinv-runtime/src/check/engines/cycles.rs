//! Decides `eventually` on the graph of every reachable state. Given the time and the memory, it
//! decides any such goal on a finite network.
//!
//! The graph is kept from turn to turn. After each turn the part built so far is looked at, as a fair
//! loop in that part is a real one.

use std::sync::Arc;

use super::regions::LAYOUT_STEPS;
use crate::budget::meter::{Meter, Turn};
use crate::budget::{Bug, Halt};
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::{Conclusion, Context, Method, Question, Technique};
use crate::global::Goal;
use crate::network::Wiring;
use crate::search::{Cycles, Subnetwork};

pub(in crate::check) struct FairCycles {
    wiring: Arc<Wiring>,
    cycles: Option<Cycles>,
}

impl FairCycles {
    pub fn new(wiring: &Arc<Wiring>) -> Self {
        Self { wiring: Arc::clone(wiring), cycles: None }
    }

    /// Works for about a turn, and tells `conclude` of each goal that it decides, for as long as that
    /// asks for more. False if the graph is not yet whole.
    pub fn decide(
        &mut self,
        goals: &[Goal],
        turn: Turn,
        context: &Context,
        conclude: &mut dyn FnMut(Goal, Conclusion) -> bool,
    ) -> Result<bool, Halt> {
        let cycles = match &mut self.cycles {
            Some(cycles) => cycles,
            none => {
                none.insert(Cycles::new(Subnetwork::whole(&self.wiring, &[], &context.budget)?)?)
            }
        };
        let is_whole = match cycles.grow(&mut Meter::new(&context.budget, "listing steps", turn)) {
            Err(Halt::TurnOver) => false,
            grown => grown.map(|()| true)?,
        };
        let turn = turn.times(if is_whole { 8 } else { 1 });
        let meter = &mut Meter::new(&context.budget, "looking for a fair loop", turn);
        meter.states = cycles.states();
        let mut parts = cycles.fair_parts(meter)?;
        for &goal in goals {
            let property = goal.property(self.wiring.spec).expect("each goal is an `eventually`");
            let conclusion = match parts.lasso(property, meter)? {
                Some(it) => {
                    Conclusion::Met(it.replay(goal, meter)?.or(Err(Bug::RunDoesNotReplay))?)
                }
                None if is_whole => Conclusion::Excluded(Method::Search, Vec::new()),
                None => continue,
            };
            if !conclude(goal, conclusion) {
                break;
            }
        }
        Ok(is_whole)
    }
}

impl Engine for FairCycles {
    fn technique(&self) -> Technique {
        Technique::Cycles
    }

    fn takes(&self, question: Question) -> bool {
        matches!(question, Question::Liveness(_))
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
            return Ok(Outlook::Stalled);
        }
        let decided = self.decide(goals, turn, context, &mut |goal, conclusion| {
            board.conclude(goal, conclusion);
            !board.has_failed_fast()
        });
        board.most_states = board.most_states.max(self.cycles.as_ref().map_or(0, Cycles::states));
        match decided {
            Ok(true) => Ok(Outlook::Done),
            // The smaller the network, the likelier the graph is to be finished.
            Ok(false) | Err(Halt::TurnOver) if self.wiring.node_count() <= 32 => {
                Ok(Outlook::Promising)
            }
            Ok(false) | Err(Halt::TurnOver) => Ok(Outlook::Stalled),
            Err(halt) => Err(halt),
        }
    }
}
