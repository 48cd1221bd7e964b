//! Revises the proxies' remainders against one another until none changes.
//!
//! Only a proxy whose neighbour has changed is looked at again, and each change can be taken back.
//! So trying "node 7 starves" costs as much as the stretch of the network that it affects.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::graph::Channel;
use super::proxies::{Form, Proxies, ProxyId};
use super::remainder::{MessageId, Told};
use super::remainders::{RemainderId, Remainders, Revision};
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::sorted::SortedMap;

/// How many nodes say one thing through `shared`. A proxy counts for at most two, which is enough
/// to tell whether there is a node besides the listener.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Speakers {
    least: u32,
    most: u32,
}

/// A remainder for each proxy.
pub(super) struct Assignment<'a> {
    proxies: &'a Proxies,
    current: Vec<RemainderId>,
    /// A proxy that is taken to have a node, whatever its count says.
    singled_out: Option<ProxyId>,
    speakers: SortedMap<MessageId, Speakers>,
    /// What `speakers` came to when every proxy last heard it.
    announced: Vec<(MessageId, Speakers)>,
    /// Each change since the last [`Self::keep`], with the remainder before it.
    trail: Vec<(ProxyId, RemainderId)>,
    queue: VecDeque<ProxyId>,
    is_queued: FixedBitSet,
}

impl<'a> Assignment<'a> {
    pub fn new(proxies: &'a Proxies, current: Vec<RemainderId>, remainders: &Remainders) -> Self {
        let mut this = Self {
            proxies,
            is_queued: FixedBitSet::with_capacity(current.len()),
            current,
            singled_out: None,
            speakers: SortedMap::new(),
            announced: Vec::new(),
            trail: Vec::new(),
            queue: VecDeque::new(),
        };
        proxies.ids().for_each(|proxy| this.tally(proxy, 1, remainders));
        this.announced = this.summary();
        this
    }

    pub fn get(&self, proxy: ProxyId) -> RemainderId {
        self.current[proxy.index()]
    }

    /// The proxies changed since the last [`Self::keep`], some more than once.
    pub fn changed(&self) -> impl Iterator<Item = ProxyId> {
        self.trail.iter().map(|change| change.0)
    }

    pub fn single_out(&mut self, proxy: Option<ProxyId>, remainders: &Remainders) {
        let affected =
            self.singled_out.into_iter().chain(proxy.filter(|_| proxy != self.singled_out));
        affected.clone().for_each(|it| self.tally(it, -1, remainders));
        self.singled_out = proxy;
        affected.for_each(|it| self.tally(it, 1, remainders));
    }

    pub fn set(&mut self, proxy: ProxyId, remainder: RemainderId, remainders: &Remainders) {
        self.wake(proxy);
        self.change(proxy, remainder, remainders);
    }

    pub fn wake(&mut self, proxy: ProxyId) {
        if !self.is_queued.put(proxy.index()) {
            self.queue.push_back(proxy);
        }
    }

    /// Makes the changes so far final.
    pub fn keep(&mut self) {
        self.trail.clear();
    }

    /// Takes back all since the last [`Self::keep`].
    pub fn undo(&mut self, remainders: &Remainders) {
        self.single_out(None, remainders);
        while let Some((proxy, before)) = self.trail.pop() {
            self.replace(proxy, before, remainders);
        }
        self.queue.drain(..).for_each(|proxy| self.is_queued.remove(proxy.index()));
        self.announced = self.summary();
    }

    /// Revises until nothing changes. False if no network has a node for each remainder that it needs.
    pub fn settle(
        &mut self,
        revision: impl Fn(ProxyId) -> Revision,
        remainders: &mut Remainders,
    ) -> Result<bool, Halt> {
        let mut told = Vec::new();
        loop {
            while let Some(proxy) = self.queue.pop_front() {
                self.is_queued.remove(proxy.index());
                self.listen(proxy, &mut told, remainders)?;
                let revised = remainders.revise(self.get(proxy), revision(proxy), &told)?;
                self.change(proxy, revised, remainders);
                if self.speakers_of(proxy).least > 0 && remainders.is_empty(revised) {
                    return Ok(false);
                }
            }
            if let Form::Unrolled(paths) = &self.proxies.form {
                let live = paths.live(|proxy| !remainders.is_empty(self.get(proxy)));
                remainders.meter.step(self.current.len())?;
                for proxy in self.proxies.ids().filter(|it| !live[it.index()]) {
                    let graph = remainders.get(self.get(proxy)).graph;
                    let nothing = remainders.of_states(graph, |_| false)?;
                    if self.get(proxy) != nothing {
                        self.set(proxy, nothing, remainders);
                    }
                }
            }
            // A change in `shared` concerns every proxy, so it waits until the rest is quiet.
            let summary = self.summary();
            if std::mem::replace(&mut self.announced, summary) != self.announced {
                self.proxies.ids().for_each(|proxy| self.wake(proxy));
            }
            if self.queue.is_empty() {
                return Ok(true);
            }
        }
    }

    /// Lists what the other nodes tell a node of this proxy.
    fn listen(
        &self,
        proxy: ProxyId,
        told: &mut Vec<Told>,
        remainders: &mut Remainders,
    ) -> Result<(), Halt> {
        let is_certain = matches!(self.proxies.form, Form::Exact);
        told.clear();
        told.extend(self.proxies.get(proxy).contacts.iter().map(|it| {
            let message = remainders.says(self.get(it.proxy), it.back);
            Told { channel: it.channel, message, is_certain }
        }));
        let own = remainders.says(self.get(proxy), Channel::SHARED);
        for &(message, all) in self.speakers.iter() {
            let (most, least) = match message == own {
                true => {
                    (all.most.saturating_sub(1), all.least - self.speakers_of(proxy).least.min(1))
                }
                false => (all.most, all.least),
            };
            if most > 0 {
                told.push(Told { channel: Channel::SHARED, message, is_certain: least > 0 });
            }
        }
        remainders.meter.step(told.len())?;
        told.sort_unstable();
        told.dedup();
        Ok(())
    }

    fn change(&mut self, proxy: ProxyId, remainder: RemainderId, remainders: &Remainders) {
        let before = self.get(proxy);
        if before != remainder {
            self.trail.push((proxy, before));
            self.replace(proxy, remainder, remainders);
            for contact in &self.proxies.get(proxy).contacts {
                let [old, new] = [before, remainder].map(|it| remainders.says(it, contact.channel));
                if old != new {
                    self.wake(contact.proxy);
                }
            }
        }
    }

    fn replace(&mut self, proxy: ProxyId, remainder: RemainderId, remainders: &Remainders) {
        self.tally(proxy, -1, remainders);
        self.current[proxy.index()] = remainder;
        self.tally(proxy, 1, remainders);
    }

    fn speakers_of(&self, proxy: ProxyId) -> Speakers {
        let nodes = self.proxies.get(proxy).nodes;
        let least = nodes.least.min(2).max((self.singled_out == Some(proxy)).into());
        Speakers { least, most: nodes.most.map_or(2, |most| most.min(2)) }
    }

    /// Counts a proxy among the speakers, or with a `sign` of -1 takes it out.
    fn tally(&mut self, proxy: ProxyId, sign: i32, remainders: &Remainders) {
        let (message, own) =
            (remainders.says(self.get(proxy), Channel::SHARED), self.speakers_of(proxy));
        if message == MessageId::SILENCE || own.most == 0 {
            return;
        }
        let all = self.speakers.get_or_default(message);
        all.least = all.least.wrapping_add_signed(sign * own.least as i32);
        all.most = all.most.wrapping_add_signed(sign * own.most as i32);
        if all.most == 0 {
            self.speakers.remove(&message);
        }
    }

    fn summary(&self) -> Vec<(MessageId, Speakers)> {
        let capped = |it: &Speakers| Speakers { least: it.least.min(2), most: it.most.min(2) };
        self.speakers.iter().map(|(message, all)| (*message, capped(all))).collect()
    }
}
