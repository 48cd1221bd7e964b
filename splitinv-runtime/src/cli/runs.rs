//! The commands that show a run: `simulate` and `replay`.

use std::fmt::{self, Display};
use std::io::Read;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::Value;

use super::args::Options;
use super::output::{self, Destination};
use super::run::{one_network, only};
use super::session::{Entry, Session};
use super::{Exit, Failure};
use crate::budget::{Budget, Halt, Lease};
use crate::check::Request;
use crate::export::{ExportError, Format};
use crate::running::{ReplayError, SavedReport, Simulation};
use crate::simulate::Runs;

/// Parsed JSON takes about this many times the memory of its text.
const PARSED_SIZE: u64 = 8;
/// About how many bytes it takes to write one step as JSON.
const JSON_STEP_SIZE: u64 = 4000;

#[derive(Args)]
pub(super) struct SimulateOptions {
    /// The most steps of each run
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = whole, allow_negative_numbers = true)]
    steps: u64,
    /// How many runs to make; the one that breaks a property is shown, or else the first
    #[arg(long, value_name = "N", default_value = "1", value_parser = positive, allow_negative_numbers = true)]
    runs: NonZeroU64,
    /// The same seed gives the same runs [default: a new one, which is printed]
    #[arg(long, value_name = "S", value_parser = whole, allow_negative_numbers = true)]
    seed: Option<u64>,
    /// Watch only this property; may be repeated
    #[arg(long = "property", value_name = "NAME")]
    properties: Vec<String>,
    /// Count a deadlock as a failure
    #[arg(long)]
    deadlock: bool,
    #[command(flatten)]
    showing: Showing,
}

#[derive(Args)]
pub(super) struct ReplayOptions {
    /// A report that --json printed, or - for standard input
    #[arg(value_name = "TRACE.json")]
    report: PathBuf,
    /// The network [default: the one that the trace names]
    #[arg(long, value_name = "NETWORK", display_order = 0)]
    on: Option<String>,
    /// Replay only this property's trace; may be repeated [default: every counterexample]
    #[arg(long = "property", value_name = "NAME")]
    properties: Vec<String>,
    #[command(flatten)]
    showing: Showing,
}

#[derive(Args)]
struct Showing {
    /// Write the run in this format, in place of the text
    #[arg(long, conflicts_with = "json")]
    format: Option<RunFormat>,
    /// Write to this file, whole or not at all [default: -, which is standard output]
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum RunFormat {
    /// One self-contained page that steps through the run
    Html,
    /// The Informal Trace Format
    Itf,
}

fn whole(text: &str) -> Result<u64, &'static str> {
    text.parse().map_err(|_| "give a whole number, 0 or more, below 2^64")
}

fn positive(text: &str) -> Result<NonZeroU64, &'static str> {
    text.parse().map_err(|_| "give a whole number, 1 or more")
}

pub(super) fn simulate(
    entry: &Entry,
    on: &str,
    options: &Options,
    what: &SimulateOptions,
) -> Result<Exit, Failure> {
    let destination = what.showing.prepare(entry, options, &[("network", Some(Path::new(on)))])?;
    let request = Request { deadlock: what.deadlock, ..only(&what.properties, entry.spec)? };
    let mut session = Session::start(entry, options, request);
    let target = session.target(on)?;
    let seed = what.seed.unwrap_or_else(|| fastrand::u64(..1_000_000));
    let runs = Runs::new(what.runs.get()).steps(what.steps).seed(seed);
    let (wiring, context) = (one_network(&target, "`simulate`")?, &session.context);
    let found = Simulation::<()>::new(entry.name, wiring, runs, context);

    session.end(found.warnings());
    let steps = found.trace().steps().len() as u64;
    let lease = session.context.budget.lease(if options.json { steps * JSON_STEP_SIZE } else { 0 });
    lease.as_ref().map_err(|halt| {
        Failure(Exit::Unknown, format!("the run cannot be written as JSON, as {halt}"))
    })?;
    let text = fmt::from_fn(|f| found.write(f));
    let export = |format| found.export(format);
    what.showing.show(&session, destination, &text, &|| found.json(), &export)?;
    Ok(match (found.broken(), found.stopped()) {
        (Some(_), _) => Exit::Fails,
        (None, Some(_)) => Exit::Unknown,
        (None, None) => Exit::Success,
    })
}

pub(super) fn replay(
    entry: &Entry,
    options: &Options,
    what: &ReplayOptions,
) -> Result<Exit, Failure> {
    let mut session = Session::start(entry, options, Request::default());
    let refusal = |error: ReplayError| {
        let exit =
            if matches!(error, ReplayError::Stopped(_)) { Exit::Unknown } else { Exit::BadInput };
        Failure(exit, format!("{}: {error}", what.report.display()))
    };
    let (json, lease) = read(&what.report, &session.context.budget)?;
    let saved = SavedReport::parse(&json).map_err(refusal)?;
    let saved = what
        .properties
        .iter()
        .try_fold(saved, |saved, name| saved.property(name))
        .map_err(refusal)?;
    drop((json, lease));
    let network = Path::new(what.on.as_deref().unwrap_or(saved.network()));
    let inputs = [("network", Some(network)), ("trace", Some(&*what.report))];
    let destination = what.showing.prepare(entry, options, &inputs)?;
    let target = what.on.as_ref().map(|on| session.target(on)).transpose()?;
    let wiring = target.as_ref().map(|target| one_network(target, "`replay`")).transpose()?;
    let replays = saved
        .replay_on::<()>(entry.name, entry.spec, wiring, &session.context.budget)
        .map_err(refusal)?;

    session.end(&replays.warnings());
    let text = fmt::from_fn(|f| replays.write(f));
    let export = |format| replays.export(format);
    what.showing.show(&session, destination, &text, &|| replays.json(), &export)?;
    Ok(if replays.shows_bug() { Exit::Fails } else { Exit::Success })
}

/// The text of a report, with a claim on the memory to parse it.
fn read(path: &Path, budget: &Budget) -> Result<(String, Lease), Failure> {
    let refusal = |cause: &dyn Display| {
        Failure::bad_input(format!("cannot read {}: {cause}", path.display()))
    };
    let file: Box<dyn Read> = match path == "-" {
        true => Box::new(std::io::stdin()),
        false => Box::new(std::fs::File::open(path).map_err(|error| refusal(&error))?),
    };
    let mut bytes = Vec::new();
    file.take(budget.room() / PARSED_SIZE + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| refusal(&error))?;
    let lease =
        budget.lease(bytes.len() as u64 * PARSED_SIZE).map_err(|halt: Halt| refusal(&halt))?;
    let text = match &bytes[..] {
        // PowerShell's `>` writes UTF-16.
        [0xff, 0xfe, rest @ ..] => String::from_utf16_lossy(
            &rest.as_chunks().0.iter().map(|&it| u16::from_le_bytes(it)).collect::<Vec<_>>(),
        ),
        // A file that is cut within a character is still told to be cut.
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    };
    Ok((text, lease))
}

impl Showing {
    /// Refuses each flag that would have no effect, and a file that cannot be written.
    fn prepare(
        &self,
        entry: &Entry,
        options: &Options,
        inputs: &[(&str, Option<&Path>)],
    ) -> Result<Option<Destination>, Failure> {
        if options.verbose || options.no_symmetry {
            let flag = if options.verbose { "--verbose" } else { "--no-symmetry" };
            return Err(Failure::bad_input(format!(
                "{flag} has no effect on a single run; it is for `check`"
            )));
        }
        let inputs = [inputs, &[("protocol", entry.file.as_deref())]].concat();
        let path = self.output.as_deref().filter(|&path| path != "-");
        path.map(|path| Destination::new(path, &inputs)).transpose()
    }

    fn show(
        &self,
        session: &Session<'_>,
        destination: Option<Destination>,
        text: &dyn Display,
        json: &dyn Fn() -> Value,
        export: &dyn Fn(Format) -> Result<String, ExportError>,
    ) -> Result<(), Failure> {
        let made = match self.format {
            Some(RunFormat::Html) => Some(export(Format::Html).map_err(Failure::bad_input)?),
            Some(RunFormat::Itf) => Some(export(Format::Itf).map_err(Failure::bad_input)?),
            None => session.options.json.then(|| format!("{:#}\n", json())),
        };
        match (destination, made) {
            (Some(destination), made) => {
                destination.write(&made.unwrap_or_else(|| text.to_string()))?
            }
            (None, Some(made)) => output::print(&made)?,
            (None, None) => output::print(text)?,
        }
        session.allow_warnings()
    }
}
