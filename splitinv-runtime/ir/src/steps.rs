//! The loop that fires every rule of one state. It is generic, so that each compiled process gets
//! its own copy with its rules inlined, and a protocol from a file gets the interpreter's.

use std::ops::ControlFlow;

use crate::{
    Among, Argument, Copies, Frame, Interpreter, KindId, Link, Outcome, Range, RuleId, Spec,
    Subject,
};

/// The rules of one kind of process, in some form that can fire.
pub trait Rules {
    /// Takes one argument per parameter. It leaves the frame untouched if the rule is disabled.
    fn fire(runner: &mut Runner, kind: KindId, rule: RuleId, frame: &mut Frame) -> Outcome;
}

/// Sees the frame after each action that fires or faults. It also sees one in every
/// thousand that are disabled, so that it can end a long loop.
pub type Visit<'a> = dyn FnMut(RuleId, &[Argument], Outcome, &Frame) -> ControlFlow<()> + 'a;

/// The instances of [`Rules::fire`] and [`Runner::each_step`] for one process of a `protocol!`.
#[derive(Clone, Copy, Debug)]
pub struct Compiled {
    fire: fn(&mut Runner, KindId, RuleId, &mut Frame) -> Outcome,
    each_step: EachStep,
}

type EachStep =
    fn(&mut Runner, KindId, std::ops::Range<u16>, &mut Frame, &mut Visit<'_>) -> ControlFlow<()>;

impl Compiled {
    pub const fn of<R: Rules>() -> Self {
        Self { fire: R::fire, each_step: each_step::<R> }
    }
}

/// The rules as the compiler left them: tables where there are any, and otherwise trees.
struct Interpreted;

impl Rules for Interpreted {
    #[inline]
    fn fire(runner: &mut Runner, kind: KindId, rule: RuleId, frame: &mut Frame) -> Outcome {
        let rule = runner.spec.rule(kind, rule);
        match rule.table {
            Some(table) => table.fire(frame, &runner.arguments),
            None => runner.interpreter.fire(kind, rule, &runner.arguments, frame).into(),
        }
    }
}

/// Fires rules in their fastest form, on frames whose counts and network size are exact.
#[derive(Clone, Debug)]
pub struct Runner {
    spec: &'static Spec,
    interpreter: Interpreter,
    /// Those of the action in hand.
    pub arguments: Vec<Argument>,
    /// The values still to try for the parameters that take what a collection holds.
    held: Vec<i64>,
    disabled: u32,
}

impl Runner {
    /// A [`Visit`] sees one in so many of the actions that are disabled.
    pub const TRIES_PER_VISIT: u32 = 1 << 10;

    pub fn new(spec: &'static Spec) -> Self {
        Self {
            spec,
            interpreter: Interpreter::new(spec),
            arguments: Vec::new(),
            held: Vec::new(),
            disabled: 0,
        }
    }

    #[inline]
    fn form(&self, kind: KindId) -> Compiled {
        self.spec.kind(kind).compiled.unwrap_or(Compiled::of::<Interpreted>())
    }

    /// Tries one action. [`Frame::restore`] takes it back.
    #[inline]
    pub fn fire(
        &mut self,
        kind: KindId,
        rule: RuleId,
        arguments: &[Argument],
        frame: &mut Frame,
    ) -> Outcome {
        self.arguments.clear();
        self.arguments.extend_from_slice(arguments);
        (self.form(kind).fire)(self, kind, rule, frame)
    }

    /// Tries every action of the frame's node, and takes each back. Only a slot of one copy is
    /// given to a link parameter.
    #[inline]
    pub fn each_step(
        &mut self,
        kind: KindId,
        frame: &mut Frame,
        visit: &mut Visit<'_>,
    ) -> ControlFlow<()> {
        self.arguments.clear();
        let rules = 0..self.spec.kind(kind).rules.len() as u16;
        (self.form(kind).each_step)(self, kind, rules, frame, visit)
    }

    /// The same for the actions of one rule, or for those of them that begin with these arguments.
    #[inline]
    pub fn each_step_of(
        &mut self,
        kind: KindId,
        rule: RuleId,
        first: &[Argument],
        frame: &mut Frame,
        visit: &mut Visit<'_>,
    ) -> ControlFlow<()> {
        self.arguments.clear();
        self.arguments.extend_from_slice(first);
        (self.form(kind).each_step)(self, kind, rule.0..rule.0 + 1, frame, visit)
    }
}

/// See [`Runner::each_step`].
fn each_step<R: Rules>(
    runner: &mut Runner,
    kind: KindId,
    rules: std::ops::Range<u16>,
    frame: &mut Frame,
    visit: &mut Visit<'_>,
) -> ControlFlow<()> {
    runner.held.clear();
    let declared = runner.spec.kind(kind).rules;
    for rule in rules.map(RuleId) {
        attempt::<R>(runner, (kind, rule, declared[rule.index()].parameters.len()), frame, visit)?;
    }
    ControlFlow::Continue(())
}

/// Fires a rule if it has all its arguments, and otherwise chooses the next in every way.
#[inline(always)]
fn attempt<R: Rules>(
    runner: &mut Runner,
    (kind, id, parameters): (KindId, RuleId, usize),
    frame: &mut Frame,
    visit: &mut Visit<'_>,
) -> ControlFlow<()> {
    if runner.arguments.len() < parameters {
        return choose::<R>(runner, (kind, id, parameters), frame, visit);
    }
    let outcome = R::fire(runner, kind, id, frame);
    if outcome == Outcome::Disabled {
        runner.disabled = runner.disabled.wrapping_add(1);
        if !runner.disabled.is_multiple_of(Runner::TRIES_PER_VISIT) {
            return ControlFlow::Continue(());
        }
    }
    let flow = visit(id, &runner.arguments, outcome, frame);
    frame.restore();
    flow
}

fn choose<R: Rules>(
    runner: &mut Runner,
    rule @ (kind, id, _): (KindId, RuleId, usize),
    frame: &mut Frame,
    visit: &mut Visit<'_>,
) -> ControlFlow<()> {
    let (outer, mut choices) = (runner.held.len(), runner.choices(kind, id, frame));
    while let Some(argument) = choices.next(runner, frame) {
        runner.arguments.push(argument);
        attempt::<R>(runner, rule, frame, visit)?;
        runner.arguments.pop();
    }
    runner.held.truncate(outer);
    ControlFlow::Continue(())
}

/// What is left to try for one parameter.
enum Choices {
    Slots(crate::PortId, usize),
    Codes(&'static crate::Cell, std::ops::Range<u32>),
    /// Positions in [`Runner::held`].
    Held(std::ops::Range<usize>),
}

impl Runner {
    /// The choices for the parameter that follows those in `arguments`.
    fn choices(&mut self, kind: KindId, id: RuleId, frame: &Frame) -> Choices {
        let rule = self.spec.rule(kind, id);
        let parameter = &rule.parameters[self.arguments.len()];
        let cell = match &parameter.range {
            Range::Links(port, _) => return Choices::Slots(*port, 0),
            Range::Values(cell, _) => cell,
        };
        let mut value = |expr| {
            self.interpreter.with_arguments(kind, rule, &self.arguments, expr, frame).ok()?.exact()
        };
        // Where these expressions fault, the guard does too, for every value.
        let narrowed = match parameter.among {
            Among::All => None,
            Among::Between(start, end) => value(start).zip(value(end)).map(|(start, end)| {
                let code =
                    |bound: i64| (bound - cell.scalar.low()).clamp(0, cell.size(0).into()) as u32;
                Choices::Codes(cell, code(start)..code(end))
            }),
            Among::Held(slots) => {
                let first = self.held.len();
                let listed = slots.iter().try_for_each(|slot| {
                    let rank = value(slot)?;
                    if rank >= 0 && !self.held[first..].contains(&rank) {
                        self.held.push(rank);
                    }
                    Some(())
                });
                listed.map(|()| Choices::Held(first..self.held.len()))
            }
        };
        narrowed.unwrap_or(Choices::Codes(cell, 0..cell.size(0)))
    }
}

impl Choices {
    #[inline]
    fn next(&mut self, runner: &Runner, frame: &Frame) -> Option<Argument> {
        match self {
            Self::Codes(cell, codes) => Some(Argument::Value(cell.value(codes.next()?))),
            Self::Held(positions) => Some(Argument::Value(runner.held[positions.next()?])),
            Self::Slots(port, at) => loop {
                let slot = *frame.port(Subject::ME, *port).get(*at)?;
                let argument = Argument::Link(Link::at(slot));
                *at += 1;
                if frame.slots[slot as usize].copies == Copies::ONE
                    && !runner.arguments.contains(&argument)
                {
                    return Some(argument);
                }
            },
        }
    }
}
