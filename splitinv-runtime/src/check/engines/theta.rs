//! Proofs by a split invariant: first plain or abstract, then with auxiliary state.
//!
//! On a lock with one shared flag, plain θ lets two workers both be inside, as each one's θ holds
//! "I am inside and the flag is taken". [`Split`] notes those two as suspects and is done.
//! [`Refinement`] then adds "who last changed the flag", and that θ excludes the pair.

use std::sync::Arc;

use super::prover::{Aim, Panel, Prover};
use super::search::FEW_NODES;
use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::schedule::{FIRST_TURN, turn_of, unless_final};
use crate::check::{Context, Means, Question, Target, Technique};
use crate::global::Goal;
use crate::network::Wiring;
use crate::split::abstraction::strata;
use crate::split::refine::Sample;
use crate::split::solution::Scope;
use crate::split::symmetry::{Quotient, Reduction};
use crate::topology::SizedFamily;
use crate::views::Shape;

/// A regular topology with more nodes than this is tried as a member of its family before it is built.
const MOST_NODES_BUILT_FIRST: u32 = 1 << 22;

/// Whether a θ can exclude such a goal.
pub(in crate::check) fn theta_takes(question: Question) -> bool {
    match question {
        Question::Local(_) | Question::Global(_) | Question::Fault => true,
        Question::Liveness(_) | Question::Deadlock => false,
    }
}

/// θ without auxiliary state.
pub(super) struct Split {
    /// What has yet to be turned into a panel of provers.
    family: Option<SizedFamily>,
    network: Option<Arc<Wiring>>,
    is_started: bool,
}

impl Split {
    pub fn new(target: &Target, means: Means, context: &Context) -> Self {
        let family = match target {
            Target::Family(members) => Some(members.family),
            Target::Network(wiring) => {
                let size = u64::from(wiring.node_count()).max(wiring.link_count());
                let is_huge =
                    size > MOST_NODES_BUILT_FIRST.into() && wiring.symmetric_orbits().is_none();
                let applies = is_huge && context.symmetry && means == Means::Any;
                wiring.family().filter(|_| applies)
            }
        };
        Self { family, network: target.wiring().cloned(), is_started: false }
    }

    fn build(&mut self, turn: Turn, board: &mut Board, context: &Context) -> Result<(), Halt> {
        if !std::mem::replace(&mut self.is_started, true) {
            board.panels.clear();
        }
        if let Some(family) = self.family.take() {
            let strata = strata(board.findings.spec(), family, &context.budget);
            let strata = if self.network.is_some() { unless_final(strata)? } else { Some(strata?) };
            if let Some(strata) = strata {
                let scopes: Vec<_> = strata.into_iter().map(Arc::new).map(Scope::Stratum).collect();
                add_panels(&scopes, board);
            }
        }
        if let Some(wiring) =
            self.network.take_if(|_| board.panels.is_empty() || turn >= turn_of(2))
        {
            let keeps_proofs = board.means == Means::Certifiable;
            let reduction = match (context.symmetry, keeps_proofs) {
                (false, _) => Reduction::None,
                (true, false) => Reduction::Known,
                (true, true) => Reduction::Coarsest,
            };
            let quotient = Quotient::new(&wiring, reduction, &context.budget)?;
            add_panels(&[Scope::Exact(Arc::new(quotient))], board);
        }
        Ok(())
    }
}

/// Adds a panel for each aim that some goal has. Between them, the scopes cover the target.
fn add_panels(scopes: &[Scope], board: &mut Board) {
    let (spec, open) = (board.findings.spec(), board.findings.open());
    let keeps_proofs = board.means == Means::Certifiable;
    for aim in [Aim::Safety, Aim::Progress] {
        let is_wanted = open.iter().any(|&goal| Aim::of(Question::of(goal, spec)) == Some(aim));
        // No certificate holds a proof of progress.
        let keeps_proofs = keeps_proofs && aim == Aim::Safety;
        let prover = |scope: &Scope| Prover::new(scope.clone(), aim, keeps_proofs);
        board.panels.extend(is_wanted.then(|| Panel(scopes.iter().map(prover).collect())));
    }
}

impl Engine for Split {
    fn technique(&self) -> Technique {
        Technique::Split
    }

    fn takes(&self, question: Question) -> bool {
        Aim::of(question).is_some()
    }

    fn advance(
        &mut self,
        goals: &[Goal],
        turn: Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<Outlook, Halt> {
        self.build(turn, board, context)?;
        // Most checks end here, so the first turn is a long one, unless a search or views may well be
        // quicker.
        let turn = turn.max(match &board.findings.target {
            _ if board.means == Means::Brief => turn,
            Target::Network(wiring) if wiring.node_count() as usize <= FEW_NODES => turn,
            Target::Family(members) if Shape::of_family(members).is_some() => turn_of(1),
            _ => turn_of(2),
        });
        each_prover(goals, board, |prover, goals| prover.try_plain(goals, turn, context))?;
        let goals = board.still_open(goals);
        if self.network.is_some()
            || board.panels.iter().any(|it| it.can_prove(&goals, Prover::has_plain))
        {
            return Ok(outlook(&goals, board));
        }
        provers(board).find_map(|prover| prover.plain_halt).map_or(Ok(Outlook::Done), Err)
    }
}

/// θ with auxiliary state, chosen from the bad cases of plain θ and from a few random runs.
#[derive(Default)]
pub(super) struct Refinement {
    sample: Option<Sample>,
}

impl Engine for Refinement {
    fn technique(&self) -> Technique {
        Technique::Refinement
    }

    fn takes(&self, question: Question) -> bool {
        Aim::of(question).is_some()
    }

    fn advance(
        &mut self,
        goals: &[Goal],
        turn: Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<Outlook, Halt> {
        let can_wait = turn == FIRST_TURN && outlook(goals, board) == Outlook::Stalled;
        if !can_wait && provers(board).any(Prover::has_refined) {
            let sample = match &mut self.sample {
                Some(sample) => sample,
                unset => unset.insert(sample(goals, board, context)?),
            };
            each_prover(goals, board, |prover, goals| {
                prover.try_refined(goals, sample, turn, context)
            })?;
        }
        let goals = board.still_open(goals);
        if board.panels.iter().any(|panel| panel.can_prove(&goals, Prover::has_refined)) {
            return Ok(outlook(&goals, board));
        }
        // A plain θ that finishes later gives refinement a new start.
        let halt = provers(board).find_map(|prover| prover.refined_halt);
        halt.filter(|_| !provers(board).any(Prover::has_plain)).map_or(Ok(Outlook::Waiting), Err)
    }
}

fn sample(goals: &[Goal], board: &Board, context: &Context) -> Result<Sample, Halt> {
    match &board.findings.target {
        Target::Network(wiring) => {
            let seeds: Vec<_> = goals.iter().flat_map(|&goal| board.seeds(wiring, goal)).collect();
            Sample::take(wiring, &seeds, &context.budget)
        }
        Target::Family(members) => members.typical().map_or_else(
            || Ok(Sample::default()),
            |member| Sample::take(&member, &[], &context.budget),
        ),
    }
}

fn provers(board: &Board) -> impl Iterator<Item = &Prover> {
    board.panels.iter().flat_map(|panel| &panel.0)
}

/// Lets each prover work, and records what each panel has proved, even if a prover halts.
fn each_prover(
    goals: &[Goal],
    board: &mut Board,
    mut work: impl FnMut(&mut Prover, &[Goal]) -> Result<(), Halt>,
) -> Result<(), Halt> {
    (0..board.panels.len()).try_for_each(|at| {
        let goals = board.still_open(goals);
        let result = board.panels[at].0.iter_mut().try_for_each(|prover| work(prover, &goals));
        for goal in goals {
            if let Some(conclusion) = board.panels[at].conclusion(goal) {
                board.conclude(goal, conclusion);
            }
        }
        result
    })
}

/// A `sometimes` that no proof has refuted yet is far likelier to be reached.
fn outlook(goals: &[Goal], board: &Board) -> Outlook {
    let wants_runs = goals.iter().all(|&goal| board.findings.is_sometimes(goal));
    if wants_runs { Outlook::Stalled } else { Outlook::Steady }
}
