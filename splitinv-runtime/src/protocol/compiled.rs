//! What a compiled rule calls, be it a table or straight-line code. A fault is a `None`.
#![allow(missing_docs)] // Public only so that generated code can call it.

use super::syntax::{Cell, Code, Fold, PortId, Scalar, Subject, none};
use super::{Argument, Copies, Frame, Link, Outcome};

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
        self.subjects[Subject::ME.index()] as usize
    }

    /// Where a link's cells begin.
    #[inline]
    pub fn on(&self, link: Link) -> usize {
        self.slots[link.slot as usize].cells as usize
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
    /// For `all`, how many links fail the test; otherwise how many pass it.
    links: i64,
}

impl Tally {
    #[inline]
    pub fn new(fold: Fold) -> Self {
        Self { fold, links: 0 }
    }

    #[inline]
    pub fn add(&mut self, truth: bool, copies: Copies) {
        if truth != (self.fold == Fold::All) {
            self.links += i64::from(copies.least);
        }
    }

    #[inline]
    pub fn value(self) -> i64 {
        match self.fold {
            Fold::All => (self.links == 0).into(),
            Fold::Any => (self.links != 0).into(),
            Fold::Count => self.links,
        }
    }
}
