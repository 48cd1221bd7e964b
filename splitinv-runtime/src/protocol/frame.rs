//! The variables that one rule or property can reach, laid out for it to run on.
#![allow(missing_docs)] // Public only so that generated code can call it.

use super::syntax::{CellId, Code, Owner, PortId, Subject};

/// What came of trying a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Disabled,
    Fired,
    Fault,
}

/// The choice for one parameter of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    Link(Link),
    Value(i64),
}

/// One link of a frame. Two are equal if they are the same link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Link {
    pub(crate) slot: u32,
    /// Which of the slot's copies.
    copy: u32,
}

impl Link {
    /// The slot's first copy.
    pub(crate) fn at(slot: u32) -> Self {
        Self { slot, copy: 0 }
    }
}

/// How many like links a slot stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Copies {
    pub least: u32,
    /// There may be any number more. Only the interpreter runs on such a frame.
    pub open: bool,
}

impl Copies {
    pub(crate) const ONE: Self = Self::exactly(1);

    pub(crate) const fn exactly(least: u32) -> Self {
        Self { least, open: false }
    }
}

impl std::iter::Sum for Copies {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::exactly(0), |a, b| Self {
            least: a.least + b.least,
            open: a.open || b.open,
        })
    }
}

/// A link, or several that hold the same values. A rule's argument is always a slot of one copy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    /// Where the link's cells begin.
    pub cells: u32,
    /// Where the cells of the process at its far end begin. Only those that are read need be set.
    pub peer_cells: u32,
    /// The exclusive or of the two members as `Pid`s, so that each finds the other.
    pub peer: u32,
    pub copies: Copies,
}

/// The cells of `shared`, which come first, of each subject, and of their links.
///
/// As a `Pid`, each subject is its own position, so `me` is 0 on every link. A link's other members
/// take any other numbers; for a rule, the far end of a two-member link is 1.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub(crate) cells: Vec<Code>,
    /// Where each subject's cells begin.
    pub(crate) subjects: [u32; Subject::MOST],
    pub(crate) slots: Vec<Slot>,
    /// Per subject and port, the slots there. Subjects on one link list the same slot.
    ports: [Vec<Vec<u32>>; Subject::MOST],
    /// Each cell that [`Self::set`] has changed, with what it held, so that a step of a node with
    /// many links can be undone in the time that it took.
    written: Vec<(usize, Code)>,
}

impl Frame {
    /// Empties the frame and keeps its memory.
    pub(crate) fn clear(&mut self) {
        self.cells.clear();
        self.slots.clear();
        self.written.clear();
        self.ports.iter_mut().flatten().for_each(Vec::clear);
    }

    /// Appends cells, and returns where they begin.
    pub(crate) fn push_cells(&mut self, cells: impl IntoIterator<Item = Code>) -> u32 {
        let start = self.cells.len() as u32;
        self.cells.extend(cells);
        start
    }

    pub(crate) fn push_slot(&mut self, slot: Slot) -> u32 {
        self.slots.push(slot);
        self.slots.len() as u32 - 1
    }

    pub(crate) fn attach(&mut self, subject: Subject, port: PortId, slot: u32) {
        let ports = &mut self.ports[subject.index()];
        if ports.len() <= port.index() {
            ports.resize(port.index() + 1, Vec::new());
        }
        ports[port.index()].push(slot);
    }

    /// The slots at a port.
    #[inline]
    pub(crate) fn port(&self, subject: Subject, port: PortId) -> &[u32] {
        self.ports[subject.index()].get(port.index()).map_or(&[], Vec::as_slice)
    }

    /// The link of the port's `at`th slot. A `for` visits each slot once, for all its copies.
    #[inline]
    pub fn link(&self, subject: Subject, port: PortId, at: usize) -> Option<Link> {
        self.port(subject, port).get(at).map(|&slot| Link::at(slot))
    }

    /// The links that a fold visits, each with how many it stands for.
    ///
    /// `outer` holds the links of the folds and loops around it. Each comes alone, so that the
    /// body can compare links.
    #[inline]
    pub fn group<'a>(
        &'a self,
        subject: Subject,
        port: PortId,
        outer: &'a [Link],
    ) -> impl Iterator<Item = (Link, Copies)> + 'a {
        self.port(subject, port).iter().flat_map(move |&slot| {
            let named = outer.iter().filter(|link| link.slot == slot).map(|link| link.copy + 1);
            let named = named.max().unwrap_or(0);
            let all = self.slots[slot as usize].copies;
            let rest = Copies { least: all.least.saturating_sub(named), ..all };
            let rest = (rest.least > 0 || rest.open).then_some((Link { slot, copy: named }, rest));
            (0..named).map(move |copy| (Link { slot, copy }, Copies::ONE)).chain(rest)
        })
    }

    /// The far end of a link from `me`, as a `Pid`.
    #[inline]
    pub fn peer(&self, link: Link) -> i64 {
        self.slots[link.slot as usize].peer.into()
    }

    /// Where a cell lies. `link` is the link that the owner speaks of, and otherwise ignored.
    #[inline]
    pub fn address(&self, owner: Owner, link: Link, cell: CellId) -> usize {
        let start = match owner {
            Owner::Shared => 0,
            Owner::Node(subject) => self.subjects[subject.index()],
            Owner::Link(_) => self.slots[link.slot as usize].cells,
            Owner::Peer(_) => self.slots[link.slot as usize].peer_cells,
        };
        start as usize + cell.index()
    }

    #[inline]
    pub fn get(&self, address: usize) -> Code {
        self.cells[address]
    }

    #[inline]
    pub fn set(&mut self, address: usize, code: Code) {
        let old = std::mem::replace(&mut self.cells[address], code);
        if old != code {
            self.written.push((address, old));
        }
    }

    /// The cells that may have changed since the frame was filled or last restored.
    pub(crate) fn written(&self) -> impl Iterator<Item = usize> {
        self.written.iter().map(|&(address, _)| address)
    }

    /// Takes back every [`Self::set`].
    #[inline]
    pub(crate) fn restore(&mut self) {
        while let Some((address, old)) = self.written.pop() {
            self.cells[address] = old;
        }
    }

    /// Becomes a copy of another frame, in the memory that it has.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.clear();
        self.cells.extend_from_slice(&other.cells);
        self.slots.extend_from_slice(&other.slots);
        self.subjects = other.subjects;
        self.ports.iter_mut().zip(&other.ports).for_each(|(mine, theirs)| mine.clone_from(theirs));
    }
}
