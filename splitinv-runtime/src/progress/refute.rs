//! Shows that no node can be the victim of a fair run, or of a deadlock.
//!
//! Each node in turn is assumed to be the victim, and the remainders are narrowed. The assumption is
//! refuted if one becomes empty, or if the network can never have all its nodes in their remainders.
//! What is refuted for one node is then a fact, and cuts the work for the next short. On a ring,
//! "node 7 starves" need only be followed to the nearest node that is known not to starve. With the
//! victims in random order, that is O(n log n) steps in all, and not O(n²).

use super::chain::unroll;
use super::demand::{Demand, Suffering};
use super::propagate::Assignment;
use super::proxies::{Form, Proxies, ProxyId};
use super::remainders::{RemainderId, Remainders, Revision};
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::sorted::Arrange;

/// A victim that cannot be refuted is tried again once more is known, unless there are this many.
const MOST_PUT_OFF: usize = 6;

/// A victim that could not be refuted, with what it may do.
pub(super) type Unrefuted = (ProxyId, RemainderId);

/// How much of the network to bring in, where narrowing alone is not enough.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    /// The proxies that were narrowed, and their neighbours.
    Near,
    Everywhere,
}

pub(super) struct Refuter<'a> {
    proxies: &'a Proxies,
    /// What each node may use for ever.
    cycles: Assignment<'a>,
    /// States of which each node's cycle must meet one.
    meeting: Vec<Option<RemainderId>>,
    /// For traps: the states from which a node may come to its remainder, and the initial ones.
    sources: Assignment<'a>,
    starts: Assignment<'a>,
}

impl<'a> Refuter<'a> {
    fn new(
        proxies: &'a Proxies,
        cycles: Vec<RemainderId>,
        meeting: Vec<Option<RemainderId>>,
        remainders: &mut Remainders,
    ) -> Result<Self, Halt> {
        let wholes: Vec<_> = proxies.all.iter().map(|it| it.whole).collect();
        let starts = wholes.iter().map(|&it| remainders.initial(it)).collect::<Result<_, _>>()?;
        let mut cycles = Assignment::new(proxies, cycles, remainders);
        proxies.ids().for_each(|proxy| cycles.wake(proxy));
        Ok(Self {
            proxies,
            cycles,
            meeting,
            sources: Assignment::new(proxies, wholes, remainders),
            starts: Assignment::new(proxies, starts, remainders),
        })
    }

    /// `None` if no network that the proxies cover has a run that meets the demand.
    pub fn refute(
        proxies: &'a Proxies,
        demand: &Demand,
        remainders: &mut Remainders,
    ) -> Result<Option<Unrefuted>, Halt> {
        let cycles = proxies.all.iter().map(|it| demand.of_every_node(it.whole, remainders));
        let cycles = cycles.collect::<Result<_, _>>()?;
        let mut this = Self::new(proxies, cycles, vec![None; proxies.all.len()], remainders)?;
        let everyone: Vec<_> = proxies.ids().collect();
        if !this.narrow(remainders)?
            || (demand.binds_every_node() && this.misses_trap(&everyone, None, remainders)?)
        {
            return Ok(None);
        }
        this.cycles.keep();

        let rests: hashbrown::HashSet<_> = proxies.all.iter().filter_map(|it| it.twin).collect();
        let mut victims: Vec<_> = proxies.ids().filter(|it| !rests.contains(it)).collect();
        fastrand::Rng::with_seed(0).shuffle(&mut victims);
        loop {
            // The failures since the last success would only fail again.
            let (mut put_off, mut has_learnt) = (Vec::<Unrefuted>::new(), false);
            for &victim in &victims {
                let graph = remainders.get(proxies.get(victim).whole).graph;
                let Some(suffering) = demand.of_victim(graph) else { continue };
                if let Some(left) = this.try_victim(victim, suffering, remainders)? {
                    put_off.push((victim, left));
                    if put_off.len() == MOST_PUT_OFF {
                        return Ok(Some(put_off[0]));
                    }
                } else if this.learn(victim, suffering, remainders)? {
                    has_learnt |= !put_off.is_empty();
                } else {
                    return Ok(None);
                }
            }
            if !has_learnt {
                return Ok(put_off.first().copied());
            }
            victims = put_off.into_iter().map(|it| it.0).collect();
        }
    }

    fn narrow(&mut self, remainders: &mut Remainders) -> Result<bool, Halt> {
        let meeting = |proxy: ProxyId| self.meeting[proxy.index()];
        self.cycles.settle(|it| Revision::Cycles { meeting: meeting(it), only: None }, remainders)
    }

    /// Tries the victim's cycles all at once, and then one fair part at a time. Returns a part that
    /// could not be refuted.
    fn try_victim(
        &mut self,
        victim: ProxyId,
        suffering: Suffering,
        remainders: &mut Remainders,
    ) -> Result<Option<RemainderId>, Halt> {
        let mut suspect = self.cycles.get(victim);
        match suffering {
            Suffering::StaysIn { states, .. } => suspect = remainders.restrict(suspect, states)?,
            Suffering::Revisits { states, .. } => self.meeting[victim.index()] = Some(states),
        }
        let mut left = None;
        if let Some(narrowed) = self.assume(victim, suspect, Extent::Near, remainders)? {
            for part in remainders.parts(narrowed)? {
                left = self.assume(victim, part, Extent::Everywhere, remainders)?;
                if left.is_some() {
                    break;
                }
            }
        }
        self.meeting[victim.index()] = None;
        Ok(left)
    }

    /// Records that no node of a proxy suffers so. False if that leaves no run at all.
    fn learn(
        &mut self,
        victim: ProxyId,
        suffering: Suffering,
        remainders: &mut Remainders,
    ) -> Result<bool, Halt> {
        for proxy in self.proxies.get(victim).twin.into_iter().chain([victim]) {
            let mut cycles = self.cycles.get(proxy);
            match suffering {
                Suffering::StaysIn { others, .. } => self.meeting[proxy.index()] = Some(others),
                Suffering::Revisits { others, .. } => {
                    cycles = remainders.restrict(cycles, others)?
                }
            }
            self.cycles.set(proxy, cycles, remainders);
        }
        let is_possible = self.narrow(remainders)?;
        self.cycles.keep();
        Ok(is_possible)
    }

    /// Assumes that the victim keeps to `suspect` for ever. Returns what is left of that, unless the
    /// assumption is refuted.
    fn assume(
        &mut self,
        victim: ProxyId,
        suspect: RemainderId,
        extent: Extent,
        remainders: &mut Remainders,
    ) -> Result<Option<RemainderId>, Halt> {
        self.cycles.single_out(Some(victim), remainders);
        self.cycles.set(victim, suspect, remainders);
        let is_refuted = !self.narrow(remainders)?
            || self.misses_trap(&self.near(victim), Some(victim), remainders)?
            || (extent == Extent::Everywhere && self.fails_everywhere(victim, remainders)?);
        let left = self.cycles.get(victim);
        self.cycles.undo(remainders);
        Ok((!is_refuted).then_some(left))
    }

    fn near(&self, victim: ProxyId) -> Vec<ProxyId> {
        let mut near: Vec<_> = self.cycles.changed().chain([victim]).collect();
        near.arrange();
        near.dedup();
        let contacts = near.iter().flat_map(|&proxy| &self.proxies.get(proxy).contacts);
        let mut near: Vec<_> = contacts.map(|it| it.proxy).chain(near.iter().copied()).collect();
        near.arrange();
        near.dedup();
        near
    }

    fn fails_everywhere(
        &mut self,
        victim: ProxyId,
        remainders: &mut Remainders,
    ) -> Result<bool, Halt> {
        if self.misses_trap(&self.proxies.ids().collect::<Vec<_>>(), Some(victim), remainders)? {
            return Ok(true);
        }
        let Form::Chain { firsts } = &self.proxies.form else { return Ok(false) };
        let mut channels = self.proxies.get(victim).channels();
        // A ring is followed one way round, and then the other.
        for _ in 0..channels.len().max(1) {
            let known = |proxy: ProxyId| (self.cycles.get(proxy), self.meeting[proxy.index()]);
            let (proxies, known) =
                unroll(self.proxies, firsts, (victim, &channels), &known, remainders)?;
            let (cycles, meeting) = known.into_iter().unzip();
            let mut unrolled = Refuter::new(&proxies, cycles, meeting, remainders)?;
            if !unrolled.narrow(remainders)?
                || unrolled.misses_trap(&proxies.ids().collect::<Vec<_>>(), None, remainders)?
            {
                return Ok(true);
            }
            channels.reverse();
        }
        Ok(false)
    }

    /// Whether the network can never have each of these proxies' nodes in its remainder at once.
    ///
    /// The remainders are widened backwards, to the states from which that might be reached. What
    /// they leave out is a *trap*: once some node is in it, some node always is. If no initial state
    /// avoids the trap, the remainders are never reached. Other proxies are allowed anything.
    fn misses_trap(
        &mut self,
        among: &[ProxyId],
        victim: Option<ProxyId>,
        remainders: &mut Remainders,
    ) -> Result<bool, Halt> {
        let Self { cycles, sources, starts, .. } = self;
        sources.single_out(victim, remainders);
        starts.single_out(victim, remainders);
        among.iter().for_each(|&proxy| sources.set(proxy, cycles.get(proxy), remainders));
        let is_possible = sources.settle(|_| Revision::Predecessors, remainders)?;
        assert!(is_possible, "remainders that narrowing left standing only grow");
        for &proxy in among {
            let untrapped = remainders.restrict(starts.get(proxy), sources.get(proxy))?;
            starts.set(proxy, untrapped, remainders);
        }
        let can_start = starts.settle(|_| Revision::States, remainders)?;
        sources.undo(remainders);
        starts.undo(remainders);
        Ok(!can_start)
    }
}
