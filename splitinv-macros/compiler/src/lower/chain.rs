//! Folds and `for` loops. Those over links or nodes stay as they are; the rest count through ranks.

use splitinv_ir::{
    self as ir, Expr, KindId, LinkRef, Local, Op, PortId, Stmt, Subject, keep, keep_all,
};

use super::collection::is_held;
use super::fold::{self, FALSE, TRUE, and, binary, choose, with};
use super::lowerer::{Cells, Lowerer};
use super::place::select;
use super::rank;
use crate::typed::{self, Chain, Collection, Fold, Link, Source, Step, Ty};

/// Lowers what is done with each element that passes a chain.
type Body<'b, 'l, 't, T> = &'b mut dyn FnMut(&mut Lowerer<'l, 't>) -> T;

impl<'l, 't> Lowerer<'l, 't> {
    pub fn fold(&mut self, fold: Fold, chain: &Chain, body: &typed::Expr) -> Cells {
        let plain = match fold {
            Fold::All => ir::Fold::All,
            Fold::Any => ir::Fold::Any,
            Fold::Count => ir::Fold::Count,
            Fold::Sum => ir::Fold::Sum,
            Fold::Min | Fold::Max => return self.extreme(fold, chain, body),
        };
        vec![self.combine(plain, chain, &mut |this| this.scalar(body))]
    }

    /// The best element has the greatest score, counted from 1. With no element, that is 0.
    fn extreme(&mut self, fold: Fold, chain: &Chain, body: &typed::Expr) -> Cells {
        let ty = body.ty.stored();
        let from_top = |number| binary(Op::Sub, Expr::Int(ty.count() as i64), number);
        let best = self.combine(ir::Fold::Max, chain, &mut |this| match rank::rank(
            &this.settled(body),
            &ty,
        ) {
            rank if fold == Fold::Min => from_top(rank),
            rank => with(rank, Op::Add, 1),
        });
        let best = self.atom(best);
        let score = with(best, Op::Max, 1);
        let held = self
            .unrank(if fold == Fold::Min { from_top(score) } else { with(score, Op::Sub, 1) }, &ty);
        rank::optional(with(best, Op::Eq, 0), held, &ty)
    }

    fn combine(&mut self, fold: ir::Fold, chain: &Chain, body: Body<'_, 'l, 't, Expr>) -> Expr {
        let mut each = |this: &mut Self, test| {
            only_if(fold, test, this.block(|this| this.through(fold, &chain.steps, body)))
        };
        match chain.source {
            Source::Nodes(kind, subject) => {
                self.reads_state = true;
                Expr::FoldNodes(fold, kind, subject, keep(each(self, TRUE)))
            }
            Source::Links(link @ Link { through: Some((subject, port)), .. }) => {
                self.over_port(fold, link, subject, port, &mut |this, _| each(this, TRUE))
            }
            Source::Links(link) => {
                let outer = if fold == ir::Fold::Count { ir::Fold::Sum } else { fold };
                let ports = self.layouts.as_ref().map(|layouts| layouts.ports_of(link.ty));
                self.reads_state = true;
                let of_port = |(kind, port): (KindId, PortId)| {
                    let subject = Subject(self.subjects.len() as u16);
                    self.subjects.push(kind);
                    // Meeting a link twice changes only a total.
                    let once = |link| if fold.op() == Op::Add { Expr::Leads(link) } else { TRUE };
                    Expr::FoldNodes(
                        outer,
                        kind,
                        subject,
                        keep(self.over_port(fold, link, subject, port, &mut |this, link| {
                            each(this, once(link))
                        })),
                    )
                };
                let totals: Cells = ports.into_iter().flatten().map(of_port).collect();
                totals
                    .into_iter()
                    .reduce(|a, b| binary(fold.op(), a, b))
                    .unwrap_or(Expr::Int(fold.empty()))
            }
            _ => {
                let total = self.register();
                let op = match fold {
                    ir::Fold::All => Op::And,
                    ir::Fold::Any => Op::Or,
                    _ => fold.op(),
                };
                self.emit(Stmt::Let(total, Expr::Int(fold.empty())));
                self.count_through(&chain.source, &mut |this| {
                    // The element comes first, as `&&` must not skip its faults.
                    let value = each(this, TRUE);
                    this.emit(Stmt::Let(total, binary(op, value, Expr::Local(total))));
                });
                Expr::Local(total)
            }
        }
    }

    fn over_port(
        &mut self,
        fold: ir::Fold,
        link: Link,
        subject: Subject,
        port: PortId,
        body: &mut dyn FnMut(&mut Self, LinkRef) -> Expr,
    ) -> Expr {
        let bound = self.bind_link(link, subject, port);
        Expr::Fold(fold, subject, port, bound.binder.unwrap_or_default(), keep(body(self, bound)))
    }

    fn bind_link(&mut self, link: Link, subject: Subject, port: PortId) -> LinkRef {
        let bound = LinkRef { subject, port, binder: Some(self.binder()) };
        self.links.extend(link.binder.map(|binder| (binder, bound)));
        self.link(link)
    }

    /// What one element adds to a fold, after the steps of its chain.
    fn through(&mut self, fold: ir::Fold, steps: &[Step], body: Body<'_, 'l, 't, Expr>) -> Expr {
        match steps.split_first() {
            None => body(self),
            Some((Step::Keep(test), rest)) => {
                only_if(fold, self.scalar(test), self.block(|this| this.through(fold, rest, body)))
            }
            Some((Step::Let(pattern, value), rest)) => {
                let cells = self.value(value);
                self.bind(pattern, value.ty, cells);
                self.through(fold, rest, body)
            }
        }
    }

    pub fn for_loop(&mut self, chain: &Chain, body: &typed::Expr) {
        let Source::Links(link @ Link { through: Some((subject, port)), .. }) = chain.source else {
            return self
                .count_through(&chain.source, &mut |this| this.run_through(&chain.steps, body));
        };
        let (stores, binder) =
            (self.stores, self.bind_link(link, subject, port).binder.unwrap_or_default());
        let (body, ()) = self.apart(|this| this.run_through(&chain.steps, body));
        if self.stores > stores {
            self.emit(Stmt::ForLinks(port, binder, keep_all(body)));
        } else {
            // A loop would visit like links once, where a fold tells an outer loop's link from its copies.
            self.spill(Expr::Fold(
                ir::Fold::All,
                subject,
                port,
                binder,
                keep(fold::block(body, TRUE)),
            ));
        }
    }

    fn run_through(&mut self, steps: &[Step], body: &typed::Expr) {
        match steps.split_first() {
            None => self.statement(body),
            Some((Step::Keep(test), rest)) => {
                let (test, (kept, ())) =
                    (self.scalar(test), self.apart(|this| this.run_through(rest, body)));
                self.emit_if(test, kept, Vec::new());
            }
            Some((Step::Let(pattern, value), rest)) => {
                let cells = self.value(value);
                self.bind(pattern, value.ty, cells);
                self.run_through(rest, body);
            }
        }
    }

    /// A loop that binds each element of a range, a type, an array or a collection.
    fn count_through(&mut self, source: &Source, body: Body<'_, 'l, 't, ()>) {
        let counter = self.register();
        let at = Expr::Local(counter);
        match source {
            Source::Range(local, start, end) => {
                let [first, last] = self.pair(start, end);
                // A bound that reads the state is tested inside a loop over all that it may allow.
                let mut bound = |written: &typed::Expr, cell: Cells, widest: i64, op| {
                    match super::reads_only_nodes(written) {
                        true => (cell[0], TRUE),
                        false => (Expr::Int(widest), binary(op, at, self.snapshot(cell)[0])),
                    }
                };
                let (start, end) = (
                    bound(start, first, start.bounds().low, Op::Ge),
                    bound(end, last, end.bounds().high, Op::Lt),
                );
                self.locals.insert(*local, vec![at]);
                self.emit_loop(counter, start.0, end.0, and(start.1, end.1), body);
            }
            Source::Values(local, ty) => self.emit_loop(
                counter,
                FALSE,
                Expr::Int(ty.stored().count() as i64),
                TRUE,
                &mut |this| {
                    let cells = this.unrank(at, &ty.stored());
                    this.locals.insert(*local, cells);
                    body(this);
                },
            ),
            Source::Elements { element, position, of } => {
                let cells = self.value(of);
                let cells = self.snapshot(cells);
                let stride = if let Ty::Array(element, _) = of.ty { element.width() } else { 1 };
                let part = select(&cells, stride, at);
                let is_present = match of.ty.collection() {
                    None => TRUE,
                    Some((Collection::Set, _)) => part[0],
                    Some(_) => is_held(part[0]),
                };
                self.emit_loop(
                    counter,
                    FALSE,
                    Expr::Int((cells.len() / stride) as i64),
                    is_present,
                    &mut |this| {
                        let cells = match of.ty.collection() {
                            None => this.settle(part.clone()),
                            Some((kind, ty)) => {
                                this.unrank(if kind == Collection::Set { at } else { part[0] }, ty)
                            }
                        };
                        this.locals.extend([(*element, cells), (*position, vec![at])]);
                        body(this);
                    },
                );
            }
            Source::Links(_) | Source::Nodes(..) => {
                unreachable!("the checker allows no `for` over the whole network")
            }
        }
    }

    fn emit_loop(
        &mut self,
        counter: Local,
        start: Expr,
        end: Expr,
        only_if: Expr,
        body: Body<'_, 'l, 't, ()>,
    ) {
        let (inner, ()) = self.apart(body);
        let (body, ()) = self.apart(|this| this.emit_if(only_if, inner, Vec::new()));
        self.emit(Stmt::ForRange(counter, start, end, keep_all(body)));
    }
}

/// What an element adds to a fold, if it counts only where `test` holds.
fn only_if(fold: ir::Fold, test: Expr, value: Expr) -> Expr {
    match fold {
        ir::Fold::All => fold::or(fold::not(test), value),
        ir::Fold::Any | ir::Fold::Count => and(test, value),
        ir::Fold::Sum | ir::Fold::Max => choose(test, value, FALSE),
    }
}
