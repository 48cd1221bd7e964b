//! A solved fixpoint, and what it says of each real node.
//!
//! θ is kept for sites, and a state lists its neighbours only by bundle. To speak of node 7 of a
//! ring, a [`Scope`] finds its site, and a [`Placement`] says that the bundle at `left` is node 6,
//! across link 6. A [`Describer`] can then write a state as `phase: Hungry, left.owner: Some(me)`.

mod describe;
mod graph;

use std::sync::Arc;

pub(crate) use describe::{Describer, Table};
pub use graph::{Transition, TransitionGraph};

use crate::budget::intern::Id;
use crate::network::{LinkId, Neighbourhood};
use crate::protocol::NodeId;
use crate::split::abstraction::Merged;
use crate::split::exclude::{Excluder, Ground, Spot};
use crate::split::fixpoint::{ClosureId, Fixpoint, Shape};
use crate::split::sites::{SiteId, Sites};
use crate::split::symmetry::Quotient;

/// The sites that a fixpoint runs on, and how they relate to nodes.
#[derive(Clone, Debug)]
pub(crate) enum Scope {
    Exact(Arc<Quotient>),
    /// The abstract network of a finite one.
    Merged(Arc<Quotient>, Arc<Merged>),
    /// One of the abstract networks of a family.
    Stratum(Arc<Sites>),
}

impl Scope {
    pub fn sites(&self) -> &Arc<Sites> {
        match self {
            Self::Exact(quotient) => &quotient.sites,
            Self::Merged(_, merged) => &merged.sites,
            Self::Stratum(sites) => sites,
        }
    }

    pub fn quotient(&self) -> Option<&Quotient> {
        match self {
            Self::Exact(quotient) | Self::Merged(quotient, _) => Some(quotient),
            Self::Stratum(_) => None,
        }
    }

    /// The site of a node of a finite network.
    pub fn site(&self, node: NodeId) -> Option<SiteId> {
        match self {
            Self::Exact(quotient) => Some(quotient.site(node)),
            Self::Merged(quotient, merged) => {
                Some(merged.site(quotient.sites.base_of[quotient.site(node).index()]))
            }
            Self::Stratum(_) => None,
        }
    }

    /// The first node of a site of a finite network.
    pub fn first_node(&self, site: SiteId) -> Option<NodeId> {
        match self {
            Self::Exact(quotient) => Some(quotient.representative(site)),
            Self::Merged(quotient, merged) => {
                Some(quotient.representative(merged.firsts[site.index()]))
            }
            Self::Stratum(_) => None,
        }
    }

    /// The node at a suspect's spot, or one like it.
    pub fn node_at(&self, spot: Spot) -> Option<NodeId> {
        match self {
            Self::Exact(_) => Some(NodeId(spot.0)),
            _ => self.first_node(SiteId(spot.0)),
        }
    }
}

pub(crate) struct Solution {
    pub scope: Scope,
    pub fixpoint: Fixpoint,
}

/// A neighbour, with the two-member links to it in the order of the interface's pairs.
#[derive(Clone, Debug)]
pub(crate) struct Neighbour {
    pub node: NodeId,
    pub links: Vec<LinkId>,
}

/// Which of a node's links lie where in the states of its θ.
#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub node: NodeId,
    pub theta: ClosureId,
    /// The link of each membership.
    pub memberships: Vec<LinkId>,
    /// The neighbours in each bundle. Strangers are not listed.
    pub bundles: Vec<Vec<Neighbour>>,
}

impl Solution {
    pub fn excluder(&self) -> Excluder<'_> {
        let ground = match &self.scope {
            Scope::Exact(quotient) => Ground::Nodes(quotient),
            scope => Ground::Abstract(scope.sites()),
        };
        Excluder::new(&self.fixpoint, ground)
    }

    pub fn shape(&self, theta: ClosureId) -> &Shape {
        self.fixpoint.closures.shape(theta)
    }

    /// `None` for a family. It lists every neighbour, so it takes time in the node's degree.
    pub fn placement(&self, node: NodeId) -> Option<Placement> {
        let (quotient, site) = (self.scope.quotient()?, self.scope.site(node)?);
        let (near, theta) = (Neighbourhood::of(&quotient.wiring, node), self.fixpoint.theta(site));
        let mut bundles = vec![Vec::new(); self.shape(theta).geometry.bundles.len()];
        for common_links in near.contacts() {
            let other = common_links[0].other;
            let in_arc = self.fixpoint.sites.in_arc(
                site,
                quotient.boundary(node, other, common_links),
                self.scope.site(other)?,
            )?;
            // An in-arc has several bundles only where each takes one neighbour.
            let bundle =
                self.fixpoint.bundles(site, in_arc).min_by_key(|&bundle| bundles[bundle].len())?;
            let links = common_links
                .iter()
                .filter(|common_link| common_link.memberships.is_none())
                .map(|common_link| common_link.link)
                .collect();
            bundles[bundle].push(Neighbour { node: other, links });
        }
        Some(Placement {
            node,
            theta,
            memberships: near.memberships.iter().map(|membership| membership.1).collect(),
            bundles,
        })
    }
}
