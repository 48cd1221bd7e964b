//! Runs the syntax tree itself: for properties, for replaying traces, and for saturated counts.
//!
//! Where a value is only an [`Interval`], a run makes choices. Run again while
//! [`Interpreter::next_run`] is true, and the runs together cover every value.

use std::fmt;

use super::syntax::*;
use super::{Argument, Frame, Interval, Link};

/// How many cases of one expression are tried before it is given up as undecided.
pub(crate) const MOST_RUNS: usize = 1 << 10;

/// Why a step has no successor.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault {
    OutOfRange { owner: Owner, link: Link, cell: &'static Cell, value: i64 },
    OutOfBounds { index: i64, length: u16 },
    DivisionByZero,
    UnwrappedNone,
    Assertion(&'static str),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfRange { cell, value, .. } => {
                let (name, low, high) = (cell.name, cell.scalar.low(), cell.scalar.high());
                write!(f, "stores {value} in `{name}`, whose type is {low}..={high}")
            }
            Self::OutOfBounds { index, length } => {
                write!(f, "takes element {index} of an array of {length}")
            }
            Self::DivisionByZero => f.write_str("divides by zero"),
            Self::UnwrappedNone => f.write_str("unwraps `None`"),
            Self::Assertion(text) => write!(f, "fails `assert!({text})`"),
        }
    }
}

/// A frame is only read, except by a rule's body.
enum Memory<'a> {
    Read(&'a Frame),
    Write(&'a mut Frame),
}

impl Memory<'_> {
    fn frame(&self) -> &Frame {
        match self {
            Self::Read(frame) => frame,
            Self::Write(frame) => frame,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Interpreter {
    spec: &'static Spec,
    kinds: [KindId; Subject::MOST],
    index: Interval,
    locals: Vec<Interval>,
    binders: Vec<Link>,
    /// The links of the folds and loops under way.
    outer: Vec<Link>,
    /// This run's choices, each with how many there are, and how many of them are made.
    choices: Vec<(u64, u64)>,
    made: usize,
}

impl Interpreter {
    pub fn new(spec: &'static Spec) -> Self {
        Self {
            spec,
            kinds: Default::default(),
            index: Interval::default(),
            locals: Vec::new(),
            binders: Vec::new(),
            outer: Vec::new(),
            choices: Vec::new(),
            made: 0,
        }
    }

    /// Tries a rule, and says whether it was enabled.
    pub fn fire(
        &mut self,
        kind: KindId,
        rule: &Rule,
        arguments: &[Argument],
        frame: &mut Frame,
    ) -> Result<bool, Fault> {
        self.begin(&[kind]);
        for (parameter, argument) in rule.parameters.iter().zip(arguments) {
            match (&parameter.range, *argument) {
                (Range::Links(_, binder), Argument::Link(link)) => {
                    set(&mut self.binders, binder.index(), link)
                }
                (Range::Values(_, local), Argument::Value(value)) => {
                    set(&mut self.locals, local.index(), Interval::exactly(value))
                }
                _ => unreachable!("arguments are made from the rule's parameters"),
            }
        }
        let enabled = self.test(&rule.guard, frame)?;
        if enabled {
            self.run(rule.body, &mut Memory::Write(frame))?;
        }
        Ok(enabled)
    }

    /// Whether the frame can show the property's bad case: an invariant false, a `sometimes` true.
    /// Where saturated counts leave too many cases to try, it may.
    pub fn hits(&mut self, property: &Property, frame: &Frame) -> bool {
        for _ in 0..MOST_RUNS {
            self.begin(&[]);
            self.kinds.iter_mut().zip(property.subjects).for_each(|(to, from)| *to = from.1);
            let truth = self.test(&property.expr, frame).unwrap_or(false);
            if truth == (property.claim == Claim::Sometimes) {
                break;
            }
            if !self.next_run() {
                return false;
            }
        }
        self.abandon_runs();
        true
    }

    /// The value of an expression over one process.
    pub fn observe(&mut self, kind: KindId, expr: &Expr, frame: &Frame) -> Result<Interval, Fault> {
        self.begin(&[kind]);
        self.eval(expr, frame)
    }

    /// The codes of a new process, with 0 in each variable that starts as `any`.
    pub fn initial(
        &mut self,
        kind: KindId,
        index: Interval,
        frame: &mut Frame,
    ) -> Result<(), Fault> {
        self.begin(&[kind]);
        self.index = index;
        let record = &self.spec.kind(kind).record;
        frame.clear();
        frame.subjects[0] = frame.push_cells(record.cells.iter().map(|_| 0));
        for variable in record.variables {
            match variable.initial {
                Initial::Any => {}
                Initial::Codes(codes) => frame.cells[variable.cells()].copy_from_slice(codes),
                Initial::Indexed(body) => self.run(body, &mut Memory::Write(frame))?,
            }
        }
        Ok(())
    }

    /// Moves on to the next combination of choices, if one is left.
    pub fn next_run(&mut self) -> bool {
        while let Some((choice, count)) = self.choices.pop() {
            if choice + 1 < count {
                self.choices.push((choice + 1, count));
                return true;
            }
        }
        false
    }

    /// Drops the runs that are left, so that the next one starts afresh.
    pub fn abandon_runs(&mut self) {
        self.choices.clear();
    }

    fn begin(&mut self, kinds: &[KindId]) {
        self.kinds[..kinds.len()].copy_from_slice(kinds);
        self.outer.clear();
        self.made = 0;
    }

    fn choose(&mut self, count: u64) -> u64 {
        if count == 1 {
            return 0;
        }
        if self.made == self.choices.len() {
            self.choices.push((0, count));
        }
        self.made += 1;
        self.choices[self.made - 1].0
    }

    /// One of the values within `low..=high`, or as `Err` one outside.
    fn choose_within(&mut self, value: Interval, low: i64, high: i64) -> Result<i64, i64> {
        let (first, last) = (value.low.max(low), value.high.min(high));
        let inside = if first <= last { last.abs_diff(first) + 1 } else { 0 };
        let outside = value.low < low || value.high > high;
        match self.choose(inside + u64::from(outside)) {
            choice if choice < inside => Ok(first + choice as i64),
            _ if value.low < low => Err(value.high.min(low - 1)),
            _ => Err(value.low.max(high + 1)),
        }
    }

    fn test(&mut self, expr: &Expr, frame: &Frame) -> Result<bool, Fault> {
        Ok(self.eval(expr, frame)?.low != 0)
    }

    fn link(&self, link: LinkRef, frame: &Frame) -> Link {
        match link.binder {
            Some(binder) => self.binders[binder.index()],
            None => Link::at(frame.port(link.subject, link.port)[0]),
        }
    }

    fn locate(
        &mut self,
        place: &Place,
        frame: &Frame,
    ) -> Result<(usize, Link, &'static Cell), Fault> {
        let offset = match &place.offset {
            Some(offset) => self.eval(offset.expr, frame)?.low as u16,
            None => 0,
        };
        let link = match place.owner {
            Owner::Link(link) | Owner::Peer(link) => self.link(link, frame),
            Owner::Shared | Owner::Node(_) => Link::default(),
        };
        let cell = CellId(place.cell.0 + offset);
        let record = self.spec.record(&self.kinds, place.owner);
        Ok((frame.address(place.owner, link, cell), link, &record.cells[cell.index()]))
    }

    fn eval(&mut self, expr: &Expr, frame: &Frame) -> Result<Interval, Fault> {
        Ok(Interval::exactly(match *expr {
            Expr::Int(value) => value,
            Expr::None(inner) => none(inner),
            Expr::Local(local) => return Ok(self.locals[local.index()]),
            Expr::Index => return Ok(self.index),
            Expr::Node(subject) => subject.0.into(),
            Expr::Peer(link) => frame.peer(self.link(link, frame)) ^ i64::from(link.subject.0),
            Expr::SameLink(a, b) => (self.link(a, frame) == self.link(b, frame)).into(),
            Expr::Read(ref place) => {
                let (address, _, cell) = self.locate(place, frame)?;
                cell.value(frame.get(address))
            }
            Expr::Not(operand) => (!self.test(operand, frame)?).into(),
            Expr::Binary(op, left, right) => return self.binary(op, left, right, frame),
            Expr::If(test, yes, no) => {
                let branch = if self.test(test, frame)? { yes } else { no };
                return self.eval(branch, frame);
            }
            Expr::Unwrap(operand, inner) => {
                let value = self.eval(operand, frame)?;
                let is_none = value.low == none(inner);
                return if is_none { Err(Fault::UnwrappedNone) } else { Ok(value) };
            }
            Expr::InBounds(operand, length) => {
                let index = self.eval(operand, frame)?;
                self.choose_within(index, 0, i64::from(length) - 1)
                    .map_err(|index| Fault::OutOfBounds { index, length })?
            }
            Expr::Fold(fold, subject, port, binder, body) => {
                return self.fold(fold, (subject, port), binder, body, frame);
            }
            Expr::Block(body, value) => {
                self.run(body, &mut Memory::Read(frame))?;
                return self.eval(value, frame);
            }
        }))
    }

    fn binary(
        &mut self,
        op: Op,
        left: &Expr,
        right: &Expr,
        frame: &Frame,
    ) -> Result<Interval, Fault> {
        let left = self.eval(left, frame)?;
        if matches!(op, Op::And | Op::Or) {
            let settled = (left.low != 0) == (op == Op::Or);
            return if settled { Ok(left) } else { self.eval(right, frame) };
        }
        let right = self.eval(right, frame)?;
        match op {
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => {
                let truth = match left.compare(op, right) {
                    (true, true) => self.choose(2) == 1,
                    (_, yes) => yes,
                };
                Ok(Interval::exactly(truth.into()))
            }
            Op::Div | Op::Rem
                if right.contains(0) && (right.exact().is_some() || self.choose(2) == 0) =>
            {
                Err(Fault::DivisionByZero)
            }
            _ => Ok(left.compute(op, right)),
        }
    }

    fn fold(
        &mut self,
        fold: Fold,
        (subject, port): (Subject, PortId),
        binder: Binder,
        body: &Expr,
        frame: &Frame,
    ) -> Result<Interval, Fault> {
        let (mut all, mut any, mut count, mut open) = (true, false, 0, false);
        let outer = self.outer.clone();
        for (link, copies) in frame.group(subject, port, &outer) {
            if copies.least == 0 && self.choose(2) == 0 {
                continue;
            }
            set(&mut self.binders, binder.index(), link);
            self.outer.push(link);
            let truth = self.test(body, frame)?;
            self.outer.pop();
            all &= truth;
            any |= truth;
            count += if truth { i64::from(copies.least.max(1)) } else { 0 };
            open |= truth && copies.open;
        }
        Ok(match fold {
            Fold::All => Interval::exactly(all.into()),
            Fold::Any => Interval::exactly(any.into()),
            Fold::Count if open => Interval::at_least(count),
            Fold::Count => Interval::exactly(count),
        })
    }

    fn run(&mut self, body: &[Stmt], memory: &mut Memory<'_>) -> Result<(), Fault> {
        for statement in body {
            match *statement {
                Stmt::Let(local, ref value) => {
                    let value = self.eval(value, memory.frame())?;
                    set(&mut self.locals, local.index(), value);
                }
                Stmt::Store(ref place, ref value) => {
                    let Memory::Write(frame) = memory else {
                        unreachable!("expressions store nothing")
                    };
                    self.store(place, value, frame)?;
                }
                Stmt::If(ref test, yes, no) => {
                    let branch = if self.test(test, memory.frame())? { yes } else { no };
                    self.run(branch, memory)?;
                }
                Stmt::Assert(ref test, text) => {
                    if !self.test(test, memory.frame())? {
                        return Err(Fault::Assertion(text));
                    }
                }
                Stmt::ForLinks(port, binder, body) => {
                    for at in 0.. {
                        let Some(link) = memory.frame().link(Subject::ME, port, at) else { break };
                        set(&mut self.binders, binder.index(), link);
                        self.outer.push(link);
                        self.run(body, memory)?;
                        self.outer.pop();
                    }
                }
                Stmt::ForRange(local, start, end, body) => {
                    for value in start..end {
                        set(&mut self.locals, local.index(), Interval::exactly(value));
                        self.run(body, memory)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn store(&mut self, place: &Place, value: &Expr, frame: &mut Frame) -> Result<(), Fault> {
        let value = self.eval(value, frame)?;
        let (address, link, cell) = self.locate(place, frame)?;
        let value = value.exact().unwrap_or_else(|| {
            let chosen = self.choose_within(value, cell.scalar.low(), cell.scalar.high());
            chosen.unwrap_or_else(|outside| outside)
        });
        let code =
            cell.code(value).ok_or(Fault::OutOfRange { owner: place.owner, link, cell, value })?;
        frame.set(address, code);
        Ok(())
    }
}

fn set<T: Copy + Default>(registers: &mut Vec<T>, at: usize, value: T) {
    if registers.len() <= at {
        registers.resize(at + 1, T::default());
    }
    registers[at] = value;
}
