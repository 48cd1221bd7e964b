//! Sorts a site's neighbours into bundles.

use hashbrown::HashMap;

use super::closures::GuaranteeId;
use super::space::{GlimpseId, ShapeId, Space};
use crate::budget::Stop;
use crate::local::Bundle;
use crate::network::CohortId;
use crate::sites::{Base, Count, FaceId, Sites};

/// A node with more neighbours than this is never dense, as even values of no cells cost steps.
const MOST_DENSE_NEIGHBOURS: u64 = 12;

/// Under the user's abstraction every state is listed, so a bundle with more than this many ways to
/// hold its values is saturated.
const MOST_LISTED_COUNTS: u64 = 500;

#[derive(Clone, Copy, Debug)]
struct Source {
    face: FaceId,
    glimpse: GlimpseId,
    count: u32,
}

/// Bundles for the inlets of one base, strangers last.
#[derive(Clone, Debug, Default)]
pub(super) struct Arrangement {
    pub bundles: Vec<Bundle>,
    pub glimpses: Vec<GlimpseId>,
    /// Each bundle with each inlet that it draws on, in ascending order. An inlet's bundles are adjacent.
    pub members: Vec<(usize, usize)>,
}

impl Arrangement {
    fn open(&mut self, face: FaceId, glimpse: GlimpseId, size: Count) {
        self.bundles.push(Bundle { face, size });
        self.glimpses.push(glimpse);
    }

    fn join(&mut self, inlet: usize) {
        self.members.push((self.bundles.len() - 1, inlet));
    }

    /// Makes one bundle of the sources of each key, which must settle the face and the glimpse.
    fn group<K: Ord>(
        &mut self,
        sources: &[Source],
        key: impl Fn(usize) -> K,
        order: &mut Vec<usize>,
    ) {
        self.bundles.clear();
        self.glimpses.clear();
        self.members.clear();
        order.clear();
        order.extend(0..sources.len());
        order.sort_unstable_by_key(|&inlet| (key(inlet), inlet));
        for inlets in order.chunk_by(|&a, &b| key(a) == key(b)) {
            let Source { face, glimpse, .. } = sources[inlets[0]];
            self.open(
                face,
                glimpse,
                Count::exactly(inlets.iter().map(|&inlet| sources[inlet].count).sum()),
            );
            inlets.iter().for_each(|&inlet| self.join(inlet));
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
    ) -> Result<Vec<Self>, Stop> {
        let mut glimpses = HashMap::new();
        let mut plans = Vec::new();
        for base in &sites.bases {
            space.meter().claim(200 + 64 * base.inlets.len() as u64)?;
            space.meter().step(4 + base.inlets.len())?;
            let mut glimpse = |face, cohort| match glimpses.get(&(face, cohort)) {
                Some(&known) => Ok(known),
                None => space
                    .glimpse(sites, face, cohort)
                    .inspect(|&new| _ = glimpses.insert((face, cohort), new)),
            };
            let inlets = base.inlets.iter().map(|inlet| (inlet.face, inlet.cohort, inlet.count));
            let inlets = inlets.chain(has_strangers.then_some((FaceId::STRANGER, CohortId(0), 1)));
            let sources = inlets.map(|(face, cohort, count)| {
                Ok(Source { face, glimpse: glimpse(face, cohort)?, count })
            });
            let plan = Self::new(sites, base, sources.collect::<Result<_, Stop>>()?, space);
            if let (Some(fixed), true) = (&plan.fixed, plan.dense) {
                let shape = space.shape(sites, base, &fixed.bundles, true)?;
                space.initial(sites, shape, base.cohort, &fixed.glimpses)?;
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
            (Some(pooled(base, &sources)), false)
        } else if is_abstracted {
            (Some(by_face(&sources, space)), false)
        } else {
            let apart =
                apart(&sources).filter(|apart| space.is_small(sites, base, apart.bundles.clone()));
            let dense = apart.is_some();
            (apart, dense)
        };
        Self { sources, fixed, dense }
    }

    /// The bundles and the shape of a site that hears these guarantees.
    ///
    /// Neighbours that start alike and guarantee the same over the same face are interchangeable,
    /// so counting them is exact.
    pub fn arrange<'a>(
        &'a self,
        sites: &Sites,
        base: &Base,
        heard: &[GuaranteeId],
        space: &mut Space,
        (scratch, order): (&'a mut Arrangement, &mut Vec<usize>),
    ) -> Result<(&'a Arrangement, ShapeId), Stop> {
        let arrangement = self.fixed.as_ref().unwrap_or_else(|| {
            scratch.group(
                &self.sources,
                |at| (self.sources[at].face, self.sources[at].glimpse, heard[at]),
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
    order.sort_by_key(|&inlet| sources[inlet].face);
    let mut arrangement = Arrangement::default();
    for inlet in order
        .into_iter()
        .flat_map(|inlet| std::iter::repeat_n(inlet, sources[inlet].count as usize))
    {
        arrangement.open(sources[inlet].face, sources[inlet].glimpse, Count::ONE);
        arrangement.join(inlet);
    }
    Some(arrangement)
}

/// A bundle for each pool of an abstract site.
fn pooled(base: &Base, sources: &[Source]) -> Arrangement {
    let mut arrangement = Arrangement::default();
    arrangement.group(
        sources,
        |at| (base.inlets[at].face, base.inlets[at].cohort),
        &mut Vec::new(),
    );
    for &(bundle, inlet) in &arrangement.members {
        let inlet = base.inlets[inlet];
        let pool = base
            .pools
            .iter()
            .flatten()
            .find(|pool| (pool.face, pool.cohort) == (inlet.face, inlet.cohort));
        arrangement.bundles[bundle].size = pool.map_or(Count::ONE, |pool| pool.size);
    }
    arrangement
}

/// A bundle for each face. An abstraction sees a group only through folds, so it cannot tell the
/// neighbours of a face apart, whatever they guarantee.
fn by_face(sources: &[Source], space: &Space) -> Arrangement {
    let mut arrangement = Arrangement::default();
    arrangement.group(sources, |at| (sources[at].face, sources[at].glimpse), &mut Vec::new());
    for bundle in &mut arrangement.bundles {
        let (count, values) =
            (u64::from(bundle.size.least), space.layout.interface(bundle.face).volume());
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
