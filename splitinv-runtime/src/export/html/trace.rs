//! A run as the page steps through it: one state, and what each step changes.

use serde_json::{Value, json};
use splitinv_ir::{Code, End, Variable};

use super::picture;
use crate::export::region::{Region, Room};
use crate::global::{Location, Path, RunStep};
use crate::network::Wiring;
use crate::report::{Explanation, Passage, counted, grouped};
use crate::sorted::SortedMap;

/// Each node and link is drawn with its variables, so few fit.
const WHOLE: Room = Room { nodes: 16, links: 32 };
const PART: Room = Room { nodes: 24, links: 48 };
const MOST_STEPS: usize = 5000;
/// A step repeats each location that it changes, so wide variables leave room for fewer steps.
const MOST_WRITTEN_CELLS: usize = 500_000;
const MOST_LISTED_CHANGES: usize = 12;

pub(super) fn describe(explanation: &Explanation<'_>) -> Value {
    let (run, region) = (explanation.path, region(explanation));
    let wiring = &run.initial.wiring;
    // The page knows a location by its position here.
    let locations: Vec<_> = (region.nodes.iter().map(|&node| Location::Node(node)))
        .chain(region.links.iter().map(|&link| Location::Link(link)))
        .chain([Location::Shared])
        .collect();
    let positions: SortedMap<_, usize> = locations.iter().copied().zip(0..).collect();

    let mut cells = 0;
    let has_room = |step: &&RunStep| {
        let drawn = step.changes.iter().filter(|change| positions.contains_key(&change.location));
        cells += drawn.map(|change| change.after.len()).sum::<usize>();
        cells <= MOST_WRITTEN_CELLS
    };
    let count = run.steps.iter().rev().take(MOST_STEPS).take_while(has_room).count();
    let (skipped, shown) = run.steps.split_at(run.steps.len() - count);
    let start = run.state_after(skipped.len());
    let places = locations.iter().map(|&location| {
        let names = location.record(wiring).visible().map(|it| name(wiring, location, it));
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
            "Only the last {} steps are here; `--json` lists them all.",
            grouped(count as u64)
        ));
    }
    if wiring.spec.links.iter().any(|link| link.end_width > 0) {
        caveats.push("On a link, `x@2` is `x` at the end of node 2.".to_owned());
    }
    let blamed = explanation.subjects().iter().chain(explanation.stuck_nodes());
    let subjects = blamed.filter_map(|&node| positions.get(&Location::Node(node)));
    let choices = explanation.initial_choices();
    let choices = choices.iter().take(MOST_LISTED_CHANGES).map(|it| format!("{it}"));
    let position = |steps: usize| steps as i64 - skipped.len() as i64;
    let folds = explanation.passages().iter().filter_map(|passage| match passage {
        Passage::Repeat { steps, .. } if steps.end > skipped.len() => Some(json!({
            "first": position(steps.start).max(0) + 1,
            "last": position(steps.end),
            "text": explanation.row(passage).last(),
        })),
        _ => None,
    });
    json!({
        "property": explanation.run.map(|run| run.goal.name(wiring.spec)),
        "isWitness": explanation.is_witness(),
        "network": wiring.title,
        "where": wiring.list(explanation.subjects()),
        "subjects": subjects.collect::<Vec<_>>(),
        "caveats": caveats,
        "picture": picture::of_region(wiring, &region, |_| None),
        "places": places.collect::<Value>(),
        "skipped": skipped.len(),
        "choices": choices.collect::<Value>(),
        "folds": folds.collect::<Value>(),
        "loopStart": explanation.loop_start().map(position),
        "notes": explanation.notes(),
        "steps": shown.iter().map(|it| step(run, it, &positions)).collect::<Value>(),
    })
}

/// A picture takes no node's view, so it tells a link's two ends apart by their nodes.
fn name(wiring: &Wiring, location: Location, variable: &Variable) -> String {
    let Some(end) = variable.end else { return variable.name.to_owned() };
    let node = location.member(wiring, u32::from(end == End::Far));
    format!("{}@{}", variable.name.trim_start_matches("peer."), wiring.name(node))
}

fn region(explanation: &Explanation<'_>) -> Region {
    let wiring = &explanation.path.initial.wiring;
    if WHOLE.holds(wiring) {
        return Region::whole(wiring);
    }
    let mut region = Region::touched(explanation, PART);
    region.widen(wiring, PART);
    region
}

fn step(run: &Path, step: &RunStep, positions: &SortedMap<Location, usize>) -> Value {
    let (wiring, changes) = (&run.initial.wiring, run.differences(step));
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
        "changes": listed.iter().map(|it| [it.variable(), it.from(), it.to()]).collect::<Vec<_>>(),
        "unlisted": changes.len() - listed.len(),
        "writes": writes.collect::<Value>(),
        "fault": run.fault(step),
    })
}

fn values(wiring: &Wiring, location: Location, codes: &[Code]) -> Value {
    location.record(wiring).visible().map(|it| location.show(wiring, it, codes)).collect()
}
