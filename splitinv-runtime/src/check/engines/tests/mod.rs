//! Each method for liveness and deadlock, on its own, against a plain reference.
//!
//! Set `SPLITINV_SEED` to a number to try other protocols.

mod generate;
mod reference;

use std::collections::BTreeMap;
use std::sync::Arc;

use generate::Style;
use reference::Reference;
use splitinv_ir::Spec;

use super::{FairCycles, rounds, search, theta};
use crate::ProtocolFile;
use crate::budget::meter::{Meter, Turn};
use crate::check::board::Board;
use crate::check::engine::Engine;
use crate::check::{Conclusion, Context, Findings, Means, Members, Question, Settings, Target};
use crate::global::Goal;
use crate::network::Wiring;
use crate::progress::{Progress, can_prove};
use crate::split::abstraction::{Cap, Merged};
use crate::split::fixpoint::Precision;
use crate::split::solution::{Scope, Solution};
use crate::split::symmetry::{Quotient, Reduction};

const PROTOCOLS: u64 = 12;
const MOST_STATES: usize = 200;

/// For each goal that was decided, whether it holds.
type Verdicts = BTreeMap<Goal, bool>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    Search,
    Rounds,
    Theta,
    /// θ in which like neighbours are counted, and only up to one.
    Counted,
    Refined,
    Family,
}

/// Of the goals that hold, and then of those that fail: how many were decided, and how many tried.
#[derive(Debug, Default)]
struct Score(BTreeMap<(Way, bool), (u32, u32)>);

impl Score {
    fn compare(&mut self, way: Way, found: &Verdicts, right: &Verdicts, case: &str) {
        for (goal, &holds) in right {
            let verdict = found.get(goal);
            assert!(
                verdict.is_none_or(|&it| it == holds),
                "{way:?} is wrong of {goal:?} on {case}"
            );
            let (decided, tried) = self.0.entry((way, holds)).or_default();
            *decided += u32::from(verdict.is_some());
            *tried += 1;
        }
    }

    fn assert_share(&self, way: Way, holds: bool, percent: u32) {
        let (decided, tried) = self.0[&(way, holds)];
        assert!(tried >= 10 && 100 * decided >= percent * tried, "{way:?}, {holds}: {self:?}");
    }
}

fn goals(spec: &'static Spec) -> Vec<Goal> {
    Goal::all(spec).into_iter().filter(|&it| it != Goal::Fault).chain([Goal::Deadlock]).collect()
}

/// What is decided once each engine in order has had one turn, and what was after each.
fn run(
    target: &Target,
    engines: Vec<Box<dyn Engine>>,
    turn: Turn,
    context: &Context,
) -> Vec<Verdicts> {
    let findings = Findings::with_goals(target.clone(), &goals(target.spec()));
    let mut board = Board::new(findings, Means::Brief, &context.request);
    let advance = |mut engine: Box<dyn Engine>| {
        let mut open = board.findings.open();
        open.retain(|&goal| engine.takes(Question::of(goal, target.spec())));
        let halt =
            (!open.is_empty()).then(|| engine.advance(&open, turn, &mut board, context).err());
        assert!(halt.flatten().is_none_or(|halt| !halt.is_final()), "{halt:?}");
        let decided = board.findings.conclusions.iter().filter(|it| !it.1.is_open());
        decided.map(|(goal, it)| (*goal, matches!(it, Conclusion::Excluded(..)))).collect()
    };
    engines.into_iter().map(advance).collect()
}

fn by_theta(target: &Target, refines: bool, context: &Context) -> Vec<Verdicts> {
    let mut engines: Vec<Box<dyn Engine>> =
        vec![Box::new(theta::Split::new(target, Means::Brief, context))];
    engines.extend(refines.then(|| Box::new(theta::Refinement::default()) as _));
    run(target, engines, Turn(100_000), context)
}

fn by_counting(wiring: &Arc<Wiring>, context: &Context) -> Verdicts {
    let budget = &context.budget;
    let quotient = Arc::new(Quotient::new(wiring, Reduction::Known, budget).unwrap());
    let merged = Arc::new(Merged::new(&quotient.sites, Cap(1), budget).unwrap());
    let (scope, precision) =
        (Scope::Merged(quotient, merged), Precision { cap: 1, ..<_>::default() });
    let mut solution = Solution::prepare(scope, precision, Turn::UNLIMITED, context).unwrap();
    solution.fixpoint.solve().unwrap();
    let mut progress =
        Progress::new(&mut solution, Meter::new(budget, "", Turn::UNLIMITED)).unwrap();
    let taken =
        goals(wiring.spec).into_iter().filter(|it| it.property(wiring.spec).is_none_or(can_prove));
    taken
        .filter(|&goal| progress.allows(goal).unwrap().is_none())
        .map(|goal| (goal, true))
        .collect()
}

fn try_network(
    wiring: &Arc<Wiring>,
    right: &Verdicts,
    case: &str,
    score: &mut Score,
    context: &Context,
) {
    let target = Target::Network(Arc::clone(wiring));
    let exact: Vec<Box<dyn Engine>> =
        vec![Box::new(FairCycles::new(wiring)), Box::new(search::Exhaustive::new(wiring))];
    score.compare(Way::Search, &run(&target, exact, Turn::UNLIMITED, context)[1], right, case);
    let rounds = vec![Box::new(rounds::InRounds::new(wiring)) as _];
    score.compare(Way::Rounds, &run(&target, rounds, Turn(20_000), context)[0], right, case);
    let verdicts = by_theta(&target, wiring.node_count() == 2, context);
    for (way, found) in [Way::Theta, Way::Refined].into_iter().zip(verdicts) {
        score.compare(way, &found, right, case);
    }
    score.compare(Way::Counted, &by_counting(wiring, context), right, case);
}

fn compare_with_reference(style: Style) {
    let (context, mut score) = (Settings::default().start(), Score::default());
    let meter = &mut Meter::new(&context.budget, "", Turn::UNLIMITED);
    let first = std::env::var("SPLITINV_SEED").map_or(0, |seed| seed.parse().unwrap());
    for seed in first..first + PROTOCOLS {
        let text = generate::protocol(style, seed);
        let loaded = ProtocolFile::from_text("generated.rs", &text).load();
        let spec = loaded.unwrap_or_else(|error| panic!("{error}\n{text}")).spec;
        for (family, members) in style.networks() {
            let mut on_all: Verdicts = goals(spec).into_iter().map(|goal| (goal, true)).collect();
            for member in *members {
                let wiring = Arc::new(Wiring::place(spec, &member.parse().unwrap()).unwrap());
                let Some(reference) = Reference::new(&wiring, MOST_STATES, meter) else { continue };
                let right: Verdicts =
                    goals(spec).into_iter().map(|it| (it, reference.holds(it))).collect();
                on_all.iter_mut().for_each(|(goal, holds)| *holds &= right[goal]);
                try_network(&wiring, &right, &format!("{member} of {text}"), &mut score, &context);
            }
            let target = Target::Family(Members::new(spec, family.parse().unwrap()).unwrap());
            let found = by_theta(&target, seed % 4 == 0, &context).pop().unwrap();
            score.compare(Way::Family, &found, &on_all, &format!("{family} of {text}"));
        }
    }
    println!("{score:?}");
    score.assert_share(Way::Search, true, 100);
    score.assert_share(Way::Search, false, 100);
    score.assert_share(Way::Rounds, false, 70);
    for way in [Way::Theta, Way::Counted, Way::Refined, Way::Family] {
        score.assert_share(way, true, 50);
    }
}

#[test]
fn no_method_is_wrong_on_pools() {
    compare_with_reference(Style::Pool);
}

#[test]
fn no_method_is_wrong_on_rings_and_lines() {
    compare_with_reference(Style::Sides);
}

#[test]
fn no_method_is_wrong_where_neighbours_are_alike() {
    compare_with_reference(Style::Group);
}
