//! The nodes that a regular topology's automorphisms map onto each other.

use super::Wiring;
use crate::protocol::NodeId;
use crate::topology::Regular;

/// Orbits that follow from a topology's name, whatever its size. They take no account of `index`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Orbits {
    All {
        nodes: u32,
    },
    FirstAndRest {
        nodes: u32,
    },
    /// A directed hypercube's nodes, by their number of set bits.
    ByWeight {
        dimension: u32,
    },
}

impl Orbits {
    /// The position of the node's orbit in [`Self::representatives`].
    pub fn of(self, node: NodeId) -> usize {
        match self {
            Self::All { .. } => 0,
            Self::FirstAndRest { .. } => usize::from(node.0 > 0),
            Self::ByWeight { .. } => node.0.count_ones() as usize,
        }
    }

    /// The first node of each orbit, and the orbit's size.
    pub fn representatives(self) -> Vec<(NodeId, u32)> {
        match self {
            Self::All { nodes } => vec![(NodeId(0), nodes)],
            Self::FirstAndRest { nodes } => vec![(NodeId(0), 1), (NodeId(1), nodes - 1)],
            Self::ByWeight { dimension } => {
                let choose = |k| {
                    (0..k)
                        .fold(1, |ways: u64, i| ways * u64::from(dimension - i) / u64::from(i + 1))
                };
                (0..=dimension)
                    .map(|k| (NodeId(((1u64 << k) - 1) as u32), choose(k) as u32))
                    .collect()
            }
        }
    }
}

impl Wiring {
    pub fn orbits(&self) -> Option<Orbits> {
        let nodes = self.node_count();
        let one_kind = self.spec.kinds.len() == 1;
        let undirected = one_kind && self.spec.kinds[0].ports.len() == 1;
        match self.graph()?.regular()? {
            _ if nodes == 1 => Some(Orbits::All { nodes }),
            Regular::Pool(_) | Regular::Ring(_) | Regular::Torus(..) if one_kind => {
                Some(Orbits::All { nodes })
            }
            Regular::Complete(_) | Regular::Hypercube(_) if undirected => {
                Some(Orbits::All { nodes })
            }
            Regular::Pool(_) | Regular::Star(_) => Some(Orbits::FirstAndRest { nodes }),
            Regular::Hypercube(dimension) => Some(Orbits::ByWeight { dimension }),
            _ => None,
        }
    }
}
