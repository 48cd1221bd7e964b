//! Runs expressions and statements at compile time, for constants and for tables.

use std::collections::BTreeMap;

use super::{Binder, CellId, Expr, Local, Op, Owner, Place, Stmt, none};
use crate::limits;

/// A `Pid` that is not `me`. Which member it is, the evaluator does not know.
pub const OTHER: i64 = i64::MAX;

/// Why there is no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// What the code does wrong, to follow "this".
    Fault(&'static str),
    /// The result depends on something that is not known yet.
    Unknown,
}

/// What is known of the variables.
pub trait Memory {
    fn read(&self, owner: Owner, cell: CellId) -> Result<i64, Halt>;
    fn store(&mut self, owner: Owner, cell: CellId, value: i64) -> Result<(), Halt>;
    /// The value of the fold with this binder.
    fn fold(&self, binder: Binder) -> Result<i64, Halt>;
}

struct Nothing;

impl Memory for Nothing {
    fn read(&self, _: Owner, _: CellId) -> Result<i64, Halt> {
        Err(Halt::Unknown)
    }

    fn store(&mut self, _: Owner, _: CellId, _: i64) -> Result<(), Halt> {
        Err(Halt::Unknown)
    }

    fn fold(&self, _: Binder) -> Result<i64, Halt> {
        Err(Halt::Unknown)
    }
}

/// The values of expressions that read no variable.
pub fn constants(setup: &[Stmt], cells: &[Expr]) -> Result<Vec<i64>, Halt> {
    let mut evaluator = Evaluator::new(Nothing, limits::STEPS);
    evaluator.run(setup)?;
    let known = |value| if value == OTHER { Err(Halt::Unknown) } else { Ok(value) };
    cells.iter().map(|cell| evaluator.eval(cell).and_then(known)).collect()
}

pub struct Evaluator<M> {
    pub memory: M,
    pub locals: BTreeMap<Local, i64>,
    /// How many more steps it may take.
    pub fuel: usize,
}

impl<M: Memory> Evaluator<M> {
    pub fn new(memory: M, fuel: usize) -> Self {
        Self { memory, locals: BTreeMap::new(), fuel }
    }

    pub fn eval(&mut self, expr: &Expr) -> Result<i64, Halt> {
        self.step()?;
        match expr {
            Expr::Int(value) => Ok(*value),
            Expr::None(inner) => Ok(none(*inner)),
            Expr::Local(local) => self.locals.get(local).copied().ok_or(Halt::Unknown),
            Expr::Index | Expr::SameLink(..) => Err(Halt::Unknown),
            Expr::Node(subject) => Ok(subject.0 as i64),
            Expr::Peer(_) => Ok(OTHER),
            Expr::Read(place) => {
                let cell = self.locate(place)?;
                self.memory.read(place.owner, cell)
            }
            Expr::Not(operand) => Ok(1 - self.eval(operand)?),
            Expr::Binary(op, left, right) => self.binary(*op, left, right),
            Expr::If(test, yes, no) => {
                let branch = if self.eval(test)? != 0 { yes } else { no };
                self.eval(branch)
            }
            Expr::Unwrap(operand, inner) => match self.eval(operand)? {
                value if value == none(*inner) => Err(Halt::Fault("unwraps `None`")),
                value => Ok(value),
            },
            Expr::InBounds(operand, length) => match self.eval(operand)? {
                index if (0..*length as i64).contains(&index) => Ok(index),
                _ => Err(Halt::Fault("indexes out of bounds")),
            },
            Expr::Fold(.., binder, _) => self.memory.fold(*binder),
            Expr::Block(setup, value) => {
                self.run(setup)?;
                self.eval(value)
            }
        }
    }

    pub fn run(&mut self, body: &[Stmt]) -> Result<(), Halt> {
        self.step()?;
        body.iter().try_for_each(|statement| match statement {
            Stmt::Let(local, value) => {
                let value = self.eval(value)?;
                self.locals.insert(*local, value);
                Ok(())
            }
            Stmt::Store(place, value) => {
                let (value, cell) = (self.eval(value)?, self.locate(place)?);
                self.memory.store(place.owner, cell, value)
            }
            Stmt::If(test, yes, no) => {
                let branch = if self.eval(test)? != 0 { yes } else { no };
                self.run(branch)
            }
            Stmt::Assert(test, _) => match self.eval(test)? {
                0 => Err(Halt::Fault("fails a check")),
                _ => Ok(()),
            },
            Stmt::ForLinks(..) => Err(Halt::Unknown),
            Stmt::ForRange(local, start, end, body) => (*start..*end).try_for_each(|value| {
                self.locals.insert(*local, value);
                self.run(body)
            }),
        })
    }

    fn step(&mut self) -> Result<(), Halt> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Halt::Unknown)?;
        Ok(())
    }

    fn binary(&mut self, op: Op, left: &Expr, right: &Expr) -> Result<i64, Halt> {
        let left = self.eval(left)?;
        if matches!((op, left), (Op::And, 0) | (Op::Or, 1)) {
            return Ok(left);
        }
        match (left, self.eval(right)?) {
            (OTHER, OTHER) => Err(Halt::Unknown),
            // The checker has ruled out overflow.
            (left, right) => op.apply(left, right).ok_or(Halt::Fault("divides by zero")),
        }
    }

    fn locate(&mut self, place: &Place) -> Result<CellId, Halt> {
        let offset = place.offset.as_ref().map_or(Ok(0), |offset| self.eval(&offset.expr))?;
        Ok(CellId(place.cell.0 + offset as usize))
    }
}
