//! Remembers what was worked out for each value of a window.

use splitinv_ir::Frame;

use super::window::Window;
use crate::budget::intern::{Entry, Id, Interner};
use crate::budget::{Budget, Halt};

/// Past this size the memo starts afresh.
const MOST_WORDS: usize = 1 << 21;

pub(super) struct Memo {
    /// For windows of few bits: where each value's answer begins, or 0.
    direct: Vec<u32>,
    /// The same for wider windows.
    keys: Interner<Entry>,
    starts: Vec<u32>,
    answers: Vec<u32>,
    key: Vec<u32>,
    key_words: usize,
    /// The window whose slots the frame has.
    frame: (u32, Frame),
}

impl Memo {
    pub fn new(direct_entries: usize) -> Self {
        let (keys, starts, key, frame) = Default::default();
        Self {
            direct: vec![0; direct_entries],
            keys,
            starts,
            answers: vec![0],
            key,
            key_words: 0,
            frame,
        }
    }

    pub fn bytes(&self) -> usize {
        4 * (self.direct.len() + self.starts.capacity() + self.answers.capacity())
            + self.keys.bytes()
    }

    /// The answer for the window's value in a state, with whatever follows it. If there is none
    /// yet, `work_out` appends it, from a frame that holds the state.
    #[inline(always)]
    pub fn get(
        &mut self,
        window: &Window,
        state: &[u32],
        work_out: impl FnOnce(&mut Frame, &mut Vec<u32>) -> Result<(), Halt>,
    ) -> Result<&[u32], Halt> {
        let slot = window.direct.as_ref().map(|(table, runs)| {
            table
                + runs.iter().fold(0, |index, (field, place)| index | (field.get(state) << place))
                    as usize
        });
        let start = match slot.map_or(0, |slot| self.direct[slot]) {
            0 => self.get_slowly(window, state, slot, work_out)?,
            start => start,
        };
        Ok(&self.answers[start as usize..])
    }

    #[inline(never)]
    fn get_slowly(
        &mut self,
        window: &Window,
        state: &[u32],
        slot: Option<usize>,
        work_out: impl FnOnce(&mut Frame, &mut Vec<u32>) -> Result<(), Halt>,
    ) -> Result<u32, Halt> {
        if slot.is_none() {
            self.key.clear();
            self.key.push(window.id);
            self.key.extend(window.words.iter().map(|&(word, bits)| state[word] & bits));
            if let Some(entry) = self.keys.find(&self.key) {
                return Ok(self.starts[entry.index()]);
            }
        }
        if self.answers.len() + self.key_words > MOST_WORDS {
            self.direct.fill(0);
            self.keys.clear();
            self.starts.clear();
            self.answers.truncate(1);
            self.key_words = 0;
        }
        if self.frame.0 != window.id {
            self.frame.0 = window.id;
            self.frame.1.copy_from(&window.frame_map.frame);
        }
        window.load(state, &mut self.frame.1);
        let start = self.answers.len() as u32;
        work_out(&mut self.frame.1, &mut self.answers)?;
        match slot {
            Some(slot) => self.direct[slot] = start,
            None => {
                self.keys.push(&self.key);
                self.starts.push(start);
                self.key_words += self.key.len() + 4;
            }
        }
        Ok(start)
    }
}

/// Looks at the budget now and then, from a loop that has no meter.
#[derive(Default)]
pub(super) struct Pulse(u32);

impl Pulse {
    #[inline]
    pub fn beat(&mut self, budget: &Budget) -> Result<(), Halt> {
        self.0 = self.0.wrapping_add(1);
        if self.0.is_multiple_of(1 << 6) { budget.check() } else { Ok(()) }
    }
}
