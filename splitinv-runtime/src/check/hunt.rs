//! Looks for runs: near the suspects first, then at random, then everywhere.

use std::sync::Arc;

use super::Context;
use crate::budget::Halt;
use crate::budget::meter::{Meter, Turn};
use crate::global::{Goal, Run};
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::search::{Mode, Subnetwork, Walker, breadth_first, region};

/// What it costs to lay out one node or link for a search.
const LAYOUT_STEPS: u64 = 30;

/// A region that widens around some suspects.
struct Trail {
    seeds: Vec<NodeId>,
    /// The size of the next region to search, unless the trail has ended.
    size: Option<usize>,
}

pub(super) struct Hunter {
    wiring: Arc<Wiring>,
    trails: Vec<Trail>,
    pub runs: Vec<Run>,
    /// Whether every reachable state has been visited, so that no goal left can be met.
    pub is_exhausted: bool,
    /// Why the search of the whole network cannot finish.
    pub given_up: Option<Halt>,
    pub most_states: u64,
}

impl Hunter {
    pub fn new(wiring: &Arc<Wiring>) -> Self {
        Self {
            wiring: Arc::clone(wiring),
            trails: Vec::new(),
            runs: Vec::new(),
            is_exhausted: false,
            given_up: None,
            most_states: 0,
        }
    }

    pub fn follow(&mut self, seeds: Vec<NodeId>) {
        if self.trails.iter().all(|trail| trail.seeds != seeds) {
            self.trails.push(Trail { size: Some(seeds.len().max(1)), seeds });
        }
    }

    pub fn has_more(&self) -> bool {
        !self.is_exhausted
            && (self.given_up.is_none() || self.trails.iter().any(|trail| trail.size.is_some()))
    }

    fn unmet(&self, open: &[Goal]) -> Vec<Goal> {
        open.iter()
            .copied()
            .filter(|&goal| !self.is_exhausted && self.runs.iter().all(|run| run.goal != goal))
            .collect()
    }

    pub fn search_regions(
        &mut self,
        open: &[Goal],
        turn: Turn,
        context: &Context,
    ) -> Result<(), Halt> {
        let share =
            turn.0 / self.trails.iter().filter(|trail| trail.size.is_some()).count().max(1) as u64;
        for at in 0..self.trails.len() {
            let mut left = share;
            while let Some(size) = self.trails[at].size {
                if size >= self.wiring.node_count() as usize {
                    self.trails[at].size = None;
                    break;
                }
                let (goals, nodes) =
                    (self.unmet(open), region(&self.wiring, &self.trails[at].seeds, size));
                let cost = self.layout_cost(&nodes);
                if goals.is_empty() || cost > left {
                    break;
                }
                let subnetwork = Subnetwork::new(&self.wiring, &nodes, &goals, &context.budget);
                match subnetwork
                    .and_then(|subnetwork| self.search(&subnetwork, Turn(left), context))
                {
                    Ok(work) => {
                        left = left.saturating_sub(cost + work);
                        self.trails[at].size =
                            Some(if size < 8 { size + 1 } else { size + size / 2 });
                    }
                    Err(Halt::TurnOver) => break,
                    Err(stop) if stop.is_final() => return Err(stop),
                    Err(_) => self.trails[at].size = None,
                }
            }
        }
        Ok(())
    }

    fn layout_cost(&self, nodes: &[NodeId]) -> u64 {
        nodes.iter().map(|&node| LAYOUT_STEPS * (1 + self.wiring.degree(node) as u64)).sum()
    }

    /// Returns the work done, if the search finished or met every goal.
    fn search(
        &mut self,
        subnetwork: &Subnetwork,
        turn: Turn,
        context: &Context,
    ) -> Result<u64, Halt> {
        let mut found = breadth_first(subnetwork, Mode::UntilGoals(turn), &context.threads);
        self.runs.append(&mut found.runs);
        self.most_states = self.most_states.max(found.states);
        found.stopped.map_or(Ok(found.work), Err)
    }

    pub fn search_everywhere(
        &mut self,
        open: &[Goal],
        turn: Turn,
        context: &Context,
    ) -> Result<(), Halt> {
        let (goals, parts) =
            (self.unmet(open), u64::from(self.wiring.node_count()) + 2 * self.wiring.link_count());
        // Once the trails have ended, there is nothing to wait for.
        let is_early =
            parts > turn.0 / LAYOUT_STEPS && self.trails.iter().any(|trail| trail.size.is_some());
        if goals.is_empty() || self.given_up.is_some() || is_early {
            return Ok(());
        }
        match Subnetwork::whole(&self.wiring, &goals, &context.budget)
            .and_then(|subnetwork| self.search(&subnetwork, turn, context))
        {
            Ok(_) => self.is_exhausted = true,
            Err(Halt::TurnOver) => {}
            Err(stop) if stop.is_final() => return Err(stop),
            Err(stop) => self.given_up = Some(stop),
        }
        Ok(())
    }

    /// Walks regions of three sizes, the last as large as the turn allows.
    pub fn walk(&mut self, open: &[Goal], turn: Turn, context: &Context) -> Result<(), Halt> {
        let seeds: Vec<_> =
            self.trails.iter().take(4).flat_map(|trail| trail.seeds.clone()).collect();
        let mut sizes = [12, turn.0 / 8000, turn.0 / 500]
            .map(|size| size.clamp(1, 1 << 14).min(self.wiring.node_count().into()))
            .to_vec();
        sizes.dedup();
        for &size in &sizes {
            let (goals, nodes) = (self.unmet(open), region(&self.wiring, &seeds, size as usize));
            if goals.is_empty() || self.layout_cost(&nodes) > turn.0 {
                continue;
            }
            let mut meter =
                Meter::new(&context.budget, "walking at random", Turn(turn.0 / sizes.len() as u64));
            let subnetwork = Subnetwork::new(&self.wiring, &nodes, &goals, &context.budget);
            match subnetwork.and_then(|subnetwork| {
                Walker::new(&subnetwork, turn.0).hunt(&mut meter, &mut self.runs)
            }) {
                Err(stop) if stop.is_final() => return Err(stop),
                _ => {}
            }
        }
        Ok(())
    }
}
