//! The initial states of a network, narrowed one node or link at a time.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Stepper, metered};
use crate::global::{Location, World};
use crate::network::{LinkId, Network, Wiring};
use crate::protocol::{LinkType, NodeId, Process, Protocol};
use crate::report::GlobalState;

type Test<'a, P> = Box<dyn Fn(&GlobalState<P>) -> bool + 'a>;

/// An iterator over initial states, each as a [`Stepper`].
///
/// `filter` would try every combination of the `any`s. The `with_` methods narrow one node, link
/// or `shared` before any are combined, so they reach a chosen state of a large network at once.
#[must_use = "iterators are lazy"]
pub struct InitialStates<'a, P> {
    state: GlobalState<P>,
    tests: Vec<(Location, Test<'a, P>)>,
    /// The locations that have a choice or a test, once the first state has been given.
    open: Option<Vec<Location>>,
    is_over: bool,
}

impl<P> Network<P> {
    /// Every initial state.
    pub fn initial_states<'a>(&self) -> InitialStates<'a, P> {
        let state = GlobalState::new(World::first(&self.wiring));
        InitialStates { state, tests: Vec::new(), open: None, is_over: false }
    }
}

impl<'a, P: Protocol> InitialStates<'a, P> {
    /// Keeps those whose `shared` variables pass the test.
    pub fn with_shared(self, test: impl Fn(&P) -> bool + 'a) -> Self {
        self.with(Location::Shared, Box::new(move |state| test(&state.shared())))
    }

    /// Keeps those in which the node is a `K` that passes the test.
    pub fn with_process<K: Process<Protocol = P>>(
        mut self,
        node: NodeId,
        test: impl Fn(&K) -> bool + 'a,
    ) -> Self {
        self.is_over |= !self.wiring().has(node);
        self.with(
            Location::Node(node),
            Box::new(move |state| state.process(node).is_some_and(|it| test(&it))),
        )
    }

    /// Keeps those in which the link is an `L` that passes the test.
    pub fn with_link<L: LinkType<Protocol = P>>(
        mut self,
        link: LinkId,
        test: impl Fn(&L) -> bool + 'a,
    ) -> Self {
        self.is_over |= !self.wiring().has_link(link);
        self.with(
            Location::Link(link),
            Box::new(move |state| state.link(link).is_some_and(|it| test(&it))),
        )
    }

    fn with(mut self, location: Location, test: Test<'a, P>) -> Self {
        assert!(self.open.is_none(), "narrow the initial states before taking the first");
        self.tests.push((location, test));
        self
    }
}

impl<P> InitialStates<'_, P> {
    pub(super) fn wiring(&self) -> &Arc<Wiring> {
        &self.state.world.wiring
    }

    fn open_locations(&self) -> Vec<Location> {
        let wiring = self.wiring();
        let mut all: BTreeSet<_> = self.tests.iter().map(|test| test.0).collect();
        let mut add = |location: Location| {
            if location.record(wiring).visible().any(|it| it.starts_as_any()) {
                all.insert(location);
            }
        };
        add(Location::Shared);
        for node in wiring.nodes() {
            add(Location::Node(node));
            wiring.ends(node, |end| add(Location::Link(end.link)));
        }
        all.into_iter().collect()
    }

    /// Gives the location its next value. False once it is back at the first.
    fn turn(&mut self, location: Location) -> bool {
        let (wiring, mut codes) = (self.wiring(), self.state.world.get(location).into_owned());
        let members = location.members(wiring);
        let is_new = metered(|meter| location.next_value(wiring, &mut codes, members, meter));
        self.state.world.set(location, codes);
        is_new
    }

    /// Turns the location until it passes its tests. False if it comes back to the first value.
    fn settle(&mut self, location: Location) -> bool {
        while !self.tests.iter().all(|(at, test)| *at != location || test(&self.state)) {
            if !self.turn(location) {
                return false;
            }
        }
        true
    }
}

impl<P> Iterator for InitialStates<'_, P> {
    type Item = Stepper<P>;

    fn next(&mut self) -> Option<Stepper<P>> {
        if self.is_over {
            return None;
        }
        let is_first = self.open.is_none();
        let open = self.open.take().unwrap_or_else(|| self.open_locations());
        let has_next = match is_first {
            true => open.iter().all(|&location| self.settle(location)),
            // As in an odometer, a location that runs out starts again, and the one before it moves.
            false => open.iter().rev().any(|&location| {
                let has_moved = self.turn(location) && self.settle(location);
                self.settle(location);
                has_moved
            }),
        };
        (self.open, self.is_over) = (Some(open), !has_next);
        has_next.then(|| Stepper::new(self.state.world.clone()))
    }
}
