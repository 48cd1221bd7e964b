//! Remembers what was worked out for each value of a footprint.

use super::footprint::Bundle;
use crate::budget::intern::{Id, ids};
use crate::budget::{Budget, Halt, Lease};

ids! {
    /// Tells the memos of one search apart.
    MemoId;
}

/// Past this size, or a share of the memory that is left, the memos start afresh.
const MOST_WORDS: usize = 1 << 22;
const FIRST_SLOT_BITS: u32 = 2;
/// A table with more slots than this saves memory rather than probes.
const MOST_SPARSE_SLOT_BITS: u32 = 13;

/// Appends the answer for one state to a list.
pub(super) type WorkOut<'a> = dyn FnMut(&[u32], &mut Vec<u32>) -> Result<(), Halt> + 'a;

/// States of `width` words each, end to end.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub words: &'a [u32],
    pub width: usize,
}

impl<'a> Block<'a> {
    pub fn one(state: &'a [u32]) -> Self {
        Self { words: state, width: state.len() }
    }

    pub fn len(self) -> usize {
        self.words.len() / self.width
    }

    pub fn get(self, at: usize) -> &'a [u32] {
        &self.words[at * self.width..][..self.width]
    }

    pub fn iter(self) -> std::slice::ChunksExact<'a, u32> {
        self.words.chunks_exact(self.width)
    }
}

/// The answers for a block of states.
#[derive(Clone, Copy)]
pub(super) struct Answers<'a> {
    starts: &'a [u32],
    words: &'a [u32],
}

impl<'a> Answers<'a> {
    /// Each state's answer, with whatever follows it.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = &'a [u32]> {
        self.starts.iter().map(move |&start| &self.words[start as usize..])
    }
}

/// Open addressing. A slot holds where its answer begins, or 0, and then the key in full.
#[derive(Default)]
struct Memo {
    slots: Vec<u32>,
    slot_bits: u32,
    len: usize,
    answers: Vec<u32>,
    /// Where the latest answer that was not a repeat begins.
    latest: usize,
}

/// One thread's memos.
pub(super) struct Memos {
    memos: Vec<Memo>,
    starts: Vec<u32>,
    key: Vec<u32>,
    words: usize,
    most_words: usize,
    lease: Lease,
}

impl Memos {
    pub fn new(budget: &Budget) -> Self {
        let (memos, starts, key) = Default::default();
        let most_words = MOST_WORDS.min((budget.room() / 64) as usize);
        let lease = budget.lease(0).expect("an empty lease always fits");
        Self { memos, starts, key, words: 0, most_words, lease }
    }

    /// The bundle's answer for each state. Going through a block for one bundle keeps its table in
    /// cache, and lets the loads for several states overlap.
    pub fn look_up<T>(
        &mut self,
        bundle: &Bundle<T>,
        states: Block<'_>,
        work_out: &mut WorkOut<'_>,
    ) -> Result<Answers<'_>, Halt> {
        self.look_up_words(bundle.memo, bundle.footprint.words(), states, work_out)
    }

    fn look_up_words(
        &mut self,
        id: MemoId,
        footprint: &[(usize, u32)],
        states: Block<'_>,
        work_out: &mut WorkOut<'_>,
    ) -> Result<Answers<'_>, Halt> {
        if self.words > self.most_words {
            self.memos.fill_with(Memo::default);
            self.words = 0;
        }
        if self.memos.len() <= id.index() {
            self.memos.resize_with(id.index() + 1, Memo::default);
        }
        self.starts.resize(states.len(), 0);
        let memo = &self.memos[id.index()];
        let is_complete = match *footprint {
            [a] => memo.find_all([a], states, &mut self.starts),
            [a, b] => memo.find_all([a, b], states, &mut self.starts),
            [a, b, c] => memo.find_all([a, b, c], states, &mut self.starts),
            [a, b, c, d] => memo.find_all([a, b, c, d], states, &mut self.starts),
            _ => {
                self.starts.fill(0);
                false
            }
        };
        if !is_complete {
            self.fill_gaps(id, footprint, states, work_out)?;
        }
        Ok(Answers { starts: &self.starts, words: &self.memos[id.index()].answers })
    }

    fn fill_gaps(
        &mut self,
        id: MemoId,
        footprint: &[(usize, u32)],
        states: Block<'_>,
        work_out: &mut WorkOut<'_>,
    ) -> Result<(), Halt> {
        let headers = self.memos.capacity() * size_of::<Memo>();
        let memo = &mut self.memos[id.index()];
        for (state, start) in states.iter().zip(&mut self.starts).filter(|it| *it.1 == 0) {
            self.key.clear();
            self.key.extend(footprint.iter().map(|&(word, mask)| state[word] & mask));
            *start = memo.find(&self.key);
            if *start == 0 {
                let before = memo.words();
                let added = memo.add(&self.key, state, work_out);
                if memo.words() != before {
                    self.words += memo.words() - before;
                    self.lease.resize((4 * self.words + headers) as u64)?;
                }
                *start = added?;
            }
        }
        Ok(())
    }
}

impl Memo {
    fn words(&self) -> usize {
        self.slots.capacity() + self.answers.capacity()
    }

    /// False if some state has no answer yet.
    #[inline(never)]
    fn find_all<const N: usize>(
        &self,
        footprint: [(usize, u32); N],
        states: Block<'_>,
        starts: &mut [u32],
    ) -> bool {
        let mut is_complete = true;
        for (state, start) in states.iter().zip(starts) {
            *start = self.find(&footprint.map(|(word, mask)| state[word] & mask));
            is_complete &= *start != 0;
        }
        is_complete
    }

    /// Where the key's answer begins, or 0.
    #[inline(always)]
    fn find(&self, key: &[u32]) -> u32 {
        if self.slots.is_empty() { 0 } else { self.slots[self.probe(key)] }
    }

    /// Where the key's slot begins, or else the empty one that it would take.
    #[inline(always)]
    fn probe(&self, key: &[u32]) -> usize {
        let mut at = (super::store::hash(key) >> (u64::BITS - self.slot_bits)) as usize;
        loop {
            let first = at * (key.len() + 1);
            let slot = &self.slots[first..first + key.len() + 1];
            let differing = slot[1..].iter().zip(key).fold(0, |bits, (a, b)| bits | (a ^ b));
            if differing == 0 || slot[0] == 0 {
                return first;
            }
            at = (at + 1) & ((1 << self.slot_bits) - 1);
        }
    }

    fn add(&mut self, key: &[u32], state: &[u32], work_out: &mut WorkOut<'_>) -> Result<u32, Halt> {
        let slots_per_key = if self.slot_bits < MOST_SPARSE_SLOT_BITS { 4 } else { 2 };
        if slots_per_key * (self.len + 1) > 1 << self.slot_bits {
            self.grow(key.len());
        }
        if self.answers.is_empty() {
            self.answers.push(0);
        }
        let end = self.answers.len();
        work_out(state, &mut self.answers)?;
        // Answers often repeat, above all the answer that nothing is enabled.
        let (old, new) = self.answers.split_at(end);
        let start = match [1, self.latest].into_iter().find(|&at| old[at..].starts_with(new)) {
            Some(repeated) if repeated > 0 => {
                self.answers.truncate(end);
                repeated
            }
            _ => {
                self.latest = end;
                end
            }
        };
        let start = u32::try_from(start).map_err(|_| crate::budget::Limit::StepsOfOneState)?;
        self.put(key, start);
        self.len += 1;
        Ok(start)
    }

    fn put(&mut self, key: &[u32], start: u32) {
        let first = self.probe(key);
        self.slots[first] = start;
        self.slots[first + 1..][..key.len()].copy_from_slice(key);
    }

    fn grow(&mut self, key_words: usize) {
        self.slot_bits = FIRST_SLOT_BITS.max(self.slot_bits + 1);
        let old = std::mem::replace(&mut self.slots, vec![0; (key_words + 1) << self.slot_bits]);
        for slot in old.chunks_exact(key_words + 1).filter(|slot| slot[0] != 0) {
            self.put(&slot[1..], slot[0]);
        }
    }
}

/// Looks at the budget now and then, from a loop that has no meter.
#[derive(Default)]
pub(super) struct Pulse(u32);

impl Pulse {
    #[inline]
    pub fn beat(&mut self, budget: &Budget) -> Result<(), Halt> {
        self.0 = self.0.wrapping_add(1);
        if self.0.is_multiple_of(1 << 6) { budget.check() } else { Ok(()) }
    }
}
