//! The successors that one thread has found in a batch, on their way into the store.
//!
//! The new ones come back in the order in which they were found. States that follow each other then
//! have most bits in common, so their look-ups hit the same lines of each memo, and their successors
//! repeat soon enough for a small table to catch them before the store is asked.

use super::store::{SHARDS, Shard, Width, hash};

/// The size of the table of recent states, which should fit the processor's second cache.
const MOST_RECENT_WORDS: usize = 1 << 16;

pub(super) struct Outbox {
    /// The successors by shard, and the shard of each in the order found.
    pub buckets: Vec<Vec<u32>>,
    route: Vec<u8>,
    /// For each shard, how many states earlier outboxes gave it.
    pub offsets: [usize; SHARDS],
    /// The successors that were new.
    pub fresh: Vec<u32>,
    /// States, by their hashes, that have been posted or that stand for one that has.
    recent: Vec<u32>,
    recent_bits: u32,
    /// How many states have been tried on `recent` since it last grew.
    tried: usize,
}

impl Outbox {
    pub fn new() -> Self {
        let (route, fresh, recent, recent_bits, tried) = Default::default();
        let (buckets, offsets) = (vec![Vec::new(); SHARDS], [0; SHARDS]);
        Self { buckets, route, offsets, fresh, recent, recent_bits, tried }
    }

    pub fn bytes(&self) -> usize {
        let lists = self.buckets.iter().chain([&self.fresh, &self.recent]);
        4 * lists.map(Vec::capacity).sum::<usize>() + self.route.capacity()
    }

    /// How many states have been posted.
    pub fn len(&self) -> usize {
        self.route.len()
    }

    /// Drops some of the states that have been seen before, and returns the rest. `known` is any
    /// state that the store has.
    pub fn sift<'a, const W: usize>(
        &mut self,
        width: Width<W>,
        states: &'a mut [u32],
        known: &[u32],
    ) -> &'a mut [u32] {
        let words = width.get();
        // It grows with the search, so that a small search never pays for it.
        self.tried += states.len() / words;
        if self.tried >> self.recent_bits >= 16
            && 4 * self.recent.len().max(words) <= MOST_RECENT_WORDS
        {
            (self.recent_bits, self.tried) = (self.recent_bits + 2, 0);
            self.recent = known.repeat(1 << self.recent_bits);
        }
        if self.recent.is_empty() {
            return states;
        }
        let mut kept = 0;
        for at in (0..states.len()).step_by(words) {
            let state = &states[at..at + words];
            let slot = (hash(state) >> (u64::BITS - self.recent_bits)) as usize;
            let slot = &mut self.recent[slot * words..][..words];
            let differing = slot.iter().zip(state).fold(0, |bits, (a, b)| bits | (a ^ b));
            slot.copy_from_slice(state);
            states[kept..kept + words].copy_from_slice(slot);
            kept += usize::from(differing != 0) * words;
        }
        &mut states[..kept]
    }

    pub fn post<const W: usize>(&mut self, width: Width<W>, states: &[u32]) {
        self.route.extend(states.chunks_exact(width.get()).map(|state| {
            let shard = width.shard(state);
            self.buckets[shard].extend_from_slice(&state[..width.get()]);
            shard as u8
        }));
    }

    /// Empties the buckets into `fresh`, keeping the states that the shards found new.
    pub fn collect<const W: usize>(&mut self, width: Width<W>, shards: &[Shard]) {
        let (words, mut taken, mut end) = (width.get(), [0; SHARDS], 0);
        let news: [&[bool]; SHARDS] =
            std::array::from_fn(|at| &shards[at].were_new[self.offsets[at]..]);
        self.fresh.resize(self.route.len() * words, 0);
        for shard in self.route.drain(..).map(|shard| usize::from(shard) % SHARDS) {
            let state = &self.buckets[shard][taken[shard] * words..][..words];
            self.fresh[end..end + words].copy_from_slice(state);
            end += usize::from(news[shard][taken[shard]]) * words;
            taken[shard] += 1;
        }
        self.fresh.truncate(end);
        self.buckets.iter_mut().for_each(Vec::clear);
    }
}
