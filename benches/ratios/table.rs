//! Prints ratios as the rows of a Markdown table, and remembers whether any missed its target.

use std::ops::{Bound, RangeBounds};
use std::process::ExitCode;
use std::time::Duration;

pub struct Table {
    /// Only the groups whose names hold one of these are run. With none, all are.
    filters: Vec<String>,
    groups: usize,
    misses: usize,
}

impl Table {
    pub fn from_arguments() -> Self {
        println!("| Ratio | Measured | Target |\n|---|---|---|");
        let filters = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
        Self { filters, groups: 0, misses: 0 }
    }

    pub fn group(&mut self, name: &str, measure: impl FnOnce(&mut Self)) {
        if self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter)) {
            self.groups += 1;
            measure(self);
        }
    }

    pub fn ratio(
        &mut self,
        what: &str,
        (a, b): (Duration, Duration),
        target: impl RangeBounds<f64>,
    ) {
        let ratio = a.as_secs_f64() / b.as_secs_f64();
        let wanted = match (target.start_bound(), target.end_bound()) {
            (Bound::Included(least), _) => format!("at least {least}"),
            (_, Bound::Included(most) | Bound::Excluded(most)) => format!("at most {most}"),
            _ => "none".to_owned(),
        };
        let is_met = target.contains(&ratio);
        self.misses += usize::from(!is_met);
        let note = if is_met { "" } else { ": **missed**" };
        println!("| {what} | {a:.2?} / {b:.2?} = {ratio:.2} | {wanted}{note} |");
    }

    pub fn skip(&self, what: &str, tool: &str) {
        println!("| {what} | not run, as {tool} or a C compiler is not installed | |");
    }

    pub fn finish(self) -> ExitCode {
        if self.groups == 0 {
            eprintln!("no group's name holds any of {:?}; see benches/targets.rs", self.filters);
        }
        if self.misses == 0 && self.groups > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}
