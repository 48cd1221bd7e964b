//! The ways in which a property's nodes can stand to each other.

use splitinv_ir::{KindId, LinkTypeId, PortId, Property, Subject};

use super::Excluder;
use super::projection::{Casting, Projections};
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::protocol::Reads;
use crate::sorted::Arrange;
use crate::split::local::{Census, Holder, Layout};
use crate::split::sites::{Boundaries, BoundaryId};

/// A link of three or more members that some of the nodes are on.
#[derive(Clone, Debug)]
pub(super) struct Hub {
    pub link: LinkTypeId,
    /// Each node on it, in ascending order, with its membership and its port.
    pub holders: Vec<(usize, usize, PortId)>,
}

#[derive(Clone, Debug)]
pub(super) struct Pattern {
    pub kinds: Vec<KindId>,
    /// The boundary that each node has towards each other.
    pub boundaries: [[BoundaryId; Subject::MOST]; Subject::MOST],
    pub hubs: Vec<Hub>,
}

/// Returns whether to stop.
type Visit<'a> = dyn FnMut(&Pattern, &mut Meter) -> Result<bool, Halt> + 'a;

/// Whether the property holds even of states that agree only on `shared`. Then it holds in every
/// pattern, of which three or four nodes can have thousands.
fn holds_of_any_states(
    excluder: &Excluder<'_>,
    property: &'static Property,
    meter: &mut Meter,
) -> Result<bool, Halt> {
    // Here a common link is two links, which a comparison of links or a census could notice.
    let layout = excluder.fixpoint.layout();
    let counts_links = |census: &Census| matches!(census.predicate.holder, Holder::Link(_));
    if Reads::of(layout.spec, property).tells_links_apart
        || layout.auxiliary.censuses.iter().any(counts_links)
    {
        return Ok(false);
    }
    let (pattern, mut projections) =
        (Pattern::of_strangers(property.kinds()), Projections::new(excluder, property, meter)?);
    let cast = (0..pattern.len())
        .map(|at| projections.projection(&pattern, at, &Casting::default(), meter));
    let cast = cast.collect::<Result<Vec<_>, _>>()?;
    Ok(projections.bad_case(&pattern, &cast, meter)?.is_none())
}

impl Pattern {
    pub fn of_strangers(kinds: Vec<KindId>) -> Self {
        Self { kinds, boundaries: Default::default(), hubs: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    /// The nodes that are neighbours of this one, in ascending order, with its boundary towards each.
    pub fn neighbours(&self, subject: usize) -> impl Iterator<Item = (usize, BoundaryId)> + Clone {
        self.boundaries[subject]
            .into_iter()
            .enumerate()
            .filter(|&(_, boundary)| boundary != BoundaryId::STRANGER)
    }

    /// Visits each pattern that the network's boundaries allow and the property speaks of, unless
    /// it is plain that none shows the bad case.
    pub fn each(
        excluder: &Excluder<'_>,
        property: &'static Property,
        meter: &mut Meter,
        visit: &mut Visit<'_>,
    ) -> Result<(), Halt> {
        let count = property.subjects.len();
        if count > 2 && holds_of_any_states(excluder, property, meter)? {
            return Ok(());
        }
        let pairs: Vec<_> = (0..count).flat_map(|b| (0..b).map(move |a| (a, b))).collect();
        Self::of_strangers(property.kinds())
            .extend(excluder, property.sharing, &pairs, meter, visit)
            .map(drop)
    }

    fn extend(
        &mut self,
        excluder: &Excluder<'_>,
        sharing: Option<LinkTypeId>,
        pairs: &[(usize, usize)],
        meter: &mut Meter,
        visit: &mut Visit<'_>,
    ) -> Result<bool, Halt> {
        let (boundaries, layout) =
            (&excluder.fixpoint.sites.boundaries, excluder.fixpoint.layout());
        let Some((&(a, b), rest)) = pairs.split_first() else {
            return if self.find_hubs(boundaries, layout) && self.shares(layout, sharing) {
                visit(self, meter)
            } else {
                Ok(false)
            };
        };
        // Neighbours come first, as a bad case among them is the cheapest to confirm.
        let choices = boundaries
            .iter()
            .skip(1)
            .filter(|(_, boundary)| boundary.kinds == (self.kinds[a], self.kinds[b]));
        let choices: Vec<_> = choices
            .map(|(id, _)| id)
            .chain(sharing.is_none().then_some(BoundaryId::STRANGER))
            .collect();
        for boundary in choices {
            meter.step(4)?;
            (self.boundaries[a][b], self.boundaries[b][a]) =
                (boundary, boundaries.reverse(boundary));
            if self.is_possible(excluder, a)
                && self.is_possible(excluder, b)
                && self.extend(excluder, sharing, rest, meter, visit)?
            {
                return Ok(true);
            }
        }
        (self.boundaries[a][b], self.boundaries[b][a]) =
            (BoundaryId::STRANGER, BoundaryId::STRANGER);
        Ok(false)
    }

    /// Whether some node has enough neighbours of each boundary to be this one.
    fn is_possible(&self, excluder: &Excluder<'_>, subject: usize) -> bool {
        excluder.thetas_of(self.kinds[subject]).any(|theta| {
            let bundles = &excluder.fixpoint.closures.shape(theta).geometry.bundles;
            self.neighbours(subject).all(|(_, boundary)| {
                let offered = bundles
                    .iter()
                    .filter(|bundle| bundle.boundary == boundary)
                    .map(|bundle| bundle.size)
                    .reduce(|a, b| a + b);
                let needed = self.neighbours(subject).filter(|other| other.1 == boundary).count();
                offered.is_some_and(|offered| offered.reaches(needed as u32))
            })
        })
    }

    /// Works out which memberships are on one link. False if the boundaries contradict each other on that.
    fn find_hubs(&mut self, boundaries: &Boundaries, layout: &Layout) -> bool {
        let mut hubs = Vec::<Hub>::new();
        for near in 0..self.len() {
            for (far, boundary) in self.neighbours(near) {
                for port_pair in &boundaries.get(boundary).port_pairs {
                    let Some(memberships) = port_pair.memberships else { continue };
                    let ends = [
                        (near, memberships.0 as usize, port_pair.ports.0),
                        (far, memberships.1 as usize, port_pair.ports.1),
                    ];
                    let mut hub = Hub {
                        link: layout.spec.port(self.kinds[near], port_pair.ports.0).link,
                        holders: ends.to_vec(),
                    };
                    let same = hubs.extract_if(.., |hub| {
                        hub.holders.iter().any(|holder| ends.contains(holder))
                    });
                    hub.holders.extend(same.flat_map(|hub| hub.holders));
                    hub.holders.arrange();
                    hub.holders.dedup();
                    hubs.push(hub);
                }
            }
        }
        self.hubs = hubs;
        self.hubs.iter().all(|hub| {
            hub.holders.iter().enumerate().all(|(at, a)| {
                hub.holders[..at].iter().all(|b| {
                    boundaries.get(self.boundaries[a.0][b.0]).port_pairs.iter().any(|port_pair| {
                        port_pair.memberships == Some((a.1 as u32, b.1 as u32))
                            && port_pair.ports == (a.2, b.2)
                    })
                })
            })
        })
    }

    /// Whether all the nodes are on one link of this type. For a node alone, its states tell.
    fn shares(&self, layout: &Layout, link: Option<LinkTypeId>) -> bool {
        let Some(link) = link.filter(|_| self.len() > 1) else { return true };
        self.hubs.iter().any(|hub| hub.link == link && hub.holders.len() == self.len())
            || (self.len() == 2
                && layout
                    .interface(self.boundaries[0][1])
                    .pairs
                    .iter()
                    .any(|pair| pair.link == link))
    }
}
