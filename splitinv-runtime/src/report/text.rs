//! The report for people: the verdict first, a line for each property, and then the evidence.

use std::fmt::{self, Display, Formatter};

use super::Explanation;
use crate::check::{Conclusion, Figures, Findings, Thetas};
use crate::global::Goal;
use crate::protocol::NodeId;
use crate::split::sites::SiteId;
use crate::split::solution::{Describer, Solution, TransitionGraph};

/// Without `--node`, this many θs are shown, and this many states of each.
const MOST_THETAS: usize = 3;
const MOST_STATES: usize = 32;

pub(crate) struct Text<'a> {
    pub findings: &'a Findings,
    pub protocol: &'a str,
    /// The one node whose θ to show, in full.
    pub node: Option<NodeId>,
}

/// A number with its thousands set apart.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

pub(crate) fn counted(number: u64, noun: &str) -> String {
    let ending = match (number, noun.ends_with('s')) {
        (1, _) => "",
        (_, true) => "es",
        (_, false) => "s",
    };
    format!("{} {noun}{ending}", grouped(number))
}

/// Writes rows, indented, with their columns aligned.
pub(crate) fn write_rows(f: &mut Formatter<'_>, rows: &[Vec<String>]) -> fmt::Result {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell: &String| cell.chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..columns).map(width).collect();
    rows.iter().try_for_each(|row| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("  {cell}{}", " ".repeat(width - cell.chars().count())));
        writeln!(f, "{}", cells.collect::<String>().trim_end())
    })
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let findings = self.findings;
        let size = findings.target.size();
        writeln!(
            f,
            "{}: {} on {} ({size})\n",
            findings.verdict(),
            self.protocol,
            findings.target.title()
        )?;
        let line = |(goal, conclusion): &(Goal, Conclusion)| {
            vec![
                findings.verdict_of(*goal, conclusion).to_string(),
                goal.name(findings.spec()).to_owned(),
                findings.explain(*goal, conclusion),
            ]
        };
        write_rows(f, &findings.conclusions.iter().map(line).collect::<Vec<_>>())?;

        match &findings.figures {
            Figures::Check(_) => {}
            Figures::Invariant(thetas) => self.write_thetas(f, thetas)?,
            Figures::Explore { states, deadlocks, is_complete, is_reduced } => {
                let states = if *is_complete {
                    counted(*states, "reachable state")
                } else {
                    format!("Stopped after {}", counted(*states, "state"))
                };
                let reduced = if *is_reduced { " up to symmetry" } else { "" };
                let can_rest = findings.spec().kinds.iter().any(|kind| kind.terminal.is_some());
                let unless = if can_rest { ", and some node is not terminal" } else { "" };
                writeln!(
                    f,
                    "\n{states}{reduced}, with {}. A deadlock is a state in which no rule is enabled{unless}.",
                    counted(*deadlocks, "deadlock")
                )?;
            }
        }
        findings.conclusions.iter().try_for_each(|(_, conclusion)| match conclusion {
            Conclusion::Met(run) => write!(f, "\n{}", Explanation::of(run)),
            _ => Ok(()),
        })
    }
}

impl Text<'_> {
    fn write_thetas(&self, f: &mut Formatter<'_>, thetas: &Thetas) -> fmt::Result {
        let Some(time) = thetas.solve_time.filter(|_| !thetas.solutions.is_empty()) else {
            return Ok(());
        };
        let size = match (thetas.abstract_states, thetas.classes, thetas.local_states) {
            (Some(states), ..) => counted(states, "different abstract state"),
            (None, Some(_), Some(states)) => counted(states, "local state"),
            (None, Some(_), None) => "over 2^64 local states".to_owned(),
            (None, None, _) => "been computed over abstract networks".to_owned(),
        };
        let classes = thetas
            .classes
            .map(|classes| format!(", in {}", counted(classes, "symmetry class")))
            .unwrap_or_default();
        writeln!(f, "\nθ has {size}{classes}. The fixpoint took {time:.1?}.")?;

        if thetas.is_abstract {
            let chosen = self.node.and_then(|node| self.findings.abstract_graph(node));
            let mut graphs = thetas
                .graphs
                .iter()
                .map(|graph| &graph.0)
                .filter(|&graph| chosen.is_none_or(|chosen| chosen == graph));
            return graphs.try_for_each(|graph| write_graph(f, graph));
        }
        let solution = &thetas.solutions[0];
        if let Some((node, site)) =
            self.node.and_then(|node| Some((node, solution.scope.site(node)?)))
        {
            return write_theta(f, solution, site, Some(node), usize::MAX);
        }
        let all: Vec<_> = thetas
            .solutions
            .iter()
            .flat_map(|it| it.fixpoint.thetas().into_iter().map(move |theta| (it, theta.1)))
            .collect();
        for &(solution, site) in all.iter().take(MOST_THETAS) {
            write_theta(f, solution, site, solution.scope.first_node(site), MOST_STATES)?;
        }
        if all.len() > MOST_THETAS && self.findings.target.wiring().is_some() {
            writeln!(f, "\nOther nodes have other θs. `--node N` shows that of node N.")?;
        }
        Ok(())
    }
}

fn write_theta(
    f: &mut Formatter<'_>,
    solution: &Solution,
    site: SiteId,
    node: Option<NodeId>,
    most: usize,
) -> fmt::Result {
    let (describer, sites) = (Describer::new(solution, site, node), &solution.fixpoint.sites);
    let (states, count) = describer.first_states(most);
    let process = sites.spec.kind(sites.kind(site)).record.name;
    let whose = match node.zip(solution.scope.quotient()) {
        Some((node, quotient)) => format!("node {}", quotient.wiring.label(node)),
        None => "an abstract node".to_owned(),
    };
    let is_counted = solution.fixpoint.closures.get(describer.theta).size != Some(count as u64);
    let note = if is_counted { ", with like neighbours counted" } else { "" };
    writeln!(f, "\nθ of {whose} (`{process}`) has {}{note}:", counted(count as u64, "state"))?;
    let table = describer.table(&states);
    write_rows(f, &[vec![table.columns], table.rows].concat())?;
    match (count - states.len(), node) {
        (0, _) => Ok(()),
        (more, Some(_)) => {
            writeln!(f, "  … and {} more, which `--node` shows", grouped(more as u64))
        }
        (more, None) => writeln!(f, "  … and {} more", grouped(more as u64)),
    }
}

fn write_graph(f: &mut Formatter<'_>, graph: &TransitionGraph) -> fmt::Result {
    writeln!(
        f,
        "\nAn abstract `{}` has {} (* is initial):",
        graph.process(),
        counted(graph.states().len() as u64, "state")
    )?;
    let header = [String::new()]
        .into_iter()
        .chain(graph.fields().iter().cloned())
        .chain(["steps", "interference"].map(String::from));
    let mut rows = vec![header.collect::<Vec<_>>()];
    for (at, state) in graph.states().enumerate() {
        let all = graph.transitions();
        let leaving =
            all[all.partition_point(|it| it.from() < at)..].iter().take_while(|it| it.from() == at);
        let steps: Vec<_> = leaving
            .clone()
            .filter_map(|it| Some(format!("{} → {}", it.rule()?, it.to() + 1)))
            .collect();
        let others: Vec<_> = leaving
            .filter(|it| it.rule().is_none())
            .map(|it| {
                if it.to() == at { "self-loop".to_owned() } else { format!("→ {}", it.to() + 1) }
            })
            .collect();
        let number = format!("{}{}", at + 1, if graph.initial().contains(&at) { "*" } else { "" });
        rows.push(
            [number]
                .into_iter()
                .chain(state.iter().cloned())
                .chain([steps.join(", "), others.join(", ")])
                .collect(),
        );
    }
    write_rows(f, &rows)
}
