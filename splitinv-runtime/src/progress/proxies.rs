//! The network on which a proof runs. Each *proxy* has one remainder, which covers some real nodes.
//!
//! On `ring:3000` each node has a proxy of its own. On `pool:any` there are three: node 0, one other
//! node that can be singled out as the one that starves, and all the rest.

use super::chain::Paths;
use super::graph::Channel;
use super::remainder::GraphId;
use super::remainders::{RemainderId, Remainders};
use crate::budget::Halt;
use crate::budget::intern::{Id, ids};
use crate::network::CohortId;
use crate::protocol::NodeId;
use crate::sorted::{Arrange, SortedSet};
use crate::split::sites::{BoundaryId, Count, SiteId};
use crate::split::solution::{Scope, Solution};

ids! {
    ProxyId;
}

/// A proxy whose nodes may be on a channel of another's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    pub channel: Channel,
    pub proxy: ProxyId,
    /// The same links, as that proxy has them.
    pub back: Channel,
}

#[derive(Clone, Debug)]
pub(super) struct Proxy {
    pub site: SiteId,
    /// Its node, or the first of its site, in a finite network.
    pub node: Option<NodeId>,
    /// All that its nodes can do.
    pub whole: RemainderId,
    /// How many nodes it stands for.
    pub nodes: Count,
    /// If it is one node set apart from another proxy, that proxy. Since it may be any of those
    /// nodes, what is proved of it is true of them all.
    pub twin: Option<ProxyId>,
    pub contacts: Vec<Contact>,
}

impl Proxy {
    /// The channels with a neighbour on them, in order.
    pub fn channels(&self) -> Vec<Channel> {
        let channels: SortedSet<_> = self.contacts.iter().map(|it| it.channel).collect();
        channels.into_iter().collect()
    }
}

#[derive(Debug)]
pub(super) struct Proxies {
    pub all: Vec<Proxy>,
    pub form: Form,
}

/// What is known of how the proxies' nodes are joined.
#[derive(Debug)]
pub(super) enum Form {
    /// Each contact is a real neighbour.
    Exact,
    /// Each real neighbour is among the contacts.
    Abstract,
    /// Likewise, and the nodes lie in one line or ring, in which just one is of these sites. Each
    /// channel that a proxy has contacts on holds exactly one neighbour.
    Chain { firsts: Vec<SiteId> },
    /// Likewise, and the nodes follow one of these paths.
    Unrolled(Paths),
}

/// The graph of each site's θ, and all of that graph as a remainder.
pub(super) type Thetas<'a> = &'a dyn Fn(SiteId) -> (GraphId, RemainderId);

impl Proxies {
    pub fn ids(&self) -> impl Iterator<Item = ProxyId> + use<> {
        (0..self.all.len()).map(ProxyId::at)
    }

    pub fn get(&self, proxy: ProxyId) -> &Proxy {
        &self.all[proxy.index()]
    }

    /// A proxy for each node of a finite network.
    pub fn of_nodes(
        solution: &Solution,
        thetas: Thetas<'_>,
        remainders: &mut Remainders,
    ) -> Result<Self, Halt> {
        let wiring = &solution.scope.quotient().expect("a finite network has nodes").wiring;
        let meter = &mut remainders.meter;
        // Find out at once if it cannot be done.
        meter.step(8 * wiring.node_count() as usize)?;
        meter.claim(256 * u64::from(wiring.node_count()))?;
        let mut all = Vec::new();
        for node in wiring.nodes() {
            meter.step(4 * wiring.degree(node))?;
            let placement = solution.placement(node).expect("a finite network places each node");
            let mut contacts = Vec::new();
            for (channel, neighbours) in (0..).map(Channel).zip(&placement.bundles) {
                let contact =
                    |node: NodeId| Contact { channel, proxy: ProxyId(node.0), back: channel };
                contacts.extend(neighbours.iter().map(|it| contact(it.node)));
            }
            contacts.arrange_by(|it| it.proxy);
            meter.claim(24 * contacts.len() as u64)?;
            let site = solution.scope.site(node).expect("each node has a site");
            let (node, whole) = (Some(node), thetas(site).1);
            all.push(Proxy { site, node, whole, nodes: Count::ONE, twin: None, contacts });
        }
        for at in 0..all.len() {
            for contact in 0..all[at].contacts.len() {
                let theirs = &all[all[at].contacts[contact].proxy.index()].contacts;
                let back = theirs.binary_search_by_key(&ProxyId::at(at), |it| it.proxy);
                all[at].contacts[contact].back =
                    theirs[back.expect("neighbours are mutual")].channel;
            }
        }
        Ok(Self { all, form: Form::Exact })
    }

    /// Proxies for the sites: one for a single node of each, and one for the rest. With `is_chain`,
    /// the members are lines or rings, and a site's nodes are also told apart by their degree.
    pub fn of_sites(
        solution: &Solution,
        is_chain: bool,
        thetas: Thetas<'_>,
        remainders: &mut Remainders,
    ) -> Result<Self, Halt> {
        let (fixpoint, mut all) = (&solution.fixpoint, Vec::new());
        let sites = &fixpoint.sites;
        let are_apart = |site| {
            let bundles = &solution.shape(fixpoint.theta(site)).geometry.bundles;
            bundles.iter().all(|it| it.boundary == BoundaryId::STRANGER || !it.size.reaches(2))
        };
        let is_chain = is_chain && sites.ids().all(are_apart);
        // Each site's proxies, with the bundles that have a neighbour if that is known.
        let mut of_site = Vec::new();
        for site in sites.ids() {
            remainders.meter.step(8)?;
            remainders.meter.claim(512)?;
            let (mut nodes, mut proxies) = (population(solution, site), Vec::new());
            let cases = if is_chain {
                nodes.least = 0;
                by_degree(solution, site, thetas, remainders)?
            } else {
                vec![(thetas(site).1, None)]
            };
            for (whole, bundles) in cases {
                let (node, contacts) = (solution.scope.first_node(site), Vec::new());
                let proxy = Proxy { site, node, whole, nodes, twin: None, contacts };
                let first = all.len();
                if nodes.reaches(2) {
                    let least = nodes.least.saturating_sub(1);
                    let rest = Count { least, most: nodes.most.map(|most| most - 1) };
                    let (one, twin) = (Count::between(nodes.least.min(1), 1), ProxyId::at(first));
                    all.push(Proxy { nodes: rest, ..proxy.clone() });
                    all.push(Proxy { nodes: one, twin: Some(twin), ..proxy });
                } else {
                    all.push(proxy);
                }
                proxies.extend((first..all.len()).map(|at| (ProxyId::at(at), bundles.clone())));
            }
            of_site.push(proxies);
        }

        for site in sites.ids() {
            for (arc, (in_arc, from)) in sites.arcs(site).zip(sites.neighbours(site)) {
                if in_arc.boundary == BoundaryId::STRANGER {
                    continue;
                }
                let ends = |site: SiteId, arc: usize| {
                    let bundles = fixpoint.bundles(site, arc - sites.arcs(site).start);
                    of_site[site.index()].iter().flat_map(move |(proxy, present)| {
                        let has = |it: &usize| present.as_ref().is_none_or(|all| all.contains(it));
                        bundles.clone().filter(has).map(|bundle| (*proxy, Channel::at(bundle)))
                    })
                };
                for (near, channel) in ends(site, arc) {
                    for (proxy, back) in ends(from, sites.backs[arc].index()) {
                        remainders.meter.step(1)?;
                        remainders.meter.claim(24)?;
                        all[near.index()].contacts.push(Contact { channel, proxy, back });
                    }
                }
            }
        }
        let firsts = sites.ids().filter(|&site| sites.base(site).cohort == CohortId(0)).collect();
        Ok(Self { all, form: if is_chain { Form::Chain { firsts } } else { Form::Abstract } })
    }
}

/// How many nodes a site stands for.
fn population(solution: &Solution, site: SiteId) -> Count {
    let sites = solution.scope.sites();
    if let Scope::Exact(_) | Scope::Merged(..) = solution.scope {
        return Count::exactly(sites.population(site));
    }
    let cohort = sites.base(site).cohort;
    let is_whole_cohort = sites.ids().all(|it| it == site || sites.base(it).cohort != cohort);
    let size = sites.cohort(cohort).size;
    Count { least: if is_whole_cohort { size.least } else { 0 }, ..size }
}

/// A part of a θ, with the bundles that have a neighbour in it if that is known.
type Case = (RemainderId, Option<Vec<usize>>);

/// A site's θ, cut up by which bundles have a neighbour. No step changes that.
fn by_degree(
    solution: &Solution,
    site: SiteId,
    thetas: Thetas<'_>,
    remainders: &mut Remainders,
) -> Result<Vec<Case>, Halt> {
    let (fixpoint, theta) = (&solution.fixpoint, solution.fixpoint.theta(site));
    let present = |&state| -> Vec<_> {
        let local = solution.shape(theta).local(fixpoint.layout(), state);
        local.pieces.iter().map(|piece| piece.bundle).collect()
    };
    let present: Vec<_> = fixpoint.closures.states(theta).iter().map(present).collect();
    let case = |bundles: &Vec<usize>| {
        let states = remainders.of_states(thetas(site).0, |at| present[at] == *bundles)?;
        Ok((remainders.spanning(states)?, Some(bundles.clone())))
    };
    // θ may allow more neighbours than any node of a line or a ring has.
    let cases: SortedSet<_> = present.iter().filter(|bundles| bundles.len() <= 2).collect();
    cases.into_iter().map(case).collect()
}
