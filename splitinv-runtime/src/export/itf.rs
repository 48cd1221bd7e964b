//! A run in the Informal Trace Format, which Apalache's ADR-015 defines.

use serde_json::{Map, Value, json};
use splitinv_ir::{Range, Scalar, Type, none};

use super::region::{Region, Room};
use super::{Export, ExportError};
use crate::check::{Conclusion, Context, Findings, Means, Target, Verdict};
use crate::global::{Choice, Location, Run, RunStep, World};
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::report::{counted, grouped};

/// A larger network is cut down to the part that the run touches.
const WHOLE: Room = Room { nodes: 200, links: 600 };
/// Each state repeats every node and link, so a long run on many nodes soon outgrows any viewer.
const MOST_RECORDS: usize = 250_000;

const ACTION: &str = "mbt::actionTaken";
const PICKS: &str = "mbt::nondetPicks";

pub(super) fn trace(target: &Target, context: &Context) -> Result<Export, ExportError> {
    let findings = target.check(Means::Any, context);
    let mut warnings = findings.warning_texts();
    let run = *findings.runs().first().ok_or_else(|| no_trace(&findings))?;
    let (wiring, region) = (&run.initial.wiring, region(run)?);
    let is_witness = findings.is_sometimes(run.goal);
    let mut description = format!(
        "A run that {} `{}` on {}, at {}.",
        if is_witness { "reaches" } else { "breaks" },
        run.goal.name(wiring.spec),
        wiring.title,
        wiring.list(&run.subjects)
    );
    if !region.is_whole(wiring) {
        let part = format!(
            "the trace shows {} and {} near the run; the rest keep their initial values",
            counted(region.nodes.len() as u64, "node"),
            counted(region.links.len() as u64, "link")
        );
        description += &format!(" As the network is large, {part}.");
        warnings.push(part);
    }
    // Readers take only strings in `#meta`, beside the keys that the format names.
    let meta = json!({
        "format": "ITF",
        "format-description": "https://apalache-mc.org/docs/adr/015adr-trace.html",
        "source": wiring.spec.name,
        "description": description,
        "status": if is_witness { "ok" } else { "violation" },
        "property": run.goal.name(wiring.spec),
        "network": wiring.title,
    });

    let mut world = run.initial.clone();
    let names = variables(&world, &region).into_iter().map(|variable| variable.0);
    let names: Value = names.chain([ACTION, PICKS].map(String::from)).collect();
    let mut text = format!("{{\n\"#meta\": {meta},\n\"vars\": {names},\n\"states\": [");
    for (index, step) in [None].into_iter().chain(run.steps.iter().map(Some)).enumerate() {
        context.budget.check()?;
        for change in step.iter().flat_map(|step| &step.changes) {
            world.set(change.location, change.after.clone());
        }
        let mut state = Map::from_iter([("#meta".to_owned(), step_meta(run, index, step))]);
        state.extend(variables(&world, &region));
        state.insert(ACTION.to_owned(), step.map_or("init", |step| run.rule(step).name).into());
        state.insert(PICKS.to_owned(), picks(run, step));
        text += &format!("{}\n{}", if index == 0 { "" } else { "," }, Value::Object(state));
    }
    Ok(Export { text: text + "\n]\n}\n", warnings })
}

impl Findings {
    /// The counterexamples, and then the runs that reach a `sometimes`.
    pub(super) fn runs(&self) -> Vec<&Run> {
        let runs = self.conclusions.iter().filter_map(|(_, conclusion)| match conclusion {
            Conclusion::Met(run) => Some(run),
            _ => None,
        });
        let mut runs: Vec<_> = runs.collect();
        runs.sort_by_key(|run| self.is_sometimes(run.goal));
        runs
    }
}

fn no_trace(findings: &Findings) -> ExportError {
    let verdict = findings.verdict();
    let (goal, conclusion) = (findings.conclusions.iter())
        .find(|(goal, conclusion)| findings.verdict_of(*goal, conclusion) == verdict)
        .expect("the overall verdict is that of some goal");
    let (name, why) = (goal.name(findings.spec()), findings.explain(*goal, conclusion));
    match verdict {
        Verdict::Holds => ExportError::request(format!(
            "there is no trace, as every invariant holds on {}; add a `sometimes` to get a run that reaches it",
            findings.target.title()
        )),
        Verdict::Fails => {
            ExportError::because(verdict, format!("there is no trace, as `{name}` is {why}"))
        }
        Verdict::Unknown => ExportError::because(
            verdict,
            format!("no trace was found, and `{name}` is unknown: {why}"),
        ),
    }
}

/// Everything outside it has its first initial value throughout.
fn region(run: &Run) -> Result<Region, ExportError> {
    let (wiring, states) = (&run.initial.wiring, run.steps.len() + 1);
    let records = |region: &Region| states * (1 + region.nodes.len() + region.links.len());
    let whole = WHOLE.holds(wiring).then(|| Region::whole(wiring));
    if let Some(whole) = whole.filter(|whole| records(whole) <= MOST_RECORDS) {
        return Ok(whole);
    }
    // A region that fills this room is refused below, so none is ever cut short.
    let room = Room { nodes: MOST_RECORDS, links: MOST_RECORDS };
    let mut region = Region::touched(run, room);
    for location in run.initial.locations() {
        if run.initial.get(location) != location.first_value(wiring) {
            region.include(wiring, location, room);
        }
    }
    region.widen(wiring, WHOLE);
    if records(&region) > MOST_RECORDS {
        return Err(ExportError::request(format!(
            "the trace has {} over {}, which is past the limit of {} node and link records; name a smaller network, or use `--format html` or `check --json`",
            counted(states as u64, "state"),
            counted(region.nodes.len() as u64, "node"),
            grouped(MOST_RECORDS as u64)
        )));
    }
    Ok(region)
}

/// `shared`, and a map for each kind of process and each type of link.
fn variables(world: &World, region: &Region) -> Map<String, Value> {
    let (wiring, mut variables) = (&world.wiring, Map::new());
    let nodes = region.nodes.iter().map(|&node| (i64::from(node.0), Location::Node(node)));
    let links = region.links.iter().map(|&link| (link.0 as i64, Location::Link(link)));
    for (number, location) in nodes.chain(links) {
        let map = variables.entry(location.record(wiring).name).or_insert(json!({ "#map": [] }));
        let entries = map["#map"].as_array_mut().expect("a map starts as an empty list");
        entries.push(json!([integer(number), record(world, location)]));
    }
    if !wiring.spec.shared.variables.is_empty() {
        let name = if variables.contains_key("shared") { "splitinv::shared" } else { "shared" };
        variables.insert(name.to_owned(), record(world, Location::Shared));
    }
    variables
}

fn record(world: &World, location: Location) -> Value {
    let (wiring, codes) = (&*world.wiring, world.get(location));
    let (record, mut fields) =
        (location.record(wiring), Map::from_iter(identity(wiring, location)));
    for variable in record.variables {
        let cells: Vec<_> = variable.cells().map(|at| record.cells[at].value(codes[at])).collect();
        let value = value(variable.ty, &cells, &|member| location.member(wiring, member));
        fields.insert(field(variable.name), value);
    }
    Value::Object(fields)
}

/// A field that says which node or link a number stands for. No variable can have its name.
fn identity(wiring: &Wiring, location: Location) -> Option<(String, Value)> {
    match location {
        Location::Shared => None,
        Location::Node(node) => Some(("splitinv::name".to_owned(), wiring.name(node).into())),
        Location::Link(link) => {
            let members = wiring.members(link).iter().map(|it| integer(it.0.0.into())).collect();
            Some(("splitinv::members".to_owned(), members))
        }
    }
}

/// Quint reads any record that has a `tag` as a variant.
fn field(name: &str) -> String {
    if name == "tag" { "r#tag" } else { name }.to_owned()
}

fn value(ty: Type, cells: &[i64], member: &dyn Fn(u32) -> NodeId) -> Value {
    match ty {
        Type::Scalar(Scalar::Bool) => (cells[0] != 0).into(),
        Type::Scalar(Scalar::Enum { variants, .. }) => variants[cells[0] as usize].into(),
        Type::Scalar(Scalar::Int { .. }) => integer(cells[0]),
        Type::Scalar(Scalar::Pid) => integer(member(cells[0] as u32).0.into()),
        Type::Scalar(Scalar::Rank { .. })
        | Type::Struct(_)
        | Type::Enum { .. }
        | Type::Queue(..)
        | Type::Bag(..)
        | Type::Set(_) => todo!(),
        Type::Option(inner) => {
            option((cells[0] != none(inner.options())).then(|| value(*inner, cells, member)))
        }
        Type::Array(inner, _) => {
            cells.chunks(inner.width()).map(|part| value(*inner, part, member)).collect()
        }
    }
}

fn integer(number: i64) -> Value {
    json!({ "#bigint": number.to_string() })
}

fn option(value: Option<Value>) -> Value {
    match value {
        Some(value) => json!({ "tag": "Some", "value": value }),
        None => json!({ "tag": "None", "value": { "#tup": [] } }),
    }
}

fn step_meta(run: &Run, index: usize, step: Option<&RunStep>) -> Value {
    let mut meta = json!({ "index": index });
    if let Some(step) = step {
        meta["node"] = run.initial.wiring.name(step.made.node).into();
        meta["rule"] = run.rule(step).name.into();
        meta["arguments"] = run.argument_list(step).into();
        run.fault(step).into_iter().for_each(|fault| meta["fault"] = fault.into());
    }
    meta
}

impl Run {
    /// Such as `f = forks[1], n = 2`.
    pub(super) fn argument_list(&self, step: &RunStep) -> String {
        let arguments = self.arguments(step).into_iter();
        arguments.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
    }
}

/// As in Quint, every state has every pick: `me`, and each parameter of each rule.
fn picks(run: &Run, step: Option<&RunStep>) -> Value {
    let rules = run.initial.wiring.spec.kinds.iter().flat_map(|kind| kind.rules);
    let names = rules.flat_map(|rule| rule.parameters).map(|parameter| parameter.name);
    let mut picks: Map<_, _> =
        ["me"].into_iter().chain(names).map(|name| (field(name), option(None))).collect();
    if let Some(step) = step {
        picks["me"] = option(Some(integer(step.made.node.0.into())));
        for (parameter, &choice) in run.rule(step).parameters.iter().zip(&step.made.choices) {
            picks[&field(parameter.name)] = option(Some(match (&parameter.range, choice) {
                (Range::Values(cell, _), Choice::Value(chosen)) => {
                    argument(cell.scalar, cell.nones, chosen)
                }
                (_, Choice::Link(link)) => integer(link.0 as i64),
                _ => unreachable!("replay checks each choice"),
            }));
        }
    }
    Value::Object(picks)
}

/// A scalar that is no `Pid`, under this many `Option`s.
fn argument(scalar: Scalar, options: u8, chosen: i64) -> Value {
    match options.checked_sub(1) {
        Some(inner) => option((chosen != none(inner)).then(|| argument(scalar, inner, chosen))),
        None => value(Type::Scalar(scalar), &[chosen], &NodeId),
    }
}
