//! Why an engine stopped before it had an answer. The words for each reason are in `report`.

use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Timeout(Duration),
    /// The work needs more than this many bytes.
    Memory(u64),
    Interrupted,
    /// The attempt used up the turn that the scheduler gave it. A longer turn may do.
    TurnOver,
    Limit(Limit),
    Bug(Bug),
}

impl Halt {
    /// Whether no other method may go on either.
    pub fn is_final(self) -> bool {
        matches!(self, Self::Timeout(_) | Self::Interrupted | Self::Bug(_))
    }
}

/// What there is too much of for one method, whatever the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    AbstractCount,
    Arcs,
    CertificateDegree,
    CertificatePatterns,
    CertificateWork,
    Degree,
    FamilySize,
    FileSize,
    IndexStarts,
    LinksToSearch,
    LocalStates,
    NeighbourValues,
    NeighboursToTry,
    NodeRoles,
    PageStates,
    PageThetas,
    PictureSize,
    PictureWork,
    StepsOfOneState,
    Terms,
    Transitions,
    Tuples,
    UnlikeNeighbours,
    ViewCases,
    ViewPorts,
    ViewWidth,
    WholeNetwork,
}

/// A mistake in splitinv itself. It ends the check, as no other result can then be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bug {
    /// The compiled rules and the interpreter disagree about a run.
    RunDoesNotReplay,
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Bug> for Halt {
    fn from(bug: Bug) -> Self {
        Self::Bug(bug)
    }
}
