//! How many nodes a member of a family can have.
//!
//! `requires nodes <= 12` bounds a family, and so does `var id: 0..12 = index`, since node 12 would
//! have no initial value. Both are found by halving the range of sizes: a part is dropped once the
//! interpreter, given `nodes` as an interval, shows that every network in it is refused.

use std::ops::ControlFlow;

use splitinv_ir::{Clause, Code, Interpreter, Interval, KindId, MOST_RUNS, Numbers, Record, Spec};

use super::initial::{self, FEW_CHOICES, MOST_LOOPED, Refusal};
use super::place::building;
use crate::budget::meter::Meter;
use crate::budget::{Budget, Limits};
use crate::topology::{MAX_NODES, SizedFamily};

/// A bound this near to the limit on every network says nothing about the protocol.
const NO_BOUND: i64 = MAX_NODES as i64 - (1 << 20);
/// After this many ranges, those that are left are taken to hold members.
const MOST_RANGES: u32 = 1 << 10;
/// A range with more seeds than this is halved, and not judged as a whole.
const MOST_SEEDS: u32 = 1 << 6;
/// These first nodes are tried one by one, for a fault such as that of `10 / (index - 5)`.
const FIRST_NODES: i64 = 33;

/// Bounds on the number of nodes in a member. `None` if the family surely has no member.
pub(crate) fn family_sizes(spec: &'static Spec, family: SizedFamily) -> Option<Interval> {
    let mut sieve = Sieve::new(spec, family);
    let low = sieve.first(Interval { low: 1, high: MAX_NODES as i64 }, false)?;
    sieve.ranges = 0;
    let high = sieve.first(Interval { low, high: MAX_NODES as i64 }, true)?;
    Some(if high < NO_BOUND { Interval { low, high } } else { Interval::at_least(low) })
}

/// Tells sizes that have no member from those that may have one.
pub(super) struct Sieve {
    spec: &'static Spec,
    family: SizedFamily,
    interpreter: Interpreter,
    meter: Meter,
    /// The first nodes that some kind cannot be, whatever the size.
    barred: Vec<i64>,
    ranges: u32,
}

impl Sieve {
    pub fn new(spec: &'static Spec, family: SizedFamily) -> Self {
        let (interpreter, meter) =
            (Interpreter::new(spec), building(&Budget::start(&Limits::default())));
        let mut sieve = Self { spec, family, interpreter, meter, barred: Vec::new(), ranges: 0 };
        let is_barred = |&index: &i64| {
            let (nodes, index) = (Interval::at_least(index + 1), Interval::exactly(index));
            (0..spec.kinds.len() as u16).any(|kind| sieve.cannot_start(KindId(kind), index, nodes))
        };
        sieve.barred = (0..FIRST_NODES).filter(is_barred).collect();
        sieve
    }

    /// The least of these sizes that may have a member, or the greatest if `descending`.
    pub fn first(&mut self, sizes: Interval, descending: bool) -> Option<i64> {
        self.ranges += 1;
        if sizes.size() == 0 || self.refuses(sizes) {
            return None;
        }
        if sizes.size() == 1 || self.ranges > MOST_RANGES {
            return Some(if descending { sizes.high } else { sizes.low });
        }
        let middle = sizes.low.midpoint(sizes.high);
        let mut halves =
            [Interval { high: middle, ..sizes }, Interval { low: middle + 1, ..sizes }];
        halves.rotate_left(descending.into());
        halves.into_iter().find_map(|half| self.first(half, descending))
    }

    /// Whether it is certain that no member has one of these sizes.
    fn refuses(&mut self, nodes: Interval) -> bool {
        let last = Interval { low: nodes.low - 1, high: nodes.high - 1 };
        let mut barred = self.barred.clone().into_iter().filter(|&index| index < nodes.low);
        !self.family.has_size_within(nodes.low as u64, nodes.high as u64)
            || self.breaks_a_requirement(nodes)
            || barred.any(|index| {
                let (kinds, index) = (self.kinds_at(index, nodes), Interval::exactly(index));
                kinds.into_iter().all(|kind| self.cannot_start(kind, index, nodes))
            })
            || self.is_always_refused(&self.spec.shared, Numbers { nodes, ..Numbers::default() })
            || self
                .kinds_of_last(nodes)
                .into_iter()
                .all(|kind| self.cannot_start(kind, last, nodes))
    }

    fn breaks_a_requirement(&mut self, nodes: Interval) -> bool {
        let is_quick =
            |clause: &&Clause| nodes.low <= MOST_LOOPED || !initial::has_open_loop(&clause.expr);
        self.spec.requires.iter().filter(is_quick).any(|clause| {
            self.interpreter.abandon_runs();
            for _ in 0..MOST_RUNS {
                if self.interpreter.constant(&clause.expr, nodes).is_ok_and(|truth| truth.low != 0)
                {
                    break;
                }
                if !self.interpreter.next_run() {
                    return true;
                }
            }
            false
        })
    }

    fn kinds_of_last(&self, nodes: Interval) -> Vec<KindId> {
        let last = KindId(self.spec.kinds.len() as u16 - 1);
        if nodes.low == 1 { vec![KindId(0), last] } else { vec![last] }
    }

    /// The kinds that the node with this number may have.
    fn kinds_at(&self, index: i64, nodes: Interval) -> Vec<KindId> {
        let Some(parts) = self.family.parts else {
            return vec![KindId(if index == 0 { 0 } else { self.spec.kinds.len() as u16 - 1 })];
        };
        let kinds =
            (0..parts.len()).filter(|&kind| part_numbers(parts, kind, nodes).contains(index));
        kinds.map(|kind| KindId(kind as u16)).collect()
    }

    /// Whether such a node surely has no initial value, or else a link that it must have has none.
    fn cannot_start(&mut self, kind: KindId, index: Interval, nodes: Interval) -> bool {
        let (kind, peer_index) = (self.spec.kind(kind), Interval::up_to(nodes.high - 1));
        let numbers = |is_lower| Numbers { nodes, index, peer_index, is_lower };
        let has_edge = self.family.is_connected() && nodes.low > 1;
        let link = kind.ports.first().filter(|_| has_edge).map(|port| self.spec.link(port.link));
        self.is_always_refused(&kind.record, numbers(false))
            || link.is_some_and(|link| {
                [false, true].into_iter().all(|order| self.is_always_refused(link, numbers(order)))
            })
    }

    fn is_always_refused(&mut self, record: &'static Record, numbers: Numbers) -> bool {
        if numbers.nodes.low > MOST_LOOPED && initial::starts_with_open_loop(record) {
            return false;
        }
        // With a `Pid`, what can be chosen depends on the members.
        let is_quick = initial::needs_completion(record)
            && !record.cells.iter().any(|cell| cell.is_pid())
            && initial::choices(record, 0) <= FEW_CHOICES;
        let (spec, meter) = (self.spec, &mut self.meter);
        let mut is_refused = |seed: &[Code]| {
            let first = initial::first_value(spec, record, seed, 0, meter);
            matches!(first, Err(Refusal::Fault(_) | Refusal::Unsatisfied(_)))
        };
        let mut runs = 0..MOST_SEEDS;
        let go_on = |seed: Option<&[Code]>| {
            let is_refused = seed.is_none_or(|seed| is_quick && is_refused(seed));
            match runs.next().filter(|_| is_refused) {
                Some(_) => ControlFlow::Continue(()),
                None => ControlFlow::Break(()),
            }
        };
        self.interpreter.abandon_runs();
        self.interpreter.seeds(record, numbers, go_on).is_continue()
    }
}

/// Bounds on the numbers of one kind's nodes, in a family such as `pool:2+any`.
pub(crate) fn part_numbers(parts: &[Option<usize>], kind: usize, nodes: Interval) -> Interval {
    let total = |parts: &[Option<usize>], any: i64| {
        let size = |part: &Option<usize>| part.map_or(any, |size| size.min(1 << 32) as i64);
        parts.iter().map(size).fold(0, i64::saturating_add)
    };
    let most = |parts| total(parts, Interval::ALL.high);
    Interval {
        low: total(&parts[..kind], 1).max(nodes.low.saturating_sub(most(&parts[kind..]))),
        high: most(&parts[..=kind]).min(nodes.high - total(&parts[kind + 1..], 1)) - 1,
    }
}
