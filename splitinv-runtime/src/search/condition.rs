//! One expression of a property, for one tuple, as a test of packed states.

use splitinv_ir::{Expr, Property};

use super::footprint::Bundle;
use super::formula::{Evaluator, Formula, Reading};
use super::memo::{Block, Memos};
use super::subnetwork::Subnetwork;
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::protocol::NodeId;

/// How many states are looked up at once.
const BLOCK: usize = 256;

pub(super) struct Condition {
    formula: Formula,
    reading: Bundle<Reading>,
    memos: Memos,
    evaluator: Evaluator,
    room: Vec<u32>,
    /// Holds the windows' memory.
    _meter: Meter,
}

impl Condition {
    pub fn new(
        subnetwork: &Subnetwork,
        property: &'static Property,
        expr: &Expr,
        tuple: &[NodeId],
    ) -> Result<Self, Halt> {
        let (mut counters, mut meter) = (Default::default(), subnetwork.new_meter());
        let formula = Formula::new(subnetwork, (property, expr), &mut counters, &mut meter)?;
        let reading = formula.reading(subnetwork, tuple, &mut counters)?;
        meter.claim(reading.window.bytes())?;
        Ok(Self {
            reading: counters.alone(formula.footprint(subnetwork, &reading), vec![reading]),
            formula,
            memos: Memos::new(subnetwork.budget()),
            evaluator: Evaluator::new(subnetwork),
            room: Vec::new(),
            _meter: meter,
        })
    }

    /// Appends the value in each of some states, which lie end to end. `None` is a fault.
    pub fn truths(
        &mut self,
        subnetwork: &Subnetwork,
        states: &[u32],
        truths: &mut Vec<Option<bool>>,
    ) -> Result<(), Halt> {
        const VALUES: [Option<bool>; 3] = [Some(false), Some(true), None];
        let Self { formula, reading, memos, evaluator, room, .. } = self;
        let width = subnetwork.width();
        for words in states.chunks(BLOCK * width) {
            subnetwork.budget().check()?;
            let states = formula.with_totals(Block { words, width }, (memos, evaluator), room)?;
            let answers = memos.look_up(reading, states, &mut |state, answer| {
                answer.push(
                    formula.truth(&reading.members[0], state, evaluator).map_or(2, u32::from),
                );
                Ok(())
            })?;
            truths.extend(answers.iter().map(|answer| VALUES[answer[0] as usize]));
        }
        Ok(())
    }
}
