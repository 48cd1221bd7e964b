//! Statements, and the flow of ghosts through them.

use splitinv_ir::Op;

use super::Checker;
use super::scope::{Hint, Place, Role, Root, Taint, Thing};
use crate::errors::{Checked, Reported, Site, all};
use crate::parse::ast::{self, ExprKind as Syntax};
use crate::typed::{Expr, ExprKind, Operator, Ty};

impl Checker<'_, '_> {
    /// What a statement reads taints the statements inside it, and none after it.
    pub(super) fn statement(&mut self, statement: &ast::Expr) -> Checked<Expr> {
        self.apart(|this| this.deeper(1, statement.site, |this| this.effect(statement)))
    }

    /// The body of a rule, a branch or a loop. Its braces are no level of their own.
    pub(super) fn body_statement(&mut self, body: &ast::Expr) -> Checked<Expr> {
        self.enclosed(|this| match &body.kind {
            Syntax::Block(statements, last) => {
                let statements = all(statements
                    .iter()
                    .chain(last.as_deref())
                    .map(|statement| this.statement(statement)))?;
                Ok(ExprKind::Block(statements).of(Ty::UNIT))
            }
            _ => this.statement(body),
        })
    }

    fn effect(&mut self, statement: &ast::Expr) -> Checked<Expr> {
        let kind = match &statement.kind {
            Syntax::Let(binding) => return self.binding(binding),
            Syntax::Assign(target, operator, value) => {
                return self.assignment(target, *operator, value);
            }
            Syntax::Match(scrutinee, arms) => return self.match_statement(scrutinee, arms),
            Syntax::For(pattern, over, body) => return self.for_loop(pattern, over, body),
            Syntax::Block(..) => return self.body_statement(statement),
            Syntax::If(test, yes, no) => {
                let (test, yes) = self.enclosed(|this| {
                    (this.condition(test, "a condition"), this.body_statement(yes))
                });
                let no =
                    no.as_ref().map_or(Ok(Expr::block(Vec::new())), |no| self.body_statement(no));
                ExprKind::If(test?.into(), yes?.into(), no?.into())
            }
            Syntax::Assert(test, text, words) => {
                let mentioned: Vec<_> =
                    words.iter().filter_map(|word| self.scope.binding(word)).collect();
                mentioned.into_iter().for_each(|binding| self.scope.note_read(binding));
                ExprKind::Assert(self.test(test, "an assertion")?.into(), format!("fails `{text}`"))
            }
            Syntax::Binary(Operator::Core(Op::Eq), ..) => {
                return self.fail(statement.site, "`==` compares; write `=` to assign");
            }
            _ => {
                let (before, thing) =
                    (self.scope.assignments, self.thing(statement, Hint::Nothing)?);
                let is_check =
                    matches!(&statement.kind, Syntax::Method(_, name, _) if name.unwraps());
                match thing {
                    Thing::Value(value) if is_check || self.scope.assignments > before || matches!(value.ty, Ty::Tuple([]) | Ty::Unknown) => ExprKind::Block(vec![value]),
                    _ => return self.fail(statement.site, "this value is not used; assign it with `x = ..`, or write `{}` to do nothing"),
                }
            }
        };
        Ok(kind.of(Ty::UNIT))
    }

    /// A `let`. One that names a link or a node is an alias, and costs nothing.
    fn binding(&mut self, ast::Let { pattern, ty, value }: &ast::Let) -> Checked<Expr> {
        let declared = ty.as_ref().map(|ty| self.ty(ty));
        let thing = match declared {
            Some(ty) => self.checked_value(&label(pattern), ty, value).map(Thing::Value),
            None => self.thing(value, Hint::Nothing),
        };
        let bound = self.bind_thing(
            pattern,
            thing,
            value.site,
            declared.and_then(Result::ok),
            Role::Unread,
        )?;
        Ok(bound.map_or(Expr::block(Vec::new()), |(pattern, value)| {
            ExprKind::Let(pattern, value.into()).of(Ty::UNIT)
        }))
    }

    /// Binds a pattern that must match. Unless it is an alias, returns it with its value.
    pub(super) fn bind_thing(
        &mut self,
        pattern: &ast::Pattern,
        thing: Checked<Thing>,
        site: Site,
        declared: Option<Ty>,
        role: Role,
    ) -> Checked<Option<(crate::typed::Pattern, Expr)>> {
        if let Ok(Thing::Link(_) | Thing::Group(_) | Thing::Node(_) | Thing::Peer(_)) = thing {
            match pattern.name() {
                Some((name, false)) => {
                    self.scope.bind(name, thing, role);
                    return Ok(None);
                }
                None if matches!(pattern.kind, ast::PatternKind::Wildcard) => return Ok(None),
                _ => {}
            }
        }
        let value =
            thing.and_then(|thing| self.load(thing, site)).and_then(|value| match value.ty {
                Ty::Tuple([]) => {
                    self.fail(site, "this gives no value; make it a statement of its own")
                }
                _ => Ok(value),
            });
        let (ty, role) = (
            value.as_ref().map(|value| value.ty).map_err(|_| Reported),
            if role == Role::Node { Role::Plain } else { role },
        );
        let pattern = match pattern.name() {
            Some((name, true)) => {
                let pattern = self.bind_mutable(name, ty, declared);
                self.scope.bindings.last_mut().into_iter().for_each(|binding| binding.role = role);
                pattern
            }
            _ => self.irrefutable(pattern, ty, role),
        };
        Ok(Some((pattern?, value?)))
    }

    fn assignment(
        &mut self,
        target: &ast::Expr,
        operator: Option<Operator>,
        expr: &ast::Expr,
    ) -> Checked<Expr> {
        let (conditional, before) = (self.scope.taint.is_some(), self.scope.assignments);
        let place = self.thing(target, Hint::Nothing).and_then(|thing| self.target(thing, target));
        let mut value = self
            .value(expr, Hint::of(place.as_ref().map(|place| place.expr.ty).map_err(|_| Reported)));
        let (mut place, mut steps) = (place?, Vec::new());
        if let Some(operator) = operator {
            // `a[i] += e` names `a[i]` twice, so an `i` or an `e` that changes something is evaluated first.
            if self.scope.assignments > before {
                value = value.map(|value| self.once(value, &mut steps));
                self.fix_indices(&mut place.expr, &mut steps);
            }
            let old = self.load(Thing::Place(place.clone()), target.site);
            value = self.arithmetic(operator, (old, target.site), (value, expr.site));
        }
        self.may_write(&place, target.site)?;
        let value = match &place.root {
            Root::Mutable(key, _) => self.store_in_mutable(&place, key, value?, expr.site)?,
            Root::Variable { .. } => self.convert(&place.name, place.expr.ty, value?, expr.site)?,
        };
        self.no_ghost_reaches(&place, conditional.then_some(target.site))?;
        steps.push(ExprKind::Assign(place.expr.into(), value.into()).of(Ty::UNIT));
        Ok(Expr::block(steps))
    }

    fn fix_indices(&mut self, place: &mut Expr, steps: &mut Vec<Expr>) {
        match &mut place.kind {
            ExprKind::Field(whole, _) => self.fix_indices(whole, steps),
            ExprKind::Element(whole, position) => {
                self.fix_indices(whole, steps);
                **position = self.once((**position).clone(), steps);
            }
            _ => {}
        }
    }

    /// Refuses to change a real variable after a ghost was read. `decided` is where to point if the
    /// ghost was read by a condition around the change.
    pub(super) fn no_ghost_reaches(
        &mut self,
        Place { name, root, .. }: &Place,
        decided: Option<Site>,
    ) -> Checked<()> {
        let (Root::Variable { ghost: false, .. }, Some(Taint { ghost, site })) =
            (root, self.scope.taint.clone())
        else {
            return Ok(());
        };
        let problem = match decided {
            Some(_) => format!("the ghost `{ghost}` decides whether `{name}` is assigned"),
            None => format!("the ghost `{ghost}` flows into the real variable `{name}` here"),
        };
        self.fail(
            decided.unwrap_or(site),
            format!("{problem}; make `{name}` a `ghost` too, or `{ghost}` a `var`"),
        )
    }

    /// The place that an assignment, or a method that changes something, is made on.
    pub(super) fn target(&mut self, thing: Thing, written: &ast::Expr) -> Checked<Place> {
        if let Thing::Place(place) = thing {
            return Ok(place);
        }
        let mut root = written;
        while let Syntax::Index(whole, _) | Syntax::Field(whole, _) = &root.kind {
            root = whole;
        }
        let message = match root.name() {
            Some(name) if thing.ty().is_some() && self.scope.binding(&name.text).is_some() => {
                format!(
                    "`{name}` is a copy that cannot change; change the variable that it came from, or write `let mut {name} = ..` to change only the copy"
                )
            }
            _ if matches!(root.kind, Syntax::Tuple(_)) => "a tuple of variables cannot be assigned; open the value with `let (a, b) = ..`, and assign each".to_owned(),
            _ => "only a variable, a `let mut`, or a part of one can be changed; declare a `var`"
                .to_owned(),
        };
        self.fail(written.site, message)
    }
}

/// What to call a pattern in an error.
pub fn label(pattern: &ast::Pattern) -> ast::Name {
    pattern.name().map_or_else(
        || ast::Name { text: "_".to_owned(), span: proc_macro2::Span::call_site() },
        |(name, _)| name.clone(),
    )
}
