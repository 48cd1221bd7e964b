//! The model's state: one global variable for each cell, and its initial values.

use std::collections::BTreeSet;

use splitinv_ir::{Cell, Scalar, Type};

use super::dialect::{Needs, Promela};
use crate::budget::Halt;
use crate::export::ExportError;
use crate::export::symbolic::{Bounds, Dialect, Source, Symbol, Value, comment};
use crate::global::Location;
use crate::network::Wiring;

pub(super) struct Variables<'a> {
    wiring: &'a Wiring,
    /// Those that have cells.
    locations: BTreeSet<Location>,
}

impl<'a> Variables<'a> {
    pub fn of(wiring: &'a Wiring, needs: &mut Needs) -> Result<Self, ExportError> {
        let mut locations = BTreeSet::from([Location::Shared]);
        for node in wiring.nodes() {
            locations.insert(Location::Node(node));
            wiring.ends(node, |end| locations.extend([Location::Link(end.link)]));
        }
        locations.retain(|location| !location.record(wiring).cells.is_empty());
        let variables = Self { wiring, locations };
        for (_, _, cell) in variables.cells() {
            needs.admit(Bounds::of(cell, wiring.node_count()), cell.name)?;
        }
        Ok(variables)
    }

    fn cells(&self) -> impl Iterator<Item = (Location, usize, &'static Cell)> {
        self.locations.iter().flat_map(|&location| {
            let cells = location.record(self.wiring).cells.iter().enumerate();
            cells.map(move |(at, cell)| (location, at, cell))
        })
    }

    fn name(&self, location: Location, at: usize) -> String {
        Promela(self.wiring).symbol(Symbol::Cell(location, at))
    }

    /// The narrowest type that holds the cell, and its size.
    fn storage(&self, cell: &Cell, needs: &Needs) -> (&'static str, usize) {
        let Bounds { low, high, may_be_none } = Bounds::of(cell, self.wiring.node_count());
        match (if may_be_none { needs.none() + 1 - i128::from(cell.nones) } else { low }, high) {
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
            for (at, code) in location.first_value(wiring).into_iter().enumerate() {
                let cell = &record.cells[at];
                let code = cell.rename(code, |position| location.member(wiring, position).0);
                let value = Promela(wiring).constant(Value::of(cell, code));
                let storage = self.storage(cell, needs).0;
                out.line(format!("{storage} {} = {value};", self.name(location, at)))?;
            }
        }
        Ok(())
    }

    /// The step that chooses a value for each `any`, unless there is only one initial state.
    pub fn choose(&self, out: &mut Source) -> Result<(), Halt> {
        let mut is_begun = false;
        for &location in &self.locations {
            let (record, members) = (location.record(self.wiring), location.members(self.wiring));
            for variable in record.variables.iter().filter(|it| it.starts_as_any()) {
                if record.cells[variable.first.index()].size(members) > 1 {
                    if !std::mem::replace(&mut is_begun, true) {
                        out.line("  atomic { /* the variables that start as `any` */")?;
                    }
                    let choice = self.any(location, variable.first.index(), &variable.ty);
                    out.line(format!("    {choice};"))?;
                }
            }
        }
        if is_begun { out.line("    skip\n  };") } else { Ok(()) }
    }

    /// Statements that store any value of a type, in the cells from `first` on.
    fn any(&self, location: Location, first: usize, ty: &Type) -> String {
        let (name, dialect) = (self.name(location, first), Promela(self.wiring));
        match (*ty, location) {
            (Type::Scalar(Scalar::Pid), Location::Link(link)) => {
                let members = self.wiring.members(link);
                let each = members.iter().map(|member| format!(":: {name} = {} ", member.0));
                format!("if {}fi", each.collect::<String>())
            }
            (Type::Scalar(_), _) => {
                let cell = &location.record(self.wiring).cells[first];
                let bounds = Bounds::of(cell, self.wiring.node_count());
                let [low, high] =
                    [bounds.low, bounds.high].map(|it| dialect.constant(Value::Int(it)));
                format!("{name} = {low}; do :: {name} < {high} -> {name}++ :: break od")
            }
            (
                Type::Struct(_)
                | Type::Enum { .. }
                | Type::Queue(..)
                | Type::Bag(..)
                | Type::Set(_),
                _,
            ) => todo!(),
            (Type::Option(inner), _) => {
                let none = dialect.constant(Value::None(inner.options()));
                let clear = |at| format!("{} = {none}", self.name(location, at));
                let cleared: Vec<_> = (first..first + inner.width()).map(clear).collect();
                format!("if :: {} :: {} fi", cleared.join("; "), self.any(location, first, inner))
            }
            (Type::Array(inner, length), _) => {
                let element = |at| self.any(location, first + at * inner.width(), inner);
                (0..length.into()).map(element).collect::<Vec<_>>().join(";\n    ")
            }
        }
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
