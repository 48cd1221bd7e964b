//! Where each variable lies among the cells of its record, and its initial value.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::Span;
use splitinv_ir::{
    self as ir, CellId, End, Expr, KindId, LinkTypeId, Owner, Place, PortId, Type, keep, keep_all,
    keep_text,
};

use super::lowerer::Lowerer;
use crate::errors::{Checked, Diagnostics};
use crate::typed::{self, Holder, Initial, VariableId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RecordId {
    Shared,
    Link(usize),
    Kind(usize),
}

/// The initial value in hand.
#[derive(Clone, Copy)]
pub struct Starting {
    pub record: RecordId,
    /// Which end it belongs to, on a link that has ends.
    pub end: End,
    /// Whether it is worked out after the `any`s, when the numbers of the nodes are no longer at hand.
    pub is_derived: bool,
}

#[derive(Default)]
struct Layout {
    /// The first cell of each declared variable; for an `end var`, of its first copy.
    firsts: Vec<CellId>,
    /// In the order of their cells, each with the variable that was declared, unless it is hidden.
    variables: Vec<(ir::Variable, Option<VariableId>)>,
    cells: Vec<ir::Cell>,
    end_width: u16,
}

impl Layout {
    fn push(&mut self, variable: ir::Variable, declared: Option<VariableId>) -> CellId {
        let first = CellId(self.cells.len() as u16);
        self.cells.extend(keep(variable.ty).cells(variable.name));
        self.variables.push((ir::Variable { first, ..variable }, declared));
        first
    }

    fn of(record: &typed::Record) -> Self {
        let mut layout =
            Self { firsts: vec![CellId(0); record.variables.len()], ..Self::default() };
        for end in [None, Some(End::Near), Some(End::Far)] {
            let before = layout.cells.len();
            for (at, it) in
                record.variables.iter().enumerate().filter(|(_, it)| it.per_end == end.is_some())
            {
                let name = keep_text(format!(
                    "{}{}",
                    if end == Some(End::Far) { "peer." } else { "" },
                    it.name
                ));
                let variable = ir::Variable {
                    name,
                    ty: it.ty,
                    ghost: it.ghost,
                    hidden: false,
                    end,
                    first: CellId(0),
                    initial: ir::Initial::Any,
                };
                let first = layout.push(variable, Some(VariableId(at)));
                layout.firsts[at] = if end == Some(End::Far) { layout.firsts[at] } else { first };
            }
            layout.end_width = (layout.cells.len() - before) as u16;
        }
        layout
    }
}

pub struct Layouts<'t> {
    typed: &'t typed::Protocol,
    records: HashMap<RecordId, Layout>,
    /// The hidden cells of its peers that each kind reads through each port.
    hidden_reads: HashMap<(KindId, PortId), BTreeSet<CellId>>,
}

impl<'t> Layouts<'t> {
    pub fn new(typed: &'t typed::Protocol) -> Self {
        let mut layouts = Self { typed, records: HashMap::new(), hidden_reads: HashMap::new() };
        let ids = [RecordId::Shared]
            .into_iter()
            .chain((0..typed.links.len()).map(RecordId::Link))
            .chain((0..typed.kinds.len()).map(RecordId::Kind));
        layouts.records = ids.map(|id| (id, Layout::of(layouts.declared(id)))).collect();
        layouts
    }

    fn declared(&self, id: RecordId) -> &'t typed::Record {
        match id {
            RecordId::Shared => &self.typed.shared,
            RecordId::Link(at) => &self.typed.links[at],
            RecordId::Kind(at) => &self.typed.kinds[at].record,
        }
    }

    /// The cell of the hidden variable of this name, which is added if it is new. `reader` is the port
    /// through which a neighbour reads it.
    pub fn hide(
        &mut self,
        id: RecordId,
        name: &str,
        ty: Type,
        initial: impl Fn(CellId) -> ir::Initial,
        reader: Option<(KindId, PortId)>,
    ) -> CellId {
        let layout = self.records.entry(id).or_default();
        let known = layout
            .variables
            .iter()
            .find(|(it, _)| it.hidden && it.name == name)
            .map(|(it, _)| it.first);
        let cell = known.unwrap_or_else(|| {
            assert_eq!(layout.end_width, 0, "a link's two ends are its last cells");
            let first = CellId(layout.cells.len() as u16);
            layout.push(
                ir::Variable {
                    name: keep_text(name),
                    ty,
                    ghost: false,
                    hidden: true,
                    end: None,
                    first,
                    initial: initial(first),
                },
                None,
            )
        });
        reader
            .into_iter()
            .for_each(|port| _ = self.hidden_reads.entry(port).or_default().insert(cell));
        cell
    }

    /// Each port that takes links of a type.
    pub fn ports_of(&self, link: LinkTypeId) -> Vec<(KindId, PortId)> {
        let ports = (0..)
            .map(KindId)
            .zip(&self.typed.kinds)
            .flat_map(|(id, kind)| (0..).map(move |at| (id, PortId(at))).zip(&kind.ports));
        ports.filter(|(_, port)| port.link == link).map(|(at, _)| at).collect()
    }

    /// A process's ports, with what is read through each.
    pub fn ports(&self, kind: usize) -> &'static [ir::Port] {
        let typed::Kind { ports, peers, .. } = &self.typed.kinds[kind];
        keep_all(ports.iter().zip(peers).zip(0..).map(|((port, peer), at)| {
            let peer = peer.as_ref().map(|(far, variables)| {
                let read = self.records[&RecordId::Kind(far.index())]
                    .variables
                    .iter()
                    .filter(|(_, id)| id.is_some_and(|id| variables.contains(&id)));
                let hidden = self
                    .hidden_reads
                    .get(&(KindId(kind as u16), PortId(at)))
                    .into_iter()
                    .flatten()
                    .copied();
                ir::Peer {
                    kind: *far,
                    reads: keep_all(
                        read.flat_map(|(it, _)| it.cells())
                            .map(|cell| CellId(cell as u16))
                            .chain(hidden),
                    ),
                }
            });
            ir::Port { peer, ..*port }
        }))
    }
}

impl Lowerer<'_, '_> {
    /// How a holder is addressed, and its record. Both are unknown in a constant.
    pub fn holder(&mut self, holder: Holder) -> Option<(Owner, RecordId)> {
        let record = self.record_of(holder)?;
        let owner = match holder {
            Holder::Shared | Holder::Starting | Holder::StartingPeer => Owner::Shared,
            Holder::Node(subject) => Owner::Node(subject),
            Holder::Link(link) => Owner::Link(self.link(link)),
            Holder::End(link, end) => Owner::End(self.link(link), end),
            Holder::Peer(link) => Owner::Peer(self.link(link)),
        };
        Some((owner, record))
    }

    fn record_of(&self, holder: Holder) -> Option<RecordId> {
        let typed = self.layouts.as_ref()?.typed;
        Some(match holder {
            Holder::Shared => RecordId::Shared,
            Holder::Starting | Holder::StartingPeer => self.starting?.record,
            Holder::Node(subject) => RecordId::Kind(self.subjects[subject.index()].index()),
            Holder::Link(link) | Holder::End(link, _) => RecordId::Link(link.ty.index()),
            Holder::Peer(link) => {
                let (subject, port) = link.through?;
                RecordId::Kind(
                    typed.kinds[self.subjects[subject.index()].index()].peers[port.index()]
                        .as_ref()?
                        .0
                        .index(),
                )
            }
        })
    }

    /// The owner and the first cell of a variable.
    pub fn locate(&mut self, holder: Holder, id: VariableId) -> Option<(Owner, CellId)> {
        let (owner, record) = self.holder(holder)?;
        let layouts = self.layouts.as_ref()?;
        let (layout, per_end) =
            (&layouts.records[&record], layouts.declared(record).variables[id.0].per_end);
        let is_far = per_end && self.starting.is_some_and(|starting| starting.end == End::Far);
        Some((owner, CellId(layout.firsts[id.0].0 + if is_far { layout.end_width } else { 0 })))
    }

    pub fn variable_name(&self, holder: Holder, id: VariableId) -> String {
        let record = self
            .layouts
            .as_ref()
            .zip(self.record_of(holder))
            .map(|(layouts, record)| layouts.declared(record));
        let side = if matches!(holder, Holder::End(_, End::Far)) { "peer." } else { "" };
        record.map(|record| format!("{side}{}", record.variables[id.0].name)).unwrap_or_default()
    }
}

/// A record with its initial values. Nothing may add a hidden variable to it afterwards.
pub fn record(
    layouts: &mut Layouts<'_>,
    id: RecordId,
    diagnostics: &mut Diagnostics,
) -> Checked<ir::Record> {
    let (declared, site) = (layouts.declared(id), Span::call_site().into());
    let mut variables = layouts.records[&id].variables.clone();
    for (variable, id_in_record) in &mut variables {
        let Some(initial) = id_in_record.map(|at| &declared.variables[at.0].initial) else {
            continue;
        };
        let (value, is_derived) = match initial {
            Initial::Any => continue,
            Initial::Constant(value) => {
                let numbers = variable
                    .ty
                    .encode(value)
                    .expect("the checker refuses a constant outside its type");
                let cells = &layouts.records[&id].cells[variable.cells()];
                variable.initial = ir::Initial::Codes(keep_all(
                    cells.iter().zip(numbers).filter_map(|(cell, number)| cell.code(number)),
                ));
                continue;
            }
            Initial::Indexed(value) => (value, false),
            Initial::Derived(value) => (value, true),
        };
        let mut lowerer = Lowerer::new(layouts, Vec::new());
        lowerer.starting =
            Some(Starting { record: id, end: variable.end.unwrap_or(End::Near), is_derived });
        let target = variable.cells().map(|at| {
            Expr::Read(Place { owner: Owner::Shared, cell: CellId(at as u16), offset: None })
        });
        let mut body = keep_all(
            lowerer
                .apart(|lowerer| {
                    let cells = lowerer.value(value);
                    lowerer.store_all(target.collect(), cells);
                })
                .0,
        );
        lowerer.finish(&mut [], &mut body, site, diagnostics)?;
        variable.initial =
            if is_derived { ir::Initial::Derived(body) } else { ir::Initial::Indexed(body) };
    }
    let initially = declared.initially.as_ref().map(|clause| {
        let mut lowerer = Lowerer::new(layouts, Vec::new());
        lowerer.starting = Some(Starting { record: id, end: End::Near, is_derived: true });
        let mut test = [lowerer.block(|lowerer| lowerer.scalar(&clause.expr))];
        lowerer
            .finish(&mut test, &mut &[][..], site, diagnostics)
            .map(|()| ir::Clause { text: keep_text(&clause.text), expr: test[0] })
    });
    let layout = &layouts.records[&id];
    let added = layout.variables[variables.len()..].to_vec();
    Ok(ir::Record {
        name: keep_text(&declared.name),
        variables: keep_all(variables.into_iter().chain(added).map(|(variable, _)| variable)),
        cells: keep_all(layout.cells.iter().copied()),
        end_width: layout.end_width,
        initially: initially.transpose()?,
    })
}
