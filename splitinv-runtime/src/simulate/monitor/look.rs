//! What a property can see of a node, and whose look a step may change.

use std::collections::BTreeSet;

use super::classes::Look;
use super::{Monitor, Sight, differ, neighbours};
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::global::{Location, RunStep, World};
use crate::network::Wiring;
use crate::protocol::{NodeId, SubjectReads};

impl Monitor {
    /// For each parameter or fold of the node's kind, what is read.
    fn reads_of(&self, wiring: &Wiring, node: NodeId) -> impl Iterator<Item = &SubjectReads> {
        let kinds = self.property.subjects.iter().map(|it| &it.1).chain(self.property.folded);
        let kind = wiring.kind(node);
        kinds.zip(&self.reads.subjects).filter(move |it| *it.0 == kind).map(|it| it.1)
    }

    /// The nodes whose look the step may have changed.
    pub(super) fn touched(&self, wiring: &Wiring, step: &RunStep) -> BTreeSet<NodeId> {
        let mut nodes = BTreeSet::new();
        for change in &step.changes {
            let is_seen = |mask: &[bool]| differ(mask, &change.before, &change.after);
            match change.location {
                Location::Shared => {}
                Location::Node(node) => {
                    nodes.extend(
                        self.reads_of(wiring, node).any(|it| is_seen(&it.own)).then_some(node),
                    );
                }
                Location::Link(link) => {
                    for &(node, port) in wiring.members(link).iter() {
                        let mut masks =
                            self.reads_of(wiring, node).flat_map(|it| &it.ports[port.index()]);
                        nodes.extend(masks.any(|mask| is_seen(mask)).then_some(node));
                    }
                }
            }
        }
        if self.sight == Sight::Neighbours && self.classes.is_some() {
            nodes.extend(
                nodes.iter().flat_map(|&node| neighbours(wiring, node)).collect::<Vec<_>>(),
            );
        }
        nodes
    }

    pub(super) fn look(
        &self,
        world: &World,
        node: NodeId,
        meter: &mut Meter,
    ) -> Result<Look, Halt> {
        let (wiring, mut look) = (&world.wiring, Vec::new());
        match self.sight {
            Sight::Identity => look.push(node.0),
            Sight::Node => self.describe(world, node, &mut look),
            Sight::Neighbours => {
                self.describe(world, node, &mut look);
                let mut numbers = hashbrown::HashMap::new();
                wiring.ends(node, |end| {
                    for &(other, port) in wiring.members(end.link).iter().filter(|it| it.0 != node)
                    {
                        let next = numbers.len() as u32;
                        let number = *numbers.entry(other).or_insert(next);
                        look.extend([end.port.0.into(), port.0.into(), number]);
                        self.describe(world, other, &mut look);
                    }
                    look.push(u32::MAX);
                });
            }
        }
        meter.step(look.len())?;
        meter.claim(128 + 4 * look.len().min(64) as u64)?;
        Ok(look.into())
    }

    /// Appends what the property reads of a node and its links, and then how long that is.
    fn describe(&self, world: &World, node: NodeId, look: &mut Vec<u32>) {
        let (wiring, start) = (&world.wiring, look.len());
        let push = |look: &mut Vec<u32>, location, mask: &[bool]| {
            look.extend(world.get(location).iter().zip(mask).filter(|it| *it.1).map(|it| *it.0));
        };
        look.push(wiring.kind(node).0.into());
        for reads in self.reads_of(wiring, node) {
            push(look, Location::Node(node), &reads.own);
            if reads.ports.iter().any(Option::is_some) {
                wiring.ends(node, |end| {
                    let Some(mask) = &reads.ports[end.port.index()] else { return };
                    let members = wiring.members(end.link);
                    let position = members.iter().take_while(|it| it.0 != node).count();
                    look.extend([end.port.0.into(), position as u32, members.len() as u32]);
                    push(look, Location::Link(end.link), mask);
                });
            }
            look.push(u32::MAX);
        }
        look.push((look.len() - start) as u32);
    }
}
