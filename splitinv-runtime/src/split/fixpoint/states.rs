//! Numbers the local states of one shape, and sorts them into rows.
//!
//! Another node's step never changes this node's own variables, and depends on them only through
//! what the node shows and what a census counts. So states that agree on that, and on all their
//! other cells, suffer the same interference. Up to 64 such states make a *row*, each with the bit
//! that its own values have on their *page*:
//!
//! ```text
//! page             bit 0: pc = Idle    bit 1: pc = Waiting    bit 2: pc = Inside
//! row  turn = 0         state 0             state 1                state 4
//! row  turn = 1         state 2             state 3                   -
//! ```
//!
//! When a neighbour sets `turn` to 1, one `or` takes every state of the first row to the second.

use std::ops::Range;

use hashbrown::HashTable;
use splitinv_ir::{CellId, Code, Owner, Spec, Stmt};

use crate::budget::intern::{Entry, Id, Interner, hash, ids, same};
use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};
use crate::split::local::{Exposure, Geometry, Holder, Layout, Predicate};

ids! {
    StateId;
    RowId;
    PageId;
    /// One value of all the node's own variables.
    OwnId;
}

/// What a state costs beside its words: its place, its end, its entry in a row and its steps' start.
const STATE_BYTES: u64 = 52;
const ROW_BYTES: u64 = 72;

#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub row: RowId,
    pub bit: u8,
}

struct Row {
    page: PageId,
    /// Any state of the row. The others' words differ only in the node's own cells.
    first: StateId,
    hash: u64,
    /// The bits that have a state, and where those lie in `members`, in the order of their bits.
    known: u64,
    members: usize,
}

pub(super) struct States {
    /// Where the node's own cells lie among a state's words.
    own: Range<usize>,
    words: Vec<u32>,
    ends: Vec<usize>,
    places: Vec<Place>,
    rows: Vec<Row>,
    table: HashTable<RowId>,
    members: Vec<StateId>,
    pages: Pages,
}

/// The own values met so far. Those of one page look the same from outside.
struct Pages {
    spec: &'static Spec,
    shown: Vec<Exposure>,
    counted: Vec<Predicate>,
    values: Interner<OwnId>,
    bits: Vec<(PageId, u8)>,
    /// The page that each look is filling.
    looks: Interner<Entry>,
    filling: Vec<PageId>,
    pages: Vec<Vec<OwnId>>,
    look: Vec<u32>,
}

impl Pages {
    fn new(layout: &Layout, geometry: &Geometry) -> Self {
        // Values that differ in a cell that no rule stores, such as an `id`, belong to different
        // nodes. On pages of their own, they leave each node fewer and fuller rows.
        let mut is_fixed = vec![true; geometry.own.len()];
        for statement in layout.spec.kind(geometry.kind).rules.iter().flat_map(|rule| rule.body) {
            statement.each(&mut |statement| match statement {
                Stmt::Store(place, _) if matches!(place.owner, Owner::Node(_)) => {
                    is_fixed[place.cells()].fill(false);
                }
                _ => {}
            });
        }
        let fixed = (0..).zip(is_fixed).filter(|it| it.1).map(|it| Exposure::Cell(CellId(it.0)));
        let shows = geometry.bundles.iter().flat_map(|it| &layout.interface(it.boundary).shows);
        let mut shown: Vec<_> = shows.copied().chain(fixed).collect();
        shown.sort_unstable();
        shown.dedup();
        let predicates = layout.auxiliary.censuses.iter().map(|census| &census.predicate);
        let counted = predicates.filter(|it| it.holder == Holder::Node(geometry.kind));
        let (values, bits, looks, filling, pages, look) = Default::default();
        let (spec, counted) = (layout.spec, counted.cloned().collect());
        Self { spec, shown, counted, values, bits, looks, filling, pages, look }
    }

    #[inline]
    fn find(&mut self, own: &[Code], meter: &mut Meter) -> Result<(PageId, u8), Halt> {
        match self.values.find(own) {
            Some(value) => Ok(self.bits[value.index()]),
            None => self.add(own, meter),
        }
    }

    fn add(&mut self, own: &[Code], meter: &mut Meter) -> Result<(PageId, u8), Halt> {
        self.look.clear();
        self.look.extend(self.shown.iter().map(|exposure| exposure.of(own)));
        self.look.extend(self.counted.iter().map(|it| u32::from(it.holds(self.spec, own))));
        let (look, is_new) = self.looks.intern(&self.look);
        let look_bytes = if is_new { 64 + Interner::<Entry>::cost(self.look.len()) } else { 0 };
        let fresh = PageId::at(self.pages.len());
        self.filling.extend(is_new.then_some(fresh));
        let page = &mut self.filling[look.index()];
        if is_new || self.pages[page.index()].len() == u64::BITS as usize {
            *page = fresh;
            self.pages.push(Vec::new());
        }
        meter.claim(look_bytes + 20 + Interner::<OwnId>::cost(own.len()))?;
        let values = &mut self.pages[page.index()];
        self.bits.push((*page, values.len() as u8));
        values.push(self.values.push(own));
        Ok(self.bits[self.bits.len() - 1])
    }
}

impl States {
    pub fn new(layout: &Layout, geometry: &Geometry) -> Self {
        let (words, places, rows, table, members) = Default::default();
        let (own, pages) = (geometry.own.clone(), Pages::new(layout, geometry));
        Self { own, words, ends: vec![0], places, rows, table, members, pages }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    #[inline]
    pub fn words(&self, state: StateId) -> &[u32] {
        &self.words[self.ends[state.index()]..self.ends[state.index() + 1]]
    }

    #[inline]
    pub fn place(&self, state: StateId) -> Place {
        self.places[state.index()]
    }

    pub fn first(&self, row: RowId) -> StateId {
        self.rows[row.index()].first
    }

    /// Numbers a state. If it is new, it gets the next number.
    pub fn meet(&mut self, words: &[u32], meter: &mut Meter) -> Result<StateId, Halt> {
        let place = self.find(words, None, meter)?;
        self.at(place, meter)
    }

    /// A state's place, which is `likely` to be in a given row.
    #[inline]
    pub fn find(
        &mut self,
        words: &[u32],
        likely: Option<RowId>,
        meter: &mut Meter,
    ) -> Result<Place, Halt> {
        let (page, bit) = self.pages.find(&words[self.own.clone()], meter)?;
        let (before, after) = (&words[..self.own.start], &words[self.own.end..]);
        let is_home = |row: &RowId| {
            let Row { page: its_page, first, .. } = self.rows[row.index()];
            let known = self.words(first);
            its_page == page
                && same(&known[..self.own.start], before)
                && same(&known[self.own.end..], after)
        };
        if let Some(row) = likely.filter(is_home) {
            return Ok(Place { row, bit });
        }
        let hash = hash(before) ^ hash(after).rotate_left(21) ^ hash(&[page.0]).rotate_left(42);
        if let Some(&row) = self.table.find(hash, is_home) {
            return Ok(Place { row, bit });
        }
        let place = Place { row: RowId::at(self.rows.len()), bit };
        meter.claim(ROW_BYTES)?;
        let first = self.number(place, words.len(), meter)?;
        self.words.extend_from_slice(words);
        self.rows.push(Row { page, first, hash, known: 1 << bit, members: self.members.len() });
        self.members.push(first);
        self.table.insert_unique(hash, place.row, |row| self.rows[row.index()].hash);
        Ok(place)
    }

    /// The state at a place, which is numbered if it is new.
    #[inline]
    pub fn at(&mut self, place: Place, meter: &mut Meter) -> Result<StateId, Halt> {
        let row = &self.rows[place.row.index()];
        let rank = (row.known & ((1 << place.bit) - 1)).count_ones() as usize;
        match row.known >> place.bit & 1 {
            0 => self.add(place, rank, meter),
            _ => Ok(self.members[row.members + rank]),
        }
    }

    fn add(&mut self, place: Place, rank: usize, meter: &mut Meter) -> Result<StateId, Halt> {
        let Row { page, first, known, members, .. } = self.rows[place.row.index()];
        let like = self.ends[first.index()]..self.ends[first.index() + 1];
        let (state, start) = (self.number(place, like.len(), meter)?, self.words.len());
        self.words.extend_from_within(like);
        let own = self.pages.pages[page.index()][usize::from(place.bit)];
        self.words[start..][self.own.clone()].copy_from_slice(self.pages.values.get(own));

        // A row has room for a power of two, and moves to the end when that is full.
        let (row, count) = (&mut self.rows[place.row.index()], known.count_ones() as usize);
        if count.is_power_of_two() {
            row.members = self.members.len();
            self.members.extend_from_within(members..members + count);
            self.members.resize(row.members + 2 * count, state);
        }
        let members = &mut self.members[row.members..=row.members + count];
        members.copy_within(rank..count, rank + 1);
        members[rank] = state;
        row.known |= 1 << place.bit;
        Ok(state)
    }

    /// The number of a state whose words are about to be appended.
    fn number(&mut self, place: Place, words: usize, meter: &mut Meter) -> Result<StateId, Halt> {
        if self.len() >= u32::MAX as usize - 2 {
            return Err(Limit::LocalStates.into());
        }
        meter.claim(6 * words as u64 + STATE_BYTES)?;
        meter.states += 1;
        self.ends.push(self.words.len() + words);
        self.places.push(place);
        Ok(StateId::at(self.len() - 1))
    }

    pub fn own_values(&self) -> impl ExactSizeIterator<Item = &[Code]> {
        self.pages.values.iter()
    }

    /// See [`Shape::one_of_each`](super::Shape::one_of_each).
    pub fn one_of_each(
        &self,
        states: &[StateId],
        kept: &[bool],
        wanted: &dyn Fn(&[Code]) -> bool,
    ) -> Vec<StateId> {
        let Pages { pages, values, .. } = &self.pages;
        // The tables below pay only where the states are many for their rows and own values.
        if states.len() < self.rows.len() + 16 * values.len() {
            let is_wanted = |state: &StateId| wanted(&self.words(*state)[self.own.clone()]);
            return states.iter().copied().filter(is_wanted).collect();
        }
        // For each own value, the bits on its page that it stands for.
        let stands_for = |page: &[OwnId], own: OwnId| {
            let cells = |own| values.get(own).iter().zip(kept).filter(|it| *it.1);
            let is_like = |other: &OwnId| u64::from(cells(*other).eq(cells(own)));
            let bits = || page.iter().rev().fold(0, |bits, other| bits << 1 | is_like(other));
            if wanted(values.get(own)) { bits() } else { 0 }
        };
        let alike: Vec<Vec<u64>> = pages
            .iter()
            .map(|page| page.iter().map(|&own| stands_for(page, own)).collect())
            .collect();
        let mut covered = vec![0; self.rows.len()];
        let is_new = |&state: &StateId| {
            let Place { row, bit } = self.place(state);
            let bits = alike[self.rows[row.index()].page.index()][usize::from(bit)];
            let before = covered[row.index()];
            covered[row.index()] |= bits;
            bits & !before != 0
        };
        states.iter().copied().filter(is_new).collect()
    }
}
