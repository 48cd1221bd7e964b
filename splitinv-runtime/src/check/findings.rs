//! What a run found, without the protocol's type.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use splitinv_ir::{Claim, Spec};

use super::settings::Request;
use super::{Context, Effort, Ending, Members, Reason, Technique, Warning};
use crate::budget::Halt;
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
    /// By an invariant over several nodes at a time.
    Views,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Split => "split",
            Self::Abstraction => "abstraction",
            Self::Refinement => "refinement",
            Self::Search => "search",
            Self::Views => "views",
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

    /// For a family whose sizes have a bound, the most nodes of any member.
    pub fn largest(&self) -> Option<u32> {
        match self {
            Self::Network(_) => None,
            Self::Family(members) => members.largest(),
        }
    }

    /// The size of the network, or of the largest in a family whose members can all be tried.
    pub fn most_nodes(&self) -> Option<u32> {
        match self {
            Self::Network(wiring) => Some(wiring.node_count()),
            Self::Family(members) => members.most_nodes(),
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
    Open(Reason),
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
        /// Whether each state counted stands for all that differ from it by a symmetry.
        is_reduced: bool,
    },
}

pub(crate) struct Findings {
    pub target: Target,
    pub conclusions: Vec<(Goal, Conclusion)>,
    pub warnings: Vec<Warning>,
    /// What each method did, in the order of their first turns.
    pub efforts: Vec<Effort>,
    pub figures: Figures,
    /// For an unreachable `sometimes`, a run to a state in which the property itself faults.
    pub faulting: Vec<(Goal, Run)>,
}

impl Findings {
    /// With every goal that was asked for open, and the warnings that need no engine.
    pub fn new(target: Target, context: &Context) -> Self {
        let goals = context.goals(target.spec());
        let mut findings = Self::with_goals(target, &goals);
        findings.warn_of_inputs();
        goals.into_iter().for_each(|goal| findings.warn_of_property(goal));
        findings
    }

    /// With these goals open, and no warnings.
    pub(super) fn with_goals(target: Target, goals: &[Goal]) -> Self {
        Self {
            target,
            conclusions: goals.iter().map(|&it| (it, Conclusion::Open(Reason::NoMethod))).collect(),
            warnings: Vec::new(),
            efforts: Vec::new(),
            faulting: Vec::new(),
            figures: Figures::Check(Vec::new()),
        }
    }

    pub fn spec(&self) -> &'static Spec {
        self.target.spec()
    }

    /// `None` if the goal was not asked for.
    pub fn conclusion(&self, goal: Goal) -> Option<&Conclusion> {
        self.conclusions.iter().find(|entry| entry.0 == goal).map(|entry| &entry.1)
    }

    /// The goals that are undecided.
    pub fn open(&self) -> Vec<Goal> {
        self.conclusions.iter().filter(|entry| entry.1.is_open()).map(|entry| entry.0).collect()
    }

    /// Whether the network has no nodes that the property could speak of.
    pub fn is_vacuous(&self, goal: Goal) -> bool {
        let name = goal.name(self.spec());
        let says_so = |it: &_| matches!(it, Warning::NoTuple { property, .. } if *property == name);
        self.warnings.iter().any(says_so)
    }

    /// Records a conclusion for a goal that is still open.
    pub(super) fn conclude(&mut self, goal: Goal, conclusion: Conclusion) {
        if let Some(entry) = self.conclusions.iter_mut().find(|it| it.0 == goal && it.1.is_open()) {
            entry.1 = conclusion;
        }
    }

    /// The same, and tells the caller's observer at once if that makes the property fail.
    pub(super) fn announce(&mut self, goal: Goal, conclusion: Conclusion, request: &Request) {
        let is_news = self.conclusion(goal).is_some_and(Conclusion::is_open)
            && self.verdict_of(goal, &conclusion) == Verdict::Fails;
        self.conclude(goal, conclusion);
        if let Some(observer) = request.on_failure.as_ref().filter(|_| is_news) {
            observer(self, goal);
        }
    }

    /// Whether the caller wants no more work, as a property has failed.
    pub(super) fn has_failed_fast(&self, request: &Request) -> bool {
        request.fail_fast && self.verdict() == Verdict::Fails
    }

    /// After an internal error only the runs stand, as each of those has been replayed.
    pub(super) fn withdraw_proofs_after(&mut self, halt: Option<Halt>) {
        let Some(Halt::Bug(bug)) = halt else { return };
        for (_, conclusion) in &mut self.conclusions {
            if !matches!(conclusion, Conclusion::Met(_)) {
                *conclusion = Conclusion::Open(Reason::Bug(bug));
            }
        }
    }

    /// Closes the findings of a command that has just one method.
    pub(super) fn record_sole_effort(
        &mut self,
        technique: Technique,
        started: Instant,
        halt: Option<Halt>,
    ) {
        self.withdraw_proofs_after(halt);
        let (tried, open): (Vec<_>, _) =
            (self.conclusions.iter().map(|it| it.0).collect(), self.open());
        self.efforts.push(Effort {
            technique,
            decided: tried.iter().copied().filter(|goal| !open.contains(goal)).collect(),
            tried,
            turns: 1,
            time: started.elapsed(),
            ending: halt.map_or(Ending::Finished, Ending::Halted),
        });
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
