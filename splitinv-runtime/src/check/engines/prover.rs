//! Tries θ, then abstraction and refinement, on one network or on one abstract network of a family.
//!
//! Each attempt gets a turn. One that uses it up is put off until the turns are longer.

use std::collections::VecDeque;
use std::sync::Arc;

use hashbrown::HashSet;
use splitinv_ir::{Claim, KindId, RuleId};

use super::theta_takes;
use crate::budget::Halt;
use crate::budget::meter::{Meter, Turn};
use crate::check::invariant::dead_in_all;
use crate::check::schedule::FIRST_TURN;
use crate::check::{Conclusion, Context, Proof, Question};
use crate::global::Goal;
use crate::progress::{Progress, can_prove};
use crate::protocol::NodeId;
use crate::sorted::{SortedMap, SortedSet};
use crate::split::abstraction::{Cap, Merged};
use crate::split::fixpoint::Precision;
use crate::split::local::{Auxiliary, Predicate};
use crate::split::refine::{Clues, LADDER, Sample};
use crate::split::solution::{Scope, Solution};
use crate::split::whole::Rewritten;

/// Past these degrees, the abstract network is cheaper than the real one.
const MOST_IRREGULAR_NEIGHBOURS: u64 = 4;
const MOST_REGULAR_NEIGHBOURS: u64 = 12;

/// What a proof of progress may spend on each node beyond its turn, and on how many nodes.
const PROGRESS_STEPS_PER_NODE: u64 = 1 << 10;
const MOST_NODES_FOR_FREE: u32 = 1 << 16;

/// Which goals a prover is for. The two kinds need different θs, and are refined apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    /// No state of θ shows the bad case.
    Safety,
    /// No fair cycles of θ, and none of its stuck states, fit together.
    Progress,
}

impl Aim {
    pub fn of(question: Question) -> Option<Self> {
        match question {
            _ if theta_takes(question) => Some(Self::Safety),
            Question::Liveness(property) => can_prove(property).then_some(Self::Progress),
            Question::Deadlock => Some(Self::Progress),
            Question::Local(_) | Question::Global(_) | Question::Fault => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Attempt {
    /// Where counts saturate; `None` for the exact network.
    cap: Option<u32>,
    auxiliary: Auxiliary,
}

pub(in crate::check) struct Prover {
    /// The exact network, or a family's abstract one.
    base: Scope,
    merged: SortedMap<u32, Scope>,
    aim: Aim,
    keeps_proofs: bool,
    /// The attempts without auxiliary state that are still to make, and those with.
    plain: Vec<Attempt>,
    refined: Vec<Attempt>,
    last_plain_turn: Turn,
    /// The caps at which a plain attempt finished and that are worth refining.
    finished: Vec<Option<u32>>,
    /// How many of those have been put on the ladder, and each rung that is yet to try, with its cap.
    climbed: usize,
    rungs: VecDeque<(usize, Option<u32>)>,
    tried: HashSet<Attempt>,
    facts: SortedSet<Predicate>,
    pub conclusions: SortedMap<Goal, Conclusion>,
    /// The nodes of a bad case of each goal.
    pub suspects: SortedMap<Goal, Vec<NodeId>>,
    pub dead_rules: Option<Vec<(KindId, RuleId)>>,
    pub proofs: Vec<Proof>,
    /// What made a plain attempt, or a refined one, give up.
    pub plain_halt: Option<Halt>,
    pub refined_halt: Option<Halt>,
}

impl Prover {
    pub(super) fn new(base: Scope, aim: Aim, keeps_proofs: bool) -> Self {
        let sites = base.sites();
        let caps = Cap::ladder(sites.spec).into_iter().map(|cap| Some(cap.0));
        let caps: Vec<_> = match base.quotient() {
            // A cap changes nothing where every degree has a bound.
            None if !is_saturated(&base) => caps.take(1).collect(),
            None => caps.collect(),
            Some(quotient) => {
                let is_regular =
                    quotient.wiring.graph().is_some_and(|graph| graph.regular().is_some());
                let (most, widest) = (
                    if is_regular { MOST_REGULAR_NEIGHBOURS } else { MOST_IRREGULAR_NEIGHBOURS },
                    sites.most_neighbours(),
                );
                let caps = caps.filter(|cap| u64::from(cap.unwrap_or(0)) < widest);
                if widest > most {
                    caps.chain([None]).collect()
                } else {
                    [None].into_iter().chain(caps.take(2)).collect()
                }
            }
        };
        let plain =
            caps.into_iter().map(|cap| Attempt { cap, auxiliary: Auxiliary::default() }).collect();
        let (merged, refined, finished, climbed, tried, facts, conclusions, suspects, proofs) =
            Default::default();
        Self {
            base,
            merged,
            aim,
            keeps_proofs,
            plain,
            refined,
            finished,
            climbed,
            rungs: VecDeque::new(),
            tried,
            facts,
            conclusions,
            suspects,
            dead_rules: None,
            plain_halt: None,
            refined_halt: None,
            last_plain_turn: Turn(0),
            proofs,
        }
    }

    /// Whether a plain attempt is left to make.
    pub fn has_plain(&self) -> bool {
        !self.plain.is_empty()
    }

    /// Whether a refined attempt is left to make.
    pub fn has_refined(&self) -> bool {
        !self.refined.is_empty() || !self.rungs.is_empty() || self.finished.len() > self.climbed
    }

    fn unproved(&self, open: &[Goal]) -> Vec<Goal> {
        let spec = self.base.sites().spec;
        let is_mine = |&goal: &Goal| match Question::of(goal, spec) {
            Question::Global(property) if !Rewritten::of(spec, property).is_of_use() => false,
            question => Aim::of(question) == Some(self.aim),
        };
        open.iter()
            .copied()
            .filter(|goal| is_mine(goal) && !self.conclusions.contains_key(goal))
            .collect()
    }

    /// Whether all that is left is `sometimes`, for which the searches should have their turn first.
    fn wants_runs(&self, open: &[Goal]) -> bool {
        let (spec, left) = (self.base.sites().spec, self.unproved(open));
        let is_sometimes =
            |goal: &Goal| goal.property(spec).is_some_and(|it| it.claim == Claim::Sometimes);
        !left.is_empty() && left.iter().all(is_sometimes)
    }

    /// Tries θ without auxiliary state.
    pub fn try_plain(&mut self, open: &[Goal], turn: Turn, context: &Context) -> Result<(), Halt> {
        if turn <= std::mem::replace(&mut self.last_plain_turn, turn) {
            return Ok(());
        }
        // So short a turn is only for what is easy: the first attempt that runs out ends it.
        let mut is_over = false;
        let (mut coarser_ran_out, is_first) = (false, self.dead_rules.is_none());
        for attempt in std::mem::take(&mut self.plain) {
            // No abstraction excludes more than the exact θ, and a finer one costs more.
            if self.finished.contains(&None) {
                self.plain.clear();
            } else if is_over || (is_first && self.dead_rules.is_some() && self.wants_runs(open)) {
                self.plain.push(attempt);
            } else if (coarser_ran_out && attempt.cap.is_some())
                || !self.attempt(&attempt, open, turn, context)?
            {
                coarser_ran_out |= attempt.cap.is_some();
                is_over = turn == FIRST_TURN;
                self.plain.push(attempt);
            }
        }
        Ok(())
    }

    /// Gives each new rung of the ladder a short try, until `turn` is spent. Once none is new, it
    /// shares `turn` among those that were put off.
    pub fn try_refined(
        &mut self,
        open: &[Goal],
        sample: &Sample,
        turn: Turn,
        context: &Context,
    ) -> Result<(), Halt> {
        let caps = &self.finished[std::mem::replace(&mut self.climbed, self.finished.len())..];
        self.rungs
            .extend((0..LADDER.len()).flat_map(|rung| caps.iter().map(move |&cap| (rung, cap))));
        if self.rungs.is_empty() {
            for (attempt, at) in std::mem::take(&mut self.refined).into_iter().zip(1u64..) {
                // The lower rungs are the likelier to finish, and get the most.
                if !self.attempt(
                    &attempt,
                    open,
                    Turn(turn.0 / at.pow(2)).max(FIRST_TURN),
                    context,
                )? {
                    self.refined.push(attempt);
                }
            }
        }
        let end = context.budget.work().saturating_add(turn.0);
        while context.budget.work() < end
            && let Some((rung, cap)) = self.rungs.pop_front()
        {
            let scope = self.scope(cap, context)?;
            let sites = scope.sites();
            let has_pairs = sites.boundaries.iter().any(|(_, boundary)| {
                boundary.port_pairs.iter().any(|port_pair| port_pair.memberships.is_none())
            });
            let clues = Clues { spec: sites.spec, facts: &self.facts, sample, has_pairs };
            let attempt = Attempt { cap, auxiliary: LADDER[rung].auxiliary(&clues) };
            if !attempt.auxiliary.is_empty()
                && self.tried.insert(attempt.clone())
                && !self.attempt(&attempt, open, FIRST_TURN, context)?
            {
                self.refined.push(attempt);
            }
        }
        Ok(())
    }

    fn scope(&mut self, cap: Option<u32>, context: &Context) -> Result<Scope, Halt> {
        let (Scope::Exact(quotient), Some(cap)) = (&self.base, cap) else {
            return Ok(self.base.clone());
        };
        if let Some(scope) = self.merged.get(&cap) {
            return Ok(scope.clone());
        }
        let scope = Scope::Merged(
            Arc::clone(quotient),
            Arc::new(Merged::new(&quotient.sites, Cap(cap), &context.budget)?),
        );
        Ok(self.merged.get_or_insert_with(cap, || scope).clone())
    }

    /// False if the attempt needs a longer turn. One that can never finish counts as made.
    fn attempt(
        &mut self,
        attempt: &Attempt,
        open: &[Goal],
        turn: Turn,
        context: &Context,
    ) -> Result<bool, Halt> {
        let goals = self.unproved(open);
        match if goals.is_empty() { Ok(()) } else { self.solve(attempt, &goals, turn, context) } {
            Err(stop) if stop.is_final() => Err(stop),
            Err(Halt::TurnOver) => Ok(false),
            result => {
                let is_plain = attempt.auxiliary.is_empty();
                let halt = if is_plain { &mut self.plain_halt } else { &mut self.refined_halt };
                *halt = result.err().or(*halt);
                Ok(true)
            }
        }
    }

    fn solve(
        &mut self,
        attempt: &Attempt,
        goals: &[Goal],
        turn: Turn,
        context: &Context,
    ) -> Result<(), Halt> {
        let scope = self.scope(attempt.cap, context)?;
        let (sites, is_plain) = (Arc::clone(scope.sites()), attempt.auxiliary.is_empty());
        // A few passes over the sites come free.
        let turn = Turn(turn.0.saturating_add(sites.len() as u64));
        let precision = Precision {
            auxiliary: attempt.auxiliary.clone(),
            cap: attempt.cap.unwrap_or(0),
            keeps_neighbours_apart: self.aim == Aim::Progress,
            ..Precision::default()
        };
        let mut solution = Solution::prepare(scope, precision, turn, context)?;
        solution.fixpoint.solve()?;
        if self.aim == Aim::Progress {
            return self.prove_progress(attempt, solution, goals, turn, context);
        }

        let (excluder, mut proved, mut result) = (solution.excluder(), Vec::new(), Ok(()));
        if is_plain {
            self.dead_rules = Some(excluder.dead_rules());
            self.note_finished(attempt.cap);
        }
        for &goal in goals {
            match excluder.allows(goal, &solution, turn, context) {
                Ok(None) => {
                    self.conclusions.insert(
                        goal,
                        Conclusion::by_theta(sites.is_abstract(), &attempt.auxiliary, sites.spec),
                    );
                    proved.push(goal);
                }
                Ok(Some(suspect)) => {
                    self.facts.extend(suspect.facts);
                    if is_plain {
                        self.suspects.insert(
                            goal,
                            suspect
                                .spots
                                .iter()
                                .filter_map(|&spot| solution.scope.node_at(spot))
                                .collect(),
                        );
                    }
                }
                Err(halt) if halt.is_final() => return Err(halt),
                Err(halt) => result = result.and(Err(halt)),
            }
        }
        if self.keeps_proofs && !proved.is_empty() {
            self.proofs.push(Proof { solution, goals: proved });
        }
        result
    }

    fn prove_progress(
        &mut self,
        attempt: &Attempt,
        mut solution: Solution,
        goals: &[Goal],
        turn: Turn,
        context: &Context,
    ) -> Result<(), Halt> {
        let (spec, is_plain) = (self.base.sites().spec, attempt.auxiliary.is_empty());
        let nodes =
            self.base.quotient().filter(|_| is_plain).map_or(0, |it| it.wiring.node_count());
        let free = PROGRESS_STEPS_PER_NODE * u64::from(nodes.min(MOST_NODES_FOR_FREE));
        let turn = Turn(turn.0.saturating_add(free));
        if is_plain {
            self.dead_rules = Some(solution.excluder().dead_rules());
        }
        let meter =
            Meter::new(&context.budget, "narrowing fair cycles", turn.times(goals.len() as u64));
        let mut progress = Progress::new(&mut solution, meter)?;
        for &goal in goals {
            match progress.allows(goal)? {
                None => {
                    let proof = Conclusion::by_theta(false, &attempt.auxiliary, spec);
                    self.conclusions.insert(goal, proof);
                }
                Some(victim) => {
                    self.facts.extend(victim.facts);
                    self.suspects.get_or_insert_with(goal, || victim.node.into_iter().collect());
                }
            }
        }
        if is_plain {
            self.note_finished(attempt.cap);
        }
        Ok(())
    }

    /// Refinement runs on the exact network, and on the coarsest abstract one that settles every comparison.
    fn note_finished(&mut self, cap: Option<u32>) {
        let is_last = self.base.quotient().is_none() && !is_saturated(&self.base);
        let is_enough = |cap: u32| is_last || cap >= Cap::needed(self.base.sites().spec).0;
        let is_new =
            |cap: Option<u32>| self.finished.iter().all(|known| known.is_some() != cap.is_some());
        if cap.is_none_or(is_enough) && is_new(cap) {
            self.finished.push(cap);
        }
    }
}

fn is_saturated(scope: &Scope) -> bool {
    scope
        .sites()
        .bases
        .iter()
        .flat_map(|base| base.pools.iter().flatten())
        .any(|pool| pool.size.most.is_none())
}

/// Provers that between them cover what is checked: each must prove a goal.
pub(in crate::check) struct Panel(pub Vec<Prover>);

impl Panel {
    pub fn conclusion(&self, goal: Goal) -> Option<Conclusion> {
        let each: Option<Vec<_>> =
            self.0.iter().map(|prover| prover.conclusions.get(&goal).cloned()).collect();
        each?.into_iter().reduce(Conclusion::and)
    }

    pub fn dead_rules(&self) -> Vec<(KindId, RuleId)> {
        dead_in_all(self.0.iter().map(|prover| prover.dead_rules.clone().unwrap_or_default()))
    }

    /// Whether one of the goals could yet be proved, where `has_more` says which provers go on.
    pub fn can_prove(&self, goals: &[Goal], has_more: fn(&Prover) -> bool) -> bool {
        goals.iter().any(|goal| {
            let mut behind = self.0.iter().filter(|it| !it.conclusions.contains_key(goal));
            behind.clone().any(has_more) && behind.all(|it| it.has_plain() || it.has_refined())
        })
    }
}
