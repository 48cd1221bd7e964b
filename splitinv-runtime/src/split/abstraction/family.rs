//! The abstract networks of a family: between them, they cover each of its members.
//!
//! A family is described by how many edges a node can have each way. A *stratum* is a part of the
//! family that has one such description: `ring:any` has one for `ring:2`, whose two nodes have two
//! links in common, and one for all larger rings.

use splitinv_ir::{Interval, KindId, Spec};

use super::seeds::Seeds;
use super::sketch::Drafter;
use super::{Outline, parts};
use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Halt};
use crate::network::family_sizes;
use crate::split::sites::{Count, Sites};
use crate::topology::{Family, SizedFamily};

/// How a neighbour is joined to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    In,
    Out,
    /// By one edge each way, as in `ring:2`. Such links change together.
    Both,
}

impl Way {
    pub const ALL: [Self; 3] = [Self::In, Self::Out, Self::Both];

    /// For each edge, whether it goes out.
    pub fn edges(self) -> &'static [bool] {
        match self {
            Self::In => &[false],
            Self::Out => &[true],
            Self::Both => &[false, true],
        }
    }

    pub fn reversed(self) -> Self {
        match self {
            Self::In => Self::Out,
            Self::Out => Self::In,
            Self::Both => Self::Both,
        }
    }
}

/// Which pairs of nodes may be strangers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Apart {
    Any,
    AllButFirst,
    None,
}

/// Some members of a family.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stratum {
    /// How many neighbours node 0 has each way, and each other node.
    pub degrees: [[Count; 3]; 2],
    pub apart: Apart,
    /// How many nodes there are besides node 0.
    pub rest: Count,
    /// Whether each edge between those nodes runs from the lower one.
    pub ascends: bool,
    /// Whether a node may have no edge, if its degrees allow that.
    pub has_isolated: bool,
}

impl Stratum {
    /// The members whose number of nodes lies within `sizes`, unless there is none.
    fn within(mut self, family: SizedFamily, sizes: Interval) -> Option<Self> {
        let least = self.rest.least.max(sizes.low as u32 - 1);
        let most = self.rest.most.into_iter().chain(u32::try_from(sizes.high - 1).ok()).min();
        self.rest = Count { least, most };
        self.has_isolated = least == 0 || !family.is_connected();
        if matches!(family.name, Family::Star | Family::Complete) {
            let hub = &mut self.degrees[0][Way::Out as usize];
            hub.least = hub.least.max(least);
        }
        self.rest.allows(least).then_some(self)
    }

    /// Whether a node may have several lower neighbours and several higher ones. Counting those
    /// apart would square its states, so each link may then start as in either order.
    pub fn mixes_orders(&self) -> bool {
        [Way::In, Way::Out].into_iter().all(|way| self.degrees[1][way as usize].reaches(2))
    }
}

fn describe(family: SizedFamily) -> Vec<Stratum> {
    let (none, one, any, some) = (Count::ZERO, Count::ONE, Count::at_least(0), Count::at_least(1));
    let (up_to, two) = (|most| Count::between(0, most), Count::exactly(2));
    let simple = |first: [Count; 2], rest: [Count; 2], apart| Stratum {
        degrees: [[first[0], first[1], none], [rest[0], rest[1], none]],
        apart,
        rest: any,
        ascends: !family.has_every_shape(),
        has_isolated: true,
    };
    let uniform = |degrees, rest| Stratum {
        degrees: [degrees; 2],
        apart: Apart::Any,
        rest,
        ascends: family.name == Family::Ring,
        has_isolated: true,
    };
    match family.name {
        Family::Pool => vec![simple([none, none], [none, none], Apart::Any)],
        Family::Line => vec![simple([none, up_to(1)], [one, up_to(1)], Apart::Any)],
        Family::Star => vec![simple([none, some], [one, none], Apart::AllButFirst)],
        Family::Complete => vec![simple([none, any], [some, any], Apart::None)],
        Family::Tree => vec![simple([none, any], [one, any], Apart::Any)],
        Family::Mesh => {
            vec![simple([none, up_to(2)], [Count::between(1, 2), up_to(2)], Apart::Any)]
        }
        Family::Hypercube => vec![simple([none, some], [some, any], Apart::Any)],
        Family::Any => vec![simple([any, any], [any, any], Apart::Any)],
        Family::Connected => {
            vec![uniform([none, none, none], none), uniform([any, any, none], some)]
        }
        Family::Pools | Family::Bipartite => Vec::new(),
        Family::Ring => vec![
            uniform([one, one, none], Count::at_least(2)),
            Stratum { apart: Apart::None, ..uniform([none, none, one], one) },
        ],
        Family::Torus => vec![
            uniform([two, two, none], Count::at_least(8)),
            uniform([one, one, one], Count::at_least(5)),
            uniform([none, none, two], Count::exactly(3)),
        ],
    }
}

/// The family's abstract networks. Those on which the protocol cannot be built are left out.
pub(crate) fn strata(
    spec: &'static Spec,
    family: SizedFamily,
    budget: &Budget,
) -> Result<Vec<Sites>, Halt> {
    let Some(sizes) = family_sizes(spec, family) else { return Ok(Vec::new()) };
    let meter = &mut Meter::new(budget, "listing initial values", Turn::UNLIMITED);
    let mut outlines: Vec<Outline> = Vec::new();
    if let Some(kinds) = family.parts {
        outlines.extend(parts::outline(spec, kinds, family.is_connected(), sizes, meter)?);
    }
    for stratum in describe(family).into_iter().filter_map(|it| it.within(family, sizes)) {
        let nodes = Interval {
            low: i64::from(stratum.rest.least) + 1,
            high: stratum.rest.most.map_or(sizes.high, |most| i64::from(most) + 1),
        };
        let last = KindId(spec.kinds.len() as u16 - 1);
        let cohorts =
            [(KindId(0), Interval::exactly(0)), (last, Interval { low: 1, high: nodes.high - 1 })];
        let seeds = Seeds::new(spec, nodes, &cohorts, meter)?;
        outlines.extend(Drafter { spec, stratum, seeds: &seeds }.outline());
    }
    let into_sites = |outline: Outline| {
        let mut sites = outline.into_sites(spec, budget)?;
        sites.are_chains = matches!(family.name, Family::Line | Family::Ring);
        Ok(sites)
    };
    outlines.into_iter().map(into_sites).collect()
}
