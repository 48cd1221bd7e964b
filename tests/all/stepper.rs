//! The typed stepper, and the two checks on it, where the worked example does not reach.

use std::collections::HashSet;

use splitinv::dining::{Dining, Fork, Phase, Philosopher};
use splitinv_runtime::{
    Action, Event, GlobalState, Implementation, Network, NodeId, Pid, Runs, StepError, protocol,
};

protocol! {
    protocol Counting;
    process Counter {
        var count: 0..=5 = any;
        initially: count < 3;
        rule add(by in 1..=2): count < 5 => count += by;
        rule reset: count == 5 => count = 0;
    }
    invariant small(a: Counter): a.count < 5;
}

const FIRST: NodeId = NodeId::new(0);

fn counters(network: &str) -> Network<Counting> {
    Network::new(network.parse().unwrap()).unwrap()
}

fn add(by: u8) -> Event<Counting> {
    Event::new::<Counter>(FIRST, Action::<Counter>::Add { by })
}

fn count(state: &GlobalState<Counting>) -> u8 {
    state.process::<Counter>(FIRST).unwrap().count
}

#[test]
fn stepping_by_hand_visits_the_states_that_explore_counts() {
    let network = Network::<Dining>::new("ring:2".parse().unwrap()).unwrap();
    let forks = network.links(FIRST, "forks").unwrap();
    let (mut seen, mut open) = (HashSet::new(), vec![network.stepper()]);
    while let Some(stepper) = open.pop() {
        let state = stepper.state();
        let phases: Vec<Philosopher> =
            network.nodes().map(|it| state.process(it).unwrap()).collect();
        let owners: Vec<Fork> = forks.iter().map(|&it| state.link(it).unwrap()).collect();
        if seen.insert((phases, owners)) {
            assert_eq!(stepper.satisfies("exclusion"), Ok(true));
            for event in stepper.enabled() {
                assert_eq!(
                    Event::new::<Philosopher>(event.node(), event.action::<Philosopher>().unwrap()),
                    event
                );
                let mut next = stepper.clone();
                next.fire(&event).unwrap();
                open.push(next);
            }
        }
    }
    assert_eq!(Some(seen.len() as u64), network.checker().explore().states());

    let mut stepper = network.stepper();
    for action in [Action::<Philosopher>::Hunger, Action::<Philosopher>::Acquire { f: forks[1] }] {
        stepper.fire(&Event::new::<Philosopher>(FIRST, action)).unwrap();
    }
    assert_eq!(stepper.state().process::<Philosopher>(FIRST).unwrap().phase, Phase::Hungry);
    assert_eq!(stepper.state().link::<Fork>(forks[1]).unwrap().owner, Some(Pid::Node(FIRST)));
}

#[test]
fn a_refused_event_says_why_and_changes_nothing() {
    let mut stepper = counters("pool:1").stepper();
    let reset = |node| Event::new::<Counter>(NodeId::new(node), Action::<Counter>::Reset);
    assert!(matches!(stepper.fire(&reset(0)), Err(StepError::Disabled(_))));
    assert!(matches!(stepper.fire(&reset(1)), Err(StepError::NoSuchAction(_))));
    assert!(matches!(stepper.fire(&add(3)), Err(StepError::NoSuchAction(_))));
    [add(2), add(2)].iter().for_each(|event| stepper.fire(event).unwrap());
    assert!(stepper.fire(&add(2)).unwrap_err().to_string().contains("stores 6"));
    assert_eq!((count(stepper.state()), stepper.enabled()), (4, vec![add(1)]));
    stepper.fire(&add(1)).unwrap();
    assert_eq!(stepper.satisfies("small"), Ok(false));
    assert!(stepper.satisfies("large").is_err() && stepper.satisfies_at("small", &[]).is_err());
}

#[test]
fn initial_states_are_narrowed_node_by_node() {
    assert_eq!(counters("pool:3").initial_states().count(), 27);
    let odd = counters("pool:3")
        .initial_states()
        .with_process(NodeId::new(1), |it: &Counter| it.count > 0);
    assert_eq!(odd.count(), 18);
    let mut large =
        counters("pool:500").initial_states().with_process(FIRST, |it: &Counter| it.count == 2);
    assert_eq!(count(large.next().unwrap().state()), 2);
    for node in [0, 9].map(NodeId::new) {
        assert_eq!(
            counters("pool:2")
                .initial_states()
                .with_process(node, |it: &Counter| it.count == 4)
                .count(),
            0
        );
    }
}

#[test]
fn a_follower_keeps_every_state_that_the_log_allows() {
    let mut follower = counters("pool:1").follower();
    follower.events(&[add(2), add(2)]).unwrap();
    assert_eq!(follower.possible_states().iter().map(count).collect::<Vec<_>>(), [4, 5]);
    let rejection = follower.events(&[add(2)]).unwrap_err();
    assert_eq!(
        (rejection.step(), rejection.enabled().len(), rejection.is_undecided()),
        (3, 2, false)
    );
    assert!(
        rejection.to_string().ends_with("Enabled there: node 0 add(by = 1); node 0 reset"),
        "{rejection}"
    );
    follower.states([5, 0, 0, 2], count).unwrap();
    assert_eq!(follower.states([2, 5], count).unwrap_err().step(), 6);
    assert_eq!(counters("pool:1").follower().states([3], count).unwrap_err().step(), 0);
}

#[test]
fn a_log_may_show_part_of_the_state_and_leave_events_out() {
    let is_even = |state: &GlobalState<Counting>| count(state).is_multiple_of(2);
    counters("pool:2").follower().states([true, false, false, true], is_even).unwrap();

    let log = [add(2), add(2), add(1), add(2)];
    assert_eq!(counters("pool:1").follower().events(&log).unwrap_err().step(), 4);
    let is_reset =
        |event: &Event<Counting>| event.action::<Counter>() == Some(Action::<Counter>::Reset);
    counters("pool:1").follower().unlogged(is_reset).events(&log).unwrap();
}

/// It panics on its first reset.
struct Brittle(u8);

impl Implementation for Brittle {
    type Model = Counting;
    type State = u8;

    fn apply(&mut self, event: &Event<Counting>) {
        match event.action::<Counter>().unwrap() {
            Action::<Counter>::Add { by } => self.0 += by,
            Action::<Counter>::Reset => panic!("cannot reset"),
        }
    }

    fn state(&self) -> u8 {
        self.0
    }

    fn expected(model: &GlobalState<Counting>) -> u8 {
        count(model)
    }
}

#[test]
fn a_panic_and_a_wrong_start_are_differences() {
    let mismatch =
        counters("pool:1").drive(Runs::new(50), |start| Brittle(count(start))).unwrap_err();
    assert!(mismatch.panic().unwrap().starts_with("cannot reset, at tests"), "{mismatch}");
    assert_eq!(mismatch.trace().steps().len(), 3, "{mismatch}");
    let mismatch = counters("pool:1").drive(Runs::new(50), |_| Brittle(0)).unwrap_err();
    assert_eq!((mismatch.trace().steps().len(), mismatch.panic()), (0, None), "{mismatch}");
}
