//! Expressions, other than those that branch.

use super::Checker;
use super::scope::{Hint, Thing, Usage};
use crate::errors::{Checked, Site, all};
use crate::ir::{Expr, Fold, Interval, Op, Ty};
use crate::limits;
use crate::lower::Value;
use crate::parse::ast::{self, ExprKind, Name, Query};

impl Checker<'_, '_> {
    pub(super) fn thing(&mut self, expr: &ast::Expr, hint: Hint) -> Checked<Thing> {
        self.deeper(1, expr.site, |this| match &expr.kind {
            ExprKind::Name(name) => this.name(name, hint),
            ExprKind::Field(base, name) => {
                let thing = this.thing(base, Hint::Nothing)?;
                this.field(thing, base.site, name)
            }
            ExprKind::Index(array, index) => this.index(array, index, hint),
            _ => this.computed(expr, hint).map(Thing::Value),
        })
    }

    pub(super) fn value(&mut self, expr: &ast::Expr, hint: Hint) -> Checked<Value> {
        let thing = self.thing(expr, hint)?;
        self.load(thing, expr.site)
    }

    /// An expression that must be a `bool`, being `what`.
    pub(super) fn test(&mut self, expr: &ast::Expr, what: &str) -> Checked<Expr> {
        let value = self.value(expr, Hint::Nothing)?;
        let cure = match value.ty {
            Ty::Bool => return Ok(value.into_expr()),
            Ty::Option(_) => "test it with `.is_some()` or `==`",
            Ty::Array(..) => "test it with `.all(|x| ..)` or `.any(|x| ..)`",
            _ => "compare it with `==` or `!=`",
        };
        let found = self.describe(&value.ty);
        self.fail(expr.site, format!("{what} must be a `bool`, but this is {found}; {cure}"))
    }

    fn computed(&mut self, expr: &ast::Expr, hint: Hint) -> Checked<Value> {
        let site = expr.site;
        match &expr.kind {
            ExprKind::Int(value) => Ok(Value::int(*value)),
            ExprKind::Bool(truth) => Ok(Value::bool(Expr::Int((*truth).into()))),
            ExprKind::Path(item, variant) => {
                self.enum_named(item).and_then(|id| self.variant(id, variant))
            }
            ExprKind::Some(inner) => self.some(inner, hint, site),
            ExprKind::Array(elements) => self.array(elements, hint, site),
            ExprKind::Repeat(element, length) => self.repeat(element, length, hint, site),
            ExprKind::Not(inner) => {
                Ok(Value::bool(self.test(inner, "what follows `!`")?.negated()))
            }
            ExprKind::Negate(inner) => {
                let operand = self.value(inner, Hint::Nothing);
                self.arithmetic(Op::Sub, (Ok(Value::int(0)), site), (operand, inner.site))
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right),
            ExprKind::Query(query, option) => self.query(*query, option, hint),
            ExprKind::Fold(fold, over, name, body) => self.fold(*fold, over, name, body),
            ExprKind::If(test, yes, no) => self.conditional(test, yes, no, hint),
            ExprKind::Match(syntax) => self.match_value(syntax, hint),
            ExprKind::Matches(scrutinee, case) => self.matches(scrutinee, case),
            ExprKind::Block(lets, value) => self.block_value(lets, value, hint),
            ExprKind::Name(_) | ExprKind::Field(..) | ExprKind::Index(..) => self.value(expr, hint),
        }
    }

    fn some(&mut self, inner: &ast::Expr, hint: Hint, site: Site) -> Checked<Value> {
        let value = self.value(inner, hint.wrapped(-1))?;
        let ty = Ty::Option(value.ty.into());
        self.small_enough(&ty, site)?;
        Ok(Value { ty, ..value })
    }

    fn array(&mut self, elements: &[ast::Expr], hint: Hint, site: Site) -> Checked<Value> {
        let elements: Vec<_> = elements.iter().collect();
        let values =
            self.alike(&elements, hint, |this, at, hint| this.value(elements[at], hint))?;
        let element = self.common_type(&values, &elements, "the array's elements")?;
        let ty = Ty::Array(element.clone().into(), values.len());
        self.small_enough(&ty, site)?;
        let registers = &mut self.scope.registers;
        let values = values.into_iter().map(|value| value.widen(&element, registers)).collect();
        Ok(Value::array(ty, values, registers))
    }

    fn repeat(
        &mut self,
        element: &ast::Expr,
        length: &ast::Expr,
        hint: Hint,
        site: Site,
    ) -> Checked<Value> {
        let (element, length) = (self.value(element, hint), self.length(length));
        let (element, length) = (element?, length?);
        self.small_enough(&Ty::Array(element.ty.clone().into(), length), site)?;
        Ok(element.repeat(length, &mut self.scope.registers))
    }

    fn index(&mut self, array: &ast::Expr, index: &ast::Expr, hint: Hint) -> Checked<Thing> {
        let base = self.thing(array, hint).and_then(|base| match base {
            Thing::Variable(_) => Ok(base),
            other => self.load(other, array.site).map(Thing::Value),
        });
        let position = self.value(index, Hint::Nothing);
        let position = self.integer(position, index.site, "an index").map(|(_, expr)| expr);
        match base? {
            Thing::Variable(usage)
                if let Ty::Array(element, length) = usage.location.ty.clone() =>
            {
                let location = usage.location.index(*element, length, position?);
                Ok(Thing::Variable(Usage { location, ..usage }))
            }
            Thing::Value(value) if let Ty::Array(element, _) = value.ty.clone() => {
                Ok(Thing::Value(value.index(&element, position?, &mut self.scope.registers)))
            }
            other => {
                let found = self.load(other, array.site)?.ty;
                let message =
                    format!("this is {}, not an array; remove the index", self.describe(&found));
                self.fail(array.site, message)
            }
        }
    }

    fn integer(
        &mut self,
        value: Checked<Value>,
        site: Site,
        what: &str,
    ) -> Checked<(Interval, Expr)> {
        let value = value?;
        if let Ty::Int(values) = value.ty {
            return Ok((values, value.into_expr()));
        }
        let cure = match value.ty {
            Ty::Enum(..) => "turn it into one with `match`",
            _ => self.reconcile(&Ty::Int(Interval::ALL), &value.ty),
        };
        let found = self.describe(&value.ty);
        self.fail(site, format!("{what} must be an integer, but this is {found}; {cure}"))
    }

    fn binary(&mut self, op: Op, left: &ast::Expr, right: &ast::Expr) -> Checked<Value> {
        if matches!(op, Op::And | Op::Or) {
            let what = format!("each side of `{}`", op.symbol());
            let (left, right) = (self.test(left, &what), self.test(right, &what));
            Ok(Value::bool(Expr::binary(op, left?, right?)))
        } else if op.compares() {
            self.comparison(op, left, right).map(Value::bool)
        } else {
            let first = (self.value(left, Hint::Nothing), left.site);
            let second = (self.value(right, Hint::Nothing), right.site);
            self.arithmetic(op, first, second)
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        op: Op,
        (left, left_site): (Checked<Value>, Site),
        (right, right_site): (Checked<Value>, Site),
    ) -> Checked<Value> {
        let what = format!("an operand of `{}`", op.symbol());
        let (left, right) =
            (self.integer(left, left_site, &what), self.integer(right, right_site, &what));
        let ((lefts, left), (rights, right)) = (left?, right?);
        let Some(results) = lefts.compute(op, rights) else {
            let message =
                "this can pass 64 bits; narrow the operands' types, or cap one with `.min(..)`";
            return self.fail(left_site.to(right_site), message);
        };
        Ok(match Expr::binary(op, left, right) {
            Expr::Int(value) => Value::int(value),
            expr => Value::scalar(Ty::Int(results), expr),
        })
    }

    fn comparison(&mut self, op: Op, left: &ast::Expr, right: &ast::Expr) -> Checked<Expr> {
        let site = left.site.to(right.site);
        let swapped = self.needs_hint(left) && !self.needs_hint(right);
        let (leader, follower) = if swapped { (right, left) } else { (left, right) };
        let leader = self.thing(leader, Hint::Nothing);
        let follower = self.thing(follower, Hint::of_thing(&leader));
        let (first, second) = if swapped { (follower, leader) } else { (leader, follower) };
        let is_equality = matches!(op, Op::Eq | Op::Ne);

        match (&first, &second) {
            (&Ok(Thing::Link(a)), &Ok(Thing::Link(b))) => {
                if !is_equality {
                    return self.fail(site, "links have no order; compare them with `==` or `!=`");
                }
                if self.type_of(a)? != self.type_of(b)? {
                    let message =
                        "links of different types are never the same; remove the comparison";
                    return self.fail(site, message);
                }
                let same = Expr::SameLink(a, b);
                return Ok(if op == Op::Eq { same } else { same.negated() });
            }
            (Ok(Thing::Link(_)), &Err(reported)) | (&Err(reported), Ok(Thing::Link(_))) => {
                return Err(reported);
            }
            _ => {}
        }
        let first = first.and_then(|thing| self.load(thing, left.site));
        let second = second.and_then(|thing| self.load(thing, right.site));
        let (first, second) = (first?, second?);
        if !is_equality {
            self.ordered(&first.ty, site)?;
            self.ordered(&second.ty, site)?;
        }
        let ty =
            self.join(&first.ty, &second.ty, &format!("the sides of `{}`", op.symbol()), site)?;
        let registers = &mut self.scope.registers;
        let (first, second) = (first.widen(&ty, registers), second.widen(&ty, registers));
        Ok(first.compare(op, second, registers))
    }

    fn ordered(&mut self, ty: &Ty, site: Site) -> Checked<()> {
        let message = match ty {
            _ if ty.holds_pid() => {
                "a `Pid` has no order; use `==` or `!=`, or number nodes with \
                 `var id: 0..N = index;`"
            }
            Ty::Option(_) => "an `Option` has no order; open it with `.unwrap()` or `match`",
            Ty::Array(..) => "an array has no order; compare its elements",
            _ => return Ok(()),
        };
        self.fail(site, message)
    }

    fn query(&mut self, query: Query, option: &ast::Expr, hint: Hint) -> Checked<Value> {
        let hint = if query == Query::Unwrap { hint.wrapped(1) } else { Hint::Nothing };
        let value = self.value(option, hint)?;
        let Ty::Option(inner) = value.ty.clone() else {
            let found = self.describe(&value.ty);
            return self.fail(
                option.site,
                format!("this is {found}, not an `Option`; remove the method call"),
            );
        };
        let registers = &mut self.scope.registers;
        Ok(match query {
            Query::IsSome => Value::bool(value.test_none(Op::Ne, &inner, registers)),
            Query::IsNone => Value::bool(value.test_none(Op::Eq, &inner, registers)),
            Query::Unwrap => value.unwrapped(*inner),
        })
    }

    fn fold(
        &mut self,
        fold: Fold,
        over: &ast::Expr,
        name: &Name,
        body: &ast::Expr,
    ) -> Checked<Value> {
        let body = |this: &mut Self, element| {
            this.enclosed(|this| {
                this.scope.bind(name, element);
                this.test(body, "the closure's value")
            })
        };
        let array = match self.thing(over, Hint::Nothing) {
            Ok(Thing::Group(subject, port)) => {
                let (binder, link) = self.scope.binder(subject, port);
                let expr = Expr::Fold(
                    fold,
                    subject,
                    port,
                    binder,
                    body(self, Ok(Thing::Link(link)))?.into(),
                );
                let counts = Ty::Int(Interval::up_to(limits::NODES));
                return Ok(Value::scalar(
                    if fold == Fold::Count { counts } else { Ty::Bool },
                    expr,
                ));
            }
            Ok(Thing::Link(_)) => {
                self.fail(over.site, "this is one link, not a group; read its variables directly")
            }
            other => other.and_then(|thing| self.load(thing, over.site)),
        };
        let elements = array.and_then(|array| match array.ty.clone() {
            Ty::Array(element, _) => Ok(array.elements(&element, &mut self.scope.registers)),
            other => {
                let found = self.describe(&other);
                self.fail(
                    over.site,
                    format!("this is {found}, not a port group or an array; test it directly"),
                )
            }
        });
        let (setup, elements) = elements.inspect_err(|&reported| _ = body(self, Err(reported)))?;
        // This stops at the first failure, as every element would repeat it.
        let tests: Checked<Vec<_>> =
            elements.into_iter().map(|element| body(self, Ok(Thing::Value(element)))).collect();
        Ok(Value::fold(fold, tests?).after(setup))
    }

    fn block_value(&mut self, lets: &[ast::Let], value: &ast::Expr, hint: Hint) -> Checked<Value> {
        self.enclosed(|this| {
            let setup = all(lets.iter().map(|binding| this.binding(binding)));
            Ok(this.branch(value, hint)?.after(setup?.concat()))
        })
    }
}
