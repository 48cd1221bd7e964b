//! One local state, and its canonical form as a string of words.

use std::ops::Range;

use splitinv_ir::{Code, Copies, Frame, Slot, Subject};

use super::{BoundaryLayout, Geometry, Layout, Placed, canonicalise};

/// Neighbours of one bundle that hold one value.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub bundle: usize,
    pub cells: Range<usize>,
    pub copies: Copies,
}

/// A local state: the geometry's cells, and then the value of each piece.
#[derive(Clone, Debug, Default)]
pub(crate) struct Local {
    pub cells: Vec<Code>,
    pub pieces: Vec<Piece>,
}

impl Geometry {
    #[inline]
    pub fn interface<'a>(&self, layout: &'a Layout, bundle: usize) -> &'a BoundaryLayout {
        layout.interface(self.bundles[bundle].boundary)
    }
}

/// In the canonical form, the top bit of a piece's bundle says that its count is open.
const OPEN: u32 = 1 << 31;

impl Local {
    pub fn decode(&mut self, layout: &Layout, geometry: &Geometry, words: &[u32]) {
        let (fixed, mut rest) = words.split_at(geometry.cells.len());
        self.cells.clear();
        self.cells.extend_from_slice(fixed);
        self.pieces.clear();
        while let [head, least, tail @ ..] = rest {
            let bundle = (head & !OPEN) as usize;
            let (value, tail) = tail.split_at(geometry.interface(layout, bundle).cells.len());
            self.push(bundle, value, Copies { least: *least, open: head & OPEN != 0 });
            rest = tail;
        }
    }

    pub fn push(&mut self, bundle: usize, value: &[Code], copies: Copies) {
        let start = self.cells.len();
        self.cells.extend_from_slice(value);
        self.pieces.push(Piece { bundle, cells: start..self.cells.len(), copies });
    }

    pub fn pop(&mut self) {
        let piece = self.pieces.pop().expect("each pop follows a push");
        self.cells.truncate(piece.cells.start);
    }

    /// Sets one neighbour of a piece apart as a piece of its own, for as long as `visit` runs.
    /// Of "k or more", that leaves k - 1 or else k or more, and `visit` sees both cases.
    pub fn single_out<E>(
        &mut self,
        piece: usize,
        visit: &mut dyn FnMut(&mut Self, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let Piece { bundle, cells, copies } = self.pieces[piece].clone();
        let rests = [Some(Copies::exactly(copies.least - 1)), copies.open.then_some(copies)];
        for rest in rests.into_iter().flatten() {
            if rest.least == 0 {
                self.pieces[piece].copies = Copies::ONE;
                visit(self, piece)?;
            } else {
                self.pieces[piece].copies = rest;
                let start = self.cells.len();
                self.cells.extend_from_within(cells.clone());
                self.pieces.push(Piece {
                    bundle,
                    cells: start..self.cells.len(),
                    copies: Copies::ONE,
                });
                visit(self, self.pieces.len() - 1)?;
                self.pop();
            }
        }
        self.pieces[piece].copies = copies;
        Ok(())
    }

    /// Each link, where its cells begin, and how many it stands for: the memberships, then the pieces'.
    pub fn links<'a>(
        &'a self,
        layout: &'a Layout,
        geometry: &'a Geometry,
    ) -> impl Iterator<Item = (&'a Placed, usize, Copies)> {
        let memberships = geometry
            .memberships
            .iter()
            .map(|membership| (membership, membership.cells.start, Copies::ONE));
        memberships.chain(self.pieces.iter().flat_map(|piece| {
            let pairs = geometry.interface(layout, piece.bundle).pairs.iter();
            pairs.map(|pair| (pair, piece.cells.start + pair.cells.start, piece.copies))
        }))
    }

    /// Lays the state out for a rule. The frame's slots are [`Self::links`], in order, and its
    /// cells begin with the state's. The node's own end of each link comes first.
    pub fn load(&self, layout: &Layout, geometry: &Geometry, frame: &mut Frame) {
        frame.clear();
        frame.network_size = layout.size;
        frame.push_cells(self.cells.iter().copied());
        frame.push_node(geometry.kind, geometry.own.start as u32);
        let attach = |frame: &mut Frame, link: &Placed, start: usize, peer_cells, copies| {
            let slot = frame.push_slot(Slot {
                cells: (start + link.cells.start) as u32,
                peer_cells,
                peer: 1,
                first: 0,
                end_width: link.record.end_width,
                copies,
            });
            frame.attach(Subject::ME, link.port, slot);
        };
        geometry
            .memberships
            .iter()
            .for_each(|membership| attach(frame, membership, 0, 0, Copies::ONE));
        for piece in &self.pieces {
            let interface = geometry.interface(layout, piece.bundle);
            let peer = frame.cells.len();
            for (exposure, &code) in
                interface.sees.iter().zip(&self.cells[piece.cells.clone()][interface.exposures()])
            {
                if let super::Exposure::Cell(cell) = exposure {
                    frame.cells.resize(peer + cell.index() + 1, 0);
                    frame.cells[peer + cell.index()] = code;
                }
            }
            interface
                .pairs
                .iter()
                .for_each(|pair| attach(frame, pair, piece.cells.start, peer as u32, piece.copies));
        }
    }

    /// How many states this one stands for, neighbour by neighbour; `None` past 64 bits.
    pub fn arrangements(&self) -> Option<u64> {
        let mut ways = 1u128;
        for bundle in self.pieces.chunk_by(|a, b| a.bundle == b.bundle) {
            let mut placed = 0;
            for piece in bundle {
                let copies = u128::from(Some(piece.copies).filter(|copies| !copies.open)?.least);
                let (fewer, more) = (copies.min(placed), copies.max(placed));
                for step in 1..=fewer {
                    ways = u64::try_from(ways * (more + step) / step).ok()?.into();
                }
                placed += copies;
            }
        }
        Some(ways as u64)
    }
}

/// Brings states into canonical form.
#[derive(Debug, Default)]
pub(crate) struct Encoder {
    words: Vec<u32>,
    order: Vec<usize>,
}

impl Encoder {
    /// The state that has the pieces of `local` and these cells, unless it contradicts a census or
    /// the size of a bundle.
    #[inline]
    pub fn encode(
        &mut self,
        layout: &Layout,
        geometry: &Geometry,
        local: &Local,
        cells: &[Code],
    ) -> Option<&[u32]> {
        if !local.fits_censuses(layout, geometry, cells) {
            return None;
        }
        self.words.clear();
        self.words.extend_from_slice(&cells[..geometry.cells.len()]);
        if geometry.has_pids {
            for (scope, _) in geometry.scopes(layout) {
                canonicalise(&geometry.cells[scope.clone()], &mut self.words[scope]);
            }
        }
        if !local.pieces.is_empty() {
            self.add_pieces(layout, geometry, local, cells)?;
        }
        Some(&self.words)
    }

    /// Appends the pieces in order, with like ones merged, unless a bundle has too few.
    fn add_pieces(
        &mut self,
        layout: &Layout,
        geometry: &Geometry,
        local: &Local,
        cells: &[Code],
    ) -> Option<()> {
        let key = |&at: &usize| (local.pieces[at].bundle, &cells[local.pieces[at].cells.clone()]);
        self.order.clear();
        self.order.extend(0..local.pieces.len());
        self.order.sort_unstable_by_key(key);
        for members in self.order.chunk_by(|a, b| key(a).0 == key(b).0) {
            let sum =
                |pieces: &[usize]| pieces.iter().map(|&at| local.pieces[at].copies).sum::<Copies>();
            let (bundle, all) = (key(&members[0]).0, sum(members));
            let size = geometry.bundles[bundle].size;
            if !all.open && all.least < size.least {
                return None;
            }
            for alike in members.chunk_by(|a, b| key(a) == key(b)) {
                let least = sum(alike).least;
                let saturated = size.most.is_none() && least >= layout.cap;
                self.words.extend(if saturated {
                    [bundle as u32 | OPEN, layout.cap]
                } else {
                    [bundle as u32, least]
                });
                self.words.extend_from_slice(key(&alike[0]).1);
            }
        }
        Some(())
    }
}
