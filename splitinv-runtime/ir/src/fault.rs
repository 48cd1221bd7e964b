//! What can go wrong in a step, whether it is interpreted or compiled.

use std::fmt;

use crate::{Cell, Link, Owner};

/// Why a step has no successor.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    OutOfRange { owner: Owner, link: Link, cell: &'static Cell, value: i64 },
    OutOfBounds { index: i64, length: u16 },
    DivisionByZero,
    UnwrappedNone,
    Assertion(&'static str),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfRange { cell, value, .. } => {
                let (name, low, high) = (cell.name, cell.scalar.low(), cell.scalar.high());
                write!(f, "stores {value} in `{name}`, whose type is {low}..={high}")
            }
            Self::OutOfBounds { index, length } => {
                write!(f, "takes element {index} of an array of {length}")
            }
            Self::DivisionByZero => f.write_str("divides by zero"),
            Self::UnwrappedNone => f.write_str("unwraps `None`"),
            Self::Assertion(text) => f.write_str(text),
        }
    }
}
