//! What a run must do to break a goal, in terms of one node's states.
//!
//! | Goal | Every node, in the end | The victim, in the end |
//! |---|---|---|
//! | `eventually (a): P ~> Q` | | stays in states reached from P without Q |
//! | `eventually always (a): Q` | | comes back to not Q |
//! | `eventually: P ~> Q`, of `shared` | stays in states reached from P without Q | |
//! | Any claim of `Node.all(Q)` | | comes back to not Q |
//! | `eventually: .. ~> Node.any(Q)` | stays in not Q | |
//! | `no_deadlock` | stands in a state with no enabled rule | is not terminal |

use fixedbitset::FixedBitSet;
use splitinv_ir::{Claim, Expr, Fold, Frame, Interpreter, KindId, Property};

use super::graph::LocalGraph;
use super::remainder::{GraphId, select};
use super::remainders::{RemainderId, Remainders};
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::budget::meter::Meter;
use crate::split::solution::Solution;

/// What a victim does for ever. `others` are all the states that are not among `states`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Suffering {
    StaysIn { states: RemainderId, others: RemainderId },
    Revisits { states: RemainderId, others: RemainderId },
}

/// How a property's condition is tried on one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reach {
    OneNode(KindId),
    Shared,
    /// On a frame of one node, a fold over the network gives that node's answer.
    AllNodes,
    AnyNode,
}

impl Reach {
    fn of(property: &Property) -> Option<Self> {
        match (property.subjects, property.expr) {
            ([(_, kind)], expr) if is_local(&expr) => Some(Self::OneNode(*kind)),
            ([], expr) if is_local(&expr) => Some(Self::Shared),
            ([], Expr::FoldNodes(Fold::All, .., body)) if is_local(body) => Some(Self::AllNodes),
            ([], Expr::FoldNodes(Fold::Any, .., body)) if is_local(body) => {
                (property.claim == Claim::Eventually).then_some(Self::AnyNode)
            }
            _ => None,
        }
    }
}

fn is_local(expr: &Expr) -> bool {
    !expr.contains(&|it| matches!(it, Expr::FoldNodes(..) | Expr::Leads(_)))
}

/// Whether an `eventually` can be put to one node at a time.
pub(crate) fn can_prove(property: &Property) -> bool {
    Reach::of(property).is_some()
}

/// Both lists have an entry for each graph.
pub(super) struct Demand {
    /// The states that every node keeps to, unless that is all of them.
    every_node: Vec<Option<RemainderId>>,
    victims: Vec<Option<Suffering>>,
    is_still: bool,
}

impl Demand {
    pub fn of_deadlock(solution: &Solution, remainders: &mut Remainders) -> Result<Self, Halt> {
        let mut demand = Self { every_node: Vec::new(), victims: Vec::new(), is_still: true };
        for id in (0..remainders.graphs.len()).map(GraphId::at) {
            let graph = &remainders.graphs[id.index()];
            let stuck = select(graph.vertices.len(), |at| graph.vertices[at].may_be_stuck);
            let mut tester = Tester::new(solution, graph, &mut remainders.meter);
            let (kind, spec) = (tester.kind(), solution.scope.sites().spec);
            let restless = tester.states(|interpreter, frame| {
                let terminal = spec.kind(kind).terminal.as_ref();
                terminal.is_none_or(|it| {
                    !interpreter.observe(kind, it, frame).is_ok_and(|value| value.low != 0)
                })
            })?;
            demand.every_node.push(Some(remainders.of_states(id, |at| stuck[at])?));
            let [states, others] = both_sides(id, &restless, remainders)?;
            demand.victims.push(Some(Suffering::StaysIn { states, others }));
        }
        Ok(demand)
    }

    pub fn of_property(
        property: &'static Property,
        solution: &Solution,
        remainders: &mut Remainders,
    ) -> Result<Self, Halt> {
        let reach = Reach::of(property).expect("only such properties are given");
        let mut demand = Self { every_node: Vec::new(), victims: Vec::new(), is_still: false };
        let mut may_fault = false;
        for id in (0..remainders.graphs.len()).map(GraphId::at) {
            let mut tester =
                Tester::new(solution, &remainders.graphs[id.index()], &mut remainders.meter);
            if matches!(reach, Reach::OneNode(kind) if kind != tester.kind()) {
                demand.every_node.push(None);
                demand.victims.push(None);
                continue;
            }
            let mut bad = tester.states(|interpreter, frame| {
                let truth = interpreter.truth(property, &property.expr, frame);
                may_fault |= truth.is_err();
                !truth.unwrap_or(false)
            })?;
            let recurs = property.claim == Claim::EventuallyAlways || reach == Reach::AllNodes;
            if !recurs {
                bad = tester.waiting(property, bad)?;
            }
            let [states, others] = both_sides(id, &bad, remainders)?;
            let binds_all = !recurs && matches!(reach, Reach::Shared | Reach::AnyNode);
            demand.every_node.push(binds_all.then_some(states));
            demand.victims.push(Some(match recurs {
                true => Suffering::Revisits { states, others },
                false => Suffering::StaysIn { states, others },
            }));
        }
        // One node's fault makes `any` false, whatever the others say.
        if may_fault && reach == Reach::AnyNode {
            demand.every_node.fill(None);
            for (id, victim) in (0..).map(GraphId).zip(&mut demand.victims) {
                let [others, states] = both_sides(id, &FixedBitSet::new(), remainders)?;
                *victim = Some(Suffering::StaysIn { states, others });
            }
        }
        Ok(demand)
    }

    pub fn binds_every_node(&self) -> bool {
        self.every_node.iter().any(Option::is_some)
    }

    /// What a node may use for ever, out of all that it can do.
    pub fn of_every_node(
        &self,
        whole: RemainderId,
        remainders: &mut Remainders,
    ) -> Result<RemainderId, Halt> {
        match self.every_node[remainders.get(whole).graph.index()] {
            None => Ok(whole),
            Some(states) if self.is_still => remainders.restrict(states, whole),
            Some(states) => remainders.restrict(whole, states),
        }
    }

    pub fn of_victim(&self, graph: GraphId) -> Option<Suffering> {
        self.victims[graph.index()]
    }
}

/// Some states, and all the others.
fn both_sides(
    graph: GraphId,
    states: &FixedBitSet,
    remainders: &mut Remainders,
) -> Result<[RemainderId; 2], Halt> {
    let inside = remainders.of_states(graph, |at| states.contains(at))?;
    Ok([inside, remainders.of_states(graph, |at| !states.contains(at))?])
}

/// Tries expressions on the states of one graph.
struct Tester<'a> {
    solution: &'a Solution,
    graph: &'a LocalGraph,
    meter: &'a mut Meter,
}

impl<'a> Tester<'a> {
    fn new(solution: &'a Solution, graph: &'a LocalGraph, meter: &'a mut Meter) -> Self {
        Self { solution, graph, meter }
    }

    fn kind(&self) -> KindId {
        self.solution.shape(self.graph.theta).geometry.kind
    }

    /// The states that pass a test in some case of their open counts.
    fn states(
        &mut self,
        mut test: impl FnMut(&mut Interpreter, &Frame) -> bool,
    ) -> Result<FixedBitSet, Halt> {
        let (fixpoint, shape) = (&self.solution.fixpoint, self.solution.shape(self.graph.theta));
        let (layout, mut frame) = (fixpoint.layout(), Frame::default());
        let mut interpreter = Interpreter::new(layout.spec);
        let mut passing = FixedBitSet::with_capacity(self.graph.vertices.len());
        for (at, &state) in fixpoint.closures.states(self.graph.theta).iter().enumerate() {
            shape.local(layout, state).load(layout, &shape.geometry, &mut frame);
            loop {
                self.meter.step(4 + frame.slots.len())?;
                if test(&mut interpreter, &frame) {
                    passing.insert(at);
                }
                if !interpreter.next_run() {
                    break;
                }
            }
        }
        Ok(passing)
    }

    /// The states in which the node may be waiting: those that it comes to through `unmet` states,
    /// from the start or from the trigger.
    fn waiting(&mut self, property: &Property, unmet: FixedBitSet) -> Result<FixedBitSet, Halt> {
        let mut todo = match &property.trigger {
            None => self.graph.initial.clone(),
            Some(trigger) if is_local(trigger) => {
                let is_true = |interpreter: &mut Interpreter, frame: &Frame| {
                    interpreter.truth(property, trigger, frame).unwrap_or(true)
                };
                self.states(is_true)?.ones().map(|it| it as u32).collect()
            }
            Some(_) => return Ok(unmet),
        };
        let (mut waiting, edges) = (FixedBitSet::with_capacity(unmet.len()), &self.graph.edges);
        while let Some(state) = todo.pop() {
            if unmet[state as usize] && !waiting.put(state as usize) {
                let edges = &edges[edges.partition_point(|it| it.from < state)..];
                todo.extend(edges.iter().take_while(|it| it.from == state).map(|it| it.to));
            }
        }
        Ok(waiting)
    }
}
