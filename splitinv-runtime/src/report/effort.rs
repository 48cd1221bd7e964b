//! News of the work itself: a failure as it is found, and what each method tried.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use splitinv_ir::Spec;

use super::{Stop, Trace, counted};
use crate::check::{Conclusion, Effort, Ending, Findings, Technique};
use crate::global::Goal;

/// What one method did in a run. It displays as a line of `--verbose`.
#[derive(Clone, Copy, Debug)]
pub struct MethodReport<'a> {
    effort: &'a Effort,
    spec: &'static Spec,
}

impl Findings {
    pub fn methods(&self) -> impl ExactSizeIterator<Item = MethodReport<'_>> {
        self.efforts.iter().map(|effort| MethodReport { effort, spec: self.spec() })
    }

    /// The words for a property that has just failed, while the others are still being decided.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "a program has `on_failure`"))]
    pub fn early_failure(&self, goal: Goal) -> String {
        let conclusion = self.conclusion(goal).expect("the goal was asked for");
        let run = match conclusion {
            Conclusion::Met(run) => Trace::<()>::new(run).to_string(),
            _ => String::new(),
        };
        format!(
            "note: `{}` fails: {}\n{run}The work goes on. Ctrl-C ends it with a report, as --fail-fast would have.",
            goal.name(self.spec()),
            self.explain(goal, conclusion)
        )
    }
}

impl MethodReport<'_> {
    /// The method's name, such as `split` or `walks`.
    pub fn name(&self) -> &'static str {
        match self.effort.technique {
            Technique::Split => "split",
            Technique::Refinement => "refinement",
            Technique::Types => "types",
            Technique::Views => "views",
            Technique::Regions => "regions",
            Technique::Search => "search",
            Technique::Cycles => "cycles",
            Technique::Rounds => "rounds",
            Technique::Walks => "walks",
            Technique::Members => "members",
        }
    }

    /// The properties that the method was given.
    pub fn tried(&self) -> Vec<&'static str> {
        self.names(&self.effort.tried)
    }

    /// The properties that the method decided.
    pub fn decided(&self) -> Vec<&'static str> {
        self.names(&self.effort.decided)
    }

    /// How long its turns took in all.
    pub fn time(&self) -> Duration {
        self.effort.time
    }

    /// The budget or the limit that stopped it, if one did.
    pub fn stop(&self) -> Option<Stop> {
        match self.effort.ending {
            Ending::Halted(halt) => Some(halt.into()),
            _ => None,
        }
    }

    fn names(&self, goals: &[Goal]) -> Vec<&'static str> {
        goals.iter().map(|goal| goal.name(self.spec)).collect()
    }
}

impl Display for MethodReport<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let list = |names: Vec<_>| if names.is_empty() { "none".into() } else { names.join(", ") };
        write!(
            f,
            "{}: tried {} for {} ({:.1?}), and decided {}; ",
            self.name(),
            list(self.tried()),
            counted(self.effort.turns.into(), "turn"),
            self.time(),
            list(self.decided())
        )?;
        match self.effort.ending {
            Ending::NotNeeded => f.write_str("nothing was left for it"),
            Ending::Finished => f.write_str("it had nothing more to try"),
            Ending::OutOfTurns => f.write_str("its turns ran out"),
            Ending::FailedFast => f.write_str("--fail-fast stopped it"),
            Ending::Halted(halt) => write!(f, "it stopped, as {halt}"),
        }
    }
}
