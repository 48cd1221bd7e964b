//! Finds the interchangeable nodes.
//!
//! Two nodes are interchangeable if swapping them, and nothing else, maps the network and its initial
//! values onto themselves. That is an equivalence, and any permutation within a class is a product of
//! such swaps. So the clients of a star are one class, and the nodes of a ring of five are in none.

use hashbrown::HashMap;
use splitinv_ir::{Code, LinkTypeId, PortId};

use crate::budget::Halt;
use crate::budget::intern::hash;
use crate::budget::meter::Meter;
use crate::global::Location;
use crate::network::{Far, LinkId, Wiring};
use crate::protocol::NodeId;
use crate::sorted::Arrange;

/// A link, as one of its members sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LinkSide {
    /// The other member, if there is exactly one.
    pub far: Option<(NodeId, PortId)>,
    port: PortId,
    link: LinkId,
    /// Whether it has three members or more.
    pub is_crowded: bool,
    /// Whether the viewer is the second of two members.
    pub is_second: bool,
}

impl LinkSide {
    pub fn location(&self) -> Location {
        Location::Link(self.link)
    }
}

/// A node's links, in order. Where several join the same two ports, a permutation keeps their order.
pub(super) fn sides(wiring: &Wiring, node: NodeId) -> Vec<LinkSide> {
    let mut sides = Vec::new();
    wiring.ends(node, |end| {
        let far = if let Far::One(other, port) = end.far { Some((other, port)) } else { None };
        let is_second = far.is_some() && wiring.members(end.link)[0].0 != node;
        let is_crowded = end.far == Far::Many;
        sides.push(LinkSide { far, port: end.port, link: end.link, is_crowded, is_second });
    });
    sides.arrange();
    sides
}

/// What a swap must keep of a link.
#[derive(PartialEq, Eq)]
struct Likeness {
    far: Option<(NodeId, PortId)>,
    port: PortId,
    link_type: LinkTypeId,
    /// A link of three or more must be mapped to itself.
    crowded: Option<LinkId>,
    /// With the viewer's end first.
    seed: Vec<Code>,
}

/// A node's links as they would be if it changed places with `other`, which may be itself.
fn likenesses(wiring: &Wiring, node: NodeId, other: NodeId) -> Vec<Likeness> {
    let mut sides = sides(wiring, node);
    for (far, _) in sides.iter_mut().filter_map(|side| side.far.as_mut()) {
        *far = if *far == other { node } else { *far };
    }
    sides.arrange();
    let likeness = |side: LinkSide| {
        let mut seed = side.location().seed(wiring);
        if side.is_second {
            side.location().record(wiring).swap_ends(&mut seed);
        }
        let (link_type, crowded) =
            (wiring.link_type(side.link), side.is_crowded.then_some(side.link));
        Likeness { far: side.far, port: side.port, link_type, crowded, seed }
    };
    sides.into_iter().map(likeness).collect()
}

/// Each class of two or more nodes.
pub(super) fn classes(wiring: &Wiring, meter: &mut Meter) -> Result<Vec<Vec<NodeId>>, Halt> {
    // Interchangeable nodes have the same neighbours, with or else without themselves. A hash of
    // those says which classes are worth the exact test.
    let mut candidates: HashMap<_, Vec<usize>> = HashMap::new();
    let mut classes: Vec<Vec<NodeId>> = Vec::new();
    for node in wiring.nodes() {
        let (sides, start) = (sides(wiring, node), Location::Node(node).seed(wiring));
        let mut neighbours: Vec<_> = sides.iter().filter_map(|side| Some(side.far?.0)).collect();
        neighbours.dedup();
        let add = |sum: u64, node: &NodeId| sum.wrapping_add(hash(&[node.0]));
        let without = neighbours.iter().fold(0, add);
        // Where direction tells nodes apart, so does the number of links at the first port.
        let at_first = sides.iter().filter(|side| side.port == PortId(0)).count();
        let keys = [without, add(without, &node)]
            .map(|neighbours| (wiring.kind(node), start.clone(), at_first, neighbours));
        let mut found = None;
        for &class in keys.iter().filter_map(|key| candidates.get(key)).flatten() {
            let other = classes[class][0];
            meter.step(20 * (1 + sides.len()))?;
            if likenesses(wiring, node, other) == likenesses(wiring, other, other) {
                found = Some(class);
                break;
            }
        }
        meter.step(10 + 5 * sides.len())?;
        match found {
            Some(class) => classes[class].push(node),
            None => {
                meter.claim(300 + 8 * start.len() as u64)?;
                keys.into_iter()
                    .for_each(|it| candidates.entry(it).or_default().push(classes.len()));
                classes.push(vec![node]);
            }
        }
    }
    classes.retain(|class| class.len() > 1);
    Ok(classes)
}
