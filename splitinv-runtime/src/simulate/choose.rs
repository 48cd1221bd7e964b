//! Chooses the next step at random, without looking at the whole network.
//!
//! A few nodes are tried at random. Where none of them can move, as in a large ring with one token,
//! the nodes that the latest steps touched are tried. Only then are all tried, outward from the
//! last that moved. Every enabled action has a chance in every state.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;
use splitinv_ir::{Argument, Outcome, RuleId, Runner, Spec};

use crate::budget::meter::Meter;
use crate::budget::{Bug, Halt};
use crate::global::{FrameMap, Location, Move, RunStep, World};
use crate::network::{Far, Wiring};
use crate::protocol::NodeId;

const RANDOM_TRIES: usize = 6;
const MOST_TOUCHED: usize = 1024;

/// Sees an action's rule and outcome, and can have its move made if it wants it.
type Visitor<'a> =
    dyn FnMut(RuleId, Outcome, &dyn Fn() -> Move, &mut Meter) -> Result<(), Halt> + 'a;

/// Lists what a node can do.
pub(crate) struct MoveLister(Runner);

impl MoveLister {
    pub fn new(spec: &'static Spec) -> Self {
        Self(Runner::new(spec))
    }

    /// Visits each action that fires or faults, rule by rule.
    fn each(
        &mut self,
        (world, node, frame_map): (&World, NodeId, &FrameMap),
        meter: &mut Meter,
        visit: &mut Visitor<'_>,
    ) -> Result<(), Halt> {
        let mut result = meter.step(frame_map.parts.len());
        let mut on_step = |rule, arguments: &[Argument], outcome, _: &_| {
            let choices = || arguments.iter().map(|&it| frame_map.choice(it)).collect();
            result = result.and_then(|()| match outcome {
                Outcome::Disabled => meter.step(64),
                _ => visit(rule, outcome, &|| Move { node, rule, choices: choices() }, meter),
            });
            result.map_or(ControlFlow::Break(()), ControlFlow::Continue)
        };
        _ = self.0.each_step(world.wiring.kind(node), &mut frame_map.load(world), &mut on_step);
        result
    }

    /// The node's moves that have a successor or, `with_faults`, that fault. The meter keeps a
    /// claim on their memory.
    pub fn of(
        &mut self,
        world: &World,
        node: NodeId,
        with_faults: bool,
        meter: &mut Meter,
    ) -> Result<Vec<Move>, Halt> {
        let (frame_map, mut moves) = (FrameMap::for_rules(&world.wiring, node), Vec::new());
        self.each((world, node, &frame_map), meter, &mut |_, outcome, make, meter| {
            moves.extend((with_faults || outcome == Outcome::Fired).then(make));
            meter.claim(4 * size_of::<Move>() as u64)?;
            meter.step(1)
        })?;
        Ok(moves)
    }
}

pub(crate) struct Chooser {
    wiring: Arc<Wiring>,
    pub random: Rng,
    actions: MoveLister,
    takes_faults: bool,
    /// Nodes whose actions the latest steps may have changed, oldest first.
    touched: VecDeque<NodeId>,
    last_mover: NodeId,
}

impl Chooser {
    pub fn new(wiring: &Arc<Wiring>, random: Rng, takes_faults: bool) -> Self {
        Self {
            wiring: Arc::clone(wiring),
            random,
            actions: MoveLister::new(wiring.spec),
            takes_faults,
            touched: VecDeque::new(),
            last_mover: NodeId(0),
        }
    }

    /// A step from this state, unless it has none.
    pub fn choose(&mut self, world: &World, meter: &mut Meter) -> Result<Option<RunStep>, Halt> {
        let count = self.wiring.node_count();
        for _ in 0..RANDOM_TRIES {
            let node = NodeId(self.random.u32(..count));
            if let Some(step) = self.choose_at(node, world, meter)? {
                return Ok(Some(step));
            }
        }
        while !self.touched.is_empty() {
            let at = self.random.u32(..self.touched.len() as u32) as usize;
            if let Some(step) = self.choose_at(self.touched[at], world, meter)? {
                return Ok(Some(step));
            }
            self.touched.swap_remove_front(at);
        }
        for turn in 0..i64::from(count) {
            let away = if turn % 2 == 0 { -turn / 2 } else { turn / 2 + 1 };
            let node = (i64::from(self.last_mover.0) + away).rem_euclid(count.into());
            if let Some(step) = self.choose_at(NodeId(node as u32), world, meter)? {
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    /// One of the node's enabled rules, and then one of its actions, so that a rule with many
    /// arguments does not crowd out the rest.
    fn choose_at(
        &mut self,
        node: NodeId,
        world: &World,
        meter: &mut Meter,
    ) -> Result<Option<RunStep>, Halt> {
        let frame_map = FrameMap::for_rules(&self.wiring, node);
        let (mut chosen, mut seen) = (Vec::<Move>::new(), 0);
        self.actions.each(
            (world, node, &frame_map),
            meter,
            &mut |rule, outcome, make, meter| {
                if outcome == Outcome::Fired || self.takes_faults {
                    seen += 1;
                    match chosen.last_mut().filter(|last| last.rule == rule) {
                        Some(last) if self.random.u64(..seen) == 0 => *last = make(),
                        Some(_) => {}
                        None => {
                            chosen.push(make());
                            seen = 1;
                        }
                    }
                }
                meter.step(1)
            },
        )?;
        if chosen.is_empty() {
            return Ok(None);
        }
        let made = &chosen[self.random.u32(..chosen.len() as u32) as usize];
        Ok(Some(world.try_move(made, &frame_map).ok_or(Bug::RunDoesNotReplay)?))
    }

    /// Takes a step that was chosen for this state.
    pub fn take(&mut self, step: &RunStep, world: &mut World) {
        world.redo(step);
        let (wiring, mover) = (&self.wiring, step.made.node);
        let ports = wiring.spec.kinds.iter().flat_map(|kind| kind.ports);
        let reads_peers = ports.filter_map(|port| port.peer).any(|peer| !peer.reads.is_empty());
        let mut touched = vec![mover];
        for change in &step.changes {
            match change.location {
                Location::Link(link) => touched.extend(wiring.members(link).iter().map(|it| it.0)),
                Location::Node(node) if reads_peers => wiring.ends(node, |end| {
                    if let Far::One(peer, _) = end.far {
                        touched.push(peer);
                    }
                }),
                Location::Node(_) | Location::Shared => {}
            }
        }
        // Each stands once, or a node that moves often would be chosen ever more often.
        for node in touched.into_iter().take(MOST_TOUCHED) {
            if !self.touched.contains(&node) {
                self.touched.push_back(node);
            }
        }
        self.touched.drain(..self.touched.len().saturating_sub(MOST_TOUCHED));
        self.last_mover = mover;
    }
}
