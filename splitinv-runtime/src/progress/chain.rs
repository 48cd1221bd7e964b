//! Follows a victim's remainder along a line or a ring of any length.
//!
//! One proxy for "any node" would let a chain of waiting nodes go on for ever, each waiting for the
//! next. A real chain is finite, and has node 0 in it. So the nodes are taken one after another, from
//! the victim outwards, and each is narrowed against the one before. There are finitely many
//! remainders, so this makes a finite automaton, and each member of the family is a path through it:
//!
//! ```text
//! victim ──▶ waits for its left ──▶ node 0, which has no left: no remainder
//!                 ╰───────╯
//! ```
//!
//! Here no path is complete, so no line has such a run. On a ring node 0 can wait too, and the path
//! comes back to the victim. The automaton's states are then the proxies of a sharper network.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;

use super::graph::Channel;
use super::proxies::{Contact, Form, Proxies, Proxy, ProxyId};
use super::remainder::Told;
use super::remainders::{RemainderId, Remainders, Revision};
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::sorted::Arrange;
use crate::split::sites::{Count, SiteId};

const VICTIM: ProxyId = ProxyId(0);

/// The orders in which a member's nodes can come. Each path begins at the victim.
#[derive(Debug, Default)]
pub(super) struct Paths {
    steps: Vec<(ProxyId, ProxyId)>,
    /// Where a complete path can end.
    ends: Vec<ProxyId>,
    proxies: usize,
}

impl Paths {
    /// The proxies that lie on a complete path of allowed proxies.
    pub fn live(&self, is_allowed: impl Fn(ProxyId) -> bool) -> FixedBitSet {
        let reach = |starts: &[ProxyId], mut steps: Vec<(ProxyId, ProxyId)>| {
            steps.arrange();
            let (mut seen, mut todo) = (FixedBitSet::with_capacity(self.proxies), starts.to_vec());
            while let Some(proxy) = todo.pop() {
                if is_allowed(proxy) && !seen.put(proxy.index()) {
                    let steps = &steps[steps.partition_point(|it| it.0 < proxy)..];
                    todo.extend(steps.iter().take_while(|it| it.0 == proxy).map(|it| it.1));
                }
            }
            seen
        };
        let backwards = self.steps.iter().map(|&(from, to)| (to, from)).collect();
        &reach(&[VICTIM], self.steps.clone()) & &reach(&self.ends, backwards)
    }
}

/// What is known of a proxy's nodes: their remainder, and states that their cycles must meet.
pub(super) type Known = (RemainderId, Option<RemainderId>);

/// A node at some distance from the victim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Position {
    proxy: ProxyId,
    remainder: RemainderId,
    /// The channel on which the path came to it. The victim has none.
    entry: Option<Channel>,
    /// How many of the victim's channels the path has left by. A line is followed to one end, and
    /// then from the victim to the other.
    sides: usize,
    /// Whether node 0 is on the path so far.
    has_first: bool,
}

/// The network of all positions, with what is known of each. The victim's channels are followed in
/// the order given.
pub(super) fn unroll(
    proxies: &Proxies,
    firsts: &[SiteId],
    (victim, channels): (ProxyId, &[Channel]),
    known: &dyn Fn(ProxyId) -> Known,
    remainders: &mut Remainders,
) -> Result<(Proxies, Vec<Known>), Halt> {
    let is_first = |proxy| firsts.contains(&proxies.get(proxy).site);
    let (remainder, has_first) = (known(victim).0, is_first(victim));
    let start = Position { proxy: victim, remainder, entry: None, sides: 0, has_first };
    let (mut positions, mut paths, mut joints) =
        (IndexSet::from([start]), Paths::default(), vec![]);
    let mut next = 0;
    while let Some(&position) = positions.get_index(next) {
        let (here, has_first) = (ProxyId::at(next), position.has_first);
        next += 1;
        remainders.meter.claim(512)?;
        let mut exits = proxies.get(position.proxy).channels();
        assert!(exits.len() <= 2, "a node of a line or a ring has at most two neighbours");
        exits.retain(|&exit| position.entry.is_some_and(|entry| entry != exit));
        let (from, exit, sides) = match (exits.first(), channels.get(position.sides)) {
            (Some(&exit), _) => (here, exit, position.sides),
            (None, Some(&exit)) => (VICTIM, exit, position.sides + 1),
            (None, None) => {
                paths.ends.extend(has_first.then_some(here));
                continue;
            }
        };

        let source = positions[from.index()];
        let message = remainders.says(source.remainder, exit);
        for contact in proxies.get(source.proxy).contacts.iter().filter(|it| it.channel == exit) {
            let Contact { proxy, back, .. } = *contact;
            let closes_ring = proxy == victim && channels.get(1) == Some(&back);
            if closes_ring && from != VICTIM && sides == 1 && has_first {
                paths.ends.push(here);
                joints.push((here, exit, VICTIM, back));
            }
            // A proxy that is set apart from its twin is only needed for the victim.
            if proxies.get(proxy).twin.is_some() || (has_first && is_first(proxy)) {
                continue;
            }
            let (before, meeting) = known(proxy);
            let told = [Told { channel: back, message, is_certain: true }];
            let revision = Revision::Cycles { meeting, only: Some(back) };
            let remainder = remainders.revise(before, revision, &told)?;
            if !remainders.is_empty(remainder) {
                let has_first = has_first || is_first(proxy);
                let position = Position { proxy, remainder, entry: Some(back), sides, has_first };
                let there = ProxyId::at(positions.insert_full(position).0);
                paths.steps.push((here, there));
                joints.push((from, exit, there, back));
            }
        }
    }

    let unrolled = |position: &Position| Proxy {
        nodes: if position.entry.is_none() { Count::ONE } else { Count::at_least(0) },
        twin: None,
        contacts: Vec::new(),
        ..*proxies.get(position.proxy)
    };
    let mut all: Vec<_> = positions.iter().map(unrolled).collect();
    for (near, channel, far, back) in joints {
        all[near.index()].contacts.push(Contact { channel, proxy: far, back });
        all[far.index()].contacts.push(Contact { channel: back, proxy: near, back: channel });
    }
    paths.proxies = all.len();
    let known = positions.iter().map(|it| (it.remainder, known(it.proxy).1)).collect();
    Ok((Proxies { all, form: Form::Unrolled(paths) }, known))
}
