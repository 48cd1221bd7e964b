//! What the caller asked for.

use std::num::NonZeroUsize;
use std::sync::Arc;

use splitinv_ir::Spec;

use super::Findings;
use crate::budget::threads::Threads;
use crate::budget::{Budget, Limits};
use crate::global::Goal;

/// The caller's choices, before the clock starts.
#[derive(Clone)]
pub(crate) struct Settings {
    pub symmetry: bool,
    pub threads: Option<NonZeroUsize>,
    pub limits: Limits,
    pub request: Request,
}

impl Default for Settings {
    fn default() -> Self {
        Self { symmetry: true, threads: None, limits: Limits::default(), request: <_>::default() }
    }
}

/// Hears of a property at the moment that it fails.
pub(crate) type FailureObserver = Arc<dyn Fn(&Findings, Goal) + Send + Sync>;

/// Which properties to decide, and what to do when one fails.
#[derive(Clone, Default)]
pub(crate) struct Request {
    /// The properties that were named. With none, all are meant.
    pub only: Vec<Goal>,
    pub deadlock: bool,
    pub fail_fast: bool,
    pub on_failure: Option<FailureObserver>,
}

/// The settings of one run, from the moment that it starts.
#[derive(Clone)]
pub(crate) struct Context {
    pub symmetry: bool,
    pub threads: Arc<Threads>,
    pub budget: Budget,
    pub request: Request,
}

impl Settings {
    pub fn start(&self) -> Context {
        Context {
            symmetry: self.symmetry,
            threads: Arc::new(Threads::new(self.threads)),
            budget: Budget::start(&self.limits),
            request: self.request.clone(),
        }
    }
}

impl Context {
    /// The goals asked for, in the order of the report.
    pub fn goals(&self, spec: &Spec) -> Vec<Goal> {
        let Request { only, deadlock, .. } = &self.request;
        let mut goals = Goal::all(spec);
        goals.retain(|goal| only.is_empty() || only.contains(goal));
        goals.extend((*deadlock || only.contains(&Goal::Deadlock)).then_some(Goal::Deadlock));
        goals
    }
}
