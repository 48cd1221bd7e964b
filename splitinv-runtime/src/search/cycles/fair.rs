//! Finds the sets of states in which a fair run can stay for ever.
//!
//! Take a waiting worker, with the states `free` and `taken` and a step each way between them, and
//! let `enter` lead out of both from `free` alone. The two states are strongly connected. If `enter`
//! is weakly fair they are a fair part, as `taken` disables it. If it is strongly fair, no run that
//! stays can keep coming to `free`. So `free` is dropped and what is left is looked at again.

use splitinv_ir::Fairness;

use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};

/// Lists of states, end to end: each state's successors, or each part's members.
#[derive(Clone, Debug, Default)]
pub(crate) struct StateLists {
    ends: Vec<u32>,
    states: Vec<u32>,
}

impl StateLists {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> u64 {
        4 * (self.ends.len() + self.states.len()) as u64
    }

    #[inline]
    pub fn get(&self, at: u32) -> &[u32] {
        let start = at.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.states[start as usize..self.ends[at as usize] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.len() as u32).map(|at| self.get(at))
    }

    /// The states of all the lists.
    pub fn all(&self) -> &[u32] {
        &self.states
    }

    #[inline]
    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) -> Result<(), Halt> {
        self.states.extend(list);
        self.ends.push(u32::try_from(self.states.len()).map_err(|_| Limit::Transitions)?);
        Ok(())
    }
}

/// What one state has to do with one fair action. Actions are numbered densely.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Duty {
    /// The action is enabled here. This is said at most once of a state.
    Enabled { action: u32, fairness: Fairness },
    /// A step from here gives the action its turn.
    Taken { action: u32, to: u32 },
}

/// A graph whose steps are owed turns. A run may stand still in any state.
pub(crate) trait FairGraph {
    fn successors(&self, state: u32) -> &[u32];

    fn each_duty(&mut self, state: u32, visit: impl FnMut(Duty)) -> Result<(), Halt>;

    /// False only if no fair run stays in this one state. It saves looking at the duties.
    fn may_rest(&self, _state: u32) -> bool {
        true
    }
}

const UNSEEN: u32 = 0;
const CLOSED: u32 = u32::MAX;

/// What a component does with one action.
#[derive(Clone, Copy, Debug, Default)]
struct Treatment {
    /// In how many of its states the action is enabled.
    enabled: usize,
    is_taken: bool,
}

/// The memory for finding fair parts, which can be used again.
#[derive(Debug, Default)]
pub(crate) struct PartFinder {
    /// In Tarjan's algorithm, the lowest open position that a state is known to reach, from 1.
    /// Between searches, every state is `CLOSED`.
    low: Vec<u32>,
    treatments: Vec<Treatment>,
}

impl PartFinder {
    /// The most memory that a search takes for each state.
    pub const BYTES_PER_STATE: u64 = 32;

    /// The greatest sets of these states that a fair run can visit, all of them and for ever. The
    /// graph has `size` states. After a halt, the finder is of no more use.
    pub fn fair_parts(
        &mut self,
        graph: &mut impl FairGraph,
        size: usize,
        states: Vec<u32>,
        meter: &mut Meter,
    ) -> Result<StateLists, Halt> {
        self.low.resize(size.max(self.low.len()), CLOSED);
        let (mut parts, mut undecided) = (StateLists::default(), states);
        while !undecided.is_empty() {
            let components = self.components(graph, &std::mem::take(&mut undecided), meter)?;
            for component in components.iter() {
                let before = undecided.len();
                if self.is_fair(graph, component, &mut undecided, meter)? {
                    parts.push(component.iter().copied())?;
                }
                assert!(undecided.len() - before < component.len(), "each pass drops a state");
            }
        }
        Ok(parts)
    }

    /// The strongly connected components among some states, less single states that cannot rest.
    fn components(
        &mut self,
        graph: &impl FairGraph,
        states: &[u32],
        meter: &mut Meter,
    ) -> Result<StateLists, Halt> {
        let low = &mut self.low;
        states.iter().for_each(|&state| low[state as usize] = UNSEEN);
        // The path holds the position of each of its states in `open`, and its next successor.
        let (mut components, mut open, mut path) = (StateLists::default(), Vec::new(), Vec::new());
        for &root in states {
            let mut next = Some(root).filter(|&root| low[root as usize] == UNSEEN);
            loop {
                if let Some(state) = next {
                    path.push((open.len() as u32, 0u32));
                    open.push(state);
                    low[state as usize] = open.len() as u32;
                    meter.step(1 + graph.successors(state).len() / 4)?;
                }
                let Some((position, tried)) = path.last_mut() else { break };
                let (position, state) = (*position as usize, open[*position as usize]);
                // A successor is looked at again once the search is back from it.
                let mut lowest = low[state as usize];
                next = graph.successors(state)[*tried as usize..].iter().copied().find(|&to| {
                    let reached = low[to as usize];
                    if reached != UNSEEN {
                        lowest = lowest.min(reached);
                        *tried += 1;
                    }
                    reached == UNSEEN
                });
                low[state as usize] = lowest;
                if next.is_none() {
                    path.pop();
                    if lowest as usize == position + 1 {
                        open[position..].iter().for_each(|&it| low[it as usize] = CLOSED);
                        if open.len() > position + 1 || graph.may_rest(state) {
                            components.push(open[position..].iter().copied())?;
                        }
                        open.truncate(position);
                    }
                }
            }
        }
        Ok(components)
    }

    /// Whether going all round a component is fair. If not, those of its states that may yet hold a
    /// fair cycle are added to `undecided`.
    fn is_fair(
        &mut self,
        graph: &mut impl FairGraph,
        component: &[u32],
        undecided: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        let Self { low, treatments } = self;
        component.iter().for_each(|&state| low[state as usize] = UNSEEN);
        let (mut owed, mut met) = (Vec::new(), Vec::new());
        for &state in component {
            meter.step(2 + graph.successors(state).len())?;
            graph.each_duty(state, |duty| {
                let (Duty::Enabled { action, .. } | Duty::Taken { action, .. }) = duty;
                let action = action as usize;
                treatments.resize(treatments.len().max(action + 1), Treatment::default());
                let treatment = &mut treatments[action];
                match duty {
                    Duty::Enabled { fairness, .. } => {
                        owed.extend((treatment.enabled == 0).then_some((action, fairness)));
                        treatment.enabled += 1;
                    }
                    Duty::Taken { to, .. } if low[to as usize] == UNSEEN => {
                        met.extend((!treatment.is_taken).then_some(action));
                        treatment.is_taken = true;
                    }
                    Duty::Taken { .. } => {}
                }
            })?;
        }
        component.iter().for_each(|&state| low[state as usize] = CLOSED);

        let starved = || owed.iter().filter(|&&(action, _)| !treatments[action].is_taken);
        let is_hopeless = starved().any(|it| treatments[it.0].enabled == component.len());
        let must_shrink = starved().any(|it| it.1 == Fairness::Strong);
        if must_shrink && !is_hopeless {
            for &state in component {
                let mut is_kept = true;
                meter.step(2 + graph.successors(state).len())?;
                graph.each_duty(state, |duty| {
                    if let Duty::Enabled { action, fairness: Fairness::Strong } = duty {
                        is_kept &= treatments[action as usize].is_taken;
                    }
                })?;
                undecided.extend(is_kept.then_some(state));
            }
        }
        for action in owed.into_iter().map(|it| it.0).chain(met) {
            treatments[action] = Treatment::default();
        }
        Ok(!is_hopeless && !must_shrink)
    }
}
