//! The model's first step, which chooses among the initial states.

use std::collections::BTreeSet;

use splitinv_ir::{Scalar, Type};

use super::dialect::{CLEAR, Needs, Promela};
use super::variables::first_value;
use crate::budget::Budget;
use crate::budget::meter::{Meter, Turn};
use crate::export::ExportError;
use crate::export::symbolic::{Bounds, Dialect, Pids, Reader, Source, Symbol, Term, Value};
use crate::global::Location;
use crate::network::Wiring;

/// `None` if there is only one initial state, which the declarations give.
pub(super) fn choice(
    wiring: &Wiring,
    locations: &BTreeSet<Location>,
    budget: &Budget,
    needs: &mut Needs,
) -> Result<Option<String>, ExportError> {
    let (mut out, mut is_needed) = (Source::new(budget)?, false);
    let mut meter = Meter::new(budget, "choosing initial values", Turn::UNLIMITED);
    out.line("  atomic { /* the variables that start as `any` */")?;
    for &location in locations {
        let (mut codes, members) = (location.first_value(wiring), location.members(wiring));
        if location.next_value(wiring, &mut codes, members, &mut meter)? {
            is_needed = true;
            let statements = Chooser { wiring, location }.statements(budget, needs)?;
            statements.iter().try_for_each(|statement| out.line(format!("    {statement};")))?;
        }
    }
    Ok(is_needed.then(|| format!("{}    {CLEAR}\n  }};", out.finish())))
}

struct Chooser<'a> {
    wiring: &'a Wiring,
    location: Location,
}

impl Chooser<'_> {
    fn statements(&self, budget: &Budget, needs: &mut Needs) -> Result<Vec<String>, ExportError> {
        let (record, dialect) = (self.location.record(self.wiring), Promela(self.wiring));
        let chosen = record.variables.iter().filter(|variable| variable.starts_as_any());
        let mut statements: Vec<_> = chosen.map(|it| self.any(it.first.index(), &it.ty)).collect();

        let mut reader = Reader::new(self.wiring, &[], Pids::Constants, budget)?;
        let completion = reader.complete(self.location)?;
        let stores = dialect.stores(&reader.terms, &completion, record.name, needs)?;
        if completion.guard == Term::TRUE {
            statements.extend(stores);
            return Ok(statements);
        }
        // To block here would leave a state behind, so a refused choice becomes the first value.
        let (setup, accepts) = dialect.test(&reader.terms, completion.guard, record.name, needs)?;
        let reset = first_value(self.wiring, self.location).into_iter().map(|(_, it)| it);
        let accepted = [accepts].into_iter().chain(stores).collect::<Vec<_>>().join("; ");
        statements.extend(setup);
        statements
            .push(format!("if :: {accepted} :: else; {} fi", Vec::from_iter(reset).join("; ")));
        Ok(statements)
    }

    fn name(&self, at: usize) -> String {
        Promela(self.wiring).symbol(Symbol::Cell(self.location, at))
    }

    /// Statements that store any value of a type, in the cells from `first` on.
    fn any(&self, first: usize, ty: &Type) -> String {
        let (name, cells) = (self.name(first), first..first + ty.width());
        let none = |inner| Promela(self.wiring).constant(Value::None(inner));
        let join = |statements: Vec<String>| statements.join(";\n    ");
        match (*ty, self.location) {
            (Type::Scalar(Scalar::Pid), Location::Link(link)) => {
                let members = self.wiring.members(link);
                let each = members.iter().map(|member| format!(":: {name} = {} ", member.0));
                format!("if {}fi", each.collect::<String>())
            }
            (Type::Scalar(_) | Type::Enum { .. } | Type::Set(_), _) => {
                join(cells.map(|at| self.any_number(at, None)).collect())
            }
            (Type::Array(..) | Type::Struct(_), _) => {
                join(ty.parts().map(|(part, cells)| self.any(first + cells.start, part)).collect())
            }
            (Type::Option(inner), _) => {
                let nones = ty.encode(&splitinv_ir::Value::Option(None)).expect("it is an option");
                let clear = |(at, number): (usize, i64)| {
                    format!("{} = {}", self.name(at), none((number - splitinv_ir::none(0)) as u8))
                };
                let cleared: Vec<_> = cells.zip(nones).map(clear).collect();
                format!("if :: {} :: {} fi", cleared.join("; "), self.any(first, inner))
            }
            // The empty slots come last, and a bag's values ascend.
            (Type::Queue(..) | Type::Bag(..), _) => join(Vec::from_iter(cells.map(|at| {
                let before = (at > first).then(|| self.name(at - 1));
                let follows =
                    before.as_ref().map_or("true".into(), |it| format!("{it} != {}", none(0)));
                let held = self.any_number(at, before.filter(|_| matches!(ty, Type::Bag(..))));
                format!("if :: {} = {} :: {follows} -> {held} fi", self.name(at), none(0))
            }))),
        }
    }

    /// Statements that store any number that the cell can hold, from `least` on if that is given.
    fn any_number(&self, at: usize, least: Option<String>) -> String {
        let cell = &self.location.record(self.wiring).cells[at];
        let Bounds { low, high, .. } = Bounds::of(cell, self.wiring.node_count());
        let [low, high] = [low, high].map(|it| Promela(self.wiring).constant(Value::Int(it)));
        let (name, low) = (self.name(at), least.unwrap_or(low));
        format!("{name} = {low}; do :: {name} < {high} -> {name}++ :: break od")
    }
}
