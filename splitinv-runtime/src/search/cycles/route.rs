//! Short ways through the graph of states: to a fair part, and then fairly round it.

use std::collections::{BTreeSet, VecDeque};

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use splitinv_ir::Fairness;

use super::fair::FairGraph;
use super::graph::StateGraph;
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::search::stepper::ActionId;

/// A shortest path from one of `starts` to a goal, with both ends. `expand` lists what comes after
/// a place, and says whether that place is a goal.
pub(super) fn shortest_path<T: Copy + Eq + std::hash::Hash>(
    starts: impl Iterator<Item = T>,
    mut expand: impl FnMut(T, &mut Vec<T>) -> Result<bool, Halt>,
    meter: &mut Meter,
) -> Result<Option<Vec<T>>, Halt> {
    let (mut parents, mut queue) = (HashMap::new(), VecDeque::new());
    let (mut parent, mut next): (_, Vec<_>) = (None, starts.collect());
    let mut lease = meter.budget().lease(0)?;
    loop {
        meter.step(1 + next.len())?;
        for place in next.drain(..) {
            if let Entry::Vacant(entry) = parents.entry(place) {
                entry.insert(parent);
                queue.push_back(place);
            }
        }
        lease.resize((parents.capacity() * 5 * size_of::<T>()) as u64)?;
        let Some(place) = queue.pop_front() else { return Ok(None) };
        if expand(place, &mut next)? {
            let mut path: Vec<_> = std::iter::successors(Some(place), |it| parents[it]).collect();
            path.reverse();
            return Ok(Some(path));
        }
        parent = Some(place);
    }
}

impl StateGraph {
    /// An action for each step of a path.
    pub fn actions_along(&mut self, path: &[u32]) -> Result<Vec<ActionId>, Halt> {
        let action = |hop: &[u32]| {
            let step = self.steps(hop[0])?.find(|step| step.2 == hop[1]);
            Ok(step.expect("a path follows steps").0)
        };
        path.windows(2).map(action).collect()
    }

    /// A fair loop from `entry`, within its fair part. It goes to the nearest place at which it can
    /// settle a debt, until it has none, and so stands still if it may.
    pub fn fair_loop(
        &mut self,
        entry: u32,
        part: &FixedBitSet,
        meter: &mut Meter,
    ) -> Result<Vec<ActionId>, Halt> {
        let mut tour = Tour { at: entry, actions: Vec::new(), owed: BTreeSet::new() };
        let fair = self.steps(entry)?.filter(|step| step.1 != Fairness::Unfair);
        tour.owed.extend(fair.map(|step| step.0));
        while !tour.owed.is_empty() || tour.at != entry {
            let expand = |state, next: &mut Vec<u32>| {
                next.extend(
                    self.successors(state).iter().filter(|&&to| part.contains(to as usize)),
                );
                if tour.owed.is_empty() {
                    return Ok(state == entry);
                }
                let steps: Vec<_> = self.steps(state)?.collect();
                Ok(tour.owed.iter().any(|&owed| match steps.iter().find(|step| step.0 == owed) {
                    Some(step) => part.contains(step.2 as usize),
                    None => self.fairness(owed) == Fairness::Weak,
                }))
            };
            let path = shortest_path([tour.at].into_iter(), expand, meter)?;
            match &path.expect("a fair part is connected, and settles every debt")[1..] {
                [] => tour.step(self, |to| part.contains(to as usize))?,
                rest => rest.iter().try_for_each(|&next| tour.step(self, |to| to == next))?,
            }
        }
        Ok(tour.actions)
    }
}

/// A loop in the making.
struct Tour {
    at: u32,
    actions: Vec<ActionId>,
    /// The actions not yet taken that are weakly fair and have been enabled all along, or strongly
    /// fair and have been enabled at all.
    owed: BTreeSet<ActionId>,
}

impl Tour {
    /// Takes a step to a state that is `allowed`, by an action that is owed if there is one.
    fn step(&mut self, graph: &mut StateGraph, allowed: impl Fn(u32) -> bool) -> Result<(), Halt> {
        let steps = graph.steps(self.at)?.filter(|step| allowed(step.2));
        let (action, _, to) = steps
            .min_by_key(|step| !self.owed.contains(&step.0))
            .expect("the tour follows a path that was just found");
        self.at = to;
        self.actions.push(action);
        self.owed.remove(&action);
        let enabled: Vec<_> = graph.steps(to)?.map(|step| step.0).collect();
        let is_strong = |action: &ActionId| graph.fairness(*action) == Fairness::Strong;
        self.owed.retain(|it| is_strong(it) || enabled.contains(it));
        self.owed.extend(enabled.iter().filter(|it| is_strong(it) && !self.actions.contains(it)));
        Ok(())
    }
}
