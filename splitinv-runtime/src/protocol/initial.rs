//! Initial values: what `any` and `index` stand for.

use std::ops::ControlFlow;

use super::syntax::{Code, Initial, KindId, Record, Type, Variable};
use super::{Frame, Interpreter, Interval};

/// Steps `digits` to the next combination, the last digit fastest. False once it has wrapped to 0.
pub(crate) fn advance(digits: &mut [u32], size: impl Fn(usize) -> u32) -> bool {
    for (at, digit) in digits.iter_mut().enumerate().rev() {
        *digit += 1;
        if *digit < size(at) {
            return true;
        }
        *digit = 0;
    }
    false
}

impl Variable {
    pub(crate) fn starts_as_any(&self) -> bool {
        matches!(self.initial, Initial::Any)
    }
}

impl Record {
    /// The first initial value of `shared` or a link, in which each `any` is its first value.
    pub(crate) fn first_value(&self) -> Vec<Code> {
        let mut codes = vec![0; self.cells.len()];
        for variable in self.variables {
            if let Initial::Codes(given) = variable.initial {
                codes[variable.cells()].copy_from_slice(given);
            }
        }
        codes
    }

    /// Whether these codes are a value of every variable.
    pub(crate) fn admits(&self, codes: &[Code]) -> bool {
        self.variables.iter().all(|variable| variable.ty.admits(&codes[variable.cells()]))
    }

    /// Steps to the next initial value, on a link of `members`. False once it is back at the first.
    pub(crate) fn next_value(&self, codes: &mut [Code], members: u32) -> bool {
        self.variables.iter().rev().filter(|variable| variable.starts_as_any()).any(|variable| {
            let size = self.cells[variable.first.index()].size(members);
            next_value(&variable.ty, &mut codes[variable.cells()], 0, size)
        })
    }
}

/// The same for a value under `depth` `Some`s, whose first value has `depth` in every cell.
fn next_value(ty: &Type, codes: &mut [Code], depth: Code, size: u32) -> bool {
    let is_new = match ty {
        Type::Scalar(_) => {
            codes[0] += 1;
            codes[0] < size
        }
        Type::Option(_) if codes[0] == depth => {
            codes.fill(depth + 1);
            true
        }
        Type::Option(inner) => next_value(inner, codes, depth + 1, size),
        Type::Array(inner, _) => {
            codes.chunks_mut(inner.width()).rev().any(|part| next_value(inner, part, depth, size))
        }
    };
    if !is_new {
        codes.fill(depth);
    }
    is_new
}

impl Interpreter {
    /// Visits the first initial value of each node of a kind whose number may lie in `index`,
    /// and perhaps more. A value that faults is `None`.
    pub(crate) fn starts(
        &mut self,
        kind: KindId,
        index: Interval,
        mut visit: impl FnMut(Option<&[Code]>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut frame = Frame::default();
        loop {
            let start = self.initial(kind, index, &mut frame).ok().map(|()| &frame.cells[..]);
            if visit(start).is_break() {
                self.abandon_runs();
                return ControlFlow::Break(());
            }
            if !self.next_run() {
                return ControlFlow::Continue(());
            }
        }
    }
}
