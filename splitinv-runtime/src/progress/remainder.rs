//! A *remainder* is a part of a θ's graph: what a node may still use in a run that is sought.
//!
//! It tells each neighbour which changes it can cause, and which it can live with. Say a philosopher's
//! remainder is the one state "hungry, and the left fork is the neighbour's". That neighbour is told
//! that only "the fork is yours, and stays so" is accepted, and drops every other state and step.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;

use super::graph::{Channel, Edge, LocalGraph, Sense, Signal};
use crate::budget::Halt;
use crate::budget::intern::{Id, ids};
use crate::search::{Duty, FairGraph, StateLists};
use crate::sorted::SortedMap;

ids! {
    GraphId;
    MessageId;
}

impl MessageId {
    /// What a remainder says on a channel that none of its states has.
    pub const SILENCE: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Remainder {
    pub graph: GraphId,
    pub states: FixedBitSet,
    pub edges: FixedBitSet,
}

/// The changes that a remainder can cause on one channel, and those that it can live with.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Message {
    pub sends: FixedBitSet,
    pub accepts: FixedBitSet,
}

/// A message that reaches a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Told {
    pub channel: Channel,
    pub message: MessageId,
    /// Whether some node on the channel is sure to have such a remainder.
    pub is_certain: bool,
}

pub(super) fn select(size: usize, is_in: impl Fn(usize) -> bool) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(size);
    set.extend((0..size).filter(|&at| is_in(at)));
    set
}

impl Remainder {
    fn keeping(
        &self,
        graphs: &[LocalGraph],
        states: FixedBitSet,
        is_kept: impl Fn(&Edge) -> bool,
    ) -> Self {
        let all = &graphs[self.graph.index()].edges;
        let edges = select(all.len(), |at| self.edges[at] && is_kept(&all[at]));
        Self { graph: self.graph, states, edges }
    }

    pub fn within(&self, graphs: &[LocalGraph], states: &FixedBitSet) -> Self {
        let is_inside = |edge: &Edge| states[edge.from as usize] && states[edge.to as usize];
        self.keeping(graphs, &self.states & states, is_inside)
    }

    /// The parts' states, and the edges that stay within one part.
    pub fn of_parts<'a>(
        &self,
        graphs: &[LocalGraph],
        parts: impl IntoIterator<Item = &'a [u32]>,
    ) -> Self {
        let mut part_of = vec![None; self.states.len()];
        for part in parts {
            part.iter().for_each(|&state| part_of[state as usize] = Some(part[0]));
        }
        self.keeping(graphs, select(part_of.len(), |at| part_of[at].is_some()), |edge| {
            let (from, to) = (part_of[edge.from as usize], part_of[edge.to as usize]);
            from.is_some() && from == to
        })
    }

    pub fn messages(&self, graph: &LocalGraph) -> SortedMap<Channel, Message> {
        let of_states = self.states.ones().map(|at| graph.vertices[at].signals.clone());
        let of_edges = self.edges.ones().map(|at| graph.edges[at].signals.clone());
        let mut messages = SortedMap::<_, Message>::new();
        for signal in of_states.chain(of_edges).flat_map(|signals| &graph.signals[signals]) {
            let message = messages.get_or_default(signal.channel);
            match signal.sense {
                Sense::Offers(_) | Sense::Sends => &mut message.sends,
                Sense::Hears | Sense::Accepts => &mut message.accepts,
            }
            .grow_and_insert(signal.change.index());
        }
        messages
    }
}

/// What the other nodes tell one node.
pub(super) struct Others<'a> {
    pub graph: &'a LocalGraph,
    pub messages: &'a IndexSet<Message>,
    pub told: &'a [Told],
    /// The one channel to heed, if not all.
    pub only: Option<Channel>,
}

impl Others<'_> {
    pub fn narrow(&self, remainder: &mut Remainder) {
        let (graph, Remainder { states, edges, .. }) = (self.graph, remainder);
        *states = select(states.len(), |at| {
            states[at] && self.allow(&graph.signals[graph.vertices[at].signals.clone()], true)
        });
        *edges = select(edges.len(), |at| {
            let edge = &graph.edges[at];
            edges[at]
                && states[edge.from as usize]
                && states[edge.to as usize]
                && self.allow_edge(edge)
        });
    }

    pub fn widen(&self, Remainder { states, edges, .. }: &mut Remainder) {
        let mut arriving: Vec<_> = self.graph.edges.iter().enumerate().collect();
        arriving.sort_by_key(|it| it.1.to);
        let mut todo: Vec<_> = states.ones().map(|it| it as u32).collect();
        while let Some(state) = todo.pop() {
            let arriving = &arriving[arriving.partition_point(|it| it.1.to < state)..];
            for &(at, edge) in arriving.iter().take_while(|it| it.1.to == state) {
                let is_allowed = self.allow_edge(edge);
                // The node that steps waits to hear that its step lands well, so that is said first.
                if is_allowed || !edge.is_own {
                    edges.insert(at);
                }
                if is_allowed && !states.put(edge.from as usize) {
                    todo.push(edge.from);
                }
            }
        }
    }

    fn allow_edge(&self, edge: &Edge) -> bool {
        self.allow(&self.graph.signals[edge.signals.clone()], edge.is_own)
    }

    /// Whether the others can do what some signals ask. A state or a step of the node's own makes an
    /// offer to every other node, and so must be accepted by each one that is certain.
    fn allow(&self, signals: &[Signal], is_own: bool) -> bool {
        let message = |told: &Told| &self.messages[told.message.index()];
        let accepts = |told: &Told, offers: &[Signal]| {
            offers.iter().any(|it| {
                matches!(it.sense, Sense::Offers(_))
                    && it.channel == told.channel
                    && message(told).accepts.contains(it.change.index())
            })
        };
        let is_met = |alike: &[Signal]| {
            let Signal { channel, sense, .. } = alike[0];
            let mut told = self.told.iter().filter(|it| it.channel == channel);
            match sense {
                _ if self.only.is_some_and(|only| only != channel) => true,
                // There may be no other node to see `shared`.
                Sense::Offers(_) => channel == Channel::SHARED || told.any(|it| accepts(it, alike)),
                Sense::Hears => alike.iter().all(|heard| {
                    told.clone().any(|it| message(it).sends.contains(heard.change.index()))
                }),
                Sense::Accepts | Sense::Sends => true,
            }
        };
        signals.chunk_by(|a, b| (a.channel, a.sense) == (b.channel, b.sense)).all(is_met)
            && self.told.iter().all(|it| !(is_own && it.is_certain) || accepts(it, signals))
    }
}

/// A remainder as a graph with fairness.
pub(super) struct Subgraph<'a> {
    graph: &'a LocalGraph,
    edges: Vec<&'a Edge>,
    successors: StateLists,
}

impl<'a> Subgraph<'a> {
    pub fn new(graph: &'a LocalGraph, of: &Remainder) -> Result<Self, Halt> {
        let edges: Vec<_> = of.edges.ones().map(|at| &graph.edges[at]).collect();
        let mut kept = Self { graph, edges, successors: StateLists::default() };
        for state in 0..graph.vertices.len() as u32 {
            kept.successors.push(leaving(&kept.edges, state).iter().map(|edge| edge.to))?;
        }
        Ok(kept)
    }
}

fn leaving<'a>(edges: &'a [&'a Edge], state: u32) -> &'a [&'a Edge] {
    &edges
        [edges.partition_point(|it| it.from < state)..edges.partition_point(|it| it.from <= state)]
}

impl FairGraph for Subgraph<'_> {
    fn successors(&self, state: u32) -> &[u32] {
        self.successors.get(state)
    }

    fn each_duty(&mut self, state: u32, mut visit: impl FnMut(Duty)) -> Result<(), Halt> {
        for &(action, fairness) in &self.graph.vertices[state as usize].enabled {
            visit(Duty::Enabled { action, fairness });
        }
        for edge in leaving(&self.edges, state) {
            edge.taken.iter().for_each(|&action| visit(Duty::Taken { action, to: edge.to }));
        }
        Ok(())
    }
}
