//! Traces in the Informal Trace Format, as the `itf` crate reads them.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};
use splitinv::dining::Dining;
use splitinv::dining_hasty::DiningHasty;
use splitinv::mutex::Mutex;
use splitinv_runtime::{
    Checker, Family, Format, Network, NetworkFamily, Protocol, Topology, Verdict, protocol,
};
use splitinv_workspace::names::{AWKWARD, awkward_ring};

use crate::samples::loaded;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(tag = "tag", content = "value")]
enum Maybe<T> {
    None,
    Some(T),
}

#[derive(Debug, Deserialize)]
struct Table {
    #[serde(rename = "Philosopher")]
    philosophers: BTreeMap<i64, Seat>,
    #[serde(rename = "Fork")]
    forks: BTreeMap<i64, Cutlery>,
    #[serde(rename = "mbt::actionTaken")]
    action: String,
    #[serde(rename = "mbt::nondetPicks")]
    picks: Picks,
}

#[derive(Debug, Deserialize)]
struct Picks {
    me: Maybe<i64>,
    f: Maybe<i64>,
}

#[derive(Debug, Deserialize)]
struct Seat {
    #[serde(rename = "splitinv::name")]
    name: String,
    phase: String,
}

#[derive(Debug, Deserialize)]
struct Cutlery {
    #[serde(rename = "splitinv::members")]
    members: [i64; 2],
    owner: Maybe<i64>,
}

fn checker<P: Protocol>(topology: Topology) -> Checker<P> {
    Network::new(topology).unwrap().checker()
}

fn read<S: DeserializeOwned, P, On>(checker: Checker<P, On>) -> itf::Trace<S> {
    itf::trace_from_str(&checker.export(Format::Itf).unwrap()).unwrap()
}

/// Replays the philosophers' rules by their names and picks, and compares each state.
fn assert_breaks_exclusion(trace: &itf::Trace<Table>) {
    let first = &trace.states[0].value;
    let mut phases: BTreeMap<_, _> = first.philosophers.keys().map(|&n| (n, "Thinking")).collect();
    let mut owners: BTreeMap<_, _> = first.forks.keys().map(|&l| (l, Maybe::None)).collect();
    for (index, state) in trace.states.iter().enumerate() {
        let table = &state.value;
        assert_eq!(state.meta.index, Some(index as u64));
        match (table.action.as_str(), table.picks.me, table.picks.f) {
            ("init", Maybe::None, Maybe::None) => assert_eq!(index, 0),
            ("hunger", Maybe::Some(me), Maybe::None) => _ = phases.insert(me, "Hungry"),
            ("eat", Maybe::Some(me), Maybe::None) => _ = phases.insert(me, "Eating"),
            ("acquire", Maybe::Some(me), Maybe::Some(fork)) => {
                assert!(table.forks[&fork].members.contains(&me));
                owners.insert(fork, Maybe::Some(me));
            }
            step => panic!("a shortest run has no step {step:?}"),
        }
        if let Maybe::Some(me) = table.picks.me {
            assert_eq!(state.meta.other["node"], table.philosophers[&me].name);
            assert_eq!(state.meta.other["rule"], table.action);
        }
        assert!(table.philosophers.iter().map(|(&n, it)| (n, &*it.phase)).eq(phases.clone()));
        assert!(table.forks.iter().map(|(&l, it)| (l, it.owner)).eq(owners.clone()));
    }
    let eats = |node: &i64| phases[node] == "Eating";
    assert!(first.forks.values().any(|fork| fork.members.iter().all(eats)));
}

#[test]
fn a_counterexample_has_every_node_and_link_in_every_state() {
    let trace = read::<Table, _, _>(checker::<DiningHasty>(Topology::ring(5)));
    assert_eq!(trace.vars, ["Philosopher", "Fork", "mbt::actionTaken", "mbt::nondetPicks"]);
    assert_eq!(trace.meta.other["status"], "violation");
    assert_eq!(trace.states.len(), 7);
    let first = &trace.states[0].value;
    assert_eq!((first.philosophers.len(), first.forks.len()), (5, 5));
    assert_eq!(first.forks[&4].members, [4, 0]);
    assert_breaks_exclusion(&trace);
}

#[test]
fn a_huge_network_is_cut_down_to_the_run() {
    let trace = read::<Table, _, _>(checker::<DiningHasty>(Topology::ring(1_000_000_000)));
    assert!(trace.states[0].value.philosophers.len() <= 8);
    assert!(trace.meta.description.as_ref().unwrap().contains("keep their initial values"));
    assert_breaks_exclusion(&trace);
}

#[test]
fn a_family_gives_the_run_on_its_member() {
    let family = NetworkFamily::<DiningHasty>::new(Family::Ring).unwrap();
    let trace = read::<Table, _, _>(family.checker());
    let nodes = trace.states[0].value.philosophers.len();
    assert_eq!(trace.meta.other["network"], format!("ring:{nodes}"));
    assert_breaks_exclusion(&trace);
}

#[test]
fn names_stay_text() {
    let trace = read::<Table, _, _>(awkward_ring().checker());
    assert!(trace.states[0].value.philosophers.values().map(|it| &it.name).eq(AWKWARD));
    assert_breaks_exclusion(&trace);
}

#[test]
fn without_a_counterexample_a_reached_sometimes_is_written() {
    #[derive(Deserialize)]
    struct Lock {
        shared: Shared,
    }
    #[derive(Deserialize)]
    struct Shared {
        free: bool,
    }
    let trace = read::<Lock, _, _>(checker::<Mutex>(Topology::pool(3)));
    assert_eq!((&*trace.meta.other["property"], &*trace.meta.other["status"]), ("entered", "ok"));
    assert!(trace.states.iter().map(|state| state.value.shared.free).eq([true, true, false]));
}

protocol! {
    protocol Overflow;

    process Counter {
        var tag: -3..=-2 = -3;
        var slots: [Option<Option<bool>>; 2] = [None, None];

        rule store(flag in Option<bool>): flag == Some(true) => { slots[1] = Some(flag); tag += 1; }
    }

    sometimes starts(a: Counter): a.tag == -3;
}

#[test]
fn a_fault_comes_before_a_sometimes_and_ends_the_trace() {
    let text = checker::<Overflow>(Topology::pool(1)).export(Format::Itf).unwrap();
    let trace = itf::trace_from_str::<IgnoredAny>(&text).unwrap();
    assert_eq!(trace.meta.other["property"], "no_fault");
    let faults = trace.states.iter().map(|state| state.meta.other.contains_key("fault"));
    assert!(faults.eq([false, false, true]));

    let states = &serde_json::from_str::<Value>(&text).unwrap()["states"];
    let some = |value: Value| json!({ "tag": "Some", "value": value });
    let counter = json!({
        "splitinv::name": "0",
        "r#tag": { "#bigint": "-2" },
        "slots": [{ "tag": "None", "value": { "#tup": [] } }, some(some(json!(true)))],
    });
    assert_eq!(states[1]["Counter"], json!({ "#map": [[{ "#bigint": "0" }, counter]] }));
    assert_eq!(states[1]["mbt::nondetPicks"]["flag"], some(some(json!(true))));
    assert_eq!(states[1]["#meta"]["arguments"], "flag = Some(true)");
    assert_eq!(states[2]["Counter"], states[1]["Counter"]);
}

protocol! {
    protocol Asleep;

    process Sleeper {
        var awake: bool = false;

        rule doze: !awake => awake = false;
    }

    sometimes wakes(a: Sleeper): a.awake;
}

#[test]
fn where_there_is_no_trace_the_error_says_why() {
    let proved = checker::<Dining>(Topology::ring(5)).export(Format::Itf).unwrap_err();
    assert_eq!(proved.verdict(), None);
    assert!(proved.to_string().contains("every invariant holds"), "{proved}");

    let unreachable = checker::<Asleep>(Topology::pool(2)).export(Format::Itf).unwrap_err();
    assert_eq!(unreachable.verdict(), Some(Verdict::Fails));
    assert!(unreachable.to_string().contains("`wakes` is unreachable"), "{unreachable}");

    let hurried = checker::<DiningHasty>(Topology::ring(5)).timeout(Duration::ZERO);
    let late = hurried.export(Format::Itf).unwrap_err();
    assert_eq!(late.verdict(), Some(Verdict::Unknown));
    assert!(late.to_string().contains("--timeout"), "{late}");
}

protocol! {
    protocol Crawl;

    link Wire {
        var high: bool = false;
    }

    process Hub {
        var ticks: 0..=700 = 0;
        port wires: [Wire];

        rule tick: ticks < 700 => { ticks += 1; for wire in wires { wire.high = true; } }
    }

    process Leaf {
        port wire: Wire;
    }

    sometimes ends(hub: Hub): hub.ticks == 700;
}

#[test]
fn a_trace_that_is_too_large_is_refused_with_the_limit() {
    let error = checker::<Crawl>(Topology::star(200)).export(Format::Itf).unwrap_err();
    assert_eq!(error.verdict(), None);
    assert!(error.to_string().contains("701 states over 201 nodes"), "{error}");
    assert!(error.to_string().contains("250,000"), "{error}");
}

#[test]
fn rich_values_are_records_variants_tuples_lists_and_sets() {
    let source = "protocol! {
        protocol Shapes;
        struct Vote { tag: 0..2, pair: (bool, 0..2) }
        enum Note { Blank, One(0..3), Two(bool, bool), Named { vote: Vote } }
        link Pipe { end var lower: bool = index < peer.index; }
        process Holder {
            var queue: Queue<Note, 3> = [Two(true, false), Blank];
            var bag: Bag<0..3, 2> = [2, 1];
            var set: Set<Note> = [One(2)];
            port pipes: [Pipe];
            rule add(note in Note): index == 0 && note == (Named { vote: Vote { tag: 1, pair: (true, 0) } })
                => queue.push_back(note);
        }
        sometimes full(a: Holder): a.queue.is_full();
    }";
    let text = loaded(source, "edges:1-0").checker().export(Format::Itf).unwrap();
    itf::trace_from_str::<IgnoredAny>(&text).unwrap();
    let last = &serde_json::from_str::<Value>(&text).unwrap()["states"][1];
    let int = |number: i64| json!({ "#bigint": number.to_string() });
    let variant = |tag: &str, value: Value| json!({ "tag": tag, "value": value });
    let vote = json!({ "r#tag": int(1), "pair": { "#tup": [true, int(0)] } });
    let named = variant("Named", json!({ "vote": vote }));
    let holder = json!({
        "splitinv::name": "0",
        "queue": [variant("Two", json!({ "#tup": [true, false] })), variant("Blank", json!({ "#tup": [] })), named],
        "bag": [int(1), int(2)],
        "set": { "#set": [variant("One", int(2))] },
    });
    assert_eq!(last["Holder"]["#map"][0][1], holder);
    assert_eq!(
        last["Pipe"]["#map"][0][1]["lower"],
        json!({ "#map": [[int(1), false], [int(0), true]] })
    );
    assert_eq!(last["mbt::nondetPicks"]["note"], variant("Some", named));
}

#[test]
fn a_lasso_has_its_loop_and_the_rules_that_it_passes_over() {
    let checker = checker::<splitinv::weak_lock::WeakLock>(Topology::pool(2));
    let text = checker.export(Format::Itf).unwrap();
    let trace = itf::trace_from_str::<IgnoredAny>(&text).unwrap();
    assert!(trace.meta.other["explanation"].contains("strongly fair rule"), "{:?}", trace.meta);
    let (start, last) = (trace.loop_index.unwrap() as usize, trace.states.len() - 1);
    let states = &serde_json::from_str::<Value>(&text).unwrap()["states"];
    assert!(start < last);
    for variable in trace.vars.iter().filter(|name| !name.starts_with("mbt::")) {
        assert_eq!(states[start][variable], states[last][variable]);
    }
}
