//! The text of a file under the budget, and users' names made safe to stand in it.

use splitinv_ir::{Cell, Record};

use crate::budget::{Budget, Halt, Lease, Limit};
use crate::global::Location;
use crate::network::Wiring;

const MOST_BYTES: usize = 64 << 20;

/// SPIN has fixed buffers for names.
const LONGEST_NAME: usize = 48;

pub(crate) struct Source {
    text: String,
    most: usize,
    budget: Budget,
    lease: Lease,
}

impl Source {
    pub fn new(budget: &Budget) -> Result<Self, Halt> {
        Ok(Self {
            text: String::new(),
            most: MOST_BYTES,
            budget: budget.clone(),
            lease: budget.lease(0)?,
        })
    }

    /// Leaves the length to the budget alone.
    pub fn unbounded(self) -> Self {
        Self { most: usize::MAX, ..self }
    }

    pub fn line(&mut self, line: impl AsRef<str>) -> Result<(), Halt> {
        let length = self.text.len() + line.as_ref().len() + 1;
        if length > self.most {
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

/// The identifier of the cell at a position of a location.
pub(crate) fn cell_name(wiring: &Wiring, location: Location, at: usize, cell: &Cell) -> String {
    let prefix = match location {
        Location::Shared => "shared".to_owned(),
        Location::Node(node) => format!("node{node}"),
        Location::Link(link) => format!("link{link}"),
    };
    match is_hidden(location.record(wiring), at) {
        true => format!("{prefix}fixed{at}"),
        false => identifier(&prefix, at, cell.name),
    }
}

/// Whether the cell is one that the compiler added, to hold something of `index`.
pub(crate) fn is_hidden(record: &Record, at: usize) -> bool {
    record.variables.iter().any(|variable| variable.hidden && variable.cells().contains(&at))
}
