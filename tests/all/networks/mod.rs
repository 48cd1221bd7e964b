//! Ends, numbers of nodes, initial values, kinds and properties over the whole network, on θ.

mod generated;
mod kinds;
mod starts;
mod whole;

use splitinv_runtime::{
    Checker, LoadedProtocol, Method, NetworkFamily, ProtocolFile, Report, Verdict,
};

/// A protocol with these items.
fn load(items: &str) -> LoadedProtocol {
    let source = format!("protocol! {{ protocol Sample; {items} }}");
    ProtocolFile::from_text("sample.rs", &source).load().unwrap()
}

fn on(protocol: LoadedProtocol, topology: &str) -> Checker<LoadedProtocol> {
    protocol.on(topology.parse().unwrap()).unwrap().checker().threads(1)
}

fn on_family(
    protocol: LoadedProtocol,
    family: &str,
) -> Checker<LoadedProtocol, NetworkFamily<LoadedProtocol>> {
    protocol.on_sized_family(family.parse().unwrap()).unwrap().checker().threads(1)
}

fn refusal(protocol: LoadedProtocol, topology: &str) -> String {
    protocol.on(topology.parse().unwrap()).unwrap_err().to_string()
}

fn local_states(checker: &Checker<LoadedProtocol>) -> u64 {
    checker.invariant().split_invariant().unwrap().local_states().unwrap()
}

fn verdict(report: &Report<LoadedProtocol>, property: &str) -> Verdict {
    report.property(property).unwrap().verdict()
}

/// Asserts that the property holds, and that no search of the global states was needed.
#[track_caller]
fn assert_proved(report: &Report<LoadedProtocol>, property: &str) {
    let property = report.property(property).unwrap();
    assert_eq!(property.verdict(), Verdict::Holds, "{report}");
    assert_ne!(property.method(), Some(Method::Search), "{report}");
}

/// The network on which a run breaks the property.
fn culprit(report: &Report<LoadedProtocol>, property: &str) -> String {
    let trace = report.property(property).unwrap().trace();
    format!("{:?}", trace.unwrap_or_else(|| panic!("{report}")).network()).replace("Sample on ", "")
}

#[track_caller]
fn assert_says(message: &str, part: &str) {
    assert!(message.contains(part), "{message}");
}
