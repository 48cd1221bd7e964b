//! The value of a property's expression in packed states.
//!
//! `Site.count(|s| s.inside) <= 1` reads every node, so a memo of it would hardly ever be hit. But
//! each node's term of the count reads that node alone. So the terms are looked up one by one, their
//! *total* is put after the state as two more words, and what remains, `total <= 1`, reads those.

use hashbrown::HashMap;
use splitinv_ir::{
    Expr, Fold, Frame, Interpreter, Interval, KindId, Local, Op, Owner, Position, Property,
    Rewrite, Stmt, Subject, keep, none,
};

use super::footprint::{Bundle, Counters, Footprint, Places, varying};
use super::memo::{Block, Memos, Pulse};
use super::subnetwork::Subnetwork;
use super::window::{Address, FrameCache, Window};
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::global::{FrameMap, Location};
use crate::protocol::NodeId;
use crate::sorted::Arrange;

/// The total of a fold in which some term faults.
const FAULT: i64 = none(0);

pub(super) struct Formula {
    pub property: &'static Property,
    /// The expression, with a register in the place of each total.
    outer: Expr,
    pub places: Places,
    totals: Vec<Total>,
    /// Whether `outer` still folds over nodes, so that its frame must hold them all.
    pub needs_all_nodes: bool,
    pub needs_links: bool,
}

/// A fold over nodes whose body reads only its own node, that node's links, and `shared`.
struct Total {
    register: Local,
    fold: Fold,
    kind: KindId,
    subject: Subject,
    body: &'static Expr,
    /// What the nodes add whose terms never change.
    fixed: i64,
    terms: Vec<Bundle<Reading>>,
}

/// A window, and the cells in it that an expression reads and that can change.
pub(super) struct Reading {
    pub nodes: Vec<NodeId>,
    pub window: Window,
    pub addresses: Vec<Address>,
}

impl Formula {
    pub fn new(
        subnetwork: &Subnetwork,
        (property, expr): (&'static Property, &Expr),
        counters: &mut Counters,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (mut totals, mut outer) = (Vec::new(), *expr);
        if property.is_global() {
            let registers = registers_set(expr);
            let mut unused = registers.iter().max().map_or(0, |last| last.0 + 1);
            let mut separate = |expr: &Expr| {
                let &Expr::FoldNodes(fold, kind, subject, body) = expr else { return None };
                is_of_one_node(body, subject, &registers).then(|| {
                    let (register, fixed, terms) = (Local(unused), fold.empty(), Vec::new());
                    unused += 1;
                    totals.push(Total { register, fold, kind, subject, body, fixed, terms });
                    Expr::Unwrap(keep(Expr::Local(register)), 0)
                })
            };
            outer = separate.expr(expr);
        }
        for total in &mut totals {
            total.lay_out(subnetwork, property, counters, meter)?;
        }
        Ok(Self {
            property,
            outer,
            places: Places::of(&outer),
            totals,
            needs_all_nodes: outer.contains(&|expr| matches!(expr, Expr::FoldNodes(..))),
            needs_links: needs_links(&outer),
        })
    }

    /// The look-ups that the totals take.
    pub fn cost(&self) -> usize {
        self.totals.iter().map(|total| total.terms.len()).sum()
    }

    pub fn reading(
        &self,
        subnetwork: &Subnetwork,
        tuple: &[NodeId],
        counters: &mut Counters,
    ) -> Result<Reading, Halt> {
        let wiring = &subnetwork.wiring;
        let frame_map = if self.needs_all_nodes {
            let parts = wiring.link_count().saturating_add(wiring.node_count().into());
            drop(subnetwork.budget().lease(parts.saturating_mul(500))?);
            FrameMap::for_tuple(wiring, self.property, tuple)
        } else {
            FrameMap::for_property(wiring, tuple, self.needs_links)
        };
        let window = Window::new(counters.window(), wiring, &subnetwork.packing, frame_map);
        let positions = |subject: Subject| match subject.index().checked_sub(tuple.len()) {
            Some(at) => window.frame_map.frame.nodes_of(self.property.folded[at]).collect(),
            None => vec![subject.into()],
        };
        let addresses = varying(&window, self.places.addresses(&window, positions, None));
        Ok(Reading { nodes: tuple.to_vec(), window, addresses })
    }

    /// The bits that decide a reading, in a state that is followed by its totals.
    pub fn footprint(&self, subnetwork: &Subnetwork, reading: &Reading) -> Footprint {
        let totals = (subnetwork.width()..).take(2 * self.totals.len());
        Footprint::of(&reading.window, &reading.addresses).with(totals.map(|word| (word, u32::MAX)))
    }

    /// The states, each followed by its totals. They are kept in `room` if there are any totals.
    pub fn with_totals<'a>(
        &self,
        states: Block<'a>,
        (memos, evaluator): (&mut Memos, &mut Evaluator),
        room: &'a mut Vec<u32>,
    ) -> Result<Block<'a>, Halt> {
        if self.totals.is_empty() {
            return Ok(states);
        }
        let width = states.width + 2 * self.totals.len();
        room.resize(width * states.len(), 0);
        for (wide, state) in room.chunks_exact_mut(width).zip(states.iter()) {
            wide.iter_mut().zip(state).for_each(|(to, &from)| *to = from);
        }
        let mut sums = std::mem::take(&mut evaluator.sums);
        for (total, word) in self.totals.iter().zip((states.width..).step_by(2)) {
            sums.clear();
            sums.resize(states.len(), total.fixed);
            for bundle in &total.terms {
                let answers = memos.look_up(bundle, states, &mut |state, answer| {
                    let terms =
                        bundle.members.iter().map(|Reading { window, addresses, .. }| {
                            let frame = evaluator.frames.load(window, addresses, state);
                            total.term(self.property, frame, &mut evaluator.interpreter)
                        });
                    answer.extend(split(terms.fold(total.fold.empty(), |a, b| total.add(a, b))));
                    Ok(())
                })?;
                for (sum, answer) in sums.iter_mut().zip(answers.iter()) {
                    *sum = total.add(*sum, join(answer));
                }
            }
            for (wide, &sum) in room.chunks_exact_mut(width).zip(&sums) {
                wide[word..word + 2].copy_from_slice(&split(sum));
            }
        }
        evaluator.sums = sums;
        Ok(Block { words: room, width })
    }

    /// The words of the totals that follow a state.
    pub fn totals_of<'a>(&self, state: &'a [u32]) -> &'a [u32] {
        &state[state.len() - 2 * self.totals.len()..]
    }

    /// The value in a state that is followed by its totals. `None` is a fault.
    pub fn truth(
        &self,
        reading: &Reading,
        state: &[u32],
        evaluator: &mut Evaluator,
    ) -> Option<bool> {
        for (total, words) in self.totals.iter().zip(self.totals_of(state).chunks(2)) {
            evaluator.interpreter.set_register(total.register, join(words));
        }
        let frame = evaluator.frames.load(&reading.window, &reading.addresses, state);
        evaluator.interpreter.truth(self.property, &self.outer, frame).ok()
    }
}

impl Total {
    fn lay_out(
        &mut self,
        subnetwork: &Subnetwork,
        property: &Property,
        counters: &mut Counters,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let (wiring, packing) = (&subnetwork.wiring, &subnetwork.packing);
        let (places, with_links) = (Places::of(self.body), needs_links(self.body));
        // Then only its first value tells one node that stands still from another.
        let is_private = !with_links && places.iter().all(|place| place.owner != Owner::Shared);
        let (mut interpreter, mut terms) = (Interpreter::new(wiring.spec), Vec::new());
        let mut still = HashMap::new();
        for node in wiring.nodes().filter(|&node| wiring.kind(node) == self.kind) {
            meter.step(2)?;
            let location = Location::Node(node);
            let first_value =
                (is_private && !packing.holds(location)).then(|| location.first_value(wiring));
            if let Some(&term) = first_value.as_ref().and_then(|value| still.get(value)) {
                self.fixed = self.add(self.fixed, term);
                continue;
            }
            let frame_map = FrameMap::for_property(wiring, &[node], with_links);
            let window = Window::new(counters.window(), wiring, packing, frame_map);
            let addresses = varying(&window, places.addresses(&window, |_| [Position(0)], None));
            meter.step(10 * window.frame_map.parts.len())?;
            if addresses.is_empty() {
                let term = self.term(property, &window.frame_map.frame, &mut interpreter);
                self.fixed = self.add(self.fixed, term);
                still.extend(first_value.filter(|_| still.len() < 1 << 10).map(|it| (it, term)));
            } else {
                meter.claim(window.bytes())?;
                let footprint = Footprint::of(&window, &addresses);
                terms.push((footprint, Reading { nodes: vec![node], window, addresses }));
            }
        }
        self.terms = counters.bundle(terms);
        Ok(())
    }

    fn term(&self, property: &Property, frame: &Frame, interpreter: &mut Interpreter) -> i64 {
        interpreter.term(property, self.subject, self.body, frame).map_or(FAULT, |value| value.low)
    }

    #[inline]
    fn add(&self, sum: i64, term: i64) -> i64 {
        match self.fold.op() {
            _ if sum == FAULT || term == FAULT => FAULT,
            Op::Add => sum.saturating_add(term).clamp(Interval::ALL.low, Interval::ALL.high),
            Op::Min => sum.min(term),
            _ => sum.max(term),
        }
    }
}

fn split(value: i64) -> [u32; 2] {
    [value as u32, (value >> 32) as u32]
}

#[inline]
fn join(words: &[u32]) -> i64 {
    (u64::from(words[0]) | (u64::from(words[1]) << 32)) as i64
}

/// The nodes that an expression itself names, apart from its operands, and whether by a port.
fn subjects(expr: &Expr) -> ([Option<Subject>; 2], bool) {
    match *expr {
        Expr::Node(subject) | Expr::FoldNodes(_, _, subject, _) => ([Some(subject), None], false),
        Expr::Fold(_, subject, ..) => ([Some(subject), None], true),
        Expr::Peer(link) | Expr::Leads(link) => ([Some(link.subject), None], true),
        Expr::SameLink(a, b) => ([Some(a.subject), Some(b.subject)], true),
        Expr::Read(place) => match (place.owner, place.owner.link()) {
            (Owner::Node(subject), _) => ([Some(subject), None], false),
            (_, link) => ([link.map(|link| link.subject), None], link.is_some()),
        },
        _ => ([None, None], false),
    }
}

fn needs_links(expr: &Expr) -> bool {
    expr.contains(&|expr| subjects(expr).1)
}

/// The register of each statement that sets one, in ascending order.
fn registers_set(expr: &Expr) -> Vec<Local> {
    let mut registers = Vec::new();
    expr.walk(&mut |expr| {
        let Expr::Block(body, _) = expr else { return };
        for statement in *body {
            statement.each(&mut |statement| {
                if let Stmt::Let(register, _) | Stmt::ForRange(register, ..) = statement {
                    registers.push(*register);
                }
            });
        }
    });
    registers.arrange();
    registers
}

/// Whether a fold's body names no node but the fold's own, and shares no register with the rest
/// of the expression. `all` has a register for each statement of the expression that sets it.
fn is_of_one_node(body: &Expr, subject: Subject, all: &[Local]) -> bool {
    let own = registers_set(body);
    if all.iter().filter(|register| own.binary_search(register).is_ok()).count() > own.len() {
        return false;
    }
    !body.contains(&|expr| match expr {
        Expr::Local(register) => own.binary_search(register).is_err(),
        Expr::FoldNodes(..) => true,
        _ => subjects(expr).0.into_iter().flatten().any(|named| named != subject),
    })
}

/// One thread's means to evaluate formulas.
pub(super) struct Evaluator {
    interpreter: Interpreter,
    pub frames: FrameCache,
    pub pulse: Pulse,
    sums: Vec<i64>,
}

impl Evaluator {
    pub fn new(subnetwork: &Subnetwork) -> Self {
        let (frames, pulse, sums) = Default::default();
        Self { interpreter: Interpreter::new(subnetwork.wiring.spec), frames, pulse, sums }
    }
}
