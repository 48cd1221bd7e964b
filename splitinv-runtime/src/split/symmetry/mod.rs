//! The paper's local symmetries: balanced nodes have isomorphic θ, so one of each class is solved.
//!
//! Two nodes are *balanced* if they start alike and, over each boundary, have as many neighbours in
//! each class. On `line:5` with one group port, the classes are {0, 4}, {1, 3} and {2}. If node 0 alone
//! starts with a token, each node is a class of its own, as its distance from node 0 tells it apart.

mod balance;

use std::sync::Arc;

use crate::budget::intern::Id;
use crate::budget::{Budget, Halt};
use crate::network::{CommonLink, LinkId, Neighbourhood, Orbits, Wiring};
use crate::protocol::NodeId;
use crate::split::sites::{Base, BoundaryId, Draft, SiteId, Sites};

/// How hard to look for symmetry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reduction {
    /// Each node is a class of its own.
    None,
    /// Only what follows from the topology's name. Elsewhere the fixpoint shares closures between
    /// like nodes for less than it costs to find the classes.
    Known,
    /// The coarsest balance relation.
    Coarsest,
}

/// A network, with one site for each class of nodes.
#[derive(Debug)]
pub(crate) struct Quotient {
    pub wiring: Arc<Wiring>,
    pub sites: Arc<Sites>,
    /// The orbits that stood in for the nodes, if any did.
    pub orbits: Option<Orbits>,
    /// The class of each node or orbit, and the first node of each class, unless none were merged.
    merged: Option<(Vec<SiteId>, Vec<NodeId>)>,
}

impl Quotient {
    pub fn new(wiring: &Arc<Wiring>, reduction: Reduction, budget: &Budget) -> Result<Self, Halt> {
        let orbits = wiring.symmetric_orbits().filter(|_| reduction != Reduction::None);
        let sites = match orbits {
            Some(orbits) => Sites::of_orbits(wiring, orbits, budget)?,
            None => Sites::of_nodes(wiring, budget)?,
        };
        let unmerged =
            Self { wiring: Arc::clone(wiring), sites: Arc::new(sites), orbits, merged: None };
        if reduction != Reduction::Coarsest {
            return Ok(unmerged);
        }
        let (class_of, firsts) = balance::coarsest(&unmerged.sites, budget)?;
        if firsts.len() == class_of.len() {
            return Ok(unmerged);
        }
        let sites = merge(&unmerged.sites, &class_of, &firsts, budget)?;
        let representatives = firsts.iter().map(|&site| unmerged.representative(site)).collect();
        Ok(Self { sites: Arc::new(sites), merged: Some((class_of, representatives)), ..unmerged })
    }

    #[inline]
    pub fn site(&self, node: NodeId) -> SiteId {
        let unmerged = self.orbits.map_or(node.index(), |orbits| orbits.of(node));
        self.merged.as_ref().map_or(SiteId::at(unmerged), |merged| merged.0[unmerged])
    }

    /// The first node of a class.
    pub fn representative(&self, site: SiteId) -> NodeId {
        match (&self.merged, self.orbits) {
            (Some(merged), _) => merged.1[site.index()],
            (None, Some(orbits)) => orbits.representatives()[site.index()].0,
            (None, None) => NodeId(site.0),
        }
    }

    /// The boundary that these common links make between two nodes.
    pub fn boundary(&self, near: NodeId, far: NodeId, common_links: &[CommonLink]) -> BoundaryId {
        self.sites
            .boundaries
            .find(&self.wiring, near, far, common_links)
            .expect("each node has the boundaries of its class")
    }

    /// β: each link of the representative of the node's class, with the node's link in its place.
    pub fn beta(&self, node: NodeId) -> Vec<(LinkId, LinkId)> {
        let links = |node| {
            let near = Neighbourhood::of(&self.wiring, node);
            let mut contacts: Vec<_> = near.contacts().collect();
            contacts.sort_by_key(|common_links| {
                (
                    self.boundary(node, common_links[0].other, common_links),
                    self.site(common_links[0].other),
                )
            });
            let pairs = contacts
                .into_iter()
                .flatten()
                .filter(|common_link| common_link.memberships.is_none())
                .map(|common_link| common_link.link);
            near.memberships.iter().map(|membership| membership.1).chain(pairs).collect::<Vec<_>>()
        };
        links(self.representative(self.site(node))).into_iter().zip(links(node)).collect()
    }
}

/// The sites of the classes of a balance relation, each modelled on its first member.
fn merge(
    sites: &Sites,
    class_of: &[SiteId],
    firsts: &[SiteId],
    budget: &Budget,
) -> Result<Sites, Halt> {
    let most_arcs = firsts.iter().map(|&site| sites.arcs(site).len() as u64).sum();
    let mut draft = Draft::new(
        sites.spec,
        sites.boundaries.clone(),
        sites.totals.clone(),
        budget,
        firsts.len() as u64,
        most_arcs,
    )?;
    let (mut arcs, mut base) = (Vec::new(), Base::new(sites.bases[0].cohort, Vec::new()));
    for (at, &first) in firsts.iter().enumerate() {
        if at % (1 << 14) == 0 {
            budget.check()?;
        }
        arcs.extend(
            sites.neighbours(first).map(|(&in_arc, from)| (in_arc, class_of[from.index()])),
        );
        arcs.sort_unstable_by_key(|(in_arc, from)| (*from, in_arc.boundary));
        base.cohort = sites.base(first).cohort;
        base.memberships.clone_from(&sites.base(first).memberships);
        base.in_arcs.clear();
        arcs.drain(..)
            .for_each(|(in_arc, from)| base.count_in(&mut draft.sites.sources, in_arc, from));
        draft.close_site(&base);
    }
    let mut populations = vec![0; firsts.len()];
    sites
        .ids()
        .for_each(|site| populations[class_of[site.index()].index()] += sites.population(site));
    Ok(draft.finish(populations))
}
