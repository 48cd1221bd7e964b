//! Functions. Each is checked once by itself, so that its own mistakes are reported once, and then
//! again in the place of each call. That is how locality, ghosts and ranges see through calls.

use std::mem;

use splitinv_ir::{KindId, LinkTypeId, PortId, Subject};

use super::declare::Namespace;
use super::scope::{Context, Hint, Role, Thing};
use super::statement::label;
use super::{Checker, Progress, constant};
use crate::errors::{Checked, Reported, all};
use crate::parse::ast::{self, Function, Name};
use crate::typed::{Expr, ExprKind, Link, Ty};

/// What a function's parameter takes.
enum Takes {
    Value(Ty),
    Link(LinkTypeId),
    Node(KindId),
}

impl<'a> Checker<'a, '_> {
    fn declared_in(&self, owner: Option<KindId>) -> &'a [Function] {
        owner.map_or(&self.syntax.functions, |kind| &self.syntax.processes[kind.index()].functions)
    }

    /// The function of a process, or of the top level.
    pub(super) fn function(&self, owner: Option<KindId>, name: &Name) -> Option<&'a Function> {
        self.declared_in(owner).iter().find(|function| function.name.text == name.text)
    }

    pub(super) fn functions_in_view(&self) -> impl Iterator<Item = &'a Function> + use<'a> {
        self.scope
            .own_kind()
            .map_or(&[][..], |kind| self.declared_in(Some(kind)))
            .iter()
            .chain(self.declared_in(None))
    }

    /// Checks those that no call has brought up yet.
    pub(super) fn functions_of(&mut self, owner: Option<KindId>) {
        let mut names = Namespace::default();
        for function in self.declared_in(owner) {
            if let Some(outer) = self.function(None, &function.name).filter(|_| owner.is_some()) {
                _ = self.claim(&mut names, &outer.name);
            }
            _ = self.claim(&mut names, &function.name);
            _ = self.by_itself(function, owner, &function.name);
        }
    }

    /// `name(..)`, if there is such a function here.
    pub(super) fn call_in_view(
        &mut self,
        name: &Name,
        arguments: &[ast::Expr],
    ) -> Option<Checked<Expr>> {
        let own = self.scope.own_kind().and_then(|kind| self.function(Some(kind), name));
        let (function, node) = own
            .map(|own| (own, self.scope.me))
            .or_else(|| Some((self.function(None, name)?, None)))?;
        Some(self.inline(function, node, name, arguments))
    }

    /// `a.name(..)`.
    pub(super) fn call_on_node(
        &mut self,
        node: Subject,
        name: &Name,
        arguments: &[ast::Expr],
    ) -> Checked<Expr> {
        let kind = self.scope.subjects[node.index()]?;
        let Some(function) = self.function(Some(kind), name) else {
            let problem =
                format!("`{}` has no function `{name}`", self.declared.kinds[kind.index()].title());
            let candidates = self
                .declared_in(Some(kind))
                .iter()
                .map(|function| function.name.text.as_str())
                .collect();
            return Err(self.unknown(name, &problem, candidates, "declare it there"));
        };
        self.inline(function, Some(node), name, arguments)
    }

    fn by_itself(
        &mut self,
        function: &'a Function,
        owner: Option<KindId>,
        call: &Name,
    ) -> Checked<()> {
        match self.functions.get(&std::ptr::from_ref(function)) {
            Some(Progress::Done(checked)) => return *checked,
            Some(Progress::UnderWay) => {
                return self.fail(
                    call.site(),
                    format!("`{call}` calls itself, and protocols have no recursion; use a `for`"),
                );
            }
            _ => self.functions.insert(function, Progress::UnderWay),
        };
        let checked = self.within(Context::Function, owner, |this| {
            (this.scope.read_only, this.scope.is_pure) = (None, owner.is_none());
            let bound = all(function.parameters.iter().map(|(pattern, ty)| {
                let takes = this.takes(ty);
                let (declared, thing) =
                    (declared(&takes), takes.and_then(|takes| this.placeholder(takes, ty)));
                this.bind_thing(pattern, thing, ty.site, declared, Role::Plain)
            }));
            bound.and(this.function_body(function).map(drop))
        });
        self.functions.insert(function, Progress::Done(checked));
        checked
    }

    fn takes(&mut self, ty: &ast::Type) -> Checked<Takes> {
        let is_named = |item: &Name| ty.name().is_some_and(|name| name.text == item.text);
        if let Some(link) = self.syntax.links.iter().position(|link| is_named(&link.name)) {
            Ok(Takes::Link(LinkTypeId(link as u16)))
        } else if let Some(kind) =
            self.syntax.processes.iter().position(|process| is_named(&process.name))
        {
            Ok(Takes::Node(KindId(kind as u16)))
        } else {
            self.ty(ty).map(Takes::Value)
        }
    }

    /// What stands for an argument while a function is checked by itself.
    fn placeholder(&mut self, takes: Takes, written: &ast::Type) -> Checked<Thing> {
        let subject = Subject(self.scope.subjects.len() as u16);
        match takes {
            // Only a call knows the range. The least one lets through all that some call would.
            Takes::Value(ty) => Ok(Thing::Value(
                ExprKind::Local(self.new_local()).of(ty.join_with(ty, &narrowest).unwrap_or(ty)),
            )),
            _ if self.declared.kinds.len() < self.syntax.processes.len() => self.fail(
                written.site,
                "a constant cannot call a function that takes a link or a node",
            ),
            Takes::Node(kind) => {
                self.scope.subjects.push(Ok(kind));
                Ok(Thing::Node(subject))
            }
            Takes::Link(ty) => {
                let mut kinds = self
                    .scope
                    .own_kind()
                    .into_iter()
                    .chain((0..self.declared.kinds.len() as u16).map(KindId));
                let port = |kind: KindId| {
                    self.declared.kinds[kind.index()].ports.iter().position(|port| *port == Ok(ty))
                };
                let at = kinds.find_map(|kind| Some((kind, PortId(port(kind)? as u16))));
                self.scope.subjects.extend(at.map(|(kind, _)| Ok(kind)));
                Ok(Thing::Link(self.scope.bound(Link {
                    ty,
                    through: at.map(|(_, port)| (subject, port)),
                    binder: None,
                })))
            }
        }
    }

    fn function_body(&mut self, Function { name, result, body, .. }: &Function) -> Checked<Expr> {
        match result {
            Some(result) => self.read_only("a function with a result", |this| {
                let ty = this.ty(result);
                let value = this.value_for(name, ty, body)?;
                Ok(constant::within(
                    value,
                    ty?,
                    format!("gives `{name}` a result outside its type"),
                ))
            }),
            None if self.scope.is_pure => {
                self.read_only("a top-level function", |this| this.body_statement(body))
            }
            None => self.body_statement(body),
        }
    }

    /// The call at `name`, on `node` if the function is a process's.
    fn inline(
        &mut self,
        function: &'a Function,
        node: Option<Subject>,
        name: &Name,
        arguments: &[ast::Expr],
    ) -> Checked<Expr> {
        let owner = node.map(|node| self.scope.subjects[node.index()]).transpose()?;
        self.by_itself(function, owner, name)?;
        if arguments.len() != function.parameters.len() {
            return self.wrong_count(name, function.parameters.len(), arguments.len());
        }
        if let Some(what) =
            self.scope.read_only.filter(|_| function.result.is_none() && node.is_some())
        {
            return self.fail(name.site(), format!("{what} cannot call `{name}`, which has no result and may assign; call it in a rule's body"));
        }
        let given =
            all(function.parameters.iter().zip(arguments).map(|((pattern, ty), argument)| {
                self.apart(|this| this.argument(pattern, ty, argument))
            }))?;
        let floor = self.scope.bindings.len();
        let outer = (
            mem::replace(&mut self.scope.me, node),
            mem::replace(&mut self.scope.is_pure, node.is_none()),
            mem::replace(&mut self.scope.function_floor, floor),
        );
        self.scope.calls.push(name);
        let call = self.enclosed(|this| {
            let bound = all(function.parameters.iter().zip(given).map(
                |((pattern, ty), (thing, declared, taint))| {
                    this.apart(|this| {
                        this.scope.taint = taint;
                        this.bind_thing(pattern, Ok(thing), ty.site, declared, Role::Plain)
                    })
                },
            ));
            let body = this.function_body(function)?;
            let ty = body.ty;
            Ok(ExprKind::Call(bound?.into_iter().flatten().collect(), body.into()).of(ty))
        });
        self.scope.calls.pop();
        (self.scope.me, self.scope.is_pure, self.scope.function_floor) = outer;
        call
    }

    /// An argument, with its declared type if it is a value, and the ghost that it has read.
    fn argument(
        &mut self,
        pattern: &ast::Pattern,
        ty: &ast::Type,
        argument: &ast::Expr,
    ) -> Checked<(Thing, Option<Ty>, Option<super::scope::Taint>)> {
        // The parameter's type is written in the function, and sees none of the caller's names.
        let takes = self.within(Context::Constant, None, |this| this.takes(ty));
        let declared = declared(&takes);
        let thing = match takes? {
            Takes::Value(ty) => {
                Thing::Value(self.checked_value(&label(pattern), Ok(ty), argument)?)
            }
            takes => match (takes, self.thing(argument, Hint::Nothing)?) {
                (Takes::Link(wanted), link @ Thing::Link(Link { ty, .. })) if ty == wanted => link,
                (Takes::Node(kind), Thing::Node(node))
                    if self.scope.subjects[node.index()] == Ok(kind) =>
                {
                    Thing::Node(node)
                }
                _ => {
                    return self.fail(
                        argument.site,
                        format!(
                            "`{}` must be one `{}`; pass a port, or a parameter that names one",
                            label(pattern),
                            ty.name().ok_or(Reported)?
                        ),
                    );
                }
            },
        };
        Ok((thing, declared, self.scope.taint.clone()))
    }
}

fn declared(takes: &Checked<Takes>) -> Option<Ty> {
    if let Ok(Takes::Value(ty)) = takes { Some(*ty) } else { None }
}

fn narrowest(bounds: splitinv_ir::Interval, _: splitinv_ir::Interval) -> splitinv_ir::Interval {
    splitinv_ir::Interval::exactly(1.clamp(bounds.low, bounds.high))
}
