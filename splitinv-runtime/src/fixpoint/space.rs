//! What outlives one `solve()`: the shapes, with the states, steps and effects met in them.

use super::blocks::AbstractStates;
use super::dense::MOST_STATES;
use super::shape::{DeedId, Shape, StateId, Tools, meet};
use crate::budget::Stop;
use crate::intern::{Entry, Id, Interner, ids};
use crate::local::{Bundle, Layout, Rows};
use crate::meter::Meter;
use crate::network::CohortId;
use crate::sites::{Base, Count, FaceId, Sites};

/// A node of high degree whose θ has grown this far would most likely fill any memory.
const MOST_VAST_STATES: usize = 1 << 18;
const DEGREE_TOO_HIGH: Stop = Stop::TooLarge(
    "a node's degree is too high to list its states; give --max-memory to try all the same",
);

ids! {
    ShapeId;
    /// What a node may see of a neighbour at the start.
    GlimpseId;
}

pub(crate) struct Space {
    pub layout: Layout,
    pub abstract_states: AbstractStates,
    pub(super) user_abstraction: bool,
    pub(super) tools: Tools,
    pub(super) shapes: Vec<Shape>,
    shape_ids: Interner<ShapeId>,
    glimpses: Vec<Rows>,
    glimpse_ids: Interner<GlimpseId>,
    /// The initial states for a shape, a cohort and a glimpse of each bundle.
    initial: Vec<Vec<StateId>>,
    initial_ids: Interner<Entry>,
    key: Vec<u32>,
    /// The number of the last closure that met each state, and each deed.
    marks: [Vec<u32>; 2],
    epoch: u32,
    found: Vec<StateId>,
}

impl Space {
    pub(super) fn new(layout: Layout, user_abstraction: bool, meter: Meter) -> Self {
        Self {
            tools: Tools::new(&layout, meter),
            layout,
            abstract_states: AbstractStates::default(),
            user_abstraction,
            shapes: Vec::new(),
            shape_ids: Interner::default(),
            glimpses: Vec::new(),
            glimpse_ids: Interner::default(),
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

    pub(super) fn glimpse(
        &mut self,
        sites: &Sites,
        face: FaceId,
        cohort: CohortId,
    ) -> Result<GlimpseId, Stop> {
        let sights = &self.layout.interface(face).sees;
        let rows =
            Rows::glimpses(&self.layout, sights, sites.cohort(cohort), &mut self.tools.meter)?;
        let key: Vec<_> =
            [sights.len() as u32].into_iter().chain(rows.iter().flatten().copied()).collect();
        let (id, new) = self.glimpse_ids.intern(&key);
        self.glimpses.extend(new.then_some(rows));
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
    ) -> Result<ShapeId, Stop> {
        let kind = sites.cohort(base.cohort).kind;
        let size = |size: Count| [size.least, size.most.unwrap_or(u32::MAX)];
        self.key.clear();
        let is_centre = !self.layout.auxiliary.censuses.is_empty() && sites.is_on_every_link(base);
        self.key.extend([kind.0.into(), dense.into(), is_centre.into(), base.seats.len() as u32]);
        self.key.extend(base.seats.iter().flat_map(|seat| [seat.port.0.into(), seat.members]));
        self.key.extend(
            bundles.iter().flat_map(|bundle| [bundle.face.0].into_iter().chain(size(bundle.size))),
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
        glimpses: &[GlimpseId],
    ) -> Result<Entry, Stop> {
        self.key.clear();
        self.key.extend(
            [shape.0, cohort.0].into_iter().chain(glimpses.iter().map(|glimpse| glimpse.0)),
        );
        if let Some(entry) = self.initial_ids.find(&self.key) {
            return Ok(entry);
        }
        let (Shape { geometry, states, .. }, layout) =
            (&mut self.shapes[shape.index()], &self.layout);
        let glimpses: Vec<_> =
            glimpses.iter().map(|glimpse| &self.glimpses[glimpse.index()]).collect();
        let (Tools { meter, encoder, .. }, mut initial) = (&mut self.tools, Vec::new());
        geometry.initial_states(
            layout,
            &sites.totals,
            sites.cohort(cohort),
            &glimpses,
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
    pub(super) fn learn_effects(&mut self) -> Result<(), Stop> {
        self.shapes
            .iter_mut()
            .try_for_each(|shape| shape.learn_effects(&self.layout, &mut self.tools))
    }

    /// Appends to `states` the least set that holds the initial states, and is closed under the
    /// node's steps and under the effects that each bundle is heard to have. Lists its deeds too.
    pub(super) fn close<'a>(
        &mut self,
        shape: ShapeId,
        initial: Entry,
        heard: &dyn Fn(usize) -> &'a [u32],
        states: &mut Vec<StateId>,
        deeds: &mut Vec<DeedId>,
    ) -> Result<(), Stop> {
        let (shape, initial) = (&mut self.shapes[shape.index()], &self.initial[initial.index()]);
        let (layout, tools, bundles) =
            (&self.layout, &mut self.tools, 0..shape.geometry.bundles.len());
        shape.learn_effects(layout, tools)?;
        if let Some(dense) = &mut shape.dense {
            return tools.meter.step(dense.close(initial, bundles.map(heard), states, deeds));
        }

        self.epoch = self.epoch.checked_add(1).unwrap_or_else(|| {
            self.marks.iter_mut().for_each(Vec::clear);
            1
        });
        let (epoch, [state_marks, deed_marks], found) =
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
                return Err(DEGREE_TOO_HIGH);
            }
            tools.meter.step(1)?;
            shape.expand(layout, tools, state)?;
            grow(deed_marks, shape.deed_count());
            found.extend(shape.steps(state).successors());
            deeds.extend(
                shape.steps(state).deeds().filter(|deed| {
                    std::mem::replace(&mut deed_marks[deed.index()], epoch) != epoch
                }),
            );
            if hears_any {
                let is_heard = |bundle, effect: crate::local::EffectId| {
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
