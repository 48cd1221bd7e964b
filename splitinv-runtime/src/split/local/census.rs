//! A census: a shared count of the nodes or links that satisfy a predicate.
//!
//! It is of use because of what it means. Wherever states are combined, the nodes and links that
//! they show must fit within the count: two that hold a lock do not agree with a count of one.

use std::ops::RangeInclusive;

use splitinv_ir::{Code, Copies, LinkTypeId};

use super::{Geometry, Holder, Layout, Local, Predicate};
use crate::split::sites::{Base, Count, Sites};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Census {
    pub predicate: Predicate,
    /// This value stands for itself and every larger one.
    pub cap: u32,
}

impl Census {
    /// Yields each node or link that this census counts: its first cell, and how many copies it
    /// stands for.
    pub fn holders<'a>(
        &self,
        layout: &'a Layout,
        geometry: &'a Geometry,
        local: &'a Local,
    ) -> impl Iterator<Item = (usize, Copies)> + use<'a> {
        let holder = self.predicate.holder;
        let node =
            (holder == Holder::Node(geometry.kind)).then_some((geometry.own.start, Copies::ONE));
        let links =
            local.links(layout, geometry).take_while(move |_| matches!(holder, Holder::Link(_)));
        node.into_iter().chain(
            links
                .filter(move |link| holder == Holder::Link(link.0.link))
                .map(|(_, start, copies)| (start, copies)),
        )
    }

    /// What it counts in a state that has the pieces of `local` and these cells.
    fn count(&self, layout: &Layout, geometry: &Geometry, local: &Local, cells: &[Code]) -> Copies {
        let counted = self
            .holders(layout, geometry, local)
            .filter(|holder| self.predicate.holds(layout.spec, &cells[holder.0..]));
        counted.map(|holder| holder.1).sum()
    }

    /// The most that this census can count outside the local state of one of a base's nodes.
    pub fn unseen(&self, sites: &Sites, base: &Base) -> Option<u32> {
        match self.predicate.holder {
            Holder::Link(_) => sites.is_on_every_link(base).then_some(0),
            Holder::Node(kind) => {
                let all = sites
                    .totals
                    .cohorts
                    .iter()
                    .filter(|cohort| cohort.kind == kind)
                    .fold(Count::ZERO, |sum, cohort| sum + cohort.size);
                Some(all.most?.saturating_sub((sites.cohort(base.cohort).kind == kind).into()))
            }
        }
    }

    /// The values that it can take after a step, given whether each holder satisfied the predicate
    /// before the step and does after.
    pub fn after_step(
        &self,
        total: u32,
        holders: impl Iterator<Item = (bool, bool, Copies)>,
    ) -> RangeInclusive<u32> {
        let [mut kept, mut lost, mut gained] = [Copies::exactly(0); 3];
        for (before, after, copies) in holders {
            let tally = match (before, after) {
                (true, true) => &mut kept,
                (true, false) => &mut lost,
                (false, true) => &mut gained,
                (false, false) => continue,
            };
            *tally = [*tally, copies].into_iter().sum();
        }
        // At its cap the total may stand for more, and an open count may take all that is not kept.
        let rest = total.saturating_sub(lost.least);
        let least = if lost.open { kept.least } else { rest.max(kept.least) };
        let most = if total == self.cap || gained.open { self.cap } else { rest + gained.least };
        (least + gained.least).min(self.cap)..=most.min(self.cap)
    }
}

impl Local {
    /// The least that each census counts in this state.
    #[inline]
    pub fn count(&self, layout: &Layout, geometry: &Geometry, counts: &mut Vec<u32>) {
        counts.clear();
        counts.extend(
            layout
                .auxiliary
                .censuses
                .iter()
                .map(|census| census.count(layout, geometry, self, &self.cells).least),
        );
    }

    /// Whether each census can be true of a state that has these pieces and the given cells.
    #[inline]
    pub fn fits_censuses(&self, layout: &Layout, geometry: &Geometry, cells: &[Code]) -> bool {
        let mut censuses =
            layout.auxiliary.censuses.iter().zip(&cells[layout.censuses()]).zip(&geometry.unseen);
        censuses.all(|((census, &total), unseen)| {
            let seen = census.count(layout, geometry, self, cells);
            (total == census.cap || seen.least <= total)
                && (seen.open || unseen.is_none_or(|unseen| total <= seen.least + unseen))
        })
    }
}

impl Layout {
    /// Whether the censuses in `shared` leave room for these counts.
    #[inline]
    pub fn has_room(&self, shared: &[Code], counts: impl IntoIterator<Item = u32>) -> bool {
        let mut censuses = self.auxiliary.censuses.iter().zip(&shared[self.censuses()]).zip(counts);
        censuses.all(|((census, &total), count)| total == census.cap || count <= total)
    }

    /// The censuses that count a link with these cells.
    #[inline]
    pub fn counted_by(&self, link: LinkTypeId, cells: &[Code]) -> impl Iterator<Item = usize> {
        let predicates = self.auxiliary.censuses.iter().map(|census| &census.predicate).enumerate();
        predicates
            .filter(move |(_, it)| it.holder == Holder::Link(link) && it.holds(self.spec, cells))
            .map(|(at, _)| at)
    }
}
