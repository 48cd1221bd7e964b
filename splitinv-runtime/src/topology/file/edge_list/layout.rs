//! Works out from an edge list's first rows what separates its cells, which rows are headings,
//! and which columns hold the nodes.

use hashbrown::HashSet;

use super::rows::{COMMENT_MARKS, Row, Rows, Separator, Sort};
use crate::topology::file::problem::{Flaw, Line, Problem};
use crate::topology::file::sketch::is_integer;
use crate::topology::file::text::Cursor;

const SAMPLE_ROWS: usize = 100;
/// Wide rows make a shorter sample, so that it stays small.
const SAMPLE_CELLS: usize = 20_000;

/// Headings that name the columns of an edge's ends wherever they stand, the surest first.
const END_NAMES: [(&[&str], &[&str]); 2] = [
    (&["source", "src"], &["target", "tgt", "dst", "dest", "destination"]),
    (&["from", "origin", "source"], &["to", "destination", "target"]),
];
/// Pairs of headings that could as well be nodes, or be about something else.
const LIKELY_END_NAMES: [[&str; 2]; 6] = [
    ["u", "v"],
    ["tail", "head"],
    ["start", "end"],
    ["parent", "child"],
    ["sender", "receiver"],
    ["source", "sink"],
];

/// The columns of an edge's source and target.
pub(super) type Columns = [usize; 2];

pub(super) struct Layout<'a> {
    pub(super) separator: Separator,
    pub(super) columns: Columns,
    /// The rows above the edges, less the header.
    pub(super) headings: Vec<Row<'a>>,
    /// The row that names the columns.
    pub(super) header: Option<Row<'a>>,
    pub(super) index: Index,
}

/// Whether the first column numbers the rows, as pandas and R write a table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Index {
    Absent,
    /// Under an empty heading, beside just two other columns.
    Headed,
    /// With no heading at all, so that the header is a column short.
    Unheaded,
}

impl<'a> Layout<'a> {
    /// Moves the cursor past Excel's `sep=;` line, if there is one.
    pub(super) fn of(cursor: &mut Cursor<'a>) -> Result<Self, Flaw> {
        let sample = match declared_separator(cursor) {
            Some(separator) => Sample::new(*cursor, separator),
            None => Sample::best(*cursor)?,
        };
        let Sample { separator, mut rows, header, .. } = sample;
        if let Some((at, columns)) = header {
            let index = index(&rows[at], &rows[at + 1..], columns);
            let columns = columns.map(|column| column + usize::from(index == Index::Unheaded));
            rows.truncate(at + 1);
            let header = rows.pop();
            return Ok(Self { separator, columns, headings: rows, header, index });
        }

        // A table may start in a later column of its sheet.
        let indent = |row: &Row| row.texts().take_while(|text| text.is_empty()).count();
        let first = rows.iter().filter(|row| !is_title(row)).map(indent).min().unwrap_or(0);
        let columns = [first, first + 1];
        check_commented_header(*cursor, separator, &rows, columns)?;
        rows.truncate(count_headings(&rows, columns));
        match rows.last() {
            Some(row) if row.cells.len() > first + 2 && is_row_number(row.get(first)) => {
                Err(Problem::WhichColumns.at(row.line))
            }
            _ => {
                Ok(Self { separator, columns, headings: rows, header: None, index: Index::Absent })
            }
        }
    }
}

fn index(header: &Row, below: &[Row], [source, target]: Columns) -> Index {
    let width = header.cells.len();
    let wider = below.iter().filter(|row| row.cells.len() == width + 1).count();
    // `0,1,2.5` is an edge and its weight.
    let has_edge = |shift: usize| {
        below
            .iter()
            .all(|row| Sort::of(row.get(source + shift)) == Sort::of(row.get(target + shift)))
    };
    if !numbers_rows(below) {
        Index::Absent
    } else if 2 * wider > below.len() && (has_edge(1) || !has_edge(0)) {
        Index::Unheaded
    } else if width == 3 && header.get(0).is_empty() {
        Index::Headed
    } else {
        Index::Absent
    }
}

/// Whether the first column holds a different integer in each row.
fn numbers_rows(rows: &[Row]) -> bool {
    let mut seen = HashSet::new();
    !rows.is_empty() && rows.iter().all(|row| is_integer(row.get(0)) && seen.insert(row.get(0)))
}

fn declared_separator(cursor: &mut Cursor) -> Option<Separator> {
    let mut after = *cursor;
    let line = after.take_line().trim_matches(['"', ' ']).to_ascii_lowercase();
    let mark = line.strip_prefix("sep=")?;
    let separator = Separator::MARKS.into_iter().find(|s| mark.starts_with(s.mark()))?;
    *cursor = after;
    Some(separator)
}

/// The first rows, as one separator divides them.
struct Sample<'a> {
    separator: Separator,
    /// The number of rows, the broken ones included.
    size: usize,
    rows: Vec<Row<'a>>,
    /// The row that names the columns, and those columns.
    header: Option<(usize, Columns)>,
}

impl<'a> Sample<'a> {
    fn new(cursor: Cursor<'a>, separator: Separator) -> Self {
        let mut cells = 0;
        let has_room = |row: &Result<Row, Flaw>| {
            let before = cells;
            cells += row.as_ref().map_or(0, |row| row.cells.len());
            before < SAMPLE_CELLS
        };
        let results: Vec<_> =
            Rows::new(cursor, separator).take(SAMPLE_ROWS).take_while(has_room).collect();
        let size = results.len();
        let rows: Vec<_> = results.into_iter().flatten().collect();
        Self { separator, size, header: find_header(&rows, separator), rows }
    }

    fn best(cursor: Cursor<'a>) -> Result<Self, Flaw> {
        let blanks = Self::new(cursor, Separator::Blanks);
        let score = |sample: &Self| {
            let fits = sample.count(is_pair) + sample.count(is_clean_pair) + sample.numeric();
            (sample.header.is_some(), fits, sample.count(|row| row.cells.len() > 1))
        };
        // Among equal scores the last one wins, hence the reversal.
        let marked = Separator::MARKS.into_iter().rev().map(|mark| Self::new(cursor, mark));
        let Some(marked) = marked.max_by_key(score).filter(|best| score(best) > (false, 0, 0))
        else {
            return Ok(blanks);
        };

        // Names hold spaces far more often than marks, so spaces need stronger evidence.
        let (pairs, spaced_pairs) = (marked.count(is_pair), blanks.count(is_clean_pair));
        if marked.header.is_some() {
            Ok(marked)
        } else if blanks.numeric() > marked.numeric().max(pairs / 2) || spaced_pairs > 2 * pairs {
            Ok(blanks)
        } else if marked.separator == Separator::Tab || spaced_pairs < blanks.size {
            Ok(marked)
        } else if blanks.header.is_some() {
            Ok(blanks)
        } else {
            let line = blanks.rows.first().map_or(Line::FIRST, |row| row.line);
            Err(Problem::WhichSeparator(marked.separator.name()).at(line))
        }
    }

    fn count(&self, fits: impl Fn(&Row) -> bool) -> usize {
        self.rows.iter().filter(|row| fits(row)).count()
    }

    fn numeric(&self) -> usize {
        self.count(|row| row.texts().take(2).filter(|text| is_integer(text)).count() == 2)
    }
}

fn is_title(row: &Row) -> bool {
    row.texts().filter(|text| !text.is_empty()).count() < 2
}

fn is_pair(row: &Row) -> bool {
    !is_title(row) && !row.cells[..2].iter().any(|cell| cell.is_odd())
}

/// Whether the row's nodes hold no other separator.
fn is_clean_pair(row: &Row) -> bool {
    let marks = Separator::MARKS.map(Separator::mark);
    is_pair(row) && row.cells[..2].iter().all(|cell| cell.quoted || !cell.text.contains(marks))
}

/// The first row that names the columns, unless its words are nodes of the other rows.
fn find_header(rows: &[Row], separator: Separator) -> Option<(usize, Columns)> {
    let is_node = |header: &Row, columns: Columns| {
        let others = rows.iter().filter(|row| !row.texts().eq(header.texts()));
        let mut nodes = others.flat_map(|row| columns.map(|column| row.get(column)));
        nodes.any(|node| columns.iter().any(|&column| header.get(column) == node))
    };
    let sure = rows.iter().enumerate().find_map(|(at, row)| {
        let columns = named_columns(row)?;
        // `Flights from A to B` is a title.
        let is_prose = separator == Separator::Blanks
            && columns[0].abs_diff(columns[1]) > 1
            && rows[at + 1..].iter().all(|below| below.cells.len() != row.cells.len());
        // In the first row such words are a header, or else the file is ambiguous.
        (!is_prose && (at == 0 || !is_node(row, columns))).then_some((at, columns))
    });
    sure.or_else(|| {
        let at = rows.iter().position(|row| !is_title(row))?;
        let (row, below) = (&rows[at], &rows[at + 1..]);
        if row.cells.len() == 3 && row.get(0).is_empty() && numbers_rows(below) {
            return Some((at, [1, 2]));
        }
        // pandas numbers the columns that have no names.
        let is_numbered = row.texts().zip(0..).all(|(text, at)| text == at.to_string());
        let has_words = |row: &Row| !is_integer(row.get(0)) && !is_integer(row.get(1));
        if is_numbered && !below.is_empty() && below.iter().all(has_words) {
            return Some((at, [0, 1]));
        }
        let columns = likely_columns(row, below)?;
        (!is_node(&rows[at], columns)).then_some((at, columns))
    })
}

/// A heading's word: `Source Node`, `source_id` and `SOURCE` are all `source`.
fn word(heading: &str) -> String {
    let word: String = heading.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect();
    let affixes = ["id", "name", "node", "vertex"];
    let stem = affixes.iter().fold(&*word, |word, affix| {
        let stem = word.strip_suffix(affix).or_else(|| word.strip_prefix(affix));
        stem.filter(|stem| !stem.is_empty()).unwrap_or(word)
    });
    stem.to_owned()
}

/// The columns of an edge's ends, if the row names them beyond doubt.
pub(super) fn named_columns(row: &Row) -> Option<Columns> {
    let words: Vec<_> = row.texts().map(word).collect();
    // `source` is a better match than `source name`.
    let column = |names: &[&str]| {
        let matches = (0..words.len()).filter(|&at| names.contains(&&*words[at]));
        matches.min_by_key(|&at| row.get(at).len())
    };
    END_NAMES.iter().find_map(|(sources, targets)| Some([column(sources)?, column(targets)?]))
}

/// Neighbouring headings such as `u v`, or such as `city1 city2` if no city below is so named.
fn likely_columns(row: &Row, below: &[Row]) -> Option<Columns> {
    let is_pair = |at: usize| {
        let (first, second) = (row.get(at).to_lowercase(), row.get(at + 1).to_lowercase());
        let numbered = [('1', '2'), ('a', 'b')].into_iter().any(|(one, two)| {
            let stem =
                first.strip_suffix(one).filter(|&stem| second.strip_suffix(two) == Some(stem));
            let is_new =
                |stem| !below.iter().any(|row| row.get(at).to_lowercase().starts_with(stem));
            stem.is_some_and(|stem| {
                stem.len() >= 2 && stem.starts_with(char::is_alphabetic) && is_new(stem)
            })
        });
        // R's names for columns that have none.
        let is_unnamed = matches!([row.get(at), row.get(at + 1)], ["V1", "V2"] | ["X1", "X2"])
            && !below.iter().any(|row| matches!(row.get(at), "V3" | "X3"));
        numbered || is_unnamed || LIKELY_END_NAMES.contains(&[&word(&first), &word(&second)])
    };
    let first = usize::from(is_row_number(row.get(0)));
    let at = (0..=first).find(|&at| !below.is_empty() && is_pair(at))?;
    Some([at, at + 1])
}

/// Whether this heads a column that numbers the rows, as a data frame's index does.
fn is_row_number(heading: &str) -> bool {
    matches!(&*word(heading), "" | "id" | "index" | "edge" | "link" | "no" | "nr" | "row")
}

/// With no header: the titles, and the first rows of words above columns of numbers.
fn count_headings(rows: &[Row], columns: Columns) -> usize {
    let titles = rows.iter().take_while(|row| is_title(row)).count();
    let is_words = |row: &Row| columns.iter().all(|&column| !is_integer(row.get(column)));
    let is_numbers = |row: &&Row| columns.iter().all(|&column| is_integer(row.get(column)));
    let words = rows[titles..].iter().take_while(|row| is_words(row)).count();
    let below = &rows[titles + words..];
    if !below.is_empty() && 2 * below.iter().filter(is_numbers).count() > below.len() {
        return titles + words;
    }
    match &rows[titles..] {
        // Nothing but titles: let the first be reported as a row that is no edge.
        [] => 0,
        [first, below @ ..] => {
            let is_number = |row: &Row| row.get(columns[1] + 1).parse::<f64>().is_ok();
            let heads_weights = first.get(columns[1] + 1).starts_with(char::is_alphabetic)
                && !is_number(first)
                && !below.is_empty()
                && below.iter().all(is_number);
            titles + usize::from(heads_weights)
        }
    }
}

/// A comment such as `# id source target` may be a header, and then other columns are meant.
fn check_commented_header(
    mut cursor: Cursor,
    separator: Separator,
    rows: &[Row],
    columns: Columns,
) -> Result<(), Flaw> {
    let Some(first) = rows.first() else { return Ok(()) };
    let mut comment = None;
    while cursor.line != first.line {
        cursor.take_while(|c| c == ' ');
        if COMMENT_MARKS.iter().any(|mark| cursor.eat(mark)) {
            comment = Some(Cursor { line: cursor.line, rest: cursor.take_line() });
        }
        cursor.take_line();
        cursor.eat("\n");
    }
    let row = comment.and_then(|comment| Rows::new(comment, separator).next()?.ok());
    match row.filter(|row| row.cells.len() == first.cells.len() && !row.cells[0].is_odd()) {
        Some(row) if named_columns(&row).is_some_and(|named| named != columns) => {
            Err(Problem::WhichColumns.at(row.line))
        }
        _ => Ok(()),
    }
}
