//! The views found so far, up to symmetry.

use hashbrown::HashMap;
use splitinv_ir::Code;

use super::fragment::*;
use super::shape::{GroupId, NodeLayout, Shape};
use crate::budget::Halt;
use crate::budget::intern::{Id, Interner, ids};
use crate::budget::meter::Meter;

ids! {
    /// Views are numbered in the order in which they are found.
    ViewId;
}

/// A node in some view, and where to look from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Anchor {
    centre: CentreId,
    node: NodeValue,
    towards: GroupId,
    is_upward: bool,
}

/// A node that shares some view with an anchor, and their link as the anchor sees it.
pub(super) type Companion = (NodeValue, PairValue);

pub(super) struct KnownViews {
    /// How many nodes a view has besides the hubs. One with fewer is a whole state of a small network.
    pub size: usize,
    pub centres: Interner<CentreId>,
    pub nodes: Interner<NodeValue>,
    pairs: Interner<PairValue>,
    /// Each link with its members exchanged.
    reversed: Vec<PairValue>,
    /// The centre, the nodes, and then their links, in the one order that stands for all symmetric ones.
    views: Interner<ViewId>,
    /// Each list is sorted.
    companions: HashMap<Anchor, Vec<Companion>>,
    /// For each centre, how many views there were when the last one with that centre had been added.
    grown_at: Vec<u32>,
    key: Vec<u32>,
}

/// Interns a key, and claims the memory of a new one first.
pub(super) fn intern<I: Id>(
    table: &mut Interner<I>,
    key: &[u32],
    meter: &mut Meter,
) -> Result<I, Halt> {
    if let Some(id) = table.find(key) {
        return Ok(id);
    }
    meter.claim(Interner::<I>::cost(key.len() + 2))?;
    Ok(table.push(key))
}

impl KnownViews {
    pub fn new(size: usize) -> Self {
        assert!((2..=LARGEST_VIEW).contains(&size), "every link must lie in some view");
        let (centres, nodes, views, companions, grown_at, key) = Default::default();
        // The default `PairValue` is that of two nodes with no cells between them.
        let mut pairs = Interner::default();
        let reversed = vec![pairs.push(&[])];
        Self { size, centres, nodes, pairs, reversed, views, companions, grown_at, key }
    }

    pub fn len(&self) -> usize {
        self.views.len()
    }

    /// Whether a view with this one's centre has been added since there were `count` views.
    pub fn has_grown(&self, view: ViewId, count: u32) -> bool {
        self.grown_at.get(self.views.get(view)[0] as usize).is_some_and(|&at| at > count)
    }

    pub fn pair(&self, value: PairValue) -> &[Code] {
        self.pairs.get(value)
    }

    pub fn intern_pair(
        &mut self,
        shape: &Shape,
        codes: &[Code],
        meter: &mut Meter,
    ) -> Result<PairValue, Halt> {
        let value = intern(&mut self.pairs, codes, meter)?;
        if let Some(record) = shape.pair_link.filter(|_| value.index() == self.reversed.len()) {
            let swap =
                |(cell, &code): (&splitinv_ir::Cell, _)| cell.rename(code, |member| 1 - member);
            let mut codes: Vec<_> = record.cells.iter().zip(codes).map(swap).collect();
            record.swap_ends(&mut codes);
            let other = intern(&mut self.pairs, &codes, meter)?;
            self.reversed.push(other);
            self.reversed.resize(self.pairs.len(), value);
        }
        Ok(value)
    }

    pub fn set_pair(
        &self,
        fragment: &mut Fragment,
        first: Position,
        second: Position,
        value: PairValue,
    ) {
        fragment.pairs[first][second] = value;
        fragment.pairs[second][first] = self.reversed[value.index()];
    }

    /// Makes the fragment this view.
    pub fn read(&self, shape: &Shape, view: ViewId, fragment: &mut Fragment) {
        let mut words = self.views.get(view).iter().copied();
        fragment.reset(shape, CentreId(words.next().expect("a view has a centre")));
        while let Some(value) = words.next().map(NodeValue) {
            let last = fragment.nodes.len();
            fragment.append(GroupId(self.nodes.get(value)[NodeLayout::GROUP]), value);
            if shape.pair_link.is_some() {
                for (earlier, pair) in (shape.hubs.len()..last).zip(words.by_ref()) {
                    self.set_pair(fragment, earlier, last, PairValue(pair));
                }
            }
        }
    }

    /// Whether the nodes at these positions make a known view.
    pub fn contains(
        &mut self,
        shape: &Shape,
        fragment: &Fragment,
        positions: impl Iterator<Item = Position>,
    ) -> bool {
        canonical_key(shape, fragment, positions, &mut self.key);
        self.views.find(&self.key).is_some()
    }

    /// Adds a fragment that has no outsiders.
    pub fn insert(
        &mut self,
        shape: &Shape,
        view: &Fragment,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let positions = shape.hubs.len()..view.nodes.len();
        if self.contains(shape, view, positions.clone()) {
            return Ok(());
        }
        meter.claim(Interner::<ViewId>::cost(self.key.len() + 2))?;
        if positions.len() == self.size {
            for (a, b) in positions.clone().flat_map(|a| positions.clone().map(move |b| (a, b))) {
                if a != b {
                    let companion = (view.nodes[b].value, view.pairs[a][b]);
                    self.add_companion(
                        anchor(shape, view.centre, &view.nodes[a], &view.nodes[b]),
                        companion,
                        meter,
                    )?;
                }
            }
            self.grown_at.resize(self.centres.len(), 0);
            self.grown_at[view.centre.index()] = self.views.len() as u32 + 1;
        }
        self.views.push(&self.key);
        Ok(())
    }

    fn add_companion(
        &mut self,
        anchor: Anchor,
        companion: Companion,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let list = self.companions.entry(anchor).or_default();
        if let Err(at) = list.binary_search(&companion) {
            meter.claim(if list.is_empty() { 144 } else { 16 })?;
            list.insert(at, companion);
        }
        Ok(())
    }

    /// The nodes of `to`'s group, and on its side of `from`, that share some view with `from`.
    pub fn companions(
        &self,
        shape: &Shape,
        centre: CentreId,
        from: &FragmentNode,
        to: &FragmentNode,
    ) -> &[Companion] {
        self.companions.get(&anchor(shape, centre, from, to)).map_or(&[], Vec::as_slice)
    }

    /// As [`Self::contains`], with the caller's own room for a key.
    pub fn has(
        &self,
        shape: &Shape,
        fragment: &Fragment,
        positions: impl Iterator<Item = Position>,
        key: &mut Vec<u32>,
    ) -> bool {
        canonical_key(shape, fragment, positions, key);
        self.views.find(key).is_some()
    }
}

fn anchor(shape: &Shape, centre: CentreId, from: &FragmentNode, to: &FragmentNode) -> Anchor {
    let is_upward = from.group == to.group && shape.is_ordered(from.group) && from.precedes(to);
    Anchor { centre, node: from.value, towards: to.group, is_upward }
}

/// Writes the key of the view of these nodes, which is the same for all symmetric views.
fn canonical_key(
    shape: &Shape,
    fragment: &Fragment,
    positions: impl Iterator<Item = Position>,
    key: &mut Vec<u32>,
) {
    let (mut order, mut count) = ([((GroupId(0), 0), 0); LARGEST_VIEW], 0);
    for at in positions {
        let node = &fragment.nodes[at];
        let within_group = if shape.is_ordered(node.group) { node.rank } else { node.value.0 };
        order[count] = ((node.group, within_group), at);
        count += 1;
    }
    let order = &mut order[..count];
    order.sort_unstable();
    key.clear();
    if shape.pair_link.is_some() {
        least_key(fragment, order, 0, key);
    } else {
        key.push(fragment.centre.0);
        key.extend(order.iter().map(|&(_, at)| fragment.nodes[at].value.0));
    }
}

/// Nodes that sort alike may still differ in their links, so this tries each order of them.
fn least_key<K: Eq>(
    fragment: &Fragment,
    order: &mut [(K, Position)],
    settled: usize,
    least: &mut Vec<u32>,
) {
    if settled < order.len() {
        for other in settled..order.len() {
            if order[other].0 == order[settled].0 {
                order.swap(settled, other);
                least_key(fragment, order, settled + 1, least);
                order.swap(settled, other);
            }
        }
        return;
    }
    let best = least.len();
    least.push(fragment.centre.0);
    for (count, &(_, at)) in order.iter().enumerate() {
        least.push(fragment.nodes[at].value.0);
        least.extend(order[..count].iter().map(|&(_, earlier)| fragment.pairs[earlier][at].0));
    }
    if least[best..] < least[..best] {
        least.drain(..best);
    } else if best > 0 {
        least.truncate(best);
    }
}
