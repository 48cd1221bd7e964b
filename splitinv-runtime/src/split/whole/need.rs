//! What a set of nodes must hold, for a value on those nodes to be like the value on the network.

use splitinv_ir::{Interval, KindId, Subject};

use crate::sorted::{Arrange, SortedSet};

/// The witnesses that something takes: one of several lists of kinds, each sorted. Two witnesses may
/// be one node, so each part of a list is a list too. It is `None` where no few nodes will do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Need(pub Option<SortedSet<Vec<KindId>>>);

impl Need {
    pub const TOO_MANY: Self = Self(None);

    pub fn nothing() -> Self {
        Self(Some(SortedSet::from_iter([Vec::new()])))
    }

    pub fn node(kind: KindId) -> Self {
        Self(Some(SortedSet::from_iter([Vec::new(), vec![kind]])))
    }

    /// One of the two, depending on the state.
    pub fn or(&self, other: &Self) -> Self {
        Self(
            self.0
                .as_ref()
                .zip(other.0.as_ref())
                .map(|(a, b)| a.iter().chain(b.iter()).cloned().collect()),
        )
    }

    /// Both at once.
    pub fn and(&self, other: &Self) -> Self {
        let Some((a, b)) = self.0.as_ref().zip(other.0.as_ref()) else { return Self::TOO_MANY };
        let join = |(a, b): (&Vec<KindId>, &Vec<KindId>)| {
            let mut both = [&a[..], b].concat();
            both.arrange();
            (both.len() <= Subject::MOST).then_some(both)
        };
        Self(a.iter().flat_map(|a| b.iter().map(move |b| (a, b))).map(join).collect())
    }

    pub fn times(&self, count: i64) -> Self {
        let count = count.min(Subject::MOST as i64 + 1);
        (0..count).fold(Self::nothing(), |sum, _| sum.and(self))
    }

    /// Once for each element of a group of any size.
    pub fn for_each(&self) -> Self {
        self.times(i64::MAX)
    }
}

/// How an expression's value on some nodes follows its value on the whole network, where neither faults.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Needs {
    /// For it to be no lower: for `true` to stay `true`.
    pub no_lower: Need,
    /// For it to be no higher: for `false` to stay `false`.
    pub no_higher: Need,
    /// For a value that is never negative: with k times this, it is no lower, or else at least k.
    pub each_unit: Need,
    pub range: Interval,
}

impl Needs {
    /// The value does not depend on which nodes the folds range over.
    pub fn none(range: Interval) -> Self {
        Self::new(Need::nothing(), Need::nothing(), range)
    }

    pub fn new(no_lower: Need, no_higher: Need, range: Interval) -> Self {
        Self { no_lower, no_higher, each_unit: Need::TOO_MANY, range }.with_units(Need::TOO_MANY)
    }

    /// Adds a way to reach a threshold, if the value cannot simply be kept from falling.
    pub fn with_units(self, each_unit: Need) -> Self {
        let each_unit = match self.no_lower {
            _ if self.range.low < 0 => Need::TOO_MANY,
            Need::TOO_MANY => each_unit,
            _ => self.no_lower.clone(),
        };
        Self { each_unit, ..self }
    }

    /// For the value to be the same.
    pub fn exact(&self) -> Need {
        // Of two values, each can move in only one direction.
        if self.range.size() <= 2 {
            self.no_lower.or(&self.no_higher)
        } else {
            self.no_lower.and(&self.no_higher)
        }
    }

    pub fn not(&self) -> Self {
        Self::new(self.no_higher.clone(), self.no_lower.clone(), Interval::up_to(1))
    }

    /// The lesser of two values, which for truths is `&&`.
    pub fn min(&self, other: &Self, range: Interval) -> Self {
        Self::new(self.no_lower.and(&other.no_lower), self.no_higher.or(&other.no_higher), range)
    }

    pub fn max(&self, other: &Self, range: Interval) -> Self {
        Self::new(self.no_lower.or(&other.no_lower), self.no_higher.and(&other.no_higher), range)
            .with_units(self.each_unit.or(&other.each_unit))
    }

    /// The truth of `self >= other + margin`.
    pub fn at_least(&self, other: &Self, margin: i64) -> Self {
        let high_enough = match self.no_lower {
            Need::TOO_MANY if self.range.low >= 0 => {
                self.each_unit.times(other.range.high.saturating_add(margin))
            }
            _ => self.no_lower.clone(),
        };
        // To stay short of `self`, the other value need only pass what `self` can be.
        let beyond = match other.no_lower {
            Need::TOO_MANY if other.range.low >= 0 => {
                other.each_unit.times(self.range.high.saturating_add(1 - margin))
            }
            _ => other.no_lower.clone(),
        };
        Self::new(
            high_enough.and(&other.no_higher),
            beyond.and(&self.no_higher),
            Interval::up_to(1),
        )
    }

    /// One of two values, as a test chooses.
    pub fn choose(test: &Self, yes: &Self, no: &Self) -> Self {
        let either = |need: fn(&Self) -> &Need| {
            test.no_lower.and(need(yes)).or(&test.no_higher.and(need(no)))
        };
        let range = yes.range.hull(no.range);
        Self::new(either(|it| &it.no_lower), either(|it| &it.no_higher), range)
            .with_units(either(|it| &it.each_unit))
    }
}
