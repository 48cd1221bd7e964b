//! The word-parallel closure of a small shape.
//!
//! All of the shape's states are numbered in advance, as digits in a mixed radix. A rule then moves
//! many states by the same distance, which is one mask and one shift on a bit set.

use std::collections::BTreeMap;

use super::effect_set::{EffectSet, ones};
use super::shape::{SentEffect, Shape, Tools};
use super::states::StateId;
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::sorted::{Arrange, SortedMap};
use crate::split::local::{EffectId, Layout};

const WORDS: usize = 16;

/// The most states that a dense shape has.
pub(super) const MOST_STATES: u64 = 64 * WORDS as u64;

type Bits = [u64; WORDS];

/// Where some states go: from one word to another, rotated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Shift {
    from: u8,
    to: u8,
    rotation: u8,
}

impl Shift {
    fn between(from: StateId, to: StateId) -> Self {
        Self {
            from: (from.0 / 64) as u8,
            to: (to.0 / 64) as u8,
            rotation: (to.0.wrapping_sub(from.0) % 64) as u8,
        }
    }
}

fn bit(state: StateId) -> u64 {
    1 << (state.0 % 64)
}

#[derive(Debug, Default)]
pub(super) struct Dense {
    states: usize,
    /// The node's own steps, each with the states that take it.
    steps: Vec<(Shift, u64)>,
    /// The same for each effect on each bundle, in ascending order.
    interference: Vec<((usize, EffectId, Shift), u64)>,
    /// How many effects `interference` covers.
    effects_known: usize,
    /// Each sent effect, with a word of the states that do it.
    sent_effects: Vec<((SentEffect, usize), u64)>,
    /// The moves of the closure under way.
    active: Vec<(Shift, u64)>,
}

impl Shape {
    pub(super) fn make_dense(&mut self, layout: &Layout, tools: &mut Tools) -> Result<(), Halt> {
        self.meet_all(layout, tools)?;
        let (mut steps, mut sent_effects) = (SortedMap::new(), SortedMap::new());
        for state in (0..self.states.len()).map(StateId::at) {
            self.expand(layout, tools, state)?;
            for next in self.steps(state).successors() {
                *steps.get_or_default(Shift::between(state, next)) |= bit(state);
            }
            for sent_effect in self.steps(state).sent_effects() {
                *sent_effects.get_or_default((sent_effect, state.index() / 64)) |= bit(state);
            }
        }
        let active = Vec::with_capacity(steps.len());
        self.dense = Some(Dense {
            states: self.states.len(),
            steps: steps.into_iter().collect(),
            sent_effects: sent_effects.into_iter().collect(),
            active,
            ..Dense::default()
        });
        Ok(())
    }

    /// Turns the effects that have been met since the last call into moves.
    pub(super) fn learn_effects(&mut self, layout: &Layout, tools: &mut Tools) -> Result<(), Halt> {
        let Some(&Dense { effects_known: known, states: count, .. }) =
            self.dense.as_ref().filter(|dense| dense.effects_known < tools.effects.len())
        else {
            return Ok(());
        };
        let mut moves = BTreeMap::new();
        for state in (0..count).map(StateId::at) {
            self.interfere(
                layout,
                tools,
                state,
                &|_, effect| effect.index() >= known,
                &mut |bundle, effect, next| {
                    // An effect from a larger link of the same boundary can name members that this shape
                    // lacks. No site of this shape ever hears it.
                    if next.index() < count {
                        *moves.entry((bundle, effect, Shift::between(state, next))).or_default() |=
                            bit(state);
                    }
                },
            )?;
        }
        tools.meter.claim(48 * moves.len() as u64)?;
        let dense = self.dense.as_mut().expect("the shape is dense");
        dense.interference.extend(moves);
        dense.interference.arrange();
        dense.active.reserve(dense.steps.len() + dense.interference.len());
        dense.effects_known = tools.effects.len();
        Ok(())
    }
}

impl Dense {
    /// The most sent effects that a closure can list.
    pub fn most_sent(&self) -> usize {
        self.sent_effects.len()
    }

    /// Appends the closure of `initial` to `states`, and its sent effects to `sent_effects`. Returns the work done.
    pub fn close<'a>(
        &mut self,
        initial: &[StateId],
        heard: impl Iterator<Item = EffectSet<'a>>,
        states: &mut Vec<StateId>,
        sent_effects: &mut Vec<SentEffect>,
    ) -> usize {
        self.active.clone_from(&self.steps);
        for (bundle, effects) in heard.enumerate() {
            for effect in effects.iter() {
                let key = (bundle, effect);
                let moves = &self.interference
                    [self.interference.partition_point(|((b, e, _), _)| (*b, *e) < key)..];
                let moves = moves.iter().take_while(|((b, e, _), _)| (*b, *e) == key);
                self.active.extend(moves.map(|&((.., shift), mask)| (shift, mask)));
            }
        }

        let mut set: Bits = [0; WORDS];
        initial.iter().for_each(|&state| set[state.index() / 64] |= bit(state));
        let mut work = 0;
        loop {
            let before = set;
            for &(Shift { from, to, rotation }, mask) in &self.active {
                set[to as usize % WORDS] |=
                    (set[from as usize % WORDS] & mask).rotate_left(rotation.into());
            }
            work += 1 + self.active.len() / 16;
            if set == before {
                break;
            }
        }

        for (word, bits) in set.into_iter().enumerate() {
            states.extend(ones(bits).map(|bit| StateId::at(64 * word + usize::from(bit))));
        }
        sent_effects.extend(
            self.sent_effects
                .iter()
                .filter(|((_, word), mask)| set[*word] & mask != 0)
                .map(|((sent_effect, _), _)| *sent_effect),
        );
        sent_effects.dedup();
        work
    }
}
