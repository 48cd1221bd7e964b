//! A node's own steps from one local state.

use std::ops::{ControlFlow, RangeInclusive};

use splitinv_ir::{
    Among, Argument, Cell, Code, Copies, Expr, Frame, Interpreter, Interval, Link, Outcome, PortId,
    Range, Record, Rule, RuleId, Runner, advance,
};

use super::{Geometry, Layout, Local};
use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};

/// In a family, how many values of something that depends on `nodes` are tried one by one.
const MOST_CASES: u32 = 1 << 11;

/// One step. The neighbours that its parameters chose are pieces of their own.
pub(crate) struct Step<'a> {
    pub rule: RuleId,
    /// A link's slot is its position in [`Local::links`].
    pub arguments: &'a [Argument],
    pub before: &'a Local,
    /// The cells afterwards, or `None` for a fault.
    pub after: Option<&'a [Code]>,
}

pub(crate) type Visit<'a> = dyn FnMut(Step<'_>, &mut Meter) -> Result<(), Halt> + 'a;

#[derive(Debug)]
pub(crate) struct Stepper {
    interpreter: Interpreter,
    runner: Runner,
    frame: Frame,
    /// Whether the frame no longer holds the state's pieces.
    stale: bool,
    arguments: Vec<Argument>,
    auxiliary: AuxiliaryUpdate,
}

/// Brings the last writers and the censuses up to date after a step.
#[derive(Debug, Default)]
struct AuxiliaryUpdate {
    after: Vec<Code>,
    /// For each census, the values that it can take after the step, and how far it lies above the least.
    ranges: Vec<RangeInclusive<u32>>,
    excess: Vec<u32>,
}

struct Attempt<'a, 'v> {
    layout: &'a Layout,
    geometry: &'a Geometry,
    /// Whether a count or `nodes` is only an interval.
    saturated: bool,
    id: RuleId,
    meter: &'a mut Meter,
    visit: &'a mut Visit<'v>,
}

impl Attempt<'_, '_> {
    fn rule(&self) -> &'static Rule {
        self.layout.spec.rule(self.geometry.kind, self.id)
    }
}

impl Stepper {
    pub fn new(layout: &Layout) -> Self {
        Self {
            interpreter: Interpreter::new(layout.spec),
            runner: Runner::new(layout.spec),
            frame: Frame::default(),
            stale: true,
            arguments: Vec::new(),
            auxiliary: AuxiliaryUpdate::default(),
        }
    }

    pub fn steps(
        &mut self,
        layout: &Layout,
        geometry: &Geometry,
        local: &mut Local,
        meter: &mut Meter,
        visit: &mut Visit<'_>,
    ) -> Result<(), Halt> {
        self.stale = true;
        self.arguments.clear();
        self.interpreter.abandon_runs();
        let saturated =
            layout.needs_intervals || local.pieces.iter().any(|piece| piece.copies.open);
        let attempt = &mut Attempt { layout, geometry, saturated, id: RuleId(0), meter, visit };
        if !saturated && local.pieces.iter().all(|piece| piece.copies == Copies::ONE) {
            return self.fire_exactly(attempt, local, None);
        }
        for id in 0..layout.spec.kind(geometry.kind).rules.len() as u16 {
            attempt.id = RuleId(id);
            self.choose(attempt, local)?;
        }
        Ok(())
    }

    /// Chooses the next argument in every way. A link must be set apart from its like first.
    fn choose(&mut self, attempt: &mut Attempt<'_, '_>, local: &mut Local) -> Result<(), Halt> {
        let left = &attempt.rule().parameters[self.arguments.len()..];
        if !attempt.saturated && left.iter().all(|it| matches!(it.range, Range::Values(..))) {
            return self.fire_exactly(attempt, local, Some(attempt.id));
        }
        match left.first().map(|parameter| &parameter.range) {
            None => self.fire_on_intervals(attempt, local),
            Some(Range::Links(port, _)) => self.choose_link(attempt, local, *port),
            Some(Range::Values(cell, _)) => self.choose_value(attempt, local, cell),
        }
    }

    fn choose_value(
        &mut self,
        attempt: &mut Attempt<'_, '_>,
        local: &mut Local,
        cell: &Cell,
    ) -> Result<(), Halt> {
        let (mut codes, all) = (0..cell.size(0), cell.scalar.values());
        match attempt.rule().parameters[self.arguments.len()].among {
            Among::All => {}
            Among::Held(slots) => {
                let held = slots.iter().map(|slot| self.bounds(attempt, local, slot)?.exact());
                if let Some(mut held) = held.collect::<Option<Vec<_>>>() {
                    held.retain(|&rank| all.contains(rank));
                    held.sort_unstable();
                    held.dedup();
                    return held
                        .into_iter()
                        .try_for_each(|rank| self.with(Argument::Value(rank), attempt, local));
                }
            }
            Among::Between(start, end) => {
                let code = |bound: i64| (bound - all.low).clamp(0, cell.size(0).into()) as u32;
                if let Some((start, end)) =
                    self.bounds(attempt, local, start).zip(self.bounds(attempt, local, end))
                {
                    codes = code(start.low)..code(end.high);
                }
                if attempt.layout.needs_intervals && codes.len() > MOST_CASES as usize {
                    return Err(Limit::FamilySize.into());
                }
            }
        }
        codes.try_for_each(|code| self.with(Argument::Value(cell.value(code)), attempt, local))
    }

    /// Bounds on an expression over the arguments so far, if one run without a fault gives them.
    fn bounds(
        &mut self,
        attempt: &Attempt<'_, '_>,
        local: &Local,
        expr: &Expr,
    ) -> Option<Interval> {
        self.load(attempt, local);
        let (kind, rule) = (attempt.geometry.kind, attempt.rule());
        let value = self.interpreter.with_arguments(kind, rule, &self.arguments, expr, &self.frame);
        let has_more = self.interpreter.next_run();
        self.interpreter.abandon_runs();
        value.ok().filter(|_| !has_more)
    }

    fn with(
        &mut self,
        argument: Argument,
        attempt: &mut Attempt<'_, '_>,
        local: &mut Local,
    ) -> Result<(), Halt> {
        if matches!(argument, Argument::Link(_)) && self.arguments.contains(&argument) {
            return Ok(());
        }
        self.arguments.push(argument);
        self.choose(attempt, local)?;
        self.arguments.pop();
        Ok(())
    }

    fn choose_link(
        &mut self,
        attempt: &mut Attempt<'_, '_>,
        local: &mut Local,
        port: PortId,
    ) -> Result<(), Halt> {
        let (layout, geometry) = (attempt.layout, attempt.geometry);
        let link = |slot: usize| Argument::Link(Link::at(slot as u32));
        for (slot, _) in geometry
            .memberships
            .iter()
            .enumerate()
            .filter(|(_, membership)| membership.port == port)
        {
            self.with(link(slot), attempt, local)?;
        }
        let pairs = |local: &Local, piece: usize| {
            &geometry.interface(layout, local.pieces[piece].bundle).pairs
        };
        for piece in 0..local.pieces.len() {
            let splits = local.pieces[piece].copies != Copies::ONE;
            for (pair, _) in
                pairs(local, piece).iter().enumerate().filter(|(_, pair)| pair.port == port)
            {
                local.single_out(piece, &mut |local, single| {
                    self.stale |= splits;
                    let earlier: usize = (0..single).map(|piece| pairs(local, piece).len()).sum();
                    self.with(link(geometry.memberships.len() + earlier + pair), attempt, local)
                })?;
                self.stale |= splits;
            }
        }
        Ok(())
    }

    fn load(&mut self, attempt: &Attempt<'_, '_>, local: &Local) {
        if std::mem::take(&mut self.stale) {
            local.load(attempt.layout, attempt.geometry, &mut self.frame);
        }
    }

    /// Lets the protocol's own loop choose the arguments that are left, and fire one rule or all.
    fn fire_exactly(
        &mut self,
        attempt: &mut Attempt<'_, '_>,
        local: &Local,
        rule: Option<RuleId>,
    ) -> Result<(), Halt> {
        self.load(attempt, local);
        let (kind, cost, mut result) = (attempt.geometry.kind, 1 + local.pieces.len() / 4, Ok(()));
        let rules = rule.map_or(attempt.layout.spec.kind(kind).rules.len(), |_| 1);
        attempt.meter.step(rules * cost)?;
        let mut visit = |rule, arguments: &[Argument], outcome, frame: &Frame| {
            let after = (outcome == Outcome::Fired).then(|| &frame.cells[..local.cells.len()]);
            result = match outcome {
                Outcome::Disabled => {
                    attempt.meter.step(Runner::TRIES_PER_VISIT as usize * cost / 2)
                }
                _ => self.auxiliary.visit(attempt, Step { rule, arguments, before: local, after }),
            };
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let (runner, frame) = (&mut self.runner, &mut self.frame);
        let _ = match rule {
            Some(rule) => runner.each_step_of(kind, rule, &self.arguments, frame, &mut visit),
            None => runner.each_step(kind, frame, &mut visit),
        };
        result
    }

    /// Fires a rule that has all its arguments, in each case that the frame's intervals leave open.
    fn fire_on_intervals(
        &mut self,
        attempt: &mut Attempt<'_, '_>,
        local: &Local,
    ) -> Result<(), Halt> {
        self.load(attempt, local);
        let (kind, rule, arguments) = (attempt.geometry.kind, attempt.id, &self.arguments[..]);
        let declared = attempt.rule();
        for cases in 1.. {
            if attempt.layout.needs_intervals && cases > MOST_CASES {
                return Err(Limit::FamilySize.into());
            }
            attempt.meter.step(1 + local.pieces.len() / 4)?;
            let outcome: Outcome =
                self.interpreter.fire(kind, declared, arguments, &mut self.frame).into();
            if outcome != Outcome::Disabled {
                let after =
                    (outcome == Outcome::Fired).then(|| &self.frame.cells[..local.cells.len()]);
                self.auxiliary.visit(attempt, Step { rule, arguments, before: local, after })?;
                self.frame.restore();
            }
            if !self.interpreter.next_run() {
                break;
            }
        }
        Ok(())
    }
}

impl AuxiliaryUpdate {
    /// Visits a step that has left these cells, with each value that the auxiliary cells can take.
    fn visit(&mut self, attempt: &mut Attempt<'_, '_>, step: Step<'_>) -> Result<(), Halt> {
        let (layout, geometry, local) = (attempt.layout, attempt.geometry, step.before);
        let has_cells = layout.auxiliary.last_writer || !layout.auxiliary.censuses.is_empty();
        let Some(cells) = step.after.filter(|_| has_cells) else {
            return (attempt.visit)(step, attempt.meter);
        };
        let after = &mut self.after;
        cells.clone_into(after);
        if layout.auxiliary.last_writer {
            let mut sign = |record: &Record, start: usize| {
                let end = start + record.cells.len();
                if after[start..end] != local.cells[start..end] {
                    after[end] = SOME_ME;
                }
            };
            sign(&layout.spec.shared, 0);
            local
                .links(layout, geometry)
                .for_each(|(link, start, _)| sign(layout.spec.link(link.link), start));
        }

        let totals = &local.cells[layout.censuses()];
        self.ranges.clear();
        self.ranges.extend(layout.auxiliary.censuses.iter().zip(totals).map(|(census, &total)| {
            census.after_step(
                total,
                census.holders(layout, geometry, local).map(|(start, copies)| {
                    let holds =
                        |cells: &[Code]| census.predicate.holds(layout.spec, &cells[start..]);
                    (holds(&local.cells), holds(after), copies)
                }),
            )
        }));
        if self.ranges.iter().any(RangeInclusive::is_empty) {
            return Ok(());
        }
        self.excess.clear();
        self.excess.resize(totals.len(), 0);
        loop {
            for (at, total) in after[layout.censuses()].iter_mut().enumerate() {
                *total = self.ranges[at].start() + self.excess[at];
            }
            (attempt.visit)(Step { after: Some(after), ..step }, attempt.meter)?;
            if !advance(&mut self.excess, |at| self.ranges[at].end() - self.ranges[at].start() + 1)
            {
                return Ok(());
            }
        }
    }
}

/// The code of `Some(me)` in a last writer's cell.
const SOME_ME: Code = 1;
