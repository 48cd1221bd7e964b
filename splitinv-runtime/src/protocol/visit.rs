//! Walks over the syntax tree, for questions such as "what does this property read?".

use super::syntax::{Expr, Place, Rule, Stmt};

impl Place {
    /// The positions of the cells that it may name.
    pub(crate) fn cells(&self) -> std::ops::Range<usize> {
        let span = self.offset.as_ref().map_or(1, |offset| offset.span.into());
        self.cell.index()..self.cell.index() + span
    }
}

impl Expr {
    /// Calls `visit` on this expression and on each inside it.
    pub(crate) fn walk(&'static self, visit: &mut dyn FnMut(&'static Expr)) {
        visit(self);
        match self {
            Self::Read(place) => walk_place(place, visit),
            Self::Not(inner)
            | Self::Unwrap(inner, _)
            | Self::InBounds(inner, _)
            | Self::Fold(.., inner) => inner.walk(visit),
            Self::Binary(_, left, right) => [left, right].into_iter().for_each(|e| e.walk(visit)),
            Self::If(test, yes, no) => [test, yes, no].into_iter().for_each(|e| e.walk(visit)),
            Self::Block(body, value) => {
                walk_statements(body, visit);
                value.walk(visit);
            }
            Self::Int(_)
            | Self::None(_)
            | Self::Local(_)
            | Self::Index
            | Self::Node(_)
            | Self::Peer(_)
            | Self::SameLink(..) => {}
        }
    }
}

impl Rule {
    /// Calls `visit` on each expression of the guard and the body.
    pub(crate) fn walk(&'static self, visit: &mut dyn FnMut(&'static Expr)) {
        self.guard.walk(visit);
        walk_statements(self.body, visit);
    }
}

fn walk_place(place: &'static Place, visit: &mut dyn FnMut(&'static Expr)) {
    if let Some(offset) = &place.offset {
        offset.expr.walk(visit);
    }
}

fn walk_statements(body: &'static [Stmt], visit: &mut dyn FnMut(&'static Expr)) {
    for statement in body {
        match statement {
            Stmt::Let(_, expr) | Stmt::Assert(expr, _) => expr.walk(visit),
            Stmt::Store(place, value) => {
                value.walk(visit);
                walk_place(place, visit);
            }
            Stmt::If(test, yes, no) => {
                test.walk(visit);
                walk_statements(yes, visit);
                walk_statements(no, visit);
            }
            Stmt::ForLinks(.., body) | Stmt::ForRange(.., body) => walk_statements(body, visit),
        }
    }
}
