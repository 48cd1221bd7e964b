//! Runs, with their states as the generated structs.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::{Change, Explanation};
use crate::global::{Location, Path, Run, RunStep, World};
use crate::network::{LinkId, Network};
use crate::protocol::{Decode, LinkType, NodeId, Pid, Process, Protocol};

/// A run from an initial state, which has been replayed on the unreduced network.
pub struct Trace<'a, P> {
    pub(crate) path: &'a Path,
    /// The same path, if it meets a goal.
    run: Option<&'a Run>,
    protocol: PhantomData<fn() -> P>,
}

impl<'a, P> Trace<'a, P> {
    pub(super) fn new(run: &'a Run) -> Self {
        Self::of_path(&run.path, Some(run))
    }

    pub(crate) fn of_path(path: &'a Path, run: Option<&'a Run>) -> Self {
        Self { path, run, protocol: PhantomData }
    }

    /// Why the run shows what it does.
    pub fn explanation(&self) -> Explanation<'a> {
        Explanation::new(self.path, self.run)
    }

    /// The network of the run. For a family, that is one of its members.
    pub fn network(&self) -> Network<P> {
        Network::from_wiring(Arc::clone(&self.path.initial.wiring))
    }

    /// The nodes that the property speaks of in the last state, or the node that faults.
    pub fn nodes(&self) -> &'a [NodeId] {
        self.run.map_or(&[], |run| &run.subjects)
    }

    /// The steps. For `no_fault`, the last is the one that faults.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step<'a>> + use<'a, P> {
        let path = self.path;
        path.steps.iter().map(move |step| Step { path, step })
    }

    /// For a failed `eventually`, the position of the first step of the loop: the steps from there
    /// on repeat for ever. If it is the number of steps, the run stands still.
    pub fn loop_start(&self) -> Option<usize> {
        self.run?.loop_start()
    }

    /// The initial state, and then the state after each step that does not fault.
    pub fn states(&self) -> impl Iterator<Item = GlobalState<P>> + use<'a, P> {
        self.path.states().map(GlobalState::new)
    }
}

impl<P> fmt::Display for Trace<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.explanation().fmt(f)
    }
}

/// One node firing one rule.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    path: &'a Path,
    step: &'a RunStep,
}

impl<'a> Step<'a> {
    /// The node that moves.
    pub fn node(&self) -> NodeId {
        self.step.made.node
    }

    /// The rule's name.
    pub fn rule(&self) -> &'static str {
        self.path.rule(self.step).name
    }

    /// Each of the rule's parameters, with its value as text.
    pub fn arguments(&self) -> Vec<(&'static str, String)> {
        self.path.arguments(self.step)
    }

    /// Each variable, element or field that the step changes.
    pub fn changes(&self) -> Vec<Change> {
        self.path.differences(self.step)
    }

    /// What went wrong, if the step faults.
    pub fn fault(&self) -> Option<&'a str> {
        self.path.fault(self.step)
    }
}

/// The value of every variable of a network.
pub struct GlobalState<P> {
    pub(crate) world: World,
    protocol: PhantomData<fn() -> P>,
}

impl<P> GlobalState<P> {
    pub(crate) fn new(world: World) -> Self {
        Self { world, protocol: PhantomData }
    }

    /// The network that is in this state.
    pub fn network(&self) -> Network<P> {
        Network::from_wiring(Arc::clone(&self.world.wiring))
    }
}

impl<P> Clone for GlobalState<P> {
    fn clone(&self) -> Self {
        Self::new(self.world.clone())
    }
}

impl<P: Protocol> GlobalState<P> {
    fn decode<T: Decode>(&self, location: Location) -> T {
        T::decode(&self.world.get(location), &|member| {
            Pid::Node(location.member(&self.world.wiring, member))
        })
    }

    /// The `shared` variables.
    pub fn shared(&self) -> P {
        self.decode(Location::Shared)
    }

    /// A node's variables, if it is a `K`.
    pub fn process<K: Process<Protocol = P>>(&self, node: NodeId) -> Option<K> {
        let wiring = &self.world.wiring;
        (wiring.has(node) && wiring.kind(node) == K::KIND)
            .then(|| self.decode(Location::Node(node)))
    }

    /// A link's variables, if it is an `L`.
    pub fn link<L: LinkType<Protocol = P>>(&self, link: LinkId) -> Option<L> {
        let wiring = &self.world.wiring;
        (wiring.has_link(link) && wiring.link_type(link) == L::LINK_TYPE)
            .then(|| self.decode(Location::Link(link)))
    }
}
