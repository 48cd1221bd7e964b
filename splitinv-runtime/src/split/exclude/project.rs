//! Cuts one local state down to its part of a projection.

use splitinv_ir::{Code, Copies};

use super::Pattern;
use super::projection::Format;
use crate::budget::Halt;
use crate::budget::intern::{Entry, Interner};
use crate::budget::meter::Meter;
use crate::protocol::SubjectReads;
use crate::split::local::{Exposure, Geometry, Layout, Local};
use crate::split::sites::BoundaryId;

pub(super) struct Projector<'a> {
    layout: &'a Layout,
    pattern: &'a Pattern,
    subject: usize,
    format: &'a Format,
    reads: &'a SubjectReads,
    /// The own cells that are read, or shown to a neighbour in the pattern.
    pub kept: Vec<bool>,
    /// The piece of each neighbour in the pattern.
    pinned: Vec<usize>,
    pub states: Interner<Entry>,
    /// The memory claimed for `states`.
    pub claimed: u64,
    words: Vec<u32>,
    counts: Vec<u32>,
    rest: Vec<(Vec<Code>, Copies)>,
}

impl<'a> Projector<'a> {
    pub fn new(
        layout: &'a Layout,
        pattern: &'a Pattern,
        subject: usize,
        format: &'a Format,
        reads: &'a SubjectReads,
    ) -> Self {
        let mut kept = reads.own.clone();
        kept.resize(format.own.len(), false);
        for exposure in format.pins.iter().flat_map(|pin| &layout.interface(pin.1).shows) {
            let (Exposure::Cell(cell) | Exposure::Is(cell, _)) = exposure;
            kept[cell.index()] = true;
        }
        let (states, words, counts) = Default::default();
        Self {
            layout,
            pattern,
            subject,
            format,
            reads,
            kept,
            pinned: Vec::new(),
            states,
            claimed: 0,
            words,
            counts,
            rest: Vec::new(),
        }
    }

    /// Sets a different neighbour apart for each pin, in every way.
    pub fn pin(
        &mut self,
        geometry: &Geometry,
        local: &mut Local,
        pins: &[(BoundaryId, Vec<usize>)],
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let Some((_, bundles)) = pins.get(self.pinned.len()) else {
            return self.emit(geometry, local, meter);
        };
        for piece in 0..local.pieces.len() {
            if bundles.contains(&local.pieces[piece].bundle) && !self.pinned.contains(&piece) {
                local.single_out(piece, &mut |local, single| -> Result<(), Halt> {
                    self.pinned.push(single);
                    self.pin(geometry, local, pins, meter)?;
                    self.pinned.pop();
                    Ok(())
                })?;
            }
        }
        Ok(())
    }

    fn emit(&mut self, geometry: &Geometry, local: &Local, meter: &mut Meter) -> Result<(), Halt> {
        meter.step(1 + local.pieces.len() / 2)?;
        let (layout, own) = (self.layout, &local.cells[geometry.own.clone()]);
        local.count(layout, geometry, &mut self.counts);
        let mut uncount = |link, start: usize| {
            layout
                .counted_by(link, &local.cells[start..])
                .for_each(|census| self.counts[census] -= 1)
        };
        self.words.clear();
        self.words.extend_from_slice(&local.cells[..geometry.own.start]);
        for ((other, boundary, ..), &piece) in self.format.pins.iter().zip(&self.pinned) {
            let (interface, value) =
                (layout.interface(*boundary), local.pieces[piece].cells.clone());
            interface
                .pairs
                .iter()
                .filter(|_| *other < self.subject)
                .for_each(|pair| uncount(pair.link, value.start + pair.cells.start));
            self.words.extend_from_slice(&local.cells[value]);
            self.words.extend(interface.shows.iter().map(|exposure| exposure.of(own)));
        }
        for &(hub, membership, _) in &self.format.hubs {
            let membership = &geometry.memberships[membership];
            if self.pattern.hubs[hub].holders[0].0 < self.subject {
                uncount(membership.link, membership.cells.start);
            }
            self.words.push(membership.members);
            self.words.extend_from_slice(&local.cells[membership.cells.clone()]);
        }
        self.words.extend(masked(own, &self.kept));
        self.words.extend_from_slice(&self.counts);
        self.emit_other_links(geometry, local);
        if self.states.intern(&self.words).1 {
            let bytes = Interner::<Entry>::cost(self.words.len());
            meter.claim(bytes)?;
            self.claimed += bytes;
        }
        Ok(())
    }

    fn emit_other_links(&mut self, geometry: &Geometry, local: &Local) {
        if self.reads.ports.iter().all(Option::is_none) {
            return;
        }
        let memberships = geometry
            .memberships
            .iter()
            .enumerate()
            .filter(|(at, _)| self.format.hubs.iter().all(|hub| hub.1 != *at));
        let pieces = local.pieces.iter().enumerate().filter(|(at, _)| !self.pinned.contains(at));
        let pairs = pieces.flat_map(|(_, piece)| {
            geometry
                .interface(self.layout, piece.bundle)
                .pairs
                .iter()
                .map(|pair| (pair, piece.cells.start, piece.copies))
        });
        for (link, start, copies) in
            memberships.map(|(_, membership)| (membership, 0, Copies::ONE)).chain(pairs)
        {
            if let Some(mask) = &self.reads.ports[link.port.index()] {
                let cells = masked(&local.cells[start + link.cells.start..], mask);
                self.rest.push(([link.port.0.into()].into_iter().chain(cells).collect(), copies));
            }
        }
        self.rest.sort_unstable();
        for alike in self.rest.chunk_by(|a, b| a.0 == b.0) {
            let (link, least) = (&alike[0].0, alike.iter().map(|link| link.1.least).sum());
            self.words.extend([link[0], least, alike.iter().any(|link| link.1.open).into()]);
            self.words.extend_from_slice(&link[1..]);
        }
        self.rest.clear();
    }
}

/// The codes, with 0 for each that is not kept.
pub(super) fn masked<'a>(codes: &'a [Code], kept: &'a [bool]) -> impl Iterator<Item = Code> + 'a {
    codes.iter().zip(kept).map(|(&code, &kept)| if kept { code } else { 0 })
}
