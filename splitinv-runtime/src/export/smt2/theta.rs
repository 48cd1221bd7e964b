//! A role's θ as a function of a local state, with one state on each line.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use splitinv_ir::{Code, Copies};

use super::dialect::{Sort, all, any, count, is, signature};
use super::roles::{GroupId, Neighbour, Role, RoleId, Roles};
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::export::symbolic::{Source, Symbol, Value};
use crate::global::Location;
use crate::sorted::SortedMap;
use crate::split::local::{Exposure, Local};

pub(super) fn name(role: RoleId) -> String {
    format!("theta{}", role.index())
}

pub(super) fn define(roles: &Roles<'_>, id: RoleId, out: &mut Source) -> Result<(), Halt> {
    let role = roles.get(id);
    let mut theta = Theta { roles, role, values: SortedMap::new() };
    let shape = roles.solution.shape(role.theta);
    let states = roles.solution.fixpoint.closures.states(role.theta).iter();
    let locals = states.map(|&state| shape.local(roles.layout, state));
    locals.clone().try_for_each(|local| theta.note_values(&local))?;

    let parameters = role.view.symbols.iter().map(|&symbol| roles.name(symbol));
    out.line(signature(&name(id), parameters, Sort::Bool))?;
    let closing = theta.count_neighbours(out)?;
    out.line("  (or false")?;
    let (mut written, mut lease, mut bytes) = (HashSet::new(), roles.budget.lease(0)?, 0);
    for local in locals {
        roles.budget.check()?;
        if let Some(state) = theta.state(&local).filter(|state| !written.contains(state)) {
            out.line(format!("    {state} ; state"))?;
            bytes += state.len() as u64 + 64;
            lease.resize(bytes)?;
            written.insert(state);
        }
    }
    out.line(format!("    false){closing})"))
}

struct Theta<'a> {
    roles: &'a Roles<'a>,
    role: &'a Role,
    /// For each group of several neighbours, the values that they hold in any state, each with
    /// a label.
    values: SortedMap<GroupId, BTreeMap<Vec<Code>, String>>,
}

impl Theta<'_> {
    fn members(&self, group: GroupId) -> &[Neighbour] {
        self.role.view.groups.get(&group).map_or(&[], Vec::as_slice)
    }

    fn note_values(&mut self, local: &Local) -> Result<(), Halt> {
        for piece in &local.pieces {
            let group = self.role.groups[piece.bundle];
            if self.members(group).len() > 1 {
                let values = self.values.get_or_default(group);
                let label = format!("{}_{}", group.index(), values.len());
                values.entry(local.cells[piece.cells.clone()].to_vec()).or_insert(label);
            }
        }
        self.roles.budget.check()
    }

    /// Names each count, and says that no neighbour holds a value that is not counted. Returns
    /// the parentheses that this leaves open.
    fn count_neighbours(&self, out: &mut Source) -> Result<&'static str, Halt> {
        if self.values.is_empty() {
            return Ok("");
        }
        out.line("  (let (")?;
        for &(group, ref values) in self.values.iter() {
            for (value, label) in values {
                let holders = self.members(group).iter().map(|it| self.holds(it, value));
                out.line(format!("    (some{label} {})", any(holders.clone())))?;
                out.line(format!("    (count{label} {})", count(holders)))?;
            }
        }
        out.line("  ) (and")?;
        for &(group, ref values) in self.values.iter() {
            for neighbour in self.members(group) {
                out.line(format!("  {}", any(values.keys().map(|it| self.holds(neighbour, it)))))?;
            }
        }
        Ok("))")
    }

    /// `None` for an abstract state that the role's number of neighbours rules out.
    fn state(&self, local: &Local) -> Option<String> {
        let (view, geometry) =
            (&self.role.view, &self.roles.solution.shape(self.role.theta).geometry);
        let mut tests = self.record(Location::Node(view.node), &local.cells[geometry.own.clone()]);
        tests.extend(self.record(Location::Shared, &local.cells[..geometry.own.start]));
        for (&link, membership) in view.memberships.iter().zip(&geometry.memberships) {
            tests.extend(self.record(Location::Link(link), &local.cells[membership.cells.clone()]));
        }
        let mut held = SortedMap::<GroupId, SortedMap<&[Code], Copies>>::new();
        for piece in &local.pieces {
            let values = held.get_or_default(self.role.groups[piece.bundle]);
            let sum =
                values.get_or_insert_with(&local.cells[piece.cells.clone()], || Copies::exactly(0));
            *sum = Copies {
                least: sum.least + piece.copies.least,
                open: sum.open || piece.copies.open,
            };
        }
        for (group, held) in held {
            let members = self.members(group);
            let least = held.values().map(|copies| copies.least as usize).sum::<usize>();
            if least > members.len() || (least < members.len() && held.values().all(|it| !it.open))
            {
                return None;
            }
            if let [only] = members {
                tests.extend(held.keys().map(|value| self.holds(only, value)));
                continue;
            }
            tests.extend(self.values[&group].iter().map(|(value, label)| {
                // A solver is far quicker on "none" and "some" if they are not sums.
                match held.get(&&value[..]) {
                    None => format!("(not some{label})"),
                    Some(Copies { least: 1, open: true }) => format!("some{label}"),
                    Some(Copies { least, open: true }) => format!("(>= count{label} {least})"),
                    Some(Copies { least, open: false }) => format!("(= count{label} {least})"),
                }
            }));
        }
        Some(all(tests))
    }

    /// That the links to a neighbour, and what is seen of it, have this value.
    fn holds(&self, neighbour: &Neighbour, value: &[Code]) -> String {
        let (interface, mut tests) = (self.roles.layout.interface(neighbour.boundary), Vec::new());
        for (&link, pair) in neighbour.links.iter().zip(&interface.pairs) {
            tests.extend(self.record(Location::Link(link), &value[pair.cells.clone()]));
        }
        let far = Location::Node(neighbour.node);
        let has = |at: usize, code| {
            is(&self.roles.name(Symbol::Cell(far, at)), Value::of(&self.roles.cells(far)[at], code))
        };
        let exposures = interface.sees.iter().zip(&value[interface.exposures()]);
        tests.extend(exposures.map(|(&exposure, &seen)| match exposure {
            Exposure::Cell(cell) => has(cell.index(), seen),
            Exposure::Is(cell, code) if seen == 1 => has(cell.index(), code),
            Exposure::Is(cell, code) => format!("(not {})", has(cell.index(), code)),
        }));
        all(tests)
    }

    /// That a location holds these codes. Of the other members that its `Pid`s name, θ knows only
    /// which are the same.
    fn record(&self, location: Location, codes: &[Code]) -> Vec<String> {
        let me = self.roles.name(Symbol::Id(self.role.view.node));
        let (mut tests, mut named) = (Vec::new(), BTreeMap::<u32, String>::new());
        for (at, &code) in self.roles.order(self.role.view.node, location).into_iter().zip(codes) {
            let cell = &self.roles.cells(location)[at];
            let name = self.roles.name(Symbol::Cell(location, at));
            let is_capped =
                self.roles.is_census(location, at) && i64::from(code) == cell.scalar.high();
            tests.push(match cell.member(code) {
                None if is_capped => format!("(>= {name} {code})"),
                None => is(&name, Value::of(cell, code)),
                Some(0) => format!("(= {name} {me})"),
                Some(member) if named.contains_key(&member) => {
                    format!("(= {name} {})", named[&member])
                }
                Some(member) => {
                    let apart =
                        named.values().map(|earlier| format!("(distinct {name} {earlier})"));
                    let test = all([format!("(other {name} {me})")].into_iter().chain(apart));
                    named.insert(member, name);
                    test
                }
            });
        }
        tests
    }
}
