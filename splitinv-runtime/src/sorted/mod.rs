//! Sorting, and ordered sets and maps, in forms that compile to little code.
//!
//! The standard sorts and B-trees are compiled afresh for each type, and a user's debug build links
//! every copy after every edit. So they are kept for inner loops, and for what grows with the
//! network or its states. All else uses these.

mod map;
mod set;

use std::cmp::Ordering;

pub(crate) use map::SortedMap;
pub(crate) use set::SortedSet;

/// Stable sorts that share one copy of the algorithm. They allocate.
pub(crate) trait Arrange<T> {
    fn arrange_with(&mut self, compare: &dyn Fn(&T, &T) -> Ordering);

    fn arrange_by<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.arrange_with(&|a, b| key(a).cmp(&key(b)));
    }

    fn arrange(&mut self)
    where
        T: Ord,
    {
        self.arrange_with(&T::cmp);
    }
}

impl<T> Arrange<T> for [T] {
    fn arrange_with(&mut self, compare: &dyn Fn(&T, &T) -> Ordering) {
        let sources = order(self.len(), &|a, b| compare(&self[a], &self[b]));
        permute(sources, &mut |a, b| self.swap(a, b));
    }
}

/// The positions of the items, from that of the least.
fn order(items: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut positions: Vec<_> = (0..items).collect();
    positions.sort_by(|&a, &b| compare(a, b));
    positions
}

/// Brings to each position the item from its source, one cycle at a time.
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for first in 0..sources.len() {
        let mut at = first;
        while let source = std::mem::replace(&mut sources[at], at)
            && source != first
        {
            swap(at, source);
            at = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use super::*;

    #[test]
    fn each_agrees_with_its_standard_counterpart() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..60 {
            let pairs: Vec<_> = (0..length).map(|_| (rng.u8(..20), rng.u8(..4))).collect();
            let (mut ours, mut theirs) = (pairs.clone(), pairs.clone());
            ours.arrange_by(|pair| pair.0);
            theirs.sort_by_key(|pair| pair.0);
            assert_eq!(ours, theirs);

            let (early, late) = pairs.split_at(length / 2);
            let mut set: SortedSet<_> = early.iter().copied().collect();
            let mut map: SortedMap<_, _> = early.iter().copied().collect();
            let mut tree_set: BTreeSet<_> = early.iter().copied().collect();
            let mut tree_map: BTreeMap<_, _> = early.iter().copied().collect();
            for &(key, value) in late {
                assert_eq!(set.insert((key, value)), tree_set.insert((key, value)));
                assert_eq!(map.insert(key, value), tree_map.insert(key, value));
                assert_eq!(map.remove(&(key / 2)), tree_map.remove(&(key / 2)));
                *map.get_or_default(value) += 1;
                *tree_map.entry(value).or_default() += 1;
            }
            assert!(set.iter().eq(&tree_set) && map.into_iter().eq(tree_map), "{pairs:?}");
        }
    }
}
