//! Looks for a lasso or a deadlock in a network too large to search, by playing it in rounds.
//!
//! In a round, each node in turn goes through its rules in a fixed order, and fires each action that
//! is enabled when its moment comes. That is weakly fair to everyone. The same state always leads to
//! the same round, so the play comes back to a state that it has been in, and that closes a loop.
//!
//! The order sets the character of the run. With `hunger, first, second, finish`, each philosopher
//! eats and is done within its turn. With the reverse, all take one step a round, and so all come to
//! hold their first fork: a deadlock. To starve a node, the play passes over any step that would end
//! its wait. A replay then says whether the result is fair, so a bad guess only costs time.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;
use hashbrown::HashMap;
use splitinv_ir::{Claim, Fairness, Outcome, RuleId, Runner};

use super::{Habits, Lasso};
use crate::budget::intern::hash;
use crate::budget::meter::Meter;
use crate::budget::{Halt, Lease};
use crate::global::{FrameMap, Goal, Location, Move, Run, Wait, World};
use crate::network::Wiring;
use crate::protocol::NodeId;

/// What it costs to look at one node or link, and what each step of a play and its replay holds.
const VISIT_STEPS: usize = 8;
const BYTES_PER_MOVE: usize = 512;

/// A whole network, ready to be played.
pub(crate) struct Rounds {
    wiring: Arc<Wiring>,
    frame_maps: Vec<FrameMap>,
    runner: Runner,
    _lease: Lease,
}

impl Rounds {
    /// What one round costs, roughly.
    pub fn cost(wiring: &Wiring) -> u64 {
        VISIT_STEPS as u64 * (2 * u64::from(wiring.node_count()) + 2 * wiring.link_count())
    }

    pub fn new(wiring: &Arc<Wiring>, meter: &mut Meter) -> Result<Self, Halt> {
        let _lease = meter.budget().lease(Self::cost(wiring).saturating_mul(64))?;
        let frame_map = |node| {
            meter.step(VISIT_STEPS + wiring.degree(node))?;
            Ok(FrameMap::for_rules(wiring, node))
        };
        let frame_maps = wiring.nodes().map(frame_map).collect::<Result<_, Halt>>()?;
        Ok(Self {
            wiring: Arc::clone(wiring),
            frame_maps,
            runner: Runner::new(wiring.spec),
            _lease,
        })
    }

    /// An initial state in which each `any` is a little way on from its first value: equally far
    /// everywhere, or not.
    pub fn some_start(&self, random: &mut Rng, meter: &mut Meter) -> Result<World, Halt> {
        let (wiring, common) = (&self.wiring, random.bool().then(|| random.u32(..4)));
        let parts = self.frame_maps.iter().flat_map(|it| &it.parts);
        let open = parts.filter(|it| it.record.variables.iter().any(|it| it.starts_as_any()));
        let mut world = World::first(wiring);
        for location in open.map(|it| it.location).collect::<BTreeSet<_>>() {
            let mut codes = location.first_value(wiring);
            for _ in 0..common.unwrap_or_else(|| random.u32(..16)) {
                location.next_value(wiring, &mut codes, location.members(wiring), meter)?;
            }
            world.set(location, codes);
        }
        Ok(world)
    }

    /// Plays on from the stem of an opening. If the opening has a loop, that begins each round, and
    /// the `scripted` nodes do nothing else.
    pub fn play(
        &mut self,
        goal: Goal,
        (opening, scripted): (&Lasso, &[NodeId]),
        habits: &Habits,
        meter: &mut Meter,
    ) -> Result<Option<Run>, Halt> {
        let (wiring, Lasso { tuple, initial, .. }) = (Arc::clone(&self.wiring), opening);
        let (stem, script) = opening.moves.split_at(opening.loop_start);
        // A wait on the whole network would have to be looked at afresh for each step.
        let watched = goal.property(wiring.spec).filter(|it| it.claim == Claim::Eventually);
        let mut play = Play {
            wait: watched.filter(|it| !it.is_global()).map(|it| Wait::new(it, tuple, initial)),
            awake: wiring.nodes().collect(),
            turns_left: habits.patience * (wiring.node_count() as usize + 8),
            lease: meter.budget().lease(0)?,
            mercy: habits.mercy,
            rounds: self,
            habits,
            scripted: if script.is_empty() { &[] } else { scripted },
            world: initial.clone(),
            fingerprint: 0,
            moves: Vec::new(),
            meter,
        };
        let Some(loop_start) = play.until_repeat(stem, script, goal)? else { return Ok(None) };
        let (moves, initial) = (play.moves, initial.clone());
        if goal == Goal::Deadlock {
            meter.step(Self::cost(&wiring) as usize + VISIT_STEPS * moves.len())?;
            let has_stopped = loop_start == moves.len();
            return Ok(has_stopped
                .then(|| Run::replay(goal, Vec::new(), initial, &moves))
                .flatten());
        }
        Ok(Lasso { tuple: tuple.clone(), initial, moves, loop_start }.replay(goal, meter)?.ok())
    }
}

struct Play<'a> {
    rounds: &'a mut Rounds,
    habits: &'a Habits,
    scripted: &'a [NodeId],
    wait: Option<Wait>,
    world: World,
    /// A hash of the state. It only suggests where a loop closes, which the replay then checks.
    fingerprint: u64,
    moves: Vec<Move>,
    /// The nodes that may have something new to do. Where there is `shared`, any node may.
    awake: BTreeSet<NodeId>,
    turns_left: usize,
    mercy: u32,
    meter: &'a mut Meter,
    lease: Lease,
}

impl Play<'_> {
    /// Plays until a round begins as an earlier one did, and returns where that one began.
    fn until_repeat(
        &mut self,
        stem: &[Move],
        script: &[Move],
        goal: Goal,
    ) -> Result<Option<usize>, Halt> {
        let (mut seen, mut next) = (HashMap::new(), stem);
        loop {
            for made in next {
                if !self.make(made.clone(), false)? {
                    return Ok(None);
                }
            }
            let (before, habits) = (self.moves.len(), self.habits);
            if let Some(start) = seen.insert(self.fingerprint, before) {
                return Ok(Some(start));
            }
            self.round(&habits.orders, true)?;
            if self.moves.len() == before && habits.last_resorts.iter().any(|it| !it.is_empty()) {
                self.awake.extend(self.rounds.wiring.nodes());
                self.round(&habits.last_resorts, goal == Goal::Deadlock)?;
                self.awake.extend(self.rounds.wiring.nodes());
            }
            self.turns_left = self.turns_left.saturating_sub(1);
            if self.turns_left == 0 {
                return Ok(None);
            }
            next = script;
        }
    }

    fn round(&mut self, orders: &[Vec<RuleId>], allows_unfair: bool) -> Result<(), Halt> {
        let wiring = Arc::clone(&self.rounds.wiring);
        if !wiring.spec.shared.cells.is_empty() {
            self.awake.extend(wiring.nodes());
        }
        let mut ahead = 0..wiring.node_count();
        while let Some(node) = self.next_awake(&mut ahead) {
            self.turns_left = self.turns_left.saturating_sub(1);
            let is_eager = self.habits.eager.as_ref().is_none_or(|it| it.contains(&node));
            let rules = wiring.process(node).rules;
            let mut order = orders[wiring.kind(node).index()].clone();
            order.retain(|it| {
                (allows_unfair && is_eager) || rules[it.index()].fairness != Fairness::Unfair
            });
            if !self.scripted.contains(&node) {
                self.turn(node, &order)?;
            }
        }
        Ok(())
    }

    fn next_awake(&mut self, ahead: &mut std::ops::Range<u32>) -> Option<NodeId> {
        let mut awake = self.awake.range(NodeId(ahead.start)..NodeId(ahead.end));
        let node = *if self.habits.descending { awake.next_back() } else { awake.next() }?;
        *ahead = if self.habits.descending { ahead.start..node.0 } else { node.0 + 1..ahead.end };
        self.awake.take(&node)
    }

    fn turn(&mut self, node: NodeId, order: &[RuleId]) -> Result<(), Halt> {
        let mut enabled = self.enabled(node)?;
        for &rule in order {
            let before = self.moves.len();
            for made in enabled.extract_if(.., |it| it.rule == rule) {
                self.make(made, true)?;
            }
            if self.moves.len() > before {
                enabled = self.enabled(node)?;
            }
        }
        Ok(())
    }

    fn enabled(&mut self, node: NodeId) -> Result<Vec<Move>, Halt> {
        let Rounds { wiring, frame_maps, runner, .. } = &mut *self.rounds;
        let (frame_map, mut moves) = (&frame_maps[node.index()], Vec::new());
        let mut result = self.meter.step(VISIT_STEPS * frame_map.parts.len());
        let mut note = |rule, arguments: &[_], outcome, _: &_| {
            if outcome == Outcome::Fired {
                let choices = arguments.iter().map(|&it| frame_map.choice(it)).collect();
                moves.push(Move { node, rule, choices });
            }
            result = result.and_then(|()| self.meter.step(VISIT_STEPS));
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let _ = runner.each_step(wiring.kind(node), &mut frame_map.load(&self.world), &mut note);
        result.map(|()| moves)
    }

    /// Makes a move if it is enabled. One that is `optional` is passed over if it would end the wait,
    /// or is neither owed nor of any effect.
    fn make(&mut self, made: Move, is_optional: bool) -> Result<bool, Halt> {
        let (wiring, frame_map) = (&self.rounds.wiring, &self.rounds.frame_maps[made.node.index()]);
        self.meter.step(2 * VISIT_STEPS * frame_map.parts.len())?;
        let step = self.world.try_move(&made, frame_map).filter(|step| step.fault.is_none());
        let Some(step) = step else { return Ok(false) };
        let is_owed =
            wiring.process(made.node).rules[made.rule.index()].fairness != Fairness::Unfair;
        let ends_wait = self.wait.as_mut().is_some_and(|wait| wait.is_ended_by(&step));
        if is_optional && ((ends_wait && self.mercy == 0) || (step.changes.is_empty() && !is_owed))
        {
            return Ok(false);
        }

        self.mercy = self.mercy.saturating_sub(ends_wait.into());
        self.world.redo(&step);
        self.wait.iter_mut().try_for_each(|wait| wait.follow(&step, self.meter))?;
        self.awake.insert(made.node);
        for change in &step.changes {
            let place = match change.location {
                Location::Shared => [0, 0],
                Location::Node(node) => {
                    let peers = frame_map.parts.iter().filter_map(|part| match part.location {
                        Location::Link(link) => Some(link),
                        _ => None,
                    });
                    // Its neighbours may read its `pub` variables.
                    self.awake.extend(peers.flat_map(|link| members(wiring, link)));
                    [1, node.0]
                }
                Location::Link(link) => {
                    self.awake.extend(members(wiring, link));
                    [2 + (link.0 >> 32) as u32, link.0 as u32]
                }
            };
            for codes in [&change.before, &change.after] {
                self.fingerprint ^= hash(&[&place[..], codes].concat());
            }
        }
        self.moves.push(made);
        self.lease.resize((BYTES_PER_MOVE * self.moves.len()) as u64)?;
        Ok(true)
    }
}

fn members(wiring: &Wiring, link: crate::network::LinkId) -> Vec<NodeId> {
    wiring.members(link).iter().map(|member| member.0).collect()
}
