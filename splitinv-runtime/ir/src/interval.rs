//! Integers known only to lie between two bounds: the values of a type, a saturated count, or
//! `index` in a family.

use crate::Op;

/// Both bounds are included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    /// Every integer that a protocol can compute. It is clear of the `None` sentinels.
    pub const ALL: Self = Self { low: -(i64::MAX - 65), high: i64::MAX - 65 };

    pub const fn up_to(high: i64) -> Self {
        Self { low: 0, high }
    }

    pub fn size(self) -> u64 {
        if self.low > self.high { 0 } else { self.high.abs_diff(self.low) + 1 }
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[inline]
    pub const fn exactly(value: i64) -> Self {
        Self { low: value, high: value }
    }

    pub const fn at_least(low: i64) -> Self {
        Self { low, high: Self::ALL.high }
    }

    #[inline]
    pub fn exact(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, value: i64) -> bool {
        self.low <= value && value <= self.high
    }

    /// Whether a comparison can be false, and whether it can be true.
    pub fn compare(self, op: Op, other: Self) -> (bool, bool) {
        let swap = |(no, yes)| (yes, no);
        match op {
            Op::Eq => (
                self.exact().is_none() || self != other,
                self.low <= other.high && other.low <= self.high,
            ),
            Op::Lt => (self.high >= other.low, self.low < other.high),
            Op::Ne => swap(self.compare(Op::Eq, other)),
            Op::Ge => swap(self.compare(Op::Lt, other)),
            Op::Gt => other.compare(Op::Lt, self),
            _ => other.compare(Op::Ge, self),
        }
    }

    /// Bounds on an arithmetic result, which the compiler has shown not to overflow.
    #[inline]
    pub fn compute(self, op: Op, other: Self) -> Self {
        if let Some(value) = self.exact().zip(other.exact()).and_then(|(a, b)| op.apply(a, b)) {
            return Self::exactly(value);
        }
        let [low, high] = self
            .extremes(op, other)
            .map(|bound| bound.clamp(Self::ALL.low.into(), Self::ALL.high.into()) as i64);
        Self { low, high }
    }

    /// The same, unless the result can leave [`Self::ALL`].
    pub fn checked(self, op: Op, other: Self) -> Option<Self> {
        let fits =
            self.extremes(op, other).iter().all(|bound| bound.abs() <= Self::ALL.high.into());
        fits.then(|| self.compute(op, other))
    }

    /// The least and the greatest result. A divisor of zero is left out.
    fn extremes(self, op: Op, other: Self) -> [i128; 2] {
        if op == Op::Rem {
            let most = (other.low.abs().max(other.high.abs()) - 1).max(0);
            return [self.low.clamp(-most, 0).into(), self.high.clamp(0, most).into()];
        }
        // Each operator is monotone in each operand, on either side of a zero divisor.
        let rights = [other.low, other.high, -1, 1]
            .into_iter()
            .filter(|&b| other.contains(b) && (op != Op::Div || b != 0));
        let corners =
            rights.flat_map(|b| [self.low, self.high].map(|a| (i128::from(a), i128::from(b))));
        let results = corners.map(|(a, b)| match op {
            Op::Add => a + b,
            Op::Sub => a - b,
            Op::Mul => a * b,
            Op::Div => a / b,
            Op::Min => a.min(b),
            Op::Max => a.max(b),
            _ => unreachable!("{op:?} is no arithmetic"),
        });
        results
            .map(|it| [it, it])
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            .unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples() -> Vec<(Interval, Vec<i64>)> {
        let closed = (-3..=3).flat_map(|low| {
            (low..=3).map(move |high| (Interval { low, high }, (low..=high).collect()))
        });
        let open = (-1..=2).map(|low| (Interval::at_least(low), vec![low, low + 1, 9, 1 << 30]));
        closed.chain(open).collect()
    }

    #[test]
    fn every_result_lies_within_its_bounds() {
        let ops = [Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Rem, Op::Min, Op::Max];
        for ((left, xs), (right, ys)) in
            samples().iter().flat_map(|a| samples().into_iter().map(move |b| (a, b)))
        {
            for (x, y) in xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y))) {
                let (a, b) = (Interval::exactly(x), Interval::exactly(y));
                for op in ops.into_iter().filter(|op| y != 0 || !matches!(op, Op::Div | Op::Rem)) {
                    assert!(
                        left.compute(op, right).contains(a.compute(op, b).low),
                        "{x} {op:?} {y}"
                    );
                }
                for (op, truth) in [
                    (Op::Eq, x == y),
                    (Op::Ne, x != y),
                    (Op::Lt, x < y),
                    (Op::Le, x <= y),
                    (Op::Gt, x > y),
                    (Op::Ge, x >= y),
                ] {
                    assert_eq!(a.compare(op, b), (!truth, truth));
                    let (no, yes) = left.compare(op, right);
                    assert!(if truth { yes } else { no }, "{x} {op:?} {y}");
                }
            }
        }
    }
}
