//! Lets the engines work on a slice of the protocol, and turns their runs into the protocol's own.

use std::sync::Arc;

use super::Target;
use super::board::Board;
use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Bug, Halt};
use crate::global::{Goal, Run, World};
use crate::network::Members;
use crate::protocol::{Relevant, slice};

/// What the caller asked about.
pub(super) struct Unsliced {
    pub target: Target,
    budget: Budget,
    /// Why a run could not be replayed on it. That ends the check.
    pub halt: Option<Halt>,
}

impl Board {
    /// Puts the part of the protocol that matters to the open goals in the target's place.
    pub fn slice(&mut self, budget: &Budget) {
        let (spec, goals) = (self.findings.spec(), self.findings.open());
        let properties = goals.iter().filter_map(|goal| goal.property(spec)).collect();
        let relevant = Relevant { properties, terminals: goals.contains(&Goal::Deadlock) };
        let Some(spec) = slice(spec, &relevant) else { return };
        let sliced = match &self.findings.target {
            Target::Network(wiring) => Target::Network(Arc::new(wiring.with_spec(spec))),
            Target::Family(members) => Target::Family(Members { spec, ..*members }),
        };
        let target = std::mem::replace(&mut self.findings.target, sliced);
        self.unsliced = Some(Unsliced { target, budget: budget.clone(), halt: None });
    }
}

impl Unsliced {
    /// The run that the whole protocol makes with the same moves.
    pub fn replay(&mut self, run: &Run) -> Option<Run> {
        let member = || Arc::new(run.initial.wiring.with_spec(self.target.spec()));
        let mut initial = World::first(&self.target.wiring().cloned().unwrap_or_else(member));
        run.initial.locations().for_each(|at| initial.set(at, run.initial.get(at).into_owned()));
        let (goal, subjects) = (run.goal, run.subjects.clone());
        let moves: Vec<_> = run.steps.iter().map(|step| step.made.clone()).collect();
        let replayed = match run.loop_start() {
            None => Ok(Run::replay(goal, subjects, initial, &moves)),
            Some(start) => {
                let meter = &mut Meter::new(&self.budget, "replaying a run", Turn::UNLIMITED);
                Run::replay_lasso(goal, subjects, initial, &moves, start, meter).map(Result::ok)
            }
        };
        let replayed = replayed.and_then(|run| run.ok_or(Bug::RunDoesNotReplay.into()));
        replayed.inspect_err(|&halt| self.halt = Some(halt)).ok()
    }
}
