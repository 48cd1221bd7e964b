//! Interference through `shared`, in time linear in the nodes.
//!
//! A node hears an effect from its strangers if more nodes guarantee it than there are among itself
//! and its neighbours. Neighbours have arcs of their own, as they must agree on their links too.

use super::closures::{Closures, GuaranteeId};
use super::effect_set::{EffectSet, EffectSetBuilder};
use super::sweep::Board;
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::split::local::EffectId;
use crate::split::sites::{SiteId, Sites};

pub(super) struct Strangers {
    /// The most that any node and its neighbours number.
    reach: u64,
    /// How many nodes give each guarantee, and how many guarantee each effect.
    givers: Vec<u64>,
    causers: Vec<i64>,
    /// The effects that some node guarantees.
    offered: EffectSetBuilder,
    heard: EffectSetBuilder,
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
            offered: EffectSetBuilder::with_capacity(effects),
            heard: EffectSetBuilder::with_capacity(effects),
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
        closures.space.meter().step(sites.len() / 64 + self.causers.len() / 8)?;
        let all_hear_all =
            self.causers.iter().all(|&nodes| nodes == 0 || nodes as u64 > self.reach);
        let mut heard = closures.guarantee(&mut self.offered)?;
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
        self.offered.clear();
        for (guarantee, &nodes) in (0..).map(GuaranteeId).zip(&self.givers).filter(|it| *it.1 > 0) {
            let effects = closures.effects(guarantee);
            effects.iter().for_each(|effect| self.causers[effect.index()] += nodes as i64);
        }
        let offered = (0..).map(EffectId).zip(&self.causers).filter(|it| *it.1 > 0);
        offered.for_each(|(effect, _)| self.offered.insert(effect));
    }

    /// The effects that some node guarantees, besides the node and neighbours last looked at.
    fn beyond_near(&mut self, closures: &mut Closures) -> Result<GuaranteeId, Halt> {
        self.heard.clear();
        self.heard.extend(EffectSet::new(self.offered.words()));
        // Count the near nodes out, and then in again.
        let mut work = 0;
        for &(guarantee, nodes) in &self.near[1] {
            for effect in closures.effects(guarantee).iter() {
                self.causers[effect.index()] -= i64::from(nodes);
                if self.causers[effect.index()] <= 0 {
                    self.heard.remove(effect);
                }
                work += 1;
            }
        }
        for &(guarantee, nodes) in &self.near[1] {
            let effects = closures.effects(guarantee).iter();
            effects.for_each(|effect| self.causers[effect.index()] += i64::from(nodes));
        }
        closures.space.meter().step(work / 8)?;
        closures.guarantee(&mut self.heard)
    }
}
