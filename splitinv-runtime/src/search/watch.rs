//! Tries a property on a packed state, for every tuple among the nodes that move.

use std::ops::ControlFlow;

use hashbrown::HashSet;
use splitinv_ir::{Interpreter, PortId, Property, Subject};

use super::stepper::Stepper;
use super::subnetwork::{Packing, Subnetwork};
use super::window::{Window, Windows};
use crate::budget::Halt;
use crate::budget::intern::{Entry, Id, Interner};
use crate::budget::meter::Meter;
use crate::global::{FrameMap, Goal, Location, Part};
use crate::network::Wiring;
use crate::protocol::{NodeId, Reads};

pub(super) struct Watch {
    pub goal: Goal,
    property: &'static Property,
    reads: Reads,
    tuples: Tuples,
}

enum Tuples {
    /// A window for each.
    Listed(Vec<(Vec<NodeId>, Window)>),
    /// Too many to list. A window for each node tells which look alike, and a few of each will do.
    Grouped(Vec<(NodeId, Window)>),
    /// Too many to list, and no two nodes look alike, as the property follows their links.
    Streamed(Vec<NodeId>),
}

impl Watch {
    pub fn new(
        wiring: &Wiring,
        goal: Goal,
        property: &'static Property,
        nodes: &[NodeId],
        (packing, windows): (&Packing, &mut Windows),
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let reads = Reads::of(wiring.spec, property);
        let mut open = |nodes: &[NodeId]| {
            let window = windows.open(packing, frame_map(wiring, &reads, nodes), &|part, cell| {
                is_read(wiring, property, &reads, part, cell)
            });
            meter.step(20 + 10 * window.frame_map.parts.len())?;
            meter.claim(window.bytes()).map(|()| window)
        };
        let arity = property.subjects.len() as u32;
        let most_listed = if reads.tells_links_apart { 1 << 14 } else { 1 << 6 };
        let tuples = if property.sharing.is_some()
            || arity < 2
            || (nodes.len() as u64).saturating_pow(arity) <= most_listed
        {
            let mut listed = Vec::new();
            let flow = each_tuple(wiring, property, nodes, &mut |tuple| match open(tuple) {
                Ok(window) => {
                    listed.push((tuple.to_vec(), window));
                    ControlFlow::Continue(())
                }
                Err(stop) => ControlFlow::Break(stop),
            });
            flow.break_value().map_or(Ok(Tuples::Listed(listed)), Err)?
        } else if reads.tells_links_apart {
            Tuples::Streamed(nodes.to_vec())
        } else {
            Tuples::Grouped(
                nodes
                    .iter()
                    .map(|&node| Ok((node, open(&[node])?)))
                    .collect::<Result<_, Halt>>()?,
            )
        };
        Ok(Self { goal, property, reads, tuples })
    }

    pub fn cost(&self) -> usize {
        match &self.tuples {
            Tuples::Listed(tuples) => tuples.len(),
            Tuples::Grouped(nodes) => 2 * nodes.len(),
            Tuples::Streamed(nodes) => {
                nodes.len().saturating_pow(self.property.subjects.len() as u32).min(1 << 40) * 100
            }
        }
    }
}

fn frame_map(wiring: &Wiring, reads: &Reads, nodes: &[NodeId]) -> FrameMap {
    FrameMap::for_property(
        wiring,
        nodes,
        reads.subjects.iter().flat_map(|subject| &subject.ports).any(Option::is_some),
    )
}

/// Whether the property reads this cell of any node or link of the part's type.
fn is_read(wiring: &Wiring, property: &Property, reads: &Reads, part: &Part, cell: usize) -> bool {
    let mut subjects = property.subjects.iter().map(|subject| subject.1).zip(&reads.subjects);
    match part.location {
        Location::Shared => reads.shared[cell],
        Location::Node(node) => {
            subjects.any(|(kind, reads)| kind == wiring.kind(node) && reads.own[cell])
        }
        Location::Link(link) => subjects.any(|(kind, reads)| {
            let mut ports = wiring.spec.kind(kind).ports.iter().zip(&reads.ports);
            ports.any(|(port, mask)| {
                port.link == wiring.link_type(link) && mask.as_ref().is_some_and(|mask| mask[cell])
            })
        }),
    }
}

fn each_tuple<B>(
    wiring: &Wiring,
    property: &Property,
    nodes: &[NodeId],
    visit: &mut dyn FnMut(&[NodeId]) -> ControlFlow<B>,
) -> ControlFlow<B> {
    if property.sharing.is_none() {
        return wiring.tuples_among(property, nodes, visit);
    }
    let (among, mut done): (HashSet<_>, _) = (nodes.iter().copied().collect(), HashSet::new());
    for link in nodes
        .iter()
        .flat_map(|&node| wiring.sharing_links(property, node))
        .filter(|&link| done.insert(link))
    {
        let members: Vec<_> = wiring
            .members(link)
            .iter()
            .map(|member| member.0)
            .filter(|node| among.contains(node))
            .collect();
        wiring.tuples_among(property, &members, visit)?;
    }
    ControlFlow::Continue(())
}

/// One thread's means to try the properties.
pub(super) struct Watcher {
    interpreter: Interpreter,
    /// What a node looks like to a property.
    looks: Interner<Entry>,
    /// The crowds of looks in which a property has no bad case.
    harmless: Interner<Entry>,
    crowd: Vec<u32>,
    counts: Vec<u8>,
    chosen: Vec<NodeId>,
}

impl Watcher {
    pub fn new(subnetwork: &Subnetwork) -> Self {
        let (looks, harmless, crowd, counts, chosen) = Default::default();
        Self {
            interpreter: Interpreter::new(subnetwork.wiring.spec),
            looks,
            harmless,
            crowd,
            counts,
            chosen,
        }
    }

    pub fn bytes(&self) -> usize {
        self.looks.bytes() + self.harmless.bytes()
    }

    /// A tuple that shows the property's bad case in this state.
    #[inline(always)]
    pub fn hit(
        &mut self,
        subnetwork: &Subnetwork,
        watch: &Watch,
        state: &[u32],
        stepper: &mut Stepper,
    ) -> Result<Option<Vec<NodeId>>, Halt> {
        match &watch.tuples {
            Tuples::Listed(tuples) => {
                for (tuple, window) in tuples {
                    let answer = stepper.memo.get(window, state, |frame, answer| {
                        answer.push(self.interpreter.hits(watch.property, frame).into());
                        Ok(())
                    })?;
                    if answer[0] != 0 {
                        return Ok(Some(tuple.clone()));
                    }
                }
                Ok(None)
            }
            Tuples::Grouped(nodes) => self.hit_grouped(subnetwork, watch, nodes, state, stepper),
            Tuples::Streamed(nodes) => {
                hit_among(subnetwork, watch, nodes, state, &mut self.interpreter, stepper)
            }
        }
    }

    fn hit_grouped(
        &mut self,
        subnetwork: &Subnetwork,
        watch: &Watch,
        nodes: &[(NodeId, Window)],
        state: &[u32],
        stepper: &mut Stepper,
    ) -> Result<Option<Vec<NodeId>>, Halt> {
        self.crowd.clear();
        self.chosen.clear();
        for (node, window) in nodes {
            let look = stepper.memo.get(window, state, |frame, answer| {
                // A look holds `shared` too, and so says whether a `Pid` there names the node.
                let kind = subnetwork.wiring.kind(*node);
                let ports = (0..subnetwork.wiring.spec.kind(kind).ports.len() as u16)
                    .map(|port| frame.port(Subject::ME, PortId(port)));
                let slots = ports.flat_map(|slots| slots.iter().copied().chain([u32::MAX]));
                let look: Vec<_> = [nodes[0].1.id, kind.0.into()]
                    .into_iter()
                    .chain(slots)
                    .chain(frame.cells.iter().copied())
                    .collect();
                answer.push(self.looks.intern(&look).0.0);
                self.counts.resize(self.looks.len(), 0);
                Ok(())
            })?[0];
            if usize::from(self.counts[Entry(look).index()]) < watch.property.subjects.len() {
                self.counts[Entry(look).index()] += 1;
                self.crowd.push(look);
                self.chosen.push(*node);
            }
        }
        self.crowd.iter().for_each(|&look| self.counts[Entry(look).index()] = 0);
        self.crowd.sort_unstable();
        if self.harmless.find(&self.crowd).is_some() {
            return Ok(None);
        }
        let hit =
            hit_among(subnetwork, watch, &self.chosen, state, &mut self.interpreter, stepper)?;
        if self.harmless.len() > 1 << 16 {
            self.harmless.clear();
        }
        if hit.is_none() {
            self.harmless.push(&self.crowd);
        }
        Ok(hit)
    }
}

fn hit_among(
    subnetwork: &Subnetwork,
    watch: &Watch,
    nodes: &[NodeId],
    state: &[u32],
    interpreter: &mut Interpreter,
    stepper: &mut Stepper,
) -> Result<Option<Vec<NodeId>>, Halt> {
    let flow = subnetwork.wiring.tuples_among(watch.property, nodes, &mut |tuple| {
        let FrameMap { mut frame, parts, .. } = frame_map(&subnetwork.wiring, &watch.reads, tuple);
        for part in &parts {
            for (at, (cell, field)) in
                part.record.cells.iter().zip(subnetwork.packing.fields(part.location)).enumerate()
            {
                frame.cells[part.start + at] = part.translate(cell, field.get(state));
            }
        }
        match stepper.pulse.beat(subnetwork.budget()) {
            Ok(()) if !interpreter.hits(watch.property, &frame) => ControlFlow::Continue(()),
            result => ControlFlow::Break(result.map(|()| tuple.to_vec())),
        }
    });
    flow.break_value().transpose()
}
