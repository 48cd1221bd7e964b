//! The bounds that keep the macro, and the compiler after it, quick and within their stacks.

/// How deep brackets may nest.
pub const BRACKETS: usize = 64;
/// How deep an expression may be. Each operator of a chain, `else if` and `match` arm is a level.
pub const DEPTH: usize = 256;
/// How many names one list may declare.
pub const NAMES: usize = 4096;
/// How many scalars a value, or the variables of one link or process, may hold.
pub const CELLS: usize = 1024;
/// How deep `Option`s may nest.
pub const OPTIONS: u8 = 16;
/// How many values a stored integer may have, so that its codes fit a `u32` beside its `None`s.
pub const VALUES: u64 = (1 << 32) - 32;
/// How many operations one rule or property may take, with its arrays written out.
pub const OPERATIONS: usize = 30_000;
/// How often the body of nested `for` loops over ranges may run.
pub const ITERATIONS: u64 = 1 << 20;
/// How many node parameters a property may take.
pub const SUBJECTS: usize = 4;
/// The largest magnitude of any integer. The values just beyond it stand for `None`.
pub const INTEGER: i64 = i64::MAX - 65;
/// The largest `index` or `count`.
pub const NODES: i64 = 1 << 31;
/// How many rows a table may have. A row names its effect in one byte.
pub const ROWS: usize = 256;
/// How many steps a search at compile time may take before it gives up.
pub const STEPS: usize = 200_000;
/// How many writes a table's effects may list in all. Past this, code is the smaller form.
pub const WRITES: usize = 64;
