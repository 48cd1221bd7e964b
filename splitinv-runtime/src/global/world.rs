//! One global state, which holds only what differs from the first initial state.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use splitinv_ir::{Code, Record, Variable};

use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::network::{LinkId, Wiring, initial};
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

    /// What follows from this place in the network, before the `any` variables have values.
    pub fn seed(self, wiring: &Wiring) -> Vec<Code> {
        match self {
            Self::Shared => wiring.starts.shared_seed().to_vec(),
            Self::Node(node) => wiring.starts.node_seed(node).to_vec(),
            Self::Link(link) => {
                let (link_type, starts) = (wiring.link_type(link), &wiring.starts);
                starts.common_link_seed(link_type).map(<[_]>::to_vec).unwrap_or_else(|| {
                    let members = wiring.members(link);
                    starts.link_seed(link_type, members[0].0, members[1].0).into_owned()
                })
            }
        }
    }

    /// The first initial value.
    pub fn first_value(self, wiring: &Wiring) -> Vec<Code> {
        let (record, seed) = (self.record(wiring), self.seed(wiring));
        if !initial::needs_completion(record) {
            return seed;
        }
        wiring.starts.first_value(record, &seed, self.members(wiring))
    }

    /// Steps from one initial value to the next, where a `Pid` names one of the first `members`.
    /// False once it is back at the first.
    pub fn next_value(
        self,
        wiring: &Wiring,
        codes: &mut Vec<Code>,
        members: u32,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        let mut is_new = true;
        loop {
            meter.step(1)?;
            is_new &= self.record(wiring).next_value(codes, members);
            if self.complete(wiring, codes) {
                return Ok(is_new);
            }
        }
    }

    /// Takes a seed whose `any` variables have been set, and works out those that depend on them.
    /// False if `initially` refuses the result.
    pub fn complete(self, wiring: &Wiring, codes: &mut Vec<Code>) -> bool {
        initial::accepts(wiring.spec, self.record(wiring), codes)
    }

    /// Whether these codes are one of the initial values.
    pub fn is_initial(self, wiring: &Wiring, codes: &[Code]) -> bool {
        let (record, members) = (self.record(wiring), self.members(wiring));
        let fits = record.cells.iter().zip(codes).all(|(cell, &code)| code < cell.size(members));
        let mut expected = self.seed(wiring);
        for variable in record.variables.iter().filter(|variable| variable.starts_as_any()) {
            expected[variable.cells()].copy_from_slice(&codes[variable.cells()]);
        }
        fits && record.admits(codes) && self.complete(wiring, &mut expected) && expected == codes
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
        self.values.iter().all(|(location, codes)| location.is_initial(&self.wiring, codes))
    }
}
