//! Methods of an `Option`. Most are spelt out as a `match`.

use splitinv_ir::keep_all;

use super::method::Call;
use super::scope::{Context, Hint, Role, Thing};
use super::{Checker, describe};
use crate::errors::{Checked, Site};
use crate::parse::ast::{self, Name};
use crate::typed::{Arm, Expr, ExprKind, Method, Pattern, Ty};

pub const METHODS: &[&str] = &[
    "is_some",
    "is_none",
    "unwrap",
    "expect",
    "unwrap_or",
    "unwrap_or_else",
    "unwrap_or_default",
    "is_some_and",
    "is_none_or",
    "map",
    "map_or",
    "and_then",
    "filter",
    "or",
    "or_else",
    "zip",
    "take",
];

impl Checker<'_, '_> {
    pub(super) fn of_option(
        &mut self,
        thing: Thing,
        inner: Ty,
        call: Call<'_>,
        hint: Hint,
    ) -> Checked<Expr> {
        let (Call { base, name, arguments, .. }, text) = (call, call.name.text.as_str());
        let (whole, site) = (Ty::option(inner), name.site());
        let wanted = match text {
            _ if !METHODS.contains(&text) => {
                return Err(self.no_method(name, "an `Option`", METHODS));
            }
            "is_some" | "is_none" | "unwrap" | "unwrap_or_default" | "take" => 0,
            "map_or" => 2,
            _ => 1,
        };
        if arguments.len() != wanted {
            return self.wrong_count(name, wanted, arguments.len());
        }
        if text == "take" {
            return self.changing(Method::Take, thing, Ok(None), whole, call);
        }
        let (mut option, mut steps) = (self.load(thing, base.site)?, Vec::new());
        // These name the `Option` twice, or work out an argument between reading and opening it.
        if matches!(text, "unwrap_or" | "map_or" | "filter" | "or" | "or_else" | "zip") {
            option = self.once(option, &mut steps);
        }
        let mut first_argument = |this: &mut Self, hint| {
            this.value(&arguments[0], hint).map(|value| this.once(value, &mut steps))
        };
        let (some, none) = match text {
            "is_some" => return Ok(option.is_some()),
            "is_none" => return Ok(ExprKind::Is(option.into(), Pattern::None).of(Ty::Bool)),
            "unwrap" => return Ok(ExprKind::Unwrap(option.into()).of(inner)),
            "expect" => return self.expected(option, inner, &arguments[0]),
            "unwrap_or_else" => {
                (self.held(inner), self.deferred(name, &arguments[0], Hint::Type(inner).or(hint))?)
            }
            "unwrap_or" => (self.held(inner), first_argument(self, Hint::Type(inner).or(hint))?),
            "unwrap_or_default" => (self.held(inner), self.default_value(inner, site)?),
            "is_some_and" | "is_none_or" => {
                (self.predicate(name, arguments, inner)?, Expr::bool(text == "is_none_or"))
            }
            "map" => {
                let hint = hint.map(|ty| ty.inner().first().copied());
                let (pattern, value) = self.mapping(name, arguments, inner, hint)?;
                ((pattern, self.some(value, site)?), Expr::none())
            }
            "map_or" => {
                let default = first_argument(self, hint)?;
                let hint = Hint::Type(default.ty).or(hint);
                (self.mapping(name, &arguments[1..], inner, hint)?, default)
            }
            "and_then" => (self.mapping(name, arguments, inner, hint)?, Expr::none()),
            "filter" => {
                let (pattern, test) = self.predicate(name, arguments, inner)?;
                let none = Expr::none().widened(whole);
                let kept = ExprKind::If(test.into(), option.clone().into(), none.into());
                ((pattern, kept.of(whole)), Expr::none())
            }
            "or" => ((Pattern::Any, option.clone()), first_argument(self, Hint::Type(whole))?),
            "or_else" => (
                (Pattern::Any, option.clone()),
                self.deferred(name, &arguments[0], Hint::Type(whole))?,
            ),
            _ => {
                let other = first_argument(self, Hint::Nothing)?;
                (self.paired(inner, other, site)?, Expr::none())
            }
        };
        Ok(Expr::after(steps, self.by_case(option, some, none, site)?))
    }

    /// `test.then(|| value)` or `test.then_some(value)`.
    pub(super) fn some_if(&mut self, test: Thing, call: Call<'_>, hint: Hint) -> Checked<Expr> {
        let (Call { base, name, arguments, .. }, mut steps) = (call, Vec::new());
        let ([argument], mut test) =
            (self.arguments(name, arguments)?, self.load(test, base.site)?);
        let hint = hint.map(|ty| ty.inner().first().copied());
        let value = if name.text == "then" {
            self.deferred(name, argument, hint)?
        } else {
            test = self.once(test, &mut steps);
            self.value(argument, hint).map(|value| self.once(value, &mut steps))?
        };
        let some = self.some(value, name.site())?;
        let (ty, none) = (some.ty, Expr::none().widened(some.ty));
        Ok(Expr::after(steps, ExprKind::If(test.into(), some.into(), none.into()).of(ty)))
    }

    /// `option.expect("..")`. Only a rule's fault is ever shown, so elsewhere it is `unwrap()`.
    fn expected(&mut self, mut option: Expr, inner: Ty, message: &ast::Expr) -> Checked<Expr> {
        let ast::ExprKind::Panic(call) = &message.kind else {
            return self.fail(
                message.site,
                "`expect` takes a message in quotes; write one, or use `unwrap()`",
            );
        };
        let mut steps = Vec::new();
        if self.scope.context == Context::Rule {
            option = self.once(option, &mut steps);
            let is_some = option.clone().is_some().into();
            steps.push(ExprKind::Assert(is_some, format!("fails `{call}`")).of(Ty::UNIT));
        }
        Ok(Expr::after(steps, ExprKind::Unwrap(option.into()).of(inner)))
    }

    pub(super) fn some(&mut self, value: Expr, site: Site) -> Checked<Expr> {
        let ty = self.small_enough(Ty::option(value.ty), site)?;
        Ok(ExprKind::Some(value.into()).of(ty))
    }

    /// `match option { Some(pattern) => some, _ => none }`.
    fn by_case(
        &mut self,
        option: Expr,
        (pattern, some): Case,
        none: Expr,
        site: Site,
    ) -> Checked<Expr> {
        let ty = self.join(some.ty, none.ty, "the values for `Some` and for `None`", site)?;
        let arms = [(Pattern::Some(pattern.into()), some), (Pattern::Any, none)];
        let arms = arms.map(|(pattern, body)| Arm { pattern, guard: None, body: body.widened(ty) });
        Ok(ExprKind::Match(option.into(), arms.into()).of(ty))
    }

    /// `|x| x`.
    fn held(&mut self, ty: Ty) -> Case {
        let local = self.new_local();
        (Pattern::Bind(local), ExprKind::Local(local).of(ty))
    }

    /// `|x| other.map(|y| (x, y))`.
    fn paired(&mut self, inner: Ty, other: Expr, site: Site) -> Checked<Case> {
        let Ty::Option(&other_inner) = other.ty else {
            let found = describe::ty(other.ty);
            return self.fail(
                site,
                format!("`zip` takes an `Option`, and is given {found}; wrap it in `Some(..)`"),
            );
        };
        let ((first, x), (second, y)) = (self.held(inner), self.held(other_inner));
        let pair = ExprKind::Build(0, vec![x, y]).of(Ty::Tuple(keep_all([inner, other_inner])));
        let some = (second, self.some(pair, site)?);
        Ok((first, self.by_case(other, some, Expr::none(), site)?))
    }

    fn predicate(&mut self, method: &Name, arguments: &[ast::Expr], inner: Ty) -> Checked<Case> {
        self.over_held(method, arguments, inner, &|this, body| {
            this.test(body, "the closure's value")
        })
    }

    fn mapping(
        &mut self,
        method: &Name,
        arguments: &[ast::Expr],
        inner: Ty,
        hint: Hint,
    ) -> Checked<Case> {
        self.over_held(method, arguments, inner, &|this, body| this.value(body, hint))
    }

    /// Checks a closure over what an `Option` holds.
    fn over_held(
        &mut self,
        method: &Name,
        arguments: &[ast::Expr],
        inner: Ty,
        check: &dyn Fn(&mut Self, &ast::Expr) -> Checked<Expr>,
    ) -> Checked<Case> {
        let (pattern, body) = self.closure_syntax(method, arguments)?;
        self.in_closure(|this| {
            let (pattern, value) =
                (this.irrefutable(pattern, Ok(inner), Role::Plain), check(this, body));
            Ok((pattern?, value?))
        })
    }
}

/// A pattern for what an `Option` holds, and the value that is made of it.
type Case = (Pattern, Expr);
