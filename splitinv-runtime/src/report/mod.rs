//! Results: typed for programs, as text for people, and as JSON.

mod effort;
mod explain;
mod invariant;
mod json;
mod reason;
mod stop;
mod text;
mod trace;

use std::fmt;
use std::io::Write;
use std::marker::PhantomData;
use std::time::Duration;

pub use effort::MethodReport;
pub use explain::{Change, Explanation, Passage, Reading};
pub(crate) use explain::{fault_in_words, seen_by};
pub use invariant::{LocalState, SplitInvariant};
pub(crate) use json::FORMAT;
pub use stop::Stop;
pub(crate) use text::{Text, counted, grouped, write_rows};
pub use trace::{GlobalState, Step, Trace};

use crate::check::{Conclusion, Figures, Findings, Method, Thetas, Verdict};
use crate::global::Goal;
use crate::protocol::NodeId;
use crate::split::solution::TransitionGraph;

/// What a run found. It displays as the command line's text.
#[must_use = "look at the verdict, or call `assert_holds`"]
pub struct Report<P> {
    findings: Findings,
    /// The words for each warning, and for each goal that is open, as callers borrow them.
    warnings: Vec<String>,
    reasons: Vec<Option<String>>,
    denies_warnings: bool,
    protocol: PhantomData<fn() -> P>,
}

impl<P> Report<P> {
    pub(crate) fn new(findings: Findings, denies_warnings: bool) -> Self {
        let reasons = findings.conclusions.iter().map(|(_, conclusion)| match conclusion {
            Conclusion::Open(reason) => Some(reason.to_string()),
            _ => None,
        });
        let (reasons, warnings) = (reasons.collect(), findings.warning_texts());
        Self { findings, warnings, reasons, denies_warnings, protocol: PhantomData }
    }

    /// `Fails` if any property does, else `Unknown` if any is, else `Holds`.
    pub fn verdict(&self) -> Verdict {
        self.findings.verdict()
    }

    /// For tests. It prints each warning to standard error, past the test harness's capture.
    ///
    /// # Panics
    /// With the readable report, unless every property holds. So it panics on `Unknown` too, and
    /// after [`deny_warnings`](crate::Checker::deny_warnings) on any warning.
    #[track_caller]
    pub fn assert_holds(&self) {
        assert!(self.verdict() == Verdict::Holds, "{self}");
        assert!(!self.denies_warnings || self.warnings.is_empty(), "warnings are denied\n{self}");
        let caller = std::panic::Location::caller();
        for warning in &self.warnings {
            // The harness captures `eprintln!`, and shows nothing of a test that passes.
            let _ = writeln!(std::io::stderr(), "warning: {warning}\n  --> {caller}");
        }
    }

    /// The properties in the order written, then `no_fault`, and then `no_deadlock`.
    pub fn properties(&self) -> impl ExactSizeIterator<Item = PropertyReport<'_, P>> {
        self.findings.conclusions.iter().zip(&self.reasons).map(|((goal, _), reason)| {
            PropertyReport {
                reason: reason.as_deref(),
                ..PropertyReport::new(&self.findings, *goal)
            }
        })
    }

    /// The property with this name.
    pub fn property(&self, name: &str) -> Option<PropertyReport<'_, P>> {
        self.properties().find(|property| property.name() == name.trim_start_matches("r#"))
    }

    /// Signs of a mistake in the model or the network, such as a rule that can never fire.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// For a family that `requires` or a type bounds: the most nodes of any member. A proof says
    /// nothing of larger networks.
    pub fn largest(&self) -> Option<usize> {
        self.findings.target.largest().map(|nodes| nodes as usize)
    }

    /// What each method tried and why it stopped, as `--verbose` prints it.
    pub fn methods(&self) -> impl ExactSizeIterator<Item = MethodReport<'_>> {
        self.findings.methods()
    }

    /// From a finished `explore`: the reachable global states.
    pub fn states(&self) -> Option<u64> {
        self.findings.explored().map(|(states, _)| states)
    }

    /// From a finished `explore`: the reachable states in which no rule is enabled, and some node is
    /// not `terminal`.
    pub fn deadlocks(&self) -> Option<u64> {
        self.findings.explored().map(|(_, deadlocks)| deadlocks)
    }

    /// From `invariant` on a network: θ itself.
    pub fn split_invariant(&self) -> Option<SplitInvariant<'_, P>> {
        let thetas = self.findings.thetas().filter(|thetas| !thetas.is_abstract)?;
        thetas
            .solutions
            .first()
            .filter(|solution| solution.scope.quotient().is_some())
            .map(SplitInvariant::new)
    }

    /// From `invariant`: the time of the fixpoint alone.
    pub fn solve_time(&self) -> Option<Duration> {
        self.findings.thetas()?.solve_time
    }

    /// From `abstract_invariant`: the number of different abstract states over all nodes.
    pub fn abstract_states(&self) -> Option<u64> {
        self.findings.thetas()?.abstract_states
    }

    /// From `abstract_invariant`: each different abstract transition graph.
    pub fn abstract_graphs(&self) -> impl Iterator<Item = &TransitionGraph> {
        self.findings.thetas().into_iter().flat_map(|thetas| &thetas.graphs).map(|graph| &graph.0)
    }

    /// From `abstract_invariant` on a network: one node's abstract transition graph.
    pub fn abstract_graph(&self, node: NodeId) -> Option<&TransitionGraph> {
        self.findings.abstract_graph(node)
    }

    /// The report as the command line's `--json` prints it.
    pub fn to_json(&self) -> String {
        self.findings.json(self.findings.spec().name, None).to_string()
    }
}

impl Findings {
    fn thetas(&self) -> Option<&Thetas> {
        match &self.figures {
            Figures::Invariant(thetas) => Some(thetas),
            _ => None,
        }
    }

    fn explored(&self) -> Option<(u64, u64)> {
        match self.figures {
            Figures::Explore { states, deadlocks, is_complete: true, .. } => {
                Some((states, deadlocks))
            }
            _ => None,
        }
    }

    fn abstract_graph(&self, node: NodeId) -> Option<&TransitionGraph> {
        let thetas = self
            .thetas()
            .filter(|_| self.target.wiring().is_some_and(|wiring| wiring.has(node)))?;
        let solution = thetas.solutions.first()?;
        let theta = solution.fixpoint.theta(solution.scope.site(node)?);
        thetas.graphs.iter().find(|graph| graph.1.contains(&theta)).map(|graph| &graph.0)
    }
}

impl<P> fmt::Display for Report<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Text { findings: &self.findings, protocol: self.findings.spec().name, node: None }
            .fmt(f)?;
        self.warnings().iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}

impl<P> fmt::Debug for Report<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// What a run found for one property.
pub struct PropertyReport<'a, P> {
    findings: &'a Findings,
    goal: Goal,
    conclusion: &'a Conclusion,
    reason: Option<&'a str>,
    protocol: PhantomData<fn() -> P>,
}

impl<'a, P> PropertyReport<'a, P> {
    /// For a goal that is decided.
    pub(crate) fn new(findings: &'a Findings, goal: Goal) -> Self {
        let conclusion = findings.conclusion(goal).expect("the goal was asked for");
        Self { findings, goal, conclusion, reason: None, protocol: PhantomData }
    }

    /// The property's name.
    pub fn name(&self) -> &'static str {
        self.goal.name(self.findings.spec())
    }

    /// The property's verdict.
    pub fn verdict(&self) -> Verdict {
        self.findings.verdict_of(self.goal, self.conclusion)
    }

    /// How it was decided, unless it is unknown.
    pub fn method(&self) -> Option<Method> {
        self.conclusion.method()
    }

    /// Why it is unknown, and what to try.
    pub fn reason(&self) -> Option<&'a str> {
        self.reason
    }

    /// Whether the network has no nodes that the property could speak of, so that it tests nothing.
    pub fn is_vacuous(&self) -> bool {
        self.findings.is_vacuous(self.goal)
    }

    /// The auxiliary state of a proof by refinement, a phrase for each part.
    pub fn auxiliary(&self) -> &'a [String] {
        match self.conclusion {
            Conclusion::Excluded(_, phrases) => phrases,
            _ => &[],
        }
    }

    /// What goes wrong in the property itself, if a fault there breaks it. For an unreachable
    /// `sometimes`, a fault that a short search found.
    pub fn property_fault(&self) -> Option<String> {
        self.findings.property_fault(self.goal)
    }

    /// The run that breaks an invariant, or that reaches a `sometimes`.
    pub fn trace(&self) -> Option<Trace<'a, P>> {
        match self.conclusion {
            Conclusion::Met(run) => Some(Trace::new(run)),
            _ => None,
        }
    }
}
