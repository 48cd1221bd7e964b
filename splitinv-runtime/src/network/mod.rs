//! The paper's process network: a protocol placed on nodes and links.
//!
//! Place the dining philosophers, whose process has `port left: Fork` and `port right: Fork`, on
//! `line:3`. Each edge becomes a link, from the second port of one node to the first of the next.
//! The two ports that no edge reaches get a link of their own:
//!
//! ```text
//! (own) ─left─ 0 ─right─ (link 0) ─left─ 1 ─right─ (link 1) ─left─ 2 ─right─ (own)
//! ```
//!
//! A [`Wiring`] answers who is on which link, from a formula where the topology has one. It exists
//! only if every port fits, every `requires` is met, and everything has an initial value.
//!
//! | Module | Job |
//! |---|---|
//! | `place`, `builder` | Wire a network from a topology, or link by link |
//! | `wiring`, `names`, `neighbourhood`, `tuples`, `orbits` | Questions about nodes and links |
//! | `initial`, `starts` | The initial values of one record, and of a whole network |
//! | `members`, `sizes` | Which networks of a family can be built |

mod builder;
mod error;
pub(crate) mod initial;
mod members;
mod names;
mod neighbourhood;
mod orbits;
mod place;
mod sizes;
mod starts;
mod tuples;
mod wiring;

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

pub use crate::protocol::LinkId;
pub use builder::NetworkBuilder;
pub use error::NetworkError;
pub(crate) use members::Members;
pub(crate) use neighbourhood::{CommonLink, Membership, Neighbourhood};
pub(crate) use orbits::Orbits;
pub(crate) use place::port_for;
pub(crate) use sizes::{family_sizes, part_numbers};
pub(crate) use starts::CohortId;
pub(crate) use wiring::{Far, Wiring};

use crate::protocol::{NodeId, Protocol};
use crate::topology::Topology;

/// A protocol placed on a network of nodes and links. Cloning it is cheap.
pub struct Network<P> {
    pub(crate) wiring: Arc<Wiring>,
    protocol: PhantomData<fn() -> P>,
}

impl<P: Protocol> Network<P> {
    /// Places the protocol on a topology, with one link for each edge.
    ///
    /// # Errors
    /// If the topology is not valid, or does not fit the protocol's ports.
    pub fn new(topology: Topology) -> Result<Self, NetworkError> {
        Wiring::place(P::SPEC, &topology).map(|wiring| Self::from_wiring(Arc::new(wiring)))
    }

    /// Starts a network that is wired link by link.
    pub fn builder() -> NetworkBuilder<P> {
        NetworkBuilder::new()
    }
}

impl<P> Network<P> {
    pub(crate) fn from_wiring(wiring: Arc<Wiring>) -> Self {
        Self { wiring, protocol: PhantomData }
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.wiring.node_count() as usize
    }

    /// The number of links, without `shared`.
    pub fn link_count(&self) -> u64 {
        self.wiring.link_count()
    }

    /// The nodes, in order.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + use<P> {
        self.wiring.nodes()
    }

    /// The node's name in its file or builder, or else its number.
    pub fn name(&self, node: NodeId) -> Option<Cow<'_, str>> {
        self.wiring.has(node).then(|| self.wiring.name(node))
    }

    /// The node with this name.
    pub fn node(&self, name: &str) -> Option<NodeId> {
        self.wiring.find(name)
    }

    /// The links at one port of a node; `None` if there is no such node or port.
    pub fn links(&self, node: NodeId, port: &str) -> Option<Vec<LinkId>> {
        let port = self.wiring.port_named(node, port)?;
        Some(self.wiring.links_at(node, port))
    }

    /// What was dropped from the network's file, a line for each kind of thing.
    pub fn warnings(&self) -> &[String] {
        &self.wiring.warnings
    }
}

impl<P> Clone for Network<P> {
    fn clone(&self) -> Self {
        Self::from_wiring(Arc::clone(&self.wiring))
    }
}

impl<P> fmt::Debug for Network<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {}", self.wiring.spec.name, self.wiring.title)
    }
}
