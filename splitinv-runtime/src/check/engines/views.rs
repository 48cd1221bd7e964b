//! Proofs by an invariant over several nodes at a time, on pools, stars, and complete and bipartite
//! graphs.

use super::search::FEW_NODES;
use crate::budget::meter::Turn;
use crate::budget::{Halt, Limit};
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::schedule::turn_of;
use crate::check::{Conclusion, Context, Method, Question, Target, Technique};
use crate::global::Goal;
use crate::views::{Shape, Standing, Views};

/// On networks of at most so many nodes, a search of all states is about as cheap as their views.
const SEARCHABLE_NODES: u32 = 5;
/// Views of two nodes decide most of what views can. Larger ones keep their share while they are few.
const FEW_VIEWS: usize = 1 << 12;

pub(super) struct ViewProofs {
    shape: Result<Shape, Limit>,
    views: Option<Views>,
}

impl ViewProofs {
    /// `None` for a network of another shape.
    pub fn new(target: &Target) -> Option<Self> {
        let shape = match target {
            Target::Network(wiring) => Shape::of_network(wiring),
            Target::Family(members) => Shape::of_family(members),
        };
        Some(Self { shape: shape?, views: None })
    }
}

impl Engine for ViewProofs {
    fn technique(&self) -> Technique {
        Technique::Views
    }

    fn takes(&self, question: Question) -> bool {
        match question {
            Question::Local(_) | Question::Global(_) | Question::Fault => true,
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
        let views = match &mut self.views {
            Some(views) => views,
            None => self.views.insert(Views::new(self.shape.clone()?)?),
        };
        let wants_runs = |board: &Board| {
            board.still_open(goals).iter().all(|&goal| board.findings.is_sometimes(goal))
        };
        let nodes = board.findings.target.wiring().map(|wiring| wiring.node_count());
        // On a large network the next turn comes late, so each is a long one.
        let is_large = nodes.is_some_and(|nodes| nodes as usize > FEW_NODES);
        let turn = if is_large && !wants_runs(board) { turn.max(turn_of(1)) } else { turn };
        let mut conclude =
            |goal| board.conclude(goal, Conclusion::Excluded(Method::Views, Vec::new()));
        let Some(Standing { size, views }) =
            views.advance(goals, turn, &context.budget, &mut conclude)?
        else {
            return Ok(Outlook::Done);
        };
        let most_nodes = board.findings.target.most_nodes();
        let is_small = most_nodes.is_some_and(|nodes| nodes <= SEARCHABLE_NODES);
        Ok(match () {
            _ if is_small || wants_runs(board) => Outlook::Stalled,
            _ if size == 2 || views <= FEW_VIEWS => Outlook::Promising,
            _ => Outlook::Steady,
        })
    }
}
