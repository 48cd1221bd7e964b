//! Gives the engines turns until every goal is decided, or no engine can go on.
//!
//! Each engine first gets one short turn, in the order listed. After that each has a *share*, set by
//! its outlook, and the next turn goes to the engine that would then have had least for its share.
//! Say that search is promising (share 32), and θ cannot tell (share 4) and wants a turn of 16 after
//! turns of 1 and 4. Then θ waits until search has had 21 × 32 / 4 = 168.
//!
//! No share is 0, so no engine holds up another by more than a constant factor. Turns are counted
//! in work and not in time, so a check takes the same course on every run.

#[cfg(test)]
mod tests;

use std::time::Instant;

use super::board::Board;
use super::engine::{Engine, Outlook};
use super::{
    Conclusion, Context, Effort, Ending, Figures, Findings, Question, Reason, Target, engines,
};
use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::global::Goal;

/// About ten milliseconds.
pub(super) const FIRST_TURN: Turn = Turn(250_000);

/// Without a timeout, the work on a family ends with turns of this length.
const FAMILY_HORIZON: Turn = turn_of(4);
/// The same for the search for a certificate.
const CERTIFICATE_HORIZON: Turn = turn_of(5);
/// An endless engine gets this far even if it is the last one left.
const ENDLESS_HORIZON: Turn = turn_of(2);

/// The length of a turn, for an engine that has had `round` turns and starts each afresh.
pub(super) const fn turn_of(round: u32) -> Turn {
    Turn(FIRST_TURN.0.saturating_mul(4u64.saturating_pow(round)))
}

/// Which methods may decide a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Means {
    Any,
    /// Runs, and proofs that make a certificate, which are kept.
    Certifiable,
    /// For one of the many members of a family: only what is cheap on a small network.
    Brief,
}

impl Target {
    /// Decides the goals that the context asks for.
    pub fn check(&self, means: Means, context: &Context) -> Findings {
        let horizon = match (self, means) {
            _ if context.budget.has_timeout() => Turn::UNLIMITED,
            (Self::Family(_), _) => FAMILY_HORIZON,
            (Self::Network(_), Means::Certifiable) => CERTIFICATE_HORIZON,
            (Self::Network(_), Means::Any | Means::Brief) => Turn::UNLIMITED,
        };
        let mut findings = self.check_until(horizon, means, context);
        if means == Means::Any {
            findings.look_for_faulting(context);
        }
        findings
    }

    /// The same, where no engine goes on past the horizon.
    pub(super) fn check_until(&self, horizon: Turn, means: Means, context: &Context) -> Findings {
        let findings = Findings::new(self.clone(), context);
        let mut board = Board::new(findings, means, &context.request);
        // A certificate must speak of the protocol as it is written.
        if means == Means::Any {
            board.slice(&context.budget);
        }
        let mut schedule = Schedule::new(board, context);
        let stopped = schedule.run(horizon, context).err();
        schedule.finish(stopped)
    }
}

impl Outlook {
    const STEADY_SHARE: u64 = 4;

    fn share(self) -> u64 {
        match self {
            Self::Stalled | Self::Endless => 1,
            Self::Steady | Self::Waiting | Self::Done => Self::STEADY_SHARE,
            Self::Promising => 32,
            Self::Closing => 128,
        }
    }
}

/// One engine, and its account.
struct Slot {
    /// `None` once it is done or has halted.
    engine: Option<Box<dyn Engine>>,
    /// The goals that it takes.
    goals: Vec<Goal>,
    outlook: Outlook,
    /// The length of its next turn, and the sum of those that it has had.
    turn: Turn,
    granted: u64,
    /// The work that it has really done, in all and in its last turn.
    spent: u64,
    last_spent: u64,
    /// If it ran out of memory, how much the other engines held then.
    crowded_by: Option<u64>,
    effort: Effort,
}

impl Slot {
    /// Whether it has a turn to take, short of the horizon. A good outlook moves that further out.
    fn is_ready(&self, horizon: Turn, board: &Board) -> bool {
        let horizon = horizon.times((self.outlook.share() / Outlook::STEADY_SHARE).clamp(1, 8));
        self.engine.is_some()
            && self.outlook != Outlook::Waiting
            && self.granted < horizon.0
            && !board.still_open(&self.goals).is_empty()
    }

    /// What it will have had after its next turn, for its share. The least goes first.
    fn rank(&self) -> u64 {
        let resumes = self.engine.as_ref().is_some_and(|engine| engine.resumes());
        let next = if resumes { self.turn.0 } else { self.last_spent.saturating_mul(4) };
        if self.spent == 0 { 0 } else { self.spent.saturating_add(next) / self.outlook.share() }
    }
}

/// Makes the engines of a target.
type Roster = fn(&Target, Means, &Context) -> Vec<Box<dyn Engine>>;

pub(super) struct Schedule {
    pub board: Board,
    roster: Roster,
    slots: Vec<Slot>,
}

impl Schedule {
    pub fn new(board: Board, context: &Context) -> Self {
        Self::with_roster(board, engines::all, context)
    }

    fn with_roster(board: Board, roster: Roster, context: &Context) -> Self {
        let engines = roster(&board.findings.target, board.means, context);
        let (spec, open) = (board.findings.spec(), board.findings.open());
        let slot = |engine: Box<dyn Engine>| Slot {
            goals: open
                .iter()
                .copied()
                .filter(|&it| engine.takes(Question::of(it, spec)))
                .collect(),
            effort: Effort::new(engine.technique()),
            engine: Some(engine),
            outlook: Outlook::Steady,
            turn: FIRST_TURN,
            granted: 0,
            spent: 0,
            last_spent: 0,
            crowded_by: None,
        };
        Self { slots: engines.into_iter().map(slot).collect(), roster, board }
    }

    /// Gives turns until none is left short of the horizon.
    fn run(&mut self, horizon: Turn, context: &Context) -> Result<(), Halt> {
        while self.step(horizon, context)? {}
        Ok(())
    }

    /// Gives one turn. False if none is left short of the horizon.
    pub fn step(&mut self, horizon: Turn, context: &Context) -> Result<bool, Halt> {
        let Some(at) = self.next(horizon) else { return Ok(false) };
        context.budget.check()?;
        self.give_turn(at, context)?;
        self.board.unsliced.as_ref().and_then(|it| it.halt).map_or(Ok(()), Err)?;
        self.retry_crowded(context);
        Ok(true)
    }

    /// Whether a further horizon would bring more turns.
    pub fn can_go_on(&self) -> bool {
        self.next(Turn::UNLIMITED).is_some()
    }

    /// Whether an engine with work left expects to end.
    pub fn is_promising(&self) -> bool {
        let mut ready = self.slots.iter().filter(|it| it.is_ready(Turn::UNLIMITED, &self.board));
        ready.any(|slot| slot.outlook.expects_an_end())
    }

    /// What stopped the engines that took this goal.
    pub fn halts(&self, goal: Goal) -> impl Iterator<Item = Halt> {
        let slots = self.slots.iter().filter(move |slot| slot.goals.contains(&goal));
        slots.filter_map(|slot| match slot.effort.ending {
            Ending::Halted(halt) => Some(halt),
            _ => None,
        })
    }

    fn next(&self, horizon: Turn) -> Option<usize> {
        let ready =
            || self.slots.iter().enumerate().filter(|it| it.1.is_ready(horizon, &self.board));
        ready().find(|(_, it)| it.outlook != Outlook::Endless || it.granted < ENDLESS_HORIZON.0)?;
        ready().min_by_key(|(_, slot)| slot.rank()).map(|(at, _)| at)
    }

    fn give_turn(&mut self, at: usize, context: &Context) -> Result<(), Halt> {
        let (slot, board) = (&mut self.slots[at], &mut self.board);
        let engine = slot.engine.as_mut().expect("only a live engine is ready");
        let goals = board.still_open(&slot.goals);
        let (started, work_before) = (Instant::now(), context.budget.work());
        let result = match engine.advance(&goals, slot.turn, board, context) {
            Err(Halt::TurnOver) => Ok(Outlook::Steady),
            result => result,
        };
        let open = board.findings.open();
        slot.effort.decided.extend(goals.iter().filter(|goal| !open.contains(goal)));
        slot.effort.time += started.elapsed();
        slot.outlook = result.unwrap_or(Outlook::Done);
        if slot.outlook == Outlook::Waiting && context.budget.work() == work_before {
            return Ok(());
        }

        if slot.effort.turns == 0 {
            slot.effort.tried = goals;
        }
        slot.effort.turns += 1;
        slot.last_spent = (context.budget.work() - work_before).max(slot.turn.0);
        slot.spent = slot.spent.saturating_add(slot.last_spent);
        slot.granted = slot.granted.saturating_add(slot.turn.0);
        slot.turn = match engine.resumes() {
            true => Turn(slot.granted / 4).max(FIRST_TURN),
            false => slot.turn.times(4),
        };
        if slot.outlook == Outlook::Done {
            slot.engine = None;
            slot.effort.ending = result.map_or_else(Ending::Halted, |_| Ending::Finished);
            slot.crowded_by = matches!(result, Err(Halt::Memory(_))).then(|| context.budget.used());
        }
        // What this engine found may be what another was waiting for.
        for (other, slot) in self.slots.iter_mut().enumerate() {
            if other != at && slot.outlook == Outlook::Waiting {
                slot.outlook = Outlook::Steady;
            }
        }
        unless_final(result).map(drop)
    }

    /// Starts afresh each engine that ran out of memory, if the others have since given up much of
    /// theirs. What they hold must halve each time, so this ends.
    fn retry_crowded(&mut self, context: &Context) {
        let (used, whole) = (context.budget.used(), context.budget.used() + context.budget.room());
        for (at, slot) in self.slots.iter_mut().enumerate() {
            if slot.crowded_by.take_if(|held| used < *held / 2 && *held > whole / 8).is_some() {
                let mut fresh =
                    (self.roster)(&self.board.findings.target, self.board.means, context);
                slot.engine = Some(fresh.swap_remove(at));
                (slot.outlook, slot.effort.ending) = (Outlook::Steady, Ending::NotNeeded);
            }
        }
    }

    /// Gives each open goal its reason. `stopped` is the halt that ended the check, if one did.
    fn finish(mut self, stopped: Option<Halt>) -> Findings {
        for goal in self.board.findings.open() {
            let reason = self.reason(goal, stopped);
            self.board.findings.conclude(goal, Conclusion::Open(reason));
        }
        let efforts = self.slots.iter().filter(|slot| slot.effort.turns > 0);
        let efforts = efforts
            .map(|slot| Effort { ending: self.ending(slot, stopped), ..slot.effort.clone() });
        let efforts = efforts.collect();

        let Board { mut findings, panels, unsliced, .. } = self.board;
        findings.target = unsliced.map_or(findings.target, |it| it.target);
        findings.efforts = efforts;
        let dead_rules = panels.iter().rev().map(|it| it.dead_rules()).find(|it| !it.is_empty());
        findings.warn_of_dead_rules(&dead_rules.unwrap_or_default());
        let provers = panels.into_iter().flat_map(|panel| panel.0);
        findings.figures = Figures::Check(provers.flat_map(|prover| prover.proofs).collect());
        findings.withdraw_proofs_after(stopped);
        findings
    }

    fn reason(&self, goal: Goal, stopped: Option<Halt>) -> Reason {
        let board = &self.board;
        let halts = stopped.into_iter().chain(self.halts(goal)).collect();
        match &board.findings.target {
            _ if board.has_failed_fast() => Reason::FailedFast,
            _ if self.slots.iter().all(|slot| !slot.goals.contains(&goal)) => Reason::NoMethod,
            Target::Network(_) if board.is_exhausted => Reason::OnlyBySearch,
            Target::Network(_) => Reason::Undecided { most_states: board.most_states, halts },
            Target::Family(_) => Reason::NotForEverySize {
                is_sometimes: board.findings.is_sometimes(goal),
                members: board.members.get(&goal).cloned().unwrap_or_default(),
                halts,
            },
        }
    }

    fn ending(&self, slot: &Slot, stopped: Option<Halt>) -> Ending {
        let is_needed = self.board.findings.open().iter().any(|goal| slot.goals.contains(goal));
        match stopped {
            _ if slot.engine.is_none() => slot.effort.ending,
            _ if !is_needed => Ending::NotNeeded,
            _ if slot.outlook == Outlook::Waiting => Ending::Finished,
            _ if self.board.has_failed_fast() => Ending::FailedFast,
            Some(halt) => Ending::Halted(halt),
            None => Ending::OutOfTurns,
        }
    }
}

/// Passes on a halt that ends the check, and drops one that ends only an attempt.
pub(super) fn unless_final<T>(result: Result<T, Halt>) -> Result<Option<T>, Halt> {
    match result {
        Err(halt) if halt.is_final() => Err(halt),
        result => Ok(result.ok()),
    }
}
