//! The set of states seen: open addressing over whole packed states, so comparison is exact.
//!
//! It is cut into shards by hash. One thread fills each shard, from batches, so that there are no
//! locks, a shard's table stays in cache, and growth never doubles the whole set at once.

use crate::budget::{Budget, Halt, Lease};

const SHARD_BITS: u32 = 7;
const BLOCK: usize = 128;
pub(super) const SHARDS: usize = 1 << SHARD_BITS;

/// A state of so many words is *narrow*, and the loops over it are compiled for its width.
pub(super) const MOST_NARROW_WORDS: usize = 4;

/// Evaluates an expression with the [`Width`] of so many words.
macro_rules! with_width {
    ($words:expr, |$width:ident| $body:expr) => {
        with_width!($words, $width, $body, 1 2 3 4)
    };
    ($words:expr, $width:ident, $body:expr, $($narrow:literal)*) => {
        match $words {
            $($narrow => {
                let $width = Width::<$narrow>($narrow);
                $body
            })*
            words => {
                assert!(words > $crate::search::store::MOST_NARROW_WORDS);
                let $width = Width::<0>(words);
                $body
            }
        }
    };
}
pub(super) use with_width;

/// Its high bits are the well mixed ones.
#[inline(always)]
pub(super) fn hash(words: &[u32]) -> u64 {
    let (pairs, last) = words.as_chunks::<2>();
    let pairs = pairs.iter().map(|&[low, high]| u64::from(low) | (u64::from(high) << 32));
    pairs.chain(last.iter().map(|&word| word.into())).fold(0, |hash: u64, word| {
        let product = (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (product ^ (product >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9)
    })
}

/// The words in a state: `W`, or where that is 0, a number known only at run time.
#[derive(Clone, Copy)]
pub(super) struct Width<const W: usize>(pub usize);

impl<const W: usize> Width<W> {
    #[inline(always)]
    pub fn get(self) -> usize {
        if W == 0 { self.0 } else { W }
    }

    #[inline(always)]
    fn hash(self, state: &[u32]) -> u64 {
        hash(&state[..self.get()])
    }

    #[inline(always)]
    pub fn shard(self, state: &[u32]) -> usize {
        (self.hash(state) >> (u64::BITS - SHARD_BITS)) as usize
    }
}

pub(super) struct Shard {
    pub index: usize,
    /// A slot of all zeros is empty.
    table: Vec<u32>,
    slot_bits: u32,
    len: usize,
    has_zero: bool,
    /// For each state inserted since this was last emptied, whether it was new.
    pub were_new: Vec<bool>,
    lease: Lease,
}

impl Shard {
    pub fn new(index: usize, budget: &Budget) -> Result<Self, Halt> {
        Ok(Self {
            index,
            table: Vec::new(),
            slot_bits: 0,
            len: 0,
            has_zero: false,
            were_new: Vec::new(),
            lease: budget.lease(0)?,
        })
    }

    pub fn insert_all<const W: usize>(
        &mut self,
        width: Width<W>,
        states: &[u32],
    ) -> Result<(), Halt> {
        let words = width.get();
        for block in states.chunks(BLOCK * words) {
            // Most states are known, and lie in the first slot tried. Sifting those out without a
            // branch lets the loads of a block overlap.
            let (mut unsure, mut count) = ([0; BLOCK], 0);
            for (at, state) in block.chunks_exact(words).enumerate() {
                let start = self.home(width, state) * words;
                let is_known = self
                    .table
                    .get(start..start + words)
                    .is_some_and(|slot| slot[..words] == state[..words]);
                unsure[count % BLOCK] = at as u8;
                count += usize::from(!is_known | (state[0] == 0));
            }
            let first = self.were_new.len();
            self.were_new.resize(first + block.len() / words, false);
            for at in unsure[..count].iter().map(|&at| usize::from(at)) {
                self.were_new[first + at] = self.insert(width, &block[at * words..][..words])?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn insert<const W: usize>(&mut self, width: Width<W>, state: &[u32]) -> Result<bool, Halt> {
        // Slots of one word are cheap enough to leave half of them empty.
        if 4 * (self.len + 1) > (if W == 1 { 2 } else { 3 }) << self.slot_bits {
            self.grow(width)?;
        }
        let is_new = match state.iter().all(|&word| word == 0) {
            true => !std::mem::replace(&mut self.has_zero, true),
            false => self.place(width, state),
        };
        self.len += usize::from(is_new);
        Ok(is_new)
    }

    /// The first slot to try.
    #[inline(always)]
    fn home<const W: usize>(&self, width: Width<W>, state: &[u32]) -> usize {
        (width.hash(state) << SHARD_BITS).unbounded_shr(u64::BITS - self.slot_bits) as usize
    }

    /// Puts a state in the table, and says whether it is new there.
    #[inline(always)]
    fn place<const W: usize>(&mut self, width: Width<W>, state: &[u32]) -> bool {
        let (words, last) = (width.get(), (1 << self.slot_bits) - 1);
        let mut at = self.home(width, state);
        loop {
            let slot = &mut self.table[at * words..][..words];
            if *slot == state[..words] {
                return false;
            }
            if slot.iter().all(|&word| word == 0) {
                slot.copy_from_slice(state);
                return true;
            }
            at = (at + 1) & last;
        }
    }

    #[cold]
    fn grow<const W: usize>(&mut self, width: Width<W>) -> Result<(), Halt> {
        let words = width.get() << (self.slot_bits + 1);
        self.lease.resize(4 * (words + self.table.len()) as u64)?;
        let old = std::mem::replace(&mut self.table, vec![0; words]);
        self.slot_bits += 1;
        for state in
            old.chunks_exact(width.get()).filter(|state| state.iter().any(|&word| word != 0))
        {
            self.place(width, state);
        }
        self.lease.resize(4 * words as u64)
    }
}
