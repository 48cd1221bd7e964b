//! `check` on one network: the methods take turns, and the turns grow, until each property is decided.
//!
//! No method can hold up another by more than a constant factor. The last of them visits every
//! reachable state, so only a spent budget leaves a property unknown.

use std::sync::Arc;

use splitinv_ir::Spec;

use super::hunt::Hunter;
use super::prover::{Panel, Prover};
use super::{Conclusion, Context, Figures, Findings, Method, Target};
use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::global::Goal;
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::split::abstraction::strata;
use crate::split::refine::Sample;
use crate::split::solution::Scope;
use crate::split::symmetry::{Quotient, Reduction};
use crate::topology::Family;

/// About ten milliseconds.
pub(super) const FIRST_TURN: Turn = Turn(250_000);

/// A regular topology with more nodes than this is tried as a member of its family before it is built.
const MOST_NODES_BUILT_FIRST: u32 = 1 << 22;

/// How many rounds a search for a certificate takes on.
const CERTIFICATE_ROUNDS: u32 = 6;

pub(super) fn turn_of(round: u32) -> Turn {
    FIRST_TURN.times(4u64.saturating_pow(round))
}

/// Which methods may decide a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Means {
    Any,
    /// Runs, and proofs that make a certificate, which are kept.
    Certifiable,
    /// All but refinement, for this many rounds.
    Brief(u32),
}

pub(crate) fn check_network(wiring: &Arc<Wiring>, means: Means, context: &Context) -> Findings {
    let mut findings =
        Findings::new(Target::Network(Arc::clone(wiring)), Figures::Check(Vec::new()));
    decide(wiring, &mut findings, means, context);
    findings
}

/// Concludes on the goals that are open.
pub(super) fn decide(
    wiring: &Arc<Wiring>,
    findings: &mut Findings,
    means: Means,
    context: &Context,
) {
    let mut run = Rounds {
        wiring,
        findings,
        means,
        context,
        panels: Vec::new(),
        is_built: false,
        hunter: Hunter::new(wiring),
        sample: None,
    };
    let stopped = run.all().err().or(run.hunter.given_up);
    run.collect();
    let Rounds { panels, hunter, .. } = run;
    let reason = match stopped {
        _ if means == Means::Certifiable && hunter.is_exhausted => {
            "only a search of all states shows it, and refinement found no proof".to_owned()
        }
        Some(stop) if hunter.most_states == 0 => format!("no proof or run was found, and {stop}"),
        Some(stop) => format!(
            "no proof or run was found, in searches of up to {} states, and {stop}",
            hunter.most_states
        ),
        None => "no proof or run was found in the turns allowed".to_owned(),
    };
    findings.conclude_rest(&Conclusion::Open(reason));
    findings.warn_of_dead_rules(&panels.last().map(Panel::dead_rules).unwrap_or_default());
    findings.figures = Figures::Check(
        panels.into_iter().flat_map(|panel| panel.0).flat_map(|prover| prover.proofs).collect(),
    );
}

pub(super) fn family_panel(
    spec: &'static Spec,
    family: Family,
    context: &Context,
) -> Result<Panel, Halt> {
    let prover = |sites| Prover::new(Scope::Stratum(Arc::new(sites)), false);
    Ok(Panel(strata(spec, family, &context.budget)?.into_iter().map(prover).collect()))
}

struct Rounds<'a> {
    wiring: &'a Arc<Wiring>,
    findings: &'a mut Findings,
    means: Means,
    context: &'a Context,
    /// Each can prove a goal by itself.
    panels: Vec<Panel>,
    /// Whether the network's own sites have been made, or found not to fit.
    is_built: bool,
    hunter: Hunter,
    sample: Option<Sample>,
}

impl Rounds<'_> {
    fn all(&mut self) -> Result<(), Halt> {
        let (wiring, context) = (self.wiring, self.context);
        let regular = wiring.graph().and_then(|graph| graph.regular());
        let is_huge = u64::from(wiring.node_count()).max(wiring.link_count())
            > MOST_NODES_BUILT_FIRST.into()
            && wiring.symmetric_orbits().is_none();
        match regular.filter(|_| is_huge && context.symmetry && self.means == Means::Any) {
            Some(regular) => self.panels.extend(unless_final(family_panel(
                wiring.spec,
                regular.family(),
                context,
            ))?),
            None => self.build()?,
        }
        let (rounds, refines) = match self.means {
            Means::Any => (u32::MAX, true),
            Means::Certifiable => {
                (if context.budget.has_timeout() { u32::MAX } else { CERTIFICATE_ROUNDS }, true)
            }
            Means::Brief(rounds) => (rounds, false),
        };
        for round in 0..rounds {
            if round == 2 {
                self.build()?;
            }
            self.round(round, refines)?;
            let open = self.collect();
            let can_go_on = self.hunter.has_more()
                || !self.is_built
                || self.panels.iter().any(|panel| panel.has_more(&open, refines));
            if open.is_empty() || !can_go_on {
                break;
            }
        }
        Ok(())
    }

    fn build(&mut self) -> Result<(), Halt> {
        if !std::mem::replace(&mut self.is_built, true) {
            let keeps_proofs = self.means == Means::Certifiable;
            let reduction = match (self.context.symmetry, keeps_proofs) {
                (false, _) => Reduction::None,
                (true, false) => Reduction::Known,
                (true, true) => Reduction::Coarsest,
            };
            let quotient =
                unless_final(Quotient::new(self.wiring, reduction, &self.context.budget))?;
            self.panels.extend(quotient.map(|quotient| {
                Panel(vec![Prover::new(Scope::Exact(Arc::new(quotient)), keeps_proofs)])
            }));
        }
        Ok(())
    }

    fn round(&mut self, round: u32, refines: bool) -> Result<(), Halt> {
        let (turn, context) = (turn_of(round), self.context);
        let open = self.collect();
        // A `sometimes` that θ allows is far likelier to be reached than refuted.
        let wants_runs = round > 0 && open.iter().all(|&goal| self.findings.is_sometimes(goal));
        let proof_turn = if wants_runs { Turn(turn.0 / 16) } else { turn };
        let plain_turn = if refines { proof_turn.times(2).max(turn_of(2)) } else { proof_turn };
        self.provers().try_for_each(|prover| prover.try_plain(&open, plain_turn, context))?;

        let open = self.collect();
        let seeds: Vec<_> = open.iter().map(|&goal| self.seeds(goal)).collect();
        seeds.iter().for_each(|seeds| self.hunter.follow(seeds.clone()));
        self.hunter.search_regions(&open, Turn(turn.0 / 4).max(FIRST_TURN), context)?;

        let open = self.collect();
        if refines && !open.is_empty() {
            let sample = self
                .sample
                .take()
                .unwrap_or_else(|| Sample::take(self.wiring, &seeds.concat(), &context.budget));
            self.provers().try_for_each(|prover| {
                prover.try_refined(&open, &sample, FIRST_TURN, proof_turn, context)
            })?;
            self.sample = Some(sample);
        }

        let open = self.collect();
        // The whole search is likelier to finish, the smaller the network.
        if self.wiring.node_count() <= 32 {
            self.hunter.search_everywhere(&open, turn.times(8), context)?;
            self.hunter.walk(&open, turn, context)
        } else {
            self.hunter.walk(&open, turn, context)?;
            self.hunter.search_everywhere(&open, turn, context)
        }
    }

    fn provers(&mut self) -> impl Iterator<Item = &mut Prover> {
        self.panels.iter_mut().flat_map(|panel| &mut panel.0)
    }

    /// Where to start looking for a run: at a bad case of θ, or else at any tuple.
    fn seeds(&mut self, goal: Goal) -> Vec<NodeId> {
        let (wiring, property) = (self.wiring, goal.property(self.wiring.spec));
        let suspects = self
            .provers()
            .filter_map(|prover| prover.suspects.get(&goal).cloned())
            .find(|nodes| !nodes.is_empty());
        let mut seeds = suspects.or_else(|| wiring.first_tuple(property?)).unwrap_or_default();
        seeds.sort_unstable();
        seeds.dedup();
        seeds
    }

    /// Records what has been decided, and returns the goals that are left.
    fn collect(&mut self) -> Vec<Goal> {
        for run in self.hunter.runs.drain(..) {
            self.findings.conclude(run.goal, Conclusion::Met(run));
        }
        for goal in self.findings.open() {
            let by_search = (self.hunter.is_exhausted && self.means != Means::Certifiable)
                .then(|| Conclusion::Excluded(Method::Search, Vec::new()));
            if let Some(conclusion) =
                self.panels.iter().find_map(|panel| panel.conclusion(goal)).or(by_search)
            {
                self.findings.conclude(goal, conclusion);
            }
        }
        self.findings.open()
    }
}

/// Passes on a stop that ends the run, and drops one that only ends this method.
pub(super) fn unless_final<T>(result: Result<T, Halt>) -> Result<Option<T>, Halt> {
    match result {
        Err(stop) if stop.is_final() => Err(stop),
        result => Ok(result.ok()),
    }
}
