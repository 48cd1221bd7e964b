//! Types as written, and the enums, structs and aliases that they name.

use splitinv_ir::{Fields, Interval, MOST_OPTIONS, Scalar, Type, keep, keep_all, keep_text};

use super::declare::Namespace;
use super::scope::Context;
use super::{Checker, Progress};
use crate::errors::{Checked, Reported, Site, all};
use crate::limits;
use crate::parse::ast::{self, Definition, ExprKind, Name, TypeKind};
use crate::typed::{Collection, PidScope, Ty};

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
        "u64" | "u128" | "usize" => int(0, Interval::ALL.high),
        "i64" | "i128" | "isize" => Ty::Int(Interval::ALL),
        _ => return None,
    })
}

impl<'a> Checker<'a, '_> {
    pub(super) fn ty(&mut self, ty: &ast::Type) -> Checked<Ty> {
        let resolved = self.deeper(1, ty.site, |this| match &ty.kind {
            TypeKind::Expr(expr) => this.plain_type(expr),
            TypeKind::Option(inner) => Ok(Ty::option(this.ty(inner)?)),
            TypeKind::Array(element, length) => {
                let (element, length) = (this.ty(element), this.length(length));
                Ok(Ty::Array(keep(element?), length?))
            }
            TypeKind::Tuple(parts) => {
                let parts = all(parts.iter().map(|part| {
                    this.ty(part).and_then(|ty| this.without_pid(ty, part.site, "a tuple"))
                }));
                Ok(Ty::Tuple(keep_all(parts?)))
            }
            TypeKind::Collection(collection, element, room) => {
                this.collection_type(*collection, element, room.as_ref())
            }
        })?;
        self.small_enough(resolved, ty.site)
    }

    /// A name or a range.
    fn plain_type(&mut self, expr: &ast::Expr) -> Checked<Ty> {
        if let Some(name) = expr.name() {
            return self.named_type(name);
        }
        let ExprKind::Range { low, high, inclusive } = &expr.kind else {
            return self.fail(
                expr.site,
                "expected a type, such as `bool`, `0..3`, `[bool; 3]` or an enum",
            );
        };
        let (low, high) = (self.bound(low), self.bound(high));
        match (Interval { low: low?, high: high? - i64::from(!inclusive) }) {
            values if values.size() > 0 => Ok(Ty::Int(values)),
            _ => self.empty_range(expr.site),
        }
    }

    /// A constant in a type.
    fn bound(&mut self, expr: &ast::Expr) -> Checked<i64> {
        let outer = std::mem::replace(&mut self.scope.in_type, true);
        let bound = self.constant_integer(expr);
        self.scope.in_type = outer;
        bound
    }

    fn collection_type(
        &mut self,
        collection: Collection,
        element: &ast::Type,
        room: Option<&ast::Expr>,
    ) -> Checked<Ty> {
        let held = self.part_type(element, "a collection");
        let room = room.map_or(Ok(1), |room| match self.bound(room)? {
            ..=0 => self.fail(room.site, "this could hold nothing; give it room for 1 or more"),
            room => Ok(room.min(u16::MAX.into()) as u16),
        });
        let (held, room) = (keep(held?), room?);
        if collection == Collection::Set && held.count() > limits::CELLS as u64 {
            let (most, cure) = (limits::CELLS, "narrow that type, or use a `Bag<T, N>`");
            return self.fail(
                element.site,
                format!("a set's element type has at most {most} values; {cure}"),
            );
        }
        self.rankable(held, element.site)?;
        Ok(Ty::Declared(keep(match collection {
            Collection::Queue => Type::Queue(held, room),
            Collection::Bag => Type::Bag(held, room),
            Collection::Set => Type::Set(held),
        })))
    }

    /// Refuses a type whose values are too many for one cell to number.
    pub(super) fn rankable(&mut self, ty: &Type, site: Site) -> Checked<()> {
        if ty.count() <= limits::VALUES {
            return Ok(());
        }
        let what = "an enum, a collection's element or a parameter has at most 2^32 - 32 values";
        self.fail(
            site,
            format!("{what}, and this has more; use narrower ranges and shorter collections in it, or move its largest part to a variable of its own"),
        )
    }

    /// A type whose values have codes.
    pub(super) fn stored_type(&mut self, ty: &ast::Type) -> Checked<Ty> {
        let resolved = self.ty(ty)?;
        if resolved
            .has_leaf(&|leaf| matches!(leaf, Ty::Int(values) if values.size() > limits::VALUES))
        {
            return self.fail(
                ty.site,
                "this type has too many values to store; use a range, such as `0..10`",
            );
        }
        Ok(resolved)
    }

    /// The type of something inside `whole`.
    fn part_type(&mut self, ty: &ast::Type, whole: &str) -> Checked<Type> {
        let resolved = self.stored_type(ty)?;
        self.without_pid(resolved, ty.site, whole).map(Ty::stored)
    }

    fn without_pid(&mut self, ty: Ty, site: Site, whole: &str) -> Checked<Ty> {
        if ty.holds_pid() {
            let cure = "hold the node's `index` instead, in a range such as `0..N`";
            return self.fail(site, format!("{whole} cannot hold a `Pid`; {cure}"));
        }
        Ok(ty)
    }

    pub(super) fn small_enough(&mut self, ty: Ty, site: Site) -> Checked<Ty> {
        let message = if ty.width() > limits::CELLS {
            format!(
                "this holds more than {} values; use a smaller array or collection",
                limits::CELLS
            )
        } else if matches!(ty, Ty::Tuple(parts) if parts.len() > limits::TUPLE) {
            format!("a tuple has at most {} fields; use a struct", limits::TUPLE)
        } else if nesting(&ty.stored(), true) > MOST_OPTIONS.into() {
            format!("`Option`s nest more than {MOST_OPTIONS} deep here; use a range")
        } else if nesting(&ty.stored(), false) >= limits::BRACKETS {
            format!(
                "arrays and other types nest more than {} deep here; flatten them",
                limits::BRACKETS
            )
        } else if size(&ty.stored()) > limits::OPERATIONS {
            format!(
                "written out, this type has over {} parts; use a simpler one",
                limits::OPERATIONS
            )
        } else {
            return Ok(ty);
        };
        self.fail(site, message)
    }

    fn named_type(&mut self, name: &Name) -> Checked<Ty> {
        self.uncontested(name)?;
        let syntax = self.syntax;
        if let Some(ty) = built_in(&name.text) {
            return Ok(ty);
        }
        if let Some(at) = self.type_named(name) {
            return self.declared_type(at, name.site()).map(Ty::from);
        }
        let message = if syntax.links.iter().any(|link| link.name.text == name.text) {
            format!(
                "`{name}` is a link, not a type of value; declare a port, as in `port p: {name};`, or to remember a link, store its `peer.index` or set an `end var` on it"
            )
        } else if syntax.processes.iter().any(|process| process.name.text == name.text) {
            format!("`{name}` is a process, not a type of value; a `Pid` on a link names a node")
        } else if self.constant_named(name).is_some() {
            format!("`{name}` is a constant, not a type; write a range, such as `0..{name}`")
        } else {
            let mut candidates = vec!["bool", "Pid", "u8", "i8", "u16", "i16"];
            candidates.extend(syntax.types.iter().map(|item| item.name.text.as_str()));
            candidates.extend(self.scope.own_kind().into_iter().flat_map(|it| self.members(it)));
            let what = if self.scope.own_kind().is_some() { "type or port group" } else { "type" };
            let cure = "use `bool`, a range such as `0..3`, or a type declared in the protocol";
            return Err(self.unknown(name, &format!("unknown {what} `{name}`"), candidates, cure));
        };
        self.fail(name.site(), message)
    }

    pub(super) fn type_named(&self, name: &Name) -> Option<usize> {
        self.syntax.types.iter().position(|item| item.name.text == name.text)
    }

    /// The `at`th enum, struct or alias, which is used at `site`.
    pub(super) fn declared_type(&mut self, at: usize, site: Site) -> Checked<&'static Type> {
        let item = &self.syntax.types[at];
        match self.types[at] {
            Progress::Done(ty) => return self.uncontested(&item.name).and(ty),
            Progress::UnderWay => {
                return self.fail(
                    site,
                    format!(
                        "`{}` holds itself, so it has no end; use a `Queue` for a list",
                        item.name
                    ),
                );
            }
            Progress::Pending => self.types[at] = Progress::UnderWay,
        }
        let ty = self.within(Context::Constant, None, |this| {
            let ty = keep(this.definition(item)?);
            this.small_enough(ty.into(), item.name.site()).and(if item.complete {
                Ok(ty)
            } else {
                Err(Reported)
            })
        });
        self.types[at] = Progress::Done(ty);
        self.uncontested(&item.name).and(ty)
    }

    fn definition(&mut self, item: &'a ast::TypeItem) -> Checked<Type> {
        let name = &item.name;
        match &item.definition {
            Definition::Alias(ty) => self.ty(ty).map(Ty::stored),
            Definition::Struct(fields) if fields.is_empty() => {
                self.fail(name.site(), format!("`{name}` is empty; give it at least one field"))
            }
            Definition::Struct(fields) => self.fields(name, fields, "a struct").map(Type::Struct),
            Definition::Enum(variants) if variants.is_empty() && item.complete => {
                self.fail(name.site(), format!("`{name}` is empty; give it at least one variant"))
            }
            Definition::Enum(variants) => {
                let mut names = Namespace::default();
                let variants = all(variants.iter().map(|it| {
                    self.claim(&mut names, &it.name).and(self.fields(
                        &it.name,
                        &it.fields,
                        "a variant",
                    ))
                }))?;
                let name = keep_text(&name.text);
                if variants.iter().all(|variant| variant.types.is_empty()) {
                    return Ok(Type::Scalar(Scalar::Enum {
                        name,
                        variants: keep_all(variants.iter().map(|it| it.name)),
                    }));
                }
                let ty = Type::Enum { name, variants: keep_all(variants) };
                self.rankable(&ty, item.name.site()).map(|()| ty)
            }
        }
    }

    fn fields(&mut self, name: &Name, fields: &'a [ast::Field], whole: &str) -> Checked<Fields> {
        let (labels, mut names) =
            (fields.iter().flat_map(|field| &field.name), Namespace::default());
        let claimed = all(labels.clone().map(|label| self.claim(&mut names, label)));
        let types =
            claimed.and(all(fields.iter().map(|field| self.part_type(&field.ty, whole))))?;
        Ok(Fields {
            name: keep_text(&name.text),
            labels: keep_all(labels.map(|label| keep_text(&label.text))),
            types: keep_all(types),
        })
    }

    pub(super) fn empty_range<T>(&mut self, site: Site) -> Checked<T> {
        self.fail(site, "this range is empty; `lo..hi` leaves out `hi`, and `lo..=hi` includes it")
    }

    pub(super) fn length(&mut self, length: &ast::Expr) -> Checked<usize> {
        match self.bound(length)? {
            ..=0 => {
                self.fail(length.site, "an array cannot be empty; give it a length of 1 or more")
            }
            value => Ok(usize::try_from(value).unwrap_or(usize::MAX)),
        }
    }
}

/// The types directly inside one.
fn inner(ty: &Type) -> Vec<&'static Type> {
    match *ty {
        Type::Scalar(_) => Vec::new(),
        Type::Option(inner)
        | Type::Array(inner, _)
        | Type::Queue(inner, _)
        | Type::Bag(inner, _)
        | Type::Set(inner) => vec![inner],
        Type::Struct(fields) => fields.types.iter().collect(),
        Type::Enum { variants, .. } => variants.iter().flat_map(|variant| variant.types).collect(),
    }
}

/// How deep types nest, or only those that add a `None` to a cell.
fn nesting(ty: &Type, only_nones: bool) -> usize {
    let counts = !only_nones || matches!(ty, Type::Option(_) | Type::Queue(..) | Type::Bag(..));
    inner(ty)
        .into_iter()
        .map(|inner| nesting(inner, only_nones) + usize::from(counts))
        .max()
        .unwrap_or(0)
}

fn size(ty: &Type) -> usize {
    1 + inner(ty).into_iter().map(size).sum::<usize>()
}
