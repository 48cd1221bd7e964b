//! Seeded random graphs. Users record seeds, so the graph that a seed gives must never change.

use std::fmt;

use super::Topology;
use super::error::Invalid;
use super::listed::{self, Listed};
use crate::budget::{Budget, Halt};
use crate::protocol::NodeId;

#[derive(Clone, Copy)]
pub(super) struct Random {
    pub(super) nodes: usize,
    pub(super) degree: usize,
    pub(super) seed: u64,
}

impl Random {
    pub(super) fn check(self) -> Result<(), Invalid> {
        let Self { nodes, degree, seed } = self;
        if nodes == 0 {
            let nearest = Topology::random(degree.saturating_add(1), degree, seed);
            return Err(Invalid::too_small("the number of nodes", 1, &nearest));
        }
        listed::check_size(nodes, 0)?;
        if degree >= nodes {
            let nearest = Self { degree: nodes - 1, ..self }.to_string();
            return Err(Invalid::TooDense { nearest });
        }
        listed::check_size(nodes, self.edge_count())
    }

    /// Chooses among the edges of the complete graph, so each runs from its lower node. The sizes
    /// must have passed [`Self::check`].
    pub(super) fn generate(self, budget: &Budget) -> Result<Listed, Halt> {
        let nodes = self.nodes as u64;
        let _lease = budget.lease(8 * nodes + 24 * self.edge_count() as u64)?;
        let chosen =
            SplitMix64(self.seed).choose(self.edge_count(), nodes * (nodes - 1) / 2, budget)?;

        // The edges that leave `from` have the numbers `first..first + nodes - 1 - from`.
        let (mut from, mut first) = (0, 0);
        let edges = chosen.into_iter().map(|number| {
            while number - first >= nodes - 1 - from {
                first += nodes - 1 - from;
                from += 1;
            }
            (NodeId(from as u32), NodeId((from + 1 + number - first) as u32))
        });
        let edges = edges.collect();
        budget.check()?;
        Ok(Listed::new(self.nodes, edges))
    }

    fn edge_count(self) -> usize {
        self.nodes.saturating_mul(self.degree) / 2
    }
}

impl fmt::Display for Random {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "random:{}:{}:{}", self.nodes, self.degree, self.seed)
    }
}

/// The SplitMix64 generator, kept here because a dependency may change its stream.
struct SplitMix64(u64);

impl SplitMix64 {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut z = self.0;
        z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(z ^ z >> 31) * u128::from(bound)) >> 64) as u64
    }

    /// `count` different numbers below `total`, in ascending order.
    fn choose(&mut self, count: usize, total: u64, budget: &Budget) -> Result<Vec<u64>, Halt> {
        // Past one half, most draws would repeat a number, so draw the ones to leave out.
        if count as u64 > total / 2 {
            let mut left_out =
                self.choose(total as usize - count, total, budget)?.into_iter().peekable();
            return Ok((0..total).filter(|number| left_out.next_if_eq(number).is_none()).collect());
        }
        let mut chosen = Vec::with_capacity(count);
        while chosen.len() < count {
            let sorted = chosen.len();
            chosen.resize_with(count, || self.below(total));
            sort_within(&mut chosen[sorted..], budget)?;
            // The stable sort merges two sorted runs in linear time.
            chosen.sort();
            chosen.dedup();
        }
        Ok(chosen)
    }
}

/// Sorts in pieces, between which it looks at the clock.
fn sort_within(numbers: &mut [u64], budget: &Budget) -> Result<(), Halt> {
    budget.check()?;
    if numbers.len() <= 1 << 20 {
        numbers.sort_unstable();
        return Ok(());
    }
    let (lower, _, upper) = numbers.select_nth_unstable(numbers.len() / 2);
    sort_within(lower, budget)?;
    sort_within(upper, budget)
}
