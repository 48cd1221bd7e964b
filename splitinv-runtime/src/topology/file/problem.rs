//! What can be wrong with a graph file, and what is merely doubtful.

use std::path::{Path, PathBuf};

use super::foreign::Foreign;
use super::{MAX_BYTES, MAX_DEPTH};
use crate::budget::Halt;
use crate::topology::TopologyError;
use crate::topology::error::{Cause, Excerpt};
use crate::topology::listed::{MAX_EDGES, MAX_NODES};

/// The header that settles every doubt about an edge list's layout.
const HEADER: &str = "a header row that names the columns `source` and `target`";

/// A line of a file, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Line(pub(super) usize);

impl Line {
    pub(super) const FIRST: Self = Self(1);

    /// The line that is reached by reading `text` from this one.
    pub(super) fn after(self, text: impl AsRef<[u8]>) -> Self {
        Self(self.0 + text.as_ref().iter().filter(|&&byte| byte == b'\n').count())
    }
}

/// Why a graph file is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "{}{}: {problem}",
    .path.display(),
    .line.map_or(String::new(), |Line(line)| format!(", line {line}"))
)]
pub(in crate::topology) struct FileError {
    path: PathBuf,
    line: Option<Line>,
    problem: Problem,
}

/// A problem and its place.
pub(super) struct Flaw {
    pub(super) line: Line,
    pub(super) problem: Problem,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Problem {
    #[error("{0}")]
    Halted(Halt),
    #[error("there is no such file; give a graph file's path, or a topology such as `ring:5`")]
    Missing,
    #[error("this is a directory; give the path of a graph file")]
    Directory,
    #[error("cannot read the file: {0}")]
    Unreadable(String),
    #[error("the file is longer than the limit of {} GiB", MAX_BYTES >> 30)]
    TooLong,
    #[error("the file unpacks to more than the limit of {} GiB", MAX_BYTES >> 30)]
    UnpacksTooLong,
    #[error("the gzip data is damaged or cut short: {0}")]
    Gzip(String),
    #[error("the graph has more nodes than the limit of {MAX_NODES}")]
    TooManyNodes,
    #[error("the graph has more edges than the limit of {MAX_EDGES}")]
    TooManyEdges,
    #[error("the nesting is deeper than the limit of {MAX_DEPTH} levels")]
    TooDeep,
    #[error("the row has more columns than the limit of {0}")]
    TooWide(usize),
    #[error("the file is empty of nodes and edges; list an edge a line, as in `0 1`")]
    Empty,
    #[error("this is not text in a known encoding; save the graph as UTF-8 text")]
    NotText,
    #[error("found the control character U+{0:04X}; remove it, or save the graph as UTF-8 text")]
    Control(u8),
    #[error(transparent)]
    Foreign(Foreign),

    #[error("expected {expected}, but found `{found}`")]
    Expected { expected: &'static str, found: Excerpt },
    #[error("expected {0}, but the file ends; is it cut short?")]
    CutShort(&'static str),
    #[error("the {0} that starts here is never closed")]
    Unclosed(&'static str),
    #[error("a second graph starts here; keep one graph in a file")]
    SecondGraph,
    #[error("`{0}` is neither a number nor a plain name; put it in double quotes")]
    NeedsQuotes(Excerpt),
    #[error("the XML is broken: {0}")]
    Xml(String),
    #[error("the entity `&{0};` is not expanded; write it out, as `xmllint --noent` does")]
    Entity(Excerpt),
    #[error("`<{0}>` puts a part of the graph in another file; keep the whole graph in this one")]
    Elsewhere(Excerpt),
    #[error("a graph file cannot hold a hyperedge; wire links of three or more with the builder")]
    Hyperedge,
    #[error("this {element} needs exactly one `{attribute}`")]
    Attribute { element: &'static str, attribute: &'static str },
    #[error("the node `{0}` is declared twice; give each node its own id")]
    DeclaredTwice(Excerpt),
    #[error("an edge names the node `{0}`, which is never declared; declare it or fix the edge")]
    Undeclared(Excerpt),

    #[error(
        "expected two nodes separated by {separator}, but found `{row}`; complete the row, or \
         make it a comment with `#`"
    )]
    NotEdge { separator: &'static str, row: Excerpt },
    #[error("`{0}` is a chain of edges; list one edge a row, or make it DOT with `digraph {{ }}`")]
    Chain(Excerpt),
    #[error("a quotation does not end with its cell; close it, and double any `\"` inside it")]
    Quotes,
    #[error("`{0}` does not look like a node's name; if it is one, put it in double quotes")]
    OddName(Excerpt),
    #[error("the name `{0}` spans lines; remove the line break, or the stray quote before it")]
    BrokenName(Excerpt),
    #[error("`{0}` and `{1}` could be the same number; spell each node in one way")]
    SpeltTwice(Excerpt, Excerpt),
    #[error("both {0} and spaces could separate the columns; add {HEADER}")]
    WhichSeparator(&'static str),
    #[error("it is unclear which two columns hold the nodes; give the file {HEADER}")]
    WhichColumns,
    #[error(
        "`{0}` could be a heading or a part of the graph; if it is a heading, make it a comment \
         with `#`, and if not, start the file with a header row such as `from` and `to`"
    )]
    HeadingOrEdge(Excerpt),
    #[error(
        "this row has {width} columns and line {other_line} has {other_width}; list one edge a \
         row and quote names that hold spaces, or add {HEADER}"
    )]
    Ragged { width: usize, other_line: usize, other_width: usize },
    #[error("this looks like an adjacency matrix; list one edge a row, or add {HEADER}")]
    Matrix,
}

impl From<Halt> for Problem {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

impl From<Halt> for Flaw {
    /// The line is not shown.
    fn from(halt: Halt) -> Self {
        Problem::Halted(halt).at(Line::FIRST)
    }
}

impl Problem {
    pub(super) fn in_file(self, path: &Path, line: Option<Line>) -> TopologyError {
        match self {
            Self::Halted(halt) => TopologyError::halted(path.display(), halt),
            problem => Cause::File(FileError { path: path.into(), line, problem }).into(),
        }
    }

    pub(super) fn at(self, line: Line) -> Flaw {
        Flaw { line, problem: self }
    }
}

/// A likely reading that the user should know was chosen.
#[derive(Debug, thiserror::Error)]
pub(super) enum Doubt {
    #[error("the text is not UTF-8, so it is read as Windows-1252")]
    Encoding,
    #[error("skipped `{0}` as a heading")]
    Heading(Excerpt),
    #[error("skipped {0} rows as headings, down to `{1}`")]
    Headings(usize, Excerpt),
    #[error("read `{0}` as an edge; if it is a heading, make it a comment with `#`")]
    FirstEdge(Excerpt),
    #[error(
        "only the first two columns are read as an edge, although `{0}` could be a node too; list \
         one edge a row, under {HEADER}"
    )]
    ExtraColumns(Excerpt),
    #[error("only the first two columns are read as an edge; to choose others, add {HEADER}")]
    Uneven,
    #[error(
        "the header is a column short, so the first column is read as row numbers, as pandas and \
         R write them; if it holds nodes, give the last column a heading"
    )]
    RowNumbers,
    #[error(
        "this row has more columns than the header, and the last are passed over; give each \
         column a heading, and quote names that hold the separator"
    )]
    PastHeader,
    #[error("skipped `{0}` as a comment; if it holds a node's name, put that in double quotes")]
    Comment(Excerpt),
    #[error("read `{0}` as a node; if it stands for a missing value, remove the row")]
    MissingValue(Excerpt),
    #[error("read `{0}` as a node, although the other nodes are numbers")]
    AmongNumbers(Excerpt),
    #[error("read `{0}` and `{1}` as different nodes")]
    Alike(Excerpt, Excerpt),
}
