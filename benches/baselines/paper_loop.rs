//! The paper's figure "Computing the Strongest Split Invariant", for philosophers on a ring: rounds
//! over all nodes, each computing F(i, θ) with hash sets.

use hashbrown::HashSet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Phase {
    Thinking,
    Hungry,
    Eating,
    Releasing,
}

/// A fork, as one of its two philosophers sees it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fork {
    Free,
    Mine,
    Theirs,
}

impl Fork {
    pub fn turned(self) -> Self {
        match self {
            Self::Free => Self::Free,
            Self::Mine => Self::Theirs,
            Self::Theirs => Self::Mine,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Local {
    pub phase: Phase,
    /// The left fork and the right.
    pub forks: [Fork; 2],
}

impl Local {
    pub const INITIAL: Self = Self { phase: Phase::Thinking, forks: [Fork::Free; 2] };

    fn with_fork(mut self, side: usize, fork: Fork) -> Self {
        self.forks[side] = fork;
        self
    }

    pub fn steps(self, mut visit: impl FnMut(Self)) {
        let held = self.forks.iter().filter(|&&fork| fork == Fork::Mine).count();
        match (self.phase, held) {
            (Phase::Thinking, _) => visit(Self { phase: Phase::Hungry, ..self }),
            (Phase::Hungry, 2) => visit(Self { phase: Phase::Eating, ..self }),
            (Phase::Eating, _) => visit(Self { phase: Phase::Releasing, ..self }),
            (Phase::Releasing, 0) => visit(Self { phase: Phase::Thinking, ..self }),
            _ => {}
        }
        for side in 0..2 {
            match (self.phase, self.forks[side]) {
                (Phase::Hungry, Fork::Free) => visit(self.with_fork(side, Fork::Mine)),
                (Phase::Hungry | Phase::Releasing, Fork::Mine) => {
                    visit(self.with_fork(side, Fork::Free))
                }
                _ => {}
            }
        }
    }
}

/// The sum of the sizes of the θᵢ.
pub fn local_states(nodes: usize) -> usize {
    let mut theta = vec![HashSet::new(); nodes];
    loop {
        let new_theta: Vec<_> = (0..nodes)
            .map(|i| f(&theta[i], [&theta[(i + nodes - 1) % nodes], &theta[(i + 1) % nodes]]))
            .collect();
        if new_theta == theta {
            return theta.iter().map(HashSet::len).sum();
        }
        theta = new_theta;
    }
}

/// The initial state, the node's steps, and each neighbour's steps from a state that agrees.
fn f(own: &HashSet<Local>, neighbours: [&HashSet<Local>; 2]) -> HashSet<Local> {
    let mut next = own.clone();
    next.insert(Local::INITIAL);
    for &mine in own {
        mine.steps(|after| _ = next.insert(after));
        for (side, theirs) in neighbours.into_iter().enumerate() {
            for agreeing in
                theirs.iter().filter(|state| state.forks[1 - side].turned() == mine.forks[side])
            {
                agreeing.steps(|after| {
                    _ = next.insert(mine.with_fork(side, after.forks[1 - side].turned()))
                });
            }
        }
    }
    next
}
