//! The search up to symmetry, against counts from the literature and against brute force.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use splitinv_ir::Code;

use super::{Found, Reduction, Search, Subnetwork};
use crate::ProtocolFile;
use crate::budget::meter::Turn;
use crate::budget::threads::Threads;
use crate::budget::{Budget, Halt, Limits};
use crate::global::{Goal, Location};
use crate::network::{LinkId, Wiring};
use crate::protocol::NodeId;

fn wiring(body: &str, topology: &str) -> Arc<Wiring> {
    let source = format!("protocol! {{ pub protocol Sample; {body} }}");
    let protocol = ProtocolFile::from_text("sample.rs", &source).load();
    let protocol = protocol.unwrap_or_else(|error| panic!("{error}"));
    protocol.on(topology.parse().unwrap()).unwrap().wiring
}

/// A finished search, and the length of the run to each goal that it met. Its turns are short, so
/// that it is resumed often.
fn search(wiring: &Arc<Wiring>, reduction: Reduction) -> (Search, BTreeMap<Goal, usize>) {
    let goals = [Goal::all(wiring.spec), vec![Goal::Deadlock]].concat();
    let whole = Subnetwork::whole(wiring, &goals, &Budget::start(&Limits::default())).unwrap();
    let (mut search, mut runs) = (Search::new(whole, reduction).unwrap(), BTreeMap::new());
    let threads = Threads::new(std::num::NonZeroUsize::new(1));
    loop {
        match search.advance(Turn(500), &threads) {
            Ok(Found::Run(run)) => assert!(runs.insert(run.goal, run.steps.len()).is_none()),
            Ok(Found::Everything) => return (search, runs),
            Err(halt) => assert_eq!(halt, Halt::TurnOver),
        }
    }
}

fn orbits(body: &str, topology: &str) -> u64 {
    search(&wiring(body, topology), Reduction::Symmetry).0.headway().states
}

#[test]
fn orbits_of_links_are_the_unlabelled_graphs() {
    let on_links = |link: &str, rule: &str| {
        format!("link L {{ {link} }} process P {{ port ls: [L]; rule mark(l in ls): {rule}; }}")
    };
    let simple = on_links("var on: bool = false;", "!l.on => l.on = true");
    let directed = on_links("end var on: bool = false;", "!l.on => l.on = true");
    let oriented = on_links("var to: Option<Pid> = None;", "l.to.is_none() => l.to = Some(me)");
    let tournament = on_links("var to: Pid = any;", "l.to != me => l.to = me");
    let rooted = format!("shared {{ var root: Pid = any; }} {simple}");
    // OEIS A000088, A000273, A001174, A000568 and A000666.
    assert_eq!(orbits(&simple, "complete:6"), 156);
    assert_eq!(orbits(&directed, "complete:4"), 218);
    assert_eq!(orbits(&oriented, "complete:4"), 42);
    assert_eq!(orbits(&tournament, "complete:5"), 12);
    assert_eq!(orbits(&rooted, "complete:5"), 90);
    // Binary matrices up to permutations of rows and of columns, A028657.
    let two_kinds = format!("{simple} process Q {{ port ls: [L]; }}");
    assert_eq!(orbits(&two_kinds, "bipartite:3+3"), 36);
}

#[test]
fn initial_states_are_listed_up_to_symmetry() {
    assert_eq!(
        orbits("process P { var on: bool = any; rule r: on => on = false; }", "pool:40"),
        41
    );
}

#[test]
fn nodes_that_can_be_told_apart_are_not_permuted() {
    let flip = "var on: bool = false; rule flip: !on";
    assert_eq!(orbits(&format!("process P {{ {flip} => on = true; }}"), "pool:4"), 5);
    assert_eq!(orbits(&format!("process P {{ {flip} && index < 9 => on = true; }}"), "pool:4"), 5);
    let with_id = format!("process P {{ var id: 0..4 = index; {flip} => on = true; }}");
    assert_eq!(orbits(&with_id, "pool:4"), 16);
    let with_leader = format!("process P {{ var leads: bool = index == 0; {flip} => on = true; }}");
    assert_eq!(orbits(&with_leader, "pool:4"), 8);
    let directed = format!(
        "link L {{ var x: bool = false; }} process P {{ port a: [L]; port b: [L]; {flip} => on = true; }}"
    );
    assert_eq!(orbits(&directed, "complete:4"), 16);
    let ordered = format!(
        "link L {{ end var wins: bool = index < peer.index; }}
         process P {{ port ls: [L]; {flip} => on = true; }}"
    );
    assert_eq!(orbits(&ordered, "complete:4"), 16);
}

/// A protocol of one or two kinds, which uses `Pid`s, ends, folds and a property over all nodes.
fn generate(random: &mut fastrand::Rng, kinds: &[&str]) -> String {
    const TESTS: &[&str] = &[
        "!x",
        "x",
        "l.to.is_none()",
        "l.to == Some(l.peer)",
        "l.mark",
        "!l.peer.mark",
        "owner.is_none()",
        "owner == Some(me)",
        "ls.all(|k| k.to != Some(me))",
        "ls.count(|k| k.mark) < 1",
    ];
    const EFFECTS: &[&str] = &[
        "x = !x;",
        "l.to = Some(me);",
        "l.to = Some(l.peer);",
        "l.mark = true;",
        "l.peer.mark = x;",
        "owner = Some(me);",
        "owner = None;",
        "for k in ls { k.to = None; }",
        "assert!(!(x && l.mark));",
    ];
    let mut text = "shared { var owner: Option<Pid> = None; }
        link L { var to: Option<Pid> = None; end var mark: bool = false; }"
        .to_owned();
    for kind in kinds {
        let start = random.choice(["false", "false", "any"]).unwrap();
        text += &format!("process {kind} {{ var x: bool = {start}; port ls: [L]; terminal: x;");
        text += "rule claim: x && owner.is_none() => owner = Some(me);";
        for rule in 0..2 {
            let [a, b, c, d] =
                [TESTS, TESTS, EFFECTS, EFFECTS].map(|it| random.choice(it).unwrap());
            text += &format!("rule r{rule}(l in ls): {a} && {b} => {{ {c} {d} }}");
        }
        text += "}";
    }
    let kind = kinds[kinds.len() - 1];
    text + &format!(
        "invariant pair(a: {kind}, b: {kind}): !(a.x && owner == Some(b) && b.ls.any(|l| l.mark));
         sometimes most: {kind}.count(|n| n.x && n.ls.any(|l| l.to == Some(n))) >= 2;"
    )
}

/// Each permutation of the nodes that keeps each range, as the image of each node.
fn permutations(nodes: u32, classes: &[Range<u32>]) -> Vec<Vec<u32>> {
    let class = |node: u32| classes.iter().position(|class| class.contains(&node));
    (0..nodes).fold(vec![Vec::new()], |shorter: Vec<Vec<u32>>, node| {
        let longer = shorter.iter().flat_map(|images| {
            let free =
                (0..nodes).filter(move |it| class(*it) == class(node) && !images.contains(it));
            free.map(move |image| [&images[..], &[image]].concat())
        });
        longer.collect()
    })
}

/// A state with its nodes renamed, written by nodes and pairs of nodes and not by links.
fn renamed(
    subnetwork: &Subnetwork,
    state: &[u32],
    images: &[u32],
) -> BTreeMap<Vec<u32>, Vec<Code>> {
    let wiring = &subnetwork.wiring;
    let image = |node: NodeId| images[node.index()];
    let members = |link: LinkId| wiring.members(link).iter().map(|it| image(it.0)).collect();
    let entry = |&location: &Location| {
        let (record, mut codes) = (location.record(wiring), subnetwork.read(state, location));
        for (cell, code) in record.cells.iter().zip(&mut codes) {
            *code = cell.rename(*code, |member| image(location.member(wiring, member)));
        }
        let mut nodes: Vec<_> = match location {
            Location::Shared => Vec::new(),
            Location::Node(node) => vec![image(node)],
            Location::Link(link) => members(link),
        };
        if !nodes.is_sorted() {
            nodes.reverse();
            record.swap_ends(&mut codes);
        }
        (nodes, codes)
    };
    subnetwork.locations().iter().map(entry).collect()
}

#[test]
fn generated_protocols_keep_one_state_of_each_orbit_and_every_verdict() {
    let networks: [(&str, &[&str], _); 4] = [
        ("complete:3", &["P"], [0..3, 3..3]),
        ("star:3", &["P", "Q"], [0..1, 1..4]),
        ("bipartite:2+2", &["P", "Q"], [0..2, 2..4]),
        ("pool:2+3", &["P", "Q"], [0..2, 2..5]),
    ];
    let (mut reduced, mut met) = (0, BTreeSet::new());
    for seed in 0..48 {
        let (topology, kinds, classes) = &networks[seed % networks.len()];
        let body = generate(&mut fastrand::Rng::with_seed(seed as u64), kinds);
        let wiring = wiring(&body, topology);
        let (plain, right_runs) = search(&wiring, Reduction::None);
        let (symmetric, runs) = search(&wiring, Reduction::Symmetry);
        assert_eq!(runs, right_runs, "{body} on {topology}");
        assert_eq!(symmetric.dead_rules(), plain.dead_rules());
        met.extend(runs.into_keys());
        if plain.headway().states > 3000 {
            continue;
        }
        let group = permutations(wiring.node_count(), classes);
        let orbits = |search: &Search| -> BTreeSet<_> {
            let least = |state| group.iter().map(|it| renamed(&search.subnetwork, state, it)).min();
            search.states.chunks(search.subnetwork.width()).map(least).collect()
        };
        let right = orbits(&plain);
        assert_eq!(symmetric.headway().states, right.len() as u64, "{body} on {topology}");
        assert!(orbits(&symmetric) == right, "{body} on {topology}");
        reduced += usize::from((10..plain.headway().states).contains(&(right.len() as u64)));
    }
    assert!(reduced >= 16, "only {reduced} protocols had a reduction worth checking");
    assert_eq!(met.len(), 4, "each kind of goal is met by some protocol");
}

#[test]
fn a_region_counts_the_nodes_that_stand_still() {
    let body = "link L { var x: bool = false; }
        process P { var on: bool = index >= 69990; port a: L; port b: L; rule r: !on => on = true; }
        invariant few: P.count(|p| p.on) <= 11;
        invariant nested(a: P): !a.on || P.count(|p| p.on == a.on) <= 11;";
    let (wiring, budget) = (wiring(body, "ring:70000"), Budget::start(&Limits::default()));
    let nodes = [NodeId(3), NodeId(4)];
    let region = Subnetwork::new(&wiring, &nodes, &Goal::all(wiring.spec), &budget).unwrap();
    let (mut search, threads) = (Search::new(region, Reduction::None).unwrap(), Threads::new(None));
    for _ in 0..2 {
        let found = search.advance(Turn::UNLIMITED, &threads).unwrap();
        assert!(matches!(found, Found::Run(run) if run.steps.len() == 2));
    }
    assert_eq!(search.open_goals(), [Goal::Fault]);
}
