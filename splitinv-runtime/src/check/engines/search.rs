//! Visits every reachable state of a network. Given the time and the memory, it decides any goal
//! that it takes.
//!
//! Its share follows the sizes of its levels. On a ring of 3000 they go 1, 3000, 4 million, so it is
//! stalled. Where they go 80,000, 90,000, 85,000 the worst is past, and it is closing.

use std::sync::Arc;

use super::regions::LAYOUT_STEPS;
use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::{Conclusion, Context, Means, Method, Question, Technique};
use crate::global::Goal;
use crate::network::Wiring;
use crate::search::{Found, Headway, Reduction, Search, Subnetwork};

/// A search ends within seconds if the product of the types is at most this.
const FEW_STATES: f64 = (1 << 22) as f64;
/// With more nodes than this, even a slow growth of the levels goes on for too long.
pub(super) const FEW_NODES: usize = 32;

/// Lets a search have a turn, and records its runs. True if it has visited every state.
pub(super) fn pursue(
    search: &mut Search,
    turn: Turn,
    board: &mut Board,
    context: &Context,
) -> Result<bool, Halt> {
    let end = search.headway().work.saturating_add(turn.0);
    loop {
        let (sought, work) = (search.open_goals().to_vec(), search.headway().work);
        let open = board.still_open(&sought);
        sought.into_iter().filter(|goal| !open.contains(goal)).for_each(|goal| search.forget(goal));
        if open.is_empty() {
            return Ok(false);
        }
        let found = search.advance(Turn(end.saturating_sub(work)), &context.threads);
        board.most_states = board.most_states.max(search.headway().states);
        match found {
            Ok(Found::Run(run)) => board.add_runs([run]),
            Ok(Found::Everything) => return Ok(true),
            Err(Halt::TurnOver) => return Ok(false),
            Err(halt) => return Err(halt),
        }
    }
}

/// What to expect of a search in which this many nodes move.
pub(super) fn outlook(headway: Headway, nodes: usize) -> Outlook {
    let Headway { level, last_level, frontier, most_states, .. } = headway;
    // The frontier shows a sudden growth before its level is complete.
    let growth =
        (level as f64 / last_level.max(1) as f64).max(frontier as f64 / (2 * level + 1) as f64);
    let slow_growth = if nodes <= FEW_NODES { 2.0 } else { 1.05 };
    match growth {
        ..1.0 => Outlook::Closing,
        _ if growth < slow_growth || most_states <= FEW_STATES => Outlook::Promising,
        ..4.0 if nodes <= FEW_NODES => Outlook::Steady,
        _ => Outlook::Stalled,
    }
}

/// What it takes to lay the network out, and to list the successors of one state.
fn least_work(wiring: &Wiring) -> u64 {
    let nodes = u64::from(wiring.node_count());
    (nodes + 2 * wiring.link_count()).saturating_mul(LAYOUT_STEPS + nodes.min(4096) / 8)
}

pub(super) struct Exhaustive {
    wiring: Arc<Wiring>,
    search: Option<Search>,
    /// The turns that it has let pass, to pay for laying out a large network.
    saved: u64,
}

impl Exhaustive {
    pub fn new(wiring: &Arc<Wiring>) -> Self {
        Self { wiring: Arc::clone(wiring), search: None, saved: 0 }
    }
}

impl Engine for Exhaustive {
    fn technique(&self) -> Technique {
        Technique::Search
    }

    fn takes(&self, question: Question) -> bool {
        match question {
            Question::Local(_) | Question::Global(_) | Question::Fault | Question::Deadlock => true,
            Question::Liveness(_) => false,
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
        let nodes = self.wiring.node_count();
        self.saved = self.saved.saturating_add(turn.0);
        let search = match &mut self.search {
            Some(search) => search,
            None if least_work(&self.wiring) > self.saved => {
                // A search that cannot fit must not keep the check waiting.
                return Subnetwork::could_fit(&self.wiring, &context.budget)
                    .map(|()| Outlook::Stalled);
            }
            None => {
                let whole = Subnetwork::whole(&self.wiring, goals, &context.budget)?;
                let reduction =
                    if context.symmetry { Reduction::Symmetry } else { Reduction::None };
                self.search.insert(Search::new(whole, reduction)?)
            }
        };
        if !pursue(search, turn, board, context)? {
            return Ok(outlook(search.headway(), nodes as usize));
        }
        for &goal in search.open_goals() {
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
