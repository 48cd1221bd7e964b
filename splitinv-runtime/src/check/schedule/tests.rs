//! The scheduler, with engines that follow a script.

use super::*;
use crate::budget::{Bug, Lease};
use crate::check::{Method, Settings, Technique, Verdict};
use crate::network::Network;
use crate::topology::Topology;

crate::protocol! {
    protocol Idle;
    process Node { var up: bool = false; }
    invariant down(a: Node): !a.up;
}

type Script = fn(&mut Scripted, &[Goal], &mut Board, &Context) -> Result<Outlook, Halt>;

/// An engine that takes every goal but `no_deadlock`.
struct Scripted {
    script: Script,
    granted: u64,
    lease: Option<Lease>,
}

impl Engine for Scripted {
    fn technique(&self) -> Technique {
        Technique::Search
    }

    fn takes(&self, question: Question) -> bool {
        !matches!(question, Question::Deadlock)
    }

    fn resumes(&self) -> bool {
        true
    }

    fn advance(
        &mut self,
        goals: &[Goal],
        turn: Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<Outlook, Halt> {
        self.granted += turn.0;
        context.budget.add_work(turn.0);
        (self.script)(self, goals, board, context)
    }
}

fn scripted(scripts: &[Script]) -> Vec<Box<dyn Engine>> {
    scripts
        .iter()
        .map(|&script| Box::new(Scripted { script, granted: 0, lease: None }) as _)
        .collect()
}

fn prove(goals: &[Goal], board: &mut Board) -> Result<Outlook, Halt> {
    goals.iter().for_each(|&it| board.conclude(it, Conclusion::Excluded(Method::Search, vec![])));
    Ok(Outlook::Done)
}

/// The findings of a check with 1000 bytes, and the work that it took.
fn check(deadlock: bool, roster: Roster) -> (Findings, u64) {
    let mut settings = Settings::default();
    (settings.limits.max_memory, settings.request.deadlock) = (Some(1000), deadlock);
    let context = settings.start();
    let target = Target::Network(Network::<Idle>::new(Topology::pool(1)).unwrap().wiring);
    let board = Board::new(Findings::new(target, &context), Means::Any, &context.request);
    let mut schedule = Schedule::with_roster(board, roster, &context);
    let stopped = schedule.run(turn_of(12), &context).err();
    (schedule.finish(stopped), context.budget.work())
}

fn reasons(findings: &Findings) -> Vec<String> {
    findings.conclusions.iter().map(|(goal, it)| findings.explain(*goal, it)).collect()
}

#[test]
fn an_internal_error_ends_the_check_and_withdraws_every_proof() {
    let (findings, _) = check(false, |_, _, _| {
        scripted(&[
            |_, goals, board, _| prove(&goals[..1], board),
            |_, _, _, _| Err(Bug::RunDoesNotReplay.into()),
            |_, goals, board, _| prove(goals, board),
        ])
    });
    assert_eq!((findings.open().len(), findings.efforts.len()), (2, 2));
    assert!(reasons(&findings).iter().all(|it| it.contains("a bug in splitinv")));
}

#[test]
fn a_goal_that_no_engine_takes_stays_open() {
    let (findings, _) =
        check(true, |_, _, _| scripted(&[|_, goals, board, _| prove(goals, board)]));
    assert_eq!(findings.open(), [Goal::Deadlock]);
}

#[test]
fn a_promising_engine_gets_most_of_the_work_and_a_stalled_one_still_gets_some() {
    const NEEDED: u64 = 1 << 30;
    let (findings, work) = check(false, |_, _, _| {
        scripted(&[
            |_, _, _, _| Ok(Outlook::Steady),
            |it, goals, board, _| {
                if it.granted < NEEDED { Ok(Outlook::Promising) } else { prove(goals, board) }
            },
        ])
    });
    assert!(findings.verdict() == Verdict::Holds && work < NEEDED * 3 / 2, "{work}");
    let (findings, work) = check(false, |_, _, _| {
        scripted(&[
            |_, _, _, _| Ok(Outlook::Closing),
            |it, goals, board, _| {
                if it.granted < NEEDED { Ok(Outlook::Stalled) } else { prove(goals, board) }
            },
        ])
    });
    assert!(findings.verdict() == Verdict::Holds && work < NEEDED * 200, "{work}");
}

#[test]
fn the_check_ends_once_memory_blocks_all_but_the_endless_engines() {
    let (findings, work) = check(false, |_, _, _| {
        scripted(&[
            |_, _, _, context| context.budget.lease(1001).map(|_| Outlook::Steady),
            |_, _, _, _| Ok(Outlook::Endless),
        ])
    });
    assert!(work < 2 * ENDLESS_HORIZON.0, "{work}");
    assert!(reasons(&findings)[0].contains("the memory budget of 1000 bytes is spent"));
}

#[test]
fn an_engine_that_was_crowded_out_of_memory_gets_another_try() {
    let (findings, _) = check(false, |_, _, _| {
        scripted(&[
            |it, _, _, context| match it.lease.replace(context.budget.lease(600)?) {
                None => Ok(Outlook::Steady),
                Some(_) => unreachable!("twice 600 bytes do not fit"),
            },
            |_, goals, board, context| context.budget.lease(600).and_then(|_| prove(goals, board)),
        ])
    });
    assert_eq!(findings.verdict(), Verdict::Holds);
}
