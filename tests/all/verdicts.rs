//! `explore`, `check` and the proofs for every size, against the reference's full search.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use splitinv_runtime::{
    Checker, Family, Network, NetworkError, NetworkFamily, Protocol, Report, Trace, Verdict,
};
use splitinv_workspace::bridge::{Instance, Raw};
use splitinv_workspace::for_each_protocol;
use splitinv_workspace::networks::instances;

/// The trace is a run of the reference, and ends in the property's bad case.
fn assert_replays<P: Protocol>(instance: &Instance<P>, name: &str, trace: &Trace<'_, Raw<P>>) {
    let model = &instance.model;
    let states: Vec<_> = trace.states().map(|state| instance.global(&state)).collect();
    assert!(model.global_states(true).contains(&states[0]), "{model:?}");
    for (at, step) in trace.steps().enumerate() {
        let made = (step.rule(), states.get(at + 1).cloned());
        assert!(
            model.steps(step.node().index(), &states[at]).contains(&made),
            "step {at} of {trace} in {model:?}"
        );
    }
    let tuple: Vec<_> = trace.nodes().iter().map(|node| node.index()).collect();
    match P::SPEC.properties.iter().find(|property| property.name == name) {
        Some(property) => assert!(
            model.tuples(property).contains(&tuple)
                && model.hits(property, &tuple, &states[states.len() - 1])
        ),
        None => assert!(
            states.len() == trace.steps().len() && trace.steps().last().unwrap().fault().is_some()
        ),
    }
}

/// The length of each trace. Every property must be decided.
fn traces<P: Protocol>(
    instance: &Instance<P>,
    report: &Report<Raw<P>>,
) -> BTreeMap<&'static str, usize> {
    assert!(report.properties().all(|property| property.verdict() != Verdict::Unknown), "{report}");
    let traces =
        report.properties().filter_map(|property| Some((property.name(), property.trace()?)));
    traces
        .inspect(|(name, trace)| assert_replays(instance, name, trace))
        .map(|(name, trace)| (name, trace.steps().len()))
        .collect()
}

fn explore_and_check_agree_with_the_reference<P: Protocol>() {
    let mut compared = 0;
    for instance in instances::<P>(12) {
        let (model, Some(reachable)) = (&instance.model, instance.model.reachable(500)) else {
            continue;
        };
        let (explored, checked) =
            (instance.network.checker().explore(), instance.network.checker().check());
        assert_eq!(explored.states(), Some(reachable.states.len() as u64), "{model:?}");
        assert_eq!(explored.deadlocks(), Some(reachable.deadlocks), "{model:?}");
        assert_eq!(traces(&instance, &explored), reachable.shortest, "{model:?}");
        assert!(
            traces(&instance, &checked).keys().eq(reachable.shortest.keys()),
            "{checked} in {model:?}"
        );
        assert!(
            checked
                .properties()
                .map(|it| it.verdict())
                .eq(explored.properties().map(|it| it.verdict()))
        );
        compared += 1;
    }
    assert!(compared >= 3, "only {compared} networks were small enough");
}
for_each_protocol!(explore_and_check_agree_with_the_reference);

const MEMBERS: [(Family, &[&str]); 10] = [
    (Family::Pool, &["pool:1", "pool:2", "pool:3", "pool:5"]),
    (Family::Ring, &["ring:2", "ring:3", "ring:4"]),
    (Family::Line, &["line:1", "line:2", "line:3", "line:4"]),
    (Family::Star, &["star:1", "star:2", "star:3"]),
    (Family::Complete, &["complete:1", "complete:2", "complete:3"]),
    (Family::Tree, &["tree:1", "tree:3", "tree:4", "tree:3:1", "tree:4:3"]),
    (Family::Mesh, &["mesh:1x1", "mesh:1x3", "mesh:2x2"]),
    (Family::Torus, &["torus:2x2"]),
    (Family::Hypercube, &["hypercube:1", "hypercube:2"]),
    (Family::Any, &["pool:2", "ring:3", "star:3", "complete:3", "edges:1-0,2-0,3-2", "edges:1-2"]),
];

/// Stops the checker after a fixed amount of work, so that a slow machine decides as much as a fast one.
fn briefly<P, On>(checker: Checker<P, On>) -> Checker<P, On> {
    let (stop, reports) = (Arc::new(AtomicBool::new(false)), AtomicU32::new(0));
    let checker = checker.threads(1).interrupt(Arc::clone(&stop));
    checker.on_progress(move |_| stop.store(reports.fetch_add(1, Relaxed) > 1500, Relaxed))
}

fn no_member_refutes_a_proof_for_every_size<P: Protocol>() {
    let mut compared = 0;
    for (family, members) in MEMBERS {
        let Ok(networks) = NetworkFamily::<Raw<P>>::new(family) else { continue };
        let reports =
            [briefly(networks.checker()).check(), briefly(networks.checker()).invariant()];
        let members =
            members.iter().filter_map(|name| Network::<Raw<P>>::new(name.parse().unwrap()).ok());
        let explored: Vec<_> = members.map(|member| member.checker().explore()).collect();
        let hit: BTreeSet<_> = explored
            .iter()
            .flat_map(Report::properties)
            .filter(|it| it.trace().is_some())
            .map(|it| it.name())
            .collect();
        for property in reports
            .iter()
            .flat_map(Report::properties)
            .filter(|it| it.verdict() != Verdict::Unknown)
        {
            match property.trace() {
                Some(trace) => {
                    assert_replays(&Instance::of(trace.network()), property.name(), &trace)
                }
                None => assert!(!hit.contains(property.name()), "{} on {family}", property.name()),
            }
            compared += usize::from(!explored.is_empty());
        }
    }
    // `unknown` claims nothing, so it must not be all that was seen.
    let refusal = NetworkFamily::<Raw<P>>::new(Family::Any).err();
    assert!(
        compared >= 2 || matches!(refusal, Some(NetworkError::NeedsBuilder { .. })),
        "{compared}"
    );
}
for_each_protocol!(no_member_refutes_a_proof_for_every_size);
