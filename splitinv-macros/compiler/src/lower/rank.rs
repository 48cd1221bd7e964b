//! Expressions that take a value to its rank and back, as [`Type::rank`] does, and that check bounds.

use splitinv_ir::{Expr, Fields, Interval, Op, Scalar, Stmt, Type, keep, keep_all, sequences};

use super::fold::{self, binary, choose, with};
use super::lowerer::{Cells, Lowerer};
use crate::typed::Ty;

/// What one cell can hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub nones: u8,
    pub values: Interval,
}

pub fn shapes(ty: &Type) -> Vec<Shape> {
    let ranks = |nones, of: &Type| Shape { nones, values: Interval::up_to(of.count() as i64 - 1) };
    match *ty {
        Type::Scalar(scalar) => vec![Shape { nones: 0, values: scalar.values() }],
        Type::Enum { .. } => vec![ranks(0, ty)],
        Type::Option(inner) => shapes(inner)
            .into_iter()
            .map(|shape| Shape { nones: shape.nones + 1, ..shape })
            .collect(),
        Type::Array(inner, length) => shapes(inner).repeat(length.into()),
        Type::Struct(fields) => fields.types.iter().flat_map(shapes).collect(),
        Type::Queue(element, room) | Type::Bag(element, room) => {
            vec![ranks(1, element); room.into()]
        }
        Type::Set(_) => vec![ranks(0, &Type::Scalar(Scalar::Bool)); ty.width()],
    }
}

/// The type's first value, to stand where no value is ever read.
pub fn filler(ty: Ty) -> Cells {
    let first =
        |Shape { nones, values }| nones.checked_sub(1).map_or(Expr::Int(values.low), Expr::None);
    shapes(&ty.stored()).into_iter().map(first).collect()
}

/// Whether the settled cells of an `Option<inner>` are `None`.
pub fn is_none(cells: &[Expr], inner: &Type) -> Expr {
    binary(Op::Eq, cells[0], Expr::None(inner.options()))
}

/// The cells of an `Option<inner>`.
pub fn optional(is_none: Expr, held: Cells, inner: &Type) -> Cells {
    held.into_iter()
        .zip(shapes(inner))
        .map(|(cell, shape)| choose(is_none, Expr::None(shape.nones), cell))
        .collect()
}

/// Whether settled cells of type `own` lie within the bounds of `allowed`.
pub fn is_within(cells: &[Expr], own: &Type, allowed: &Type) -> Expr {
    let test = |((&cell, own), allowed): ((&Expr, Shape), Shape)| match in_range(
        cell,
        own.values,
        allowed.values,
    ) {
        fold::TRUE => fold::TRUE,
        inside => fold::reduce(
            Op::Or,
            (0..own.nones).map(|inner| binary(Op::Eq, cell, Expr::None(inner))).chain([inside]),
        ),
    };
    fold::reduce(Op::And, cells.iter().zip(shapes(own)).zip(shapes(allowed)).map(test))
}

/// Whether a settled number, which is one of `possible`, is one of `wanted`.
pub fn in_range(number: Expr, possible: Interval, wanted: Interval) -> Expr {
    if let Some(only) = wanted.exact().filter(|_| possible != wanted) {
        return with(number, Op::Eq, only);
    }
    let above = (wanted.low > possible.low).then(|| with(number, Op::Ge, wanted.low));
    let below = (wanted.high < possible.high).then(|| with(number, Op::Le, wanted.high));
    fold::reduce(Op::And, above.into_iter().chain(below))
}

/// The cells, each with a fault if it does not fit a variable of that name and type.
pub fn fit(cells: Cells, own: Ty, wanted: &'static Type, name: &str) -> Cells {
    let misfits: Vec<_> = shapes(&own.stored())
        .into_iter()
        .zip(shapes(wanted))
        .map(|(own, wanted)| wanted.values.hull(own.values) != wanted.values)
        .collect();
    if !misfits.contains(&true) {
        return cells;
    }
    let checked = cells.into_iter().zip(misfits).zip(wanted.cells(name));
    checked
        .map(
            |((cell, may_misfit), target)| {
                if may_misfit { Expr::Fit(keep(cell), keep(target)) } else { cell }
            },
        )
        .collect()
}

/// The rank of the first value of a variant.
pub fn first_of(variants: &[Fields], variant: u16) -> u64 {
    variants[..variant.into()].iter().map(Fields::count).sum()
}

/// The rank of a value, from its settled cells.
pub fn rank(cells: &[Expr], ty: &Type) -> Expr {
    let is_empty = |slot: Expr| binary(Op::Eq, slot, Expr::None(0));
    match *ty {
        Type::Scalar(scalar) => with(cells[0], Op::Sub, scalar.low()),
        Type::Enum { .. } => cells[0],
        Type::Option(inner) => {
            choose(is_none(cells, inner), Expr::Int(0), with(rank(cells, inner), Op::Add, 1))
        }
        Type::Array(..) | Type::Struct(_) => {
            let digits = ty.parts().filter(|(part, _)| part.count() > 1);
            digits.fold(Expr::Int(0), |high, (part, at)| {
                binary(Op::Add, with(high, Op::Mul, part.count()), rank(&cells[at], part))
            })
        }
        Type::Queue(element, _) => {
            let term = |(behind, &slot)| {
                choose(
                    is_empty(slot),
                    Expr::Int(0),
                    with(with(slot, Op::Mul, sequences(element.count(), behind)), Op::Add, 1),
                )
            };
            fold::reduce(Op::Add, cells.iter().rev().enumerate().map(term))
        }
        Type::Bag(element, _) => {
            let term = |(&slot, size)| {
                multisets(
                    choose(is_empty(slot), Expr::Int(element.count() as i64), slot),
                    size,
                    element.count(),
                )
            };
            fold::reduce(Op::Add, cells.iter().zip(1..).map(term))
        }
        Type::Set(_) => fold::reduce(
            Op::Add,
            cells.iter().zip(0..).map(|(&bit, at)| choose(bit, Expr::Int(1 << at), Expr::Int(0))),
        ),
    }
}

/// As [`splitinv_ir::multisets`], for at most `most` values.
fn multisets(values: Expr, size: u64, most: u64) -> Expr {
    if size <= most {
        return (0..size).fold(Expr::Int(1), |ways, taken| {
            with(binary(Op::Mul, ways, with(values, Op::Add, taken)), Op::Div, taken + 1)
        });
    }
    let ways = |count| Expr::Int(splitinv_ir::multisets(count, size as usize) as i64);
    (1..=most)
        .fold(Expr::Int(0), |fewer, count| choose(with(values, Op::Eq, count), ways(count), fewer))
}

impl Lowerer<'_, '_> {
    /// The settled cells of the value that has a rank.
    pub fn unrank(&mut self, rank: Expr, ty: &Type) -> Cells {
        let mut rank = self.atom(rank);
        let cells = match *ty {
            Type::Scalar(scalar) => vec![with(rank, Op::Add, scalar.low())],
            Type::Enum { .. } => vec![rank],
            Type::Option(inner) => {
                let held = self.unrank(with(with(rank, Op::Sub, 1), Op::Max, 0), inner);
                optional(with(rank, Op::Eq, 0), held, inner)
            }
            Type::Array(..) | Type::Struct(_) => {
                let mut below = ty.count();
                let digit = |(part, _): (&Type, _)| {
                    let is_first = below == ty.count();
                    below /= part.count();
                    let shifted = with(rank, Op::Div, below);
                    self.unrank(
                        if is_first { shifted } else { with(shifted, Op::Rem, part.count()) },
                        part,
                    )
                };
                ty.parts().flat_map(digit).collect()
            }
            Type::Queue(element, room) => {
                let slot = |behind| {
                    let (is_empty, step) =
                        (with(rank, Op::Eq, 0), sequences(element.count(), behind));
                    let rest = self.atom(with(with(rank, Op::Sub, 1), Op::Max, 0));
                    rank = self.atom(with(rest, Op::Rem, step));
                    choose(is_empty, Expr::None(0), with(rest, Op::Div, step))
                };
                (0..room.into()).rev().map(slot).collect()
            }
            Type::Bag(element, room) => {
                let (count, mut slots) = (element.count(), Vec::new());
                for size in (1..=room.into()).rev() {
                    let slot = self.last_multiset(rank, size, count);
                    rank = self.atom(binary(Op::Sub, rank, multisets(slot, size, count)));
                    slots.insert(0, choose(with(slot, Op::Eq, count), Expr::None(0), slot));
                }
                slots
            }
            Type::Set(_) => (0..ty.width())
                .map(|at| with(with(with(rank, Op::Div, 1_i64 << at), Op::Rem, 2), Op::Eq, 1))
                .collect(),
        };
        self.settle(cells)
    }

    /// The greatest number of values, up to `count`, that have no more multisets of a size than `rank`.
    fn last_multiset(&mut self, rank: Expr, size: u64, count: u64) -> Expr {
        if size == 1 {
            return rank;
        }
        let (found, values) = (self.register(), self.register());
        let passes = binary(Op::Le, multisets(Expr::Local(values), size, count), rank);
        self.emit(Stmt::Let(found, Expr::Int(0)));
        let step = Stmt::Let(found, choose(passes, Expr::Local(values), Expr::Local(found)));
        self.emit(Stmt::ForRange(
            values,
            Expr::Int(1),
            Expr::Int(count as i64 + 1),
            keep_all([step]),
        ));
        Expr::Local(found)
    }

    /// The settled rank of a value that is to be stored as an `element`, with a fault if it is none.
    pub fn stored_rank(
        &mut self,
        cells: Cells,
        own: Ty,
        element: &'static Type,
        name: &str,
    ) -> Expr {
        let cells = self.settle(fit(cells, own, element, name));
        self.atom(rank(&cells, element))
    }

    /// The settled rank of a value as an `element`, or -1 if it is none; and whether it is one.
    pub fn sought_rank(&mut self, cells: Cells, own: Ty, element: &Type) -> (Expr, Expr) {
        let cells = self.settle(cells);
        let fits = self.atom(is_within(&cells, &own.stored(), element));
        (self.atom(choose(fits, rank(&cells, element), Expr::Int(-1))), fits)
    }
}
