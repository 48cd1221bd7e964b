//! The words for verdicts, reasons and warnings.

use std::fmt::{self, Display, Formatter};

use super::{counted, grouped};
use crate::budget::{Halt, Limit};
use crate::check::{
    Conclusion, Effort, Findings, MembersTried, Method, Reason, Target, Technique, Warning,
};
use crate::global::{Goal, Run};

impl Target {
    /// Such as "5 nodes, 5 links", "every size" or "up to 3 nodes".
    pub fn size(&self) -> String {
        match (self.wiring(), self.largest()) {
            (Some(wiring), _) => {
                let nodes = counted(wiring.node_count().into(), "node");
                format!("{nodes}, {}", counted(wiring.link_count(), "link"))
            }
            (None, Some(nodes)) => format!("up to {}", counted(nodes.into(), "node")),
            (None, None) => "every size".to_owned(),
        }
    }
}

impl Run {
    /// What follows "broken in": how long the run is, on which member of a family, and how it ends.
    pub fn extent(&self, names_network: bool) -> String {
        let mut text = counted(self.steps.len() as u64, "step");
        if names_network {
            text += &format!(" on {}", self.initial.wiring.title);
        }
        match self.loop_start().map(|start| (self.steps.len() - start) as u64) {
            None => {}
            Some(0) => text += ", after which the run stands still",
            Some(looped) => text += &format!(", ending in a loop of {}", grouped(looped)),
        }
        if let Some(fault) = self.property_fault() {
            text += &format!(", as the property itself {fault}");
        }
        text
    }
}

impl Findings {
    /// How a goal was decided, or why it was not.
    pub fn explain(&self, goal: Goal, conclusion: &Conclusion) -> String {
        let is_sometimes = self.is_sometimes(goal);
        match conclusion {
            Conclusion::Open(reason) => reason.to_string(),
            Conclusion::Met(run) => {
                let verb = if is_sometimes { "reached" } else { "broken" };
                format!("{verb} in {}", run.extent(self.target.wiring().is_none()))
            }
            Conclusion::Excluded(method, auxiliary) => {
                let mut text = if is_sometimes { "unreachable, " } else { "" }.to_owned();
                if self.target.largest().is_some() {
                    text += &format!("for {}, ", self.target.size());
                }
                if self.is_vacuous(goal) {
                    return text + "vacuously: there are no nodes for it to speak of";
                }
                let is_by =
                    |it: &Effort| it.technique == Technique::Types && it.decided.contains(&goal);
                text += &match self.efforts.iter().any(is_by) {
                    true => "by the types alone".to_owned(),
                    false => format!("by {}", proof_in_words(*method, auxiliary)),
                };
                if let Some(run) = self.faulting_run(goal) {
                    text += &format!(
                        "; it faults after {}",
                        run.extent(self.target.wiring().is_none())
                    );
                }
                text
            }
        }
    }

    fn faulting_run(&self, goal: Goal) -> Option<&Run> {
        self.faulting.iter().find(|it| it.0 == goal).map(|it| &it.1)
    }

    /// What goes wrong in the property itself, where that bears on its failure.
    pub fn property_fault(&self, goal: Goal) -> Option<String> {
        match self.conclusion(goal)? {
            Conclusion::Met(run) => run.property_fault(),
            _ => self.faulting_run(goal)?.property_fault(),
        }
    }

    pub fn warning_texts(&self) -> Vec<String> {
        self.warnings.iter().map(Warning::to_string).collect()
    }
}

fn proof_in_words(method: Method, auxiliary: &[String]) -> String {
    match method {
        Method::Split => "the split invariant".to_owned(),
        Method::Abstraction => "an abstract split invariant".to_owned(),
        Method::Refinement => format!("refinement: {}", auxiliary.join("; ")),
        Method::Search => "a search of all reachable states".to_owned(),
        Method::Views => "an invariant over several nodes at a time".to_owned(),
    }
}

impl Display for Reason {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoMethod => f.write_str("no method of this command takes such a property"),
            Self::FailedFast => f.write_str("--fail-fast stopped at another property's failure"),
            Self::Bug(bug) => Halt::Bug(*bug).fmt(f),
            Self::Undecided { most_states, halts } => {
                f.write_str("no proof or run was found")?;
                if *most_states > 0 {
                    write!(f, ", in searches of up to {}", counted(*most_states, "state"))?;
                }
                match causes(halts) {
                    Some(causes) => write!(f, ", and {causes}"),
                    None => f.write_str(", in the turns allowed; --timeout searches for longer"),
                }
            }
            Self::NotForEverySize { is_sometimes, members, halts } => {
                f.write_str("no proof for every size was found; ")?;
                write_members(f, members, *is_sometimes)?;
                let cure = "a `ghost` variable may make a proof possible, and --timeout searches for longer";
                write!(f, "; {}", causes(halts).as_deref().unwrap_or(cure))
            }
            Self::OnlyBySearch => {
                f.write_str("only a search of all states shows it, and refinement found no proof")
            }
            Self::SearchStopped { states, halt } => write!(
                f,
                "the search stopped after {}, as {halt}; `check` may decide it without a search",
                counted(*states, "state")
            ),
            Self::ThetaStopped(halt) => {
                write!(f, "θ was not finished, as {halt}; `check` has other methods")
            }
            Self::ExclusionStopped(halt) => write!(f, "it was not tried on all of θ, as {halt}"),
            Self::ThetaAllows { rule, place } => {
                match rule {
                    Some(rule) => write!(f, "θ allows a fault in rule `{rule}`")?,
                    None => f.write_str("θ allows a bad case")?,
                }
                place.iter().try_for_each(|place| write!(f, " at {place}"))?;
                f.write_str(", which may not be reachable; `check` decides that")
            }
            Self::NeedsRun => f.write_str(
                "θ allows it, but only a run shows that it happens; `check` looks for one",
            ),
            Self::BeyondTheta => {
                f.write_str("`invariant` does not try such a property; `check` decides it")
            }
        }
    }
}

/// Each budget that ran out, memory first as it did so first. If none did, a method's own limit.
/// A family's numbers are named even so, as no budget would bring a proof.
fn causes(halts: &[Halt]) -> Option<String> {
    let memory = halts.iter().find(|halt| matches!(halt, Halt::Memory(_)));
    let first = memory.or_else(|| halts.iter().find(|it| **it == Limit::FamilySize.into()));
    match (first, halts.iter().find(|halt| halt.is_final())) {
        (Some(first), Some(last)) => {
            Some(format!("{first}; other methods went on, but then {last}"))
        }
        (first, last) => first.or(last).or(halts.last()).map(Halt::to_string),
    }
}

fn write_members(f: &mut Formatter<'_>, tried: &MembersTried, is_sometimes: bool) -> fmt::Result {
    match &tried.decided {
        Some((name, nodes)) => write!(
            f,
            "{} on each member tried, up to a size of {}, which is {name}",
            if is_sometimes { "it is unreachable" } else { "it holds" },
            counted((*nodes).into(), "node")
        )?,
        None => f.write_str("no size was decided")?,
    }
    tried.searched.iter().try_for_each(|&nodes| {
        let nodes = grouped(nodes.into());
        write!(f, ", and a partial search of members of up to {nodes} nodes found no run")
    })
}

impl Display for Warning {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(text) => f.write_str(text),
            Self::LeftOut { family, protocol, cause } => write!(
                f,
                "`{family}` leaves out the networks on which `{protocol}` cannot be built, such as one where {cause}"
            ),
            Self::NoProperty { protocol } => write!(
                f,
                "`{protocol}` has no property, so only `no_fault` is checked; add an `invariant`"
            ),
            Self::NoTuple { property, network } => write!(
                f,
                "`{property}` speaks of no tuple of nodes in {network}, so it tests nothing there"
            ),
            Self::NoFairRule { property } => write!(
                f,
                "`{property}` asks for progress, but no rule is fair, so a run may stand still for ever; write `fair rule`"
            ),
            Self::DeadRule { rule, process, network } => write!(
                f,
                "rule `{rule}` of `{process}` can never fire on {network}; check its guard"
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_timeout_does_not_hide_that_the_family_needs_a_bound() {
        let halts = [Limit::FamilySize.into(), Halt::Timeout(Duration::from_secs(1))];
        let text = causes(&halts).unwrap();
        assert!(text.contains("requires nodes <= 16") && text.contains("time"), "{text}");
    }
}
