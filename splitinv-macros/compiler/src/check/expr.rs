//! Expressions: which check each kind gets, and how several agree on one type.

use splitinv_ir::{Op, keep};

use super::advice::ONE_LINK;
use super::scope::{Hint, Thing};
use super::{Checker, describe};
use crate::errors::{Checked, Reported, Site, all};
use crate::parse::ast::{self, ExprKind as Syntax};
use crate::typed::{Collection, Expr, ExprKind, Operator, Ty};

impl Checker<'_, '_> {
    pub(super) fn thing(&mut self, expr: &ast::Expr, hint: Hint) -> Checked<Thing> {
        self.deeper(1, expr.site, |this| match &expr.kind {
            Syntax::Path(ast::Path { owner: None, name }) => this.name(name, hint),
            Syntax::Field(base, name) => this.starting_peer(base, name).unwrap_or_else(|| {
                let thing = this.thing(base, Hint::Nothing)?;
                this.field(thing, base.site, name)
            }),
            Syntax::Index(base, position) => this.element(base, position, hint),
            Syntax::Range { low, high, inclusive } => {
                this.range(low, high, *inclusive).map(Thing::from)
            }
            Syntax::Method(base, name, arguments) => this.method(base, name, arguments, hint),
            _ => this.computed(expr, hint).map(Thing::Value),
        })
    }

    pub(super) fn value(&mut self, expr: &ast::Expr, hint: Hint) -> Checked<Expr> {
        let thing = self.thing(expr, hint)?;
        self.value_of(thing, expr.site)
    }

    /// Refuses `()`, which has no cells, and so could not tell `Some` from `None`.
    pub(super) fn value_of(&mut self, thing: Thing, site: Site) -> Checked<Expr> {
        let value = self.load(thing, site)?;
        if value.ty == Ty::UNIT {
            return self.fail(site, "this gives no value; make it a statement of its own, and ask a set or a bag `contains(..)` first");
        }
        Ok(value)
    }

    /// An expression that must be a `bool`, being `what`.
    pub(super) fn test(&mut self, expr: &ast::Expr, what: &str) -> Checked<Expr> {
        let value = self.value(expr, Hint::Nothing)?;
        let cure = match value.ty {
            Ty::Bool | Ty::Unknown => return Ok(value.widened(Ty::Bool)),
            Ty::Option(_) => "test it with `.is_some()` or `==`",
            ty if ty.element().is_some() => "test it with `.all(|x| ..)` or `.any(|x| ..)`",
            _ => "compare it with `==` or `!=`",
        };
        self.fail(
            expr.site,
            format!("{what} must be a `bool`, but this is {}; {cure}", describe::ty(value.ty)),
        )
    }

    /// A test that may be a `let` chain. Its names stay in scope.
    pub(super) fn condition(&mut self, expr: &ast::Expr, what: &str) -> Checked<Expr> {
        match &expr.kind {
            Syntax::Test(pattern, value) => self.deeper(1, expr.site, |this| {
                let value = this.value(value, Hint::Nothing);
                let pattern = this.refutable(
                    pattern,
                    value.as_ref().map(|it| it.ty).map_err(|_| Reported),
                    super::pattern::Binds::Freely,
                );
                Ok(ExprKind::Is(value?.into(), pattern?).of(Ty::Bool))
            }),
            Syntax::Binary(Operator::Core(Op::And), left, right) => {
                self.deeper(1, expr.site, |this| {
                    let (left, right) = (
                        this.condition(left, "each side of `&&`"),
                        this.condition(right, "each side of `&&`"),
                    );
                    Ok(Expr::test(Op::And, left?, right?))
                })
            }
            _ => self.test(expr, what),
        }
    }

    fn computed(&mut self, expr: &ast::Expr, hint: Hint) -> Checked<Expr> {
        let site = expr.site;
        match &expr.kind {
            Syntax::Int(value) => Ok(Expr::int(*value)),
            Syntax::Bool(truth) => Ok(Expr::bool(*truth)),
            Syntax::Path(path) => self.unit_variant(path, hint),
            Syntax::Call(path, arguments) => self.call(path, arguments, hint, site),
            Syntax::Struct(path, fields, rest) => self.structure(path, fields, rest.as_deref(), hint),
            Syntax::Tuple(parts) => self.tuple(parts, hint, site),
            Syntax::Array(elements) => self.array(elements, hint, site),
            Syntax::Repeat(element, length) => self.repeat(element, length, hint, site),
            Syntax::Not(inner) => Ok(ExprKind::Not(self.test(inner, "what follows `!`")?.into()).of(Ty::Bool)),
            Syntax::Negate(inner) => {
                let operand = self.value(inner, Hint::Nothing);
                self.arithmetic(Operator::Core(Op::Sub), (Ok(Expr::int(0)), site), (operand, inner.site))
            }
            Syntax::Binary(operator, left, right) => self.binary(*operator, left, right),
            Syntax::Cast(value, ty) => self.cast(value, ty),
            Syntax::If(test, yes, Some(no)) => self.conditional(test, yes, no, hint),
            Syntax::If(..) => self.fail(site, "an `if` that gives a value needs an `else`"),
            Syntax::Match(scrutinee, arms) => self.match_value(scrutinee, arms, hint),
            Syntax::Matches(scrutinee, case) => self.matches(scrutinee, case),
            Syntax::Block(statements, Some(last)) => self.enclosed(|this| {
                let statements = all(statements.iter().map(|statement| this.statement(statement)));
                let last = this.branch(last, hint);
                Ok(Expr::block([statements?, vec![last?]].concat()))
            }),
            Syntax::Block(statements, None) => match statements.last() {
                Some(ast::Expr { kind: Syntax::Panic(_), .. }) => Ok(Expr { ty: Ty::Unknown, ..self.statement(expr)? }),
                Some(last) => self.fail(last.site, "this block must give a value; end it with one, and no `;`"),
                None => self.fail(site, "this block must give a value; write one in it"),
            },
            Syntax::Panic(text) => Ok(ExprKind::Panic(format!("reaches `{text}`")).of(Ty::Unknown)),
            Syntax::Closure(..) => self.fail(site, "a closure belongs only in a method such as `.all(..)`; to name some code, declare a `fn`"),
            Syntax::Test(..) | Syntax::Let(_) => self.fail(site, "a `let` can test only in an `if` or a guard, joined by `&&`; here, use `matches!`"),
            Syntax::Assign(..) => self.fail(site, "an assignment gives no value; write `==` to compare, or make it a statement, under an `if` or a `for` if need be"),
            Syntax::Assert(..) | Syntax::For(..) => self.fail(site, "this is a statement, and gives no value; end it with `;`"),
            Syntax::Field(..) | Syntax::Index(..) | Syntax::Range { .. } | Syntax::Method(..) => self.value(expr, hint),
        }
    }

    fn element(&mut self, base: &ast::Expr, position: &ast::Expr, hint: Hint) -> Checked<Thing> {
        let whole = self.thing(base, hint.map(|ty| Some(Ty::Array(keep(ty), 1))));
        let at = self.value(position, Hint::Nothing);
        let (at, whole) = (self.integer(at, position.site, "an index"), whole?);
        if let Thing::Group(_) = whole {
            return self
                .fail(base.site, format!("the links of a group have no positions; {ONE_LINK}"));
        }
        let ty = whole
            .ty()
            .map_or_else(|| self.load(whole.clone(), base.site).map(|value| value.ty), Ok)?;
        match ty.element().filter(|_| ty.collection().is_none_or(|(collection, _)| collection == Collection::Queue)) {
            Some(element) => at.map(|at| whole.part(|whole| ExprKind::Element(whole, at.into()).of(element))),
            None if ty.collection().is_some() => self.fail(base.site, "a set or a bag has no positions; use `.contains(..)`, or take an element as a rule's parameter"),
            None => self.fail(base.site, format!("this is {}, not an array; remove the index", describe::ty(ty))),
        }
    }

    /// Checks expressions of one type. Those that can tell the others what they are go first.
    pub(super) fn alike(
        &mut self,
        exprs: &[&ast::Expr],
        mut hint: Hint,
        what: &str,
        mut check: impl FnMut(&mut Self, usize, Hint) -> Checked<Expr>,
    ) -> Checked<(Ty, Vec<Expr>)> {
        let mut order: Vec<_> = (0..exprs.len()).collect();
        order.sort_by_cached_key(|&at| self.need_of_hint(exprs[at]));
        let mut values = vec![Err(Reported); exprs.len()];
        for at in order {
            values[at] = check(self, at, hint);
            hint =
                hint.or(Hint::of(values[at].as_ref().map(|value| value.ty).map_err(|_| Reported)));
        }
        let values = all(values)?;
        let ty = values
            .iter()
            .zip(exprs)
            .try_fold(Ty::Unknown, |ty, (value, expr)| self.join(ty, value.ty, what, expr.site))?;
        Ok((ty, values.into_iter().map(|value| value.widened(ty)).collect()))
    }

    /// How much an expression's type may rest on its surroundings.
    pub(super) fn need_of_hint(&self, expr: &ast::Expr) -> Need {
        let (mut pending, mut need) = (vec![expr], Need::Nothing);
        let is_ambiguous = |path: &ast::Path| {
            let choices = self.enums_with(&path.name.text).len()
                + usize::from(self.type_named(&path.name).is_some());
            path.owner.is_none() && (path.name.text == "None" || choices > 1)
        };
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                Syntax::Path(path) | Syntax::Call(path, _) | Syntax::Struct(path, ..)
                    if is_ambiguous(path) =>
                {
                    return Need::Variant;
                }
                Syntax::Call(path, parts) if path.name.text == "Some" => pending.extend(parts),
                Syntax::Repeat(inner, _)
                | Syntax::Block(_, Some(inner))
                | Syntax::Index(inner, _) => pending.push(inner),
                Syntax::Method(inner, name, _) if name.unwraps() => pending.push(inner),
                Syntax::Tuple(parts) => pending.extend(parts),
                Syntax::Array(elements) => {
                    need = need.max(if elements.is_empty() { Need::Empty } else { Need::List });
                    pending.extend(elements);
                }
                Syntax::If(_, yes, no) => pending.extend([&**yes].into_iter().chain(no.as_deref())),
                Syntax::Match(_, arms) => pending.extend(arms.iter().map(|(_, value)| value)),
                _ => {}
            }
        }
        need
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    Nothing,
    /// `[a, b]` is an array unless it is known to be a collection.
    List,
    /// `None`, or a variant that several enums have.
    Variant,
    Empty,
}
