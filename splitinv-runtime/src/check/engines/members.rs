//! Checks the members of a family one by one, from the smallest up.
//!
//! A run on any member is a run of the family: `pool:7` refutes `pool:any`. Proofs on members
//! prove the family only if it has finitely many, and each of them has been tried.

use std::sync::Arc;

use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::schedule::{Schedule, turn_of};
use crate::check::{
    Conclusion, Context, Findings, Means, Members, MembersTried, Question, Target, Technique,
};
use crate::global::Goal;
use crate::network::Wiring;

/// Each family has shown all its forms by this size: `torus:3x3` is the last.
const SMALL: u32 = 9;
/// Each size up to this is tried, and after it only each double.
const EVERY_SIZE: u32 = 32;
/// The most nodes of a member in each of the first turns, and in all later ones.
const SIZES: [u32; 5] = [4, 8, 16, EVERY_SIZE, 512];
const LARGEST: u32 = 1 << 12;
const MOST_LINKS: u64 = 1 << 14;
/// Each undecided member costs a whole turn, so a large size has only this many tried.
const MOST_OF_LARGE_SIZE: usize = 4;

/// A member that has been tried.
struct Member {
    wiring: Arc<Wiring>,
    /// The proof of each goal that no run of this member meets.
    proofs: Vec<(Goal, Conclusion)>,
    /// Whether longer turns would be of no use.
    is_finished: bool,
}

impl Member {
    fn proof(&self, goal: Goal) -> Option<&Conclusion> {
        self.proofs.iter().find(|proof| proof.0 == goal).map(|proof| &proof.1)
    }

    fn undecided(&self, goals: &[Goal]) -> Vec<Goal> {
        goals.iter().copied().filter(|&goal| self.proof(goal).is_none()).collect()
    }
}

pub(super) struct EachMember {
    members: Members,
    round: u32,
    tried: Vec<Member>,
    next_size: u32,
    /// The engines of the smallest undecided member, which keep their work between turns.
    smallest: Option<(usize, Schedule)>,
    /// What stopped a member for good.
    halt: Option<Halt>,
}

impl EachMember {
    pub fn new(members: Members) -> Self {
        let next_size = members.sizes.low as u32;
        Self { members, round: 0, tried: Vec::new(), next_size, smallest: None, halt: None }
    }

    fn first_unfinished(&self, goals: &[Goal]) -> Option<usize> {
        self.tried.iter().position(|it| !it.is_finished && !it.undecided(goals).is_empty())
    }

    fn schedule(&self, at: usize, goals: &[Goal], context: &Context) -> Schedule {
        let member = &self.tried[at];
        let target = Target::Network(Arc::clone(&member.wiring));
        let findings = Findings::with_goals(target, &member.undecided(goals));
        // A member has no observer, as a `sometimes` that it lacks is no failure of the family.
        Schedule::new(Board::new(findings, Means::Brief, &<_>::default()), context)
    }

    /// Runs a member's engines up to the horizon, and passes on each run as soon as it is found.
    fn run(
        &mut self,
        (at, schedule): (usize, &mut Schedule),
        horizon: Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<(), Halt> {
        let mut turn = Ok(true);
        while turn == Ok(true) {
            let open = board.still_open(&schedule.board.findings.open());
            schedule.board.findings.conclusions.retain(|(goal, _)| open.contains(goal));
            turn = schedule.step(horizon, context);
            for (goal, conclusion) in &schedule.board.findings.conclusions {
                match conclusion {
                    Conclusion::Met(_) => board.conclude(*goal, conclusion.clone()),
                    Conclusion::Excluded(..) => {
                        self.tried[at].proofs.push((*goal, conclusion.clone()))
                    }
                    Conclusion::Open(_) => {}
                }
            }
        }
        self.tried[at].is_finished = !schedule.can_go_on();
        if self.tried[at].is_finished {
            let open = schedule.board.findings.open();
            self.halt = self.halt.or(open.iter().find_map(|&goal| schedule.halts(goal).last()));
        }
        turn.map(drop)
    }

    /// Gives the smallest undecided members a longer try, until one of them needs more still.
    fn deepen(&mut self, goals: &[Goal], board: &mut Board, context: &Context) -> Result<(), Halt> {
        while let Some(at) = self.first_unfinished(&board.still_open(goals)) {
            let kept = self.smallest.take().filter(|kept| kept.0 == at).map(|kept| kept.1);
            let mut schedule =
                kept.unwrap_or_else(|| self.schedule(at, &board.still_open(goals), context));
            self.run((at, &mut schedule), turn_of(self.round), board, context)?;
            if !self.tried[at].is_finished {
                self.smallest = Some((at, schedule));
                break;
            }
            // Only a bounded family gains from every member being decided.
            if self.members.most_nodes().is_none() {
                break;
            }
        }
        Ok(())
    }

    /// Gives a first try to the members of each new size.
    fn widen(&mut self, goals: &[Goal], board: &mut Board, context: &Context) -> Result<(), Halt> {
        let bound = self.members.most_nodes();
        let most = SIZES.get(self.round as usize).copied().unwrap_or(LARGEST);
        let most = most.max(self.members.sizes.low as u32);
        let end = context.budget.work().saturating_add(turn_of(self.round).0);
        // Easy members leave time for more: all of a finite family, and else the small ones.
        let is_easy = |this: &Self| {
            (bound.is_some() || this.next_size <= EVERY_SIZE)
                && this.has_proof_on_each(goals)
                && context.budget.work() < end
        };
        while self.next_size <= self.last_size() && (self.next_size <= most || is_easy(self)) {
            let size = self.next_size;
            let are_all_wanted = size <= SMALL || bound.is_some();
            let members = self.members.of_size(size);
            let members = members.filter(|it| are_all_wanted || it.link_count() <= MOST_LINKS);
            for wiring in members.take(if are_all_wanted { usize::MAX } else { MOST_OF_LARGE_SIZE })
            {
                let goals = board.still_open(goals);
                if goals.is_empty() {
                    return Ok(());
                }
                let at = self.tried.len();
                self.tried.push(Member { wiring, proofs: Vec::new(), is_finished: false });
                let mut schedule = self.schedule(at, &goals, context);
                let horizon = turn_of(u32::from(size > EVERY_SIZE));
                self.run((at, &mut schedule), horizon, board, context)?;
            }
            let next = if size < EVERY_SIZE || bound.is_some() {
                size
            } else {
                self.last_size().min(2 * size)
            };
            self.next_size = self.members.next_size(next.max(size + 1)).unwrap_or(u32::MAX);
        }
        Ok(())
    }

    /// Whether one of the goals has a proof on each member tried.
    fn has_proof_on_each(&self, goals: &[Goal]) -> bool {
        goals.iter().any(|&goal| self.tried.iter().all(|it| it.proof(goal).is_some()))
    }

    /// Whether the family is finite, and its members have proofs or the smallest is near one.
    fn is_on_course(&self, goals: &[Goal]) -> bool {
        let is_near = self.smallest.as_ref().is_some_and(|(_, schedule)| schedule.is_promising());
        self.members.most_nodes().is_some() && (is_near || self.has_proof_on_each(goals))
    }

    fn last_size(&self) -> u32 {
        self.members.largest().unwrap_or(LARGEST).min(LARGEST)
    }

    /// The proof for the family, if every one of its members has been tried and has a proof.
    fn proof(&self, goal: Goal) -> Option<Conclusion> {
        self.members.most_nodes().filter(|&most| self.next_size > most)?;
        let each: Option<Vec<_>> = self.tried.iter().map(|it| it.proof(goal).cloned()).collect();
        each?.into_iter().reduce(Conclusion::and)
    }

    fn progress(&self, goal: Goal) -> MembersTried {
        let nodes = |member: &Member| member.wiring.node_count();
        let first_open = self.tried.iter().find(|it| it.proof(goal).is_none()).map(nodes);
        // A size that the budget cut short does not count.
        let past_decided = first_open.unwrap_or(u32::MAX).min(self.next_size);
        let decided = self.tried.iter().rfind(|it| nodes(it) < past_decided);
        MembersTried {
            decided: decided.map(|it| (it.wiring.title.clone(), nodes(it))),
            searched: self.tried.last().filter(|_| first_open.is_some()).map(nodes),
        }
    }
}

impl Engine for EachMember {
    fn technique(&self) -> Technique {
        Technique::Members
    }

    /// Each member's own engines say which goals they take.
    fn takes(&self, _: Question) -> bool {
        true
    }

    fn advance(
        &mut self,
        goals: &[Goal],
        _: Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<Outlook, Halt> {
        let result =
            self.deepen(goals, board, context).and_then(|()| self.widen(goals, board, context));
        self.round += 1;
        for goal in board.still_open(goals) {
            board.members.insert(goal, self.progress(goal));
            if let Some(proof) = self.proof(goal) {
                board.conclude(goal, proof);
            }
        }
        result?;
        let has_more = self.next_size <= self.last_size()
            || self.first_unfinished(&board.still_open(goals)).is_some();
        match has_more {
            true if self.is_on_course(&board.still_open(goals)) => Ok(Outlook::Promising),
            true => Ok(Outlook::Steady),
            false => self.halt.map_or(Ok(Outlook::Done), Err),
        }
    }
}
