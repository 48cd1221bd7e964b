//! What outlives one `solve()`: the shapes, with the states, steps and effects met in them.

use super::blocks::AbstractStates;
use super::dense::MOST_STATES;
use super::shape::{SentEffectId, Shape, StateId, Tools, meet};
use crate::budget::intern::{Entry, Id, Interner, ids};
use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};
use crate::network::CohortId;
use crate::split::local::{Bundle, Layout, Rows};
use crate::split::sites::{Base, BoundaryId, Count, Sites};

/// A node of high degree whose θ has grown this far would most likely fill any memory.
const MOST_VAST_STATES: usize = 1 << 18;

ids! {
    ShapeId;
    /// What a node may see of a neighbour at the start.
    InitialExposureId;
}

pub(crate) struct Space {
    pub layout: Layout,
    pub abstract_states: AbstractStates,
    pub(super) user_abstraction: bool,
    pub(super) keeps_neighbours_apart: bool,
    pub(super) tools: Tools,
    pub(super) shapes: Vec<Shape>,
    shape_ids: Interner<ShapeId>,
    initial_exposures: Vec<Rows>,
    initial_exposure_ids: Interner<InitialExposureId>,
    /// The initial states for a shape, a cohort and an initial exposure of each bundle.
    initial: Vec<Vec<StateId>>,
    initial_ids: Interner<Entry>,
    key: Vec<u32>,
    /// The number of the last closure that met each state, and each sent effect.
    marks: [Vec<u32>; 2],
    epoch: u32,
    found: Vec<StateId>,
}

impl Space {
    pub(super) fn new(
        layout: Layout,
        user_abstraction: bool,
        keeps_neighbours_apart: bool,
        meter: Meter,
    ) -> Self {
        Self {
            tools: Tools::new(&layout, meter),
            layout,
            abstract_states: AbstractStates::default(),
            user_abstraction,
            keeps_neighbours_apart,
            shapes: Vec::new(),
            shape_ids: Interner::default(),
            initial_exposures: Vec::new(),
            initial_exposure_ids: Interner::default(),
            initial: Vec::new(),
            initial_ids: Interner::default(),
            key: Vec::new(),
            marks: Default::default(),
            epoch: 0,
            found: Vec::new(),
        }
    }

    pub fn meter(&mut self) -> &mut Meter {
        &mut self.tools.meter
    }

    pub(super) fn initial_exposure(
        &mut self,
        sites: &Sites,
        boundary: BoundaryId,
        cohort: CohortId,
    ) -> Result<InitialExposureId, Halt> {
        let exposures = &self.layout.interface(boundary).sees;
        let rows = Rows::initial_exposures(
            &self.layout,
            exposures,
            sites.cohort(cohort),
            &mut self.tools.meter,
        )?;
        let key: Vec<_> =
            [exposures.len() as u32].into_iter().chain(rows.iter().flatten().copied()).collect();
        let (id, new) = self.initial_exposure_ids.intern(&key);
        self.initial_exposures.extend(new.then_some(rows));
        Ok(id)
    }

    /// Whether a base's states are few enough to number densely, with its neighbours in these bundles.
    pub(super) fn is_small(&self, sites: &Sites, base: &Base, bundles: Vec<Bundle>) -> bool {
        self.layout.geometry(sites, base, bundles).volume(&self.layout) <= MOST_STATES
    }

    pub(super) fn shape(
        &mut self,
        sites: &Sites,
        base: &Base,
        bundles: &[Bundle],
        dense: bool,
    ) -> Result<ShapeId, Halt> {
        let kind = sites.cohort(base.cohort).kind;
        let size = |size: Count| [size.least, size.most.unwrap_or(u32::MAX)];
        self.key.clear();
        let is_centre = !self.layout.auxiliary.censuses.is_empty() && sites.is_on_every_link(base);
        self.key.extend([
            kind.0.into(),
            dense.into(),
            is_centre.into(),
            base.memberships.len() as u32,
        ]);
        self.key.extend(
            base.memberships
                .iter()
                .flat_map(|membership| [membership.port.0.into(), membership.members]),
        );
        self.key.extend(
            bundles
                .iter()
                .flat_map(|bundle| [bundle.boundary.0].into_iter().chain(size(bundle.size))),
        );
        if let Some(id) = self.shape_ids.find(&self.key) {
            return Ok(id);
        }
        self.tools.meter.claim(1000 + 64 * self.key.len() as u64)?;
        let mut shape = Shape::new(self.layout.geometry(sites, base, bundles.to_vec()));
        if dense {
            shape.make_dense(&self.layout, &mut self.tools)?;
        } else if let Some(observations) =
            self.layout.spec.kind(kind).abstraction.filter(|_| self.user_abstraction)
        {
            shape.cut_into_blocks(
                &self.layout,
                &mut self.tools,
                observations,
                &mut self.abstract_states,
            )?;
        }
        self.shapes.push(shape);
        Ok(self.shape_ids.push(&self.key))
    }

    /// Lists a cohort's initial states in a shape, unless that has been done.
    pub(super) fn initial(
        &mut self,
        sites: &Sites,
        shape: ShapeId,
        cohort: CohortId,
        initial_exposures: &[InitialExposureId],
    ) -> Result<Entry, Halt> {
        self.key.clear();
        self.key.extend(
            [shape.0, cohort.0]
                .into_iter()
                .chain(initial_exposures.iter().map(|initial_exposure| initial_exposure.0)),
        );
        if let Some(entry) = self.initial_ids.find(&self.key) {
            return Ok(entry);
        }
        let (Shape { geometry, states, .. }, layout) =
            (&mut self.shapes[shape.index()], &self.layout);
        let initial_exposures: Vec<_> = initial_exposures
            .iter()
            .map(|initial_exposure| &self.initial_exposures[initial_exposure.index()])
            .collect();
        let (Tools { meter, encoder, .. }, mut initial) = (&mut self.tools, Vec::new());
        geometry.initial_states(
            layout,
            &sites.totals,
            sites.cohort(cohort),
            &initial_exposures,
            meter,
            &mut |local, meter| {
                if let Some(words) = encoder.encode(layout, geometry, local, &local.cells) {
                    meter.claim(8)?;
                    initial.push(meet(states, words, meter)?);
                }
                Ok(())
            },
        )?;
        self.initial.push(initial);
        Ok(self.initial_ids.push(&self.key))
    }

    pub(super) fn initial_states(&self, entry: Entry) -> &[StateId] {
        &self.initial[entry.index()]
    }

    /// Compiles the effects met so far for every dense shape, so that solving need not.
    pub(super) fn learn_effects(&mut self) -> Result<(), Halt> {
        self.shapes
            .iter_mut()
            .try_for_each(|shape| shape.learn_effects(&self.layout, &mut self.tools))
    }

    /// Appends to `states` the least set that holds the initial states, and is closed under the
    /// node's steps and under the effects that each bundle is heard to have. Lists its sent effects too.
    pub(super) fn close<'a>(
        &mut self,
        shape: ShapeId,
        initial: Entry,
        heard: &dyn Fn(usize) -> &'a [u32],
        states: &mut Vec<StateId>,
        sent_effects: &mut Vec<SentEffectId>,
    ) -> Result<(), Halt> {
        let (shape, initial) = (&mut self.shapes[shape.index()], &self.initial[initial.index()]);
        let (layout, tools, bundles) =
            (&self.layout, &mut self.tools, 0..shape.geometry.bundles.len());
        shape.learn_effects(layout, tools)?;
        if let Some(dense) = &mut shape.dense {
            return tools.meter.step(dense.close(
                initial,
                bundles.map(heard),
                states,
                sent_effects,
            ));
        }

        self.epoch = self.epoch.checked_add(1).unwrap_or_else(|| {
            self.marks.iter_mut().for_each(Vec::clear);
            1
        });
        let (epoch, [state_marks, sent_effect_marks], found) =
            (self.epoch, &mut self.marks, &mut self.found);
        let hears_any = bundles.into_iter().any(|bundle| !heard(bundle).is_empty());
        let mut next = states.len();
        let gives_up_early =
            !tools.meter.budget().has_memory_limit() && shape.geometry.is_vast(layout);
        let last = if gives_up_early { next + MOST_VAST_STATES } else { usize::MAX };
        found.clone_from(initial);
        loop {
            grow(state_marks, shape.states.len());
            for state in found.drain(..) {
                if state_marks[state.index()] != epoch {
                    let block = shape
                        .blocks
                        .as_ref()
                        .map_or(std::slice::from_ref(&state), |blocks| blocks.around(state));
                    block.iter().for_each(|state| state_marks[state.index()] = epoch);
                    states.extend_from_slice(block);
                }
            }
            let Some(&state) = states.get(next) else { return Ok(()) };
            next += 1;
            if states.len() > last {
                return Err(Limit::Degree.into());
            }
            tools.meter.step(1)?;
            shape.expand(layout, tools, state)?;
            grow(sent_effect_marks, shape.sent_effect_count());
            found.extend(shape.steps(state).successors());
            sent_effects.extend(shape.steps(state).sent_effects().filter(|sent_effect| {
                std::mem::replace(&mut sent_effect_marks[sent_effect.index()], epoch) != epoch
            }));
            if hears_any {
                let is_heard = |bundle, effect: crate::split::local::EffectId| {
                    heard(bundle).binary_search(&effect.0).is_ok()
                };
                shape.interfere(layout, tools, state, &is_heard, &mut |_, _, state| {
                    found.push(state)
                })?;
            }
        }
    }
}

#[inline]
fn grow(marks: &mut Vec<u32>, len: usize) {
    if marks.len() < len {
        marks.resize(len, 0);
    }
}
