//! Checks that a loop is fair to every node of the network, and lists the rules that it passes over.
//!
//! Trying every node in every state would be quadratic. But a node's actions depend only on its own
//! variables, its links, its peers and `shared`. So the loop is cut, for each node, into stretches
//! in which only `shared` changes, and in each stretch the node meets each *pattern* of `shared`
//! once: `owner == Some(7)` and `owner == Some(8)` are one pattern to every node but 7 and 8.

use std::collections::BTreeMap;
use std::ops::Range;

use hashbrown::{HashMap, HashSet};
use splitinv_ir::{Code, Fairness, Frame, Interpreter, KindId, RuleId};

use super::{FrameMap, Location, Move, RunStep, World};
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::protocol::NodeId;
use crate::sorted::{Arrange, SortedMap};

/// A rule that some nodes do not fire in a loop, for one reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct IdleRule {
    pub kind: KindId,
    pub rule: RuleId,
    pub reason: Idleness,
    /// In ascending order.
    pub nodes: Vec<NodeId>,
}

/// Why a fair loop may pass a rule over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Idleness {
    /// One of its actions is enabled and never taken, and the rule is not `fair`.
    NotFair,
    /// One of its actions is enabled only now and then, and the rule is not `strongly fair`.
    OnlyWeaklyFair,
    /// It is disabled all along the loop.
    Disabled,
}

/// The idle rules of the loop that takes `steps` from `entry`, or else an action that it starves.
pub(super) fn idle_rules(
    entry: &World,
    steps: &[RunStep],
    meter: &mut Meter,
) -> Result<Result<Vec<IdleRule>, Move>, Halt> {
    let (wiring, timeline) = (&entry.wiring, Timeline::new(entry, steps));
    let taken: HashSet<&Move> = steps.iter().map(|step| &step.made).collect();
    let mut idle = SortedMap::<_, Vec<NodeId>>::new();
    let (mut interpreter, mut claimed) = (Interpreter::new(wiring.spec), 0);
    for node in wiring.nodes() {
        let (kind, rules) = (wiring.kind(node), wiring.process(node).rules);
        let frame_map = FrameMap::for_rules(wiring, node);
        // In how many of the states tried each action is enabled.
        let (mut enabled, mut tried) = (BTreeMap::<Move, usize>::new(), 0);
        timeline.each_frame(node, &frame_map, &mut |frame| {
            tried += 1;
            meter.step(frame_map.parts.len())?;
            for (id, rule) in (0..).map(RuleId).zip(rules) {
                frame_map.each_argument_list(rule, &mut Vec::new(), &mut |arguments| {
                    if interpreter.fire(kind, rule, arguments, frame).unwrap_or(false) {
                        let choices = arguments.iter().map(|&it| frame_map.choice(it)).collect();
                        *enabled.entry(Move { node, rule: id, choices }).or_default() += 1;
                    }
                    frame.restore();
                    meter.step(2)
                })?;
            }
            Ok(())
        })?;

        let mut reasons = vec![Some(Idleness::Disabled); rules.len()];
        enabled.keys().for_each(|action| reasons[action.rule.index()] = None);
        for (action, times) in enabled.into_iter().filter(|(it, _)| !taken.contains(it)) {
            reasons[action.rule.index()] = Some(match rules[action.rule.index()].fairness {
                Fairness::Unfair => Idleness::NotFair,
                Fairness::Weak if times < tried => Idleness::OnlyWeaklyFair,
                Fairness::Weak | Fairness::Strong => {
                    meter.release(claimed);
                    return Ok(Err(action));
                }
            });
        }
        let bytes = (2 * rules.len() * size_of::<NodeId>()) as u64;
        meter.claim(bytes)?;
        claimed += bytes;
        for (rule, reason) in (0..).map(RuleId).zip(reasons) {
            if let Some(reason) = reason {
                idle.get_or_default((kind, rule, reason)).push(node);
            }
        }
    }
    meter.release(claimed);
    let listed = |((kind, rule, reason), nodes)| IdleRule { kind, rule, reason, nodes };
    Ok(Ok(idle.into_iter().map(listed).collect()))
}

/// What changes along a loop. A *time* is a position in it: time 0 is the state before any step.
struct Timeline<'a> {
    entry: &'a World,
    /// For each node and link, each value that it is given, with the time from which it has it.
    changes: HashMap<Location, Vec<(usize, &'a [Code])>>,
    /// The value of `shared` at each time.
    shared: Vec<Vec<Code>>,
    /// For each pattern of `shared`, its times in order.
    patterns: Vec<Vec<usize>>,
    /// For each node, the times at which `shared` names it, in order.
    named: HashMap<NodeId, Vec<usize>>,
}

impl<'a> Timeline<'a> {
    fn new(entry: &'a World, steps: &'a [RunStep]) -> Self {
        let mut changes = HashMap::<_, Vec<_>>::new();
        let mut shared = vec![entry.get(Location::Shared).into_owned()];
        for (time, step) in (1..).zip(steps) {
            shared.push(shared[time - 1].clone());
            for change in &step.changes {
                match change.location {
                    Location::Shared => shared[time].clone_from(&change.after),
                    location => changes.entry(location).or_default().push((time, &*change.after)),
                }
            }
        }

        let (mut patterns, mut named) = (BTreeMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for (time, codes) in shared.iter().enumerate() {
            let mut nodes = Vec::new();
            let mut in_order_of_mention = |node| {
                nodes.iter().position(|&it| it == node).unwrap_or_else(|| {
                    nodes.push(node);
                    nodes.len() - 1
                }) as u32
            };
            let cells = entry.wiring.spec.shared.cells.iter().zip(codes);
            let pattern: Vec<_> =
                cells.map(|(cell, &code)| cell.rename(code, &mut in_order_of_mention)).collect();
            patterns.entry(pattern).or_default().push(time);
            nodes.into_iter().for_each(|node| named.entry(NodeId(node)).or_default().push(time));
        }
        Self { entry, changes, shared, patterns: patterns.into_values().collect(), named }
    }

    /// Visits the node's frame at enough times to show it every state that it can tell apart.
    fn each_frame(
        &self,
        node: NodeId,
        frame_map: &FrameMap,
        visit: &mut dyn FnMut(&mut Frame) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut changes = Vec::new();
        for part in &frame_map.parts {
            let values = self.changes.get(&part.location).into_iter().flatten();
            changes.extend(values.map(|&(time, codes)| (time, part, codes)));
        }
        changes.arrange_by(|change| change.0);

        let shared = &frame_map.parts[0];
        assert_eq!(shared.location, Location::Shared);
        let mut visit_stretch = |frame: &mut Frame, stretch| {
            self.telling_times(node, stretch).into_iter().try_for_each(|time| {
                shared.store(&self.shared[time], frame);
                visit(frame)
            })
        };
        let (mut frame, mut start) = (frame_map.load(self.entry), 0);
        for (time, part, codes) in changes {
            if start < time {
                visit_stretch(&mut frame, start..time)?;
            }
            part.store(codes, &mut frame);
            start = time;
        }
        visit_stretch(&mut frame, start..self.shared.len())
    }

    /// Times within a stretch that between them show a node each view that it has of `shared`.
    fn telling_times(&self, node: NodeId, stretch: Range<usize>) -> Vec<usize> {
        if stretch.len() <= self.patterns.len() {
            return stretch.collect();
        }
        let within = |times: &[usize]| {
            times.partition_point(|&it| it < stretch.start)
                ..times.partition_point(|&it| it < stretch.end)
        };
        let named = self.named.get(&node).map_or(&[][..], |times| &times[within(times)]);
        let as_stranger = self.patterns.iter().filter_map(|times| {
            times[within(times)].iter().find(|time| named.binary_search(time).is_err())
        });
        // A node that is named for long sees few different values.
        let mut seen = HashSet::new();
        let as_named = named.iter().filter(|&&time| seen.insert(&self.shared[time]));
        as_stranger.chain(as_named).copied().collect()
    }
}
