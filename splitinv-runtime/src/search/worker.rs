//! One thread's share of a breadth-first search.

use super::memo::Block;
use super::outbox::Outbox;
use super::stepper::{FAULTS, IS_LIVE, Stepper, Steps};
use super::store::Width;
use super::subnetwork::Subnetwork;
use super::symmetry::{Canoniser, Symmetry};
use super::watch::Watcher;
use crate::budget::Halt;
use crate::global::Goal;

/// With more words of successors than this in hand, a worker asks the budget before it adds any.
const UNCHECKED_WORDS: usize = 1 << 12;

/// Kept a cache line apart from the next, as each is written all the time.
#[repr(align(128))]
pub(super) struct Worker {
    pub stepper: Stepper,
    pub watcher: Watcher,
    pub canoniser: Canoniser,
    pub outbox: Outbox,
    pub deadlocks: u64,
    /// The goals that it has met, each with the position of a state among all those found.
    pub hits: Vec<(Goal, usize)>,
    /// How many words of successors it has found, since this was last emptied.
    pub words_found: u64,
    /// How many words of successors each state had in the last block.
    pub words_per_state: usize,
    /// The successors of the block in hand, and then some room.
    successors: Vec<u32>,
    /// For each state of that block, the flags of all its steps.
    flags: Vec<u32>,
}

impl Worker {
    pub fn new(subnetwork: &Subnetwork) -> Self {
        Self {
            stepper: Stepper::new(subnetwork),
            watcher: Watcher::new(subnetwork),
            canoniser: Canoniser::default(),
            outbox: Outbox::new(),
            deadlocks: 0,
            hits: Vec::new(),
            words_found: 0,
            words_per_state: usize::MAX,
            successors: Vec::new(),
            flags: Vec::new(),
        }
    }

    pub fn scratch_bytes(&self) -> usize {
        self.outbox.bytes() + 4 * self.successors.capacity()
    }

    /// Tries the open goals on a block whose first state is the `first` found, and posts the
    /// successors. Returns how many words it has posted.
    pub fn visit<const W: usize>(
        &mut self,
        (subnetwork, symmetry): (&Subnetwork, Option<&Symmetry>),
        open: &[Goal],
        width: Width<W>,
        (first, states): (usize, Block<'_>),
    ) -> Result<usize, Halt> {
        let words = self.find_successors(subnetwork, width, states)?;
        self.words_per_state = words / states.len();
        let successors = self.outbox.sift(width, &mut self.successors[..words], states.get(0));
        if let Some(symmetry) = symmetry {
            for next in successors.chunks_exact_mut(width.get()) {
                self.canoniser.canonise(symmetry, next, subnetwork.budget())?;
            }
        }
        self.outbox.post(width, successors);
        let posted = successors.len();
        self.words_found += words as u64;

        let is_sought = |hits: &[(Goal, usize)], goal| {
            open.contains(&goal) && hits.iter().all(|hit| hit.0 != goal)
        };
        for (at, flags) in self.flags.iter().enumerate() {
            let goal = match flags & (IS_LIVE | FAULTS) {
                IS_LIVE => continue,
                0 if self.stepper.firing.may_rest(subnetwork, states.get(at)) => continue,
                0 => Goal::Deadlock,
                _ => Goal::Fault,
            };
            self.deadlocks += u64::from(goal == Goal::Deadlock);
            if is_sought(&self.hits, goal) {
                self.hits.push((goal, first + at));
            }
        }
        for watch in &subnetwork.watches {
            if is_sought(&self.hits, watch.goal)
                && let Some(sighting) = self.watcher.sight(subnetwork, watch, states)?
            {
                self.hits.push((watch.goal, first + sighting.state));
            }
        }
        Ok(posted)
    }

    /// Fills `successors` and `flags`, and returns how many words of successors there are.
    fn find_successors<const W: usize>(
        &mut self,
        subnetwork: &Subnetwork,
        width: Width<W>,
        states: Block<'_>,
    ) -> Result<usize, Halt> {
        let (successors, words, mut end) = (&mut self.successors, width.get(), 0);
        self.flags.clear();
        self.flags.resize(states.len(), 0);
        let grow = |successors: &mut Vec<u32>, least: usize| -> Result<(), Halt> {
            if least > UNCHECKED_WORDS {
                // They are about to be copied into the buckets, and from there into the store.
                drop(subnetwork.budget().lease(16 * least as u64)?);
            }
            successors.resize(least + least / 4, 0);
            Ok(())
        };
        for (at, bundle) in subnetwork.bundles() {
            let footprint = &bundle.actions.footprint;
            let answers = self.stepper.look_up(subnetwork, (at, bundle), states)?;
            for (position, answer) in answers.not_blank() {
                let state = &states.words[position * words..][..words];
                let steps = Steps::new(answer, if W == 0 { footprint.words().len() } else { W });
                self.flags[position] |= steps.flags();
                if successors.len() < end + steps.len() * words {
                    grow(successors, end + steps.len() * words)?;
                }
                for step in 0..steps.len() {
                    let (next, difference) =
                        (&mut successors[end..][..words], steps.difference(step));
                    if W == 0 {
                        next.copy_from_slice(state);
                        footprint.apply(difference, next);
                    } else {
                        let sum: [u32; W] = std::array::from_fn(|at| state[at] ^ difference[at]);
                        next.copy_from_slice(&sum);
                    }
                    end += words;
                }
            }
        }
        Ok(end)
    }
}
