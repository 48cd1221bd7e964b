//! How large a lowered tree is, and the removal of what nothing reads.

use std::collections::HashSet;

use splitinv_ir::{Expr, Local, Op, Rewrite, Stmt, keep_all};

use super::fold;
use super::lowerer::Lowerer;
use crate::errors::{Checked, Diagnostics, Site};
use crate::limits;

/// Lowering writes one operation of the user's as a few.
const MOST_LOWERED: usize = 16 * limits::OPERATIONS;

/// Each round of pruning can free what fed the registers that it removed.
const PRUNING_ROUNDS: usize = 4;

pub fn too_many_operations() -> String {
    let (most, cure) = (limits::OPERATIONS, "use smaller arrays and collections, or fewer calls");
    format!("with its arrays and functions written out, this takes over {most} operations; {cure}")
}

impl Lowerer<'_, '_> {
    /// Prunes the expressions and statements that share this lowerer's registers, unless they are too large.
    pub fn finish(
        &self,
        exprs: &mut [Expr],
        body: &mut &'static [Stmt],
        site: Site,
        diagnostics: &mut Diagnostics,
    ) -> Checked<()> {
        for _ in 0..PRUNING_ROUNDS {
            let (mut pruner, mut size) = (Pruner::default(), 0);
            let mut note = |expr: &Expr| {
                size += 1;
                pruner.read.extend(if let Expr::Local(register) = expr {
                    Some(*register)
                } else {
                    None
                });
            };
            body.iter().for_each(|statement| statement.walk(&mut note));
            exprs.iter().for_each(|expr| expr.walk(&mut note));
            if size > MOST_LOWERED || !self.has_room() {
                return Err(diagnostics.report(site, too_many_operations()));
            }
            exprs.iter_mut().for_each(|expr| *expr = pruner.expr(expr));
            *body = pruner.statements(body);
            if !pruner.has_pruned {
                break;
            }
        }
        Ok(())
    }
}

#[derive(Default)]
struct Pruner {
    read: HashSet<Local>,
    has_pruned: bool,
}

impl Rewrite for Pruner {
    fn replace(&mut self, expr: &Expr) -> Option<Expr> {
        match *expr {
            Expr::Block(setup, value) => {
                Some(fold::block(self.statements(setup).to_vec(), self.expr(value)))
            }
            Expr::Binary(Op::And, left, right) => Some(match (self.expr(left), self.expr(right)) {
                (other, fold::TRUE) | (fold::TRUE, other) => other,
                (left, right) => {
                    Expr::Binary(Op::And, splitinv_ir::keep(left), splitinv_ir::keep(right))
                }
            }),
            _ => None,
        }
    }

    fn statements(&mut self, body: &[Stmt]) -> &'static [Stmt] {
        let pruned = body.iter().filter_map(|statement| {
            let is_dead = matches!(statement, Stmt::Let(register, value) if !self.read.contains(register) && !value.contains(&has_effect));
            self.has_pruned |= is_dead;
            (!is_dead).then(|| self.statement(statement))
        });
        keep_all(pruned.collect::<Vec<_>>())
    }
}

/// Whether it may fault or set a register, apart from what its operands do.
fn has_effect(expr: &Expr) -> bool {
    match expr {
        Expr::Binary(Op::Div | Op::Rem, _, divisor) => !matches!(divisor, Expr::Int(1..)),
        _ => {
            matches!(expr, Expr::Unwrap(..) | Expr::InBounds(..) | Expr::Fit(..) | Expr::Block(..))
        }
    }
}

/// At most how many steps it takes to evaluate, where a fold over links has one.
pub fn work(expr: &Expr) -> u64 {
    let mut total = 0_u64;
    // Rewriting is the one walk that can stop at a block.
    (|part: &Expr| {
        let Expr::Block(body, value) = part else {
            total = total.saturating_add(1);
            return None;
        };
        total = total.saturating_add(work_of(body)).saturating_add(work(value));
        Some(*part)
    })
    .expr(expr);
    total
}

fn work_of(body: &[Stmt]) -> u64 {
    let of_one = |statement: &Stmt| match statement {
        Stmt::Let(_, expr) | Stmt::Store(_, expr) | Stmt::Assert(expr, _) => work(expr),
        Stmt::If(test, yes, no) => work(test).saturating_add(work_of(yes).max(work_of(no))),
        Stmt::ForLinks(.., body) => work_of(body),
        Stmt::ForRange(_, Expr::Int(start), Expr::Int(end), body) => {
            work_of(body).max(1).saturating_mul(end.saturating_sub(*start).max(0) as u64)
        }
        Stmt::ForRange(..) => u64::MAX,
    };
    body.iter().map(of_one).fold(0, u64::saturating_add)
}
