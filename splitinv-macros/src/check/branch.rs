//! `if`, `match` and `matches!`.

use super::Checker;
use super::pattern::Binds;
use super::scope::{Hint, Thing};
use crate::errors::{Checked, Reported, all};
use crate::ir::{Expr, Op, Stmt, Ty};
use crate::lower::{self, Gap, Pattern, Value};
use crate::parse::ast::{self, Case, Match};

impl Checker<'_, '_> {
    /// Checks expressions of one type. Those that can tell the others their enum go first.
    pub(super) fn alike(
        &mut self,
        exprs: &[&ast::Expr],
        mut hint: Hint,
        mut check: impl FnMut(&mut Self, usize, Hint) -> Checked<Value>,
    ) -> Checked<Vec<Value>> {
        let mut order: Vec<_> = (0..exprs.len()).collect();
        order.sort_by_cached_key(|&at| self.needs_hint(exprs[at]));
        let mut values = vec![Err(Reported); exprs.len()];
        for at in order {
            values[at] = check(self, at, hint);
            hint = hint.or(Hint::of_value(&values[at]));
        }
        all(values)
    }

    pub(super) fn common_type(
        &mut self,
        values: &[Value],
        exprs: &[&ast::Expr],
        what: &str,
    ) -> Checked<Ty> {
        let mut parts = values.iter().zip(exprs);
        parts.try_fold(Ty::Unknown, |ty, (value, expr)| self.join(&ty, &value.ty, what, expr.site))
    }

    /// The value of a block or an arm.
    pub(super) fn branch(&mut self, expr: &ast::Expr, hint: Hint) -> Checked<Value> {
        match self.thing(expr, hint)? {
            // Where the other branch has failed, it has most likely said the same.
            Thing::Link(_) if hint == Hint::Lost => Err(Reported),
            Thing::Link(_) => {
                let cure = "use the link's variables inside each branch";
                self.fail(expr.site, format!("`if` and `match` cannot choose a link; {cure}"))
            }
            thing => self.load(thing, expr.site),
        }
    }

    pub(super) fn conditional(
        &mut self,
        test: &ast::Expr,
        yes: &ast::Expr,
        no: &ast::Expr,
        hint: Hint,
    ) -> Checked<Value> {
        let (test, branches) = (self.test(test, "a condition"), [yes, no]);
        let values =
            self.alike(&branches, hint, |this, at, hint| this.branch(branches[at], hint))?;
        let ty = self.common_type(&values, &branches, "the branches")?;
        self.first_of(vec![test?], values, &ty)
    }

    pub(super) fn match_value(&mut self, syntax: &Match<ast::Expr>, hint: Hint) -> Checked<Value> {
        let scrutinee = self.scrutinee(&syntax.scrutinee);
        let bodies: Vec<_> = syntax.arms.iter().map(|(_, body)| body).collect();
        let mut cases = vec![Err(Reported); bodies.len()];
        let values = self.alike(&bodies, hint, |this, at, hint| {
            this.arm(at, &syntax.arms[at].0, |this, case| {
                cases[at] = this.case(case, &scrutinee, Binds::Freely);
                this.branch(bodies[at], hint)
            })
        });
        let tests = self.covering(syntax, &scrutinee, cases);
        let values = values?;
        let ty = self.common_type(&values, &bodies, "the arms")?;
        Ok(self.first_of(tests?, values, &ty)?.after(scrutinee?.setup))
    }

    pub(super) fn match_statement(&mut self, syntax: &Match<Vec<ast::Stmt>>) -> Checked<Vec<Stmt>> {
        let scrutinee = self.scrutinee(&syntax.scrutinee);
        let mut cases = Vec::new();
        let bodies = all(syntax.arms.iter().enumerate().map(|(at, (case, body))| {
            cases.push(Err(Reported));
            self.arm(at, case, |this, case| {
                let outer = this.scope.bindings.len();
                cases[at] = this.case(case, &scrutinee, Binds::Freely);
                let copies = this.copy_bindings(outer);
                Ok([copies, this.block(body)?].concat())
            })
        }));
        let tests = self.covering(syntax, &scrutinee, cases)?;
        let mut bodies = bodies?;
        let last = bodies.pop().unwrap_or_default();
        let arms = tests.into_iter().zip(bodies).rev();
        let chain = arms.fold(last, |no, (test, yes)| vec![Stmt::If(test, yes, no)]);
        Ok([scrutinee?.setup, chain].concat())
    }

    pub(super) fn matches(&mut self, scrutinee: &ast::Expr, case: &Case) -> Checked<Value> {
        let scrutinee = self.scrutinee(scrutinee);
        let binds = if case.guard.is_some() { Binds::Freely } else { Binds::ToNoPurpose };
        let (_, test) = self.enclosed(|this| this.case(case, &scrutinee, binds))?;
        Ok(Value::bool(test).after(scrutinee?.setup))
    }

    fn scrutinee(&mut self, expr: &ast::Expr) -> Checked<Value> {
        Ok(self.value(expr, Hint::Nothing)?.settle(&mut self.scope.registers))
    }

    /// The arms become a chain of `if`s, so each lies one level below the one before.
    fn arm<T>(
        &mut self,
        at: usize,
        case: &Case,
        check: impl FnOnce(&mut Self, &Case) -> Checked<T>,
    ) -> Checked<T> {
        self.deeper(at, case.pattern.site, |this| this.enclosed(|this| check(this, case)))
    }

    /// The pattern, and the test that it and the guard make. Its bindings come into scope.
    fn case(
        &mut self,
        case: &Case,
        scrutinee: &Checked<Value>,
        binds: Binds,
    ) -> Checked<(Pattern, Expr)> {
        let pattern = self.pattern(&case.pattern, scrutinee, binds);
        let guard =
            case.guard.as_ref().map_or(Ok(Expr::TRUE), |it| self.test(it, "an arm's guard"));
        let (pattern, scrutinee) = (pattern?, scrutinee.as_ref().map_err(|_| Reported)?);
        let test = Expr::binary(Op::And, pattern.test(&scrutinee.ty, &scrutinee.cells), guard?);
        Ok((pattern, test))
    }

    /// Moves an arm's bindings into registers, since its body may assign what they were read from.
    fn copy_bindings(&mut self, from: usize) -> Vec<Stmt> {
        let mut copies = Vec::new();
        for binding in &mut self.scope.bindings[from..] {
            if let Ok(Thing::Value(value)) = &mut binding.thing {
                *value = value.clone().named(&mut self.scope.registers);
                copies.append(&mut value.setup);
            }
        }
        copies
    }

    /// The arms' tests, if every value finds an arm.
    fn covering<Body>(
        &mut self,
        syntax: &Match<Body>,
        scrutinee: &Checked<Value>,
        cases: Vec<Checked<(Pattern, Expr)>>,
    ) -> Checked<Vec<Expr>> {
        let ty = &scrutinee.as_ref().map_err(|_| Reported)?.ty;
        let (patterns, tests): (Vec<_>, _) = all(cases)?.into_iter().unzip();
        let unguarded = patterns.iter().zip(&syntax.arms).filter(|(_, arm)| arm.0.guard.is_none());
        let message = match lower::gap(ty, unguarded.map(|(pattern, _)| pattern)) {
            None => return Ok(tests),
            Some(Gap::TooIntricate) => {
                "this `match` is too intricate to check for missing cases; end it with `_ => ..`"
                    .into()
            }
            Some(Gap::Missing(pattern)) => {
                let guarded = syntax.arms.iter().any(|(case, _)| case.guard.is_some());
                let (case, unless) =
                    (self.spell_pattern(&pattern, ty), if guarded { " with no guard" } else { "" });
                format!("this `match` misses `{case}`; add an arm for it{unless}, or `_ => ..`")
            }
        };
        self.fail(syntax.scrutinee.site, message)
    }

    /// The value whose test is the first to hold. The last value's is taken for granted.
    fn first_of(&mut self, tests: Vec<Expr>, values: Vec<Value>, ty: &Ty) -> Checked<Value> {
        let registers = &mut self.scope.registers;
        let mut values: Vec<_> = values.into_iter().map(|it| it.widen(ty, registers)).collect();
        let last = values.pop().ok_or(Reported)?;
        Ok(Value::first_of(tests.into_iter().zip(values).collect(), last, registers))
    }
}
