//! Queues, bags and sets. A queue's or a bag's cells are slots with ranks, and a set's are bits.

use splitinv_ir::{Expr, Interval, Op, Type};

use super::fold::{FALSE, TRUE, and, binary, choose, not, or, reduce, with};
use super::lowerer::{Cells, Lowerer};
use super::place::select;
use super::rank::{self, Shape};
use crate::typed::{self, Collection, Method, Ty};

const EMPTY: Expr = Expr::None(0);

fn is_empty(slot: Expr) -> Expr {
    binary(Op::Eq, slot, EMPTY)
}

pub fn is_held(slot: Expr) -> Expr {
    binary(Op::Ne, slot, EMPTY)
}

pub fn length(slots: &[Expr]) -> Expr {
    reduce(Op::Add, slots.iter().map(|&slot| is_held(slot)))
}

/// Whether a slot holds something that passes a comparison with a rank.
fn holds(slot: Expr, op: Op, rank: Expr) -> Expr {
    and(is_held(slot), binary(op, slot, rank))
}

/// A bag that has room, with one more element in its place in the order.
fn inserted(slots: &[Expr], rank: Expr) -> Cells {
    let slot = |at: usize| {
        let here =
            choose(or(is_empty(slots[at]), binary(Op::Gt, slots[at], rank)), rank, slots[at]);
        let Some(&before) = slots[..at].last() else { return here };
        choose(is_empty(before), EMPTY, choose(binary(Op::Gt, before, rank), before, here))
    };
    (0..slots.len()).map(slot).collect()
}

/// The slots, with each that `moves` taking the content of the next.
fn closed_up(slots: &[Expr], moves: impl Fn(usize) -> Expr) -> Cells {
    (0..slots.len())
        .map(|at| choose(moves(at), slots.get(at + 1).copied().unwrap_or(EMPTY), slots[at]))
        .collect()
}

impl Lowerer<'_, '_> {
    /// A collection of these settled ranks, for which it has room.
    pub fn collected(&mut self, ty: &Type, mut ranks: Cells) -> Cells {
        match ty {
            Type::Set(_) => (0..ty.width())
                .map(|bit| reduce(Op::Or, ranks.iter().map(|&rank| with(rank, Op::Eq, bit))))
                .collect(),
            Type::Bag(..) => ranks
                .into_iter()
                .fold(vec![EMPTY; ty.width()], |slots, rank| self.settle(inserted(&slots, rank))),
            _ => {
                ranks.resize(ty.width(), EMPTY);
                ranks
            }
        }
    }

    /// `collection == [a, b]`.
    pub fn lists(&mut self, collection: &typed::Expr, listed: &[typed::Expr]) -> Expr {
        let (ty, (kind, element)) = (
            collection.ty.stored(),
            collection.ty.collection().expect("only a collection lists values"),
        );
        let mut values = self.operands([collection].into_iter().chain(listed));
        let cells = self.settle(values.remove(0));
        let (ranks, fit): (Cells, Cells) = values
            .into_iter()
            .zip(listed)
            .map(|(cells, value)| self.sought_rank(cells, value.ty, element))
            .unzip();
        if kind != Collection::Set && listed.len() > ty.width() {
            return FALSE;
        }
        let same = cells
            .into_iter()
            .zip(self.collected(&ty, ranks))
            .map(|(held, listed)| binary(Op::Eq, held, listed));
        reduce(Op::And, fit.into_iter().chain(same))
    }

    /// Whether settled cells of a collection hold the element of a settled rank, if that `fits`.
    pub fn contains(
        &mut self,
        cells: &[Expr],
        kind: Collection,
        (rank, fits): (Expr, Expr),
    ) -> Expr {
        match kind {
            Collection::Set => and(fits, self.block(|this| this.bit(cells, rank))),
            _ => reduce(Op::Or, cells.iter().map(|&slot| binary(Op::Eq, slot, rank))),
        }
    }

    /// The cell of a set for a rank that it can hold.
    fn bit(&mut self, bits: &[Expr], rank: Expr) -> Expr {
        // Where a count is only known to be large, even a rank that fits may seem out of bounds.
        let rank = with(with(rank, Op::Max, 0), Op::Min, bits.len() - 1);
        select(bits, 1, self.position(rank, bits.len()))[0]
    }

    /// The `Option` that a slot holds.
    fn content(&mut self, slot: Expr, element: &Type) -> Cells {
        if matches!(
            rank::shapes(element)[..],
            [Shape { nones: 0, values: Interval { low: 0, .. } }]
        ) {
            return vec![slot];
        }
        let slot = self.atom(slot);
        let held = self.unrank(choose(is_empty(slot), Expr::Int(0), slot), element);
        rank::optional(is_empty(slot), held, element)
    }

    pub fn method(
        &mut self,
        method: Method,
        receiver: &typed::Expr,
        argument: Option<&typed::Expr>,
    ) -> Cells {
        if method.changes_receiver() {
            let (given, name) = (
                argument.map(|argument| self.value(argument)).unwrap_or_default(),
                self.name_of(receiver),
            );
            let argument_ty = argument.map_or(Ty::UNIT, |argument| argument.ty);
            return self.change(receiver, given, |this, cells, given| {
                this.changing(method, (receiver.ty, &name), cells, (argument_ty, given))
            });
        }
        let (kind, element) = receiver.ty.collection().expect("only a collection has this method");
        let mut operands = self.operands([receiver].into_iter().chain(argument));
        let (cells, given) = (self.settle(operands.remove(0)), operands.pop().unwrap_or_default());
        vec![match (method, kind) {
            (Method::Len, Collection::Set) => reduce(Op::Add, cells),
            (Method::Len, _) => length(&cells),
            (Method::IsEmpty, Collection::Set) => not(reduce(Op::Or, cells)),
            (Method::IsEmpty, _) => is_empty(cells[0]),
            (Method::IsFull, _) => is_held(cells[cells.len() - 1]),
            (Method::IsSubset, _) => reduce(
                Op::And,
                cells.into_iter().zip(self.settle(given)).map(|(own, other)| or(not(own), other)),
            ),
            (Method::Contains, _) => {
                let sought = self.sought_rank(
                    given,
                    argument.map_or(Ty::UNIT, |argument| argument.ty),
                    element,
                );
                self.contains(&cells, kind, sought)
            }
            (Method::Front, _) => return self.content(cells[0], element),
            _ => {
                let last =
                    self.position(with(with(length(&cells), Op::Sub, 1), Op::Max, 0), cells.len());
                return self.content(select(&cells, 1, last)[0], element);
            }
        }]
    }

    /// A method that stores to the target `cells`.
    fn changing(
        &mut self,
        method: Method,
        (ty, name): (Ty, &str),
        cells: Cells,
        (given_ty, given): (Ty, Cells),
    ) -> Cells {
        let Some((kind, element)) = ty.collection().filter(|_| method != Method::Clear) else {
            let old =
                if method == Method::Take { self.snapshot(cells.clone()) } else { Vec::new() };
            self.store_all(cells, rank::filler(ty));
            return old;
        };
        let given = self.snapshot(given);
        match (method, kind) {
            (Method::Add, _) => {
                let rank =
                    self.stored_rank(given, given_ty, element, &format!("an element of {name}"));
                self.add(kind, cells, rank, name);
            }
            (_, Collection::Queue) => {
                let is_slot = and(with(given[0], Op::Ge, 0), with(given[0], Op::Lt, cells.len()));
                let taken = choose(is_slot, self.block(|this| this.bit(&cells, given[0])), EMPTY);
                let taken = self.spill(taken);
                self.store_all(
                    cells.clone(),
                    closed_up(&cells, |at| {
                        and(with(given[0], Op::Ge, 0), with(given[0], Op::Le, at))
                    }),
                );
                return self.content(taken, element);
            }
            (_, Collection::Bag) => {
                let sought = self.sought_rank(given, given_ty, element);
                let found = self.contains(&cells, kind, sought);
                let found = self.spill(found);
                self.store_all(
                    cells.clone(),
                    closed_up(&cells, |at| and(found, holds(cells[at], Op::Ge, sought.0))),
                );
            }
            (_, Collection::Set) => {
                let (rank, fits) = self.sought_rank(given, given_ty, element);
                let (cleared, ()) = self.apart(|this| {
                    let bit = this.bit(&cells, rank);
                    this.store(bit, FALSE);
                });
                self.emit_if(fits, cleared, Vec::new());
            }
        }
        Vec::new()
    }

    fn add(&mut self, kind: Collection, cells: Cells, rank: Expr, name: &str) {
        if kind == Collection::Set {
            let bit = self.bit(&cells, rank);
            return self.store(bit, TRUE);
        }
        self.require(
            is_empty(cells[cells.len() - 1]),
            &format!(
                "adds to `{name}`, which is full; guard it with `is_full()`, or give it more room"
            ),
        );
        if kind == Collection::Bag {
            return self.store_all(cells.clone(), inserted(&cells, rank));
        }
        let free = self.position(length(&cells), cells.len());
        self.store(select(&cells, 1, free)[0], rank);
    }

    /// What a fault calls a target.
    fn name_of(&self, target: &typed::Expr) -> String {
        match &target.kind {
            typed::ExprKind::Field(whole, _) | typed::ExprKind::Element(whole, _) => {
                self.name_of(whole)
            }
            &typed::ExprKind::Variable(holder, id) => self.variable_name(holder, id),
            _ => "let mut".to_owned(),
        }
    }
}
