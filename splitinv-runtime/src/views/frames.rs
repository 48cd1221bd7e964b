//! Lays a fragment out for a rule or a property to run on, and reads the view back after a step.

use splitinv_ir::{Argument, Code, Copies, Frame, Interval, Link, PortId, Record, Slot, Subject};

use super::fragment::{Fragment, MOST_NODES, Position};
use super::known::{KnownViews, intern};
use super::shape::{NodeLayout, Shape};
use crate::budget::Halt;
use crate::budget::meter::Meter;

/// A port that no process on a topology has. It holds any number of links, which stand for the
/// nodes that the fragment leaves out.
pub(super) const OTHERS: PortId = PortId(2);

/// The frame holds the words of the centre, of each node, and of their links, one after the other.
#[derive(Default)]
pub(super) struct FragmentFrame {
    pub frame: Frame,
    /// Where each node's words begin.
    starts: [usize; MOST_NODES],
    /// Each node as a `Pid`.
    numbers: [u32; MOST_NODES],
    /// The slot of the first subject's link with each node.
    slots: [u32; MOST_NODES],
    /// The two members of each link that is no private one, and where its cells begin.
    pairs: Vec<(Position, Position, usize)>,
    /// The links whose `Pid`s the frame renames, and where their cells begin.
    renamed: Vec<(&'static Record, usize)>,
    words: Vec<Code>,
    names: Vec<u32>,
}

/// Whose frame it is.
#[derive(Clone, Copy)]
pub(super) enum Reader<'a> {
    Rule(Position),
    /// Every position, with the property's parameters first.
    Property(&'a [Position]),
}

impl FragmentFrame {
    pub fn load(
        &mut self,
        shape: &Shape,
        known: &KnownViews,
        fragment: &Fragment,
        reader: Reader<'_>,
    ) {
        let subjects = match &reader {
            Reader::Rule(actor) => std::slice::from_ref(actor),
            Reader::Property(order) => order,
        };
        let (hubs, count) = (shape.hubs.len(), fragment.nodes.len());
        self.frame.clear();
        self.pairs.clear();
        self.renamed.clear();
        self.frame.push_cells(known.centres.get(fragment.centre).iter().copied());
        let mut hub_start = shape.spec.shared.cells.len();
        for (at, node) in fragment.nodes.iter().enumerate() {
            self.numbers[at] = (MOST_NODES + at) as u32;
            if at < hubs {
                self.starts[at] = hub_start;
                hub_start += shape.layout(node.group).width;
            } else {
                self.starts[at] =
                    self.frame.push_cells(known.nodes.get(node.value).iter().copied()) as usize;
            }
        }
        for (number, &at) in (0..).zip(subjects) {
            self.numbers[at] = number;
            self.frame.push_node(shape.kind(fragment.nodes[at].group), self.cells_of(at));
        }
        self.number_shared_pids(shape, count);

        for (at, node) in fragment.nodes.iter().enumerate() {
            for link in &shape.layout(node.group).links {
                let cells = self.starts[at] + link.offset;
                let Some(hub) = link.hub else {
                    self.add_link(reader, Some(link.record), cells, &[(at, link.port)]);
                    continue;
                };
                let hub_is_first = fragment.nodes[hub].precedes(node);
                let mut ends = [(at, link.port), (hub, shape.port(shape.hubs[hub], hub_is_first))];
                ends.rotate_left(hub_is_first.into());
                self.add_link(reader, Some(link.record), cells, &ends);
            }
            for (other, later) in fragment.nodes.iter().enumerate().skip(hubs) {
                let is_link =
                    at >= hubs && node.precedes(later) && shape.are_joined(node.group, later.group);
                if is_link && (self.subject(at).is_some() || self.subject(other).is_some()) {
                    let codes = known.pair(fragment.pairs[at][other]);
                    let cells = self.frame.push_cells(codes.iter().copied()) as usize;
                    let ends = [
                        (at, shape.port(node.group, true)),
                        (other, shape.port(later.group, false)),
                    ];
                    self.pairs.push((at, other, cells));
                    self.add_link(reader, shape.pair_link, cells, &ends);
                }
            }
        }

        if count - hubs < known.size {
            self.frame.network_size = Interval::exactly(count as i64);
        } else {
            self.frame.network_size =
                Interval { low: shape.nodes.low.max(count as i64), ..shape.nodes };
            let copies = Copies { least: 0, open: true };
            let others = Slot { cells: 0, peer_cells: 0, peer: 0, first: 0, end_width: 0, copies };
            let slot = self.frame.push_slot(others);
            (0..subjects.len() as u16)
                .for_each(|subject| self.frame.attach(Subject(subject), OTHERS, slot));
        }
    }

    fn cells_of(&self, at: Position) -> u32 {
        (self.starts[at] + NodeLayout::CELLS) as u32
    }

    fn subject(&self, at: Position) -> Option<Subject> {
        (self.numbers[at] < MOST_NODES as u32).then_some(Subject(self.numbers[at] as u16))
    }

    /// The first subject's link with a node, as a rule's argument.
    pub fn link_with(&self, at: Position) -> Argument {
        Argument::Link(Link::at(self.slots[at]))
    }

    fn number_shared_pids(&mut self, shape: &Shape, count: usize) {
        for (address, cell) in shape.spec.shared.cells.iter().enumerate() {
            let cells = &mut self.frame.cells;
            cells[address] = cell.rename(cells[address], |name| {
                let named =
                    (0..count).find(|&at| cells[self.starts[at] + NodeLayout::NAME] == name);
                named.map_or(2 * MOST_NODES as u32 + name, |at| self.numbers[at])
            });
        }
    }

    /// Adds a link, unless none of its members is a subject.
    fn add_link(
        &mut self,
        reader: Reader<'_>,
        record: Option<&'static Record>,
        cells: usize,
        ends: &[(Position, PortId)],
    ) {
        let (first, last) = (ends[0].0, ends[ends.len() - 1].0);
        if self.subject(first).or(self.subject(last)).is_none() {
            return;
        }
        let numbers = [first, last].map(|at| match reader {
            Reader::Rule(actor) => u32::from(at != actor),
            Reader::Property(_) => self.numbers[at],
        });
        if let Some(record) =
            record.filter(|record| numbers != [0, 1] && record.cells.iter().any(|it| it.is_pid()))
        {
            rename_pids(record, &mut self.frame.cells[cells..], |member| numbers[member as usize]);
            self.renamed.extend((first != last).then_some((record, cells)));
        }
        let far = if numbers[0] == 0 { last } else { first };
        let slot = self.frame.push_slot(Slot {
            cells: cells as u32,
            peer_cells: self.cells_of(far),
            peer: numbers[0] ^ numbers[1],
            first: numbers[0],
            end_width: record.map_or(0, |record| record.end_width),
            copies: Copies::ONE,
        });
        self.slots[far] = slot;
        for &(at, port) in ends {
            if let Some(subject) = self.subject(at) {
                self.frame.attach(subject, port, slot);
            }
        }
    }

    /// Makes `after` what a rule has left of the first `count` nodes of the loaded fragment.
    pub fn read_back(
        &mut self,
        shape: &Shape,
        known: &mut KnownViews,
        (before, count): (&Fragment, usize),
        after: &mut Fragment,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let hubs = shape.hubs.len();
        self.words.clone_from(&self.frame.cells);
        for &(record, cells) in &self.renamed {
            rename_pids(record, &mut self.words[cells..], |member| 1 - member);
        }
        self.names.clear();
        self.names.extend_from_slice(&self.numbers[..hubs]);
        name_in_order(&shape.spec.shared, &mut self.words, &mut self.names);

        let old = known.centres.get(before.centre);
        let words = &self.words[..old.len()];
        after.centre =
            if words == old { before.centre } else { intern(&mut known.centres, words, meter)? };
        after.nodes.clear();
        after.nodes.extend_from_slice(&before.nodes[..count]);
        for (at, node) in after.nodes.iter_mut().enumerate().skip(hubs) {
            let words = &mut self.words[self.starts[at]..][..shape.layout(node.group).width];
            let name = self.names.iter().position(|&number| number == self.numbers[at]);
            words[NodeLayout::NAME] = name.map_or(NodeLayout::NAMELESS, |name| name as u32);
            if words != known.nodes.get(node.value) {
                node.value = intern(&mut known.nodes, words, meter)?;
            }
        }
        let Some(record) = shape.pair_link else { return Ok(()) };
        after.pairs[..count].copy_from_slice(&before.pairs[..count]);
        for &(first, second, cells) in self.pairs.iter().filter(|pair| pair.0.max(pair.1) < count) {
            let value =
                known.intern_pair(shape, &self.words[cells..][..record.cells.len()], meter)?;
            known.set_pair(after, first, second, value);
        }
        Ok(())
    }
}

fn rename_pids(record: &Record, codes: &mut [Code], mut rename: impl FnMut(u32) -> u32) {
    record.cells.iter().zip(codes).for_each(|(cell, code)| *code = cell.rename(*code, &mut rename));
}

/// Renames each `Pid` of `shared` to its position in `names`, which gains those that it lacks.
/// The result says which `Pid`s are equal, and no more.
pub(super) fn name_in_order(shared: &Record, codes: &mut [Code], names: &mut Vec<u32>) {
    rename_pids(shared, codes, |number| {
        names.iter().position(|&known| known == number).unwrap_or_else(|| {
            names.push(number);
            names.len() - 1
        }) as u32
    });
}
