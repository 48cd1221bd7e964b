//! Follows one invariant or `sometimes` along a run, and after each step tries only what it touched.
//!
//! A new bad case holds a node that the step changed, unless the step changed `shared`. If the
//! property is `sharing`, the rest of the tuple are that node's neighbours. If not, they may be any
//! nodes, so the nodes are kept in classes that look the same to the property, and a few of each
//! class stand for all. For `!(a.inside && b.inside)` there are two classes, at any size.

mod classes;
mod look;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use splitinv_ir::{Expr, Interpreter, Owner, Position, Property};

use classes::{Classes, alike};

use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::global::{FrameMap, Location, RunStep, World};
use crate::network::Wiring;
use crate::protocol::{NodeId, Reads};

/// What a look must hold, for nodes of one look to stand for each other.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sight {
    /// What the property reads of the node and its links.
    Node,
    /// That of its neighbours too, as the property can tell a neighbour from a stranger.
    Neighbours,
    /// The node's number, as the property can tell how three nodes, or any two of a fold, are wired.
    Identity,
}

pub(crate) struct Monitor {
    property: &'static Property,
    reads: Reads,
    /// Whether it can tell which link or node is which.
    compares: bool,
    sight: Sight,
    /// Absent where a node's own tuples are few, and nothing else bears on them.
    classes: Option<Classes>,
    interpreter: Interpreter,
}

impl Monitor {
    pub fn new(
        property: &'static Property,
        world: &World,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (spec, kinds, arity) =
            (world.wiring.spec, property.all_kinds(), property.subjects.len());
        let compares = property.expr.contains(&|expr| match expr {
            Expr::Peer(_) | Expr::SameLink(..) => true,
            Expr::Node(_) => property.is_global(),
            Expr::Read(place) if place.owner != Owner::Shared => {
                spec.record(&kinds, place.owner).cells[place.cell.index()].is_pid()
            }
            _ => false,
        });
        let is_fold = |expr: &Expr| matches!(expr, Expr::FoldNodes(..));
        let is_nested = property
            .expr
            .contains(&|expr| matches!(expr, Expr::FoldNodes(.., body) if body.contains(&is_fold)));
        let sight = match arity {
            _ if compares && property.is_global() && (arity > 0 || is_nested) => Sight::Identity,
            3.. if compares => Sight::Identity,
            2.. if compares || property.sharing.is_some() => Sight::Neighbours,
            _ => Sight::Node,
        };
        let (reads, interpreter) = (Reads::of(spec, property), Interpreter::new(spec));
        let is_local = (arity <= 1 || property.sharing.is_some())
            && !property.is_global()
            && !reads.shared.contains(&true);
        let mut monitor = Self { property, reads, compares, sight, classes: None, interpreter };
        if !is_local {
            let mut classes = Classes::default();
            for nodes in alike(world) {
                let width = if sight == Sight::Identity { 1 } else { nodes.end - nodes.start };
                for start in nodes.step_by(width as usize) {
                    classes
                        .insert(start..start + width, &monitor.look(world, NodeId(start), meter)?);
                }
            }
            monitor.classes = Some(classes);
        }
        Ok(monitor)
    }

    /// A tuple that shows the bad case, in the initial state or after the `last` step.
    ///
    /// It must be called for each state of the run in turn, until it finds one.
    pub fn hit(
        &mut self,
        world: &World,
        last: Option<&RunStep>,
        meter: &mut Meter,
    ) -> Result<Option<Vec<NodeId>>, Halt> {
        let mut anchors = Vec::new();
        let mut tries_all = last.is_none();
        if let Some(step) = last {
            for node in self.touched(&world.wiring, step) {
                let look =
                    self.classes.is_some().then(|| self.look(world, node, meter)).transpose()?;
                let classes = self.classes.as_mut().zip(look);
                if classes.is_none_or(|(classes, look)| classes.update(node, &look))
                    || self.sight == Sight::Identity
                {
                    anchors.push(node);
                }
            }
            let mut shared = step.changes.iter().filter(|it| it.location == Location::Shared);
            tries_all = shared.any(|it| differ(&self.reads.shared, &it.before, &it.after))
                || (self.property.is_global() && !anchors.is_empty());
        }
        if self.property.subjects.is_empty() {
            return Ok((tries_all && self.is_hit(world, &[], meter)?).then(Vec::new));
        }
        if tries_all {
            anchors = self.representatives(world);
        }
        anchors.into_iter().find_map(|node| self.hit_at(world, node, meter).transpose()).transpose()
    }

    /// The nodes that `shared` names. No other can stand for them.
    fn named(&self, world: &World) -> BTreeSet<NodeId> {
        let codes = world.get(Location::Shared);
        let cells = world.wiring.spec.shared.cells.iter().zip(&*codes).zip(&self.reads.shared);
        cells
            .filter(|it| *it.1)
            .filter_map(|((cell, &code), _)| cell.member(code))
            .map(NodeId)
            .collect()
    }

    /// The special nodes, and `each` more from every class.
    fn with_classes(&self, special: BTreeSet<NodeId>, each: usize) -> Vec<NodeId> {
        let classes = self.classes.iter().flat_map(Classes::iter);
        let plain = classes.flat_map(|it| it.1.filter(|node| !special.contains(node)).take(each));
        special.iter().copied().chain(plain).collect()
    }

    /// Nodes of which one is in a bad tuple, if any tuple is bad.
    fn representatives(&self, world: &World) -> Vec<NodeId> {
        if self.classes.is_none() {
            return alike(world).map(|nodes| NodeId(nodes.start)).collect();
        }
        let mut special = self.named(world);
        if self.sight == Sight::Neighbours {
            special.extend(self.named(world).iter().flat_map(|&it| neighbours(&world.wiring, it)));
        }
        self.with_classes(special, 1)
    }

    /// A bad tuple that holds this node.
    fn hit_at(
        &mut self,
        world: &World,
        anchor: NodeId,
        meter: &mut Meter,
    ) -> Result<Option<Vec<NodeId>>, Halt> {
        let (wiring, property) = (&world.wiring, self.property);
        let others = property.subjects.len() - 1;
        let crowds: Vec<Vec<NodeId>> = if property.sharing.is_some() {
            let members = |link| wiring.members(link).iter().map(|it| it.0).collect();
            wiring.sharing_links(property, anchor).into_iter().map(members).collect()
        } else if others == 0 {
            vec![Vec::new()]
        } else {
            let mut special = self.named(world);
            special.insert(anchor);
            if self.compares {
                special.extend(neighbours(wiring, anchor));
            }
            vec![self.with_classes(special, others)]
        };
        for (at, &(_, kind)) in property.subjects.iter().enumerate() {
            for crowd in crowds.iter().filter(|_| kind == wiring.kind(anchor)) {
                let mut tuple = Vec::new();
                let found = self.complete(world, (at, anchor), crowd, &mut tuple, meter);
                if let ControlFlow::Break(result) = found {
                    return result.map(|()| Some(tuple));
                }
            }
        }
        Ok(None)
    }

    /// Extends the tuple from the crowd in every way, with the anchor in its place, until it is bad.
    fn complete(
        &mut self,
        world: &World,
        anchor: (usize, NodeId),
        crowd: &[NodeId],
        tuple: &mut Vec<NodeId>,
        meter: &mut Meter,
    ) -> ControlFlow<Result<(), Halt>> {
        let Some(&(_, kind)) = self.property.subjects.get(tuple.len()) else {
            return match self.is_hit(world, tuple, meter) {
                Ok(false) => ControlFlow::Continue(()),
                result => ControlFlow::Break(result.map(drop)),
            };
        };
        let is_anchor = tuple.len() == anchor.0;
        for &node in if is_anchor { std::slice::from_ref(&anchor.1) } else { crowd } {
            if world.wiring.kind(node) == kind
                && is_anchor == (node == anchor.1)
                && !tuple.contains(&node)
            {
                tuple.push(node);
                self.complete(world, anchor, crowd, tuple, meter)?;
                tuple.pop();
            }
        }
        ControlFlow::Continue(())
    }

    fn is_hit(&mut self, world: &World, tuple: &[NodeId], meter: &mut Meter) -> Result<bool, Halt> {
        let (mut nodes, mut weights) = (tuple.to_vec(), Vec::new());
        // In a fold over the network, one node of each class counts for the rest of it.
        if let Some(classes) = self.classes.as_ref().filter(|_| self.property.is_global()) {
            nodes.extend(self.named(world).into_iter().filter(|node| !tuple.contains(node)));
            let special = nodes.len();
            for (size, mut members) in classes.iter() {
                let Some(node) = members.find(|it| !nodes[..special].contains(it)) else {
                    continue;
                };
                let apart = nodes[..special].iter().filter(|&&it| classes.is_in_class_of(it, node));
                weights.push((nodes.len(), size - apart.count() as u32));
                nodes.push(node);
            }
        }
        let with_links = self.reads.subjects.iter().flat_map(|it| &it.ports).any(Option::is_some);
        let mut frame = FrameMap::for_property(&world.wiring, &nodes, with_links).load(world);
        weights.into_iter().for_each(|(at, weight)| frame.set_weight(Position(at as u32), weight));
        meter.step(4 + frame.cells.len())?;
        Ok(self.interpreter.hits(self.property, &frame))
    }
}

fn differ(mask: &[bool], before: &[u32], after: &[u32]) -> bool {
    mask.iter().zip(before.iter().zip(after)).any(|(&is_read, (a, b))| is_read && a != b)
}

fn neighbours(wiring: &Wiring, node: NodeId) -> Vec<NodeId> {
    let mut nodes = Vec::new();
    wiring.ends(node, |end| nodes.extend(wiring.members(end.link).iter().map(|it| it.0)));
    nodes.retain(|&other| other != node);
    nodes
}
