//! Finds a value that no arm of a `match` takes, so that the last arm needs no test.
//!
//! Each row holds the patterns that one arm still has to match, the next one last. The search
//! splits the values of that column into classes that no pattern tells apart, and tries each.

use splitinv_ir::{Interval, Type};

use crate::limits;
use crate::typed::{Pattern, Ty};

pub enum Gap {
    /// No arm takes the values of this pattern.
    Missing(Pattern),
    /// The search gave up.
    TooIntricate,
}

pub fn gap<'a>(ty: Ty, arms: impl Iterator<Item = &'a Pattern>) -> Option<Gap> {
    let mut search = Search { fuel: limits::STEPS };
    match search.missing(arms.map(|arm| vec![arm]).collect(), &[ty], 0) {
        Ok(witness) => witness?.pop().map(Gap::Missing),
        Err(gap) => Some(gap),
    }
}

type Row<'a> = Vec<&'a Pattern>;

struct Search {
    fuel: usize,
}

impl Search {
    /// One pattern per column, for values that no row matches.
    fn missing(
        &mut self,
        rows: Vec<Row<'_>>,
        columns: &[Ty],
        depth: usize,
    ) -> Result<Option<Vec<Pattern>>, Gap> {
        if rows.iter().any(|row| row.iter().all(|pattern| takes_all(pattern))) {
            return Ok(None);
        }
        let Some((&ty, rest)) = columns.split_last().filter(|_| !rows.is_empty()) else {
            return Ok(Some(vec![Pattern::Any; columns.len()]));
        };
        if depth > limits::DEPTH {
            return Err(Gap::TooIntricate);
        }
        let rows = split_choices(rows);
        for class in classes(ty, &rows) {
            self.fuel = self.fuel.checked_sub(rows.len()).ok_or(Gap::TooIntricate)?;
            let mut parts = match class {
                Pattern::Some(_) => ty.parts(0),
                Pattern::Parts(variant, _) => ty.parts(variant),
                _ => Vec::new(),
            };
            parts.reverse();
            let columns = [rest, &parts].concat();
            let rows = rows.iter().filter_map(|row| narrow(row, &class, parts.len())).collect();
            if let Some(mut witness) = self.missing(rows, &columns, depth + 1)? {
                let mut parts = witness.split_off(rest.len());
                parts.reverse();
                witness.push(match class {
                    Pattern::Some(_) => Pattern::Some(parts.remove(0).into()),
                    Pattern::Parts(variant, _) => Pattern::Parts(variant, parts),
                    other => other,
                });
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }
}

/// One row for each choice of an or-pattern in the next column.
fn split_choices(mut pending: Vec<Row<'_>>) -> Vec<Row<'_>> {
    let mut rows = Vec::new();
    while let Some(row) = pending.pop() {
        match row.split_last() {
            Some((Pattern::Or(choices), rest)) => {
                pending.extend(choices.iter().map(|choice| [rest, &[choice]].concat()));
            }
            _ => rows.push(row),
        }
    }
    rows
}

fn takes_all(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Any | Pattern::Bind(_) | Pattern::Mutable(..))
}

fn classes(ty: Ty, rows: &[Row<'_>]) -> Vec<Pattern> {
    match (ty, ty.stored()) {
        _ if rows.iter().all(|row| row.last().is_some_and(|pattern| takes_all(pattern))) => {
            vec![Pattern::Any]
        }
        (_, Type::Option(_)) => vec![Pattern::None, Pattern::Some(Pattern::Any.into())],
        (_, Type::Array(..) | Type::Struct(_)) => vec![Pattern::Parts(0, Vec::new())],
        (_, Type::Enum { variants, .. }) => {
            (0..variants.len() as u16).map(|at| Pattern::Parts(at, Vec::new())).collect()
        }
        (Ty::Pid(_) | Ty::Unknown, _) | (_, Type::Queue(..) | Type::Bag(..) | Type::Set(_)) => {
            vec![Pattern::Any]
        }
        (_, Type::Scalar(scalar)) => {
            let all = scalar.values();
            let mut starts = vec![all.low];
            for row in rows {
                if let Some(Pattern::Values(values)) = row.last() {
                    starts.extend([values.low, values.high + 1]);
                }
            }
            starts.retain(|&start| all.contains(start));
            starts.sort_unstable();
            starts.dedup();
            starts.into_iter().map(|start| Pattern::Values(Interval::exactly(start))).collect()
        }
    }
}

/// What is left of a row for the values of `class`, if it can match them.
fn narrow<'a>(row: &Row<'a>, class: &Pattern, parts: usize) -> Option<Row<'a>> {
    let mut row = row.clone();
    match (row.pop()?, class) {
        (any, _) if takes_all(any) => row.extend(vec![any; parts]),
        (Pattern::Values(values), Pattern::Values(class)) if values.contains(class.low) => {}
        (Pattern::None, Pattern::None) => {}
        (Pattern::Some(inner), Pattern::Some(_)) => row.push(inner),
        (Pattern::Parts(variant, parts), Pattern::Parts(class, _)) if variant == class => {
            row.extend(parts.iter().rev())
        }
        _ => return None,
    }
    Some(row)
}
