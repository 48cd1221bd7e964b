//! The report as one JSON object.

use serde_json::{Value, json};

use super::Explanation;
use crate::check::{Conclusion, Figures, Findings, Thetas};
use crate::global::Goal;
use crate::protocol::NodeId;
use crate::split::solution::{Describer, TransitionGraph};

/// Goes up only if a key changes its meaning.
pub(crate) const FORMAT: u32 = 1;

impl Findings {
    /// With `node`, it holds that node's θ too.
    pub fn json(&self, protocol: &str, node: Option<NodeId>) -> Value {
        let wiring = self.target.wiring();
        let common = json!({
            "format": FORMAT,
            "protocol": protocol,
            "network": self.target.title(),
            "verdict": self.verdict().to_string(),
            "nodes": wiring.map(|wiring| wiring.node_count()),
            "links": wiring.map(|wiring| wiring.link_count()),
            "properties": self.conclusions.iter().map(|(goal, conclusion)| self.property_json(*goal, conclusion)).collect::<Value>(),
            "warnings": self.warning_texts(),
        });
        let figures = match &self.figures {
            Figures::Check(_) => json!({}),
            Figures::Invariant(thetas) => self.thetas_json(thetas, node),
            Figures::Explore { states, is_reduced, .. } => {
                let explored = self.explored();
                json!({ "states": explored.map(|it| it.0), "deadlocks": explored.map(|it| it.1), "states_seen": states, "up_to_symmetry": is_reduced })
            }
        };
        let bound = wiring.is_none().then(|| json!({ "largest": self.target.largest() }));
        joined([common].into_iter().chain(bound).chain([figures]))
    }

    fn property_json(&self, goal: Goal, conclusion: &Conclusion) -> Value {
        let (mut trace, mut reason, mut auxiliary) = (None, None, &[][..]);
        match conclusion {
            Conclusion::Excluded(_, phrases) => auxiliary = phrases,
            Conclusion::Met(run) => trace = Some(Explanation::of(run).json()),
            Conclusion::Open(why) => reason = Some(why.to_string()),
        }
        json!({
            "name": goal.name(self.spec()),
            "verdict": self.verdict_of(goal, conclusion).to_string(),
            "method": conclusion.method().map(|method| method.to_string()),
            "trace": trace,
            "reason": reason,
            "auxiliary": auxiliary,
            "property_fault": self.property_fault(goal),
            "vacuous": self.is_vacuous(goal),
        })
    }

    fn thetas_json(&self, thetas: &Thetas, node: Option<NodeId>) -> Value {
        let counts = json!({
            "local_states": thetas.local_states,
            "classes": thetas.classes,
            "solve_seconds": thetas.solve_time.map(|time| time.as_secs_f64()),
        });
        let graphs = thetas.is_abstract.then(|| {
            json!({ "abstract_states": thetas.abstract_states, "abstract_graphs": thetas.graphs.iter().map(|it| graph_json(&it.0)).collect::<Value>() })
        });
        let theta = node.zip(thetas.solutions.first()).and_then(|(node, solution)| {
            let describer = Describer::new(solution, solution.scope.site(node)?, Some(node));
            let table = describer.table(&describer.states());
            Some(json!({ "theta": { "node": node.0, "fields": table.columns, "states": table.rows } }))
        });
        joined([counts].into_iter().chain(graphs).chain(theta))
    }
}

fn joined(objects: impl IntoIterator<Item = Value>) -> Value {
    let entries = objects.into_iter().filter_map(|object| match object {
        Value::Object(entries) => Some(entries),
        _ => None,
    });
    Value::Object(entries.flatten().collect())
}

fn graph_json(graph: &TransitionGraph) -> Value {
    let transitions = graph
        .transitions()
        .iter()
        .map(|it| json!({ "from": it.from(), "to": it.to(), "rule": it.rule() }));
    json!({
        "process": graph.process(),
        "fields": graph.fields(),
        "states": graph.table.rows,
        "initial": graph.initial(),
        "transitions": transitions.collect::<Value>(),
    })
}
