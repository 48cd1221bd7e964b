//! Each node's initial values, which `index` may make its own.

use std::ops::{ControlFlow, Range};

use splitinv_ir::{Code, Frame, Interpreter, Interval, KindId, Numbers, Record, Spec};

use super::{NetworkError, Wiring, placed_kind};
use crate::budget::intern::{Id, Interner, ids};
use crate::protocol::NodeId;

ids! {
    /// The nodes of one kind that have the same initial values.
    CohortId;
}

const MOST_CUTS: usize = 1 << 23;

/// The nodes, cut into runs of one cohort.
#[derive(Debug, Default)]
pub(crate) struct Starts {
    /// Each cohort's kind, and then its first initial value.
    cohorts: Interner<CohortId>,
    sizes: Vec<u32>,
    runs: Vec<(NodeId, CohortId)>,
    /// How many times an initial value has been worked out.
    cuts: usize,
}

impl Starts {
    pub(super) fn of(wiring: &Wiring) -> Result<Self, NetworkError> {
        let (mut starts, count) = (Self::default(), wiring.node_count());
        let mut interpreter = Interpreter::new(wiring.spec);
        let of_one_kind: Box<dyn Iterator<Item = Range<u32>>> = match wiring.graph() {
            Some(_) => Box::new([0..1, 1..count].into_iter().filter(|nodes| !nodes.is_empty())),
            None => Box::new((0..count).map(|node| node..node + 1)),
        };
        for nodes in of_one_kind {
            let kind = wiring.kind(NodeId(nodes.start));
            let mut key = vec![kind.0.into()];
            let cut = cut(
                &mut interpreter,
                &wiring.spec.kind(kind).record,
                nodes,
                &mut |nodes, start| {
                    let Some(start) = start else {
                        return ControlFlow::Break(fault(wiring, NodeId(nodes.start)));
                    };
                    key.splice(1.., start.iter().copied());
                    starts.push(nodes, &key)
                },
            );
            if let ControlFlow::Break(error) = cut {
                return Err(error);
            }
        }
        Ok(starts)
    }

    fn push(&mut self, nodes: Range<u32>, key: &[u32]) -> ControlFlow<NetworkError> {
        let (cohort, _) = self.cohorts.intern(key);
        self.sizes.resize(self.cohorts.len(), 0);
        self.sizes[cohort.index()] += nodes.end - nodes.start;
        if self.runs.last().is_none_or(|run| run.1 != cohort) {
            self.runs.push((NodeId(nodes.start), cohort));
        }
        self.cuts += 1;
        if self.cuts > MOST_CUTS {
            return ControlFlow::Break(NetworkError::TooManyStarts { limit: MOST_CUTS });
        }
        ControlFlow::Continue(())
    }

    #[inline]
    pub fn cohort(&self, node: NodeId) -> CohortId {
        self.runs[self.runs.partition_point(|run| run.0 <= node) - 1].1
    }

    /// The node's first initial value, in which each `any` is its first value.
    pub fn first_value(&self, node: NodeId) -> &[Code] {
        &self.cohorts.get(self.cohort(node))[1..]
    }

    /// Each cohort's kind, first initial value and size.
    pub fn cohorts(&self) -> impl Iterator<Item = (KindId, &[Code], u32)> {
        self.cohorts
            .iter()
            .zip(&self.sizes)
            .map(|(key, &size)| (KindId(key[0] as u16), &key[1..], size))
    }

    /// The first node of each run of like nodes.
    pub fn run_starts(&self) -> impl Iterator<Item = (NodeId, CohortId)> {
        self.runs.iter().copied()
    }
}

fn fault(wiring: &Wiring, node: NodeId) -> NetworkError {
    let (kind, index) = (wiring.kind(node), Interval::exactly(node.0.into()));
    let result = Interpreter::new(wiring.spec).seed(
        &wiring.spec.kind(kind).record,
        Numbers { index, ..Numbers::default() },
        &mut Frame::default(),
    );
    let cause = result.expect_err("this node's initial value faulted before").to_string();
    NetworkError::InitialValue { node: wiring.label(node), cause }
}

/// Halves `nodes` until each part has one start, so that `index == 0` costs nothing at any size.
fn cut<B>(
    interpreter: &mut Interpreter,
    kind: &'static Record,
    nodes: Range<u32>,
    visit: &mut impl FnMut(Range<u32>, Option<&[Code]>) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let index = Interval { low: nodes.start.into(), high: i64::from(nodes.end) - 1 };
    let mut frame = Frame::default();
    let start = interpreter.seed(kind, Numbers { index, ..Numbers::default() }, &mut frame);
    if !interpreter.next_run() {
        return visit(nodes, start.ok().map(|()| &frame.cells[..]));
    }
    interpreter.abandon_runs();
    let middle = nodes.start.midpoint(nodes.end);
    cut(interpreter, kind, nodes.start..middle, visit)?;
    cut(interpreter, kind, middle..nodes.end, visit)
}

/// The first node below `limit`, after node 0, that has no initial state on a topology.
pub(crate) fn first_faulting_index(spec: &'static Spec, limit: u32) -> Option<NodeId> {
    let mut faulting = |nodes: Range<u32>, start: Option<&[Code]>| match start {
        Some(_) => ControlFlow::Continue(()),
        None => ControlFlow::Break(NodeId(nodes.start)),
    };
    cut(
        &mut Interpreter::new(spec),
        &spec.kind(placed_kind(spec, NodeId(1))).record,
        1..limit,
        &mut faulting,
    )
    .break_value()
}
