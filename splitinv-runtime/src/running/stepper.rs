//! A state of the model, moved by hand.

use splitinv_ir::{Interpreter, Property};

use super::{Event, metered};
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::global::{FrameMap, Move, RunStep, World};
use crate::network::Network;
use crate::protocol::NodeId;
use crate::report::{GlobalState, Trace, fault_in_words};
use crate::simulate::{Monitor, MoveLister};

/// A state of the model, which takes one step at a time. Clone it to try two ways on.
pub struct Stepper<P> {
    state: GlobalState<P>,
}

/// Why a [`Stepper`] refused. It stays as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StepError {
    /// The event's guard is false.
    #[error("{0} is not enabled")]
    Disabled(String),
    /// The network has no such node or link, or an argument lies outside its type.
    #[error("{0} is no action of this network; check the node's kind and each argument")]
    NoSuchAction(String),
    /// The event, and what it does wrong.
    #[error("{0} faults, as it {1}")]
    Fault(String, String),
    /// The protocol has no invariant or `sometimes` of this name.
    #[error("`{0}` is no invariant or `sometimes` of the protocol")]
    NoSuchProperty(String),
    /// The nodes are not of the property's kinds, are not different, or share no link.
    #[error("`{0}` does not speak of these nodes; give one for each of its parameters")]
    NoSuchTuple(&'static str),
}

impl<P> Network<P> {
    /// A stepper in the first initial state. [`initial_states`](Self::initial_states) has the others.
    pub fn stepper(&self) -> Stepper<P> {
        Stepper::new(World::first(&self.wiring))
    }
}

impl<P> Trace<'_, P> {
    /// A stepper in the run's initial state.
    pub fn start(&self) -> Stepper<P> {
        Stepper::new(self.path.initial.clone())
    }

    /// The steps as events, for a stepper or an implementation to take.
    pub fn events(&self) -> Vec<Event<P>> {
        let wiring = &self.path.initial.wiring;
        self.path.moves().into_iter().map(|made| Event::of(wiring, made)).collect()
    }
}

impl<P> Stepper<P> {
    pub(super) fn new(world: World) -> Self {
        Self { state: GlobalState::new(world) }
    }

    /// The value of every variable.
    pub fn state(&self) -> &GlobalState<P> {
        &self.state
    }

    /// Each event that can fire now, in order of node and rule. One that would fault cannot.
    ///
    /// # Panics
    /// If there are too many to fit in memory.
    pub fn enabled(&self) -> Vec<Event<P>> {
        let world = &self.state.world;
        let moves = metered(|meter| enabled(world, meter));
        moves.into_iter().map(|made| Event::of(&world.wiring, made)).collect()
    }

    /// Takes one step.
    ///
    /// # Errors
    /// If the event is not enabled, or faults.
    pub fn fire(&mut self, event: &Event<P>) -> Result<(), StepError> {
        let step = try_event(&self.state.world, event)?;
        self.state.world.redo(&step);
        Ok(())
    }

    /// Whether in this state an invariant is true of all its tuples, or a `sometimes` of some.
    ///
    /// # Errors
    /// If there is no such property.
    pub fn satisfies(&self, property: &str) -> Result<bool, StepError> {
        let (world, found) = (&self.state.world, self.property(property));
        let property = found
            .ok()
            .filter(|it| !it.claim.is_liveness())
            .ok_or_else(|| StepError::NoSuchProperty(property.to_owned()))?;
        let hit = metered(|meter| Monitor::new(property, world, meter)?.hit(world, None, meter));
        Ok(hit.is_some() == (property.claim == splitinv_ir::Claim::Sometimes))
    }

    /// Whether a property's condition is true of these nodes now. For an `eventually`, that is
    /// the condition that it waits for. A fault counts as false.
    ///
    /// # Errors
    /// If there is no such property, or it does not speak of these nodes.
    pub fn satisfies_at(&self, property: &str, nodes: &[NodeId]) -> Result<bool, StepError> {
        let (world, property) = (&self.state.world, self.property(property)?);
        let wiring = &world.wiring;
        if !nodes.iter().all(|&node| wiring.has(node)) || !wiring.is_tuple(property, nodes) {
            return Err(StepError::NoSuchTuple(property.name));
        }
        let frame = FrameMap::for_tuple(wiring, property, nodes).load(world);
        Ok(Interpreter::new(wiring.spec).truth(property, &property.expr, &frame).unwrap_or(false))
    }

    fn property(&self, name: &str) -> Result<&'static Property, StepError> {
        let mut properties = self.state.world.wiring.spec.properties.iter();
        let found = properties.find(|it| it.name == name.trim_start_matches("r#"));
        found.ok_or_else(|| StepError::NoSuchProperty(name.to_owned()))
    }
}

impl<P> Clone for Stepper<P> {
    fn clone(&self) -> Self {
        Self { state: self.state.clone() }
    }
}

/// Each move of every node that has a successor.
pub(super) fn enabled(world: &World, meter: &mut Meter) -> Result<Vec<Move>, Halt> {
    let (mut actions, mut moves) = (MoveLister::new(world.wiring.spec), Vec::new());
    for node in world.wiring.nodes() {
        moves.extend(actions.of(world, node, false, meter)?);
    }
    Ok(moves)
}

/// What the event would do in this state.
pub(super) fn try_event<P>(world: &World, event: &Event<P>) -> Result<RunStep, StepError> {
    let (wiring, no_action) = (&world.wiring, || StepError::NoSuchAction(event.to_string()));
    let made = event.on(wiring).ok_or_else(no_action)?;
    let frame_map = FrameMap::for_rules(wiring, made.node);
    let rule = wiring.spec.rule(wiring.kind(made.node), made.rule);
    frame_map.arguments(rule, &made.choices).ok_or_else(no_action)?;
    let step =
        world.try_move(made, &frame_map).ok_or_else(|| StepError::Disabled(event.to_string()))?;
    match &step.fault {
        Some(fault) => Err(StepError::Fault(
            event.to_string(),
            fault_in_words(wiring, made.node, fault).to_owned(),
        )),
        None => Ok(step),
    }
}
