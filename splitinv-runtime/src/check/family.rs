//! Which networks of a family a protocol can be built on.

use std::sync::Arc;

use splitinv_ir::{Initial, Spec};

use crate::network::{NetworkError, Wiring, check_placeable, first_faulting_index};
use crate::topology::{Family, Matters};

/// Each family has shown all its forms by this size: `torus:3x3` is the last.
pub(super) const SMALL: u32 = 9;
/// Each size up to this is tried, and after it only each double.
pub(super) const EVERY_SIZE: u32 = 32;

/// The members of a family on which a protocol can be built. There is at least one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Members {
    pub spec: &'static Spec,
    pub family: Family,
}

impl Members {
    pub fn new(spec: &'static Spec, family: Family) -> Result<Self, NetworkError> {
        check_placeable(spec)?;
        let members = Self { spec, family };
        let mut attempts = (1..=SMALL).flat_map(|nodes| members.attempts(nodes));
        match attempts.next() {
            Some(Err(first)) if !attempts.any(|attempt| attempt.is_ok()) => {
                Err(NetworkError::EmptyFamily {
                    protocol: spec.name,
                    family,
                    example: Box::new(first),
                })
            }
            _ => Ok(members),
        }
    }

    fn attempts(self, nodes: u32) -> impl Iterator<Item = Result<Wiring, NetworkError>> {
        let kinds = self.spec.kinds;
        let uses_index =
            kinds[0].record.variables.iter().any(|it| matches!(it.initial, Initial::Indexed(_)));
        let matters = Matters {
            direction: kinds.iter().any(|kind| kind.ports.len() > 1),
            first_node: kinds.len() > 1 || uses_index,
        };
        self.family
            .members(nodes, matters)
            .into_iter()
            .map(move |topology| Wiring::place(self.spec, &topology))
    }

    pub fn of_size(self, nodes: u32) -> impl Iterator<Item = Arc<Wiring>> {
        self.attempts(nodes).flatten().map(Arc::new)
    }

    pub fn small(self) -> impl Iterator<Item = Arc<Wiring>> {
        (1..=SMALL).flat_map(move |nodes| self.of_size(nodes))
    }

    /// Why the smallest network that is left out is no member.
    pub fn first_left_out(self) -> Option<NetworkError> {
        (1..=SMALL).flat_map(|nodes| self.attempts(nodes)).find_map(Result::err)
    }

    /// A member of middling size with few links, to sample runs on.
    pub fn typical(self) -> Option<Arc<Wiring>> {
        (1..=EVERY_SIZE).rev().find_map(|nodes| {
            let is_sparse = |it: &Wiring| it.link_count() <= 2 * u64::from(nodes);
            self.of_size(nodes).max_by_key(|it| (is_sparse(it), it.link_count()))
        })
    }

    /// The most nodes of any member, if there is a bound.
    pub fn largest(self) -> Option<u32> {
        first_faulting_index(self.spec, EVERY_SIZE + 1).map(|node| node.0)
    }

    /// The most nodes that a member has, where `index` bounds that and each member can be listed.
    pub fn most_nodes(self) -> Option<u32> {
        self.largest().filter(|&most| self.family != Family::Any || most == 1)
    }
}
