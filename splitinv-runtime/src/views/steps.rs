//! Takes every step that can change one view.
//!
//! The node that steps, the far ends of its link parameters and its witnesses may each lie in the
//! view or outside it. Outsiders join the fragment one at a time, and only where they can matter.

use splitinv_ir::{
    Among, Argument, Cell, Expr, Interpreter, Interval, MOST_RUNS, Outcome, Range, Rule, Runner,
};

use super::fragment::{Fragment, MOST_OUTSIDERS, Position};
use super::frames::{FragmentFrame, Reader};
use super::join::Extension;
use super::known::KnownViews;
use super::plan::{Lookalikes, RulePlan};
use super::shape::{GroupId, Shape};
use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};

/// How many values one parameter may take.
const MOST_ARGUMENTS: u64 = 1 << 20;

/// The memory that steps use again and again.
pub(super) struct Workspace {
    pub fragment: Fragment,
    pub frame: FragmentFrame,
    pub interpreter: Interpreter,
    runner: Runner,
    after: Fragment,
    participants: Vec<Position>,
    arguments: Vec<Argument>,
    /// The ways to add the first outsider, the second, and so on.
    extensions: [Vec<Extension>; MOST_OUTSIDERS],
    /// One for each plan.
    lookalikes: Vec<Lookalikes>,
    round: u64,
}

impl Workspace {
    pub fn new(shape: &Shape, plans: &[RulePlan]) -> Self {
        let (fragment, frame, after, participants, arguments, extensions, round) =
            Default::default();
        let (interpreter, runner) = (Interpreter::new(shape.spec), Runner::new(shape.spec));
        let lookalikes = plans.iter().map(|_| Lookalikes::default()).collect();
        Self {
            fragment,
            frame,
            interpreter,
            runner,
            after,
            participants,
            arguments,
            extensions,
            lookalikes,
            round,
        }
    }
}

/// The steps of the view that is in the workspace's fragment.
pub(super) struct Steps<'a> {
    pub shape: &'a Shape,
    pub known: &'a mut KnownViews,
    pub space: &'a mut Workspace,
    pub meter: &'a mut Meter,
    /// Whether the steps that need no outsider have been taken before.
    pub is_revisit: bool,
    /// True until some step faults, if anyone asks.
    pub seeks_fault: &'a mut bool,
}

/// The steps of one view by one rule.
struct RuleSteps<'a, 'b> {
    of: &'a mut Steps<'b>,
    plan: &'a RulePlan,
    lookalikes: &'a mut Lookalikes,
    /// The first position that is an outsider's.
    outside: Position,
    /// These two outlast the rule, so that all rules share the work.
    has_extensions: &'a mut bool,
    loaded_for: &'a mut Option<Position>,
}

/// What to do with the views that a rule leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Record,
    /// Only find out whether one is new, if witnesses make the folds come out in any way at all.
    Foresee,
}

/// Whether an outsider may need further outsiders. If not, its lookalikes have nothing to add.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tried {
    InFull,
    WithOthers,
}

impl Steps<'_> {
    pub fn take_all(&mut self, plans: &[RulePlan]) -> Result<(), Halt> {
        let outside = self.space.fragment.nodes.len();
        let (mut has_extensions, mut loaded_for) = (false, None);
        let mut lookalikes = std::mem::take(&mut self.space.lookalikes);
        let result = (0..=outside).try_for_each(|actor| {
            plans.iter().zip(&mut lookalikes).try_for_each(|(plan, lookalikes)| {
                self.space.participants.clear();
                let (has_extensions, loaded_for) = (&mut has_extensions, &mut loaded_for);
                RuleSteps { of: self, plan, lookalikes, outside, has_extensions, loaded_for }
                    .by(actor)
            })
        });
        self.space.lookalikes = lookalikes;
        result
    }
}

impl RuleSteps<'_, '_> {
    fn by(&mut self, actor: Position) -> Result<(), Halt> {
        let group = self.plan.group;
        match self.of.space.fragment.nodes.get(actor) {
            Some(node) if node.group == group => self.take_part(actor).map(drop),
            None if !self.of.shape.is_hub(group) && self.matters_with(actor) => {
                self.each_outsider(Some(group), |this| this.take_part(actor))
            }
            _ => Ok(()),
        }
    }

    /// Whether a step is worth trying with this next participant, if the rest lie in the view.
    fn matters_with(&self, next: Position) -> bool {
        let participants = self.of.space.participants.iter().chain([&next]).enumerate();
        let outside: u32 =
            participants.map(|(bit, &at)| u32::from(at >= self.outside) << bit).sum();
        // Any view will do to find a fault, so take one that holds as many participants as it can.
        let may_be_outside = |depth: u32| {
            let all = self.plan.ports.len() + usize::from(!self.of.shape.is_hub(self.plan.group));
            (all + depth as usize).saturating_sub(self.of.known.size) as u32
        };
        let fault_depth = self.plan.fault_depth.filter(|_| *self.of.seeks_fault);
        self.plan.is_visible(outside)
            || fault_depth.is_some_and(|depth| outside.count_ones() <= may_be_outside(depth))
    }

    /// Makes this node the next participant, if it can be, and chooses the rest in every way.
    fn take_part(&mut self, at: Position) -> Result<Tried, Halt> {
        let Workspace { fragment, participants, .. } = &*self.of.space;
        let fits = participants.first().is_none_or(|&actor| {
            let port = self.plan.ports[participants.len() - 1];
            !participants.contains(&at)
                && fragment.port_between(self.of.shape, actor, at) == Some(port)
        });
        if !fits || !self.matters_with(at) {
            return Ok(Tried::InFull);
        }
        self.of.space.participants.push(at);
        let tried = if self.of.space.participants.len() > self.plan.ports.len() {
            self.with_witnesses(self.plan.witnesses)?
        } else {
            let next = self.of.space.fragment.nodes.len();
            (0..next).try_for_each(|at| self.take_part(at).map(drop))?;
            if self.matters_with(next) {
                self.each_outsider(None, |this| this.take_part(next))?;
            }
            Tried::WithOthers
        };
        self.of.space.participants.pop();
        Ok(tried)
    }

    fn with_witnesses(&mut self, most: u32) -> Result<Tried, Halt> {
        if !self.of.is_revisit || self.of.space.fragment.nodes.len() > self.outside {
            self.each_action(Purpose::Record)?;
        }
        if most == 0 || !self.each_action(Purpose::Foresee)? {
            return Ok(Tried::InFull);
        }
        self.each_outsider(None, |this| this.with_witnesses(most - 1))?;
        Ok(Tried::WithOthers)
    }

    /// Adds one node to the fragment, in each way that leaves all its views known.
    fn each_outsider(
        &mut self,
        group: Option<GroupId>,
        visit: impl Fn(&mut Self) -> Result<Tried, Halt>,
    ) -> Result<(), Halt> {
        let Steps { shape, known, space, meter, .. } = self.of;
        let (shape, depth) = (*shape, space.fragment.nodes.len() - self.outside);
        if self.outside - shape.hubs.len() < known.size {
            return Ok(());
        }
        if depth > 0 || !std::mem::replace(self.has_extensions, true) {
            known.extensions(shape, &mut space.fragment, &mut space.extensions[depth], meter)?;
        }
        meter.step(1 + space.extensions[depth].len() / 8)?;
        let (mut place, mut round) = (None, 0);
        for at in 0..space.extensions[depth].len() {
            let Steps { known, space, meter, .. } = self.of;
            let extension = &space.extensions[depth][at];
            let node = extension.node;
            if group.is_some_and(|group| group != node.group) {
                continue;
            }
            if place.replace(node.rank) != Some(node.rank) {
                space.round += 1;
                round = space.round;
            }
            let class = self.lookalikes.class(self.plan, known, node.value, meter)?;
            if self.lookalikes.tried_in[class] == round {
                continue;
            }
            known.extend(shape, &mut space.fragment, extension);
            *self.loaded_for = None;
            // Lookalikes may still differ in their links with the other nodes.
            if visit(self)? == Tried::InFull && shape.pair_link.is_none() {
                self.lookalikes.tried_in[class] = round;
            }
            self.of.space.fragment.nodes.pop();
            *self.loaded_for = None;
        }
        Ok(())
    }

    /// Fires the rule with each choice of its value parameters. True if something new is foreseen.
    fn each_action(&mut self, purpose: Purpose) -> Result<bool, Halt> {
        let Steps { shape, known, space, meter, .. } = self.of;
        let actor = space.participants[0];
        if self.loaded_for.replace(actor) != Some(actor) {
            meter.step(space.fragment.nodes.len())?;
            space.frame.load(shape, known, &space.fragment, Reader::Rule(actor));
        }
        space.arguments.clear();
        self.choose_arguments(purpose, 1)
    }

    fn choose_arguments(&mut self, purpose: Purpose, participant: usize) -> Result<bool, Halt> {
        let space = &mut *self.of.space;
        let Some(parameter) = self.plan.witnessed.parameters.get(space.arguments.len()) else {
            return self.fire(purpose);
        };
        let with = |this: &mut Self, argument, participant| {
            this.of.space.arguments.push(argument);
            let is_new = this.choose_arguments(purpose, participant);
            this.of.space.arguments.pop();
            is_new
        };
        let Range::Values(cell, _) = &parameter.range else {
            let link = space.frame.link_with(space.participants[participant]);
            return with(self, link, participant + 1);
        };
        let codes = self.codes_worth_trying(cell, parameter.among);
        if codes.size() > MOST_ARGUMENTS {
            return Err(Limit::ViewCases.into());
        }
        for code in codes.low..=codes.high {
            if with(self, Argument::Value(cell.value(code as u32)), participant)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn codes_worth_trying(&mut self, cell: &Cell, among: Among) -> Interval {
        let all = Interval::up_to(i64::from(cell.size(0)) - 1);
        let Among::Between(start, end) = among else { return all };
        let Workspace { interpreter, arguments, frame, .. } = &mut *self.of.space;
        let kind = self.of.shape.kind(self.plan.group);
        let mut bound = |expr: &Expr| {
            let value = interpreter.with_arguments(
                kind,
                &self.plan.witnessed,
                arguments,
                expr,
                &frame.frame,
            );
            let is_settled =
                !interpreter.next_run() && !expr.contains(&|it| matches!(it, Expr::Fold(..)));
            interpreter.abandon_runs();
            value.ok().filter(|_| is_settled && cell.nones == 0)
        };
        let code = |value: i64| value.saturating_sub(cell.scalar.low());
        bound(start).zip(bound(end)).map_or(all, |(start, end)| Interval {
            low: code(start.low).max(0),
            high: code(end.high - 1).min(all.high),
        })
    }

    fn fire(&mut self, purpose: Purpose) -> Result<bool, Halt> {
        let (plan, kind) = (self.plan, self.of.shape.kind(self.plan.group));
        if purpose == Purpose::Record && plan.is_unchanged {
            let Workspace { runner, arguments, frame, .. } = &mut *self.of.space;
            let outcome = runner.fire(kind, plan.id, arguments, &mut frame.frame);
            return self.after_step(outcome, purpose);
        }
        let rule: &Rule = if purpose == Purpose::Record { &plan.witnessed } else { &plan.opened };
        self.of.space.interpreter.abandon_runs();
        for _ in 0..MOST_RUNS {
            let Workspace { interpreter, arguments, frame, .. } = &mut *self.of.space;
            let outcome = interpreter.fire(kind, rule, arguments, &mut frame.frame).into();
            self.of.meter.step(4)?;
            if self.after_step(outcome, purpose)? {
                self.of.space.interpreter.abandon_runs();
                return Ok(true);
            }
            if !self.of.space.interpreter.next_run() {
                return Ok(false);
            }
        }
        self.of.space.interpreter.abandon_runs();
        if purpose == Purpose::Foresee { Ok(true) } else { Err(Limit::ViewCases.into()) }
    }

    /// Deals with the result in the frame, and takes the step back.
    fn after_step(&mut self, outcome: Outcome, purpose: Purpose) -> Result<bool, Halt> {
        let Steps { shape, known, space, meter, seeks_fault, .. } = self.of;
        let Workspace { frame, fragment, after, .. } = &mut **space;
        let mut is_new =
            outcome == Outcome::Fault && **seeks_fault && self.plan.fault_depth.is_some();
        if outcome == Outcome::Fired && frame.frame.written().next().is_some() {
            meter.step(2 * self.outside)?;
            frame.read_back(shape, known, (fragment, self.outside), after, meter)?;
            match purpose {
                Purpose::Record => known.insert(shape, after, meter)?,
                Purpose::Foresee => {
                    is_new = !known.contains(shape, after, shape.hubs.len()..self.outside)
                }
            }
        }
        frame.frame.restore();
        meter.step(1)?;
        **seeks_fault &= !(is_new && purpose == Purpose::Record);
        Ok(is_new && purpose == Purpose::Foresee)
    }
}
