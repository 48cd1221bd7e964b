//! The initial values of one record: `shared`, a link or a process.
//!
//! They grow from a *seed*, which holds what follows from the record's place in the network. Take
//!
//! ```text
//! var first: bool = index == 0;
//! var x: 0..3 = any;
//! var y: 0..3 = 2 - x;
//! initially: x != y;
//! ```
//!
//! Node 0 has the seed `(true, _, _)`. Each choice of `x` is *completed* by working out `y`, and
//! `initially` then leaves `(true, 0, 2)` and `(true, 2, 0)`.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use splitinv_ir::{
    Code, Expr, Fault, Frame, Initial, Interpreter, Interval, Number, Numbers, Op, Record, Spec,
    Stmt, Variable,
};

use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};
use crate::sorted::SortedSet;

/// The cells of a record before its `any` variables, and those that depend on them, have values.
pub(crate) type Seed = Vec<Code>;

/// How many choices for the `any` variables that an `initially` or an initial value reads are tried.
pub(super) const MOST_CHOICES: u64 = 1 << 26;
/// Up to this many are quick to try.
pub(super) const FEW_CHOICES: u64 = 1 << 10;
/// How many seeds one record may have in a family.
const MOST_SEEDS: u64 = 1 << 17;
/// A loop that may run up to `nodes` is tried for a family only at sizes up to this.
pub(super) const MOST_LOOPED: i64 = 256;

/// Whether the statement holds a loop whose end is no constant, and so may be `nodes`.
fn holds_open_loop(statement: &Stmt) -> bool {
    let mut found = false;
    statement.each(&mut |it| {
        found |= matches!(it, Stmt::ForRange(_, _, end, _) if !matches!(end, Expr::Int(_)))
    });
    found
}

/// Whether the work of an expression may grow with the network.
pub(super) fn has_open_loop(expr: &Expr) -> bool {
    expr.contains(
        &|it| matches!(it, Expr::Block(statements, _) if statements.iter().any(holds_open_loop)),
    )
}

/// The same for a record's initial values.
pub(super) fn starts_with_open_loop(record: &Record) -> bool {
    let in_variable = |variable: &Variable| match variable.initial {
        Initial::Indexed(body) | Initial::Derived(body) => {
            has_open_loop(&Expr::Block(body, &Expr::Int(0)))
        }
        _ => false,
    };
    record.variables.iter().any(in_variable)
        || record.initially.is_some_and(|it| has_open_loop(&it.expr))
}

/// Whether the record's seed depends on a part of an expression for which `test` is true.
pub(crate) fn seed_reads(record: &Record, test: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    walk_seed(record, &mut |expr| found |= test(expr));
    found
}

fn walk_seed(record: &Record, visit: &mut dyn FnMut(&Expr)) {
    for variable in record.variables {
        if let Initial::Indexed(body) = variable.initial {
            body.iter().for_each(|statement| statement.walk(visit));
        }
    }
}

/// Whether the record's seed depends on the numbers of the nodes that hold it.
pub(crate) fn seed_is_placed(record: &Record) -> bool {
    seed_reads(record, |expr| matches!(expr, Expr::Number(_)))
}

/// Whether a choice of the `any` variables must be completed before it is an initial value.
pub(crate) fn needs_completion(record: &Record) -> bool {
    record.initially.is_some()
        || record.variables.iter().any(|variable| matches!(variable.initial, Initial::Derived(_)))
}

/// Works out the variables that depend on the `any`s in `codes`, and says whether the result is an
/// initial value. A fault counts as a refusal, as no network is built on which one can happen.
pub(crate) fn accepts(spec: &'static Spec, record: &'static Record, codes: &mut Vec<Code>) -> bool {
    !needs_completion(record) || Interpreter::new(spec).complete(record, codes).unwrap_or(false)
}

/// Visits each initial value that grows from a seed, where a `Pid` names one of `members`.
pub(crate) fn each_value(
    spec: &'static Spec,
    record: &'static Record,
    seed: &[Code],
    members: u32,
    meter: &mut Meter,
    visit: &mut impl FnMut(&[Code], &mut Meter) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let mut codes = seed.to_vec();
    loop {
        meter.step(1)?;
        if accepts(spec, record, &mut codes) {
            visit(&codes, meter)?;
        }
        if !record.next_value(&mut codes, members) {
            return Ok(());
        }
    }
}

/// Why a record has no initial value.
#[derive(Clone, Copy, Debug)]
pub(super) enum Refusal {
    Fault(Fault),
    /// No choice satisfies this `initially`.
    Unsatisfied(&'static str),
    TooManyChoices,
    Halted(Halt),
}

impl From<Halt> for Refusal {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

/// The first initial value that grows from a seed, once no choice has been found to fault.
pub(super) fn first_value(
    spec: &'static Spec,
    record: &'static Record,
    seed: &[Code],
    members: u32,
    meter: &mut Meter,
) -> Result<Vec<Code>, Refusal> {
    // Each member of a family would ask again, so the answers that took long are kept.
    type Known = BTreeMap<(usize, u32, Seed), Result<Vec<Code>, Refusal>>;
    static KNOWN: Mutex<Known> = Mutex::new(BTreeMap::new());
    let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    match choices(record, members) {
        count if count <= FEW_CHOICES => try_choices(spec, record, seed, members, meter),
        count if count <= MOST_CHOICES => {
            let key = (std::ptr::from_ref(record).addr(), members, seed.to_vec());
            if let Some(first) = known().get(&key) {
                return first.clone();
            }
            let first = try_choices(spec, record, seed, members, meter);
            if !matches!(first, Err(Refusal::Halted(_))) {
                known().insert(key, first.clone());
            }
            first
        }
        _ => Err(Refusal::TooManyChoices),
    }
}

/// How many choices [`first_value`] tries.
pub(super) fn choices(record: &'static Record, members: u32) -> u64 {
    let counts = choices_that_matter(record).into_iter().map(|it| it.ty.count_on(members));
    counts.fold(1, u64::saturating_mul)
}

fn try_choices(
    spec: &'static Spec,
    record: &'static Record,
    seed: &[Code],
    members: u32,
    meter: &mut Meter,
) -> Result<Vec<Code>, Refusal> {
    let (chosen, mut interpreter) = (choices_that_matter(record), Interpreter::new(spec));
    let (mut codes, mut first) = (seed.to_vec(), None);
    for _ in 0..choices(record, members) {
        meter.step(4)?;
        if interpreter.complete(record, &mut codes).map_err(Refusal::Fault)? {
            first.get_or_insert_with(|| codes.clone());
        }
        chosen.iter().rev().any(|variable| {
            let cells = &record.cells[variable.cells()];
            variable.ty.next_value(&mut codes[variable.cells()], &|at| cells[at].size(members))
        });
    }
    first.ok_or(Refusal::Unsatisfied(record.initially.map_or("", |clause| clause.text)))
}

/// The `any` variables that `initially` or another initial value reads.
fn choices_that_matter(record: &'static Record) -> Vec<&'static Variable> {
    let mut is_read = vec![false; record.cells.len()];
    let mut note = |expr: &Expr| {
        if let Expr::Read(place) = expr {
            is_read[place.cells()].fill(true);
        }
    };
    record.initially.iter().for_each(|clause| clause.expr.walk(&mut note));
    for variable in record.variables {
        if let Initial::Derived(body) = variable.initial {
            body.iter().for_each(|statement| statement.walk(&mut note));
        }
    }
    let matters = |it: &&Variable| it.starts_as_any() && is_read[it.cells()].contains(&true);
    record.variables.iter().filter(matters).collect()
}

/// The one seed that all these numbers give, or their one fault. `None` if they may differ.
pub(super) fn only_seed(
    interpreter: &mut Interpreter,
    record: &'static Record,
    numbers: Numbers,
) -> Option<Result<Seed, Fault>> {
    let mut frame = Frame::default();
    let seeded = interpreter.seed(record, numbers, &mut frame);
    let has_more = interpreter.next_run();
    interpreter.abandon_runs();
    (!has_more).then(|| seeded.map(|()| frame.cells))
}

/// The seeds of a record in a family, where each number lies in an interval. There may be some that
/// no member has. Those that fault are left out, as their networks are no members.
pub(crate) fn possible_seeds(
    spec: &'static Spec,
    record: &'static Record,
    numbers: Numbers,
    meter: &mut Meter,
) -> Result<Vec<Seed>, Halt> {
    if numbers.nodes.high > MOST_LOOPED && starts_with_open_loop(record) {
        return Err(Limit::IndexStarts.into());
    }
    let (mut interpreter, mut seeds, mut tried) = (Interpreter::new(spec), BTreeSet::new(), 0);
    let mut add = |seed: Option<&[Code]>| {
        tried += 1;
        if tried > MOST_SEEDS || seeds.len() * record.cells.len() > 1 << 21 {
            return Err(Limit::IndexStarts.into());
        }
        if let Some(seed) = seed.filter(|&seed| !seeds.contains(seed)) {
            meter.claim(3 * (4 * seed.len() as u64 + 32))?;
            seeds.insert(seed.to_vec());
        }
        meter.step(4 + record.cells.len())
    };
    let mut numbers = numbers;
    NUMBERS.iter().for_each(|(number, field)| shorten(record, number, field(&mut numbers)));
    let mut waiting = vec![numbers];
    while let Some(numbers) = waiting.pop() {
        if let Some(seed) = only_seed(&mut interpreter, record, numbers) {
            add(seed.as_deref().ok())?;
        } else if let Some(halves) = halve(record, numbers) {
            waiting.extend(halves);
        } else {
            let mut result = Ok(());
            _ = interpreter.seeds(record, numbers, |seed| {
                result = add(seed);
                if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            result?;
        }
    }
    Ok(seeds.into_iter().collect())
}

type Field = fn(&mut Numbers) -> &mut Interval;

const NUMBERS: [(Expr, Field); 3] = [
    (Expr::Nodes, |numbers| &mut numbers.nodes),
    (Expr::Number(Number::Index), |numbers| &mut numbers.index),
    (Expr::Number(Number::PeerIndex), |numbers| &mut numbers.peer_index),
];

/// Drops values of a number that give no new seed. If the seed only compares it with constants and
/// takes its remainders, the seeds repeat from the last such constant on.
fn shorten(record: &Record, number: &Expr, values: &mut Interval) {
    let (mut other_uses, mut start, mut divisors) = (0, values.low, SortedSet::new());
    walk_seed(record, &mut |expr| match *expr {
        Expr::Binary(Op::Rem, left, &Expr::Int(divisor @ 1..)) if left == number => {
            other_uses -= 1;
            divisors.insert(divisor);
        }
        Expr::Binary(op, it, &Expr::Int(constant)) | Expr::Binary(op, &Expr::Int(constant), it)
            if op.compares() && it == number =>
        {
            other_uses -= 1;
            start = start.max(constant.saturating_add(1));
        }
        _ => other_uses += i64::from(expr == number),
    });
    if other_uses == 0 {
        let period = divisors.into_iter().fold(1, i64::saturating_mul);
        values.high = values.high.min(start.saturating_add(period - 1));
    }
}

/// Cuts a short interval that the seed reads in two. Unlike an interval, an exact number has the
/// same value at each of its uses.
fn halve(record: &Record, mut numbers: Numbers) -> Option<[Numbers; 2]> {
    let (_, field) = NUMBERS.into_iter().find(|(number, field)| {
        (2..=1 << 12).contains(&field(&mut numbers).size()) && seed_reads(record, |it| it == number)
    })?;
    let (Interval { low, high }, mut upper) = (*field(&mut numbers), numbers);
    field(&mut numbers).high = low.midpoint(high);
    field(&mut upper).low = low.midpoint(high) + 1;
    Some([numbers, upper])
}

/// As many members as these cells can tell apart: one for each `Pid`, and whoever is looking.
pub(crate) fn distinguishable(cells: &[splitinv_ir::Cell], members: u32) -> u32 {
    members.min(cells.iter().filter(|cell| cell.is_pid()).count() as u32 + 1)
}
