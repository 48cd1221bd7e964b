//! What a run found, without the protocol's type.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use splitinv_ir::{Claim, KindId, RuleId, Spec};

use super::Members;
use crate::global::{Goal, Run};
use crate::network::Wiring;
use crate::split::local::Auxiliary;
use crate::split::solution::{Solution, TransitionGraph};

/// The answer for one property, or for all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// An invariant is proved, or a `sometimes` is reached.
    Holds,
    /// An invariant has a counterexample, or a `sometimes` is proved unreachable.
    Fails,
    /// A budget is spent, or the method is too weak.
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Unknown => "unknown",
        })
    }
}

/// How a property was decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Method {
    /// By the strongest split invariant.
    Split,
    /// By a split invariant over abstract local states.
    Abstraction,
    /// By a split invariant with auxiliary state.
    Refinement,
    /// By a search of global states.
    Search,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Split => "split",
            Self::Abstraction => "abstraction",
            Self::Refinement => "refinement",
            Self::Search => "search",
        })
    }
}

/// What a run is about.
#[derive(Clone, Debug)]
pub(crate) enum Target {
    Network(Arc<Wiring>),
    Family(Members),
}

impl Target {
    pub fn spec(&self) -> &'static Spec {
        match self {
            Self::Network(wiring) => wiring.spec,
            Self::Family(members) => members.spec,
        }
    }

    pub fn wiring(&self) -> Option<&Arc<Wiring>> {
        match self {
            Self::Network(wiring) => Some(wiring),
            Self::Family(_) => None,
        }
    }

    /// The network, or the message that `what` cannot take a family.
    pub fn one_network(&self, what: &str) -> Result<&Arc<Wiring>, String> {
        self.wiring().ok_or_else(|| {
            format!(
                "{what} needs one network, and `{}` is a family; name a member, as in `ring:5`",
                self.title()
            )
        })
    }

    /// The argument for `--on`.
    pub fn title(&self) -> String {
        match self {
            Self::Network(wiring) => wiring.title.clone(),
            Self::Family(members) => members.family.to_string(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Conclusion {
    /// No run meets the goal. The phrases say what auxiliary state showed that.
    Excluded(Method, Vec<String>),
    Met(Run),
    /// Why it is not known, and what to try.
    Open(String),
}

impl Conclusion {
    pub fn by_theta(is_abstract: bool, auxiliary: &Auxiliary, spec: &'static Spec) -> Self {
        let method = match (auxiliary.is_empty(), is_abstract) {
            (true, false) => Method::Split,
            (true, true) => Method::Abstraction,
            (false, _) => Method::Refinement,
        };
        Self::Excluded(method, auxiliary.describe(spec))
    }

    pub fn method(&self) -> Option<Method> {
        match self {
            Self::Excluded(method, _) => Some(*method),
            Self::Met(_) => Some(Method::Search),
            Self::Open(_) => None,
        }
    }

    pub fn is_open(&self) -> bool {
        matches!(self, Self::Open(_))
    }

    /// The conclusion for two sets of networks together.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Excluded(a, mut phrases), Self::Excluded(b, more)) => {
                let more: Vec<_> =
                    more.into_iter().filter(|phrase| !phrases.contains(phrase)).collect();
                phrases.extend(more);
                Self::Excluded(a.max(b), phrases)
            }
            (Self::Met(run), _) | (_, Self::Met(run)) => Self::Met(run),
            (Self::Open(reason), _) | (_, Self::Open(reason)) => Self::Open(reason),
        }
    }
}

/// A θ, and the goals that it excludes.
pub(crate) struct Proof {
    pub solution: Solution,
    pub goals: Vec<Goal>,
}

/// What `invariant` computed.
#[derive(Default)]
pub(crate) struct Thetas {
    /// One for a network, and one for each abstract network of a family. Empty if the budget ran out.
    pub solutions: Vec<Solution>,
    pub local_states: Option<u64>,
    pub classes: Option<u64>,
    pub solve_time: Option<Duration>,
    pub is_abstract: bool,
    pub abstract_states: Option<u64>,
    /// Under the user's abstraction, each different graph, with the θs that have it.
    pub graphs: Vec<(TransitionGraph, Vec<crate::split::fixpoint::ClosureId>)>,
}

pub(crate) enum Figures {
    /// The proofs are kept only for a certificate.
    Check(Vec<Proof>),
    Invariant(Thetas),
    /// If it is not complete, the counts are of the states seen so far.
    Explore {
        states: u64,
        deadlocks: u64,
        is_complete: bool,
    },
}

pub(crate) struct Findings {
    pub target: Target,
    pub conclusions: Vec<(Goal, Conclusion)>,
    pub warnings: Vec<String>,
    pub figures: Figures,
}

impl Findings {
    /// With every goal open, and the warnings that need no engine.
    pub(super) fn new(target: Target, figures: Figures) -> Self {
        let spec = target.spec();
        let mut warnings =
            target.wiring().map(|wiring| wiring.warnings.clone()).unwrap_or_default();
        if let Target::Family(members) = &target
            && let Some(cause) = members.first_left_out()
        {
            warnings.push(format!("`{}` leaves out the networks on which `{}` cannot be built, such as one where {cause}", members.family, spec.name));
        }
        if spec.properties.is_empty() {
            warnings.push(format!(
                "`{}` has no property, so only `no_fault` is checked; add an `invariant`",
                spec.name
            ));
        }
        for property in spec.properties {
            let has_tuple = |wiring: &Arc<Wiring>| wiring.first_tuple(property).is_some();
            let speaks = match &target {
                Target::Network(wiring) => has_tuple(wiring),
                Target::Family(members) => members.small().any(|wiring| has_tuple(&wiring)),
            };
            if !speaks {
                warnings.push(format!(
                    "`{}` speaks of no tuple of nodes in {}, so it tests nothing there",
                    property.name,
                    target.title()
                ));
            }
        }
        let conclusions = Goal::all(spec)
            .into_iter()
            .map(|goal| (goal, Conclusion::Open(String::new())))
            .collect();
        Self { target, conclusions, warnings, figures }
    }

    pub fn spec(&self) -> &'static Spec {
        self.target.spec()
    }

    pub(super) fn open(&self) -> Vec<Goal> {
        self.conclusions
            .iter()
            .filter(|(_, conclusion)| conclusion.is_open())
            .map(|&(goal, _)| goal)
            .collect()
    }

    /// Records a conclusion for a goal that is still open.
    pub(super) fn conclude(&mut self, goal: Goal, conclusion: Conclusion) {
        if let Some(entry) =
            self.conclusions.iter_mut().find(|entry| entry.0 == goal && entry.1.is_open())
        {
            entry.1 = conclusion;
        }
    }

    pub(super) fn conclude_rest(&mut self, conclusion: &Conclusion) {
        self.open().into_iter().for_each(|goal| self.conclude(goal, conclusion.clone()));
    }

    pub(super) fn warn_of_dead_rules(&mut self, rules: &[(KindId, RuleId)]) {
        let (spec, title) = (self.spec(), self.target.title());
        self.warnings.extend(rules.iter().map(|&(kind, rule)| {
            format!(
                "rule `{}` of `{}` can never fire on {title}; check its guard",
                spec.rule(kind, rule).name,
                spec.kind(kind).record.name
            )
        }));
    }

    pub fn is_sometimes(&self, goal: Goal) -> bool {
        goal.property(self.spec()).is_some_and(|property| property.claim == Claim::Sometimes)
    }

    pub fn verdict_of(&self, goal: Goal, conclusion: &Conclusion) -> Verdict {
        match (conclusion, self.is_sometimes(goal)) {
            (Conclusion::Open(_), _) => Verdict::Unknown,
            (Conclusion::Excluded(..), false) | (Conclusion::Met(_), true) => Verdict::Holds,
            (Conclusion::Excluded(..), true) | (Conclusion::Met(_), false) => Verdict::Fails,
        }
    }

    pub fn verdict(&self) -> Verdict {
        let any = |verdict: &Verdict| {
            self.conclusions.iter().any(|(goal, it)| self.verdict_of(*goal, it) == *verdict)
        };
        [Verdict::Fails, Verdict::Unknown].into_iter().find(any).unwrap_or(Verdict::Holds)
    }
}
