//! What the code that `protocol!` generates refers to. None of it is public API.

// The generated code imports all of this, so a user's own `Some` or `i64` cannot get in its way.
pub use core::cmp::{max, min};
pub use core::option::Option::{None, Some};
pub use core::primitive::{i64, usize};

pub use splitinv_ir::compiled::{Tally, attempt, encode, in_bounds, unwrap};
pub use splitinv_ir::table::{Effect, Input, Source, Spot, Table};
pub use splitinv_ir::*;
pub use splitinv_macros::{compile, compile_untabulated};

pub use crate::__protocol_untabulated as protocol_untabulated;
pub use crate::protocol::{Arguments, Choice, Data, Decode, Pids, Reader};
