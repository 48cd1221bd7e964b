//! `explore`: every reachable global state.

use std::sync::Arc;

use super::{Conclusion, Context, Figures, Findings, Method, Target};
use crate::global::Goal;
use crate::network::Wiring;
use crate::search::{Exploration, Mode, Subnetwork, breadth_first};

pub(crate) fn explore(wiring: &Arc<Wiring>, deadlock_fails: bool, context: &Context) -> Findings {
    let mut goals = Goal::all(wiring.spec);
    goals.extend(deadlock_fails.then_some(Goal::Deadlock));
    let found = match Subnetwork::whole(wiring, &goals, &context.budget) {
        Ok(subnetwork) => breadth_first(&subnetwork, Mode::Everything, &context.threads),
        Err(stop) => Exploration { stopped: Some(stop), ..Exploration::default() },
    };
    let figures = Figures::Explore {
        states: found.states,
        deadlocks: found.deadlocks,
        is_complete: found.stopped.is_none(),
    };
    let mut findings = Findings::new(Target::Network(Arc::clone(wiring)), figures);
    findings
        .conclusions
        .extend(deadlock_fails.then(|| (Goal::Deadlock, Conclusion::Open(String::new()))));
    found.runs.into_iter().for_each(|run| findings.conclude(run.goal, Conclusion::Met(run)));
    match found.stopped {
        None => {
            findings.warn_of_dead_rules(&found.dead_rules);
            findings.conclude_rest(&Conclusion::Excluded(Method::Search, Vec::new()));
        }
        Some(stop) => {
            let reason = format!(
                "the search stopped after {} states, as {stop}; `check` may decide it without a search",
                found.states
            );
            findings.conclude_rest(&Conclusion::Open(reason));
        }
    }
    findings
}
