//! The views of the initial states.

use splitinv_ir::{Code, Interval, Numbers, Record};

use super::fragment::{CentreId, Fragment, NodeValue, PairValue};
use super::frames::name_in_order;
use super::known::{KnownViews, intern};
use super::shape::{GroupId, NodeLayout, Shape};
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::network::initial::{Seed, each_value, possible_seeds, seed_is_placed};
use crate::sorted::Arrange;

/// So many of a group's first numbers are each tried alone, and the rest as one interval.
const EXACT_NUMBERS: i64 = 64;
/// So many stay apart even if their nodes start alike, where a link's start depends on them.
const EXACT_FOR_LINKS: i64 = 3;

/// Consecutive numbers whose nodes have the same initial values. A view holds no more of those
/// nodes than there are numbers, which is how it knows that only one has `index == 0`.
struct Stretch {
    group: GroupId,
    indices: Interval,
    seeds: Vec<Seed>,
}

/// Adds the initial views, and the initial states of each network that is smaller than a view.
pub(super) fn add_initial_views(
    shape: &Shape,
    known: &mut KnownViews,
    meter: &mut Meter,
) -> Result<(), Halt> {
    for size in 0..=known.size {
        let count = (shape.hubs.len() + size) as i64;
        let nodes = match size < known.size {
            true if shape.nodes.contains(count) => Interval::exactly(count),
            true => continue,
            false => Interval { low: shape.nodes.low.max(count), ..shape.nodes },
        };
        let mut start = Start {
            shape,
            known,
            meter,
            size,
            nodes,
            fragment: Fragment::default(),
            chosen: Vec::new(),
            held: 0,
        };
        let result = start.add_all();
        start.meter.release(start.held);
        result?;
    }
    Ok(())
}

struct Start<'a> {
    shape: &'a Shape,
    known: &'a mut KnownViews,
    meter: &'a mut Meter,
    size: usize,
    nodes: Interval,
    fragment: Fragment,
    /// The numbers that each node of the fragment but the hubs may have.
    chosen: Vec<Interval>,
    /// The bytes claimed for lists of values.
    held: u64,
}

type Words = Vec<Code>;

impl Start<'_> {
    fn add_all(&mut self) -> Result<(), Halt> {
        let (shape, mut stretches) = (self.shape, Vec::new());
        for group in shape.crowds() {
            for stretch in self.stretches(group)? {
                let values = self.node_values(&stretch, NodeLayout::NAMELESS)?;
                stretches.push((stretch, values));
            }
        }
        for (centre, names) in self.centres()? {
            self.fragment.reset(shape, centre);
            self.add_node(&stretches, &mut (shape.hubs.len() as u32..names).collect())?;
        }
        Ok(())
    }

    /// Each initial centre, with how many names its `Pid`s and the hubs take.
    fn centres(&mut self) -> Result<Vec<(CentreId, u32)>, Halt> {
        let (shape, shared) = (self.shape, &self.shape.spec.shared);
        let hubs = shape.hubs.len() as u32;
        let pids = shared.cells.iter().filter(|cell| cell.is_pid()).count() as u32;
        let mut values = self.values(
            shared,
            Numbers { nodes: self.nodes, ..Numbers::default() },
            hubs + pids.max(1),
        )?;
        for (name, &group) in (0..).zip(&shape.hubs) {
            let indices = shape.indices(group);
            let seeds = self.seeds(shape.layout(group).record, self.numbers(indices))?;
            let hub = self.node_values(&Stretch { group, indices, seeds }, name)?;
            values = self.product(&values, &hub)?;
        }
        let mut centres = Vec::new();
        for mut words in values {
            let mut names = (0..hubs).collect();
            name_in_order(shared, &mut words, &mut names);
            centres
                .push((intern(&mut self.known.centres, &words, self.meter)?, names.len() as u32));
        }
        centres.arrange();
        centres.dedup();
        Ok(centres)
    }

    fn stretches(&mut self, group: GroupId) -> Result<Vec<Stretch>, Halt> {
        let (record, all) = (self.shape.layout(group).record, self.shape.indices(group));
        let apart =
            if self.shape.spec.links.iter().any(seed_is_placed) { EXACT_FOR_LINKS } else { 0 };
        let exact = if seed_is_placed(record) { EXACT_NUMBERS } else { apart };
        let (mut stretches, last) = (Vec::<Stretch>::new(), all.high.min(self.nodes.high - 1));
        for low in all.low..=last.min(all.low + exact) {
            let indices = Interval { low, high: if low < all.low + exact { low } else { last } };
            let seeds = self.seeds(record, self.numbers(indices))?;
            match stretches.last_mut() {
                Some(before) if before.seeds == seeds && low > all.low + apart => {
                    before.indices.high = indices.high
                }
                _ => stretches.push(Stretch { group, indices, seeds }),
            }
        }
        Ok(stretches)
    }

    fn node_values(&mut self, stretch: &Stretch, name: u32) -> Result<Vec<Words>, Halt> {
        let (shape, layout) = (self.shape, self.shape.layout(stretch.group));
        let own = self.grow(layout.record, &stretch.seeds, 0)?;
        let mut values = self.product(&[vec![stretch.group.0, name]], &own)?;
        for link in &layout.links {
            let codes = match link.hub.map(|hub| shape.hubs[hub]) {
                None => self.values(link.record, self.numbers(stretch.indices), 1)?,
                Some(hub) if hub < stretch.group => {
                    self.link_values(link.record, shape.indices(hub), stretch.indices)?
                }
                Some(hub) => self.link_values(link.record, stretch.indices, shape.indices(hub))?,
            };
            values = self.product(&values, &codes)?;
        }
        Ok(values)
    }

    /// Adds each node that can follow those in the fragment, with each name that is still `free`.
    fn add_node(
        &mut self,
        stretches: &[(Stretch, Vec<Words>)],
        free: &mut Vec<u32>,
    ) -> Result<(), Halt> {
        let shape = self.shape;
        if self.chosen.len() == self.size {
            let is_member = shape.crowds().all(|id| self.fragment.count(id) >= shape.size(id).low);
            let is_view = self.size == self.known.size;
            return if is_view || is_member { self.add_pairs() } else { Ok(()) };
        }
        for (at, (stretch, values)) in stretches.iter().enumerate() {
            let peers = self.fragment.nodes[shape.hubs.len()..].iter().zip(&self.chosen);
            let taken = peers
                .filter(|(node, indices)| {
                    node.group == stretch.group && **indices == stretch.indices
                })
                .count();
            if taken as u64 >= stretch.indices.size()
                || self.fragment.count(stretch.group) >= shape.size(stretch.group).high
            {
                continue;
            }
            self.chosen.push(stretch.indices);
            for (words, choice) in values.iter().flat_map({
                let names = free.len();
                move |words| (0..=names).map(move |choice| (words, choice))
            }) {
                let (mut words, name) =
                    (words.clone(), (choice < free.len()).then(|| free.remove(choice)));
                words[NodeLayout::NAME] = name.unwrap_or(NodeLayout::NAMELESS);
                self.meter.step(4)?;
                let value: NodeValue = intern(&mut self.known.nodes, &words, self.meter)?;
                self.fragment.append(stretch.group, value);
                self.add_node(&stretches[at..], free)?;
                self.fragment.nodes.pop();
                name.into_iter().for_each(|name| free.insert(choice, name));
            }
            self.chosen.pop();
        }
        Ok(())
    }

    /// Adds the fragment with each choice of initial values for the links among its nodes.
    fn add_pairs(&mut self) -> Result<(), Halt> {
        let (shape, hubs, held) = (self.shape, self.shape.hubs.len(), self.held);
        let mut choices = Vec::new();
        for (a, b) in (0..self.size).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let [first, second] = [a, b].map(|at| self.fragment.nodes[hubs + at].group);
            let values = match shape.pair_link.filter(|_| shape.are_joined(first, second)) {
                Some(record) => self.link_values(record, self.chosen[a], self.chosen[b])?,
                None => vec![Words::new()],
            };
            let pairs = values.iter().map(|codes| self.known.intern_pair(shape, codes, self.meter));
            choices.push((hubs + a, hubs + b, pairs.collect::<Result<Vec<PairValue>, _>>()?));
        }
        let mut digits = vec![0; choices.len()];
        while choices.iter().all(|choice| !choice.2.is_empty()) {
            for ((a, b, values), &digit) in choices.iter().zip(&digits) {
                self.known.set_pair(&mut self.fragment, *a, *b, values[digit as usize]);
            }
            self.meter.step(4)?;
            self.known.insert(shape, &self.fragment, self.meter)?;
            if !splitinv_ir::advance(&mut digits, |at| choices[at].2.len() as u32) {
                break;
            }
        }
        self.meter.release(std::mem::replace(&mut self.held, held) - held);
        Ok(())
    }

    fn numbers(&self, index: Interval) -> Numbers {
        Numbers { nodes: self.nodes, index, ..Numbers::default() }
    }

    fn link_values(
        &mut self,
        record: &'static Record,
        first: Interval,
        second: Interval,
    ) -> Result<Vec<Words>, Halt> {
        self.values(
            record,
            Numbers { peer_index: second, is_lower: true, ..self.numbers(first) },
            2,
        )
    }

    fn values(
        &mut self,
        record: &'static Record,
        numbers: Numbers,
        members: u32,
    ) -> Result<Vec<Words>, Halt> {
        let seeds = self.seeds(record, numbers)?;
        self.grow(record, &seeds, members)
    }

    fn seeds(&mut self, record: &'static Record, numbers: Numbers) -> Result<Vec<Seed>, Halt> {
        let before = self.meter.bytes();
        let seeds = possible_seeds(self.shape.spec, record, numbers, self.meter);
        self.held += self.meter.bytes() - before;
        seeds
    }

    fn grow(
        &mut self,
        record: &'static Record,
        seeds: &[Seed],
        members: u32,
    ) -> Result<Vec<Words>, Halt> {
        let (mut values, held) = (Vec::new(), &mut self.held);
        for seed in seeds {
            each_value(self.shape.spec, record, seed, members, self.meter, &mut |codes, meter| {
                push(&mut values, codes.to_vec(), held, meter)
            })?;
        }
        Ok(values)
    }

    /// Each list of `left` followed by each of `right`.
    fn product(&mut self, left: &[Words], right: &[Words]) -> Result<Vec<Words>, Halt> {
        let mut values = Vec::new();
        for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            push(&mut values, [&a[..], b].concat(), &mut self.held, self.meter)?;
        }
        Ok(values)
    }
}

fn push(
    values: &mut Vec<Words>,
    words: Words,
    held: &mut u64,
    meter: &mut Meter,
) -> Result<(), Halt> {
    let bytes = 4 * words.len() as u64 + 64;
    meter.claim(bytes)?;
    *held += bytes;
    values.push(words);
    meter.step(bytes as usize / 32)
}
