//! What folds, `for` loops and a rule's parameters range over.

use splitinv_ir::{Interval, KindId, LinkTypeId, Op, Subject};

use super::scope::{Context, GroupLoop, Hint, Role, Thing};
use super::{Checker, describe};
use crate::errors::{Checked, Reported, Site};
use crate::limits;
use crate::parse::ast::{self, Name, TypeKind};
use crate::typed::{Chain, Expr, ExprKind, Link, Operator, Source, Step, Ty};

/// A chain under construction.
#[derive(Clone)]
pub struct Items {
    pub chain: Chain,
    /// What each element has become by the end of it.
    pub each: Thing,
    /// The most elements that it has.
    pub most: i64,
    /// How many rounds its loop takes, unless the network decides that.
    pub rounds: Option<u64>,
}

/// `for` loops and folds each have their own allowance of rounds.
#[derive(Clone, Copy)]
pub enum Looping {
    For,
    Fold,
}

impl From<Items> for Thing {
    fn from(items: Items) -> Self {
        Self::Items(items.into())
    }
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
        Some(Items::new(source, each, most, None).into())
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
    pub(super) fn repeated<T>(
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
    pub(super) fn name_each(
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
}
