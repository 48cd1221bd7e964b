//! What a name stands for, and what to say where it stands for nothing.

use splitinv_ir::{Interval, KindId, LinkTypeId, Value};

use super::scope::{Context, Hint, Root, Taint, Thing};
use super::{Checker, types};
use crate::errors::{Checked, Reported, nearest};
use crate::parse::ast::{self, Definition, Name, Path};
use crate::typed::{Expr, ExprKind, Holder, Ty};

/// A struct, or one variant of an enum.
#[derive(Clone, Copy)]
pub struct Constructor {
    pub ty: Ty,
    pub variant: u16,
}

impl<'a> Checker<'a, '_> {
    /// Locals come first, then variables and ports, then constants and variants, and last the words
    /// of the language, so that none of those takes a name from a protocol.
    pub(super) fn name(&mut self, name: &Name, hint: Hint) -> Checked<Thing> {
        if let Some(at) = self.scope.binding(&name.text) {
            let binding = self.scope.bindings[at].clone();
            let mut taint = binding.taint;
            match &binding.thing {
                // Assigning a `let mut` is no reading of it, so `load` notes that.
                Ok(Thing::Place(place)) if let Root::Mutable(key, _) = &place.root => {
                    taint = taint.or(self.scope.mutables.taint(key))
                }
                _ => self.scope.note_read(at),
            }
            self.scope.taint =
                self.scope.taint.take().or(taint.map(|taint| Taint { site: name.site(), ..taint }));
            return binding.thing;
        }
        self.uncontested(name)?;
        let is_filter = self.scope.starting.as_ref().is_some_and(|starting| starting.is_filter);
        match self
            .visible_variable(name)
            .or_else(|| is_filter.then(|| self.earlier_variable(name))?)
        {
            Some(thing) => thing,
            None => self.global(name, hint),
        }
    }

    /// A variable or port that may be named bare here.
    pub(super) fn visible_variable(&self, name: &Name) -> Option<Checked<Thing>> {
        if self.scope.is_pure
            || matches!(
                self.scope.context,
                Context::Constant | Context::Requires | Context::Initial
            )
        {
            return None;
        }
        let own = self
            .scope
            .me
            .zip(self.scope.own_kind())
            .and_then(|(me, kind)| self.member(me, kind, name));
        own.or_else(|| self.declared.shared.place(Holder::Shared, name))
    }

    /// A constant, a variant or a built-in name.
    pub(super) fn global(&mut self, name: &Name, hint: Hint) -> Checked<Thing> {
        self.uncontested(name)?;
        if let Some(at) = self.constant_named(name) {
            return self.constant(at, name.site()).map(Thing::Value);
        }
        let enums = self.enums_with(&name.text);
        let hinted = hint.ty().and_then(Ty::name).is_some_and(|hinted| {
            enums.iter().any(|&at| self.syntax.types[at].name.text == hinted)
        });
        match (name.text.as_str(), self.scope.me) {
            ("None", _) if hint == Hint::Lost && !enums.is_empty() => return Err(Reported),
            ("None", _) if !hinted => return Ok(Thing::Value(Expr::none())),
            ("me" | "self", Some(me)) => return Ok(Thing::Node(me)),
            ("index", _)
                if (enums.is_empty() || self.scope.starting.is_some())
                    && let Some(index) = self.own_index() =>
            {
                return Ok(Thing::Value(index));
            }
            _ if !enums.is_empty() => {
                return self
                    .unit_variant(&Path { owner: None, name: name.clone() }, hint)
                    .map(Thing::Value);
            }
            _ => {}
        }
        if let Some(thing) = self.earlier_variable(name).or_else(|| self.population(name).map(Ok)) {
            return thing;
        }
        if name.text == "nodes" && self.scope.context != Context::Constant && !self.scope.in_type {
            return Ok(Thing::Value(self.nodes()));
        }
        Err(self.unknown_value(name, hint))
    }

    /// `Phase::Idle`, `Idle` or `u8::MAX`.
    pub(super) fn unit_variant(&mut self, path: &Path, hint: Hint) -> Checked<Expr> {
        let name = &path.name;
        if let Some(Ty::Int(Interval { low, high })) =
            path.owner.as_ref().and_then(|owner| types::built_in(&owner.text))
        {
            return match name.text.as_str() {
                "MIN" if low != Interval::ALL.low => Ok(Expr::int(low)),
                "MAX" if high != Interval::ALL.high => Ok(Expr::int(high)),
                _ => self.fail(name.site(), "only the integer types of up to 32 bits have constants, `MIN` and `MAX`; use a number"),
            };
        }
        let Constructor { ty, variant } = self.constructor(path, hint)?;
        match ty.fields(variant).filter(|fields| !fields.types.is_empty()) {
            Some(fields) => {
                let rest = if fields.labels.is_empty() { "(..)" } else { " { .. }" };
                self.fail(name.site(), format!("`{name}` holds values; write `{name}{rest}`, and test for it with `matches!` or `if let`"))
            }
            None => Ok(ExprKind::Constant(Value::Variant(variant, Vec::new())).of(ty)),
        }
    }

    /// The struct or the variant that a path names.
    pub(super) fn constructor(
        &mut self,
        Path { owner, name }: &Path,
        hint: Hint,
    ) -> Checked<Constructor> {
        if let Some(owner) = owner {
            if matches!(name.text.as_str(), "new" | "default")
                && self
                    .type_named(owner)
                    .is_none_or(|at| self.syntax.types[at].variants().is_empty())
            {
                return self.fail(name.site(), format!("`{name}` takes nothing here; write `{owner}::{name}()`, or the value itself"));
            }
            if types::built_in(&owner.text).is_some() {
                return self.fail(name.site(), format!("protocols have no `{owner}::{name}`; all integer types mix, and `b as u8` counts a `bool`"));
            }
            let names = self.syntax.types.iter().map(|item| item.name.text.as_str()).collect();
            let at = self.item_named(owner, "enum", names)?;
            let ty = self.declared_type(at, owner.site())?;
            return self.variant(ty.into(), owner, name);
        }
        let is_struct =
            |&at: &usize| !matches!(self.syntax.types[at].definition, Definition::Enum(_));
        let (structure, enums) =
            (self.type_named(name).filter(is_struct), self.enums_with(&name.text));
        let hinted = hint.ty().map(leaf).and_then(Ty::name);
        let hinted = enums
            .iter()
            .chain(&structure)
            .find(|&&at| Some(self.syntax.types[at].name.text.as_str()) == hinted);
        let at = match (hinted, structure, &enums[..]) {
            (Some(&at), ..) | (None, Some(at), []) | (None, None, &[at]) => at,
            (None, None, []) => return Err(self.unknown_value(name, hint)),
            _ if hint == Hint::Lost => return Err(Reported),
            (None, Some(at), _) => at,
            (None, None, _) => {
                let paths: Vec<_> = enums
                    .iter()
                    .map(|&at| format!("`{}::{name}`", self.syntax.types[at].name))
                    .collect();
                return self.fail(
                    name.site(),
                    format!("`{name}` is ambiguous here; write {}", paths.join(" or ")),
                );
            }
        };
        let ty = self.declared_type(at, name.site())?;
        match ty {
            _ if structure != Some(at) => {
                self.variant(ty.into(), &self.syntax.types[at].name, name)
            }
            splitinv_ir::Type::Struct(fields) if !fields.name.is_empty() => {
                Ok(Constructor { ty: ty.into(), variant: 0 })
            }
            _ => self.fail(
                name.site(),
                format!("`{name}` is only another name for a type; write the value without it"),
            ),
        }
    }

    fn variant(&mut self, ty: Ty, owner: &Name, name: &Name) -> Checked<Constructor> {
        let names = variant_names(ty);
        match names.iter().position(|&variant| variant == name.text) {
            Some(at) => Ok(Constructor { ty, variant: at as u16 }),
            None => Err(self.unknown(
                name,
                &format!("`{owner}` has no variant `{name}`"),
                names,
                "declare it there",
            )),
        }
    }

    pub(super) fn constant_named(&self, name: &Name) -> Option<usize> {
        self.syntax.consts.iter().position(|constant| constant.name.text == name.text)
    }

    /// The positions among the types of the enums that have such a variant.
    pub(super) fn enums_with(&self, variant: &str) -> Vec<usize> {
        let types = &self.syntax.types;
        (0..types.len())
            .filter(|&at| types[at].variants().iter().any(|it| it.name.text == variant))
            .collect()
    }

    pub(super) fn link_type(&mut self, name: &Name) -> Checked<LinkTypeId> {
        let names = self.syntax.links.iter().map(|item| item.name.text.as_str()).collect();
        self.item_named(name, "link", names).map(|at| LinkTypeId(at as u16))
    }

    pub(super) fn kind_named(&mut self, name: &Name) -> Checked<KindId> {
        let names = self.syntax.processes.iter().map(|item| item.name.text.as_str()).collect();
        self.item_named(name, "process", names).map(|at| KindId(at as u16))
    }

    fn item_named(&mut self, name: &Name, what: &str, names: Vec<&'a str>) -> Checked<usize> {
        self.uncontested(name)?;
        names.iter().position(|&item| item == name.text).ok_or_else(|| {
            let problem = format!("there is no {what} `{name}`");
            self.unknown(
                name,
                &problem,
                names,
                &format!("declare it with `{what} {name} {{ .. }}`"),
            )
        })
    }

    pub(super) fn uncontested(&self, name: &Name) -> Checked<()> {
        if self.contested.contains(name.text.as_str()) { Err(Reported) } else { Ok(()) }
    }

    /// Reports a name that is none of `candidates`. The `cure` is for where none is near.
    pub(super) fn unknown(
        &mut self,
        name: &Name,
        problem: &str,
        candidates: Vec<&str>,
        cure: &str,
    ) -> Reported {
        if self.syntax.unparsed.contains(&name.text) {
            return Reported;
        }
        let cure = match (nearest(&name.text, candidates.iter().copied()), candidates.len()) {
            (Some(near), _) => format!("did you mean `{near}`?"),
            (None, 1..=5) => format!("use `{}`, or {cure}", candidates.join("`, `")),
            (None, _) => cure.to_owned(),
        };
        self.report(name.site(), format!("{problem}; {cure}"))
    }

    fn unknown_value(&mut self, name: &Name, hint: Hint) -> Reported {
        if let Some(message) = self.misplaced(name) {
            return if self.syntax.unparsed.contains(&name.text) {
                Reported
            } else {
                self.report(name.site(), message)
            };
        }
        if let Some(ty) = hint.ty().map(leaf)
            && let Some(owner) =
                ty.name().filter(|_| nearest(&name.text, variant_names(ty)).is_some())
        {
            return self
                .variant(ty, &Name { text: owner.to_owned(), span: name.span }, name)
                .err()
                .unwrap_or(Reported);
        }
        let syntax = self.syntax;
        let locals: Vec<_> = self.scope.bindings[self.scope.function_floor..]
            .iter()
            .map(|it| it.name.to_string())
            .collect();
        let mut candidates: Vec<&str> = locals.iter().rev().map(String::as_str).collect();
        candidates.extend(self.scope.own_kind().into_iter().flat_map(|kind| self.members(kind)));
        candidates.extend(self.declared.shared.names());
        let variants =
            syntax.types.iter().flat_map(|item| item.variants()).map(|variant| &variant.name);
        let items = syntax
            .types
            .iter()
            .map(|item| &item.name)
            .chain(syntax.processes.iter().map(|item| &item.name));
        let functions = self.functions_in_view().map(|function| &function.name);
        candidates.extend(
            syntax
                .consts
                .iter()
                .map(|it| &it.name)
                .chain(variants)
                .chain(functions)
                .chain(items)
                .map(|name| name.text.as_str()),
        );
        candidates.extend(["true", "false", "None", "me", "any", "index", "nodes"]);
        self.unknown(
            name,
            &format!("unknown name `{name}`"),
            candidates,
            "declare it in the protocol",
        )
    }

    /// What to say of a name that means something, but not here.
    fn misplaced(&self, name: &Name) -> Option<String> {
        let (syntax, context) = (self.syntax, self.scope.context);
        let declares =
            |variables: &ast::Variables| variables.list.iter().any(|it| it.name.text == name.text);
        let process = syntax.processes.iter().find(|it| {
            declares(&it.variables) || it.ports.iter().any(|port| port.name.text == name.text)
        });
        let link = syntax.links.iter().find(|link| declares(&link.variables));
        let is_variable = process.is_some() || link.is_some() || declares(&syntax.shared);
        let is_constant = matches!(context, Context::Constant | Context::Requires);
        let is_item = syntax
            .processes
            .iter()
            .map(|it| &it.name)
            .chain(syntax.links.iter().map(|it| &it.name))
            .any(|item| item.text == name.text);
        let node = self.scope.bindings.iter().find(|it| matches!(it.thing, Ok(Thing::Node(_))));
        let owner = syntax
            .processes
            .iter()
            .find(|it| it.functions.iter().any(|function| function.name.text == name.text));
        Some(match (name.text.as_str(), process, link) {
            ("shared", None, None) if !is_variable => "shared variables are named bare; leave out `shared.`".to_owned(),
            _ if self.functions_in_view().any(|function| function.name.text == name.text) => format!("`{name}` is a function; call it, as in `{name}(..)`"),
            _ if is_item && (self.scope.is_pure || !self.scope.calls.is_empty()) => format!("no function sees every `{name}`; write this fold in the property itself"),
            _ if self.scope.is_pure && (is_variable || matches!(name.text.as_str(), "me" | "self" | "index")) => {
                format!("a top-level function is pure, and cannot see `{name}`; pass it in, or move the function into a process")
            }
            _ if is_variable && is_constant => format!("`{name}` can change, but this must be a constant; use a value or a `const`"),
            _ if is_variable && context == Context::Initial => format!("an initial value sees only the variables before it in its own block, and `{name}` is none; use a `const`"),
            (_, Some(process), _) if context == Context::Property && self.scope.me.is_none() => match node {
                Some(node) => format!("say whose `{name}` this is, as in `{}.{name}`", node.name),
                None => format!("`{name}` belongs to a node; take a parameter `(a: {})` and write `a.{name}`", process.name),
            },
            (_, _, Some(link)) => format!("`{name}` is a variable of the link `{}`; reach it through a port, as `port.{name}`", link.name),
            (_, Some(process), _) => format!("`{name}` belongs to the process `{}`; a neighbour may read only a `pub var`, as `port.peer.{name}`", process.name),
            _ if is_item => format!("only a property sees every `{name}`; a process sees its own ports, and `nodes`"),
            _ if let Some(owner) = owner => format!("`{name}` is a function of `{}`; only that process calls it bare, and a property writes `a.{name}(..)`", owner.name),
            ("me" | "self", ..) if context != Context::Property => "there is no `me` yet; start with `any` or `None`".into(),
            ("me" | "self", ..) => "a property has no `me`; use one of its node parameters".into(),
            ("index", ..) if context == Context::Property => "say whose `index` this is, as in `a.index`".into(),
            ("index", ..) => "only a process, or an `end var` of a link, has an `index`; use a constant here".into(),
            ("nodes", ..) => "`nodes` is known only with the network, so no type or constant can use it; \
                              declare `const MOST = 8;` and `requires nodes <= MOST;`, and use `MOST`".into(),
            ("any", ..) => "`any` can only be a whole initial value; to choose a value in a rule, \
                            take a parameter, as in `rule pick(v in 0..3)`".into(),
            ("Some", ..) => "`Some` needs a value; write `Some(..)`, or use `.is_some()`".into(),
            ("min" | "max", ..) => format!("`{name}` is a method; write `a.{name}(b)`"),
            _ if self.type_named(name).is_some() => format!("`{name}` is a type, not a value; a parameter or a `for` can range over it"),
            _ => return None,
        })
    }

    /// The names of a process's variables and ports.
    pub(super) fn members(&self, kind: KindId) -> Vec<&'a str> {
        let ports =
            self.syntax.processes[kind.index()].ports.iter().map(|port| port.name.text.as_str());
        self.declared.kinds[kind.index()].names().chain(ports).collect()
    }
}

/// The type under all the `Option`s and arrays.
fn leaf(ty: Ty) -> Ty {
    match ty {
        Ty::Option(inner) | Ty::Array(inner, _) => leaf(*inner),
        _ => ty,
    }
}

fn variant_names(ty: Ty) -> Vec<&'static str> {
    match ty {
        Ty::Declared(splitinv_ir::Type::Scalar(splitinv_ir::Scalar::Enum { variants, .. })) => {
            variants.to_vec()
        }
        Ty::Declared(splitinv_ir::Type::Enum { variants, .. }) => {
            variants.iter().map(|variant| variant.name).collect()
        }
        _ => Vec::new(),
    }
}
