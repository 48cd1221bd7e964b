//! The part of a network that an export shows.

use std::collections::BTreeSet;

use crate::global::{Choice, Location};
use crate::network::{Far, LinkId, Wiring};
use crate::protocol::NodeId;
use crate::report::Explanation;

/// A node with more links than this is a hub, whose links are not looked through.
const MOST_SCANNED_LINKS: usize = 4096;
/// Past this degree, a node's neighbours would crowd out the nodes that a run is about.
const MOST_BYSTANDERS: usize = 4;
/// A deadlock may hold every node, and these few show how.
const MOST_STUCK: usize = 4;

/// How much an export has room for.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub nodes: usize,
    pub links: usize,
}

impl Room {
    pub fn holds(self, wiring: &Wiring) -> bool {
        wiring.node_count() as usize <= self.nodes && wiring.link_count() <= self.links as u64
    }
}

/// Some nodes, and some of their links. A link of two members has both in the region.
#[derive(Default)]
pub(super) struct Region {
    pub nodes: BTreeSet<NodeId>,
    pub links: BTreeSet<LinkId>,
}

impl Region {
    pub fn whole(wiring: &Wiring) -> Self {
        let mut links = BTreeSet::new();
        wiring.nodes().for_each(|node| wiring.ends(node, |end| links.extend([end.link])));
        Self { nodes: wiring.nodes().collect(), links }
    }

    /// The nodes nearest to node 0, and then to the next node that those leave out.
    pub fn opening(wiring: &Wiring, room: Room) -> Self {
        let (mut region, mut queue, mut next) = (Self::default(), Vec::new(), 0);
        for start in wiring.nodes().take(room.nodes) {
            queue.extend(region.admit(start, room).then_some(start));
            while let Some(&node) = queue.get(next) {
                let near = neighbours(wiring, node, MOST_SCANNED_LINKS).into_iter();
                queue.extend(near.filter(|&other| region.admit(other, room)));
                next += 1;
            }
        }
        region.join(wiring, room);
        region
    }

    /// What a run names, reads, moves, chooses or changes, as far as there is room.
    pub fn touched(explanation: &Explanation<'_>, room: Room) -> Self {
        let run = explanation.path;
        let (wiring, mut region) = (&run.initial.wiring, Self::default());
        // The end of a run says most about its goal, so it gets room first.
        let steps = run.steps.iter().rev().flat_map(|step| {
            let chosen = step.made.choices.iter().filter_map(|choice| match *choice {
                Choice::Link(link) => Some(Location::Link(link)),
                Choice::Value(_) => None,
            });
            let changed = step.changes.iter().map(|change| change.location);
            [Location::Node(step.made.node)].into_iter().chain(chosen).chain(changed)
        });
        let stuck = explanation.stuck_nodes().iter().take(MOST_STUCK);
        let named = explanation.subjects().iter().chain(stuck).map(|&node| Location::Node(node));
        let read = explanation.readings().iter().map(|reading| reading.location);
        named.chain(read).chain(steps).for_each(|location| region.include(wiring, location, room));
        region
    }

    /// Adds a node, or a link with its members, as far as there is room.
    pub fn include(&mut self, wiring: &Wiring, location: Location, room: Room) {
        match location {
            Location::Shared => {}
            Location::Node(node) => _ = self.admit(node, room),
            Location::Link(link) => {
                wiring.members(link).iter().for_each(|member| _ = self.admit(member.0, room));
                self.admit_link(wiring, link, room);
            }
        }
    }

    /// Adds the neighbours of nodes that have few, and then the links within the region.
    pub fn widen(&mut self, wiring: &Wiring, room: Room) {
        for node in self.nodes.clone() {
            let near = neighbours(wiring, node, MOST_BYSTANDERS).into_iter();
            near.for_each(|other| _ = self.admit(other, room));
        }
        self.join(wiring, room);
    }

    pub fn is_whole(&self, wiring: &Wiring) -> bool {
        self.nodes.len() == wiring.node_count() as usize
            && self.links.len() as u64 == wiring.link_count()
    }

    /// Whether the node is new to the region, and there was room for it.
    fn admit(&mut self, node: NodeId, room: Room) -> bool {
        self.nodes.len() < room.nodes && self.nodes.insert(node)
    }

    fn admit_link(&mut self, wiring: &Wiring, link: LinkId, room: Room) {
        let members = wiring.members(link);
        let inside = members.iter().filter(|member| self.nodes.contains(&member.0)).take(2).count();
        if self.links.len() < room.links && inside == members.len().min(2) {
            self.links.insert(link);
        }
    }

    fn join(&mut self, wiring: &Wiring, room: Room) {
        for node in self.nodes.clone() {
            if wiring.degree(node) <= MOST_SCANNED_LINKS {
                wiring.ends(node, |end| self.admit_link(wiring, end.link, room));
            }
        }
    }
}

/// None at all if the node has more than `most_links` links.
fn neighbours(wiring: &Wiring, node: NodeId, most_links: usize) -> Vec<NodeId> {
    let mut near = Vec::new();
    if wiring.degree(node) <= most_links {
        wiring.ends(node, |end| match end.far {
            Far::Nobody => {}
            Far::One(other, _) => near.push(other),
            Far::Many => near.extend(wiring.members(end.link).iter().map(|member| member.0)),
        });
    }
    near
}

impl Wiring {
    /// Whether the link joins two ports of one kind of process, so that its direction matters.
    pub(super) fn is_directed(&self, link: LinkId) -> bool {
        matches!(self.members(link)[..], [a, b] if self.kind(a.0) == self.kind(b.0) && a.1 != b.1)
    }
}
