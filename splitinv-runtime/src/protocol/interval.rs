//! Integers known only to lie between two bounds: saturated counts, and `index` in a family.

use super::syntax::Op;

/// Both bounds are included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Interval {
    pub low: i64,
    pub high: i64,
}

/// Stands for no bound, on either side. It is clear of the `None` sentinels.
const UNBOUNDED: i64 = i64::MAX - 64;

impl Interval {
    pub const fn exactly(value: i64) -> Self {
        Self { low: value, high: value }
    }

    pub const fn at_least(low: i64) -> Self {
        Self { low, high: UNBOUNDED }
    }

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

    /// Bounds on an arithmetic result. A divisor of zero is left out.
    pub fn compute(self, op: Op, other: Self) -> Self {
        if let (Some(a), Some(b)) = (self.exact(), other.exact()) {
            // The macro has refused arithmetic that can overflow.
            return Self::exactly(match op {
                Op::Add => a.wrapping_add(b),
                Op::Sub => a.wrapping_sub(b),
                Op::Mul => a.wrapping_mul(b),
                Op::Div => a / b,
                Op::Rem => a % b,
                Op::Min => a.min(b),
                _ => a.max(b),
            });
        }
        let ([a, b], [c, d]) = (self.widened(), other.widened());
        let size = a.abs().max(b.abs());
        let (low, high) = match op {
            Op::Add => (a + c, b + d),
            Op::Sub => (a - d, b - c),
            Op::Mul => extremes([a * c, a * d, b * c, b * d]),
            Op::Div if c > 0.0 || d < 0.0 => extremes([a / c, a / d, b / c, b / d]),
            Op::Div => (-size, size),
            Op::Rem => {
                let most = c.abs().max(d.abs()) - 1.0;
                (a.clamp(-most, 0.0), b.clamp(0.0, most))
            }
            Op::Min => (a.min(c), b.min(d)),
            _ => (a.max(c), b.max(d)),
        };
        Self { low: narrowed(low, -UNBOUNDED), high: narrowed(high, UNBOUNDED) }
    }

    /// The bounds as floats, which have infinities. One too large to be exact there is given up.
    fn widened(self) -> [f64; 2] {
        let widen = |bound: i64, infinity| {
            if bound.unsigned_abs() < EXACT as u64 { bound as f64 } else { infinity }
        };
        [widen(self.low, f64::NEG_INFINITY), widen(self.high, f64::INFINITY)]
    }
}

/// Below this, float arithmetic on integers truncates to the integer result.
const EXACT: f64 = (1u64 << 50) as f64;

fn narrowed(bound: f64, otherwise: i64) -> i64 {
    if bound.abs() < EXACT { bound as i64 } else { otherwise }
}

/// A corner that is no number (`0 × ∞`, `∞ / ∞`) counts as 0, its limit along the finite side.
fn extremes(corners: [f64; 4]) -> (f64, f64) {
    let corners = corners.map(|corner| if corner.is_nan() { 0.0 } else { corner });
    let fold = |pick: fn(f64, f64) -> f64| corners.into_iter().fold(corners[0], pick);
    (fold(f64::min), fold(f64::max))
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
