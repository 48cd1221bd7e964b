//! Lookups in a [`Spec`], and the codes, values and text of its cells.

use std::fmt::Write;

use super::syntax::*;

impl Spec {
    pub(crate) fn kind(&self, kind: KindId) -> &'static Kind {
        &self.kinds[kind.index()]
    }

    pub(crate) fn port(&self, kind: KindId, port: PortId) -> &'static Port {
        &self.kind(kind).ports[port.index()]
    }

    pub(crate) fn link(&self, link: LinkTypeId) -> &'static Record {
        &self.links[link.index()]
    }

    pub(crate) fn rule(&self, kind: KindId, rule: RuleId) -> &'static Rule {
        &self.kind(kind).rules[rule.index()]
    }

    /// The variables of `owner`, where the subjects have these kinds.
    pub(crate) fn record(&'static self, kinds: &[KindId], owner: Owner) -> &'static Record {
        let port = |link: LinkRef| self.port(kinds[link.subject.index()], link.port);
        match owner {
            Owner::Shared => &self.shared,
            Owner::Node(subject) => &self.kind(kinds[subject.index()]).record,
            Owner::Link(link) => self.link(port(link).link),
            Owner::Peer(link) => {
                let peer = port(link).peer.as_ref().expect("the macro records each use of a peer");
                &self.kind(peer.kind).record
            }
        }
    }
}

impl Variable {
    /// Its positions among the record's cells.
    pub(crate) fn cells(&self) -> std::ops::Range<usize> {
        self.first.index()..self.first.index() + self.ty.width()
    }
}

impl Property {
    pub(crate) fn kinds(&self) -> Vec<KindId> {
        self.subjects.iter().map(|&(_, kind)| kind).collect()
    }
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

    pub(crate) fn is_pid(&self) -> bool {
        matches!(self.scalar, Scalar::Pid)
    }

    /// The member that the code names, if this is a `Pid` cell and the code no `None`.
    pub(crate) fn member(&self, code: Code) -> Option<u32> {
        code.checked_sub(self.nones.into()).filter(|_| self.is_pid())
    }

    /// The code with the member that it names, if any, renamed.
    pub(crate) fn rename(&self, code: Code, rename: impl FnOnce(u32) -> u32) -> Code {
        self.member(code).map_or(code, |member| rename(member) + Code::from(self.nones))
    }

    /// How many codes there are, on a link of `members` members.
    pub(crate) fn size(&self, members: u32) -> u32 {
        let values = match self.scalar {
            Scalar::Pid => members,
            scalar => (scalar.high() - scalar.low() + 1) as u32,
        };
        values + u32::from(self.nones)
    }

    /// A code as the user would write it.
    pub(crate) fn show(&self, code: Code, pid: &dyn Fn(u32) -> String) -> String {
        let depth = code.min(self.nones.into()) as usize;
        let inner = if code < self.nones.into() {
            "None".to_owned()
        } else {
            self.scalar.show(self.value(code), pid)
        };
        format!("{}{inner}{}", "Some(".repeat(depth), ")".repeat(depth))
    }
}

impl Scalar {
    pub(crate) const fn low(&self) -> i64 {
        match self {
            Self::Int { low, .. } => *low,
            _ => 0,
        }
    }

    pub(crate) const fn high(&self) -> i64 {
        match self {
            Self::Bool => 1,
            Self::Enum { variants, .. } => variants.len() as i64 - 1,
            Self::Int { high, .. } => *high,
            Self::Pid => (Code::MAX - MOST_OPTIONS as Code) as i64,
        }
    }

    fn show(&self, value: i64, pid: &dyn Fn(u32) -> String) -> String {
        match self {
            Self::Bool => (value != 0).to_string(),
            Self::Enum { variants, .. } => variants[value as usize].to_owned(),
            Self::Int { .. } => value.to_string(),
            Self::Pid => pid(value as u32),
        }
    }
}

impl Type {
    /// How many cells a value takes.
    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Scalar(_) => 1,
            Self::Option(inner) => inner.width(),
            Self::Array(inner, length) => inner.width() * usize::from(*length),
        }
    }

    /// How many `Option`s lie around each cell.
    pub(crate) fn options(&self) -> u8 {
        match self {
            Self::Scalar(_) => 0,
            Self::Option(inner) => inner.options() + 1,
            Self::Array(inner, _) => inner.options(),
        }
    }

    /// Whether these codes are a value: the cells of an `Option` of an array are `None` together.
    pub(crate) fn admits(&self, codes: &[Code]) -> bool {
        self.admits_inside(codes, 0)
    }

    fn admits_inside(&self, codes: &[Code], depth: Code) -> bool {
        match self {
            Self::Scalar(_) => codes[0] >= depth,
            Self::Option(_) if codes[0] == depth => codes.iter().all(|&code| code == depth),
            Self::Option(inner) => inner.admits_inside(codes, depth + 1),
            Self::Array(inner, _) => {
                codes.chunks(inner.width()).all(|part| inner.admits_inside(part, depth))
            }
        }
    }

    /// A value, one `i64` per cell, as the user would write it.
    pub(crate) fn show(&self, values: &[i64], pid: &dyn Fn(u32) -> String) -> String {
        match self {
            Self::Scalar(scalar) => scalar.show(values[0], pid),
            Self::Option(inner) if values[0] == none(inner.options()) => "None".to_owned(),
            Self::Option(inner) => format!("Some({})", inner.show(values, pid)),
            Self::Array(inner, _) => {
                let mut text = String::from("[");
                for (at, part) in values.chunks(inner.width()).enumerate() {
                    let comma = if at == 0 { "" } else { ", " };
                    let _ = write!(text, "{comma}{}", inner.show(part, pid));
                }
                text + "]"
            }
        }
    }
}

impl Record {
    /// The value of one variable as the user would write it, from the codes of the whole record.
    pub(crate) fn show(
        &self,
        variable: &Variable,
        codes: &[Code],
        pid: &dyn Fn(u32) -> String,
    ) -> String {
        let values: Vec<_> = variable.cells().map(|at| self.cells[at].value(codes[at])).collect();
        variable.ty.show(&values, pid)
    }
}
