//! The commands and their flags.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use super::runs::{ReplayOptions, SimulateOptions};
use crate::export::Format;

/// How a command says which protocol it means.
pub(super) trait Selector: Args {
    fn name(&self) -> Option<&str>;
}

#[derive(Args)]
pub(super) struct Only;

#[derive(Args)]
pub(super) struct Named {
    /// A `.rs` file with a `protocol!` in it, or a name that `list` shows
    protocol: String,
}

impl Selector for Only {
    fn name(&self) -> Option<&str> {
        None
    }
}

impl Selector for Named {
    fn name(&self) -> Option<&str> {
        Some(&self.protocol)
    }
}

/// A compositional model checker: it proves a protocol one process at a time.
#[derive(Parser)]
#[command(
    name = "splitinv",
    version,
    after_help = "Exit codes: 0 holds, 1 fails, 2 bad input, 3 unknown."
)]
pub(super) struct Arguments<S: Selector> {
    #[command(subcommand)]
    pub command: Command<S>,
}

#[derive(Subcommand)]
pub(super) enum Command<S: Selector> {
    /// List the protocols, each with a network to try
    List {
        /// Print one JSON object
        #[arg(long)]
        json: bool,
        /// Show the protocol of this `.rs` file instead
        file: Option<String>,
        #[command(flatten)]
        options: FileOptions,
        /// Exit with 2 if there is a warning
        #[arg(long)]
        deny_warnings: bool,
    },
    /// Decide each property by the cheapest means that works
    Check {
        #[command(flatten)]
        common: Common<S>,
        #[command(flatten)]
        on: On,
        #[command(flatten)]
        goals: Goals,
    },
    /// Compute the strongest split invariant alone, and what it excludes
    Invariant {
        #[command(flatten)]
        common: Common<S>,
        #[command(flatten)]
        on: On,
        #[command(flatten)]
        theta: Theta,
    },
    /// Visit every reachable global state
    Explore {
        #[command(flatten)]
        common: Common<S>,
        #[command(flatten)]
        on: On,
        #[command(flatten)]
        goals: Goals,
        /// Visit one state for each way of permuting interchangeable nodes
        #[arg(long, conflicts_with = "no_symmetry")]
        symmetry: bool,
    },
    /// Write a certificate, a SPIN model, a trace, a picture or a page
    #[command(mut_arg("json", |it| it.hide(true)), mut_arg("verbose", |it| it.hide(true)))]
    Export {
        #[command(flatten)]
        common: Common<S>,
        #[command(flatten)]
        on: On,
        #[command(flatten)]
        what: Export,
    },
    /// Print a random run, and how often each rule fired
    #[command(mut_arg("no_symmetry", |it| it.hide(true)), mut_arg("verbose", |it| it.hide(true)))]
    Simulate {
        #[command(flatten)]
        common: Common<S>,
        #[command(flatten)]
        on: On,
        #[command(flatten)]
        what: SimulateOptions,
    },
    /// Run a saved trace on the protocol as it is now; exit with 1 if it still shows its bug
    #[command(mut_arg("no_symmetry", |it| it.hide(true)), mut_arg("verbose", |it| it.hide(true)))]
    Replay {
        #[command(flatten)]
        common: Common<S>,
        #[command(flatten)]
        what: ReplayOptions,
    },
}

#[derive(Args)]
pub(super) struct Common<S: Selector> {
    #[command(flatten)]
    pub protocol: S,
    #[command(flatten)]
    pub file: FileOptions,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub(super) struct On {
    /// The network: a name such as ring:5, torus:3x4 or pool:8; a family such as ring:any or any; or a graph file
    #[arg(long = "on", value_name = "NETWORK", display_order = 0)]
    pub network: String,
}

/// How to read a protocol's file.
#[derive(Args)]
pub(super) struct FileOptions {
    /// Which protocol, where the file has several
    #[arg(long = "protocol", value_name = "NAME")]
    pub name: Option<String>,
    /// Replace the value of one of the file's constants; may be repeated
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    pub constants: Vec<(String, String)>,
}

#[derive(Args)]
pub(super) struct Options {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Solve every node and search every state, not one of each symmetry class
    #[arg(long)]
    pub no_symmetry: bool,
    /// Use at most this many threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads, allow_negative_numbers = true)]
    pub threads: Option<NonZeroUsize>,
    /// Stop after this long, with what is known
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// The most memory for the engines, beside the network itself, such as 500M [default: half of all]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub max_memory: Option<u64>,
    /// Exit with 2 if there is a warning
    #[arg(long)]
    pub deny_warnings: bool,
    /// Say what each method tried, and why it stopped
    #[arg(long)]
    pub verbose: bool,
}

/// Which properties to decide.
#[derive(Args)]
pub(super) struct Goals {
    /// Decide only this property; may be repeated
    #[arg(long = "property", value_name = "NAME")]
    pub properties: Vec<String>,
    /// Add `no_deadlock`: some rule is always enabled, unless every node is terminal
    #[arg(long)]
    pub deadlock: bool,
    /// Stop at the first property that fails
    #[arg(long)]
    pub fail_fast: bool,
}

#[derive(Args)]
pub(super) struct Theta {
    /// Show θ of this node, given by its name or number
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub node: Option<String>,
    /// Compute θ over the protocol's `abstraction`
    #[arg(long = "abstract")]
    pub is_abstract: bool,
}

#[derive(Args)]
#[group(skip)]
pub(super) struct Export {
    /// What to write
    #[arg(long)]
    pub format: Format,
    /// Write to this file, whole or not at all [default: -, which is standard output]
    #[arg(long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Export only this property; may be repeated
    #[arg(long = "property", value_name = "NAME")]
    pub properties: Vec<String>,
    #[command(flatten)]
    pub theta: Theta,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
    let parts = parts.filter(|(name, value)| !name.is_empty() && !value.is_empty());
    parts
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .ok_or("write NAME=VALUE, as in SLOTS=4")
}

fn threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "give a whole number of threads, 1 or more")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.strip_suffix('s').unwrap_or(text).parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("give a number of seconds above 0, such as 30 or 0.5")
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    let upper = text.to_ascii_uppercase();
    let bare = upper.strip_suffix("IB").or(upper.strip_suffix('B')).unwrap_or(&upper);
    let units = ['K', 'M', 'G', 'T'].into_iter().zip(1..);
    let (number, power) = units
        .filter_map(|(unit, power)| Some((bare.strip_suffix(unit)?, power)))
        .next()
        .unwrap_or((bare, 0));
    let bytes = number.trim().parse::<f64>().map(|number| number * 1024f64.powi(power));
    bytes
        .ok()
        .filter(|bytes| (1.0..u64::MAX as f64).contains(bytes))
        .map(|bytes| bytes as u64)
        .ok_or("give a size above 0, such as 500M or 4G")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_times_are_read_as_people_write_them() {
        let sizes = ["4096", "2k", "500M", "500MB", "1.5GiB"].map(|text| bytes(text).unwrap());
        assert_eq!(sizes, [4096, 2 << 10, 500 << 20, 500 << 20, 3 << 29]);
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        for bad in ["", "0", "-1", "M", "nan", "inf", "1e99", "5X"] {
            assert!(bytes(bad).is_err() && seconds(bad).is_err(), "{bad}");
        }
    }
}
