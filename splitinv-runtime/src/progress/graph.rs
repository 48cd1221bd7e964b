//! One θ as a graph, in which each state and edge is marked with what it asks of other nodes.
//!
//! A node meets the others through *channels*: one for each bundle of neighbours, and one for
//! `shared`. What passes through a channel is a *change*: the common variables before and after a
//! step, as the receiver sees them. A philosopher's step that takes its left fork *offers* the change
//! `None → Some(peer)` on the left channel. In the neighbour's graph, the edge for that step *hears*
//! the same change. A state offers the change that changes nothing, so that states agree in the same
//! way as steps.

use std::ops::Range;

use hashbrown::HashMap;
use splitinv_ir::{Code, Fairness};

use super::actions::{Actions, Counted};
use crate::budget::Halt;
use crate::budget::intern::{Entry, Id, Interner, ids};
use crate::budget::meter::Meter;
use crate::split::fixpoint::{ClosureId, Fixpoint, Interference};
use crate::split::local::{Encoder, Geometry, Layout, Local, Renderer, Stepper, audience};
use crate::split::sites::BoundaryId;

ids! {
    /// A bundle's number, or else `SHARED`.
    Channel;
    ChangeId;
}

impl Channel {
    pub const SHARED: Self = Self(u32::MAX);
}

/// Begins the key of a change that only stands for "some node does this", in place of a boundary.
const WITNESS: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sense {
    /// This audience, which is some neighbours that hold one value, must accept one of the changes
    /// offered to it. There are several where a `Pid` may or may not name the receiver.
    Offers(u32),
    /// Another node must send the change.
    Hears,
    /// The change is accepted, and need not be sent.
    Accepts,
    /// The change is sent, and need not be accepted.
    Sends,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Signal {
    pub channel: Channel,
    pub sense: Sense,
    pub change: ChangeId,
}

#[derive(Debug)]
pub(super) struct Vertex {
    pub signals: Range<usize>,
    /// The fair actions that are enabled in every local state that this one stands for.
    pub enabled: Vec<(u32, Fairness)>,
    /// Whether it stands for some local state in which no rule is enabled.
    pub may_be_stuck: bool,
}

#[derive(Debug)]
pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    /// Whether the node takes this step, and not another node.
    pub is_own: bool,
    pub signals: Range<usize>,
    /// The fair actions to which it gives their turn.
    pub taken: Vec<u32>,
}

#[derive(Debug)]
pub(super) struct LocalGraph {
    pub theta: ClosureId,
    /// In the order of the closure's states.
    pub vertices: Vec<Vertex>,
    pub initial: Vec<u32>,
    /// In ascending order of `from`.
    pub edges: Vec<Edge>,
    /// Those of each vertex or edge are in ascending order.
    pub signals: Vec<Signal>,
}

impl LocalGraph {
    pub fn new(
        fixpoint: &mut Fixpoint,
        theta: ClosureId,
        changes: &mut Interner<ChangeId>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let interference = fixpoint.closures.interference(theta, meter)?;
        let (closures, layout) = (&fixpoint.closures, fixpoint.layout());
        let (shape, states) = (closures.shape(theta), closures.states(theta));
        let numbers: HashMap<_, _> = states.iter().copied().zip(0u32..).collect();
        let mut words = Interner::<Entry>::default();
        states.iter().for_each(|&state| _ = words.push(&shape.words(state)));
        let scratch = words.bytes() as u64 + 16 * states.len() as u64;
        meter.claim(scratch)?;

        let geometry = &shape.geometry;
        let mut signaller =
            Signaller { layout, geometry, changes, renderer: Renderer::default(), all: Vec::new() };
        let (mut stepper, mut encoder) = (Stepper::new(layout), Encoder::default());
        let (mut actions, mut heard) =
            (Actions::new(layout, geometry), interference.iter().peekable());
        let (mut vertices, mut edges) = (Vec::new(), Vec::<Edge>::new());
        for (from, &state) in (0..).zip(states) {
            let (mut local, known) =
                (shape.local(layout, state), (edges.len(), signaller.all.len()));
            let signals = signaller.of_state(&local);
            // For each new edge, the counted neighbours whose value it changes.
            let mut moved: Vec<Vec<Counted>> = Vec::new();
            actions.begin(&local);
            stepper.steps(layout, geometry, &mut local, meter, &mut |step, meter| {
                let taken = actions.note(&step, meter)?;
                let Some(after) = step.after else { return Ok(()) };
                let Some(next) = encoder.encode(layout, geometry, step.before, after) else {
                    return Ok(());
                };
                let to = words.find(next).expect("θ is closed under its node's steps").0;
                let signals = signaller.of_step(step.before, after);
                meter.step(4 + 2 * signals.len())?;
                edges.push(Edge { from, to, is_own: true, signals, taken });
                moved.push(actions.moved_by_step(step.before, after));
                Ok(())
            })?;
            while let Some(it) = heard.next_if(|it| it.from == state) {
                let (to, signals) = (numbers[&it.to], signaller.of_interference(it));
                edges.push(Edge { from, to, is_own: false, signals, taken: Vec::new() });
                moved.push(actions.moved_by_interference(it).into_iter().collect());
            }
            for (edge, moved) in edges[known.0..].iter_mut().zip(&moved) {
                edge.taken.extend(actions.choosing(moved));
            }
            let (enabled, may_be_stuck) = actions.finish();
            vertices.push(Vertex { signals, enabled, may_be_stuck });
            let (edges, signals) = (edges.len() - known.0, signaller.all.len() - known.1);
            meter.step(4 + edges)?;
            meter.claim((128 + 128 * edges + 32 * signals) as u64)?;
        }
        assert!(heard.next().is_none(), "interference comes in the order of the states");
        meter.release(scratch + Interference::BYTES * interference.len() as u64);
        let initial = closures.initial_states(theta).iter().map(|state| numbers[state]).collect();
        Ok(Self { theta, vertices, initial, edges, signals: signaller.all })
    }
}

/// Works out the signals of one graph.
struct Signaller<'a> {
    layout: &'a Layout,
    geometry: &'a Geometry,
    changes: &'a mut Interner<ChangeId>,
    renderer: Renderer,
    all: Vec<Signal>,
}

impl Signaller<'_> {
    fn of_state(&mut self, local: &Local) -> Range<usize> {
        let (layout, geometry, start) = (self.layout, self.geometry, self.all.len());
        self.offer(local, &local.cells);
        for (channel, boundary, piece) in self.audiences(local) {
            let mut common = Vec::new();
            layout.interface(boundary).common_cells(geometry, local, piece, &mut common);
            self.push(channel, Sense::Accepts, [&[boundary.0], &common, &common]);
        }

        // A `Pid` that names another node, or a census that counts one, needs that node to exist.
        let mut counts = Vec::new();
        local.count(layout, geometry, &mut counts);
        for (at, (cell, &code)) in layout.shared.iter().zip(&local.cells).enumerate() {
            let (is_me, is_another) = match at.checked_sub(layout.censuses().start) {
                Some(census) => (counts[census] > 0, code > counts[census]),
                None => cell.member(code).map_or((false, false), |it| (it == 0, it != 0)),
            };
            for (sense, is_said) in [(Sense::Sends, is_me), (Sense::Hears, is_another)] {
                if is_said {
                    self.push(Channel::SHARED, sense, [&[WITNESS], &[at as u32], &[]]);
                }
            }
        }
        self.close(start)
    }

    fn of_step(&mut self, before: &Local, after: &[Code]) -> Range<usize> {
        let start = self.all.len();
        self.offer(before, after);
        self.close(start)
    }

    fn of_interference(&mut self, it: &Interference) -> Range<usize> {
        let (start, boundary) = (self.all.len(), self.geometry.bundles[it.bundle].boundary);
        if boundary != BoundaryId::STRANGER {
            self.push(Channel::at(it.bundle), Sense::Hears, [&[boundary.0], &it.before, &it.after]);
        }
        let [before, after] = [&it.before, &it.after].map(|it| &it[..self.layout.shared.len()]);
        if before != after {
            self.push(Channel::SHARED, Sense::Hears, [&[BoundaryId::STRANGER.0], before, after]);
        }
        self.close(start)
    }

    /// Each set of other nodes that see the same of a state, with its piece if it has one.
    fn audiences(&self, local: &Local) -> Vec<(Channel, BoundaryId, Option<usize>)> {
        let neighbours =
            (0..).map_while(|at| audience(self.geometry, local, at)).map(|(bundle, piece)| {
                (Channel::at(bundle), self.geometry.bundles[bundle].boundary, piece)
            });
        let everyone = (Channel::SHARED, BoundaryId::STRANGER, None);
        let everyone = Some(everyone).filter(|_| !self.layout.shared.is_empty());
        neighbours.filter(|it| it.1 != BoundaryId::STRANGER).chain(everyone).collect()
    }

    fn offer(&mut self, before: &Local, after: &[Code]) {
        for (at, (channel, boundary, piece)) in (0..).zip(self.audiences(before)) {
            let Self { layout, geometry, changes, renderer, all } = self;
            let interface = layout.interface(boundary);
            renderer.begin(layout, geometry, interface, before, piece, after);
            while let Some([before, after]) = renderer.next(geometry) {
                let change = changes.intern(&[&[interface.reverse.0], before, after].concat()).0;
                all.push(Signal { channel, sense: Sense::Offers(at), change });
            }
        }
    }

    fn push(&mut self, channel: Channel, sense: Sense, key: [&[u32]; 3]) {
        self.all.push(Signal { channel, sense, change: self.changes.intern(&key.concat()).0 });
    }

    fn close(&mut self, start: usize) -> Range<usize> {
        self.all[start..].sort_unstable();
        start..self.all.len()
    }
}
