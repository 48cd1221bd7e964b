//! The reachable states of a subnetwork, numbered breadth first, and each one's successors.
//!
//! A step costs four bytes: only its target is kept. Its action is worked out again where fairness
//! is in question, which is only on cycles.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use splitinv_ir::Fairness;

use super::fair::{Duty, FairGraph, StateLists};
use super::numbers::Numbers;
use crate::budget::meter::Meter;
use crate::budget::{Halt, Lease};
use crate::global::Move;
use crate::search::initial::InitialStates;
use crate::search::stepper::{ActionId, Stepper};
use crate::search::subnetwork::Subnetwork;

/// The successors of a block of states are looked up together, so that their cache misses overlap.
const BLOCK_WORDS: usize = 1 << 11;
const MOST_UNLEASED_WORDS: usize = 1 << 20;

/// The steps from a block of states.
#[derive(Default)]
struct Block {
    /// Each step's state, as a position in the block, and its action.
    steps: Vec<(u32, ActionId)>,
    /// The state after each step.
    next: Vec<u32>,
    /// The numbers of those states, in order of position, and where each position's begin.
    targets: Vec<u32>,
    starts: Vec<usize>,
}

pub(super) struct StateGraph {
    pub subnetwork: Subnetwork,
    stepper: Stepper,
    numbers: Numbers,
    /// How many of the states are initial, once all of those have been listed.
    initial: Option<u32>,
    /// For each state that has been expanded, in the stepper's order of actions.
    successors: StateLists,
    /// The states in which some fair action would change something.
    restless: FixedBitSet,
    fairness: Vec<Fairness>,
    actions: Vec<ActionId>,
    lease: Lease,
}

impl StateGraph {
    pub fn new(subnetwork: Subnetwork) -> Result<Self, Halt> {
        Ok(Self {
            stepper: Stepper::new(&subnetwork),
            numbers: Numbers::new(&subnetwork),
            initial: None,
            successors: StateLists::default(),
            restless: FixedBitSet::new(),
            fairness: Vec::new(),
            actions: Vec::new(),
            lease: subnetwork.budget().lease(0)?,
            subnetwork,
        })
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    pub fn initial(&self) -> Range<u32> {
        0..self.initial.unwrap_or(0)
    }

    /// The states whose successors are known.
    pub fn expanded(&self) -> Range<u32> {
        0..self.successors.len() as u32
    }

    pub fn words(&self, state: u32) -> &[u32] {
        self.numbers.get(state)
    }

    /// Expands states until all are. After a halt it can go on.
    pub fn grow(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        if self.initial.is_none() {
            self.list_initial(meter)?;
        }
        let (width, bundles) = (self.numbers.width, self.subnetwork.bundles().count());
        let mut block = Block::default();
        while self.successors.len() < self.len() {
            let first = self.successors.len();
            let size = (BLOCK_WORDS / (width * bundles.max(1))).clamp(1, self.len() - first);
            self.list_steps(first..first + size, &mut block)?;
            self.numbers.make_room(block.steps.len(), self.successors.bytes(), &mut self.lease)?;
            self.numbers.warm(&block.next);
            self.record(size, &mut block)?;
            meter.states = self.len() as u64;
            meter.step(block.next.len() + size * (1 + bundles / 4))?;
        }
        self.numbers.close();
        self.lease.resize(4 * self.numbers.words.len() as u64 + self.successors.bytes())
    }

    fn list_initial(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        let mut initial = InitialStates::first(&self.subnetwork);
        loop {
            self.numbers.make_room(1, 0, &mut self.lease)?;
            self.numbers.number(&initial.state);
            meter.step(initial.state.len())?;
            if !initial.advance(&self.subnetwork)? {
                self.initial = Some(self.numbers.len() as u32);
                return Ok(());
            }
        }
    }

    fn list_steps(&mut self, states: Range<usize>, block: &mut Block) -> Result<(), Halt> {
        let (width, budget) = (self.numbers.width, self.subnetwork.budget());
        block.steps.clear();
        block.next.clear();
        // One wide state can have more successors than the budget has room for.
        let mut room = Ok(());
        let states = &self.numbers.words[states.start * width..states.end * width];
        self.stepper.each_step_of_all(&self.subnetwork, states, |from, action, next| {
            if block.next.len() > MOST_UNLEASED_WORDS {
                room = room.and_then(|()| budget.lease(16 * block.next.len() as u64).map(drop));
            }
            if room.is_ok() {
                block.steps.push((from as u32, action));
                block.next.extend(next.iter().copied());
            }
        })?;
        while self.fairness.len() < self.stepper.action_count() {
            let (made, wiring) =
                (self.make(ActionId(self.fairness.len() as u32)), &self.subnetwork.wiring);
            self.fairness.push(wiring.spec.rule(wiring.kind(made.node), made.rule).fairness);
        }
        room
    }

    /// Numbers the successors of the next `size` states, and sorts them by the state they follow.
    fn record(&mut self, size: usize, block: &mut Block) -> Result<(), Halt> {
        let (first, Block { steps, next, starts, targets }) = (self.successors.len(), block);
        starts.clear();
        starts.resize(size + 2, 0);
        steps.iter().for_each(|step| starts[step.0 as usize + 2] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        targets.resize(steps.len(), 0);
        self.restless.grow(first + size);
        for (&(from, action), next) in steps.iter().zip(next.chunks_exact(self.numbers.width)) {
            let (from, to) = (from as usize, self.numbers.number(next));
            targets[starts[from + 1]] = to;
            starts[from + 1] += 1;
            if self.fairness(action) != Fairness::Unfair && to as usize != first + from {
                self.restless.insert(first + from);
            }
        }
        let mut lists = starts[..=size].windows(2).map(|it| &targets[it[0]..it[1]]);
        lists.try_for_each(|list| self.successors.push(list.iter().copied()))
    }

    pub fn fairness(&self, action: ActionId) -> Fairness {
        self.fairness[action.0 as usize]
    }

    pub fn make(&self, action: ActionId) -> Move {
        self.stepper.make(&self.subnetwork, action)
    }

    /// Each action that fires in an expanded state, with its fairness and where it leads.
    pub fn steps(
        &mut self,
        state: u32,
    ) -> Result<impl Iterator<Item = (ActionId, Fairness, u32)>, Halt> {
        self.actions.clear();
        let (successors, mut is_same) = (self.successors.get(state), true);
        self.stepper.each_step(&self.subnetwork, self.numbers.get(state), |action, next| {
            let known = successors.get(self.actions.len());
            is_same &= known.is_some_and(|&to| self.numbers.get(to).iter().eq(next));
            self.actions.push(action);
        })?;
        assert!(is_same && self.actions.len() == successors.len(), "steps keep their order");
        Ok(self.actions.iter().zip(successors).map(|(&it, &to)| (it, self.fairness(it), to)))
    }
}

impl FairGraph for StateGraph {
    #[inline]
    fn successors(&self, state: u32) -> &[u32] {
        self.successors.get(state)
    }

    fn each_duty(&mut self, state: u32, mut visit: impl FnMut(Duty)) -> Result<(), Halt> {
        for (ActionId(action), fairness, to) in self.steps(state)? {
            if fairness != Fairness::Unfair {
                visit(Duty::Enabled { action, fairness });
                visit(Duty::Taken { action, to });
            }
        }
        Ok(())
    }

    fn may_rest(&self, state: u32) -> bool {
        !self.restless.contains(state as usize)
    }
}
