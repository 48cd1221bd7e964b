//! The few nodes that an obligation speaks of, and the constants that stand for their local states.

use std::collections::BTreeMap;

use splitinv_ir::{Cell, Type};

use super::census;
use super::dialect::{any, call, constant, is};
use super::roles::{Roles, View};
use super::theta;
use crate::budget::Halt;
use crate::export::symbolic::{Bounds, Source, Symbol, Value};
use crate::global::Location;
use crate::protocol::NodeId;
use crate::split::local::Census;

/// Whose cells some constants stand for, and for a node outside the cast, who sees them.
///
/// Two nodes of the cast never share their exposure of a third. That they have it in common is an
/// accident of these very nodes, and the obligation stands for others too.
type Copy = (Location, Option<NodeId>);

pub(super) struct Cast<'a> {
    roles: &'a Roles<'a>,
    pub views: Vec<View>,
    /// The name of each cell that some view holds.
    constants: BTreeMap<Copy, BTreeMap<usize, String>>,
}

impl<'a> Cast<'a> {
    pub fn new(roles: &'a Roles<'a>, nodes: &[NodeId]) -> Self {
        let views = nodes.iter().map(|&node| roles.view(node)).collect();
        let (mut cast, mut constants) =
            (Self { roles, views, constants: BTreeMap::new() }, BTreeMap::new());
        for view in &cast.views {
            for &symbol in &view.symbols {
                let Symbol::Cell(location, at) = symbol else { continue };
                let cells: &mut BTreeMap<_, _> =
                    constants.entry(cast.copy(view, location)).or_default();
                cells.insert(at, cast.name(view, symbol));
            }
        }
        cast.constants = constants;
        cast
    }

    fn copy(&self, viewer: &View, location: Location) -> Copy {
        let is_outside =
            matches!(location, Location::Node(node) if self.views.iter().all(|it| it.node != node));
        (location, is_outside.then_some(viewer.node))
    }

    /// The constant for one of a view's symbols.
    pub fn name(&self, viewer: &View, symbol: Symbol) -> String {
        match symbol {
            Symbol::Id(node) => node.to_string(),
            Symbol::Cell(location, _) if self.copy(viewer, location).1.is_some() => {
                format!("{}.seen_by{}", self.roles.name(symbol), viewer.node)
            }
            _ => self.roles.name(symbol),
        }
    }

    /// That the view's state lies in θ, once the cells in `changed` have these new values.
    pub fn theta(&self, view: &View, changed: &BTreeMap<Symbol, String>) -> String {
        let value = |symbol: &Symbol| match changed.get(symbol) {
            Some(value) => value.clone(),
            None => self.name(view, *symbol),
        };
        call(&theta::name(self.roles.of_node(view.node)), view.symbols.iter().map(value))
    }

    /// Declares each cell, with a value of its type.
    pub fn declare(&self, out: &mut Source) -> Result<(), Halt> {
        for (&(location, _), names) in &self.constants {
            for (&at, name) in names {
                if self.roles.is_census(location, at) {
                    out.line(format!("(declare-const {name} Int)"))?;
                } else {
                    out.line(declaration(
                        self.roles,
                        name,
                        location,
                        &self.roles.cells(location)[at],
                    ))?;
                }
            }
            for variable in location.record(self.roles.wiring).variables {
                tie_nones(&variable.ty, variable.first.index(), names, out)?;
            }
        }
        Ok(())
    }

    /// Assumes θ of each node, and that a census counts what is in exposure and at most all else.
    pub fn assume_theta(&self, out: &mut Source) -> Result<(), Halt> {
        for view in &self.views {
            out.line(format!("(assert {})", self.theta(view, &BTreeMap::new())))?;
        }
        for (name, census, locations) in self.censuses() {
            let count = census::count_among(self.roles, census, &locations);
            let unseen = census::population(self.roles, census) - locations.len() as u64;
            out.line(format!("(assert (<= {count} {name} (+ {count} {unseen})))"))?;
        }
        Ok(())
    }

    /// Assumes that the state is an initial one.
    pub fn assume_initial(&self, out: &mut Source) -> Result<(), Halt> {
        let wiring = self.roles.wiring;
        for (&(location, _), names) in &self.constants {
            let (record, first) = (location.record(wiring), location.first_value(wiring));
            let fixed = record.variables.iter().filter(|variable| !variable.starts_as_any());
            let fixed = fixed.flat_map(|variable| variable.cells());
            let fixed = fixed.map(|at| (at, Value::of(&record.cells[at], first[at])));
            let last_writer = (record.cells.len(), Value::None(0));
            for (at, value) in fixed.chain([last_writer]) {
                if let Some(name) = names.get(&at).filter(|_| !self.roles.is_census(location, at)) {
                    out.line(format!("(assert {})", is(name, value)))?;
                }
            }
        }
        for (name, census, locations) in self.censuses() {
            let count = census::count_among(self.roles, census, &locations);
            let (least, most) = census::initial_rest(self.roles, census, &locations)?;
            out.line(format!("(assert (<= {least} (- {name} {count}) {most}))"))?;
        }
        Ok(())
    }

    /// Each census's name, with the cast's own nodes and links that it speaks of.
    fn censuses(&self) -> impl Iterator<Item = (String, &Census, Vec<Location>)> {
        let (roles, layout) = (self.roles, self.roles.layout);
        layout.censuses().zip(&layout.auxiliary.censuses).map(move |(at, census)| {
            let own = self.constants.keys().filter(|copy| copy.1.is_none()).map(|copy| copy.0);
            let counted = own.filter(|&location| census::speaks_of(roles, census, location));
            (roles.name(Symbol::Cell(Location::Shared, at)), census, counted.collect())
        })
    }
}

/// Declares a constant that holds a value of the cell's type.
pub(super) fn declaration(
    roles: &Roles<'_>,
    name: &str,
    location: Location,
    cell: &Cell,
) -> String {
    let mut cases: Vec<_> = (0..cell.nones).map(|inner| is(name, Value::None(inner))).collect();
    if let (Location::Link(link), true) = (location, cell.is_pid()) {
        cases.extend(roles.wiring.members(link).iter().map(|it| format!("(= {name} {})", it.0)));
    } else {
        let bounds = Bounds::of(cell, roles.wiring.node_count());
        let [low, high] = [bounds.low, bounds.high].map(|bound| constant(Value::Int(bound)));
        cases.push(format!("(<= {low} {name} {high})"));
    }
    format!("(declare-const {name} Int) (assert {})", any(cases))
}

/// The cells of an `Option` of an array are `None` together.
fn tie_nones(
    ty: &Type,
    first: usize,
    names: &BTreeMap<usize, String>,
    out: &mut Source,
) -> Result<(), Halt> {
    match *ty {
        Type::Scalar(_) => Ok(()),
        Type::Struct(_) | Type::Enum { .. } | Type::Queue(..) | Type::Bag(..) | Type::Set(_) => {
            todo!()
        }
        Type::Array(inner, length) => (0..length.into())
            .try_for_each(|at: usize| tie_nones(inner, first + at * inner.width(), names, out)),
        Type::Option(inner) => {
            let cells = names.range(first..first + inner.width());
            let tests: Vec<_> = cells.map(|it| is(it.1, Value::None(inner.options()))).collect();
            if tests.len() > 1 {
                out.line(format!("(assert {})", call("=", tests)))?;
            }
            tie_nones(inner, first, names, out)
        }
    }
}
