//! A role's rules as functions of a local state: the guard, the faults, and each new value.

use splitinv_ir::{Range, Rule};

use super::census;
use super::dialect::{Smt, Sort, call, expression, signature};
use super::roles::{RoleId, Roles, View};
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::export::symbolic::{
    Argument, Bounds, Firing, Listing, Pids, Reader, Source, Symbol, Term, Terms, Value, comment,
    identifier,
};
use crate::global::Location;
use crate::sorted::{SortedMap, SortedSet};

/// Z3 4.8.12 can take hours just to read a `define-fun` with many nested choices, and no time to
/// read the same term in an assertion. So one with more is written out wherever it is used.
const MOST_CHOICES: usize = 8;

/// A term whose parameters are symbols of the role's first node.
#[derive(Debug)]
pub(super) struct Function {
    form: Form,
    parameters: Vec<Symbol>,
}

#[derive(Debug)]
enum Form {
    /// The file has a definition of this name.
    Defined(String),
    /// The names of the parameters, and the body.
    WrittenOut(Vec<String>, String),
}

impl Function {
    fn define(
        roles: &Roles<'_>,
        name: String,
        (terms, term): (&Terms, Term),
        sort: Sort,
        out: &mut Source,
    ) -> Result<Self, Halt> {
        let listing = Listing::of(terms, &[term], &Smt(|symbol| roles.name(symbol)));
        let (body, parameters) = (expression(&listing, sort), listing.symbols);
        let names = parameters.iter().map(|&symbol| roles.name(symbol));
        let choices = ["(ite ", "(quot ", "(rest "].map(|choice| body.matches(choice).count());
        let form = if choices.iter().sum::<usize>() > MOST_CHOICES && !parameters.is_empty() {
            out.line(format!("; {name} is written out where it is used."))?;
            Form::WrittenOut(names.collect(), body)
        } else {
            out.line(format!("{}\n  {body})", signature(&name, names, sort)))?;
            Form::Defined(name)
        };
        Ok(Self { form, parameters })
    }

    pub fn call(&self, argument: &impl Fn(Symbol) -> String) -> String {
        let arguments = self.parameters.iter().copied().map(argument);
        match &self.form {
            Form::Defined(name) => call(name, arguments),
            Form::WrittenOut(names, body) => {
                let bound = names.iter().zip(arguments).map(|(name, it)| format!("({name} {it})"));
                format!("(let ({})\n  {body})", Vec::from_iter(bound).join(" "))
            }
        }
    }
}

/// The argument for a link is its position among the view's links at that port.
#[derive(Debug)]
pub(super) struct Definition {
    pub rule: &'static Rule,
    pub guard: Function,
    pub guard_faults: Function,
    pub body_faults: Function,
    /// The cells that the rule may change, the auxiliary ones among them.
    pub next: Vec<(Symbol, Function)>,
}

pub(super) fn define(
    roles: &Roles<'_>,
    role: RoleId,
    out: &mut Source,
) -> Result<Vec<Definition>, Halt> {
    let (view, mut definitions) = (&roles.get(role).view, Vec::new());
    let subjects = [view.node];
    for (at, rule) in roles.wiring.process(view.node).rules.iter().enumerate() {
        let mut reader = Reader::new(roles.wiring, &subjects, Pids::Symbols, roles.budget)?;
        let Some(arguments) = arguments(view, rule, &mut reader.terms) else { continue };
        rule.parameters.iter().zip(arguments).for_each(|(it, argument)| reader.bind(it, argument));
        let mut firing = reader.fire(rule)?;
        update_auxiliary(roles, view, &mut reader, &mut firing);

        out.line(format!("; rule {}", comment(rule.name)))?;
        let stem = identifier(&role.index().to_string(), at, rule.name);
        let mut function =
            |name, term, sort| Function::define(roles, name, (&reader.terms, term), sort, out);
        let guard = function(format!("guard{stem}"), firing.guard, Sort::Bool)?;
        let guard_faults =
            function(format!("guard_faults{stem}"), firing.guard_faults, Sort::Bool)?;
        let body_faults = function(format!("body_faults{stem}"), firing.body_faults, Sort::Bool)?;
        let mut next = Vec::new();
        for ((location, at), value) in firing.writes {
            let cell = Symbol::Cell(location, at);
            let name = format!("next{stem}.{}", roles.name(cell));
            next.push((cell, function(name, value, Sort::Int)?));
        }
        definitions.push(Definition { rule, guard, guard_faults, body_faults, next });
    }
    Ok(definitions)
}

/// `None` if a parameter ranges over a group without links.
fn arguments(view: &View, rule: &Rule, terms: &mut Terms) -> Option<Vec<Argument>> {
    let each = rule.parameters.iter().enumerate().map(|(at, parameter)| match parameter.range {
        Range::Values(cell, _) => {
            Some(Argument::Value(terms.symbol(Symbol::Argument(at), Bounds::of(&cell, 0))))
        }
        Range::Links(port, _) => {
            let last = view.links_at(port).count().checked_sub(1)?;
            let choice = terms.symbol(Symbol::Argument(at), Bounds::between(0, last as i128));
            let case = |(position, link)| (terms.is(choice, Value::Int(position)), link);
            Some(Argument::Link((0..).zip(view.links_at(port)).map(case).collect()))
        }
    });
    each.collect()
}

/// Adds what the step does to the last writers and the censuses. Neither affects the protocol.
fn update_auxiliary(roles: &Roles<'_>, view: &View, reader: &mut Reader<'_>, firing: &mut Firing) {
    let (auxiliary, me) = (&roles.layout.auxiliary, reader.pid(view.node));
    let written: SortedSet<_> = firing.writes.keys().map(|cell| cell.0).collect();
    let mut changes = SortedMap::<usize, Vec<Term>>::new();
    for location in written {
        let width = location.record(roles.wiring).cells.len();
        let before: Vec<_> = (0..width).map(|at| reader.before(location, at)).collect();
        let after = |at| firing.writes.get(&(location, at)).copied().unwrap_or(before[at]);
        let (after, terms): (Vec<_>, _) = ((0..width).map(after).collect(), &mut reader.terms);
        if auxiliary.last_writer && !matches!(location, Location::Node(_)) {
            let kept: Vec<_> = (0..width).map(|at| terms.equal(before[at], after[at])).collect();
            let bounds = Bounds::of(&roles.cells(location)[width], roles.wiring.node_count());
            let (kept, last) =
                (terms.all(&kept), terms.symbol(Symbol::Cell(location, width), bounds));
            firing.writes.insert((location, width), terms.choose(kept, last, me));
        }
        for (at, census) in roles.layout.censuses().zip(&auxiliary.censuses) {
            if census::speaks_of(roles, census, location) {
                let had = census::counts(roles, census, &before, terms);
                let has = census::counts(roles, census, &after, terms);
                changes.get_or_default(at).extend((has != had).then(|| terms.subtract(has, had)));
            }
        }
    }
    for (at, mut summands) in changes.into_iter().filter(|change| !change.1.is_empty()) {
        let any_count = Bounds::between(0, u64::MAX.into());
        summands.insert(0, reader.terms.symbol(Symbol::Cell(Location::Shared, at), any_count));
        firing.writes.insert((Location::Shared, at), reader.terms.sum(&summands));
    }
}
