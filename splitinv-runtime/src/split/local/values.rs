//! The values that some cells of a local state can hold, listed and counted by their types.
//!
//! A queue of three slots over three messages has 40 values, though its cells have 64 strings of
//! codes. A hidden variable never changes, so it has only the values that it starts with.

use std::sync::Arc;

use splitinv_ir::{Cell, Code, Initial, Record, Spec, Variable};

use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::network::initial::{Seed, distinguishable, each_value};
use crate::sorted::{Arrange, SortedSet};

/// Strings of codes, all of one width.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    width: usize,
    len: usize,
    codes: Vec<Code>,
}

impl Rows {
    pub(super) fn empty(width: usize) -> Self {
        Self { width, len: 0, codes: Vec::new() }
    }

    pub(super) fn one(row: &[Code]) -> Self {
        Self { width: row.len(), len: 1, codes: row.to_vec() }
    }

    /// The different ones among these rows, in ascending order.
    pub(super) fn distinct(width: usize, rows: impl Iterator<Item = Vec<Code>>) -> Self {
        let rows: SortedSet<_> = rows.collect();
        Self { width, len: rows.len(), codes: rows.into_iter().flatten().collect() }
    }

    pub(super) fn push(
        &mut self,
        row: impl IntoIterator<Item = Code>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        meter.claim(8 * self.width as u64)?;
        self.codes.extend(row);
        self.len += 1;
        meter.step(1)
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn get(&self, at: usize) -> &[Code] {
        &self.codes[at * self.width..][..self.width]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Code]> {
        (0..self.len).map(|at| self.get(at))
    }

    /// Each row followed by each row of `other`.
    pub(super) fn cross(&self, other: &Self, meter: &mut Meter) -> Result<Self, Halt> {
        let mut rows = Self::empty(self.width + other.width);
        for (a, b) in self.iter().flat_map(|a| other.iter().map(move |b| (a, b))) {
            rows.push(a.iter().chain(b).copied(), meter)?;
        }
        Ok(rows)
    }

    /// The initial values that grow from some seeds, padded to `width` with `None`s.
    pub(super) fn initial(
        spec: &'static Spec,
        record: &'static Record,
        seeds: &[Seed],
        (width, members): (usize, u32),
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (mut rows, members) = (Self::empty(width), distinguishable(record.cells, members));
        for seed in seeds {
            each_value(spec, record, seed, members, meter, &mut |codes, meter| {
                rows.push(codes.iter().copied().chain(std::iter::repeat(0)).take(width), meter)
            })?;
        }
        Ok(rows)
    }
}

/// Some adjacent cells whose values do not depend on any others.
#[derive(Clone, Debug)]
enum Factor {
    Cell(Cell),
    Variable(&'static Record, &'static Variable),
    Listed(Arc<Rows>),
}

/// All values of a run of cells.
#[derive(Clone, Debug, Default)]
pub(crate) struct Domain {
    /// Each with its first cell.
    factors: Vec<(usize, Factor)>,
    cells: Vec<Cell>,
}

impl Domain {
    /// The values of a record that starts from one of these seeds, followed by some auxiliary cells.
    pub fn new<'a>(
        record: &'static Record,
        seeds: impl Iterator<Item = &'a Seed> + Clone,
        cells: &[Cell],
    ) -> Self {
        let factor = |variable: &'static Variable| match variable.initial {
            Initial::Indexed(_) if variable.hidden => {
                let values = seeds.clone().map(|seed| seed[variable.cells()].to_vec());
                Factor::Listed(Arc::new(Rows::distinct(variable.cells().len(), values)))
            }
            _ => Factor::Variable(record, variable),
        };
        let variables = record.variables.iter().filter(|it| !it.cells().is_empty());
        let mut factors: Vec<_> = variables.map(|it| (it.first.index(), factor(it))).collect();
        factors.arrange_by(|factor| factor.0);
        let mut domain = Self { factors, cells: record.cells.to_vec() };
        cells[record.cells.len()..].iter().for_each(|&cell| domain.push(cell));
        domain
    }

    pub fn push(&mut self, cell: Cell) {
        self.factors.push((self.cells.len(), Factor::Cell(cell)));
        self.cells.push(cell);
    }

    /// The values of the cells at these ascending positions.
    pub fn select(&self, mut positions: &[usize]) -> Self {
        let mut selected = Self::default();
        while let Some(&first) = positions.first() {
            let at = self.factors.partition_point(|factor| factor.0 <= first) - 1;
            let end = self.factors.get(at + 1).map_or(self.cells.len(), |next| next.0);
            let (start, factor) = &self.factors[at];
            if positions.iter().copied().take(end - start).eq(*start..end) {
                selected.factors.push((selected.cells.len(), factor.clone()));
                selected.cells.extend_from_slice(&self.cells[*start..end]);
                positions = &positions[end - start..];
            } else {
                selected.push(self.cells[first]);
                positions = &positions[1..];
            }
        }
        selected
    }

    /// At most how many values there are, where a `Pid` names one of `members`.
    pub fn count(&self, members: u32) -> u64 {
        let members = distinguishable(&self.cells, members);
        let count = |(_, factor): &(usize, Factor)| match factor {
            Factor::Cell(cell) => cell.size(members).into(),
            Factor::Variable(_, variable) => variable.ty.count_on(members),
            Factor::Listed(rows) => rows.len as u64,
        };
        self.factors.iter().map(count).fold(1, u64::saturating_mul)
    }

    pub(super) fn rows(&self, members: u32, meter: &mut Meter) -> Result<Rows, Halt> {
        let members = distinguishable(&self.cells, members);
        self.factors.iter().try_fold(Rows::one(&[]), |rows, (_, factor)| {
            let values = factor.rows(members, meter)?;
            let longer = rows.cross(&values, meter)?;
            meter.release(8 * rows.codes.len() as u64);
            Ok(longer)
        })
    }
}

impl Factor {
    fn rows(&self, members: u32, meter: &mut Meter) -> Result<Rows, Halt> {
        match *self {
            Self::Cell(cell) => {
                let mut rows = Rows::empty(1);
                (0..cell.size(members)).try_for_each(|code| rows.push([code], meter))?;
                Ok(rows)
            }
            Self::Variable(record, variable) => {
                let cells = &record.cells[variable.cells()];
                let (mut rows, mut codes) = (Rows::empty(cells.len()), vec![0; cells.len()]);
                loop {
                    rows.push(codes.iter().copied(), meter)?;
                    if !variable.ty.next_value(&mut codes, &|at| cells[at].size(members)) {
                        return Ok(rows);
                    }
                }
            }
            Self::Listed(ref rows) => Ok(Rows::clone(rows)),
        }
    }
}
