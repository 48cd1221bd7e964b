//! Sorts the nodes by what a property can see of them. Like nodes in a row are held as one range.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use crate::global::{Location, World};
use crate::protocol::NodeId;
use crate::topology::Regular;

/// All that a property can see of a node, as numbers.
pub(super) type Look = Rc<[u32]>;

#[derive(Default)]
pub(super) struct Classes {
    classes: BTreeMap<Look, Class>,
    /// For the first node of each range, the range's end and its look.
    ranges: BTreeMap<u32, (u32, Look)>,
}

#[derive(Default)]
struct Class {
    size: u32,
    /// The first node of each of its ranges.
    starts: BTreeSet<u32>,
}

impl Classes {
    /// Adds nodes that are in no class.
    pub fn insert(&mut self, nodes: Range<u32>, look: &Look) {
        if nodes.is_empty() {
            return;
        }
        let entry = self.classes.entry(Rc::clone(look));
        self.ranges.insert(nodes.start, (nodes.end, Rc::clone(entry.key())));
        let class = entry.or_default();
        class.size += nodes.end - nodes.start;
        class.starts.insert(nodes.start);
    }

    /// Gives a node a look, and says whether that is news.
    pub fn update(&mut self, NodeId(node): NodeId, look: &Look) -> bool {
        let (&start, (end, old)) =
            self.ranges.range(..=node).next_back().expect("all have a class");
        if old == look {
            return false;
        }
        let (end, old) = (*end, Rc::clone(old));
        let class = self.classes.get_mut(&old).expect("each range's look has a class");
        class.size -= end - start;
        class.starts.remove(&start);
        if class.size == 0 {
            self.classes.remove(&old);
        }
        self.insert(start..node, &old);
        self.insert(node..node + 1, look);
        self.insert(node + 1..end, &old);
        true
    }

    /// Each class's size, and its nodes in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = (u32, impl Iterator<Item = NodeId>)> {
        self.classes.values().map(|class| {
            let nodes = class.starts.iter().flat_map(|start| *start..self.ranges[start].0);
            (class.size, nodes.map(NodeId))
        })
    }

    pub fn is_in_class_of(&self, a: NodeId, b: NodeId) -> bool {
        let look = |node: NodeId| self.ranges.range(..=node.0).next_back().map(|it| &it.1.1);
        look(a) == look(b)
    }
}

/// Cuts the nodes into ranges that are alike in this state, as far as their neighbours' links.
///
/// In a ring, a line, a star or a pool, a node differs from the one before only near an end, near a
/// change of initial value, or near a location that has been set. Elsewhere each stands alone.
pub(super) fn alike(world: &World) -> Box<dyn Iterator<Item = Range<u32>>> {
    let (wiring, count) = (&world.wiring, world.wiring.node_count());
    let is_uniform = matches!(
        wiring.graph().and_then(|graph| graph.regular()),
        Some(Regular::Ring(_) | Regular::Line(_) | Regular::Star(_) | Regular::Pool(_))
    );
    if !is_uniform || wiring.starts.links_need_numbers() {
        return Box::new((0..count).map(|node| node..node + 1));
    }
    let mut special: Vec<_> = wiring.starts.run_starts().map(|run| run.0.0).collect();
    special.push(count - 1);
    for location in world.locations() {
        match location {
            Location::Shared => {}
            Location::Node(node) => special.push(node.0),
            Location::Link(link) => special.extend(wiring.members(link).iter().map(|it| it.0.0)),
        }
    }
    let near = |node: u32| node.saturating_sub(2)..=node.saturating_add(3).min(count);
    let cuts: Vec<_> =
        special.into_iter().flat_map(near).collect::<BTreeSet<_>>().into_iter().collect();
    Box::new((1..cuts.len()).map(move |at| cuts[at - 1]..cuts[at]))
}
