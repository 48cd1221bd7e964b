//! One global state, which holds only what differs from the first initial state.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use splitinv_ir::{Code, Record, Variable};

use crate::network::{LinkId, Wiring};
use crate::protocol::NodeId;

/// Where some variables lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Location {
    Shared,
    Node(NodeId),
    Link(LinkId),
}

impl Location {
    pub fn record(self, wiring: &Wiring) -> &'static Record {
        match self {
            Self::Shared => &wiring.spec.shared,
            Self::Node(node) => &wiring.process(node).record,
            Self::Link(link) => wiring.spec.link(wiring.link_type(link)),
        }
    }

    /// The first initial value, in which each `any` is its first value.
    pub fn first_value(self, wiring: &Wiring) -> Vec<Code> {
        match self {
            Self::Node(node) => wiring.starts.first_value(node).to_vec(),
            _ => self.record(wiring).first_value(),
        }
    }

    /// How many nodes a `Pid` here can name.
    pub fn members(self, wiring: &Wiring) -> u32 {
        match self {
            Self::Link(link) => wiring.members(link).len() as u32,
            _ => wiring.node_count(),
        }
    }

    /// The node that a `Pid` here names.
    pub fn member(self, wiring: &Wiring, position: u32) -> NodeId {
        match self {
            Self::Link(link) => wiring.members(link)[position as usize].0,
            _ => NodeId(position),
        }
    }

    /// The value of a variable here, as the user would write it.
    pub fn show(self, wiring: &Wiring, variable: &Variable, codes: &[Code]) -> String {
        self.record(wiring)
            .show(variable, codes, &|position| wiring.label(self.member(wiring, position)))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct World {
    pub wiring: Arc<Wiring>,
    values: BTreeMap<Location, Vec<Code>>,
}

impl World {
    pub fn first(wiring: &Arc<Wiring>) -> Self {
        Self { wiring: Arc::clone(wiring), values: BTreeMap::new() }
    }

    pub fn get(&self, location: Location) -> Cow<'_, [Code]> {
        self.values
            .get(&location)
            .map_or_else(|| location.first_value(&self.wiring).into(), Cow::from)
    }

    pub fn set(&mut self, location: Location, codes: Vec<Code>) {
        self.values.insert(location, codes);
    }

    /// The locations that have been set.
    pub fn locations(&self) -> impl Iterator<Item = Location> {
        self.values.keys().copied()
    }

    /// Whether this is one of the initial states.
    pub fn is_initial(&self) -> bool {
        self.values.iter().all(|(location, codes)| {
            let (record, first) =
                (location.record(&self.wiring), location.first_value(&self.wiring));
            let members = location.members(&self.wiring);
            record.admits(codes)
                && record.cells.iter().zip(codes).all(|(cell, &code)| code < cell.size(members))
                && record
                    .variables
                    .iter()
                    .all(|it| it.starts_as_any() || codes[it.cells()] == first[it.cells()])
        })
    }
}
