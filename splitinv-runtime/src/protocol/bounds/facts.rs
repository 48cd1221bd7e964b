//! What the tests and assignments on the way to one point of a rule have shown.

use splitinv_ir::{Expr, Local, Owner, Place, Stmt};

use super::Values;

#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    /// Oldest first.
    known: Vec<(Expr, Values)>,
    pub is_unreachable: bool,
}

impl Facts {
    /// Older facts are forgotten, so that a long rule takes linear time.
    const MOST: usize = 128;

    pub fn about(&self, expr: &Expr) -> Values {
        self.known.iter().find(|fact| fact.0 == *expr).map_or(Values::ANY, |fact| fact.1)
    }

    pub fn learn(&mut self, expr: &Expr, values: Values) {
        self.is_unreachable |= values.is_empty();
        if !matches!(expr, Expr::Int(_) | Expr::None(_)) && !sets_registers(expr) {
            self.known.retain(|fact| fact.0 != *expr);
            self.known.drain(..self.known.len().saturating_sub(Self::MOST));
            self.known.push((*expr, values));
        }
    }

    /// Forgets each fact about an expression with a part that has `changed`.
    fn forget(&mut self, changed: &dyn Fn(&Expr) -> bool) {
        self.known.retain(|fact| !fact.0.contains(changed));
    }

    pub fn forget_register(&mut self, local: Local) {
        self.forget(&|part| *part == Expr::Local(local));
    }

    /// Two names may stand for one link, so a store to a link may change that cell of any link.
    pub fn forget_cell(&mut self, stored: &Place) {
        let is_on_link = |owner| matches!(owner, Owner::Link(_) | Owner::End(..));
        self.forget(&|part| {
            let Expr::Read(read) = part else { return false };
            let (a, b) = (read.cells(), stored.cells());
            (read.owner == stored.owner || (is_on_link(read.owner) && is_on_link(stored.owner)))
                && a.start < b.end
                && b.start < a.end
        });
    }

    /// Leaves only what stays true however often the statement runs.
    pub fn forget_changes(&mut self, statement: &Stmt) {
        self.forget_assignments(statement);
        statement.walk(&mut |part| self.forget_block(part));
    }

    /// If the expression is a block, forgets the registers that its statements set.
    pub fn forget_block(&mut self, expr: &Expr) {
        if let Expr::Block(body, _) = expr {
            body.iter().for_each(|statement| self.forget_assignments(statement));
        }
    }

    fn forget_assignments(&mut self, statement: &Stmt) {
        statement.each(&mut |inner| match *inner {
            Stmt::Let(local, _) | Stmt::ForRange(local, ..) => self.forget_register(local),
            Stmt::Store(ref place, _) => self.forget_cell(place),
            _ => {}
        });
    }

    /// The values, unless no run comes here.
    pub fn reached(&self, values: Values) -> Values {
        if self.is_unreachable { Values::NOTHING } else { values }
    }

    /// What is known where two paths meet.
    pub fn or(mut self, other: Self) -> Self {
        if self.is_unreachable {
            return other;
        }
        if !other.is_unreachable {
            self.known
                .iter_mut()
                .for_each(|(expr, values)| *values = values.union(other.about(expr)));
            self.known.retain(|fact| !Values::ANY.is_subset(fact.1));
        }
        self
    }
}

pub(super) fn sets_registers(expr: &Expr) -> bool {
    expr.contains(&|part| matches!(part, Expr::Block(..)))
}
