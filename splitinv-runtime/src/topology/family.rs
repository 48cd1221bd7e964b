//! Families of topologies, and their members of each size.

use std::fmt;

use hashbrown::HashSet;

use super::Topology;

/// The topologies of one name, in all sizes. It parses from, and displays as, `any`, `ring:any`
/// and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// All simple graphs, in every orientation.
    Any,
    /// Every [`Topology::pool`].
    Pool,
    /// Every [`Topology::ring`].
    Ring,
    /// Every [`Topology::line`].
    Line,
    /// Every [`Topology::star`].
    Star,
    /// Every [`Topology::complete`].
    Complete,
    /// Every [`Topology::tree`], with any number of children.
    Tree,
    /// Every [`Topology::mesh`].
    Mesh,
    /// Every [`Topology::torus`].
    Torus,
    /// Every [`Topology::hypercube`].
    Hypercube,
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.form() {
            Some(form) => write!(f, "{}:any", form.name()),
            None => f.write_str("any"),
        }
    }
}

impl Family {
    /// The members worth trying that have exactly this many nodes. That is all of them, except for
    /// `Any`: there it is one of each shape, and past a few nodes only the well-known shapes.
    /// `oriented` says whether the direction of an edge is part of a shape.
    pub(crate) fn members(self, nodes: u32, matters: Matters) -> Vec<Topology> {
        let (n, oriented) = (nodes as usize, matters.direction);
        let grids = |least| {
            (least..=n / least).filter(move |&w| n.is_multiple_of(w)).map(move |w| (w, n / w))
        };
        match self {
            _ if n == 0 => Vec::new(),
            Self::Any if n <= if oriented { 4 } else { 5 } => every_shape(n, matters),
            Self::Any => well_known(n, oriented),
            Self::Pool => vec![Topology::pool(n)],
            Self::Ring if n >= 2 => vec![Topology::ring(n)],
            Self::Line => vec![Topology::line(n)],
            Self::Star if n >= 2 => vec![Topology::star(n - 1)],
            Self::Complete => vec![Topology::complete(n)],
            // From `n - 1` children on, every tree is the star.
            Self::Tree => (1..n.max(2)).map(|k| Topology::tree(n, k)).collect(),
            Self::Mesh => grids(1).map(|(w, h)| Topology::mesh(w, h)).collect(),
            Self::Torus => grids(2).map(|(w, h)| Topology::torus(w, h)).collect(),
            Self::Hypercube if n >= 2 && n.is_power_of_two() => {
                vec![Topology::hypercube(n.ilog2() as usize)]
            }
            Self::Ring | Self::Star | Self::Hypercube => Vec::new(),
        }
    }
}

/// What can make two isomorphic graphs different networks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Matters {
    /// Which way each edge runs.
    pub direction: bool,
    /// Which node is node 0.
    pub first_node: bool,
}

/// The simple graphs of `n` nodes that have a name, fewest edges first.
fn named(n: usize) -> Vec<Topology> {
    let mut graphs = vec![Topology::pool(n)];
    if n >= 2 {
        graphs.push(Topology::line(n));
    }
    if n >= 3 {
        graphs.extend([Topology::star(n - 1), Topology::tree(n, 2), Topology::ring(n)]);
        let widths = (2..=n.isqrt()).filter(|&w| n.is_multiple_of(w));
        graphs.extend(widths.map(|w| Topology::mesh(w, n / w)));
        graphs.push(Topology::complete(n));
    }
    graphs
}

/// The named graphs, a wheel, and the star whose edges enter the hub. `n` is at least 5.
fn well_known(n: usize, oriented: bool) -> Vec<Topology> {
    let mut graphs = named(n);
    let wheel = (1..n).flat_map(|rim| [(0, rim), (rim, rim % (n - 1) + 1)]).collect();
    graphs.insert(graphs.len() - 1, wheel);
    if oriented {
        graphs.insert(1, (1..n).map(|leaf| (leaf, 0)).collect());
    }
    graphs
}

/// A small graph's edges, sorted.
type Shape = Vec<(usize, usize)>;

/// One simple graph of `n` nodes from each isomorphism class, fewest edges first.
fn every_shape(n: usize, Matters { direction: oriented, first_node }: Matters) -> Vec<Topology> {
    let mut orders = permutations(n);
    orders.retain(|order| !first_node || order[0] == 0);
    // The least numbering that gives the last node an edge, so that `edges:` shows every node.
    let canonical = |shape: &Shape| -> Shape {
        let renumber = |order: &Vec<usize>| {
            let edges = shape.iter().map(|&(a, b)| (order[a], order[b]));
            let mut edges: Shape =
                edges.map(|(a, b)| if oriented || a < b { (a, b) } else { (b, a) }).collect();
            edges.sort_unstable();
            edges
        };
        let shows_all = |shape: &Shape| shape.iter().any(|&(a, b)| a.max(b) == n - 1);
        orders.iter().map(renumber).filter(shows_all).min().unwrap_or_default()
    };

    // Every shape is a smaller one with an edge added, so the list grows breadth first.
    let mut shapes = vec![Shape::new()];
    let mut seen = HashSet::new();
    let mut next = 0;
    while let Some(shape) = shapes.get(next).cloned() {
        next += 1;
        for (a, b) in (0..n).flat_map(|a| (0..n).map(move |b| (a, b))) {
            if a != b && !shape.contains(&(a, b)) && !shape.contains(&(b, a)) {
                let larger = canonical(&[&shape[..], &[(a, b)]].concat());
                if seen.insert(larger.clone()) {
                    shapes.push(larger);
                }
            }
        }
    }

    let named: Vec<_> = named(n).into_iter().map(|t| (canonical(&shape_of(&t)), t)).collect();
    let topology = |shape| match named.iter().find(|(known, _)| *known == shape) {
        Some((_, topology)) => topology.clone(),
        None => Topology::from_edges(shape),
    };
    shapes.into_iter().map(topology).collect()
}

fn shape_of(named: &Topology) -> Shape {
    let (graph, _) = named.graph(&|_, _| false).expect("a small named graph has valid sizes");
    (0..graph.edge_count()).map(|e| graph.edge(e)).map(|(a, b)| (a.index(), b.index())).collect()
}

fn permutations(n: usize) -> Vec<Vec<usize>> {
    (0..n).fold(vec![Vec::new()], |shorter, new| {
        let insertions = shorter.iter().flat_map(|order| {
            (0..=new).map(move |at| [&order[..at], &[new], &order[at..]].concat())
        });
        insertions.collect()
    })
}
