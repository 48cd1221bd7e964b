//! What the engines of one check tell each other.

use super::engines::Panel;
use super::sliced::Unsliced;
use super::{Conclusion, Findings, Means, MembersTried, Request};
use crate::global::{Goal, Run};
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::sorted::{Arrange, SortedMap};

pub(super) struct Board {
    pub findings: Findings,
    pub means: Means,
    request: Request,
    /// The θs tried so far, which refinement builds on. Each panel can prove a goal by itself.
    pub panels: Vec<Panel>,
    /// The most states that any one search has held.
    pub most_states: u64,
    /// Whether a search has visited every state, where that does not count as a proof.
    pub is_exhausted: bool,
    /// For a family, how far each goal got on its members.
    pub members: SortedMap<Goal, MembersTried>,
    /// Present where the findings' target is a slice of what was asked about.
    pub unsliced: Option<Unsliced>,
}

impl Board {
    pub fn new(findings: Findings, means: Means, request: &Request) -> Self {
        Self {
            findings,
            means,
            request: request.clone(),
            panels: Vec::new(),
            most_states: 0,
            is_exhausted: false,
            members: SortedMap::new(),
            unsliced: None,
        }
    }

    /// Decides a goal, unless it is decided already.
    pub fn conclude(&mut self, goal: Goal, conclusion: Conclusion) {
        let conclusion = match (conclusion, &mut self.unsliced) {
            (Conclusion::Met(run), Some(unsliced)) => unsliced.replay(&run).map(Conclusion::Met),
            (conclusion, _) => Some(conclusion),
        };
        conclusion.into_iter().for_each(|it| self.findings.announce(goal, it, &self.request));
    }

    /// Decides the goal of each run.
    pub fn add_runs(&mut self, runs: impl IntoIterator<Item = Run>) {
        runs.into_iter().for_each(|run| self.conclude(run.goal, Conclusion::Met(run)));
    }

    /// Those of the goals that are still worth any work: none, once `--fail-fast` has its failure.
    pub fn still_open(&self, goals: &[Goal]) -> Vec<Goal> {
        let is_open = |&goal: &Goal| self.findings.conclusion(goal).is_some_and(|it| it.is_open());
        if self.has_failed_fast() {
            Vec::new()
        } else {
            goals.iter().copied().filter(is_open).collect()
        }
    }

    pub fn has_failed_fast(&self) -> bool {
        self.findings.has_failed_fast(&self.request)
    }

    /// Where to start looking for a run: at a bad case of θ, or else at any tuple.
    pub fn seeds(&self, wiring: &Wiring, goal: Goal) -> Vec<NodeId> {
        let provers = self.panels.iter().flat_map(|panel| &panel.0);
        let suspects =
            provers.filter_map(|it| it.suspects.get(&goal)).find(|nodes| !nodes.is_empty());
        let any_tuple = || wiring.first_tuple(goal.property(wiring.spec)?);
        let mut seeds = suspects.cloned().or_else(any_tuple).unwrap_or_default();
        seeds.arrange();
        seeds.dedup();
        seeds
    }
}
