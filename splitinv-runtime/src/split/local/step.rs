//! A node's own steps from one local state.

use std::ops::RangeInclusive;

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
    rule: &'static Rule,
    meter: &'a mut Meter,
    visit: &'a mut Visit<'v>,
}

impl Stepper {
    pub fn new(layout: &Layout) -> Self {
        Self {
            interpreter: Interpreter::new(layout.spec),
            runner: Runner::new(layout.spec),
            frame: Frame::default(),
            stale: true,
            arguments: Vec::new(),
            ranges: Vec::new(),
            excess: Vec::new(),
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
        for (id, rule) in (0..).map(RuleId).zip(layout.spec.kind(geometry.kind).rules) {
            self.choose(
                &mut Attempt { layout, geometry, saturated, id, rule, meter, visit },
                local,
            )?;
        }
        Ok(())
    }

    /// Chooses the next argument in every way, and fires the rule once it has them all.
    fn choose(&mut self, attempt: &mut Attempt<'_, '_>, local: &mut Local) -> Result<(), Halt> {
        match attempt.rule.parameters.get(self.arguments.len()).map(|parameter| &parameter.range) {
            None => self.fire(attempt, local),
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
        match attempt.rule.parameters[self.arguments.len()].among {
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
        if std::mem::take(&mut self.stale) {
            local.load(attempt.layout, attempt.geometry, &mut self.frame);
        }
        let (kind, rule) = (attempt.geometry.kind, attempt.rule);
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

    fn fire(&mut self, attempt: &mut Attempt<'_, '_>, local: &Local) -> Result<(), Halt> {
        if std::mem::take(&mut self.stale) {
            local.load(attempt.layout, attempt.geometry, &mut self.frame);
        }
        let mut cases = 0;
        loop {
            cases += 1;
            if attempt.layout.needs_intervals && cases > MOST_CASES {
                return Err(Limit::FamilySize.into());
            }
            attempt.meter.step(1 + local.pieces.len() / 4)?;
            let outcome = if attempt.saturated {
                self.interpreter
                    .fire(attempt.geometry.kind, attempt.rule, &self.arguments, &mut self.frame)
                    .into()
            } else {
                self.runner.fire(
                    attempt.geometry.kind,
                    attempt.id,
                    &self.arguments,
                    &mut self.frame,
                )
            };
            match outcome {
                Outcome::Disabled => {}
                Outcome::Fired => self.update_auxiliary(attempt, local)?,
                Outcome::Fault => (attempt.visit)(
                    Step {
                        rule: attempt.id,
                        arguments: &self.arguments,
                        before: local,
                        after: None,
                    },
                    attempt.meter,
                )?,
            }
            if outcome != Outcome::Disabled {
                self.frame.restore();
                // The auxiliary cells are written directly.
                self.frame.cells[..local.cells.len()].copy_from_slice(&local.cells);
            }
            if !self.interpreter.next_run() {
                return Ok(());
            }
        }
    }

    /// Brings the auxiliary cells up to date after a step, and visits each result.
    fn update_auxiliary(
        &mut self,
        attempt: &mut Attempt<'_, '_>,
        local: &Local,
    ) -> Result<(), Halt> {
        let (layout, geometry) = (attempt.layout, attempt.geometry);
        let after = &mut self.frame.cells[..local.cells.len()];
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
            (attempt.visit)(
                Step {
                    rule: attempt.id,
                    arguments: &self.arguments,
                    before: local,
                    after: Some(after),
                },
                attempt.meter,
            )?;
            if !advance(&mut self.excess, |at| self.ranges[at].end() - self.ranges[at].start() + 1)
            {
                return Ok(());
            }
        }
    }
}

/// The code of `Some(me)` in a last writer's cell.
const SOME_ME: Code = 1;
