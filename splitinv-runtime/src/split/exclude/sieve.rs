//! Drops, before θ is projected, the states that can be part of no bad case.
//!
//! `!(a.pc == Critical && b.pc == Critical)` reads only its nodes' own variables. Trying it on each
//! pair of values of `pc` shows that only `Critical` matters, whatever the rest of a state holds.

use std::collections::BTreeSet;

use splitinv_ir::{Code, Frame, Interpreter, Property, advance};

use super::Excluder;
use super::project::masked;
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::protocol::{Reads, SubjectReads};
use crate::sorted::SortedSet;

/// A θ with fewer states than this is projected sooner than it is sifted.
const FEWEST_STATES: usize = 1 << 10;

/// For each of a property's nodes, the values of the cells read that some bad case has.
pub(super) struct Sieve(Vec<BTreeSet<Vec<Code>>>);

impl Sieve {
    /// There is none if the property reads more than own variables, or those have too many values.
    pub fn new(
        excluder: &Excluder<'_>,
        property: &Property,
        reads: &Reads,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Halt> {
        let (closures, layout) = (&excluder.fixpoint.closures, excluder.fixpoint.layout());
        let states: usize = excluder.thetas.iter().map(|it| closures.states(it.0).len()).sum();
        let own_values: usize =
            excluder.thetas.iter().map(|it| closures.shape(it.0).own_values().len()).sum();
        let mut ports = reads.subjects.iter().flat_map(|subject| &subject.ports);
        let reads_more = reads.shared.contains(&true) || ports.any(Option::is_some);
        if reads_more || property.subjects.is_empty() || states < FEWEST_STATES.max(4 * own_values)
        {
            return Ok(None);
        }
        meter.step(4 * own_values)?;
        let values_of = |(&(_, kind), reads): (_, &SubjectReads)| {
            let all = excluder.thetas_of(kind).flat_map(|it| closures.shape(it).own_values());
            let read: SortedSet<Vec<_>> =
                all.map(|own| masked(own, &reads.own).collect()).collect();
            Vec::from_iter(read)
        };
        let values: Vec<_> = property.subjects.iter().zip(&reads.subjects).map(values_of).collect();
        let cases = values.iter().map(Vec::len).fold(1, usize::saturating_mul);
        if !(1..states / 4).contains(&cases) {
            return Ok(None);
        }

        let (mut interpreter, mut frame) = (Interpreter::new(layout.spec), Frame::default());
        let (mut choice, mut bad) = (vec![0; values.len()], vec![BTreeSet::new(); values.len()]);
        frame.network_size = layout.size;
        loop {
            meter.step(4)?;
            let chosen = || values.iter().zip(&choice).map(|(values, &at)| &values[at as usize]);
            frame.clear();
            for (&(_, kind), own) in property.subjects.iter().zip(chosen()) {
                let cells = frame.push_cells(own.iter().copied());
                frame.push_node(kind, cells);
            }
            if interpreter.hits(property, &frame) {
                bad.iter_mut().zip(chosen()).for_each(|(bad, own)| _ = bad.insert(own.clone()));
            }
            if !advance(&mut choice, |at| values[at].len() as u32) {
                return Ok(Some(Self(bad)));
            }
        }
    }

    /// Whether a node that has these own cells can be part of a bad case.
    pub fn passes(&self, subject: usize, reads: &Reads, own: &[Code]) -> bool {
        self.0[subject].contains(&Vec::from_iter(masked(own, &reads.subjects[subject].own)))
    }
}
