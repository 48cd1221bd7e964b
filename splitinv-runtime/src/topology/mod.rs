//! Topologies: the nodes and directed edges that a protocol is placed on.
//!
//! A [`Topology`] is a cheap description. Its [`Graph`] answers questions about nodes and edges,
//! from formulas where the topology is [`Regular`] and from lists elsewhere.

mod edges;
mod error;
mod family;
#[cfg_attr(not(feature = "graph-files"), path = "file/absent.rs")]
mod file;
mod graph;
mod listed;
mod parse;
mod random;
mod regular;
mod shapes;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use error::TopologyError;
pub use family::{Family, SizedFamily};
pub(crate) use graph::Graph;
pub(crate) use parse::Target;
pub(crate) use regular::{MAX_NODES, Regular};
pub(crate) use shapes::Matters;

use crate::budget::{Budget, Limits};
use crate::protocol::NodeId;
use edges::Edges;
use error::Invalid;
use file::GraphFile;
use random::Random;

/// Nodes `0..n` and directed edges between them.
///
/// A topology parses from, and displays as, an argument for `--on`. Parsing checks sizes at once;
/// the constructors leave that to the network that is built from the topology.
///
/// ```
/// use splitinv_runtime::Topology;
///
/// assert_eq!(Topology::torus(4, 3).to_string(), "torus:4x3");
/// assert_eq!(Topology::from_edges([(0, 1), (1, 2)]).to_string(), "edges:0-1,1-2");
/// assert!("ring:5".parse::<Topology>().is_ok());
/// assert!("ring:1".parse::<Topology>().is_err());
/// ```
#[derive(Clone)]
pub struct Topology(Source);

#[derive(Clone)]
enum Source {
    Regular(Regular<usize>),
    /// A pool with this many nodes of each kind.
    Pools(Arc<[usize]>),
    Random(Random),
    Edges(Arc<Edges>),
    File(Arc<GraphFile>),
}

impl Topology {
    /// `n` nodes and no edges: the nodes meet only in `shared` variables.
    pub fn pool(n: usize) -> Self {
        Self(Source::Regular(Regular::Pool(n)))
    }

    /// A [pool](Self::pool) with one size for each kind of process, in the order declared. The
    /// nodes of the first kind have the lowest numbers.
    pub fn pools(sizes: impl IntoIterator<Item = usize>) -> Self {
        Self(Source::Pools(sizes.into_iter().collect()))
    }

    /// `a` nodes of the first kind of process, each with an edge to each of `b` nodes of the second.
    pub fn bipartite(a: usize, b: usize) -> Self {
        Self(Source::Regular(Regular::Bipartite(a, b)))
    }

    /// `i → (i + 1) mod n`, for `n ≥ 2`. A ring of two nodes has two edges.
    pub fn ring(n: usize) -> Self {
        Self(Source::Regular(Regular::Ring(n)))
    }

    /// `i → i + 1`, over `n` nodes.
    pub fn line(n: usize) -> Self {
        Self(Source::Regular(Regular::Line(n)))
    }

    /// An edge from a hub, node 0, to each of `n` leaves.
    pub fn star(n: usize) -> Self {
        Self(Source::Regular(Regular::Star(n)))
    }

    /// `i → j` for all `i < j`, over `n` nodes.
    pub fn complete(n: usize) -> Self {
        Self(Source::Regular(Regular::Complete(n)))
    }

    /// `(i - 1) / k → i`: a tree of `n` nodes, filled level by level with `k` children a node.
    pub fn tree(n: usize, k: usize) -> Self {
        Self(Source::Regular(Regular::Tree(n, k)))
    }

    /// A grid with an edge from node `y * w + x` to its east and its south neighbour.
    pub fn mesh(w: usize, h: usize) -> Self {
        Self(Source::Regular(Regular::Mesh(w, h)))
    }

    /// A [mesh](Self::mesh) that wraps around. Sides start at 2, which gives parallel edges.
    pub fn torus(w: usize, h: usize) -> Self {
        Self(Source::Regular(Regular::Torus(w, h)))
    }

    /// `2^d` nodes, each with an edge to every number that has one more bit set.
    pub fn hypercube(d: usize) -> Self {
        Self(Source::Regular(Regular::Hypercube(d)))
    }

    /// A simple graph of `n` nodes and `n * degree / 2` edges, chosen uniformly. A seed gives the
    /// same graph on every platform and in every release.
    pub fn random(n: usize, degree: usize, seed: u64) -> Self {
        Self(Source::Random(Random { nodes: n, degree, seed }))
    }

    /// Exactly these edges, over the nodes up to the highest one named. Parallel edges are kept,
    /// and a self-loop is an error when the network is built.
    pub fn from_edges(edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        Self(Source::Edges(Arc::new(Edges::new(0, edges))))
    }

    /// Reads an edge list, or a DOT, GraphML or GML file, which gzip may have compressed. Nodes
    /// named by non-negative integers are numbered in ascending order, and others in order of first
    /// appearance. Repeated edges count once, and self-loops are dropped.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or is empty, broken, ambiguous or past a limit, the default
    /// memory budget included. Without the default feature `graph-files`, always.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, TopologyError> {
        Self::read(path.as_ref(), &Budget::start(&Limits::default()))
    }

    fn read(path: &Path, budget: &Budget) -> Result<Self, TopologyError> {
        Ok(Self(Source::File(Arc::new(GraphFile::read(path, budget)?))))
    }

    /// The nodes and edges of any `petgraph` graph, such as a `StableGraph` or a `GraphMap`.
    /// Nodes are numbered in the order in which the graph lists them, isolated ones included.
    #[cfg(feature = "petgraph")]
    pub fn from_petgraph<G>(graph: G) -> Self
    where
        G: petgraph::visit::IntoNodeIdentifiers
            + petgraph::visit::IntoEdgeReferences
            + petgraph::visit::NodeIndexable,
    {
        use petgraph::visit::EdgeRef;

        // A stable graph's indices have holes where nodes were removed.
        let mut numbers = vec![0; graph.node_bound()];
        let mut nodes = 0;
        for node in graph.node_identifiers() {
            numbers[graph.to_index(node)] = nodes;
            nodes += 1;
        }
        let number = |node| numbers[graph.to_index(node)];
        let edges = graph.edge_references().map(|e| (number(e.source()), number(e.target())));
        Self(Source::Edges(Arc::new(Edges::new(nodes, edges))))
    }

    /// The number of nodes of each kind, if the topology gives those.
    pub(crate) fn parts(&self) -> Option<Vec<usize>> {
        match &self.0 {
            Source::Pools(sizes) => Some(sizes.to_vec()),
            &Source::Regular(Regular::Bipartite(a, b)) => Some(vec![a, b]),
            _ => None,
        }
    }

    /// The family of the same name.
    pub(crate) fn family(&self) -> Option<SizedFamily> {
        match &self.0 {
            Source::Regular(sizes) => Some(sizes.family().into()),
            Source::Pools(sizes) => Some(SizedFamily::pools(sizes.iter().map(|_| None))),
            _ => None,
        }
    }

    /// [`Self::graph_within`] the default budget.
    #[cfg(test)]
    pub(crate) fn graph(
        &self,
        undirected: &dyn Fn(NodeId, NodeId) -> bool,
    ) -> Result<(Graph, Vec<String>), TopologyError> {
        self.graph_within(undirected, &Budget::start(&Limits::default()))
    }

    /// The graph, and one-line warnings about what a file held beyond it. Where `undirected(a, b)`,
    /// a file's `a b` and `b a` are one edge.
    pub(crate) fn graph_within(
        &self,
        undirected: &dyn Fn(NodeId, NodeId) -> bool,
        budget: &Budget,
    ) -> Result<(Graph, Vec<String>), TopologyError> {
        let (invalid, halted) =
            (|invalid: Invalid| invalid.of(self), |halt| TopologyError::halted(self, halt));
        let graph = match &self.0 {
            Source::Regular(sizes) => sizes.checked().map_err(invalid)?.into(),
            Source::Pools(sizes) => checked_pools(sizes).map_err(invalid)?.into(),
            Source::Random(random) => {
                random.check().map_err(invalid)?;
                random.generate(budget).map_err(halted)?.into()
            }
            Source::Edges(edges) => {
                edges.check().map_err(invalid)?;
                let _lease = budget.lease(edges.listed_bytes()).map_err(halted)?;
                edges.listed().map_err(invalid)?.into()
            }
            Source::File(file) => return Ok(file.graph(undirected)),
        };
        Ok((graph, Vec::new()))
    }
}

/// The pool that holds the nodes of all kinds.
fn checked_pools(sizes: &[usize]) -> Result<Regular, Invalid> {
    if sizes.contains(&0) {
        let nearest = Topology::pools(sizes.iter().map(|&size| size.max(1)));
        return Err(Invalid::too_small("the number of nodes of each kind", 1, &nearest));
    }
    Regular::Pool(sizes.iter().copied().fold(0, usize::saturating_add)).checked()
}

impl FromIterator<(usize, usize)> for Topology {
    fn from_iter<I: IntoIterator<Item = (usize, usize)>>(edges: I) -> Self {
        Self::from_edges(edges)
    }
}

#[cfg(feature = "petgraph")]
impl<N, E, Ty, Ix> From<&petgraph::Graph<N, E, Ty, Ix>> for Topology
where
    Ty: petgraph::EdgeType,
    Ix: petgraph::graph::IndexType,
{
    fn from(graph: &petgraph::Graph<N, E, Ty, Ix>) -> Self {
        Self::from_petgraph(graph)
    }
}

impl fmt::Display for Topology {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Source::Regular(sizes) => sizes.fmt(f),
            Source::Pools(sizes) => {
                let sizes: Vec<_> = sizes.iter().map(usize::to_string).collect();
                write!(f, "pool:{}", sizes.join("+"))
            }
            Source::Random(random) => random.fmt(f),
            Source::Edges(edges) => edges.fmt(f),
            Source::File(file) => file.fmt(f),
        }
    }
}

impl fmt::Debug for Topology {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Topology({self})")
    }
}
