//! An explanation as a report's `trace`. It keeps every step, as `replay` reads it back.

use serde_json::{Map, Value, json};

use super::{Explanation, Passage, Reading};
use crate::global::{Idleness, RunStep};
use crate::protocol::NodeId;

impl Explanation<'_> {
    pub(crate) fn json(&self) -> Value {
        let wiring = &self.path.initial.wiring;
        let false_part = self.culprit.as_ref().map(|it| {
            json!({ "text": it.text, "step": it.steps, "fault": it.fault, "reads": object(&it.readings) })
        });
        let repeats = self.passages.iter().filter_map(|passage| match passage {
            Passage::Repeat { steps, period } => {
                Some(json!({ "start": steps.start, "end": steps.end, "period": period }))
            }
            Passage::Step(_) => None,
        });
        let last_state = self.last.0.iter().map(
            |it| json!({ "of": it.owner.trim_end_matches(','), "values": object(&it.values) }),
        );
        let idle_rules = self.idle_rules().map(|(rule, reason, nodes)| {
            let reason = match reason {
                Idleness::NotFair => "not_fair",
                Idleness::OnlyWeaklyFair => "only_weakly_fair",
                Idleness::Disabled => "disabled",
            };
            json!({ "rule": rule, "reason": reason, "nodes": numbers(nodes) })
        });
        json!({
            "network": wiring.title,
            "nodes": numbers(self.subjects()),
            "names": self.subjects().iter().map(|&node| wiring.name(node)).collect::<Value>(),
            "initial": object(&self.initial_choices()),
            "steps": self.path.steps.iter().map(|step| self.step_json(step)).collect::<Value>(),
            "loop_start": self.loop_start(),
            "repeats": repeats.collect::<Value>(),
            "last_state": last_state.collect::<Value>(),
            "false_part": false_part,
            "stuck": numbers(&self.stuck),
            "idle_rules": idle_rules.collect::<Value>(),
        })
    }

    fn step_json(&self, step: &RunStep) -> Value {
        let change = |variable: &str, from: &str, to: &str| json!({ "variable": variable, "from": from, "to": to });
        let (path, arguments) = (self.path, self.path.arguments(step).into_iter());
        let (changes, differences) = (path.changes(step), path.differences(step));
        let is_finer =
            !differences.iter().map(|it| it.variable()).eq(changes.iter().map(|it| &it[0]));
        let differences = differences.iter().map(|it| change(it.variable(), it.from(), it.to()));
        json!({
            "node": step.made.node.0,
            "name": path.initial.wiring.name(step.made.node),
            "rule": path.rule(step).name,
            "arguments": arguments.map(|(name, value)| (name.to_owned(), value.into())).collect::<Map<_, _>>(),
            "changes": changes.iter().map(|[name, from, to]| change(name, from, to)).collect::<Value>(),
            "differences": is_finer.then(|| differences.collect::<Value>()),
            "fault": path.fault(step),
        })
    }
}

fn numbers(nodes: &[NodeId]) -> Value {
    nodes.iter().map(|node| node.0).collect()
}

fn object(readings: &[Reading]) -> Map<String, Value> {
    readings.iter().map(|it| (it.variable.clone(), it.value.clone().into())).collect()
}
