//! Picks the one state that stands for an orbit.
//!
//! The nodes of each class are sorted by what they hold. Where no link joins them, that is all. Where
//! links do, this is the canonical labelling of a graph, and the method is McKay's: *refine* ties by
//! what the links to each rank hold; then *individualise* each node of a tie in turn, and keep the
//! least of the results. Nothing in it looks at a node's number, so each state of an orbit gives the
//! same result. Hashes only order nodes: a tie is settled by comparing values in full.

use super::Symmetry;
use crate::budget::intern::hash;
use crate::budget::{Budget, Halt};
use crate::search::memo::Pulse;

/// One node in an ordered partition. Nodes of equal rank are tied.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ranked {
    /// The first position of its tie.
    rank: u32,
    hash: u64,
    seat: u32,
}

/// One thread's means to canonise.
#[derive(Default)]
pub(in crate::search) struct Canoniser {
    /// In look-ups, since this was last emptied.
    pub work: u64,
    /// What each piece holds, as its seat sees it.
    values: Vec<u32>,
    /// For each seat, one more than the position of the first pointer that names it, or 0.
    marks: Vec<u32>,
    /// For each seat, its rank, or the seat that it goes to.
    places: Vec<u32>,
    order: Vec<Ranked>,
    pulse: Pulse,
}

impl Canoniser {
    pub fn canonise(
        &mut self,
        symmetry: &Symmetry,
        state: &mut [u32],
        budget: &Budget,
    ) -> Result<(), Halt> {
        self.values.clear();
        self.values.extend(symmetry.pieces.iter().map(|piece| piece.view(piece.field.get(state))));
        self.marks.clear();
        self.marks.resize(symmetry.seats.len(), 0);
        self.places.resize(symmetry.seats.len(), 0);
        for (at, pointer) in symmetry.pointers.iter().enumerate().rev() {
            if let Some(seat) = pointer.seats[pointer.field.get(state) as usize] {
                self.marks[seat as usize] = at as u32 + 1;
            }
        }
        let mut order = std::mem::take(&mut self.order);
        order.clear();
        order.extend(symmetry.seats.iter().zip(&self.marks).zip(0..).map(|((it, &mark), seat)| {
            let hash = hash(&self.values[it.own.clone()]).wrapping_add(mark.into());
            Ranked { rank: it.class, hash, seat }
        }));
        self.refine(symmetry, &mut order);
        if self.first_real_tie(symmetry, &order).is_none() {
            self.permute(symmetry, &order, state);
        } else {
            let least = self.least(symmetry, &order, state, budget)?;
            state.copy_from_slice(&least);
        }
        self.order = order;
        if symmetry.seats.len() > 16 { self.pulse.beat(budget) } else { Ok(()) }
    }

    /// Splits ties by their hashes, and then by their links to each rank until that splits no more.
    fn refine(&mut self, symmetry: &Symmetry, order: &mut [Ranked]) {
        let mut ranks = split(order);
        self.work += (symmetry.pieces.len() + 2 * order.len()) as u64;
        while symmetry.has_joints && ranks < order.len() {
            order.iter().for_each(|it| self.places[it.seat as usize] = it.rank);
            for ranked in &mut *order {
                let joints = symmetry.seats[ranked.seat as usize].joints.iter();
                ranked.hash = joints.fold(0, |sum: u64, (other, pieces)| {
                    let held = hash(&self.values[pieces.clone()]);
                    let words = [held as u32, (held >> 32) as u32, self.places[*other as usize]];
                    sum.wrapping_add(hash(&words))
                });
            }
            self.work += symmetry.pieces.len() as u64;
            if std::mem::replace(&mut ranks, split(order)) == ranks {
                break;
            }
        }
    }

    /// The positions of the first tie whose order matters.
    fn first_real_tie(
        &self,
        symmetry: &Symmetry,
        order: &[Ranked],
    ) -> Option<std::ops::Range<usize>> {
        let mut ties = order.chunk_by(|a, b| a.rank == b.rank);
        let tie = ties.find(|tie| {
            tie[1..].iter().any(|it| !self.are_twins(symmetry, tie[0].seat, it.seat))
        })?;
        Some(tie[0].rank as usize..tie[0].rank as usize + tie.len())
    }

    /// Whether swapping two seats of one class leaves the state as it is.
    fn are_twins(&self, symmetry: &Symmetry, a: u32, b: u32) -> bool {
        let (first, second) = (&symmetry.seats[a as usize], &symmetry.seats[b as usize]);
        let same = |a, b| self.values[a as std::ops::Range<usize>].iter().eq(&self.values[b]);
        self.marks[a as usize] == self.marks[b as usize]
            && same(first.own.clone(), second.own.clone())
            && first.joints.iter().all(|(other, pieces)| {
                same(pieces.clone(), symmetry.joint(b, if *other == b { a } else { *other }))
            })
    }

    /// The partition in which the node at one position of a tie comes before the others.
    fn individualised(&mut self, symmetry: &Symmetry, order: &[Ranked], at: usize) -> Vec<Ranked> {
        let mut order = order.to_vec();
        order.iter_mut().enumerate().for_each(|(other, it)| it.hash = u64::from(other != at));
        self.refine(symmetry, &mut order);
        order
    }

    /// The least state that any way of breaking the ties gives.
    fn least(
        &mut self,
        symmetry: &Symmetry,
        order: &[Ranked],
        state: &[u32],
        budget: &Budget,
    ) -> Result<Vec<u32>, Halt> {
        let Some(tie) = self.first_real_tie(symmetry, order) else {
            return self.first(symmetry, order, state, budget);
        };
        let (mut firsts, mut results) = (Vec::new(), Vec::new());
        for at in tie {
            let order = self.individualised(symmetry, order, at);
            // If two choices can give one state, an automorphism maps one to the other, and so
            // they give all the same states.
            let first = self.first(symmetry, &order, state, budget)?;
            if !firsts.contains(&first) {
                firsts.push(first);
                results.push(self.least(symmetry, &order, state, budget)?);
            }
        }
        Ok(results.into_iter().min().expect("a tie has nodes"))
    }

    /// The state that one way of breaking the ties gives.
    fn first(
        &mut self,
        symmetry: &Symmetry,
        order: &[Ranked],
        state: &[u32],
        budget: &Budget,
    ) -> Result<Vec<u32>, Halt> {
        let (mut order, mut state) = (order.to_vec(), state.to_vec());
        self.pulse.beat(budget)?;
        while let Some(tie) = self.first_real_tie(symmetry, &order) {
            self.pulse.beat(budget)?;
            order = self.individualised(symmetry, &order, tie.start);
        }
        self.permute(symmetry, &order, &mut state);
        Ok(state)
    }

    /// Moves each node to the seat that is its position in the order.
    fn permute(&mut self, symmetry: &Symmetry, order: &[Ranked], state: &mut [u32]) {
        order.iter().zip(0..).for_each(|(it, to)| self.places[it.seat as usize] = to);
        let mut copy = |from: std::ops::Range<usize>, to: std::ops::Range<usize>| {
            debug_assert_eq!(from.len(), to.len(), "interchangeable nodes have like pieces");
            for (&value, piece) in self.values[from].iter().zip(&symmetry.pieces[to]) {
                piece.field.set(state, piece.view(value));
            }
        };
        for ((seat, &to), from) in symmetry.seats.iter().zip(&self.places).zip(0..) {
            if to != from {
                copy(seat.own.clone(), symmetry.seats[to as usize].own.clone());
            }
            for (other, pieces) in seat.joints.iter().filter(|joint| joint.0 > from) {
                let other_to = self.places[*other as usize];
                if (to, other_to) != (from, *other) {
                    copy(pieces.clone(), symmetry.joint(to, other_to));
                }
            }
        }
        for pointer in &symmetry.pointers {
            if let Some(seat) = pointer.seats[pointer.field.get(state) as usize] {
                pointer.field.set(state, pointer.codes[self.places[seat as usize] as usize]);
            }
        }
    }
}

/// Sorts each tie by its hashes, ranks the nodes afresh, and returns how many ranks there are.
fn split(order: &mut [Ranked]) -> usize {
    order.sort_unstable_by_key(|it| (u128::from(it.rank) << 64) | u128::from(it.hash));
    let (mut last, mut rank, mut ranks) = (None, 0, 0);
    for (ranked, at) in order.iter_mut().zip(0..) {
        if last.replace((ranked.rank, ranked.hash)) != last {
            (rank, ranks) = (at, ranks + 1);
        }
        ranked.rank = rank;
    }
    ranks
}
