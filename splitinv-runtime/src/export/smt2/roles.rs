//! Symmetry classes that have one θ and one form of local state play one *role*.
//!
//! A role's θ and rules are defined once, as functions of its first node's local state. They apply
//! to any other node of the role position by position.

use hashbrown::HashMap;
use splitinv_ir::{Cell, PortId};

use crate::budget::intern::{Id, ids};
use crate::budget::{Budget, Halt, Lease, Limit};
use crate::export::symbolic::{Symbol, cell_name};
use crate::global::Location;
use crate::network::{LinkId, Neighbourhood, Wiring};
use crate::protocol::NodeId;
use crate::sorted::{Arrange, SortedMap};
use crate::split::fixpoint::ClosureId;
use crate::split::local::{BoundaryLayout, Exposure, Layout};
use crate::split::sites::{BoundaryId, SiteId};
use crate::split::solution::Solution;
use crate::split::symmetry::Quotient;

const MOST_DEGREE: usize = 1 << 10;

ids! {
    RoleId;
    /// Neighbours that θ does not tell apart, numbered as the first of the bundles that hold them.
    GroupId;
}

#[derive(Debug)]
pub(super) struct Role {
    pub theta: ClosureId,
    /// The group of each bundle.
    pub groups: Vec<GroupId>,
    /// That of the first node.
    pub view: View,
    pub population: u32,
}

#[derive(Debug)]
pub(super) struct Neighbour {
    pub node: NodeId,
    pub boundary: BoundaryId,
    /// The two-member links, in the order of the interface.
    pub links: Vec<LinkId>,
}

/// What a node's local state is made of, in an order that is the same throughout its role.
#[derive(Debug)]
pub(super) struct View {
    pub node: NodeId,
    pub memberships: Vec<LinkId>,
    pub groups: SortedMap<GroupId, Vec<Neighbour>>,
    pub links: Vec<(PortId, LinkId)>,
    pub symbols: Vec<Symbol>,
}

impl View {
    pub fn links_at(&self, port: PortId) -> impl Iterator<Item = LinkId> {
        self.links.iter().filter(move |link| link.0 == port).map(|link| link.1)
    }

    /// Where the node can write.
    pub fn locations(&self) -> impl Iterator<Item = Location> {
        let links = self.links.iter().map(|link| Location::Link(link.1));
        [Location::Shared, Location::Node(self.node)].into_iter().chain(links)
    }
}

pub(super) struct Roles<'a> {
    pub wiring: &'a Wiring,
    pub solution: &'a Solution,
    pub quotient: &'a Quotient,
    pub layout: &'a Layout,
    pub budget: &'a Budget,
    roles: Vec<Role>,
    of_class: Vec<RoleId>,
    lease: Lease,
}

impl<'a> Roles<'a> {
    pub fn of(
        wiring: &'a Wiring,
        solution: &'a Solution,
        budget: &'a Budget,
    ) -> Result<Self, Halt> {
        let quotient = solution.scope.quotient().expect("the proof is for one network");
        let (fixpoint, layout) = (&solution.fixpoint, solution.fixpoint.layout());
        let (roles, of_class, lease) = (Vec::new(), Vec::new(), budget.lease(0)?);
        let mut all = Self { wiring, solution, quotient, layout, budget, roles, of_class, lease };
        let (mut known, mut bytes) = (HashMap::new(), 0);
        for class in quotient.sites.ids() {
            budget.check()?;
            let node = quotient.representative(class);
            if wiring.degree(node) > MOST_DEGREE {
                return Err(Limit::CertificateDegree.into());
            }
            let (site, view) = (all.site(node), all.view(node));
            let theta = fixpoint.theta(site);
            let bundles = 0..solution.shape(theta).geometry.bundles.len();
            let mut groups: Vec<_> = bundles.map(GroupId::at).collect();
            for in_arc in 0..fixpoint.sites.base(site).in_arcs.len() {
                let bundles = fixpoint.bundles(site, in_arc);
                groups[bundles.clone()].fill(GroupId::at(bundles.start));
            }
            let sizes: Vec<_> = view.groups.iter().map(|(group, it)| (*group, it.len())).collect();
            let role = *known.entry((theta, groups.clone(), sizes)).or_insert_with(|| {
                bytes += 256 * view.symbols.len() as u64;
                all.roles.push(Role { theta, groups, view, population: 0 });
                RoleId::at(all.roles.len() - 1)
            });
            all.lease.resize(bytes)?;
            all.roles[role.index()].population += quotient.sites.population(class);
            all.of_class.push(role);
        }
        Ok(all)
    }

    pub fn ids(&self) -> impl Iterator<Item = RoleId> + use<> {
        (0..self.roles.len()).map(RoleId::at)
    }

    pub fn get(&self, role: RoleId) -> &Role {
        &self.roles[role.index()]
    }

    pub fn of_node(&self, node: NodeId) -> RoleId {
        self.of_class[self.quotient.site(node).index()]
    }

    /// The first node of each symmetry class.
    pub fn representatives(&self) -> impl Iterator<Item = NodeId> {
        self.quotient.sites.ids().map(|class| self.quotient.representative(class))
    }

    fn site(&self, node: NodeId) -> SiteId {
        self.solution.scope.site(node).expect("the proof is for one network")
    }

    /// The group in which `near` keeps its neighbour `far`.
    pub fn group(&self, near: NodeId, boundary: BoundaryId, far: NodeId) -> GroupId {
        let (fixpoint, site) = (&self.solution.fixpoint, self.site(near));
        let in_arc = fixpoint.sites.in_arc(site, boundary, self.site(far));
        GroupId::at(fixpoint.bundles(site, in_arc.expect("a neighbour has an arc")).start)
    }

    /// In ascending order.
    pub fn neighbours(&self, node: NodeId) -> Vec<Neighbour> {
        let near = Neighbourhood::of(self.wiring, node);
        let neighbours = near.contacts().map(|common_links| Neighbour {
            node: common_links[0].other,
            boundary: self.quotient.boundary(node, common_links[0].other, common_links),
            links: common_links
                .iter()
                .filter(|common_link| common_link.memberships.is_none())
                .map(|common_link| common_link.link)
                .collect(),
        });
        neighbours.collect()
    }

    pub fn view(&self, node: NodeId) -> View {
        let mut groups = SortedMap::<_, Vec<_>>::new();
        for it in self.neighbours(node) {
            groups.get_or_default(self.group(node, it.boundary, it.node)).push(it);
        }
        let memberships = Neighbourhood::of(self.wiring, node).memberships;
        let mut links: Vec<_> =
            memberships.iter().map(|(membership, link)| (membership.port, *link)).collect();
        let mut seen = Vec::new();
        for neighbour in groups.values().flatten() {
            let interface = self.layout.interface(neighbour.boundary);
            let ports = interface.pairs.iter().map(|pair| pair.port);
            links.extend(ports.clone().zip(neighbour.links.iter().copied()));
            let has_peer =
                |port: PortId| self.wiring.process(node).ports[port.index()].peer.is_some();
            seen.extend(ports.clone().any(has_peer).then_some(Symbol::Id(neighbour.node)));
            let far = Location::Node(neighbour.node);
            seen.extend(cells_seen(interface).into_iter().map(|at| Symbol::Cell(far, at)));
        }
        let memberships = memberships.iter().map(|membership| membership.1).collect();
        let view = View { node, memberships, groups, links, symbols: Vec::new() };
        let cells = view.locations().flat_map(|location| {
            self.order(node, location).into_iter().map(move |at| Symbol::Cell(location, at))
        });
        View { symbols: [Symbol::Id(node)].into_iter().chain(cells).chain(seen).collect(), ..view }
    }

    /// The position of each cell of a location, in the order of `viewer`'s local state. That has
    /// its own end of a link first, where the file has that of the link's first member.
    pub fn order(&self, viewer: NodeId, location: Location) -> Vec<usize> {
        let record = location.record(self.wiring);
        let mut order = Vec::from_iter(0..self.cells(location).len());
        if record.end_width > 0 && location.member(self.wiring, 0) != viewer {
            record.swap_ends(&mut order);
        }
        order
    }

    /// With the auxiliary ones.
    pub fn cells(&self, location: Location) -> &'a [Cell] {
        match location {
            Location::Shared => &self.layout.shared,
            Location::Node(_) => location.record(self.wiring).cells,
            Location::Link(link) => &self.layout.links[self.wiring.link_type(link).index()],
        }
    }

    pub fn is_census(&self, location: Location, at: usize) -> bool {
        location == Location::Shared && self.layout.censuses().contains(&at)
    }

    pub fn name(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Id(node) => format!("id{node}"),
            Symbol::Argument(at) => format!("choice{at}"),
            Symbol::Cell(location, at) if self.is_census(location, at) => {
                format!("census{}", at - self.layout.censuses().start)
            }
            Symbol::Cell(location, at) => {
                cell_name(self.wiring, location, at, &self.cells(location)[at])
            }
        }
    }
}

/// The neighbour's cells of which the node sees something.
fn cells_seen(interface: &BoundaryLayout) -> Vec<usize> {
    let cell = |&(Exposure::Cell(cell) | Exposure::Is(cell, _)): &Exposure| cell.index();
    let mut cells: Vec<_> = interface.sees.iter().map(cell).collect();
    cells.arrange();
    cells.dedup();
    cells
}
