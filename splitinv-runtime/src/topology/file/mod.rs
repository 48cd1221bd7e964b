//! Graph files: bytes become text, a reader for the format fills a [`Sketch`], and the sketch
//! becomes a graph.

mod dot;
mod edge_list;
mod gml;
mod graphml;
mod problem;
mod sketch;
#[cfg(test)]
mod tests;
mod text;

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashSet;

pub(super) use problem::FileError;

use super::error::Excerpt;
use super::graph::Edge;
use super::listed::Listed;
use super::{Graph, TopologyError};
use crate::NodeId;
use crate::budget::Budget;
use problem::{Flaw, Line, Problem};
use sketch::Sketch;

const MAX_BYTES: u64 = 1 << 30;
/// The deepest nesting of DOT subgraphs, GML lists and XML elements.
const MAX_DEPTH: usize = 200;

/// What a file says: its edges still include repeats and self-loops.
pub(super) struct GraphFile {
    path: PathBuf,
    names: Arc<[Box<str>]>,
    edges: Vec<Edge>,
    warnings: Vec<String>,
}

impl GraphFile {
    pub(super) fn read(path: &Path, budget: &Budget) -> Result<Self, TopologyError> {
        budget.check().map_err(|halt| TopologyError::halted(path.display(), halt))?;
        let bytes = bytes(path).map_err(|problem| problem.in_file(path, None))?;
        Self::parse(path, bytes)
    }

    fn parse(path: &Path, bytes: Vec<u8>) -> Result<Self, TopologyError> {
        let mut sketch = Sketch::default();
        fill(&mut sketch, path, bytes)
            .map_err(|Flaw { line, problem }| problem.in_file(path, Some(line)))?;
        let warnings = sketch
            .doubts
            .iter()
            .map(|(Line(line), doubt)| format!("{}, line {line}: {doubt}", path.display()));
        let warnings = warnings.collect();
        let (names, edges) = sketch.numbered();
        Ok(Self { path: path.into(), names, edges, warnings })
    }

    pub(super) fn graph(
        &self,
        undirected: &dyn Fn(NodeId, NodeId) -> bool,
    ) -> (Graph, Vec<String>) {
        let (mut edges, mut repeats, mut loops) = (Vec::new(), Dropped::NONE, Dropped::NONE);
        let mut seen = HashSet::with_capacity(self.edges.len());
        for &(from, to) in &self.edges {
            let key = if to < from && undirected(from, to) { (to, from) } else { (from, to) };
            if from == to {
                loops.add((from, to));
            } else if seen.insert(key) {
                edges.push((from, to));
            } else {
                repeats.add((from, to));
            }
        }

        let mut warnings = self.warnings.clone();
        for (dropped, kind) in [(repeats, "repeated edge"), (loops, "self-loop")] {
            let Some((from, to)) = dropped.first else { continue };
            let [from, to] = [from, to].map(|node| Excerpt::of(&self.names[node.index()]));
            warnings.push(match dropped.count {
                1 => format!("{self}: dropped 1 {kind}, from `{from}` to `{to}`"),
                n => format!("{self}: dropped {n} {kind}s, the first from `{from}` to `{to}`"),
            });
        }
        let mut listed = Listed::new(self.names.len(), edges);
        listed.names = Some(Arc::clone(&self.names));
        (listed.into(), warnings)
    }
}

impl fmt::Display for GraphFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.display().fmt(f)
    }
}

struct Dropped {
    count: usize,
    first: Option<Edge>,
}

impl Dropped {
    const NONE: Self = Self { count: 0, first: None };

    fn add(&mut self, edge: Edge) {
        self.count += 1;
        self.first.get_or_insert(edge);
    }
}

fn bytes(path: &Path) -> Result<Vec<u8>, Problem> {
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Problem::Missing,
        _ => Problem::Unreadable(error.to_string()),
    };
    let metadata = path.metadata().map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(Problem::Directory);
    } else if metadata.len() > MAX_BYTES {
        return Err(Problem::TooLong);
    }
    // A pipe does not know its length, so the limit also applies while reading.
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    let file = File::open(path).map_err(unreadable)?;
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > MAX_BYTES { Err(Problem::TooLong) } else { Ok(bytes) }
}

fn fill(sketch: &mut Sketch, path: &Path, bytes: Vec<u8>) -> Result<(), Flaw> {
    let text = text::decode(bytes, sketch)?;
    if text.trim().is_empty() {
        return Err(Problem::Empty.at(Line::FIRST));
    }
    match Format::of(path, &text).map_err(|problem| problem.at(Line::FIRST))? {
        Format::EdgeList => edge_list::read(&text, sketch)?,
        Format::Dot => dot::read(&text, sketch)?,
        Format::GraphMl => graphml::read(&text, sketch)?,
        Format::Gml => gml::read(&text, sketch)?,
    }
    if sketch.node_count() == 0 { Err(Problem::Empty.at(Line::FIRST)) } else { Ok(()) }
}

enum Format {
    EdgeList,
    Dot,
    GraphMl,
    Gml,
}

impl Format {
    /// The content decides. The extension only picks the reader that reports on a broken start.
    fn of(path: &Path, text: &str) -> Result<Self, Problem> {
        let start = text.trim_start();
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if start.starts_with('<') {
            Ok(Self::GraphMl)
        } else if dot::is_dot(text) {
            Ok(Self::Dot)
        } else if gml::is_gml(text) {
            Ok(Self::Gml)
        } else if start.starts_with(['{', '[']) {
            Err(Problem::OtherFormat("JSON"))
        } else if start.get(..9).is_some_and(|word| word.eq_ignore_ascii_case("*vertices")) {
            Err(Problem::OtherFormat("a Pajek network"))
        } else {
            match extension.to_str() {
                Some("dot" | "gv") => Ok(Self::Dot),
                Some("graphml" | "xml") => Ok(Self::GraphMl),
                Some("gml") => Ok(Self::Gml),
                Some("adjlist") => Err(Problem::OtherFormat("an adjacency list")),
                _ => Ok(Self::EdgeList),
            }
        }
    }
}
