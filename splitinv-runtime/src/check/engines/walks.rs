//! Looks for a run at random, which reaches states too deep for a breadth-first search.

use std::sync::Arc;

use super::regions::layout_cost;
use crate::budget::Halt;
use crate::budget::meter::{Meter, Turn};
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::schedule::unless_final;
use crate::check::{Context, Question, Technique};
use crate::global::Goal;
use crate::network::Wiring;
use crate::search::{Subnetwork, Walker, region};

pub(super) struct Walks {
    wiring: Arc<Wiring>,
}

impl Walks {
    pub fn new(wiring: &Arc<Wiring>) -> Self {
        Self { wiring: Arc::clone(wiring) }
    }
}

impl Engine for Walks {
    fn technique(&self) -> Technique {
        Technique::Walks
    }

    fn takes(&self, question: Question) -> bool {
        match question {
            Question::Local(_) | Question::Fault => true,
            Question::Global(_) | Question::Liveness(_) | Question::Deadlock => false,
        }
    }

    /// Walks regions of three sizes, the last as large as the turn allows.
    fn advance(
        &mut self,
        goals: &[Goal],
        turn: Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<Outlook, Halt> {
        if board.is_exhausted {
            return Ok(Outlook::Done);
        }
        let wiring = &self.wiring;
        let seeds: Vec<_> = goals.iter().take(4).flat_map(|&it| board.seeds(wiring, it)).collect();
        let mut sizes = [12, turn.0 / 8000, turn.0 / 500]
            .map(|size| size.clamp(1, 1 << 14).min(wiring.node_count().into()))
            .to_vec();
        sizes.dedup();
        for &size in &sizes {
            let (goals, nodes) = (board.still_open(goals), region(wiring, &seeds, size as usize));
            if goals.is_empty() || layout_cost(wiring, &nodes) > turn.0 {
                continue;
            }
            let share = Turn(turn.0 / sizes.len() as u64);
            let mut meter = Meter::new(&context.budget, "walking at random", share);
            let mut runs = Vec::new();
            let walked = Subnetwork::new(wiring, &nodes, &goals, &context.budget)
                .and_then(|part| Walker::new(&part, turn.0).hunt(&mut meter, &mut runs));
            board.add_runs(runs);
            unless_final(walked)?;
        }
        Ok(Outlook::Endless)
    }
}
