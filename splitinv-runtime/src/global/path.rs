//! Steps of the unreduced network, taken by the interpreter, and the paths that they make.

use std::sync::OnceLock;

use splitinv_ir::{Code, Fault, Interpreter, Owner, Rule, RuleId};

use super::{Choice, FrameMap, Location, World};
use crate::network::LinkId;
use crate::protocol::NodeId;

/// The frame map of each node that has moved.
pub(super) type FrameMaps = hashbrown::HashMap<NodeId, FrameMap>;

/// One node firing one rule.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Move {
    pub node: NodeId,
    pub rule: RuleId,
    pub choices: Vec<Choice>,
}

/// The cells of one location, before and after a step that changes some of them.
#[derive(Clone, Debug)]
pub(crate) struct Update {
    pub location: Location,
    pub before: Vec<Code>,
    pub after: Vec<Code>,
}

#[derive(Clone, Debug)]
pub(crate) struct RunStep {
    pub made: Move,
    pub changes: Vec<Update>,
    /// What went wrong, if the step faults. It then changes nothing.
    pub fault: Option<Box<StepFault>>,
}

impl RunStep {
    /// About what it takes to keep: in a path, in the state, and in a replay of the path.
    pub fn bytes(&self) -> u64 {
        let changes = self.changes.iter().map(|change| 384 + 20 * change.after.len());
        (4 * size_of::<Self>() + changes.sum::<usize>()) as u64
    }
}

#[derive(Clone, Debug)]
pub(crate) struct StepFault {
    pub cause: Fault,
    /// The link whose variable could not store a value.
    pub link: Option<LinkId>,
    /// `report` keeps its words here, so that it can lend them out.
    pub words: OnceLock<String>,
}

/// An initial state and the steps from it. Unlike a [`Run`](super::Run), it need show nothing.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub initial: World,
    pub steps: Vec<RunStep>,
}

impl Path {
    pub fn rule(&self, step: &RunStep) -> &'static Rule {
        let wiring = &self.initial.wiring;
        wiring.spec.rule(wiring.kind(step.made.node), step.made.rule)
    }

    pub fn moves(&self) -> Vec<Move> {
        self.steps.iter().map(|step| step.made.clone()).collect()
    }

    pub fn state_after(&self, steps: usize) -> World {
        let mut world = self.initial.clone();
        self.steps[..steps].iter().for_each(|step| world.redo(step));
        world
    }

    pub fn last_state(&self) -> World {
        self.state_after(self.steps.len())
    }

    /// The initial state, and the state after each step that has one.
    pub fn states(&self) -> impl Iterator<Item = World> {
        let mut world = self.initial.clone();
        let later = self.steps.iter().filter(|step| step.fault.is_none()).map(move |step| {
            world.redo(step);
            world.clone()
        });
        std::iter::once(self.initial.clone()).chain(later)
    }
}

impl World {
    /// Makes the changes of a step that was taken from this state before.
    pub fn redo(&mut self, step: &RunStep) {
        step.changes.iter().for_each(|change| self.set(change.location, change.after.clone()));
    }

    /// Makes a move, unless it is not enabled.
    pub(super) fn step(&mut self, made: &Move, frame_maps: &mut FrameMaps) -> Option<RunStep> {
        let frame_map = frame_maps
            .entry(made.node)
            .or_insert_with(|| FrameMap::for_rules(&self.wiring, made.node));
        self.try_move(made, frame_map).inspect(|step| self.redo(step))
    }

    /// What a move would do, unless it is not enabled. The frame map is that of its node's rules.
    pub fn try_move(&self, made: &Move, frame_map: &FrameMap) -> Option<RunStep> {
        let (spec, kind) = (self.wiring.spec, self.wiring.kind(made.node));
        let rule = spec.rule(kind, made.rule);
        let (arguments, mut frame) =
            (frame_map.arguments(rule, &made.choices)?, frame_map.load(self));
        let mut step = RunStep { made: made.clone(), changes: Vec::new(), fault: None };
        match Interpreter::new(spec).fire(kind, rule, &arguments, &mut frame) {
            Ok(false) => return None,
            Ok(true) => {
                let part_at = |cell| frame_map.parts.partition_point(|it| it.start <= cell) - 1;
                let mut written: Vec<_> = frame.written().map(part_at).collect();
                written.sort_unstable();
                written.dedup();
                for part in written.into_iter().map(|at| &frame_map.parts[at]) {
                    let codes = part.record.cells.iter().zip(&frame.cells[part.start..]);
                    let after = codes.map(|(cell, &code)| part.translate(cell, code)).collect();
                    let before = self.get(part.location).into_owned();
                    if before != after {
                        step.changes.push(Update { location: part.location, before, after });
                    }
                }
            }
            Err(cause) => {
                let link = match cause {
                    Fault::OutOfRange { owner: Owner::Link(_) | Owner::End(..), link, .. } => {
                        Some(frame_map.link(link))
                    }
                    _ => None,
                };
                step.fault = Some(Box::new(StepFault { cause, link, words: OnceLock::new() }));
            }
        }
        Some(step)
    }
}
