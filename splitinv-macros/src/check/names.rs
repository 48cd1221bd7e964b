//! What a name stands for, and what to say where it stands for nothing.

use super::Checker;
use super::scope::{Context, Hint, Taint, Thing};
use crate::errors::{Checked, Reported, nearest};
use crate::ir::{EnumId, Expr, Interval, KindId, LinkTypeId, Owner, Subject, Ty};
use crate::limits;
use crate::lower::Value;
use crate::parse::ast::{self, ExprKind, Name};

impl<'a> Checker<'a, '_> {
    /// Locals come first, then variables and ports, then constants and variants.
    pub(super) fn name(&mut self, name: &Name, hint: Hint) -> Checked<Thing> {
        if let Some(binding) = self.scope.binding(&name.text) {
            let thing = binding.thing.clone();
            let taint = binding.taint.clone().map(|taint| Taint { site: name.site(), ..taint });
            self.scope.taint = self.scope.taint.take().or(taint);
            return thing;
        }
        self.uncontested(name)?;
        match self.visible_variable(name) {
            Some(thing) => thing,
            None => self.global(name, hint),
        }
    }

    /// A variable or port that may be named bare here.
    pub(super) fn visible_variable(&self, name: &Name) -> Option<Checked<Thing>> {
        if matches!(self.scope.context, Context::Constant | Context::Initial) {
            return None;
        }
        let own = self.scope.own_kind().and_then(|kind| self.member(Subject::ME, kind, name));
        own.or_else(|| self.declared.shared.usage(Owner::Shared, name))
    }

    /// A constant, a variant or a built-in name.
    pub(super) fn global(&mut self, name: &Name, hint: Hint) -> Checked<Thing> {
        self.uncontested(name)?;
        if let Some(at) = self.constant_named(name) {
            return self.constant(at, name.site()).map(Thing::Value);
        }
        let enums = self.enums_with(&name.text);
        let value = match (name.text.as_str(), hint, &enums[..]) {
            ("None", Hint::Enum(id, 0), _) if enums.contains(&id) => self.variant(id, name)?,
            ("None", Hint::Lost, [_, ..]) => return Err(Reported),
            ("None", ..) => Value::scalar(Ty::Option(Ty::Unknown.into()), Expr::None(0)),
            ("me", ..) if self.scope.own_kind().is_some() => return Ok(Thing::Node(Subject::ME)),
            ("index", ..) if self.scope.context == Context::Initial => {
                self.scope.uses_index = true;
                Value::scalar(Ty::Int(Interval::up_to(limits::NODES)), Expr::Index)
            }
            (_, Hint::Enum(id, _), _) if enums.contains(&id) => self.variant(id, name)?,
            (_, _, &[id]) => self.variant(id, name)?,
            (_, _, []) => return Err(self.unknown_value(name, hint)),
            (_, Hint::Lost, _) => return Err(Reported),
            (_, _, enums) => {
                let path = |id: &EnumId| format!("`{}::{name}`", self.syntax.enums[id.0].name);
                let paths = enums.iter().map(path).collect::<Vec<_>>().join(" or ");
                return self
                    .fail(name.site(), format!("`{name}` is ambiguous here; write {paths}"));
            }
        };
        Ok(Thing::Value(value))
    }

    pub(super) fn constant_named(&self, name: &Name) -> Option<usize> {
        self.syntax.consts.iter().position(|constant| constant.name.text == name.text)
    }

    pub(super) fn enums_with(&self, variant: &str) -> Vec<EnumId> {
        let ids = (0..self.declared.enums.len()).map(EnumId);
        ids.filter(|&id| self.variant_names(id).any(|name| name == variant)).collect()
    }

    fn variant_names(&self, id: EnumId) -> impl Iterator<Item = &'a str> {
        self.declared.enums[id.0].variants.iter().map(|variant| variant.name.text.as_str())
    }

    pub(super) fn variant(&mut self, id: EnumId, name: &Name) -> Checked<Value> {
        let ty = self.enum_type(id)?;
        let position = self.variant_names(id).position(|variant| variant == name.text);
        let Some(position) = position else {
            let problem = format!("`{}` has no variant `{name}`", self.syntax.enums[id.0].name);
            let variants = self.variant_names(id).collect();
            return Err(self.unknown(name, &problem, variants, "declare it there"));
        };
        Ok(Value::scalar(ty, Expr::Int(position as i64)))
    }

    /// Whether the expression's type may rest on a variant that several enums have.
    pub(super) fn needs_hint(&self, expr: &ast::Expr) -> bool {
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Name(name) if name.text == "None" => return true,
                ExprKind::Name(name) if self.enums_with(&name.text).len() > 1 => return true,
                ExprKind::Some(inner) | ExprKind::Repeat(inner, _) | ExprKind::Block(_, inner) => {
                    pending.push(inner);
                }
                ExprKind::Index(inner, _) | ExprKind::Query(_, inner) => pending.push(inner),
                ExprKind::Array(elements) => pending.extend(elements),
                ExprKind::If(_, yes, no) => pending.extend([&**yes, &**no]),
                ExprKind::Match(it) => pending.extend(it.arms.iter().map(|(_, value)| value)),
                _ => {}
            }
        }
        false
    }

    pub(super) fn enum_named(&mut self, name: &Name) -> Checked<EnumId> {
        let names = self.syntax.enums.iter().map(|item| item.name.text.as_str()).collect();
        self.item_named(name, "enum", names).map(EnumId)
    }

    pub(super) fn link_type(&mut self, name: &Name) -> Checked<LinkTypeId> {
        let names = self.syntax.links.iter().map(|item| item.name.text.as_str()).collect();
        self.item_named(name, "link", names).map(LinkTypeId)
    }

    pub(super) fn kind_named(&mut self, name: &Name) -> Checked<KindId> {
        let names = self.syntax.processes.iter().map(|item| item.name.text.as_str()).collect();
        self.item_named(name, "process", names).map(KindId)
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
        self.errors.report(name.site(), format!("{problem}; {cure}"))
    }

    fn unknown_value(&mut self, name: &Name, hint: Hint) -> Reported {
        if let Some(message) = self.misplaced(name) {
            let excused = self.syntax.unparsed.contains(&name.text);
            return if excused { Reported } else { self.errors.report(name.site(), message) };
        }
        if let Hint::Enum(id, _) = hint
            && nearest(&name.text, self.variant_names(id)).is_some()
        {
            return self.variant(id, name).err().unwrap_or(Reported);
        }
        let locals: Vec<_> = self.scope.bindings.iter().map(|it| it.name.clone()).collect();
        let mut candidates: Vec<&str> = locals.iter().rev().map(String::as_str).collect();
        candidates.extend(self.scope.own_kind().into_iter().flat_map(|kind| self.members(kind)));
        candidates.extend(self.declared.shared.names());
        candidates.extend(self.syntax.consts.iter().map(|constant| constant.name.text.as_str()));
        let enums = (0..self.declared.enums.len()).map(EnumId);
        candidates.extend(enums.flat_map(|id| self.variant_names(id)));
        candidates.extend(["true", "false", "None", "me", "any", "index"]);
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
        let declares = |fields: &[ast::Field]| fields.iter().any(|it| it.name.text == name.text);
        let process = syntax.processes.iter().find(|process| {
            declares(&process.fields) || process.ports.iter().any(|it| it.name.text == name.text)
        });
        let link = syntax.links.iter().find(|link| declares(&link.fields));
        let is_variable = process.is_some() || link.is_some() || declares(&syntax.shared);
        let is_constant = matches!(context, Context::Constant | Context::Initial);
        let node = self.scope.bindings.iter().find(|it| matches!(it.thing, Ok(Thing::Node(_))));
        Some(match (name.text.as_str(), process, link) {
            ("shared", None, None) if !is_variable => {
                "shared variables are named bare; leave out `shared.`".to_owned()
            }
            _ if is_variable && is_constant => {
                format!(
                    "`{name}` can change, but this must be a constant; use a value or a `const`"
                )
            }
            (_, Some(process), _) if context == Context::Property => match node {
                Some(node) => format!("say whose `{name}` this is, as in `{}.{name}`", node.name),
                None => format!(
                    "`{name}` belongs to a node; take a parameter `(a: {})` and write `a.{name}`",
                    process.name
                ),
            },
            (_, _, Some(link)) => format!(
                "`{name}` is a variable of the link `{}`; reach it through a port, as \
                 `port.{name}`",
                link.name
            ),
            (_, Some(process), _) => format!(
                "`{name}` belongs to the process `{}`; a neighbour may read only a `pub var`, as \
                 `port.peer.{name}`",
                process.name
            ),
            ("me", ..) if is_constant => "there is no `me` yet; start with `any` or `None`".into(),
            ("me", ..) => "a property has no `me`; use one of its node parameters".into(),
            ("index", ..) => "`index` exists only in the initial value of a process's variable; \
                              keep it with `var id: 0..N = index;`"
                .into(),
            ("any", ..) => "`any` can only be a whole initial value; to choose a value in a rule, \
                            take a parameter, as in `rule pick(v in 0..3)`"
                .into(),
            ("Some", ..) => "`Some` needs a value; write `Some(..)`, or use `.is_some()`".into(),
            _ => return None,
        })
    }

    /// The names of a process's variables and ports.
    pub(super) fn members(&self, kind: KindId) -> Vec<&'a str> {
        let ports = self.syntax.processes[kind.0].ports.iter().map(|port| port.name.text.as_str());
        self.declared.kinds[kind.0].names().chain(ports).collect()
    }
}
