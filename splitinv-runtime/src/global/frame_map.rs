//! The part of a global state that one rule or property can reach.

use std::sync::Arc;

use hashbrown::HashMap;
use splitinv_ir::{
    Among, Argument, Cell, Code, Copies, Expr, Frame, Interpreter, Interval, KindId, Link, PortId,
    Position, Property, Range, Record, Rule, Slot, Spec, Subject,
};

use super::{Location, World};
use crate::network::{Far, LinkId, Wiring};
use crate::protocol::{Choice, NodeId};

/// One location's cells in a frame.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub location: Location,
    pub record: &'static Record,
    pub start: usize,
    /// Whether this is a neighbour's process, which a rule only reads.
    pub is_peer: bool,
    numbering: Numbering,
}

/// How a frame numbers a link's members.
#[derive(Clone, Debug)]
enum Numbering {
    /// For a rule: `me`, at this position, changes places with member 0.
    Swap(u32),
    /// For a property: the position of each of its nodes that is a member. The rest come after.
    Subjects([Option<u32>; Subject::MOST]),
    /// For a frame of more nodes than that: each member that is in it, in ascending order, with its
    /// position there. The rest come after the frame's `nodes`.
    Listed { positions: Arc<[(u32, u32)]>, nodes: u32 },
}

impl Part {
    /// A code as the frame has it. For a rule, this also maps back.
    #[inline]
    pub fn translate(&self, cell: &Cell, code: Code) -> Code {
        cell.rename(code, |member| self.numbering.of(member))
    }

    /// Puts the location's value into the frame.
    pub fn store(&self, codes: &[Code], frame: &mut Frame) {
        for (at, (cell, &code)) in self.record.cells.iter().zip(codes).enumerate() {
            frame.cells[self.start + at] = self.translate(cell, code);
        }
    }
}

impl Numbering {
    /// For a property of these nodes, on a link of these members or else in `shared`.
    fn for_property(
        (nodes, positions): (&[NodeId], &HashMap<NodeId, u32>),
        members: Option<&[(NodeId, PortId)]>,
    ) -> Self {
        if nodes.len() <= Subject::MOST {
            let member = |node: &NodeId| match members {
                Some(members) => members.iter().position(|it| it.0 == *node).map(|at| at as u32),
                None => Some(node.0),
            };
            return Self::Subjects(std::array::from_fn(|at| nodes.get(at).and_then(member)));
        }
        let position = |(at, member): (u32, &(NodeId, _))| Some((at, *positions.get(&member.0)?));
        let mut listed: Vec<_> = match members {
            Some(members) => (0..).zip(members).filter_map(position).collect(),
            None => nodes.iter().map(|node| node.0).zip(0..).collect(),
        };
        listed.sort_unstable();
        Self::Listed { positions: listed.into(), nodes: nodes.len() as u32 }
    }

    fn of(&self, member: u32) -> u32 {
        match *self {
            Self::Listed { ref positions, nodes } => {
                let found = positions.binary_search_by_key(&member, |it| it.0);
                found.map_or(nodes.saturating_add(member), |at| positions[at].1)
            }
            Self::Swap(me) if member == me => 0,
            Self::Swap(me) if member == 0 => me,
            Self::Swap(_) => member,
            Self::Subjects(subjects) => subjects
                .iter()
                .position(|&at| at == Some(member))
                .map_or(Subject::MOST as u32 + member, |at| at as u32),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct FrameMap {
    /// With every cell 0.
    pub frame: Frame,
    pub parts: Vec<Part>,
    /// The link of each slot.
    links: Vec<LinkId>,
}

impl FrameMap {
    pub fn for_rules(wiring: &Wiring, node: NodeId) -> Self {
        Self::new(wiring, &[node], true, true)
    }

    pub fn for_property(wiring: &Wiring, nodes: &[NodeId], with_links: bool) -> Self {
        Self::new(wiring, nodes, false, with_links)
    }

    /// For a property of these nodes. If it folds over the whole network, the others follow them.
    pub fn for_tuple(wiring: &Wiring, property: &Property, tuple: &[NodeId]) -> Self {
        let mut nodes = tuple.to_vec();
        if property.is_global() {
            nodes.extend(wiring.nodes().filter(|node| !tuple.contains(node)));
        }
        Self::for_property(wiring, &nodes, true)
    }

    fn new(wiring: &Wiring, nodes: &[NodeId], is_rule: bool, with_links: bool) -> Self {
        let mut frame_map = Self { frame: Frame::default(), parts: Vec::new(), links: Vec::new() };
        let mut positions = HashMap::new();
        if with_links && nodes.len() > Subject::MOST {
            positions.extend(nodes.iter().copied().zip(0..));
        }
        let numbering = |members: Option<&[(NodeId, PortId)]>| match members {
            _ if !is_rule => Numbering::for_property((nodes, &positions), members),
            None => Numbering::Swap(nodes[0].0),
            Some(members) => {
                let me = members.iter().position(|member| member.0 == nodes[0]);
                Numbering::Swap(me.expect("a node is on its own links") as u32)
            }
        };
        frame_map.frame.network_size = Interval::exactly(wiring.node_count().into());
        let by_number = numbering(None);
        frame_map.push(wiring, Location::Shared, by_number.clone(), false);
        let mut slots = HashMap::new();
        for (position, &node) in (0..).map(Position).zip(nodes) {
            let cells = frame_map.push(wiring, Location::Node(node), by_number.clone(), false);
            frame_map.frame.push_node(wiring.kind(node), cells);
            if !with_links {
                continue;
            }
            wiring.ends(node, |end| {
                let slot = *slots.entry(end.link).or_insert_with(|| {
                    let numbering = numbering(Some(&wiring.members(end.link)));
                    let (first, second) = (numbering.of(0), numbering.of(1));
                    let cells = frame_map.push(wiring, Location::Link(end.link), numbering, false);
                    let reads_peer = wiring.process(node).ports[end.port.index()]
                        .peer
                        .as_ref()
                        .is_some_and(|peer| !peer.reads.is_empty());
                    let peer_cells = match end.far {
                        Far::One(other, _) if is_rule && reads_peer => {
                            frame_map.push(wiring, Location::Node(other), by_number.clone(), true)
                        }
                        _ => 0,
                    };
                    frame_map.links.push(end.link);
                    frame_map.frame.push_slot(Slot {
                        cells,
                        peer_cells,
                        peer: first ^ second,
                        first,
                        end_width: wiring.spec.link(wiring.link_type(end.link)).end_width,
                        copies: Copies::ONE,
                    })
                });
                frame_map.frame.attach(position, end.port, slot);
            });
        }
        frame_map
    }

    fn push(
        &mut self,
        wiring: &Wiring,
        location: Location,
        numbering: Numbering,
        is_peer: bool,
    ) -> u32 {
        let record = location.record(wiring);
        let start = self.frame.push_cells(record.cells.iter().map(|_| 0));
        self.parts.push(Part { location, record, start: start as usize, is_peer, numbering });
        start
    }

    /// The frame, filled from a global state.
    pub fn load(&self, world: &World) -> Frame {
        let mut frame = self.frame.clone();
        self.parts.iter().for_each(|part| part.store(&world.get(part.location), &mut frame));
        frame
    }

    pub fn link(&self, link: Link) -> LinkId {
        self.links[link.slot as usize]
    }

    pub fn choice(&self, argument: Argument) -> Choice {
        match argument {
            Argument::Link(link) => Choice::Link(self.link(link)),
            Argument::Value(value) => Choice::Value(value),
        }
    }

    /// The arguments for these choices, if the rule can take them.
    pub fn arguments(&self, rule: &Rule, choices: &[Choice]) -> Option<Vec<Argument>> {
        let argument = |(at, (range, choice)): (usize, (&Range, &Choice))| match (range, *choice) {
            (Range::Values(cell, _), Choice::Value(value)) => {
                cell.code(value).map(|_| Argument::Value(value))
            }
            (Range::Links(port, _), Choice::Link(link)) if !choices[..at].contains(choice) => {
                let slot = self
                    .frame
                    .port(Subject::ME, *port)
                    .iter()
                    .find(|&&slot| self.links[slot as usize] == link)?;
                Some(Argument::Link(Link::at(*slot)))
            }
            _ => None,
        };
        let ranges = rule.parameters.iter().map(|parameter| &parameter.range);
        (choices.len() == rule.parameters.len())
            .then(|| ranges.zip(choices).enumerate().map(argument).collect())?
    }

    /// Visits each list of arguments that the rule can take, after those in `chosen`.
    pub fn each_argument_list<E>(
        &self,
        rule: &Rule,
        chosen: &mut Vec<Argument>,
        visit: &mut impl FnMut(&[Argument]) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(parameter) = rule.parameters.get(chosen.len()) else { return visit(chosen) };
        let codes = self.codes_to_try(rule, chosen);
        let mut with = |argument| {
            if matches!(argument, Argument::Link(_)) && chosen.contains(&argument) {
                return Ok(());
            }
            chosen.push(argument);
            let result = self.each_argument_list(rule, chosen, visit);
            chosen.pop();
            result
        };
        match &parameter.range {
            Range::Links(port, _) => self
                .frame
                .port(Subject::ME, *port)
                .iter()
                .try_for_each(|&slot| with(Argument::Link(Link::at(slot)))),
            Range::Values(cell, _) => {
                codes.into_iter().try_for_each(|code| with(Argument::Value(cell.value(code))))
            }
        }
    }

    /// The codes that the next parameter need take. The type of one in `0..nodes` has billions.
    fn codes_to_try(&self, rule: &Rule, chosen: &[Argument]) -> std::ops::Range<u32> {
        let parameter = &rule.parameters[chosen.len()];
        let Range::Values(cell, _) = parameter.range else { return 0..0 };
        let Among::Between(start, end) = parameter.among else { return 0..cell.size(0) };
        // This frame has the network's shape and no state, so a bound that reads some is no help.
        let code = |bound: &Expr| {
            let bound = Some(bound).filter(|it| !it.contains(&|it| matches!(it, Expr::Read(_))))?;
            let mut interpreter = Interpreter::new(&Spec::EMPTY);
            let value = interpreter.with_arguments(KindId(0), rule, chosen, bound, &self.frame);
            Some((value.ok()?.low - cell.scalar.low()).clamp(0, cell.size(0).into()) as u32)
        };
        code(start).unwrap_or(0)..code(end).unwrap_or(cell.size(0))
    }
}
