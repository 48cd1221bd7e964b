//! What the numbers and the added cells of a certificate or a model stand for.

use splitinv_ir::{Record, Scalar, Spec, Type};

use super::comment;
use crate::sorted::{SortedMap, SortedSet};

/// A type with more values has only its first and its last listed.
const MOST_LISTED: u64 = 256;
/// A line is broken once it is this long.
const WIDTH: usize = 80;

pub(crate) fn records(spec: &Spec) -> impl Iterator<Item = &Record> {
    let processes = spec.kinds.iter().map(|kind| &kind.record);
    [&spec.shared].into_iter().chain(spec.links).chain(processes)
}

/// Lines for a comment, with the number of each value that a cell holds as a mere number.
pub(crate) fn legend(spec: &Spec) -> Vec<String> {
    let (mut enums, mut ranked) = (SortedSet::new(), SortedMap::<_, SortedSet<_>>::new());
    for record in records(spec) {
        for variable in record.visible() {
            for cell in &record.cells[variable.cells()] {
                match cell.scalar {
                    Scalar::Enum { name, variants }
                    | Scalar::Rank { of: &Type::Scalar(Scalar::Enum { name, variants }), .. } => {
                        enums.insert((name, variants));
                    }
                    // These are their own ranks.
                    Scalar::Rank {
                        of: Type::Scalar(Scalar::Bool | Scalar::Int { low: 0, .. }),
                        ..
                    } => {}
                    Scalar::Rank { of, .. } => {
                        let name = cell.name.trim_start_matches("peer.");
                        ranked.get_or_default(values(of)).insert(without_indices(name));
                    }
                    _ => {}
                }
            }
        }
    }
    let mut lines = Vec::new();
    for (name, variants) in enums {
        let numbered = (0..).zip(variants).map(|(at, it)| format!("{it} = {at}"));
        lines.extend(wrap(format!("{name}:"), numbered));
    }
    for (values, names) in ranked {
        lines.extend(wrap(format!("In {}:", Vec::from_iter(names).join(", ")), values));
    }
    if records(spec).any(|record| record.end_width > 0) {
        lines.push("On a link, x is at its first node's end, and peer_x at the other's.".into());
    }
    lines
}

/// Each value of a type with its rank, as in `Request(2) = 3`.
fn values(ty: &Type) -> Vec<String> {
    let entry = |rank| format!("{} = {rank}", ty.text(&ty.unrank(rank), &|_| String::new()));
    match ty.count() {
        count @ ..=MOST_LISTED => (0..count).map(entry).collect(),
        count => {
            (0..8).map(entry).chain(["and so on up to ".to_owned() + &entry(count - 1)]).collect()
        }
    }
}

/// `log[].kind` for `log[2].kind`.
fn without_indices(name: &str) -> String {
    let parts = name.split('[').map(|part| part.trim_start_matches(|c: char| c.is_ascii_digit()));
    parts.collect::<Vec<_>>().join("[")
}

fn wrap(heading: String, entries: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut lines = vec![comment(&heading)];
    for (at, entry) in entries.into_iter().enumerate() {
        let line = lines.last_mut().expect("the heading is a line");
        line.extend((at > 0).then_some(','));
        match line.len() + entry.len() < WIDTH {
            true => line.extend([" ", &comment(&entry)]),
            false => lines.push(format!("  {}", comment(&entry))),
        }
    }
    lines
}
