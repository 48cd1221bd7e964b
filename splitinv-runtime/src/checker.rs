//! The library's front door: settings, and the things to run with them.

use std::marker::PhantomData;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use splitinv_ir::Spec;

use crate::budget::Progress;
use crate::check::{self, Findings, Means, Members, Settings, Target};
use crate::export::{self, ExportError, Format};
use crate::global::Goal;
use crate::network::{Network, NetworkError, Wiring};
use crate::protocol::{NodeId, Protocol};
use crate::report::{PropertyReport, Report, SplitInvariant, Stop};
use crate::running::{Replay, ReplayError, SavedReport, Simulation};
use crate::search::Reduction;
use crate::simulate::Runs;
use crate::split::solution::Solution;
use crate::topology::{Family, SizedFamily};

/// A protocol on every member of a [`Family`] on which it can be built.
#[derive(Debug)]
pub struct NetworkFamily<P> {
    members: Members,
    protocol: PhantomData<fn() -> P>,
}

impl<P: Protocol> NetworkFamily<P> {
    /// The networks of one family.
    ///
    /// # Errors
    /// If the protocol can be built on no member.
    pub fn new(family: Family) -> Result<Self, NetworkError> {
        Self::sized(family.into())
    }

    /// The same, for a family such as `pool:2+any`.
    ///
    /// # Errors
    /// If the protocol can be built on no member.
    pub fn sized(family: SizedFamily) -> Result<Self, NetworkError> {
        Self::of_spec(P::SPEC, family)
    }
}

impl<P> NetworkFamily<P> {
    pub(crate) fn of_spec(spec: &'static Spec, family: SizedFamily) -> Result<Self, NetworkError> {
        Ok(Self { members: Members::new(spec, family)?, protocol: PhantomData })
    }

    /// A checker with the default settings.
    pub fn checker(&self) -> Checker<P, Self> {
        Checker::new(Target::Family(self.members))
    }
}

impl<P> Network<P> {
    /// A checker with the default settings.
    pub fn checker(&self) -> Checker<P> {
        Checker::new(Target::Network(Arc::clone(&self.wiring)))
    }
}

/// The protocol has no `abstraction` block.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("`{0}` has no `abstraction` block; add one to a process, as in `abstraction {{ phase }}`")]
pub struct NoAbstraction(&'static str);

impl NoAbstraction {
    pub(crate) fn check(target: &Target) -> Result<(), Self> {
        let spec = target.spec();
        if spec.kinds.iter().any(|kind| kind.abstraction.is_some()) {
            Ok(())
        } else {
            Err(Self(spec.name))
        }
    }
}

/// The protocol has no property of the name given.
#[derive(Clone, Debug, thiserror::Error)]
#[error("`{protocol}` has no property `{}`; it has {}", name.escape_debug(), known.join(", "))]
pub struct UnknownProperty {
    protocol: &'static str,
    name: String,
    known: Vec<String>,
}

/// The goal of the property with this name.
pub(crate) fn goal_named(spec: &'static Spec, name: &str) -> Result<Goal, UnknownProperty> {
    let goals = || Goal::all(spec).into_iter().chain([Goal::Deadlock]);
    goals().find(|goal| goal.name(spec) == name.trim_start_matches("r#")).ok_or_else(|| {
        let known = goals().map(|goal| format!("`{}`", goal.name(spec))).collect();
        UnknownProperty { protocol: spec.name, name: name.to_owned(), known }
    })
}

/// Checks a [`Network`] or a [`NetworkFamily`].
#[must_use = "a checker does nothing until it is run, as with `check`"]
pub struct Checker<P, On = Network<P>> {
    target: Target,
    settings: Settings,
    denies_warnings: bool,
    types: PhantomData<fn(P) -> On>,
}

impl<P, On> Checker<P, On> {
    fn new(target: Target) -> Self {
        Self { target, settings: Settings::default(), denies_warnings: false, types: PhantomData }
    }

    fn report(&self, findings: Findings) -> Report<P> {
        Report::new(findings, self.denies_warnings)
    }

    /// Decides only this property, and any others that are named so.
    ///
    /// # Errors
    /// If the protocol has no such property. `no_fault` and `no_deadlock` count as properties.
    pub fn property(mut self, name: &str) -> Result<Self, UnknownProperty> {
        self.settings.request.only.push(goal_named(self.target.spec(), name)?);
        Ok(self)
    }

    /// Whether to decide `no_deadlock` too. It is off by default.
    pub fn deadlock(mut self, on: bool) -> Self {
        self.settings.request.deadlock = on;
        self
    }

    /// Whether to stop at the first property that fails, and leave the undecided ones unknown.
    pub fn fail_fast(mut self, on: bool) -> Self {
        self.settings.request.fail_fast = on;
        self
    }

    /// Whether [`Report::assert_holds`] panics on a warning.
    pub fn deny_warnings(mut self, on: bool) -> Self {
        self.denies_warnings = on;
        self
    }

    /// Calls `observer` with each property at the moment that it fails, while the others go on.
    pub fn on_failure(
        mut self,
        observer: impl Fn(PropertyReport<'_, P>) + Send + Sync + 'static,
    ) -> Self {
        self.settings.request.on_failure =
            Some(Arc::new(move |findings, goal| observer(PropertyReport::new(findings, goal))));
        self
    }

    /// Whether θ, and the search in `check`, use symmetry. It is on by default, and changes no θ.
    pub fn symmetry(mut self, on: bool) -> Self {
        self.settings.symmetry = on;
        self
    }

    /// The most threads to use. The default, and 0, is one for each core. Small work takes one.
    pub fn threads(mut self, most: usize) -> Self {
        self.settings.threads = NonZeroUsize::new(most);
        self
    }

    /// How long each run may take. By default there is no limit.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.limits.timeout = Some(timeout);
        self
    }

    /// How many bytes the engines may hold. The default is half of what the machine, the cgroup or
    /// `ulimit` allows, and is shared by all the runs of this process that keep it.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.settings.limits.max_memory = Some(bytes);
        self
    }

    /// Ends a run soon after the flag is set, with what is known so far.
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.settings.limits.interrupt = Some(flag);
        self
    }

    /// Calls `observer` often during long work, from any thread.
    pub fn on_progress(mut self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.settings.limits.observer = Some(Arc::new(observer));
        self
    }

    /// Decides each property by the cheapest means that works.
    pub fn check(&self) -> Report<P> {
        self.report(self.target.check(Means::Any, &self.settings.start()))
    }

    /// Computes the strongest split invariant alone, and what it excludes. It never searches.
    pub fn invariant(&self) -> Report<P> {
        self.report(check::invariant(self.target.clone(), false, &self.settings.start()))
    }

    /// The same as [`invariant`](Self::invariant), over the protocol's `abstraction`.
    ///
    /// # Errors
    /// If no process has an `abstraction` block.
    pub fn abstract_invariant(&self) -> Result<Report<P>, NoAbstraction> {
        NoAbstraction::check(&self.target)?;
        Ok(self.report(check::invariant(self.target.clone(), true, &self.settings.start())))
    }

    /// Writes evidence or a picture, and runs whatever engine that needs.
    ///
    /// # Errors
    /// If there is nothing to write, such as a certificate without a proof. The error says why.
    pub fn export(&self, format: Format) -> Result<String, ExportError> {
        export::export(&self.target, format, &self.settings.start()).map(|export| export.text)
    }
}

impl<P> Checker<P> {
    fn wiring(&self) -> &Arc<Wiring> {
        self.target.wiring().expect("this checker came from a network")
    }

    /// Visits every reachable global state, past violations too. Its traces are shortest.
    pub fn explore(&self) -> Report<P> {
        self.report(check::explore(self.wiring(), Reduction::None, &self.settings.start()))
    }

    /// The same as [`explore`](Self::explore), but it visits one state for each way of permuting
    /// interchangeable nodes, and counts those. Its traces are runs of the unreduced network.
    pub fn explore_orbits(&self) -> Report<P> {
        self.report(check::explore(self.wiring(), Reduction::Symmetry, &self.settings.start()))
    }

    /// The same as [`explore`](Self::explore), with one more invariant, `no_deadlock`.
    pub fn explore_for_deadlock(&self) -> Report<P> {
        let mut context = self.settings.start();
        context.request.deadlock = true;
        self.report(check::explore(self.wiring(), Reduction::None, &context))
    }

    /// Makes random runs, until one breaks an invariant or faults.
    pub fn simulate(&self, runs: Runs) -> Simulation<P> {
        Simulation::new(self.target.spec().name, self.wiring(), runs, &self.settings.start())
    }

    /// Tries a saved report's traces on this network, whichever they were found on.
    ///
    /// # Errors
    /// If the protocol lacks a trace's property, the network lacks a node, or a budget is spent.
    pub fn replay(&self, saved: &SavedReport) -> Result<Replay<P>, ReplayError> {
        let spec = self.target.spec();
        saved.replay_on(spec.name, spec, Some(self.wiring()), &self.settings.start().budget)
    }

    /// One node's θ as a transition graph in DOT.
    ///
    /// # Errors
    /// If there is no such node, or θ is too large to compute or to draw.
    pub fn export_node(&self, node: NodeId) -> Result<String, ExportError> {
        export::export_node(self.wiring(), node, false, &self.settings.start())
            .map(|export| export.text)
    }

    /// The same as [`export_node`](Self::export_node), over the protocol's `abstraction`.
    ///
    /// # Errors
    /// As for `export_node`, and if no process has an `abstraction` block.
    pub fn export_abstract_node(&self, node: NodeId) -> Result<String, ExportError> {
        NoAbstraction::check(&self.target)
            .map_err(|error| ExportError::request(error.to_string()))?;
        export::export_node(self.wiring(), node, true, &self.settings.start())
            .map(|export| export.text)
    }

    /// Finds the symmetry classes, and sets up the fixpoint's memory.
    ///
    /// # Errors
    /// If a budget is spent.
    pub fn solver(&self) -> Result<Solver<P>, Stop> {
        Ok(Solver {
            solution: check::prepare(self.wiring(), false, &self.settings.start())?,
            protocol: PhantomData,
        })
    }
}

/// The fixpoint of one network, with its memory set up.
pub struct Solver<P> {
    solution: Solution,
    protocol: PhantomData<fn() -> P>,
}

impl<P> Solver<P> {
    /// Computes the strongest split invariant from scratch.
    ///
    /// It allocates nothing, except that the first call makes room for what it interns as it goes:
    /// the states of a large local state space, or many hundreds of different θs.
    ///
    /// # Errors
    /// If a budget is spent. Each call has the whole timeout.
    pub fn solve(&mut self) -> Result<SplitInvariant<'_, P>, Stop> {
        self.solution.fixpoint.closures.space.meter().restart();
        self.solution.fixpoint.solve()?;
        Ok(SplitInvariant::new(&self.solution))
    }
}
