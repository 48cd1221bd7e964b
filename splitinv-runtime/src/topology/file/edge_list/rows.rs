//! An edge list's text as rows of cells, for a given separator.
//!
//! A CSV library would not do: it lets a stray quote swallow rows without an error, and knows
//! neither runs of blanks nor comments at the end of a row.

use crate::topology::error::Excerpt;
use crate::topology::file::problem::{Flaw, Line, Problem};
use crate::topology::file::sketch::is_integer;
use crate::topology::file::text::Cursor;

/// As many as a spreadsheet has.
const MAX_COLUMNS: usize = 16_384;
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

pub(super) struct Cell {
    pub(super) text: String,
    pub(super) quoted: bool,
}

impl Cell {
    /// Whether this is a scrap of some other notation, such as `(0, 1)` or `0: 1 2`, or a name that
    /// would be taken for a comment at the start of a row.
    pub(super) fn is_odd(&self) -> bool {
        let text = &self.text;
        let unbalanced = |(open, close)| text.contains(open) != text.contains(close);
        let is_scrap = || {
            [('(', ')'), ('[', ']'), ('{', '}')].into_iter().any(unbalanced)
                || (text.starts_with(['\'', '“']) && !text.ends_with(['\'', '”']))
                || text.ends_with([':', ',', ';'])
                || COMMENT_MARKS.iter().any(|mark| text.starts_with(mark))
        };
        !self.quoted && !is_integer(text) && is_scrap()
    }
}

/// A row whose last cell is not empty.
pub(super) struct Row<'a> {
    pub(super) cells: Vec<Cell>,
    pub(super) line: Line,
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

    pub(super) fn excerpt(&self) -> Excerpt {
        Excerpt::of(self.text.trim())
    }
}

/// The rows that are neither blank nor comments.
pub(super) struct Rows<'a> {
    cursor: Cursor<'a>,
    separator: Separator,
}

impl<'a> Rows<'a> {
    pub(super) fn new(cursor: Cursor<'a>, separator: Separator) -> Self {
        Self { cursor, separator }
    }

    fn row(&mut self) -> Result<Row<'a>, Flaw> {
        let Cursor { rest: start, line } = self.cursor;
        let mut cells = Vec::new();
        self.skip_padding();
        while !self.at_row_end(cells.len()) {
            if cells.len() == MAX_COLUMNS {
                return Err(Problem::TooWide(MAX_COLUMNS).at(line));
            }
            let cell = if self.cursor.eat("\"") { self.quoted()? } else { self.bare() };
            let is_arrow = matches!(&*cell.text, "->" | "--" | "<->" | "-" | "→" | "=>");
            if !(is_arrow && cells.len() == 1 && self.separator == Separator::Blanks) {
                cells.push(cell);
            }
            self.cursor.take(usize::from(self.cursor.rest.starts_with(self.separator.mark())));
            self.skip_padding();
        }
        self.cursor.take_line();
        self.cursor.eat("\n");
        while cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
        Ok(Row { cells, line, text: &start[..start.len() - self.cursor.rest.len()] })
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

    fn bare(&mut self) -> Cell {
        let separator = self.separator;
        let text = self.cursor.take_while(|c| !separator.ends_cell(c));
        // `Router #1` is a name, but `7 #uplink` and `Paris # uplink` end in comments.
        let before_comment = text.split_once('#').filter(|(name, comment)| {
            is_integer(name.trim_end()) || (name.ends_with(' ') && comment.starts_with(' '))
        });
        if before_comment.is_some() {
            self.cursor.take_line();
        }
        let name = before_comment.map_or(text, |(name, _)| name);
        Cell { text: name.trim().to_owned(), quoted: false }
    }

    /// The rest of a cell in quotes, which may hold separators, line breaks and doubled quotes.
    fn quoted(&mut self) -> Result<Cell, Flaw> {
        let line = self.cursor.line;
        let mut text = self.cursor.take_while(|c| c != '"').to_owned();
        while self.cursor.eat("\"\"") {
            text.push('"');
            text.push_str(self.cursor.take_while(|c| c != '"'));
        }
        let closed = self.cursor.eat("\"");
        let after = self.bare().text;
        if after.starts_with('#') {
            self.cursor.take_line();
        } else if !closed || !after.is_empty() {
            return Err(Problem::Quotes.at(line));
        }
        Ok(Cell { text: text.trim().to_owned(), quoted: true })
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>, Flaw>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.cursor.rest.is_empty() {
            match self.row() {
                Ok(row) if row.cells.is_empty() => {}
                result => return Some(result),
            }
        }
        None
    }
}
