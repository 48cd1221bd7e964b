//! The whole command line, for your own protocols.
//!
//! ```no_run
//! # splitinv_runtime::protocol! { protocol Dining; process Philosopher {} }
//! fn main() -> std::process::ExitCode {
//!     splitinv_runtime::cli::main::<Dining>()
//! }
//! ```

mod args;
mod output;
mod run;
mod terminal;

use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, FromArgMatches};
use splitinv_ir::Spec;

use crate::protocol::Protocol;
use args::{Arguments, Command, Named, Only, Selector};
use run::{Exit, Failure};

/// Runs the command line on one protocol, so that no command takes a protocol's name.
pub fn main<P: Protocol>() -> ExitCode {
    Catalogue::new().with::<P>(P::SPEC.name, "").run::<Only>()
}

/// Several protocols behind one command line, in which each command names one of them.
#[derive(Debug, Default)]
#[must_use = "a catalogue does nothing until `main` is called"]
pub struct Catalogue {
    entries: Vec<Entry>,
}

#[derive(Debug)]
struct Entry {
    name: &'static str,
    network: &'static str,
    spec: &'static Spec,
}

impl Catalogue {
    /// With no protocol yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a protocol under a name, with a network for `list` to suggest.
    pub fn with<P: Protocol>(mut self, name: &'static str, network: &'static str) -> Self {
        self.entries.push(Entry { name, network, spec: P::SPEC });
        self
    }

    /// Runs the command line.
    pub fn main(self) -> ExitCode {
        self.run::<Named>()
    }

    fn run<S: Selector>(&self) -> ExitCode {
        let parsed = Arguments::<S>::command()
            .try_get_matches()
            .and_then(|matches| Arguments::<S>::from_arg_matches(&matches));
        let result = match parsed {
            Ok(arguments) => self.dispatch(arguments.command),
            Err(error) if let Some(message) = misplaced_flag::<S>(&error) => {
                Err(Failure::bad_input(message))
            }
            Err(error) => {
                // Nothing more can be said if the stream is closed.
                let _ = error.print();
                Ok(if error.use_stderr() { Exit::BadInput } else { Exit::Success })
            }
        };
        let exit = result.unwrap_or_else(|Failure(exit, message)| {
            output::note("error", &message);
            exit
        });
        ExitCode::from(exit as u8)
    }

    fn dispatch<S: Selector>(&self, command: Command<S>) -> Result<Exit, Failure> {
        let (common, task) = match command {
            Command::List { json } => return run::list(&self.entries, json),
            Command::Check { common, goals } => (common, run::Task::Check(goals)),
            Command::Invariant { common, options } => (common, run::Task::Invariant(options)),
            Command::Explore { common, goals } => (common, run::Task::Explore(goals)),
            Command::Export { common, options } => (common, run::Task::Export(options)),
        };
        run::run(self.find(common.protocol.name())?, &common.options, task)
    }

    fn find(&self, name: Option<&str>) -> Result<&Entry, Failure> {
        let found = self.entries.iter().find(|entry| name.is_none_or(|name| entry.name == name));
        found.ok_or_else(|| {
            let name = name.unwrap_or_default();
if name.ends_with(".rs") {
    let cure = "a protocol is compiled in: call `splitinv_runtime::cli::main` from its crate, as the tutorial shows";
    return Failure::bad_input(format!("`{}` is a source file, and {cure}", name.escape_debug()));
}
            let nearest = self
                .entries
                .iter()
                .min_by_key(|entry| strsim::damerau_levenshtein(entry.name, &name.to_lowercase()));
            let nearest = nearest
                .map(|entry| format!("the nearest is `{}`, and ", entry.name))
                .unwrap_or_default();
            Failure::bad_input(format!(
                "unknown protocol `{}`; {nearest}`list` shows them all",
                name.escape_debug()
            ))
        })
    }
}

/// What to say of a flag that only other commands take.
fn misplaced_flag<S: Selector>(error: &clap::Error) -> Option<String> {
    let flag = error
        .get(ContextKind::InvalidArg)
        .filter(|_| error.kind() == ErrorKind::UnknownArgument)?
        .to_string();
    let command = Arguments::<S>::command();
    let takes_it = |command: &&clap::Command| {
        command.get_arguments().any(|it| {
            !it.is_hide_set() && it.get_long().is_some_and(|long| flag == format!("--{long}"))
        })
    };
    let owners: Vec<_> = command
        .get_subcommands()
        .filter(takes_it)
        .map(|it| format!("`{}`", it.get_name()))
        .collect();
    (!owners.is_empty()).then(|| format!("{flag} goes only after {}", owners.join(" or ")))
}
