//! Carries values between a packed state and the frame of one node's rules, or of one property.

use splitinv_ir::{Cell, Code, Frame};

use super::packing::{Field, Packing};
use crate::global::FrameMap;
use crate::network::Wiring;

/// Tells the windows of one search apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct WindowId(pub u64);

/// A cell's position in a frame.
pub(super) type Address = u32;

#[derive(Debug)]
pub(super) struct Window {
    id: WindowId,
    /// Its frame holds the cells that never change.
    pub frame_map: FrameMap,
    /// By address.
    cells: Vec<PackedCell>,
}

#[derive(Debug)]
struct PackedCell {
    /// A position in [`FrameMap::parts`].
    part: usize,
    cell: &'static Cell,
    field: Field,
}

impl Window {
    /// A location that no moving node can reach keeps its first initial value.
    pub fn new(id: WindowId, wiring: &Wiring, packing: &Packing, mut frame_map: FrameMap) -> Self {
        let mut cells = Vec::with_capacity(frame_map.frame.cells.len());
        for (at, part) in frame_map.parts.iter().enumerate() {
            debug_assert_eq!(part.start, cells.len(), "the parts lie end to end");
            let packed = |(cell, field)| PackedCell { part: at, cell, field };
            let declared = part.record.cells.iter();
            if packing.holds(part.location) {
                let fields = packing.fields(part.location).iter().copied();
                cells.extend(declared.zip(fields).map(packed));
            } else {
                let fields = part.location.first_value(wiring).into_iter().map(Field::fixed);
                cells.extend(declared.zip(fields).map(packed));
            }
        }
        for (code, packed) in frame_map.frame.cells.iter_mut().zip(&cells) {
            if packed.field.bits == 0 {
                *code = frame_map.parts[packed.part].translate(packed.cell, packed.field.get(&[0]));
            }
        }
        Self { id, frame_map, cells }
    }

    pub fn bytes(&self) -> u64 {
        500 + 240 * self.frame_map.parts.len() as u64 + 48 * self.cells.len() as u64
    }

    #[inline]
    pub fn field(&self, address: Address) -> Field {
        self.cells[address as usize].field
    }

    /// Turns a state's code into the frame's and, for a rule, the frame's back into the state's.
    #[inline]
    pub fn translate(&self, address: Address, code: Code) -> Code {
        let packed = &self.cells[address as usize];
        match packed.cell.is_pid() {
            true => self.frame_map.parts[packed.part].translate(packed.cell, code),
            false => code,
        }
    }
}

/// One frame, which is laid out afresh only when it is wanted for another window.
#[derive(Default)]
pub(super) struct FrameCache {
    window: Option<WindowId>,
    frame: Frame,
}

impl FrameCache {
    /// The window's frame, in which the cells at these addresses are the state's.
    pub fn load(&mut self, window: &Window, addresses: &[Address], state: &[u32]) -> &mut Frame {
        if self.window.replace(window.id) != Some(window.id) {
            self.frame.copy_from(&window.frame_map.frame);
        }
        for &address in addresses {
            let code = window.field(address).get(state);
            self.frame.cells[address as usize] = window.translate(address, code);
        }
        &mut self.frame
    }
}
