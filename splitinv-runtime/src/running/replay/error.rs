//! Why a saved report cannot be tried.

use crate::budget::Halt;
use crate::report::{FORMAT, Stop};

/// Why a saved report could not be tried.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum ReplayError {
    #[error("the report is empty; save one with `check --json`")]
    Empty,
    #[error(
        "the report is cut short: its JSON ends on line {line}, before it is complete; save it again"
    )]
    Cut { line: usize },
    #[error("the report is not JSON ({0}); save one with `check --json`")]
    NotJson(String),
    #[error(
        "this JSON is not a report of splitinv, as `{key}` is not {expected}; save one with `check --json`"
    )]
    NoReport { key: String, expected: &'static str },
    #[error(
        "the report has the newer format {0}, and this splitinv reads format {FORMAT}; upgrade splitinv"
    )]
    NewerFormat(u64),
    #[error("the report holds no trace, as no run in it breaks or reaches a property")]
    NoTrace,
    #[error("the report has no trace of `{}`; it has {}", name.escape_debug(), listed(known))]
    NoTraceOf { name: String, known: Vec<String> },
    #[error("the protocol has no property `{}`, which the trace is of; --property chooses another trace", .0.escape_debug())]
    NoProperty(String),
    #[error("the trace's network {network:?} cannot be built: {cause}; name one with --on")]
    Network { network: String, cause: String },
    #[error(
        "{network} has no node {node:?}, which the trace speaks of; name its network with --on"
    )]
    NoNode { node: String, network: String },
    #[error("the replay was not finished, as {0}")]
    Stopped(Stop),
}

fn listed(names: &[String]) -> String {
    let names: Vec<_> = names.iter().map(|name| format!("`{}`", name.escape_debug())).collect();
    if names.is_empty() { "only a simulated run".to_owned() } else { names.join(", ") }
}

impl From<Halt> for ReplayError {
    fn from(halt: Halt) -> Self {
        Self::Stopped(halt.into())
    }
}
