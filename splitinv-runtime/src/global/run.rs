//! A run of the unreduced network. The only way to make one is to replay it from the syntax tree,
//! so a trace never rests on the tables, the packing or the search that found it.

use std::ops::Deref;

use splitinv_ir::{
    Code, Fault, Interpreter, Owner, Property, PropertyId, Range, Rule, RuleId, Spec,
};

use super::lasso::Loop;
use super::{Choice, FrameMap, Location, Part, World};
use crate::protocol::NodeId;

/// The frame map of each node that has moved.
pub(super) type FrameMaps = hashbrown::HashMap<NodeId, FrameMap>;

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

/// One node firing one rule.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Move {
    pub node: NodeId,
    pub rule: RuleId,
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub location: Location,
    pub before: Vec<Code>,
    pub after: Vec<Code>,
}

#[derive(Clone, Debug)]
pub(crate) struct RunStep {
    pub made: Move,
    pub changes: Vec<Change>,
    /// What went wrong, if the step faults.
    pub fault: Option<String>,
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
    pub initial: World,
    pub steps: Vec<RunStep>,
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
            .then(|| Self::new(Replayed { goal, subjects, initial, steps }, None))
    }

    pub fn last_state(&self) -> World {
        let mut world = self.initial.clone();
        self.steps
            .iter()
            .flat_map(|step| &step.changes)
            .for_each(|change| world.set(change.location, change.after.clone()));
        world
    }

    /// The initial state, and the state after each step that has one.
    pub fn states(&self) -> impl Iterator<Item = World> {
        let mut world = self.initial.clone();
        let later = self.steps.iter().filter(|step| step.fault.is_none()).map(move |step| {
            step.changes.iter().for_each(|change| world.set(change.location, change.after.clone()));
            world.clone()
        });
        std::iter::once(self.initial.clone()).chain(later)
    }
}

impl World {
    /// Makes a move, unless it is not enabled.
    pub(super) fn step(&mut self, made: &Move, frame_maps: &mut FrameMaps) -> Option<RunStep> {
        let frame_map = frame_maps
            .entry(made.node)
            .or_insert_with(|| FrameMap::for_rules(&self.wiring, made.node));
        let kind = self.wiring.kind(made.node);
        let rule = self.wiring.spec.rule(kind, made.rule);
        let mut frame = frame_map.load(self);
        let fired = Interpreter::new(self.wiring.spec).fire(
            kind,
            rule,
            &frame_map.arguments(rule, &made.choices)?,
            &mut frame,
        );
        let mut step = RunStep { made: made.clone(), changes: Vec::new(), fault: None };
        match fired {
            Ok(false) => return None,
            Ok(true) => {
                let is_written = |part: &&Part| {
                    frame
                        .written()
                        .any(|at| (part.start..part.start + part.record.cells.len()).contains(&at))
                };
                for part in frame_map.parts.iter().filter(is_written) {
                    let codes = part.record.cells.iter().zip(&frame.cells[part.start..]);
                    let after: Vec<_> =
                        codes.map(|(cell, &code)| part.translate(cell, code)).collect();
                    let before = self.get(part.location).into_owned();
                    if before != after {
                        self.set(part.location, after.clone());
                        step.changes.push(Change { location: part.location, before, after });
                    }
                }
            }
            Err(fault @ Fault::OutOfRange { owner: Owner::Link(_), link, .. }) => {
                step.fault = Some(format!(
                    "{fault}, on `{}`",
                    self.wiring.link_label(made.node, frame_map.link(link))
                ));
            }
            Err(fault) => step.fault = Some(fault.to_string()),
        }
        Some(step)
    }

    /// Whether this state, reached by the `last` step, is what the goal asks for.
    pub(super) fn meets(&self, goal: Goal, subjects: &[NodeId], last: Option<&RunStep>) -> bool {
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

    fn is_terminal(&self, node: NodeId) -> bool {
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

impl Run {
    pub fn rule(&self, step: &RunStep) -> &'static Rule {
        let wiring = &self.initial.wiring;
        wiring.spec.rule(wiring.kind(step.made.node), step.made.rule)
    }

    /// Each parameter of a step's rule, with its value as the user would write it.
    pub fn arguments(&self, step: &RunStep) -> Vec<(&'static str, String)> {
        let show = |range: &Range, choice: Choice| match (range, choice) {
            (Range::Values(cell, _), Choice::Value(value)) => {
                cell.show(cell.code(value).expect("replay checks each value"), &|_| String::new())
            }
            (_, Choice::Link(link)) => self.initial.wiring.link_label(step.made.node, link),
            _ => unreachable!("replay checks each choice"),
        };
        self.rule(step)
            .parameters
            .iter()
            .zip(&step.made.choices)
            .map(|(it, &choice)| (it.name, show(&it.range, choice)))
            .collect()
    }

    /// Each variable that a step changes, as its node would write it, with its old and new values.
    pub fn changes(&self, step: &RunStep) -> Vec<[String; 3]> {
        let wiring = &self.initial.wiring;
        let mut changes = Vec::new();
        for Change { location, before, after } in &step.changes {
            for variable in location
                .record(wiring)
                .variables
                .iter()
                .filter(|it| before[it.cells()] != after[it.cells()])
            {
                let name = match location {
                    Location::Link(link) => {
                        format!("{}.{}", wiring.link_label(step.made.node, *link), variable.name)
                    }
                    _ => variable.name.to_owned(),
                };
                changes.push([
                    name,
                    location.show(wiring, variable, before),
                    location.show(wiring, variable, after),
                ]);
            }
        }
        changes
    }

    /// The variables that start as `any` where the run looks, with the values that it gives them.
    pub fn initial_choices(&self) -> Vec<(String, String)> {
        let wiring = &self.initial.wiring;
        let mut choices = Vec::new();
        for location in self.initial.locations() {
            for variable in location.record(wiring).variables.iter().filter(|it| it.starts_as_any())
            {
                let name = match location {
                    Location::Shared => variable.name.to_owned(),
                    Location::Node(node) => {
                        format!("node {}'s {}", wiring.label(node), variable.name)
                    }
                    Location::Link(link) => {
                        let node = wiring.members(link)[0].0;
                        format!(
                            "node {}'s {}.{}",
                            wiring.label(node),
                            wiring.link_label(node, link),
                            variable.name
                        )
                    }
                };
                choices.push((name, location.show(wiring, variable, &self.initial.get(location))));
            }
        }
        choices
    }
}
