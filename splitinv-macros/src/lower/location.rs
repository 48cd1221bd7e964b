//! A variable or a part of one, as the cells that it takes.

use std::mem;

use super::{Registers, Value};
use crate::ir::{CellId, Expr, Offset, Op, Place, Stmt, Ty};

#[derive(Clone, Debug)]
pub struct Location {
    pub ty: Ty,
    /// Its first cell.
    pub place: Place,
}

impl Location {
    /// One element of an array of `length`.
    pub fn index(self, element: Ty, length: usize, index: Expr) -> Self {
        let Place { owner, mut cell, mut offset } = self.place;
        let stride = element.width();
        match index {
            Expr::Int(at) if (0..length as i64).contains(&at) => cell.0 += at as usize * stride,
            index => {
                let checked = Expr::InBounds(index.into(), length);
                let mut expr = Expr::binary(Op::Mul, checked, Expr::Int(stride as i64));
                let mut span = (length - 1) * stride + 1;
                if let Some(outer) = offset {
                    expr = Expr::binary(Op::Add, *outer.expr, expr);
                    span += outer.span - 1;
                }
                offset = Some(Offset { expr: expr.into(), span });
            }
        }
        Self { ty: element, place: Place { owner, cell, offset } }
    }

    pub fn read(self, registers: &mut Registers) -> Value {
        let ty = self.ty.clone();
        let (setup, places) = self.places(registers);
        Value { ty, setup, cells: places.into_iter().map(Expr::Read).collect() }
    }

    /// Stores a value of its type. All that the value and the indices read is read first.
    pub fn write(self, value: Value, registers: &mut Registers) -> Vec<Stmt> {
        let value = if value.cells.len() == 1 { value } else { value.snapshot(registers) };
        let (setup, places) = self.places(registers);
        let stores = places.into_iter().zip(value.cells).map(|(to, cell)| Stmt::Store(to, cell));
        value.setup.into_iter().chain(setup).chain(stores).collect()
    }

    /// The place of each cell, after statements that work out their common offset once.
    fn places(self, registers: &mut Registers) -> (Vec<Stmt>, Vec<Place>) {
        let (width, mut first) = (self.ty.width(), self.place);
        let mut setup = Vec::new();
        if let Some(offset) = first.offset.as_mut().filter(|_| width > 1) {
            let local = registers.fresh();
            setup.push(Stmt::Let(local, mem::replace(&mut *offset.expr, Expr::Local(local))));
        }
        let place = |at| Place { cell: CellId(first.cell.0 + at), ..first.clone() };
        (setup, (0..width).map(place).collect())
    }
}
