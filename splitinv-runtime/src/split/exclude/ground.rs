//! The places that a property's nodes range over: real nodes, or the sites of an abstract network.

use crate::budget::intern::{Id, ids};
use crate::budget::{Halt, Limit};
use crate::network::{CohortId, Neighbourhood};
use crate::protocol::NodeId;
use crate::split::fixpoint::{ClosureId, Fixpoint};
use crate::split::sites::{BoundaryId, SiteId, Sites};
use crate::split::symmetry::Quotient;

ids! {
    /// A node's number, or an abstract site's.
    Spot;
}

const MOST_NEIGHBOURS: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) enum Ground<'a> {
    Nodes(&'a Quotient),
    Abstract(&'a Sites),
}

/// Each way in which a spot can stand to another, in ascending order. A node lists no strangers.
pub(super) type Contacts = Vec<(Spot, BoundaryId)>;

impl Ground<'_> {
    pub(super) fn spots(self) -> usize {
        match self {
            Self::Nodes(quotient) => quotient.wiring.node_count() as usize,
            Self::Abstract(sites) => sites.len(),
        }
    }

    /// Spots onto which automorphisms map all others, if there is a short list of them.
    pub(super) fn representatives(self) -> Option<Vec<Spot>> {
        let Self::Nodes(quotient) = self else { return None };
        Some(quotient.orbits?.representatives().into_iter().map(|(node, _)| Spot(node.0)).collect())
    }

    #[inline]
    pub(super) fn site(self, spot: Spot) -> SiteId {
        match self {
            Self::Nodes(quotient) => quotient.site(NodeId(spot.0)),
            Self::Abstract(_) => SiteId(spot.0),
        }
    }

    pub(super) fn spot(self, site: SiteId) -> Spot {
        match self {
            Self::Nodes(quotient) => Spot(quotient.representative(site).0),
            Self::Abstract(_) => Spot(site.0),
        }
    }

    /// How many spots a site holds.
    pub(super) fn spots_in(self, site: SiteId) -> u64 {
        match self {
            Self::Nodes(quotient) => quotient.sites.population(site).into(),
            Self::Abstract(_) => 1,
        }
    }

    pub(super) fn thetas_of_first_node(self, fixpoint: &Fixpoint) -> Vec<(ClosureId, SiteId)> {
        let sites: Vec<_> = match self {
            Self::Nodes(quotient) => vec![quotient.site(NodeId(0))],
            Self::Abstract(sites) => {
                sites.ids().filter(|&site| sites.base(site).cohort == CohortId(0)).collect()
            }
        };
        sites.into_iter().map(|site| (fixpoint.theta(site), site)).collect()
    }

    pub(super) fn contacts(self, spot: Spot) -> Result<Contacts, Halt> {
        match self {
            Self::Nodes(quotient) => {
                let node = NodeId(spot.0);
                if quotient.wiring.degree(node) > MOST_NEIGHBOURS {
                    return Err(Limit::NeighboursToTry.into());
                }
                let near = Neighbourhood::of(&quotient.wiring, node);
                Ok(near
                    .contacts()
                    .map(|common_links| {
                        (
                            Spot(common_links[0].other.0),
                            quotient.boundary(node, common_links[0].other, common_links),
                        )
                    })
                    .collect())
            }
            Self::Abstract(sites) => Ok(sites
                .neighbours(SiteId(spot.0))
                .map(|(in_arc, from)| (Spot(from.0), in_arc.boundary))
                .collect()),
        }
    }

    /// Whether a spot with these contacts can have this boundary towards `other`.
    pub(super) fn relates(self, contacts: &Contacts, boundary: BoundaryId, other: Spot) -> bool {
        match (self, boundary) {
            (Self::Nodes(_), BoundaryId::STRANGER) => {
                contacts.binary_search_by_key(&other, |contact| contact.0).is_err()
            }
            _ => contacts.binary_search(&(other, boundary)).is_ok(),
        }
    }

    /// Whether the two compete for the same nodes, and `taken` leaves none for `spot`.
    pub(super) fn crowds_out(self, taken: &[Spot], spot: Spot, rival: Spot) -> bool {
        let Self::Abstract(sites) = self else { return spot == rival };
        let cohort = |spot: Spot| sites.base(SiteId(spot.0)).cohort;
        let count =
            |same: &dyn Fn(Spot) -> bool| taken.iter().filter(|&&other| same(other)).count() as u32;
        let site_is_full =
            count(&|other| other == spot) >= sites.population(SiteId::at(spot.index()));
        let cohort_is_full = !sites
            .cohort(cohort(spot))
            .size
            .reaches(count(&|other| cohort(other) == cohort(spot)) + 1);
        (rival == spot && site_is_full) || (cohort(rival) == cohort(spot) && cohort_is_full)
    }
}
