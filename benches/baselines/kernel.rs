//! The fixpoint written by hand for philosophers on a ring: one word a node, each rule a mask and a
//! shift, and a block of nodes at a time so that the compiler vectorises it.
//!
//! Bit `16 * phase + 4 * left + right` is a state. A fork is 0 if free, 1 if mine and 2 if theirs.

const BLOCK: usize = 8;
const PHASE: i32 = 16;
const LEFT: i32 = 4;
const RIGHT: i32 = 1;
const ANY: u64 = 0b111;

/// The states whose three parts lie in these sets, each given as a bit for each value.
const fn states(phases: u64, lefts: u64, rights: u64) -> u64 {
    let (mut set, mut bit) = (0, 0);
    while bit < 64 {
        set |=
            ((phases >> (bit / 16)) & (lefts >> (bit / 4 % 4)) & (rights >> (bit % 4)) & 1) << bit;
        bit += 1;
    }
    set
}

const STEPS: [(u64, i32); 6] = [
    (states(0b0101, ANY, ANY) | states(0b0010, 0b010, 0b010), PHASE),
    (states(0b0010, 0b001, ANY), LEFT),
    (states(0b0010, ANY, 0b001), RIGHT),
    (states(0b1010, 0b010, ANY), -LEFT),
    (states(0b1010, ANY, 0b010), -RIGHT),
    (states(0b1000, 0b101, 0b101), -3 * PHASE),
];

/// Which neighbour, the step of its own that it must be able to take, and what that does here.
const INTERFERENCE: [(usize, usize, u64, i32); 4] = [
    (0, 2, states(0b1111, 0b001, ANY), 2 * LEFT),
    (0, 4, states(0b1111, 0b100, ANY), -2 * LEFT),
    (2, 1, states(0b1111, ANY, 0b001), 2 * RIGHT),
    (2, 3, states(0b1111, ANY, 0b100), -2 * RIGHT),
];

fn moved(set: u64, by: i32) -> u64 {
    if by < 0 { set >> -by } else { set << by }
}

/// Solves a ring of `theta.len() - 2` nodes, a multiple of 8. The two ends mirror the other ends.
pub fn local_states(theta: &mut [u64]) -> usize {
    let nodes = theta.len() - 2;
    theta.fill(1);
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        (theta[0], theta[nodes + 1]) = (theta[nodes], theta[1]);
        for first in (0..nodes).step_by(BLOCK) {
            let near: &mut [u64; BLOCK + 2] =
                theta[first..].first_chunk_mut().expect("the ring is whole blocks");
            let heard = INTERFERENCE.map(|(side, step, here, _)| -> [u64; BLOCK] {
                std::array::from_fn(
                    |node| if near[node + side] & STEPS[step].0 == 0 { 0 } else { here },
                )
            });
            let mut sets: [u64; BLOCK] = std::array::from_fn(|node| near[node + 1]);
            loop {
                let mut gained = 0;
                for (node, set) in sets.iter_mut().enumerate() {
                    let own =
                        STEPS.iter().fold(*set, |set, &(from, by)| set | moved(set & from, by));
                    let all = (0..4).fold(own, |all, at| {
                        all | moved(own & heard[at][node], INTERFERENCE[at].3)
                    });
                    gained |= all ^ std::mem::replace(set, all);
                }
                if gained == 0 {
                    break;
                }
                has_grown = true;
            }
            near[1..=BLOCK].copy_from_slice(&sets);
        }
    }
    theta[1..=nodes].iter().map(|set| set.count_ones() as usize).sum()
}
