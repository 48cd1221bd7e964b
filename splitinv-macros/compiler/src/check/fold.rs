//! The methods of a chain: those that it passes through, and the folds that end it.

use splitinv_ir::{Interval, Op, keep_all};

use super::advice::{NESTED, ONE_LINK};
use super::chain::{Items, Looping};
use super::method::OF_CHAIN;
use super::scope::{Context, Hint, Thing};
use super::{Checker, describe};
use crate::errors::{Checked, Site};
use crate::limits;
use crate::parse::ast::{self, Name};
use crate::typed::{Chain, Collection, Expr, ExprKind, Fold, Operator, Pattern, Source, Step, Ty};

impl Checker<'_, '_> {
    /// Checks the one argument of a method, which is a closure over each of the items.
    fn closure<T>(
        &mut self,
        items: &mut Items,
        method: &Name,
        arguments: &[ast::Expr],
        check: impl FnOnce(&mut Self, &ast::Expr) -> Checked<T>,
    ) -> Checked<T> {
        let (pattern, body) = self.closure_syntax(method, arguments)?;
        let (mut steps, each) = (Vec::new(), items.each.clone());
        let checked = self.repeated(items, Looping::Fold, method.site(), |this| {
            this.in_closure(|this| this.name_each(&mut steps, each, pattern).and(check(this, body)))
        });
        items.chain.steps.append(&mut steps);
        checked
    }

    pub(super) fn closure_syntax<'s>(
        &mut self,
        method: &Name,
        arguments: &'s [ast::Expr],
    ) -> Checked<(&'s ast::Pattern, &'s ast::Expr)> {
        match arguments {
            [ast::Expr { kind: ast::ExprKind::Closure(Some(pattern), body), .. }] => {
                Ok((pattern, body))
            }
            _ => self.fail(
                arguments.first().map_or(method.site(), |first| first.site),
                format!("expected a closure, as in `.{method}(|x| ..)`"),
            ),
        }
    }

    /// The value of a closure with no parameter, for the caller to put under an `if` or a `match`.
    pub(super) fn deferred(
        &mut self,
        method: &Name,
        closure: &ast::Expr,
        hint: Hint,
    ) -> Checked<Expr> {
        match &closure.kind {
            ast::ExprKind::Closure(None, body) => self.in_closure(|this| this.value(body, hint)),
            _ => self.fail(
                closure.site,
                format!("expected a closure with no parameter, as in `.{method}(|| ..)`"),
            ),
        }
    }

    pub(super) fn in_closure<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope.closure_floor, self.scope.bindings.len());
        let checked = self.read_only("a closure", |this| this.enclosed(check));
        self.scope.closure_floor = outer;
        checked
    }

    /// A method of a chain.
    pub(super) fn chained(
        &mut self,
        mut items: Items,
        method: &Name,
        arguments: &[ast::Expr],
    ) -> Checked<Thing> {
        let test = |this: &mut Self, body: &ast::Expr| this.test(body, "the closure's value");
        let (fold, body) = match (method.text.as_str(), arguments) {
            ("iter" | "into_iter" | "copied" | "cloned", []) => {
                return Ok(items.into());
            }
            ("filter" | "find", _) => {
                let keep = self.closure(&mut items, method, arguments, test)?;
                items.chain.steps.push(Step::Keep(keep));
                return self.passed_on(items, method);
            }
            ("map" | "filter_map" | "find_map", _) => {
                items.each =
                    self.closure(&mut items, method, arguments, |this, body| {
                        match this.thing(body, Hint::Nothing)? {
                            alias @ (Thing::Link(_) | Thing::Node(_) | Thing::Peer(_)) => Ok(alias),
                            other => this.value_of(other, body.site).map(Thing::Value),
                        }
                    })?;
                self.settle(&mut items);
                if method.text != "map" {
                    self.flatten(&mut items, method)?;
                }
                return self.passed_on(items, method);
            }
            ("flatten", []) => return self.flatten(&mut items, method).map(|()| items.into()),
            ("enumerate", []) => {
                let parts = vec![
                    self.position(&items, method)?,
                    self.load(items.each.clone(), method.site())?,
                ];
                let ty = Ty::Tuple(keep_all(parts.iter().map(|part| part.ty)));
                items.each = Thing::Value(ExprKind::Build(0, parts).of(ty));
                return Ok(items.into());
            }
            ("position", _) => {
                let position = self.position(&items, method)?;
                let keep = self.closure(&mut items, method, arguments, test)?;
                items.chain.steps.push(Step::Keep(keep));
                items.each = Thing::Value(position);
                return self.pick(items, method).map(Thing::Value);
            }
            ("next" | "last", []) => return self.pick(items, method).map(Thing::Value),
            ("all", _) => (Fold::All, self.closure(&mut items, method, arguments, test)?),
            ("any", _) => (Fold::Any, self.closure(&mut items, method, arguments, test)?),
            ("count" | "len", []) => (Fold::Count, Expr::bool(true)),
            ("count", _) => (Fold::Count, self.closure(&mut items, method, arguments, test)?),
            ("is_empty", []) => (Fold::All, Expr::bool(false)),
            ("contains", [sought]) => return self.contains(items, sought).map(Thing::Value),
            ("sum", []) => (Fold::Sum, self.load(items.each.clone(), method.site())?),
            ("min", []) => (Fold::Min, self.load(items.each.clone(), method.site())?),
            ("max", []) => (Fold::Max, self.load(items.each.clone(), method.site())?),
            _ => {
                let owner = match &items.chain {
                    Chain { source: Source::Elements { of, .. }, steps } if steps.is_empty() => {
                        describe::ty(of.ty)
                    }
                    _ => "a chain".to_owned(),
                };
                return Err(self.no_method(method, &owner, OF_CHAIN));
            }
        };
        self.fold(fold, items, body, method.site()).map(Thing::Value)
    }

    /// Evaluates what a `map` gives once, whatever comes after it.
    fn settle(&mut self, items: &mut Items) {
        if let Thing::Value(value) = &mut items.each {
            let local = self.new_local();
            let computed = std::mem::replace(value, ExprKind::Local(local).of(value.ty));
            items.chain.steps.push(Step::Let(Pattern::Bind(local), computed));
        }
    }

    /// The chain itself, unless the method ends it with its first element.
    fn passed_on(&mut self, items: Items, method: &Name) -> Checked<Thing> {
        match method.text.as_str() {
            "find" | "find_map" => self.pick(items, method).map(Thing::Value),
            _ => Ok(items.into()),
        }
    }

    /// Keeps what each `Some` holds.
    fn flatten(&mut self, items: &mut Items, method: &Name) -> Checked<()> {
        let each = self.load(items.each.clone(), method.site())?;
        let Ty::Option(&inner) = each.ty else {
            let found = describe::ty(each.ty);
            return self.fail(
                method.site(),
                format!("`{method}` opens only an `Option`, and each element is {found}; {NESTED}"),
            );
        };
        items.chain.steps.push(Step::Keep(each.clone().is_some()));
        items.each = Thing::Value(ExprKind::Unwrap(each.into()).of(inner));
        self.settle(items);
        Ok(())
    }

    /// The first element or the last, as a loop that stores it. The first ends the chain's work.
    fn pick(&mut self, mut items: Items, method: &Name) -> Checked<Expr> {
        let site = method.site();
        if let Source::Links(_) | Source::Nodes(..) = items.chain.source {
            return self.fail(site, format!("links and nodes have no order for `{method}`; read with `.any(..)` or `.map(..).min()`, and {ONE_LINK}"));
        }
        self.repeated(&items, Looping::Fold, site, |_| Ok(()))?;
        let each = self.load(items.each, site)?;
        let (some, local) = (self.some(each, site)?, self.new_local());
        let found = ExprKind::Local(local).of(some.ty);
        if method.text != "last" {
            let is_missing = ExprKind::Is(found.clone().into(), Pattern::None).of(Ty::Bool);
            items.chain.steps.insert(0, Step::Keep(is_missing));
        }
        let start = ExprKind::Let(Pattern::Mutable(local, some.ty), Expr::none().into());
        let store = ExprKind::Assign(found.clone().into(), some.into()).of(Ty::UNIT);
        let search = ExprKind::For(items.chain.into(), store.into());
        Ok(Expr::after(vec![start.of(Ty::UNIT), search.of(Ty::UNIT)], found))
    }

    /// Each element's position in its array, queue or bag.
    fn position(&mut self, items: &Items, method: &Name) -> Checked<Expr> {
        let is_whole = items.chain.steps.iter().all(|step| matches!(step, Step::Let(..)));
        match &items.chain.source {
            Source::Elements { position, of, .. } if is_whole && of.ty.collection().is_none_or(|it| it.0 != Collection::Set) => {
                Ok(ExprKind::Local(*position).of(Ty::Int(Interval::up_to(items.most - 1))))
            }
            _ => self.fail(method.site(), "only the elements of an array, a queue or a bag have positions, and only before any `filter`; go over a range of positions instead"),
        }
    }

    fn contains(&mut self, items: Items, sought: &ast::Expr) -> Checked<Expr> {
        let each = self.load(items.each.clone(), sought.site)?;
        let (value, mut steps) = (
            self.read_only("an argument of `contains`", |this| {
                this.value(sought, Hint::Type(each.ty))
            })?,
            Vec::new(),
        );
        let ty = self.join(each.ty, value.ty, "the elements and this value", sought.site)?;
        let value = self.once(value.widened(ty), &mut steps);
        let found = match items.chain {
            // A range may be far too long to loop over.
            Chain { source: Source::Range(_, start, end), steps } if steps.is_empty() => {
                let (above, below) =
                    (Expr::test(Op::Le, start, value.clone()), Expr::test(Op::Lt, value, end));
                ExprKind::Binary(Operator::BitAnd, above.into(), below.into()).of(Ty::Bool)
            }
            _ => self.fold(
                Fold::Any,
                items,
                Expr::test(Op::Eq, each.widened(ty), value),
                sought.site,
            )?,
        };
        Ok(Expr::after(steps, found))
    }

    fn fold(&mut self, fold: Fold, items: Items, mut body: Expr, site: Site) -> Checked<Expr> {
        self.repeated(&items, Looping::Fold, site, |_| Ok(()))?;
        let counts = Interval::up_to(items.most);
        let ty = match fold {
            Fold::All | Fold::Any => Ty::Bool,
            Fold::Count => Ty::Int(counts),
            Fold::Sum => {
                body = self.integer(Ok(body), site, "what `sum` adds")?;
                let is_inner_sum_over_links = self.scope.context == Context::Property
                    && items.rounds.is_none()
                    && body.bounds().checked(Op::Mul, counts).is_none();
                let [wide, term] = [limits::NODES << 10, limits::NODES]
                    .map(|most| Interval { low: -most, high: most });
                // The types allow each of 2^31 nodes to have 2^31 links, which no network does.
                if is_inner_sum_over_links && wide.hull(body.bounds()) == wide {
                    let ty = Ty::Int(Interval {
                        low: body.bounds().low.max(term.low),
                        high: body.bounds().high.min(term.high),
                    });
                    let fault = "sums a term that is past the limit of 2^31".to_owned();
                    body = ExprKind::Within(body.into(), ty, fault).of(ty);
                }
                let Some(sums) = body.bounds().checked(Op::Mul, counts) else {
                    return self.fail(site, "this sum can pass 64 bits; narrow the elements' type, or cap them with `.min(..)`");
                };
                Ty::Int(sums)
            }
            Fold::Min | Fold::Max => {
                self.ordered(body.ty, site)?;
                if body.ty.stored().count() >= Interval::ALL.high as u64 {
                    return self.fail(site, "these elements have over 2^63 values, too many to compare; narrow their type");
                }
                self.small_enough(Ty::option(body.ty), site)?
            }
        };
        Ok(ExprKind::Fold(fold, items.chain.into(), body.into()).of(ty))
    }
}
