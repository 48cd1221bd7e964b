//! The network by symmetry class, and one node's transition graph, for Graphviz.

use std::sync::Arc;

use super::overview::{self, Adjacency, Overview};
use super::region::Region;
use super::symbolic::comment;
use super::{Export, ExportError};
use crate::budget::intern::Id;
use crate::check::Context;
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::report::{counted, grouped};
use crate::sorted::SortedMap;
use crate::split::sites::SiteId;
use crate::split::solution::{Describer, Scope, TransitionGraph};
use crate::split::symmetry::Quotient;
use crate::topology::Regular;

const MOST_STATES: usize = 500;
/// With more transitions, Graphviz is slow to lay a graph out in layers, so it gets springs.
const MOST_LAYERED: usize = 300;
/// Graphviz refuses a very long string, and no one reads it.
const MOST_CHARACTERS: usize = 200;

pub(super) fn network(wiring: &Arc<Wiring>, context: &Context) -> Result<Export, ExportError> {
    let quotient = overview::classes(wiring, context)?;
    context.budget.check()?;
    let overview = Overview::new(wiring, Some(&quotient));
    let heading = format!("{} on {}", wiring.spec.name, wiring.title);
    let size = format!(
        "{} in {}",
        counted(wiring.node_count().into(), "node"),
        counted(quotient.sites.len() as u64, "symmetry class")
    );
    let mut dot = Dot::new("network", [heading, size].into_iter().chain(overview.caveat(wiring)));
    dot.line("graph [outputorder=edgesfirst]");
    dot.line("node [style=filled, width=0.5]");
    dot.line("edge [dir=none, color=gray35]");
    match &overview {
        Overview::Nodes(region) => dot.nodes(&quotient, region),
        Overview::Classes(adjacencies) => dot.classes(&quotient, adjacencies),
    }
    Ok(dot.finish(wiring))
}

pub(super) fn transition_graph(
    wiring: &Arc<Wiring>,
    node: NodeId,
    user_abstraction: bool,
    context: &Context,
) -> Result<Export, ExportError> {
    let quotient = overview::classes(wiring, context)?;
    let site = quotient.site(node);
    let mut solution = overview::theta(Scope::Exact(quotient), user_abstraction, context)?;
    let states = Describer::new(&solution, site, None).states().len();
    if states > MOST_STATES {
        let cure = match (user_abstraction, wiring.process(node).abstraction) {
            (false, Some(_)) => "add --abstract",
            (false, None) => "give the process an `abstraction` and add --abstract",
            (true, _) => "give the process a coarser `abstraction`",
        };
        return Err(ExportError::request(format!(
            "θ of node {} has {} states, and a picture holds {MOST_STATES}; {cure}, or list them with `invariant --node`",
            wiring.label(node),
            grouped(states as u64)
        )));
    }
    let graph = solution.graph(site, Some(node)).map_err(overview::with_limit)?;
    let heading = format!(
        "{}θ of node {} ({}) on {}",
        if user_abstraction { "Abstract " } else { "" },
        wiring.name(node),
        graph.process(),
        wiring.title
    );
    let key = "Green states are initial. Dashed arrows are interference.".to_owned();
    let mut dot = Dot::new("theta", [heading, key]);
    dot.transitions(&graph);
    Ok(dot.finish(wiring))
}

/// A graph's text. Identifiers are made from numbers, so the user's names appear only in labels.
struct Dot(String);

impl Dot {
    fn new(name: &str, caption: impl IntoIterator<Item = String>) -> Self {
        let mut dot = Self(format!("digraph {name} {{\n"));
        dot.line(format!("graph [fontname=Helvetica, labelloc=t, label={}]", label(caption)));
        dot.line("node [fontname=Helvetica, fontsize=12]");
        dot.line("edge [fontname=Helvetica, fontsize=10]");
        dot
    }

    fn line(&mut self, statement: impl AsRef<str>) {
        self.0.extend(["  ", statement.as_ref(), ";\n"]);
    }

    fn finish(self, wiring: &Wiring) -> Export {
        let of_protocol = wiring.spec.warnings.iter().map(|&warning| warning.to_owned());
        let warnings: Vec<_> = of_protocol.chain(wiring.warnings.iter().cloned()).collect();
        let comments = warnings.iter().map(|it| format!("  /* Warning: {} */\n", comment(it)));
        Export { text: self.0 + &comments.collect::<String>() + "}\n", warnings }
    }

    /// As in the paper, circles are nodes and boxes are state. A link of two is just a line.
    fn nodes(&mut self, quotient: &Quotient, region: &Region) {
        let wiring = &quotient.wiring;
        let regular = wiring.graph().and_then(|graph| graph.regular());
        self.line(match regular.filter(|_| region.is_whole(wiring)) {
            Some(Regular::Ring(_) | Regular::Complete(..=12)) => {
                "graph [layout=circo, mindist=0.5]"
            }
            Some(Regular::Tree(..)) => "graph [layout=dot]",
            Some(Regular::Line(_)) => "graph [layout=dot, rankdir=LR]",
            _ => "graph [layout=neato, overlap=false, sep=\"+8\"]",
        });
        for &node in &region.nodes {
            let process = (wiring.spec.kinds.len() > 1).then(|| wiring.process(node).record.name);
            let lines = label([&*wiring.name(node)].into_iter().chain(process));
            self.line(format!("n{node} [label={lines}, {}]", paint(quotient.site(node))));
        }
        for &link in &region.links {
            let members = wiring.members(link);
            if let [(from, _), (to, _)] = members[..] {
                let arrow = if wiring.is_directed(link) { " [dir=forward]" } else { "" };
                self.line(format!("n{from} -> n{to}{arrow}"));
                continue;
            }
            let name = wiring.spec.link(wiring.link_type(link)).name;
            self.line(format!("l{link} [label={}, shape=box, fillcolor=gray92]", label([name])));
            for (node, _) in members.iter().filter(|member| region.nodes.contains(&member.0)) {
                self.line(format!("n{node} -> l{link}"));
            }
        }
        if wiring.spec.shared.visible().next().is_some() {
            self.line("shared [shape=box, fillcolor=gray92]");
            // Among links, a line to every node would hide the network's shape.
            for node in region.nodes.iter().filter(|_| region.links.is_empty()) {
                self.line(format!("n{node} -> shared [style=dotted]"));
            }
        }
    }

    fn classes(&mut self, quotient: &Quotient, adjacencies: &[Adjacency]) {
        self.line("graph [layout=neato, overlap=scale, sep=\"+30\"]");
        for site in quotient.sites.ids() {
            let (wiring, first) = (&quotient.wiring, quotient.representative(site));
            let count = grouped(quotient.sites.population(site).into());
            let lines = label([
                format!("{count} × {}", wiring.process(first).record.name),
                format!("like node {}", wiring.name(first)),
            ]);
            self.line(format!("c{} [label={lines}, {}]", site.0, paint(site)));
        }
        for Adjacency { classes: [a, b], ends: [near, far] } in adjacencies {
            let labels = if a == b {
                format!("label={}", label(near))
            } else {
                format!(
                    "len=4, labeldistance=3, taillabel={}, headlabel={}",
                    label(near),
                    label(far)
                )
            };
            self.line(format!("c{} -> c{} [{labels}]", a.0, b.0));
        }
    }

    fn transitions(&mut self, graph: &TransitionGraph) {
        self.line("node [shape=box, style=rounded]");
        if graph.transitions().len() > MOST_LAYERED {
            self.line("graph [layout=neato, overlap=false, sep=\"+30\"]");
        }
        for (at, state) in graph.states().enumerate() {
            let lines =
                graph.fields().iter().zip(state).map(|(it, value)| format!("{it}: {value}"));
            let mark = if graph.initial().contains(&at) {
                ", style=\"rounded,filled,bold\", fillcolor=palegreen3"
            } else {
                ""
            };
            self.line(format!("s{at} [label={}{mark}]", label(lines)));
        }
        let mut steps = SortedMap::<_, Vec<_>>::new();
        for transition in graph.transitions() {
            let (from, to) = (transition.from(), transition.to());
            match transition.rule() {
                Some(rule) => steps.get_or_default((from, to)).push(rule),
                None => self.line(format!("s{from} -> s{to} [style=dashed, color=gray50]")),
            }
        }
        for ((from, to), rules) in steps {
            self.line(format!("s{from} -> s{to} [label={}]", label(rules)));
        }
    }
}

/// Hues a golden angle apart stay distinct for longest. The tooltip tells the rest apart.
fn paint(class: SiteId) -> String {
    let hue = (0.58 + class.index() as f64 * 0.381_966).fract();
    format!("fillcolor=\"{hue:.4} 0.35 0.97\", tooltip=\"class {}\"", class.index() + 1)
}

/// A quoted label that Graphviz shows as these lines, with nothing in them taken as an escape.
fn label(lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let escape = |line: &str| {
        let cut = line.chars().nth(MOST_CHARACTERS).map(|_| '…');
        let characters = line.chars().take(MOST_CHARACTERS).chain(cut).map(|c| match c {
            '"' | '\\' => format!("\\{c}"),
            '&' => "&amp;".to_owned(),
            _ if c.is_control()
                || matches!(c, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}') =>
            {
                format!("\\{}", c.escape_default())
            }
            _ => c.to_string(),
        });
        characters.collect::<String>()
    };
    let lines: Vec<_> = lines.into_iter().map(|line| escape(line.as_ref())).collect();
    format!("\"{}\"", lines.join("\\n"))
}
