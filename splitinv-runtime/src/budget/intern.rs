//! Numbers for strings of words, compared exactly.

use std::marker::PhantomData;

use hashbrown::HashTable;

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
    table: HashTable<u32>,
    id: PhantomData<I>,
}

impl<I> Default for Interner<I> {
    fn default() -> Self {
        Self { keys: Keys::default(), table: HashTable::new(), id: PhantomData }
    }
}

/// Strings of words, laid end to end.
#[derive(Clone, Debug, Default)]
struct Keys {
    words: Vec<u32>,
    ends: Vec<usize>,
    /// Their length, while all have the same. Then a key is found without a slow read of `ends`.
    width: Option<usize>,
}

impl Keys {
    #[inline(always)]
    fn get(&self, at: usize) -> &[u32] {
        match self.width {
            Some(width) => &self.words[at * width..][..width],
            None => &self.words[at.checked_sub(1).map_or(0, |it| self.ends[it])..self.ends[at]],
        }
    }

    fn push(&mut self, key: &[u32]) {
        self.width = Some(key.len()).filter(|&it| self.ends.is_empty() || self.width == Some(it));
        self.words.extend_from_slice(key);
        self.ends.push(self.words.len());
    }
}

impl<I: Id> Interner<I> {
    pub fn with_capacity(keys: usize, words: usize) -> Self {
        Self {
            keys: Keys {
                words: Vec::with_capacity(words),
                ends: Vec::with_capacity(keys),
                width: None,
            },
            table: HashTable::with_capacity(keys),
            id: PhantomData,
        }
    }

    /// What one more key costs, with the slack of tables that grow by doubling.
    pub fn cost(words: usize) -> u64 {
        6 * words as u64 + 28
    }

    pub fn len(&self) -> usize {
        self.keys.ends.len()
    }

    pub fn bytes(&self) -> usize {
        4 * self.keys.words.capacity() + 8 * self.keys.ends.capacity() + 6 * self.table.capacity()
    }

    /// Forgets every key and keeps the memory.
    pub fn clear(&mut self) {
        self.keys.words.clear();
        self.keys.ends.clear();
        self.table.clear();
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
        let is_it = |&at: &u32| same(self.keys.get(at as usize), sought);
        self.table.find(hash(sought), is_it).map(|&at| I::at(at as usize))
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
        let at = self.len();
        self.keys.push(new);
        let rehash = |&at: &u32| hash(self.keys.get(at as usize));
        self.table.insert_unique(hash(new), at as u32, rehash);
        I::at(at)
    }
}
