//! What every command that runs an engine needs: its protocol, its budget and its network.

use std::path::PathBuf;
use std::sync::Arc;

use splitinv_ir::Spec;

use super::args::Options;
use super::output;
use super::terminal::Terminal;
use super::{Exit, Failure};
use crate::budget::{Halt, Limits};
use crate::check::{Context, Findings, Members, Request, Settings, Target};
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::report::{Text, counted};
use crate::topology;

/// A protocol from the catalogue or from a file.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub name: &'static str,
    /// A network for `list` to suggest, or nothing.
    pub network: &'static str,
    pub spec: &'static Spec,
    pub file: Option<PathBuf>,
}

/// One command at work. Its clock starts when it is made.
pub(super) struct Session<'a> {
    pub entry: &'a Entry,
    pub options: &'a Options,
    pub context: Context,
    terminal: Terminal,
    /// How many warnings have been printed.
    warnings: u64,
}

impl<'a> Session<'a> {
    pub fn start(entry: &'a Entry, options: &'a Options, request: Request) -> Self {
        let limits = Limits {
            timeout: options.timeout,
            max_memory: options.max_memory,
            ..Limits::default()
        };
        let mut settings =
            Settings { symmetry: !options.no_symmetry, threads: options.threads, limits, request };
        let terminal = Terminal::attach(&mut settings);
        let mut this = Self { entry, options, context: settings.start(), terminal, warnings: 0 };
        let granted = this.context.budget.memory_limit();
        if options.max_memory.is_some_and(|asked| granted < asked) {
            this.warn(&format!("`ulimit` lowers --max-memory to {}M", granted >> 20));
        }
        this
    }

    /// Places the protocol on what `--on` names.
    pub fn target(&mut self, on: &str) -> Result<Target, Failure> {
        let (spec, budget) = (self.entry.spec, &self.context.budget);
        let parsed = topology::Target::parse(on, budget).map_err(|it| refusal(it.halt(), it))?;
        let target = match parsed {
            topology::Target::One(topology) => Wiring::place_within(spec, &topology, budget)
                .map(|wiring| Target::Network(Arc::new(wiring))),
            topology::Target::Family(family) => {
                Members::within(spec, family, budget).map(Target::Family)
            }
        };
        let target = target.map_err(|it| refusal(it.halt(), it))?;
        if self.options.no_symmetry && target.wiring().is_none() {
            self.warn("a proof for every size always merges like nodes; --no-symmetry applies only to the members that are tried");
        }
        Ok(target)
    }

    fn warn(&mut self, warning: &str) {
        self.warnings += 1;
        output::note("warning", warning);
    }

    /// Ends the work, and prints its warnings.
    pub fn end(&mut self, warnings: &[String]) {
        self.terminal.close();
        warnings.iter().for_each(|warning| self.warn(warning));
    }

    /// Fails if a warning was printed, and warnings are denied.
    pub fn allow_warnings(&self) -> Result<(), Failure> {
        deny_warnings(self.options.deny_warnings, self.warnings)
    }

    /// Ends the work, and prints its report. With `node`, that shows the node's θ.
    pub fn report(mut self, findings: &Findings, node: Option<NodeId>) -> Result<Exit, Failure> {
        self.end(&findings.warning_texts());
        if self.options.verbose {
            findings.methods().for_each(|method| output::note("note", &method.to_string()));
        }
        if self.options.json {
            output::print(&format_args!("{:#}\n", findings.json(self.entry.name, node)))?;
        } else {
            output::print(&Text { findings, protocol: self.entry.name, node })?;
        }
        self.allow_warnings()?;
        Ok(findings.verdict().into())
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.terminal.close();
    }
}

pub(super) fn deny_warnings(are_denied: bool, warnings: u64) -> Result<(), Failure> {
    if are_denied && warnings > 0 {
        let warnings = counted(warnings, "warning");
        return Err(Failure::bad_input(format!("--deny-warnings refuses the {warnings} above")));
    }
    Ok(())
}

/// A network that cannot be had is bad input, unless it was time that ran out.
fn refusal(halt: Option<Halt>, error: impl ToString) -> Failure {
    let exit = if halt.is_some_and(Halt::is_final) { Exit::Unknown } else { Exit::BadInput };
    Failure(exit, error.to_string())
}
