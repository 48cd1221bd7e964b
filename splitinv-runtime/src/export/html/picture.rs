//! Nodes and links as the page's scripts draw them.

use serde_json::{Value, json};

use crate::export::overview::Adjacency;
use crate::export::region::Region;
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::sorted::SortedMap;
use crate::split::symmetry::Quotient;
use crate::topology::Regular;

/// Links name their members by position in `nodes`.
pub(super) fn of_region(
    wiring: &Wiring,
    region: &Region,
    class: impl Fn(NodeId) -> Option<usize>,
) -> Value {
    let position: SortedMap<_, usize> = region.nodes.iter().copied().zip(0..).collect();
    let mut drawn = vec![0; position.len()];
    let links = region.links.iter().map(|&link| {
        let members = wiring.members(link);
        let inside: Vec<_> = members.iter().filter_map(|it| position.get(&it.0).copied()).collect();
        inside.iter().for_each(|&at| drawn[at] += 1);
        json!({
            "members": inside,
            "type": wiring.spec.link(wiring.link_type(link)).name,
            "isBox": members.len() != 2,
            "isDirected": wiring.is_directed(link),
        })
    });
    let links: Value = links.collect();
    let nodes = region.nodes.iter().zip(drawn).map(|(&node, drawn)| {
        json!({
            "number": node.0,
            "name": wiring.name(node),
            "process": wiring.process(node).record.name,
            "class": class(node),
            "hiddenLinks": wiring.degree(node) - drawn,
        })
    });
    json!({
        "shape": shape(wiring),
        "nodes": nodes.collect::<Value>(),
        "links": links,
        "hasShared": wiring.spec.shared.visible().next().is_some(),
    })
}

pub(super) fn of_classes(quotient: &Quotient, adjacencies: &[Adjacency]) -> Value {
    let nodes = quotient.sites.ids().map(|site| {
        let first = quotient.representative(site);
        json!({
            "number": site.0,
            "name": quotient.wiring.name(first),
            "process": quotient.wiring.process(first).record.name,
            "class": site.0,
            "population": quotient.sites.population(site),
        })
    });
    let links = adjacencies
        .iter()
        .map(|it| json!({ "members": it.classes.map(|class| class.0), "ends": it.ends }));
    json!({
        "shape": { "name": "quotient" },
        "nodes": nodes.collect::<Value>(),
        "links": links.collect::<Value>(),
    })
}

/// What the layout may assume of the nodes' numbers.
fn shape(wiring: &Wiring) -> Value {
    let (name, width, height) = match wiring.graph().and_then(|graph| graph.regular()) {
        Some(Regular::Pool(n) | Regular::Complete(n)) => ("circle", n, 1),
        Some(Regular::Ring(n)) => ("ring", n, 1),
        Some(Regular::Line(n)) => ("line", n, 1),
        Some(Regular::Star(leaves)) => ("star", leaves, 1),
        Some(Regular::Tree(n, _)) => ("tree", n, 1),
        Some(Regular::Mesh(w, h)) => ("mesh", w, h),
        Some(Regular::Torus(w, h)) => ("torus", w, h),
        Some(Regular::Bipartite(first, second)) => ("bipartite", first, second),
        Some(Regular::Hypercube(_)) | None => return json!({ "name": "graph" }),
    };
    json!({ "name": name, "width": width, "height": height })
}
