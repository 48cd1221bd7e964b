//! Which cells a place may name, and reading and storing them.

use splitinv_ir::{Cell, End, LinkRef, Owner, Place};

use super::{Cases, Pids, Reader};
use crate::budget::Halt;
use crate::export::symbolic::{Bounds, Symbol, Term, Value, is_hidden};
use crate::global::Location;
use crate::network::LinkId;
use crate::protocol::NodeId;

impl Reader<'_> {
    /// One of a record's own cells, before the step.
    pub fn before(&mut self, location: Location, at: usize) -> Term {
        let record = location.record(self.wiring);
        let cell = &record.cells[at];
        if self.pids == Pids::Constants && is_hidden(record, at) {
            return self.terms.constant(Value::of(cell, location.first_value(self.wiring)[at]));
        }
        self.terms.symbol(Symbol::Cell(location, at), Bounds::of(cell, self.wiring.node_count()))
    }

    pub(super) fn now(&mut self, (location, at): (Location, usize)) -> Term {
        self.writes.get(&(location, at)).copied().unwrap_or_else(|| self.before(location, at))
    }

    pub(super) fn links(&self, link: LinkRef) -> Cases<LinkId> {
        let node = self.subjects[link.subject.index()];
        match link.binder {
            Some(binder) => self.binders[&binder].clone(),
            None => vec![(Term::TRUE, self.wiring.links_at(node, link.port)[0])],
        }
    }

    /// Each link, and whether the node through which it is reached is its first member.
    pub(super) fn links_led(&self, link: LinkRef) -> Cases<(LinkId, bool)> {
        let near = self.subjects[link.subject.index()];
        let led = |link| (link, self.wiring.members(link)[0].0 == near);
        self.links(link).into_iter().map(|(case, link)| (case, led(link))).collect()
    }

    pub(super) fn peers(&self, link: LinkRef) -> Cases<NodeId> {
        let far = |(link, leads)| self.wiring.members(link)[usize::from(leads)].0;
        self.links_led(link).into_iter().map(|(case, link)| (case, far(link))).collect()
    }

    /// Where the owner may lie, each with how far its cells are from those that a place gives.
    fn owners(&self, owner: Owner) -> Cases<(Location, usize)> {
        fn each<T>(
            cases: Cases<T>,
            to: impl Fn(T) -> (Location, usize),
        ) -> Cases<(Location, usize)> {
            cases.into_iter().map(|(case, it)| (case, to(it))).collect()
        }
        match owner {
            Owner::Shared => vec![(Term::TRUE, (self.shared, 0))],
            Owner::Node(it) => vec![(Term::TRUE, (Location::Node(self.subjects[it.index()]), 0))],
            Owner::Link(it) => each(self.links(it), |link| (Location::Link(link), 0)),
            Owner::Peer(it) => each(self.peers(it), |node| (Location::Node(node), 0)),
            Owner::End(it, end) => each(self.links_led(it), |(link, leads)| {
                let (location, comes_first) = (Location::Link(link), leads == (end == End::Near));
                (
                    location,
                    if comes_first { 0 } else { location.record(self.wiring).end_width.into() },
                )
            }),
        }
    }

    /// The cells that a place may name. There is none in a group without links.
    pub(super) fn locate(&mut self, place: &Place) -> Result<Cases<(Location, usize)>, Halt> {
        let offset = place.offset.as_ref().map_or(Ok(Term::FALSE), |it| self.eval(it.expr))?;
        let mut found = Vec::new();
        for (is_owner, (owner, shift)) in self.owners(place.owner) {
            self.tick()?;
            let cells = &owner.record(self.wiring).cells[place.cells()];
            // In an array of structs, the span also covers the other fields.
            let is_alike =
                |cell: &Cell| (cell.nones, cell.scalar) == (cells[0].nones, cells[0].scalar);
            for (step, _) in cells.iter().enumerate().filter(|(_, cell)| is_alike(cell)) {
                let is_cell = self.terms.is(offset, Value::Int(step as i128));
                let case = self.terms.all(&[is_owner, is_cell]);
                let at = place.cell.index() + shift + step;
                found.extend((case != Term::FALSE).then_some((case, (owner, at))));
            }
        }
        Ok(found)
    }

    pub(super) fn store(&mut self, place: &Place, value: Term) -> Result<(), Halt> {
        let cells = self.locate(place)?;
        let Some(&(_, (location, at))) = cells.first() else { return Ok(()) };
        let value = self.fit(value, &location.record(self.wiring).cells[at]);
        for (case, cell) in cells {
            let old = self.now(cell);
            self.writes.insert(cell, self.terms.choose(case, value, old));
        }
        Ok(())
    }

    /// The value, with a fault if it lies outside the cell's type.
    pub(super) fn fit(&mut self, value: Term, cell: &Cell) -> Term {
        let (terms, low) = (&mut self.terms, cell.scalar.low());
        let mut conditions = vec![terms.outside(value, low, cell.scalar.high())];
        for inner in 0..cell.nones {
            let is_none = terms.is(value, Value::None(inner));
            conditions.push(terms.not(is_none));
        }
        let misfits = terms.all(&conditions);
        self.fault_if(misfits);
        // Cutting a wide value down keeps the bounds of repeated arithmetic from compounding.
        if self.terms.bounds(value).magnitude() <= i16::MAX.into() {
            return value;
        }
        let (low, bounds) = (self.terms.int(low), Bounds::of(cell, self.wiring.node_count()));
        self.terms.choose_within(misfits, low, value, bounds)
    }
}
