//! The closures of one `solve()`, each computed once for all the sites that hear the same.

use std::ops::Range;

use super::effect_set::{EffectSet, EffectSetBuilder};
use super::plan::{Arrangement, Plan};
use super::shape::{SentEffect, Shape};
use super::space::{ShapeId, Space, Span, reserved_words};
use super::states::StateId;
use crate::budget::Halt;
use crate::budget::intern::{Entry, Id, Interner, ids};
use crate::split::local::EffectId;
use crate::split::sites::{BaseId, Sites};

ids! {
    /// A set of effects.
    GuaranteeId;
    ClosureId;
    /// A closure, with what it guarantees on each in-arc of one base.
    SolutionId;
}

impl GuaranteeId {
    pub const NOTHING: Self = Self(0);
}

/// A set of local states that is closed under steps and interference.
#[derive(Clone, Debug)]
pub(crate) struct Closure {
    pub(super) shape: ShapeId,
    pub(super) initial: Entry,
    span: Span,
    /// Where `guaranteed` holds what each bundle is guaranteed.
    guarantees: usize,
    /// How many local or abstract states it stands for, unless that is past 64 bits.
    pub size: Option<u64>,
}

#[derive(Clone, Copy, Debug)]
struct Solution {
    closure: ClosureId,
    /// Where `out_arcs` holds an entry for each in-arc.
    out_arcs: usize,
}

#[derive(Clone, Debug, Default)]
struct OutArc {
    says: GuaranteeId,
    bundles: Range<u32>,
}

pub(crate) struct Closures {
    pub space: Space,
    plans: Vec<Plan>,
    pub(super) guarantees: Interner<GuaranteeId>,
    /// The key is the initial states, which settle the shape, and what each bundle is heard to do.
    closure_ids: Interner<ClosureId>,
    closures: Vec<Closure>,
    guaranteed: Vec<GuaranteeId>,
    /// The key is the base, and what each in-arc is heard to do.
    solution_ids: Interner<SolutionId>,
    solutions: Vec<Solution>,
    out_arcs: Vec<OutArc>,
    /// The memory claimed for all of this since the last `clear`.
    claimed: u64,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    arrangement: Arrangement,
    order: Vec<usize>,
    heard: Vec<GuaranteeId>,
    key: Vec<u32>,
    effects: EffectSetBuilder,
    sent_effects: Vec<SentEffect>,
    blocks: Vec<u32>,
}

impl Closures {
    pub(super) fn new(sites: &Sites, mut space: Space, has_strangers: bool) -> Result<Self, Halt> {
        let plans = Plan::for_each_base(sites, &mut space, has_strangers)?;
        let words = reserved_words(space.meter());
        let keys = words / 64;
        let dense = space.shapes.iter().filter_map(|shape| shape.dense.as_ref());
        let most_sent = dense.map(|dense| dense.most_sent()).max().unwrap_or(0);
        let scratch = Scratch {
            heard: Vec::with_capacity(keys),
            key: Vec::with_capacity(keys),
            effects: EffectSetBuilder::with_capacity(space.tools.effects.len()),
            sent_effects: Vec::with_capacity(most_sent),
            ..Scratch::default()
        };
        Ok(Self {
            space,
            plans,
            guarantees: Interner::with_capacity(keys, words),
            closure_ids: Interner::with_capacity(keys, words),
            closures: Vec::with_capacity(keys),
            guaranteed: Vec::with_capacity(words),
            solution_ids: Interner::with_capacity(keys, words),
            solutions: Vec::with_capacity(keys),
            out_arcs: Vec::with_capacity(words),
            claimed: 0,
            scratch,
        })
    }

    pub(super) fn clear(&mut self) {
        self.guarantees.clear();
        self.guarantees.push(&[]);
        self.closure_ids.clear();
        self.closures.clear();
        self.space.clear();
        self.guaranteed.clear();
        self.solution_ids.clear();
        self.solutions.clear();
        self.out_arcs.clear();
        self.space.meter().release(std::mem::take(&mut self.claimed));
    }

    pub fn len(&self) -> usize {
        self.closures.len()
    }

    #[inline]
    pub fn get(&self, closure: ClosureId) -> &Closure {
        &self.closures[closure.index()]
    }

    pub fn shape(&self, closure: ClosureId) -> &Shape {
        &self.space.shapes[self.get(closure).shape.index()]
    }

    pub fn states(&self, closure: ClosureId) -> &[StateId] {
        self.space.states(&self.get(closure).span)
    }

    pub(super) fn effects(&self, guarantee: GuaranteeId) -> EffectSet<'_> {
        EffectSet::new(self.guarantees.get(guarantee))
    }

    /// What each bundle is heard to do, in ascending order.
    pub(super) fn heard(&self, closure: ClosureId) -> Vec<Vec<EffectId>> {
        self.closure_ids.get(closure)[1..]
            .iter()
            .map(|&id| self.effects(GuaranteeId(id)).iter().collect())
            .collect()
    }

    #[inline]
    pub(super) fn closure_of(&self, solution: SolutionId) -> ClosureId {
        self.solutions[solution.index()].closure
    }

    pub(super) fn bundles(&self, solution: SolutionId, in_arc: usize) -> Range<usize> {
        let bundles = &self.out_arcs[self.solutions[solution.index()].out_arcs + in_arc].bundles;
        bundles.start as usize..bundles.end as usize
    }

    /// What a solution guarantees to the neighbours of each of its `in_arcs`.
    pub(super) fn says(
        &self,
        solution: SolutionId,
        in_arcs: usize,
    ) -> impl Iterator<Item = GuaranteeId> {
        self.out_arcs[self.solutions[solution.index()].out_arcs..][..in_arcs]
            .iter()
            .map(|out_arc| out_arc.says)
    }

    /// Numbers a set of effects.
    pub(super) fn guarantee(
        &mut self,
        effects: &mut EffectSetBuilder,
    ) -> Result<GuaranteeId, Halt> {
        let effects = effects.words();
        self.space.meter().step(1 + effects.len() / 8)?;
        let (id, new) = self.guarantees.intern(effects);
        self.claim(if new { Interner::<GuaranteeId>::cost(effects.len()) } else { 0 })?;
        Ok(id)
    }

    fn claim(&mut self, bytes: u64) -> Result<(), Halt> {
        self.space.meter().claim(bytes)?;
        self.claimed += bytes;
        Ok(())
    }

    /// Solves for a site, given as its base and then the guarantee on each of its in-arcs.
    pub(super) fn solve(&mut self, sites: &Sites, key: &[u32]) -> Result<SolutionId, Halt> {
        if let Some(solution) = self.solution_ids.find(key) {
            return Ok(solution);
        }
        // The plans and the scratch space step aside, so that `self` can be borrowed whole.
        let (plans, mut scratch) =
            (std::mem::take(&mut self.plans), std::mem::take(&mut self.scratch));
        let solution = self.solve_anew(sites, &plans, key, &mut scratch);
        (self.plans, self.scratch) = (plans, scratch);
        self.solutions.push(solution?);
        Ok(self.solution_ids.push(key))
    }

    fn solve_anew(
        &mut self,
        sites: &Sites,
        plans: &[Plan],
        key: &[u32],
        scratch: &mut Scratch,
    ) -> Result<Solution, Halt> {
        self.claim(4 * Interner::<SolutionId>::cost(key.len()) + 16 * key.len() as u64)?;
        let base_id = BaseId(key[0]);
        let base = &sites.bases[base_id.index()];
        scratch.heard.clear();
        scratch.heard.extend(key[1..].iter().map(|&id| GuaranteeId(id)));
        let room = (&mut scratch.arrangement, &mut scratch.order);
        let (arrangement, shape) =
            plans[base_id.index()].arrange(sites, base, &scratch.heard, &mut self.space, room)?;
        let initial =
            self.space.initial(sites, shape, base.cohort, &arrangement.initial_exposures)?;

        scratch.key.clear();
        scratch.key.push(initial.0);
        for members in arrangement.members.chunk_by(|a, b| a.0 == b.0) {
            let heard = members.iter().map(|&(_, in_arc)| scratch.heard[in_arc]);
            scratch.key.push(self.union(heard, &mut scratch.effects)?.0);
        }
        let closure = match self.closure_ids.find(&scratch.key) {
            Some(closure) => closure,
            None => self.close(
                shape,
                &scratch.key,
                (&mut scratch.sent_effects, &mut scratch.effects, &mut scratch.blocks),
            )?,
        };

        let out_arcs = self.out_arcs.len();
        self.out_arcs.resize(out_arcs + scratch.heard.len(), OutArc::default());
        for &(bundle, in_arc) in &arrangement.members {
            let says = self.guaranteed[self.get(closure).guarantees + bundle];
            let (out_arc, bundle) = (&mut self.out_arcs[out_arcs + in_arc], bundle as u32);
            let first = if out_arc.bundles.is_empty() { bundle } else { out_arc.bundles.start };
            *out_arc = OutArc { says, bundles: first..bundle + 1 };
        }
        Ok(Solution { closure, out_arcs })
    }

    fn union(
        &mut self,
        parts: impl Iterator<Item = GuaranteeId> + Clone,
        effects: &mut EffectSetBuilder,
    ) -> Result<GuaranteeId, Halt> {
        let first = parts.clone().next().unwrap_or(GuaranteeId::NOTHING);
        if parts.clone().all(|part| part == first) {
            return Ok(first);
        }
        effects.clear();
        parts.for_each(|part| effects.extend(self.effects(part)));
        self.guarantee(effects)
    }

    fn close(
        &mut self,
        shape: ShapeId,
        key: &[u32],
        (sent, effects, blocks): (&mut Vec<SentEffect>, &mut EffectSetBuilder, &mut Vec<u32>),
    ) -> Result<ClosureId, Halt> {
        let (closure, initial) = (ClosureId::at(self.closures.len()), Entry(key[0]));
        let heard =
            |bundle: usize| EffectSet::new(self.guarantees.get(GuaranteeId(key[1 + bundle])));
        sent.clear();
        let (span, earlier) = self.space.close((closure, shape, initial), &heard, sent)?;
        let earlier = earlier.map(|earlier| self.get(earlier).clone());
        let mut added = span.clone();
        added.states.start += earlier.as_ref().map_or(0, |it| it.span.states.len());
        let bytes = 6 * added.states.len() as u64 + 80 + 2 * Interner::<ClosureId>::cost(key.len());
        self.claim(bytes)?;

        let guarantees = self.guaranteed.len();
        sent.sort_unstable();
        let mut sent = sent.iter().peekable();
        for bundle in 0..key.len() - 1 {
            effects.clear();
            if let Some(earlier) = &earlier {
                effects.extend(self.effects(self.guaranteed[earlier.guarantees + bundle]));
            }
            while let Some(sent) = sent.next_if(|it| it.bundle as usize == bundle) {
                effects.insert(sent.effect);
            }
            let guarantee = self.guarantee(effects)?;
            self.guaranteed.push(guarantee);
        }
        let size = earlier.map_or(Some(0), |earlier| earlier.size);
        let size = size.and_then(|size| size.checked_add(self.size(shape, &added, blocks)?));
        self.closures.push(Closure { shape, initial, span, guarantees, size });
        Ok(self.closure_ids.push(key))
    }

    /// How many local or abstract states these stand for.
    fn size(&mut self, shape: ShapeId, span: &Span, blocks: &mut Vec<u32>) -> Option<u64> {
        let mut local = std::mem::take(&mut self.space.tools.local);
        let (shape, states) = (&self.space.shapes[shape.index()], self.space.states(span));
        let size = if shape.blocks.is_some() {
            blocks.clear();
            blocks.extend(states.iter().filter_map(|&state| Some(shape.alpha(state)?.0)));
            blocks.sort_unstable();
            blocks.dedup();
            Some(blocks.len() as u64)
        } else if shape.geometry.bundles.iter().all(|bundle| bundle.size.most == Some(1)) {
            Some(states.len() as u64)
        } else {
            states.iter().try_fold(0u64, |sum, &state| {
                shape.decode(&self.space.layout, state, &mut local);
                sum.checked_add(local.arrangements()?)
            })
        };
        self.space.tools.local = local;
        size
    }
}
