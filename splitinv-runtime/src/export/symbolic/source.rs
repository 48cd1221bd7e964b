//! The text of a file under the budget, and users' names made safe to stand in it.

use splitinv_ir::{Scalar, Spec};

use crate::budget::{Budget, Halt, Lease, Limit};
use crate::global::Location;

const MOST_BYTES: usize = 64 << 20;

/// SPIN has fixed buffers for names.
const LONGEST_NAME: usize = 48;

pub(crate) struct Source {
    text: String,
    budget: Budget,
    lease: Lease,
}

impl Source {
    pub fn new(budget: &Budget) -> Result<Self, Halt> {
        Ok(Self { text: String::new(), budget: budget.clone(), lease: budget.lease(0)? })
    }

    pub fn line(&mut self, line: impl AsRef<str>) -> Result<(), Halt> {
        let length = self.text.len() + line.as_ref().len() + 1;
        if length > MOST_BYTES {
            return Err(Limit::FileSize.into());
        }
        if length > self.text.capacity() {
            self.lease.resize(2 * length as u64)?;
            self.text.reserve_exact(2 * length - self.text.len());
        }
        self.text.extend([line.as_ref(), "\n"]);
        self.budget.check()
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// Text that can end no comment: printable ASCII on one line, with no `*/` or `/*`.
pub(crate) fn comment(text: &str) -> String {
    let mut safe = String::new();
    for c in text.chars() {
        match (safe.chars().next_back(), c) {
            (Some('*'), '/') | (Some('/'), '*') => safe.extend(['\\', c]),
            (_, ' '..='~') => safe.push(c),
            _ => safe.extend(c.escape_default()),
        }
    }
    safe
}

/// The `position`th name under a prefix, as an identifier that is no keyword and no other name's.
/// A name that has to be respelt is told apart by its position.
pub(crate) fn identifier(prefix: &str, position: usize, name: &str) -> String {
    let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
    let spelt: String = name.chars().map(plain).take(LONGEST_NAME).collect();
    if spelt == name {
        format!("{prefix}_{name}")
    } else {
        format!("{prefix}x{position}_{}", spelt.trim_end_matches('_'))
    }
}

/// How the identifiers of a location's cells begin.
pub(crate) fn prefix(location: Location) -> String {
    match location {
        Location::Shared => "shared".to_owned(),
        Location::Node(node) => format!("node{node}"),
        Location::Link(link) => format!("link{link}"),
    }
}

/// For each enum that is stored, a line for a comment that gives its variants' numbers.
pub(crate) fn legend(spec: &Spec) -> Vec<String> {
    let processes = spec.kinds.iter().map(|kind| &kind.record);
    let records = [&spec.shared].into_iter().chain(spec.links).chain(processes);
    let mut lines = Vec::new();
    for variable in records.flat_map(|it| it.variables.iter().map(|v| it.cells[v.first.index()])) {
        let Scalar::Enum { name, variants } = variable.scalar else { continue };
        let numbered: Vec<_> = (0..).zip(variants).map(|(at, it)| format!("{it} = {at}")).collect();
        lines.push(comment(&format!("{name}: {}", numbered.join(", "))));
    }
    lines.sort_unstable();
    lines.dedup();
    lines
}
