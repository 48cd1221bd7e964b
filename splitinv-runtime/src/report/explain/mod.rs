//! Explains a run: what the text, the JSON, the page and the library all say of it.
//!
//! ```text
//! A run that breaks `short` on pool:1, at node 0:
//!   1.     node 0  append                 i: 0 → 1, log[0]: None → Some(1)     `names`
//!   2–29.  node 0  append, 28 more times  ...                                  `repeats`
//!   30.    node 0  append                 i: 29 → 30, log[29]: None → Some(1)
//!   In the last state, node 0 has i: 30, log: [Some(1) × 30, None × 10].       `last_state`
//!   `a.i < 30` is false, where `a` is node 0. It reads a.i = 30.               `culprit`, `reads`
//! ```

mod culprit;
mod json;
mod last_state;
mod names;
mod reads;
mod repeats;
mod text;

pub use names::{Change, Reading};
pub(crate) use names::{fault_in_words, seen_by};
pub use repeats::Passage;

use culprit::Culprit;
use last_state::LastState;

use crate::global::{Goal, Idleness, Path, Run};
use crate::protocol::NodeId;

/// Why a run shows what it does. It displays as the command line's text.
pub struct Explanation<'a> {
    pub(crate) path: &'a Path,
    /// The same path as a run that meets a goal, unless it is just some run.
    pub(crate) run: Option<&'a Run>,
    passages: Vec<Passage>,
    culprit: Option<Culprit>,
    stuck: Vec<NodeId>,
    last: LastState,
}

impl<'a> Explanation<'a> {
    pub(crate) fn of(run: &'a Run) -> Self {
        Self::new(&run.path, Some(run))
    }

    pub(crate) fn new(path: &'a Path, run: Option<&'a Run>) -> Self {
        let last = path.last_state();
        let stuck: Vec<_> = match run.map(|run| run.goal) {
            Some(Goal::Deadlock) => {
                last.wiring.nodes().filter(|&it| !last.is_terminal(it)).collect()
            }
            _ => Vec::new(),
        };
        Self {
            path,
            run,
            passages: repeats::fold(path, run),
            culprit: run.and_then(Culprit::of),
            last: LastState::of(&last, run, &stuck),
            stuck,
        }
    }

    /// The values that the run chooses for `any`. Those not listed have their first value.
    pub fn initial_choices(&self) -> Vec<Reading> {
        self.path.initial_choices()
    }

    /// The steps in order, with long repeats folded.
    pub fn passages(&self) -> &[Passage] {
        &self.passages
    }

    /// The first operand of the property's outermost `&&`s that is false or faults, as written.
    pub fn false_part(&self) -> Option<&'static str> {
        self.culprit.as_ref().map(|culprit| culprit.text)
    }

    /// What goes wrong, if that part is false only because it faults.
    pub fn property_fault(&self) -> Option<&str> {
        self.culprit.as_ref()?.fault.as_deref()
    }

    /// The variables that the false part reads. Many that are alike make one reading.
    pub fn readings(&self) -> &[Reading] {
        self.culprit.as_ref().map_or(&[], |culprit| &culprit.readings)
    }

    /// For a deadlock, the nodes that are not `terminal`.
    pub fn stuck_nodes(&self) -> &[NodeId] {
        &self.stuck
    }

    /// For a failed `eventually`, each rule that the loop passes over: its name, why, and where.
    pub fn idle_rules(&self) -> impl Iterator<Item = (&'static str, Idleness, &'a [NodeId])> {
        let spec = self.path.initial.wiring.spec;
        let idle = self.run.into_iter().flat_map(Run::idle_rules);
        idle.map(|it| (spec.rule(it.kind, it.rule).name, it.reason, &it.nodes[..]))
    }

    pub(crate) fn subjects(&self) -> &'a [NodeId] {
        self.run.map_or(&[], |run| &run.subjects)
    }

    pub(crate) fn loop_start(&self) -> Option<usize> {
        self.run?.loop_start()
    }
}
