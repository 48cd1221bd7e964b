//! Takes out of a protocol what cannot change the answer.
//!
//! ```text
//! var id: u16 = any;  var sent: u8 = 0;  var pc: 0..3 = 0;
//! rule step: pc < 2 => { pc += 1; sent = id % 256; }
//! invariant fine(a: Node): a.pc <= 2;
//! ```
//!
//! No guard, fault or property depends on `sent`, so the store to it goes. Then nothing reads `id`,
//! so it starts at 0 and not at 65,536 values. Every cell and rule keeps its place, so the moves of a
//! run of the slice are those of a run of the protocol, with the same values in all that is read.

use splitinv_ir::*;

use super::Bounds;
use crate::sorted::SortedSet;

/// Neighbours can agree on a variable that they have in common, so θ may rest on one that nothing
/// reads. Its stores stay, unless it has more values than this.
const MOST_VALUES_KEPT: u64 = 1 << 6;

/// What a check needs of a protocol, besides its steps and their faults.
pub(crate) struct Relevant {
    pub properties: Vec<&'static Property>,
    pub terminals: bool,
}

/// The slice, unless it would be the same protocol.
pub(crate) fn slice(spec: &'static Spec, relevant: &Relevant) -> Option<&'static Spec> {
    // A loop of the slice need not bring the variables that it drops back to where they were.
    let keeps_stores = relevant.properties.iter().any(|property| property.claim.is_liveness());
    let mut slicer = Slicer { spec, keeps_stores, read: SortedSet::new() };
    for property in &relevant.properties {
        let kinds = property.all_kinds();
        for expr in property.trigger.iter().chain([&property.expr]) {
            expr.walk(&mut |part| slicer.note(part, &kinds));
        }
    }
    for (id, kind) in kinds(spec).filter(|_| relevant.terminals) {
        kind.terminal.iter().for_each(|expr| expr.walk(&mut |part| slicer.note(part, &[id])));
    }
    let records = spec.links.iter().chain(spec.kinds.iter().map(|kind| &kind.record));
    records.chain([&spec.shared]).for_each(|record| slicer.note_initial_values(record));

    let rules = || kinds(spec).flat_map(|(id, kind)| kind.rules.iter().map(move |rule| (id, rule)));
    let mut rules: Vec<_> = rules().map(|(id, rule)| RuleSlice::new(spec, id, rule)).collect();
    while rules.iter_mut().fold(false, |has_grown, rule| rule.grow(&mut slicer) | has_grown) {}

    let (mut rules, mut is_changed) = (rules.iter(), false);
    let mut pinned = |record: &'static Record| {
        let sliced = slicer.pinned(record);
        is_changed |= sliced.is_some();
        sliced.unwrap_or(*record)
    };
    let (shared, links) =
        (pinned(&spec.shared), spec.links.iter().map(&mut pinned).collect::<Vec<_>>());
    let mut kinds: Vec<_> =
        spec.kinds.iter().map(|kind| Kind { record: pinned(&kind.record), ..*kind }).collect();
    for kind in &mut kinds {
        let sliced: Vec<_> =
            rules.by_ref().take(kind.rules.len()).map(|rule| rule.sliced(&slicer)).collect();
        if sliced.iter().any(Option::is_some) {
            kind.rules =
                keep_all(sliced.into_iter().zip(kind.rules).map(|(new, old)| new.unwrap_or(*old)));
            (kind.compiled, is_changed) = (None, true);
        }
    }
    is_changed
        .then(|| keep(Spec { shared, links: keep_all(links), kinds: keep_all(kinds), ..*spec }))
}

fn kinds(spec: &'static Spec) -> impl Iterator<Item = (KindId, &'static Kind)> {
    (0..).map(KindId).zip(spec.kinds)
}

/// A variable, by its record's name and its first cell. The two copies of an `end var` are one.
type VariableKey = (&'static str, usize);

fn key(record: &Record, variable: &Variable) -> VariableKey {
    let mirror = if variable.end == Some(End::Far) { record.end_width.into() } else { 0 };
    (record.name, variable.first.index() - mirror)
}

fn variables(record: &Record, place: &Place) -> impl Iterator<Item = &'static Variable> + use<> {
    let cells = place.cells();
    record
        .variables
        .iter()
        .filter(move |it| it.first.index() < cells.end && cells.start < it.cells().end)
}

struct Slicer {
    spec: &'static Spec,
    keeps_stores: bool,
    read: SortedSet<VariableKey>,
}

impl Slicer {
    fn note(&mut self, expr: &Expr, kinds: &[KindId]) {
        if let Expr::Read(place) = expr {
            self.note_read(self.spec.record(kinds, place.owner), place);
        }
    }

    fn note_read(&mut self, record: &Record, place: &Place) {
        self.read.extend(variables(record, place).map(|variable| key(record, variable)));
    }

    /// These decide which networks can be built, so all that they read stays as it is.
    fn note_initial_values(&mut self, record: &Record) {
        let mut note = |expr: &Expr| {
            if let Expr::Read(place) = expr {
                self.note_read(record, place);
            }
        };
        record.initially.iter().for_each(|clause| clause.expr.walk(&mut note));
        for variable in record.variables {
            if let Initial::Indexed(body) | Initial::Derived(body) = variable.initial {
                body.iter().for_each(|statement| statement.walk(&mut note));
            }
        }
    }

    fn keeps_store(&self, kind: KindId, place: &Place) -> bool {
        let record = self.spec.record(&[kind], place.owner);
        let peers = self.spec.kinds.iter().flat_map(|it| it.ports).filter_map(|port| port.peer);
        let is_shown = |variable: &Variable| {
            peers.clone().any(|it| it.kind == kind && it.reads.contains(&variable.first))
        };
        self.keeps_stores
            || variables(record, place).any(|variable| {
                let is_common = !matches!(place.owner, Owner::Node(_)) || is_shown(variable);
                let cells = record.cells[variable.cells()].iter();
                let values = cells.map(|cell| cell.size(2).into()).fold(1, u64::saturating_mul);
                variable.ghost
                    || (is_common && values <= MOST_VALUES_KEPT)
                    || self.read.contains(&key(record, variable))
            })
    }

    /// The record with one value for each `any` that nothing reads, if it has such. A `Pid` keeps
    /// all its values, so that no node stands out.
    fn pinned(&self, record: &'static Record) -> Option<Record> {
        let is_idle = |variable: &Variable| {
            let names_node =
                record.cells[variable.cells()].iter().any(|cell| cell.member(0).is_some());
            variable.starts_as_any() && !names_node && !self.read.contains(&key(record, variable))
        };
        let pin = |variable: &Variable| match is_idle(variable) {
            true => Variable {
                initial: Initial::Codes(keep_all(variable.cells().map(|_| 0))),
                ..*variable
            },
            false => *variable,
        };
        let variables = || keep_all(record.variables.iter().map(pin));
        record.variables.iter().any(is_idle).then(|| Record { variables: variables(), ..*record })
    }
}

/// The part of one rule that is known to be needed so far.
struct RuleSlice {
    kind: KindId,
    rule: &'static Rule,
    /// `None` if the rule cannot fault at all.
    bounds: Option<Bounds>,
    /// The registers that it reads.
    registers: SortedSet<Local>,
}

impl RuleSlice {
    fn new(spec: &'static Spec, kind: KindId, rule: &'static Rule) -> Self {
        let mut bounds = Bounds::new(spec, vec![kind], Interval::at_least(1));
        Self {
            kind,
            rule,
            bounds: bounds.rule_may_fault(rule).then_some(bounds),
            registers: SortedSet::new(),
        }
    }

    /// Notes what the needed part reads. True if any of that is news.
    fn grow(&mut self, slicer: &mut Slicer) -> bool {
        let before = (slicer.read.len(), self.registers.len());
        let mut needed = vec![self.rule.guard];
        for parameter in self.rule.parameters {
            match parameter.among {
                Among::All => {}
                Among::Held(slots) => needed.extend(slots),
                Among::Between(start, end) => needed.extend([start, end]),
            }
        }
        self.kept(self.rule.body, slicer, &mut needed, None);
        for expr in needed {
            expr.walk(&mut |part| match *part {
                Expr::Local(local) => _ = self.registers.insert(local),
                _ => slicer.note(part, &[self.kind]),
            });
        }
        before != (slicer.read.len(), self.registers.len())
    }

    /// Says whether any of the statements is needed. It lists the expressions of those that are, and
    /// if asked, the statements themselves.
    fn kept(
        &self,
        body: &[Stmt],
        slicer: &Slicer,
        needed: &mut Vec<Expr>,
        mut copy: Option<&mut Vec<Stmt>>,
    ) -> bool {
        let mut is_any_kept = false;
        for statement in body {
            let (mut first, mut second) = (Vec::new(), Vec::new());
            let mut inner =
                |body, list| self.kept(body, slicer, needed, copy.is_some().then_some(list));
            let (is_needed, exprs) = match *statement {
                Stmt::Let(local, value) => (self.registers.contains(&local), vec![value]),
                Stmt::Store(place, value) => {
                    let exprs = place.offset.iter().map(|it| *it.expr).chain([value]).collect();
                    (slicer.keeps_store(self.kind, &place) || self.may_fault(*statement), exprs)
                }
                Stmt::Assert(test, _) => (self.may_fault(*statement), vec![test]),
                Stmt::If(test, yes, no) => {
                    (inner(yes, &mut first) | inner(no, &mut second), vec![test])
                }
                Stmt::ForLinks(.., body) => (inner(body, &mut first), Vec::new()),
                Stmt::ForRange(_, start, end, body) => (inner(body, &mut first), vec![start, end]),
            };
            if !is_needed && !exprs.iter().any(|expr| self.has_effect(expr)) {
                continue;
            }
            is_any_kept = true;
            needed.extend(exprs);
            let Some(copy) = copy.as_deref_mut() else { continue };
            copy.push(match *statement {
                Stmt::If(test, ..) => Stmt::If(test, keep_all(first), keep_all(second)),
                Stmt::ForLinks(port, binder, _) => Stmt::ForLinks(port, binder, keep_all(first)),
                Stmt::ForRange(local, start, end, _) => {
                    Stmt::ForRange(local, start, end, keep_all(first))
                }
                other => other,
            });
        }
        is_any_kept
    }

    fn may_fault(&self, statement: Stmt) -> bool {
        self.bounds.clone().is_some_and(|mut bounds| bounds.statement_may_fault(&statement))
    }

    /// Whether the expression may fault, or set a register that is read.
    fn has_effect(&self, expr: &Expr) -> bool {
        let sets_needed = |part: &Expr| {
            let (Expr::Block(body, _), mut found) = (part, false) else { return false };
            for statement in *body {
                statement.each(&mut |it| {
                    found |= matches!(it, Stmt::Let(local, _) if self.registers.contains(local))
                });
            }
            found
        };
        expr.contains(&sets_needed) || self.may_fault(Stmt::Let(Local(0), *expr))
    }

    /// The rule without what is not needed, if that is anything. A parameter that nothing reads
    /// keeps only its first value.
    fn sliced(&self, slicer: &Slicer) -> Option<Rule> {
        let stores = |body: &[Stmt]| {
            let mut count = 0;
            body.iter().for_each(|it| {
                it.each(&mut |inner| count += usize::from(matches!(inner, Stmt::Store(..))))
            });
            count
        };
        let mut body = Vec::new();
        self.kept(self.rule.body, slicer, &mut Vec::new(), Some(&mut body));
        let narrowed = |parameter: &Parameter| match (parameter.range, parameter.among) {
            (Range::Values(cell, local), Among::All)
                if cell.nones == 0 && !self.registers.contains(&local) =>
            {
                let scalar = Scalar::Int { low: cell.scalar.low(), high: cell.scalar.low() };
                Parameter { range: Range::Values(Cell { scalar, ..cell }, local), ..*parameter }
            }
            _ => *parameter,
        };
        (stores(&body) < stores(self.rule.body)).then(|| Rule {
            parameters: keep_all(self.rule.parameters.iter().map(narrowed)),
            body: keep_all(body),
            table: None,
            ..*self.rule
        })
    }
}
