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
const MOST_SPARSE_SLOT_BITS: u32 = 14;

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
pub(super) struct Answers<'a> {
    starts: &'a [u32],
    words: &'a [u32],
    /// Room for a position in the block for each state.
    positions: &'a mut [u32],
}

impl<'a> Answers<'a> {
    /// Each state's answer, with whatever follows it.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = &'a [u32]> {
        let Self { starts, words, .. } = self;
        starts.iter().map(move |&start| &words[start as usize..])
    }

    /// The same for the states whose answers are not all zeros, each with its position.
    #[inline]
    pub fn not_blank(self) -> impl Iterator<Item = (usize, &'a [u32])> {
        let (Self { starts, words, positions }, mut count) = (self, 0);
        for (&start, at) in starts.iter().zip(0..) {
            positions[count] = at;
            count += usize::from(start != BLANK);
        }
        let answer = move |&at: &u32| (at as usize, &words[starts[at as usize] as usize..]);
        positions[..count].iter().map(answer)
    }
}

/// Where the answer begins that is all zeros. That is the commonest, as when nothing is enabled.
const BLANK: u32 = 1;

/// Open addressing. A slot holds where its answer begins, or 0, and then the key in full.
#[derive(Default)]
struct Memo {
    key: KeyPlan,
    slots: Vec<u32>,
    slot_bits: u32,
    len: usize,
    answers: Vec<u32>,
    /// Where the latest answer that was not a repeat begins.
    latest: usize,
}

/// How a footprint's bits become a key. No two values of those bits have the same key.
#[derive(Default)]
struct KeyPlan {
    /// Each word, its mask, and how far its bits are rotated within 64.
    words: Vec<(usize, u32, u32)>,
    /// Whether the rotated words fit between each other, so that a key is two words.
    is_packed: bool,
}

impl KeyPlan {
    fn new(footprint: &[(usize, u32)]) -> Self {
        let (mut taken, mut plan) = (0, Self { words: Vec::new(), is_packed: true });
        for &(word, mask) in footprint.iter().filter(|it| it.1 != 0) {
            let rotated = |by: u32| u64::from(mask).rotate_left(by);
            let fitting = (0..u64::BITS).find(|&by| plan.is_packed && rotated(by) & taken == 0);
            taken |= fitting.map_or(0, rotated);
            plan.is_packed &= fitting.is_some();
            plan.words.push((word, mask, fitting.unwrap_or(0)));
        }
        plan
    }

    fn write(&self, state: &[u32], key: &mut Vec<u32>) {
        key.clear();
        match self.is_packed {
            true => key.extend(packed(&self.words, state)),
            false => key.extend(self.words.iter().map(|&(word, mask, _)| state[word] & mask)),
        }
    }
}

#[inline(always)]
fn packed(words: &[(usize, u32, u32)], state: &[u32]) -> [u32; 2] {
    let bits = words.iter().map(|&(word, mask, by)| u64::from(state[word] & mask).rotate_left(by));
    let key = bits.fold(0, |key, bits| key | bits);
    [key as u32, (key >> 32) as u32]
}

/// One thread's memos.
pub(super) struct Memos {
    memos: Vec<Memo>,
    starts: Vec<u32>,
    /// Room for some positions in a block.
    positions: Vec<u32>,
    key: Vec<u32>,
    words: usize,
    most_words: usize,
    lease: Lease,
}

impl Memos {
    pub fn new(budget: &Budget) -> Self {
        let (memos, starts, positions, key) = Default::default();
        let most_words = MOST_WORDS.min((budget.room() / 64) as usize);
        let lease = budget.lease(0).expect("an empty lease always fits");
        Self { memos, starts, positions, key, words: 0, most_words, lease }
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
        let headers = self.memos.capacity() * size_of::<Memo>();
        self.starts.resize(states.len(), 0);
        self.positions.resize(states.len(), 0);
        let memo = &mut self.memos[id.index()];
        if memo.slots.is_empty() {
            memo.open(footprint);
            self.words += memo.words();
        }
        let (starts, unsure) = (&mut self.starts[..], &mut self.positions[..]);
        let count = match memo.key.words[..] {
            _ if !memo.key.is_packed => {
                unsure.iter_mut().zip(0..).for_each(|(position, at)| *position = at);
                states.len()
            }
            [a] => memo.try_first_slots(&[a], states, starts, unsure),
            [a, b] => memo.try_first_slots(&[a, b], states, starts, unsure),
            [a, b, c] => memo.try_first_slots(&[a, b, c], states, starts, unsure),
            ref words => memo.try_first_slots(words, states, starts, unsure),
        };
        for at in unsure[..count].iter().map(|&at| at as usize) {
            let state = states.get(at);
            starts[at] = if memo.key.is_packed {
                memo.find(&packed(&memo.key.words, state))
            } else {
                memo.key.write(state, &mut self.key);
                memo.find(&self.key)
            };
            if starts[at] == 0 {
                let before = memo.words();
                memo.key.write(state, &mut self.key);
                let added = memo.add(&self.key, state, work_out);
                if memo.words() != before || memo.len == 1 {
                    self.words += memo.words() - before;
                    self.lease.resize((4 * self.words + headers) as u64)?;
                }
                starts[at] = added?;
            }
        }
        Ok(Answers { starts, words: &memo.answers, positions: unsure })
    }
}

impl Memo {
    fn open(&mut self, footprint: &[(usize, u32)]) {
        self.key = KeyPlan::new(footprint);
        self.answers = vec![0; BLANK as usize + 2];
        self.latest = self.answers.len();
        self.grow(if self.key.is_packed { 2 } else { self.key.words.len() });
    }

    fn words(&self) -> usize {
        self.slots.capacity() + self.answers.capacity() + 4 * self.key.words.capacity()
    }

    /// Most keys lie in the first slot tried. This finds those without a branch, so that the loads
    /// for several states overlap. It lists the other states as `unsure`, and counts them.
    #[inline(always)]
    fn try_first_slots(
        &self,
        words: &[(usize, u32, u32)],
        states: Block<'_>,
        starts: &mut [u32],
        unsure: &mut [u32],
    ) -> usize {
        let (slots, mut count) = (self.slots.as_chunks::<3>().0, 0);
        for ((state, start), at) in states.iter().zip(starts).zip(0..) {
            let key = packed(words, state);
            let [found, low, high] = slots[self.home(&key)];
            (*start, unsure[count]) = (found, at);
            count += usize::from((found == 0) | ((low ^ key[0]) | (high ^ key[1]) != 0));
        }
        count
    }

    #[inline(always)]
    fn home(&self, key: &[u32]) -> usize {
        (super::store::hash(key) >> (u64::BITS - self.slot_bits)) as usize
    }

    /// Where the key's answer begins, or 0.
    #[inline(always)]
    fn find(&self, key: &[u32]) -> u32 {
        self.slots[self.probe(key)]
    }

    /// Where the key's slot begins, or else the empty one that it would take.
    #[inline(always)]
    fn probe(&self, key: &[u32]) -> usize {
        let mut at = self.home(key);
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
        let end = self.answers.len();
        work_out(state, &mut self.answers)?;
        let (old, new) = self.answers.split_at(end);
        let blank = new.iter().all(|&word| word == 0).then_some(BLANK as usize);
        let is_at = |&start: &usize| old[start..].starts_with(new);
        let start = match blank.into_iter().chain([self.latest]).find(is_at) {
            Some(repeated) => {
                self.answers.truncate(end);
                repeated
            }
            None => {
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
