//! The nodes that move in a search, and how their variables are packed into words.

use std::sync::Arc;

use hashbrown::HashMap;
use splitinv_ir::{Code, KindId};

use super::watch::Watch;
use super::window::{Window, Windows};
use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Halt, Limit};
use crate::global::{FrameMap, Goal, Location, Part, World};
use crate::network::Wiring;
use crate::protocol::NodeId;

pub(super) const MOST_LINKS: usize = 1 << 20;

/// The bits of one cell. No cell straddles two words.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub word: u32,
    pub shift: u32,
    pub mask: u32,
}

impl Field {
    #[inline]
    pub fn get(self, state: &[u32]) -> Code {
        (state[self.word as usize] >> self.shift) & self.mask
    }

    fn set(self, state: &mut [u32], code: Code) {
        state[self.word as usize] ^= (self.get(state) ^ code) << self.shift;
    }
}

#[derive(Debug, Default)]
pub(super) struct Packing {
    fields: Vec<Field>,
    places: HashMap<Location, std::ops::Range<usize>>,
    locations: Vec<Location>,
    /// The word being filled, and how many of its bits are taken.
    next: (u32, u32),
}

impl Packing {
    fn place(&mut self, wiring: &Wiring, part: &Part) {
        if self.places.contains_key(&part.location) {
            return;
        }
        let (start, members) = (self.fields.len(), part.location.members(wiring));
        for cell in part.record.cells {
            let bits = u32::BITS - (cell.size(members) - 1).leading_zeros();
            if self.next.1 + bits > u32::BITS {
                self.next = (self.next.0 + 1, 0);
            }
            let mask = ((1u64 << bits) - 1) as u32;
            self.fields.push(Field { word: self.next.0, shift: self.next.1 % u32::BITS, mask });
            self.next.1 += bits;
        }
        self.places.insert(part.location, start..self.fields.len());
        self.locations.push(part.location);
    }

    pub fn fields(&self, location: Location) -> &[Field] {
        &self.fields[self.places[&location].clone()]
    }
}

#[derive(Debug)]
pub(super) struct Mover {
    pub node: NodeId,
    pub kind: KindId,
    pub window: Window,
}

pub(crate) struct Subnetwork {
    pub wiring: Arc<Wiring>,
    pub(super) movers: Vec<Mover>,
    pub(super) packing: Packing,
    pub(super) goals: Vec<Goal>,
    pub(super) watches: Vec<Watch>,
    pub(super) direct_entries: usize,
    /// Holds the subnetwork's memory.
    meter: Meter,
}

impl Subnetwork {
    /// A subnetwork on which every node moves.
    pub fn whole(wiring: &Arc<Wiring>, goals: &[Goal], budget: &Budget) -> Result<Self, Halt> {
        // Find out before the list of nodes is made that it cannot fit.
        drop(
            budget.lease(
                wiring
                    .link_count()
                    .saturating_mul(400)
                    .saturating_add(1000 * u64::from(wiring.node_count())),
            )?,
        );
        Self::new(wiring, &wiring.nodes().collect::<Vec<_>>(), goals, budget)
    }

    /// The goals' properties are tried on the tuples among the nodes that move.
    pub fn new(
        wiring: &Arc<Wiring>,
        nodes: &[NodeId],
        goals: &[Goal],
        budget: &Budget,
    ) -> Result<Self, Halt> {
        let mut meter = Meter::new(budget, "laying out the search", Turn::UNLIMITED);
        let (mut packing, mut windows, mut movers) =
            (Packing::default(), Windows::default(), Vec::new());
        for &node in nodes {
            if wiring.degree(node) > MOST_LINKS {
                return Err(Limit::LinksToSearch.into());
            }
            let frame_map = FrameMap::for_rules(wiring, node);
            frame_map.parts.iter().for_each(|part| packing.place(wiring, part));
            let reads = |cell: usize| {
                let mut peers = wiring.process(node).ports.iter().flat_map(|port| &port.peer);
                peers.any(|peer| peer.reads.iter().any(|read| read.index() == cell))
            };
            let window =
                windows.open(&packing, frame_map, &|part, cell| !part.is_peer || reads(cell));
            meter.step(20 + 10 * window.frame_map.parts.len())?;
            meter.claim(window.bytes())?;
            movers.push(Mover { node, kind: wiring.kind(node), window });
        }
        let mut watches = Vec::new();
        for &goal in goals {
            if let Some(property) = goal.property(wiring.spec) {
                watches.push(Watch::new(
                    wiring,
                    goal,
                    property,
                    nodes,
                    (&packing, &mut windows),
                    &mut meter,
                )?);
            }
        }
        Ok(Self {
            wiring: Arc::clone(wiring),
            movers,
            packing,
            goals: goals.to_vec(),
            watches,
            direct_entries: windows.direct_entries,
            meter,
        })
    }

    pub(super) fn budget(&self) -> &Budget {
        self.meter.budget()
    }

    /// The words in a state.
    pub(super) fn width(&self) -> usize {
        self.packing.next.0 as usize + 1
    }

    /// What it costs to find the steps from one state, and to try the properties on it.
    pub(super) fn cost(&self) -> u64 {
        (self.movers.len() + self.watches.iter().map(Watch::cost).sum::<usize>()) as u64
    }

    pub fn locations(&self) -> &[Location] {
        &self.packing.locations
    }

    pub fn read(&self, state: &[u32], location: Location) -> Vec<Code> {
        self.packing.fields(location).iter().map(|field| field.get(state)).collect()
    }

    pub(super) fn world(&self, state: &[u32]) -> World {
        let mut world = World::first(&self.wiring);
        self.locations()
            .iter()
            .for_each(|&location| world.set(location, self.read(state, location)));
        world
    }
}

/// Steps through the initial states of a subnetwork.
pub(super) struct InitialStates<'a> {
    subnetwork: &'a Subnetwork,
    pub state: Vec<u32>,
    /// The value of each location that has an `any`.
    open: Vec<(Location, Vec<Code>)>,
    /// The nodes that a shared `Pid` starts as: those that move, and enough of the rest.
    named: Vec<NodeId>,
}

impl<'a> InitialStates<'a> {
    pub fn first(subnetwork: &'a Subnetwork) -> Self {
        let wiring = &subnetwork.wiring;
        let mut named: Vec<_> = subnetwork.movers.iter().map(|mover| mover.node).collect();
        named.sort_unstable();
        let others = wiring.nodes().filter(|node| named.binary_search(node).is_err());
        named.extend(others.take(wiring.spec.shared.cells.len()).collect::<Vec<_>>());
        let mut this =
            Self { subnetwork, state: vec![0; subnetwork.width()], open: Vec::new(), named };
        for &location in subnetwork.locations() {
            let codes = location.first_value(wiring);
            this.write(location, &codes);
            if location.record(wiring).variables.iter().any(|variable| variable.starts_as_any()) {
                this.open.push((location, codes));
            }
        }
        this
    }

    fn write(&mut self, location: Location, codes: &[Code]) {
        let cells = location.record(&self.subnetwork.wiring).cells;
        for ((field, cell), &code) in
            self.subnetwork.packing.fields(location).iter().zip(cells).zip(codes)
        {
            let is_shared = location == Location::Shared;
            field.set(
                &mut self.state,
                cell.rename(code, |at| if is_shared { self.named[at as usize].0 } else { at }),
            );
        }
    }

    /// Gives one location its next value. False if that is its first again.
    fn turn(&mut self, at: usize) -> bool {
        let (location, mut codes) = (self.open[at].0, std::mem::take(&mut self.open[at].1));
        let wiring = &self.subnetwork.wiring;
        let members = if location == Location::Shared {
            self.named.len() as u32
        } else {
            location.members(wiring)
        };
        let is_new = location.record(wiring).next_value(&mut codes, members);
        self.write(location, &codes);
        self.open[at].1 = codes;
        is_new
    }

    /// Moves to the next initial state. False if there is none.
    pub fn advance(&mut self) -> bool {
        (0..self.open.len()).any(|at| self.turn(at))
    }

    /// Moves to some other initial state.
    pub fn shuffle(&mut self, random: &mut fastrand::Rng) {
        for at in 0..self.open.len() {
            (0..random.u32(0..16)).for_each(|_| _ = self.turn(at));
        }
    }
}
