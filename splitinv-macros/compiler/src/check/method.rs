//! Which type a method belongs to, and the methods of collections.

use splitinv_ir::{Interval, Op};

use super::scope::{Hint, Thing};
use super::{Checker, describe, option};
use crate::errors::{Checked, Reported};
use crate::parse::ast::{self, Name};
use crate::typed::{Collection, Expr, ExprKind, Method, Operator, Ty};

/// Those that take no argument, and so may be mistaken for a field.
pub const METHODS: [&str; 11] = [
    "is_some",
    "is_none",
    "unwrap",
    "take",
    "len",
    "is_empty",
    "is_full",
    "front",
    "back",
    "pop_front",
    "abs",
];

const OF_QUEUE: &[&str] = &[
    "push_back",
    "pop_front",
    "front",
    "back",
    "remove",
    "is_full",
    "len",
    "is_empty",
    "contains",
    "clear",
];
const OF_BAG: &[&str] = &["insert", "remove", "is_full", "len", "is_empty", "contains", "clear"];
const OF_SET: &[&str] = &["insert", "remove", "is_subset", "len", "is_empty", "contains", "clear"];
pub const OF_CHAIN: &[&str] = &[
    "iter",
    "into_iter",
    "all",
    "any",
    "count",
    "sum",
    "min",
    "max",
    "filter",
    "map",
    "len",
    "is_empty",
    "contains",
    "enumerate",
    "filter_map",
    "flatten",
    "next",
    "last",
    "find",
    "find_map",
    "position",
];

impl Checker<'_, '_> {
    pub(super) fn method(
        &mut self,
        base: &ast::Expr,
        name: &Name,
        arguments: &[ast::Expr],
        hint: Hint,
    ) -> Checked<Thing> {
        let text = name.text.as_str();
        if let ("min" | "max", [other]) = (text, arguments) {
            return self.extreme(base, name, other, hint).map(Thing::Value);
        }
        let conditional = self.scope.taint.is_some();
        let thing = self.thing(
            base,
            if name.unwraps() { hint.map(|ty| Some(Ty::option(ty))) } else { Hint::Nothing },
        )?;
        let call = Call { base, name, arguments, conditional };
        let value = match (thing.ty(), &thing) {
            (_, &Thing::Node(node)) => self.call_on_node(node, name, arguments),
            (_, Thing::Link(_) | Thing::Peer(_)) if !OF_CHAIN.contains(&text) => self.fail(
                name.site(),
                format!("a link has no methods; pass it to the function, as in `{name}(link)`"),
            ),
            (Some(_), _)
                if matches!((text, arguments), ("clone" | "copied" | "cloned" | "as_ref", [])) =>
            {
                self.load(thing, base.site)
            }
            (Some(Ty::Option(inner)), _) => self.of_option(thing, *inner, call, hint),
            (Some(Ty::Bool), _) if matches!(text, "then" | "then_some") => {
                self.some_if(thing, call, hint)
            }
            (Some(Ty::Int(_)), _)
                if !OF_CHAIN.contains(&text) && !option::METHODS.contains(&text) =>
            {
                self.of_integer(thing, call)
            }
            (Some(ty), _)
                if let Some((collection, _)) = ty.collection()
                    && (methods_of(collection).contains(&text) || !OF_CHAIN.contains(&text)) =>
            {
                self.of_collection(thing, ty, collection, call)
            }
            (Some(ty @ Ty::Array(_, length)), _) if matches!((text, arguments), ("len", [])) => {
                let (mut steps, array) = (Vec::new(), self.peek(thing, base.site)?);
                debug_assert_eq!(array.ty, ty);
                self.once(array, &mut steps);
                Ok(Expr::after(steps, Expr::int(length as i64)))
            }
            (Some(ty), _) if ty.element().is_none() && !OF_CHAIN.contains(&text) => {
                match option::METHODS.contains(&text) {
                    true => self.fail(
                        base.site,
                        format!(
                            "this is {}, not an `Option`; remove the method call",
                            describe::ty(ty)
                        ),
                    ),
                    false => Err(self.no_method(name, &describe::ty(ty), &[])),
                }
            }
            _ => {
                let items = self.items(thing, base.site)?;
                return self.chained(items, name, arguments);
            }
        };
        value.map(Thing::Value)
    }

    /// `a.min(b)` or `a.max(b)`.
    fn extreme(
        &mut self,
        left: &ast::Expr,
        name: &Name,
        right: &ast::Expr,
        hint: Hint,
    ) -> Checked<Expr> {
        let (sides, operator) =
            ([left, right], Operator::Core(if name.text == "min" { Op::Min } else { Op::Max }));
        let (ty, values) =
            self.alike(&sides, hint, &format!("the sides of `{name}`"), |this, at, hint| {
                this.value(sides[at], hint)
            })?;
        let [a, b] = <[_; 2]>::try_from(values).map_err(|_| Reported)?;
        match ty {
            Ty::Int(_) => self.arithmetic(operator, (Ok(a), left.site), (Ok(b), right.site)),
            _ => self
                .ordered(ty, name.site())
                .map(|()| ExprKind::Binary(operator, a.into(), b.into()).of(ty)),
        }
    }

    fn of_collection(
        &mut self,
        thing: Thing,
        ty: Ty,
        collection: Collection,
        call: Call<'_>,
    ) -> Checked<Expr> {
        let (Call { base, name, arguments, .. }, text) = (call, call.name.text.as_str());
        if !methods_of(collection).contains(&text) {
            return Err(self.no_method(name, &describe::ty(ty), methods_of(collection)));
        }
        let takes_one =
            matches!(text, "push_back" | "insert" | "remove" | "contains" | "is_subset");
        if arguments.len() != usize::from(takes_one) {
            return self.wrong_count(name, takes_one.into(), arguments.len());
        }
        let found = self.small_enough(Ty::option(ty.element().ok_or(Reported)?), name.site())?;
        let (method, argument, result) = match text {
            "len" => (Method::Len, None, Ty::Int(Interval::up_to(ty.width() as i64))),
            "is_empty" => (Method::IsEmpty, None, Ty::Bool),
            "is_full" => (Method::IsFull, None, Ty::Bool),
            "front" => (Method::Front, None, found),
            "back" => (Method::Back, None, found),
            "clear" => (Method::Clear, None, Ty::UNIT),
            "pop_front" => (Method::Remove, Some(Ok(Expr::int(0))), found),
            "contains" => {
                (Method::Contains, Some(self.element_of(ty, &arguments[0], false)), Ty::Bool)
            }
            "is_subset" => {
                (Method::IsSubset, Some(self.value_for(name, Ok(ty), &arguments[0])), Ty::Bool)
            }
            "remove" if collection == Collection::Queue => {
                let position = self.value(&arguments[0], Hint::Nothing);
                (
                    Method::Remove,
                    Some(self.integer(position, arguments[0].site, "the position to remove")),
                    found,
                )
            }
            "remove" => (Method::Remove, Some(self.element_of(ty, &arguments[0], false)), Ty::UNIT),
            _ => (Method::Add, Some(self.element_of(ty, &arguments[0], true)), Ty::UNIT),
        };
        let is_one_bit = collection == Collection::Set
            && matches!(method, Method::Contains | Method::Add | Method::Remove);
        self.scope.operations += if is_one_bit { 0 } else { ty.width() };
        if method.changes_receiver() {
            return self.changing(method, thing, argument.transpose(), result, call);
        }
        let operands =
            [self.peek(thing, base.site)].into_iter().chain(argument).collect::<Checked<_>>()?;
        Ok(ExprKind::Method(method, operands).of(result))
    }

    /// A method that changes its receiver, which makes it an assignment.
    pub(super) fn changing(
        &mut self,
        method: Method,
        thing: Thing,
        argument: Checked<Option<Expr>>,
        result: Ty,
        call: Call<'_>,
    ) -> Checked<Expr> {
        let (site, place) = (call.base.site, self.target(thing, call.base)?);
        self.may_write(&place, site)?;
        self.no_ghost_reaches(&place, call.conditional.then_some(site))?;
        // A sender may add to what it cannot read, as only a fault tells it anything.
        if result != Ty::UNIT || !self.is_behind_out_port(&place)? {
            self.may_read(&place, site)?;
        }
        let (mut steps, mut receiver, argument) = (Vec::new(), place.expr, argument?);
        if argument.as_ref().is_some_and(|it| !matches!(it.kind, ExprKind::Constant(_))) {
            self.settle_positions(&mut receiver, &mut steps);
        }
        steps.push(
            ExprKind::Method(method, [receiver].into_iter().chain(argument).collect()).of(result),
        );
        Ok(Expr::block(steps))
    }

    /// Works out the `i` of `queues[i].push_back(x)` before `x`, as Rust does.
    fn settle_positions(&mut self, place: &mut Expr, steps: &mut Vec<Expr>) {
        match &mut place.kind {
            ExprKind::Field(whole, _) => self.settle_positions(whole, steps),
            ExprKind::Element(whole, position) => {
                self.settle_positions(whole, steps);
                if !matches!(position.kind, ExprKind::Constant(_)) {
                    **position = self.once((**position).clone(), steps);
                }
            }
            _ => {}
        }
    }

    fn is_behind_out_port(&self, place: &super::scope::Place) -> Checked<bool> {
        use crate::typed::Holder::{End, Link};
        let super::scope::Root::Variable { holder: Link(link) | End(link, _), .. } = place.root
        else {
            return Ok(false);
        };
        Ok(self.port(link)?.is_some_and(|port| port.access == splitinv_ir::Access::Out))
    }
}

#[derive(Clone, Copy)]
pub struct Call<'s> {
    pub base: &'s ast::Expr,
    pub name: &'s Name,
    pub arguments: &'s [ast::Expr],
    /// Whether a ghost had been read before the call began.
    conditional: bool,
}

fn methods_of(collection: Collection) -> &'static [&'static str] {
    match collection {
        Collection::Queue => OF_QUEUE,
        Collection::Bag => OF_BAG,
        Collection::Set => OF_SET,
    }
}
