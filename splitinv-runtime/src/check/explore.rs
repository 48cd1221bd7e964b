//! `explore`: every reachable global state.

use std::sync::Arc;
use std::time::Instant;

use super::engines::search_takes;
use super::{Conclusion, Context, Figures, Findings, Method, Question, Reason, Target, Technique};
use crate::network::Wiring;
use crate::search::{Exploration, Mode, Subnetwork, breadth_first};

pub(crate) fn explore(wiring: &Arc<Wiring>, context: &Context) -> Findings {
    let started = Instant::now();
    let mut findings = Findings::new(Target::Network(Arc::clone(wiring)), context);
    let mut goals = findings.open();
    goals.retain(|&goal| search_takes(Question::of(goal, wiring.spec)));
    let found = match Subnetwork::whole(wiring, &goals, &context.budget) {
        Ok(subnetwork) => breadth_first(subnetwork, Mode::Everything, &context.threads),
        Err(halt) => Exploration { stopped: Some(halt), ..Exploration::default() },
    };
    findings.figures = Figures::Explore {
        states: found.states,
        deadlocks: found.deadlocks,
        is_complete: found.stopped.is_none(),
    };
    for run in found.runs {
        findings.announce(run.goal, Conclusion::Met(run), &context.request);
    }
    let rest = match found.stopped {
        None => {
            findings.warn_of_dead_rules(&found.dead_rules);
            Conclusion::Excluded(Method::Search, Vec::new())
        }
        Some(halt) => Conclusion::Open(Reason::SearchStopped { states: found.states, halt }),
    };
    goals.iter().for_each(|&goal| findings.conclude(goal, rest.clone()));
    findings.record_sole_effort(Technique::Search, started, found.stopped);
    findings
}
