//! What is known of an expression's value without a state to work it out in.

use splitinv_ir::{Cell, Interval, MOST_OPTIONS, Op, none};

/// A set of values: some `None`s and some numbers. Either interval may be empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Values {
    nones: Interval,
    numbers: Interval,
}

const EMPTY: Interval = Interval { low: i64::MAX, high: i64::MIN };

fn overlap(a: Interval, b: Interval) -> Interval {
    let both = Interval { low: a.low.max(b.low), high: a.high.min(b.high) };
    if both.low <= both.high { both } else { EMPTY }
}

impl Values {
    pub const NOTHING: Self = Self::numbers(EMPTY);
    pub const ANY: Self =
        Self { nones: Interval { low: none(0), high: none(MOST_OPTIONS) }, numbers: Interval::ALL };

    pub const fn numbers(numbers: Interval) -> Self {
        Self { nones: EMPTY, numbers }
    }

    pub fn exactly(value: i64) -> Self {
        Self::ANY.within(value, value)
    }

    /// All that the cell can store.
    pub fn of(cell: &Cell) -> Self {
        let up_to = |last| Interval { low: none(0), high: none(last) };
        let nones = cell.nones.checked_sub(1).map_or(EMPTY, up_to);
        Self { nones, numbers: cell.scalar.values() }
    }

    /// The least and the greatest value, where a `None` is less than every number.
    pub fn hull(self) -> Interval {
        self.nones.hull(self.numbers)
    }

    pub fn is_empty(self) -> bool {
        self.hull() == EMPTY
    }

    pub fn union(self, other: Self) -> Self {
        Self { nones: self.nones.hull(other.nones), numbers: self.numbers.hull(other.numbers) }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self {
            nones: overlap(self.nones, other.nones),
            numbers: overlap(self.numbers, other.numbers),
        }
    }

    pub fn is_subset(self, other: Self) -> bool {
        let common = self.intersection(other);
        (common.nones, common.numbers) == (self.nones, self.numbers)
    }

    fn within(self, low: i64, high: i64) -> Self {
        let bounds = Interval { low, high };
        self.intersection(Self { nones: bounds, numbers: bounds })
    }

    /// Those values that stand in this relation to some value of `other`, and perhaps more.
    pub fn such_that(self, op: Op, other: Self) -> Self {
        let Interval { low, high } = other.hull();
        match op {
            Op::Eq => self.intersection(other),
            Op::Ne if low == high => {
                self.such_that(Op::Lt, other).union(self.such_that(Op::Gt, other))
            }
            Op::Lt => high.checked_sub(1).map_or(Self::NOTHING, |most| self.within(i64::MIN, most)),
            Op::Le => self.within(i64::MIN, high),
            Op::Gt => self.within(low.saturating_add(1), i64::MAX),
            Op::Ge => self.within(low, i64::MAX),
            _ => self,
        }
    }

    /// The results of an arithmetic operator.
    pub fn compute(self, op: Op, other: Self) -> Self {
        match op {
            _ if self.is_empty() || other.is_empty() => Self::NOTHING,
            Op::Min => self.such_that(Op::Le, other).union(other.such_that(Op::Le, self)),
            Op::Max => self.such_that(Op::Ge, other).union(other.such_that(Op::Ge, self)),
            _ if self.nones.hull(other.nones) != EMPTY => Self::ANY,
            _ => Self::numbers(overlap(Interval::ALL, self.numbers.compute(op, other.numbers))),
        }
    }
}
