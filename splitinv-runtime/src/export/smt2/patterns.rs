//! One tuple of nodes for each pattern of roles and adjacency that the network has.
//!
//! Tuples are never listed. Patterns grow a node at a time, from the ways in which two nodes stand
//! to each other, and each is kept only if a search finds nodes that fit it.

use splitinv_ir::{Property, advance};

use super::roles::{GroupId, Neighbour, RoleId, Roles};
use crate::budget::{Halt, Limit};
use crate::protocol::NodeId;
use crate::sorted::{Arrange, SortedMap};

const MOST_PATTERNS: usize = 1 << 16;
const MOST_STEPS: u64 = 1 << 26;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Relation {
    /// The group in which each keeps the other.
    Neighbours(GroupId, GroupId),
    Strangers,
}

#[derive(Clone, Debug, Default)]
struct Pattern {
    roles: Vec<RoleId>,
    /// For each node, how every earlier one stands to it.
    relations: Vec<Vec<Relation>>,
}

impl Pattern {
    fn relation(&self, a: usize, b: usize) -> Relation {
        match self.relations[a.max(b)][a.min(b)] {
            Relation::Neighbours(near, far) if a > b => Relation::Neighbours(far, near),
            relation => relation,
        }
    }

    /// The order in which to place the nodes: each after a neighbour, if it can be.
    fn order(&self) -> Vec<usize> {
        let (all, mut order) = (0..self.roles.len(), Vec::new());
        let are_adjacent = |a, b| a != b && self.relation(a, b) != Relation::Strangers;
        for _ in all.clone() {
            let rank = |&a: &usize| {
                let degree = all.clone().filter(|&b| are_adjacent(a, b)).count();
                (order.iter().any(|&b| are_adjacent(a, b)), degree)
            };
            order.extend(all.clone().rev().filter(|at| !order.contains(at)).max_by_key(rank));
        }
        order
    }
}

pub(super) struct Patterns<'a> {
    roles: &'a Roles<'a>,
    /// Two nodes for each way to be neighbours.
    adjacent: SortedMap<(RoleId, RoleId), SortedMap<Relation, [NodeId; 2]>>,
    steps: u64,
}

impl<'a> Patterns<'a> {
    pub fn new(roles: &'a Roles<'a>) -> Result<Self, Halt> {
        let mut patterns = Self { roles, adjacent: SortedMap::new(), steps: 0 };
        for node in roles.representatives() {
            roles.budget.check()?;
            for far in roles.neighbours(node) {
                let relation = patterns.relation(node, &far);
                let pair = (roles.of_node(node), roles.of_node(far.node));
                patterns
                    .adjacent
                    .get_or_default(pair)
                    .get_or_insert_with(relation, || [node, far.node]);
            }
        }
        Ok(patterns)
    }

    pub fn neighbours(&self) -> Vec<[NodeId; 2]> {
        self.adjacent.values().flat_map(SortedMap::values).copied().collect()
    }

    pub fn strangers(&mut self) -> Result<Vec<[NodeId; 2]>, Halt> {
        let mut pairs = Vec::new();
        for a in self.roles.ids() {
            for b in self.roles.ids() {
                let relations = vec![Vec::new(), vec![Relation::Strangers]];
                let found = self.find(&Pattern { roles: vec![a, b], relations })?;
                pairs.extend(found.map(|nodes| [nodes[0], nodes[1]]));
                if pairs.len() > MOST_PATTERNS {
                    return Err(Limit::CertificatePatterns.into());
                }
            }
        }
        Ok(pairs)
    }

    pub fn tuples(&mut self, property: &Property) -> Result<Vec<Vec<NodeId>>, Halt> {
        let (roles, mut found) = (self.roles, vec![(Pattern::default(), Vec::new())]);
        for kind in property.kinds() {
            let is_of_kind = |&role: &RoleId| roles.wiring.kind(roles.get(role).view.node) == kind;
            for (pattern, _) in std::mem::take(&mut found) {
                for role in roles.ids().filter(is_of_kind) {
                    self.extend(&pattern, role, property.sharing.is_none(), &mut found)?;
                }
            }
        }
        let tuples = found.into_iter().map(|(_, nodes)| nodes);
        Ok(tuples.filter(|nodes| roles.wiring.is_tuple(property, nodes)).collect())
    }

    /// Adds each pattern that has one more node, of this role, and that occurs.
    fn extend(
        &mut self,
        pattern: &Pattern,
        role: RoleId,
        allows_strangers: bool,
        found: &mut Vec<(Pattern, Vec<NodeId>)>,
    ) -> Result<(), Halt> {
        self.step(1)?;
        let options = |&earlier: &RoleId| {
            let adjacent =
                self.adjacent.get(&(earlier, role)).into_iter().flat_map(SortedMap::keys);
            adjacent.copied().chain(allows_strangers.then_some(Relation::Strangers)).collect()
        };
        let options: Vec<Vec<_>> = pattern.roles.iter().map(options).collect();
        let (mut choices, mut more) = (vec![0; options.len()], !options.iter().any(Vec::is_empty));
        while more {
            let mut longer = pattern.clone();
            longer.roles.push(role);
            longer
                .relations
                .push(options.iter().zip(&choices).map(|(of, &at)| of[at as usize]).collect());
            found.extend(self.find(&longer)?.map(|nodes| (longer, nodes)));
            if found.len() > MOST_PATTERNS {
                return Err(Limit::CertificatePatterns.into());
            }
            more = advance(&mut choices, |at| options[at].len() as u32);
        }
        Ok(())
    }

    fn step(&mut self, steps: usize) -> Result<(), Halt> {
        let before = self.steps;
        self.steps += steps as u64;
        if before >> 12 != self.steps >> 12 {
            self.roles.budget.check()?;
        }
        if self.steps > MOST_STEPS { Err(Limit::CertificateWork.into()) } else { Ok(()) }
    }

    fn relation(&self, near: NodeId, far: &Neighbour) -> Relation {
        let (roles, back) = (self.roles, self.roles.layout.interface(far.boundary).reverse);
        Relation::Neighbours(
            roles.group(near, far.boundary, far.node),
            roles.group(far.node, back, near),
        )
    }

    /// Nodes that fit the pattern, if there are any.
    fn find(&mut self, pattern: &Pattern) -> Result<Option<Vec<NodeId>>, Halt> {
        if let [a, b] = pattern.roles[..]
            && let relation @ Relation::Neighbours(..) = pattern.relation(0, 1)
        {
            return Ok(Some(self.adjacent[&(a, b)][&relation].to_vec()));
        }
        let mut placed = Vec::new();
        let is_found = self.place(pattern, &pattern.order(), &mut placed)?;
        placed.arrange_by(|it| it.position);
        Ok(is_found.then(|| placed.iter().map(|it| it.node).collect()))
    }

    fn place(
        &mut self,
        pattern: &Pattern,
        order: &[usize],
        placed: &mut Vec<Placed>,
    ) -> Result<bool, Halt> {
        let Some((&position, later)) = order.split_first() else { return Ok(true) };
        let (roles, role) = (self.roles, pattern.roles[position]);
        let mut left = roles.get(role).population;
        for node in self.candidates(pattern, position, placed) {
            self.step(1)?;
            if roles.of_node(node) != role {
                continue;
            }
            let fits = |earlier: &Placed| {
                let relation =
                    earlier.neighbours.get(&node).copied().unwrap_or(Relation::Strangers);
                earlier.node != node && relation == pattern.relation(earlier.position, position)
            };
            if placed.iter().all(fits) {
                let neighbours = if later.is_empty() { Vec::new() } else { roles.neighbours(node) };
                self.step(4 * neighbours.len())?;
                let neighbours = neighbours.iter().map(|it| (it.node, self.relation(node, it)));
                placed.push(Placed { position, node, neighbours: neighbours.collect() });
                if self.place(pattern, later, placed)? {
                    return Ok(true);
                }
                placed.pop();
            }
            left -= 1;
            if left == 0 {
                break;
            }
        }
        Ok(false)
    }

    /// Nodes among which is one that can take the position, if any can.
    fn candidates(
        &self,
        pattern: &Pattern,
        position: usize,
        placed: &[Placed],
    ) -> Box<dyn Iterator<Item = NodeId>> {
        let is_beside =
            |it: &&Placed| pattern.relation(it.position, position) != Relation::Strangers;
        match (placed.iter().find(is_beside), self.roles.quotient.orbits) {
            (Some(anchor), _) => {
                Box::new(anchor.neighbours.keys().copied().collect::<Vec<_>>().into_iter())
            }
            // An automorphism takes any tuple to one that begins at one of these.
            (None, Some(orbits)) if placed.is_empty() => {
                Box::new(orbits.representatives().into_iter().map(|orbit| orbit.0))
            }
            (None, _) => {
                let first = self.roles.get(pattern.roles[position]).view.node;
                Box::new((first.0..self.roles.wiring.node_count()).chain(0..first.0).map(NodeId))
            }
        }
    }
}

/// A node that a search has put at a position of the pattern.
struct Placed {
    position: usize,
    node: NodeId,
    neighbours: SortedMap<NodeId, Relation>,
}
