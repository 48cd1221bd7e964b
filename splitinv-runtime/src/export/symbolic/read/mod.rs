//! Runs the syntax tree on symbols, at given nodes of a network.
//!
//! Both sides of a branch are read and then merged. A fault does not end the reading: its
//! condition is noted, and what is computed after it goes unused.

mod places;

use splitinv_ir::*;

use super::{Bounds, Symbol, Term, Terms, Value};
use crate::budget::{Budget, Halt, Lease, Limit};
use crate::global::Location;
use crate::network::{LinkId, Wiring};
use crate::protocol::NodeId;
use crate::sorted::SortedMap;

const MOST_TERMS: usize = 1 << 21;
/// A long loop over constants makes no terms.
const MOST_STEPS: u64 = 1 << 27;
const BYTES_PER_TERM: u64 = 400;

/// How `me`, `peer` and a property's nodes are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pids {
    /// As numbers. What is known of a node's `index` is a constant too.
    Constants,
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
    pub writes: SortedMap<(Location, usize), Term>,
}

pub(crate) struct Reader<'a> {
    pub terms: Terms,
    wiring: &'a Wiring,
    budget: &'a Budget,
    lease: Lease,
    pids: Pids,
    /// What [`Owner::Shared`] stands for: `shared`, or the record whose initial value is in hand.
    shared: Location,
    subjects: Vec<NodeId>,
    binders: SortedMap<Binder, Cases<LinkId>>,
    locals: SortedMap<Local, Term>,
    writes: SortedMap<(Location, usize), Term>,
    /// The conditions under which the present branch faults.
    faults: Vec<Term>,
    steps: u64,
}

impl<'a> Reader<'a> {
    pub fn new(
        wiring: &'a Wiring,
        subjects: &[NodeId],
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
            shared: Location::Shared,
            subjects: subjects.to_vec(),
            binders,
            locals,
            writes,
            faults,
            steps,
        })
    }

    /// Goes on with the same terms, at another node.
    pub fn move_to(&mut self, node: NodeId) {
        self.subjects = vec![node];
        self.locals = SortedMap::new();
    }

    pub fn bind(&mut self, parameter: &Parameter, argument: Argument) {
        match (&parameter.range, argument) {
            (Range::Links(_, binder), Argument::Link(link)) => {
                _ = self.binders.insert(*binder, link)
            }
            (Range::Values(_, local), Argument::Value(value)) => {
                _ = self.locals.insert(*local, value)
            }
            _ => unreachable!("arguments are made from the rule's parameters"),
        }
    }

    /// The first subject fires a rule, whose parameters are bound.
    pub fn fire(&mut self, rule: &Rule) -> Result<Firing, Halt> {
        let (guard, guard_faults) = self.apart(|reader| reader.test(&rule.guard))?;
        let body = if guard == Term::FALSE { &[] } else { rule.body };
        let ((), body_faults) = self.apart(|reader| reader.run(body))?;
        Ok(Firing { guard, guard_faults, body_faults, writes: std::mem::take(&mut self.writes) })
    }

    /// The value of an expression, where it does not fault.
    pub fn value(&mut self, expr: &Expr) -> Result<Term, Halt> {
        Ok(self.apart(|reader| reader.eval(expr))?.0)
    }

    /// Whether the expression is true of the subjects. One that faults is false.
    pub fn satisfies(&mut self, expr: &Expr) -> Result<Term, Halt> {
        let (truth, faults) = self.apart(|reader| reader.test(expr))?;
        let is_defined = self.terms.not(faults);
        Ok(self.terms.all(&[is_defined, truth]))
    }

    /// Whether the subjects show the property's bad case: an invariant false, a `sometimes` true.
    pub fn hits(&mut self, property: &Property) -> Result<Term, Halt> {
        assert!(!property.claim.is_liveness(), "no one state decides `{}`", property.name);
        let truth = self.satisfies(&property.expr)?;
        Ok(if property.claim == Claim::Sometimes { truth } else { self.terms.not(truth) })
    }

    /// Works out the initial values that depend on a record's `any` variables, as if by a rule
    /// whose guard is `initially`. No network is built on which that can fault.
    pub fn complete(&mut self, location: Location) -> Result<Firing, Halt> {
        let record = location.record(self.wiring);
        self.shared = location;
        for variable in record.variables {
            if let Initial::Derived(body) = variable.initial {
                self.apart(|reader| reader.run(body))?;
            }
        }
        let guard = record.initially.map_or(Ok(Term::TRUE), |it| self.satisfies(&it.expr))?;
        self.shared = Location::Shared;
        let writes = std::mem::take(&mut self.writes);
        Ok(Firing { guard, guard_faults: Term::FALSE, body_faults: Term::FALSE, writes })
    }

    pub fn pid(&mut self, node: NodeId) -> Term {
        let last = i128::from(self.wiring.node_count()) - 1;
        match self.pids {
            Pids::Constants | Pids::Numbers => self.terms.int(node.0.into()),
            Pids::Symbols => self.terms.symbol(Symbol::Id(node), Bounds::between(0, last)),
        }
    }

    fn tick(&mut self) -> Result<(), Halt> {
        self.steps += 1;
        if self.steps.is_multiple_of(1 << 8) {
            self.budget.check()?;
            self.lease.resize(self.terms.len() as u64 * BYTES_PER_TERM)?;
        }
        let is_over = self.terms.len() > MOST_TERMS || self.steps > MOST_STEPS;
        if is_over { Err(Limit::Terms.into()) } else { Ok(()) }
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
            if let Some(&new) = self.locals.get(&local) {
                self.locals.insert(local, self.terms.choose(test, new, old));
            }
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
            // It is unset only on a path that cannot be taken.
            Expr::Local(local) => self.locals.get(&local).copied().unwrap_or(Term::FALSE),
            Expr::Nodes => self.terms.int(self.wiring.node_count().into()),
            Expr::Leads(link) => self
                .select(self.links_led(link), |reader, (_, leads)| reader.terms.int(leads.into())),
            Expr::Fit(operand, cell) => {
                let value = self.eval(operand)?;
                self.fit(value, cell)
            }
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
                let mut values = Vec::new();
                for link in self.wiring.links_at(self.subjects[subject.index()], port) {
                    self.binders.insert(binder, vec![(Term::TRUE, link)]);
                    values.push(self.eval(body)?);
                }
                self.combine(fold, values)
            }
            Expr::FoldNodes(fold, kind, subject, body) => {
                let (wiring, mut values) = (self.wiring, Vec::new());
                self.subjects.resize(self.subjects.len().max(subject.index() + 1), NodeId(0));
                for node in wiring.nodes().filter(|&node| wiring.kind(node) == kind) {
                    self.subjects[subject.index()] = node;
                    values.push(self.eval(body)?);
                }
                self.combine(fold, values)
            }
            Expr::Block(body, value) => {
                self.run(body)?;
                self.eval(value)?
            }
        })
    }

    fn combine(&mut self, fold: Fold, mut values: Vec<Term>) -> Term {
        let terms = &mut self.terms;
        if matches!(fold, Fold::All | Fold::Any) {
            values.iter_mut().for_each(|value| *value = terms.truth(*value));
        }
        match fold {
            Fold::All => terms.all(&values),
            Fold::Any => terms.any(&values),
            Fold::Count | Fold::Sum => terms.sum(&values),
            Fold::Max => values.into_iter().fold(terms.int(0), |most, value| {
                let is_more = terms.less(most, value);
                terms.choose(is_more, value, most)
            }),
        }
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
                Stmt::Store(ref place, ref value) => {
                    let value = self.eval(value)?;
                    self.store(place, value)?;
                }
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
                    // They read only `nodes`, so each is a constant.
                    let (start, end) = (self.eval(&start)?, self.eval(&end)?);
                    for value in self.terms.bounds(start).low..self.terms.bounds(end).low {
                        self.tick()?;
                        self.locals.insert(local, self.terms.constant(Value::Int(value)));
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
            if_yes.get_or_insert_with(cell, || self.before(cell.0, cell.1));
        }
        for (cell, yes) in if_yes {
            let no = self.now(cell);
            self.writes.insert(cell, self.terms.choose(test, yes, no));
        }
        Ok(())
    }
}
