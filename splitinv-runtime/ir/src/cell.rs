//! A cell: one scalar under some number of `Option`s, and the codes that it stores.

use crate::{Interval, Type};

/// What a cell stores: first its `None`s, outermost first, then its values in order.
pub type Code = u32;

/// How deep `Option`s may nest.
pub const MOST_OPTIONS: u8 = 16;

/// The value of a `None` whose cell has `inner` more `Option`s inside it.
#[inline]
pub const fn none(inner: u8) -> i64 {
    i64::MIN + inner as i64
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    /// An enum whose variants hold nothing.
    Enum {
        name: &'static str,
        variants: &'static [&'static str],
    },
    /// Both bounds are included.
    Int {
        low: i64,
        high: i64,
    },
    /// Its value is a member's number, in a numbering that whoever fills the frame chooses.
    Pid,
    /// A whole value of a type, as its [rank](Type::rank) among the `count` that there are.
    Rank {
        of: &'static Type,
        count: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// As the user would write it: `phase`, `queue[2]`, `best.round`.
    pub name: &'static str,
    /// How many `Option`s lie around the scalar.
    pub nones: u8,
    pub scalar: Scalar,
}

impl Cell {
    /// The value that a code stands for.
    #[inline]
    pub const fn value(&self, code: Code) -> i64 {
        if code < self.nones as Code {
            none(self.nones - 1 - code as u8)
        } else {
            (code - self.nones as Code) as i64 + self.scalar.low()
        }
    }

    /// The code of a value, unless it lies outside the cell's type.
    #[inline]
    pub const fn code(&self, value: i64) -> Option<Code> {
        if value < none(self.nones) {
            Some(self.nones as Code - 1 - (value - none(0)) as Code)
        } else if self.scalar.low() <= value && value <= self.scalar.high() {
            Some((value - self.scalar.low()) as Code + self.nones as Code)
        } else {
            None
        }
    }

    #[inline]
    pub fn is_pid(&self) -> bool {
        matches!(self.scalar, Scalar::Pid)
    }

    /// The member that the code names, if this is a `Pid` cell and the code no `None`.
    #[inline]
    pub fn member(&self, code: Code) -> Option<u32> {
        code.checked_sub(self.nones.into()).filter(|_| self.is_pid())
    }

    /// The code with the member that it names, if any, renamed.
    #[inline]
    pub fn rename(&self, code: Code, rename: impl FnOnce(u32) -> u32) -> Code {
        self.member(code).map_or(code, |member| rename(member) + Code::from(self.nones))
    }

    /// How many codes there are, on a link of `members` members.
    #[inline]
    pub fn size(&self, members: u32) -> u32 {
        let values = match self.scalar {
            Scalar::Pid => members,
            scalar => (scalar.high() - scalar.low() + 1) as u32,
        };
        values + u32::from(self.nones)
    }

    /// A code as the user would write it.
    pub fn show(&self, code: Code, pid: &dyn Fn(u32) -> String) -> String {
        let depth = code.min(self.nones.into()) as usize;
        let inner = if code < self.nones.into() {
            "None".to_owned()
        } else {
            Type::Scalar(self.scalar).show(&[self.value(code)], pid)
        };
        format!("{}{inner}{}", "Some(".repeat(depth), ")".repeat(depth))
    }
}

impl Scalar {
    #[inline]
    pub const fn low(&self) -> i64 {
        match self {
            Self::Int { low, .. } => *low,
            _ => 0,
        }
    }

    #[inline]
    pub const fn high(&self) -> i64 {
        match self {
            Self::Bool => 1,
            Self::Enum { variants, .. } => variants.len() as i64 - 1,
            Self::Int { high, .. } => *high,
            Self::Pid => (Code::MAX - MOST_OPTIONS as Code) as i64,
            Self::Rank { count, .. } => *count as i64 - 1,
        }
    }

    pub const fn values(&self) -> Interval {
        Interval { low: self.low(), high: self.high() }
    }
}
