//! Runs the engines: each alone, or all in turn until every property is decided.

mod explore;
mod family;
mod findings;
mod hunt;
mod invariant;
mod network;
mod prover;

use std::num::NonZeroUsize;
use std::sync::Arc;

pub(crate) use explore::explore;
pub(crate) use family::Members;
pub(crate) use findings::{Conclusion, Figures, Findings, Proof, Target, Thetas};
pub use findings::{Method, Verdict};
pub(crate) use invariant::{invariant, prepare, prepare_on};
pub(crate) use network::Means;

use crate::budget::threads::Threads;
use crate::budget::{Budget, Limits};

/// What the caller chose.
#[derive(Clone)]
pub(crate) struct Settings {
    pub symmetry: bool,
    pub threads: Option<NonZeroUsize>,
    pub limits: Limits,
}

impl Default for Settings {
    fn default() -> Self {
        Self { symmetry: true, threads: None, limits: Limits::default() }
    }
}

/// The means of one run, from the moment that it starts.
#[derive(Clone)]
pub(crate) struct Context {
    pub symmetry: bool,
    pub threads: Arc<Threads>,
    pub budget: Budget,
}

impl Settings {
    pub fn start(&self) -> Context {
        Context {
            symmetry: self.symmetry,
            threads: Arc::new(Threads::new(self.threads)),
            budget: Budget::start(&self.limits),
        }
    }
}

impl Target {
    /// `means` limits the methods on a network. A family always gets them all.
    pub fn check(&self, means: Means, context: &Context) -> Findings {
        match self {
            Self::Network(wiring) => network::check_network(wiring, means, context),
            Self::Family(members) => family::check_family(*members, context),
        }
    }
}
