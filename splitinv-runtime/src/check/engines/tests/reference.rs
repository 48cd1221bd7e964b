//! Liveness and deadlock straight from their definitions, on whole states and with the interpreter.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::sync::Arc;

use splitinv_ir::{Claim, Code, Expr, Fairness, Interpreter, Property, RuleId};

use crate::budget::meter::Meter;
use crate::global::{FrameMap, Goal, Location, Move, World};
use crate::network::Wiring;
use crate::protocol::NodeId;

type States = BTreeSet<usize>;

pub(super) struct Reference {
    wiring: Arc<Wiring>,
    states: Vec<World>,
    initial: usize,
    /// From each state, each action that fires, with where it leads.
    steps: Vec<BTreeMap<Move, usize>>,
    has_deadlock: bool,
}

impl Reference {
    /// `None` past `most` states.
    pub fn new(wiring: &Arc<Wiring>, most: usize, meter: &mut Meter) -> Option<Self> {
        let maps: Vec<_> = wiring.nodes().map(|node| FrameMap::for_rules(wiring, node)).collect();
        let locations: BTreeSet<_> =
            maps.iter().flat_map(|map| &map.parts).map(|part| part.location).collect();
        let mut states = vec![World::first(wiring)];
        for &location in &locations {
            let values = initial_values(wiring, location, meter);
            let with = |world: &World, codes: &Vec<Code>| {
                let mut world = world.clone();
                world.set(location, codes.clone());
                world
            };
            states =
                states.iter().flat_map(|it| values.iter().map(|codes| with(it, codes))).collect();
        }

        let key = |world: &World| -> Vec<_> {
            locations.iter().map(|&it| world.get(it).to_vec()).collect()
        };
        let mut numbers: BTreeMap<_, _> = states.iter().map(key).zip(0..).collect();
        let (initial, mut steps, mut has_deadlock) = (states.len(), Vec::new(), false);
        while let Some(world) = states.get(steps.len()).cloned() {
            let tried = wiring.nodes().flat_map(|node| {
                let (map, world) = (&maps[node.index()], &world);
                actions(wiring, node, map)
                    .into_iter()
                    .filter_map(move |it| world.try_move(&it, map))
            });
            let tried: Vec<_> = tried.collect();
            let is_terminal = |node: NodeId| {
                let (terminal, frame) =
                    (wiring.process(node).terminal, maps[node.index()].load(&world));
                let value =
                    |it| Interpreter::new(wiring.spec).observe(wiring.kind(node), &it, &frame);
                terminal.is_some_and(|it| value(it).is_ok_and(|it| it.low == 1))
            };
            has_deadlock |= tried.is_empty() && !wiring.nodes().all(is_terminal);
            let mut fired = BTreeMap::new();
            for step in tried.into_iter().filter(|step| step.fault.is_none()) {
                let mut after = world.clone();
                after.redo(&step);
                let number = *numbers.entry(key(&after)).or_insert(states.len());
                states.extend((number == states.len()).then_some(after));
                fired.insert(step.made, number);
            }
            steps.push(fired);
            if states.len() > most {
                return None;
            }
        }
        Some(Self { wiring: Arc::clone(wiring), states, initial, steps, has_deadlock })
    }

    pub fn holds(&self, goal: Goal) -> bool {
        let Some(property) = goal.property(self.wiring.spec) else { return !self.has_deadlock };
        let nodes: Vec<_> = self.wiring.nodes().collect();
        let broken = self.wiring.tuples_among(property, &nodes, &mut |tuple| match self
            .wiring
            .is_tuple(property, tuple)
            && self.is_broken(property, tuple)
        {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        });
        broken.is_continue()
    }

    fn is_broken(&self, property: &Property, tuple: &[NodeId]) -> bool {
        let (map, all) = (FrameMap::for_tuple(&self.wiring, property, tuple), 0..self.states.len());
        let truth = |expr: &Expr, state: usize| {
            Interpreter::new(self.wiring.spec)
                .truth(property, expr, &map.load(&self.states[state]))
                .ok()
        };
        let unmet: States =
            all.clone().filter(|&it| truth(&property.expr, it) != Some(true)).collect();
        if property.claim == Claim::EventuallyAlways {
            return self.has_fair_cycle(all.collect(), &unmet);
        }
        let begins = |&state: &usize| match &property.trigger {
            Some(trigger) => truth(trigger, state) != Some(false),
            None => state < self.initial,
        };
        let next = |state: usize| self.steps[state].values().copied().collect();
        self.has_fair_cycle(reach(unmet.iter().copied().filter(begins), &unmet, &next), &unmet)
    }

    /// Whether a fair run can stay among these states, and keep coming back to one of `meeting`.
    fn has_fair_cycle(&self, mut states: States, meeting: &States) -> bool {
        let mut before = vec![Vec::new(); self.states.len()];
        for &from in &states {
            self.steps[from].values().for_each(|&to| before[to].push(from));
        }
        while let Some(&root) = states.first() {
            let later = reach([root], &states, &|it| self.steps[it].values().copied().collect());
            let cycle = reach([root], &later, &|it| before[it].clone());
            states = &states - &cycle;
            let steps = || cycle.iter().flat_map(|&state| &self.steps[state]);
            let taken: BTreeSet<_> =
                steps().filter(|it| cycle.contains(it.1)).map(|it| it.0).collect();
            let enables = |state: &usize, action: &Move| self.steps[*state].contains_key(action);
            let is_wronged = |action: &&Move| match self.fairness(action) {
                _ if taken.contains(action) => false,
                Fairness::Unfair => false,
                Fairness::Weak => cycle.iter().all(|state| enables(state, action)),
                Fairness::Strong => true,
            };
            // A fair cycle within this one must avoid the states that enable such an action.
            let is_found = match steps().map(|it| it.0).find(is_wronged) {
                None => !cycle.is_disjoint(meeting),
                Some(action) => {
                    let rest = cycle.iter().filter(|state| !enables(state, action));
                    self.has_fair_cycle(rest.copied().collect(), meeting)
                }
            };
            if is_found {
                return true;
            }
        }
        false
    }

    fn fairness(&self, action: &Move) -> Fairness {
        self.wiring.process(action.node).rules[action.rule.index()].fairness
    }
}

fn initial_values(wiring: &Wiring, location: Location, meter: &mut Meter) -> Vec<Vec<Code>> {
    let (mut codes, members) = (location.first_value(wiring), location.members(wiring));
    let mut values = vec![codes.clone()];
    while location.next_value(wiring, &mut codes, members, meter).unwrap() {
        values.push(codes.clone());
    }
    values
}

fn actions(wiring: &Wiring, node: NodeId, map: &FrameMap) -> Vec<Move> {
    let mut actions = Vec::new();
    for (id, rule) in (0..).map(RuleId).zip(wiring.process(node).rules) {
        let Ok(()) = map.each_argument_list(rule, &mut Vec::new(), &mut |arguments| {
            let choices = arguments.iter().map(|&it| map.choice(it)).collect();
            actions.push(Move { node, rule: id, choices });
            Ok::<_, std::convert::Infallible>(())
        });
    }
    actions
}

fn reach(
    starts: impl IntoIterator<Item = usize>,
    within: &States,
    next: &dyn Fn(usize) -> Vec<usize>,
) -> States {
    let (mut seen, mut todo) = (States::new(), Vec::from_iter(starts));
    while let Some(state) = todo.pop() {
        if within.contains(&state) && seen.insert(state) {
            todo.extend(next(state));
        }
    }
    seen
}
