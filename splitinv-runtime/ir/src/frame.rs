//! The variables that one rule or property can reach, laid out for it to run on.

use crate::{CellId, Code, End, Fault, Interval, KindId, Owner, PortId, Subject};

/// A node's place in a frame. A [`Subject`] is at its own number, unless it is that of a fold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position(pub u32);

impl From<Subject> for Position {
    #[inline]
    fn from(subject: Subject) -> Self {
        Self(subject.0.into())
    }
}

/// What came of trying a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Disabled,
    Fired,
    Fault,
}

impl From<Result<bool, Fault>> for Outcome {
    #[inline]
    fn from(fired: Result<bool, Fault>) -> Self {
        match fired {
            Ok(true) => Self::Fired,
            Ok(false) => Self::Disabled,
            Err(_) => Self::Fault,
        }
    }
}

/// The choice for one parameter of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    Link(Link),
    Value(i64),
}

/// One link of a frame. Two are equal if they are the same link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Link {
    pub slot: u32,
    /// Which of the slot's copies.
    copy: u32,
}

impl Link {
    /// The slot's first copy.
    #[inline]
    pub fn at(slot: u32) -> Self {
        Self { slot, copy: 0 }
    }
}

/// How many like links a slot stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Copies {
    pub least: u32,
    /// There may be any number more. Only the interpreter runs on such a frame.
    pub open: bool,
}

impl Copies {
    pub const ONE: Self = Self::exactly(1);

    pub const fn exactly(least: u32) -> Self {
        Self { least, open: false }
    }
}

impl std::iter::Sum for Copies {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::exactly(0), |a, b| Self {
            least: a.least + b.least,
            open: a.open || b.open,
        })
    }
}

/// A link, or several that hold the same values. A rule's argument is always a slot of one copy.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// Where the link's cells begin.
    pub cells: u32,
    /// Where the cells of the process at its far end begin. Only those that are read need be set.
    pub peer_cells: u32,
    /// The exclusive or of the two members as `Pid`s, so that each finds the other.
    pub peer: u32,
    /// As a `Pid`, the member whose end comes first among the cells.
    pub first: u32,
    /// How many cells each end has.
    pub end_width: u16,
    pub copies: Copies,
}

impl Owner {
    /// The node whose variable this is, or through whose port it is reached.
    #[inline]
    pub(crate) fn subject(self) -> Subject {
        match self {
            Self::Shared => Subject::ME,
            Self::Node(subject) => subject,
            Self::Link(link) | Self::End(link, _) | Self::Peer(link) => link.subject,
        }
    }
}

impl Slot {
    /// Where the link's cells would begin if this end, as `viewer` sees it, came first.
    #[inline]
    pub(crate) fn end(&self, viewer: impl Into<Position>, end: End) -> u32 {
        let comes_first = (self.first == viewer.into().0) == (end == End::Near);
        self.cells + if comes_first { 0 } else { self.end_width.into() }
    }
}

#[derive(Clone, Debug, Default)]
struct Node {
    kind: KindId,
    /// Where its cells begin.
    cells: u32,
    /// How many like nodes it stands for in a `count` or a `sum` over nodes.
    weight: u32,
    /// The slots at each port. Nodes on one link list the same slot.
    ports: Vec<Vec<u32>>,
}

/// The cells of `shared`, which come first, of some nodes, and of their links.
///
/// A rule's frame has one node. A property's has its parameters in order and then, if it folds over
/// the whole network, all the other nodes. As a `Pid`, each node is its own position, so `me` is 0 on
/// every link. A link's other members take any other numbers; for a rule, the far end of a
/// two-member link is 1.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub cells: Vec<Code>,
    pub slots: Vec<Slot>,
    /// The value of `nodes`. Only the interpreter runs on a frame in which it is not exact.
    pub network_size: Interval,
    /// Those past `node_count` are kept for their memory.
    nodes: Vec<Node>,
    node_count: usize,
    /// Each cell that [`Self::set`] has changed, with what it held, so that a step of a node with
    /// many links can be undone in the time that it took.
    written: Vec<(usize, Code)>,
}

impl Frame {
    /// Empties the frame and keeps its memory.
    pub fn clear(&mut self) {
        self.cells.clear();
        self.slots.clear();
        self.written.clear();
        self.node_count = 0;
    }

    /// Appends cells, and returns where they begin.
    pub fn push_cells(&mut self, cells: impl IntoIterator<Item = Code>) -> u32 {
        let start = self.cells.len() as u32;
        self.cells.extend(cells);
        start
    }

    /// Adds the next node, whose cells begin at `cells`.
    pub fn push_node(&mut self, kind: KindId, cells: u32) {
        if self.node_count == self.nodes.len() {
            self.nodes.push(Node::default());
        }
        let node = &mut self.nodes[self.node_count];
        (node.kind, node.cells, node.weight) = (kind, cells, 1);
        node.ports.iter_mut().for_each(Vec::clear);
        self.node_count += 1;
    }

    /// The position of each node of a kind.
    pub fn nodes_of(&self, kind: KindId) -> impl Iterator<Item = Position> {
        let nodes = self.nodes[..self.node_count].iter().enumerate();
        nodes.filter(move |(_, node)| node.kind == kind).map(|(at, _)| Position(at as u32))
    }

    /// Lets a node stand for several in each `count` or `sum` over nodes.
    pub fn set_weight(&mut self, node: impl Into<Position>, weight: u32) {
        self.nodes[node.into().0 as usize].weight = weight;
    }

    pub(crate) fn weight(&self, node: Position) -> u32 {
        self.nodes[node.0 as usize].weight
    }

    pub fn push_slot(&mut self, slot: Slot) -> u32 {
        self.slots.push(slot);
        self.slots.len() as u32 - 1
    }

    pub fn attach(&mut self, node: impl Into<Position>, port: PortId, slot: u32) {
        let at = node.into().0 as usize;
        debug_assert!(at < self.node_count, "a node is pushed before its links");
        let ports = &mut self.nodes[at].ports;
        if ports.len() <= port.index() {
            ports.resize(port.index() + 1, Vec::new());
        }
        ports[port.index()].push(slot);
    }

    /// The slots at a port.
    #[inline]
    pub fn port(&self, node: impl Into<Position>, port: PortId) -> &[u32] {
        self.nodes[node.into().0 as usize].ports.get(port.index()).map_or(&[], Vec::as_slice)
    }

    /// The link of the port's `at`th slot. A `for` visits each slot once, for all its copies.
    #[inline]
    pub fn link(&self, subject: Subject, port: PortId, at: usize) -> Option<Link> {
        self.port(subject, port).get(at).map(|&slot| Link::at(slot))
    }

    /// The links that a fold visits, each with how many it stands for.
    ///
    /// `outer` holds the links of the folds and loops around it. Each comes alone, so that the
    /// body can compare links.
    #[inline]
    pub fn group<'a, N: Into<Position>>(
        &'a self,
        node: N,
        port: PortId,
        outer: &'a [Link],
    ) -> impl Iterator<Item = (Link, Copies)> + use<'a, N> {
        self.port(node, port).iter().flat_map(move |&slot| {
            let named = outer.iter().filter(|link| link.slot == slot).map(|link| link.copy + 1);
            let named = named.max().unwrap_or(0);
            let all = self.slots[slot as usize].copies;
            let rest = Copies { least: all.least.saturating_sub(named), ..all };
            let rest = (rest.least > 0 || rest.open).then_some((Link { slot, copy: named }, rest));
            (0..named).map(move |copy| (Link { slot, copy }, Copies::ONE)).chain(rest)
        })
    }

    /// The far end of a link from `me`, as a `Pid`.
    #[inline]
    pub fn peer(&self, link: Link) -> i64 {
        self.slots[link.slot as usize].peer.into()
    }

    /// Where a cell lies. `link` is the link that the owner speaks of, and otherwise ignored.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn address(&self, owner: Owner, link: Link, cell: CellId) -> usize {
        self.address_at(owner.subject().into(), owner, link, cell)
    }

    /// The same, where the owner's subject is the node at this position.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn address_at(&self, node: Position, owner: Owner, link: Link, cell: CellId) -> usize {
        let start = match owner {
            Owner::Shared => 0,
            Owner::Node(_) => self.nodes[node.0 as usize].cells,
            Owner::End(_, end) => self.slots[link.slot as usize].end(node, end),
            Owner::Link(_) => self.slots[link.slot as usize].cells,
            Owner::Peer(_) => self.slots[link.slot as usize].peer_cells,
        };
        start as usize + cell.index()
    }

    #[inline]
    pub fn get(&self, address: usize) -> Code {
        self.cells[address]
    }

    #[inline]
    pub fn set(&mut self, address: usize, code: Code) {
        let old = std::mem::replace(&mut self.cells[address], code);
        if old != code {
            self.written.push((address, old));
        }
    }

    /// The cells that may have changed since the frame was filled or last restored.
    #[inline]
    pub fn written(&self) -> impl Iterator<Item = usize> {
        self.written.iter().map(|&(address, _)| address)
    }

    /// Takes back every [`Self::set`].
    #[inline]
    pub fn restore(&mut self) {
        while let Some((address, old)) = self.written.pop() {
            self.cells[address] = old;
        }
    }

    /// Becomes a copy of another frame, in the memory that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.clear();
        self.cells.extend_from_slice(&other.cells);
        self.slots.extend_from_slice(&other.slots);
        self.network_size = other.network_size;
        for (at, node) in other.nodes[..other.node_count].iter().enumerate() {
            self.push_node(node.kind, node.cells);
            self.nodes[at].weight = node.weight;
            self.nodes[at].ports.clone_from(&node.ports);
        }
    }
}
