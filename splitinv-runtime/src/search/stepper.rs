//! The steps from a packed state.

use super::firing::Firing;
use super::memo::{Answers, Block, Memos};
use super::subnetwork::{ActionBundle, Subnetwork};
use crate::budget::Halt;
use crate::budget::intern::ids;
use crate::global::Move;

ids! {
    /// One node, one of its rules and one list of arguments, numbered as a [`Stepper`] meets them.
    ActionId;
}

/// What the actions of one bundle do in one state.
///
/// The words are a header; a difference for each step that changes the state;
/// how many steps change nothing; each step's action; and an action that faults, if any.
#[derive(Clone, Copy)]
pub(super) struct Steps<'a> {
    words: &'a [u32],
    /// The words in a difference.
    width: usize,
}

/// In a header: some action is enabled, if only to fault or to change nothing.
pub(super) const IS_LIVE: u32 = 1;
pub(super) const FAULTS: u32 = 2;
pub(super) const FLAG_BITS: u32 = 2;

impl<'a> Steps<'a> {
    #[inline(always)]
    pub fn new(words: &'a [u32], width: usize) -> Self {
        Self { words, width }
    }

    /// [`IS_LIVE`] and [`FAULTS`], among other bits.
    #[inline(always)]
    pub fn flags(self) -> u32 {
        self.words[0]
    }

    /// How many steps change the state.
    #[inline(always)]
    pub fn len(self) -> usize {
        (self.words[0] >> FLAG_BITS) as usize
    }

    #[inline(always)]
    pub fn difference(self, step: usize) -> &'a [u32] {
        &self.words[1 + step * self.width..][..self.width]
    }

    /// The action of each step: first of those that change the state, and then of the others.
    pub fn actions(self) -> impl ExactSizeIterator<Item = ActionId> + use<'a> {
        let rest = &self.words[1 + self.len() * self.width..];
        rest[1..][..self.len() + rest[0] as usize].iter().copied().map(ActionId)
    }

    pub fn faulting(self) -> Option<ActionId> {
        let at = || 2 + self.len() * self.width + self.actions().len();
        (self.flags() & FAULTS != 0).then(|| ActionId(self.words[at()]))
    }
}

/// One thread's means to find steps.
pub(super) struct Stepper {
    memos: Memos,
    pub firing: Firing,
    next: Vec<u32>,
}

impl Stepper {
    pub fn new(subnetwork: &Subnetwork) -> Self {
        Self {
            memos: Memos::new(subnetwork.budget()),
            firing: Firing::new(subnetwork),
            next: Vec::new(),
        }
    }

    /// For each state, the words of the [`Steps`] of one bundle of the mover at position `at`.
    pub fn look_up(
        &mut self,
        subnetwork: &Subnetwork,
        (at, bundle): (usize, &ActionBundle),
        states: Block<'_>,
    ) -> Result<Answers<'_>, Halt> {
        self.memos.look_up(&bundle.actions, states, &mut |state, answer| {
            self.firing.list_steps(subnetwork, (at, bundle), state, answer)
        })
    }

    pub fn steps(
        &mut self,
        subnetwork: &Subnetwork,
        (at, bundle): (usize, &ActionBundle),
        state: &[u32],
    ) -> Result<Steps<'_>, Halt> {
        let answers = self.look_up(subnetwork, (at, bundle), Block::one(state))?;
        let words = answers.iter().next().expect("each state has an answer");
        Ok(Steps::new(words, bundle.actions.footprint.words().len()))
    }

    /// Visits each action that fires in a state, with the state that follows, which may be the same.
    pub fn each_step(
        &mut self,
        subnetwork: &Subnetwork,
        state: &[u32],
        mut visit: impl FnMut(ActionId, &[u32]),
    ) -> Result<(), Halt> {
        self.each_step_of_all(subnetwork, state, |_, action, next| visit(action, next))
    }

    /// The same for states that lie end to end, with each one's position. They come in no order.
    pub fn each_step_of_all(
        &mut self,
        subnetwork: &Subnetwork,
        states: &[u32],
        mut visit: impl FnMut(usize, ActionId, &[u32]),
    ) -> Result<(), Halt> {
        let states = Block { words: states, width: subnetwork.width() };
        let mut next = std::mem::take(&mut self.next);
        for (at, bundle) in subnetwork.bundles() {
            let footprint = &bundle.actions.footprint;
            let answers = self.look_up(subnetwork, (at, bundle), states)?;
            for (position, words) in answers.not_blank() {
                let (state, steps) =
                    (states.get(position), Steps::new(words, footprint.words().len()));
                for (step, action) in steps.actions().enumerate() {
                    next.clear();
                    next.extend_from_slice(state);
                    if step < steps.len() {
                        footprint.apply(steps.difference(step), &mut next);
                    }
                    visit(position, action, &next);
                }
            }
        }
        self.next = next;
        Ok(())
    }

    /// An action that faults in a state.
    pub fn faulting(
        &mut self,
        subnetwork: &Subnetwork,
        state: &[u32],
    ) -> Result<Option<ActionId>, Halt> {
        let mut faulting = |bundle| self.steps(subnetwork, bundle, state).map(Steps::faulting);
        subnetwork.bundles().find_map(|bundle| faulting(bundle).transpose()).transpose()
    }

    pub fn action_count(&self) -> usize {
        self.firing.action_count()
    }

    pub fn make(&self, subnetwork: &Subnetwork, action: ActionId) -> Move {
        self.firing.make(subnetwork, action)
    }
}
