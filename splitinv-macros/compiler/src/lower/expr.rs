//! Each kind of typed expression.

use splitinv_ir::{Expr, Op, Stmt, Type, keep};

use super::fold::{self, FALSE};
use super::lowerer::{Cells, Lowerer};
use super::rank::{self, shapes};
use crate::typed::{self, Arm, ExprKind, Ty};

/// The statements of a branch, and then its value.
type Branch = (Vec<Stmt>, Cells);

impl Lowerer<'_, '_> {
    pub fn scalar(&mut self, expr: &typed::Expr) -> Expr {
        let cells = self.value(expr);
        debug_assert_eq!(cells.len(), 1, "{expr:?}");
        cells[0]
    }

    /// Lowers something for its effects and its faults alone.
    pub fn statement(&mut self, expr: &typed::Expr) {
        let cells = self.value(expr);
        self.settle(cells);
    }

    pub fn value(&mut self, expr: &typed::Expr) -> Cells {
        if let Some(hidden) = self.hidden(expr) {
            return vec![hidden];
        }
        let ty = expr.ty;
        let scalar = match &expr.kind {
            ExprKind::Constant(value) => {
                return ty
                    .stored()
                    .encode(value)
                    .expect("a constant has its type")
                    .into_iter()
                    .map(fold::literal)
                    .collect();
            }
            ExprKind::Local(_) | ExprKind::Variable(..) => return self.cells_of(expr),
            ExprKind::Index(holder) => self.number(*holder),
            ExprKind::Nodes => Expr::Nodes,
            ExprKind::Node(subject) => {
                self.reads_state = true;
                Expr::Node(*subject)
            }
            ExprKind::Peer(link) => Expr::Peer(self.link(*link)),
            ExprKind::SameLink(a, b) => Expr::SameLink(self.link(*a), self.link(*b)),
            ExprKind::Some(inner) => return self.value(inner),
            ExprKind::Build(variant, parts) => return self.build(ty, *variant, parts),
            ExprKind::Repeat(element) => {
                return self.settled(element).into_iter().cycle().take(ty.width()).collect();
            }
            ExprKind::Field(whole, at) => {
                return super::place::field(&self.settled(whole), whole.ty, *at);
            }
            ExprKind::Element(whole, position) => return self.element(whole, position),
            ExprKind::Convert(inner) if !inner.ty.holds_unknown() => return self.value(inner),
            ExprKind::Convert(inner) => return convert(&self.settled(inner), inner.ty, ty),
            ExprKind::Within(inner, allowed, fault) => {
                let cells = self.settled(inner);
                self.require(rank::is_within(&cells, &inner.ty.stored(), &allowed.stored()), fault);
                return cells;
            }
            ExprKind::Not(inner) => fold::not(self.scalar(inner)),
            ExprKind::Unwrap(option) => return self.unwrap(option, ty),
            ExprKind::Binary(operator, left, right) => return self.binary(*operator, left, right),
            ExprKind::Lists(collection, listed) => self.lists(collection, listed),
            ExprKind::Method(method, operands) => {
                return self.method(*method, &operands[0], operands.get(1));
            }
            ExprKind::Fold(fold, chain, body) => {
                return self.pure(|this| this.fold(*fold, chain, body));
            }
            ExprKind::If(test, yes, no) => return self.conditional(test, yes, no),
            ExprKind::Match(value, arms) => return self.matching(value, arms),
            ExprKind::Is(value, pattern) => {
                let cells = self.settled(value);
                self.test(pattern, value.ty, &cells)
            }
            ExprKind::Block(parts) => {
                let gives_value = parts.last().is_some_and(|last| last.ty.width() == ty.width());
                let (statements, value) = parts.split_at(parts.len() - usize::from(gives_value));
                statements.iter().for_each(|statement| self.statement(statement));
                return value.first().map_or_else(|| rank::filler(ty), |value| self.value(value));
            }
            ExprKind::Call(arguments, body) => return self.call(arguments, body),
            ExprKind::Let(..)
            | ExprKind::Assign(..)
            | ExprKind::Assert(..)
            | ExprKind::Panic(_)
            | ExprKind::For(..) => {
                self.effect(&expr.kind);
                return rank::filler(ty);
            }
        };
        vec![scalar]
    }

    pub fn settled(&mut self, expr: &typed::Expr) -> Cells {
        let cells = self.value(expr);
        self.settle(cells)
    }

    fn effect(&mut self, statement: &ExprKind) {
        match statement {
            ExprKind::Let(pattern, value) => {
                let cells = self.value(value);
                self.bind(pattern, value.ty, cells);
            }
            ExprKind::Assign(target, value) => self.assign(target, value),
            ExprKind::Assert(test, fault) => {
                let test = self.scalar(test);
                self.require(test, fault);
            }
            ExprKind::Panic(fault) => self.require(FALSE, fault),
            ExprKind::For(chain, body) => self.for_loop(chain, body),
            _ => unreachable!("{statement:?} is no statement"),
        }
    }

    fn call(&mut self, arguments: &[(typed::Pattern, typed::Expr)], body: &typed::Expr) -> Cells {
        let values = self.operands(arguments.iter().map(|(_, argument)| argument));
        let lower = |this: &mut Self| {
            arguments
                .iter()
                .zip(values)
                .for_each(|((pattern, argument), cells)| this.bind(pattern, argument.ty, cells));
            this.value(body)
        };
        if body.ty == Ty::UNIT { lower(self) } else { self.pure(lower) }
    }

    /// An `Option`'s cells are `None` together, so one check serves.
    fn unwrap(&mut self, option: &typed::Expr, inner: Ty) -> Cells {
        let mut cells = self.value(option);
        cells[0] = Expr::Unwrap(keep(cells[0]), inner.stored().options());
        if cells.len() > 1 { self.settle(cells) } else { cells }
    }

    fn build(&mut self, ty: Ty, variant: u16, parts: &[typed::Expr]) -> Cells {
        let values = self.operands(parts);
        let given = parts.iter().map(|part| part.ty).zip(values);
        if let (Some((_, element)), Ty::Declared(collection)) = (ty.collection(), ty) {
            let ranks = given
                .map(|(ty, cells)| self.stored_rank(cells, ty, element, "an element"))
                .collect();
            return self.collected(collection, ranks);
        }
        let Some(fields) = ty.fields(variant) else {
            return given.flat_map(|(_, cells)| cells).collect();
        };
        let fit = |(at, (ty, cells))| {
            rank::fit(
                cells,
                ty,
                &fields.types[at],
                &format!("{}.{}", fields.name, fields.label(at)),
            )
        };
        let cells = given.enumerate().flat_map(fit).collect();
        let Ty::Declared(Type::Enum { variants, .. }) = ty else { return cells };
        let inside = rank::rank(&self.settle(cells), &Type::Struct(*fields));
        vec![fold::with(inside, Op::Add, rank::first_of(variants, variant))]
    }

    fn conditional(&mut self, test: &typed::Expr, yes: &typed::Expr, no: &typed::Expr) -> Cells {
        let test = self.scalar(test);
        if let Expr::Int(truth) = test {
            return self.value(if truth == 0 { no } else { yes });
        }
        let writes = self.writes;
        let (yes, no) = (self.apart(|this| this.value(yes)), self.apart(|this| this.value(no)));
        self.first_of(vec![(test, yes)], no, writes)
    }

    fn matching(&mut self, value: &typed::Expr, arms: &[Arm]) -> Cells {
        let mut cells = self.settled(value);
        if arms.iter().any(|arm| arm.guard.is_some()) {
            // A guard may assign a `let mut`.
            cells = self.pure(|this| this.snapshot(cells));
        }
        let (writes, mut cases) = (self.writes, Vec::new());
        let last = arms.iter().rposition(|arm| arm.guard.is_none()).expect("some arm has no guard");
        for Arm { pattern, guard, body } in &arms[..last] {
            let test = self.block(|this| this.test(pattern, value.ty, &cells));
            let test = guard
                .iter()
                .filter(|_| test != FALSE)
                .fold(test, |test, guard| fold::and(test, self.block(|this| this.scalar(guard))));
            match test {
                FALSE => {}
                fold::TRUE => {
                    let taken = self.apart(|this| this.value(body));
                    return self.first_of(cases, taken, writes);
                }
                _ => cases.push((test, self.apart(|this| this.value(body)))),
            }
        }
        // Every value finds an arm, so the last needs no test.
        let last = self.apart(|this| {
            this.bind(&arms[last].pattern, value.ty, cells);
            this.value(&arms[last].body)
        });
        self.first_of(cases, last, writes)
    }

    /// The first case whose test holds, or else `last`. `writes` is their number before any was lowered.
    pub fn first_of(&mut self, cases: Vec<(Expr, Branch)>, last: Branch, writes: usize) -> Cells {
        let cases = cases.into_iter().rev();
        if last.1.len() == 1 && self.writes == writes {
            let value = |(setup, cells): Branch| fold::block(setup, cells[0]);
            return vec![
                cases.fold(value(last), |no, (test, yes)| fold::choose(test, value(yes), no)),
            ];
        }
        let results: Vec<_> = last.1.iter().map(|_| self.register()).collect();
        let finish = |(mut setup, cells): Branch| {
            setup.extend(results.iter().zip(cells).map(|(&result, cell)| Stmt::Let(result, cell)));
            setup
        };
        let all = cases.fold(finish(last), |no, (test, yes)| {
            self.apart(|this| this.emit_if(test, finish(yes), no)).0
        });
        self.emit_if(fold::TRUE, all, Vec::new());
        results.into_iter().map(Expr::Local).collect()
    }
}

/// Settled cells in a type that says more of their `None`s.
pub fn convert(cells: &[Expr], from: Ty, to: Ty) -> Cells {
    match (from, to) {
        _ if !from.holds_unknown() => cells.to_vec(),
        (Ty::Option(from), Ty::Option(to)) => {
            let is_none = if *from == Ty::Unknown {
                fold::TRUE
            } else {
                rank::is_none(cells, &from.stored())
            };
            let held = convert(cells, *from, *to).into_iter().zip(shapes(&to.stored()));
            held.map(|(cell, shape)| fold::choose(is_none, Expr::None(shape.nones), cell)).collect()
        }
        (Ty::Array(..) | Ty::Tuple(_), _) => {
            let parts = from.parts(0).into_iter().zip(to.parts(0)).enumerate();
            parts
                .flat_map(|(at, (own, wanted))| {
                    convert(&super::place::field(cells, from, at), own, wanted)
                })
                .collect()
        }
        _ => rank::filler(to),
    }
}
