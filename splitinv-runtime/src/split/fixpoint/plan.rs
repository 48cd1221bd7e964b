//! Sorts a site's neighbours into bundles.

use hashbrown::HashMap;

use super::closures::GuaranteeId;
use super::space::{InitialExposureId, ShapeId, Space};
use crate::budget::Halt;
use crate::network::CohortId;
use crate::sorted::Arrange;
use crate::split::local::Bundle;
use crate::split::sites::{Base, BoundaryId, Count, Sites};

/// A node with more neighbours than this is never dense, as even values of no cells cost steps.
const MOST_DENSE_NEIGHBOURS: u64 = 12;

/// Where like neighbours are to be kept apart, a node with more than this still counts them.
const MOST_APART_NEIGHBOURS: u32 = 4;
/// The same for one pool of an abstract site. It is enough for lines and rings.
const MOST_APART_IN_POOL: u32 = 2;

/// Under the user's abstraction every state is listed, so a bundle with more than this many ways to
/// hold its values is saturated.
const MOST_LISTED_COUNTS: u64 = 500;

#[derive(Clone, Copy, Debug)]
struct Source {
    boundary: BoundaryId,
    initial_exposure: InitialExposureId,
    count: u32,
}

/// Bundles for the in-arcs of one base, strangers last.
#[derive(Clone, Debug, Default)]
pub(super) struct Arrangement {
    pub bundles: Vec<Bundle>,
    pub initial_exposures: Vec<InitialExposureId>,
    /// Each bundle with each in-arc that it draws on, in ascending order. An in-arc's bundles are adjacent.
    pub members: Vec<(usize, usize)>,
}

impl Arrangement {
    fn open(&mut self, boundary: BoundaryId, initial_exposure: InitialExposureId, size: Count) {
        self.bundles.push(Bundle { boundary, size });
        self.initial_exposures.push(initial_exposure);
    }

    fn join(&mut self, in_arc: usize) {
        self.members.push((self.bundles.len() - 1, in_arc));
    }

    /// Gives each neighbour of a small bundle a bundle of its own, first those that must be there.
    fn one_by_one(self) -> Self {
        let mut apart = Self::default();
        for members in self.members.chunk_by(|a, b| a.0 == b.0) {
            let Bundle { boundary, size } = self.bundles[members[0].0];
            let sizes = match size.most {
                Some(most @ 2..=MOST_APART_IN_POOL) => {
                    (0..most).map(|at| Count::between((at < size.least).into(), 1)).collect()
                }
                _ => vec![size],
            };
            for size in sizes {
                apart.open(boundary, self.initial_exposures[members[0].0], size);
                members.iter().for_each(|member| apart.join(member.1));
            }
        }
        apart
    }

    /// Makes one bundle of the sources of each key, which must settle the boundary and the initial exposure.
    fn group<K: Ord>(
        &mut self,
        sources: &[Source],
        key: impl Fn(usize) -> K,
        order: &mut Vec<usize>,
    ) {
        self.bundles.clear();
        self.initial_exposures.clear();
        self.members.clear();
        order.clear();
        order.extend(0..sources.len());
        order.sort_unstable_by_key(|&in_arc| (key(in_arc), in_arc));
        for in_arcs in order.chunk_by(|&a, &b| key(a) == key(b)) {
            let Source { boundary, initial_exposure, .. } = sources[in_arcs[0]];
            self.open(
                boundary,
                initial_exposure,
                Count::exactly(in_arcs.iter().map(|&in_arc| sources[in_arc].count).sum()),
            );
            in_arcs.iter().for_each(|&in_arc| self.join(in_arc));
        }
    }
}

/// How the sites of one base bundle their neighbours.
#[derive(Debug)]
pub(super) struct Plan {
    sources: Vec<Source>,
    /// Present where the bundles do not depend on what the neighbours guarantee.
    fixed: Option<Arrangement>,
    dense: bool,
}

impl Plan {
    pub fn for_each_base(
        sites: &Sites,
        space: &mut Space,
        has_strangers: bool,
    ) -> Result<Vec<Self>, Halt> {
        let mut initial_exposures = HashMap::new();
        let mut plans = Vec::new();
        for base in &sites.bases {
            space.meter().claim(200 + 64 * base.in_arcs.len() as u64)?;
            space.meter().step(4 + base.in_arcs.len())?;
            let mut initial_exposure =
                |boundary, cohort| match initial_exposures.get(&(boundary, cohort)) {
                    Some(&known) => Ok(known),
                    None => space
                        .initial_exposure(sites, boundary, cohort)
                        .inspect(|&new| _ = initial_exposures.insert((boundary, cohort), new)),
                };
            let in_arcs =
                base.in_arcs.iter().map(|in_arc| (in_arc.boundary, in_arc.cohort, in_arc.count));
            let in_arcs =
                in_arcs.chain(has_strangers.then_some((BoundaryId::STRANGER, CohortId(0), 1)));
            let sources = in_arcs.map(|(boundary, cohort, count)| {
                Ok(Source {
                    boundary,
                    initial_exposure: initial_exposure(boundary, cohort)?,
                    count,
                })
            });
            let plan = Self::new(sites, base, sources.collect::<Result<_, Halt>>()?, space);
            if let (Some(fixed), true) = (&plan.fixed, plan.dense) {
                let shape = space.shape(sites, base, &fixed.bundles, true)?;
                space.initial(sites, shape, base.cohort, &fixed.initial_exposures)?;
            }
            plans.push(plan);
        }
        space.learn_effects()?;
        Ok(plans)
    }

    fn new(sites: &Sites, base: &Base, sources: Vec<Source>, space: &Space) -> Self {
        let is_abstracted = space.user_abstraction
            && sites.spec.kind(sites.cohort(base.cohort).kind).abstraction.is_some();
        let (fixed, dense) = if base.pools.is_some() {
            let pooled = pooled(base, &sources);
            (Some(if space.keeps_neighbours_apart { pooled.one_by_one() } else { pooled }), false)
        } else if is_abstracted {
            (Some(by_boundary(&sources, space)), false)
        } else {
            let apart = apart(&sources);
            let dense =
                apart.as_ref().is_some_and(|it| space.is_small(sites, base, it.bundles.clone()));
            let neighbours = base.in_arcs.iter().map(|in_arc| u64::from(in_arc.count)).sum::<u64>();
            let is_wanted =
                space.keeps_neighbours_apart && neighbours <= MOST_APART_NEIGHBOURS.into();
            (apart.filter(|_| dense || is_wanted), dense)
        };
        Self { sources, fixed, dense }
    }

    /// The bundles and the shape of a site that hears these guarantees.
    ///
    /// Neighbours that start alike and guarantee the same over the same boundary are interchangeable,
    /// so counting them is exact.
    pub fn arrange<'a>(
        &'a self,
        sites: &Sites,
        base: &Base,
        heard: &[GuaranteeId],
        space: &mut Space,
        (scratch, order): (&'a mut Arrangement, &mut Vec<usize>),
    ) -> Result<(&'a Arrangement, ShapeId), Halt> {
        let arrangement = self.fixed.as_ref().unwrap_or_else(|| {
            scratch.group(
                &self.sources,
                |at| (self.sources[at].boundary, self.sources[at].initial_exposure, heard[at]),
                order,
            );
            scratch
        });
        Ok((arrangement, space.shape(sites, base, &arrangement.bundles, self.dense)?))
    }
}

/// A bundle for each neighbour, if they are few.
fn apart(sources: &[Source]) -> Option<Arrangement> {
    if sources.iter().map(|source| u64::from(source.count)).sum::<u64>() > MOST_DENSE_NEIGHBOURS {
        return None;
    }
    let mut order: Vec<_> = (0..sources.len()).collect();
    order.arrange_by(|&in_arc| sources[in_arc].boundary);
    let mut arrangement = Arrangement::default();
    for in_arc in order
        .into_iter()
        .flat_map(|in_arc| std::iter::repeat_n(in_arc, sources[in_arc].count as usize))
    {
        arrangement.open(sources[in_arc].boundary, sources[in_arc].initial_exposure, Count::ONE);
        arrangement.join(in_arc);
    }
    Some(arrangement)
}

/// A bundle for each pool of an abstract site.
fn pooled(base: &Base, sources: &[Source]) -> Arrangement {
    let mut arrangement = Arrangement::default();
    arrangement.group(
        sources,
        |at| (base.in_arcs[at].boundary, base.in_arcs[at].cohort),
        &mut Vec::new(),
    );
    for &(bundle, in_arc) in &arrangement.members {
        let in_arc = base.in_arcs[in_arc];
        let pool = base
            .pools
            .iter()
            .flatten()
            .find(|pool| (pool.boundary, pool.cohort) == (in_arc.boundary, in_arc.cohort));
        arrangement.bundles[bundle].size = pool.map_or(Count::ONE, |pool| pool.size);
    }
    arrangement
}

/// A bundle for each boundary. An abstraction sees a group only through folds, so it cannot tell the
/// neighbours of a boundary apart, whatever they guarantee.
fn by_boundary(sources: &[Source], space: &Space) -> Arrangement {
    let mut arrangement = Arrangement::default();
    arrangement.group(
        sources,
        |at| (sources[at].boundary, sources[at].initial_exposure),
        &mut Vec::new(),
    );
    for bundle in &mut arrangement.bundles {
        let (count, values) =
            (u64::from(bundle.size.least), space.layout.interface(bundle.boundary).volume());
        let mut ways = 1;
        let is_large = |k: u64| {
            ways = ways * (count + k) / k;
            ways > MOST_LISTED_COUNTS
        };
        if count > u64::from(space.layout.cap) && (1..values).any(is_large) {
            bundle.size = Count::at_least(bundle.size.least);
        }
    }
    arrangement
}
