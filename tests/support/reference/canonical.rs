//! One name for all the local states that differ by a renaming of a link's other members.

use super::*;

/// In a canonical local state, the `n`th other member of a link is this less `n`.
pub const OTHERS: i64 = -1000;

impl Model {
    /// A node's local state, with the members that it cannot tell apart numbered as they appear.
    pub fn canonical(&self, node: usize, state: &State) -> State {
        let mut named = Vec::new();
        let rename = |cell: (Holder, usize)| {
            let (value, is_pair) =
                (state[&cell], cell.0 != Holder::Shared && self.members(cell.0).len() == 2);
            if !matches!(self.record(cell.0).cells[cell.1].scalar, Scalar::Pid)
                || value < 0
                || value == node as i64
                || is_pair
            {
                return (cell, value);
            }
            named.extend((!named.contains(&(cell.0, value))).then_some((cell.0, value)));
            let earlier = named
                .iter()
                .filter(|other| other.0 == cell.0)
                .take_while(|other| other.1 != value)
                .count();
            (cell, OTHERS - 1 - earlier as i64)
        };
        self.view(node).into_iter().map(rename).collect()
    }
}
