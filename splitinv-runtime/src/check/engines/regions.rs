//! Looks for a run in which only the nodes near the suspects move.
//!
//! If θ suspects nodes 7 and 8 of a ring of 3000, it searches {7, 8}, then {6, 7, 8}, and so on. The
//! others may stand still in any interleaving, so a run of a region is a run of the network.

use std::sync::Arc;

use super::search::{outlook, pursue};
use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::{Context, Question, Technique};
use crate::global::Goal;
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::search::{Reduction, Search, Subnetwork, region};

/// What it costs to lay out one node or link for a search.
pub(super) const LAYOUT_STEPS: u64 = 30;

/// A region that widens around some suspects.
struct Trail {
    seeds: Vec<NodeId>,
    /// The nodes of the region in hand. The trail has ended once that is all of them.
    size: usize,
    search: Option<Search>,
    /// The work that it has been given and has not done.
    credit: u64,
}

impl Trail {
    fn follow(
        &mut self,
        wiring: &Arc<Wiring>,
        goals: &[Goal],
        board: &mut Board,
        context: &Context,
    ) -> Result<(), Halt> {
        while self.size < wiring.node_count() as usize {
            let search = match &mut self.search {
                Some(search) => search,
                None => {
                    let (goals, nodes) =
                        (board.still_open(goals), region(wiring, &self.seeds, self.size));
                    let cost = Subnetwork::layout_cost(wiring, &nodes, &goals);
                    if goals.is_empty() || cost > self.credit {
                        break;
                    }
                    self.credit -= cost;
                    let part = Subnetwork::new(wiring, &nodes, &goals, &context.budget)?;
                    self.search.insert(Search::new(part, Reduction::None)?)
                }
            };
            let before = search.headway().work;
            let is_exhausted = pursue(search, Turn(self.credit), board, context)?;
            self.credit = self.credit.saturating_sub(search.headway().work - before);
            if !is_exhausted {
                break;
            }
            self.search = None;
            self.size += if self.size < 8 { 1 } else { self.size / 2 };
        }
        Ok(())
    }

    /// Only the suspects' own region is worth much, as it is the least that any search must do.
    fn is_promising(&self) -> bool {
        let is_first = self.size == self.seeds.len().max(1);
        self.search
            .as_ref()
            .filter(|_| is_first)
            .is_some_and(|search| outlook(search.headway(), self.size).expects_an_end())
    }
}

pub(super) struct Regions {
    wiring: Arc<Wiring>,
    trails: Vec<Trail>,
    /// What cut a trail short.
    halt: Option<Halt>,
}

impl Regions {
    pub fn new(wiring: &Arc<Wiring>) -> Self {
        Self { wiring: Arc::clone(wiring), trails: Vec::new(), halt: None }
    }
}

impl Engine for Regions {
    fn technique(&self) -> Technique {
        Technique::Regions
    }

    fn takes(&self, question: Question) -> bool {
        match question {
            // A global property is read on the whole network, with the other nodes as they start.
            Question::Local(_) | Question::Global(_) | Question::Fault => true,
            // These speak of what the nodes outside the region could do.
            Question::Liveness(_) | Question::Deadlock => false,
        }
    }

    fn resumes(&self) -> bool {
        true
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
                self.trails.push(Trail {
                    size: seeds.len().max(1),
                    seeds,
                    search: None,
                    credit: 0,
                });
            }
        }
        let whole = self.wiring.node_count() as usize;
        let live: Vec<_> = self.trails.iter_mut().filter(|trail| trail.size < whole).collect();
        let share = turn.0 / live.len().max(1) as u64;
        for trail in live {
            trail.credit = trail.credit.saturating_add(share);
            match trail.follow(&self.wiring, goals, board, context) {
                Err(halt) if halt.is_final() => return Err(halt),
                Err(halt) => (trail.size, trail.search, self.halt) = (whole, None, Some(halt)),
                Ok(()) => {}
            }
        }
        match self.trails.iter().all(|trail| trail.size >= whole) {
            true => self.halt.map_or(Ok(Outlook::Waiting), Err),
            false if self.trails.iter().any(Trail::is_promising) => Ok(Outlook::Promising),
            false => Ok(Outlook::Stalled),
        }
    }
}
