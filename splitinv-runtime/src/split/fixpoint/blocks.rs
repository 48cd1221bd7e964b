//! The paper's local abstraction: α cuts a shape's states into blocks, and θ is a union of blocks.

use splitinv_ir::{Frame, Interpreter, KindId, MOST_RUNS, Observation, Spec};

use super::shape::{Shape, Tools};
use super::states::StateId;
use crate::budget::intern::{Id, Interner, ids};
use crate::budget::{Halt, Limit};
use crate::sorted::Arrange;
use crate::split::local::Layout;

ids! {
    /// A value of α, in any shape.
    AbstractId;
}

/// Each value of α met so far: the kind, then three words a cell, which say whether it faults, and
/// otherwise its value.
#[derive(Debug, Default)]
pub(crate) struct AbstractStates(Interner<AbstractId>);

impl AbstractStates {
    /// The name and the text of each observation.
    pub fn show(&self, spec: &'static Spec, id: AbstractId) -> Vec<(&'static str, String)> {
        let key = self.0.get(id);
        let mut cells = key[1..].chunks(3).map(|words| {
            (words[0] == 0).then(|| (i64::from(words[1]) << 32) | i64::from(words[2]))
        });
        let observations = spec.kind(KindId(key[0] as u16)).abstraction.unwrap_or_default();
        let show = |observation: &'static Observation| {
            let values: Vec<_> = cells.by_ref().take(observation.values.len()).collect();
            let values: Option<Vec<_>> = values.into_iter().collect();
            (
                observation.name,
                values.map_or_else(
                    || "(fault)".to_owned(),
                    |values| observation.ty.show(&values, &|_| "_".to_owned()),
                ),
            )
        };
        observations.iter().map(show).collect()
    }
}

#[derive(Debug)]
pub(super) struct Blocks {
    alpha: Vec<AbstractId>,
    /// The states, by block.
    sorted: Vec<StateId>,
}

impl Blocks {
    /// γ(α(state)).
    pub fn around(&self, state: StateId) -> &[StateId] {
        let (block, of) = (self.alpha[state.index()], |other: &StateId| self.alpha[other.index()]);
        let rest = &self.sorted[self.sorted.partition_point(|other| of(other) < block)..];
        &rest[..rest.partition_point(|other| of(other) == block)]
    }
}

impl Shape {
    /// The abstract state of a state, if θ is a set of those.
    pub fn alpha(&self, state: StateId) -> Option<AbstractId> {
        self.blocks.as_ref().map(|blocks| blocks.alpha[state.index()])
    }

    pub(super) fn cut_into_blocks(
        &mut self,
        layout: &Layout,
        tools: &mut Tools,
        observations: &[Observation],
        known: &mut AbstractStates,
    ) -> Result<(), Halt> {
        self.meet_all(layout, tools)?;
        let (mut interpreter, mut frame, mut key) =
            (Interpreter::new(layout.spec), Frame::default(), Vec::new());
        let (kind, mut alpha) = (self.geometry.kind, Vec::new());
        for state in (0..self.states.len()).map(StateId::at) {
            tools.meter.step(4)?;
            self.decode(layout, state, &mut tools.local);
            tools.local.load(layout, &self.geometry, &mut frame);
            key.clear();
            key.push(kind.0.into());
            for expr in observations.iter().flat_map(|observation| observation.values) {
                let observe =
                    |interpreter: &mut Interpreter| interpreter.observe(kind, expr, &frame).ok();
                let value = observe(&mut interpreter);
                let mut runs = 0..MOST_RUNS;
                while interpreter.next_run() {
                    if observe(&mut interpreter) != value || runs.next().is_none() {
                        return Err(Limit::AbstractCount.into());
                    }
                }
                let value =
                    value.map(|value| value.exact().ok_or(Limit::AbstractCount)).transpose()?;
                key.extend(
                    value.map_or([1, 0, 0], |value| [0, (value >> 32) as u32, value as u32]),
                );
            }
            // What a node knows of `index` and `nodes` is no state, so α forgets none of it.
            let own = (&layout.spec.kind(kind).record, self.geometry.own.start);
            for (record, start) in [(&layout.spec.shared, 0), own] {
                let hidden = record.variables.iter().filter(|variable| variable.hidden);
                key.extend(
                    hidden.flat_map(|variable| &tools.local.cells[start..][variable.cells()]),
                );
            }
            alpha.push(known.0.intern(&key).0);
        }
        let mut sorted: Vec<_> = (0..alpha.len()).map(StateId::at).collect();
        sorted.arrange_by(|state| alpha[state.index()]);
        self.blocks = Some(Blocks { alpha, sorted });
        Ok(())
    }
}
