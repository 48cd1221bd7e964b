//! The model's state: one global variable for each cell that can change.

use std::collections::BTreeSet;

use splitinv_ir::Cell;

use super::dialect::{Needs, Promela};
use crate::budget::Halt;
use crate::export::ExportError;
use crate::export::symbolic::{Bounds, Dialect, Source, Symbol, Value, comment, is_hidden};
use crate::global::Location;
use crate::network::Wiring;

pub(super) struct Variables<'a> {
    wiring: &'a Wiring,
    /// Those that have variables.
    pub locations: BTreeSet<Location>,
}

impl<'a> Variables<'a> {
    pub fn of(wiring: &'a Wiring, needs: &mut Needs) -> Result<Self, ExportError> {
        let mut locations = BTreeSet::from([Location::Shared]);
        for node in wiring.nodes() {
            locations.insert(Location::Node(node));
            wiring.ends(node, |end| locations.extend([Location::Link(end.link)]));
        }
        locations.retain(|location| location.record(wiring).visible().next().is_some());
        let variables = Self { wiring, locations };
        for (_, _, cell) in variables.cells() {
            needs.admit(Bounds::of(cell, wiring.node_count()), cell.name)?;
        }
        Ok(variables)
    }

    fn cells(&self) -> impl Iterator<Item = (Location, usize, &'static Cell)> {
        self.locations.iter().flat_map(|&location| {
            let record = location.record(self.wiring);
            let cells = record.cells.iter().enumerate().filter(|(at, _)| !is_hidden(record, *at));
            cells.map(move |(at, cell)| (location, at, cell))
        })
    }

    fn name(&self, location: Location, at: usize) -> String {
        Promela(self.wiring).symbol(Symbol::Cell(location, at))
    }

    /// The narrowest type that holds the cell, and its size.
    fn storage(&self, cell: &Cell, needs: &Needs) -> (&'static str, usize) {
        let Bounds { low, high, may_be_none } = Bounds::of(cell, self.wiring.node_count());
        match (if may_be_none { needs.none() } else { low }, high) {
            (0.., ..=0xff) => ("byte", 1),
            (-0x8000.., ..=0x7fff) => ("short", 2),
            _ => ("int", 4),
        }
    }

    pub fn bytes(&self, needs: &Needs) -> usize {
        self.cells().map(|(_, _, cell)| self.storage(cell, needs).1).sum()
    }

    pub fn declare(&self, needs: &Needs, out: &mut Source) -> Result<(), Halt> {
        let wiring = self.wiring;
        for &location in &self.locations {
            let record = location.record(wiring);
            let title = match location {
                Location::Shared => "shared".to_owned(),
                Location::Node(node) => format!("{} {}", record.name, wiring.label(node)),
                Location::Link(link) => {
                    let members: Vec<_> = wiring.members(link).iter().map(|it| it.0).collect();
                    format!("{} of {}", record.name, wiring.list(&members))
                }
            };
            out.line(format!("\n/* {} */", comment(&title)))?;
            for (at, assignment) in first_value(wiring, location) {
                out.line(format!("{} {assignment};", self.storage(&record.cells[at], needs).0))?;
            }
        }
        Ok(())
    }

    /// SPIN leaves a variable out of the state unless some statement reads it.
    pub fn keep(&self, out: &mut Source) -> Result<(), Halt> {
        out.line("  /* Never taken. SPIN would drop from the state what nothing reads. */")?;
        out.line("  :: false ->")?;
        for (location, at, _) in self.cells() {
            out.line(format!("     scratch[0] = {};", self.name(location, at)))?;
        }
        out.line("     no_fault = 1")
    }
}

/// For each cell that the model has of a location, `name = value` with its first initial value.
pub(super) fn first_value(wiring: &Wiring, location: Location) -> Vec<(usize, String)> {
    let (record, dialect) = (location.record(wiring), Promela(wiring));
    let codes = location.first_value(wiring).into_iter().enumerate();
    let assignments = codes.filter(|(at, _)| !is_hidden(record, *at)).map(|(at, code)| {
        let cell = &record.cells[at];
        let code = cell.rename(code, |position| location.member(wiring, position).0);
        let name = dialect.symbol(Symbol::Cell(location, at));
        (at, format!("{name} = {}", dialect.constant(Value::of(cell, code))))
    });
    assignments.collect()
}
