//! Why a goal is open, what looks doubtful, and what each method did. The words are in `report`.

use std::time::Duration;

use super::Technique;
use crate::budget::{Bug, Halt};
use crate::global::Goal;
use crate::topology::SizedFamily;

/// Why a goal is undecided.
#[derive(Clone, Debug)]
pub(crate) enum Reason {
    /// No method at hand takes such a goal.
    NoMethod,
    /// `--fail-fast` ended the work first.
    FailedFast,
    /// No proof can be trusted after this.
    Bug(Bug),
    /// Every method of `check` has had its turns on a network. The halts are what stopped them.
    Undecided { most_states: u64, halts: Vec<Halt> },
    /// The same on a family.
    NotForEverySize { is_sometimes: bool, members: MembersTried, halts: Vec<Halt> },
    /// A search proves it, but a certificate needs a split invariant.
    OnlyBySearch,
    /// `explore` did not finish.
    SearchStopped { states: u64, halt: Halt },
    /// `invariant` did not finish θ.
    ThetaStopped(Halt),
    /// `invariant` has θ, but did not finish trying the property on it.
    ExclusionStopped(Halt),
    /// θ allows a bad case, or a fault in this rule. The place names nodes, as in `nodes 0 and 1`.
    ThetaAllows { rule: Option<&'static str>, place: Option<String> },
    /// θ allows a `sometimes`, which only a run can show.
    NeedsRun,
    /// `invariant` does not try such a goal.
    BeyondTheta,
}

/// How far a goal got on the members of a family.
#[derive(Clone, Debug, Default)]
pub(crate) struct MembersTried {
    /// The name and the nodes of the largest member up to which no member tried has a run.
    pub decided: Option<(String, u32)>,
    /// The most nodes of a member tried, if some member is undecided.
    pub searched: Option<u32>,
}

/// A sign of a mistake in the protocol or the network.
#[derive(Clone, Debug)]
pub(crate) enum Warning {
    /// From the compiler or a graph file's reader, in its words.
    Input(String),
    /// The protocol cannot be built on some networks of the family, such as for this cause.
    LeftOut {
        family: SizedFamily,
        protocol: &'static str,
        cause: String,
    },
    NoProperty {
        protocol: &'static str,
    },
    /// The network has no nodes that the property could speak of.
    NoTuple {
        property: &'static str,
        network: String,
    },
    NoFairRule {
        property: &'static str,
    },
    DeadRule {
        rule: &'static str,
        process: &'static str,
        network: String,
    },
}

/// What one method did.
#[derive(Clone, Debug)]
pub(crate) struct Effort {
    pub technique: Technique,
    /// The goals that it was given, and those of them that it decided.
    pub tried: Vec<Goal>,
    pub decided: Vec<Goal>,
    pub turns: u32,
    pub time: Duration,
    pub ending: Ending,
}

/// Why a method stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// None of the goals that it takes was left.
    NotNeeded,
    /// It had nothing more to try.
    Finished,
    /// It had all the turns that a check without a timeout gives.
    OutOfTurns,
    FailedFast,
    Halted(Halt),
}

impl Ending {
    pub fn halt(self) -> Option<Halt> {
        match self {
            Self::Halted(halt) => Some(halt),
            _ => None,
        }
    }
}

impl Effort {
    pub fn new(technique: Technique) -> Self {
        Self {
            technique,
            tried: Vec::new(),
            decided: Vec::new(),
            turns: 0,
            time: Duration::ZERO,
            ending: Ending::NotNeeded,
        }
    }
}
