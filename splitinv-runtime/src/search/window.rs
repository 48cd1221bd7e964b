//! The bits of a packed state that one node's rules, or one tuple's property, depend on.

use std::collections::BTreeMap;

use splitinv_ir::{Cell, Frame};

use super::subnetwork::{Field, Packing};
use crate::global::{FrameMap, Part};

/// A window of at most this many bits indexes a table, while there is room for tables.
const MOST_DIRECT_BITS: u32 = 16;
const MOST_DIRECT_ENTRIES: usize = 1 << 21;

#[derive(Debug)]
pub(super) struct Window {
    /// Different for each window of a subnetwork.
    pub id: u32,
    pub frame_map: FrameMap,
    /// In ascending order of address.
    pub cells: Vec<Shown>,
    /// Each word that it touches, in ascending order, with the bits.
    pub words: Vec<(usize, u32)>,
    /// Where its table begins, and the runs of bits that make the index, each with its place there.
    pub direct: Option<(usize, Vec<(Field, u32)>)>,
}

/// One cell, in the frame and in the packed state.
#[derive(Debug)]
pub(super) struct Shown {
    pub part: usize,
    pub cell: &'static Cell,
    pub address: usize,
    pub field: Field,
    /// The position of the field's word in [`Window::words`].
    pub word: usize,
}

/// Hands out the windows of one subnetwork.
#[derive(Debug, Default)]
pub(super) struct Windows {
    count: u32,
    pub direct_entries: usize,
}

impl Windows {
    /// The window on those cells of a frame map that are `needed`.
    pub fn open(
        &mut self,
        packing: &Packing,
        frame_map: FrameMap,
        needed: &dyn Fn(&Part, usize) -> bool,
    ) -> Window {
        let (mut cells, mut words) = (Vec::new(), BTreeMap::<usize, u32>::new());
        for (at, part) in frame_map.parts.iter().enumerate() {
            for (index, (cell, &field)) in
                part.record.cells.iter().zip(packing.fields(part.location)).enumerate()
            {
                if needed(part, index) {
                    *words.entry(field.word as usize).or_default() |= field.mask << field.shift;
                    cells.push(Shown {
                        part: at,
                        cell,
                        address: part.start + index,
                        field,
                        word: 0,
                    });
                }
            }
        }
        let words: Vec<_> = words.into_iter().collect();
        cells.iter_mut().for_each(|shown| {
            shown.word = words.partition_point(|word| word.0 < shown.field.word as usize)
        });
        let bits: u32 = words.iter().map(|word| word.1.count_ones()).sum();
        let direct = (bits <= MOST_DIRECT_BITS
            && self.direct_entries + (1 << bits) <= MOST_DIRECT_ENTRIES)
            .then(|| {
                self.direct_entries += 1 << bits;
                (self.direct_entries - (1 << bits), runs(&words))
            });
        self.count += 1;
        Window { id: self.count, frame_map, cells, words, direct }
    }
}

fn runs(words: &[(usize, u32)]) -> Vec<(Field, u32)> {
    let (mut runs, mut place) = (Vec::new(), 0);
    for &(word, mut bits) in words {
        while bits != 0 {
            let shift = bits.trailing_zeros();
            let length = (bits >> shift).trailing_ones();
            let field = Field { word: word as u32, shift, mask: (1 << length) - 1 };
            runs.push((field, place));
            place += length;
            bits &= !(field.mask << shift);
        }
    }
    runs
}

impl Window {
    pub fn bytes(&self) -> u64 {
        700 + 160 * self.frame_map.parts.len() as u64 + 80 * self.cells.len() as u64
    }

    /// Fills a frame that has this window's slots.
    pub fn load(&self, state: &[u32], frame: &mut Frame) {
        for shown in &self.cells {
            frame.cells[shown.address] =
                self.frame_map.parts[shown.part].translate(shown.cell, shown.field.get(state));
        }
    }

    /// Appends, for each of the window's words, the bits in which the frame differs from the state.
    /// Appends nothing, and returns false, if there are none.
    pub fn difference(&self, state: &[u32], frame: &Frame, into: &mut Vec<u32>) -> bool {
        let start = into.len();
        for address in frame.written() {
            let shown = &self.cells[self.cells.partition_point(|shown| shown.address < address)];
            let code = self.frame_map.parts[shown.part].translate(shown.cell, frame.get(address));
            if code != shown.field.get(state) {
                into.resize(start + self.words.len(), 0);
                into[start + shown.word] |= (code ^ shown.field.get(state)) << shown.field.shift;
            }
        }
        into.len() > start
    }

    #[inline]
    pub fn apply(&self, difference: &[u32], state: &mut [u32]) {
        self.words.iter().zip(difference).for_each(|(word, bits)| state[word.0] ^= bits);
    }
}
