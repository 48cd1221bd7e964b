//! Looks for a run in which only the nodes near the suspects move.
//!
//! If θ suspects nodes 7 and 8 of a ring of 3000, it searches {7, 8}, then {6, 7, 8}, and so on. The
//! others may stand still in any interleaving, so a run of a region is a run of the network.

use std::sync::Arc;

use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::schedule::FIRST_TURN;
use crate::check::{Context, Question, Technique};
use crate::global::Goal;
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::search::{Mode, Subnetwork, breadth_first, region};

/// What it costs to lay out one node or link for a search.
pub(super) const LAYOUT_STEPS: u64 = 30;

pub(super) fn layout_cost(wiring: &Wiring, nodes: &[NodeId]) -> u64 {
    nodes.iter().map(|&node| LAYOUT_STEPS * (1 + wiring.degree(node) as u64)).sum()
}

/// A region that widens around some suspects.
struct Trail {
    seeds: Vec<NodeId>,
    /// The size of the next region to search, unless the trail has ended.
    size: Option<usize>,
}

pub(super) struct Regions {
    wiring: Arc<Wiring>,
    trails: Vec<Trail>,
}

impl Regions {
    pub fn new(wiring: &Arc<Wiring>) -> Self {
        Self { wiring: Arc::clone(wiring), trails: Vec::new() }
    }

    fn live_trails(&self) -> u64 {
        self.trails.iter().filter(|trail| trail.size.is_some()).count() as u64
    }
}

impl Trail {
    fn follow(
        &mut self,
        wiring: &Arc<Wiring>,
        goals: &[Goal],
        Turn(mut left): Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<(), Halt> {
        // The whole network is for the exhaustive search.
        while let Some(size) = self.size.take().filter(|&it| it < wiring.node_count() as usize) {
            self.size = Some(size);
            let (goals, nodes) = (board.still_open(goals), region(wiring, &self.seeds, size));
            let cost = layout_cost(wiring, &nodes);
            if goals.is_empty() || cost > left {
                break;
            }
            let work = Subnetwork::new(wiring, &nodes, &goals, &context.budget).and_then(|part| {
                let found = breadth_first(part, Mode::UntilGoals(Turn(left)), &context.threads);
                board.most_states = board.most_states.max(found.states);
                board.add_runs(found.runs);
                found.stopped.map_or(Ok(found.work), Err)
            });
            match work {
                Ok(work) => {
                    left = left.saturating_sub(cost + work);
                    self.size = Some(if size < 8 { size + 1 } else { size + size / 2 });
                }
                Err(Halt::TurnOver) => break,
                Err(halt) if halt.is_final() => return Err(halt),
                Err(_) => self.size = None,
            }
        }
        Ok(())
    }
}

impl Engine for Regions {
    fn technique(&self) -> Technique {
        Technique::Regions
    }

    fn takes(&self, question: Question) -> bool {
        match question {
            Question::Local(_) | Question::Fault => true,
            // These speak of the nodes outside the region too.
            Question::Global(_) | Question::Liveness(_) | Question::Deadlock => false,
        }
    }

    fn advance(
        &mut self,
        goals: &[Goal],
        turn: Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<Outlook, Halt> {
        for seeds in goals.iter().map(|&goal| board.seeds(&self.wiring, goal)) {
            if self.trails.iter().all(|trail| trail.seeds != seeds) {
                self.trails.push(Trail { size: Some(seeds.len().max(1)), seeds });
            }
        }
        let share = Turn(turn.max(FIRST_TURN).0 / self.live_trails().max(1));
        for trail in &mut self.trails {
            trail.follow(&self.wiring, goals, share, board, context)?;
        }
        Ok(if self.live_trails() == 0 { Outlook::Waiting } else { Outlook::Stalled })
    }
}
