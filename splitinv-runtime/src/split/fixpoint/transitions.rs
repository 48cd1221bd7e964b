//! The transition graph of one θ, as in the paper's figure.

use splitinv_ir::{Code, RuleId};

use super::closures::{ClosureId, Closures};
use super::states::StateId;
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::budget::meter::Meter;
use crate::split::local::EffectId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Cause {
    Step(RuleId),
    Interference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Transition<S> {
    pub from: S,
    pub to: S,
    pub cause: Cause,
}

/// A step of another node, as it shows in one θ.
#[derive(Clone, Debug)]
pub(crate) struct Interference {
    pub from: StateId,
    pub to: StateId,
    /// The bundle of the node that steps.
    pub bundle: usize,
    /// What the two nodes have in common, before and after.
    pub before: Box<[Code]>,
    pub after: Box<[Code]>,
}

impl Interference {
    /// What is claimed for each.
    pub const BYTES: u64 = 192;
}

impl Closures {
    /// Every step of another node within a closure, in the order of the closure's states.
    pub fn interference(
        &mut self,
        closure: ClosureId,
        meter: &mut Meter,
    ) -> Result<Vec<Interference>, Halt> {
        let (states, heard, shape) =
            (self.states(closure).to_vec(), self.heard(closure), self.get(closure).shape);
        let (shape, layout, tools) =
            (&mut self.space.shapes[shape.index()], &self.space.layout, &mut self.space.tools);
        let is_heard =
            |bundle: usize, effect: EffectId| heard[bundle].binary_search(&effect).is_ok();
        let (mut all, mut found) = (Vec::new(), Vec::new());
        for from in states {
            let mut note = |bundle, effect, to| found.push((bundle, effect, to));
            shape.interfere(layout, tools, from, &is_heard, &mut note)?;
            meter.claim(Interference::BYTES * found.len() as u64)?;
            all.extend(found.drain(..).map(|(bundle, effect, to)| {
                let [before, after] = tools.effects.sides(layout, effect).map(Box::from);
                Interference { from, to, bundle, before, after }
            }));
        }
        Ok(all)
    }

    pub fn initial_states(&self, closure: ClosureId) -> &[StateId] {
        self.space.initial_states(self.get(closure).initial)
    }

    /// Visits each transition between the closure's states, some more than once.
    pub fn transitions(
        &mut self,
        closure: ClosureId,
        visit: &mut dyn FnMut(Transition<StateId>),
    ) -> Result<(), Halt> {
        let (states, heard, shape) =
            (self.states(closure).to_vec(), self.heard(closure), self.get(closure).shape);
        let (shape, layout, tools) =
            (&mut self.space.shapes[shape.index()], &self.space.layout, &mut self.space.tools);
        let is_heard =
            |bundle: usize, effect: EffectId| heard[bundle].binary_search(&effect).is_ok();
        for from in states {
            shape.each_step(layout, tools, from, &mut |rule, to| {
                to.into_iter()
                    .for_each(|to| visit(Transition { from, to, cause: Cause::Step(rule) }));
            })?;
            shape.interfere(layout, tools, from, &is_heard, &mut |_, _, to| {
                visit(Transition { from, to, cause: Cause::Interference })
            })?;
        }
        Ok(())
    }
}
