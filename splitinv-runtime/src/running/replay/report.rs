//! What came of a replay: typed for programs, as text for people, and as JSON.

use std::fmt::{self, Display, Formatter};
use std::marker::PhantomData;

use serde_json::{Value, json};

use super::{Lapse, Obstacle, Retrial};
use crate::check::Verdict;
use crate::export::{Account, ExportError, Format};
use crate::global::{Goal, LassoFlaw};
use crate::protocol::NodeId;
use crate::report::{Explanation, FORMAT, Trace, counted, write_rows};
use crate::running::{export, some_of};

/// What came of the traces of a saved report. It displays as the command line's text.
#[must_use = "ask `shows_bug`"]
pub struct Replay<P> {
    /// At least one.
    retrials: Vec<Retrial>,
    /// The protocol's name.
    name: &'static str,
    protocol: PhantomData<fn() -> P>,
}

impl<P> Replay<P> {
    pub(super) fn new(name: &'static str, retrials: Vec<Retrial>) -> Self {
        assert!(!retrials.is_empty(), "a saved report has a trace");
        Self { retrials, name, protocol: PhantomData }
    }

    /// Whether some trace still breaks its property.
    pub fn shows_bug(&self) -> bool {
        self.retrials.iter().any(Retrial::shows_bug)
    }

    /// Each trace that was tried.
    pub fn traces(&self) -> impl ExactSizeIterator<Item = TraceReplay<'_, P>> {
        self.retrials.iter().map(|retrial| TraceReplay { retrial, protocol: PhantomData })
    }

    /// The result as the command line's `--json` prints it.
    pub fn to_json(&self) -> String {
        self.json().to_string()
    }

    /// The steps that could be taken, as a page or in ITF.
    ///
    /// # Errors
    /// For any other format, or if the run is too large for ITF.
    pub fn export(&self, format: Format) -> Result<String, ExportError> {
        let property =
            |it: &Retrial| (it.name().unwrap_or("the run").to_owned(), it.verdict(), it.outcome());
        let account = Account {
            verdict: self.shows_bug().then_some(Verdict::Fails),
            properties: self.retrials.iter().map(property).collect(),
            summary: vec![format!("{}.", self.headline())],
            firings: Vec::new(),
            warnings: self.warnings(),
        };
        export(
            &self.retrials.iter().map(Retrial::explanation).collect::<Vec<_>>(),
            &account,
            format,
        )
    }

    /// What was dropped from the network's file or from the trace, and what the compiler found doubtful.
    pub fn warnings(&self) -> Vec<String> {
        let unused = self.retrials.iter().filter_map(|retrial| retrial.unused.first()).map(|name| {
            format!("the trace chose a value for `{}`, which does not start as `any` here, so that choice is dropped", on_one_line(name))
        });
        let wiring = self.retrials[0].wiring();
        let doubts = wiring.spec.warnings.iter().map(|&it| it.to_owned());
        doubts.chain(wiring.warnings.iter().cloned()).chain(unused).collect()
    }

    fn headline(&self) -> String {
        let outcome = match () {
            () if self.shows_bug() => "fails: the trace still shows its bug in",
            () if self.retrials.iter().all(|it| it.lapse.is_none()) => {
                "replayed: the trace is still a run of"
            }
            () if self.retrials.iter().any(|it| it.goal.is_some() && !it.is_witness()) => {
                "gone: the trace no longer shows its bug in"
            }
            () => "changed: the trace no longer does what it did in",
        };
        format!("{outcome} {} on {}", self.name, self.retrials[0].wiring().title)
    }

    fn rows(&self) -> Vec<Vec<String>> {
        self.retrials
            .iter()
            .map(|it| vec![it.name().unwrap_or("the run").to_owned(), it.outcome()])
            .collect()
    }

    /// The text, without the warnings.
    pub(crate) fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n", self.headline())?;
        write_rows(f, &self.rows())?;
        self.retrials.iter().try_for_each(|retrial| write!(f, "\n{}", retrial.explanation()))
    }

    pub(crate) fn json(&self) -> Value {
        let retrial = |it: &Retrial| {
            json!({
                "name": it.name(),
                "verdict": it.verdict().to_string(),
                "reproduced": it.lapse.is_none(),
                "blocked_step": it.blocked_step(),
                "reason": it.lapse.as_ref().map(|_| it.outcome()),
                "trace": it.explanation().json(),
            })
        };
        let mut report = json!({
            "format": FORMAT,
            "protocol": self.name,
            "network": self.retrials[0].wiring().title,
            "verdict": if self.shows_bug() { "fails" } else { "unknown" },
            "shows_bug": self.shows_bug(),
            "properties": self.retrials.iter().filter(|it| it.goal.is_some()).map(retrial).collect::<Value>(),
            "warnings": self.warnings(),
        });
        if let Some(mut plain) = self.retrials.iter().find(|it| it.goal.is_none()).map(retrial) {
            for key in ["reproduced", "blocked_step", "reason", "trace"] {
                report[key] = plain[key].take();
            }
        }
        report
    }
}

impl<P> Display for Replay<P> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write(f)?;
        self.warnings().iter().try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}

impl<P> fmt::Debug for Replay<P> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// What came of one saved trace.
pub struct TraceReplay<'a, P> {
    retrial: &'a Retrial,
    protocol: PhantomData<fn() -> P>,
}

impl<'a, P> TraceReplay<'a, P> {
    /// The trace's property, unless it is a simulated run that broke none.
    pub fn property(&self) -> Option<&'static str> {
        self.retrial.name()
    }

    /// Whether it still does what it did: breaks its property, or reaches its `sometimes`.
    pub fn is_reproduced(&self) -> bool {
        self.retrial.lapse.is_none()
    }

    /// The number of the first step that cannot be taken, counted from 1. The initial state is 0.
    pub fn blocked_step(&self) -> Option<usize> {
        self.retrial.blocked_step()
    }

    /// What came of it, in words.
    pub fn outcome(&self) -> String {
        self.retrial.outcome()
    }

    /// The steps that could be taken.
    pub fn trace(&self) -> Trace<'a, P> {
        Trace::of_path(self.retrial.shown.path(), self.retrial.shown.run())
    }
}

impl Retrial {
    fn name(&self) -> Option<&'static str> {
        Some(self.goal?.name(self.wiring().spec))
    }

    fn verdict(&self) -> Verdict {
        match self.shown.run() {
            Some(_) if self.is_witness() => Verdict::Holds,
            Some(_) => Verdict::Fails,
            None => Verdict::Unknown,
        }
    }

    fn explanation(&self) -> Explanation<'_> {
        Explanation::new(self.shown.path(), self.shown.run())
    }

    fn blocked_step(&self) -> Option<usize> {
        match self.lapse.as_ref()? {
            Lapse::Start(_) => Some(0),
            Lapse::Step(..) => Some(self.shown.path().steps.len() + 1),
            Lapse::Harmless | Lapse::Loop(_) => None,
        }
    }

    fn outcome(&self) -> String {
        let (wiring, taken) = (self.wiring(), self.shown.path().steps.len());
        let steps = counted(taken as u64, "step");
        let but = |what: &str| format!("every step can be taken, but {what}");
        match &self.lapse {
            None if self.goal.is_none() => "every step can be taken".to_owned(),
            None if self.is_witness() => format!("still reached in {steps}"),
            None => format!("still broken in {steps}"),
            Some(Lapse::Start(obstacle)) => {
                format!("its initial state cannot be taken: {}", self.in_words(NodeId(0), obstacle))
            }
            Some(Lapse::Step(node, step, obstacle)) => {
                let arguments =
                    step.arguments.iter().map(|(name, value)| format!("{name} = {value}"));
                let call = match arguments.collect::<Vec<_>>().join(", ") {
                    none if none.is_empty() => step.rule.clone(),
                    arguments => format!("{}({arguments})", step.rule),
                };
                let (label, why) = (wiring.label(*node), self.in_words(*node, obstacle));
                format!(
                    "step {}, node {label} {}, cannot be taken: {why}",
                    taken + 1,
                    on_one_line(&call)
                )
            }
            Some(Lapse::Harmless) => but(match self.goal {
                Some(Goal::Fault) => "none faults",
                Some(Goal::Deadlock) => "the last state is no deadlock",
                _ if self.is_witness() => "no state reaches the property",
                _ => "no state breaks the property",
            }),
            Some(Lapse::Loop(LassoFlaw::Unfair(made))) => {
                but(&format!("the run is not fair: {} is owed a turn", made.describe(wiring)))
            }
            Some(Lapse::Loop(LassoFlaw::NotClosed)) => but("the loop does not end where it began"),
            Some(Lapse::Loop(LassoFlaw::NotItsTuple)) => {
                but("the property does not speak of its nodes")
            }
            Some(Lapse::Loop(LassoFlaw::PropertyKept)) => but("the run satisfies the property"),
            Some(Lapse::Loop(LassoFlaw::NotInitial | LassoFlaw::CannotTake(_))) => {
                unreachable!("the steps were taken from an initial state just before")
            }
        }
    }

    fn in_words(&self, node: NodeId, obstacle: &Obstacle) -> String {
        let wiring = self.wiring();
        match obstacle {
            Obstacle::NotInitial => "`initially` refuses it".to_owned(),
            Obstacle::NoSuchValue { name, value } => {
                on_one_line(&format!("`{name}` cannot be {value}"))
            }
            Obstacle::NoSuchRule => {
                format!("`{}` has no such rule", wiring.process(node).record.name)
            }
            Obstacle::Faults(step) => {
                format!(
                    "it now faults, as it {}",
                    self.shown.path().fault(step).unwrap_or_default()
                )
            }
            Obstacle::Disabled(enabled) => {
                format!(
                    "its guard is false; enabled at that node: {}",
                    some_of(enabled, |it| it.call(wiring))
                )
            }
        }
    }
}

/// Text from the saved file, which must not break a line or steer a terminal.
fn on_one_line(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.into() })
        .collect()
}
