//! Seeded small networks for any protocol.

use splitinv_runtime::{Network, Protocol};

use crate::bridge::Instance;
use crate::reference::Model;

const TOPOLOGIES: [&str; 17] = [
    "pool:1",
    "pool:2",
    "pool:3",
    "pool:4",
    "line:2",
    "line:3",
    "line:5",
    "ring:2",
    "ring:3",
    "ring:4",
    "star:2",
    "star:3",
    "complete:3",
    "tree:4",
    "torus:2x2",
    "edges:0-1,1-0,2-3,3-4,4-2",
    "edges:0-1,1-2,2-0,2-3",
];

/// The protocol on each small topology that fits it, and then on `generated` random wirings.
pub fn instances<P: Protocol>(generated: usize) -> impl Iterator<Item = Instance<P>> {
    let named = TOPOLOGIES
        .into_iter()
        .filter_map(|name| Network::new(name.parse().expect("the name is valid")).ok());
    let built = (0..2000).filter_map(|seed| Instance::build(wiring::<P>(seed)).ok());
    named
        .map(Instance::of)
        .chain(built.filter(|instance| !instance.links.is_empty()).take(generated))
}

/// Up to four nodes of any kinds, on links of one to four members. It may not be valid.
fn wiring<P: Protocol>(seed: u64) -> Model {
    let (spec, mut random) = (P::SPEC, fastrand::Rng::with_seed(seed));
    let kinds = (0..random.usize(2..=4)).map(|_| random.usize(..spec.kinds.len())).collect();
    let mut model = Model { spec, kinds, links: Vec::new() };
    let free_ports = |model: &Model, node: usize| {
        let ports = model.kind(node).ports.iter().enumerate();
        ports
            .filter(|(at, port)| port.group || model.links_at(node, *at).is_empty())
            .map(|(at, port)| (at, port.link.index()))
            .collect::<Vec<_>>()
    };
    for _ in 0..random.usize(1..=4) * spec.links.len().min(1) {
        let (link_type, mut nodes) =
            (random.usize(..spec.links.len()), model.nodes().collect::<Vec<_>>());
        random.shuffle(&mut nodes);
        let size = [1, 2, 2, 2, 3, 3, 4][random.usize(..7)];
        let member = |node| {
            let ports: Vec<_> =
                free_ports(&model, node).into_iter().filter(|port| port.1 == link_type).collect();
            Some((node, random.choice(ports)?.0))
        };
        let members: Vec<_> = nodes.into_iter().filter_map(member).take(size).collect();
        model.links.extend((!members.is_empty()).then_some((link_type, members)));
    }
    for node in model.nodes() {
        let unwired = free_ports(&model, node)
            .into_iter()
            .filter(|port| !model.kind(node).ports[port.0].group);
        let own: Vec<_> =
            unwired.map(|(port, link_type)| (link_type, vec![(node, port)])).collect();
        model.links.extend(own);
    }
    model
}
