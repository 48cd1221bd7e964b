//! Every reachable global state, level by level.

use std::collections::BTreeSet;

use super::*;

/// What a full search finds.
#[derive(Debug, Default)]
pub struct Reachable {
    /// The reachable states.
    pub states: BTreeSet<State>,
    /// How many of them have no step.
    pub deadlocks: u64,
    /// For each property that some run hits, `no_fault` too, the length of a shortest such run.
    pub shortest: BTreeMap<&'static str, usize>,
}

impl Model {
    /// Every global state, or only the initial ones.
    pub fn global_states(&self, only_initial: bool) -> Vec<State> {
        self.valuations(
            &self.holders().flat_map(|holder| self.cells(holder)).collect::<Vec<_>>(),
            only_initial,
        )
    }

    /// `None` past `limit` states.
    pub fn reachable(&self, limit: usize) -> Option<Reachable> {
        let (mut found, mut level) = (Reachable::default(), self.global_states(true));
        let tuples: Vec<_> =
            self.spec.properties.iter().map(|property| self.tuples(property)).collect();
        found.states.extend(level.iter().cloned());
        for depth in 0.. {
            let mut next = Vec::new();
            for state in &level {
                for (property, tuples) in self.spec.properties.iter().zip(&tuples) {
                    if !found.shortest.contains_key(property.name)
                        && tuples.iter().any(|tuple| self.hits(property, tuple, state))
                    {
                        found.shortest.insert(property.name, depth);
                    }
                }
                let steps: Vec<_> = self.nodes().flat_map(|node| self.steps(node, state)).collect();
                found.deadlocks += u64::from(steps.is_empty());
                for (_, after) in steps {
                    match after {
                        Some(after) => {
                            next.extend(found.states.insert(after.clone()).then_some(after))
                        }
                        None => _ = found.shortest.entry("no_fault").or_insert(depth + 1),
                    }
                }
                if found.states.len() > limit {
                    return None;
                }
            }
            level = next;
            if level.is_empty() {
                break;
            }
        }
        Some(found)
    }
}
