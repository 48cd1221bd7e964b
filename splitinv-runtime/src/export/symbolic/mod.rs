//! What certificates and models have in common: the syntax tree read as terms, and those as text.
//!
//! Nothing here looks at the tables or at an engine's transitions. That is what makes another
//! tool's answer a second opinion.

mod legend;
mod print;
mod read;
mod source;
mod term;

pub(super) use legend::{legend, records};
pub(super) use print::{Dialect, Listing, Phrase};
pub(super) use read::{Argument, Firing, Pids, Reader};
pub(super) use source::{Source, cell_name, comment, identifier, is_hidden};
pub(super) use term::{Bounds, Operator, Symbol, Term, Terms, Value};
