//! The networks that views apply to: those in which any few nodes form a smaller one of the same
//! shape.

use splitinv_ir::{Interval, KindId, PortId, Record, Spec};

use crate::budget::Limit;
use crate::network::{Members, Wiring, port_for};
use crate::topology::{Family, SizedFamily};

/// How many groups of a single node become hubs.
pub(super) const MOST_HUBS: usize = 2;

/// Consecutive nodes of one kind that are wired alike, such as a star's leaves.
#[derive(Clone, Copy, Debug)]
struct Group {
    kind: KindId,
    /// How many nodes it has.
    size: Interval,
}

/// Which nodes have an edge between them. It runs from the lower number to the higher.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Edges {
    /// A pool.
    None,
    /// A star or a bipartite graph.
    BetweenGroups,
    /// A complete graph.
    All,
}

/// A position in [`Shape::groups`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct GroupId(pub u32);

/// A link that is stored with its node: the one to the hub, or one that the node has to itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct PrivateLink {
    pub port: PortId,
    pub record: &'static Record,
    /// Where its cells begin among the node's words.
    pub offset: usize,
    /// A position in [`Shape::hubs`].
    pub hub: Option<usize>,
}

/// The words that store one node: its group, its name, its own cells, and its private links.
#[derive(Clone, Debug)]
pub(super) struct NodeLayout {
    pub record: &'static Record,
    pub links: Vec<PrivateLink>,
    pub width: usize,
}

impl NodeLayout {
    pub const GROUP: usize = 0;
    /// The value by which the `Pid`s of `shared` point at this node, or [`Self::NAMELESS`].
    pub const NAME: usize = 1;
    pub const CELLS: usize = 2;
    pub const NAMELESS: u32 = u32::MAX;
}

/// One network, or a family of them.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub(super) spec: &'static Spec,
    /// In the order of their nodes' numbers.
    groups: Vec<Group>,
    edges: Edges,
    /// The value of `nodes`.
    pub(super) nodes: Interval,
    /// The groups of exactly one node. They are in every view.
    pub(super) hubs: Vec<GroupId>,
    layouts: Vec<NodeLayout>,
    /// The type of the links between nodes that are no hubs, if it has any cells.
    pub(super) pair_link: Option<&'static Record>,
}

impl Shape {
    /// `None` for a topology of another shape, and an error for ports that do not suit it.
    pub fn of_network(wiring: &Wiring) -> Option<Result<Self, Limit>> {
        let parts = wiring.kind_runs().map(|(_, nodes)| Interval::exactly(nodes.len() as i64));
        Self::named(
            wiring.spec,
            wiring.family()?,
            parts,
            Interval::exactly(wiring.node_count().into()),
        )
    }

    pub fn of_family(members: &Members) -> Option<Result<Self, Limit>> {
        let size = |part: &Option<usize>| {
            part.map_or(Interval::at_least(1), |it| Interval::exactly(it as i64))
        };
        let parts = members.family.parts.unwrap_or_default().iter().map(size);
        Self::named(members.spec, members.family, parts, members.sizes)
    }

    /// `parts` has the size of each kind, which counts where the family's name gives those.
    fn named(
        spec: &'static Spec,
        family: SizedFamily,
        parts: impl Iterator<Item = Interval>,
        nodes: Interval,
    ) -> Option<Result<Self, Limit>> {
        let edges = match family.name {
            Family::Pool | Family::Pools => Edges::None,
            Family::Star | Family::Bipartite => Edges::BetweenGroups,
            Family::Complete => Edges::All,
            _ => return None,
        };
        let (first, last) = (KindId(0), KindId(spec.kinds.len() as u16 - 1));
        let groups = if family.parts.is_some() {
            (0..).map(KindId).zip(parts).map(|(kind, size)| Group { kind, size }).collect()
        } else if family.name == Family::Star || first != last {
            let rest = Interval { low: nodes.low - 1, high: nodes.high - 1 };
            vec![
                Group { kind: first, size: Interval::exactly(1) },
                Group { kind: last, size: rest },
            ]
        } else {
            vec![Group { kind: first, size: nodes }]
        };
        Some(Self::new(spec, groups, edges, nodes))
    }

    fn new(
        spec: &'static Spec,
        groups: Vec<Group>,
        edges: Edges,
        nodes: Interval,
    ) -> Result<Self, Limit> {
        let singles = (0..).map(GroupId).zip(&groups).filter(|(_, it)| it.size.exact() == Some(1));
        let most_hubs = if edges == Edges::None { MOST_HUBS } else { 1 };
        let hubs = singles.map(|(id, _)| id).take(most_hubs).collect();
        let mut shape =
            Self { spec, groups, edges, nodes, hubs, layouts: Vec::new(), pair_link: None };
        shape.layouts = shape.ids().map(|id| shape.lay_out(id)).collect::<Result<_, _>>()?;
        let joined = shape.crowds().find(|&a| shape.crowds().any(|b| shape.are_joined(a, b)));
        shape.pair_link = joined
            .map(|id| spec.link(spec.port(shape.kind(id), PortId(0)).link))
            .filter(|record| !record.cells.is_empty());
        Ok(shape)
    }

    /// The same networks, for a protocol with more variables.
    pub(super) fn with_spec(&self, spec: &'static Spec) -> Result<Self, Limit> {
        Self::new(spec, self.groups.clone(), self.edges, self.nodes)
    }

    /// Refuses ports that fit only some sizes, such as a single one on a complete graph.
    fn lay_out(&self, id: GroupId) -> Result<NodeLayout, Limit> {
        let kind = self.spec.kind(self.kind(id));
        if kind.ports.is_empty() && self.ids().any(|other| self.are_joined(id, other)) {
            return Err(Limit::ViewPorts);
        }
        let (mut links, mut width) = (Vec::new(), NodeLayout::CELLS + kind.record.cells.len());
        for (port, declared) in (0..).map(PortId).zip(kind.ports) {
            let far: Vec<_> = self.beyond(id, port).collect();
            let is_wrong =
                |&group: &GroupId| declared.peer.is_some_and(|it| it.kind != self.kind(group));
            let is_one_link = match far[..] {
                [] => declared.peer.is_none(),
                [only] => self.is_hub(only),
                _ => false,
            };
            if far.iter().any(is_wrong) || !(declared.group || is_one_link) {
                return Err(Limit::ViewPorts);
            }
            let hub = self.hubs.iter().position(|hub| far.contains(hub));
            if hub.is_some() || !declared.group {
                let record = self.spec.link(declared.link);
                links.push(PrivateLink { port, record, offset: width, hub });
                width += record.cells.len();
            }
        }
        Ok(NodeLayout { record: &kind.record, links, width })
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = GroupId> + Clone + use<> {
        (0..self.groups.len() as u32).map(GroupId)
    }

    /// The groups that are no hubs.
    pub(super) fn crowds(&self) -> impl Iterator<Item = GroupId> + Clone {
        self.ids().filter(|&id| !self.is_hub(id))
    }

    pub(super) fn is_hub(&self, id: GroupId) -> bool {
        self.hubs.contains(&id)
    }

    pub(super) fn kind(&self, id: GroupId) -> KindId {
        self.groups[id.0 as usize].kind
    }

    pub(super) fn size(&self, id: GroupId) -> Interval {
        self.groups[id.0 as usize].size
    }

    pub(super) fn layout(&self, id: GroupId) -> &NodeLayout {
        &self.layouts[id.0 as usize]
    }

    /// The most nodes that a network has besides its hubs.
    pub(super) fn largest_crowd(&self) -> i64 {
        let sizes = self.crowds().map(|id| self.size(id).high);
        sizes.fold(0, i64::saturating_add).min(self.nodes.high - self.hubs.len() as i64)
    }

    /// The numbers that the group's nodes may have.
    pub(super) fn indices(&self, id: GroupId) -> Interval {
        let (before, through) = (&self.groups[..id.0 as usize], &self.groups[..=id.0 as usize]);
        let end = through.iter().map(|group| group.size.high).fold(0, i64::saturating_add);
        Interval {
            low: before.iter().map(|group| group.size.low).sum(),
            high: end.min(self.nodes.high) - 1,
        }
    }

    pub(super) fn are_joined(&self, a: GroupId, b: GroupId) -> bool {
        match self.edges {
            Edges::None => false,
            Edges::BetweenGroups => a != b,
            Edges::All => a != b || !self.is_hub(a),
        }
    }

    /// Whether the group's nodes can tell the lower of two from the higher, by their two ports.
    pub(super) fn is_ordered(&self, id: GroupId) -> bool {
        self.edges == Edges::All && self.spec.kind(self.kind(id)).ports.len() > 1
    }

    pub(super) fn port(&self, id: GroupId, outgoing: bool) -> PortId {
        port_for(self.spec.kind(self.kind(id)), outgoing)
    }

    /// The groups at the far ends of a port's edges.
    pub(super) fn beyond(&self, id: GroupId, port: PortId) -> impl Iterator<Item = GroupId> {
        self.ids().filter(move |&other| {
            self.are_joined(id, other)
                && ((other <= id && self.port(id, false) == port)
                    || (other >= id && self.port(id, true) == port))
        })
    }
}
