//! Lists local states: the initial ones, or all that a geometry has.

use splitinv_ir::{Copies, advance};

use super::{BoundaryLayout, Census, Exposure, Geometry, Holder, Layout, Local, Placed, Rows};
use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};
use crate::network::initial::Seed;
use crate::split::sites::{Cohort, Count, Totals};

impl Rows {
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
        let own =
            Self::initial(layout.spec, record, &cohort.starts, (record.cells.len(), 0), meter)?;
        let seen =
            own.iter().map(|own| exposures.iter().map(|exposure| exposure.of(own)).collect());
        Ok(Self::distinct(exposures.len(), seen))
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
        let link = |link: &Placed, seeds: &[Seed], meter: &mut Meter| {
            Rows::initial(spec, link.record, seeds, (link.cells.len(), link.members), meter)
        };
        let shared = (layout.censuses().start, layout.nodes);
        let mut parts =
            vec![Rows::initial(spec, &spec.shared, &totals.shared_seeds, shared, meter)?];
        for census in &layout.auxiliary.censuses {
            let Count { least, most } = initial_count(layout, census, totals, meter)?;
            let (mut counts, most) = (Rows::empty(1), most.unwrap_or(u32::MAX).min(census.cap));
            (least.min(census.cap)..=most).try_for_each(|count| counts.push([count], meter))?;
            parts.push(counts);
        }
        let own = &spec.kind(self.kind).record;
        parts.push(Rows::initial(spec, own, &cohort.starts, (self.own.len(), 0), meter)?);
        for membership in &self.memberships {
            parts.push(link(membership, &layout.link_seeds[membership.link.index()], meter)?);
        }
        let values = self.values(layout, meter, &|bundle, interface, meter| {
            let mut pairs = interface.pairs.iter().zip(&interface.seeds);
            let links = pairs.try_fold(Rows::one(&[]), |rows, (pair, seeds)| {
                rows.cross(&link(pair, seeds, meter)?, meter)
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
        let parts = self.domains(layout).map(|(domain, members)| domain.rows(members, meter));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let values = self.values(layout, meter, &|_, interface, meter| {
            let links = interface.pairs.iter().try_fold(Rows::one(&[]), |rows, pair| {
                rows.cross(&layout.domains.2[pair.link.index()].rows(2, meter)?, meter)
            })?;
            links.cross(&interface.seen.rows(0, meter)?, meter)
        })?;
        self.combine(layout, &parts, &values, meter, visit)
    }

    /// The values of `shared`, of the node and of each membership, with the members of each.
    fn domains<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = (&'a super::Domain, u32)> {
        let (shared, kinds, links) = &layout.domains;
        let memberships = self.memberships.iter().map(|it| (&links[it.link.index()], it.members));
        [(shared, layout.nodes), (&kinds[self.kind.index()], 0)].into_iter().chain(memberships)
    }

    /// At most how many states there are, if no bundle holds more than one neighbour with a value.
    pub fn volume(&self, layout: &Layout) -> u64 {
        let fixed = self.domains(layout).map(|(domain, members)| domain.count(members));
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
            if rows.len().min(bundle.size.most.map_or(usize::MAX, |most| most as usize)) > 40 {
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
        // In a family, `initially` may refuse every value of a seed.
        if parts.iter().any(|rows| rows.len() == 0) {
            return Ok(());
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
            if !advance(&mut choice, |at| parts[at].len() as u32) {
                return Ok(());
            }
        }
    }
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
        for value in (first..values.len()).take_while(|_| room > 0) {
            let is_last = value + 1 == values.len() && size.most.is_some();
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
    let mut among = |seeds: &[Seed], size: Count| {
        let rows =
            Rows::initial(layout.spec, record, seeds, (record.cells.len(), u32::MAX), meter)?;
        Ok(match rows.iter().filter(|row| predicate.holds(layout.spec, row)).count() {
            0 => Count::ZERO,
            count if count == rows.len() => size,
            _ => Count { least: 0, ..size },
        })
    };
    match predicate.holder {
        Holder::Link(link) => among(&layout.link_seeds[link.index()], totals.links[link.index()]),
        Holder::Node(kind) => {
            let mut cohorts = totals.cohorts.iter().filter(|cohort| cohort.kind == kind);
            cohorts
                .try_fold(Count::ZERO, |sum, cohort| Ok(sum + among(&cohort.starts, cohort.size)?))
        }
    }
}
