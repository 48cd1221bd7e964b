//! The small graphs that stand for `any` and `connected:any` in a search for a run.

use std::sync::Arc;

use hashbrown::HashSet;

use super::edges::Edges;
use super::{Source, Topology};
use crate::budget::{Budget, Limits};
use crate::sorted::Arrange;

/// What can make two isomorphic graphs different networks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Matters {
    /// Which way each edge runs.
    pub direction: bool,
    /// Which node is node 0.
    pub first_node: bool,
    /// The number of each node.
    pub numbers: bool,
}

/// The simple graphs of `n` nodes that have a name, fewest edges first. Only the pool is not connected.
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
pub(super) fn well_known(n: usize, oriented: bool, connected: bool) -> Vec<Topology> {
    let mut graphs = named(n);
    if n > 1 << 16 {
        return graphs.split_off(connected.into());
    }
    let wheel = (1..n).flat_map(|rim| [(0, rim), (rim, rim % (n - 1) + 1)]).collect();
    graphs.insert(graphs.len() - 1, wheel);
    if oriented {
        graphs.insert(1, (1..n).map(|leaf| (leaf, 0)).collect());
    }
    graphs.split_off(connected.into())
}

/// A small graph's edges, sorted.
type Shape = Vec<(usize, usize)>;

/// One simple graph of `n` nodes from each isomorphism class, fewest edges first.
pub(super) fn every_shape(n: usize, matters: Matters, connected: bool) -> Vec<Topology> {
    let Matters { direction: oriented, first_node, numbers } = matters;
    let mut orders = permutations(n);
    orders.retain(|order| (!first_node || order[0] == 0) && (!numbers || order.is_sorted()));
    // The least numbering that gives the last node an edge, so that `edges:` shows every node.
    let canonical = |shape: &Shape| -> Shape {
        let renumber = |order: &Vec<usize>| {
            let edges = shape.iter().map(|&(a, b)| (order[a], order[b]));
            let mut edges: Shape =
                edges.map(|(a, b)| if oriented || a < b { (a, b) } else { (b, a) }).collect();
            edges.arrange();
            edges
        };
        let shows_all = |shape: &Shape| numbers || shape.iter().any(|&(a, b)| a.max(b) == n - 1);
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
        None => Topology(Source::Edges(Arc::new(Edges::new(n, shape)))),
    };
    shapes.into_iter().filter(|shape| !connected || is_connected(n, shape)).map(topology).collect()
}

fn is_connected(n: usize, shape: &Shape) -> bool {
    let mut reached = vec![false; n];
    reached[0] = true;
    for &(a, b) in shape.iter().cycle().take(n * shape.len()) {
        let either = reached[a] || reached[b];
        (reached[a], reached[b]) = (either, either);
    }
    !reached.contains(&false)
}

fn shape_of(named: &Topology) -> Shape {
    let budget = Budget::start(&Limits::default());
    let (graph, _) =
        named.graph_within(&|_, _| false, &budget).expect("a small named graph has valid sizes");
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
