//! Expressions that build a value from parts: `Some`, tuples, arrays, collections, structs and variants.

use splitinv_ir::{Fields, Type, keep, keep_all};

use super::names::Constructor;
use super::scope::Hint;
use super::{Checker, constant, describe};
use crate::errors::{Checked, Reported, Site, all};
use crate::parse::ast::{self, Name, Path};
use crate::typed::{Collection, Expr, ExprKind, Pattern, Ty};

impl Checker<'_, '_> {
    /// Whether a path with parentheses after it is the `Some` of an `Option`, and no variant of that name.
    pub(super) fn is_some(&self, path: &Path, hint: Hint) -> bool {
        let has_variant = |ty: Ty| {
            (0..)
                .map_while(|at| ty.fields(at).filter(|_| at == 0 || ty.fields(0) != ty.fields(at)))
                .any(|it| it.name == "Some")
        };
        path.owner.is_none() && path.name.text == "Some" && !hint.ty().is_some_and(has_variant)
    }

    /// `name(..)`.
    pub(super) fn call(
        &mut self,
        path: &Path,
        arguments: &[ast::Expr],
        hint: Hint,
        site: Site,
    ) -> Checked<Expr> {
        let name = &path.name;
        if self.is_some(path, hint) {
            let [inner] = self.arguments(name, arguments)?;
            let value = self.value(
                inner,
                hint.map(|ty| Some(if let Ty::Option(inner) = ty { *inner } else { ty })),
            )?;
            return self.some(value, site);
        }
        if let (Some(owner), "new" | "default", []) = (&path.owner, name.text.as_str(), arguments) {
            return self.fresh(owner, name, hint, site);
        }
        if let Some(called) =
            path.owner.is_none().then(|| self.call_in_view(name, arguments)).flatten()
        {
            return called;
        }
        let constructor = self.constructor(path, hint)?;
        let fields = self.fields_of(constructor, name, false)?;
        if arguments.len() != fields.types.len() {
            return self.wrong_count(name, fields.types.len(), arguments.len());
        }
        let parts = all(arguments
            .iter()
            .zip(fields.types)
            .map(|(argument, ty)| self.value_for(name, Ok(ty.into()), argument)))?;
        Ok(ExprKind::Build(constructor.variant, parts).of(constructor.ty))
    }

    /// `Queue::new()` or `Default::default()`.
    fn fresh(&mut self, owner: &Name, name: &Name, hint: Hint, site: Site) -> Checked<Expr> {
        const COLLECTIONS: [&str; 7] =
            ["Queue", "Bag", "Set", "Vec", "VecDeque", "HashSet", "BTreeSet"];
        let is_collection = COLLECTIONS.contains(&owner.text.as_str());
        let ty = match (self.type_named(owner), hint) {
            (Some(at), _) => self.declared_type(at, owner.site())?.into(),
            (None, _) if !is_collection && owner.text != "Default" => {
                return self.fail(site, format!("protocols have no `{owner}::{name}`; write the value itself, or `Default::default()`"));
            }
            (None, Hint::Type(ty)) => ty,
            (None, Hint::Lost) => return Err(Reported),
            (None, Hint::Nothing) => {
                return self.fail(site, "the type of this value is not known; give it one, as in `let q: Queue<bool, 2> = [];`");
            }
        };
        if (name.text == "new" || is_collection && self.type_named(owner).is_none())
            && ty.collection().is_none()
        {
            let found = describe::ty(ty);
            return self.fail(site, format!("`{owner}::{name}()` makes only a collection, and this must be {found}; write the value itself, or `Default::default()`"));
        }
        self.default_within(ty, site)
    }

    fn default_within(&mut self, ty: Ty, site: Site) -> Checked<Expr> {
        let value = self.default_value(ty, site)?;
        if !constant::fits(value.ty, ty) {
            return self.fail(
                site,
                "the default is 0, which the range here leaves out; write the whole value",
            );
        }
        Ok(value)
    }

    /// What `derive(Default)` gives.
    pub(super) fn default_value(&mut self, ty: Ty, site: Site) -> Checked<Expr> {
        self.scope.operations += 1;
        let parts = match ty {
            Ty::Bool => return Ok(Expr::bool(false)),
            Ty::Int(_) => return Ok(Expr::int(0)),
            Ty::Option(_) => return Ok(Expr::none().widened(ty)),
            Ty::Array(element, length) => {
                let element = self.default_value(*element, site)?;
                let ty = Ty::Array(keep(element.ty), length);
                return Ok(ExprKind::Repeat(element.into()).of(ty));
            }
            Ty::Tuple(_) | Ty::Declared(Type::Struct(_)) => ty.parts(0),
            _ if ty.collection().is_some() => Vec::new(),
            _ => {
                let found = describe::ty(ty);
                return self.fail(site, format!("{found} has no default; write the whole value"));
            }
        };
        let parts = parts
            .into_iter()
            .map(|part| self.default_within(part, site))
            .collect::<Checked<Vec<_>>>()?;
        let own = || Ty::Tuple(keep_all(parts.iter().map(|part| part.ty)));
        let ty = if let Ty::Tuple(_) = ty { own() } else { ty };
        Ok(ExprKind::Build(0, parts).of(ty))
    }

    /// The fields of a struct or a variant, if they are written the way that they were declared.
    pub(super) fn fields_of(
        &mut self,
        Constructor { ty, variant }: Constructor,
        name: &Name,
        by_name: bool,
    ) -> Checked<&'static Fields> {
        match ty.fields(variant).filter(|fields| !fields.types.is_empty()) {
            None => {
                self.fail(name.site(), format!("`{name}` holds nothing; write it without brackets"))
            }
            Some(fields) if fields.labels.is_empty() != by_name => Ok(fields),
            Some(_) if by_name => self.fail(
                name.site(),
                format!("the fields of `{name}` have no names; write `{name}(..)`"),
            ),
            Some(fields) => self.fail(
                name.site(),
                format!(
                    "the fields of `{name}` have names; write `{name} {{ {} }}`",
                    fields.labels.join(", ")
                ),
            ),
        }
    }

    /// The position of each named field. None may come twice, and if `all_needed`, none may be missing.
    pub(super) fn positions<'n>(
        &mut self,
        owner: &Name,
        fields: &Fields,
        names: impl Iterator<Item = &'n Name>,
        all_needed: bool,
    ) -> Checked<Vec<usize>> {
        let mut seen = Vec::new();
        let positions = all(names.map(|name| {
            match fields.labels.iter().position(|&label| label == name.text) {
                Some(at) if seen.contains(&at) => {
                    self.fail(name.site(), format!("`{name}` is given twice; remove one"))
                }
                Some(at) => Ok(*seen.push_mut(at)),
                None => Err(self.unknown(
                    name,
                    &format!("`{owner}` has no field `{name}`"),
                    fields.labels.to_vec(),
                    "declare it there",
                )),
            }
        }))?;
        match (0..fields.labels.len()).find(|at| all_needed && !positions.contains(at)) {
            Some(missing) => self.fail(
                owner.site(),
                format!(
                    "this `{owner}` lacks `{}`; add it, or end a pattern with `..` and a struct with `..other`",
                    fields.labels[missing]
                ),
            ),
            None => Ok(positions),
        }
    }

    /// `Vote { ballot, ..rest }`. Its fields are evaluated in the order written.
    pub(super) fn structure(
        &mut self,
        path: &Path,
        given: &[(Name, ast::Expr)],
        rest: Option<&ast::Expr>,
        hint: Hint,
    ) -> Checked<Expr> {
        let (name, constructor) = (&path.name, self.constructor(path, hint)?);
        let fields = self.fields_of(constructor, name, true)?;
        let positions =
            self.positions(name, fields, given.iter().map(|(name, _)| name), rest.is_none())?;
        let values = all(given.iter().zip(&positions).map(|((name, value), &at)| {
            self.value_for(name, Ok((&fields.types[at]).into()), value)
        }))?;
        if rest.is_none() && positions.is_sorted() {
            return Ok(ExprKind::Build(constructor.variant, values).of(constructor.ty));
        }
        let (mut steps, mut parts) = (Vec::new(), vec![None; fields.types.len()]);
        for (at, value) in positions.into_iter().zip(values) {
            parts[at] = Some(self.once(value, &mut steps));
        }
        if let Some(rest) = rest {
            if !matches!(constructor.ty, Ty::Declared(Type::Struct(_))) {
                return self.fail(
                    rest.site,
                    "only a struct can take its other fields from another value; list them all",
                );
            }
            let base = self.value_for(name, Ok(constructor.ty), rest)?;
            let base = self.once(base, &mut steps);
            for (at, part) in parts.iter_mut().enumerate() {
                part.get_or_insert_with(|| {
                    ExprKind::Field(base.clone().into(), at).of((&fields.types[at]).into())
                });
            }
        }
        steps.push(
            ExprKind::Build(constructor.variant, parts.into_iter().flatten().collect())
                .of(constructor.ty),
        );
        Ok(Expr::block(steps))
    }

    /// Adds a step that evaluates the value, and returns what may stand for it any number of times.
    pub(super) fn once(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Expr {
        let (local, ty) = (self.new_local(), value.ty);
        steps.push(ExprKind::Let(Pattern::Bind(local), value.into()).of(Ty::UNIT));
        ExprKind::Local(local).of(ty)
    }

    pub(super) fn tuple(&mut self, parts: &[ast::Expr], hint: Hint, site: Site) -> Checked<Expr> {
        let parts = all(parts
            .iter()
            .enumerate()
            .map(|(at, part)| self.value(part, hint.map(|ty| ty.inner().get(at).copied()))))?;
        let ty = self.small_enough(Ty::Tuple(keep_all(parts.iter().map(|part| part.ty))), site)?;
        Ok(ExprKind::Build(0, parts).of(ty))
    }

    /// `[a, b]`, which is a collection where one is expected.
    pub(super) fn array(
        &mut self,
        elements: &[ast::Expr],
        hint: Hint,
        site: Site,
    ) -> Checked<Expr> {
        if let Some(ty) = hint.ty().filter(|ty| ty.collection().is_some()) {
            if ty.collection().is_some_and(|(collection, _)| collection != Collection::Set)
                && elements.len() > ty.width()
            {
                return self.fail(
                    site,
                    format!(
                        "{} has no room for {} values; list fewer",
                        describe::ty(ty),
                        elements.len()
                    ),
                );
            }
            return Ok(ExprKind::Build(
                0,
                all(elements.iter().map(|element| self.element_of(ty, element, true)))?,
            )
            .of(ty));
        }
        match (elements, hint) {
            ([], Hint::Lost) => return Err(Reported),
            ([], Hint::Type(Ty::Array(element, length))) if element.collection().is_some() => return self.fail(site, format!("this is an array of collections; write `[[]; {length}]`")),
            ([], Hint::Type(Ty::Array(..))) => return self.fail(site, "an array cannot be empty; give it an element"),
            ([], _) => return self.fail(site, "the type of this `[]` is not known; give it one, as in `let q: Queue<bool, 2> = [];`"),
            _ => {}
        }
        let (elements, hint): (Vec<_>, _) = (elements.iter().collect(), hint.map(Ty::element));
        let (element, values) =
            self.alike(&elements, hint, "the array's elements", |this, at, hint| {
                this.value(elements[at], hint)
            })?;
        let ty = self.small_enough(Ty::Array(keep(element), values.len()), site)?;
        Ok(ExprKind::Build(0, values).of(ty))
    }

    /// A value for a collection. One that is only looked for, and not `stored`, may lie outside the type.
    pub(super) fn element_of(
        &mut self,
        collection: Ty,
        expr: &ast::Expr,
        stored: bool,
    ) -> Checked<Expr> {
        let element = collection.element().ok_or(Reported)?;
        let value = self.value(expr, Hint::Type(element))?;
        let ty = self.join(element, value.ty, "the elements and this value", expr.site)?;
        let name = Name { text: "element".to_owned(), span: proc_macro2::Span::call_site() };
        self.convert(&name, if stored { element } else { ty }, value, expr.site)
    }

    pub(super) fn repeat(
        &mut self,
        element: &ast::Expr,
        length: &ast::Expr,
        hint: Hint,
        site: Site,
    ) -> Checked<Expr> {
        let (element, length) = (self.value(element, hint.map(Ty::element)), self.length(length));
        let element = element?;
        let ty = self.small_enough(Ty::Array(keep(element.ty), length?), site)?;
        Ok(ExprKind::Repeat(element.into()).of(ty))
    }

    /// The arguments of a call that takes exactly `N`.
    pub(super) fn arguments<'s, const N: usize>(
        &mut self,
        name: &Name,
        arguments: &'s [ast::Expr],
    ) -> Checked<&'s [ast::Expr; N]> {
        arguments.try_into().or_else(|_| self.wrong_count(name, N, arguments.len()))
    }

    pub(super) fn wrong_count<T>(
        &mut self,
        name: &Name,
        wanted: usize,
        given: usize,
    ) -> Checked<T> {
        let (values, cure) = (
            if wanted == 1 { "value" } else { "values" },
            if given < wanted { "add what is missing" } else { "remove the rest" },
        );
        self.fail(
            name.site(),
            format!("`{name}` takes {wanted} {values}, and is given {given}; {cure}"),
        )
    }
}
