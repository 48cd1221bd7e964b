//! The initial values of variables.

use super::scope::Context;
use super::{Checker, Record, Variable};
use crate::errors::{Checked, Reported, all};
use crate::ir::{self, Initial, Owner, Place};
use crate::lower::Location;
use crate::parse::ast::ExprKind;

impl Checker<'_, '_> {
    pub(super) fn record(&mut self, record: Record<'_>) -> Checked<ir::Record> {
        let context = if record.is_process { Context::Initial } else { Context::Constant };
        let variables = all(record.variables.iter().map(|variable| {
            let initial = self.within(context, Vec::new(), |this| this.initial(variable))?;
            let (name, ghost) = (variable.syntax.name.to_string(), variable.syntax.ghost);
            Ok(ir::Variable {
                name,
                ty: variable.ty.clone()?,
                ghost,
                first: variable.first,
                initial,
            })
        }));
        Ok(ir::Record { name: record.title().to_owned(), variables: variables? })
    }

    fn initial(&mut self, variable: &Variable<'_>) -> Checked<Initial> {
        let expr = variable.syntax.initial.as_ref().map_err(|_| Reported)?;
        if matches!(&expr.kind, ExprKind::Name(name) if name.text == "any") {
            return Ok(Initial::Any);
        }
        let value = self.value_for(&variable.syntax.name, &variable.ty, expr)?;
        let ty = variable.ty.clone()?;
        if self.scope.uses_index {
            let place = Place { owner: Owner::Shared, cell: variable.first, offset: None };
            return Ok(Initial::Indexed(
                Location { ty, place }.write(value, &mut self.scope.registers),
            ));
        }
        // `value_for` has refused a constant that has no code.
        let cells = self.evaluate(&value, expr.site)?;
        Ok(Initial::Codes(cells.into_iter().filter_map(|cell| ty.cell().code(cell)).collect()))
    }
}
