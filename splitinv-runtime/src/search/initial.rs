//! Steps through the initial states of a subnetwork, as an odometer whose digits are locations.

use hashbrown::HashMap;
use splitinv_ir::Code;

use super::subnetwork::Subnetwork;
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::global::Location;
use crate::protocol::NodeId;
use crate::sorted::Arrange;

pub(super) struct InitialStates {
    pub state: Vec<u32>,
    /// The fastest first.
    digits: Vec<Digit>,
    /// The nodes that a shared `Pid` starts as: those that move, and enough of the rest.
    named: Vec<NodeId>,
    meter: Meter,
}

/// A location that has an `any`.
struct Digit {
    location: Location,
    codes: Vec<Code>,
    /// A slower digit, from whose value this one counts on.
    follows: Option<usize>,
}

impl InitialStates {
    pub fn first(subnetwork: &Subnetwork) -> Self {
        Self::up_to(subnetwork, &[])
    }

    /// Leaves out states that differ from another only in the order of the nodes of a class: there
    /// are 2ⁿ ways to start n nodes with a `bool`, and only n + 1 in which those are sorted.
    pub fn up_to(subnetwork: &Subnetwork, classes: &[Vec<NodeId>]) -> Self {
        let wiring = &subnetwork.wiring;
        let mut named = subnetwork.nodes();
        named.arrange();
        let others = wiring.nodes().filter(|node| named.binary_search(node).is_err());
        named.extend(others.take(wiring.spec.shared.cells.len()).collect::<Vec<_>>());
        let (state, meter) = (vec![0; subnetwork.width()], subnetwork.new_meter());
        let mut this = Self { state, digits: Vec::new(), named, meter };
        for &location in subnetwork.locations() {
            this.digits.push(Digit {
                location,
                codes: location.first_value(wiring),
                follows: None,
            });
            this.write(subnetwork, this.digits.len() - 1);
            if !location.record(wiring).variables.iter().any(|variable| variable.starts_as_any()) {
                this.digits.pop();
            }
        }
        let positions: HashMap<_, _> = this.digits.iter().map(|it| it.location).zip(0..).collect();
        for class in classes {
            let digits = class.iter().filter_map(|&node| positions.get(&Location::Node(node)));
            let mut digits: Vec<usize> = digits.copied().collect();
            digits.arrange();
            digits.windows(2).for_each(|pair| this.digits[pair[0]].follows = Some(pair[1]));
        }
        this
    }

    fn write(&mut self, subnetwork: &Subnetwork, at: usize) {
        let Digit { location, codes, .. } = &self.digits[at];
        let cells = location.record(&subnetwork.wiring).cells;
        let rename =
            |at| if *location == Location::Shared { self.named[at as usize].0 } else { at };
        let fields = subnetwork.packing.fields(*location).iter().zip(cells).zip(codes);
        for ((field, cell), &code) in fields.filter(|it| it.0.0.bits > 0) {
            field.set(&mut self.state, cell.rename(code, rename));
        }
    }

    /// Gives one location its next value. False if that is its first again.
    fn turn(&mut self, subnetwork: &Subnetwork, at: usize) -> Result<bool, Halt> {
        let (wiring, Digit { location, codes, .. }) = (&subnetwork.wiring, &mut self.digits[at]);
        let members = match location {
            Location::Shared => self.named.len() as u32,
            _ => location.members(wiring),
        };
        let is_new = location.next_value(wiring, codes, members, &mut self.meter)?;
        self.write(subnetwork, at);
        Ok(is_new)
    }

    /// Moves to the next initial state. False if there is none.
    pub fn advance(&mut self, subnetwork: &Subnetwork) -> Result<bool, Halt> {
        for at in 0..self.digits.len() {
            if self.turn(subnetwork, at)? {
                for faster in (0..at).rev() {
                    if let Some(slower) = self.digits[faster].follows {
                        self.digits[faster].codes = self.digits[slower].codes.clone();
                        self.write(subnetwork, faster);
                    }
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to some other initial state.
    pub fn shuffle(
        &mut self,
        subnetwork: &Subnetwork,
        random: &mut fastrand::Rng,
    ) -> Result<(), Halt> {
        (0..self.digits.len()).try_for_each(|at| {
            (0..random.u32(0..16)).try_for_each(|_| self.turn(subnetwork, at).map(drop))
        })
    }
}
