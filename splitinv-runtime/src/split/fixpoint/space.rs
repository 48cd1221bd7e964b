//! What outlives one `solve()`: the shapes, with the states, steps and effects met in them.

use std::ops::Range;

use super::blocks::AbstractStates;
use super::closures::ClosureId;
use super::dense::MOST_STATES;
use super::growth::{Growth, Heard};
use super::shape::{SentEffect, Shape, Tools};
use super::states::StateId;
use crate::budget::Halt;
use crate::budget::intern::{Entry, Id, Interner, ids};
use crate::budget::meter::Meter;
use crate::network::CohortId;
use crate::split::local::{Bundle, Layout, Rows};
use crate::split::sites::{Base, BoundaryId, Count, Sites};

/// How many closures are kept ready to grow.
const MOST_GROWTHS: usize = 12;

/// Where a closure's states lie: in a [`Growth`], or among those of the dense shapes.
#[derive(Clone, Debug)]
pub(super) struct Span {
    growth: Option<usize>,
    pub states: Range<usize>,
}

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
    dense_states: Vec<StateId>,
    growths: Vec<Growth>,
    growths_used: usize,
}

/// How many words each table sets aside, so that a first solve of dense shapes need not allocate.
/// Nothing claims them, so all the tables together take under a twentieth of the budget.
pub(super) fn reserved_words(meter: &Meter) -> usize {
    (meter.budget().room() / 1024).min(1 << 15) as usize
}

impl Space {
    pub(super) fn new(
        layout: Layout,
        user_abstraction: bool,
        keeps_neighbours_apart: bool,
        meter: Meter,
    ) -> Self {
        let reserved = reserved_words(&meter);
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
            dense_states: Vec::with_capacity(4 * reserved),
            growths: Vec::new(),
            growths_used: 0,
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
        let mut shape =
            Shape::new(&self.layout, self.layout.geometry(sites, base, bundles.to_vec()));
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
                    initial.push(states.meet(words, meter)?);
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

    /// The states of a closure.
    pub(super) fn states(&self, span: &Span) -> &[StateId] {
        let list = span.growth.map_or(&self.dense_states, |at| &self.growths[at].states);
        &list[span.states.clone()]
    }

    /// Forgets every closure, and keeps the memory.
    pub(super) fn clear(&mut self) {
        self.dense_states.clear();
        for growth in &mut self.growths {
            growth.states.clear();
            growth.restart();
        }
        self.growths_used = 0;
    }

    /// The least set that holds the initial states, and is closed under the node's steps and under
    /// the effects that each bundle is heard to have. It is to be known as `closure`.
    ///
    /// If it extends an earlier closure, that is returned too, and `sent_effects` gets only the
    /// effects that the earlier one did not send.
    pub(super) fn close(
        &mut self,
        (closure, shape, initial): (ClosureId, ShapeId, Entry),
        heard: Heard<'_, '_>,
        sent_effects: &mut Vec<SentEffect>,
    ) -> Result<(Span, Option<ClosureId>), Halt> {
        let bundles = self.shapes[shape.index()].geometry.bundles.len();
        self.shapes[shape.index()].learn_effects(&self.layout, &mut self.tools)?;
        if let Some(dense) = &mut self.shapes[shape.index()].dense {
            let (initial, states) = (&self.initial[initial.index()], &mut self.dense_states);
            let first = states.len();
            self.tools.meter.step(dense.close(
                initial,
                (0..bundles).map(heard),
                states,
                sent_effects,
            ))?;
            return Ok((Span { growth: None, states: first..states.len() }, None));
        }
        let at = self.growth_for(initial, heard, bundles);
        let (growth, shape) = (&mut self.growths[at], &mut self.shapes[shape.index()]);
        let (earlier, means) = (growth.latest, (shape, &self.layout, &mut self.tools));
        growth.grow(means, &self.initial[initial.index()], heard, sent_effects)?;
        growth.latest = Some((closure, initial));
        let span = Span { growth: Some(at), states: growth.first..growth.states.len() };
        Ok((span, earlier.map(|earlier| earlier.0)))
    }

    /// The position of the largest closure that is part of the one sought, or else of an empty one.
    fn growth_for(&mut self, initial: Entry, heard: Heard<'_, '_>, bundles: usize) -> usize {
        let growths = || self.growths[..self.growths_used].iter().enumerate();
        let is_part = |growth: &Growth| {
            growth.latest.is_some_and(|it| it.1 == initial) && growth.is_part_of(heard, bundles)
        };
        if let Some((at, _)) = growths().filter(|it| is_part(it.1)).max_by_key(|it| it.1.len()) {
            return at;
        }
        // The smallest is the cheapest to make again.
        let at = match growths().min_by_key(|it| it.1.len()) {
            Some((at, _)) if self.growths_used == MOST_GROWTHS => at,
            _ => self.growths_used,
        };
        self.growths_used = self.growths_used.max(at + 1);
        if self.growths.len() == at {
            self.growths.push(Growth::default());
        }
        self.growths[at].restart();
        at
    }
}
