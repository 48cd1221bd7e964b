//! How often each rule fired.

use std::fmt::{self, Display, Formatter};

use splitinv_ir::Spec;

use crate::report::{grouped, write_rows};
use crate::simulate::RuleCounts;

/// How often each rule fired. It displays as a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coverage(Vec<(&'static str, &'static str, u64)>);

impl Coverage {
    pub(crate) fn new(spec: &'static Spec, counts: &RuleCounts) -> Self {
        let named =
            |(kind, rule, count)| (spec.kind(kind).record.name, spec.rule(kind, rule).name, count);
        Self(counts.iter().map(named).collect())
    }

    /// Each rule's process, name and count, in the order written.
    pub fn rules(&self) -> impl Iterator<Item = (&'static str, &'static str, u64)> {
        self.0.iter().copied()
    }

    /// The process and name of each rule that never fired.
    pub fn never_fired(&self) -> Vec<(&'static str, &'static str)> {
        self.rules().filter(|it| it.2 == 0).map(|it| (it.0, it.1)).collect()
    }

    /// The number of steps in all.
    pub fn steps(&self) -> u64 {
        self.rules().map(|it| it.2).sum()
    }
}

impl Display for Coverage {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "How often each rule fired:")?;
        let row = |(process, rule, count): (&str, &str, u64)| {
            let count = if count == 0 { "never".to_owned() } else { grouped(count) };
            vec![process.to_owned(), rule.to_owned(), count]
        };
        write_rows(f, &self.rules().map(row).collect::<Vec<_>>())
    }
}
