//! A set of effects as a sparse bit set. Effects are numbered as they are met, so those of one
//! guarantee lie in runs, and comparing two guarantees takes a word for 32 effects.

use crate::split::local::EffectId;

/// Each group of 32 effects that has a member, in ascending order: its number, then its bits.
#[derive(Clone, Copy)]
pub(super) struct EffectSet<'a>(&'a [[u32; 2]]);

impl<'a> EffectSet<'a> {
    pub fn new(words: &'a [u32]) -> Self {
        Self(words.as_chunks().0)
    }

    pub fn groups(self) -> &'a [[u32; 2]] {
        self.0
    }

    pub fn iter(self) -> impl Iterator<Item = EffectId> + 'a {
        self.0.iter().flat_map(|&[group, bits]| members(group, bits))
    }
}

pub(super) fn members(group: u32, bits: u32) -> impl Iterator<Item = EffectId> {
    ones(bits.into()).map(move |bit| EffectId(32 * group + u32::from(bit)))
}

/// The position of each bit that is set, in ascending order.
#[inline]
pub(super) fn ones(mut bits: u64) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as u8);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// A set being put together.
#[derive(Default)]
pub(super) struct EffectSetBuilder(Vec<[u32; 2]>);

impl EffectSetBuilder {
    pub fn with_capacity(effects: usize) -> Self {
        Self(Vec::with_capacity(effects))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub fn insert(&mut self, EffectId(effect): EffectId) {
        match self.0.last_mut() {
            Some([group, bits]) if *group == effect / 32 => *bits |= 1 << (effect % 32),
            _ => self.0.push([effect / 32, 1 << (effect % 32)]),
        }
    }

    pub fn extend(&mut self, set: EffectSet<'_>) {
        self.0.extend_from_slice(set.0);
    }

    /// Takes out an effect, from a set that was put together in ascending order.
    pub fn remove(&mut self, EffectId(effect): EffectId) {
        if let Ok(at) = self.0.binary_search_by_key(&(effect / 32), |group| group[0]) {
            self.0[at][1] &= !(1 << (effect % 32));
        }
    }

    /// The one string of words that the set has.
    pub fn words(&mut self) -> &[u32] {
        self.0.sort_unstable_by_key(|group| group[0]);
        self.0.dedup_by(|later, kept| {
            kept[1] |= if later[0] == kept[0] { later[1] } else { 0 };
            later[0] == kept[0]
        });
        self.0.retain(|group| group[1] != 0);
        self.0.as_flattened()
    }
}
