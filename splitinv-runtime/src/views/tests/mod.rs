//! No proof by views is refuted by a search of a small network.

mod generate;

use std::sync::Arc;

use splitinv_ir::Spec;

use super::{Shape, Views};
use crate::ProtocolFile;
use crate::budget::meter::Turn;
use crate::budget::{Budget, Limits};
use crate::check::{Conclusion, Settings, explore};
use crate::global::Goal;
use crate::network::{Members, Wiring};
use crate::protocol::{Bounds, Relevant, slice};
use crate::search::Reduction;

/// How many protocols to try, unless the environment's `SEEDS` asks for more.
const SEEDS: u64 = 54;
const MOST_NODES: u32 = 6;

fn load(text: &str) -> &'static Spec {
    let loaded = ProtocolFile::from_text("test.rs", text).load();
    loaded.unwrap_or_else(|error| panic!("{error}\n{text}")).spec
}

fn family(spec: &'static Spec, name: &str) -> Members {
    Members::new(spec, name.parse().unwrap()).unwrap()
}

/// Each goal that views exclude within a short turn. `lacking` is how
/// many witnesses to take away from each rule.
fn excluded(shape: Shape, lacking: u32) -> Vec<Goal> {
    let (goals, mut proofs) = (Goal::all(shape.spec), Vec::new());
    let mut views = Views::new(shape).unwrap();
    views.plans.iter_mut().for_each(|plan| plan.witnesses = plan.witnesses.saturating_sub(lacking));
    let budget = Budget::start(&Limits::default());
    // Many short turns, so that the closures are often cut short and resumed.
    for _ in 0..10 {
        let open: Vec<_> = goals.iter().copied().filter(|goal| !proofs.contains(goal)).collect();
        if !matches!(
            views.advance(&open, Turn(30_000), &budget, &mut |goal| proofs.push(goal)),
            Ok(Some(_))
        ) {
            break;
        }
    }
    proofs
}

fn on_family(members: &Members, lacking: u32) -> Vec<Goal> {
    excluded(Shape::of_family(members).unwrap().unwrap(), lacking)
}

/// The goals that a search of at most some thousands of states meets.
fn met(wiring: &Arc<Wiring>) -> Vec<Goal> {
    let limits = Limits { max_memory: Some(400 << 10), ..Limits::default() };
    let settings = Settings { limits, threads: Some(1.try_into().unwrap()), ..Settings::default() };
    let conclusions = explore(wiring, Reduction::None, &settings.start()).conclusions.into_iter();
    conclusions.filter(|it| matches!(it.1, Conclusion::Met(_))).map(|it| it.0).collect()
}

fn met_on_members(members: &Members) -> Vec<(Arc<Wiring>, Vec<Goal>)> {
    let small = (1..=MOST_NODES).flat_map(|nodes| members.of_size(nodes));
    small.map(|member| (Arc::clone(&member), met(&member))).collect()
}

#[test]
fn no_member_refutes_a_proof_and_most_truths_are_proved() {
    let (mut unmet, mut proved, mut refuted, mut by_types) = (0, 0, 0, 0);
    for seed in 0..std::env::var("SEEDS").map_or(SEEDS, |it| it.parse().unwrap()) {
        let (name, text) = generate::protocol(seed);
        let spec = load(&text);
        let members = family(spec, name);
        let (proofs, searches) = (on_family(&members, 0), met_on_members(&members));
        let (largest, met_on_largest) = searches.last().unwrap();
        let on_largest =
            Shape::of_network(largest).unwrap().map_or(Vec::new(), |shape| excluded(shape, 0));
        for goal in Goal::all(spec) {
            let context = || format!("`{}` of seed {seed}\n{text}", goal.name(spec));
            assert!(
                !on_largest.contains(&goal) || !met_on_largest.contains(&goal),
                "on {}, {}",
                largest.title,
                context()
            );
            let follows_from_types = match goal.property(spec) {
                Some(property) => Bounds::excludes(spec, property, members.sizes),
                None => Bounds::excludes_faults(spec, members.sizes),
            };
            if let Some((member, _)) = searches.iter().find(|it| it.1.contains(&goal)) {
                assert!(
                    !proofs.contains(&goal) && !follows_from_types,
                    "{} refutes {}",
                    member.title,
                    context()
                );
                refuted += 1;
            } else {
                unmet += 1;
                proved += usize::from(proofs.contains(&goal));
                by_types += usize::from(follows_from_types);
            }
        }
    }
    let counts =
        format!("{refuted} refuted; of {unmet} others, {proved} by views and {by_types} by types");
    println!("{counts}");
    assert!(5 * proved > 3 * unmet && 2 * refuted > unmet && by_types > 20, "{counts}");
}

#[test]
fn generated_protocols_notice_a_width_that_is_one_too_small() {
    let is_caught = |seed| {
        let (name, text) = generate::protocol(seed);
        let members = family(load(&text), name);
        let (narrow, right) = (on_family(&members, 1), on_family(&members, 0));
        let doubtful: Vec<_> = narrow.into_iter().filter(|goal| !right.contains(goal)).collect();
        !doubtful.is_empty()
            && met_on_members(&members)
                .iter()
                .any(|it| it.1.iter().any(|goal| doubtful.contains(goal)))
    };
    assert!((0..2 * SEEDS).any(is_caught));
}

#[test]
fn each_kind_of_fold_needs_its_full_width() {
    let guards = [
        ("p.any(|l| l.on)", 1),
        ("!p.all(|l| !l.on)", 1),
        ("p.any(|l| l.on && p.any(|m| m != l && m.on))", 2),
        ("p.count(|l| l.on) > 2", 3),
        ("p.count(|l| l.on) == 2", 2),
        ("p.iter().map(|l| if l.on { 1 } else { 0 }).sum() >= 2", 2),
    ];
    for (guard, leaves_on) in guards {
        let spec = load(&format!(
            "protocol! {{ protocol P; link L {{ var on: bool = any; }}
            process Hub {{ var rang: bool = false; port p: [L]; rule ring: {guard} => rang = true; }}
            process Leaf {{ port p: L; }}
            sometimes quiet(h: Hub, a: Leaf, b: Leaf): h.rang && !a.p.on && !b.p.on; }}"
        ));
        let (members, goal) = (family(spec, "star:any"), Goal::all(spec)[0]);
        let is_excluded = |lacking| on_family(&members, lacking).contains(&goal);
        assert!(met(&members.of_size(3 + leaves_on).next().unwrap()).contains(&goal), "{guard}");
        assert!(!is_excluded(0), "{guard}");
        let given =
            Views::new(Shape::of_family(&members).unwrap().unwrap()).unwrap().plans[0].witnesses;
        assert!(is_excluded(given + 1 - leaves_on), "{guard}");
    }
}

#[test]
fn an_opened_maximum_can_be_any_value_of_its_type() {
    // Inside a loop a fold gets no witnesses, so two leaves that are off must allow for a third.
    let spec = load(
        "protocol! { protocol P; link L { var told: bool = false; }
        process Hub { port p: [L]; rule tell: true => for l in p {
            if p.iter().map(|m| m.peer.on).max().unwrap_or(false) { l.told = true; }
        } }
        process Leaf { pub var on: bool = any; port p: L; }
        sometimes both(a: Leaf, b: Leaf): a.p.told && !a.on && !b.on; }",
    );
    let (members, goal) = (family(spec, "star:any"), Goal::all(spec)[0]);
    assert!(met(&members.of_size(4).next().unwrap()).contains(&goal));
    assert!(!on_family(&members, 0).contains(&goal));
}

#[test]
fn only_a_true_majority_is_known_to_meet_another() {
    let (yes, all) = ("p.count(|l| l.vote[v])", "p.len()");
    let cases = [
        (format!("2 * {yes} > {all}"), true),
        (format!("{yes} > {all} / 2"), true),
        (format!("{yes} >= (nodes - 1) / 2 + 1"), true),
        (format!("p.count(|l| !l.vote[v]) < {yes}"), true),
        (format!("2 * {yes} >= {all}"), false),
        (format!("{yes} >= nodes / 2"), false),
        (format!("{yes} > p.count(|l| l.vote[1 - v])"), false),
        (format!("{yes} >= 4"), false),
    ];
    for (guard, is_majority) in cases {
        let spec = load(&format!(
            "protocol! {{ protocol P; link L {{ var vote: [bool; 2] = [false; 2]; }}
            process Hub {{ var won: [bool; 2] = [false; 2]; port p: [L]; rule win(v in 0..2): {guard} => won[v] = true; }}
            process Leaf {{ port p: L; rule cast(v in 0..2): p.vote == [false; 2] => p.vote[v] = true; }}
            invariant agreement(h: Hub): h.won != [true; 2]; }}"
        ));
        let proofs = on_family(&family(spec, "star:any"), 0);
        assert_eq!(proofs.contains(&Goal::all(spec)[0]), is_majority, "{guard}");
    }
}

#[test]
fn a_slice_meets_the_same_goals() {
    let mut sliced = 0;
    for seed in 0..SEEDS / 3 {
        // Every rule keeps a log, which matters only where some rule copies it to `s`.
        let (name, text) = generate::protocol(seed);
        let text = text
            .replace("pub var x:", "var log: 0..3 = any; pub var x:")
            .replace("=> {", "=> { log = (log + x) % 3;");
        let text = text.replace("=> { log = (log + x) % 3; s", "=> { s = log % 2; s");
        let spec = load(&text);
        let wiring = family(spec, name).of_size(2).next().unwrap();
        let relevant = Relevant { properties: spec.properties.iter().collect(), terminals: false };
        if let Some(slice) = slice(spec, &relevant) {
            assert_eq!(
                met(&Arc::new(wiring.with_spec(slice))),
                met(&wiring),
                "seed {seed}\n{text}"
            );
            sliced += 1;
        }
    }
    assert!(sliced > SEEDS / 10, "{sliced}");
}
