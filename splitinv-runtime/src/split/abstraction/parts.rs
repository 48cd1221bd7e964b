//! The abstract network of a family with one size for each kind, such as `bipartite:2+any`.
//!
//! It has a site for node 0, one for the other nodes of its kind, and one for each later kind.

use splitinv_ir::{Interval, KindId, PortId, Spec};

use super::family::Way;
use super::seeds::{Orders, Seeds};
use super::{Outline, Role, pool_into};
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::budget::meter::Meter;
use crate::network::{CohortId, Membership, part_numbers, port_for};
use crate::split::sites::{Boundaries, BoundaryId, Count, Pool, SiteId};

/// Up to this many neighbours of one cohort are counted exactly.
const MOST_COUNTED: u32 = 3;

/// `None` if the protocol can be built on no member.
pub(super) fn outline(
    spec: &'static Spec,
    parts: &[Option<usize>],
    is_bipartite: bool,
    nodes: Interval,
    meter: &mut Meter,
) -> Result<Option<Outline>, Halt> {
    // In a bipartite graph, edges leave the first kind and enter the second.
    let edge_port = |kind: usize| is_bipartite.then(|| port_for(&spec.kinds[kind], kind == 0));
    let takes_one = |kind: usize| {
        let port = edge_port(kind).and_then(|port| spec.kinds[kind].ports.get(port.index()));
        port.is_some_and(|port| !port.group)
    };
    let fixed = |(kind, size): (usize, &Option<usize>)| {
        size.or((is_bipartite && takes_one(1 - kind)).then_some(1))
    };
    let parts: Vec<_> = parts.iter().enumerate().map(fixed).collect();
    let (cohorts, sizes) = cohorts(&parts, nodes);
    let seeds = Seeds::new(spec, nodes, &cohorts, meter)?;
    let ids = (0..cohorts.len()).map(CohortId::at);
    if ids.clone().any(|id| sizes[id.index()].least > 0 && !seeds.can_start(id)) {
        return Ok(None);
    }
    let present: Vec<_> =
        ids.filter(|&id| sizes[id.index()].reaches(1) && seeds.can_start(id)).collect();

    let (mut boundaries, mut roles, mut arcs) = (Boundaries::new(spec), Vec::new(), Vec::new());
    for (at, &near) in present.iter().enumerate() {
        let kind = seeds.kind(near).index();
        let ports = (0..).map(PortId).zip(spec.kinds[kind].ports);
        let memberships = ports
            .filter(|&(port, declared)| !declared.group && Some(port) != edge_port(kind))
            .map(|(port, _)| Membership { port, members: 1 })
            .collect();
        let mut pools = Vec::new();
        for (from, &far) in present.iter().enumerate() {
            let (listener, source, size) = (SiteId::at(at), SiteId::at(from), sizes[far.index()]);
            if is_bipartite && seeds.kind(far).index() != kind {
                let (way, orders) =
                    if kind == 0 { (Way::Out, Orders::Lower) } else { (Way::In, Orders::Higher) };
                let boundary = boundaries.intern(seeds.boundary(near, way, far, orders));
                // Among like nodes, a pool of its own for node 0 would only multiply the states.
                let is_one_of_many =
                    seeds.are_alike(far, CohortId(1)) && present.contains(&CohortId(1));
                let cohort = if is_one_of_many { CohortId(1) } else { far };
                let most = size.most.filter(|&most| most <= MOST_COUNTED);
                pool_into(&mut pools, Pool { boundary, cohort, size: Count { most, ..size } });
                arcs.push((listener, source, boundary));
            } else if near != far || size.reaches(2) {
                arcs.push((listener, source, BoundaryId::STRANGER));
            }
        }
        roles.push(Role { cohort: near, memberships, pools });
    }
    let (totals, populations) = (seeds.totals(&sizes), vec![u32::MAX; roles.len()]);
    Ok(Some(Outline { boundaries, totals, roles, populations, arcs }))
}

/// Each cohort's kind and the numbers of its nodes; and how many nodes each has.
fn cohorts(parts: &[Option<usize>], nodes: Interval) -> (Vec<(KindId, Interval)>, Vec<Count>) {
    let fewest: i64 = parts.iter().map(|size| size.unwrap_or(1) as i64).sum();
    let is_only_free = parts.iter().filter(|size| size.is_none()).count() == 1;
    let (mut cohorts, mut sizes) = (vec![(KindId(0), Interval::exactly(0))], vec![Count::ONE]);
    for (kind, size) in parts.iter().enumerate() {
        let spare = |nodes: i64| (nodes - fewest).max(0);
        let (least, most) = match *size {
            Some(size) => (size as i64, size as i64),
            None if is_only_free => (1 + spare(nodes.low), 1 + spare(nodes.high)),
            None => (1, 1 + spare(nodes.high)),
        };
        let (numbers, node_0) = (part_numbers(parts, kind, nodes), i64::from(kind == 0));
        cohorts.push((KindId(kind as u16), Interval { low: numbers.low.max(1), ..numbers }));
        sizes.push(Count { least: (least - node_0) as u32, most: (most - node_0).try_into().ok() });
    }
    (cohorts, sizes)
}
