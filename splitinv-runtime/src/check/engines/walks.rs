//! Looks for a run at random, which reaches states too deep for a breadth-first search.
//!
//! A small network often shows which rules matter. On `star:2`, a participant of two-phase commit
//! commits by `prepare`, `receive`, `commit` and `hear_commit`. A walk on `star:3000` that keeps to
//! that *recipe* gets there too, where one with all the rules would abort long before.

use std::sync::Arc;

use crate::budget::Halt;
use crate::budget::meter::{Meter, Turn};
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::schedule::{FIRST_TURN, unless_final};
use crate::check::{Context, Means, Members, Question, Technique};
use crate::global::Goal;
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::search::{Found, Recipe, Reduction, Search, Subnetwork, Walker, region};
use crate::topology::Family;

/// The sizes of network on which to learn recipes. The first that has a member is taken.
const SMALL: std::ops::RangeInclusive<u32> = 3..=6;
const MOST_NODES: u64 = 1 << 14;

pub(super) struct Walks {
    wiring: Arc<Wiring>,
    /// Those that have yet to be followed to their end. `None` until they have been learnt.
    recipes: Option<Vec<Recipe>>,
}

impl Walks {
    pub fn new(wiring: &Arc<Wiring>) -> Self {
        Self { wiring: Arc::clone(wiring), recipes: None }
    }

    /// Searches a small network of the same family, briefly.
    fn learn(&self, goals: &[Goal], context: &Context) -> Result<Vec<Recipe>, Halt> {
        let members =
            Members::new(self.wiring.spec, self.wiring.family().unwrap_or(Family::Any.into()));
        let small =
            members.ok().and_then(|it| SMALL.clone().find_map(|nodes| it.of_size(nodes).last()));
        let mut recipes = Vec::new();
        if let Some(small) = small {
            let mut search =
                Search::new(Subnetwork::whole(&small, goals, &context.budget)?, Reduction::None)?;
            while !search.open_goals().is_empty()
                && let Some(Found::Run(run)) =
                    unless_final(search.advance(Turn(FIRST_TURN.0 / 4), &context.threads))?
            {
                recipes.push(Recipe::of(&run));
            }
        }
        Ok(recipes)
    }

    /// Lets `walk` loose on a region, and records the runs that it finds.
    fn walk(
        &self,
        (goals, nodes): (&[Goal], &[NodeId]),
        turn: Turn,
        board: &mut Board,
        context: &Context,
        walk: impl FnOnce(&mut Walker<'_>, &mut Meter) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let goals = board.still_open(goals);
        if goals.is_empty() {
            return Ok(());
        }
        let cost = Subnetwork::layout_cost(&self.wiring, nodes, &goals);
        let rest = Turn(turn.0.checked_sub(cost).ok_or(Halt::TurnOver)?);
        let part = Subnetwork::new(&self.wiring, nodes, &goals, &context.budget)?;
        let mut walker = Walker::new(&part, turn.0);
        let result = walk(&mut walker, &mut Meter::new(&context.budget, "walking at random", rest));
        board.add_runs(walker.runs);
        result
    }
}

impl Engine for Walks {
    fn technique(&self) -> Technique {
        Technique::Walks
    }

    fn takes(&self, question: Question) -> bool {
        match question {
            Question::Local(_) | Question::Global(_) | Question::Fault | Question::Deadlock => true,
            Question::Liveness(_) => false,
        }
    }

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
        let (wiring, all) = (Arc::clone(&self.wiring), u64::from(self.wiring.node_count()));
        let mut recipes = match self.recipes.take() {
            Some(recipes) => recipes,
            None if board.means == Means::Brief || all <= (*SMALL.end()).into() => Vec::new(),
            None => unless_final(self.learn(goals, context))?.unwrap_or_default(),
        };
        recipes.retain(|recipe| goals.contains(&recipe.goal));
        // A recipe's walks are few and cannot be resumed, so after a short try they get a long one.
        let patience = turn.times(if turn == FIRST_TURN { 4 } else { 64 });
        while let Some(recipe) = recipes.last() {
            let seeds = board.seeds(&wiring, recipe.goal);
            let nodes = region(&wiring, &seeds, MOST_NODES as usize);
            let follow = |it: &mut Walker<'_>, meter: &mut Meter| it.follow(recipe, &seeds, meter);
            match self.walk((&[recipe.goal], &nodes), patience, board, context, follow) {
                Err(Halt::TurnOver) => break,
                result => drop((unless_final(result)?, recipes.pop())),
            }
        }
        if !self.recipes.insert(recipes).is_empty() {
            return Ok(Outlook::Promising);
        }

        // Regions of three sizes, the last as large as the turn allows.
        let seeds: Vec<_> = goals.iter().take(4).flat_map(|&it| board.seeds(&wiring, it)).collect();
        let mut sizes =
            [12, turn.0 / 8000, turn.0 / 500].map(|it| it.clamp(12, MOST_NODES).min(all)).to_vec();
        sizes.dedup();
        for &size in &sizes {
            // Only the whole network can be stuck.
            let goals: Vec<_> =
                goals.iter().copied().filter(|&it| it != Goal::Deadlock || size == all).collect();
            let (nodes, share) =
                (region(&wiring, &seeds, size as usize), turn.0 / sizes.len() as u64);
            let hunt = |it: &mut Walker<'_>, meter: &mut Meter| it.hunt(&seeds, meter);
            unless_final(self.walk((&goals, &nodes), Turn(share), board, context, hunt))?;
        }
        Ok(Outlook::Endless)
    }
}
