//! What is worked out once about a rule: who takes part in a step, and which views can see it.

use splitinv_ir::{Binder, Expr, Owner, PortId, Range, Rule, RuleId, Stmt};

use super::fragment::{MOST_OUTSIDERS, NodeValue};
use super::known::{KnownViews, intern};
use super::shape::{GroupId, NodeLayout, Shape};
use super::width::{Guarded, Width};
use crate::budget::intern::{Entry, Id, Interner};
use crate::budget::meter::Meter;
use crate::budget::{Halt, Limit};
use crate::protocol::Bounds;

/// Each witness multiplies the work of a step by the number of values that a node can have.
const MOST_WITNESSES: usize = 3;

/// One rule, for the nodes of one group. Its *participants* are the node that steps, and then the
/// far end of each link parameter.
pub(super) struct RulePlan {
    pub group: GroupId,
    pub id: RuleId,
    /// The port of each link parameter.
    pub ports: Vec<PortId>,
    /// The rule, right on a fragment with its participants and up to this many witnesses.
    pub witnessed: Rule,
    pub witnesses: u32,
    /// Whether that is the rule as compiled, so that it can fire in its fastest form.
    pub is_unchanged: bool,
    /// The rule with every fold opened. It covers whatever any witnesses could bring about.
    pub opened: Rule,
    /// If it may fault, how many nodes beside the participants it takes to say where.
    pub fault_depth: Option<u32>,
    writes: Writes,
    /// For each group, the words of a node that the rule may read.
    reads: Vec<Vec<bool>>,
}

#[derive(Default)]
struct Writes {
    shared: bool,
    /// The node's own variables, or links other than its parameters.
    own: bool,
    /// A bit for each participant whose link with the node is written.
    links: u32,
}

impl RulePlan {
    pub fn all(shape: &Shape) -> Result<Vec<Self>, Limit> {
        let rules = |group| {
            (0..shape.spec.kind(shape.kind(group)).rules.len() as u16)
                .map(move |id| (group, RuleId(id)))
        };
        shape.ids().flat_map(rules).map(|(group, id)| Self::new(shape, group, id)).collect()
    }

    fn new(shape: &Shape, group: GroupId, id: RuleId) -> Result<Self, Limit> {
        let (kind, rule) = (shape.kind(group), shape.spec.rule(shape.kind(group), id));
        let link = |range| {
            if let Range::Links(port, binder) = range { Some((port, binder)) } else { None }
        };
        let (ports, binders): (Vec<_>, Vec<_>) =
            rule.parameters.iter().filter_map(|it| link(it.range)).unzip();
        let participants = ports.len() + usize::from(!shape.is_hub(group));
        let room = MOST_OUTSIDERS.checked_sub(participants).ok_or(Limit::ViewWidth)?;

        let mut width = Width::new(
            shape,
            vec![(kind, vec![group])],
            Guarded { guard: rule.guard, body: rule.body },
        );
        let with = |tree: Option<Guarded>| {
            tree.map_or(*rule, |Guarded { guard, body }| Rule { guard, body, table: None, ..*rule })
        };
        let opened = with(width.rewritten());
        let witnesses = width.close_folds(room.min(MOST_WITNESSES) as u32);
        let witnessed = width.rewritten();
        let mut reads_size = false;
        rule.walk(&mut |expr| reads_size |= *expr == Expr::Nodes);
        let may_fault = Bounds::new(shape.spec, vec![kind], shape.nodes).rule_may_fault(rule);
        Ok(Self {
            group,
            id,
            ports,
            is_unchanged: witnessed.is_none() && !(reads_size && shape.nodes.exact().is_none()),
            witnessed: with(witnessed),
            witnesses,
            opened,
            fault_depth: may_fault.then(|| width.fault_depth()),
            writes: Writes::of(rule, &binders),
            reads: shape.ids().map(|id| words_read(rule, shape.layout(id), id == group)).collect(),
        })
    }

    /// Whether a step can change a view, given a bit for each participant that lies outside it. A
    /// link is in a view only if both its members are.
    pub fn is_visible(&self, outside: u32) -> bool {
        let Writes { shared, own, links } = self.writes;
        shared || (outside & 1 == 0 && (own || links & !outside != 0))
    }
}

impl Writes {
    fn of(rule: &Rule, parameters: &[Binder]) -> Self {
        let mut writes = Self::default();
        let mut note = |statement: &Stmt| {
            let Stmt::Store(place, _) = statement else { return };
            let binder = place.owner.link().and_then(|link| link.binder);
            match parameters.iter().position(|&parameter| Some(parameter) == binder) {
                Some(at) => writes.links |= 2 << at,
                None if place.owner == Owner::Shared => writes.shared = true,
                None => writes.own = true,
            }
        };
        rule.body.iter().for_each(|statement| statement.each(&mut note));
        writes
    }
}

fn words_read(rule: &Rule, layout: &NodeLayout, may_step: bool) -> Vec<bool> {
    let mut is_read = vec![false; layout.width];
    is_read[..NodeLayout::CELLS].fill(true);
    rule.walk(&mut |expr| {
        let Expr::Read(place) = expr else { return };
        let mut mark = |start: usize, cells: usize| {
            place
                .cells()
                .filter(|&cell| cell < cells)
                .for_each(|cell| is_read[start + cell] = true);
        };
        match place.owner {
            Owner::Node(_) if may_step => mark(NodeLayout::CELLS, layout.record.cells.len()),
            Owner::Peer(_) => mark(NodeLayout::CELLS, layout.record.cells.len()),
            Owner::Link(_) | Owner::End(..) => {
                for link in &layout.links {
                    let (cells, far) =
                        (link.record.cells.len(), usize::from(link.record.end_width));
                    mark(link.offset, cells);
                    if let Owner::End(..) = place.owner {
                        mark(link.offset + far, cells - far);
                    }
                }
            }
            Owner::Shared | Owner::Node(_) => {}
        }
    });
    is_read
}

/// Sorts the values of outsiders by what one rule reads of them. Two of one class take the same
/// part in a step, so only one need be tried.
#[derive(Default)]
pub(super) struct Lookalikes {
    classes: Interner<Entry>,
    class_of: Vec<Entry>,
    /// For each class, the last round in which one of its values was tried in full.
    pub tried_in: Vec<u64>,
}

impl Lookalikes {
    pub fn class(
        &mut self,
        plan: &RulePlan,
        known: &KnownViews,
        value: NodeValue,
        meter: &mut Meter,
    ) -> Result<usize, Halt> {
        while self.class_of.len() <= value.index() {
            let words = known.nodes.get(NodeValue::at(self.class_of.len()));
            let is_read = &plan.reads[words[NodeLayout::GROUP] as usize];
            let seen: Vec<_> =
                words.iter().zip(is_read).filter(|it| *it.1).map(|it| *it.0).collect();
            meter.claim(8)?;
            self.class_of.push(intern(&mut self.classes, &seen, meter)?);
            self.tried_in.resize(self.classes.len(), 0);
        }
        Ok(self.class_of[value.index()].index())
    }
}
