//! What a census means. In a certificate it is a true count, which θ reads only up to its cap.

use splitinv_ir::Code;

use super::dialect::{Smt, Sort, count, expression};
use super::roles::Roles;
use crate::budget::Halt;
use crate::export::symbolic::{Bounds, Listing, Symbol, Term, Terms, Value};
use crate::global::Location;
use crate::split::local::{Census, Holder};

pub(super) fn speaks_of(roles: &Roles<'_>, census: &Census, location: Location) -> bool {
    match location {
        Location::Shared => false,
        Location::Node(node) => census.predicate.holder == Holder::Node(roles.wiring.kind(node)),
        Location::Link(link) => {
            census.predicate.holder == Holder::Link(roles.wiring.link_type(link))
        }
    }
}

/// Whether the census counts a node or link whose cells have these values.
pub(super) fn counts(
    roles: &Roles<'_>,
    census: &Census,
    values: &[Term],
    terms: &mut Terms,
) -> Term {
    let (cells, mut tests) = (census.predicate.holder.record(roles.wiring.spec).cells, Vec::new());
    for &(at, code) in &census.predicate.tests {
        let (cell, value) = (&cells[at.index()], values[at.index()]);
        if cell.member(code).is_none() {
            tests.push(terms.is(value, Value::of(cell, code)));
            continue;
        }
        for inner in 0..cell.nones {
            let is_none = terms.is(value, Value::None(inner));
            tests.push(terms.not(is_none));
        }
    }
    terms.all(&tests)
}

/// How many of these locations, all of which the census speaks of, it counts.
pub(super) fn count_among(roles: &Roles<'_>, census: &Census, locations: &[Location]) -> String {
    count(locations.iter().map(|&location| {
        let mut terms = Terms::new();
        let symbol = |(at, cell)| {
            terms.symbol(Symbol::Cell(location, at), Bounds::of(cell, roles.wiring.node_count()))
        };
        let values: Vec<_> = roles.cells(location).iter().enumerate().map(symbol).collect();
        let test = counts(roles, census, &values, &mut terms);
        expression(&Listing::of(&terms, &[test], &Smt(|symbol| roles.name(symbol))), Sort::Bool)
    }))
}

/// The nodes or links that the census speaks of: each first initial value, with how many have it.
fn cohorts(roles: &Roles<'_>, census: &Census) -> Vec<(Vec<Code>, u64)> {
    let (wiring, holder) = (roles.wiring, census.predicate.holder);
    match holder {
        Holder::Link(link) => {
            vec![(holder.record(wiring.spec).first_value(), wiring.links_of_type(link))]
        }
        Holder::Node(kind) => {
            let cohorts = wiring.starts.cohorts().filter(|cohort| cohort.0 == kind);
            cohorts.map(|(_, first, size)| (first.to_vec(), size.into())).collect()
        }
    }
}

pub(super) fn population(roles: &Roles<'_>, census: &Census) -> u64 {
    cohorts(roles, census).iter().map(|cohort| cohort.1).sum()
}

/// The least and the most that the census counts at the start, leaving out these locations.
pub(super) fn initial_rest(
    roles: &Roles<'_>,
    census: &Census,
    locations: &[Location],
) -> Result<(u64, u64), Halt> {
    let (wiring, holder) = (roles.wiring, census.predicate.holder);
    let (mut least, mut most) = (0, 0);
    for (mut codes, size) in cohorts(roles, census) {
        let rest =
            size - locations.iter().filter(|it| it.first_value(wiring) == codes).count() as u64;
        let (mut always, mut ever) = (true, false);
        loop {
            roles.budget.check()?;
            let holds = census.predicate.holds(wiring.spec, &codes);
            (always, ever) = (always && holds, ever || holds);
            // A predicate does not tell members apart, so one stands for all.
            if (ever && !always) || !holder.record(wiring.spec).next_value(&mut codes, 1) {
                break;
            }
        }
        least += rest * u64::from(always);
        most += rest * u64::from(ever);
    }
    Ok((least, most))
}
