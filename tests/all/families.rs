//! A verdict on a family is never a guess from its small members, and abstraction only adds states.

use std::collections::BTreeSet;

use splitinv::dining::{Dining, Fork, Philosopher};
use splitinv_runtime::{
    Family, Network, NetworkError, NetworkFamily, Pid, Protocol, Report, Topology, Verdict,
    protocol,
};
use splitinv_workspace::networks::instances;
use splitinv_workspace::zoo::{BusLock, Flash, Mirrors};
use splitinv_workspace::{on, on_family};

/// The network on which the first property is broken.
fn culprit<P: Protocol>(report: &Report<P>) -> String {
    assert_eq!(report.verdict(), Verdict::Fails, "{report}");
    format!("{:?}", report.properties().next().unwrap().trace().unwrap().network())
}

#[test]
fn right_up_to_six_nodes_and_wrong_from_seven() {
    protocol! {
        protocol Lift;
        shared { var load: 0..=7 = 0; }
        process Rider {
            var aboard: bool = false;
            rule board: !aboard && load < 7 => { load += 1; aboard = true; }
        }
        invariant safe: load <= 6;
    }
    on::<Lift>("pool:6").check().assert_holds();
    assert_eq!(culprit(&on_family::<Lift>("pool:any").check()), "Lift on pool:7");
}

#[test]
fn wrong_only_from_degree_five() {
    protocol! {
        protocol Strip;
        link Socket { var on: bool = false; }
        process Board {
            var blown: bool = false;
            port sockets: [Socket];
            rule plug(s in sockets): !s.on => s.on = true;
            rule blow: sockets.count(|s| s.on) >= 5 => blown = true;
        }
        invariant intact(a: Board): !a.blown;
    }
    on_family::<Strip>("ring:any").check().assert_holds();
    on_family::<Strip>("torus:any").check().assert_holds();
    assert_eq!(culprit(&on_family::<Strip>("any").check()), "Strip on star:5");
}

#[test]
fn a_count_that_is_computed_with_has_no_cap() {
    protocol! {
        protocol Parity;
        link Edge;
        process Vertex {
            var rest: 0..11 = 0;
            port edges: [Edge];
            rule measure: true => rest = edges.count(|_| true) % 11;
        }
        invariant small(a: Vertex): a.rest < 10;
    }
    assert_eq!(culprit(&on_family::<Parity>("star:any").check()), "Parity on star:10");
}

#[test]
fn members_with_parallel_links_count() {
    assert_eq!(culprit(&on_family::<Flash>("ring:any").check()), "Flash on ring:2");
    assert_eq!(culprit(&on_family::<Flash>("torus:any").check()), "Flash on torus:2x2");
    on_family::<Flash>("any").check().assert_holds();
}

#[test]
fn index_bounds_a_family_and_is_otherwise_over_approximated() {
    protocol! {
        protocol Named;
        process Member { var id: 0..4 = index; }
        invariant unique(a: Member, b: Member): a.id != b.id;
    }
    protocol! {
        protocol Wrapped;
        process Seat { var id: 0..12 = index % 12; }
        invariant unique(a: Seat, b: Seat): a.id != b.id;
    }
    on_family::<Named>("pool:any").check().assert_holds();
    assert_eq!(culprit(&on_family::<Wrapped>("pool:any").check()), "Wrapped on pool:13");
}

#[test]
fn a_bug_past_every_size_tried_is_unknown_and_says_which_sizes_those_were() {
    protocol! {
        protocol Far;
        process Post { var last: bool = index == 1_000_000; }
        invariant none(a: Post): !a.last;
    }
    let report = on_family::<Far>("pool:any").check();
    assert_eq!(report.verdict(), Verdict::Unknown);
    assert!(
        report.property("none").unwrap().reason().unwrap().contains("up to a size of 512"),
        "{report}"
    );
}

#[test]
fn a_family_with_no_member_is_an_error() {
    let refused = NetworkFamily::<splitinv::mutex::Mutex>::new(Family::Ring).unwrap_err();
    assert!(matches!(refused, NetworkError::EmptyFamily { .. }), "{refused}");
    let nearly_empty = on_family::<splitinv::mutex::Mutex>("any").check();
    assert!(
        nearly_empty.warnings()[0].starts_with("`any` leaves out the networks"),
        "{nearly_empty}"
    );
}

#[test]
fn abstract_theta_holds_the_abstraction_of_concrete_theta() {
    for seed in 0..20 {
        let network =
            Network::<Dining>::new(Topology::random(7, 1 + seed as usize % 4, seed)).unwrap();
        let (concrete, abstracted) =
            (network.checker().invariant(), network.checker().abstract_invariant().unwrap());
        for node in network.nodes() {
            let forks = network.links(node, "forks").unwrap();
            let alphas: BTreeSet<_> = concrete
                .split_invariant()
                .unwrap()
                .states(node)
                .map(|state| {
                    let owns_all = forks.iter().all(|&fork| {
                        state.link::<Fork>(fork).unwrap().owner == Some(Pid::Node(node))
                    });
                    vec![
                        format!("{:?}", state.process::<Philosopher>().unwrap().phase),
                        owns_all.to_string(),
                    ]
                })
                .collect();
            assert_eq!(
                abstracted
                    .abstract_graph(node)
                    .unwrap()
                    .states()
                    .map(<[_]>::to_vec)
                    .collect::<BTreeSet<_>>(),
                alphas
            );
        }
    }
}

/// Abstractions that lose something: they hold each reference state's image, and exclude no more.
fn assert_sound<P: Protocol>(
    alpha: impl Fn(
        &splitinv_workspace::reference::Model,
        usize,
        &splitinv_workspace::reference::State,
    ) -> [bool; 2],
) {
    let mut compared = 0;
    for instance in instances::<P>(12) {
        let (model, Some(theta)) = (&instance.model, instance.model.theta(700)) else { continue };
        let (report, excluded) =
            (instance.network.checker().abstract_invariant().unwrap(), model.excluded(&theta));
        assert!(
            report.properties().all(|it| it.verdict() == Verdict::Unknown || excluded[it.name()]),
            "{model:?}"
        );
        for node in instance.network.nodes() {
            let graph = report.abstract_graph(node).unwrap();
            let mut images = theta[node.index()]
                .iter()
                .map(|state| alpha(model, node.index(), state).map(|part| part.to_string()));
            assert!(images.all(|image| graph.states().any(|state| state == image)), "{model:?}");
        }
        compared += 1;
    }
    assert!(compared >= 10);
}

#[test]
fn lossy_abstractions_are_sound() {
    use splitinv_workspace::reference::Holder::{Link, Node};
    assert_sound::<Mirrors>(|_, node, state| {
        [state[&(Node(node), 1)] == 1, state[&(Node(node), 0)] == 2]
    });
    assert_sound::<BusLock>(|model, node, state| {
        let held = model
            .links_at(node, 0)
            .into_iter()
            .filter(|&link| state[&(Link(link), 0)] == node as i64)
            .count();
        [state[&(Node(node), 0)] == 1, held >= 2]
    });
}

#[test]
fn any_tries_each_node_of_a_small_graph_as_node_0() {
    protocol! {
        protocol Between;
        link Sight;
        process Middle {
            pub var woken: bool = false;
            port left: Sight;
            port right: Sight;
            rule wake: !left.peer.told && !right.peer.told => woken = true;
        }
        process Side {
            pub var told: bool = false;
            port middle: Sight;
            rule hear: middle.peer.woken => told = true;
        }
        invariant quiet(a: Side): !a.told;
    }
    assert_eq!(culprit(&on_family::<Between>("any").check()), "Between on edges:0-1,2-0");
}

#[test]
fn a_property_with_too_many_cases_on_saturated_counts_is_left_to_the_exact_ones() {
    protocol! {
        protocol Cases;
        link Lamp { var lit: bool = false; }
        process Switch {
            var flags: [bool; 40] = [false; 40];
            port lamps: [Lamp];
            rule flip(l in lamps): true => l.lit = !l.lit;
        }
        invariant trivial(n: Switch): n.flags.all(|flag| n.lamps.count(|l| l.lit) % 2 == 0 || !flag);
    }
    let report = on::<Cases>("star:20").check();
    assert_eq!(report.property("trivial").unwrap().method(), Some(splitinv_runtime::Method::Split));
}
