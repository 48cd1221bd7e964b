//! A run as the page steps through it: one state, and what each step changes.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use splitinv_ir::Code;

use super::picture;
use crate::check::Findings;
use crate::export::region::{Region, Room};
use crate::global::{Location, Run, RunStep};
use crate::network::Wiring;
use crate::report::{counted, grouped};

/// Each node and link is drawn with its variables, so few fit.
const WHOLE: Room = Room { nodes: 16, links: 32 };
const PART: Room = Room { nodes: 24, links: 48 };
const MOST_STEPS: usize = 5000;
const MOST_LISTED_CHANGES: usize = 12;

pub(super) fn describe(findings: &Findings, run: &Run) -> Value {
    let wiring = &run.initial.wiring;
    let region = region(run);
    // The page knows a location by its position here.
    let locations: Vec<_> = (region.nodes.iter().map(|&node| Location::Node(node)))
        .chain(region.links.iter().map(|&link| Location::Link(link)))
        .chain([Location::Shared])
        .collect();
    let positions: BTreeMap<_, usize> = locations.iter().copied().zip(0..).collect();

    let (skipped, shown) = run.steps.split_at(run.steps.len().saturating_sub(MOST_STEPS));
    let mut start = run.initial.clone();
    for change in skipped.iter().flat_map(|step| &step.changes) {
        start.set(change.location, change.after.clone());
    }
    let places = locations.iter().map(|&location| {
        let names = location.record(wiring).variables.iter().map(|variable| variable.name);
        json!({
            "variables": names.collect::<Value>(),
            "start": values(wiring, location, &start.get(location)),
        })
    });

    let mut caveats = Vec::new();
    if !region.is_whole(wiring) {
        caveats.push(format!(
            "The picture shows {} of the {}, in the region that the run touches.",
            region.nodes.len(),
            counted(wiring.node_count().into(), "node")
        ));
    }
    if !skipped.is_empty() {
        caveats.push(format!(
            "Only the last {} steps are here; `check` lists them all.",
            grouped(MOST_STEPS as u64)
        ));
    }
    let subjects = run.subjects.iter().filter_map(|&node| positions.get(&Location::Node(node)));
    json!({
        "property": run.goal.name(wiring.spec),
        "isWitness": findings.is_sometimes(run.goal),
        "network": wiring.title,
        "where": wiring.list(&run.subjects),
        "subjects": subjects.collect::<Vec<_>>(),
        "caveats": caveats,
        "picture": picture::of_region(wiring, &region, |_| None),
        "places": places.collect::<Value>(),
        "skipped": skipped.len(),
        "steps": shown.iter().map(|it| step(run, it, &positions)).collect::<Value>(),
    })
}

fn region(run: &Run) -> Region {
    let wiring = &run.initial.wiring;
    if WHOLE.holds(wiring) {
        return Region::whole(wiring);
    }
    let mut region = Region::touched(run, PART);
    region.widen(wiring, PART);
    region
}

fn step(run: &Run, step: &RunStep, positions: &BTreeMap<Location, usize>) -> Value {
    let (wiring, changes) = (&run.initial.wiring, run.changes(step));
    let listed = &changes[..changes.len().min(MOST_LISTED_CHANGES)];
    let writes = step.changes.iter().filter_map(|change| {
        let place = positions.get(&change.location)?;
        Some(json!({ "place": place, "values": values(wiring, change.location, &change.after) }))
    });
    json!({
        "node": wiring.label(step.made.node),
        "place": positions.get(&Location::Node(step.made.node)),
        "rule": run.rule(step).name,
        "arguments": run.argument_list(step),
        "changes": listed,
        "unlisted": changes.len() - listed.len(),
        "writes": writes.collect::<Value>(),
        "fault": run.fault(step),
    })
}

fn values(wiring: &Wiring, location: Location, codes: &[Code]) -> Value {
    location.record(wiring).variables.iter().map(|it| location.show(wiring, it, codes)).collect()
}
