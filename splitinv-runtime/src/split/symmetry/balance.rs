//! The coarsest balance relation, by partition refinement.
//!
//! Sites start in one class if they have the same kind, initial values, memberships and degrees. A class
//! is split by how many neighbours its members have in another class, over each whole boundary. Which
//! classes hold a stranger then follows from those counts and the classes' sizes.

use std::ops::Range;

use hashbrown::HashMap;

use crate::budget::intern::{Id, ids};
use crate::budget::{Budget, Halt};
use crate::sorted::SortedMap;
use crate::split::sites::{BoundaryId, SiteId, Sites};

ids! {
    ClassId;
}

/// The sites, in an order that keeps each class together.
struct Partition {
    order: Vec<SiteId>,
    position: Vec<u32>,
    class_of: Vec<ClassId>,
    classes: Vec<Range<u32>>,
    /// The classes that others may still be split by.
    splitters: Vec<ClassId>,
    is_splitter: Vec<bool>,
}

/// The class of each site, and the first site of each class. Classes are numbered in that order.
pub(super) fn coarsest(sites: &Sites, budget: &Budget) -> Result<(Vec<SiteId>, Vec<SiteId>), Halt> {
    let _lease = budget.lease(48 * sites.len() as u64 + 12 * sites.sources.len() as u64)?;
    let mut partition = Partition::by_base(sites);
    let mut listeners: Vec<(BoundaryId, SiteId, u32)> = Vec::new();
    let mut counts: Vec<(ClassId, u32, SiteId)> = Vec::new();
    let (mut work, mut next_check) = (0, 0);
    while let Some(splitter) = partition.splitters.pop() {
        partition.is_splitter[splitter.index()] = false;
        listeners.clear();
        for arc in partition.members(splitter).iter().flat_map(|&site| sites.arcs(site)) {
            let listener = sites.sources[arc];
            let in_arc =
                sites.base(listener).in_arcs[sites.backs[arc].index() - sites.arcs(listener).start];
            listeners.push((in_arc.boundary, listener, in_arc.count));
        }
        listeners.sort_unstable();
        for of_boundary in listeners.chunk_by(|a, b| a.0 == b.0) {
            counts.clear();
            counts.extend(of_boundary.chunk_by(|a, b| a.1 == b.1).map(|arcs| {
                (
                    partition.class_of[arcs[0].1.index()],
                    arcs.iter().map(|arc| arc.2).sum(),
                    arcs[0].1,
                )
            }));
            counts.sort_unstable();
            counts.chunk_by(|a, b| a.0 == b.0).for_each(|of_class| partition.split(of_class));
        }
        work += listeners.len() + 1;
        if work >= next_check {
            budget.check()?;
            next_check = work + (1 << 15);
        }
    }

    let (mut numbers, mut firsts) = (vec![None; partition.classes.len()], Vec::new());
    let number = |site: SiteId| {
        *numbers[partition.class_of[site.index()].index()].get_or_insert_with(|| {
            firsts.push(site);
            SiteId::at(firsts.len() - 1)
        })
    };
    Ok((sites.ids().map(number).collect(), firsts))
}

impl Partition {
    fn by_base(sites: &Sites) -> Self {
        let mut known = HashMap::new();
        let of_base: Vec<_> = sites
            .bases
            .iter()
            .map(|base| {
                let next = ClassId::at(known.len());
                let mut degrees = SortedMap::<BoundaryId, u32>::new();
                base.in_arcs
                    .iter()
                    .for_each(|in_arc| *degrees.get_or_default(in_arc.boundary) += in_arc.count);
                *known.entry((base.cohort, &base.memberships, degrees)).or_insert(next)
            })
            .collect();
        let class_of: Vec<_> = sites.base_of.iter().map(|base| of_base[base.index()]).collect();
        let mut order: Vec<_> = sites.ids().collect();
        order.sort_by_key(|site| class_of[site.index()]);
        let (mut position, mut classes) = (vec![0; order.len()], vec![0..0; known.len()]);
        for (at, site) in (0..).zip(&order) {
            position[site.index()] = at;
            let class = &mut classes[class_of[site.index()].index()];
            *class = if class.end == 0 { at } else { class.start }..at + 1;
        }
        // Each class agrees on its degrees, so the largest one's counts follow from the others'.
        let largest = (0..classes.len()).max_by_key(|&class| classes[class].len());
        let is_splitter: Vec<_> = (0..classes.len()).map(|class| Some(class) != largest).collect();
        let splitters =
            (0..classes.len()).filter(|&class| is_splitter[class]).map(ClassId::at).collect();
        Self { order, position, class_of, is_splitter, classes, splitters }
    }

    fn members(&self, class: ClassId) -> &[SiteId] {
        let members = &self.classes[class.index()];
        &self.order[members.start as usize..members.end as usize]
    }

    /// Splits one class by its members' counts, given in ascending order. Those left out count 0.
    fn split(&mut self, counted: &[(ClassId, u32, SiteId)]) {
        let (class, first_new) = (counted[0].0, self.classes.len());
        let mut parts = counted.chunk_by(|a, b| a.1 == b.1);
        if counted.len() == self.members(class).len() {
            parts.next();
        }
        for part in parts {
            let end = self.classes[class.index()].end;
            for &(_, _, site) in part {
                self.classes[class.index()].end -= 1;
                let (from, to) = (self.position[site.index()], self.classes[class.index()].end);
                self.order.swap(from as usize, to as usize);
                self.position[self.order[from as usize].index()] = from;
                self.position[site.index()] = to;
                self.class_of[site.index()] = ClassId::at(self.classes.len());
            }
            self.classes.push(self.classes[class.index()].end..end);
            self.is_splitter.push(false);
        }

        // The largest part's counts follow from the others' and the whole's. Leaving it out bounds
        // how often a site is in a splitter by the logarithm of the sites.
        let parts = (first_new..self.classes.len()).map(ClassId::at).chain([class]);
        let largest = parts.clone().max_by_key(|&part| self.members(part).len());
        let spared = if self.is_splitter[class.index()] { Some(class) } else { largest };
        for part in parts.filter(|&part| Some(part) != spared) {
            self.is_splitter[part.index()] = true;
            self.splitters.push(part);
        }
    }
}
