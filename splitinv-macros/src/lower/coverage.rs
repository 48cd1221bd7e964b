//! Finds a value that no arm of a `match` takes, so that the last arm needs no test.
//!
//! Each row holds the patterns that one arm still has to match, the next one last. The search
//! splits the values of that column into classes that no pattern tells apart, and tries each.

use super::Pattern;
use crate::ir::{Interval, Ty};
use crate::limits;

pub enum Gap {
    /// No arm takes the values of this pattern.
    Missing(Pattern),
    /// The search gave up.
    TooIntricate,
}

pub fn gap<'a>(ty: &'a Ty, arms: impl Iterator<Item = &'a Pattern>) -> Option<Gap> {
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
        columns: &[&Ty],
        depth: usize,
    ) -> Result<Option<Vec<Pattern>>, Gap> {
        if rows.iter().any(|row| row.iter().all(|pattern| matches!(pattern, Pattern::Any))) {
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
            let parts = match &class {
                Pattern::Some(_) => 1,
                Pattern::Array(elements) => elements.len(),
                _ => 0,
            };
            let columns = [rest, &vec![ty.inner().unwrap_or(ty); parts]].concat();
            let rows = rows.iter().filter_map(|row| narrow(row, &class, parts)).collect();
            if let Some(mut witness) = self.missing(rows, &columns, depth + 1)? {
                let mut parts = witness.split_off(rest.len());
                parts.reverse();
                witness.push(match class {
                    Pattern::Some(_) => Pattern::Some(parts.remove(0).into()),
                    Pattern::Array(_) => Pattern::Array(parts),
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

fn classes(ty: &Ty, rows: &[Row<'_>]) -> Vec<Pattern> {
    match ty {
        Ty::Option(_) => vec![Pattern::None, Pattern::Some(Pattern::Any.into())],
        Ty::Array(_, length) => vec![Pattern::Array(vec![Pattern::Any; *length])],
        Ty::Pid(_) | Ty::Unknown => vec![Pattern::Any],
        Ty::Bool | Ty::Enum(..) | Ty::Int(_) => {
            let all = ty.cell().values;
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
        (any @ Pattern::Any, _) => row.extend(vec![any; parts]),
        (Pattern::Values(values), Pattern::Values(class)) if values.contains(class.low) => {}
        (Pattern::None, Pattern::None) => {}
        (Pattern::Some(inner), Pattern::Some(_)) => row.push(inner),
        (Pattern::Array(elements), _) => row.extend(elements.iter().rev()),
        _ => return None,
    }
    Some(row)
}
