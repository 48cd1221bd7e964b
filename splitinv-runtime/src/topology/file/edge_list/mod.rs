//! Edge lists. They have no specification, so the reader infers a [`Layout`], and then looks for
//! signs that the file meant something else: in the [`Table`]'s shape, and among the [`names`].

mod layout;
mod names;
mod rows;
mod table;

use super::problem::{Doubt, Flaw, Line, Problem};
use super::sketch::{Sketch, is_integer};
use super::text::Cursor;
use crate::topology::error::Excerpt;
use layout::{Index, Layout, named_columns};
use rows::{COMMENT_MARKS, Cell, MAX_COLUMNS, Row, Rows, Separator};
use table::Table;

pub(super) fn read(text: &str, sketch: &mut Sketch) -> Result<(), Flaw> {
    let mut cursor = Cursor::new(text);
    let layout = Layout::of(&mut cursor)?;
    let above_edges = layout.headings.len() + usize::from(layout.header.is_some());
    let mut table = None;
    for (at, row) in Rows::new(cursor, layout.separator).enumerate() {
        let row = row?;
        sketch.meter.step(row.cells.len())?;
        // Files that were joined repeat their header.
        let is_header = |header: &Row| header.texts().eq(row.texts());
        if row.is_too_wide {
            return Err(Problem::TooWide(MAX_COLUMNS).at(row.line));
        } else if at < above_edges || layout.header.as_ref().is_some_and(is_header) {
            continue;
        }
        let [from, to] = ends(&row, &layout)?;
        sketch.edge(from, to, row.line)?;
        match &mut table {
            None => table = Some(Table::new(row, &layout)?),
            Some(table) => table.add(&row)?,
        }
    }
    let Some(table) = table else { return Ok(()) };

    check_headings(&layout, sketch)?;
    check_comments(text, &table.first, &layout, sketch)?;
    let first = table.check(cursor, sketch)?;
    if layout.header.is_none() && layout.headings.iter().all(|row| row.cells.len() < 2) {
        check_first_edge(&first, &layout, sketch)?;
    }
    names::check(sketch)
}

fn ends<'r>(row: &'r Row, layout: &Layout) -> Result<[&'r str; 2], Flaw> {
    let ends = layout.columns.map(|column| row.get(column));
    if ends.contains(&"") {
        let problem = Problem::NotEdge { separator: layout.separator.name(), row: row.excerpt() };
        return Err(problem.at(row.line));
    } else if row.has_arrow && row.cells.len() > 3 && row.cells[2..].iter().any(Cell::is_arrow) {
        return Err(Problem::Chain(row.excerpt()).at(row.line));
    }
    for column in layout.columns {
        let cell = &row.cells[column];
        if cell.is_odd() || row.splits_quotation(column) {
            return Err(Problem::OddName(Excerpt::of(&cell.text)).at(row.line));
        } else if cell.text.contains('\n') {
            return Err(Problem::BrokenName(Excerpt::of(&cell.text)).at(row.line));
        }
    }
    Ok(ends)
}

/// A skipped row that names a node, or has no word in it, may have been part of the graph.
fn check_headings(layout: &Layout, sketch: &mut Sketch) -> Result<(), Flaw> {
    // Above row numbers, a header is beyond doubt.
    let header = layout.header.iter().filter(|_| layout.index == Index::Absent);
    for row in layout.headings.iter().chain(header.clone()) {
        let names_node = layout.columns.iter().any(|&at| sketch.find(row.get(at)).is_some());
        let has_word = row.texts().any(|text| text.contains(char::is_alphabetic));
        let is_header = layout.header.as_ref().is_some_and(|header| header.line == row.line);
        if names_node || !(has_word || is_header) {
            return Err(Problem::HeadingOrEdge(row.excerpt()).at(row.line));
        }
    }
    // Above numbers, `sw1 sw2` is surely a header. Above other names it is only likely.
    let has_words = sketch.nodes().any(|node| !is_integer(sketch.name(node)));
    let unsure = header.filter(|row| has_words && named_columns(row).is_none());
    let skipped: Vec<_> = layout.headings.iter().chain(unsure).collect();
    let doubt = match &skipped[..] {
        [] => None,
        [only] => Some((only.line, Doubt::Heading(only.excerpt()))),
        all @ [.., last] => Some((last.line, Doubt::Headings(all.len(), last.excerpt()))),
    };
    sketch.doubts.extend(doubt);
    Ok(())
}

/// `#rust,alice` may be an edge. A comment is doubtful if no space follows its mark, it has an
/// edge's columns, and it either names a node or stands among the edges.
fn check_comments(
    text: &str,
    first: &Row,
    layout: &Layout,
    sketch: &mut Sketch,
) -> Result<(), Flaw> {
    let top = layout.header.as_ref().unwrap_or(first).line;
    for (line, text) in (1..).map(Line).zip(text.lines().map(str::trim_start)) {
        sketch.meter.step(1)?;
        let Some(rest) = COMMENT_MARKS.iter().find_map(|mark| text.strip_prefix(mark)) else {
            continue;
        };
        let rest = rest.trim_start_matches('#');
        let mut rows = Rows::new(Cursor { rest, line }, layout.separator);
        let Some(Ok(row)) = rows.next().filter(|_| !rest.starts_with(char::is_whitespace)) else {
            continue;
        };
        let names_node = layout.columns.iter().any(|&at| sketch.find(row.get(at)).is_some());
        if row.cells.len() == first.cells.len() && (names_node || line.0 > top.0) {
            sketch.doubts.push((line, Doubt::Comment(Excerpt::of(text))));
            break;
        }
    }
    Ok(())
}

/// The first row may be no edge: it may count the nodes and edges, or be a header in words that
/// are not known here, which shows as an edge that touches no other.
fn check_first_edge(first: &Row, layout: &Layout, sketch: &mut Sketch) -> Result<(), Flaw> {
    sketch.meter.claim(sketch.node_count() as u64)?;
    let Some((&(from, to), others)) = sketch.edges.split_first() else { return Ok(()) };
    let mut degrees = vec![0_u8; sketch.node_count()];
    for node in others.iter().flat_map(|&(from, to)| [from, to]) {
        degrees[node.index()] = degrees[node.index()].saturating_add(1);
    }
    let names = [from, to].map(|node| sketch.name(node));
    let is_alone = degrees[from.index()] == 0 && degrees[to.index()] == 0 && !others.is_empty();
    let is_apart = is_alone && degrees.iter().any(|&degree| degree > 1);
    let is_word = |name: &str| name.chars().count() >= 3 && !name.contains(char::is_numeric);
    if is_apart && names.into_iter().any(is_word) {
        return Err(Problem::HeadingOrEdge(first.excerpt()).at(first.line));
    }
    // Nodes that no edge touches may be counted too.
    let touched = degrees.iter().filter(|&&degree| degree > 0).count();
    let is_counts = matches!(names.map(str::parse::<usize>), [Ok(nodes), Ok(edges)]
        if nodes >= touched && edges == others.len() && !others.is_empty());
    // It is what pandas writes above columns that have no names.
    let is_numbering = is_alone && names == ["0", "1"] && layout.separator != Separator::Blanks;
    let is_number = |node| is_integer(sketch.name(node));
    let heads_numbers = is_alone && !is_number(to) && others.iter().all(|edge| is_number(edge.1));
    if is_counts
        || is_numbering
        || heads_numbers
        || (is_apart && !names.into_iter().all(is_integer))
    {
        sketch.doubts.push((first.line, Doubt::FirstEdge(first.excerpt())));
    }
    Ok(())
}
