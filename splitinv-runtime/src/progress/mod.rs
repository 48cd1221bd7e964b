//! Proofs of `eventually` and of `no_deadlock` on θ, with no global search.
//!
//! In an infinite run, each node ends up going round some of its θ for ever, fairly, and in a way
//! that agrees with its neighbours. So suppose that a philosopher stays hungry for ever:
//!
//! 1. Its fair cycles that never eat are those in which, say, the left fork stays with the neighbour.
//! 2. The neighbour's fair cycles that keep that fork are those in which it waits for its own left.
//! 3. And so on round the table, up to one who takes the forks in the other order, and has no such
//!    cycle. The supposition is refuted.
//!
//! Each step only drops what no such run can use, so there is no circular reasoning: were there no
//! such philosopher, the chain would close, and nothing would be proved. A deadlock is the same,
//! with every node standing in a state that has no enabled rule.
//!
//! `graph` and `actions` turn θ into a graph with fairness, `demand` says what a bad run does in it,
//! and `refute` runs the argument on `proxies` for the nodes. `chain` extends it to rings and lines
//! of every size.

mod actions;
mod chain;
mod demand;
mod graph;
mod propagate;
mod proxies;
mod refute;
mod remainder;
mod remainders;

use demand::Demand;
pub(crate) use demand::can_prove;
use graph::LocalGraph;
use hashbrown::HashMap;
use proxies::Proxies;
use refute::Refuter;
use remainder::GraphId;
use remainders::{RemainderId, Remainders};
use splitinv_ir::CellId;

use crate::budget::Halt;
use crate::budget::intern::{Id, Interner};
use crate::budget::meter::Meter;
use crate::global::Goal;
use crate::protocol::NodeId;
use crate::sorted::SortedSet;
use crate::split::fixpoint::ClosureId;
use crate::split::local::{Holder, Predicate};
use crate::split::solution::Solution;

/// Where the sites are more than this, they are no shortcut for the nodes.
const MOST_SITES_FIRST: usize = 64;
/// Refinement is told of this many of a victim's states.
const MOST_CLUES: usize = 4;

/// A node that θ lets starve, or stand in a deadlock.
#[derive(Debug)]
pub(crate) struct Victim {
    pub node: Option<NodeId>,
    /// What its own cells then hold.
    pub facts: SortedSet<Predicate>,
}

/// The graphs of a solved θ, on which any number of goals can be tried.
pub(crate) struct Progress<'a> {
    solution: &'a Solution,
    remainders: Remainders,
    /// The graph of each θ, and all of it as a remainder.
    thetas: HashMap<ClosureId, (GraphId, RemainderId)>,
}

impl<'a> Progress<'a> {
    pub fn new(solution: &'a mut Solution, mut meter: Meter) -> Result<Self, Halt> {
        let (closures, mut changes) = (solution.fixpoint.thetas(), Interner::default());
        let graph = |it: &(ClosureId, _)| {
            LocalGraph::new(&mut solution.fixpoint, it.0, &mut changes, &mut meter)
        };
        let graphs = closures.iter().map(graph).collect::<Result<_, _>>()?;
        let (mut remainders, mut thetas) = (Remainders::new(graphs, meter)?, HashMap::new());
        for (graph, (theta, _)) in (0..).map(GraphId).zip(closures) {
            let states = remainders.of_states(graph, |_| true)?;
            thetas.insert(theta, (graph, remainders.spanning(states)?));
        }
        Ok(Self { solution, remainders, thetas })
    }

    /// `None` if no network that θ covers has a deadlock, or a fair run that breaks the property.
    pub fn allows(&mut self, goal: Goal) -> Result<Option<Victim>, Halt> {
        let Self { solution, remainders, thetas } = self;
        let (sites, thetas) =
            (solution.scope.sites(), &|site| thetas[&solution.fixpoint.theta(site)]);
        let demand = match goal.property(sites.spec) {
            Some(property) => Demand::of_property(property, solution, remainders)?,
            None => Demand::of_deadlock(solution, remainders)?,
        };

        // Sites forget which node is next to which, and so lose nothing where no two share a link.
        let nodes = solution.scope.quotient().map(|it| it.wiring.node_count() as usize);
        let nodes = nodes.filter(|_| sites.most_neighbours() > 0);
        let mut left = None;
        if nodes.is_none_or(|nodes| sites.len() < nodes && sites.len() <= MOST_SITES_FIRST) {
            let is_chain = sites.are_chains;
            let proxies = Proxies::of_sites(solution, is_chain, thetas, remainders)?;
            let Some((victim, states)) = Refuter::refute(&proxies, &demand, remainders)? else {
                return Ok(None);
            };
            left = Some((proxies.get(victim).node, states));
        }
        if nodes.is_some() {
            let proxies = Proxies::of_nodes(solution, thetas, remainders)?;
            let unrefuted = Refuter::refute(&proxies, &demand, remainders)?;
            left = unrefuted.map(|(victim, states)| (proxies.get(victim).node, states));
        }
        Ok(left.map(|(node, states)| Victim { node, facts: self.facts(states) }))
    }

    fn facts(&self, states: RemainderId) -> SortedSet<Predicate> {
        let remainder = self.remainders.get(states);
        let theta = self.remainders.graphs[remainder.graph.index()].theta;
        let (shape, all) =
            (self.solution.shape(theta), self.solution.fixpoint.closures.states(theta));
        let holder = Holder::Node(shape.geometry.kind);
        let own_cells = |at: usize| (0..).map(CellId).zip(shape.own(all[at]).iter().copied());
        let tests = remainder.states.ones().take(MOST_CLUES).flat_map(own_cells);
        tests.map(|test| Predicate { holder, tests: vec![test] }).collect()
    }
}
