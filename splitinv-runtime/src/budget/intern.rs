//! Numbers for strings of words, compared exactly.

use std::marker::PhantomData;

/// A position in some table, as a type of its own.
pub(crate) trait Id: Copy {
    fn at(index: usize) -> Self;
    fn index(self) -> usize;
}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $crate::budget::intern::Id for $name {
            #[inline]
            fn at(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub(crate) use ids;

ids! {
    /// The number of a key that nothing else refers to.
    Entry;
}

#[inline]
pub(crate) fn hash(words: &[u32]) -> u64 {
    let mix = |state: u64, word: u64| {
        let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    let (pairs, last) = words.as_chunks();
    let pairs = pairs.iter().map(|&[low, high]| u64::from(low) | (u64::from(high) << 32));
    let state = pairs.fold(0x243f_6a88_85a3_08d3 + words.len() as u64, mix);
    mix(state, last.first().map_or(0, |&word| word.into()))
}

/// For short keys that are most likely equal, this beats a call of `memcmp`.
#[inline]
pub(crate) fn same(a: &[u32], b: &[u32]) -> bool {
    a.len() == b.len() && a.iter().zip(b).fold(0, |bits, (a, b)| bits | (a ^ b)) == 0
}

/// Numbers keys from 0, in the order in which they are first met.
#[derive(Clone, Debug)]
pub(crate) struct Interner<I> {
    keys: Keys,
    id: PhantomData<I>,
}

impl<I> Default for Interner<I> {
    fn default() -> Self {
        Self { keys: Keys::default(), id: PhantomData }
    }
}

impl<I: Id> Interner<I> {
    pub fn with_capacity(keys: usize, words: usize) -> Self {
        let keys = Keys {
            words: Vec::with_capacity(words),
            ends: Vec::with_capacity(keys),
            width: None,
            slots: vec![Slot::EMPTY; slots_for(keys)],
        };
        Self { keys, id: PhantomData }
    }

    /// What one more key costs, with the slack of tables that grow by doubling.
    pub fn cost(words: usize) -> u64 {
        6 * words as u64 + 34
    }

    pub fn len(&self) -> usize {
        self.keys.ends.len()
    }

    pub fn bytes(&self) -> usize {
        let Keys { words, ends, slots, .. } = &self.keys;
        4 * words.capacity() + 8 * ends.capacity() + 8 * slots.len()
    }

    /// Forgets every key and keeps the memory.
    pub fn clear(&mut self) {
        if self.len() > 0 {
            self.keys.words.clear();
            self.keys.ends.clear();
            self.keys.slots.fill(Slot::EMPTY);
        }
    }

    #[inline]
    pub fn get(&self, id: I) -> &[u32] {
        self.keys.get(id.index())
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        (0..self.len()).map(|at| self.get(I::at(at)))
    }

    #[inline]
    pub fn find(&self, sought: &[u32]) -> Option<I> {
        self.keys.find(sought).map(I::at)
    }

    /// The key's number, and whether it is new.
    #[inline]
    pub fn intern(&mut self, sought: &[u32]) -> (I, bool) {
        match self.find(sought) {
            Some(id) => (id, false),
            None => (self.push(sought), true),
        }
    }

    /// Numbers a key that is known to be new.
    pub fn push(&mut self, new: &[u32]) -> I {
        I::at(self.keys.push(new))
    }
}

/// Strings of words laid end to end, and a table that finds them by linear probing.
///
/// A large fixpoint spends most of its time waiting for these reads. So a look-up makes only two,
/// of a slot and of its key, where a general hash table over the same keys would make four.
#[derive(Clone, Debug, Default)]
struct Keys {
    words: Vec<u32>,
    ends: Vec<usize>,
    /// The keys' length while all have the same, which saves reading `ends`.
    width: Option<usize>,
    /// None, or a power of two of them, of which some are always empty.
    slots: Vec<Slot>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Slot {
    hash: u32,
    key: u32,
}

impl Slot {
    const EMPTY: Self = Self { hash: u32::MAX, key: u32::MAX };
}

fn slots_for(keys: usize) -> usize {
    (keys + keys / 3 + 1).next_power_of_two()
}

impl Keys {
    #[inline(always)]
    fn get(&self, at: usize) -> &[u32] {
        match self.width {
            Some(width) => &self.words[at * width..][..width],
            None => &self.words[at.checked_sub(1).map_or(0, |it| self.ends[it])..self.ends[at]],
        }
    }

    #[inline]
    fn find(&self, sought: &[u32]) -> Option<usize> {
        let (hash, mask) = (hash(sought) as u32, self.slots.len().checked_sub(1)?);
        let mut at = hash as usize;
        loop {
            match self.slots[at & mask] {
                Slot::EMPTY => return None,
                slot if slot.hash == hash && same(self.get(slot.key as usize), sought) => {
                    return Some(slot.key as usize);
                }
                _ => at += 1,
            }
        }
    }

    fn push(&mut self, new: &[u32]) -> usize {
        let key = self.ends.len();
        self.width = Some(new.len()).filter(|&length| key == 0 || self.width == Some(length));
        self.words.extend_from_slice(new);
        self.ends.push(self.words.len());
        if self.slots.len() < slots_for(key + 1) {
            let old =
                std::mem::replace(&mut self.slots, vec![Slot::EMPTY; slots_for(key + 1).max(8)]);
            old.into_iter().filter(|&slot| slot != Slot::EMPTY).for_each(|slot| self.seat(slot));
        }
        self.seat(Slot { hash: hash(new) as u32, key: key as u32 });
        key
    }

    fn seat(&mut self, slot: Slot) {
        let (mut at, mask) = (slot.hash as usize, self.slots.len() - 1);
        while self.slots[at & mask] != Slot::EMPTY {
            at += 1;
        }
        self.slots[at & mask] = slot;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_key_keeps_the_number_of_its_first_meeting() {
        let (mut rng, mut interner) = (fastrand::Rng::with_seed(1), Interner::<Entry>::default());
        // First of one length, and then, after a `clear`, of several.
        for lengths in [5..6, 0..6] {
            let mut met: Vec<Vec<u32>> = Vec::new();
            interner.clear();
            for _ in 0..1500 {
                let key: Vec<_> = (0..rng.usize(lengths.clone())).map(|_| rng.u32(..4)).collect();
                let known = met.iter().position(|it| *it == key);
                let number = Entry::at(known.unwrap_or(met.len()));
                assert_eq!(interner.intern(&key), (number, known.is_none()));
                met.extend(known.is_none().then_some(key));
            }
            assert!(interner.iter().eq(&met));
        }
    }

    #[test]
    fn keys_with_one_hash_stay_apart() {
        let (mut by_hash, mut keys) =
            (hashbrown::HashMap::new(), (0..).map(|word| [word, 7, word]));
        let clash = |key: [u32; 3]| Some((by_hash.insert(hash(&key) as u32, key)?, key));
        let ((first, second), mut interner) =
            (keys.find_map(clash).unwrap(), Interner::<Entry>::default());
        let numbers = [first, second, first].map(|key| interner.intern(&key).0);
        assert_eq!(numbers, [Entry(0), Entry(1), Entry(0)]);
    }
}
