//! Patterns, and the names that they bind.

use super::Checker;
use super::scope::{Hint, Thing};
use crate::errors::{Checked, Reported, Site, all};
use crate::ir::{Interval, Ty};
use crate::lower::{Pattern, Value};
use crate::parse::ast::{self, ExprKind, Name, PatternKind};

/// What becomes of a new name in a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binds {
    Freely,
    /// In a `matches!` with no guard, nothing could use it.
    ToNoPurpose,
    /// In an or-pattern.
    Never,
}

impl Checker<'_, '_> {
    /// Checks a pattern against a settled value, and binds names to parts of that.
    pub(super) fn pattern(
        &mut self,
        pattern: &ast::Pattern,
        value: &Checked<Value>,
        binds: Binds,
    ) -> Checked<Pattern> {
        let site = pattern.site;
        self.deeper(1, site, |this| match &pattern.kind {
            PatternKind::Wildcard => Ok(Pattern::Any),
            PatternKind::Value(expr) => this.value_pattern(expr, value, binds),
            PatternKind::Range { low, high, inclusive } => {
                let mut bound = |it: &Option<_>| it.as_ref().map(|it| this.constant_integer(it));
                let (low, high) = (bound(low).transpose(), bound(high).transpose());
                let low = low?.unwrap_or(Interval::ALL.low);
                let high = high?.map_or(Interval::ALL.high, |high| high - i64::from(!inclusive));
                if low > high {
                    return this.empty_range(site);
                }
                this.shape(value, site, "a range", |ty| matches!(ty, Ty::Int(_)))?;
                Ok(Pattern::Values(Interval { low, high }))
            }
            PatternKind::Some(inner) => {
                let whole = this.shape(value, site, "`Some(..)`", |ty| matches!(ty, Ty::Option(_)));
                let part = whole.map(|whole| part(whole, 0));
                let inner = this.pattern(inner, &part, binds);
                part.and(inner).map(|inner| Pattern::Some(inner.into()))
            }
            PatternKind::Array(elements) => {
                let fits =
                    |ty: &Ty| matches!(ty, Ty::Array(_, length) if *length == elements.len());
                let whole =
                    this.shape(value, site, &format!("an array of {}", elements.len()), fits);
                let parts = all(elements.iter().enumerate().map(|(at, element)| {
                    this.pattern(element, &whole.map(|whole| part(whole, at)), binds)
                }));
                whole.and(parts).map(Pattern::Array)
            }
            PatternKind::Or(choices) => {
                let binds = if binds == Binds::Freely { Binds::Never } else { binds };
                all(choices.iter().map(|choice| this.pattern(choice, value, binds)))
                    .map(Pattern::Or)
            }
        })
    }

    /// The value, if it has the shape of the pattern `what`.
    fn shape<'v>(
        &mut self,
        value: &'v Checked<Value>,
        site: Site,
        what: &str,
        fits: impl Fn(&Ty) -> bool,
    ) -> Checked<&'v Value> {
        let value = value.as_ref().map_err(|_| Reported)?;
        if fits(&value.ty) { Ok(value) } else { self.mismatch(what, &value.ty, site) }
    }

    fn mismatch<T>(&mut self, what: &str, ty: &Ty, site: Site) -> Checked<T> {
        let found = self.describe(ty);
        self.fail(site, format!("{what} cannot match {found}; write a pattern of that type"))
    }

    fn value_pattern(
        &mut self,
        expr: &ast::Expr,
        value: &Checked<Value>,
        binds: Binds,
    ) -> Checked<Pattern> {
        let hint = Hint::of_value(value);
        let constant = match &expr.kind {
            ExprKind::Name(name) if self.is_constant(name) => self.global(name, hint)?,
            ExprKind::Name(name) => match self.scope.binding(&name.text).map(|it| &it.thing) {
                Some(&Ok(Thing::Node(node))) if binds == Binds::ToNoPurpose => Thing::Node(node),
                _ => return self.binding_pattern(name, value, binds),
            },
            _ => self.thing(expr, hint)?,
        };
        let constant = self.load(constant, expr.site)?;
        let ty = &value.as_ref().map_err(|_| Reported)?.ty;
        let Ok(joined) = ty.join(&constant.ty) else {
            return self.mismatch(&self.describe(&constant.ty), ty, expr.site);
        };
        if joined.options() != ty.options() || joined.width() != ty.width() {
            let message =
                "the value's type is not known here; give it one, as in `let x: Option<u8>`";
            return self.fail(expr.site, message);
        }
        let constant = constant.widen(&joined, &mut self.scope.registers);

        Ok(Pattern::constant(&joined, &self.evaluate(&constant, expr.site)?))
    }

    /// A capital marks a constant even where none is declared: a misspelt variant must not bind.
    fn is_constant(&self, name: &Name) -> bool {
        name.text == "me"
            || name.text.starts_with(char::is_uppercase)
            || self.constant_named(name).is_some()
            || !self.enums_with(&name.text).is_empty()
    }

    fn binding_pattern(
        &mut self,
        name: &Name,
        value: &Checked<Value>,
        binds: Binds,
    ) -> Checked<Pattern> {
        let shadows =
            self.scope.binding(&name.text).is_some() || self.visible_variable(name).is_some();
        let message = match binds {
            Binds::Never => {
                format!("an or-pattern cannot bind `{name}`; write `_`, or an arm for each")
            }
            Binds::ToNoPurpose if shadows => {
                format!(
                    "as a pattern, `{name}` is a new name that matches anything; compare with `==`"
                )
            }
            Binds::Freely | Binds::ToNoPurpose => {
                let part = value.as_ref().map(|it| Value::new(it.ty.clone(), it.cells.clone()));
                if binds == Binds::Freely {
                    self.scope.bind(name, part.map(Thing::Value).map_err(|_| Reported));
                }
                return Ok(Pattern::Any);
            }
        };
        self.scope.bind(name, Err(Reported));
        self.fail(name.site(), message)
    }
}

/// What an `Option` holds, or an element of an array.
fn part(whole: &Value, at: usize) -> Value {
    let ty = whole.ty.inner().unwrap_or(&whole.ty);
    Value::new(ty.clone(), whole.cells[at * ty.width()..][..ty.width()].to_vec())
}
