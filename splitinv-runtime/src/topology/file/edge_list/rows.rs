//! An edge list's text as rows of cells, for a given separator.
//!
//! A CSV library would not do: it lets a stray quote swallow rows without an error, and knows
//! neither runs of blanks nor comments at the end of a row.

use std::borrow::Cow;

use crate::topology::error::Excerpt;
use crate::topology::file::problem::{Flaw, Line, Problem};
use crate::topology::file::sketch::is_integer;
use crate::topology::file::text::Cursor;

/// As many as a spreadsheet has.
pub(super) const MAX_COLUMNS: usize = 16_384;
pub(super) const COMMENT_MARKS: [&str; 3] = ["#", "%", "//"];
/// What a spreadsheet writes for a failed formula. These are no comments, and no nodes either.
const FORMULA_ERRORS: [&str; 7] =
    ["#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Separator {
    Tab,
    Semicolon,
    Comma,
    Bar,
    /// Any run of spaces and tabs.
    Blanks,
}

impl Separator {
    /// The separators of one character, the least likely to be part of a name first.
    pub(super) const MARKS: [Self; 4] = [Self::Tab, Self::Semicolon, Self::Comma, Self::Bar];

    pub(super) fn mark(self) -> char {
        match self {
            Self::Tab => '\t',
            Self::Semicolon => ';',
            Self::Comma => ',',
            Self::Bar => '|',
            Self::Blanks => ' ',
        }
    }

    fn ends_cell(self, c: char) -> bool {
        c == self.mark() || c == '\n' || (self == Self::Blanks && c == '\t')
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Tab => "tabs",
            Self::Semicolon => "semicolons",
            Self::Comma => "commas",
            Self::Bar => "bars",
            Self::Blanks => "spaces",
        }
    }
}

#[derive(Clone)]
pub(super) struct Cell<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) quoted: bool,
}

/// What a cell's text looks like. The two ends of an edge are nearly always of one sort.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Integer,
    OtherNumber,
    Word,
}

impl Sort {
    pub(super) fn of(text: &str) -> Self {
        if is_integer(text) {
            Self::Integer
        } else if text.len() < 40 && text.replace(',', ".").parse::<f64>().is_ok() {
            Self::OtherNumber
        } else {
            Self::Word
        }
    }
}

impl Cell<'_> {
    /// Whether this is a scrap of some other notation, such as `(0, 1)` or `0: 1 2`, or a name that
    /// would be taken for a comment at the start of a row.
    pub(super) fn is_odd(&self) -> bool {
        let text = &self.text;
        let unbalanced = |(open, close)| text.contains(open) != text.contains(close);
        let is_scrap = || {
            [('(', ')'), ('[', ']'), ('{', '}'), ('“', '”')].into_iter().any(unbalanced)
                || text.ends_with([':', ',', ';'])
                || COMMENT_MARKS.iter().any(|mark| text.starts_with(mark))
                || self.is_arrow()
                || text.contains("->")
        };
        !self.quoted && !is_integer(text) && is_scrap()
    }

    /// `->`, `--`, `<==>` and the like.
    pub(super) fn is_arrow(&self) -> bool {
        let is_stroke = |c| matches!(c, '-' | '=' | '<' | '>' | '–' | '—' | '←'..='⇿' | '⟵'..='⟿');
        !self.quoted && !self.text.is_empty() && self.text.chars().all(is_stroke)
    }
}

/// A row whose last cell is not empty.
#[derive(Clone)]
pub(super) struct Row<'a> {
    pub(super) cells: Vec<Cell<'a>>,
    pub(super) line: Line,
    /// An arrow stood between the first two cells.
    pub(super) has_arrow: bool,
    /// The cells past [`MAX_COLUMNS`] are left out.
    pub(super) is_too_wide: bool,
    /// A comment that could as well be the rest of a name, as in `Room # 1`.
    pub(super) doubtful_comment: Option<&'a str>,
    text: &'a str,
}

impl Row<'_> {
    /// The text in a column, which is empty past the row's end.
    pub(super) fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &*cell.text)
    }

    /// Whether a separator has split a name in single quotes, as in `'New York'`. A lone apostrophe,
    /// as in `'s-Hertogenbosch`, is part of its name.
    pub(super) fn splits_quotation(&self, column: usize) -> bool {
        let cell = &self.cells[column];
        let closes = |text: &str| text.ends_with(['\'', '’']);
        !cell.quoted
            && cell.text.starts_with(['\'', '‘'])
            && !closes(&cell.text)
            && self.texts().skip(column + 1).any(closes)
    }

    pub(super) fn excerpt(&self) -> Excerpt {
        Excerpt::of(self.text.trim())
    }
}

/// The rows that are neither blank nor comments.
pub(super) struct Rows<'a> {
    cursor: Cursor<'a>,
    separator: Separator,
    /// See [`Row::doubtful_comment`].
    doubtful_comment: Option<&'a str>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(cursor: Cursor<'a>, separator: Separator) -> Self {
        Self { cursor, separator, doubtful_comment: None }
    }

    fn row(&mut self) -> Result<Row<'a>, Flaw> {
        let Cursor { rest: start, line } = self.cursor;
        let mut cells = Vec::new();
        let mut arrow = None;
        self.skip_padding();
        while !self.at_row_end(cells.len()) && cells.len() <= MAX_COLUMNS {
            let cell = if self.cursor.eat("\"") { self.quoted()? } else { self.bare(&cells) };
            // In a table, a dash is a missing value.
            let is_arrow = cell.is_arrow()
                && (self.separator == Separator::Blanks || cell.text.contains(['<', '>']));
            if is_arrow && cells.len() == 1 && arrow.is_none() {
                arrow = Some(cell.text);
            } else {
                cells.push(cell);
            }
            self.cursor.take(usize::from(self.cursor.rest.starts_with(self.separator.mark())));
            self.skip_padding();
        }
        self.cursor.take_line();
        self.cursor.eat("\n");
        let is_too_wide = cells.len() > MAX_COLUMNS;
        while cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
        let points_back =
            |arrow: &str| arrow.starts_with(['<', '←', '⇐', '⟵']) && !arrow.ends_with('>');
        if cells.len() > 1 && arrow.as_deref().is_some_and(points_back) {
            cells.swap(0, 1);
        }
        Ok(Row {
            cells,
            line,
            has_arrow: arrow.is_some(),
            is_too_wide,
            doubtful_comment: self.doubtful_comment.take(),
            text: &start[..start.len() - self.cursor.rest.len()],
        })
    }

    fn skip_padding(&mut self) {
        let tabs = self.separator == Separator::Tab;
        self.cursor.take_while(|c| c.is_whitespace() && c != '\n' && !(tabs && c == '\t'));
    }

    /// Whether the line holds nothing more but a comment, or the `{..}` of attributes that NetworkX
    /// writes.
    fn at_row_end(&self, column: usize) -> bool {
        let rest = self.cursor.rest;
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| rest.starts_with(prefix));
        let is_comment = || starts(&COMMENT_MARKS) && !starts(&FORMULA_ERRORS);
        let after_edge = column >= 2 && self.separator == Separator::Blanks;
        rest.is_empty()
            || rest.starts_with('\n')
            || ((column == 0 || after_edge) && is_comment())
            || (after_edge && rest.starts_with('{'))
    }

    fn bare(&mut self, before: &[Cell]) -> Cell<'a> {
        let separator = self.separator;
        let mut text = self.cursor.take_while(|c| !separator.ends_cell(c));
        // `Router #1` and `1#a` are names. `7 #uplink`, `Paris # uplink` and `0 1#a` end in comments.
        if let Some((name, comment)) = text.split_once('#') {
            let is_apart = name.ends_with(char::is_whitespace);
            let follows_number = separator == Separator::Blanks
                && before.last().is_some_and(|cell| is_integer(&cell.text));
            let ends_number = is_integer(name.trim_end()) && (is_apart || follows_number);
            if ends_number || (is_apart && comment.starts_with(' ')) {
                let is_doubtful = Sort::of(name.trim_end()) == Sort::Word;
                self.doubtful_comment = is_doubtful.then(|| &text[name.len()..]);
                self.cursor.take_line();
                text = name;
            }
        }
        Cell { text: text.trim().into(), quoted: false }
    }

    /// The rest of a cell in quotes, which may hold separators, line breaks and doubled quotes.
    fn quoted(&mut self) -> Result<Cell<'a>, Flaw> {
        let line = self.cursor.line;
        let mut text = self.cursor.take_while(|c| c != '"').to_owned();
        while self.cursor.eat("\"\"") {
            text.push('"');
            text.push_str(self.cursor.take_while(|c| c != '"'));
        }
        let closed = self.cursor.eat("\"");
        let after = self.bare(&[]).text;
        if after.starts_with('#') {
            self.cursor.take_line();
        } else if !closed || !after.is_empty() {
            return Err(Problem::Quotes.at(line));
        }
        Ok(Cell { text: text.trim().to_owned().into(), quoted: true })
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, Flaw>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.cursor.rest.is_empty() {
            match self.row() {
                Ok(row) if row.cells.is_empty() && !row.is_too_wide => {}
                result => return Some(result),
            }
        }
        None
    }
}
