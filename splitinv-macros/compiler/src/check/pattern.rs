//! Patterns, and the names that they bind.

use splitinv_ir::{Interval, Type, Value};

use super::coverage::{self, Gap};
use super::scope::{Hint, Role, Thing};
use super::{Checker, describe};
use crate::errors::{Checked, Reported, Site, all};
use crate::parse::ast::{self, Name, Path, PatternKind};
use crate::typed::{ExprKind, Pattern, Ty};

/// What becomes of a name in a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binds {
    /// It is new, unless it is a constant or one of a property's nodes.
    Freely,
    /// In a `matches!` with no guard, nothing could use it.
    ToNoPurpose,
    /// In an or-pattern.
    Never,
    /// In a pattern that every value must match, it is new whatever it is.
    Always(Role),
}

impl Checker<'_, '_> {
    /// The pattern of a `let`, a `for`, a closure or a parameter.
    pub(super) fn irrefutable(
        &mut self,
        pattern: &ast::Pattern,
        ty: Checked<Ty>,
        role: Role,
    ) -> Checked<Pattern> {
        let checked = self.refutable(pattern, ty, Binds::Always(role))?;
        match coverage::gap(ty?, [&checked].into_iter()) {
            None => Ok(checked),
            Some(gap) => {
                let case = if let Gap::Missing(case) = gap {
                    format!("`{}`", describe::pattern(&case, ty?))
                } else {
                    "some values".to_owned()
                };
                self.fail(pattern.site, format!("this pattern misses {case}; use `if let` or `match`, or put the `let` in the rule's guard"))
            }
        }
    }

    /// Checks a pattern against a type, and brings its names into scope.
    pub(super) fn refutable(
        &mut self,
        pattern: &ast::Pattern,
        ty: Checked<Ty>,
        binds: Binds,
    ) -> Checked<Pattern> {
        let site = pattern.site;
        self.deeper(1, site, |this| match &pattern.kind {
            PatternKind::Wildcard => Ok(Pattern::Any),
            PatternKind::Rest => {
                this.fail(site, "`..` stands only for the other parts of a pattern; write `_`")
            }
            PatternKind::Mutable(name) if binds != Binds::Never => {
                this.bind_mutable(name, ty, None)
            }
            PatternKind::Mutable(name) => this.binding_pattern(name, ty, binds),
            PatternKind::Value(expr) => this.value_pattern(expr, ty, binds),
            PatternKind::Range { low, high, inclusive } => {
                let mut bound =
                    |it: &Option<_>| it.as_ref().map(|it| this.constant_integer(it)).transpose();
                let (low, high) = (bound(low), bound(high));
                let low = low?.unwrap_or(Interval::ALL.low);
                let high = high?.map_or(Interval::ALL.high, |high| high - i64::from(!inclusive));
                if low > high {
                    return this.empty_range(site);
                }
                this.shape(ty, site, "a range", |ty| matches!(ty, Ty::Int(_)))
                    .map(|_| Pattern::Values(Interval { low, high }))
            }
            PatternKind::Call(path, parts) if this.is_some(path, Hint::of(ty)) => {
                let whole = this.shape(ty, site, "`Some(..)`", |ty| matches!(ty, Ty::Option(_)));
                let mut parts =
                    this.positional(parts, whole.map(|whole| whole.parts(0)), site, binds)?;
                Ok(Pattern::Some(parts.remove(0).into()))
            }
            PatternKind::Call(path, parts) => {
                let found = this.constructor_pattern(path, ty, false);
                let types = found.and_then(|(variant, _)| Ok(ty?.parts(variant)));
                this.positional(parts, types, site, binds)
                    .and_then(|parts| Ok(Pattern::Parts(found?.0, parts)))
            }
            PatternKind::Struct(path, parts, has_rest) => {
                this.struct_pattern(path, parts, *has_rest, ty, binds)
            }
            PatternKind::Tuple(parts) | PatternKind::Array(parts) => {
                let whole = match pattern.kind {
                    PatternKind::Tuple(_) => {
                        this.shape(ty, site, "a tuple", |ty| matches!(ty, Ty::Tuple(_)))
                    }
                    _ => this.shape(ty, site, "an array", |ty| matches!(ty, Ty::Array(..))),
                };
                this.positional(parts, whole.map(|whole| whole.parts(0)), site, binds)
                    .map(|parts| Pattern::Parts(0, parts))
            }
            PatternKind::Or(choices) => {
                let binds = if binds == Binds::ToNoPurpose { binds } else { Binds::Never };
                all(choices.iter().map(|choice| this.refutable(choice, ty, binds))).map(Pattern::Or)
            }
        })
    }

    /// A pattern for each of `types`, where one `..` may stand for any number.
    fn positional(
        &mut self,
        parts: &[ast::Pattern],
        types: Checked<Vec<Ty>>,
        site: Site,
        binds: Binds,
    ) -> Checked<Vec<Pattern>> {
        let rest = parts.iter().position(|part| matches!(part.kind, PatternKind::Rest));
        let given = parts.len() - usize::from(rest.is_some());
        let types = types.and_then(|types| match types.len() {
            wanted if wanted == given || (rest.is_some() && wanted > given) => Ok(types),
            wanted => self.fail(site, format!("this pattern has {given} parts, and the value has {wanted}; write `_` or `..` for those that do not matter")),
        });
        let count = types.as_ref().map_or(given, Vec::len);
        let checked = all((0..count).map(|at| {
            let written = match rest {
                Some(rest) if at >= rest => {
                    (at + parts.len()).checked_sub(count).filter(|&written| written > rest)
                }
                _ => Some(at),
            };
            let ty = types.as_ref().map(|types| types[at]).map_err(|_| Reported);
            written.map_or(Ok(Pattern::Any), |written| self.refutable(&parts[written], ty, binds))
        }));
        types.and(checked)
    }

    fn constructor_pattern(
        &mut self,
        path: &Path,
        ty: Checked<Ty>,
        by_name: bool,
    ) -> Checked<(u16, &'static splitinv_ir::Fields)> {
        let constructor = self.constructor(path, Hint::of(ty))?;
        self.shape(ty, path.name.site(), &describe::ty(constructor.ty), |ty| {
            ty.name() == constructor.ty.name()
        })?;
        Ok((constructor.variant, self.fields_of(constructor, &path.name, by_name)?))
    }

    fn struct_pattern(
        &mut self,
        path: &Path,
        parts: &[(Name, ast::Pattern)],
        has_rest: bool,
        ty: Checked<Ty>,
        binds: Binds,
    ) -> Checked<Pattern> {
        // As in Rust, `Variant { .. }` suits a variant of any form.
        if parts.is_empty() && has_rest {
            let constructor = self.constructor(path, Hint::of(ty))?;
            let ty = self.shape(ty, path.name.site(), &describe::ty(constructor.ty), |ty| {
                ty.name() == constructor.ty.name()
            })?;
            let any = |fields: &splitinv_ir::Fields| {
                Pattern::Parts(constructor.variant, vec![Pattern::Any; fields.types.len()])
            };
            return Ok(ty
                .fields(constructor.variant)
                .map_or(Pattern::Values(Interval::exactly(constructor.variant.into())), any));
        }
        let found = self.constructor_pattern(path, ty, true);
        let positions = found.and_then(|(_, fields)| {
            self.positions(&path.name, fields, parts.iter().map(|(name, _)| name), !has_rest)
        });
        let checked = all(parts.iter().enumerate().map(|(at, (_, part))| {
            let ty = positions
                .as_ref()
                .map_err(|_| Reported)
                .and_then(|positions| Ok((&found?.1.types[positions[at]]).into()));
            self.refutable(part, ty, binds)
        }));
        let (variant, fields) = found?;
        let mut patterns = vec![Pattern::Any; fields.types.len()];
        positions?.into_iter().zip(checked?).for_each(|(at, pattern)| patterns[at] = pattern);
        Ok(Pattern::Parts(variant, patterns))
    }

    /// The type, if it has the shape of the pattern `what`.
    fn shape(
        &mut self,
        ty: Checked<Ty>,
        site: Site,
        what: &str,
        fits: impl Fn(Ty) -> bool,
    ) -> Checked<Ty> {
        match ty? {
            ty if fits(ty) => Ok(ty),
            ty if ty.collection().is_some() => self.fail(
                site,
                "a collection has no patterns; compare it with `==`, or match its `front()`",
            ),
            Ty::Option(_) => self.fail(
                site,
                format!(
                    "{what} cannot match {}; wrap the pattern in `Some(..)`",
                    describe::ty(ty?)
                ),
            ),
            ty => self.fail(
                site,
                format!("{what} cannot match {}; write a pattern of that type", describe::ty(ty)),
            ),
        }
    }

    fn value_pattern(
        &mut self,
        expr: &ast::Expr,
        ty: Checked<Ty>,
        binds: Binds,
    ) -> Checked<Pattern> {
        let hint = Hint::of(ty);
        let thing = match expr.name() {
            Some(name) if matches!(binds, Binds::Always(_)) => {
                return self.binding_pattern(name, ty, binds);
            }
            Some(name) if let Some(node) = self.compared_node(name, ty, binds) => node,
            Some(name) if self.is_constant(name) => self.global(name, hint)?,
            Some(name) => return self.binding_pattern(name, ty, binds),
            None => self.thing(expr, hint)?,
        };
        let constant = self.load(thing, expr.site)?;
        let ty = self
            .shape(ty, expr.site, &describe::ty(constant.ty), |ty| ty.join(constant.ty).is_ok())?;
        if let ExprKind::Node(node) = constant.kind {
            return Ok(Pattern::Node(node));
        }
        let value = self.evaluate(&constant, expr.site)?;
        exactly(ty, &value).ok_or(()).or_else(|()| match ty.holds_collection() {
            true => self.fail(expr.site, "a collection has no patterns; compare it with `==`"),
            false => self.fail(
                expr.site,
                "the value's type is not known here; give it one, as in `let x: Option<u8>`",
            ),
        })
    }

    /// The node that a name stands for, where a pattern compares with it and does not bind.
    fn compared_node(&mut self, name: &Name, ty: Checked<Ty>, binds: Binds) -> Option<Thing> {
        let at = self.scope.binding(&name.text)?;
        let binding = self.scope.bindings[at].clone();
        let compares = binds == Binds::ToNoPurpose
            || (binding.role == Role::Node && matches!(ty, Ok(Ty::Pid(_))));
        binding
            .thing
            .ok()
            .filter(|thing| compares && matches!(thing, Thing::Node(_)))
            .inspect(|_| self.scope.note_read(at))
    }

    /// A capital marks a constant even where none is declared: a misspelt variant must not bind.
    fn is_constant(&self, name: &Name) -> bool {
        name.text == "me"
            || name.text.starts_with(char::is_uppercase)
            || self.constant_named(name).is_some()
            || !self.enums_with(&name.text).is_empty()
    }

    fn binding_pattern(&mut self, name: &Name, ty: Checked<Ty>, binds: Binds) -> Checked<Pattern> {
        let shadows = self.scope.binding(&name.text).is_some()
            || self.visible_variable(name).is_some()
            || matches!(name.text.as_str(), "index" | "nodes");
        let message = match binds {
            Binds::Never => {
                format!("an or-pattern cannot bind `{name}`; write `_`, or an arm for each")
            }
            Binds::ToNoPurpose if shadows => format!(
                "as a pattern, `{name}` is a new name that matches anything; compare with `==`"
            ),
            Binds::ToNoPurpose => return Ok(Pattern::Any),
            Binds::Freely | Binds::Always(_) => {
                let (local, role) = (
                    self.new_local(),
                    if let Binds::Always(role) = binds { role } else { Role::Plain },
                );
                self.scope.bind(
                    name,
                    ty.map(|ty| Thing::Value(ExprKind::Local(local).of(ty))),
                    role,
                );
                return Ok(Pattern::Bind(local));
            }
        };
        self.scope.bind(name, Err(Reported), Role::Plain);
        self.fail(name.site(), message)
    }
}

/// The pattern that only this value matches, if the type has one.
fn exactly(ty: Ty, value: &Value) -> Option<Pattern> {
    let parts = |variant| {
        let parts =
            ty.parts(variant).into_iter().zip(value.parts()).map(|(ty, part)| exactly(ty, part));
        parts.collect::<Option<_>>().map(|parts| Pattern::Parts(variant, parts))
    };
    match (ty, value) {
        (Ty::Unknown, _) => None,
        _ if ty.collection().is_some() => None,
        (_, &Value::Bool(truth)) => Some(Pattern::Values(Interval::exactly(truth.into()))),
        (_, &Value::Int(number)) => Some(Pattern::Values(Interval::exactly(number))),
        (_, &Value::Pid(node)) => Some(Pattern::Node(splitinv_ir::Subject(node as u16))),
        (_, Value::Option(None)) => Some(Pattern::None),
        (_, Value::Option(Some(inner))) => {
            Some(Pattern::Some(exactly(ty.inner()[0], inner)?.into()))
        }
        (Ty::Declared(Type::Scalar(_)), &Value::Variant(variant, _)) => {
            Some(Pattern::Values(Interval::exactly(variant.into())))
        }
        (_, &Value::Variant(variant, _)) => parts(variant),
        (_, Value::List(_)) => parts(0),
    }
}
