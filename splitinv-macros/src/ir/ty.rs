//! Types. Each carries what the checker knows of its values: an integer's bounds, a `Pid`'s link.

use super::{Code, EnumId, LinkRef, Op};
use crate::limits;

/// The value of a `None` whose type has `inner` more `Option`s inside it.
pub const fn none(inner: u8) -> i64 {
    i64::MIN + inner as i64
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    Bool,
    /// With its number of variants.
    Enum(EnumId, usize),
    Int(Interval),
    Pid(PidScope),
    Option(Box<Ty>),
    Array(Box<Ty>, usize),
    /// What a bare `None` does not hold. It joins with every type.
    Unknown,
}

/// Whose numbering of the members a `Pid` is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PidScope {
    /// `me` and a property's parameters have one number on every link.
    Anywhere,
    Shared,
    Link(LinkRef),
}

pub enum Mismatch {
    Types,
    PidScopes,
}

impl Ty {
    /// How many cells a value takes.
    pub fn width(&self) -> usize {
        match self {
            Self::Option(inner) => inner.width(),
            Self::Array(inner, length) => inner.width().saturating_mul(*length),
            _ => 1,
        }
    }

    /// How many `Option`s lie around each cell.
    pub fn options(&self) -> u8 {
        match self {
            Self::Option(inner) => inner.options() + 1,
            Self::Array(inner, _) => inner.options(),
            _ => 0,
        }
    }

    /// What an `Option` or an array holds.
    pub fn inner(&self) -> Option<&Self> {
        match self {
            Self::Option(inner) | Self::Array(inner, _) => Some(inner),
            _ => None,
        }
    }

    /// This type, what it holds, and so on down to the scalar.
    pub fn layers(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |ty| ty.inner())
    }

    /// The scalar under all the arrays and `Option`s.
    pub fn leaf(&self) -> &Self {
        self.inner().map_or(self, Self::leaf)
    }

    pub fn with_leaf(&self, leaf: Self) -> Self {
        match self {
            Self::Option(inner) => Self::Option(inner.with_leaf(leaf).into()),
            Self::Array(inner, length) => Self::Array(inner.with_leaf(leaf).into(), *length),
            _ => leaf,
        }
    }

    pub fn holds_pid(&self) -> bool {
        matches!(self.leaf(), Self::Pid(_))
    }

    /// Every cell of a value is like this one.
    pub fn cell(&self) -> Cell {
        let members = Code::MAX - Code::from(limits::OPTIONS);
        let (scalar, values) = match *self.leaf() {
            Self::Enum(id, variants) => (Scalar::Enum(id), Interval::up_to(variants as i64 - 1)),
            Self::Int(values) => (Scalar::Int, values),
            Self::Pid(_) => (Scalar::Pid, Interval::up_to(members.into())),
            _ => (Scalar::Bool, Interval::up_to(1)),
        };
        Cell { nones: self.options(), scalar, values }
    }

    /// What follows a variable's name in the name of each of its cells: nothing, or `[0][1]`.
    pub fn suffixes(&self) -> Vec<String> {
        match self {
            Self::Option(inner) => inner.suffixes(),
            Self::Array(inner, length) => {
                let rest = inner.suffixes();
                (0..*length).flat_map(|at| rest.iter().map(move |s| format!("[{at}]{s}"))).collect()
            }
            _ => vec![String::new()],
        }
    }

    /// The least type that holds the values of both.
    pub fn join(&self, other: &Self) -> Result<Self, Mismatch> {
        match (self, other) {
            (Self::Unknown, known) | (known, Self::Unknown) => Ok(known.clone()),
            (Self::Int(a), Self::Int(b)) => Ok(Self::Int(a.hull(*b))),
            (Self::Option(a), Self::Option(b)) => Ok(Self::Option(a.join(b)?.into())),
            (Self::Array(a, n), Self::Array(b, m)) if n == m => {
                Ok(Self::Array(a.join(b)?.into(), *n))
            }
            _ if self == other => Ok(self.clone()),
            (Self::Pid(PidScope::Anywhere), Self::Pid(scope))
            | (Self::Pid(scope), Self::Pid(PidScope::Anywhere)) => Ok(Self::Pid(*scope)),
            (Self::Pid(_), Self::Pid(_)) => Err(Mismatch::PidScopes),
            _ => Err(Mismatch::Types),
        }
    }
}

/// A scalar under some number of `Option`s. Its codes are its `None`s, then its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub nones: u8,
    pub scalar: Scalar,
    pub values: Interval,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    Enum(EnumId),
    Int,
    Pid,
}

impl Cell {
    pub fn codes(self) -> u64 {
        self.values.size() + u64::from(self.nones)
    }

    pub fn value(self, code: Code) -> i64 {
        match code.checked_sub(self.nones.into()) {
            Some(above) => self.values.low + i64::from(above),
            None => none(self.nones - 1 - code as u8),
        }
    }

    pub fn admits(self, value: i64) -> bool {
        value < none(self.nones) || self.values.contains(value)
    }

    /// The code of a value, unless it lies outside the cell's type.
    pub fn code(self, value: i64) -> Option<Code> {
        if value < none(self.nones) {
            return Some(Code::from(self.nones) - 1 - (value - none(0)) as Code);
        }
        self.admits(value).then(|| (value - self.values.low) as Code + Code::from(self.nones))
    }
}

/// Both bounds are included, and neither passes [`limits::INTEGER`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const ALL: Self = Self { low: -limits::INTEGER, high: limits::INTEGER };

    pub fn exactly(value: i64) -> Self {
        Self { low: value, high: value }
    }

    pub fn up_to(high: i64) -> Self {
        Self { low: 0, high }
    }

    pub fn size(self) -> u64 {
        if self.low > self.high { 0 } else { self.high.abs_diff(self.low) + 1 }
    }

    pub fn contains(self, value: i64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Bounds on the results of an arithmetic operator, unless they could overflow.
    pub fn compute(self, op: Op, right: Self) -> Option<Self> {
        if op == Op::Rem {
            let most = (right.low.abs().max(right.high.abs()) - 1).max(0);
            return Some(Self { low: self.low.clamp(-most, 0), high: self.high.clamp(0, most) });
        }
        // Each operator is monotone in each operand, on either side of a zero divisor.
        let rights = [right.low, right.high, -1, 1].into_iter().filter(|&b| right.contains(b));
        let mut bounds: Option<Self> = None;
        for b in rights.filter(|&b| op != Op::Div || b != 0) {
            for a in [self.low, self.high] {
                let result = Self::exactly(op.apply(a, b).filter(|&n| Self::ALL.contains(n))?);
                bounds = Some(bounds.map_or(result, |bounds| bounds.hull(result)));
            }
        }
        Some(bounds.unwrap_or(Self::exactly(0)))
    }
}
