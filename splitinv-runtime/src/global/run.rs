//! A run of the unreduced network. The only way to make one is to replay it from the syntax tree,
//! so a trace never rests on the tables, the packing or the search that found it.

use std::ops::Deref;

use splitinv_ir::{Interpreter, Property, PropertyId, Spec};

use super::lasso::Loop;
use super::path::FrameMaps;
use super::{FrameMap, Move, Path, RunStep, World};
use crate::protocol::NodeId;

/// What a search looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Goal {
    /// An invariant false, a `sometimes` true, or a fair run that breaks an `eventually`.
    Property(PropertyId),
    Fault,
    Deadlock,
}

impl Goal {
    /// The protocol's properties, and then `no_fault`.
    pub fn all(spec: &Spec) -> Vec<Self> {
        (0..spec.properties.len() as u16)
            .map(|at| Self::Property(PropertyId(at)))
            .chain([Self::Fault])
            .collect()
    }

    pub fn property(self, spec: &'static Spec) -> Option<&'static Property> {
        match self {
            Self::Property(id) => Some(&spec.properties[id.index()]),
            Self::Fault | Self::Deadlock => None,
        }
    }

    pub fn name(self, spec: &'static Spec) -> &'static str {
        match self {
            Self::Property(id) => spec.properties[id.index()].name,
            Self::Fault => "no_fault",
            Self::Deadlock => "no_deadlock",
        }
    }
}

/// A run that has been replayed. Its parts can be read, through [`Deref`], and never changed.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    replayed: Replayed,
    repeating: Option<Loop>,
}

impl Deref for Run {
    type Target = Replayed;

    fn deref(&self) -> &Replayed {
        &self.replayed
    }
}

/// The parts of a [`Run`].
#[derive(Clone, Debug)]
pub(crate) struct Replayed {
    pub goal: Goal,
    /// The nodes that show the property's bad case at the end.
    pub subjects: Vec<NodeId>,
    pub path: Path,
}

impl Deref for Replayed {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.path
    }
}

impl Run {
    /// Only for what a replay has just checked.
    pub(super) fn new(replayed: Replayed, repeating: Option<Loop>) -> Self {
        Self { replayed, repeating }
    }

    pub(super) fn repeating(&self) -> Option<&Loop> {
        self.repeating.as_ref()
    }

    /// The run, if these moves make one that ends in the goal.
    pub fn replay(
        goal: Goal,
        subjects: Vec<NodeId>,
        initial: World,
        moves: &[Move],
    ) -> Option<Self> {
        let (mut world, mut frame_maps) = (initial.clone(), FrameMaps::new());
        let steps: Vec<_> =
            moves.iter().map(|made| world.step(made, &mut frame_maps)).collect::<Option<_>>()?;
        let faults = steps.iter().filter(|step| step.fault.is_some()).count();
        let is_run = initial.is_initial() && faults == usize::from(goal == Goal::Fault);
        (is_run && world.meets(goal, &subjects, steps.last()))
            .then(|| Self::new(Replayed { goal, subjects, path: Path { initial, steps } }, None))
    }
}

impl World {
    /// Whether this state, reached by the `last` step, is what the goal asks for.
    pub fn meets(&self, goal: Goal, subjects: &[NodeId], last: Option<&RunStep>) -> bool {
        match goal.property(self.wiring.spec) {
            Some(property) => {
                let frame = || FrameMap::for_tuple(&self.wiring, property, subjects).load(self);
                !property.claim.is_liveness()
                    && self.wiring.is_tuple(property, subjects)
                    && Interpreter::new(self.wiring.spec).hits(property, &frame())
            }
            None if goal == Goal::Fault => last.is_some_and(|step| step.fault.is_some()),
            None => {
                self.wiring.nodes().all(|node| self.is_stuck(node))
                    && !self.wiring.nodes().all(|node| self.is_terminal(node))
            }
        }
    }

    pub fn is_terminal(&self, node: NodeId) -> bool {
        self.wiring.process(node).terminal.as_ref().is_some_and(|terminal| {
            let frame = FrameMap::for_rules(&self.wiring, node).load(self);
            let mut interpreter = Interpreter::new(self.wiring.spec);
            interpreter
                .observe(self.wiring.kind(node), terminal, &frame)
                .is_ok_and(|it| it.low != 0)
        })
    }

    fn is_stuck(&self, node: NodeId) -> bool {
        let (frame_map, kind) = (FrameMap::for_rules(&self.wiring, node), self.wiring.kind(node));
        let (mut frame, mut interpreter) =
            (frame_map.load(self), Interpreter::new(self.wiring.spec));
        self.wiring.process(node).rules.iter().all(|rule| {
            let mut is_disabled =
                |arguments: &[_]| match interpreter.fire(kind, rule, arguments, &mut frame) {
                    Ok(false) => Ok(()),
                    _ => Err(()),
                };
            frame_map.each_argument_list(rule, &mut Vec::new(), &mut is_disabled).is_ok()
        })
    }
}
