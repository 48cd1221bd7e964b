//! The whole command line, for your own protocols.
//!
//! ```no_run
//! # splitinv_runtime::protocol! { protocol Dining; process Philosopher {} }
//! fn main() -> std::process::ExitCode {
//!     splitinv_runtime::cli::main::<Dining>()
//! }
//! ```

mod args;
mod list;
mod output;
mod run;
mod runs;
mod session;
mod terminal;

use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, FromArgMatches};

use crate::check::Verdict;
use crate::protocol::Protocol;
use args::{Arguments, Command, FileOptions, Named, Only, Selector};
use session::Entry;

/// Runs the command line on one protocol, so that no command takes a protocol's name.
pub fn main<P: Protocol>() -> ExitCode {
    Catalogue::new().with::<P>(P::SPEC.name, "").run::<Only>()
}

/// Several protocols behind one command line, in which each command names one of them, or a file.
#[derive(Debug, Default)]
#[must_use = "a catalogue does nothing until `main` is called"]
pub struct Catalogue {
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug)]
enum Exit {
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

struct Failure(Exit, String);

impl Failure {
    fn bad_input(message: impl ToString) -> Self {
        Self(Exit::BadInput, message.to_string())
    }
}

impl Catalogue {
    /// With no protocol yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a protocol under a name, with a network for `list` to suggest.
    pub fn with<P: Protocol>(mut self, name: &'static str, network: &'static str) -> Self {
        self.entries.push(Entry { name, network, spec: P::SPEC, file: None });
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
        match command {
            Command::List { json, file, options, deny_warnings } => {
                let entries = match &file {
                    Some(file) => vec![self.find(Some(file), &options)?],
                    None => options.refuse().map(|()| self.entries.clone())?,
                };
                let warnings = entries.iter().flat_map(|entry| entry.spec.warnings);
                let warnings = warnings.inspect(|it| output::note("warning", it)).count();
                list::list(&entries, json)?;
                session::deny_warnings(deny_warnings, warnings as u64).map(|()| Exit::Success)
            }
            Command::Check { on, common, goals } => {
                run::check(&self.entry(&common)?, &on.network, &common.options, &goals)
            }
            Command::Invariant { on, common, theta } => {
                run::invariant(&self.entry(&common)?, &on.network, &common.options, &theta)
            }
            Command::Explore { on, common, goals, symmetry } => {
                run::explore(&self.entry(&common)?, &on.network, &common.options, &goals, symmetry)
            }
            Command::Export { on, common, what } => {
                run::export(&self.entry(&common)?, &on.network, &common.options, &what)
            }
            Command::Simulate { on, common, what } => {
                runs::simulate(&self.entry(&common)?, &on.network, &common.options, &what)
            }
            Command::Replay { common, what } => {
                runs::replay(&self.entry(&common)?, &common.options, &what)
            }
        }
    }

    /// The protocol that a command names.
    fn entry<S: Selector>(&self, common: &args::Common<S>) -> Result<Entry, Failure> {
        self.find(common.protocol.name(), &common.file)
    }

    fn find(&self, name: Option<&str>, options: &FileOptions) -> Result<Entry, Failure> {
        let found = self.entries.iter().find(|entry| name.is_none_or(|name| entry.name == name));
        match (found, name.unwrap_or_default()) {
            (Some(entry), _) => options.refuse().map(|()| entry.clone()),
            (None, path) if path.ends_with(".rs") => options.load(path),
            (None, name) => Err(self.unknown(name)),
        }
    }

    fn unknown(&self, name: &str) -> Failure {
        let distance = |it: &&Entry| strsim::damerau_levenshtein(it.name, &name.to_lowercase());
        let nearest = self.entries.iter().min_by_key(distance);
        let nearest = nearest.map(|it| format!("the nearest is `{}`, and ", it.name));
        Failure::bad_input(format!(
            "unknown protocol `{}`; {}`list` shows them all. A file's name must end in `.rs`",
            name.escape_debug(),
            nearest.unwrap_or_default()
        ))
    }
}

impl FileOptions {
    #[cfg(not(feature = "files"))]
    fn load(&self, path: &str) -> Result<Entry, Failure> {
        Err(Failure::bad_input(format!(
            "this program cannot read `{}`; give the file to `splitinv`, or turn on the feature `files` of `splitinv-runtime`",
            path.escape_debug()
        )))
    }

    #[cfg(feature = "files")]
    fn load(&self, path: &str) -> Result<Entry, Failure> {
        let mut file = crate::file::ProtocolFile::read(path).map_err(Failure::bad_input)?;
        if let Some(name) = &self.name {
            file = file.protocol(name);
        }
        let file = self.constants.iter().fold(file, |file, (name, value)| file.set(name, value));
        let spec = file.load().map_err(Failure::bad_input)?.spec;
        Ok(Entry { name: spec.name, network: "", spec, file: Some(path.into()) })
    }

    /// For a protocol that is compiled in, on which these flags can have no effect.
    fn refuse(&self) -> Result<(), Failure> {
        let flag = match self {
            Self { name: Some(_), .. } => "--protocol",
            Self { constants, .. } if !constants.is_empty() => "--set",
            _ => return Ok(()),
        };
        Err(Failure::bad_input(format!(
            "{flag} is for a protocol that is read from its file, and this one is compiled in; give `splitinv` the path of its `.rs` file"
        )))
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
