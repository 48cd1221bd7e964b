//! How many nodes or links satisfy each predicate at once, in some random runs.
//!
//! A census pays where that number stays small, as for the holders of a lock.

use std::collections::BTreeMap;
use std::sync::Arc;

use splitinv_ir::{CellId, Code};

use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Halt};
use crate::global::Location;
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::search::{Subnetwork, Walker, region};
use crate::sorted::{Arrange, SortedMap};
use crate::split::local::{Holder, Predicate};

const NODES: usize = 32;
const WALKS: usize = 4;
const STEPS_PER_NODE: usize = 24;
/// A cell with more values than this gives no predicates of its own.
const MOST_VALUES: u32 = 32;

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    now: u32,
    at_start: u32,
    peak: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Sample {
    tallies: SortedMap<Predicate, Tally>,
    populations: SortedMap<Holder, u32>,
    /// The predicates that fix every cell.
    values: Vec<Predicate>,
}

impl Sample {
    /// Walks the nodes near the seeds. Where that cannot be done, the sample is short or empty.
    pub fn take(wiring: &Arc<Wiring>, seeds: &[NodeId], budget: &Budget) -> Result<Self, Halt> {
        let mut sample = Self::default();
        let seeds: Vec<_> = [NodeId(0)].iter().chain(seeds).copied().collect();
        let mut nodes = region(wiring, &seeds, NODES);
        nodes.retain(|&node| wiring.degree(node) <= 1 << 12);
        if !nodes.is_empty() {
            let walked = Subnetwork::new(wiring, &nodes, &[], budget)
                .and_then(|subnetwork| sample.walk(&subnetwork, &nodes, budget));
            walked.or_else(|halt| if halt.is_final() { Err(halt) } else { Ok(()) })?;
        }
        let is_value =
            |it: &&Predicate| it.tests.len() == it.holder.record(wiring.spec).cells.len();
        sample.values = sample.tallies.keys().filter(is_value).cloned().collect();
        Ok(sample)
    }

    fn walk(
        &mut self,
        subnetwork: &Subnetwork,
        nodes: &[NodeId],
        budget: &Budget,
    ) -> Result<(), Halt> {
        let (wiring, mut walker) = (&subnetwork.wiring, Walker::new(subnetwork, 0));
        let mut meter = Meter::new(budget, "sampling runs", Turn(300_000));
        let holder = |location| match location {
            Location::Node(node) if nodes.contains(&node) => Some(Holder::Node(wiring.kind(node))),
            Location::Link(link) => Some(Holder::Link(wiring.link_type(link))),
            _ => None,
        };
        for holder in subnetwork.locations().iter().filter_map(|&location| holder(location)) {
            *self.populations.get_or_default(holder) += 1;
        }
        for _ in 0..WALKS {
            walker.restart(0.0)?;
            self.tallies.iter_mut().for_each(|(_, tally)| tally.now = 0);
            let mut held: BTreeMap<Location, Vec<Code>> = BTreeMap::new();
            let mut touched = subnetwork.locations().to_vec();
            for step in 0..STEPS_PER_NODE * nodes.len().max(8) {
                let mut risen = Vec::new();
                for (location, holder) in
                    touched.iter().filter_map(|&location| Some((location, holder(location)?)))
                {
                    let codes = subnetwork.read(walker.state(), location);
                    if held.get(&location) != Some(&codes) {
                        risen.extend(predicates(wiring, holder, &codes));
                        for fallen in held
                            .insert(location, codes)
                            .iter()
                            .flat_map(|old| predicates(wiring, holder, old))
                        {
                            self.tallies.get_or_default(fallen).now -= 1;
                        }
                    }
                }
                meter.step(touched.len() + 2 * risen.len())?;
                for predicate in risen {
                    let tally = self.tallies.get_or_default(predicate);
                    tally.now += 1;
                    tally.peak = tally.peak.max(tally.now);
                    tally.at_start = if step == 0 { tally.now } else { tally.at_start };
                }
                let Some(changed) = walker.step(&mut meter)? else { break };
                touched = changed.collect();
            }
        }
        Ok(())
    }

    /// The predicates on one cell that some run satisfied.
    pub fn cells(&self) -> impl Iterator<Item = &Predicate> {
        self.tallies.keys().filter(|predicate| predicate.tests.len() == 1)
    }

    pub fn values(&self) -> impl Iterator<Item = &Predicate> {
        self.values.iter()
    }

    pub fn peak(&self, predicate: &Predicate) -> u32 {
        self.tallies.get(predicate).map_or(0, |tally| tally.peak)
    }

    fn population(&self, predicate: &Predicate) -> u32 {
        self.populations.get(&predicate.holder).copied().unwrap_or(0)
    }

    /// Whether most start with it.
    pub fn is_usual(&self, predicate: &Predicate) -> bool {
        self.tallies
            .get(predicate)
            .is_some_and(|tally| 2 * tally.at_start > self.population(predicate).max(2))
    }

    pub fn is_scarce(&self, predicate: &Predicate) -> bool {
        let (peak, population) = (self.peak(predicate), self.population(predicate));
        peak <= 1 || 3 * peak <= population || (population <= 12 && !self.is_usual(predicate))
    }
}

/// One for each small cell, and one for the whole value.
fn predicates(wiring: &Wiring, holder: Holder, codes: &[Code]) -> Vec<Predicate> {
    let record = holder.record(wiring.spec);
    let cells = record.cells;
    let tests: Vec<_> = (0..)
        .map(CellId)
        .zip(cells.iter().zip(codes).map(|(cell, &code)| cell.rename(code, |_| 0)))
        .collect();
    let is_small =
        |test: &&(CellId, Code)| (2..=MOST_VALUES).contains(&cells[test.0.index()].size(1));
    let is_state =
        |test: &&(CellId, Code)| record.visible().any(|it| it.cells().contains(&test.0.index()));
    let single = tests.iter().filter(is_small).filter(is_state).map(|&test| vec![test]);
    let whole = (tests.len() > 1).then(|| tests.clone());
    let all = single.chain(whole).map(|tests| Predicate { holder, tests });
    // A predicate on a link and its mirror image count the same links.
    let mut all: Vec<_> = all.map(|it| it.mirrored(wiring.spec).min(it)).collect();
    all.arrange();
    all.dedup();
    all
}
