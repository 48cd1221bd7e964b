//! Arrays, options and patterns as scalar expressions, with every fault kept.
//!
//! Nothing here can fail: the checker calls it with operands whose types fit.

mod coverage;
mod location;
mod pattern;
mod value;

pub use coverage::{Gap, gap};
pub use location::Location;
pub use pattern::Pattern;
pub use value::Value;

use crate::ir::Local;

/// The registers of one rule or other top-level expression, and a measure of its size.
#[derive(Default)]
pub struct Registers {
    pub locals: usize,
    pub operations: usize,
}

impl Registers {
    pub fn fresh(&mut self) -> Local {
        self.locals += 1;
        self.operations += 1;
        Local(self.locals - 1)
    }
}
