//! `invariant`: the strongest split invariant alone, and what it excludes.

use std::sync::Arc;
use std::time::{Duration, Instant};

use hashbrown::HashSet;
use splitinv_ir::{KindId, RuleId};

use super::engines::theta_takes;
use super::{Conclusion, Context, Figures, Findings, Question, Reason, Target, Technique, Thetas};
use crate::budget::meter::{Meter, Turn};
use crate::budget::{Halt, Limit};
use crate::global::Goal;
use crate::network::Wiring;
use crate::split::abstraction::{Cap, strata};
use crate::split::exclude::{Excluder, Suspect};
use crate::split::fixpoint::{Fixpoint, Precision};
use crate::split::local::Auxiliary;
use crate::split::solution::{Scope, Solution};
use crate::split::symmetry::{Quotient, Reduction};

const MOST_FOR_WITNESSES: Turn = Turn(1 << 26);

/// The fixpoint of a network, set up and not yet solved.
pub(crate) fn prepare(
    wiring: &Arc<Wiring>,
    user_abstraction: bool,
    context: &Context,
) -> Result<Solution, Halt> {
    let reduction = if context.symmetry { Reduction::Coarsest } else { Reduction::None };
    let scope = Scope::Exact(Arc::new(Quotient::new(wiring, reduction, &context.budget)?));
    prepare_on(scope, user_abstraction, Turn::UNLIMITED, context)
}

/// The fixpoint of a scope without auxiliary state, set up and not yet solved.
pub(crate) fn prepare_on(
    scope: Scope,
    user_abstraction: bool,
    turn: Turn,
    context: &Context,
) -> Result<Solution, Halt> {
    let cap = Cap::needed(scope.sites().spec).0 + u32::from(scope.quotient().is_some());
    let precision = Precision { cap, user_abstraction, ..Precision::default() };
    Solution::prepare(scope, precision, turn, context)
}

impl Solution {
    pub(crate) fn prepare(
        scope: Scope,
        precision: Precision,
        turn: Turn,
        context: &Context,
    ) -> Result<Self, Halt> {
        let meter = Meter::new(&context.budget, "computing θ", turn);
        Ok(Self {
            fixpoint: Fixpoint::new(Arc::clone(scope.sites()), precision, &context.threads, meter)?,
            scope,
        })
    }
}

impl Excluder<'_> {
    /// A bad case of the goal that θ allows, if there is one.
    pub(super) fn allows(
        &self,
        goal: Goal,
        solution: &Solution,
        turn: Turn,
        context: &Context,
    ) -> Result<Option<Suspect>, Halt> {
        let question = Question::of(goal, solution.fixpoint.sites.spec);
        assert!(theta_takes(question), "θ cannot exclude {goal:?}");
        let Some(property) = question.property() else {
            return Ok(self.fault().map(|fault| fault.0));
        };
        if solution
            .scope
            .quotient()
            .is_some_and(|quotient| quotient.wiring.first_tuple(property).is_none())
        {
            return Ok(None);
        }
        // A fold's witnesses can make far more patterns than the user's own parameters suggest.
        let most = if property.is_global() { turn.min(MOST_FOR_WITNESSES) } else { turn };
        let mut meter = Meter::new(&context.budget, "trying the properties on θ", most);
        self.suspect(property, &mut meter).map_err(|halt| match halt {
            Halt::TurnOver if most < turn => Limit::Tuples.into(),
            halt => halt,
        })
    }
}

pub(crate) fn invariant(target: Target, user_abstraction: bool, context: &Context) -> Findings {
    let started = Instant::now();
    let mut thetas = Thetas { is_abstract: user_abstraction, ..Thetas::default() };
    let mut halt = solve(&target, context, &mut thetas).err();
    let (mut findings, unsolved) = (Findings::new(target, context), halt);
    for goal in findings.open() {
        let conclusion = match unsolved {
            _ if !theta_takes(Question::of(goal, findings.spec())) => {
                Conclusion::Open(Reason::BeyondTheta)
            }
            Some(halt) => Conclusion::Open(Reason::ThetaStopped(halt)),
            None => {
                let each = thetas.solutions.iter().map(|solution| {
                    conclude(&findings, goal, solution, user_abstraction, context).unwrap_or_else(
                        |stop| {
                            halt = halt
                                .filter(|earlier| matches!(earlier, Halt::Bug(_)))
                                .or(Some(stop));
                            Conclusion::Open(Reason::ExclusionStopped(stop))
                        },
                    )
                });
                each.reduce(Conclusion::and).unwrap_or(Conclusion::Open(Reason::NoMethod))
            }
        };
        findings.announce(goal, conclusion, &context.request);
    }
    findings.warn_of_dead_rules(&dead_in_all(
        thetas.solutions.iter().map(|it| it.excluder().dead_rules()),
    ));
    findings.figures = Figures::Invariant(thetas);
    findings.record_sole_effort(Technique::Split, started, halt);
    findings
}

/// The rules that are in each list.
pub(super) fn dead_in_all(
    lists: impl Iterator<Item = Vec<(KindId, RuleId)>>,
) -> Vec<(KindId, RuleId)> {
    lists
        .reduce(|dead, others| dead.into_iter().filter(|rule| others.contains(rule)).collect())
        .unwrap_or_default()
}

fn solve(target: &Target, context: &Context, thetas: &mut Thetas) -> Result<(), Halt> {
    let mut solutions = match target {
        Target::Network(wiring) => vec![prepare(wiring, thetas.is_abstract, context)?],
        Target::Family(members) => {
            let prepare = |sites| {
                let scope = Scope::Stratum(Arc::new(sites));
                prepare_on(scope, thetas.is_abstract, Turn::UNLIMITED, context)
            };
            strata(members.spec, members.family, &context.budget)?
                .into_iter()
                .map(prepare)
                .collect::<Result<_, _>>()?
        }
    };
    let is_finite = target.wiring().is_some();
    thetas.classes = solutions
        .first()
        .filter(|_| is_finite)
        .map(|solution| solution.fixpoint.sites.len() as u64);
    let mut time = Duration::ZERO;
    for solution in &mut solutions {
        let start = Instant::now();
        solution.fixpoint.solve()?;
        time += start.elapsed();
    }
    thetas.solve_time = Some(time);
    thetas.local_states = solutions
        .first()
        .filter(|_| is_finite)
        .and_then(|solution| solution.fixpoint.local_states());
    if thetas.is_abstract {
        draw(&mut solutions, thetas)?;
    }
    thetas.solutions = solutions;
    Ok(())
}

/// Makes the abstract transition graphs, and counts their different states.
fn draw(solutions: &mut [Solution], thetas: &mut Thetas) -> Result<(), Halt> {
    let mut graphs: Vec<(_, Vec<_>)> = Vec::new();
    for solution in solutions {
        for (theta, site) in solution.fixpoint.thetas() {
            let graph = solution.graph(site, None)?;
            match graphs.iter_mut().find(|known| known.0 == graph) {
                Some(known) => known.1.push(theta),
                None => graphs.push((graph, vec![theta])),
            }
        }
    }
    let states = graphs.iter().flat_map(|(graph, _)| {
        graph.states().map(move |state| (graph.process(), graph.fields(), state))
    });
    thetas.abstract_states = Some(states.collect::<HashSet<_>>().len() as u64);
    thetas.graphs = graphs;
    Ok(())
}

fn conclude(
    findings: &Findings,
    goal: Goal,
    solution: &Solution,
    user_abstraction: bool,
    context: &Context,
) -> Result<Conclusion, Halt> {
    let (spec, excluder) = (findings.spec(), solution.excluder());
    let is_abstract = user_abstraction || solution.fixpoint.sites.is_abstract();
    Ok(match excluder.allows(goal, solution, Turn::UNLIMITED, context)? {
        None => Conclusion::by_theta(is_abstract, &Auxiliary::default(), spec),
        Some(_) if findings.is_sometimes(goal) => Conclusion::Open(Reason::NeedsRun),
        Some(suspect) => {
            let fault = excluder.fault().filter(|_| goal == Goal::Fault);
            let rule = fault.map(|(_, kind, rule)| spec.rule(kind, rule).name);
            Conclusion::Open(Reason::ThetaAllows { rule, place: place(&suspect, solution) })
        }
    })
}

/// Such as "nodes 0 and 1", where the suspect is on a finite network.
fn place(suspect: &Suspect, solution: &Solution) -> Option<String> {
    let nodes = suspect.spots.iter().filter_map(|&spot| solution.scope.node_at(spot));
    Some(solution.scope.quotient()?.wiring.list(&nodes.collect::<Vec<_>>()))
}
