//! The philosophers on a ring as a Stateright model, with a state that needs no allocation.

use stateright::{Checker, Model, Property};

use super::paper_loop::{Fork, Local, Phase};

/// Each philosopher's phase in two bits of the low half, and its left fork in two of the high half.
type Packed = u64;

const PHASES: [Phase; 4] = [Phase::Thinking, Phase::Hungry, Phase::Eating, Phase::Releasing];
const FORKS: [Fork; 3] = [Fork::Free, Fork::Mine, Fork::Theirs];

struct Table {
    seats: usize,
}

impl Table {
    /// Where a seat's phase, left fork and right fork lie.
    fn places(&self, seat: usize) -> [usize; 3] {
        [2 * seat, 32 + 2 * seat, 32 + 2 * ((seat + 1) % self.seats)]
    }

    fn local(&self, state: Packed, seat: usize) -> Local {
        let [phase, left, right] = self.places(seat).map(|place| (state >> place) as usize & 3);
        Local { phase: PHASES[phase], forks: [FORKS[left], FORKS[right].turned()] }
    }
}

impl Model for Table {
    type State = Packed;
    /// The next state.
    type Action = Packed;

    fn init_states(&self) -> Vec<Packed> {
        vec![0]
    }

    fn actions(&self, &state: &Packed, actions: &mut Vec<Packed>) {
        for seat in 0..self.seats {
            self.local(state, seat).steps(|Local { phase, forks: [left, right] }| {
                let codes = self.places(seat).into_iter().zip([
                    phase as u64,
                    left as u64,
                    right.turned() as u64,
                ]);
                actions.push(
                    codes.fold(state, |next, (place, code)| {
                        (next & !(3 << place)) | (code << place)
                    }),
                );
            });
        }
    }

    fn next_state(&self, _: &Packed, next: Packed) -> Option<Packed> {
        Some(next)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always("exclusion", |table: &Self, &state: &Packed| {
            let eats = |seat: usize| table.local(state, seat % table.seats).phase == Phase::Eating;
            !(0..table.seats).any(|seat| eats(seat) && eats(seat + 1))
        })]
    }
}

/// The reachable states, by breadth-first search on two threads.
pub fn states(seats: usize) -> usize {
    Table { seats }.checker().threads(2).spawn_bfs().join().unique_state_count()
}
