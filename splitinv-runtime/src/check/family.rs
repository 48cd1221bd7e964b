//! `check` on a family: a proof over its abstract networks, or else a member with a run.

use std::sync::Arc;

use splitinv_ir::{Initial, Spec};

use super::network::{FIRST_TURN, Means, decide, family_panel, turn_of, unless_final};
use super::prover::Panel;
use super::{Conclusion, Context, Figures, Findings, Target};
use crate::budget::Halt;
use crate::global::Goal;
use crate::network::{NetworkError, Wiring, check_placeable, first_faulting_index};
use crate::split::refine::Sample;
use crate::topology::{Family, Matters};

/// Each family has shown all its forms by this size: `torus:3x3` is the last.
const SMALL: u32 = 9;
/// Each size up to this is tried, and after it only each double.
const EVERY_SIZE: u32 = 32;
const LARGEST: u32 = 1 << 12;
const MOST_LINKS: u64 = 1 << 14;
/// Without a timeout, the rounds end here.
const ROUNDS: u32 = 5;

/// The members of a family on which a protocol can be built. There is at least one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Members {
    pub spec: &'static Spec,
    pub family: Family,
}

impl Members {
    pub fn new(spec: &'static Spec, family: Family) -> Result<Self, NetworkError> {
        check_placeable(spec)?;
        let members = Self { spec, family };
        let mut attempts = (1..=SMALL).flat_map(|nodes| members.attempts(nodes));
        match attempts.next() {
            Some(Err(first)) if !attempts.any(|attempt| attempt.is_ok()) => {
                Err(NetworkError::EmptyFamily {
                    protocol: spec.name,
                    family,
                    example: Box::new(first),
                })
            }
            _ => Ok(members),
        }
    }

    fn attempts(self, nodes: u32) -> impl Iterator<Item = Result<Wiring, NetworkError>> {
        let kinds = self.spec.kinds;
        let uses_index =
            kinds[0].record.variables.iter().any(|it| matches!(it.initial, Initial::Indexed(_)));
        let matters = Matters {
            direction: kinds.iter().any(|kind| kind.ports.len() > 1),
            first_node: kinds.len() > 1 || uses_index,
        };
        self.family
            .members(nodes, matters)
            .into_iter()
            .map(move |topology| Wiring::place(self.spec, &topology))
    }

    fn of_size(self, nodes: u32) -> impl Iterator<Item = Arc<Wiring>> {
        self.attempts(nodes).flatten().map(Arc::new)
    }

    pub fn small(self) -> impl Iterator<Item = Arc<Wiring>> {
        (1..=SMALL).flat_map(move |nodes| self.of_size(nodes))
    }

    /// Why the smallest network that is left out is no member.
    pub fn first_left_out(self) -> Option<NetworkError> {
        (1..=SMALL).flat_map(|nodes| self.attempts(nodes)).find_map(Result::err)
    }

    /// The most nodes that a member has, where `index` bounds that and each member can be listed.
    fn most_nodes(self) -> Option<u32> {
        first_faulting_index(self.spec, EVERY_SIZE + 1)
            .map(|node| node.0)
            .filter(|&most| self.family != Family::Any || most == 1)
    }
}

pub(crate) fn check_family(members: Members, context: &Context) -> Findings {
    let mut findings = Findings::new(Target::Family(members), Figures::Check(Vec::new()));
    let mut search = FamilySearch {
        members,
        context,
        findings: &mut findings,
        panel: None,
        tried: Vec::new(),
        next_size: 1,
    };
    let stopped = search.all().err();
    search.collect();
    for goal in search.findings.open() {
        let reason = search.reason(goal, stopped);
        search.findings.conclude(goal, Conclusion::Open(reason));
    }
    let dead_rules = search.panel.as_ref().map(Panel::dead_rules).unwrap_or_default();
    findings.warn_of_dead_rules(&dead_rules);
    findings
}

struct FamilySearch<'a> {
    members: Members,
    context: &'a Context,
    findings: &'a mut Findings,
    panel: Option<Panel>,
    /// What is known of each member tried, from the smallest up.
    tried: Vec<(Arc<Wiring>, Findings)>,
    next_size: u32,
}

impl FamilySearch<'_> {
    fn all(&mut self) -> Result<(), Halt> {
        let (members, context) = (self.members, self.context);
        self.panel = unless_final(family_panel(members.spec, members.family, context))?;
        let (most_nodes, mut sample) = (members.most_nodes(), None);
        for round in 0..if context.budget.has_timeout() { u32::MAX } else { ROUNDS } {
            let (turn, open) = (turn_of(round), self.collect());
            self.provers()
                .try_for_each(|prover| prover.try_plain(&open, turn.max(turn_of(2)), context))?;
            self.collect();
            let size = [4, 8, 16, EVERY_SIZE, 512].get(round as usize).copied();
            self.try_members(round, size.unwrap_or(LARGEST).min(most_nodes.unwrap_or(LARGEST)))?;

            let open = self.collect();
            if open.is_empty() {
                break;
            }
            let sample = sample.get_or_insert_with(|| {
                let member = (1..=EVERY_SIZE).rev().find_map(|nodes| {
                    members
                        .of_size(nodes)
                        .max_by_key(|it| (it.link_count() <= 2 * u64::from(nodes), it.link_count()))
                });
                member.map(|member| Sample::take(&member, &[], &context.budget)).unwrap_or_default()
            });
            self.provers().try_for_each(|prover| {
                prover.try_refined(&open, sample, FIRST_TURN, turn, context)
            })?;

            let open = self.collect();
            let are_all_tried = self.next_size > most_nodes.unwrap_or(LARGEST);
            if are_all_tried && most_nodes.is_some() {
                self.conclude_from_members();
            }
            let can_go_on = !are_all_tried
                || self.undecided(&open).next().is_some()
                || self.panel.iter().any(|panel| panel.has_more(&open, true));
            if self.findings.open().is_empty() || !can_go_on {
                break;
            }
        }
        Ok(())
    }

    fn provers(&mut self) -> impl Iterator<Item = &mut super::prover::Prover> {
        self.panel.iter_mut().flat_map(|panel| &mut panel.0)
    }

    fn collect(&mut self) -> Vec<Goal> {
        for goal in self.findings.open() {
            if let Some(conclusion) = self.panel.as_ref().and_then(|panel| panel.conclusion(goal)) {
                self.findings.conclude(goal, conclusion);
            }
        }
        self.findings.open()
    }

    /// The positions of the members on which one of the goals is still open.
    fn undecided(&self, open: &[Goal]) -> impl Iterator<Item = usize> {
        (0..self.tried.len())
            .filter(|&at| self.tried[at].1.open().iter().any(|goal| open.contains(goal)))
    }

    /// Gives the smallest undecided member a longer try, and each new one up to `most` nodes a first.
    fn try_members(&mut self, round: u32, most: u32) -> Result<(), Halt> {
        let smallest = self.undecided(&self.findings.open()).next();
        smallest.into_iter().try_for_each(|at| self.try_member(at, round + 1))?;
        while self.next_size <= most && !self.findings.open().is_empty() {
            // Each undecided member costs a whole turn, so large sizes try only their first few.
            let most_members = if self.next_size <= SMALL || self.members.most_nodes().is_some() {
                usize::MAX
            } else {
                4
            };
            let members = self
                .members
                .of_size(self.next_size)
                .filter(|member| member.link_count() <= MOST_LINKS);
            for wiring in members.take(most_members) {
                let findings =
                    Findings::new(Target::Network(Arc::clone(&wiring)), Figures::Check(Vec::new()));
                self.tried.push((wiring, findings));
                self.try_member(
                    self.tried.len() - 1,
                    if self.next_size <= EVERY_SIZE { 1 } else { 2 },
                )?;
            }
            self.next_size =
                if self.next_size < EVERY_SIZE { self.next_size + 1 } else { 2 * self.next_size };
        }
        Ok(())
    }

    fn try_member(&mut self, at: usize, rounds: u32) -> Result<(), Halt> {
        let (open, (wiring, findings)) = (self.findings.open(), &mut self.tried[at]);
        findings.conclusions.retain(|(goal, _)| open.contains(goal));
        if !findings.open().is_empty() {
            decide(wiring, findings, Means::Brief(rounds), self.context);
        }
        for (goal, conclusion) in
            findings.conclusions.iter().filter(|(_, it)| matches!(it, Conclusion::Met(_)))
        {
            self.findings.conclude(*goal, conclusion.clone());
        }
        self.context.budget.check()
    }

    fn on_members(&self, goal: Goal) -> impl Iterator<Item = (&Wiring, &Conclusion)> {
        self.tried.iter().filter_map(move |(wiring, findings)| {
            Some((&**wiring, &findings.conclusions.iter().find(|it| it.0 == goal)?.1))
        })
    }

    /// For a family with finitely many members, all of which have been tried.
    fn conclude_from_members(&mut self) {
        for goal in self.findings.open() {
            if let Some(conclusion) = self
                .on_members(goal)
                .map(|(_, conclusion)| conclusion.clone())
                .reduce(Conclusion::and)
            {
                self.findings.conclude(goal, conclusion);
            }
        }
    }

    fn reason(&self, goal: Goal, stopped: Option<Halt>) -> String {
        let first_open = self
            .on_members(goal)
            .find(|(_, conclusion)| conclusion.is_open())
            .map(|(wiring, _)| wiring.node_count());
        // A size that the budget cut short does not count.
        let decided = self
            .on_members(goal)
            .map(|(wiring, _)| wiring.node_count())
            .filter(|&nodes| nodes < first_open.unwrap_or(u32::MAX).min(self.next_size));
        let claim = if self.findings.is_sometimes(goal) { "it is unreachable" } else { "it holds" };
        let checked = match decided.max() {
            Some(nodes) => format!("{claim} on each member tried, up to a size of {nodes}"),
            None => "no size was decided".to_owned(),
        };
        let largest = self
            .on_members(goal)
            .map(|(wiring, _)| wiring.node_count())
            .max()
            .filter(|_| first_open.is_some());
        let partly = largest
            .map(|nodes| {
                format!(", and a partial search of members of up to {nodes} nodes found no run")
            })
            .unwrap_or_default();
        let cure = stopped.map_or_else(
            || {
                "a `ghost` variable may make a proof possible, and --timeout searches for longer"
                    .to_owned()
            },
            |stop| stop.to_string(),
        );
        format!("no proof for every size was found; {checked}{partly}; {cure}")
    }
}
