//! Cuts the needless steps out of a run that a random walk found.

use std::collections::BTreeSet;

use super::path::FrameMaps;
use super::{Goal, Move, Run};
use crate::budget::Budget;
use crate::sorted::SortedSet;

/// How many links may be looked at in all the replays.
const MOST_WORK: usize = 400_000;

impl Run {
    pub fn shortened(mut self, budget: &Budget) -> Self {
        assert!(self.loop_start().is_none(), "a lasso does not end where it meets its goal");
        let cost = |run: &Self| {
            run.steps
                .iter()
                .map(|step| 1 + run.initial.wiring.degree(step.made.node))
                .sum::<usize>()
        };
        // A short run through a hub is dear to replay, and still gets its tries.
        let (mut work, most_work) =
            (0, MOST_WORK.max(if self.steps.len() <= 200 { 16 * cost(&self) } else { 0 }));
        let mut try_without = |run: &mut Self, drop: &dyn Fn(usize, &Move) -> bool| {
            if work > most_work || budget.check().is_err() {
                return false;
            }
            let kept: Vec<_> = run
                .steps
                .iter()
                .enumerate()
                .filter(|(at, step)| !drop(*at, &step.made))
                .map(|(_, step)| step.made.clone())
                .collect();
            work += kept.iter().map(|made| 1 + run.initial.wiring.degree(made.node)).sum::<usize>();
            if work > 4 * most_work {
                return false;
            }
            let shorter = (kept.len() < run.steps.len()).then(|| run.with_enabled(&kept)).flatten();
            shorter.map(|shorter| *run = shorter).is_some()
        };

        let wiring = std::sync::Arc::clone(&self.initial.wiring);
        let rule_of = |made: &Move| (wiring.kind(made.node), made.rule);
        for rule in self.steps.iter().map(|step| rule_of(&step.made)).collect::<SortedSet<_>>() {
            try_without(&mut self, &|_, made| rule_of(made) == rule);
        }
        let nodes: BTreeSet<_> = self.steps.iter().map(|step| step.made.node).collect();
        for node in nodes.into_iter().rev() {
            try_without(&mut self, &|_, made| made.node == node);
        }
        let mut length = self.steps.len().div_ceil(2);
        while length > 0 {
            let mut start = 0;
            while start < self.steps.len() {
                if !try_without(&mut self, &|at, _| (start..start + length).contains(&at)) {
                    start += length;
                }
            }
            length /= 2;
        }
        self
    }

    /// The run of those moves that are enabled in their turn, up to where it meets the goal.
    fn with_enabled(&self, moves: &[Move]) -> Option<Self> {
        let (mut world, mut made, mut frame_maps) =
            (self.initial.clone(), Vec::new(), FrameMaps::new());
        // Nothing follows a deadlock, and it takes every node to tell one, so only the end is tried.
        let is_deadlock = self.goal == Goal::Deadlock;
        for step in moves {
            let Some(step) = world
                .step(step, &mut frame_maps)
                .filter(|step| step.fault.is_none() || self.goal == Goal::Fault)
            else {
                continue;
            };
            made.push(step.made.clone());
            if !is_deadlock && world.meets(self.goal, &self.subjects, Some(&step)) {
                return Self::replay(self.goal, self.subjects.clone(), self.initial.clone(), &made);
            }
        }
        is_deadlock.then(|| Self::replay(self.goal, Vec::new(), self.initial.clone(), &made))?
    }
}
