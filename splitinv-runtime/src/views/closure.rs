//! The least set of views of one size that holds the initial ones and is closed under steps.

use super::initial::add_initial_views;
use super::known::{KnownViews, ViewId};
use super::plan::RulePlan;
use super::shape::Shape;
use super::steps::{Steps, Workspace};
use super::watch::Watched;
use crate::budget::intern::Id;
use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Halt};
use crate::global::Goal;

/// Each new view is visited once. A later view may bring it a new outsider, so once none is new, a
/// sweep visits again those whose centre has gained views since.
pub(super) struct Closure {
    known: KnownViews,
    space: Workspace,
    meter: Meter,
    /// The properties whose bad case no view has shown yet, and the same for a fault.
    watched: Vec<(Goal, Watched)>,
    excludes_fault: bool,
    is_started: bool,
    /// For each view that has been visited, how many views there were when its last visit began.
    visited_at: Vec<u32>,
    /// The next view of the sweep, and how many before it have needed no visit.
    sweep: usize,
    settled: usize,
}

impl Closure {
    pub fn new(
        shape: &Shape,
        plans: &[RulePlan],
        size: usize,
        goals: &[Goal],
        budget: &Budget,
    ) -> Self {
        let watch =
            |&goal: &Goal| Some((goal, Watched::new(shape, goal.property(shape.spec)?, size)?));
        let can_place_faults =
            plans.iter().all(|plan| plan.fault_depth.unwrap_or(0) as usize <= size);
        Self {
            known: KnownViews::new(size),
            space: Workspace::new(shape, plans),
            meter: Meter::new(budget, "closing the set of views", Turn(0)),
            watched: goals.iter().filter_map(watch).collect(),
            excludes_fault: goals.contains(&Goal::Fault) && can_place_faults,
            is_started: false,
            visited_at: Vec::new(),
            sweep: 0,
            settled: 0,
        }
    }

    pub fn size(&self) -> usize {
        self.known.size
    }

    pub fn len(&self) -> usize {
        self.known.len()
    }

    /// Whether no view so far meets the goal. Once the set is closed, that is a proof.
    pub fn excludes(&self, goal: Goal) -> bool {
        (goal == Goal::Fault && self.excludes_fault) || self.watched.iter().any(|it| it.0 == goal)
    }

    /// Stops looking for all other goals.
    pub fn keep_only(&mut self, goals: &[Goal]) {
        self.watched.retain(|(goal, _)| goals.contains(goal));
        self.excludes_fault &= goals.contains(&Goal::Fault);
    }

    /// Goes on until the set is closed, which it says, or until it excludes none of the `wanted`
    /// goals. A visit that the turn cuts short is made again in the next.
    pub fn advance(
        &mut self,
        shape: &Shape,
        plans: &[RulePlan],
        wanted: &[Goal],
        turn: Turn,
    ) -> Result<bool, Halt> {
        self.meter.next_turn(turn);
        if !self.is_started {
            add_initial_views(shape, &mut self.known, &mut self.meter)?;
            self.is_started = true;
        }
        while wanted.iter().any(|&goal| self.excludes(goal)) {
            let (count, visited) = (self.known.len(), self.visited_at.len());
            self.meter.states = count as u64;
            if visited < count {
                self.visit(shape, plans, ViewId::at(visited), false)?;
                self.visited_at.push(count as u32);
                self.settled = 0;
            } else if self.settled == count {
                return Ok(true);
            } else {
                let view = ViewId::at(self.sweep);
                if self.known.has_grown(view, self.visited_at[self.sweep]) {
                    self.visit(shape, plans, view, true)?;
                    self.visited_at[self.sweep] = count as u32;
                }
                (self.sweep, self.settled) = ((self.sweep + 1) % count, self.settled + 1);
            }
        }
        Ok(false)
    }

    fn visit(
        &mut self,
        shape: &Shape,
        plans: &[RulePlan],
        view: ViewId,
        is_revisit: bool,
    ) -> Result<(), Halt> {
        let Self { known, space, meter, watched, excludes_fault, .. } = self;
        meter.step(1)?;
        known.read(shape, view, &mut space.fragment);
        for at in (0..watched.len()).rev().filter(|_| !is_revisit) {
            if watched[at].1.is_hit(shape, known, space, meter)? {
                watched.remove(at);
            }
        }
        Steps { shape, known, space, meter, is_revisit, seeks_fault: excludes_fault }
            .take_all(plans)
    }
}
