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
//! When a neighbour sets `turn` to 1, one `or` takes every state of the first row to the second. A state
//! stores only its place: its words are those of its row, with the own values of its bit.

use std::ops::Range;

use splitinv_ir::{CellId, Code, Owner, Spec, Stmt};

use crate::budget::intern::{Entry, Id, Interner, ids, same};
use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};
use crate::sorted::Arrange;
use crate::split::local::{Exposure, Geometry, Holder, Layout, Local, Predicate};

ids! {
    StateId;
    RowId;
    PageId;
    /// One value of all the node's own variables.
    OwnId;
}

/// What a state costs: its place, its entry in a row and its steps' start.
const STATE_BYTES: u64 = 40;
/// What a row costs beside its key.
const ROW_BYTES: u64 = 44;

#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub row: RowId,
    pub bit: u8,
}

struct Row {
    page: PageId,
    /// The bits that have a state, and where those lie in `members`, in the order of their bits.
    known: u64,
    members: usize,
}

pub(super) struct States {
    /// Where the node's own cells lie among a state's words.
    own: Range<usize>,
    places: Vec<Place>,
    /// A row's key is its words with 0 in the node's own cells, and then its page.
    row_ids: Interner<RowId>,
    key: Vec<u32>,
    rows: Vec<Row>,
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
        shown.arrange();
        shown.dedup();
        let predicates = layout.auxiliary.censuses.iter().map(|census| &census.predicate);
        let counted = predicates.filter(|it| it.holder == Holder::Node(geometry.kind));
        let (values, bits, looks, filling, pages, look) = Default::default();
        let (spec, counted) = (layout.spec, counted.cloned().collect());
        Self { spec, shown, counted, values, bits, looks, filling, pages, look }
    }

    #[inline]
    fn get(&self, page: PageId, bit: u8) -> &[Code] {
        self.values.get(self.pages[page.index()][usize::from(bit)])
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

/// Whether one more state or row can be numbered. The last few numbers mean "none" elsewhere.
fn has_number_left(count: usize) -> Result<(), Halt> {
    if count < u32::MAX as usize - 2 { Ok(()) } else { Err(Limit::LocalStates.into()) }
}

impl States {
    pub fn new(layout: &Layout, geometry: &Geometry) -> Self {
        let (places, row_ids, key, rows, members) = Default::default();
        let (own, pages) = (geometry.own.clone(), Pages::new(layout, geometry));
        Self { own, places, row_ids, key, rows, members, pages }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// The values of the node's own cells.
    #[inline]
    pub fn own(&self, state: StateId) -> &[Code] {
        let Place { row, bit } = self.place(state);
        self.pages.get(self.row(row).0, bit)
    }

    /// A state's words, with 0 in the node's own cells.
    #[inline]
    pub fn surroundings(&self, state: StateId) -> &[u32] {
        self.row(self.place(state).row).1
    }

    #[inline]
    fn row(&self, row: RowId) -> (PageId, &[u32]) {
        let (&page, words) = self.row_ids.get(row).split_last().expect("a key ends in its page");
        (PageId(page), words)
    }

    #[inline]
    pub fn decode(&self, layout: &Layout, geometry: &Geometry, place: Place, local: &mut Local) {
        let (page, words) = self.row(place.row);
        local.decode(layout, geometry, words);
        local.cells[self.own.clone()].copy_from_slice(self.pages.get(page, place.bit));
    }

    #[inline]
    pub fn place(&self, state: StateId) -> Place {
        self.places[state.index()]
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
        let is_in = |row: &RowId| {
            let (its_page, known) = self.row(*row);
            its_page == page
                && same(&known[..self.own.start], &words[..self.own.start])
                && same(&known[self.own.end..], &words[self.own.end..])
        };
        let row = match likely.filter(is_in) {
            Some(row) => row,
            None => self.row_on(page, words, meter)?,
        };
        Ok(Place { row, bit })
    }

    /// The row of these words, where the node's own values are those that it has in the row `like`.
    #[inline]
    pub fn row_beside(
        &mut self,
        like: RowId,
        words: &[u32],
        meter: &mut Meter,
    ) -> Result<RowId, Halt> {
        self.row_on(self.row(like).0, words, meter)
    }

    fn row_on(&mut self, page: PageId, words: &[u32], meter: &mut Meter) -> Result<RowId, Halt> {
        self.key.clear();
        self.key.extend(
            words
                .iter()
                .enumerate()
                .map(|(at, &word)| if self.own.contains(&at) { 0 } else { word }),
        );
        self.key.push(page.0);
        if let Some(row) = self.row_ids.find(&self.key) {
            return Ok(row);
        }
        has_number_left(self.rows.len())?;
        meter.claim(ROW_BYTES + Interner::<RowId>::cost(self.key.len()))?;
        self.rows.push(Row { page, known: 0, members: 0 });
        Ok(self.row_ids.push(&self.key))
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
        let state = has_number_left(self.len()).map(|()| StateId::at(self.len()))?;
        meter.claim(STATE_BYTES)?;
        meter.states += 1;
        self.places.push(place);

        // A row has room for a power of two, and moves to the end when that is full.
        let row = &mut self.rows[place.row.index()];
        let count = row.known.count_ones() as usize;
        if count == 0 || count.is_power_of_two() {
            let old = std::mem::replace(&mut row.members, self.members.len());
            self.members.extend_from_within(old..old + count);
            self.members.resize(row.members + (2 * count).max(1), state);
        }
        let members = &mut self.members[row.members..=row.members + count];
        members.copy_within(rank..count, rank + 1);
        members[rank] = state;
        row.known |= 1 << place.bit;
        Ok(state)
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
            let is_wanted = |state: &StateId| wanted(self.own(*state));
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
