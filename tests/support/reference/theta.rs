//! The paper's iteration as printed: rounds over all nodes, and a join for each pair.

use std::collections::BTreeSet;

use super::*;

/// For each node, its local states, with every renaming of each listed.
pub type Theta = Vec<BTreeSet<State>>;

impl Model {
    /// What two nodes have in common. A third node's `pub var` is no part of it.
    fn common(&self, a: usize, b: usize) -> Vec<Var> {
        let theirs = self.view(b);
        let is_third = |cell: &Var| matches!(cell.0, Holder::Node(node) if node != a && node != b);
        self.view(a).into_iter().filter(|cell| theirs.contains(cell) && !is_third(cell)).collect()
    }

    /// The states that differ from this one by exchanging two of one link's other members.
    fn swaps(&self, node: usize, state: &State) -> Vec<State> {
        let mut swapped = Vec::new();
        for holder in self.holders() {
            let pids: Vec<_> = self
                .cells(holder)
                .filter(|cell| {
                    state.contains_key(cell)
                        && matches!(self.record(holder).cells[cell.1].scalar, Scalar::Pid)
                })
                .collect();
            let others: Vec<_> = self
                .members(holder)
                .into_iter()
                .filter(|&member| member != node)
                .map(|member| member as i64)
                .collect();
            for pair in others.windows(2).filter(|_| !pids.is_empty()) {
                let swap = |value: i64| {
                    pair.iter().position(|&member| member == value).map_or(value, |at| pair[1 - at])
                };
                swapped.push(
                    state
                        .iter()
                        .map(|(cell, &value)| {
                            (*cell, if pids.contains(cell) { swap(value) } else { value })
                        })
                        .collect(),
                );
            }
        }
        swapped
    }

    /// The least solution of the assume-guarantee equations; `None` past `limit` states.
    pub fn theta(&self, limit: usize) -> Option<Theta> {
        let mut theta: Theta = self
            .nodes()
            .map(|node| self.valuations(&self.view(node), true).into_iter().collect())
            .collect();
        loop {
            if theta.iter().map(BTreeSet::len).sum::<usize>() > limit {
                return None;
            }
            let mut next = theta.clone();
            for j in self.nodes() {
                let after = |before| {
                    self.steps(j, before)
                        .into_iter()
                        .filter_map(move |step| Some((before, step.1?)))
                };
                let steps: Vec<_> = theta[j].iter().flat_map(after).collect();
                next[j].extend(
                    steps
                        .iter()
                        .map(|step| step.1.clone())
                        .chain(theta[j].iter().flat_map(|state| self.swaps(j, state))),
                );
                for i in self.nodes().filter(|&i| i != j) {
                    let common = self.common(i, j);
                    let effects: BTreeSet<_> = steps
                        .iter()
                        .map(|(before, after)| (project(before, &common), project(after, &common)))
                        .collect();
                    for state in &theta[i] {
                        let seen = project(state, &common);
                        for (_, after) in effects
                            .range((seen.clone(), State::new())..)
                            .take_while(|effect| effect.0 == seen)
                        {
                            next[i]
                                .insert(state.clone().into_iter().chain(after.clone()).collect());
                        }
                    }
                }
            }
            if next == theta {
                return Some(theta);
            }
            theta = next;
        }
    }

    /// For each property and `no_fault`, whether θ excludes its bad case.
    pub fn excluded(&self, theta: &Theta) -> BTreeMap<&'static str, bool> {
        let allows = |property: &Property, tuple: &[usize]| {
            self.some_choice(
                theta,
                if tuple.is_empty() { &[0] } else { tuple },
                &mut Vec::new(),
                &|state| self.hits(property, tuple, state),
            )
        };
        let properties = self.spec.properties.iter().map(|property| {
            (property.name, !self.tuples(property).iter().any(|tuple| allows(property, tuple)))
        });
        let faults = self.nodes().any(|node| {
            theta[node]
                .iter()
                .any(|state| self.steps(node, state).iter().any(|step| step.1.is_none()))
        });
        properties.chain([("no_fault", !faults)]).collect()
    }

    /// Whether some choice of a state for each node, agreeing pair by pair, passes the test.
    fn some_choice<'a>(
        &self,
        theta: &'a Theta,
        nodes: &[usize],
        chosen: &mut Vec<&'a State>,
        test: &dyn Fn(&State) -> bool,
    ) -> bool {
        let Some(&node) = nodes.get(chosen.len()) else {
            // A node's own variables take precedence over the copies that its neighbours keep.
            let cells = |own: bool| {
                nodes.iter().zip(&*chosen).flat_map(move |(&node, state)| {
                    state.iter().filter(move |(cell, _)| (cell.0 == Holder::Node(node)) == own)
                })
            };
            return test(
                &cells(false).chain(cells(true)).map(|(cell, value)| (*cell, *value)).collect(),
            );
        };
        let commons: Vec<_> =
            nodes[..chosen.len()].iter().map(|&other| self.common(node, other)).collect();
        theta[node].iter().any(|state| {
            let agrees = commons
                .iter()
                .zip(&*chosen)
                .all(|(common, other)| common.iter().all(|cell| state[cell] == other[cell]));
            chosen.push(state);
            let found = agrees && self.some_choice(theta, nodes, chosen, test);
            chosen.pop();
            found
        })
    }
}
