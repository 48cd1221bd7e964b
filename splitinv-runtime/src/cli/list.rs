//! `list`: each protocol, with a network to try.

use serde_json::json;
use splitinv_ir::Spec;

use super::session::Entry;
use super::{Failure, output};
use crate::network::Wiring;

pub(super) fn list(entries: &[Entry], as_json: bool) -> Result<(), Failure> {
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
    output::print(&text)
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
