//! Statements, and the flow of ghosts through them.

use super::Checker;
use super::scope::{Hint, Taint, Thing, Usage};
use crate::errors::{Checked, all};
use crate::ir::{Expr, Interval, Op, Stmt, Ty};
use crate::lower::Value;
use crate::parse::ast::{self, ExprKind};

impl Checker<'_, '_> {
    pub(super) fn block(&mut self, body: &[ast::Stmt]) -> Checked<Vec<Stmt>> {
        let lowered = self.enclosed(|this| {
            all(body.iter().map(|statement| {
                // What a statement reads taints the statements inside it, and none after it.
                let outer = this.scope.taint.clone();
                this.depth += 1;
                let lowered = this.statement(statement);
                this.depth -= 1;
                this.scope.taint = outer;
                lowered
            }))
        });
        Ok(lowered?.into_iter().flatten().collect())
    }

    fn statement(&mut self, statement: &ast::Stmt) -> Checked<Vec<Stmt>> {
        match statement {
            ast::Stmt::Let(binding) => self.binding(binding),
            ast::Stmt::Assign(target, op, value) => self.assignment(target, *op, value),
            ast::Stmt::If(test, yes, no) => {
                let (test, yes, no) =
                    (self.test(test, "a condition"), self.block(yes), self.block(no));
                Ok(vec![Stmt::If(test?, yes?, no?)])
            }
            ast::Stmt::Match(syntax) => self.match_statement(syntax),
            ast::Stmt::Assert(test, text) => {
                Ok(vec![Stmt::Assert(self.test(test, "an assertion")?, text.clone())])
            }
            ast::Stmt::For(name, over, body) => self.for_loop(name, over, body),
            ast::Stmt::Block(body) => self.block(body),
        }
    }

    /// A `let`. One that names a link or a node is an alias, and costs nothing.
    pub(super) fn binding(&mut self, binding: &ast::Let) -> Checked<Vec<Stmt>> {
        let ast::Let { name, ty, value } = binding;
        let mut thing = match ty {
            Some(ty) => self.typed_local(name, ty, value).map(Thing::Value),
            None => self.thing(value, Hint::Nothing).and_then(|thing| match thing {
                Thing::Value(_) | Thing::Variable(_) => {
                    Ok(Thing::Value(self.load(thing, value.site)?.named(&mut self.scope.registers)))
                }
                alias => Ok(alias),
            }),
        };
        let setup = match &mut thing {
            Ok(Thing::Value(value)) => Ok(std::mem::take(&mut value.setup)),
            Ok(_) => Ok(Vec::new()),
            Err(reported) => Err(*reported),
        };
        self.scope.bind(name, thing);
        setup
    }

    /// Like a variable, a local with a type faults on a value outside it.
    fn typed_local(
        &mut self,
        name: &ast::Name,
        ty: &ast::Type,
        value: &ast::Expr,
    ) -> Checked<Value> {
        let ty = self.ty(ty);
        let mut value = self.value_for(name, &ty, value)?.named(&mut self.scope.registers);
        let (&Ty::Int(allowed), &Ty::Int(possible)) = (ty?.leaf(), value.ty.leaf()) else {
            return Ok(value);
        };
        if allowed.hull(possible) == allowed {
            return Ok(value);
        }
        let Interval { low, high } = allowed;
        for cell in &value.cells {
            let compare = |op, bound| Expr::binary(op, cell.clone(), bound);
            let inside = Expr::binary(
                Op::And,
                compare(Op::Ge, Expr::Int(low)),
                compare(Op::Le, Expr::Int(high)),
            );
            let nones = (0..value.ty.options()).map(|inner| compare(Op::Eq, Expr::None(inner)));
            let test = Expr::reduce(Op::Or, nones.chain([inside]).collect());
            value.setup.push(Stmt::Assert(test, format!("{low} <= {name} && {name} <= {high}")));
        }
        let narrowed =
            Interval { low: possible.low.clamp(low, high), high: possible.high.clamp(low, high) };
        Ok(Value { ty: value.ty.with_leaf(Ty::Int(narrowed)), ..value })
    }

    fn assignment(
        &mut self,
        target: &ast::Expr,
        op: Option<Op>,
        expr: &ast::Expr,
    ) -> Checked<Vec<Stmt>> {
        let conditional = self.scope.taint.is_some();
        let usage = self.target(target);
        let mut value = self.value(expr, Hint::of(usage.as_ref().map(|usage| &usage.location.ty)));
        let usage = usage?;
        if let Some(op) = op {
            let old = self.load(Thing::Variable(usage.clone()), target.site);
            value = self.arithmetic(op, (old, target.site), (value, expr.site));
        }
        let name = &usage.name;
        let value = self.convert(name, &usage.location.ty, value?, expr.site)?;
        if let Some(Taint { ghost, site }) = self.scope.taint.clone().filter(|_| !usage.ghost) {
            let cure = format!("make `{name}` a `ghost` too, or `{ghost}` a `var`");
            let (site, problem) = if conditional {
                (target.site, format!("the ghost `{ghost}` decides whether `{name}` is assigned"))
            } else {
                (site, format!("the ghost `{ghost}` flows into the real variable `{name}` here"))
            };
            return self.fail(site, format!("{problem}; {cure}"));
        }
        Ok(usage.location.write(value, &mut self.scope.registers))
    }

    fn target(&mut self, target: &ast::Expr) -> Checked<Usage> {
        if let Thing::Variable(usage) = self.thing(target, Hint::Nothing)? {
            return self.may_write(&usage, target.site).map(|()| usage);
        }
        let mut root = target;
        while let ExprKind::Index(array, _) = &root.kind {
            root = array;
        }
        let message = match &root.kind {
            ExprKind::Name(name) if self.scope.binding(&name.text).is_some() => format!(
                "`{name}` is a local, which cannot be assigned; shadow it with `let {name} = ..`, \
                 or declare a `var`"
            ),
            _ => {
                "only a variable, or an element of one, can be assigned; declare a `var`".to_owned()
            }
        };
        self.fail(target.site, message)
    }
}
