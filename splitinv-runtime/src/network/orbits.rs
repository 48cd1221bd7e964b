//! The nodes that a regular topology's automorphisms map onto each other.
//!
//! These follow from the topology's name, whatever its size. All nodes of `ring:1000000` are one
//! orbit, and `bipartite:2+3` has two: nodes 0 and 1, and nodes 2 to 4.

use super::{Neighbourhood, Wiring};
use crate::protocol::NodeId;
use crate::topology::Regular;

/// With more runs of like nodes than this, the network is built node by node.
const MOST_RUNS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Orbits {
    /// Runs of consecutive nodes, given by where each ends. Those that are not needed are empty.
    Runs([u32; MOST_RUNS]),
    /// A directed hypercube's nodes, by their number of set bits.
    ByWeight { dimension: u32 },
}

impl Orbits {
    /// The position of the node's orbit in [`Self::representatives`].
    pub fn of(self, node: NodeId) -> usize {
        match self {
            Self::Runs(ends) => ends.partition_point(|&end| end <= node.0),
            Self::ByWeight { .. } => node.0.count_ones() as usize,
        }
    }

    /// The first node of each orbit, and the orbit's size.
    pub fn representatives(self) -> Vec<(NodeId, u32)> {
        match self {
            Self::Runs(ends) => {
                let runs = [0].into_iter().chain(ends).zip(ends).filter(|(start, end)| start < end);
                runs.map(|(start, end)| (NodeId(start), end - start)).collect()
            }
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
    /// The orbits under those automorphisms that also keep every kind, port and initial value.
    pub fn symmetric_orbits(&self) -> Option<Orbits> {
        let (regular, starts) = (self.graph()?.regular()?, &self.starts);
        let mut cuts: Vec<_> = starts.run_starts().map(|run| run.0.0).take(MOST_RUNS + 1).collect();
        let is_uniform = cuts == [0] && !starts.links_differ();
        let is_undirected = self.spec.kinds[0].ports.len() == 1;
        match regular {
            _ if starts.links_need_numbers() => return None,
            _ if self.node_count() == 1 => {}
            // Any two nodes of one side can change places, and each edge still ascends.
            Regular::Pool(_) | Regular::Bipartite(..) => {}
            Regular::Star(_) if cuts.get(1) != Some(&1) => cuts.insert(1, 1),
            Regular::Star(_) => {}
            Regular::Ring(_) | Regular::Torus(..) if is_uniform => {}
            Regular::Complete(_) | Regular::Hypercube(_) if is_uniform && is_undirected => {}
            Regular::Hypercube(dimension) if cuts == [0] || cuts == [0, 1] => {
                return Some(Orbits::ByWeight { dimension });
            }
            _ => return None,
        }
        let ends = std::array::from_fn(|at| cuts.get(at + 1).copied().unwrap_or(self.node_count()));
        (cuts.len() <= MOST_RUNS).then_some(Orbits::Runs(ends))
    }

    /// The neighbourhood of an orbit's first node, with how many neighbours each contact in it stands
    /// for. A hub has one contact for each orbit, so that its degree costs nothing.
    pub fn orbit_neighbourhood(&self, orbits: Orbits, node: NodeId) -> (Neighbourhood, Vec<u32>) {
        let beyond = |left: u32| {
            let mut others = orbits.representatives();
            others.retain(|other| (other.0.0 < left) != (node.0 < left));
            others
        };
        let others = match self.graph().and_then(|graph| graph.regular()) {
            Some(Regular::Star(_)) => beyond(1),
            Some(Regular::Bipartite(left, _)) => beyond(left),
            Some(Regular::Complete(nodes @ 2..)) => vec![(NodeId(1), nodes - 1)],
            _ => {
                let near = Neighbourhood::of(self, node);
                let counts = vec![1; near.contacts().count()];
                return (near, counts);
            }
        };
        let near = Neighbourhood::of_hub(self, node, others.iter().map(|other| other.0));
        (near, others.iter().map(|other| other.1).collect())
    }
}
