//! Graph files: bytes become text, a reader for the format fills a [`Sketch`], and the sketch
//! becomes a graph.

mod bytes;
mod dot;
mod edge_list;
mod foreign;
mod gml;
mod graphml;
mod problem;
mod sketch;
#[cfg(test)]
mod tests;
mod text;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) use problem::FileError;

use super::error::Excerpt;
use super::graph::Edge;
use super::listed::Listed;
use super::{Graph, TopologyError};
use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Halt};
use crate::protocol::NodeId;
use problem::{Flaw, Line, Problem};
use sketch::{Earlier, Sketch};

const MAX_BYTES: usize = 1 << 30;
/// The deepest nesting of DOT subgraphs, GML lists and XML elements.
const MAX_DEPTH: usize = 200;

/// What a file says: its edges still include repeats and self-loops.
pub(super) struct GraphFile {
    path: PathBuf,
    names: Arc<[Box<str>]>,
    edges: Vec<Edge>,
    /// For each edge.
    earlier: Vec<Earlier>,
    warnings: Vec<String>,
}

impl GraphFile {
    pub(super) fn read(path: &Path, budget: &Budget) -> Result<Self, TopologyError> {
        let mut meter = meter(budget);
        let bytes = bytes::read(path, &mut meter).map_err(|problem| problem.in_file(path, None))?;
        Self::parse(path, bytes, meter)
    }

    /// The meter already counts the bytes.
    fn parse(path: &Path, bytes: Vec<u8>, meter: Meter) -> Result<Self, TopologyError> {
        let mut sketch = Sketch::new(meter);
        fill(&mut sketch, path, bytes)
            .map_err(|Flaw { line, problem }| problem.in_file(path, Some(line)))?;
        let warnings = sketch
            .doubts
            .iter()
            .map(|(Line(line), doubt)| format!("{}, line {line}: {doubt}", path.display()));
        let warnings = warnings.collect();
        let halted = |halt| TopologyError::halted(path.display(), halt);
        let earlier = sketch.repeats().map_err(halted)?;
        let names = sketch.number().map_err(halted)?;
        Ok(Self { path: path.into(), names, edges: sketch.edges, earlier, warnings })
    }

    pub(super) fn graph(
        &self,
        undirected: &dyn Fn(NodeId, NodeId) -> bool,
    ) -> (Graph, Vec<String>) {
        let mut edges = Vec::with_capacity(self.edges.len());
        let (mut repeats, mut loops) = (Dropped::NONE, Dropped::NONE);
        for (&(from, to), earlier) in self.edges.iter().zip(&self.earlier) {
            match earlier {
                _ if from == to => loops.add((from, to)),
                Earlier::Same => repeats.add((from, to)),
                Earlier::Reverse if undirected(from, to) => repeats.add((from, to)),
                Earlier::Reverse | Earlier::Neither => edges.push((from, to)),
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

fn meter(budget: &Budget) -> Meter {
    Meter::new(budget, "reading the graph file", Turn::UNLIMITED)
}

/// Makes room for `more` items within the budget. It grows by a quarter, to waste little of that.
fn reserve<T>(meter: &mut Meter, items: &mut Vec<T>, more: usize) -> Result<(), Halt> {
    if items.capacity() - items.len() < more {
        let capacity = (items.len() + more).max(items.len() + items.len() / 4);
        meter.claim(((capacity - items.capacity()) * size_of::<T>()) as u64)?;
        items.reserve_exact(capacity - items.len());
    }
    Ok(())
}

fn fill(sketch: &mut Sketch, path: &Path, bytes: Vec<u8>) -> Result<(), Flaw> {
    let text = text::decode(bytes, sketch)?;
    if text.trim().is_empty() {
        return Err(Problem::Empty.at(Line::FIRST));
    }
    reader(path, &text).map_err(|problem| problem.at(Line::FIRST))?(&text, sketch)?;
    sketch.meter.release(text.capacity() as u64);
    if sketch.node_count() == 0 { Err(Problem::Empty.at(Line::FIRST)) } else { Ok(()) }
}

type Reader = fn(&str, &mut Sketch) -> Result<(), Flaw>;

/// The content decides. The extension only tells apart the formats that look like an edge list,
/// and picks the reader that reports on a broken start.
fn reader(path: &Path, text: &str) -> Result<Reader, Problem> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let extension = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, it)| it);
    if text.trim_start().starts_with('<') {
        Ok(graphml::read)
    } else if dot::is_dot(text) {
        Ok(dot::read)
    } else if gml::is_gml(text) {
        Ok(gml::read)
    } else if let Some(format) = foreign::of_text(text, extension) {
        Err(Problem::Foreign(format))
    } else {
        Ok(match extension {
            "dot" | "gv" => dot::read,
            "graphml" | "xml" => graphml::read,
            "gml" => gml::read,
            _ => edge_list::read,
        })
    }
}
