//! The members of a family: those of its topologies on which a protocol can be built.

use std::sync::Arc;

use splitinv_ir::{Interpreter, Interval, Numbers, Spec};

use super::initial::{only_seed, seed_is_placed};
use super::place::check_placeable;
use super::sizes::{Sieve, family_sizes};
use super::{NetworkError, Wiring};
use crate::budget::{Budget, Limits};
use crate::topology::{MAX_NODES, Matters, SizedFamily};

/// Each family has shown all its forms within this many sizes: `torus:3x3` is the last.
const FIRST_SIZES: usize = 9;
/// A family is listed member by member only if none has more nodes than this, and all are this few.
const MOST_LISTED: u32 = 256;
const MOST_MEMBERS: usize = 1 << 11;
const TYPICAL_SIZE: u32 = 32;

/// The members of a family. There is at least one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Members {
    pub spec: &'static Spec,
    pub family: SizedFamily,
    /// Bounds on a member's number of nodes.
    pub sizes: Interval,
    /// Whether [`Self::of_size`] lists every member, and they are few enough to check.
    pub are_listed: bool,
}

impl Members {
    /// [`Self::within`] the default budget.
    pub fn new(spec: &'static Spec, family: SizedFamily) -> Result<Self, NetworkError> {
        Self::within(spec, family, &Budget::start(&Limits::default()))
    }

    pub fn within(
        spec: &'static Spec,
        family: SizedFamily,
        budget: &Budget,
    ) -> Result<Self, NetworkError> {
        check_placeable(spec, &family.to_string(), family.parts.map(<[_]>::len))?;
        let sizes = family_sizes(spec, family);
        let mut members =
            Self { spec, family, sizes: sizes.unwrap_or(Interval::exactly(0)), are_listed: false };
        // Initial values may take long to try. The first member pays for the rest, which reuse that.
        let smallest = members.sizes.low as u32;
        if let Some(topology) = family.members(smallest, members.matters(smallest)).first()
            && let Some(error) =
                Wiring::place_within(spec, topology, budget).err().filter(|it| it.halt().is_some())
        {
            return Err(error);
        }
        if members.small().next().is_none() {
            let example = members.first_left_out().unwrap_or(NetworkError::Empty).into();
            let (protocol, sized) = (spec.name, family);
            return Err(NetworkError::EmptyFamily { protocol, family: sized.name, sized, example });
        }
        // The ports may refuse every network of the largest size that the protocol allows.
        while let Some(most @ ..=MOST_LISTED) = members.largest()
            && members.lists_all(most)
            && members.of_size(most).next().is_none()
        {
            members.sizes.high -= 1;
        }
        let mut count = 0;
        members.are_listed = members.largest().is_some_and(|most| {
            most <= MOST_LISTED
                && (members.sizes.low as u32..=most).all(|nodes| {
                    count += family.members(nodes, members.matters(nodes)).len();
                    count <= MOST_MEMBERS && members.lists_all(nodes)
                })
        });
        Ok(members)
    }

    /// The most nodes of any member, where `requires` or a type bounds that.
    pub fn largest(self) -> Option<u32> {
        u32::try_from(self.sizes.high).ok()
    }

    /// The same, where the members are so few that [`Self::of_size`] lists every one.
    pub fn most_nodes(self) -> Option<u32> {
        self.largest().filter(|_| self.are_listed)
    }

    /// The least size from `nodes` on that may have a member.
    pub fn next_size(self, nodes: u32) -> Option<u32> {
        let high = self.sizes.high.min(MAX_NODES as i64);
        let sizes = Interval { low: self.sizes.low.max(nodes.max(1).into()), high };
        Sieve::new(self.spec, self.family).first(sizes, false).map(|size| size as u32)
    }

    /// Whether each member of this size behaves as one of [`Self::of_size`] does.
    pub fn lists_all(self, nodes: u32) -> bool {
        let matters = self.matters(nodes);
        self.family.lists_all(nodes, matters)
            && (matters.numbers || !self.family.has_every_shape() || !self.numbers_matter(nodes))
    }

    /// The members worth trying that have this many nodes.
    pub fn of_size(self, nodes: u32) -> impl Iterator<Item = Arc<Wiring>> {
        let is_in_range = self.sizes.contains(nodes.into());
        self.attempts(if is_in_range { nodes } else { 0 }).flatten().map(Arc::new)
    }

    /// The members of the first few sizes.
    pub fn small(self) -> impl Iterator<Item = Arc<Wiring>> {
        let sizes = std::iter::successors(self.next_size(1), move |&last| self.next_size(last + 1));
        let last = self.sizes.low + FIRST_SIZES as i64;
        let is_small = move |&(at, size): &(usize, u32)| at < 2 || i64::from(size) < last;
        sizes.enumerate().take_while(is_small).flat_map(move |(_, nodes)| self.of_size(nodes))
    }

    /// A member of middling size with few links, to sample runs on.
    pub fn typical(self) -> Option<Arc<Wiring>> {
        let sparse = (1..=TYPICAL_SIZE).rev().find_map(|nodes| {
            let is_sparse = |it: &Wiring| it.link_count() <= 2 * u64::from(nodes);
            // Of the ways to share nodes among kinds, the first is the most even.
            let most = if self.family.parts.is_some() { 1 } else { usize::MAX };
            self.of_size(nodes).take(most).max_by_key(|it| (is_sparse(it), it.link_count()))
        });
        sparse.or_else(|| self.small().next())
    }

    /// Why the smallest topology that is left out is no member.
    pub fn first_left_out(self) -> Option<NetworkError> {
        let first = self.family.fewest_nodes();
        let beyond = self.largest().into_iter().flat_map(|most| most + 1..most + 3);
        let sizes =
            (first..=u32::MAX).take(FIRST_SIZES).chain(beyond.filter(|&size| size < 1 << 16));
        sizes.flat_map(|nodes| self.attempts(nodes)).find_map(Result::err)
    }

    fn attempts(self, nodes: u32) -> impl Iterator<Item = Result<Wiring, NetworkError>> {
        let topologies = self.family.members(nodes, self.matters(nodes));
        topologies.into_iter().map(move |topology| Wiring::place(self.spec, &topology))
    }

    fn matters(self, nodes: u32) -> Matters {
        let kinds = self.spec.kinds;
        let direction = kinds.iter().any(|kind| kind.ports.len() > 1);
        // Four numbered nodes make 729 directed graphs, which are worth trying only for a proof.
        let is_few = nodes <= 3 || (nodes == 4 && (!direction || self.largest() == Some(4)));
        Matters {
            direction,
            first_node: kinds.len() > 1 || seed_is_placed(&kinds[0].record),
            numbers: is_few && self.numbers_matter(nodes),
        }
    }

    /// Whether initial values tell the nodes after node 0 apart.
    fn numbers_matter(self, nodes: u32) -> bool {
        let (rest, nodes) = (&self.spec.kinds[self.spec.kinds.len() - 1].record, i64::from(nodes));
        let index = Interval { low: 1, high: nodes - 1 };
        let numbers = Numbers { nodes: Interval::exactly(nodes), index, ..Numbers::default() };
        self.spec.links.iter().any(seed_is_placed)
            || (nodes > 2 && only_seed(&mut Interpreter::new(self.spec), rest, numbers).is_none())
    }
}
