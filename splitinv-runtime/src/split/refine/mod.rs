//! Finds auxiliary state for the bad cases that θ fails to exclude.
//!
//! Each rung of a ladder exposes more, cheapest first. What the bad cases read is exposed before
//! anything else. A rung is only a guess, and can do no harm: θ is an invariant with any auxiliary
//! state at all.
//!
//! Take a test-and-set lock. θ allows two workers with `phase == Eating`, since it forgets who took
//! the lock. That bad case reads `phase == Eating` of each, and random runs never show two of those at
//! once. So a rung adds a census: a shared count of eating workers, up to 2. In the new θ the count is
//! at most 1, and two eating workers do not fit within it.

mod sample;

pub(crate) use sample::Sample;

use splitinv_ir::{CellId, KindId, Scalar, Spec};

use crate::sorted::{Arrange, SortedSet};
use crate::split::local::{Auxiliary, Census, Exposure, Holder, Predicate};

/// Each census multiplies the states that θ may have.
const MOST_CENSUSES: usize = 12;
/// No census counts further than this for the sake of a shared counter.
const MOST_COUNTED: u32 = 1 << 12;
/// A cell with more values than this is not exposed whole until the last rungs.
const MOST_EXPOSED_VALUES: u32 = 16;

/// What to show to neighbours.
#[derive(Clone, Copy, Debug)]
enum Expose {
    Nothing,
    /// What the bad cases read.
    Suspects,
    SmallCells,
    Everything,
}

/// What to count.
#[derive(Clone, Copy, Debug)]
enum Count {
    Nothing,
    /// What the bad cases read, where few nodes ever satisfy it at once.
    ScarceSuspects,
    /// All that very few nodes or links satisfy at once, such as holding a lock or a token.
    Rare,
    /// All that a minority satisfies at once.
    Scarce,
    /// Besides the rare, what the bad cases read, as far as a shared variable can count.
    SuspectsInFull,
    /// The scarce whole values of a process or link, which keeps its variables related.
    ScarceValues,
    /// Besides the rare, whether any node satisfies each of the rest.
    Presence,
    /// Every whole value. On a small pool this is global reachability.
    EveryValue,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rung {
    expose: Expose,
    count: Count,
    last_writer: bool,
}

const fn rung(expose: Expose, count: Count, last_writer: bool) -> Rung {
    Rung { expose, count, last_writer }
}

pub(crate) const LADDER: [Rung; 15] = [
    rung(Expose::Suspects, Count::Nothing, false),
    rung(Expose::Nothing, Count::ScarceSuspects, false),
    rung(Expose::SmallCells, Count::Nothing, false),
    rung(Expose::Nothing, Count::Rare, false),
    rung(Expose::Nothing, Count::Nothing, true),
    rung(Expose::Nothing, Count::Scarce, false),
    rung(Expose::Nothing, Count::SuspectsInFull, false),
    rung(Expose::Nothing, Count::Rare, true),
    rung(Expose::Nothing, Count::ScarceValues, false),
    rung(Expose::SmallCells, Count::Rare, false),
    rung(Expose::Nothing, Count::Presence, false),
    rung(Expose::Everything, Count::Nothing, true),
    rung(Expose::Nothing, Count::EveryValue, false),
    rung(Expose::Everything, Count::ScarceValues, true),
    rung(Expose::Everything, Count::EveryValue, true),
];

/// What is known of why θ falls short.
#[derive(Debug)]
pub(crate) struct Clues<'a> {
    pub spec: &'static Spec,
    /// What the bad cases so far read of their nodes.
    pub facts: &'a SortedSet<Predicate>,
    pub sample: &'a Sample,
    /// Whether any node has a neighbour across a two-member link.
    pub has_pairs: bool,
}

impl Rung {
    pub fn auxiliary(self, clues: &Clues<'_>) -> Auxiliary {
        let mut exposed = if clues.has_pairs { clues.exposed(self.expose) } else { Vec::new() };
        exposed.arrange();
        let mut censuses = clues.censuses(self.count);

        // Of two censuses of one predicate, the one that counts further is kept.
        censuses.arrange_with(&|a, b| (&a.predicate, b.cap).cmp(&(&b.predicate, a.cap)));
        censuses.dedup_by(|a, b| a.predicate == b.predicate);
        censuses.arrange_by(|census| (!clues.facts.contains(&census.predicate), census.cap));
        censuses.truncate(if matches!(self.count, Count::EveryValue) {
            4 * MOST_CENSUSES
        } else {
            MOST_CENSUSES
        });
        censuses.arrange();
        Auxiliary { exposed, censuses, last_writer: self.last_writer }
    }
}

impl Clues<'_> {
    fn exposed(&self, expose: Expose) -> Vec<(KindId, Exposure)> {
        let cells = |most: u32| {
            let kinds = (0..).map(KindId).zip(self.spec.kinds);
            kinds.flat_map(move |(id, kind)| {
                let cells = (0..)
                    .map(CellId)
                    .zip(kind.record.cells)
                    .filter(move |(_, cell)| cell.size(0) <= most);
                cells.map(move |(cell, _)| (id, Exposure::Cell(cell)))
            })
        };
        let suspect = |fact: &Predicate| match (fact.holder, &fact.tests[..]) {
            (Holder::Node(kind), &[(cell, code)]) => Some((kind, Exposure::Is(cell, code))),
            _ => None,
        };
        match expose {
            Expose::Nothing => Vec::new(),
            Expose::Suspects => self.facts.iter().filter_map(suspect).collect(),
            Expose::SmallCells => cells(MOST_EXPOSED_VALUES).collect(),
            Expose::Everything => cells(u32::MAX).collect(),
        }
    }

    fn censuses(&self, count: Count) -> Vec<Census> {
        let sample = self.sample;
        // One more than was ever seen, so that the count stays exact if the sample was right.
        let census = |predicate: &Predicate| Census {
            predicate: predicate.clone(),
            cap: sample.peak(predicate) + 1,
        };
        let cells = || sample.cells().chain(self.facts.iter());
        let rare = || cells().filter(|it| sample.is_scarce(it) && sample.peak(it) <= 4).map(census);
        match count {
            Count::Nothing => Vec::new(),
            Count::ScarceSuspects => {
                self.facts.iter().filter(|it| sample.is_scarce(it)).map(census).collect()
            }
            Count::Rare => rare().collect(),
            Count::Scarce => cells().filter(|it| sample.is_scarce(it)).map(census).collect(),
            Count::SuspectsInFull => {
                let in_full = self
                    .facts
                    .iter()
                    .filter(|it| !sample.is_usual(it))
                    .map(|it| Census { cap: self.widest_counter(), ..census(it) });
                rare().chain(in_full).collect()
            }
            Count::ScarceValues => {
                sample.values().filter(|it| sample.is_scarce(it)).map(census).collect()
            }
            Count::Presence => {
                rare().chain(cells().map(|it| Census { cap: 1, ..census(it) })).collect()
            }
            Count::EveryValue => sample
                .values()
                .map(|it| Census { cap: census(it).cap.min(9), ..census(it) })
                .collect(),
        }
    }

    /// One more than the most that a shared variable can count.
    fn widest_counter(&self) -> u32 {
        let shared = &self.spec.shared;
        let counters = shared
            .visible()
            .flat_map(|it| &shared.cells[it.cells()])
            .filter(|cell| matches!(cell.scalar, Scalar::Int { .. }));
        counters.map(|cell| cell.size(0)).filter(|&size| size <= MOST_COUNTED).max().unwrap_or(2)
            + 1
    }
}
