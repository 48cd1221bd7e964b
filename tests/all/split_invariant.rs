//! The fixpoint against the reference, and the paper's theorems on small networks.

use std::collections::{BTreeMap, BTreeSet};

use splitinv_runtime::{Network, NodeId, Protocol, Topology, Verdict};
use splitinv_workspace::bridge::{Instance, Raw};
use splitinv_workspace::for_each_protocol;
use splitinv_workspace::networks::instances;
use splitinv_workspace::reference::{Holder, State, project};
use splitinv_workspace::zoo;

fn thetas<P: Protocol>(instance: &Instance<P>, symmetry: bool) -> Vec<BTreeSet<State>> {
    let mut solver = instance.network.checker().symmetry(symmetry).solver().unwrap();
    let invariant = solver.solve().unwrap();
    let thetas: Vec<_> =
        instance.model.nodes().map(|node| instance.theta(&invariant, node)).collect();
    assert_eq!(invariant.local_states(), Some(thetas.iter().map(|theta| theta.len() as u64).sum()));
    thetas
}

fn theta_is_the_references_with_symmetry_and_without<P: Protocol>() {
    let mut compared = 0;
    for instance in instances::<P>(12) {
        let model = &instance.model;
        let Some(theta) = model.theta(700) else { continue };
        let canonical =
            |node: usize| theta[node].iter().map(|state| model.canonical(node, state)).collect();
        let expected: Vec<BTreeSet<_>> = model.nodes().map(canonical).collect();
        let excluded = model.excluded(&theta);
        for symmetry in [true, false] {
            assert_eq!(thetas(&instance, symmetry), expected, "{model:?}");
            let report = instance.network.checker().symmetry(symmetry).invariant();
            let decided: BTreeMap<_, _> = report
                .properties()
                .map(|it| (it.name(), it.verdict() != Verdict::Unknown))
                .collect();
            assert_eq!(decided, excluded, "{model:?}");
        }
        compared += 1;
    }
    assert!(compared >= 3, "only {compared} networks were small enough");
}
for_each_protocol!(theta_is_the_references_with_symmetry_and_without);

fn theta_holds_the_projection_of_every_reachable_state<P: Protocol>() {
    let mut states = 0;
    for instance in instances::<P>(6) {
        let (model, Some(reachable)) = (&instance.model, instance.model.reachable(300)) else {
            continue;
        };
        let thetas = thetas(&instance, true);
        for state in &reachable.states {
            assert!(
                model.nodes().all(|node| thetas[node].contains(&model.canonical(node, state))),
                "{state:?} in {model:?}"
            );
        }
        states += reachable.states.len();
    }
    assert!(states > 10);
}
for_each_protocol!(theta_holds_the_projection_of_every_reachable_state);

fn placed<P: Protocol>(topology: &str) -> Instance<P> {
    Instance::of(Network::new(topology.parse().unwrap()).unwrap())
}

/// The conjunction of the θᵢ holds initially, and every step from any state of it keeps it.
fn assert_inductive<P: Protocol>(instance: &Instance<P>) {
    let (model, thetas) = (&instance.model, thetas(instance, true));
    let holds = |state: &State| {
        model.nodes().all(|node| thetas[node].contains(&model.canonical(node, state)))
    };
    assert!(model.global_states(true).iter().all(holds));
    for state in model.global_states(false).into_iter().filter(holds) {
        let mut successors =
            model.nodes().flat_map(|node| model.steps(node, &state)).filter_map(|step| step.1);
        assert!(successors.all(|next| holds(&next)), "{state:?} in {model:?}");
    }
}

/// The least solution of the split constraints, in which a step starts from the whole conjunction.
fn assert_strongest<P: Protocol>(instance: &Instance<P>) {
    let model = &instance.model;
    let (all, mut theta) = (model.global_states(false), vec![BTreeSet::new(); model.kinds.len()]);
    let mut found = model.global_states(true);
    loop {
        let before = theta.clone();
        model.nodes().for_each(|node| {
            theta[node].extend(found.iter().map(|state| project(state, &model.view(node))))
        });
        if theta == before {
            return assert_eq!(thetas(instance, true), theta, "{model:?}");
        }
        let inside = all.iter().filter(|state| {
            model.nodes().all(|node| theta[node].contains(&project(state, &model.view(node))))
        });
        found = inside
            .flat_map(|state| model.nodes().flat_map(|node| model.steps(node, state)))
            .filter_map(|step| step.1)
            .collect();
    }
}

#[test]
fn theorem_1_theta_is_a_split_inductive_invariant_and_on_a_pool_the_strongest() {
    assert_inductive(&placed::<splitinv::dining::Dining>("ring:3"));
    assert_inductive(&placed::<splitinv::token_ring::TokenRing>("line:3"));
    assert_inductive(&placed::<splitinv::mutex_last::MutexLast>("pool:3"));
    assert_inductive(&placed::<zoo::Mirrors>("ring:3"));
    assert_inductive(&placed::<zoo::Flash>("ring:2"));
    for pool in ["pool:1", "pool:2", "pool:4"] {
        assert_strongest(&placed::<splitinv::mutex::Mutex>(pool));
        assert_strongest(&placed::<splitinv::semaphore::Semaphore>(pool));
        assert_strongest(&placed::<zoo::Flash>(pool));
    }
}

/// The θs are the reference's, so the theorem is tested apart from the engine that relies on it.
fn theorem_2_beta_carries_theta_between_balanced_nodes<P: Protocol>() {
    for instance in instances::<P>(6) {
        let (model, Some(theta)) = (&instance.model, instance.model.theta(400)) else { continue };
        let mut solver = instance.network.checker().solver().unwrap();
        let invariant = solver.solve().unwrap();
        for node in instance.network.nodes() {
            let (from, to) = (invariant.representative(node).unwrap().index(), node.index());
            let number = |link| instance.links.iter().position(|&it| it == link).unwrap();
            let mut beta = BTreeMap::from([
                (Holder::Shared, Holder::Shared),
                (Holder::Node(from), Holder::Node(to)),
            ]);
            for (a, b) in invariant
                .beta(node)
                .unwrap()
                .into_iter()
                .map(|(a, b)| (Holder::Link(number(a)), Holder::Link(number(b))))
            {
                beta.insert(a, b);
                if let (&[x, y], &[u, v]) = (&model.members(a)[..], &model.members(b)[..]) {
                    beta.insert(Holder::Node(x + y - from), Holder::Node(u + v - to));
                }
            }
            let carry = |state: &State| {
                let moved =
                    model.canonical(from, state).into_iter().map(|((holder, cell), value)| {
                        let is_pid = matches!(
                            model.record(holder).cells[cell].scalar,
                            splitinv_runtime::__private::Scalar::Pid
                        );
                        let named = beta.get(&Holder::Node(value as usize)).filter(|_| is_pid);
                        (
                            (beta[&holder], cell),
                            if let Some(&Holder::Node(node)) = named { node as i64 } else { value },
                        )
                    });
                moved.collect::<State>()
            };
            let expected: BTreeSet<_> =
                theta[to].iter().map(|state| model.canonical(to, state)).collect();
            assert_eq!(
                theta[from].iter().map(carry).collect::<BTreeSet<_>>(),
                expected,
                "node {node} of {model:?}"
            );
        }
    }
}
for_each_protocol!(theorem_2_beta_carries_theta_between_balanced_nodes);

/// Large enough that the second thread is used.
fn assert_same_on_two_threads<P: Protocol>(topology: Topology) {
    let network = Network::<Raw<P>>::new(topology).unwrap();
    let mut solvers =
        [1, 2].map(|threads| network.checker().symmetry(false).threads(threads).solver().unwrap());
    let [one, two] = solvers.each_mut().map(|solver| solver.solve().unwrap());
    assert_eq!(one.local_states(), two.local_states());
    for node in (0..network.node_count() as u32).map(NodeId::new) {
        let texts = [&one, &two].map(|invariant| {
            invariant.states(node).map(|state| format!("{state:?}")).collect::<BTreeSet<_>>()
        });
        assert_eq!(texts[0], texts[1], "node {node}");
    }
}

#[test]
fn threads_change_no_theta() {
    splitinv_runtime::protocol! {
        protocol Rumour;
        shared { var echoed: bool = false; }
        link Wire { var lit: bool = false; }
        process Gossip {
            var knows: bool = index == 20_000;
            port ins: [Wire];
            port outs: [Wire];
            rule hear: outs.any(|w| w.lit) => knows = true;
            rule tell: knows => for w in ins { w.lit = true; }
            rule echo: knows && ins.count(|w| true) == 0 => echoed = true;
        }
    }
    assert_same_on_two_threads::<Rumour>(Topology::line(33_000));
    assert_same_on_two_threads::<Rumour>(Topology::random(33_000, 2, 7));
}
