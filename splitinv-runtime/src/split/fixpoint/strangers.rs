//! Interference through `shared`, in time linear in the nodes.
//!
//! A node hears an effect from its strangers if more nodes guarantee it than there are among itself
//! and its neighbours. Neighbours have arcs of their own, as they must agree on their links too.

use super::closures::{Closures, GuaranteeId};
use super::sweep::Board;
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::split::sites::{SiteId, Sites};

pub(super) struct Strangers {
    /// The most nodes that any node is no stranger to.
    reach: u64,
    /// How many nodes give each guarantee, and how many guarantee each effect.
    givers: Vec<u64>,
    causers: Vec<u64>,
    /// The effects that some node guarantees.
    offered: Vec<u32>,
    heard: Vec<u32>,
    /// The guarantees of a node and its neighbours, each with how many give it; and the last node's.
    near: [Vec<(GuaranteeId, u32)>; 2],
}

impl Strangers {
    pub fn new(sites: &Sites, closures: &Closures) -> Self {
        let effects = closures.space.tools.effects.len();
        let most_in_arcs = sites.bases.iter().map(|base| base.in_arcs.len()).max().unwrap_or(0);
        Self {
            reach: sites.most_neighbours() + 1,
            givers: Vec::with_capacity(1 << 9),
            causers: Vec::with_capacity(effects),
            offered: Vec::with_capacity(effects),
            heard: Vec::with_capacity(effects),
            near: [(); 2].map(|()| Vec::with_capacity(most_in_arcs + 1)),
        }
    }

    /// Works out what each site hears from its strangers, and reports those that hear more.
    pub fn update(
        &mut self,
        sites: &Sites,
        board: &Board,
        closures: &mut Closures,
        mut changed: impl FnMut(SiteId),
    ) -> Result<(), Halt> {
        self.count(sites, board, closures);
        closures.space.meter().step(sites.len() / 64 + self.offered.len())?;
        let all_hear_all =
            self.offered.iter().all(|&effect| self.causers[effect as usize] > self.reach);
        let mut heard = closures.guarantee(&self.offered)?;
        self.near[1].clear();
        for (site, notice) in sites.ids().zip(&board.from_strangers) {
            if !all_hear_all {
                let [near, last] = &mut self.near;
                near.clear();
                near.push((board.to_strangers[site.index()].get(), 1));
                near.extend(
                    sites.neighbours(site).map(|(in_arc, from)| {
                        (board.to_strangers[from.index()].get(), in_arc.count)
                    }),
                );
                if near != last {
                    std::mem::swap(near, last);
                    heard = self.beyond_near(closures)?;
                }
            }
            if notice.get() != heard {
                notice.set(heard);
                changed(site);
            }
        }
        Ok(())
    }

    fn count(&mut self, sites: &Sites, board: &Board, closures: &Closures) {
        self.givers.clear();
        self.givers.resize(closures.guarantees.len(), 0);
        let mut first = 0;
        for alike in board.to_strangers.chunk_by(|a, b| a.get() == b.get()) {
            let run = first..first + alike.len();
            first = run.end;
            let nodes = sites
                .populations
                .as_ref()
                .map_or(alike.len() as u64, |all| all[run].iter().map(|&n| u64::from(n)).sum());
            self.givers[alike[0].get().index()] += nodes;
        }
        self.causers.clear();
        self.causers.resize(closures.space.tools.effects.len(), 0);
        for (effects, &nodes) in
            closures.guarantees.iter().zip(&self.givers).filter(|(_, nodes)| **nodes > 0)
        {
            effects.iter().for_each(|&effect| self.causers[effect as usize] += nodes);
        }
        self.offered.clear();
        self.offered.extend(
            (0..).zip(&self.causers).filter(|(_, nodes)| **nodes > 0).map(|(effect, _)| effect),
        );
    }

    /// The effects that some node guarantees, besides the node and neighbours last looked at.
    fn beyond_near(&mut self, closures: &mut Closures) -> Result<GuaranteeId, Halt> {
        let near = &self.near[1];
        closures.space.meter().step(self.offered.len() * near.len() / 8)?;
        let is_heard = |effect: &&u32| {
            let has = |(guarantee, _): &&(GuaranteeId, u32)| {
                closures.guarantees.get(*guarantee).binary_search(effect).is_ok()
            };
            let causers = self.causers[**effect as usize];
            causers > self.reach
                || causers > near.iter().filter(has).map(|&(_, nodes)| u64::from(nodes)).sum()
        };
        self.heard.clear();
        self.heard.extend(self.offered.iter().filter(is_heard));
        closures.guarantee(&self.heard)
    }
}
