//! What folds, `for` loops and a rule's parameters range over, and the chains of methods on that.

use splitinv_ir::{Interval, KindId, LinkTypeId, Op, Subject, keep_all};

use super::scope::{Context, GroupLoop, Hint, Role, Thing};
use super::{Checker, describe};
use crate::errors::{Checked, Reported, Site};
use crate::limits;
use crate::parse::ast::{self, Name, TypeKind};
use crate::typed::{Chain, Expr, ExprKind, Fold, Link, Operator, Source, Step, Ty};

/// A chain under construction.
#[derive(Clone)]
pub struct Items {
    pub chain: Chain,
    /// What each element has become by the end of it.
    pub each: Thing,
    /// The most elements that it has.
    most: i64,
    /// How many rounds its loop takes, unless the network decides that.
    rounds: Option<u64>,
}

/// `for` loops and folds each have their own allowance of rounds.
#[derive(Clone, Copy)]
enum Looping {
    For,
    Fold,
}

impl Items {
    fn new(source: Source, each: Thing, most: i64, rounds: Option<u64>) -> Self {
        Self { chain: Chain { source, steps: Vec::new() }, each, most, rounds }
    }
}

impl Checker<'_, '_> {
    /// In a property, all the nodes or links that have this name.
    pub(super) fn population(&mut self, name: &Name) -> Option<Thing> {
        if self.scope.context != Context::Property || !self.scope.calls.is_empty() {
            return None;
        }
        let (source, each, most) = if let Some(kind) =
            self.syntax.processes.iter().position(|it| it.name.text == name.text)
        {
            let (kind, node) = (KindId(kind as u16), Subject(self.scope.subjects.len() as u16));
            self.scope.subjects.push(Ok(kind));
            (Source::Nodes(kind, node), Thing::Node(node), self.most_nodes)
        } else {
            let ty = LinkTypeId(
                self.syntax.links.iter().position(|it| it.name.text == name.text)? as u16
            );
            let link = self.scope.bound(Link { ty, through: None, binder: None });
            (Source::Links(link), Thing::Link(link), limits::NODES)
        };
        Some(Thing::Items(Items::new(source, each, most, None).into()))
    }

    pub(super) fn range(
        &mut self,
        low: &ast::Expr,
        high: &ast::Expr,
        inclusive: bool,
    ) -> Checked<Items> {
        let [start, end] = [low, high].map(|bound| {
            let value = self.value(bound, Hint::Nothing);
            let value = self.integer(value, bound.site, "the bound of a range")?;
            Ok(self
                .try_constant(&value)
                .map_or(value.clone(), |constant| super::constant::constant(value.ty, constant)))
        });
        let end = if inclusive {
            self.arithmetic(
                Operator::Core(Op::Add),
                (end, high.site),
                (Ok(Expr::int(1)), high.site),
            )
        } else {
            end
        };
        let (start, end, local) = (start?, end?, self.new_local());
        let values = Interval { low: start.bounds().low, high: end.bounds().high - 1 };
        let each = Thing::Value(
            ExprKind::Local(local)
                .of(Ty::Int(Interval { high: values.high.max(values.low), ..values })),
        );
        let by_network = end.bounds().exact().is_none()
            && !self.scope.mutables.has_changed
            && crate::lower::reads_only_nodes(&end)
            && start.bounds().low >= -(limits::ITERATIONS as i64);
        let most = i64::try_from(values.size()).unwrap_or(i64::MAX).min(Interval::ALL.high);
        Ok(Items::new(
            Source::Range(local, start, end),
            each,
            most,
            Some(values.size()).filter(|_| !by_network),
        ))
    }

    /// The elements of a group, an array, a collection or a chain.
    pub(super) fn items(&mut self, thing: Thing, site: Site) -> Checked<Items> {
        let of = match thing {
            Thing::Items(items) => return Ok(*items),
            Thing::Group(group) => {
                let link = self.scope.bound(group);
                return Ok(Items::new(Source::Links(link), Thing::Link(link), limits::NODES, None));
            }
            Thing::Link(_) => {
                return self
                    .fail(site, "this is one link, not a group; read its variables directly");
            }
            other => self.load(other, site)?,
        };
        let Some(ty) = of.ty.element() else {
            return self.fail(
                site,
                format!(
                    "this is {}, not a port group, an array or a collection; use it directly",
                    describe::ty(of.ty)
                ),
            );
        };
        let (element, position) = (self.new_local(), self.new_local());
        let count = if let Ty::Array(_, length) = of.ty { length } else { of.ty.width() };
        Ok(Items::new(
            Source::Elements { element, position, of },
            Thing::Value(ExprKind::Local(element).of(ty)),
            count as i64,
            Some(count as u64),
        ))
    }

    /// What follows the `in` of a parameter or a `for`.
    pub(super) fn domain(&mut self, over: &ast::Type) -> Checked<Items> {
        let names_value = |this: &Self, name: &Name| {
            let is_array_constant = this.constant_named(name).is_some_and(|at| {
                !matches!(
                    this.constants[at],
                    super::Progress::Done(Ok(Expr { ty: Ty::Int(_), .. }))
                )
            });
            let is_item = this.type_named(name).is_some();
            this.scope.binding(&name.text).is_some()
                || this.visible_variable(name).is_some()
                || (is_array_constant && !is_item)
                || (this.scope.context == Context::Property
                    && !is_item
                    && super::types::built_in(&name.text).is_none())
        };
        if let TypeKind::Expr(expr) = &over.kind
            && expr.name().is_none_or(|name| names_value(self, name))
        {
            let thing = self.thing(expr, Hint::Nothing)?;
            return self.items(thing, over.site);
        }
        let ty = self.stored_type(over)?;
        if ty.holds_pid() {
            return self.fail(over.site, "nothing can range over `Pid`s; range over a port group, and use each link's `.peer`");
        }
        let (local, count) = (self.new_local(), ty.stored().count());
        Ok(Items::new(
            Source::Values(local, ty),
            Thing::Value(ExprKind::Local(local).of(ty)),
            count.min(limits::VALUES) as i64,
            Some(count),
        ))
    }

    /// Checks something that runs once for each of the items.
    fn repeated<T>(
        &mut self,
        items: &Items,
        looping: Looping,
        site: Site,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let outer = self.scope.iterations[looping as usize];
        let rounds = outer.unwrap_or(1).saturating_mul(items.rounds.unwrap_or(1));
        if rounds > limits::ITERATIONS {
            let most = limits::ITERATIONS;
            let cure = match &items.chain.source {
                Source::Range(_, _, end) if end.bounds().exact().is_none() => {
                    "cap the range's end with `.min(..)`"
                }
                _ => "use a smaller range",
            };
            return self
                .fail(site, format!("this loop's body may run over {most} times a step; {cure}"));
        }
        self.scope.iterations[looping as usize] = Some(rounds);
        let checked = self.enclosed(check);
        self.scope.iterations[looping as usize] = outer;
        checked
    }

    /// Gives the chain's elements the names in a pattern.
    fn name_each(
        &mut self,
        steps: &mut Vec<Step>,
        each: Thing,
        pattern: &ast::Pattern,
    ) -> Checked<()> {
        let role = if self.scope.context == Context::Property { Role::Node } else { Role::Plain };
        let bound = self.bind_thing(pattern, Ok(each), pattern.site, None, role)?;
        steps.extend(bound.map(|(pattern, value)| Step::Let(pattern, value)));
        Ok(())
    }

    pub(super) fn for_loop(
        &mut self,
        pattern: &ast::Pattern,
        over: &ast::Type,
        body: &ast::Expr,
    ) -> Checked<Expr> {
        let items = match self.domain(over) {
            Ok(Items { chain: Chain { source: Source::Nodes(..) | Source::Links(Link { through: None, .. }), .. }, .. }) => {
                self.fail(over.site, "the network has no order to loop in; fold over it, with `.all(..)`, `.count(..)` or `.map(..).sum()`")
            }
            other => other,
        };
        let Ok(items) = items else {
            return self.enclosed(|this| {
                this.irrefutable(pattern, Err(Reported), Role::Plain).and(this.body_statement(body))
            });
        };
        let (mut chain, loops) = (items.chain.clone(), self.scope.loops.len());
        if let Source::Links(link) = chain.source {
            self.scope.loops.push(GroupLoop {
                link,
                name: super::statement::label(pattern).text,
                floor: self.scope.bindings.len(),
            });
            // The steps of a chain run inside the loop, so they may read only what its body may.
            if let TypeKind::Expr(expr) = &over.kind
                && !chain.steps.is_empty()
            {
                self.scope.binders = link.binder.map_or(0, |binder| binder.0);
                self.thing(expr, Hint::Nothing)
                    .inspect_err(|_| self.scope.loops.truncate(loops))?;
            }
        }
        let body = self.repeated(&items, Looping::For, over.site, |this| {
            this.name_each(&mut chain.steps, items.each.clone(), pattern)
                .and(this.body_statement(body))
        });
        self.scope.loops.truncate(loops);
        Ok(ExprKind::For(chain.into(), body?.into()).of(Ty::UNIT))
    }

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
            [ast::Expr { kind: ast::ExprKind::Closure(pattern, body), .. }] => Ok((pattern, body)),
            _ => self.fail(
                arguments.first().map_or(method.site(), |first| first.site),
                format!("expected a closure, as in `.{method}(|x| ..)`"),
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
                return Ok(Thing::Items(items.into()));
            }
            ("filter", _) => {
                let keep = self.closure(&mut items, method, arguments, test)?;
                items.chain.steps.push(Step::Keep(keep));
                return Ok(Thing::Items(items.into()));
            }
            ("map", _) => {
                items.each =
                    self.closure(&mut items, method, arguments, |this, body| {
                        match this.thing(body, Hint::Nothing)? {
                            alias @ (Thing::Link(_) | Thing::Node(_) | Thing::Peer(_)) => Ok(alias),
                            other => this.load(other, body.site).map(Thing::Value),
                        }
                    })?;
                self.settle(&mut items);
                return Ok(Thing::Items(items.into()));
            }
            ("enumerate", []) => {
                return self.enumerate(items, method).map(|items| Thing::Items(items.into()));
            }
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
                return Err(self.no_method(
                    method,
                    "a chain",
                    &[
                        "all",
                        "any",
                        "count",
                        "sum",
                        "min",
                        "max",
                        "filter",
                        "map",
                        "contains",
                        "enumerate",
                        "len",
                        "is_empty",
                        "iter",
                    ],
                ));
            }
        };
        self.fold(fold, items, body, method.site()).map(Thing::Value)
    }

    /// Evaluates what a `map` gives once, whatever comes after it.
    fn settle(&mut self, items: &mut Items) {
        if let Thing::Value(value) = &mut items.each {
            let local = self.new_local();
            let computed = std::mem::replace(value, ExprKind::Local(local).of(value.ty));
            items.chain.steps.push(Step::Let(crate::typed::Pattern::Bind(local), computed));
        }
    }

    fn enumerate(&mut self, mut items: Items, method: &Name) -> Checked<Items> {
        let is_whole = items.chain.steps.iter().all(|step| matches!(step, Step::Let(..)));
        match (&items.chain.source, &items.each) {
            (Source::Elements { position, of, .. }, Thing::Value(each)) if is_whole && of.ty.collection().is_none_or(|it| it.0 != crate::typed::Collection::Set) => {
                let parts = vec![ExprKind::Local(*position).of(Ty::Int(Interval::up_to(items.most - 1))), each.clone()];
                let ty = Ty::Tuple(keep_all(parts.iter().map(|part| part.ty)));
                items.each = Thing::Value(ExprKind::Build(0, parts).of(ty));
                Ok(items)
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
        Ok(Expr::block([steps, vec![found]].concat()))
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
