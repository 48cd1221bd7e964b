//! Looks for a property's bad case in packed states, for every tuple among the nodes that move.

use std::ops::ControlFlow;

use splitinv_ir::{Claim, Expr, PortId, Position, Property, Subject};

use super::footprint::{Bundle, Counters, Footprint};
use super::formula::{Evaluator, Formula, Reading};
use super::memo::{Block, Memos};
use super::subnetwork::Subnetwork;
use super::window::Window;
use crate::budget::intern::{Entry, Id, Interner};
use crate::budget::meter::Meter;
use crate::budget::{Halt, Lease};
use crate::global::{FrameMap, Goal};
use crate::protocol::NodeId;

/// So many tuples get a window each: where nodes that look alike could be grouped, and where not.
const MOST_LISTED: [u64; 2] = [1 << 6, 1 << 14];
const MOST_HARMLESS: usize = 1 << 16;

pub(super) struct Watch {
    pub goal: Goal,
    formula: Formula,
    tuples: Tuples,
}

enum Tuples {
    /// A reading for each.
    Listed(Vec<Bundle<Reading>>),
    /// Too many to list. A reading of each node tells which look alike, and a few of each will do.
    Grouped(Vec<Bundle<Reading>>),
    /// Too many to list, and no two nodes look alike, as the property follows their links.
    Streamed(Vec<NodeId>),
}

/// Where a property's bad case shows.
pub(super) struct Sighting {
    /// The state's position in its block.
    pub state: usize,
    pub tuple: Vec<NodeId>,
}

impl Watch {
    pub fn new(
        subnetwork: &Subnetwork,
        goal: Goal,
        property: &'static Property,
        counters: &mut Counters,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let formula = Formula::new(subnetwork, (property, &property.expr), counters, meter)?;
        let (nodes, arity) = (subnetwork.nodes(), property.subjects.len() as u32);
        let all_differ = formula.needs_all_nodes || tells_links_apart(subnetwork, property);
        let count = (nodes.len() as u64).saturating_pow(arity);
        let is_few = property.sharing.is_some()
            || arity < 2
            || count <= MOST_LISTED[usize::from(all_differ)];
        let mut pay = |reading: &Reading| {
            meter.step(20 + 10 * reading.window.frame_map.parts.len())?;
            meter.claim(reading.window.bytes())
        };
        let tuples = if is_few {
            let mut listed = Vec::new();
            let mut list = |tuple: &[NodeId]| {
                let reading = formula.reading(subnetwork, tuple, counters)?;
                pay(&reading)?;
                listed.push((formula.footprint(subnetwork, &reading), reading));
                Ok(())
            };
            let flow = subnetwork.tuples(property, &mut |tuple| {
                list(tuple).err().map_or(ControlFlow::Continue(()), ControlFlow::<Halt>::Break)
            });
            flow.break_value().map_or(Ok(()), Err)?;
            Tuples::Listed(counters.bundle(listed))
        } else if all_differ {
            Tuples::Streamed(nodes)
        } else {
            let mut looks = Vec::new();
            for node in nodes {
                let reading = look_at(subnetwork, &formula, node, counters);
                pay(&reading)?;
                let footprint = Footprint::of(&reading.window, &reading.addresses);
                looks.push(counters.alone(footprint, vec![reading]));
            }
            Tuples::Grouped(looks)
        };
        Ok(Self { goal, formula, tuples })
    }

    pub fn cost(&self) -> usize {
        let arity = self.formula.property.subjects.len() as u32;
        self.formula.cost()
            + match &self.tuples {
                Tuples::Listed(bundles) => bundles.len(),
                Tuples::Grouped(nodes) => 2 * nodes.len(),
                Tuples::Streamed(nodes) => nodes.len().saturating_pow(arity).min(1 << 40) * 100,
            }
    }

    fn is_bad(&self, reading: &Reading, state: &[u32], evaluator: &mut Evaluator) -> bool {
        let sought = self.formula.property.claim == Claim::Sometimes;
        self.formula.truth(reading, state, evaluator).unwrap_or(false) == sought
    }
}

/// Whether the property can tell who is at the far end of a link, or which link is which.
fn tells_links_apart(subnetwork: &Subnetwork, property: &Property) -> bool {
    let (spec, kinds) = (subnetwork.wiring.spec, property.all_kinds());
    property.expr.contains(&|expr| match expr {
        Expr::Peer(_) | Expr::SameLink(..) => true,
        Expr::Read(place) if place.owner.link().is_some() => {
            spec.record(&kinds, place.owner).cells[place.cells()].iter().any(|cell| cell.is_pid())
        }
        _ => false,
    })
}

/// All that the property reads of one node, whichever parameter that is.
fn look_at(
    subnetwork: &Subnetwork,
    formula: &Formula,
    node: NodeId,
    counters: &mut Counters,
) -> Reading {
    let wiring = &subnetwork.wiring;
    let frame_map = FrameMap::for_property(wiring, &[node], formula.needs_links);
    let window = Window::new(counters.window(), wiring, &subnetwork.packing, frame_map);
    let positions = |subject: Subject| {
        (formula.property.subjects[subject.index()].1 == wiring.kind(node)).then_some(Position(0))
    };
    let addresses = formula.places.addresses(&window, positions, None);
    Reading { nodes: vec![node], window, addresses }
}

/// One thread's means to try the properties.
pub(super) struct Watcher {
    memos: Memos,
    evaluator: Evaluator,
    counters: Counters,
    room: Vec<u32>,
    crowds: Crowds,
}

/// For properties whose nodes are grouped by their looks.
struct Crowds {
    /// What a node looks like to a property.
    looks: Interner<Entry>,
    /// The crowds of looks in which a property has no bad case.
    harmless: Interner<Entry>,
    /// For each node, its look in each state of the block.
    seen: Vec<u32>,
    crowd: Vec<u32>,
    counts: Vec<u8>,
    chosen: Vec<NodeId>,
    lease: Lease,
}

impl Watcher {
    pub fn new(subnetwork: &Subnetwork) -> Self {
        let (looks, harmless, seen, crowd, counts, chosen) = Default::default();
        let lease = subnetwork.budget().lease(0).expect("an empty lease always fits");
        Self {
            memos: Memos::new(subnetwork.budget()),
            evaluator: Evaluator::new(subnetwork),
            counters: subnetwork.counters.clone(),
            room: Vec::new(),
            crowds: Crowds { looks, harmless, seen, crowd, counts, chosen, lease },
        }
    }

    /// Some state of the block that shows the property's bad case.
    pub fn sight(
        &mut self,
        subnetwork: &Subnetwork,
        watch: &Watch,
        states: Block<'_>,
    ) -> Result<Option<Sighting>, Halt> {
        let mut room = std::mem::take(&mut self.room);
        let means = (&mut self.memos, &mut self.evaluator);
        let states = watch.formula.with_totals(states, means, &mut room)?;
        let sighting = match &watch.tuples {
            Tuples::Listed(bundles) => self.sight_listed(subnetwork, watch, bundles, states),
            Tuples::Grouped(nodes) => self.sight_grouped(subnetwork, watch, nodes, states),
            Tuples::Streamed(nodes) => {
                let mut sight = |at| self.sight_among(subnetwork, watch, nodes, states, at);
                (0..states.len()).find_map(|at| sight(at).transpose()).transpose()
            }
        };
        self.room = room;
        sighting
    }

    fn sight_listed(
        &mut self,
        subnetwork: &Subnetwork,
        watch: &Watch,
        bundles: &[Bundle<Reading>],
        states: Block<'_>,
    ) -> Result<Option<Sighting>, Halt> {
        let evaluator = &mut self.evaluator;
        for bundle in bundles {
            // An answer is 0, or one more than the position of a bad tuple.
            let answers = self.memos.look_up(bundle, states, &mut |state, answer| {
                let bad = bundle.members.iter().position(|it| watch.is_bad(it, state, evaluator));
                answer.push(bad.map_or(0, |at| at as u32 + 1));
                evaluator.pulse.beat(subnetwork.budget())
            })?;
            if let Some((state, answer)) = answers.not_blank().find(|it| it.1[0] != 0) {
                let tuple = bundle.members[answer[0] as usize - 1].nodes.clone();
                return Ok(Some(Sighting { state, tuple }));
            }
        }
        Ok(None)
    }

    fn sight_grouped(
        &mut self,
        subnetwork: &Subnetwork,
        watch: &Watch,
        nodes: &[Bundle<Reading>],
        states: Block<'_>,
    ) -> Result<Option<Sighting>, Halt> {
        let Crowds { looks, harmless, seen, counts, lease, .. } = &mut self.crowds;
        seen.clear();
        for bundle in nodes {
            let Reading { nodes: own, window, addresses } = &bundle.members[0];
            let kind = subnetwork.wiring.kind(own[0]);
            let answers = self.memos.look_up(bundle, states, &mut |state, answer| {
                // A look holds `shared` too, and so says whether a `Pid` there names the node.
                let frame = self.evaluator.frames.load(window, addresses, state);
                let ports = 0..subnetwork.wiring.spec.kind(kind).ports.len() as u16;
                let mut look = vec![nodes[0].memo.0, kind.0.into()];
                look.extend(ports.map(|port| frame.port(Subject::ME, PortId(port)).len() as u32));
                look.extend(addresses.iter().map(|&address| frame.get(address as usize)));
                answer.push(looks.intern(&look).0.0);
                Ok(())
            })?;
            seen.extend(answers.iter().map(|answer| answer[0]));
        }
        counts.resize(looks.len(), 0);
        lease.resize((looks.bytes() + harmless.bytes() + 4 * seen.capacity()) as u64)?;
        for at in 0..states.len() {
            let Crowds { harmless, seen, crowd, counts, chosen, .. } = &mut self.crowds;
            crowd.clear();
            chosen.clear();
            for (bundle, &look) in nodes.iter().zip(seen[at..].iter().step_by(states.len())) {
                let count = &mut counts[Entry(look).index()];
                if usize::from(*count) < watch.formula.property.subjects.len() {
                    *count += 1;
                    crowd.push(look);
                    chosen.push(bundle.members[0].nodes[0]);
                }
            }
            crowd.iter().for_each(|&look| counts[Entry(look).index()] = 0);
            crowd.sort_unstable();
            crowd.extend(watch.formula.totals_of(states.get(at)));
            crowd.push(nodes[0].memo.0);
            if harmless.find(crowd).is_some() {
                continue;
            }
            let chosen = chosen.clone();
            if let Some(sighting) = self.sight_among(subnetwork, watch, &chosen, states, at)? {
                return Ok(Some(sighting));
            }
            if self.crowds.harmless.len() > MOST_HARMLESS {
                self.crowds.harmless.clear();
            }
            self.crowds.harmless.push(&self.crowds.crowd);
        }
        Ok(None)
    }

    /// Tries each tuple of these nodes on one state, with no memo.
    fn sight_among(
        &mut self,
        subnetwork: &Subnetwork,
        watch: &Watch,
        nodes: &[NodeId],
        states: Block<'_>,
        state: usize,
    ) -> Result<Option<Sighting>, Halt> {
        let mut is_bad = |tuple: &[NodeId]| {
            self.evaluator.pulse.beat(subnetwork.budget())?;
            let reading = watch.formula.reading(subnetwork, tuple, &mut self.counters)?;
            Ok(watch.is_bad(&reading, states.get(state), &mut self.evaluator))
        };
        let flow =
            subnetwork.wiring.tuples_among(
                watch.formula.property,
                nodes,
                &mut |tuple| match is_bad(tuple) {
                    Ok(false) => ControlFlow::Continue(()),
                    end => {
                        ControlFlow::Break(end.map(|_| Sighting { state, tuple: tuple.to_vec() }))
                    }
                },
            );
        flow.break_value().transpose()
    }
}
