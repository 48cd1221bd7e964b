//! Adds one node to a fragment, in each way that leaves all its views known.
//!
//! The new node must share a view with each node that is there. Those *companions* are kept sorted,
//! so the candidates come from merging one list for each node.

use super::fragment::{Fragment, FragmentNode, MOST_NODES, PairValue, Position};
use super::known::{Companion, KnownViews};
use super::shape::{GroupId, Shape};
use crate::budget::Halt;
use crate::budget::meter::Meter;

/// One more node for a fragment, with the link that each other node has to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extension {
    pub node: FragmentNode,
    pairs: [PairValue; MOST_NODES],
}

impl KnownViews {
    /// Lists each way to add a node so that every view of the larger fragment is known. The list's
    /// memory is claimed, and those with the same group and rank are adjacent.
    pub fn extensions(
        &self,
        shape: &Shape,
        fragment: &mut Fragment,
        list: &mut Vec<Extension>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        list.clear();
        let (hubs, last) = (shape.hubs.len(), fragment.nodes.len());
        if (last - hubs) as i64 >= shape.largest_crowd() {
            return Ok(());
        }
        for group in shape.crowds() {
            if fragment.count(group) >= shape.size(group).high {
                continue;
            }
            for rank in free_ranks(shape, fragment, group) {
                let node = FragmentNode { group, rank, ..Default::default() };
                let mut unread = [&[][..]; MOST_NODES];
                for (at, old) in fragment.nodes.iter().enumerate().skip(hubs) {
                    unread[at] = self.companions(shape, fragment.centre, old, &node);
                }
                meter.step(1 + unread[hubs].len() / 4)?;
                fragment.nodes.push(node);
                let mut join = Join { shape, known: self, fragment, list, meter, key: Vec::new() };
                join.merge(&mut unread[hubs..last])?;
                fragment.nodes.pop();
            }
        }
        Ok(())
    }

    pub fn extend(&self, shape: &Shape, fragment: &mut Fragment, extension: &Extension) {
        let last = fragment.nodes.len();
        fragment.nodes.push(extension.node);
        if shape.pair_link.is_some() {
            (shape.hubs.len()..last)
                .for_each(|old| self.set_pair(fragment, old, last, extension.pairs[old]));
        }
    }
}

/// A rank for each place that a new node can take among those of its group.
fn free_ranks(shape: &Shape, fragment: &Fragment, group: GroupId) -> Vec<u32> {
    let taken = fragment.nodes.iter().filter(|node| node.group == group).map(|node| node.rank);
    let mut ranks: Vec<_> = taken.chain([0]).collect();
    ranks.sort_unstable();
    let after = ranks[ranks.len() - 1] + FragmentNode::RANK_GAP;
    let between = ranks.windows(2).map(|pair| pair[0].midpoint(pair[1]));
    between.filter(|_| shape.is_ordered(group)).chain([after]).collect()
}

/// Finds the values of a fragment's last node, and of its links.
struct Join<'a> {
    shape: &'a Shape,
    known: &'a KnownViews,
    fragment: &'a mut Fragment,
    list: &'a mut Vec<Extension>,
    meter: &'a mut Meter,
    key: Vec<u32>,
}

impl Join<'_> {
    /// Tries each value that is among the companions of every other node.
    fn merge(&mut self, unread: &mut [&[Companion]]) -> Result<(), Halt> {
        let (last, mut choices) = (self.fragment.nodes.len() - 1, [&[][..]; MOST_NODES]);
        while let Some(&(value, _)) = unread[0].first() {
            for (rest, choice) in unread.iter_mut().zip(&mut choices) {
                let lower = rest.iter().take_while(|it| it.0 < value).count();
                let same = rest[lower..].iter().take_while(|it| it.0 == value).count();
                (*choice, *rest) = rest[lower..].split_at(same);
            }
            self.fragment.nodes[last].value = value;
            if choices[..unread.len()].iter().all(|choice| !choice.is_empty()) {
                self.choose_links(&choices[..unread.len()])?;
            }
        }
        Ok(())
    }

    fn choose_links(&mut self, choices: &[&[Companion]]) -> Result<(), Halt> {
        let last = self.fragment.nodes.len() - 1;
        let Some((first, later)) = choices.split_first() else {
            if self.list.len() == self.list.capacity() {
                let more = self.list.len().max(16);
                self.meter.claim((more * size_of::<Extension>()) as u64)?;
                self.list.reserve_exact(more);
            }
            let pairs = std::array::from_fn(|old| self.fragment.pairs[old][last]);
            self.list.push(Extension { node: self.fragment.nodes[last], pairs });
            return Ok(());
        };
        let old = last - choices.len();
        for &(_, pair) in *first {
            self.known.set_pair(self.fragment, old, last, pair);
            if self.known.size == 2 || self.are_known(old, last)? {
                self.choose_links(later)?;
            }
        }
        self.meter.step(first.len() - 1)
    }

    /// Whether each view is known that holds these two nodes, and otherwise only earlier ones.
    fn are_known(&mut self, old: Position, last: Position) -> Result<bool, Halt> {
        let hubs = self.shape.hubs.len();
        for subset in 0_u32..1 << (old - hubs) {
            if subset.count_ones() as usize + 2 == self.known.size {
                self.meter.step(2)?;
                let earlier = (hubs..old).filter(|at| subset >> (at - hubs) & 1 == 1);
                if !self.known.has(
                    self.shape,
                    self.fragment,
                    earlier.chain([old, last]),
                    &mut self.key,
                ) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
