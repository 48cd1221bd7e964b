//! `if`, `match` and `matches!`.

use splitinv_ir::Op;

use super::coverage::{self, Gap};
use super::pattern::Binds;
use super::scope::{Hint, Thing};
use super::{Checker, describe};
use crate::errors::{Checked, Reported, Site, all};
use crate::parse::ast::{self, Case};
use crate::typed::{Arm, Expr, ExprKind, Pattern, Ty};

impl Checker<'_, '_> {
    /// The value of a block or an arm.
    pub(super) fn branch(&mut self, expr: &ast::Expr, hint: Hint) -> Checked<Expr> {
        match self.thing(expr, hint)? {
            // Where the other branch has failed, it has most likely said the same.
            Thing::Link(_) if hint == Hint::Lost => Err(Reported),
            Thing::Link(_) => self.fail(expr.site, "`if` and `match` cannot choose a link; use the link's variables inside each branch"),
            thing => self.load(thing, expr.site),
        }
    }

    /// The body of an `if` or of an arm, which is a block only in name unless it has statements.
    fn body(&mut self, expr: &ast::Expr, hint: Hint) -> Checked<Expr> {
        match &expr.kind {
            ast::ExprKind::Block(statements, Some(value)) if statements.is_empty() => {
                self.branch(value, hint)
            }
            _ => self.branch(expr, hint),
        }
    }

    pub(super) fn conditional(
        &mut self,
        test: &ast::Expr,
        yes: &ast::Expr,
        no: &ast::Expr,
        hint: Hint,
    ) -> Checked<Expr> {
        let (outer, branches) = (self.scope.bindings.len(), [yes, no]);
        let test = self.condition(test, "a condition");
        let names = [self.scope.bindings.split_off(outer), Vec::new()];
        let (ty, values) = self.alike(&branches, hint, "the branches", |this, at, hint| {
            this.enclosed(|this| {
                this.scope.bindings.extend(names[at].iter().cloned());
                this.body(branches[at], hint)
            })
        })?;
        let [yes, no] = <[_; 2]>::try_from(values).map_err(|_| Reported)?;
        Ok(ExprKind::If(test?.into(), yes.into(), no.into()).of(ty))
    }

    pub(super) fn match_value(
        &mut self,
        scrutinee: &ast::Expr,
        arms: &[(Case, ast::Expr)],
        hint: Hint,
    ) -> Checked<Expr> {
        let (value, outer) = (self.value(scrutinee, Hint::Nothing), self.scope.bindings.len());
        // The bodies are checked in any order, so every guard's ghosts must be known before them.
        let case = |(case, _): &(Case, _)| {
            (self.case(case, &value, Binds::Freely), self.scope.bindings.split_off(outer))
        };
        let (cases, names): (Vec<_>, Vec<_>) = arms.iter().map(case).unzip();
        let bodies: Vec<_> = arms.iter().map(|(_, body)| body).collect();
        let bodies = self.alike(&bodies, hint, "the arms", |this, at, hint| {
            this.arm(at, &arms[at].0, |this| {
                this.scope.bindings.extend(names[at].iter().cloned());
                this.body(bodies[at], hint)
            })
        });
        let cases = self.covering(&value, cases, scrutinee.site);
        let (ty, bodies) = bodies?;
        Ok(matching(value?, cases?, bodies).of(ty))
    }

    pub(super) fn match_statement(
        &mut self,
        scrutinee: &ast::Expr,
        arms: &[(Case, ast::Expr)],
    ) -> Checked<Expr> {
        let value = self.value(scrutinee, Hint::Nothing);
        let mut cases = vec![Err(Reported); arms.len()];
        let bodies = all(arms.iter().enumerate().map(|(at, (case, body))| {
            self.arm(at, case, |this| {
                cases[at] = this.case(case, &value, Binds::Freely);
                this.body_statement(body)
            })
        }));
        let cases = self.covering(&value, cases, scrutinee.site);
        Ok(matching(value?, cases?, bodies?).of(Ty::UNIT))
    }

    pub(super) fn matches(&mut self, scrutinee: &ast::Expr, case: &Case) -> Checked<Expr> {
        let value = self.value(scrutinee, Hint::Nothing);
        let binds = if case.guard.is_some() { Binds::Freely } else { Binds::ToNoPurpose };
        let (pattern, guard) = self.enclosed(|this| this.case(case, &value, binds))?;
        let is_match = ExprKind::Is(value?.into(), pattern).of(Ty::Bool);
        Ok(guard.into_iter().fold(is_match, |is_match, guard| Expr::test(Op::And, is_match, guard)))
    }

    /// The arms become a chain of `if`s, so each lies one level below the one before.
    fn arm<T>(
        &mut self,
        at: usize,
        case: &Case,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.deeper(at, case.pattern.site, |this| this.enclosed(check))
    }

    /// A pattern and its guard. The pattern's names come into scope.
    fn case(
        &mut self,
        case: &Case,
        value: &Checked<Expr>,
        binds: Binds,
    ) -> Checked<(Pattern, Option<Expr>)> {
        let pattern = self.refutable(
            &case.pattern,
            value.as_ref().map(|value| value.ty).map_err(|_| Reported),
            binds,
        );
        let guard = case.guard.as_ref().map(|guard| {
            self.read_only("an arm's guard", |this| this.condition(guard, "an arm's guard"))
        });
        Ok((pattern?, guard.transpose()?))
    }

    /// The cases, if every value finds one.
    fn covering(
        &mut self,
        value: &Checked<Expr>,
        cases: Vec<Checked<(Pattern, Option<Expr>)>>,
        site: Site,
    ) -> Checked<Vec<(Pattern, Option<Expr>)>> {
        let (ty, cases) = (value.as_ref().map_err(|_| Reported)?.ty, all(cases)?);
        let message = match coverage::gap(
            ty,
            cases.iter().filter(|(_, guard)| guard.is_none()).map(|(pattern, _)| pattern),
        ) {
            None => return Ok(cases),
            Some(Gap::TooIntricate) => {
                "this `match` is too intricate to check for missing cases; end it with `_ => ..`"
                    .into()
            }
            Some(Gap::Missing(pattern)) => {
                let unless = if cases.iter().any(|(_, guard)| guard.is_some()) {
                    " with no guard"
                } else {
                    ""
                };
                format!(
                    "this `match` misses `{}`; add an arm for it{unless}, or `_ => ..`",
                    describe::pattern(&pattern, ty)
                )
            }
        };
        self.fail(site, message)
    }
}

fn matching(value: Expr, cases: Vec<(Pattern, Option<Expr>)>, bodies: Vec<Expr>) -> ExprKind {
    ExprKind::Match(
        value.into(),
        cases
            .into_iter()
            .zip(bodies)
            .map(|((pattern, guard), body)| Arm { pattern, guard, body })
            .collect(),
    )
}
