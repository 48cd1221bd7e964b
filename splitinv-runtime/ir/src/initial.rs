//! Initial values: what `index`, `any` and `initially` stand for.
//!
//! They come in two stages. A record's *seed* holds all that follows from where it lies in the
//! network, with 0 in every other cell. Each choice of values for its `any` variables is then
//! *completed* to an initial value, or else refused by `initially`.

use std::ops::ControlFlow;

use crate::{Code, Fault, Frame, Initial, Interpreter, Interval, Record, Variable};

/// Where a record lies in the network, or in each member of a family.
#[derive(Clone, Copy, Debug, Default)]
pub struct Numbers {
    pub nodes: Interval,
    /// The number of the node, or of a link's first member.
    pub index: Interval,
    /// The number of a link's other member.
    pub peer_index: Interval,
    /// Whether `index` is less than `peer_index`.
    pub is_lower: bool,
}

/// Steps `digits` to the next combination, the last digit fastest. False once it has wrapped to 0.
pub fn advance(digits: &mut [u32], size: impl Fn(usize) -> u32) -> bool {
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
    pub fn starts_as_any(&self) -> bool {
        matches!(self.initial, Initial::Any)
    }
}

impl Record {
    /// The seed of a record that has no [`Initial::Indexed`] variable.
    pub fn first_value(&self) -> Vec<Code> {
        let mut codes = vec![0; self.cells.len()];
        for variable in self.variables {
            if let Initial::Codes(given) = variable.initial {
                codes[variable.cells()].copy_from_slice(given);
            }
        }
        codes
    }

    /// Steps to the next choice for the `any` variables, on a link of `members`. False once it is
    /// back at the first.
    pub fn next_value(&self, codes: &mut [Code], members: u32) -> bool {
        self.variables.iter().rev().filter(|variable| variable.starts_as_any()).any(|variable| {
            let cells = &self.cells[variable.cells()];
            variable.ty.next_value(&mut codes[variable.cells()], &|at| cells[at].size(members))
        })
    }
}

impl Interpreter {
    /// Leaves the record's seed in the frame's cells.
    pub fn seed(
        &mut self,
        record: &'static Record,
        numbers: Numbers,
        frame: &mut Frame,
    ) -> Result<(), Fault> {
        frame.clear();
        frame.push_cells(record.first_value());
        frame.network_size = numbers.nodes;
        self.begin_initial(record, numbers);
        record.variables.iter().try_for_each(|variable| match variable.initial {
            Initial::Indexed(body) => self.execute(body, frame),
            _ => Ok(()),
        })
    }

    /// Visits the seed of each record that these numbers may stand for, and perhaps more. One that
    /// faults is `None`.
    pub fn seeds(
        &mut self,
        record: &'static Record,
        numbers: Numbers,
        mut visit: impl FnMut(Option<&[Code]>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut frame = Frame::default();
        loop {
            let seed = self.seed(record, numbers, &mut frame).ok().map(|()| &frame.cells[..]);
            if visit(seed).is_break() {
                self.abandon_runs();
                return ControlFlow::Break(());
            }
            if !self.next_run() {
                return ControlFlow::Continue(());
            }
        }
    }

    /// Works out the variables that depend on the `any`s in `codes`, and says whether `initially`
    /// accepts the result.
    pub fn complete(
        &mut self,
        record: &'static Record,
        codes: &mut Vec<Code>,
    ) -> Result<bool, Fault> {
        let mut frame = Frame::default();
        std::mem::swap(&mut frame.cells, codes);
        self.begin_initial(record, Numbers::default());
        let derived = record.variables.iter().try_for_each(|variable| match variable.initial {
            Initial::Derived(body) => self.execute(body, &mut frame),
            _ => Ok(()),
        });
        let accepted = derived.and_then(|()| {
            record.initially.map_or(Ok(true), |clause| self.test(&clause.expr, &frame))
        });
        std::mem::swap(&mut frame.cells, codes);
        accepted
    }
}
