//! A node cannot tell a link's other members apart, so it numbers them as they first appear.
//! It is member 0 itself.

use splitinv_ir::{Cell, Code};

/// Renumbers the other members from 1, in order of first appearance.
#[inline]
pub(crate) fn canonicalise(cells: &[Cell], codes: &mut [Code]) {
    let mut named = 0;
    for at in 0..cells.len() {
        if let Some(member) = cells[at].member(codes[at])
            && member > named
        {
            named += 1;
            swap(&cells[at..], &mut codes[at..], member, named);
        }
    }
}

/// Exchanges the numbers of two members.
#[inline]
pub(crate) fn swap(cells: &[Cell], codes: &mut [Code], a: u32, b: u32) {
    for (cell, code) in cells.iter().zip(codes) {
        *code = cell.rename(*code, |member| match member {
            _ if member == a => b,
            _ if member == b => a,
            _ => member,
        });
    }
}

/// How many other members canonical codes name.
pub(crate) fn named_others(cells: &[Cell], codes: &[Code]) -> u32 {
    cells.iter().zip(codes).filter_map(|(cell, &code)| cell.member(code)).max().unwrap_or(0)
}
