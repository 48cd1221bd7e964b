//! The bounds that keep the compiler, and rustc after it, quick and within their stacks.

/// How deep brackets, or types, may nest.
pub const BRACKETS: usize = 64;

/// How deep an expression may be. Each operator of a chain, `else if` and `match` arm is a level.
pub const DEPTH: usize = 256;

/// How many names one list may declare.
pub const NAMES: usize = 4096;

/// How many scalars a value, or the variables of one link or process, may hold.
pub const CELLS: usize = 1024;

/// How many values a cell may have, so that its codes fit a `u32` beside its `None`s.
pub const VALUES: u64 = (1 << 32) - 32;

/// How many fields a tuple may have. Rust compares and prints no longer one.
pub const TUPLE: usize = 12;

/// How many operations one rule or property may take, with its functions and arrays written out.
pub const OPERATIONS: usize = 30_000;

/// How often the body of nested `for` loops, or of nested folds, over values may run.
pub const ITERATIONS: u64 = 1 << 20;

/// The largest `index`, `nodes` or `count`.
pub const NODES: i64 = 1 << 31;

/// How large a `let mut` that feeds on itself may grow. It can still be multiplied by a `u16`.
pub const ACCUMULATOR: i64 = 1 << 47;

/// How many rows a table may have. A row names its effect in one byte.
pub const ROWS: usize = 256;

/// How many steps a search at compile time may take before it gives up.
pub const STEPS: usize = 200_000;

/// How many writes a table's effects may list in all. Past this, code is the smaller form.
pub const WRITES: usize = 64;
