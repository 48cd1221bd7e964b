//! Runs the engines on a reference [`Model`], and reads their states back, through the public API.

use std::collections::BTreeSet;
use std::marker::PhantomData;

use splitinv_runtime::__private::*;
use splitinv_runtime::{
    GlobalState, LinkId, LinkType, LocalState, Network, NetworkError, NodeId, Pid, Process,
    Protocol, SplitInvariant,
};

use crate::reference::{Holder, Model, OTHERS, State, Wire};

/// Protocol `P`, or one of its processes or links, as plain values: one type for every protocol.
pub struct Raw<P, R = OfShared> {
    values: Vec<i64>,
    types: PhantomData<(P, R)>,
}

/// Says which record a [`Raw`] stands for.
pub trait Part {
    /// That record.
    fn record(spec: &'static Spec) -> &'static Record;
}

/// The `shared` variables.
pub struct OfShared;
struct OfKind<const N: u16>;
struct OfLink<const N: u16>;

impl Part for OfShared {
    fn record(spec: &'static Spec) -> &'static Record {
        &spec.shared
    }
}

impl<const N: u16> Part for OfKind<N> {
    fn record(spec: &'static Spec) -> &'static Record {
        &spec.kinds[usize::from(N)].record
    }
}

impl<const N: u16> Part for OfLink<N> {
    fn record(spec: &'static Spec) -> &'static Record {
        &spec.links[usize::from(N)]
    }
}

impl<P: Protocol, R: Part> Decode for Raw<P, R> {
    fn decode(codes: &[u32], pid: &dyn Fn(u32) -> Pid) -> Self {
        let value = |(cell, &code): (&Cell, &u32)| {
            let member =
                code.checked_sub(cell.nones.into()).filter(|_| matches!(cell.scalar, Scalar::Pid));
            match member.map(pid) {
                Some(Pid::Node(node)) => node.index() as i64,
                Some(Pid::Other(other)) => OTHERS - i64::from(other),
                _ => cell.value(code),
            }
        };
        Self {
            values: R::record(P::SPEC).cells.iter().zip(codes).map(value).collect(),
            types: PhantomData,
        }
    }
}

impl<P: Protocol> Protocol for Raw<P> {
    const SPEC: &'static Spec = P::SPEC;
}

impl<P: Protocol, const N: u16> Process for Raw<P, OfKind<N>> {
    type Protocol = Raw<P>;
    const KIND: KindId = KindId(N);
}

impl<P: Protocol, const N: u16> LinkType for Raw<P, OfLink<N>> {
    type Protocol = Raw<P>;
    const LINK_TYPE: LinkTypeId = LinkTypeId(N);
}

/// Evaluates `$body` with `$T` as the kind or link type of this number.
macro_rules! with {
    ($T:ident = $Of:ident($number:expr), $body:expr) => {
        match $number {
            0 => {
                type $T<P> = Raw<P, $Of<0>>;
                $body
            }
            1 => {
                type $T<P> = Raw<P, $Of<1>>;
                $body
            }
            _ => {
                type $T<P> = Raw<P, $Of<2>>;
                $body
            }
        }
    };
}

fn read<P, R>(holder: Holder, raw: Option<Raw<P, R>>) -> State {
    (0..).map(|cell| (holder, cell)).zip(raw.expect("the holder has this type").values).collect()
}

/// A model, and the same network for the engines.
pub struct Instance<P> {
    /// For the reference.
    pub model: Model,
    /// For the engines.
    pub network: Network<Raw<P>>,
    /// The network's id for each of the model's links.
    pub links: Vec<LinkId>,
}

impl<P: Protocol> Instance<P> {
    /// Wires the model with the builder.
    ///
    /// # Errors
    /// If the builder refuses it.
    pub fn build(model: Model) -> Result<Self, NetworkError> {
        let mut builder = Network::<Raw<P>>::builder();
        model.kinds.iter().for_each(|&kind| _ = with!(K = OfKind(kind), builder.node::<K<P>>()));
        let link = |(link_type, members): &Wire| {
            let members = members
                .iter()
                .map(|&(node, port)| (NodeId::new(node as u32), model.kind(node).ports[port].name));
            with!(L = OfLink(*link_type), builder.link::<L<P>>(members))
        };
        let links = model.links.iter().map(link).collect();
        Ok(Self { network: builder.build()?, links, model })
    }

    /// Reads the model off a network that has at most two kinds, and one type of link.
    pub fn of(network: Network<Raw<P>>) -> Self {
        let kinds = network.nodes().map(|node| node.index().min(P::SPEC.kinds.len() - 1)).collect();
        let mut model = Model { spec: P::SPEC, kinds, links: Vec::new() };
        let mut wires = std::collections::BTreeMap::<LinkId, Wire>::new();
        for node in network.nodes() {
            for (at, port) in model.kind(node.index()).ports.iter().enumerate() {
                for link in network.links(node, port.name).expect("the node has this port") {
                    wires
                        .entry(link)
                        .or_insert((port.link.index(), Vec::new()))
                        .1
                        .push((node.index(), at));
                }
            }
        }
        let links = wires.keys().copied().collect();
        model.links = wires.into_values().collect();
        Self { model, network, links }
    }

    /// A state of a trace.
    pub fn global(&self, state: &GlobalState<Raw<P>>) -> State {
        let model = &self.model;
        let cells = |holder| match holder {
            Holder::Shared => read(holder, Some(state.shared())),
            Holder::Node(node) => with!(
                K = OfKind(model.kinds[node]),
                read(holder, state.process::<K<P>>(NodeId::new(node as u32)))
            ),
            Holder::Link(link) => with!(
                L = OfLink(model.links[link].0),
                read(holder, state.link::<L<P>>(self.links[link]))
            ),
        };
        model.holders().flat_map(cells).collect()
    }

    /// A node's θ, in canonical states. It also checks that none comes twice.
    pub fn theta(&self, invariant: &SplitInvariant<'_, Raw<P>>, node: usize) -> BTreeSet<State> {
        let (model, view) = (&self.model, self.model.view(node));
        let holders: BTreeSet<_> = view.iter().map(|cell| cell.0).collect();
        let cells = |state: &LocalState<'_, Raw<P>>, holder| match holder {
            Holder::Shared => read(holder, Some(state.shared())),
            Holder::Node(own) if own == node => {
                with!(K = OfKind(model.kinds[node]), read(holder, state.process::<K<P>>()))
            }
            Holder::Node(peer) => with!(
                K = OfKind(model.kinds[peer]),
                read(holder, state.peer::<K<P>>(NodeId::new(peer as u32)))
            ),
            Holder::Link(link) => with!(
                L = OfLink(model.links[link].0),
                read(holder, state.link::<L<P>>(self.links[link]))
            ),
        };
        let local = |state| {
            holders
                .iter()
                .flat_map(|&holder| cells(&state, holder))
                .filter(|(cell, _)| view.contains(cell))
                .collect()
        };
        let states: Vec<State> = invariant.states(NodeId::new(node as u32)).map(local).collect();
        let different: BTreeSet<_> = states.iter().cloned().collect();
        assert_eq!(different.len(), states.len(), "θ of node {node} repeats a state in {model:?}");
        different
    }
}
