//! The few nodes that an obligation speaks of, and the constants that stand for their local states.

use splitinv_ir::{Cell, Initial, Type, Variable, none};

use super::census;
use super::dialect::{Smt, Sort, any, call, constant, expression, is};
use super::roles::{Roles, View};
use super::theta;
use crate::budget::Halt;
use crate::export::symbolic::{Bounds, Listing, Pids, Reader, Source, Symbol, Value};
use crate::global::Location;
use crate::network::initial::needs_completion;
use crate::protocol::NodeId;
use crate::sorted::SortedMap;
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
    constants: SortedMap<Copy, SortedMap<usize, String>>,
}

impl<'a> Cast<'a> {
    pub fn new(roles: &'a Roles<'a>, nodes: &[NodeId]) -> Self {
        let views = nodes.iter().map(|&node| roles.view(node)).collect();
        let (mut cast, mut constants) =
            (Self { roles, views, constants: SortedMap::new() }, SortedMap::new());
        for view in &cast.views {
            for &symbol in &view.symbols {
                let Symbol::Cell(location, at) = symbol else { continue };
                let cells: &mut SortedMap<_, _> =
                    constants.get_or_default(cast.copy(view, location));
                cells.insert(at, cast.name(view, symbol));
                // What is seen of a neighbour's initial value may depend on what is not.
                let record = location.record(roles.wiring);
                for at in (0..record.cells.len()).filter(|_| needs_completion(record)) {
                    cells.get_or_insert_with(at, || cast.name(view, Symbol::Cell(location, at)));
                }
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
    pub fn theta(&self, view: &View, changed: &SortedMap<Symbol, String>) -> String {
        let value = |symbol: &Symbol| match changed.get(symbol) {
            Some(value) => value.clone(),
            None => self.name(view, *symbol),
        };
        call(&theta::name(self.roles.of_node(view.node)), view.symbols.iter().map(value))
    }

    /// Declares each cell, with a value of its type.
    pub fn declare(&self, out: &mut Source) -> Result<(), Halt> {
        for &((location, _), ref names) in self.constants.iter() {
            for &(at, ref name) in names.iter() {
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
                assume_well_formed(&variable.ty, variable.first.index(), names, out)?;
            }
        }
        Ok(())
    }

    /// Assumes θ of each node, and that a census counts what is in exposure and at most all else.
    pub fn assume_theta(&self, out: &mut Source) -> Result<(), Halt> {
        for view in &self.views {
            out.line(format!("(assert {})", self.theta(view, &SortedMap::new())))?;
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
        for &((location, _), ref names) in self.constants.iter() {
            let (record, seed) = (location.record(wiring), location.seed(wiring));
            let is_fixed =
                |it: &&Variable| matches!(it.initial, Initial::Codes(_) | Initial::Indexed(_));
            let fixed = record.variables.iter().filter(is_fixed);
            let fixed = fixed.flat_map(|variable| variable.cells());
            let fixed = fixed.map(|at| (at, Value::of(&record.cells[at], seed[at])));
            let last_writer = (record.cells.len(), Value::None(0));
            for (at, value) in fixed.chain([last_writer]) {
                if let Some(name) = names.get(&at).filter(|_| !self.roles.is_census(location, at)) {
                    out.line(format!("(assert {})", is(name, value)))?;
                }
            }
            if needs_completion(record) {
                self.assume_completed(location, names, out)?;
            }
        }
        for (name, census, locations) in self.censuses() {
            let count = census::count_among(self.roles, census, &locations);
            let (least, most) = census::initial_rest(self.roles, census, &locations)?;
            out.line(format!("(assert (<= {least} (- {name} {count}) {most}))"))?;
        }
        Ok(())
    }

    /// Assumes `initially`, and that the variables which depend on an `any` have their values.
    fn assume_completed(
        &self,
        location: Location,
        names: &SortedMap<usize, String>,
        out: &mut Source,
    ) -> Result<(), Halt> {
        let mut reader = Reader::new(self.roles.wiring, &[], Pids::Numbers, self.roles.budget)?;
        let completion = reader.complete(location)?;
        let mut tests = vec![completion.guard];
        for ((_, at), value) in completion.writes {
            let cell = reader.before(location, at);
            tests.push(reader.terms.equal(cell, value));
        }
        let name = |symbol| match symbol {
            Symbol::Cell(_, at) => names[&at].clone(),
            _ => unreachable!("an initial value reads only its own record"),
        };
        let all = reader.terms.all(&tests);
        let listing = Listing::of(&reader.terms, &[all], &Smt(name));
        out.line(format!("(assert {})", expression(&listing, Sort::Bool)))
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

/// Assumes that those cells of a value which have names are as in some value of its type.
fn assume_well_formed(
    ty: &Type,
    first: usize,
    names: &SortedMap<usize, String>,
    out: &mut Source,
) -> Result<(), Halt> {
    let named = names.range(first..first + ty.width());
    match *ty {
        _ if named.len() < 2 => Ok(()),
        Type::Scalar(_) | Type::Enum { .. } | Type::Set(_) => Ok(()),
        Type::Array(..) | Type::Struct(_) => ty.parts().try_for_each(|(part, cells)| {
            assume_well_formed(part, first + cells.start, names, out)
        }),
        // The cells are `None` together.
        Type::Option(inner) => {
            let nones = ty.encode(&splitinv_ir::Value::Option(None)).expect("it is an option");
            let is_none = |(at, name): &(usize, String)| {
                is(name, Value::None((nones[at - first] - none(0)) as u8))
            };
            out.line(format!("(assert {})", call("=", named.iter().map(is_none))))?;
            assume_well_formed(inner, first, names, out)
        }
        // The empty slots come last, and a bag's values ascend.
        Type::Queue(..) | Type::Bag(..) => named.windows(2).try_for_each(|pair| {
            let (earlier, later) = (&pair[0].1, &pair[1].1);
            let most =
                if matches!(ty, Type::Bag(..)) { format!(" {later}") } else { String::new() };
            out.line(format!("(assert (or (< {later} 0) (<= 0 {earlier}{most})))"))
        }),
    }
}
