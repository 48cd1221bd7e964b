//! The nodes near some suspects.

use std::collections::VecDeque;

use hashbrown::HashSet;

use super::subnetwork::MOST_LINKS;
use crate::network::{Far, Wiring};
use crate::protocol::NodeId;

/// `size` nodes, or all if there are fewer: the seeds, and then the nearest others.
pub(crate) fn region(wiring: &Wiring, seeds: &[NodeId], size: usize) -> Vec<NodeId> {
    if size >= wiring.node_count() as usize {
        return wiring.nodes().collect();
    }
    let mut queue: VecDeque<_> = seeds.iter().copied().collect();
    let (mut taken, mut region, mut rest) = (HashSet::new(), Vec::new(), wiring.nodes());
    while region.len() < size {
        let node = queue
            .pop_front()
            .or_else(|| rest.next())
            .expect("the network has more nodes than the region");
        if !taken.insert(node) {
            continue;
        }
        region.push(node);
        // A queue twice the region's size holds enough new nodes, or else is soon refilled.
        if wiring.degree(node) <= MOST_LINKS && queue.len() < 2 * size + (1 << 12) {
            wiring.ends(node, |end| match end.far {
                Far::One(other, _) => queue.push_back(other),
                _ => queue.extend(wiring.members(end.link).iter().map(|member| member.0)),
            });
        }
        // Through `shared`, a node that starts differently is near to all.
        if region.len() == seeds.len().max(1) && !wiring.spec.shared.cells.is_empty() {
            queue.extend(wiring.starts.run_starts().take(4).map(|run| run.0));
        }
    }
    region
}
