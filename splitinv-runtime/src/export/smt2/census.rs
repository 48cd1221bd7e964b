//! What a census means. In a certificate it is a true count, which θ reads only up to its cap.

use super::dialect::{Smt, Sort, count, expression};
use super::roles::Roles;
use crate::budget::Halt;
use crate::export::symbolic::{Bounds, Listing, Symbol, Term, Terms, Value};
use crate::global::Location;
use crate::network::initial::{Seed, accepts, distinguishable};
use crate::sorted::SortedMap;
use crate::split::local::{Census, Holder, Predicate};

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
    let (spec, predicate) = (roles.wiring.spec, &census.predicate);
    // Only a link with ends differs from its mirror image.
    let sides = [predicate, &predicate.mirrored(spec)].map(|it| passes(roles, it, values, terms));
    terms.any(&sides)
}

fn passes(roles: &Roles<'_>, predicate: &Predicate, values: &[Term], terms: &mut Terms) -> Term {
    let (cells, mut tests) = (predicate.holder.record(roles.wiring.spec).cells, Vec::new());
    for &(at, code) in &predicate.tests {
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

/// The nodes or links that the census speaks of: each seed, with how many have it.
fn cohorts(roles: &Roles<'_>, census: &Census) -> Result<SortedMap<Seed, u64>, Halt> {
    let (wiring, mut cohorts) = (roles.wiring, SortedMap::new());
    match census.predicate.holder {
        Holder::Node(kind) => {
            let of_kind = wiring.starts.cohorts().filter(|cohort| cohort.0 == kind);
            cohorts.extend(of_kind.map(|(_, seed, size)| (seed.to_vec(), size.into())));
        }
        Holder::Link(link_type) => match wiring.starts.common_link_seed(link_type) {
            Some(seed) => cohorts.extend([(seed.to_vec(), wiring.links_of_type(link_type))]),
            None => {
                for link in wiring.links().filter(|&link| wiring.link_type(link) == link_type) {
                    roles.budget.check()?;
                    *cohorts.get_or_default(Location::Link(link).seed(wiring)) += 1;
                }
            }
        },
    }
    Ok(cohorts)
}

pub(super) fn population(roles: &Roles<'_>, census: &Census) -> u64 {
    match census.predicate.holder {
        Holder::Link(link_type) => roles.wiring.links_of_type(link_type),
        Holder::Node(kind) => {
            let of_kind = roles.wiring.starts.cohorts().filter(|cohort| cohort.0 == kind);
            of_kind.map(|cohort| u64::from(cohort.2)).sum()
        }
    }
}

/// The least and the most that the census counts at the start, leaving out these locations.
pub(super) fn initial_rest(
    roles: &Roles<'_>,
    census: &Census,
    locations: &[Location],
) -> Result<(u64, u64), Halt> {
    let (wiring, holder) = (roles.wiring, census.predicate.holder);
    let (record, mut least, mut most) = (holder.record(wiring.spec), 0, 0);
    let members = distinguishable(record.cells, wiring.node_count());
    for (seed, size) in cohorts(roles, census)? {
        let rest = size - locations.iter().filter(|it| it.seed(wiring) == seed).count() as u64;
        let (mut codes, mut always, mut ever) = (seed, true, false);
        loop {
            roles.budget.check()?;
            if accepts(wiring.spec, record, &mut codes) {
                let holds = census.predicate.holds(wiring.spec, &codes);
                (always, ever) = (always && holds, ever || holds);
            }
            if (ever && !always) || !record.next_value(&mut codes, members) {
                break;
            }
        }
        least += rest * u64::from(always);
        most += rest * u64::from(ever);
    }
    Ok((least, most))
}
