//! An explanation in words.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use splitinv_ir::{Claim, Property};

use super::{Explanation, Passage};
use crate::global::{Idleness, RunStep};
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::report::text::write_rows;
use crate::report::{counted, grouped};
use crate::sorted::Arrange;

/// The text lists this many choices for `any`, changes of a step, and nodes. The JSON has them all.
const MOST_CHOICES: usize = 24;
const MOST_CHANGES: usize = 24;
const MOST_NODES: usize = 6;

impl Display for Explanation<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}:", self.title())?;
        let choices = self.initial_choices();
        for choice in choices.iter().take(MOST_CHOICES) {
            writeln!(f, "  At the start, {} is {}.", choice.variable, choice.value)?;
        }
        if choices.len() > MOST_CHOICES {
            let more = counted((choices.len() - MOST_CHOICES) as u64, "more initial value");
            writeln!(f, "  The JSON lists {more}.")?;
        }

        let loop_start = self.loop_start().filter(|&start| start < self.path.steps.len());
        let is_loop = |it: &Passage| loop_start.is_some_and(|start| *it == Passage::Step(start));
        let stem = self.passages.iter().position(is_loop).unwrap_or(self.passages.len());
        let rows =
            |passages: &[Passage]| passages.iter().map(|it| self.row(it)).collect::<Vec<_>>();
        write_rows(f, &rows(&self.passages[..stem]))?;
        if loop_start.is_some() {
            writeln!(f, "  Then this loop repeats for ever:")?;
            write_rows(f, &rows(&self.passages[stem..]))?;
        }
        self.notes().iter().try_for_each(|note| writeln!(f, "  {note}"))
    }
}

/// Such as "nodes 0 and 1", or "nodes 0, 1, 2 and 997 others".
fn some_nodes(wiring: &Wiring, nodes: &[NodeId]) -> String {
    if nodes.len() <= MOST_NODES {
        return wiring.list(nodes);
    }
    let first: Vec<_> = nodes[..3].iter().map(|&node| wiring.label(node)).collect();
    format!("nodes {} and {} others", first.join(", "), grouped(nodes.len() as u64 - 3))
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|it| it.to_string()).collect::<Vec<_>>().join(", ")
}

impl Explanation<'_> {
    fn wiring(&self) -> &Wiring {
        &self.path.initial.wiring
    }

    fn property(&self) -> Option<&'static Property> {
        self.run?.goal.property(self.wiring().spec)
    }

    /// Such as "A run that breaks `exclusion` on line:3, at nodes 0 and 1".
    pub(crate) fn title(&self) -> String {
        let wiring = self.wiring();
        let Some(run) = self.run else { return format!("A run on {}", wiring.title) };
        let is_witness = self.property().is_some_and(|it| it.claim == Claim::Sometimes);
        let verb = if is_witness { "reaches" } else { "breaks" };
        let nodes = match &run.subjects[..] {
            [] => String::new(),
            nodes => format!(", at {}", wiring.list(nodes)),
        };
        format!("A run that {verb} `{}` on {}{nodes}", run.goal.name(wiring.spec), wiring.title)
    }

    /// The number, the node, the action and the effect.
    pub(crate) fn row(&self, passage: &Passage) -> Vec<String> {
        match passage {
            Passage::Step(at) => {
                let (wiring, step) = (self.wiring(), &self.path.steps[*at]);
                let node = format!("node {}", wiring.label(step.made.node));
                vec![format!("{}.", at + 1), node, step.made.call(wiring), self.effect(step)]
            }
            Passage::Repeat { steps, period } => self.folded_row(steps.clone(), *period),
        }
    }

    fn effect(&self, step: &RunStep) -> String {
        if let Some(fault) = self.path.fault(step) {
            return format!("fault: {fault}");
        }
        let changes = self.path.differences(step);
        let listed = joined(changes.iter().take(MOST_CHANGES));
        match changes.len().saturating_sub(MOST_CHANGES) {
            0 => listed,
            more => format!("{listed}, and {} more", grouped(more as u64)),
        }
    }

    fn folded_row(&self, steps: Range<usize>, period: usize) -> Vec<String> {
        let hidden = &self.path.steps[steps.clone()];
        let nodes: BTreeSet<_> = hidden.iter().map(|step| step.made.node).collect();
        let what = match period {
            1 => format!("`{}`", self.path.rule(&hidden[0]).name),
            _ => format!("the rules of steps {} to {}", steps.start - period + 1, steps.start),
        };
        let effect = format!(
            "steps {} to {} repeat {what} {}, at {}",
            steps.start + 1,
            steps.end,
            counted((steps.len() / period) as u64, "time"),
            some_nodes(self.wiring(), &Vec::from_iter(nodes))
        );
        vec!["…".to_owned(), String::new(), String::new(), effect]
    }

    /// The sentences that follow the steps: the last state, and why it shows what it does.
    pub(crate) fn notes(&self) -> Vec<String> {
        let when = if self.path.steps.is_empty() { "From the start" } else { "In the last state" };
        let state = self.last.0.iter().map(|snapshot| {
            let values = snapshot.values.iter().map(|it| format!("{}: {}", it.variable, it.value));
            format!("{when}, {} has {}.", snapshot.owner, joined(values))
        });
        state.chain(self.reasons()).collect()
    }

    /// The same without the last state.
    pub(crate) fn reasons(&self) -> Vec<String> {
        let mut reasons = Vec::new();
        if self.loop_start() == Some(self.path.steps.len()) {
            reasons.push("The run then stands still for ever, as no fair rule is enabled.".into());
        }
        if !self.stuck.is_empty() {
            let (nodes, verb) = (&self.stuck, if self.stuck.len() == 1 { "is" } else { "are" });
            let nodes = some_nodes(self.wiring(), nodes);
            reasons.push(format!("No rule is enabled, and {nodes} {verb} stuck."));
        }
        reasons.extend(self.blame());
        reasons.extend(self.idleness());
        reasons
    }

    fn blame(&self) -> Vec<String> {
        let Some((culprit, property)) = self.culprit.as_ref().zip(self.property()) else {
            return Vec::new();
        };
        let when = match self.loop_start() {
            Some(start) if start < culprit.steps => format!(" after step {}", culprit.steps),
            Some(start) if start < self.path.steps.len() => " where the loop begins".to_owned(),
            _ => String::new(),
        };
        let names = property.subjects.iter().zip(self.subjects());
        let names = names
            .map(|((name, _), &node)| format!("`{name}` as node {}", self.wiring().label(node)));
        let with = Some(joined(names)).filter(|it| !it.is_empty()).map(|it| format!(", with {it}"));
        let (text, with) = (culprit.text, with.unwrap_or_default());
        let mut lines = vec![match &culprit.fault {
            None => format!("`{text}` is false{when}{with}."),
            Some(fault) => format!("`{text}` faults{when}{with}: the property itself {fault}."),
        }];
        if !culprit.readings.is_empty() {
            lines.push(format!("It reads {}.", joined(&culprit.readings)));
        }
        if self.loop_start().is_some_and(|start| start < self.path.steps.len()) {
            lines.push(match property.claim {
                Claim::EventuallyAlways => format!("So `{}` lapses in every round.", property.name),
                _ => format!("What `{}` waits for is false all along the loop.", property.name),
            });
        }
        lines
    }

    /// The rules that a loop passes over, those of the property's own nodes first.
    fn idleness(&self) -> Vec<String> {
        let (mut lines, mut disabled) = (Vec::new(), Vec::<(&[NodeId], Vec<String>)>::new());
        let mut idle: Vec<_> = self.idle_rules().collect();
        idle.arrange_by(|it| !self.subjects().iter().any(|node| it.2.contains(node)));
        for (rule, reason, nodes) in idle {
            let at = some_nodes(self.wiring(), nodes);
            match reason {
                Idleness::NotFair => lines.push(format!(
                    "`{rule}` is enabled at {at}, but is not fair; if it must fire, write `fair rule {rule}`."
                )),
                Idleness::OnlyWeaklyFair => lines.push(format!(
                    "`{rule}` is enabled at {at} only now and then; if it must fire, write `strongly fair rule {rule}`."
                )),
                Idleness::Disabled => match disabled.iter_mut().find(|it| it.0 == nodes) {
                    Some(known) => known.1.push(format!("`{rule}`")),
                    None => disabled.push((nodes, vec![format!("`{rule}`")])),
                },
            }
        }
        lines.extend(disabled.into_iter().map(|(nodes, rules)| {
            let verb = if rules.len() == 1 { "stays" } else { "stay" };
            format!("{} {verb} disabled at {}.", joined(rules), some_nodes(self.wiring(), nodes))
        }));
        lines
    }
}
