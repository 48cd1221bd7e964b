//! A step as one other node sees it: their common cells before and after, in the receiver's order.
//!
//! A step can look different to different receivers. If it sets `owner` from `Some(7)` to `None`,
//! node 7 sees `Some(me)` go, and every other node sees some other node's name go. The sender cannot
//! tell which of them it faces, so the step has a *rendering* for each case.

use std::ops::Range;

use splitinv_ir::{Code, advance};

use super::{BoundaryLayout, Geometry, Layout, Local, canonicalise, named_others, swap};
use crate::network::initial::distinguishable;

/// Lists the renderings of one step at a time.
#[derive(Debug, Default)]
pub(crate) struct Renderer {
    /// The common cells before and after, with the sender still member 0 of each scope.
    sent: [Vec<Code>; 2],
    received: [Vec<Code>; 2],
    /// Each scope's place in the sender's state and among the common cells, and who the receiver can be.
    scopes: Vec<(Range<usize>, usize, u32)>,
    receivers: Vec<u32>,
    has_more: bool,
}

impl Renderer {
    /// Turns to a step, and to the neighbours of one piece, or of a bundle that has no values.
    pub fn begin(
        &mut self,
        layout: &Layout,
        geometry: &Geometry,
        interface: &BoundaryLayout,
        before: &Local,
        piece: Option<usize>,
        after: &[Code],
    ) {
        let memberships = || interface.far_memberships.iter().map(|&at| &geometry.memberships[at]);
        for (common, cells) in self.sent.iter_mut().zip([&before.cells[..], after]) {
            common.clear();
            common.extend_from_slice(&cells[..geometry.own.start]);
            memberships().for_each(|it| common.extend_from_slice(&cells[it.cells.clone()]));
            if let Some(piece) = piece {
                let value = &cells[before.pieces[piece].cells.clone()];
                common.extend_from_slice(&value[interface.exposures()]);
                interface.turn_round(value, &cells[geometry.own.clone()], common);
            }
        }

        self.scopes.clear();
        let links = memberships().map(|it| (it.cells.clone(), it.members));
        let mut start = 0;
        let scopes = geometry.scopes(layout).take(1).chain(links);
        for (scope, members) in scopes.take_while(|_| geometry.has_pids) {
            let cells = &geometry.cells[scope.clone()];
            if distinguishable(cells, members) > 1 {
                // The receiver is one of the members named, or else any other.
                let cases = (named_others(cells, &self.sent[0][start..]) + 1).min(members - 1);
                self.scopes.push((scope, start, cases));
            }
            start += cells.len();
        }
        self.receivers.clear();
        self.receivers.resize(self.scopes.len(), 0);
        self.has_more = true;
    }

    /// The next rendering. Its two sides are equal if that receiver sees no change.
    pub fn next(&mut self, geometry: &Geometry) -> Option<[&[Code]; 2]> {
        let Self { sent, received, scopes, receivers, has_more } = self;
        if !*has_more {
            return None;
        }
        for (received, sent) in received.iter_mut().zip(sent) {
            received.clone_from(sent);
            for ((scope, start, _), receiver) in scopes.iter().zip(&*receivers) {
                let (cells, codes) = (&geometry.cells[scope.clone()], &mut received[*start..]);
                swap(cells, codes, 0, receiver + 1);
                canonicalise(cells, codes);
            }
        }
        *has_more = advance(receivers, |at| scopes[at].2);
        Some([&received[0], &received[1]])
    }
}

impl BoundaryLayout {
    /// Appends what a node has in common with one audience, as the node sees it. This is the order
    /// in which that audience's steps are rendered for it.
    #[inline]
    pub fn common_cells(
        &self,
        geometry: &Geometry,
        local: &Local,
        piece: Option<usize>,
        into: &mut Vec<Code>,
    ) {
        into.extend_from_slice(&local.cells[..geometry.own.start]);
        for &membership in &self.memberships {
            into.extend_from_slice(&local.cells[geometry.memberships[membership].cells.clone()]);
        }
        let own = &local.cells[geometry.own.clone()];
        into.extend(self.shows.iter().map(|exposure| exposure.of(own)));
        into.extend_from_slice(
            piece.map_or(&[], |at| &local.cells[local.pieces[at].cells.clone()]),
        );
    }
}
