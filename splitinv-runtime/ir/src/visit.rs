//! Walks over a tree: to ask "what does this property read?", or to make a changed copy.

use crate::{Expr, Offset, Place, Rule, Stmt, keep, keep_all};

impl Expr {
    /// Calls `visit` on this expression and on each inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        match self {
            Self::Read(place) => place.walk(visit),
            Self::Not(inner)
            | Self::Unwrap(inner, _)
            | Self::InBounds(inner, _)
            | Self::Fit(inner, _)
            | Self::Fold(.., inner)
            | Self::FoldNodes(.., inner) => inner.walk(visit),
            Self::Binary(_, left, right) => [left, right].into_iter().for_each(|e| e.walk(visit)),
            Self::If(test, yes, no) => [test, yes, no].into_iter().for_each(|e| e.walk(visit)),
            Self::Block(body, value) => {
                body.iter().for_each(|statement| statement.walk(visit));
                value.walk(visit);
            }
            Self::Int(_)
            | Self::None(_)
            | Self::Local(_)
            | Self::Nodes
            | Self::Number(_)
            | Self::Node(_)
            | Self::Peer(_)
            | Self::SameLink(..)
            | Self::Leads(_) => {}
        }
    }

    /// Whether `test` is true of this expression or of one inside it.
    pub fn contains(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |expr| found = found || test(expr));
        found
    }
}

impl Place {
    fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        if let Some(offset) = &self.offset {
            offset.expr.walk(visit);
        }
    }
}

impl Stmt {
    /// Calls `visit` on each expression in this statement.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        self.each(&mut |statement| match statement {
            Self::Let(_, expr) | Self::Assert(expr, _) | Self::If(expr, ..) => expr.walk(visit),
            Self::Store(place, value) => {
                value.walk(visit);
                place.walk(visit);
            }
            Self::ForRange(_, start, end, _) => {
                [start, end].into_iter().for_each(|e| e.walk(visit))
            }
            Self::ForLinks(..) => {}
        });
    }

    /// Calls `visit` on this statement and on each in its branches or its loop. That meets every
    /// store, as the statements inside an expression store nothing.
    pub fn each<'a>(&'a self, visit: &mut dyn FnMut(&'a Stmt)) {
        visit(self);
        match self {
            Self::If(_, yes, no) => yes.iter().chain(*no).for_each(|inner| inner.each(visit)),
            Self::ForLinks(.., body) | Self::ForRange(.., body) => {
                body.iter().for_each(|inner| inner.each(visit));
            }
            Self::Let(..) | Self::Store(..) | Self::Assert(..) => {}
        }
    }
}

impl Rule {
    /// Calls `visit` on each expression of the guard and the body.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        self.guard.walk(visit);
        self.body.iter().for_each(|statement| statement.walk(visit));
    }
}

/// Copies a tree, with something else in the place of some expressions.
pub trait Rewrite {
    /// What takes the place of this expression. With `None` it stays, and its parts are asked about.
    fn replace(&mut self, expr: &Expr) -> Option<Expr>;

    fn expr(&mut self, expr: &Expr) -> Expr {
        self.replace(expr).unwrap_or_else(|| self.parts(expr))
    }

    /// The expression, with its parts rewritten.
    fn parts(&mut self, expr: &Expr) -> Expr {
        let mut part = |inner: &Expr| keep(self.expr(inner));
        match *expr {
            Expr::Not(inner) => Expr::Not(part(inner)),
            Expr::Binary(op, left, right) => Expr::Binary(op, part(left), part(right)),
            Expr::If(test, yes, no) => Expr::If(part(test), part(yes), part(no)),
            Expr::Unwrap(inner, none) => Expr::Unwrap(part(inner), none),
            Expr::InBounds(inner, length) => Expr::InBounds(part(inner), length),
            Expr::Fit(inner, cell) => Expr::Fit(part(inner), cell),
            Expr::Fold(fold, subject, port, binder, body) => {
                Expr::Fold(fold, subject, port, binder, part(body))
            }
            Expr::FoldNodes(fold, kind, subject, body) => {
                Expr::FoldNodes(fold, kind, subject, part(body))
            }
            Expr::Read(place) => Expr::Read(self.place(place)),
            Expr::Block(body, value) => Expr::Block(self.statements(body), keep(self.expr(value))),
            leaf => leaf,
        }
    }

    fn place(&mut self, place: Place) -> Place {
        let offset = place.offset.map(|it| Offset { expr: keep(self.expr(it.expr)), ..it });
        Place { offset, ..place }
    }

    fn statements(&mut self, body: &[Stmt]) -> &'static [Stmt] {
        keep_all(body.iter().map(|statement| self.statement(statement)))
    }

    fn statement(&mut self, statement: &Stmt) -> Stmt {
        match *statement {
            Stmt::Let(local, value) => Stmt::Let(local, self.expr(&value)),
            Stmt::Store(place, value) => Stmt::Store(self.place(place), self.expr(&value)),
            Stmt::If(test, yes, no) => {
                Stmt::If(self.expr(&test), self.statements(yes), self.statements(no))
            }
            Stmt::Assert(test, text) => Stmt::Assert(self.expr(&test), text),
            Stmt::ForLinks(port, binder, body) => {
                Stmt::ForLinks(port, binder, self.statements(body))
            }
            Stmt::ForRange(local, start, end, body) => {
                Stmt::ForRange(local, self.expr(&start), self.expr(&end), self.statements(body))
            }
        }
    }
}

impl<F: FnMut(&Expr) -> Option<Expr>> Rewrite for F {
    fn replace(&mut self, expr: &Expr) -> Option<Expr> {
        self(expr)
    }
}
