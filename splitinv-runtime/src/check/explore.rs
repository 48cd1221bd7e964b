//! `explore`: every reachable global state.

use std::sync::Arc;
use std::time::Instant;

use super::engines::FairCycles;
use super::schedule::FIRST_TURN;
use super::{Conclusion, Context, Ending, Figures, Findings, Method, Reason, Target, Technique};
use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::network::Wiring;
use crate::search::{Found, Reduction, Search, Subnetwork};

pub(crate) fn explore(wiring: &Arc<Wiring>, reduction: Reduction, context: &Context) -> Findings {
    let started = Instant::now();
    let mut findings = Findings::new(Target::Network(Arc::clone(wiring)), context);
    findings.figures =
        Figures::Explore { states: 0, deadlocks: 0, is_complete: false, is_reduced: false };
    let ending =
        visit_all(wiring, reduction, &mut findings, context).and_then(|ending| match ending {
            Ending::Finished => find_loops(wiring, &mut findings, context),
            early => Ok(early),
        });
    let ending = ending.unwrap_or_else(Ending::Halted);
    let reason = match (ending, &findings.figures) {
        (Ending::Halted(halt), &Figures::Explore { states, .. }) => {
            Reason::SearchStopped { states, halt }
        }
        (Ending::FailedFast, _) => Reason::FailedFast,
        _ => Reason::NoMethod,
    };
    for goal in findings.open() {
        findings.conclude(goal, Conclusion::Open(reason.clone()));
    }
    findings.record_sole_effort(Technique::Search, started, ending.halt());
    findings.efforts[0].ending = ending;
    findings.look_for_faulting(context);
    findings
}

/// Counts the states, and decides each goal that one state can meet.
fn visit_all(
    wiring: &Arc<Wiring>,
    reduction: Reduction,
    findings: &mut Findings,
    context: &Context,
) -> Result<Ending, Halt> {
    let whole = Subnetwork::whole(wiring, &findings.open(), &context.budget)?;
    let mut search = Search::new(whole, reduction)?;
    loop {
        let found = search.advance(Turn::UNLIMITED, &context.threads);
        findings.figures = Figures::Explore {
            states: search.headway().states,
            deadlocks: search.deadlocks(),
            is_complete: matches!(found, Ok(Found::Everything)),
            is_reduced: search.is_reduced(),
        };
        let Found::Run(run) = found? else { break };
        findings.announce(run.goal, Conclusion::Met(run), &context.request);
        if findings.has_failed_fast(&context.request) {
            return Ok(Ending::FailedFast);
        }
    }
    findings.warn_of_dead_rules(&search.dead_rules());
    for &goal in search.open_goals() {
        findings.announce(goal, Conclusion::Excluded(Method::Search, Vec::new()), &context.request);
    }
    Ok(Ending::Finished)
}

/// Decides each `eventually`, which is all that is left once every state has been visited.
fn find_loops(
    wiring: &Arc<Wiring>,
    findings: &mut Findings,
    context: &Context,
) -> Result<Ending, Halt> {
    let mut cycles = FairCycles::new(wiring);
    // A failure often shows in the first few states, even where the whole graph would not fit.
    for turn in [FIRST_TURN, Turn::UNLIMITED] {
        let goals = findings.open();
        if goals.is_empty() || findings.has_failed_fast(&context.request) {
            break;
        }
        let decided = cycles.decide(&goals, turn, context, &mut |goal, conclusion| {
            findings.announce(goal, conclusion, &context.request);
            !findings.has_failed_fast(&context.request)
        });
        decided.err().filter(|&halt| halt != Halt::TurnOver).map_or(Ok(()), Err)?;
    }
    Ok(if findings.open().is_empty() { Ending::Finished } else { Ending::FailedFast })
}
