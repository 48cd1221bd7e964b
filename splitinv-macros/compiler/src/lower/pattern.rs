//! The tests that patterns stand for, and the names that they bind.

use splitinv_ir::{Expr, Interval, Op, Type};

use super::fold::{self, TRUE, and, binary};
use super::lowerer::{Cells, Lowerer};
use super::{expr, place, rank};
use crate::typed::{Pattern, Ty};

impl Lowerer<'_, '_> {
    /// Whether settled cells match. Evaluating the test to true binds the pattern's names.
    pub fn test(&mut self, pattern: &Pattern, ty: Ty, cells: &[Expr]) -> Expr {
        match pattern {
            Pattern::Any | Pattern::Bind(_) | Pattern::Mutable(..) => {
                self.bind(pattern, ty, cells.to_vec());
                TRUE
            }
            Pattern::Values(wanted) => {
                rank::in_range(cells[0], rank::shapes(&ty.stored())[0].values, *wanted)
            }
            Pattern::Node(node) => {
                self.reads_state = true;
                binary(Op::Eq, cells[0], Expr::Node(*node))
            }
            Pattern::None => rank::is_none(cells, &ty.inner()[0].stored()),
            Pattern::Some(inner) => {
                let held = ty.inner()[0];
                match self.block(|this| this.test(inner, held, cells)) {
                    // What equals a value, or an inner `None`, is not this `None`.
                    equality @ Expr::Binary(Op::Eq, cell, _) if *cell == cells[0] => equality,
                    test => {
                        and(binary(Op::Ne, cells[0], Expr::None(held.stored().options())), test)
                    }
                }
            }
            Pattern::Parts(variant, parts) => {
                let Ty::Declared(whole @ Type::Enum { variants, .. }) = ty else {
                    return self.test_parts(parts, ty, cells);
                };
                let (first, count) = (
                    rank::first_of(variants, *variant) as i64,
                    variants[usize::from(*variant)].count() as i64,
                );
                let is_variant = rank::in_range(
                    cells[0],
                    Interval::up_to(whole.count() as i64 - 1),
                    Interval { low: first, high: first + count - 1 },
                );
                and(
                    is_variant,
                    self.block(|this| {
                        let (payload, cells) = this.payload(ty, *variant, cells[0]);
                        this.test_parts(parts, payload, &cells)
                    }),
                )
            }
            Pattern::Or(choices) => fold::reduce(
                Op::Or,
                choices
                    .iter()
                    .map(|choice| self.block(|this| this.test(choice, ty, cells)))
                    .collect::<Cells>(),
            ),
        }
    }

    fn test_parts(&mut self, parts: &[Pattern], whole: Ty, cells: &[Expr]) -> Expr {
        let test = |(at, (part, ty))| {
            self.block(|this| this.test(part, ty, &place::field(cells, whole, at)))
        };
        fold::reduce(
            Op::And,
            parts.iter().zip(whole.parts(0)).enumerate().map(test).collect::<Cells>(),
        )
    }

    /// What a value of one variant holds, as a tuple.
    fn payload(&mut self, ty: Ty, variant: u16, rank: Expr) -> (Ty, Cells) {
        let Ty::Declared(Type::Enum { variants, .. }) = ty else {
            unreachable!("only an enum has a payload")
        };
        let inside = fold::with(rank, Op::Sub, rank::first_of(variants, variant));
        let fields = variants[usize::from(variant)];
        (
            Ty::Tuple(splitinv_ir::keep_all(ty.parts(variant))),
            if fields.types.is_empty() {
                Vec::new()
            } else {
                self.unrank(inside, &Type::Struct(fields))
            },
        )
    }

    /// Binds the names of a pattern that is known to match.
    pub fn bind(&mut self, pattern: &Pattern, ty: Ty, cells: Cells) {
        match pattern {
            Pattern::Bind(local) => {
                let cells = self.snapshot(cells);
                self.locals.insert(*local, cells);
            }
            Pattern::Mutable(local, wider) => {
                let cells = self.settle(cells);
                let registers = self.mutable(expr::convert(&cells, ty, *wider));
                self.locals.insert(*local, registers);
            }
            Pattern::Some(inner) => self.bind(inner, ty.inner()[0], cells),
            Pattern::Parts(variant, parts) => {
                let cells = self.settle(cells);
                let (whole, cells) = if let Ty::Declared(Type::Enum { .. }) = ty {
                    self.payload(ty, *variant, cells[0])
                } else {
                    (ty, cells)
                };
                for (at, (part, ty)) in parts.iter().zip(whole.parts(0)).enumerate() {
                    self.bind(part, ty, place::field(&cells, whole, at));
                }
            }
            Pattern::Any
            | Pattern::Values(_)
            | Pattern::Node(_)
            | Pattern::None
            | Pattern::Or(_) => _ = self.settle(cells),
        }
    }
}
