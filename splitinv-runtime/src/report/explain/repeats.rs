//! Folds the repeats of a long run: the first round and the last are shown, and the rest counted.
//!
//! `a b a b a b a b a b a b a b a b c` becomes `a b (a b, 6 more times) a b c`. Folding again finds
//! repeats of repeats, as of two nested counters.

use std::hash::Hash;
use std::ops::Range;

use hashbrown::HashMap;

use crate::global::{Path, Run};

/// A fold hides at least this many lines.
const LEAST_HIDDEN: usize = 12;
/// A round is at most this many steps or folds.
const LONGEST_ROUND: usize = 32;

/// A part of a run, as it is shown. Steps are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Passage {
    /// The step at this position.
    Step(usize),
    /// Steps that fire the same rules again as the `period` steps before them, perhaps at other nodes.
    #[non_exhaustive]
    Repeat {
        /// A whole number of rounds.
        steps: Range<usize>,
        /// How many steps a round has.
        period: usize,
    },
}

/// Some steps in a row. Two stretches of one shape fire the same rules.
struct Stretch {
    shape: usize,
    steps: Range<usize>,
    passages: Vec<Passage>,
}

pub(super) fn fold(path: &Path, run: Option<&Run>) -> Vec<Passage> {
    let (wiring, end) = (&path.initial.wiring, path.steps.len());
    // In a counterexample, a thousand nodes that do the same are a repeat. In a random run, who
    // moves is what one came to see.
    let key = |at: usize| {
        let made = &path.steps[at].made;
        (wiring.kind(made.node), made.rule, run.is_none().then_some(made))
    };
    let loop_start = run.and_then(Run::loop_start).unwrap_or(end);
    [0..loop_start, loop_start..end].into_iter().flat_map(|steps| fold_by(steps, key)).collect()
}

fn fold_by<K: Hash + Eq>(steps: Range<usize>, key: impl Fn(usize) -> K) -> Vec<Passage> {
    let mut shapes = HashMap::new();
    let stretch = |at| Stretch {
        shape: number(&mut shapes, key(at)),
        steps: at..at + 1,
        passages: vec![Passage::Step(at)],
    };
    let mut stretches: Vec<_> = steps.map(stretch).collect();
    loop {
        let before = stretches.len();
        stretches = fold_once(&stretches);
        if stretches.len() == before {
            return stretches.into_iter().flat_map(|stretch| stretch.passages).collect();
        }
    }
}

fn number<K: Hash + Eq>(numbers: &mut HashMap<K, usize>, key: K) -> usize {
    let next = numbers.len();
    *numbers.entry(key).or_insert(next)
}

fn fold_once(mut stretches: &[Stretch]) -> Vec<Stretch> {
    let (mut folded, mut shapes) = (Vec::new(), HashMap::new());
    let shown =
        |round: &[Stretch]| round.iter().flat_map(|it| it.passages.clone()).collect::<Vec<_>>();
    while !stretches.is_empty() {
        let (length, rounds) = repeat_at_start(stretches).unwrap_or((1, 1));
        let (taken, rest) = stretches.split_at(length * rounds);
        let (first, last) = (&taken[..length], &taken[taken.len() - length..]);
        let mut passages = shown(first);
        if rounds > 1 {
            let steps = first[length - 1].steps.end..last[0].steps.start;
            passages.push(Passage::Repeat { period: steps.start - first[0].steps.start, steps });
            passages.extend(shown(last));
        }
        let shape = (first.iter().map(|it| it.shape).collect::<Vec<_>>(), rounds);
        let steps = first[0].steps.start..last[length - 1].steps.end;
        folded.push(Stretch { shape: number(&mut shapes, shape), steps, passages });
        stretches = rest;
    }
    folded
}

/// The length of a round and the number of rounds, for the shortest round that is worth folding.
fn repeat_at_start(stretches: &[Stretch]) -> Option<(usize, usize)> {
    (1..=LONGEST_ROUND.min(stretches.len() / 3)).find_map(|length| {
        let pairs = stretches.iter().zip(&stretches[length..]);
        let rounds = 1 + pairs.take_while(|(a, b)| a.shape == b.shape).count() / length;
        let lines = || stretches[..length].iter().map(|it| it.passages.len()).sum::<usize>();
        (rounds > 2 && (rounds - 2) * lines() >= LEAST_HIDDEN).then_some((length, rounds))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The passages of a run whose rules are these letters, once they are seen to cover it.
    fn passages(rules: &str) -> Vec<Passage> {
        let rules = rules.as_bytes();
        let (passages, mut next) = (fold_by(0..rules.len(), |at| rules[at]), 0);
        for passage in &passages {
            let steps = match passage.clone() {
                Passage::Step(at) => at..at + 1,
                Passage::Repeat { steps, period } => {
                    assert!(steps.clone().all(|at| rules[at] == rules[at - period]));
                    assert!(steps.len().is_multiple_of(period));
                    steps
                }
            };
            assert_eq!(std::mem::replace(&mut next, steps.end), steps.start);
        }
        assert_eq!(next, rules.len());
        passages
    }

    #[test]
    fn long_repeats_are_folded_and_short_ones_are_not() {
        assert_eq!(passages(&"ab".repeat(7)).len(), 14);
        assert_eq!(passages(&"ab".repeat(8))[2], Passage::Repeat { steps: 2..14, period: 2 });
        assert_eq!(passages(&format!("x{}ay", "abc".repeat(1000))).len(), 10);
    }

    #[test]
    fn repeats_of_repeats_are_folded() {
        assert_eq!(passages(&format!("{}c", "t".repeat(255)).repeat(200)).len(), 9);
    }

    #[test]
    fn a_fold_hides_only_what_repeats() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut rules = String::new();
            for _ in 0..8 {
                rules.push(random.char('a'..='c'));
                let start = random.usize(..rules.len()).max(rules.len().saturating_sub(40));
                rules += &rules[start..].repeat(random.usize(..9));
            }
            passages(&rules);
        }
    }
}
