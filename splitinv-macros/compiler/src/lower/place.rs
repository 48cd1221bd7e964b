//! Variables and their parts: reading them, indexing them and assigning to them.
//!
//! The cells of a *target* are the expressions that would read it: a read, a register, or a choice
//! among those. So one way of taking a part serves both.

use splitinv_ir::{CellId, Expr, Offset, Op, Place, Stmt, Type, keep};

use super::fold::{self, binary, choose, with};
use super::lowerer::{Cells, Lowerer};
use super::rank;
use crate::typed::{self, ExprKind, Ty};

/// An element of a queue, unpacked into registers so that a part of it can be assigned.
pub struct Unpacked {
    slot: Expr,
    registers: Cells,
    element: &'static Type,
}

/// The cells of one part of an array, a tuple or a struct.
pub fn field(cells: &[Expr], whole: Ty, at: usize) -> Cells {
    if let Ty::Array(element, _) = whole {
        return cells[at * element.width()..][..element.width()].to_vec();
    }
    let parts = whole.parts(0);
    cells[parts[..at].iter().map(|part| part.width()).sum()..][..parts[at].width()].to_vec()
}

/// The element at a position, among settled cells with `stride` to each. The position is settled,
/// exact and within bounds.
pub fn select(cells: &[Expr], stride: usize, position: Expr) -> Cells {
    let (length, shifted) = (cells.len() / stride, |first: Place, by: usize| Place {
        cell: CellId(first.cell.0 + by as u16),
        ..first
    });
    match (position, cells[0]) {
        (Expr::Int(at), _) => cells[at as usize * stride..][..stride].to_vec(),
        (_, Expr::Read(first))
            if length > 1
                && cells
                    .iter()
                    .enumerate()
                    .all(|(at, cell)| *cell == Expr::Read(shifted(first, at))) =>
        {
            let (outer, span) =
                first.offset.map_or((Expr::Int(0), 1), |offset| (*offset.expr, offset.span));
            let expr = keep(binary(Op::Add, outer, with(position, Op::Mul, stride)));
            let first = Place {
                offset: Some(Offset { expr, span: span + ((length - 1) * stride) as u16 }),
                ..first
            };
            (0..stride).map(|at| Expr::Read(shifted(first, at))).collect()
        }
        _ => (0..stride)
            .map(|at| {
                search(
                    position,
                    &cells[at..].iter().step_by(stride).copied().collect::<Vec<_>>(),
                    0,
                )
            })
            .collect(),
    }
}

/// A binary search among choices that are numbered from `first`.
fn search(position: Expr, choices: &[Expr], first: usize) -> Expr {
    if choices.iter().all(|choice| *choice == choices[0]) {
        return choices[0];
    }
    let (below, above) = choices.split_at(choices.len() / 2);
    let middle = first + below.len();
    choose(
        with(position, Op::Lt, middle),
        search(position, below, first),
        search(position, above, middle),
    )
}

impl Lowerer<'_, '_> {
    /// The cells of a local or a variable.
    pub fn cells_of(&mut self, expr: &typed::Expr) -> Cells {
        let cells = match expr.kind {
            ExprKind::Local(local) => self.locals.get(&local).cloned(),
            ExprKind::Variable(holder, id) => self.locate(holder, id).map(|(owner, first)| {
                (0..expr.ty.width() as u16)
                    .map(|at| Expr::Read(Place { owner, cell: CellId(first.0 + at), offset: None }))
                    .collect()
            }),
            _ => unreachable!("{expr:?} has no cells of its own"),
        };
        // Outside a constant, a local is missing only in code that never runs.
        self.reads_state |= cells.is_none();
        cells.unwrap_or_else(|| rank::filler(expr.ty))
    }

    /// A position in `0..length` for [`select`], with a fault if it lies outside.
    pub fn position(&mut self, position: Expr, length: usize) -> Expr {
        match position {
            Expr::Int(at) if (0..length as i64).contains(&at) => position,
            _ => self.spill(Expr::InBounds(keep(position), length as u16)),
        }
    }

    /// `whole[position]`.
    pub fn element(&mut self, whole: &typed::Expr, position: &typed::Expr) -> Cells {
        let [cells, position] = self.pair(whole, position);
        let cells = self.settle(cells);
        let part = self.part_at(&cells, whole.ty, position[0]);
        match whole.ty.collection() {
            Some((_, element)) => self.unrank(part[0], element),
            None => part,
        }
    }

    /// An array's element, or a queue's slot, with a fault if there is none.
    fn part_at(&mut self, cells: &[Expr], whole: Ty, position: Expr) -> Cells {
        if let Ty::Array(element, length) = whole {
            return select(cells, element.width(), self.position(position, length));
        }
        let position = self.atom(position);
        let length = super::collection::length(cells);
        self.require(
            fold::and(with(position, Op::Ge, 0), binary(Op::Lt, position, length)),
            "takes an element that the queue does not have",
        );
        select(cells, 1, self.position(position, cells.len()))
    }

    /// The cells of a target. Elements of queues on the way to it are added to `unpacked`.
    fn target(&mut self, target: &typed::Expr, unpacked: &mut Vec<Unpacked>) -> Cells {
        match &target.kind {
            ExprKind::Field(whole, at) => field(&self.target(whole, unpacked), whole.ty, *at),
            ExprKind::Element(whole, position) => {
                let (cells, position) = (self.target(whole, unpacked), self.scalar(position));
                let part = self.part_at(&cells, whole.ty, position);
                let Some((_, element)) = whole.ty.collection() else { return part };
                let value = self.unrank(part[0], element);
                let registers = self.mutable(value);
                unpacked.push_mut(Unpacked { slot: part[0], registers, element }).registers.clone()
            }
            _ => self.cells_of(target),
        }
    }

    /// Lets `change` read a target and store to it. `held` are cells that were lowered before the
    /// target, and that `change` gets back with the values that they had then.
    pub fn change<T>(
        &mut self,
        target: &typed::Expr,
        mut held: Cells,
        change: impl FnOnce(&mut Self, Cells, Cells) -> T,
    ) -> T {
        let (writes, mut unpacked) = (self.writes, Vec::new());
        let (setup, cells) = self.apart(|this| this.target(target, &mut unpacked));
        if self.writes > writes {
            held = self.snapshot(held);
        }
        self.emit_if(fold::TRUE, setup, Vec::new());
        let result = change(self, cells, held);
        for Unpacked { slot, registers, element } in unpacked.into_iter().rev() {
            // A register holds any number, so each cell is checked.
            let cells = registers
                .into_iter()
                .zip(element.cells("an element"))
                .map(|(cell, target)| Expr::Fit(keep(cell), keep(target)))
                .collect();
            let rank = self.stored_rank(cells, element.into(), element, "an element");
            self.store(slot, rank);
        }
        result
    }

    pub fn assign(&mut self, target: &typed::Expr, value: &typed::Expr) {
        let value = self.value(value);
        self.change(target, value, Self::store_all);
    }

    /// Everything is read before anything is stored.
    pub fn store_all(&mut self, target: Cells, mut value: Cells) {
        if value.len() > 1 {
            value = self.snapshot(value);
        }
        target.into_iter().zip(value).for_each(|(target, cell)| self.store(target, cell));
    }

    pub fn store(&mut self, target: Expr, value: Expr) {
        self.writes += 1;
        match target {
            Expr::Read(place) => {
                self.stores += 1;
                self.emit(Stmt::Store(place, value));
            }
            Expr::Local(register) => self.emit(Stmt::Let(register, value)),
            Expr::If(test, yes, no) => {
                let value = self.atom(value);
                let [yes, no] =
                    [yes, no].map(|choice| self.apart(|this| this.store(*choice, value)).0);
                self.emit_if(*test, yes, no);
            }
            // The filler of a local or a variable that is not in view.
            _ => self.reads_state = true,
        }
    }
}
