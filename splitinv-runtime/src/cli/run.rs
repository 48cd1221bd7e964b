//! Carries out one command.

use std::path::Path;
use std::sync::Arc;

use serde_json::json;
use splitinv_ir::Spec;

use super::Entry;
use super::args::{Export, Goals, Options, Theta};
use super::output::{self, Destination};
use super::terminal::Terminal;
use crate::budget::Limits;
use crate::check::{self, Means, Members, Request, Settings, Target, Verdict};
use crate::checker::{NoAbstraction, goal_named};
use crate::export::{self, Format};
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::report::{Text, counted};
use crate::topology;

#[derive(Clone, Copy, Debug)]
pub(super) enum Exit {
    Success = 0,
    Fails = 1,
    BadInput = 2,
    Unknown = 3,
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Holds => Self::Success,
            Verdict::Fails => Self::Fails,
            Verdict::Unknown => Self::Unknown,
        }
    }
}

pub(super) struct Failure(pub Exit, pub String);

impl Failure {
    pub fn bad_input(message: impl ToString) -> Self {
        Self(Exit::BadInput, message.to_string())
    }
}

pub(super) enum Task {
    Check(Goals),
    Invariant(Theta),
    Explore(Goals),
    Export(Export),
}

impl Task {
    fn request(&self, spec: &'static Spec) -> Result<Request, Failure> {
        let (names, deadlock, fail_fast) = match self {
            Self::Check(it) | Self::Explore(it) => (&it.properties[..], it.deadlock, it.fail_fast),
            Self::Export(export) => (&export.properties[..], false, false),
            Self::Invariant(_) => (&[][..], false, false),
        };
        let only = names.iter().map(|name| goal_named(spec, name).map_err(Failure::bad_input));
        Ok(Request { only: only.collect::<Result<_, _>>()?, deadlock, fail_fast, on_failure: None })
    }
}

pub(super) fn list(entries: &[Entry], as_json: bool) -> Result<Exit, Failure> {
    let summary = |entry: &Entry| {
        entry
            .spec
            .doc
            .lines()
            .map(str::trim)
            .take_while(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let network = |entry: &Entry| {
        Some(entry.network.to_owned())
            .filter(|given| !given.is_empty())
            .or_else(|| suggestion(entry.spec))
    };
    let text = if as_json {
        let entries = entries.iter().map(|entry| json!({ "name": entry.name, "network": network(entry), "summary": summary(entry) }));
        format!("{:#}\n", json!({ "format": 1, "protocols": entries.collect::<Vec<_>>() }))
    } else {
        let width = entries.iter().map(|entry| entry.name.len()).max().unwrap_or(0);
        let line = |entry: &Entry| {
            let network = network(entry)
                .map_or_else(|| "(builder only)".to_owned(), |network| format!("--on {network}"));
            format!("{:width$}  {network:18}  {}\n", entry.name, summary(entry))
        };
        entries.iter().map(line).collect()
    };
    output::print(&text).map(|()| Exit::Success)
}

/// A network that the protocol can be built on.
fn suggestion(spec: &'static Spec) -> Option<String> {
    let usual = if spec.kinds.len() > 1 {
        ["star:3", "pool:3", "line:2"]
    } else {
        ["ring:3", "line:2", "pool:3"]
    };
    usual
        .into_iter()
        .find(|name| name.parse().is_ok_and(|topology| Wiring::place(spec, &topology).is_ok()))
        .map(String::from)
}

pub(super) fn run(entry: &Entry, options: &Options, task: Task) -> Result<Exit, Failure> {
    let target = match options.on.parse().map_err(Failure::bad_input)? {
        topology::Target::One(topology) => {
            Wiring::place(entry.spec, &topology).map(|wiring| Target::Network(Arc::new(wiring)))
        }
        topology::Target::Family(family) => Members::new(entry.spec, family).map(Target::Family),
    };
    let target = target.map_err(Failure::bad_input)?;
    if options.no_symmetry && target.wiring().is_none() {
        output::note(
            "warning",
            "a proof for every size always merges like nodes; --no-symmetry applies only to the members that are tried",
        );
    }
    let limits =
        Limits { timeout: options.timeout, max_memory: options.max_memory, ..Limits::default() };
    let mut settings = Settings {
        symmetry: !options.no_symmetry,
        threads: options.threads,
        limits,
        request: task.request(entry.spec)?,
    };
    let terminal = Terminal::attach(&mut settings.limits);
    let (context, mut node) = (settings.start(), None);
    let findings = match task {
        Task::Check(_) => target.check(Means::Any, &context),
        Task::Invariant(theta) => {
            node = theta.resolve(&target)?;
            check::invariant(target, theta.is_abstract, &context)
        }
        Task::Explore(_) => check::explore(one_network(&target, "`explore`")?, &context),
        Task::Export(export) => return export.run(&target, options, &context, terminal),
    };
    drop(terminal);

    if options.verbose {
        findings.methods().for_each(|method| output::note("note", &method.to_string()));
    }
    findings.warning_texts().iter().for_each(|warning| output::note("warning", warning));
    if options.json {
        output::print(&format_args!("{:#}\n", findings.json(entry.name, node)))?;
    } else {
        output::print(&Text { findings: &findings, protocol: entry.name, node })?;
    }
    options.allow(findings.warnings.len())?;
    Ok(findings.verdict().into())
}

impl Options {
    /// Refuses this many warnings, if there are any and they are denied.
    fn allow(&self, warnings: usize) -> Result<(), Failure> {
        if self.deny_warnings && warnings > 0 {
            let warnings = counted(warnings as u64, "warning");
            return Err(Failure::bad_input(format!(
                "--deny-warnings refuses the {warnings} above"
            )));
        }
        Ok(())
    }
}

fn one_network<'a>(target: &'a Target, what: &str) -> Result<&'a Arc<Wiring>, Failure> {
    target.one_network(what).map_err(Failure::bad_input)
}

impl Theta {
    /// Checks the flags against the target, and finds the node.
    fn resolve(&self, target: &Target) -> Result<Option<NodeId>, Failure> {
        if self.is_abstract {
            NoAbstraction::check(target).map_err(Failure::bad_input)?;
        }
        let Some(name) = &self.node else { return Ok(None) };
        let wiring = one_network(target, "--node")?;
        let node = wiring
            .find(name)
            .or_else(|| name.parse().ok().map(NodeId).filter(|&node| wiring.has(node)));
        let last = wiring.node_count() - 1;
        let message = || {
            format!(
                "{} has no node {name:?}; give a node's name, or its number from 0 to {last}",
                wiring.title
            )
        };
        node.map(Some).ok_or_else(|| Failure::bad_input(message()))
    }
}

impl Export {
    fn run(
        &self,
        target: &Target,
        options: &Options,
        context: &check::Context,
        terminal: Terminal,
    ) -> Result<Exit, Failure> {
        if options.json {
            return Err(Failure::bad_input(
                "`export` writes what --format says, so it takes no --json; `check --json` gives the report",
            ));
        }
        if (self.theta.node.is_some() && self.format != Format::Dot)
            || (self.theta.is_abstract && self.theta.node.is_none())
        {
            return Err(Failure::bad_input(
                "`export` takes --node only with `--format dot`, and --abstract only with --node",
            ));
        }
        let destination = self
            .output
            .as_deref()
            .filter(|&path| path != "-")
            .map(|path| Destination::new(path, Path::new(&options.on)))
            .transpose()?;
        let exported = match self.theta.resolve(target)? {
            Some(node) => export::export_node(
                one_network(target, "--node")?,
                node,
                self.theta.is_abstract,
                context,
            ),
            None => export::export(target, self.format, context),
        };
        drop(terminal);
        let exported = exported.map_err(|error| {
            Failure(error.verdict().map_or(Exit::BadInput, Exit::from), error.to_string())
        })?;
        exported.warnings.iter().for_each(|warning| output::note("warning", warning));
        options.allow(exported.warnings.len())?;
        match destination {
            Some(destination) => destination.write(&exported.text)?,
            None => output::print(&exported.text)?,
        }
        Ok(Exit::Success)
    }
}
