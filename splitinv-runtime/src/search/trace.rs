//! The run to a state that a breadth-first search has found.
//!
//! States keep no parent. So the way is found backwards, by looking in each level for a predecessor,
//! and is then walked forwards. Under symmetry the way back passes through representatives, of which
//! one need not follow from another. Walking forwards takes the step into each one's orbit, and so
//! makes a run of the real network.

use super::breadth::Search;
use super::memo::Block;
use super::stepper::ActionId;
use super::subnetwork::Subnetwork;
use super::symmetry::Symmetry;
use super::worker::Worker;
use crate::budget::{Bug, Halt};
use crate::global::{Goal, Move, Run, World};

/// A run, and the packed state that it ends in.
struct Path {
    initial: World,
    moves: Vec<Move>,
    end: Vec<u32>,
}

impl Search {
    pub(super) fn run_to(&mut self, goal: Goal, position: usize) -> Result<Run, Halt> {
        let Path { initial, mut moves, end } = self.path(position)?;
        let (subnetwork, worker) = (&self.subnetwork, &mut self.workers[0]);
        let subjects = match subnetwork.watches.iter().find(|watch| watch.goal == goal) {
            Some(watch) => {
                let sighting = worker.watcher.sight(subnetwork, watch, Block::one(&end))?;
                sighting.ok_or(Bug::RunDoesNotReplay)?.tuple
            }
            None if goal == Goal::Fault => {
                let action = worker.stepper.faulting(subnetwork, &end)?;
                moves.push(worker.stepper.make(subnetwork, action.ok_or(Bug::RunDoesNotReplay)?));
                vec![moves[moves.len() - 1].node]
            }
            None => Vec::new(),
        };
        Run::replay(goal, subjects, initial, &moves).ok_or(Bug::RunDoesNotReplay.into())
    }

    fn path(&mut self, position: usize) -> Result<Path, Halt> {
        let (subnetwork, symmetry) = (&self.subnetwork, self.symmetry.as_ref());
        let states = Block { words: &self.states, width: subnetwork.width() };
        let mut tracer = Tracer { subnetwork, symmetry, worker: &mut self.workers[0] };
        let mut way = vec![position];
        for level in self.levels.windows(2).rev().filter(|level| level[1] <= position) {
            let after = states.get(way[way.len() - 1]);
            let words = &states.words[level[0] * states.width..level[1] * states.width];
            way.push(level[0] + tracer.predecessor(Block { words, ..states }, after)?);
        }
        let mut way = way.into_iter().rev().map(|position| states.get(position));
        let mut end = way.next().expect("the way holds its last state").to_vec();
        let (initial, mut moves) = (subnetwork.world(&end), Vec::new());
        for after in way {
            let (action, next) = tracer.step_to(&end, after)?.ok_or(Bug::RunDoesNotReplay)?;
            moves.push(tracer.worker.stepper.make(subnetwork, action));
            end = next;
        }
        Ok(Path { initial, moves, end })
    }
}

struct Tracer<'a> {
    subnetwork: &'a Subnetwork,
    symmetry: Option<&'a Symmetry>,
    worker: &'a mut Worker,
}

impl Tracer<'_> {
    /// The position of a state from which a step leads to `after`.
    fn predecessor(&mut self, level: Block<'_>, after: &[u32]) -> Result<usize, Halt> {
        let footprints: Vec<_> =
            self.subnetwork.bundles().map(|it| it.1.actions.footprint.words()).collect();
        // Without symmetry, a predecessor differs only within one footprint.
        let is_near = |before: &[u32]| {
            let bits: u32 = before.iter().zip(after).map(|(a, b)| (a ^ b).count_ones()).sum();
            footprints.iter().any(|footprint| {
                let within = footprint.iter().map(|&(at, mask)| (before[at] ^ after[at]) & mask);
                within.map(u32::count_ones).sum::<u32>() == bits
            })
        };
        for (at, before) in level.iter().enumerate() {
            if at.is_multiple_of(1 << 8) {
                self.subnetwork.budget().check()?;
            }
            if (self.symmetry.is_some() || is_near(before))
                && self.step_to(before, after)?.is_some()
            {
                return Ok(at);
            }
        }
        Err(Bug::RunDoesNotReplay.into())
    }

    /// An action that leads to `after`, or to its orbit, with the state that it really leads to.
    fn step_to(
        &mut self,
        before: &[u32],
        after: &[u32],
    ) -> Result<Option<(ActionId, Vec<u32>)>, Halt> {
        let Worker { stepper, canoniser, .. } = self.worker;
        let (mut found, mut representative) = (Ok(None), Vec::new());
        stepper.each_step(self.subnetwork, before, |action, next| {
            if found != Ok(None) {
                return;
            }
            next.clone_into(&mut representative);
            let canonised = self.symmetry.map_or(Ok(()), |symmetry| {
                canoniser.canonise(symmetry, &mut representative, self.subnetwork.budget())
            });
            found = canonised.map(|()| (representative == after).then(|| (action, next.to_vec())));
        })?;
        found
    }
}
