//! `for` loops, and the domains that they and a rule's parameters range over.

use super::Checker;
use super::scope::{Hint, Thing};
use crate::errors::Checked;
use crate::ir::{Expr, Fold, Interval, Op, PortId, Stmt, Subject, Ty};
use crate::limits;
use crate::lower::Value;
use crate::parse::ast::{self, Name, TypeKind};

pub enum Domain {
    Links(PortId),
    Values(Ty),
}

impl Checker<'_, '_> {
    pub(super) fn domain(&mut self, over: &ast::Type) -> Checked<Domain> {
        if let TypeKind::Named(name) = &over.kind
            && (self.scope.binding(&name.text).is_some() || self.visible_variable(name).is_some())
        {
            let cure = match self.name(name, Hint::Nothing)? {
                Thing::Group(_, port) => return Ok(Domain::Links(port)),
                Thing::Link(_) => "it is one link, so use it directly",
                _ => "range over indices or values, as in `i in 0..N`",
            };
            return self.fail(over.site, format!("`{name}` is no port group and no type; {cure}"));
        }
        let ty = self.stored_type(over)?;
        if ty.holds_pid() {
            let cure = "range over a port group, and use each link's `.peer`";
            return self.fail(over.site, format!("nothing can range over `Pid`s; {cure}"));
        }
        Ok(Domain::Values(ty))
    }

    pub(super) fn for_loop(
        &mut self,
        name: &Name,
        over: &ast::Type,
        body: &[ast::Stmt],
    ) -> Checked<Vec<Stmt>> {
        let domain = match &over.kind {
            // Unlike a type, a loop's range may be empty.
            TypeKind::Range { low, high, inclusive } => {
                self.range(low, high, *inclusive).map(|values| Domain::Values(Ty::Int(values)))
            }
            _ => self.domain(over),
        };
        match domain.and_then(|domain| self.loop_fits(domain, over)) {
            Ok(Domain::Links(port)) => self.for_links(name, port, body),
            Ok(Domain::Values(ty)) => self.for_values(name, ty, body),
            Err(reported) => self.loop_body(name, Err(reported), body).and(Err(reported)),
        }
    }

    fn loop_fits(&mut self, domain: Domain, over: &ast::Type) -> Checked<Domain> {
        let Domain::Values(ty) = &domain else { return Ok(domain) };
        if ty.width() > 1 {
            return self
                .fail(over.site, "a `for` cannot range over arrays; nest one loop per element");
        }
        if self.iterations_with(ty) > limits::ITERATIONS {
            let most = limits::ITERATIONS;
            let message =
                format!("this loop's body runs over {most} times a step; use a smaller range");
            return self.fail(over.site, message);
        }
        Ok(domain)
    }

    fn iterations_with(&self, ty: &Ty) -> u64 {
        self.scope.iterations.unwrap_or(1).saturating_mul(ty.cell().codes())
    }

    fn loop_body(
        &mut self,
        name: &Name,
        each: Checked<Thing>,
        body: &[ast::Stmt],
    ) -> Checked<Vec<Stmt>> {
        self.enclosed(|this| {
            this.scope.bind(name, each);
            this.block(body)
        })
    }

    fn for_links(&mut self, name: &Name, port: PortId, body: &[ast::Stmt]) -> Checked<Vec<Stmt>> {
        let nested = !self.scope.loops.is_empty();
        let (binder, link) = self.scope.binder(Subject::ME, port);
        self.scope.loops.push((link, name.clone()));
        let body = self.loop_body(name, Ok(Thing::Link(link)), body);
        self.scope.loops.pop();
        if !nested {
            return Ok(vec![Stmt::ForLinks(port, binder, body?)]);
        }
        // An inner loop can assign nothing, so it is a fold. A loop would visit like links once,
        // where a fold tells the outer loop's link from its copies.
        let fold =
            Expr::Fold(Fold::All, Subject::ME, port, binder, Expr::block(body?, Expr::TRUE).into());
        Ok(vec![Stmt::Let(self.scope.registers.fresh(), fold)])
    }

    fn for_values(&mut self, name: &Name, ty: Ty, body: &[ast::Stmt]) -> Checked<Vec<Stmt>> {
        let cell = ty.cell();
        let Interval { low, high } = cell.values;
        let counter = self.scope.registers.fresh();
        // The counter starts below the values, by one for each `None`.
        let each = (0..cell.nones).fold(Expr::Local(counter), |rest, inner| {
            let position = Expr::Int(low - 1 - i64::from(inner));
            Expr::choose(
                Expr::binary(Op::Eq, Expr::Local(counter), position),
                Expr::None(inner),
                rest,
            )
        });
        let outer = self.scope.iterations.replace(self.iterations_with(&ty));
        let ty = if low > high { Ty::Int(Interval::exactly(low)) } else { ty };
        let Value { ty, setup, cells } = Value::scalar(ty, each).named(&mut self.scope.registers);
        let body = self.loop_body(name, Ok(Thing::Value(Value::new(ty, cells))), body);
        self.scope.iterations = outer;
        let (start, body) = (low - i64::from(cell.nones), [setup, body?].concat());
        Ok(if low > high {
            Vec::new()
        } else {
            vec![Stmt::ForRange(counter, start, high + 1, body)]
        })
    }
}
