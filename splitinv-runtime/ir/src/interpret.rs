//! Runs the tree itself: for constants and tables in the compiler, and in the runtime for properties,
//! replays, saturated counts and protocols from files.
//!
//! Where a value is only an [`Interval`], a run makes choices. Run again while
//! [`Interpreter::next_run`] is true, and the runs together cover every value.

use crate::choices::Choices;
use crate::*;

/// How many cases of one expression are tried before it is given up as undecided.
pub const MOST_RUNS: usize = 1 << 10;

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
pub struct Interpreter {
    spec: &'static Spec,
    /// What [`Owner::Shared`] stands for: `shared`, or the record whose initial value is in hand.
    shared: &'static Record,
    /// The kind of each subject, and its position in the frame.
    kinds: Vec<KindId>,
    positions: Vec<Position>,
    numbers: Numbers,
    locals: Vec<Interval>,
    binders: Vec<Link>,
    /// The links of the folds and loops under way.
    outer: Vec<Link>,
    choices: Choices,
}

impl Interpreter {
    pub fn new(spec: &'static Spec) -> Self {
        Self {
            spec,
            shared: &spec.shared,
            kinds: Vec::new(),
            positions: Vec::new(),
            numbers: Numbers::default(),
            locals: Vec::new(),
            binders: Vec::new(),
            outer: Vec::new(),
            choices: Choices::default(),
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
        let guard = self.with_arguments(kind, rule, arguments, &rule.guard, frame)?;
        let enabled = self.decide(guard);
        if enabled {
            self.execute(rule.body, frame)?;
        }
        Ok(enabled)
    }

    /// The value of an expression of a rule, whose first parameters have these arguments.
    pub fn with_arguments(
        &mut self,
        kind: KindId,
        rule: &Rule,
        arguments: &[Argument],
        expr: &Expr,
        frame: &Frame,
    ) -> Result<Interval, Fault> {
        self.begin([kind]);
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
        self.eval(expr, frame)
    }

    /// Whether the frame can show the property's bad case: an invariant false, a `sometimes` true.
    pub fn hits(&mut self, property: &Property, frame: &Frame) -> bool {
        assert!(!property.claim.is_liveness(), "no one state decides `{}`", property.name);
        let sought = property.claim == Claim::Sometimes;
        self.may_be(property, &property.expr, frame, |truth| truth.unwrap_or(false) == sought)
    }

    /// Whether an expression of a property can have a result that is `sought`. Where saturated
    /// counts leave too many cases to try, it may.
    pub fn may_be(
        &mut self,
        property: &Property,
        expr: &Expr,
        frame: &Frame,
        sought: impl Fn(Result<bool, Fault>) -> bool,
    ) -> bool {
        for _ in 0..MOST_RUNS {
            if sought(self.truth(property, expr, frame)) {
                break;
            }
            if !self.next_run() {
                return false;
            }
        }
        self.abandon_runs();
        true
    }

    /// The value of an expression of a property, in one run.
    pub fn truth(
        &mut self,
        property: &Property,
        expr: &Expr,
        frame: &Frame,
    ) -> Result<bool, Fault> {
        self.begin_property(property);
        self.test(expr, frame)
    }

    /// The body of a property's fold over nodes, where the fold's `subject` is the frame's first node.
    pub fn term(
        &mut self,
        property: &Property,
        subject: Subject,
        body: &Expr,
        frame: &Frame,
    ) -> Result<Interval, Fault> {
        self.begin_property(property);
        self.positions[subject.index()] = Position(0);
        self.eval(body, frame)
    }

    /// Gives a value to a register that the next expression reads and does not set.
    pub fn set_register(&mut self, register: Local, value: i64) {
        set(&mut self.locals, register.index(), Interval::exactly(value));
    }

    fn begin_property(&mut self, property: &Property) {
        let parameters = property.subjects.iter().map(|subject| subject.1);
        self.begin(parameters.chain(property.folded.iter().copied()));
    }

    /// The value of an expression over one process.
    pub fn observe(&mut self, kind: KindId, expr: &Expr, frame: &Frame) -> Result<Interval, Fault> {
        self.begin([kind]);
        self.eval(expr, frame)
    }

    /// The value of an expression that reads no variable, on a network of so many nodes.
    pub fn constant(&mut self, expr: &Expr, nodes: Interval) -> Result<Interval, Fault> {
        let mut frame = Frame::default();
        frame.network_size = nodes;
        self.begin([]);
        self.eval(expr, &frame)
    }

    pub(crate) fn begin_initial(&mut self, record: &'static Record, numbers: Numbers) {
        self.begin([]);
        (self.shared, self.numbers) = (record, numbers);
    }

    pub(crate) fn execute(&mut self, body: &[Stmt], frame: &mut Frame) -> Result<(), Fault> {
        self.run(body, &mut Memory::Write(frame))
    }

    /// Moves on to the next combination of choices, if one is left.
    pub fn next_run(&mut self) -> bool {
        self.choices.next_run()
    }

    /// Drops the runs that are left, so that the next one starts afresh.
    pub fn abandon_runs(&mut self) {
        self.choices.clear();
    }

    #[inline]
    fn begin(&mut self, kinds: impl IntoIterator<Item = KindId>) {
        self.kinds.clear();
        self.kinds.extend(kinds);
        self.positions.clear();
        self.positions.extend((0..self.kinds.len() as u32).map(Position));
        self.shared = &self.spec.shared;
        self.outer.clear();
        self.choices.rewind();
    }

    /// One of the values, which a cell must be able to store.
    fn fit(&mut self, value: Interval, cell: &Cell) -> i64 {
        value.exact().unwrap_or_else(|| {
            let chosen = self.choices.within(value, cell.scalar.low(), cell.scalar.high());
            chosen.unwrap_or_else(|outside| outside)
        })
    }

    #[inline]
    fn position(&self, subject: Subject) -> Position {
        self.positions[subject.index()]
    }

    pub(crate) fn test(&mut self, expr: &Expr, frame: &Frame) -> Result<bool, Fault> {
        let value = self.eval(expr, frame)?;
        Ok(self.decide(value))
    }

    /// A `bool` may be either value, if it was taken from a rank that is only an interval.
    #[inline]
    fn decide(&mut self, truth: Interval) -> bool {
        if truth.low == truth.high { truth.low != 0 } else { self.choices.among(2) == 1 }
    }

    fn link(&self, link: LinkRef, frame: &Frame) -> Link {
        match link.binder {
            Some(binder) => self.binders[binder.index()],
            None => Link::at(frame.port(self.position(link.subject), link.port)[0]),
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
        let link = place.owner.link().map_or(Link::default(), |link| self.link(link, frame));
        let cell = CellId(place.cell.0 + offset);
        let record = if place.owner == Owner::Shared {
            self.shared
        } else {
            self.spec.record(&self.kinds, place.owner)
        };
        let node = match place.owner {
            Owner::Shared => Position(0),
            owner => self.position(owner.subject()),
        };
        Ok((frame.address_at(node, place.owner, link, cell), link, &record.cells[cell.index()]))
    }

    fn eval(&mut self, expr: &Expr, frame: &Frame) -> Result<Interval, Fault> {
        Ok(Interval::exactly(match *expr {
            Expr::Int(value) => value,
            Expr::None(inner) => none(inner),
            Expr::Local(local) => return Ok(self.locals[local.index()]),
            Expr::Nodes => return Ok(frame.network_size),
            Expr::Number(Number::Index) => return Ok(self.numbers.index),
            Expr::Number(Number::PeerIndex) => return Ok(self.numbers.peer_index),
            Expr::Number(Number::IsLower) => self.numbers.is_lower.into(),
            Expr::Node(subject) => self.position(subject).0.into(),
            Expr::Leads(link) => (frame.slots[self.link(link, frame).slot as usize].first
                == self.position(link.subject).0)
                .into(),
            Expr::Peer(link) => {
                frame.peer(self.link(link, frame)) ^ i64::from(self.position(link.subject).0)
            }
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
                self.choices
                    .within(index, 0, i64::from(length) - 1)
                    .map_err(|index| Fault::OutOfBounds { index, length })?
            }
            Expr::Fold(fold, subject, port, binder, body) => {
                return self.fold(fold, (subject, port), binder, body, frame);
            }
            Expr::Fit(operand, cell) => {
                let value = self.eval(operand, frame)?;
                let (value, link) = (self.fit(value, cell), Link::default());
                cell.code(value).ok_or(Fault::OutOfRange {
                    owner: Owner::Shared,
                    link,
                    cell,
                    value,
                })?;
                value
            }
            Expr::FoldNodes(fold, kind, subject, body) => {
                let mut total = Interval::exactly(fold.empty());
                for position in frame.nodes_of(kind) {
                    self.positions[subject.index()] = position;
                    let mut value = self.eval(body, frame)?;
                    if fold.op() == Op::Add {
                        let weight = Interval::exactly(frame.weight(position).into());
                        value = value.compute(Op::Mul, weight);
                    }
                    total = total.compute(fold.op(), value);
                }
                return Ok(total);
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
            let left = self.decide(left);
            let settled = left == (op == Op::Or);
            return if settled {
                Ok(Interval::exactly(left.into()))
            } else {
                self.eval(right, frame)
            };
        }
        let right = self.eval(right, frame)?;
        match op {
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => {
                let truth = match left.compare(op, right) {
                    (true, true) => self.choices.among(2) == 1,
                    (_, yes) => yes,
                };
                Ok(Interval::exactly(truth.into()))
            }
            Op::Div | Op::Rem
                if right.contains(0) && (right.exact().is_some() || self.choices.among(2) == 0) =>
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
        let mut total = Interval::exactly(fold.empty());
        let outer = self.outer.clone();
        for (link, copies) in frame.group(self.position(subject), port, &outer) {
            if copies.least == 0 && self.choices.among(2) == 0 {
                continue;
            }
            set(&mut self.binders, binder.index(), link);
            self.outer.push(link);
            let mut value = self.eval(body, frame)?;
            self.outer.pop();
            if fold.op() == Op::Add {
                let least = copies.least.max(1).into();
                value = value.compute(
                    Op::Mul,
                    if copies.open { Interval::at_least(least) } else { Interval::exactly(least) },
                );
            }
            total = total.compute(fold.op(), value);
        }
        Ok(total)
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
                Stmt::ForRange(local, ref start, ref end, body) => {
                    let (start, end) =
                        (self.eval(start, memory.frame())?, self.eval(end, memory.frame())?);
                    let [start, end] = [start, end]
                        .map(|bound| bound.low + self.choices.among(bound.size()) as i64);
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
        let value = self.fit(value, cell);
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
