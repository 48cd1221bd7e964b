//! Chooses one state for each of a property's nodes, agreeing pair by pair, and tries the property.

use splitinv_ir::{
    Cell, Code, Copies, Frame, Interpreter, PortId, Property, Record, Slot, Subject, advance,
};

use super::projection::{Format, Projection};
use super::{Pattern, facts};
use crate::budget::Halt;
use crate::budget::intern::{Entry, Interner};
use crate::budget::meter::Meter;
use crate::protocol::Reads;
use crate::split::local::{Layout, Predicate, canonicalise, named_others, swap};

/// As `Pid`s, the property's nodes are their positions, and everyone else comes after.
const OUTSIDERS: u32 = Subject::MOST as u32;

/// `shared` or a hub: cells that several of the nodes see, each in its own numbering of the members.
struct Scope<'a> {
    cells: &'a [Cell],
    /// Each node on it, in ascending order, with where its state holds the cells.
    holders: Vec<(usize, usize)>,
    /// The cells' codes in the common numbering, once the first holder has been chosen.
    named: Vec<Code>,
}

impl Scope<'_> {
    /// Appends the cells as one holder sees them.
    fn seen_by(&self, subject: usize, into: &mut Vec<Code>) {
        let start = into.len();
        into.extend_from_slice(&self.named);
        swap(self.cells, &mut into[start..], 0, subject as u32);
        canonicalise(self.cells, &mut into[start..]);
    }
}

pub(super) struct Join<'a> {
    layout: &'a Layout,
    property: &'a Property,
    reads: &'a Reads,
    pattern: &'a Pattern,
    projections: &'a [&'a Projection],
    formats: Vec<Format>,
    /// `shared`, and then each hub.
    scopes: Vec<Scope<'a>>,
    chosen: Vec<Vec<u32>>,
    frame: Frame,
    interpreter: Interpreter,
}

impl<'a> Join<'a> {
    pub fn new(
        layout: &'a Layout,
        property: &'a Property,
        reads: &'a Reads,
        pattern: &'a Pattern,
        projections: &'a [&'a Projection],
    ) -> Self {
        let formats: Vec<_> =
            (0..pattern.len()).map(|subject| Format::new(layout, pattern, subject)).collect();
        let shared = Scope {
            cells: &layout.shared,
            holders: (0..pattern.len()).map(|subject| (subject, 0)).collect(),
            named: Vec::new(),
        };
        let hubs = pattern.hubs.iter().enumerate().map(|(at, hub)| {
            let place = |subject: usize| {
                formats[subject].hubs.iter().find(|hub| hub.0 == at).map(|hub| (subject, hub.2 + 1))
            };
            Scope {
                cells: &layout.links[hub.link.index()],
                holders: (0..pattern.len()).filter_map(place).collect(),
                named: Vec::new(),
            }
        });
        let scopes = [shared].into_iter().chain(hubs).collect();
        let (frame, interpreter) = (Frame::default(), Interpreter::new(layout.spec));
        Self {
            layout,
            property,
            reads,
            pattern,
            projections,
            formats,
            scopes,
            chosen: vec![Vec::new(); pattern.len()],
            frame,
            interpreter,
        }
    }

    /// The facts of the first bad case.
    pub fn run(mut self, meter: &mut Meter) -> Result<Option<Vec<Predicate>>, Halt> {
        meter.step(20)?;
        let is_bad = self.choose(0, meter)?;
        let facts = self.property.subjects.iter().enumerate().flat_map(|(at, &(_, kind))| {
            facts(
                kind,
                &self.chosen[at][self.formats[at].own.clone()],
                &self.reads.subjects[at].own,
            )
        });
        Ok(is_bad.then(|| facts.collect()))
    }

    /// Each state of the first projection that is part of a bad case.
    pub fn culprits(mut self, meter: &mut Meter) -> Result<Interner<Entry>, Halt> {
        let mut culprits = Interner::default();
        for state in self.projections[0].starting_with(&[]) {
            if self.try_state(0, state, meter)? {
                culprits.push(state);
            }
        }
        Ok(culprits)
    }

    fn try_state(
        &mut self,
        subject: usize,
        state: &[u32],
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        meter.step(2)?;
        self.chosen[subject].clear();
        self.chosen[subject].extend_from_slice(state);
        Ok(self.agrees_on_hubs(subject)
            && self.fits_censuses(subject)
            && self.name(subject, 0, meter)?)
    }

    fn choose(&mut self, subject: usize, meter: &mut Meter) -> Result<bool, Halt> {
        if subject == self.pattern.len() {
            meter.step(3)?;
            self.load();
            return Ok(self.interpreter.hits(self.property, &self.frame));
        }
        let (projection, prefix) = (self.projections[subject], self.prefix(subject));
        for state in projection.starting_with(&prefix) {
            if self.try_state(subject, state, meter)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// How a node's state must begin to agree with the earlier ones on `shared` and on each pair.
    fn prefix(&self, subject: usize) -> Vec<u32> {
        let mut prefix = Vec::new();
        if subject > 0 {
            self.scopes[0].seen_by(subject, &mut prefix);
        }
        for &(other, ..) in self.formats[subject].pins.iter().filter(|pin| pin.0 < subject) {
            let (format, state) = (&self.formats[other], &self.chosen[other]);
            let (_, boundary, value, _) =
                format.pins.iter().find(|pin| pin.0 == subject).expect("pins come in pairs");
            let (interface, value) = (self.layout.interface(*boundary), &state[value.clone()]);
            interface.turn_round(value, &state[format.own.clone()], &mut prefix);
            prefix.extend_from_slice(&value[interface.exposures()]);
        }
        prefix
    }

    fn agrees_on_hubs(&self, subject: usize) -> bool {
        self.scopes[1..].iter().all(|scope| {
            scope.holders[1..].iter().filter(|holder| holder.0 == subject).all(|&(_, at)| {
                let mut seen = Vec::new();
                scope.seen_by(subject, &mut seen);
                self.chosen[subject][at..].starts_with(&seen)
            })
        })
    }

    fn fits_censuses(&self, last: usize) -> bool {
        let count = |census| {
            (0..=last).map(|at| self.chosen[at][self.formats[at].counts.start + census]).sum()
        };
        self.layout.has_room(&self.chosen[0], (0..self.layout.auxiliary.censuses.len()).map(count))
    }

    /// Says in every way who the members are that a node names, in the scopes from `first` on that
    /// it is the first to hold. Then goes on to the next node.
    fn name(&mut self, subject: usize, first: usize, meter: &mut Meter) -> Result<bool, Halt> {
        let Some(at) =
            (first..self.scopes.len()).find(|&at| self.scopes[at].holders[0].0 == subject)
        else {
            return self.choose(subject + 1, meter);
        };
        let Scope { cells, ref holders, .. } = self.scopes[at];
        let (start, holders) = (holders[0].1, holders.len());
        let members = if at == 0 { self.layout.nodes } else { self.chosen[subject][start - 1] };
        // Each named member is a later holder, or with choice 0 an outsider.
        let mut choices = vec![0; named_others(cells, &self.chosen[subject][start..]) as usize];
        loop {
            let outsiders = choices.iter().filter(|&&choice| choice == 0).count();
            let is_one_to_one = (1..choices.len())
                .all(|at| choices[at] == 0 || !choices[..at].contains(&choices[at]));
            if is_one_to_one && outsiders + holders <= members as usize {
                let Scope { holders, named, .. } = &mut self.scopes[at];
                let rename = |member: u32| match member
                    .checked_sub(1)
                    .map(|other| choices[other as usize])
                {
                    None => subject as u32,
                    Some(0) => OUTSIDERS + member,
                    Some(holder) => holders[holder as usize].0 as u32,
                };
                named.clear();
                named.extend(
                    cells
                        .iter()
                        .zip(&self.chosen[subject][start..])
                        .map(|(cell, &code)| cell.rename(code, rename)),
                );
                if self.name(subject, at + 1, meter)? {
                    return Ok(true);
                }
            }
            meter.step(1)?;
            if !advance(&mut choices, |_| holders as u32) {
                return Ok(false);
            }
        }
    }

    fn load(&mut self) {
        let Self { layout, pattern, formats, scopes, chosen, frame, .. } = self;
        frame.clear();
        frame.network_size = layout.size;
        frame.push_cells(scopes[0].named.iter().copied());
        for ((format, state), &kind) in formats.iter().zip(&*chosen).zip(&pattern.kinds) {
            let cells = frame.push_cells(state[format.own.clone()].iter().copied());
            frame.push_node(kind, cells);
        }
        for (hub, scope) in pattern.hubs.iter().zip(&scopes[1..]) {
            let cells = frame.push_cells(scope.named.iter().copied());
            let slot = frame.push_slot(Slot {
                cells,
                peer_cells: 0,
                peer: 0,
                first: 0,
                end_width: 0,
                copies: Copies::ONE,
            });
            hub.holders
                .iter()
                .for_each(|&(subject, _, port)| frame.attach(Subject(subject as u16), port, slot));
        }
        for (at, (format, state)) in formats.iter().zip(&*chosen).enumerate() {
            let subject = Subject(at as u16);

            for &(other, boundary, ref value, _) in format.pins.iter().filter(|pin| pin.0 > at) {
                let interface = layout.interface(boundary);
                for (&pair, far) in
                    interface.far_pairs.iter().zip(&layout.interface(interface.reverse).pairs)
                {
                    let near = &interface.pairs[pair];
                    let codes = &state[value.start + near.cells.start..];
                    let slot = push_link(
                        frame,
                        (
                            &interface.cells[near.cells.clone()],
                            layout.spec.link(near.link).end_width,
                        ),
                        codes,
                        subject,
                        other as u32,
                        Copies::ONE,
                    );
                    frame.attach(subject, near.port, slot);
                    frame.attach(Subject(other as u16), far.port, slot);
                }
            }
            let mut rest = &state[format.counts.end..];
            while let &[port, least, open, ref codes @ ..] = rest {
                let port = PortId(port as u16);
                let &Record { cells, end_width, .. } =
                    layout.spec.link(layout.spec.port(pattern.kinds[at], port).link);
                let slot = push_link(
                    frame,
                    (cells, end_width),
                    codes,
                    subject,
                    OUTSIDERS,
                    Copies { least, open: open != 0 },
                );
                frame.attach(subject, port, slot);
                rest = &codes[cells.len()..];
            }
        }
    }
}

/// Adds a link from its codes as `subject` sees them, with its other members numbered from `other`.
fn push_link(
    frame: &mut Frame,
    (cells, end_width): (&[Cell], u16),
    codes: &[Code],
    subject: Subject,
    other: u32,
    copies: Copies,
) -> u32 {
    let rename =
        |member: u32| member.checked_sub(1).map_or(subject.0.into(), |later| other + later);
    let cells =
        frame.push_cells(cells.iter().zip(codes).map(|(cell, &code)| cell.rename(code, rename)));
    frame.push_slot(Slot {
        cells,
        peer_cells: 0,
        peer: u32::from(subject.0) ^ other,
        first: subject.0.into(),
        end_width,
        copies,
    })
}
