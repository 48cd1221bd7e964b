//! A value of any type, as one expression per cell.

use std::mem;

use super::Registers;
use crate::ir::{self, Expr, Fold, Halt, Interval, Op, Stmt, Ty};

/// To evaluate it, run `setup` and then evaluate every cell, in order.
#[derive(Clone, Debug)]
pub struct Value {
    pub ty: Ty,
    pub setup: Vec<Stmt>,
    pub cells: Vec<Expr>,
}

impl Value {
    pub fn new(ty: Ty, cells: Vec<Expr>) -> Self {
        Self { ty, setup: Vec::new(), cells }
    }

    pub fn scalar(ty: Ty, expr: Expr) -> Self {
        Self::new(ty, vec![expr])
    }

    pub fn bool(expr: Expr) -> Self {
        Self::scalar(Ty::Bool, expr)
    }

    pub fn int(value: i64) -> Self {
        Self::scalar(Ty::Int(Interval::exactly(value)), Expr::Int(value))
    }

    pub fn constants(&self) -> Result<Vec<i64>, Halt> {
        ir::constants(&self.setup, &self.cells)
    }

    /// A value of one cell, as one expression.
    pub fn into_expr(mut self) -> Expr {
        Expr::block(self.setup, self.cells.swap_remove(0))
    }

    /// The same value, with more statements run first.
    pub fn after(mut self, mut setup: Vec<Stmt>) -> Self {
        setup.append(&mut self.setup);
        Self { setup, ..self }
    }

    /// Moves all the work into `setup`, so that cells may be repeated or dropped.
    pub fn settle(self, registers: &mut Registers) -> Self {
        self.spill(registers, Expr::is_atom)
    }

    /// As [`Self::settle`], and no later store changes the cells.
    pub fn snapshot(self, registers: &mut Registers) -> Self {
        self.spill(registers, |cell| cell.is_atom() && !matches!(cell, Expr::Read(_)))
    }

    /// As [`Self::snapshot`], for a local: whatever it is set to, it is no constant.
    pub fn named(self, registers: &mut Registers) -> Self {
        self.spill(registers, |cell| matches!(cell, Expr::Local(_)))
    }

    /// Moves each cell into a register, unless it may `stay`.
    fn spill(mut self, registers: &mut Registers, stay: fn(&Expr) -> bool) -> Self {
        for cell in self.cells.iter_mut().filter(|cell| !stay(cell)) {
            let local = registers.fresh();
            self.setup.push(Stmt::Let(local, mem::replace(cell, Expr::Local(local))));
        }
        self
    }

    /// The value as one of `ty`, a type that joins with its own. Only bare `None`s change.
    pub fn widen(self, ty: &Ty, registers: &mut Registers) -> Self {
        let (mut own, mut filling) = (&self.ty, ty);
        while let (Some(a), Some(b)) = (own.inner(), filling.inner()) {
            (own, filling) = (a, b);
        }
        if filling.inner().is_none() {
            return Self { ty: ty.clone(), ..self };
        }
        let (options, deeper) = (self.ty.options(), filling.options());
        let Self { setup, cells, .. } = self.settle(registers);
        let deepen = |cell: Expr| match cell {
            Expr::None(inner) => Expr::None(inner + deeper),
            _ => (1..options).fold(Expr::None(deeper), |rest, inner| {
                let test = Expr::binary(Op::Eq, cell.clone(), Expr::None(inner));
                Expr::choose(test, Expr::None(inner + deeper), rest)
            }),
        };
        registers.operations += ty.width();
        let cells = cells.into_iter().flat_map(|cell| vec![deepen(cell); filling.width()]);
        Self { ty: ty.clone(), setup, cells: cells.collect() }
    }

    /// Whether two values of one type are equal, or with [`Op::Ne`] differ.
    pub fn compare(self, op: Op, other: Self, registers: &mut Registers) -> Expr {
        if self.cells.len() == 1 {
            return Expr::binary(op, self.into_expr(), other.into_expr());
        }
        let (mut left, mut right) = (self.settle(registers), other.settle(registers));
        left.setup.append(&mut right.setup);
        let pairs = left.cells.into_iter().zip(right.cells).map(|(a, b)| Expr::binary(op, a, b));
        let join = if op == Op::Eq { Op::And } else { Op::Or };
        Expr::block(left.setup, Expr::reduce(join, pairs.collect()))
    }

    /// The value of the first case whose test holds, or else `last`. All have one type.
    pub fn first_of(cases: Vec<(Expr, Self)>, last: Self, registers: &mut Registers) -> Self {
        let ty = last.ty.clone();
        let cases = cases.into_iter().rev();
        if last.cells.len() == 1 {
            let choose = |no, (test, yes): (Expr, Self)| Expr::choose(test, yes.into_expr(), no);
            return Self::scalar(ty, cases.fold(last.into_expr(), choose));
        }
        let locals: Vec<_> = last.cells.iter().map(|_| registers.fresh()).collect();
        let keep = |Self { mut setup, cells, .. }| {
            setup.extend(locals.iter().zip(cells).map(|(&local, cell)| Stmt::Let(local, cell)));
            setup
        };
        let setup = cases.fold(keep(last), |no, (test, yes)| vec![Stmt::If(test, keep(yes), no)]);
        Self { ty, setup, cells: locals.into_iter().map(Expr::Local).collect() }
    }

    /// An array of type `ty`.
    pub fn array(ty: Ty, elements: Vec<Self>, registers: &mut Registers) -> Self {
        let mut array = Self::new(ty, Vec::new());
        for mut element in elements {
            if !element.setup.is_empty() {
                array = array.settle(registers);
            }
            array.setup.append(&mut element.setup);
            array.cells.append(&mut element.cells);
        }
        array
    }

    /// An array of `length` copies.
    pub fn repeat(self, length: usize, registers: &mut Registers) -> Self {
        let Self { ty, setup, cells } = self.settle(registers);
        let cells = (0..length).flat_map(|_| cells.iter().cloned()).collect();
        Self { ty: Ty::Array(ty.into(), length), setup, cells }
    }

    /// The setup of an array, and its elements, which have none.
    pub fn elements(self, element: &Ty, registers: &mut Registers) -> (Vec<Stmt>, Vec<Self>) {
        let Self { setup, cells, .. } = self.settle(registers);
        let parts = cells.chunks(element.width());
        (setup, parts.map(|part| Self::new(element.clone(), part.to_vec())).collect())
    }

    /// One element of an array.
    pub fn index(self, element: &Ty, index: Expr, registers: &mut Registers) -> Self {
        let (mut setup, mut elements) = self.elements(element, registers);
        if let Expr::Int(at) = index
            && (0..elements.len() as i64).contains(&at)
        {
            return elements.swap_remove(at as usize).after(setup);
        }
        let local = registers.fresh();
        setup.push(Stmt::Let(local, Expr::InBounds(index.into(), elements.len())));
        let cells = (0..element.width()).map(|at| select(&Expr::Local(local), &elements, 0, at));
        Self { ty: element.clone(), setup, cells: cells.collect() }
    }

    /// Whether an `Option` of `inner` is `None`, or with [`Op::Ne`] is not.
    pub fn test_none(self, op: Op, inner: &Ty, registers: &mut Registers) -> Expr {
        let option = if self.cells.len() == 1 { self } else { self.settle(registers) };
        Expr::binary(op, option.into_expr(), Expr::None(inner.options()))
    }

    /// What an `Option` of `inner` holds. Its cells are `None` together, so one check serves.
    pub fn unwrapped(mut self, inner: Ty) -> Self {
        let first = mem::replace(&mut self.cells[0], Expr::FALSE);
        self.cells[0] = Expr::Unwrap(first.into(), inner.options());
        Self { ty: inner, ..self }
    }

    /// A fold over an array, from its body's value for each element.
    pub fn fold(fold: Fold, tests: Vec<Expr>) -> Self {
        let length = tests.len() as i64;
        // `&&` and `||` would skip a fault in a later element; a sum skips nothing.
        let eager = tests.iter().skip(1).any(Expr::may_fault);
        let sum = |tests| Expr::reduce(Op::Add, tests);
        Self::bool(match fold {
            Fold::Count => return Self::scalar(Ty::Int(Interval::up_to(length)), sum(tests)),
            Fold::All if eager => Expr::binary(Op::Eq, sum(tests), Expr::Int(length)),
            Fold::Any if eager => Expr::binary(Op::Ne, sum(tests), Expr::Int(0)),
            Fold::All => Expr::reduce(Op::And, tests),
            Fold::Any => Expr::reduce(Op::Or, tests),
        })
    }
}

/// A binary search for cell `at` of element `index`, among elements numbered from `first`.
fn select(index: &Expr, elements: &[Value], first: usize, at: usize) -> Expr {
    if let [only] = elements {
        return only.cells[at].clone();
    }
    let (below, above) = elements.split_at(elements.len() / 2);
    let middle = first + below.len();
    let test = Expr::binary(Op::Lt, index.clone(), Expr::Int(middle as i64));
    Expr::choose(test, select(index, below, first, at), select(index, above, middle, at))
}
