//! A run in the Informal Trace Format, which Apalache's ADR-015 defines.

mod value;

use serde_json::{Map, Value, json};
use splitinv_ir::{End, Range, Variable};

use super::region::{Region, Room};
use super::symbolic::Source;
use super::{Account, Export, ExportError};
use crate::budget::Budget;
use crate::check::{Conclusion, Context, Findings, Means, Target, Verdict};
use crate::global::{Choice, Location, Path, Run, RunStep, World};
use crate::network::Wiring;
use crate::report::{Explanation, counted, grouped};
use crate::sorted::Arrange;
use value::{argument, field, integer, option, value};

/// A larger network is cut down to the part that the run touches.
const WHOLE: Room = Room { nodes: 200, links: 600 };
/// Each state repeats every node and link, so a long run on many nodes soon outgrows any viewer.
const MOST_RECORDS: usize = 250_000;

const ACTION: &str = "mbt::actionTaken";
const PICKS: &str = "mbt::nondetPicks";

pub(super) fn trace(target: &Target, context: &Context) -> Result<Export, ExportError> {
    let findings = target.check(Means::Any, context);
    let run = *findings.runs().first().ok_or_else(|| no_trace(&findings))?;
    let family = format!("It is a member of {}, of {}.", target.title(), target.size());
    let summary = Vec::from_iter(target.wiring().is_none().then_some(family));
    let account = Account { summary, warnings: findings.warning_texts(), ..Account::default() };
    // The search may have used up the time, and a run that it found is not thrown away for that.
    let mut budget = context.budget.clone();
    budget.restart_clock();
    of_run(&Explanation::of(run), &account, &budget)
}

pub(super) fn of_run(
    explanation: &Explanation<'_>,
    account: &Account,
    budget: &Budget,
) -> Result<Export, ExportError> {
    let (path, region) = (explanation.path, region(explanation)?);
    let (wiring, mut warnings) = (&path.initial.wiring, account.warnings.clone());
    let mut description = format!("{}.", explanation.title());
    if !region.is_whole(wiring) {
        let part = format!(
            "the trace shows {} and {} near the run; the rest keep their initial values",
            counted(region.nodes.len() as u64, "node"),
            counted(region.links.len() as u64, "link")
        );
        description += &format!(" As the network is large, {part}.");
        warnings.push(part);
    }
    let mut world = path.initial.clone();
    let names = variables(&world, &region).into_iter().map(|variable| variable.0);
    let names: Value = names.chain([ACTION, PICKS].map(String::from)).collect();
    let mut out = Source::new(budget)?.unbounded();
    out.line(format!(
        "{{\n\"#meta\": {},\n\"vars\": {names},",
        meta(explanation, description, account)
    ))?;
    if let Some(start) = explanation.loop_start() {
        out.line(format!("\"loop\": {start},"))?;
    }
    out.line("\"states\": [")?;
    for (index, step) in [None].into_iter().chain(path.steps.iter().map(Some)).enumerate() {
        step.into_iter().for_each(|step| world.redo(step));
        let mut state = Map::from_iter([("#meta".to_owned(), step_meta(path, index, step))]);
        state.extend(variables(&world, &region));
        state.insert(ACTION.to_owned(), step.map_or("init", |step| path.rule(step).name).into());
        state.insert(PICKS.to_owned(), picks(path, step));
        let comma = if index < path.steps.len() { "," } else { "" };
        out.line(format!("{}{comma}", Value::Object(state)))?;
    }
    out.line("]\n}")?;
    Ok(Export { text: out.finish(), warnings })
}

/// Readers take only strings in `#meta`, beside the keys that the format names.
fn meta(explanation: &Explanation<'_>, description: String, account: &Account) -> Value {
    let wiring = &explanation.path.initial.wiring;
    let is_violation = explanation.run.is_some() && !explanation.is_witness();
    let mut meta = json!({
        "format": "ITF",
        "format-description": "https://apalache-mc.org/docs/adr/015adr-trace.html",
        "source": wiring.spec.name,
        "description": ([&[description], &account.summary[..]].concat().join(" ")),
        "status": if is_violation { "violation" } else { "ok" },
        "network": wiring.title,
    });
    let property = Vec::from_iter(explanation.run.map(|run| run.goal.name(wiring.spec).to_owned()));
    let more = [
        ("property", &property),
        ("explanation", &explanation.reasons()),
        ("warnings", &account.warnings),
    ];
    for (key, lines) in more.into_iter().filter(|(_, lines)| !lines.is_empty()) {
        meta[key] = lines.join("\n").into();
    }
    meta
}

impl Findings {
    /// The counterexamples, and then the runs that reach a `sometimes`.
    pub(super) fn runs(&self) -> Vec<&Run> {
        let runs = self.conclusions.iter().filter_map(|(_, conclusion)| match conclusion {
            Conclusion::Met(run) => Some(run),
            _ => None,
        });
        let mut runs: Vec<_> = runs.collect();
        runs.arrange_by(|run| self.is_sometimes(run.goal));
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
            "there is no trace, as every invariant holds on {} ({}); add a `sometimes` to get a run that reaches it, or use `simulate`",
            findings.target.title(),
            findings.target.size()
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
fn region(explanation: &Explanation<'_>) -> Result<Region, ExportError> {
    let run = explanation.path;
    let (wiring, states) = (&run.initial.wiring, run.steps.len() + 1);
    let records = |region: &Region| states * (1 + region.nodes.len() + region.links.len());
    let whole = WHOLE.holds(wiring).then(|| Region::whole(wiring));
    if let Some(whole) = whole.filter(|whole| records(whole) <= MOST_RECORDS) {
        return Ok(whole);
    }
    // A region that fills this room is refused below, so none is ever cut short.
    let room = Room { nodes: MOST_RECORDS, links: MOST_RECORDS };
    let mut region = Region::touched(explanation, room);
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
    let nodes = region.nodes.iter().map(|&node| (u64::from(node.0), Location::Node(node)));
    let links = region.links.iter().map(|&link| (link.0, Location::Link(link)));
    for (number, location) in nodes.chain(links) {
        let map = variables.entry(location.record(wiring).name).or_insert(json!({ "#map": [] }));
        let entries = map["#map"].as_array_mut().expect("a map starts as an empty list");
        entries.push(json!([integer(number), record(world, location)]));
    }
    if wiring.spec.shared.visible().next().is_some() {
        let name = if variables.contains_key("shared") { "splitinv::shared" } else { "shared" };
        variables.insert(name.to_owned(), record(world, Location::Shared));
    }
    variables
}

fn record(world: &World, location: Location) -> Value {
    let (wiring, codes) = (&*world.wiring, world.get(location));
    let (record, mut fields) =
        (location.record(wiring), Map::from_iter(identity(wiring, location)));
    let of = |variable: &Variable| {
        value(&variable.ty, &record.value(variable, &codes), &|at| location.member(wiring, at))
    };
    let mut far_ends = record.visible().filter(|variable| variable.end == Some(End::Far));
    for variable in record.visible().filter(|variable| variable.end != Some(End::Far)) {
        // An `end var` is a map from each of the link's two nodes to the value at its end.
        let entry = |at, end| json!([integer(location.member(wiring, at).0), of(end)]);
        let value = match variable.end.and_then(|_| far_ends.next()) {
            Some(far) => json!({ "#map": [entry(0, variable), entry(1, far)] }),
            None => of(variable),
        };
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
            let members = wiring.members(link).iter().map(|it| integer(it.0.0)).collect();
            Some(("splitinv::members".to_owned(), members))
        }
    }
}

fn step_meta(run: &Path, index: usize, step: Option<&RunStep>) -> Value {
    let mut meta = json!({ "index": index });
    if let Some(step) = step {
        meta["node"] = run.initial.wiring.name(step.made.node).into();
        meta["rule"] = run.rule(step).name.into();
        meta["arguments"] = run.argument_list(step).into();
        run.fault(step).into_iter().for_each(|fault| meta["fault"] = fault.into());
    }
    meta
}

impl Path {
    /// Such as `f = forks[1], n = 2`.
    pub(super) fn argument_list(&self, step: &RunStep) -> String {
        let arguments = self.arguments(step).into_iter();
        arguments.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
    }
}

/// As in Quint, every state has every pick: `me`, and each parameter of each rule.
fn picks(run: &Path, step: Option<&RunStep>) -> Value {
    let rules = run.initial.wiring.spec.kinds.iter().flat_map(|kind| kind.rules);
    let names = rules.flat_map(|rule| rule.parameters).map(|parameter| parameter.name);
    let mut picks: Map<_, _> =
        ["me"].into_iter().chain(names).map(|name| (field(name), option(None))).collect();
    if let Some(step) = step {
        picks["me"] = option(Some(integer(step.made.node.0)));
        for (parameter, &choice) in run.rule(step).parameters.iter().zip(&step.made.choices) {
            picks[&field(parameter.name)] = option(Some(match (&parameter.range, choice) {
                (Range::Values(cell, _), Choice::Value(chosen)) => argument(cell, chosen),
                (_, Choice::Link(link)) => integer(link.0),
                _ => unreachable!("replay checks each choice"),
            }));
        }
    }
    Value::Object(picks)
}
