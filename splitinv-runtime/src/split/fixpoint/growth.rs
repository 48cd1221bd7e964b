//! The closure of a shape that is too large to be dense. It grows, and does not start afresh.
//!
//! A closure is monotone in what is heard. So when a site hears more, its last closure is part of the
//! next, and only two things are left to do: the new effects on the old rows, and everything on the
//! states that those bring.

use std::collections::VecDeque;

use super::closures::ClosureId;
use super::effect_set::{EffectSet, members, ones};
use super::shape::{SentEffect, Shape, Tools};
use super::states::{Place, RowId, StateId};
use crate::budget::intern::{Entry, Id};
use crate::budget::{Halt, Limit};
use crate::split::local::{EffectId, Layout, TriggerId};

/// A node of high degree whose θ has grown this far would most likely fill any memory.
const MOST_VAST_STATES: usize = 1 << 18;

/// What each bundle is heard to do.
pub(super) type Heard<'a, 'b> = &'b dyn Fn(usize) -> EffectSet<'a>;

/// Words of bits, which are cleared in the time that it took to set them.
#[derive(Default)]
struct Marks {
    words: Vec<u64>,
    touched: Vec<u32>,
}

impl Marks {
    #[inline]
    fn get(&self, word: usize) -> u64 {
        self.words.get(word).copied().unwrap_or(0)
    }

    /// Sets some bits, and returns the word as it was.
    #[inline]
    fn add(&mut self, word: usize, bits: u64) -> u64 {
        if self.words.len() <= word {
            self.words.resize(word + 1, 0);
        }
        let old = self.words[word];
        self.words[word] |= bits;
        if old == 0 {
            self.touched.push(word as u32);
        }
        old
    }

    /// Sets one bit of all, and says whether it is new.
    #[inline]
    fn insert(&mut self, bit: usize) -> bool {
        self.add(bit / 64, 1 << (bit % 64)) >> (bit % 64) & 1 == 0
    }

    fn clear(&mut self) {
        self.touched.drain(..).for_each(|word| self.words[word as usize] = 0);
    }

    fn bytes(&self) -> usize {
        8 * self.words.capacity() + 4 * self.touched.capacity()
    }
}

/// The listeners of the rows that have been followed, in a list for each trigger.
#[derive(Default)]
struct Listening {
    latest: Vec<Option<u32>>,
    links: Vec<ListenerLink>,
}

struct ListenerLink {
    listener: u32,
    trigger: TriggerId,
    earlier: Option<u32>,
}

impl Listening {
    fn add(&mut self, listener: u32, trigger: TriggerId) {
        if self.latest.len() <= trigger.index() {
            self.latest.resize(trigger.index() + 1, None);
        }
        let earlier = self.latest[trigger.index()].replace(self.links.len() as u32);
        self.links.push(ListenerLink { listener, trigger, earlier });
    }

    fn clear(&mut self) {
        self.links.drain(..).for_each(|link| self.latest[link.trigger.index()] = None);
    }

    fn bytes(&self) -> usize {
        8 * self.latest.capacity() + size_of::<ListenerLink>() * self.links.capacity()
    }
}

/// One closure, with all that it takes to extend it.
#[derive(Default)]
pub(super) struct Growth {
    /// The closure and its initial states, unless it is unfinished.
    pub latest: Option<(ClosureId, Entry)>,
    /// The states of each closure that was ever made here. The latest has those from `first` on.
    pub states: Vec<StateId>,
    pub first: usize,
    /// For each row, the states that are in the closure, and those of them that have been followed.
    reached: Marks,
    followed: Marks,
    /// The rows in which those two differ.
    waiting: VecDeque<RowId>,
    listening: Listening,
    /// A word for each group of effects and each bundle, and how many bits are set in all.
    heard: Marks,
    heard_count: u64,
    sent: Marks,
    blocks: Marks,
    /// The memory claimed for all but `states`.
    claimed: usize,
}

impl Growth {
    pub fn len(&self) -> usize {
        self.states.len() - self.first
    }

    /// Starts a new closure, and keeps the states of the old ones.
    pub fn restart(&mut self) {
        let Self { reached, followed, heard, sent, blocks, .. } = self;
        [reached, followed, heard, sent, blocks].into_iter().for_each(Marks::clear);
        self.waiting.clear();
        self.listening.clear();
        (self.latest, self.first, self.heard_count) = (None, self.states.len(), 0);
    }

    /// Whether all that this closure has heard is still heard.
    pub fn is_part_of(&self, heard: Heard<'_, '_>, bundles: usize) -> bool {
        let common = (0..bundles).flat_map(|bundle| {
            heard(bundle).groups().iter().map(move |&[group, bits]| {
                self.heard.get(group as usize * bundles + bundle) & u64::from(bits)
            })
        });
        common.map(|bits| u64::from(bits.count_ones())).sum::<u64>() == self.heard_count
    }

    /// Closes under the node's steps and what is heard. Lists the effects that are newly sent.
    pub fn grow(
        &mut self,
        (shape, layout, tools): (&mut Shape, &Layout, &mut Tools),
        initial: &[StateId],
        heard: Heard<'_, '_>,
        sent: &mut Vec<SentEffect>,
    ) -> Result<(), Halt> {
        if self.latest.take().is_none() {
            initial.iter().for_each(|&state| self.reach_state(shape.states.place(state)));
        }
        self.hear_news((shape, layout, tools), heard)?;
        let gives_up_early =
            !tools.meter.budget().has_memory_limit() && shape.geometry.is_vast(layout);
        while let Some(row) = self.waiting.pop_front() {
            let before = self.followed.get(row.index());
            self.follow_steps((shape, layout, tools), row, sent)?;
            let new = self.followed.get(row.index()) & !before;
            if new != 0 {
                self.follow_interference((shape, layout, tools), row, new)?;
            }
            if gives_up_early && self.len() > MOST_VAST_STATES {
                return Err(Limit::Degree.into());
            }
            self.claim(tools)?;
        }
        self.claim(tools)
    }

    #[inline]
    fn claim(&mut self, tools: &mut Tools) -> Result<(), Halt> {
        let marks = [&self.reached, &self.followed, &self.heard, &self.sent, &self.blocks];
        let bytes = marks.into_iter().map(Marks::bytes).sum::<usize>()
            + 4 * self.waiting.capacity()
            + self.listening.bytes();
        if bytes > self.claimed {
            tools.meter.claim((bytes - self.claimed) as u64)?;
            self.claimed = bytes;
        }
        Ok(())
    }

    #[inline]
    fn reach(&mut self, row: RowId, bits: u64) {
        let old = self.reached.add(row.index(), bits);
        if bits & !old != 0 && old == self.followed.get(row.index()) {
            self.waiting.push_back(row);
        }
    }

    #[inline]
    fn reach_state(&mut self, Place { row, bit }: Place) {
        self.reach(row, 1 << bit);
    }

    /// Applies each effect that was not heard before to the rows that have been followed.
    fn hear_news(
        &mut self,
        (shape, layout, tools): (&mut Shape, &Layout, &mut Tools),
        heard: Heard<'_, '_>,
    ) -> Result<(), Halt> {
        let (bundles, has_rows) = (shape.geometry.bundles.len(), self.len() > 0);
        for bundle in 0..bundles {
            tools.meter.step(heard(bundle).groups().len() / 8)?;
            for &[group, bits] in heard(bundle).groups() {
                let old = self.heard.add(group as usize * bundles + bundle, bits.into());
                let news = bits & !(old as u32);
                self.heard_count += u64::from(news.count_ones());
                for effect in members(group, if has_rows { news } else { 0 }) {
                    self.hear((shape, layout, tools), bundle, effect)?;
                }
            }
        }
        Ok(())
    }

    fn hear(
        &mut self,
        (shape, layout, tools): (&mut Shape, &Layout, &mut Tools),
        bundle: usize,
        effect: EffectId,
    ) -> Result<(), Halt> {
        let (trigger, at) = tools.effects.position(effect);
        let (mut next, mut count) =
            (self.listening.latest.get(trigger.index()).copied().flatten(), 4);
        while let Some(link) = next {
            let ListenerLink { listener: position, earlier, .. } =
                self.listening.links[link as usize];
            let listener = &shape.hearing.listeners[position as usize];
            (next, count) = (earlier, count + 1);
            if listener.bundle as usize == bundle {
                let bits = self.followed.get(listener.row.index());
                shape.targets(layout, tools, position, at)?.for_each(|row| self.reach(row, bits));
            }
        }
        tools.meter.step(count / 4)
    }

    /// Takes the node's own steps from each state of a row that has not been followed.
    fn follow_steps(
        &mut self,
        (shape, layout, tools): (&mut Shape, &Layout, &mut Tools),
        row: RowId,
        sent: &mut Vec<SentEffect>,
    ) -> Result<(), Halt> {
        let bundles = shape.geometry.bundles.len();
        while let new @ 1.. = self.reached.get(row.index()) & !self.followed.get(row.index()) {
            for bit in ones(new) {
                tools.meter.step(1)?;
                let state = shape.states.at(Place { row, bit }, &mut tools.meter)?;
                self.states.push(state);
                shape.expand(layout, tools, state)?;
                let steps = shape.steps(state);
                steps.successors().for_each(|next| self.reach_state(shape.states.place(next)));
                let bit = |it: &SentEffect| it.effect.index() * bundles + it.bundle as usize;
                sent.extend(steps.sent_effects().filter(|it| self.sent.insert(bit(it))));
                if let Some((blocks, block)) = shape.blocks.as_ref().zip(shape.alpha(state))
                    && self.blocks.insert(block.index())
                {
                    let alike = blocks.around(state).iter();
                    alike.for_each(|&other| self.reach_state(shape.states.place(other)));
                }
            }
            self.followed.add(row.index(), new);
        }
        Ok(())
    }

    fn follow_interference(
        &mut self,
        (shape, layout, tools): (&mut Shape, &Layout, &mut Tools),
        row: RowId,
        bits: u64,
    ) -> Result<(), Halt> {
        let bundles = shape.geometry.bundles.len();
        let is_first_visit = bits == self.followed.get(row.index());
        for position in shape.listeners(layout, tools, row)? {
            let listener = &shape.hearing.listeners[position as usize];
            let (trigger, bundle) = (listener.trigger, listener.bundle as usize);
            if is_first_visit {
                self.listening.add(position, trigger);
            }
            let count = tools.effects.triggered(trigger).len();
            tools.meter.step(count.div_ceil(8))?;
            for at in 0..count {
                let effect = tools.effects.triggered(trigger)[at].index();
                if self.heard.get(effect / 32 * bundles + bundle) >> (effect % 32) & 1 == 1 {
                    shape.targets(layout, tools, position, at)?.for_each(|to| self.reach(to, bits));
                }
            }
        }
        Ok(())
    }
}
