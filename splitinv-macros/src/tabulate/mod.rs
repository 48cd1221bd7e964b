//! A rule as a table over its *footprint*: the cells that it reads, its parameters and the values
//! of its folds. No part of a footprint grows with a node's degree, so neither does the table.
//!
//! A fold's body gets a table of its own, over one link. A `Pid` is `me` or another member; a rule
//! that copies another member, or compares two, has no exact table and gets none.

mod footprint;

use crate::ir::{
    Binder, Cell, CellId, Code, Evaluator, Expr, Fold, Halt, Kind, Local, Memory, OTHER, Owner,
    PortId, Rule, Scalar, Spec,
};
use crate::limits;
use footprint::Footprint;

/// A row's number has one digit per input, the first input's being the most significant.
pub struct Table {
    pub inputs: Vec<Input>,
    /// For each row, a position in `effects`.
    pub rows: Vec<u8>,
    pub effects: Vec<Effect>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Input {
    Cell(Spot, Cell),
    /// The parameter at this position.
    Argument(usize, Cell, Local),
    Fold(FoldTable),
}

#[derive(Clone, PartialEq, Eq)]
pub struct FoldTable {
    pub fold: Fold,
    pub port: PortId,
    pub binder: Binder,
    /// The rule treats every greater value as it does this one.
    pub most: u8,
    pub inputs: Vec<Input>,
    /// For each row, whether the body is true.
    pub rows: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Spot {
    pub owner: Owner,
    pub cell: CellId,
}

#[derive(PartialEq, Eq)]
pub enum Effect {
    Disabled,
    Fault,
    Writes(Vec<(Spot, Code)>),
}

impl Input {
    /// How many values the table tells apart.
    pub fn size(&self) -> u64 {
        match self {
            Self::Cell(_, cell) if cell.scalar == Scalar::Pid => u64::from(cell.nones) + 2,
            Self::Cell(_, cell) | Self::Argument(_, cell, _) => cell.codes(),
            Self::Fold(fold) => u64::from(fold.most) + 1,
        }
    }
}

/// The rule's table, unless it would be large or inexact.
pub fn rule(spec: &Spec, kind: &Kind, rule: &Rule) -> Option<Table> {
    let site = RuleSite { spec, kind, rule };
    let inputs = Footprint::of_rule(site)?;
    let mut effects = Vec::new();
    let rows = site.rows(&inputs, |evaluator| {
        let fired = evaluator.eval(&rule.guard).and_then(|enabled| match enabled {
            0 => Ok(Effect::Disabled),
            _ => evaluator.run(&rule.body).map(|()| evaluator.memory.effect()),
        });
        let effect = match fired {
            Ok(effect) => effect,
            Err(Halt::Fault(_)) => Effect::Fault,
            Err(Halt::Unknown) => return None,
        };
        let known = effects.iter().position(|known| *known == effect);
        let at = known.unwrap_or(effects.len());
        effects.extend(known.is_none().then_some(effect));
        u8::try_from(at).ok()
    })?;
    let writes = effects.iter().map(|it| if let Effect::Writes(all) = it { all.len() } else { 0 });
    (writes.sum::<usize>() <= limits::WRITES).then_some(Table { inputs, rows, effects })
}

/// A rule, with what gives its cells their types.
#[derive(Clone, Copy)]
struct RuleSite<'a> {
    spec: &'a Spec,
    kind: &'a Kind,
    rule: &'a Rule,
}

impl<'a> RuleSite<'a> {
    fn cell(self, spot: Spot) -> Cell {
        self.spec.cell(self.kind, spot.owner, spot.cell)
    }

    /// The truth table of a fold's body, unless some row faults.
    fn truths(self, inputs: &[Input], body: &Expr) -> Option<Vec<u8>> {
        self.rows(inputs, |evaluator| Some(u8::from(evaluator.eval(body).ok()? != 0)))
    }

    /// Runs `entry` on each combination of the inputs' values.
    fn rows(
        self,
        inputs: &[Input],
        mut entry: impl FnMut(&mut Evaluator<Row<'a>>) -> Option<u8>,
    ) -> Option<Vec<u8>> {
        let mut fuel = limits::STEPS;
        let row = |mut number: u64| {
            let memory =
                Row { site: self, cells: Vec::new(), folds: Vec::new(), writes: Vec::new() };
            let mut evaluator = Evaluator::new(memory, fuel);
            for input in inputs.iter().rev() {
                assume(&mut evaluator, input, (number % input.size()) as Code);
                number /= input.size();
            }
            let entry = entry(&mut evaluator);
            fuel = evaluator.fuel;
            entry
        };
        (0..inputs.iter().map(Input::size).product()).map(row).collect()
    }
}

fn assume(evaluator: &mut Evaluator<Row<'_>>, input: &Input, digit: Code) {
    match *input {
        Input::Cell(spot, cell) => {
            let is_other = cell.scalar == Scalar::Pid && digit > Code::from(cell.nones);
            evaluator.memory.cells.push((spot, if is_other { OTHER } else { cell.value(digit) }));
        }
        Input::Argument(_, cell, local) => _ = evaluator.locals.insert(local, cell.value(digit)),
        Input::Fold(ref fold) => evaluator.memory.folds.push((fold.binder, digit.into())),
    }
}

/// What one row says of the variables, and what the rule has written since.
struct Row<'a> {
    site: RuleSite<'a>,
    cells: Vec<(Spot, i64)>,
    folds: Vec<(Binder, i64)>,
    writes: Vec<(Spot, Code)>,
}

impl Row<'_> {
    fn effect(&mut self) -> Effect {
        Effect::Writes(std::mem::take(&mut self.writes))
    }
}

impl Memory for Row<'_> {
    fn read(&self, owner: Owner, cell: CellId) -> Result<i64, Halt> {
        let spot = Spot { owner, cell };
        let written = lookup(&self.writes, spot).map(|code| self.site.cell(spot).value(code));
        written.or_else(|| lookup(&self.cells, spot)).ok_or(Halt::Unknown)
    }

    fn store(&mut self, owner: Owner, cell: CellId, value: i64) -> Result<(), Halt> {
        if value == OTHER || self.writes.len() > limits::WRITES {
            return Err(Halt::Unknown);
        }
        let spot = Spot { owner, cell };
        let code = self.site.cell(spot).code(value).ok_or(Halt::Fault("leaves its type"))?;
        self.writes.retain(|&(earlier, _)| earlier != spot);
        self.writes.push((spot, code));
        Ok(())
    }

    fn fold(&self, binder: Binder) -> Result<i64, Halt> {
        lookup(&self.folds, binder).ok_or(Halt::Unknown)
    }
}

fn lookup<K: PartialEq + Copy, V: Copy>(pairs: &[(K, V)], key: K) -> Option<V> {
    pairs.iter().find(|pair| pair.0 == key).map(|pair| pair.1)
}
