//! What the pictures have in common: the symmetry classes, how to draw them, and θ within bounds.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::region::{Region, Room};
use crate::budget::meter::Turn;
use crate::budget::{Halt, Limit};
use crate::check::{self, Context};
use crate::network::Wiring;
use crate::report::{counted, grouped};
use crate::split::sites::{BoundaryId, SiteId, Sites};
use crate::split::solution::{Scope, Solution};
use crate::split::symmetry::{Quotient, Reduction};

/// A picture with more nodes or classes, or more lines between them, cannot be read.
const PICTURE: Room = Room { nodes: 400, links: 1200 };
const EXCERPT: Room = Room { nodes: 60, links: 240 };

const MOST_SORTED: u64 = 4_000_000;

/// A second or two. A θ that takes longer is far too large to look at.
const THETA_TURN: Turn = Turn(20_000_000);

pub(super) fn classes(wiring: &Arc<Wiring>, context: &Context) -> Result<Arc<Quotient>, Halt> {
    let is_formula = context.symmetry && wiring.symmetric_orbits().is_some();
    if !is_formula && u64::from(wiring.node_count()) + wiring.link_count() > MOST_SORTED {
        return Err(Limit::PictureSize.into());
    }
    let reduction = if context.symmetry { Reduction::Coarsest } else { Reduction::None };
    Quotient::new(wiring, reduction, &context.budget).map(Arc::new)
}

/// The strongest split invariant, unless it is too large for a picture.
pub(super) fn theta(
    scope: Scope,
    user_abstraction: bool,
    context: &Context,
) -> Result<Solution, Halt> {
    let mut solution =
        check::prepare_on(scope, user_abstraction, THETA_TURN, context).map_err(with_limit)?;
    solution.fixpoint.solve().map_err(with_limit)?;
    Ok(solution)
}

/// Names the limit, if what ran out is the turn of a [`theta`].
pub(super) fn with_limit(stop: Halt) -> Halt {
    if stop == Halt::TurnOver { Limit::PictureWork.into() } else { stop }
}

/// The most that a picture can show of a network.
pub(super) enum Overview {
    Nodes(Region),
    /// The quotient: one node for each class.
    Classes(Vec<Adjacency>),
}

/// Two classes that hold neighbours, or one class twice.
pub(super) struct Adjacency {
    pub classes: [SiteId; 2],
    /// What a node of each class has in the other, such as `2 × forks`. A loop has only the first.
    pub ends: [Vec<String>; 2],
}

impl Overview {
    pub fn new(wiring: &Wiring, quotient: Option<&Quotient>) -> Self {
        let fits = |sites: &&Sites| {
            sites.len() <= PICTURE.nodes && sites.sources.len() <= 2 * PICTURE.links
        };
        match quotient.map(|quotient| &*quotient.sites).filter(fits) {
            _ if PICTURE.holds(wiring) => Self::Nodes(Region::whole(wiring)),
            Some(sites) => Self::Classes(adjacencies(sites)),
            None => Self::Nodes(Region::opening(wiring, EXCERPT)),
        }
    }

    /// A sentence on what is drawn in place of the whole network.
    pub fn caveat(&self, wiring: &Wiring) -> Option<String> {
        let limit = format!(
            "a picture holds {} nodes and {} links",
            PICTURE.nodes,
            grouped(PICTURE.links as u64)
        );
        match self {
            Self::Nodes(region) if region.is_whole(wiring) => None,
            Self::Nodes(region) => Some(format!(
                "Only {} around node {} are drawn, as {limit}.",
                counted(region.nodes.len() as u64, "node"),
                wiring.label(crate::protocol::NodeId(0))
            )),
            Self::Classes(_) => {
                Some(format!("The quotient is drawn, with one node for each class, as {limit}."))
            }
        }
    }
}

fn adjacencies(sites: &Sites) -> Vec<Adjacency> {
    let mut pairs = BTreeMap::<_, [Vec<String>; 2]>::new();
    for site in sites.ids() {
        for (in_arc, other) in sites.neighbours(site) {
            let ends = pairs.entry([site.min(other), site.max(other)]).or_default();
            let phrase =
                format!("{} × {}", grouped(in_arc.count.into()), ports(sites, in_arc.boundary));
            ends[usize::from(site > other)].push(phrase);
        }
    }
    pairs.into_iter().map(|(classes, ends)| Adjacency { classes, ends }).collect()
}

/// The near side's ports in a boundary, such as `left+right`.
pub(super) fn ports(sites: &Sites, boundary: BoundaryId) -> String {
    let boundary = sites.boundaries.get(boundary);
    let names = boundary
        .port_pairs
        .iter()
        .map(|port_pair| sites.spec.port(boundary.kinds.0, port_pair.ports.0).name);
    names.collect::<Vec<_>>().join("+")
}
