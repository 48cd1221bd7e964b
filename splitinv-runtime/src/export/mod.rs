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

use splitinv_ir::{Claim, Spec};

use crate::budget::{Budget, Halt};
use crate::check::{Context, Target, Verdict};
use crate::global::Goal;
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::report::Explanation;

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
        Format::Dot if !context.request.only.is_empty() => {
            Err(ExportError::request("a picture in DOT shows no property, so none can be chosen"))
        }
        Format::Dot => dot::network(network()?, context),
        Format::Html => html::page(target, context),
    }
}

/// What is said of some runs beside their steps.
#[derive(Default)]
pub(crate) struct Account {
    /// `None` where the runs decide nothing.
    pub verdict: Option<Verdict>,
    /// For some properties, the name, the verdict and why.
    pub properties: Vec<(String, Verdict, String)>,
    /// Whole sentences.
    pub summary: Vec<String>,
    /// How often each rule fired, if that was counted.
    pub firings: Vec<(String, u64)>,
    pub warnings: Vec<String>,
}

/// Runs of one network that no check made, such as a simulation's. ITF holds only the first.
pub(crate) fn of_runs(
    runs: &[Explanation<'_>],
    account: &Account,
    format: Format,
    budget: &Budget,
) -> Result<Export, ExportError> {
    let first = runs.first().ok_or_else(|| ExportError::request("there is no run to write"))?;
    match format {
        Format::Html => Ok(html::of_runs(&first.path.initial.wiring, runs, account)),
        Format::Itf => itf::of_run(first, account, budget),
        Format::Smt2 | Format::Promela | Format::Dot => {
            Err(ExportError::request("a run is written only as `html` or `itf`"))
        }
    }
}

impl Explanation<'_> {
    /// Whether the run reaches a `sometimes`.
    fn is_witness(&self) -> bool {
        let property = self.run.and_then(|run| run.goal.property(run.initial.wiring.spec));
        property.is_some_and(|property| property.claim == Claim::Sometimes)
    }
}

/// The warning that a file says nothing of these goals, if there are any.
fn left_out(file: &str, spec: &'static Spec, goals: &[Goal], cause: &str) -> Option<String> {
    let names: Vec<_> = goals.iter().map(|goal| format!("`{}`", goal.name(spec))).collect();
    let them = if goals.len() == 1 { "it" } else { "them" };
    let names = Some(names.join(", ")).filter(|names| !names.is_empty())?;
    Some(format!("{file} leaves out {names}, as {cause}; `check` decides {them}"))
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
