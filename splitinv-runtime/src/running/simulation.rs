//! What random runs found: typed for programs, as text for people, and as JSON.

use std::fmt::{self, Display, Formatter};
use std::marker::PhantomData;
use std::sync::Arc;

use serde_json::{Value, json};
use splitinv_ir::Claim;

use super::Coverage;
use crate::check::{Context, Findings, Target, Verdict};
use crate::export::{Account, ExportError, Format};
use crate::global::Goal;
use crate::network::Wiring;
use crate::report::{Explanation, FORMAT, Stop, Trace, counted, write_rows};
use crate::simulate::{Runs, Simulated, simulate};

/// What some random runs found. It displays as the command line's text.
#[must_use = "look at `broken`"]
pub struct Simulation<P> {
    found: Simulated,
    /// The protocol's name.
    name: &'static str,
    warnings: Vec<String>,
    protocol: PhantomData<fn() -> P>,
}

impl<P> Simulation<P> {
    pub(crate) fn new(
        name: &'static str,
        wiring: &Arc<Wiring>,
        runs: Runs,
        context: &Context,
    ) -> Self {
        let warnings = Findings::new(Target::Network(Arc::clone(wiring)), context).warning_texts();
        let found = simulate(wiring, context.goals(wiring.spec), runs, &context.budget);
        Self { found, name, warnings, protocol: PhantomData }
    }

    /// The property that a run broke, if one did. That none did proves nothing.
    pub fn broken(&self) -> Option<&'static str> {
        self.found.shown.run().map(|run| run.goal.name(self.wiring().spec))
    }

    /// The run that broke a property, or else the first.
    pub fn trace(&self) -> Trace<'_, P> {
        Trace::of_path(self.found.shown.path(), self.found.shown.run())
    }

    /// The seed that gives [`trace`](Self::trace) as its first run.
    pub fn seed(&self) -> u64 {
        self.found.seed
    }

    /// How often each rule fired, over all the runs.
    pub fn coverage(&self) -> Coverage {
        Coverage::new(self.wiring().spec, &self.found.fired)
    }

    /// Why the runs were cut short, if a budget was spent.
    pub fn stopped(&self) -> Option<Stop> {
        self.found.halt.map(Stop::from)
    }

    /// Signs of a mistake in the model or the network.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The result as the command line's `--json` prints it.
    pub fn to_json(&self) -> String {
        self.json().to_string()
    }

    /// The run as a page, or in ITF.
    ///
    /// # Errors
    /// For any other format, or if the run is too large for ITF.
    pub fn export(&self, format: Format) -> Result<String, ExportError> {
        let coverage = self.coverage();
        let firings =
            coverage.rules().map(|(process, rule, count)| (format!("{process}.{rule}"), count));
        let account = Account {
            verdict: self.broken().map(|_| Verdict::Fails),
            properties: self
                .properties()
                .map(|(name, verdict, words)| (name.to_owned(), verdict, words))
                .collect(),
            summary: [format!("{}.", self.headline())].into_iter().chain(self.remarks()).collect(),
            firings: firings.collect(),
            warnings: self.warnings.clone(),
        };
        super::export(&[self.explanation()], &account, format)
    }

    fn wiring(&self) -> &Wiring {
        &self.found.shown.path().initial.wiring
    }

    fn explanation(&self) -> Explanation<'_> {
        self.trace().explanation()
    }

    fn headline(&self) -> String {
        let outcome = match (self.broken(), self.found.halt) {
            (Some(_), _) => "fails",
            (None, Some(_)) => "stopped",
            (None, None) => "no bug found",
        };
        let (runs, steps) =
            (counted(self.found.runs, "run"), counted(self.coverage().steps(), "step"));
        let (network, seed) = (&self.wiring().title, self.found.asked.seed);
        format!("{outcome}: {} on {network} ({runs}, {steps}, seed {seed})", self.name)
    }

    /// Each property's name, what the runs show of it, and that in words.
    fn properties(&self) -> impl Iterator<Item = (&'static str, Verdict, String)> {
        let spec = self.wiring().spec;
        self.found.goals.iter().map(move |&goal| {
            let claim = goal.property(spec).map_or(Claim::Invariant, |it| it.claim);
            let (verdict, words) = match self.found.shown.run().filter(|run| run.goal == goal) {
                Some(run) => (Verdict::Fails, format!("broken in {}", run.extent(false))),
                None if self.found.reached.contains(&goal) => {
                    (Verdict::Holds, "reached".to_owned())
                }
                None if self.speaks_of_no_node(goal) => {
                    (Verdict::Unknown, "not tried, as it speaks of no nodes here".to_owned())
                }
                None if claim.is_liveness() => {
                    (Verdict::Unknown, "not tried, as no finite run breaks it".to_owned())
                }
                None if claim == Claim::Sometimes => (Verdict::Unknown, "not reached".to_owned()),
                None => (Verdict::Unknown, "not broken".to_owned()),
            };
            (goal.name(spec), verdict, words)
        })
    }

    fn speaks_of_no_node(&self, goal: Goal) -> bool {
        goal.property(self.wiring().spec).is_some_and(|it| self.wiring().first_tuple(it).is_none())
    }

    /// What else there is to say of the runs.
    fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        match (self.found.ended_early, self.found.runs) {
            (0, _) => {}
            (_, 1) => {
                remarks.push("The run ends in a state from which there is no step.".to_owned())
            }
            (ended, _) => remarks.push(format!(
                "{} ended in a state from which there is no step.",
                counted(ended, "run")
            )),
        }
        remarks.extend(self.found.halt.map(|halt| format!("The runs were cut short, as {halt}.")));
        remarks.push(match self.found.shown.run() {
            Some(_) => format!("`--seed {}` repeats this run.", self.found.seed),
            None => "Random runs prove nothing; `check` decides each property.".to_owned(),
        });
        remarks
    }

    /// The text, without the warnings.
    pub(crate) fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n", self.headline())?;
        let rows: Vec<_> =
            self.properties().map(|(name, _, words)| vec![name.to_owned(), words]).collect();
        write_rows(f, &rows)?;
        writeln!(f, "\n{}\n{}", self.explanation(), self.coverage())?;
        self.remarks().iter().try_for_each(|remark| writeln!(f, "{remark}"))
    }

    pub(crate) fn json(&self) -> Value {
        let (wiring, coverage, trace) = (self.wiring(), self.coverage(), self.explanation().json());
        let properties = self.properties().map(|(name, verdict, words)| {
            json!({
                "name": name,
                "verdict": verdict.to_string(),
                "trace": (verdict == Verdict::Fails).then_some(&trace),
                "reason": (verdict == Verdict::Unknown).then_some(words),
            })
        });
        let rules = coverage.rules().map(
            |(process, rule, fired)| json!({ "process": process, "rule": rule, "fired": fired }),
        );
        let mut report = json!({
            "format": FORMAT,
            "protocol": self.name,
            "network": wiring.title,
            "verdict": if self.found.shown.run().is_some() { "fails" } else { "unknown" },
            "nodes": wiring.node_count(),
            "links": wiring.link_count(),
            "properties": properties.collect::<Value>(),
            "warnings": self.warnings,
            "seed": self.found.seed,
            "runs": self.found.runs,
            "steps": coverage.steps(),
            "rules": rules.collect::<Value>(),
            "never_fired": coverage.never_fired().into_iter().map(|it| it.1).collect::<Value>(),
            "stopped": self.found.halt.map(|halt| halt.to_string()),
        });
        report["trace"] = trace;
        report
    }
}

impl<P> Display for Simulation<P> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write(f)?;
        self.warnings().iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}

impl<P> fmt::Debug for Simulation<P> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
