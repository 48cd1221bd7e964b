//! Lists local states: the initial ones, or all that a geometry has.

use splitinv_ir::{Cell, Code, Copies, Record, advance};

use super::rename::distinguishable;
use super::{BoundaryLayout, Census, Exposure, Geometry, Holder, Layout, Local};
use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};
use crate::split::sites::{Cohort, Count, Totals};

/// The values of some cells.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    width: usize,
    len: usize,
    codes: Vec<Code>,
}

impl Rows {
    fn empty(width: usize) -> Self {
        Self { width, len: 0, codes: Vec::new() }
    }

    fn one(row: &[Code]) -> Self {
        Self { width: row.len(), len: 1, codes: row.to_vec() }
    }

    fn push(&mut self, row: impl IntoIterator<Item = Code>, meter: &mut Meter) -> Result<(), Halt> {
        meter.claim(8 * self.width as u64)?;
        self.codes.extend(row);
        self.len += 1;
        meter.step(1)
    }

    fn get(&self, at: usize) -> &[Code] {
        &self.codes[at * self.width..][..self.width]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Code]> {
        (0..self.len).map(|at| self.get(at))
    }

    /// Each row followed by each row of `other`.
    fn cross(&self, other: &Self, meter: &mut Meter) -> Result<Self, Halt> {
        let mut rows = Self::empty(self.width + other.width);
        for (a, b) in self.iter().flat_map(|a| other.iter().map(move |b| (a, b))) {
            rows.push(a.iter().chain(b).copied(), meter)?;
        }
        Ok(rows)
    }

    /// The initial values of a record from each of some first ones, padded with `None`s.
    fn initial(
        record: &Record,
        firsts: &[Vec<Code>],
        width: usize,
        members: u32,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (mut rows, members) = (Self::empty(width), distinguishable(record.cells, members));
        for mut codes in firsts.iter().cloned() {
            loop {
                rows.push(codes.iter().copied().chain(std::iter::repeat(0)).take(width), meter)?;
                if !record.next_value(&mut codes, members) {
                    break;
                }
            }
        }
        Ok(rows)
    }

    fn initial_link(
        record: &Record,
        width: usize,
        members: u32,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        Self::initial(record, &[record.first_value()], width, members, meter)
    }

    /// Every value of some cells, the first of which may be a record's.
    fn all(
        cells: &[Cell],
        record: Option<&Record>,
        members: u32,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (mut rows, members) = (Self::empty(cells.len()), distinguishable(cells, members));
        let mut codes = vec![0; cells.len()];
        loop {
            meter.step(1)?;
            if record.is_none_or(|record| record.admits(&codes)) {
                rows.push(codes.iter().copied(), meter)?;
            }
            if !advance(&mut codes, |at| cells[at].size(members)) {
                return Ok(rows);
            }
        }
    }

    /// What a node can see at the start of a neighbour from this cohort, in ascending order.
    pub fn initial_exposures(
        layout: &Layout,
        exposures: &[Exposure],
        cohort: &Cohort,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        if exposures.is_empty() {
            return Ok(Self::one(&[]));
        }
        let record = &layout.spec.kind(cohort.kind).record;
        let own = Self::initial(record, &cohort.starts, record.cells.len(), 0, meter)?;
        let mut seen: Vec<Vec<_>> = own
            .iter()
            .map(|own| exposures.iter().map(|exposure| exposure.of(own)).collect())
            .collect();
        seen.sort_unstable();
        seen.dedup();
        Ok(Self { width: exposures.len(), len: seen.len(), codes: seen.concat() })
    }
}

type Visit<'a> = dyn FnMut(&Local, &mut Meter) -> Result<(), Halt> + 'a;

impl Geometry {
    /// Visits the initial states of a cohort's nodes. Some may contradict a census.
    pub fn initial_states(
        &self,
        layout: &Layout,
        totals: &Totals,
        cohort: &Cohort,
        initial_exposures: &[&Rows],
        meter: &mut Meter,
        visit: &mut Visit<'_>,
    ) -> Result<(), Halt> {
        let spec = layout.spec;
        let mut parts =
            vec![Rows::initial_link(&spec.shared, layout.censuses().start, layout.nodes, meter)?];
        for census in &layout.auxiliary.censuses {
            let Count { least, most } = initial_count(layout, census, totals, meter)?;
            let totals: Vec<_> =
                (least.min(census.cap)..=most.unwrap_or(u32::MAX).min(census.cap)).collect();
            parts.push(Rows { width: 1, len: totals.len(), codes: totals });
        }
        parts.push(Rows::initial(
            &spec.kind(self.kind).record,
            &cohort.starts,
            self.own.len(),
            0,
            meter,
        )?);
        for membership in &self.memberships {
            parts.push(Rows::initial_link(
                spec.link(membership.link),
                membership.cells.len(),
                membership.members,
                meter,
            )?);
        }
        let values = self.values(layout, meter, &|bundle, interface, meter| {
            let links = interface.pairs.iter().try_fold(Rows::one(&[]), |rows, pair| {
                rows.cross(
                    &Rows::initial_link(spec.link(pair.link), pair.cells.len(), 2, meter)?,
                    meter,
                )
            })?;
            links.cross(initial_exposures[bundle], meter)
        })?;
        self.combine(layout, &parts, &values, meter, visit)
    }

    /// Visits every state, some more than once.
    pub fn all_states(
        &self,
        layout: &Layout,
        meter: &mut Meter,
        visit: &mut Visit<'_>,
    ) -> Result<(), Halt> {
        let spec = layout.spec;
        let mut parts = vec![
            Rows::all(&layout.shared, Some(&spec.shared), layout.nodes, meter)?,
            Rows::all(&self.cells[self.own.clone()], Some(&spec.kind(self.kind).record), 0, meter)?,
        ];
        for membership in &self.memberships {
            parts.push(Rows::all(
                &self.cells[membership.cells.clone()],
                Some(spec.link(membership.link)),
                membership.members,
                meter,
            )?);
        }
        let values = self.values(layout, meter, &|_, interface, meter| {
            let links = interface.pairs.iter().try_fold(Rows::one(&[]), |rows, pair| {
                rows.cross(
                    &Rows::all(
                        &interface.cells[pair.cells.clone()],
                        Some(spec.link(pair.link)),
                        2,
                        meter,
                    )?,
                    meter,
                )
            })?;
            links.cross(&Rows::all(&interface.cells[interface.exposures()], None, 0, meter)?, meter)
        })?;
        self.combine(layout, &parts, &values, meter, visit)
    }

    /// At most how many states there are, if no bundle holds more than one neighbour with a value.
    pub fn volume(&self, layout: &Layout) -> u64 {
        let fixed = self
            .scopes(layout)
            .chain([(self.own.clone(), 0)])
            .map(|(scope, members)| volume(&self.cells[scope], members));
        let values = self.bundles.iter().map(|bundle| layout.interface(bundle.boundary).volume());
        fixed.chain(values).fold(1, u64::saturating_mul)
    }

    /// Whether many neighbours make more states possible than is likely to fit in memory.
    pub fn is_vast(&self, layout: &Layout) -> bool {
        let sizes = self.bundles.iter().map(|bundle| {
            (u64::from(bundle.size.least), layout.interface(bundle.boundary).volume())
        });
        // The ways for n neighbours to hold v values, as a power of two.
        let bits = |(n, v): (u64, u64)| {
            (1..=n.min(v - 1).min(64))
                .map(|k| (n.max(v - 1) as f64 / k as f64 + 1.0).log2())
                .sum::<f64>()
        };
        let counted = sizes.filter(|&(_, values)| values > 1);
        counted.clone().map(|(n, _)| n).sum::<u64>() > 12 && counted.map(bits).sum::<f64>() > 26.0
    }

    #[allow(clippy::type_complexity)]
    fn values(
        &self,
        layout: &Layout,
        meter: &mut Meter,
        list: &dyn Fn(usize, &BoundaryLayout, &mut Meter) -> Result<Rows, Halt>,
    ) -> Result<Vec<(usize, Rows)>, Halt> {
        let mut values = Vec::new();
        for (at, bundle) in self
            .bundles
            .iter()
            .enumerate()
            .filter(|(at, _)| self.interface(layout, *at).has_value())
        {
            let rows = list(at, layout.interface(bundle.boundary), meter)?;
            if rows.len.min(bundle.size.most.map_or(usize::MAX, |most| most as usize)) > 40 {
                return Err(Limit::NeighbourValues.into());
            }
            values.push((at, rows));
        }
        Ok(values)
    }

    /// Visits each choice of one row per part, with each way to fill the bundles.
    fn combine(
        &self,
        layout: &Layout,
        parts: &[Rows],
        values: &[(usize, Rows)],
        meter: &mut Meter,
        visit: &mut Visit<'_>,
    ) -> Result<(), Halt> {
        if values.len() > 1000 {
            return Err(Limit::UnlikeNeighbours.into());
        }
        let (mut choice, mut local) = (vec![0; parts.len()], Local::default());
        loop {
            local.cells.clear();
            local
                .cells
                .extend(parts.iter().zip(&choice).flat_map(|(rows, &at)| rows.get(at as usize)));
            Filler { geometry: self, cap: layout.cap, local: &mut local, meter, visit }.fill(
                values,
                0,
                Copies::exactly(0),
            )?;
            if !advance(&mut choice, |at| parts[at].len as u32) {
                return Ok(());
            }
        }
    }
}

impl BoundaryLayout {
    /// At most how many values a neighbour has.
    pub fn volume(&self) -> u64 {
        volume(&self.cells, 2)
    }
}

fn volume(cells: &[Cell], members: u32) -> u64 {
    let members = distinguishable(cells, members);
    cells.iter().map(|cell| cell.size(members).into()).fold(1, u64::saturating_mul)
}

struct Filler<'a, 'v> {
    geometry: &'a Geometry,
    cap: u32,
    local: &'a mut Local,
    meter: &'a mut Meter,
    visit: &'a mut Visit<'v>,
}

impl Filler<'_, '_> {
    /// Fills the first bundle, which holds `placed` already, with values from `first` on; then the rest.
    fn fill(
        &mut self,
        bundles: &[(usize, Rows)],
        first: usize,
        placed: Copies,
    ) -> Result<(), Halt> {
        self.meter.step(1)?;
        let Some(((bundle, values), rest)) = bundles.split_first() else {
            return (self.visit)(self.local, self.meter);
        };
        let size = self.geometry.bundles[*bundle].size;
        if placed.open || placed.least >= size.least {
            self.fill(rest, 0, Copies::exactly(0))?;
        }
        let room = size.most.map_or(self.cap, |most| most - placed.least);
        for value in (first..values.len).take_while(|_| room > 0) {
            let is_last = value + 1 == values.len && size.most.is_some();
            let fewest = if is_last { size.least.saturating_sub(placed.least).max(1) } else { 1 };
            for least in fewest..=room {
                let open = size.most.is_none() && least == self.cap;
                self.local.push(*bundle, values.get(value), Copies { least, open });
                self.fill(
                    bundles,
                    value + 1,
                    Copies { least: placed.least + least, open: placed.open || open },
                )?;
                self.local.pop();
            }
        }
        Ok(())
    }
}

/// How many nodes or links may satisfy a census's predicate at the start.
fn initial_count(
    layout: &Layout,
    census: &Census,
    totals: &Totals,
    meter: &mut Meter,
) -> Result<Count, Halt> {
    let (predicate, record) = (&census.predicate, census.predicate.holder.record(layout.spec));
    let mut among = |firsts: &[Vec<Code>], size: Count| {
        let rows = Rows::initial(record, firsts, record.cells.len(), 2, meter)?;
        Ok(match rows.iter().filter(|row| predicate.holds(layout.spec, row)).count() {
            0 => Count::ZERO,
            count if count == rows.len => size,
            _ => Count { least: 0, ..size },
        })
    };
    match predicate.holder {
        Holder::Link(link) => among(&[record.first_value()], totals.links[link.index()]),
        Holder::Node(kind) => {
            let mut cohorts = totals.cohorts.iter().filter(|cohort| cohort.kind == kind);
            cohorts
                .try_fold(Count::ZERO, |sum, cohort| Ok(sum + among(&cohort.starts, cohort.size)?))
        }
    }
}
