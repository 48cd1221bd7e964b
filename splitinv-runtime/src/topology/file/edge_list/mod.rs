//! Edge lists. They have no specification, so the reader infers a [`Layout`], and then looks for
//! signs that the file meant something else.

mod layout;
mod rows;

use std::borrow::Cow;

use hashbrown::HashMap;

use super::problem::{Doubt, Flaw, Problem};
use super::sketch::{Node, Sketch, is_integer};
use super::text::Cursor;
use crate::topology::error::Excerpt;
use layout::{Layout, named_columns};
use rows::{Row, Rows, Separator};

pub(super) fn read(text: &str, sketch: &mut Sketch) -> Result<(), Flaw> {
    let mut cursor = Cursor::new(text);
    let layout = Layout::of(&mut cursor)?;
    let above_edges = layout.headings.len() + usize::from(layout.header.is_some());
    let mut table = None;
    for (at, row) in Rows::new(cursor, layout.separator).enumerate() {
        let row = row?;
        // Files that were joined repeat their header.
        let is_header = |header: &Row| header.texts().eq(row.texts());
        if at < above_edges || layout.header.as_ref().is_some_and(is_header) {
            continue;
        }
        let [from, to] = ends(&row, &layout)?;
        sketch.edge(from, to, row.line)?;
        match &mut table {
            None => table = Some(Table::new(row, &layout)?),
            Some(table) => table.add(&row, &layout)?,
        }
    }
    let Some(table) = table else { return Ok(()) };

    check_headings(&layout, sketch)?;
    if layout.header.is_none() {
        table.check(&layout, sketch)?;
    }
    if layout.header.is_none() && layout.headings.iter().all(|row| row.cells.len() < 2) {
        check_first_edge(&table.first, sketch)?;
    }
    check_spellings(sketch)
}

fn ends<'r>(row: &'r Row, layout: &Layout) -> Result<[&'r str; 2], Flaw> {
    let ends = layout.columns.map(|column| row.get(column));
    if ends.contains(&"") {
        let problem = Problem::NotEdge { separator: layout.separator.name(), row: row.excerpt() };
        return Err(problem.at(row.line));
    }
    for cell in layout.columns.map(|column| &row.cells[column]) {
        if cell.is_odd() {
            return Err(Problem::OddName(Excerpt::of(&cell.text)).at(row.line));
        } else if cell.text.contains('\n') {
            return Err(Problem::BrokenName(Excerpt::of(&cell.text)).at(row.line));
        }
    }
    Ok(ends)
}

/// The shape of the rows, which tells an edge list from a matrix or an adjacency list.
struct Table<'a> {
    first: Row<'a>,
    rows: usize,
    ragged: bool,
    zero_diagonal: bool,
}

impl<'a> Table<'a> {
    fn new(first: Row<'a>, layout: &Layout) -> Result<Self, Flaw> {
        if let Some(header) = &layout.header {
            check_widths(header, &first, layout)?;
        }
        Ok(Self { zero_diagonal: is_zero(first.get(0)), first, rows: 1, ragged: false })
    }

    fn add(&mut self, row: &Row, layout: &Layout) -> Result<(), Flaw> {
        self.ragged |= row.cells.len() != self.first.cells.len();
        self.zero_diagonal &= is_zero(row.get(self.rows));
        self.rows += 1;
        check_widths(layout.header.as_ref().unwrap_or(&self.first), row, layout)
    }

    fn check(&self, layout: &Layout, sketch: &mut Sketch) -> Result<(), Flaw> {
        let (width, line) = (self.first.cells.len(), self.first.line);
        if self.zero_diagonal && self.rows == width && width > 2 {
            return Err(Problem::Matrix.at(line));
        } else if self.ragged || (self.rows == 1 && width > layout.columns[1] + 1) {
            sketch.doubts.push((line, Doubt::ExtraColumns));
        }
        Ok(())
    }
}

fn is_zero(text: &str) -> bool {
    text.parse() == Ok(0.0)
}

/// Rows of different widths are fine where the extra cells can only be attributes. They are not
/// where those could be further neighbours, or the rest of a name that holds a space.
fn check_widths(model: &Row, row: &Row, layout: &Layout) -> Result<(), Flaw> {
    let (width, other_width) = (row.cells.len(), model.cells.len());
    let wider = if width > other_width { row } else { model };
    let has_header = layout.header.is_some();
    if width == other_width || (has_header && width < other_width) {
        return Ok(());
    }
    let lists_neighbours = !has_header && wider.cells.len() > 3 && wider.texts().all(is_integer);
    let splits_name = layout.separator == Separator::Blanks
        && !wider.cells[..2].iter().all(|cell| cell.quoted || is_integer(&cell.text))
        && !wider.texts().skip(2).all(|text| text.parse::<f64>().is_ok());
    if lists_neighbours || splits_name {
        return Err(Problem::Ragged { width, other_line: model.line.0, other_width }.at(row.line));
    }
    Ok(())
}

/// A skipped row that names a node, or has no word in it, may have been part of the graph.
fn check_headings(layout: &Layout, sketch: &mut Sketch) -> Result<(), Flaw> {
    for row in layout.headings.iter().chain(&layout.header) {
        let names_node = layout.columns.iter().any(|&at| sketch.find(row.get(at)).is_some());
        if names_node || !row.texts().any(|text| text.contains(char::is_alphabetic)) {
            return Err(Problem::HeadingOrEdge(row.excerpt()).at(row.line));
        }
    }
    // Above numbers, `sw1 sw2` is surely a header. Above other names it is only likely.
    let has_words = sketch.nodes.iter().any(|node| !is_integer(&node.name));
    let unsure = layout.header.iter().filter(|row| has_words && named_columns(row).is_none());
    let skipped: Vec<_> = layout.headings.iter().chain(unsure).collect();
    let doubt = match &skipped[..] {
        [] => None,
        [only] => Some((only.line, Doubt::Heading(only.excerpt()))),
        all @ [.., last] => Some((last.line, Doubt::Headings(all.len(), last.excerpt()))),
    };
    sketch.doubts.extend(doubt);
    Ok(())
}

/// The first row may be no edge: it may count the nodes and edges, or be a header in words that
/// are not known here, which shows as an edge that touches no other.
fn check_first_edge(first: &Row, sketch: &mut Sketch) -> Result<(), Flaw> {
    let Some((&(from, to), others)) = sketch.edges.split_first() else { return Ok(()) };
    let mut degrees = vec![0_u32; sketch.node_count()];
    for node in others.iter().flat_map(|&(from, to)| [from, to]) {
        degrees[node.index()] += 1;
    }
    let names = [from, to].map(|node| &*sketch.nodes[node.index()].name);
    let [from_degree, to_degree] = [from, to].map(|node| degrees[node.index()]);
    let is_apart = from_degree == 0 && to_degree == 0 && degrees.iter().any(|&degree| degree > 1);
    let is_word = |name: &str| name.chars().count() >= 3 && !name.contains(char::is_numeric);
    if is_apart && names.into_iter().any(is_word) {
        return Err(Problem::HeadingOrEdge(first.excerpt()).at(first.line));
    }
    let touched = degrees.iter().filter(|&&degree| degree > 0).count();
    let is_counts = names.map(str::parse) == [Ok(touched), Ok(others.len())];
    if is_counts || (is_apart && !names.into_iter().all(is_integer)) {
        sketch.doubts.push((first.line, Doubt::FirstEdge(first.excerpt())));
    }
    Ok(())
}

/// Looks for one node under two spellings, and for a stray word, such as a total, among numbers.
fn check_spellings(sketch: &mut Sketch) -> Result<(), Flaw> {
    let mut spellings: HashMap<Cow<str>, &Node> = HashMap::new();
    let mut case = None;
    for node in &sketch.nodes {
        let number = whole_number(&node.name);
        let plain = number.clone().unwrap_or_else(|| node.name.to_lowercase().into());
        if *plain == *node.name {
            continue;
        }
        let twin = sketch.find(&plain).map(|twin| &sketch.nodes[twin.index()]);
        if let Some(twin) = twin.or_else(|| spellings.insert(plain, node)) {
            let (first, second) = (Excerpt::of(&twin.name), Excerpt::of(&node.name));
            if number.is_some() {
                return Err(Problem::SpeltTwice(first, second).at(node.line));
            }
            case.get_or_insert((node.line, Doubt::Case(first, second)));
        }
    }
    sketch.doubts.extend(case);

    let words = || sketch.nodes.iter().filter(|node| whole_number(&node.name).is_none());
    if let Some(word) = words().next().filter(|_| 2 * words().count() < sketch.nodes.len()) {
        sketch.doubts.push((word.line, Doubt::AmongNumbers(Excerpt::of(&word.name))));
    }
    Ok(())
}

/// The `7` of `007`, `+7`, `7.0` or `7E+00`.
fn whole_number(name: &str) -> Option<Cow<'_, str>> {
    if name.contains("E+") || name.contains("e+") {
        let number: f64 = name.parse().ok()?;
        return (number.fract() == 0.0).then(|| number.to_string().into());
    }
    let name = name.strip_prefix('+').unwrap_or(name);
    let (digits, fraction) = name.split_once(['.', ',']).unwrap_or((name, ""));
    let zeros = digits.bytes().take_while(|&digit| digit == b'0').count();
    (is_integer(digits) && fraction.bytes().all(|digit| digit == b'0'))
        .then(|| digits[zeros.min(digits.len() - 1)..].into())
}
