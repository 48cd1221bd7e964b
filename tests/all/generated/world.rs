//! A state of three nodes that are all linked, as whole values, and the same as a frame.

use std::collections::BTreeMap;

use fastrand::Rng;
use splitinv_compiler::typed::{Protocol, Record, VariableId};
use splitinv_runtime::__private as ir;
use splitinv_runtime::__private::{
    Copies, Frame, Interval, KindId, Numbers, PortId, Position, Slot, Spec, Value,
};

pub const NODES: usize = 3;

/// The members of each link.
pub const LINKS: [[usize; 2]; 3] = [[0, 1], [2, 0], [1, 2]];

/// Who holds a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Home {
    Shared,
    Node(usize),
    Link(usize),
    End { link: usize, node: usize },
}

#[derive(Clone, Debug)]
pub struct World {
    /// Each node's `index`. Rules run at node 0, which may have any.
    pub numbers: [i64; NODES],
    pub values: BTreeMap<(Home, VariableId), Value>,
}

/// Each record of the network, with its home and that of its `end var`s.
pub fn records(protocol: &Protocol) -> Vec<(&Record, Home, Vec<Home>)> {
    let nodes = (0..NODES).map(|node| (&protocol.kinds[0].record, Home::Node(node), Vec::new()));
    let links = LINKS.iter().enumerate().map(|(link, members)| {
        (&protocol.links[0], Home::Link(link), members.map(|node| Home::End { link, node }).into())
    });
    [(&protocol.shared, Home::Shared, Vec::new())].into_iter().chain(nodes).chain(links).collect()
}

impl World {
    pub fn random(protocol: &Protocol, rng: &mut Rng) -> Self {
        let mut world = Self { numbers: [0, 1, 2], values: BTreeMap::new() };
        rng.shuffle(&mut world.numbers);
        for (record, home, ends) in records(protocol) {
            for (at, variable) in record.variables.iter().enumerate() {
                for &home in if variable.per_end { &ends } else { std::slice::from_ref(&home) } {
                    world.values.insert((home, VariableId(at)), random(&variable.ty, rng));
                }
            }
        }
        world
    }

    /// The frame of the whole network, with its hidden cells, and all others as they start.
    pub fn starting_frame(&self, spec: &'static Spec) -> Frame {
        let (mut frame, mut interpreter) = (Frame::default(), ir::Interpreter::new(spec));
        frame.network_size = Interval::exactly(NODES as i64);
        let mut push = |frame: &mut Frame, record, members: [usize; 2]| {
            let [index, peer_index] = members.map(|node| Interval::exactly(self.numbers[node]));
            let is_lower = index.low < peer_index.low;
            let numbers = Numbers { nodes: frame.network_size, index, peer_index, is_lower };
            let mut seed = Frame::default();
            interpreter.seed(record, numbers, &mut seed).unwrap();
            frame.push_cells(seed.cells)
        };
        push(&mut frame, &spec.shared, [0, 0]);
        let nodes = [0, 1, 2].map(|node| push(&mut frame, &spec.kinds[0].record, [node, node]));
        nodes.iter().for_each(|&cells| frame.push_node(KindId(0), cells));
        for members @ [first, second] in LINKS {
            let cells = push(&mut frame, &spec.links[0], members);
            let slot = frame.push_slot(Slot {
                cells,
                peer_cells: nodes[first.max(second)],
                peer: (first ^ second) as u32,
                first: first as u32,
                end_width: spec.links[0].end_width,
                copies: Copies::ONE,
            });
            members.iter().for_each(|&node| frame.attach(Position(node as u32), PortId(0), slot));
        }
        frame
    }

    /// Writes each of its values over the cells of a frame.
    pub fn write(&self, protocol: &Protocol, spec: &Spec, mut cells: &mut [ir::Code]) {
        for (record, home, ends) in records(protocol) {
            let lowered = match home {
                Home::Shared => &spec.shared,
                Home::Node(_) => &spec.kinds[0].record,
                _ => &spec.links[0],
            };
            let codes = cells.split_off_mut(..lowered.cells.len()).unwrap();
            for variable in lowered.visible() {
                let name = variable.name.trim_start_matches("peer.");
                let at = record.variables.iter().position(|it| it.name == name).unwrap();
                let home = variable.end.map_or(home, |end| ends[usize::from(end == ir::End::Far)]);
                if let Some(value) = self.values.get(&(home, VariableId(at))) {
                    lowered.set_value(variable, value, codes).unwrap();
                }
            }
        }
    }
}

/// Each shape is about as likely as another, so short queues and small variants are not rare.
fn random(ty: &ir::Type, rng: &mut Rng) -> Value {
    let value = match *ty {
        ir::Type::Scalar(ir::Scalar::Pid) => Value::Pid(rng.u32(..NODES as u32)),
        ir::Type::Option(inner) => {
            Value::Option((rng.u8(..4) > 0).then(|| random(inner, rng).into()))
        }
        ir::Type::Queue(element, room) | ir::Type::Bag(element, room) => {
            Value::List((0..rng.u16(..=room)).map(|_| random(element, rng)).collect())
        }
        ir::Type::Enum { variants, .. } => {
            let at = rng.usize(..variants.len());
            Value::Variant(at as u16, variants[at].types.iter().map(|ty| random(ty, rng)).collect())
        }
        _ => ty.unrank(rng.u64(..ty.count())),
    };
    ty.decode(&ty.encode(&value).unwrap())
}
