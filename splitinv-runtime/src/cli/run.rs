//! The commands that decide properties or export evidence.

use std::path::Path;
use std::sync::Arc;

use splitinv_ir::Spec;

use super::args::{Export, Goals, Options, Theta};
use super::output::{self, Destination};
use super::session::{Entry, Session};
use super::{Exit, Failure};
use crate::check::{self, Means, Request, Target};
use crate::checker::{NoAbstraction, goal_named};
use crate::export::{self, Format};
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::search::Reduction;

pub(super) fn check(
    entry: &Entry,
    on: &str,
    options: &Options,
    goals: &Goals,
) -> Result<Exit, Failure> {
    let mut session = Session::start(entry, options, goals.request(entry.spec)?);
    let findings = session.target(on)?.check(Means::Any, &session.context);
    session.report(&findings, None)
}

pub(super) fn invariant(
    entry: &Entry,
    on: &str,
    options: &Options,
    theta: &Theta,
) -> Result<Exit, Failure> {
    let mut session = Session::start(entry, options, Request::default());
    let target = session.target(on)?;
    let node = theta.resolve(&target)?;
    let findings = check::invariant(target, theta.is_abstract, &session.context);
    session.report(&findings, node)
}

pub(super) fn explore(
    entry: &Entry,
    on: &str,
    options: &Options,
    goals: &Goals,
    symmetry: bool,
) -> Result<Exit, Failure> {
    let mut session = Session::start(entry, options, goals.request(entry.spec)?);
    let target = session.target(on)?;
    let reduction = if symmetry { Reduction::Symmetry } else { Reduction::None };
    let findings = check::explore(one_network(&target, "`explore`")?, reduction, &session.context);
    session.report(&findings, None)
}

pub(super) fn export(
    entry: &Entry,
    on: &str,
    options: &Options,
    what: &Export,
) -> Result<Exit, Failure> {
    what.refuse_idle_flags(options)?;
    let inputs = [("network", Some(Path::new(on))), ("protocol", entry.file.as_deref())];
    let destination = what.output.as_deref().filter(|&path| path != "-");
    let destination = destination.map(|path| Destination::new(path, &inputs)).transpose()?;
    let mut session = Session::start(entry, options, only(&what.properties, entry.spec)?);
    let target = session.target(on)?;
    let exported = match what.theta.resolve(&target)? {
        Some(node) => {
            let wiring = one_network(&target, "--node")?;
            export::export_node(wiring, node, what.theta.is_abstract, &session.context)
        }
        None => export::export(&target, what.format, &session.context),
    };
    let exported = exported.map_err(|error| {
        Failure(error.verdict().map_or(Exit::BadInput, Exit::from), error.to_string())
    })?;
    session.end(&exported.warnings);
    session.allow_warnings()?;
    match destination {
        Some(destination) => destination.write(&exported.text)?,
        None => output::print(&exported.text)?,
    }
    Ok(Exit::Success)
}

/// A request for the properties with these names, or for all if there are none.
pub(super) fn only(names: &[String], spec: &'static Spec) -> Result<Request, Failure> {
    let goals = names.iter().map(|name| goal_named(spec, name).map_err(Failure::bad_input));
    Ok(Request { only: goals.collect::<Result<_, _>>()?, ..Request::default() })
}

impl Goals {
    fn request(&self, spec: &'static Spec) -> Result<Request, Failure> {
        let named = only(&self.properties, spec)?;
        Ok(Request { deadlock: self.deadlock, fail_fast: self.fail_fast, ..named })
    }
}

pub(super) fn one_network<'a>(target: &'a Target, what: &str) -> Result<&'a Arc<Wiring>, Failure> {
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
    /// Refuses each flag that would have no effect.
    fn refuse_idle_flags(&self, options: &Options) -> Result<(), Failure> {
        let has_node = self.theta.node.is_some();
        let refusal = if options.json {
            "`export` writes what --format says, so it takes no --json; `check --json` gives the report"
        } else if options.verbose {
            "`export` takes no --verbose; `check --verbose` says what each method tried"
        } else if (has_node && self.format != Format::Dot) || (self.theta.is_abstract && !has_node)
        {
            "`export` takes --node only with `--format dot`, and --abstract only with --node"
        } else if self.format == Format::Dot && !self.properties.is_empty() {
            "`--format dot` shows no property, so it takes no --property"
        } else {
            return Ok(());
        };
        Err(Failure::bad_input(refusal))
    }
}
