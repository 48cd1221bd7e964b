//! Why an engine stopped, in words that name the cure.

use std::fmt;
use std::time::Duration;

use crate::budget::{Bug, Halt, Limit};

/// Why an engine stopped before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time budget is spent.
    #[error("the time budget of {} s is spent; raise --timeout", .0.as_secs_f64())]
    Timeout(Duration),
    /// The work needs more than this many bytes.
    #[error("the memory budget of {} is spent; raise --max-memory", Bytes(*.0))]
    Memory(u64),
    /// The caller asked to stop.
    #[error("the run was interrupted")]
    Interrupted,
    /// The work is more than this method takes on.
    #[error("{0}")]
    TooLarge(&'static str),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Timeout(time) => Self::Timeout(time),
            Halt::Memory(bytes) => Self::Memory(bytes),
            Halt::Interrupted => Self::Interrupted,
            Halt::TurnOver => Self::TooLarge("the method used up its turn"),
            Halt::Limit(limit) => Self::TooLarge(limit_in_words(limit)),
            Halt::Bug(bug) => Self::TooLarge(bug_in_words(bug)),
        }
    }
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Stop::from(*self).fmt(f)
    }
}

fn limit_in_words(limit: Limit) -> &'static str {
    match limit {
        Limit::AbstractCount => {
            "the abstraction has no one value where a count is only known to be large; compare each count in it with a constant"
        }
        Limit::Arcs => {
            "the network has over 4 billion pairs of neighbours; prove its family instead, as in `ring:any`"
        }
        Limit::CertificateDegree => {
            "a certificate names each link of a node, and takes on at most 1024 of them; use a smaller degree"
        }
        Limit::CertificatePatterns => {
            "the nodes stand to each other in too many ways for a certificate, which takes on 65536; add `sharing`, or use a smaller or more regular network"
        }
        Limit::CertificateWork => {
            "finding each way in which the nodes stand to each other takes over 64 million steps; add `sharing`, or use a smaller network"
        }
        Limit::Degree => {
            "a node's degree is too high to list its states; give --max-memory to try all the same"
        }
        Limit::FileSize => {
            "the file would be larger than 64M; use a smaller or more regular network, or narrower types"
        }
        Limit::IndexStarts => {
            "`index` or `nodes` can take too many values for a proof for every size; bound the family with a line such as `requires nodes <= 16;`, or only compare them with constants"
        }
        Limit::FamilySize => {
            "a rule counts up to `nodes`, which has too many values for a proof for every size; bound the family with a line such as `requires nodes <= 16;`"
        }
        Limit::WholeNetwork => {
            "it speaks of more nodes at once than θ relates; `all`, and a `count` compared with a constant, are the forms that θ can prove"
        }
        Limit::LinksToSearch => {
            "a node has over a million links, which is too many to search; use a smaller degree"
        }
        Limit::LocalStates => "a node has over 4 billion local states; use narrower types",
        Limit::NeighbourValues => {
            "a node has too many neighbours, each with too many values, to count them; use a smaller degree or narrower types"
        }
        Limit::NeighboursToTry => {
            "a node has too many neighbours to look for a bad case among them; use a smaller degree"
        }
        Limit::NodeRoles => "the network's nodes differ in too many ways to abstract it",
        Limit::PageStates => "θ has over 5,000 states",
        Limit::PageThetas => {
            "a page holds 32 different θs; `invariant --node` lists that of any node"
        }
        Limit::PictureSize => {
            "a picture sorts at most 4,000,000 nodes and links into classes; name a smaller network"
        }
        Limit::PictureWork => {
            "θ takes over the 20,000,000 steps of work that a picture gets; `invariant` has no such limit"
        }
        Limit::StepsOfOneState => {
            "one state has millions of steps, which is too many to search; give the rules fewer parameters"
        }
        Limit::Transitions => {
            "the search for a fair loop cannot number billions of states or steps; try a smaller network"
        }
        Limit::Terms => {
            "one rule or property takes over 2 million operations when it is written out; use shorter loops or a smaller degree"
        }
        Limit::Tuples => {
            "the property has too many different tuples of nodes to try them all; add `sharing`, or use a smaller network"
        }
        Limit::ViewCases => {
            "a rule has too many outcomes for views, where a count or `nodes` may be any number; compare it with a constant, or store it in a narrower type"
        }
        Limit::ViewPorts => {
            "the ports fit only the smallest networks of this shape, so views do not apply; use a group port"
        }
        Limit::ViewWidth => {
            "a rule names over four nodes, which is too many for views; give it fewer link parameters"
        }
        Limit::UnlikeNeighbours => {
            "a node has over 1000 neighbours that all differ; use a smaller degree"
        }
    }
}

fn bug_in_words(bug: Bug) -> &'static str {
    match bug {
        Bug::RunDoesNotReplay => {
            "a run that the search found does not replay, which is a bug in splitinv; please report it"
        }
    }
}

struct Bytes(u64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match [(30, "G"), (20, "M"), (10, "K")].into_iter().find(|(shift, _)| self.0 >> shift > 0) {
            Some((shift, unit)) => {
                let tenths = (self.0 as f64 / (1u64 << shift) as f64 * 10.0).round();
                write!(f, "{}{unit}", tenths / 10.0)
            }
            None => write!(f, "{} bytes", self.0),
        }
    }
}
