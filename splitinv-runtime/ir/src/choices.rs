//! Tries every combination of the choices that a computation makes, by running it again.
//!
//! A run repeats the choices of the one before, but for the last that has an option left. So two
//! choices among two take four runs: `0 0`, `0 1`, `1 0` and `1 1`.

use crate::Interval;

#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    /// This run's choices, each with its number of options.
    path: Vec<(u64, u64)>,
    /// How many of them are made so far.
    made: usize,
}

impl Choices {
    /// Goes back to the first choice, for the start of a run.
    #[inline]
    pub fn rewind(&mut self) {
        self.made = 0;
    }

    /// Moves on to the next combination, if one is left.
    pub fn next_run(&mut self) -> bool {
        while let Some((choice, count)) = self.path.pop() {
            if choice + 1 < count {
                self.path.push((choice + 1, count));
                return true;
            }
        }
        false
    }

    /// Drops the combinations that are left.
    pub fn clear(&mut self) {
        self.path.clear();
    }

    /// One of `0..count`.
    pub fn among(&mut self, count: u64) -> u64 {
        if count == 1 {
            return 0;
        }
        if self.made == self.path.len() {
            self.path.push((0, count));
        }
        self.made += 1;
        self.path[self.made - 1].0
    }

    /// One of the values within `low..=high`, or as `Err` one outside.
    pub fn within(&mut self, value: Interval, low: i64, high: i64) -> Result<i64, i64> {
        let (first, last) = (value.low.max(low), value.high.min(high));
        let inside = if first <= last { last.abs_diff(first) + 1 } else { 0 };
        let outside = value.low < low || value.high > high;
        match self.among(inside + u64::from(outside)) {
            choice if choice < inside => Ok(first + choice as i64),
            _ if value.low < low => Err(value.high.min(low - 1)),
            _ => Err(value.low.max(high + 1)),
        }
    }
}
