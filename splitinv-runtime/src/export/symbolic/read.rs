//! Runs the syntax tree on symbols, at given nodes of a network.
//!
//! Both sides of a branch are read and then merged. A fault does not end the reading: its
//! condition is noted, and what is computed after it goes unused.

use std::collections::BTreeMap;

use splitinv_ir::*;

use super::{Bounds, Symbol, Term, Terms, Value};
use crate::budget::{Budget, Halt, Lease, Limit};
use crate::global::Location;
use crate::network::{LinkId, Wiring};
use crate::protocol::NodeId;

const MOST_TERMS: usize = 1 << 21;
const BYTES_PER_TERM: u64 = 400;

/// How `me`, `peer` and a property's nodes are read.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pids {
    Numbers,
    /// As [`Symbol::Id`], so that the terms serve other nodes too.
    Symbols,
}

/// Alternatives, each with its condition.
type Cases<T> = Vec<(Term, T)>;

#[derive(Clone, Debug)]
pub(crate) enum Argument {
    Link(Cases<LinkId>),
    Value(Term),
}

/// What a rule does, in terms of the state before it.
#[derive(Debug)]
pub(crate) struct Firing {
    pub guard: Term,
    pub guard_faults: Term,
    /// Of use only where the guard holds.
    pub body_faults: Term,
    pub writes: BTreeMap<(Location, usize), Term>,
}

pub(crate) struct Reader<'a> {
    pub terms: Terms,
    wiring: &'a Wiring,
    budget: &'a Budget,
    lease: Lease,
    pids: Pids,
    subjects: &'a [NodeId],
    binders: BTreeMap<Binder, Cases<LinkId>>,
    locals: BTreeMap<Local, Term>,
    writes: BTreeMap<(Location, usize), Term>,
    /// The conditions under which the present branch faults.
    faults: Vec<Term>,
    steps: u64,
}

impl<'a> Reader<'a> {
    pub fn new(
        wiring: &'a Wiring,
        subjects: &'a [NodeId],
        pids: Pids,
        budget: &'a Budget,
    ) -> Result<Self, Halt> {
        let (terms, lease) = (Terms::new(), budget.lease(0)?);
        let (binders, locals, writes, faults, steps) = Default::default();
        Ok(Self {
            terms,
            wiring,
            budget,
            lease,
            pids,
            subjects,
            binders,
            locals,
            writes,
            faults,
            steps,
        })
    }

    /// The first subject fires a rule.
    pub fn fire(&mut self, rule: &Rule, arguments: Vec<Argument>) -> Result<Firing, Halt> {
        for (parameter, argument) in rule.parameters.iter().zip(arguments) {
            match (&parameter.range, argument) {
                (Range::Links(_, binder), Argument::Link(link)) => {
                    self.binders.insert(*binder, link);
                }
                (Range::Values(_, local), Argument::Value(value)) => {
                    self.locals.insert(*local, value);
                }
                _ => unreachable!("arguments are made from the rule's parameters"),
            }
        }
        let (guard, guard_faults) = self.apart(|reader| reader.test(&rule.guard))?;
        let ((), body_faults) = self.apart(|reader| reader.run(rule.body))?;
        Ok(Firing { guard, guard_faults, body_faults, writes: std::mem::take(&mut self.writes) })
    }

    /// Whether the property's expression is true of the subjects. One that faults is false.
    pub fn satisfies(&mut self, property: &Property) -> Result<Term, Halt> {
        let (truth, faults) = self.apart(|reader| reader.test(&property.expr))?;
        let is_defined = self.terms.not(faults);
        Ok(self.terms.all(&[is_defined, truth]))
    }

    /// One of a record's own cells, before the step.
    pub fn before(&mut self, location: Location, at: usize) -> Term {
        let bounds = Bounds::of(&location.record(self.wiring).cells[at], self.wiring.node_count());
        self.terms.symbol(Symbol::Cell(location, at), bounds)
    }

    pub fn pid(&mut self, node: NodeId) -> Term {
        let last = i128::from(self.wiring.node_count()) - 1;
        match self.pids {
            Pids::Numbers => self.terms.int(node.0.into()),
            Pids::Symbols => self.terms.symbol(Symbol::Id(node), Bounds::between(0, last)),
        }
    }

    fn tick(&mut self) -> Result<(), Halt> {
        self.steps += 1;
        if self.steps.is_multiple_of(1 << 8) {
            self.budget.check()?;
            self.lease.resize(self.terms.len() as u64 * BYTES_PER_TERM)?;
        }
        if self.terms.len() > MOST_TERMS { Err(Limit::Terms.into()) } else { Ok(()) }
    }

    /// Reads something, and returns with it the condition under which it faults.
    fn apart<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<(T, Term), Halt> {
        let outer = std::mem::take(&mut self.faults);
        let result = read(self)?;
        let faults = std::mem::replace(&mut self.faults, outer);
        Ok((result, self.terms.any(&faults)))
    }

    fn fault_if(&mut self, condition: Term) {
        self.faults.extend((condition != Term::FALSE).then_some(condition));
    }

    /// Reads what happens only if `test` holds.
    fn under<T: Default>(
        &mut self,
        test: Term,
        read: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        if test == Term::FALSE {
            return Ok(T::default());
        }
        let locals = self.locals.clone();
        let (result, faults) = self.apart(read)?;
        let faults = self.terms.all(&[test, faults]);
        self.fault_if(faults);
        for (local, old) in locals {
            self.locals.entry(local).and_modify(|new| *new = self.terms.choose(test, *new, old));
        }
        Ok(result)
    }

    fn eval_under(&mut self, test: Term, expr: &Expr) -> Result<Term, Halt> {
        Ok(self.under(test, |reader| reader.eval(expr).map(Some))?.unwrap_or(Term::FALSE))
    }

    fn test(&mut self, expr: &Expr) -> Result<Term, Halt> {
        let value = self.eval(expr)?;
        Ok(self.terms.truth(value))
    }

    fn links(&self, link: LinkRef) -> Cases<LinkId> {
        let node = self.subjects[link.subject.index()];
        match link.binder {
            Some(binder) => self.binders[&binder].clone(),
            None => vec![(Term::TRUE, self.wiring.links_at(node, link.port)[0])],
        }
    }

    fn peers(&self, link: LinkRef) -> Cases<NodeId> {
        let near = self.subjects[link.subject.index()];
        let far = |link| {
            let members = self.wiring.members(link);
            members[usize::from(members[0].0 == near)].0
        };
        self.links(link).into_iter().map(|(case, link)| (case, far(link))).collect()
    }

    /// The cells that a place may name. There is none in a group without links.
    fn locate(&mut self, place: &Place) -> Result<Cases<(Location, usize)>, Halt> {
        let offset = place.offset.as_ref().map_or(Ok(Term::FALSE), |it| self.eval(it.expr))?;
        let owners: Cases<_> = match place.owner {
            Owner::Shared => vec![(Term::TRUE, Location::Shared)],
            Owner::Node(it) => vec![(Term::TRUE, Location::Node(self.subjects[it.index()]))],
            Owner::End(..) => todo!(),
            Owner::Link(it) => {
                self.links(it).into_iter().map(|(case, to)| (case, Location::Link(to))).collect()
            }
            Owner::Peer(it) => {
                self.peers(it).into_iter().map(|(case, to)| (case, Location::Node(to))).collect()
            }
        };
        let mut cells = Vec::new();
        for (is_owner, owner) in owners {
            self.tick()?;
            for (step, at) in (0..).zip(place.cells()) {
                let is_cell = self.terms.is(offset, Value::Int(step));
                let case = self.terms.all(&[is_owner, is_cell]);
                cells.extend((case != Term::FALSE).then_some((case, (owner, at))));
            }
        }
        Ok(cells)
    }

    fn now(&mut self, (location, at): (Location, usize)) -> Term {
        self.writes.get(&(location, at)).copied().unwrap_or_else(|| self.before(location, at))
    }

    fn select<T>(&mut self, cases: Cases<T>, value: fn(&mut Self, T) -> Term) -> Term {
        let chosen = cases.into_iter().rev().fold(None, |rest, (case, of)| {
            let value = value(self, of);
            Some(rest.map_or(value, |rest| self.terms.choose(case, value, rest)))
        });
        chosen.unwrap_or(Term::FALSE)
    }

    fn eval(&mut self, expr: &Expr) -> Result<Term, Halt> {
        self.tick()?;
        Ok(match *expr {
            Expr::Int(value) => self.terms.int(value),
            Expr::None(inner) => self.terms.constant(Value::None(inner)),
            Expr::Local(local) => self.locals[&local],
            Expr::Nodes | Expr::Leads(_) | Expr::Fit(..) | Expr::FoldNodes(..) => todo!(),
            Expr::Number(_) => unreachable!("only initial values read `index`"),
            Expr::Node(subject) => self.pid(self.subjects[subject.index()]),
            Expr::Peer(link) => self.select(self.peers(link), Self::pid),
            Expr::SameLink(a, b) => {
                let number = |reader: &mut Self, link: LinkId| reader.terms.int(link.0 as i64);
                let [a, b] = [a, b].map(|link| self.select(self.links(link), number));
                self.terms.equal(a, b)
            }
            Expr::Read(ref place) => {
                let cells = self.locate(place)?;
                self.select(cells, Self::now)
            }
            Expr::Not(operand) => {
                let truth = self.test(operand)?;
                self.terms.not(truth)
            }
            Expr::Binary(op, left, right) => self.binary(op, left, right)?,
            Expr::If(test, yes, no) => {
                let test = self.test(test)?;
                let otherwise = self.terms.not(test);
                let (yes, no) = (self.eval_under(test, yes)?, self.eval_under(otherwise, no)?);
                self.terms.choose(test, yes, no)
            }
            Expr::Unwrap(operand, inner) => {
                let value = self.eval(operand)?;
                let is_none = self.terms.is(value, Value::None(inner));
                self.fault_if(is_none);
                value
            }
            Expr::InBounds(operand, length) => {
                let index = self.eval(operand)?;
                let is_outside = self.terms.outside(index, 0, i64::from(length) - 1);
                self.fault_if(is_outside);
                index
            }
            Expr::Fold(fold, subject, port, binder, body) => {
                let mut tests = Vec::new();
                for link in self.wiring.links_at(self.subjects[subject.index()], port) {
                    self.binders.insert(binder, vec![(Term::TRUE, link)]);
                    tests.push(self.test(body)?);
                }
                match fold {
                    Fold::All => self.terms.all(&tests),
                    Fold::Any => self.terms.any(&tests),
                    Fold::Sum | Fold::Max => todo!(),
                    Fold::Count => self.terms.sum(&tests),
                }
            }
            Expr::Block(body, value) => {
                self.run(body)?;
                self.eval(value)?
            }
        })
    }

    fn binary(&mut self, op: Op, left: &Expr, right: &Expr) -> Result<Term, Halt> {
        let (a, b);
        if let Op::And | Op::Or = op {
            a = self.test(left)?;
            let goes_on = if op == Op::And { a } else { self.terms.not(a) };
            let value = self.eval_under(goes_on, right)?;
            b = self.terms.truth(value);
        } else {
            (a, b) = (self.eval(left)?, self.eval(right)?);
        }
        if let Op::Div | Op::Rem = op {
            let is_zero = self.terms.is(b, Value::Int(0));
            self.fault_if(is_zero);
        }
        let terms = &mut self.terms;
        let result = match op {
            Op::And => terms.all(&[a, b]),
            Op::Or => terms.any(&[a, b]),
            Op::Eq | Op::Ne => terms.equal(a, b),
            Op::Lt | Op::Ge | Op::Min | Op::Max => terms.less(a, b),
            Op::Gt | Op::Le => terms.less(b, a),
            Op::Add => terms.sum(&[a, b]),
            Op::Sub => terms.subtract(a, b),
            Op::Mul => terms.multiply(a, b),
            Op::Div => terms.divide(a, b).0,
            Op::Rem => terms.divide(a, b).1,
        };
        Ok(match op {
            Op::Ne | Op::Ge | Op::Le => terms.not(result),
            Op::Min => terms.choose(result, a, b),
            Op::Max => terms.choose(result, b, a),
            _ => result,
        })
    }

    fn run(&mut self, body: &[Stmt]) -> Result<(), Halt> {
        for statement in body {
            match *statement {
                Stmt::Let(local, ref value) => {
                    let value = self.eval(value)?;
                    self.locals.insert(local, value);
                }
                Stmt::Store(ref place, ref value) => self.store(place, value)?,
                Stmt::If(ref test, yes, no) => self.branch(test, yes, no)?,
                Stmt::Assert(ref test, _) => {
                    let truth = self.test(test)?;
                    let fails = self.terms.not(truth);
                    self.fault_if(fails);
                }
                Stmt::ForLinks(port, binder, body) => {
                    for link in self.wiring.links_at(self.subjects[0], port) {
                        self.binders.insert(binder, vec![(Term::TRUE, link)]);
                        self.run(body)?;
                    }
                }
                Stmt::ForRange(local, start, end, body) => {
                    let (Expr::Int(start), Expr::Int(end)) = (start, end) else { todo!() };
                    for value in start..end {
                        self.locals.insert(local, self.terms.int(value));
                        self.run(body)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn branch(&mut self, test: &Expr, yes: &[Stmt], no: &[Stmt]) -> Result<(), Halt> {
        let test = self.test(test)?;
        let (otherwise, earlier) = (self.terms.not(test), self.writes.clone());
        self.under(test, |reader| reader.run(yes))?;
        let mut if_yes = std::mem::replace(&mut self.writes, earlier);
        self.under(otherwise, |reader| reader.run(no))?;
        for cell in self.writes.keys().copied().collect::<Vec<_>>() {
            if_yes.entry(cell).or_insert_with(|| self.before(cell.0, cell.1));
        }
        for (cell, yes) in if_yes {
            let no = self.now(cell);
            self.writes.insert(cell, self.terms.choose(test, yes, no));
        }
        Ok(())
    }

    fn store(&mut self, place: &Place, value: &Expr) -> Result<(), Halt> {
        let value = self.eval(value)?;
        let cells = self.locate(place)?;
        let Some(&(_, (location, at))) = cells.first() else { return Ok(()) };
        let value = self.fit(value, &location.record(self.wiring).cells[at]);
        for (case, cell) in cells {
            let old = self.now(cell);
            self.writes.insert(cell, self.terms.choose(case, value, old));
        }
        Ok(())
    }

    /// The value, with a fault if it lies outside the cell's type.
    fn fit(&mut self, value: Term, cell: &Cell) -> Term {
        let (terms, low) = (&mut self.terms, cell.scalar.low());
        let mut conditions = vec![terms.outside(value, low, cell.scalar.high())];
        for inner in 0..cell.nones {
            let is_none = terms.is(value, Value::None(inner));
            conditions.push(terms.not(is_none));
        }
        let misfits = terms.all(&conditions);
        self.fault_if(misfits);
        // Cutting a wide value down keeps the bounds of repeated arithmetic from compounding.
        if self.terms.bounds(value).magnitude() <= i16::MAX.into() {
            return value;
        }
        let low = self.terms.int(low);
        self.terms.choose_within(misfits, low, value, Bounds::of(cell, self.wiring.node_count()))
    }
}
