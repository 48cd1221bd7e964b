//! Types as written, the constants that they mention, and whether two types fit.

use super::Checker;
use super::scope::{Context, Hint};
use crate::errors::{Checked, Reported, Site};
use crate::ir::{EnumId, Expr, Halt, Interval, Mismatch, PidScope, Ty};
use crate::limits;
use crate::lower::Value;
use crate::parse::ast::{self, Name, TypeKind};

/// Constants are worked out when first needed, so that they may come in any order.
#[derive(Clone)]
pub enum Constant {
    Pending,
    UnderWay,
    Done(Checked<Value>),
}

pub fn built_in(name: &str) -> Option<Ty> {
    let int = |low: i32, high: i64| Ty::Int(Interval { low: low.into(), high });
    Some(match name {
        "bool" => Ty::Bool,
        "Pid" => Ty::Pid(PidScope::Anywhere),
        "u8" => int(0, u8::MAX.into()),
        "u16" => int(0, u16::MAX.into()),
        "u32" => int(0, u32::MAX.into()),
        "i8" => int(i8::MIN.into(), i8::MAX.into()),
        "i16" => int(i16::MIN.into(), i16::MAX.into()),
        "i32" => int(i32::MIN, i32::MAX.into()),
        "u64" | "u128" | "usize" => int(0, limits::INTEGER),
        "i64" | "i128" | "isize" => Ty::Int(Interval::ALL),
        _ => return None,
    })
}

impl Checker<'_, '_> {
    pub(super) fn ty(&mut self, ty: &ast::Type) -> Checked<Ty> {
        let resolved = self.deeper(1, ty.site, |this| match &ty.kind {
            TypeKind::Named(name) => this.named_type(name),
            TypeKind::Range { low, high, inclusive } => match this.range(low, high, *inclusive)? {
                values if values.size() > 0 => Ok(Ty::Int(values)),
                _ => this.empty_range(ty.site),
            },
            TypeKind::Option(inner) => Ok(Ty::Option(this.ty(inner)?.into())),
            TypeKind::Array(element, length) => {
                let (element, length) = (this.ty(element), this.length(length));
                Ok(Ty::Array(element?.into(), length?))
            }
        })?;
        self.small_enough(&resolved, ty.site).map(|()| resolved)
    }

    /// A type whose values have codes.
    pub(super) fn stored_type(&mut self, ty: &ast::Type) -> Checked<Ty> {
        let resolved = self.ty(ty)?;
        if !resolved.holds_pid() && resolved.cell().values.size() > limits::VALUES {
            let message = "this type has too many values to store; use a range, such as `0..10`";
            return self.fail(ty.site, message);
        }
        Ok(resolved)
    }

    pub(super) fn small_enough(&mut self, ty: &Ty, site: Site) -> Checked<()> {
        if ty.width() > limits::CELLS {
            let most = limits::CELLS;
            self.fail(site, format!("this holds more than {most} values; use a smaller array"))
        } else if ty.options() > limits::OPTIONS {
            let most = limits::OPTIONS;
            self.fail(site, format!("`Option`s nest more than {most} deep here; use a range"))
        } else if ty.layers().count() > limits::BRACKETS {
            let most = limits::BRACKETS;
            self.fail(site, format!("arrays nest more than {most} deep here; flatten them"))
        } else {
            Ok(())
        }
    }

    fn named_type(&mut self, name: &Name) -> Checked<Ty> {
        self.uncontested(name)?;
        let syntax = self.syntax;
        if let Some(ty) = built_in(&name.text) {
            return Ok(ty);
        }
        if let Some(id) = syntax.enums.iter().position(|item| item.name.text == name.text) {
            return self.enum_type(EnumId(id));
        }
        let message = if syntax.links.iter().any(|link| link.name.text == name.text) {
            format!("`{name}` is a link, not a type of value; use a port, as in `port p: {name};`")
        } else if syntax.processes.iter().any(|process| process.name.text == name.text) {
            format!("`{name}` is a process, not a type of value; a `Pid` on a link names a node")
        } else if self.constant_named(name).is_some() {
            format!("`{name}` is a constant, not a type; write a range, such as `0..{name}`")
        } else {
            let mut candidates = vec!["bool", "Pid", "u8", "i8", "u16", "i16"];
            candidates.extend(syntax.enums.iter().map(|item| item.name.text.as_str()));
            candidates.extend(self.scope.own_kind().into_iter().flat_map(|it| self.members(it)));
            let what = if self.scope.own_kind().is_some() { "type or port group" } else { "type" };
            let cure = "use `bool`, a range such as `0..3`, or an enum declared in the protocol";
            return Err(self.unknown(name, &format!("unknown {what} `{name}`"), candidates, cure));
        };
        self.fail(name.site(), message)
    }

    pub(super) fn enum_type(&self, id: EnumId) -> Checked<Ty> {
        let item = &self.declared.enums[id.0];
        self.uncontested(&item.syntax.name)?;
        let sound = item.syntax.complete && !item.variants.is_empty();
        sound.then_some(Ty::Enum(id, item.variants.len())).ok_or(Reported)
    }

    /// It may be empty.
    pub(super) fn range(
        &mut self,
        low: &ast::Expr,
        high: &ast::Expr,
        inclusive: bool,
    ) -> Checked<Interval> {
        let (low, high) = (self.constant_integer(low), self.constant_integer(high));
        Ok(Interval { low: low?, high: high? - i64::from(!inclusive) })
    }

    pub(super) fn empty_range<T>(&mut self, site: Site) -> Checked<T> {
        self.fail(site, "this range is empty; `lo..hi` leaves out `hi`, and `lo..=hi` includes it")
    }

    pub(super) fn length(&mut self, length: &ast::Expr) -> Checked<usize> {
        match self.constant_integer(length)? {
            ..=0 => {
                self.fail(length.site, "an array cannot be empty; give it a length of 1 or more")
            }
            value => Ok(usize::try_from(value).unwrap_or(usize::MAX)),
        }
    }

    pub(super) fn constant_integer(&mut self, expr: &ast::Expr) -> Checked<i64> {
        let value = self.value(expr, Hint::Nothing)?;
        if !matches!(value.ty, Ty::Int(_)) {
            return self.fail(
                expr.site,
                format!("expected an integer, found {}", self.describe(&value.ty)),
            );
        }
        Ok(self.evaluate(&value, expr.site)?[0])
    }

    /// The cells of a value that must be constant.
    pub(super) fn evaluate(&mut self, value: &Value, site: Site) -> Checked<Vec<i64>> {
        value.constants().or_else(|halt| match halt {
            Halt::Fault(fault) => {
                self.fail(site, format!("this {fault}, so it has no value; change the operands"))
            }
            Halt::Unknown => self.fail(site, "this must be a constant; use a value or a `const`"),
        })
    }

    /// The value of the `at`th `const`, which is used at `site`.
    pub(super) fn constant(&mut self, at: usize, site: Site) -> Checked<Value> {
        let syntax = &self.syntax.consts[at];
        match &self.constants[at] {
            Constant::Done(value) => return value.clone(),
            Constant::UnderWay => {
                let message =
                    format!("`{}` is defined by way of itself; give it a value", syntax.name);
                return self.fail(site, message);
            }
            Constant::Pending => self.constants[at] = Constant::UnderWay,
        }
        let value = self.within(Context::Constant, Vec::new(), |this| {
            let value = match &syntax.ty {
                Some(ty) => {
                    let ty = this.ty(ty);
                    this.value_for(&syntax.name, &ty, &syntax.value)?
                }
                None => this.value(&syntax.value, Hint::Nothing)?,
            };
            let cells = this.evaluate(&value, syntax.value.site)?;
            // Bounds as tight as can be keep arithmetic on a `usize` clear of overflow.
            let numbers = cells.iter().filter(|&&cell| Interval::ALL.contains(cell));
            let bounds = numbers.map(|&cell| Interval::exactly(cell)).reduce(Interval::hull);
            let ty = match value.ty.leaf() {
                Ty::Int(_) => value.ty.with_leaf(Ty::Int(bounds.unwrap_or(Interval::exactly(0)))),
                _ => value.ty,
            };
            Ok(Value::new(ty, cells.into_iter().map(Expr::constant).collect()))
        });
        self.constants[at] = Constant::Done(value.clone());
        value
    }

    /// Checks an expression that gives `name`, of type `ty`, its value.
    pub(super) fn value_for(
        &mut self,
        name: &Name,
        ty: &Checked<Ty>,
        expr: &ast::Expr,
    ) -> Checked<Value> {
        let value = self.value(expr, Hint::of(ty.as_ref()))?;
        self.convert(name, &ty.clone()?, value, expr.site)
    }

    /// The value in the shape of `ty`. It keeps its own bounds, and a `Pid` its link.
    pub(super) fn convert(
        &mut self,
        name: &Name,
        ty: &Ty,
        value: Value,
        site: Site,
    ) -> Checked<Value> {
        let joined = match ty.join(&value.ty) {
            Ok(joined) => joined,
            Err(Mismatch::PidScopes) => {
                let message = format!(
                    "a `Pid` cannot move between links, or between a link and `shared`; `{name}` \
                     may take only `me`, or a `Pid` of the link that holds it"
                );
                return self.fail(site, message);
            }
            Err(Mismatch::Types) => {
                let (wanted, found) = (self.describe(ty), self.describe(&value.ty));
                let cure = self.reconcile(ty, &value.ty);
                return self
                    .fail(site, format!("`{name}` is {wanted}, but this is {found}; {cure}"));
            }
        };
        let joined = match value.ty.leaf() {
            own @ Ty::Int(_) => joined.with_leaf(own.clone()),
            _ => joined,
        };
        let value = value.widen(&joined, &mut self.scope.registers);
        let cell = ty.cell();
        if let Some(outside) = value.constants().into_iter().flatten().find(|&it| !cell.admits(it))
        {
            let Interval { low, high } = cell.values;
            let message = format!(
                "`{name}` holds only {low}..={high}, so it cannot take {outside}; widen its type"
            );
            return self.fail(site, message);
        }
        Ok(value)
    }

    /// The type that holds both. `what` names the two, and the second stands at `site`.
    pub(super) fn join(&mut self, first: &Ty, second: &Ty, what: &str, site: Site) -> Checked<Ty> {
        first.join(second).or_else(|mismatch| {
            let message = match mismatch {
                Mismatch::PidScopes => format!(
                    "{what} are `Pid`s of different links, or of a link and `shared`; a `Pid` \
                     meets only `me`, a node parameter, and the `peer` and `Pid`s of its own link"
                ),
                Mismatch::Types => {
                    let (one, other) = (self.describe(first), self.describe(second));
                    format!("{what} differ: {one} and {other}; {}", self.reconcile(first, second))
                }
            };
            self.fail(site, message)
        })
    }
}
