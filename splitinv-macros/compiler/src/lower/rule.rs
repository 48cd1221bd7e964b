//! A rule and its parameters.
//!
//! A lowered parameter ranges over a fixed set: a port's links, or one cell's values. Where the user's
//! ranges over less, such as what a queue holds now, the guard tests for that first.

use splitinv_ir::{
    self as ir, Among, Binder, Cell, Expr, LinkRef, Local, Op, Range, Type, keep, keep_all,
    keep_text,
};

use super::fold::{self, TRUE, and, binary};
use super::lowerer::{Cells, Lowerer};
use crate::errors::{Checked, Diagnostics};
use crate::typed::{self, Collection, Parameter, Source};

/// Trying this many values costs less than working out which of them are worth it.
const FEW_VALUES: u32 = 16;

/// The type whose cells are the lowered parameters of one that takes values.
pub fn argument_type(parameter: &Parameter) -> Option<Type> {
    fn spread(ty: Type) -> Type {
        fn is_one_cell(ty: &Type) -> bool {
            matches!(ty, Type::Scalar(_) | Type::Enum { .. })
                || matches!(ty, Type::Option(inner) if is_one_cell(inner))
        }
        match ty {
            Type::Array(element, length) => Type::Array(keep(spread(*element)), length),
            _ if is_one_cell(&ty) => ty,
            _ => Type::Scalar(keep(ty).ranked()),
        }
    }
    match &parameter.source {
        Source::Elements { of, .. } if let Some((_, element)) = of.ty.collection() => {
            Some(Type::Scalar(element.ranked()))
        }
        _ => parameter.ty.map(spread),
    }
}

impl Lowerer<'_, '_> {
    pub fn rule(mut self, rule: &typed::Rule, diagnostics: &mut Diagnostics) -> Checked<ir::Rule> {
        // A parameter's binder is its position, and its register one of the first.
        let types: Vec<_> =
            rule.parameters.iter().map(|parameter| argument_type(parameter).map(keep)).collect();
        let registers: Vec<Vec<_>> = types
            .iter()
            .map(|ty| (0..ty.map_or(0, Type::width)).map(|_| self.register()).collect())
            .collect();
        self.binders = types.iter().map(|ty| ty.map_or(1, Type::width)).sum();
        let (own, mut parameters, mut tests) = (registers.concat(), Vec::new(), Vec::new());
        for ((parameter, ty), registers) in rule.parameters.iter().zip(types).zip(registers) {
            let name = keep_text(&parameter.name);
            let Some(ty) = ty else {
                let Source::Links(typed::Link {
                    through: Some((subject, port)),
                    binder: Some(written),
                    ..
                }) = parameter.source
                else {
                    unreachable!("a parameter takes values, or the links at a port")
                };
                let binder = Binder(parameters.len() as u16);
                self.links.insert(written, LinkRef { subject, port, binder: Some(binder) });
                parameters.push(ir::Parameter {
                    name,
                    range: Range::Links(port, binder),
                    among: Among::All,
                });
                continue;
            };
            let (cells, mut among) = (ty.cells(name), Among::All);
            let arguments: Cells = registers.iter().copied().map(Expr::Local).collect();
            tests
                .push(self.block(|this| this.takes(&parameter.source, ty, &arguments, &mut among)));
            let among = Some(among)
                .filter(|among| is_worth_it(among, &cells[0], &own))
                .unwrap_or(Among::All);
            parameters.extend(cells.into_iter().zip(registers).map(|(cell, register)| {
                ir::Parameter { name: cell.name, range: Range::Values(cell, register), among }
            }));
        }
        tests.push(self.block(|this| this.scalar(&rule.guard)));
        let mut guard = [fold::reduce(Op::And, tests)];
        let mut body = keep_all(
            self.apart(|this| this.statement(&rule.body))
                .0
                .into_iter()
                .filter(|_| guard[0] != fold::FALSE),
        );
        self.finish(&mut guard, &mut body, rule.site, diagnostics)?;
        Ok(ir::Rule {
            name: keep_text(&rule.name),
            fairness: rule.fairness,
            parameters: keep_all(parameters),
            guard: guard[0],
            body,
            table: None,
        })
    }

    /// Binds a parameter to its arguments, and tests whether its source has that value.
    fn takes(&mut self, source: &Source, ty: &Type, arguments: &[Expr], among: &mut Among) -> Expr {
        let value = self.unpack(ty, arguments);
        let (Source::Range(local, ..)
        | Source::Values(local, _)
        | Source::Elements { element: local, .. }) = source
        else {
            unreachable!("only links and nodes are no values")
        };
        self.locals.insert(*local, value.clone());
        match source {
            Source::Range(_, start, end) => {
                let [first, last] = self.pair(start, end).map(|cells| cells[0]);
                *among = Among::Between(keep(first), keep(last));
                let (first, last) = (self.atom(first), self.atom(last));
                let above =
                    if let Expr::Int(_) = first { TRUE } else { binary(Op::Ge, value[0], first) };
                let is_full = matches!(last, Expr::Int(end) if end > start.bounds().low);
                and(above, if is_full { TRUE } else { binary(Op::Lt, value[0], last) })
            }
            Source::Elements { of, .. } => {
                let cells = self.settled(of);
                let Some((kind, _)) = of.ty.collection() else {
                    let equals = |element: &[Expr]| {
                        fold::reduce(
                            Op::And,
                            element.iter().zip(&value).map(|(&a, &b)| binary(Op::Eq, a, b)),
                        )
                    };
                    return fold::reduce(Op::Or, cells.chunks(value.len()).map(equals));
                };
                *among = if kind == Collection::Set {
                    Among::All
                } else {
                    Among::Held(keep_all(cells.clone()))
                };
                self.contains(&cells, kind, (arguments[0], TRUE))
            }
            _ => TRUE,
        }
    }

    /// The cells of a value, from those of its [`argument_type`].
    fn unpack(&mut self, ty: &Type, arguments: &[Expr]) -> Cells {
        match ty {
            Type::Scalar(ir::Scalar::Rank { of, .. }) => self.unrank(arguments[0], of),
            Type::Array(..) => {
                ty.parts().flat_map(|(element, at)| self.unpack(element, &arguments[at])).collect()
            }
            _ => arguments.to_vec(),
        }
    }
}

/// Whether a hint saves work, and can be evaluated from the parameters' registers alone.
fn is_worth_it(among: &Among, cell: &Cell, parameters: &[Local]) -> bool {
    let exprs = match *among {
        Among::All | Among::Between(Expr::Int(_), Expr::Int(_)) => return false,
        Among::Held(slots) => slots.to_vec(),
        Among::Between(start, end) => vec![*start, *end],
    };
    let needs_guard =
        |expr: &Expr| matches!(expr, Expr::Local(register) if !parameters.contains(register));
    cell.size(0) > FEW_VALUES && !exprs.iter().any(|expr| expr.contains(&needs_guard))
}
