//! Takes states as one if they differ only by a permutation of interchangeable nodes.
//!
//! On `star:3` the three clients are interchangeable. Write a state as the hub, and then each client
//! with its link:
//!
//! ```text
//! hub  (Waiting, Request)  (Idle, None)  (Idle, None)     these three are one *orbit*,
//! hub  (Idle, None)  (Waiting, Request)  (Idle, None)
//! hub  (Idle, None)  (Idle, None)  (Waiting, Request)     and the search keeps only this one
//! ```
//!
//! No rule can tell two nodes apart but by their ports and their values: a `Pid` has only `==`, a
//! group has no order, and `index` is an initial value. So a permutation that maps the network and
//! its initial states onto themselves maps each run to a run, and each tuple's bad case to another's.
//!
//! `classes` finds the nodes, this file finds their bits, and `canonical` picks an orbit's state.

mod canonical;
mod classes;

use std::ops::Range;

use splitinv_ir::Code;

pub(super) use canonical::Canoniser;
use classes::{LinkSide, classes, sides};

use super::packing::Field;
use super::subnetwork::Subnetwork;
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::global::Location;
use crate::protocol::NodeId;
use crate::sorted::Arrange;

/// What a permutation moves in a packed state.
pub(super) struct Symmetry {
    /// Each has at least two nodes, in ascending order.
    classes: Vec<Vec<NodeId>>,
    /// The nodes of each class in turn. A position here is a *seat*.
    seats: Vec<Seat>,
    pieces: Vec<Piece>,
    pointers: Vec<Pointer>,
    /// Whether some link with bits joins two seats.
    has_joints: bool,
    /// Holds its memory.
    _meter: Meter,
}

struct Seat {
    /// The first seat of its class.
    class: u32,
    /// The pieces of the node, and of its links to nodes that are in no class. They correspond, one
    /// for one, to those of each other seat of its class.
    own: Range<usize>,
    /// For each other seat that it has links to, in ascending order, the pieces of those.
    joints: Vec<(u32, Range<usize>)>,
}

/// Some neighbouring cells, which a permutation moves as one.
#[derive(Clone, Copy)]
struct Piece {
    field: Field,
    /// For a `Pid` on a link whose second member looks at it, how many `None`s it has.
    mirrored_above: Option<Code>,
}

/// A `Pid` of `shared`, or of a link of three or more, which stays where it is and is renamed.
struct Pointer {
    field: Field,
    /// The seat that each code names, if any, and the code that names each seat.
    seats: Vec<Option<u32>>,
    codes: Vec<Code>,
}

impl Piece {
    /// Turns the state's code into the one that the viewer sees, in which it is member 0, and back.
    #[inline]
    fn view(self, code: Code) -> Code {
        match self.mirrored_above {
            Some(nones) if code >= nones => nones + ((code - nones) ^ 1),
            _ => code,
        }
    }
}

impl Symmetry {
    /// The symmetry of a whole network, unless no two of its nodes are interchangeable.
    pub fn of(subnetwork: &Subnetwork) -> Result<Option<Self>, Halt> {
        let (wiring, mut meter) = (&subnetwork.wiring, subnetwork.new_meter());
        let classes = classes(wiring, &mut meter)?;
        if classes.is_empty() {
            return Ok(None);
        }
        let mut seat_of = vec![None; wiring.node_count() as usize];
        classes
            .iter()
            .flatten()
            .zip(0..)
            .for_each(|(node, seat)| seat_of[node.index()] = Some(seat));

        let (mut seats, mut pieces) = (Vec::new(), Vec::new());
        let mut fixed_places = vec![Location::Shared];
        for class in &classes {
            let first_seat = seats.len() as u32;
            for &node in class {
                let (start, mut links) = (pieces.len(), sides(wiring, node));
                fixed_places
                    .extend(links.extract_if(.., |it| it.is_crowded).map(|it| it.location()));
                let far_seat = |side: &LinkSide| side.far.and_then(|far| seat_of[far.0.index()]);
                links.arrange_by(far_seat);
                cut(subnetwork, Location::Node(node), false, &mut pieces);
                let (mut own, mut joints) = (start..pieces.len(), Vec::new());
                for to_one in links.chunk_by(|a, b| far_seat(a) == far_seat(b)) {
                    let first = pieces.len();
                    for side in to_one {
                        cut(subnetwork, side.location(), side.is_second, &mut pieces);
                    }
                    match far_seat(&to_one[0]) {
                        None => own.end = pieces.len(),
                        Some(_) if first == pieces.len() => {}
                        Some(seat) => joints.push((seat, first..pieces.len())),
                    }
                }
                meter.step(10 + 10 * links.len())?;
                meter.claim(100 + 64 * (pieces.len() - start) as u64)?;
                seats.push(Seat { class: first_seat, own, joints });
            }
        }
        fixed_places.arrange();
        fixed_places.dedup();
        let mut pointers = Vec::new();
        for location in fixed_places {
            let cells =
                location.record(wiring).cells.iter().zip(subnetwork.packing.fields(location));
            for (cell, &field) in cells.filter(|(cell, field)| cell.is_pid() && field.bits > 0) {
                let members = location.members(wiring);
                meter.claim(8 * u64::from(members) + 4 * seats.len() as u64)?;
                let seat = |code| seat_of[location.member(wiring, cell.member(code)?).index()];
                let named: Vec<Option<u32>> = (0..cell.size(members)).map(seat).collect();
                let mut codes = vec![0; seats.len()];
                for (code, seat) in (0..).zip(&named) {
                    seat.inspect(|&seat| codes[seat as usize] = code);
                }
                pointers.push(Pointer { field, seats: named, codes });
            }
        }
        let has_joints = seats.iter().any(|seat| !seat.joints.is_empty());
        Ok(Some(Self { classes, seats, pieces, pointers, has_joints, _meter: meter }))
    }

    pub fn classes(&self) -> &[Vec<NodeId>] {
        &self.classes
    }

    /// The pieces of the links from one seat to another.
    fn joint(&self, from: u32, to: u32) -> Range<usize> {
        let joints = &self.seats[from as usize].joints;
        joints.binary_search_by_key(&to, |it| it.0).map_or(0..0, |at| joints[at].1.clone())
    }
}

/// Appends a location's pieces, as its first or its second member sees them: the plain cells, then
/// the viewer's end, then the other. Any two locations of one type are cut in the same places.
fn cut(subnetwork: &Subnetwork, location: Location, is_second: bool, pieces: &mut Vec<Piece>) {
    let (record, fields) =
        (location.record(&subnetwork.wiring), subnetwork.packing.fields(location));
    let (all, end) = (record.cells.len(), usize::from(record.end_width));
    let mut parts = [0..all - 2 * end, all - 2 * end..all - end, all - end..all];
    if is_second {
        parts.swap(1, 2);
    }
    for part in parts {
        let mut may_grow = false;
        for at in part.filter(|&at| fields[at].bits > 0) {
            let (cell, field) = (&record.cells[at], fields[at]);
            match pieces.last_mut().filter(|_| may_grow && !cell.is_pid()) {
                Some(last) if last.field.bits + field.bits <= u32::BITS => {
                    last.field.bits += field.bits;
                }
                _ => {
                    let mirrored_above = (cell.is_pid() && is_second).then_some(cell.nones.into());
                    pieces.push(Piece { field, mirrored_above });
                }
            }
            may_grow = !cell.is_pid();
        }
    }
}
