//! Evidence that other tools can check, and pictures.

mod dot;
mod html;
mod itf;
mod overview;
mod promela;
mod region;
mod smt2;
mod symbolic;

use std::sync::Arc;

use crate::budget::Halt;
use crate::check::{Context, Target, Verdict};
use crate::network::Wiring;
use crate::protocol::NodeId;

/// What [`Checker::export`](crate::Checker::export) writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// A certificate of the proof, for an SMT solver
    Smt2,
    /// The instance as a model for SPIN
    Promela,
    /// A trace in the Informal Trace Format
    Itf,
    /// The network, coloured by symmetry class, for Graphviz
    Dot,
    /// One self-contained page with verdicts, θ and traces
    Html,
}

/// Why nothing was written.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct ExportError {
    message: String,
    verdict: Option<Verdict>,
}

impl ExportError {
    /// `Fails` or `Unknown` if such a verdict stands in the way, and `None` if the request does.
    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict
    }

    pub(crate) fn request(message: impl Into<String>) -> Self {
        Self { message: message.into(), verdict: None }
    }

    fn because(verdict: Verdict, message: impl Into<String>) -> Self {
        Self { message: message.into(), verdict: Some(verdict) }
    }
}

impl From<Halt> for ExportError {
    fn from(stop: Halt) -> Self {
        Self::because(Verdict::Unknown, stop.to_string())
    }
}

pub(crate) struct Export {
    pub text: String,
    #[cfg_attr(
        not(feature = "cli"),
        expect(dead_code, reason = "a program has them from its report")
    )]
    pub warnings: Vec<String>,
}

pub(crate) fn export(
    target: &Target,
    format: Format,
    context: &Context,
) -> Result<Export, ExportError> {
    let network = || target.one_network("this format").map_err(ExportError::request);
    match format {
        Format::Smt2 => smt2::certificate(network()?, context),
        Format::Promela => promela::model(network()?, context),
        Format::Itf => itf::trace(target, context),
        Format::Dot => dot::network(network()?, context),
        Format::Html => html::page(target, context),
    }
}

/// One node's transition graph in DOT.
pub(crate) fn export_node(
    wiring: &Arc<Wiring>,
    node: NodeId,
    user_abstraction: bool,
    context: &Context,
) -> Result<Export, ExportError> {
    if !wiring.has(node) {
        return Err(ExportError::request(format!("{} has no node {node}", wiring.title)));
    }
    dot::transition_graph(wiring, node, user_abstraction, context)
}
