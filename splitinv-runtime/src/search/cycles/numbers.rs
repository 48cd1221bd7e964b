//! Numbers packed states in the order in which they are met, by open addressing.
//!
//! Once the states fill much of what their bits allow, each state is its own address. A state and
//! its successors then lie close together, which saves most cache misses.

use crate::budget::intern::hash;
use crate::budget::{Halt, Lease, Limit};
use crate::search::subnetwork::Subnetwork;

/// How many times larger than a hash table the table of all values may be.
const MOST_SPARSE: usize = 4;

pub(super) struct Numbers {
    pub width: usize,
    /// How many values the bits of a state can take, if it is one word.
    values: Option<usize>,
    /// The states in order, end to end.
    pub words: Vec<u32>,
    /// A state's tag and one more than its number, or zeros.
    slots: Vec<[u32; 2]>,
}

impl Numbers {
    pub fn new(subnetwork: &Subnetwork) -> Self {
        let fields = subnetwork.locations().iter().flat_map(|&it| subnetwork.packing.fields(it));
        let ends = fields.filter(|it| it.bits > 0).map(|it| it.first_bit + it.bits as usize);
        let bits = ends.max().unwrap_or(0);
        let values = (bits < 32).then(|| 1 << bits);
        Self { width: subnetwork.width(), values, words: Vec::new(), slots: Vec::new() }
    }

    /// Frees the table, once no new state will come.
    pub fn close(&mut self) {
        self.slots = Vec::new();
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.width
    }

    #[inline]
    pub fn get(&self, state: u32) -> &[u32] {
        &self.words[state as usize * self.width..][..self.width]
    }

    /// A state of one word is its own tag. Any other is compared in full where its tag matches.
    #[inline]
    fn tag(state: &[u32]) -> u32 {
        if let [only] = state { *only } else { hash(state) as u32 }
    }

    #[inline]
    fn home(&self, tag: u32) -> usize {
        let is_direct = self.values == Some(self.slots.len());
        if is_direct { tag as usize } else { hash(&[tag]) as usize & (self.slots.len() - 1) }
    }

    /// Makes sure that this many more states fit, in a lease that also covers `others` bytes.
    pub fn make_room(&mut self, more: usize, others: u64, lease: &mut Lease) -> Result<(), Halt> {
        let states = self.len() + more;
        if states >= u32::MAX as usize / 2 {
            return Err(Limit::Transitions.into());
        }
        let slots = (states + states / 5 + 1).next_power_of_two().max(self.slots.len());
        let slots = self.values.filter(|&values| values / MOST_SPARSE <= slots).unwrap_or(slots);
        let is_growing = slots > self.slots.len();
        let old_slots = if is_growing { self.slots.len() } else { 0 };
        lease.resize(others + (4 * states * self.width + 8 * (slots + old_slots)) as u64)?;
        if is_growing {
            let old = std::mem::replace(&mut self.slots, vec![[0; 2]; slots]);
            for slot in old.into_iter().filter(|slot| slot[1] != 0) {
                let mut at = self.home(slot[0]);
                while self.slots[at][1] != 0 {
                    at = (at + 1) & (slots - 1);
                }
                self.slots[at] = slot;
            }
        }
        Ok(())
    }

    /// Brings the slots of some states into the cache.
    pub fn warm(&self, states: &[u32]) {
        let slots = states.chunks_exact(self.width).map(|it| self.slots[self.home(Self::tag(it))]);
        std::hint::black_box(slots.fold(0, |all, slot| all ^ slot[1]));
    }

    #[inline]
    pub fn number(&mut self, state: &[u32]) -> u32 {
        let tag = Self::tag(state);
        let mut at = self.home(tag);
        while let [known, after @ (1..)] = self.slots[at] {
            if known == tag && (self.width == 1 || self.get(after - 1) == state) {
                return after - 1;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.words.extend_from_slice(state);
        self.slots[at] = [tag, self.len() as u32];
        self.slots[at][1] - 1
    }
}
