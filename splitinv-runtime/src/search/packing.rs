//! A global state as a string of bits.

use std::ops::Range;

use hashbrown::HashMap;
use splitinv_ir::{Code, Initial, Owner, Record, Spec, Stmt};

use crate::global::Location;
use crate::network::Wiring;

/// The bits of one cell, which may straddle two words. A cell that never changes has none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub first_bit: usize,
    pub bits: u32,
    /// The code of a cell that has no bits.
    fixed: Code,
}

impl Field {
    pub fn new(first_bit: usize, bits: u32) -> Self {
        Self { first_bit, bits, fixed: 0 }
    }

    pub fn fixed(code: Code) -> Self {
        Self { first_bit: 0, bits: 0, fixed: code }
    }

    #[inline]
    pub fn word(self) -> usize {
        self.first_bit / 32
    }

    /// A code, as bits of [`Self::word`] and of the word after it.
    #[inline]
    pub fn spread(self, code: Code) -> [u32; 2] {
        let bits = u64::from(code) << (self.first_bit % 32);
        [bits as u32, (bits >> 32) as u32]
    }

    #[inline]
    pub fn mask(self) -> Code {
        ((1_u64 << self.bits) - 1) as Code
    }

    #[inline]
    pub fn get(self, state: &[u32]) -> Code {
        let next = state.get(self.word() + 1).copied().unwrap_or(0);
        let both = u64::from(state[self.word()]) | (u64::from(next) << 32);
        ((both >> (self.first_bit % 32)) as Code & self.mask()) | self.fixed
    }

    #[inline]
    pub fn set(self, state: &mut [u32], code: Code) {
        debug_assert_eq!(code & !self.mask(), self.fixed, "the code fits the field");
        let [low, high] = self.spread(self.get(state) ^ code);
        state[self.word()] ^= low;
        if let Some(next) = state.get_mut(self.word() + 1) {
            *next ^= high;
        }
    }
}

/// Which cells can differ between two states: some rule stores them, or they start in several ways.
#[derive(Debug)]
struct Varying {
    shared: Vec<bool>,
    kinds: Vec<Vec<bool>>,
    links: Vec<Vec<bool>>,
}

impl Varying {
    fn of(spec: &'static Spec) -> Self {
        let at_start = |record: &Record| {
            let mut varies = vec![false; record.cells.len()];
            for variable in record.variables {
                let is_open = matches!(variable.initial, Initial::Any | Initial::Derived(_));
                varies[variable.cells()].fill(is_open);
            }
            varies
        };
        let mut varying = Self {
            shared: at_start(&spec.shared),
            kinds: spec.kinds.iter().map(|kind| at_start(&kind.record)).collect(),
            links: spec.links.iter().map(at_start).collect(),
        };
        for (at, kind) in spec.kinds.iter().enumerate() {
            let mut note = |statement: &Stmt| {
                let Stmt::Store(place, _) = statement else { return };
                let cells = place.cells();
                match place.owner {
                    Owner::Shared => varying.shared[cells].fill(true),
                    Owner::Node(_) => varying.kinds[at][cells].fill(true),
                    Owner::Link(link) => {
                        varying.links[kind.ports[link.port.index()].link.index()][cells].fill(true);
                    }
                    Owner::End(link, _) => {
                        let link = kind.ports[link.port.index()].link;
                        let far = usize::from(spec.link(link).end_width);
                        varying.links[link.index()][cells.start + far..cells.end + far].fill(true);
                        varying.links[link.index()][cells].fill(true);
                    }
                    Owner::Peer(_) => unreachable!("no rule stores to a peer"),
                }
            };
            kind.rules.iter().flat_map(|rule| rule.body).for_each(|it| it.each(&mut note));
        }
        varying
    }

    fn at(&self, wiring: &Wiring, location: Location) -> &[bool] {
        match location {
            Location::Shared => &self.shared,
            Location::Node(node) => &self.kinds[wiring.kind(node).index()],
            Location::Link(link) => &self.links[wiring.link_type(link).index()],
        }
    }
}

/// The fields of each location that a moving node can reach, end to end.
#[derive(Debug)]
pub(super) struct Packing {
    varying: Varying,
    fields: Vec<Field>,
    places: HashMap<Location, Range<usize>>,
    pub locations: Vec<Location>,
    bits: usize,
    /// The product of the types, which no count of states can pass.
    pub most_states: f64,
}

impl Packing {
    pub fn new(spec: &'static Spec) -> Self {
        let (fields, places, locations) = Default::default();
        Self { varying: Varying::of(spec), fields, places, locations, bits: 0, most_states: 1.0 }
    }

    pub fn place(&mut self, wiring: &Wiring, location: Location) {
        if self.places.contains_key(&location) {
            return;
        }
        let (record, members) = (location.record(wiring), location.members(wiring));
        let (start, first_value) = (self.fields.len(), location.first_value(wiring));
        let varying = self.varying.at(wiring, location);
        for ((cell, &varies), code) in record.cells.iter().zip(varying).zip(first_value) {
            let bits = u32::BITS - (cell.size(members) - 1).leading_zeros();
            if varies && bits > 0 {
                self.fields.push(Field::new(self.bits, bits));
                self.bits += bits as usize;
            } else {
                self.fields.push(Field::fixed(code));
            }
        }
        for variable in record.variables.iter().filter(|it| varying[it.cells()].contains(&true)) {
            self.most_states *= match variable.ty.count_on(members) {
                u64::MAX => f64::INFINITY,
                count => count as f64,
            };
        }
        self.places.insert(location, start..self.fields.len());
        self.locations.push(location);
    }

    /// The words in a state.
    pub fn width(&self) -> usize {
        self.bits.div_ceil(32).max(1)
    }

    pub fn holds(&self, location: Location) -> bool {
        self.places.contains_key(&location)
    }

    pub fn fields(&self, location: Location) -> &[Field] {
        &self.fields[self.places[&location].clone()]
    }
}
