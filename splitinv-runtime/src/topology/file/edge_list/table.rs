//! The shape of the rows, which tells an edge list from a matrix, an adjacency list or a table
//! whose edges are in other columns.

use hashbrown::HashSet;

use super::layout::{Index, Layout};
use super::rows::{Row, Rows, Separator, Sort};
use crate::topology::error::Excerpt;
use crate::topology::file::foreign;
use crate::topology::file::problem::{Doubt, Flaw, Line, Problem};
use crate::topology::file::sketch::{Sketch, is_integer};
use crate::topology::file::text::Cursor;

pub(super) struct Table<'a> {
    layout: &'a Layout<'a>,
    pub(super) first: Row<'a>,
    rows: usize,
    zero_diagonal: bool,
    only_bits: bool,
    /// The first doubt about the columns, and the first about a comment.
    columns: Option<(Line, Doubt)>,
    comment: Option<(Line, Doubt)>,
}

impl<'a> Table<'a> {
    pub(super) fn new(first: Row<'a>, layout: &'a Layout<'a>) -> Result<Self, Flaw> {
        let mut table = Self {
            layout,
            first: first.clone(),
            rows: 0,
            zero_diagonal: true,
            only_bits: true,
            columns: None,
            comment: None,
        };
        table.add(&first)?;
        Ok(table)
    }

    pub(super) fn add(&mut self, row: &Row) -> Result<(), Flaw> {
        let number = |text: &str| text.parse::<f64>().ok();
        self.zero_diagonal = self.zero_diagonal && number(row.get(self.rows)) == Some(0.0);
        self.only_bits =
            self.only_bits && row.texts().all(|it| matches!(number(it), Some(0.0 | 1.0)));
        self.rows += 1;
        self.check_width(row)?;
        if self.columns.is_none() {
            self.columns = self.doubt(row).map(|doubt| (row.line, doubt));
        }
        let ends_edge = row.cells.len() == self.layout.columns[0].max(self.layout.columns[1]) + 1;
        if let Some(comment) = row.doubtful_comment.filter(|_| ends_edge) {
            self.comment.get_or_insert_with(|| (row.line, Doubt::Comment(Excerpt::of(comment))));
        }
        Ok(())
    }

    /// The row that says how wide the rows should be, and that width.
    fn model(&self) -> (&Row<'a>, usize) {
        let model = self.layout.header.as_ref().unwrap_or(&self.first);
        (model, model.cells.len() + usize::from(self.layout.index == Index::Unheaded))
    }

    /// Rows of different widths are fine where the extra cells can only be attributes. They are not
    /// where those could be further neighbours, or the rest of a name that holds a space.
    fn check_width(&self, row: &Row) -> Result<(), Flaw> {
        let (width, (model, other_width)) = (row.cells.len(), self.model());
        let wider = if width > other_width { row } else { model };
        let has_header = self.layout.header.is_some();
        if width == other_width || (has_header && width < other_width) {
            return Ok(());
        }
        let lists_neighbours =
            !has_header && wider.cells.len() > 3 && wider.texts().all(is_integer);
        let splits_name = self.layout.separator == Separator::Blanks
            && !wider.cells[..2].iter().all(|cell| cell.quoted || is_integer(&cell.text))
            && !wider.texts().skip(2).all(|text| text.parse::<f64>().is_ok());
        if lists_neighbours || splits_name {
            let other_line = model.line.0;
            return Err(Problem::Ragged { width, other_line, other_width }.at(row.line));
        }
        Ok(())
    }

    /// A column that no heading explains is doubtful, unless it can only hold a weight.
    fn doubt(&self, row: &Row) -> Option<Doubt> {
        let [source, target] = self.layout.columns;
        let sort = |column| Sort::of(row.get(column));
        if self.layout.header.is_some() {
            let could_be_edge = || !row.cells[0].quoted && sort(source - 1) == sort(target - 1);
            return match self.layout.index {
                _ if row.cells.len() > self.model().1 => Some(Doubt::PastHeader),
                Index::Unheaded if self.rows == 1 && could_be_edge() => Some(Doubt::RowNumbers),
                _ => None,
            };
        }
        let could_be_node = |&column: &usize| {
            !row.get(column).is_empty() && [Sort::Word, sort(target)].contains(&sort(column))
        };
        match (target + 1..row.cells.len()).find(could_be_node) {
            Some(column) => Some(Doubt::ExtraColumns(Excerpt::of(row.get(column)))),
            None => (row.cells.len() != self.first.cells.len()).then_some(Doubt::Uneven),
        }
    }

    /// Judges the whole table, which starts at the cursor, and returns its first row.
    pub(super) fn check(self, cursor: Cursor, sketch: &mut Sketch) -> Result<Row<'a>, Flaw> {
        let (width, line) = (self.first.cells.len(), self.first.line);
        if self.layout.header.is_none() && width > 2 {
            if (self.zero_diagonal || self.only_bits) && self.rows == width {
                return Err(Problem::Matrix.at(line));
            }
            self.check_columns(cursor).map_err(|problem| problem.at(line))?;
        }
        sketch.doubts.extend(self.columns.into_iter().chain(self.comment));
        Ok(self.first)
    }

    /// The edges are in other columns if the first two have no name in common, while the third
    /// shares a word with one of them: `a pp b`, or `0,a,b`.
    fn check_columns(&self, cursor: Cursor) -> Result<(), Problem> {
        let rows = Rows::new(cursor, self.layout.separator).skip(self.layout.headings.len());
        let mut columns: [HashSet<String>; 3] = Default::default();
        for row in rows.take(1000).flatten() {
            for (names, text) in columns.iter_mut().zip(row.texts().skip(self.layout.columns[0])) {
                names.insert(text.to_owned());
            }
        }
        let [first, second, third] = &columns;
        let shares = |names: &HashSet<String>| {
            names.intersection(third).any(|name| Sort::of(name) == Sort::Word)
        };
        match (first.is_disjoint(second), shares(first), shares(second)) {
            (true, true, false) => Err(Problem::Foreign(foreign::SIF)),
            (true, _, true) => Err(Problem::WhichColumns),
            _ => Ok(()),
        }
    }
}
