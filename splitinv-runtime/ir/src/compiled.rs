//! What a compiled rule calls, be it a table or straight-line code. A fault is a `None`.

use crate::{Argument, Copies, Frame, Link, Outcome};
use crate::{Cell, CellId, Code, End, Fold, Owner, PortId, Scalar, Subject, none};

#[inline]
pub fn attempt(rule: impl FnOnce() -> Option<Outcome>) -> Outcome {
    rule().unwrap_or(Outcome::Fault)
}

#[inline]
pub fn unwrap(value: i64, inner: u8) -> Option<i64> {
    (value != none(inner)).then_some(value)
}

#[inline]
pub fn in_bounds(index: i64, length: i64) -> Option<i64> {
    (0..length).contains(&index).then_some(index)
}

/// The code of a value in a cell with so many `None`s and the values `low..=high`.
#[inline]
pub fn encode(value: i64, nones: u8, low: i64, high: i64) -> Option<Code> {
    Cell { name: "", nones, scalar: Scalar::Int { low, high } }.code(value)
}

impl Argument {
    #[inline]
    pub fn link(self) -> Link {
        let Self::Link(link) = self else { unreachable!("a link parameter is given a link") };
        link
    }

    #[inline]
    pub fn value(self) -> i64 {
        let Self::Value(value) = self else { unreachable!("a value parameter is given a value") };
        value
    }
}

impl Frame {
    /// The link at one of `me`'s ports that is no group.
    #[inline]
    pub fn only(&self, port: PortId) -> Link {
        Link::at(self.port(Subject::ME, port)[0])
    }

    /// Where `me`'s cells begin.
    #[inline]
    pub fn own(&self) -> usize {
        self.address(Owner::Node(Subject::ME), Link::default(), CellId(0))
    }

    /// Where a link's cells begin.
    #[inline]
    pub fn on(&self, link: Link) -> usize {
        self.slots[link.slot as usize].cells as usize
    }

    /// Where a link's cells would begin if the given end were its first member's.
    #[inline]
    pub fn at_end(&self, link: Link, end: End) -> usize {
        self.slots[link.slot as usize].end(Subject::ME, end) as usize
    }

    /// How many nodes the network has.
    #[inline]
    pub fn nodes(&self) -> i64 {
        debug_assert!(self.network_size.exact().is_some(), "only the interpreter runs on a family");
        self.network_size.low
    }

    /// Where the cells of the process at a link's far end begin.
    #[inline]
    pub fn beyond(&self, link: Link) -> usize {
        self.slots[link.slot as usize].peer_cells as usize
    }

    /// The value in a cell with so many `None`s, whose least value is `low`.
    #[inline]
    pub fn load(&self, address: usize, nones: u8, low: i64) -> i64 {
        Cell { name: "", nones, scalar: Scalar::Int { low, high: low } }.value(self.get(address))
    }
}

/// A fold under way.
pub struct Tally {
    fold: Fold,
    value: i64,
}

impl Tally {
    #[inline]
    pub fn new(fold: Fold) -> Self {
        Self { fold, value: fold.empty() }
    }

    #[inline]
    pub fn add(&mut self, value: i64, copies: Copies) {
        self.value = match self.fold {
            Fold::All => self.value.min(value),
            Fold::Any | Fold::Max => self.value.max(value),
            Fold::Count | Fold::Sum => self.value + value * i64::from(copies.least),
        };
    }

    #[inline]
    pub fn value(self) -> i64 {
        self.value
    }
}
