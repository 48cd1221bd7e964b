//! Terms in Promela, and the constants and temporaries that they need.

use splitinv_ir::{Claim, MOST_OPTIONS, Property, Spec};

use crate::budget::Halt;
use crate::export::ExportError;
use crate::export::symbolic::{
    Bounds, Dialect, Operator, Phrase, Source, Symbol, Value, identifier, prefix,
};
use crate::network::Wiring;

pub(super) struct Promela<'a>(pub &'a Wiring);

impl Dialect for Promela<'_> {
    fn constant(&self, value: Value) -> String {
        match value {
            Value::Int(value) if value < 0 => format!("({value})"),
            Value::Int(value) => value.to_string(),
            Value::None(0) => "NONE".to_owned(),
            Value::None(inner) => format!("(NONE - {inner})"),
        }
    }

    fn symbol(&self, symbol: Symbol) -> String {
        let Symbol::Cell(location, at) = symbol else {
            unreachable!("a model's nodes and arguments are constants")
        };
        identifier(&prefix(location), at, location.record(self.0).cells[at].name)
    }

    fn temporary(&self, number: usize) -> String {
        format!("scratch[{number}]")
    }

    fn apply(&self, operator: Operator, operands: &[&Phrase]) -> String {
        let texts: Vec<_> = operands.iter().map(|operand| operand.text.as_str()).collect();
        let sign = match operator {
            Operator::Not => return format!("(!{})", texts[0]),
            Operator::If => return format!("({} -> {} : {})", texts[0], texts[1], texts[2]),
            Operator::And => " && ",
            Operator::Or => " || ",
            Operator::Eq => " == ",
            Operator::Lt => " < ",
            Operator::Add => " + ",
            Operator::Sub => " - ",
            Operator::Mul => " * ",
            Operator::Div => " / ",
            Operator::Rem => " % ",
        };
        // A temporary is computed even on a path that is not taken, and must not crash `pan`.
        if matches!(operator, Operator::Div | Operator::Rem) && operands[1].value.is_none() {
            return format!("({} == 0 -> 0 : {})", texts[1], texts.join(sign));
        }
        format!("({})", texts.join(sign))
    }
}

/// The variable that an assertion tests, so that `pan` names the property.
pub(super) fn flag(position: usize, property: &Property) -> String {
    let prefix = if property.claim == Claim::Invariant { "invariant" } else { "never" };
    identifier(prefix, position, property.name)
}

/// What the steps written so far ask of the declarations.
#[derive(Debug, Default)]
pub(super) struct Needs {
    least: i128,
    pub temporaries: usize,
}

impl Needs {
    /// Makes room for the numbers of a variable, rule or property, unless SPIN has none.
    pub fn admit(&mut self, bounds: Bounds, name: &str) -> Result<(), ExportError> {
        let lowest = i128::from(i32::MIN) + 1 + i128::from(MOST_OPTIONS);
        if bounds.low < lowest || bounds.high > i32::MAX.into() {
            let extreme = if bounds.low < lowest { bounds.low } else { bounds.high };
            return Err(ExportError::request(format!(
                "a number in `{name}` may reach {extreme}, which SPIN's 32-bit integers cannot hold; use narrower types"
            )));
        }
        self.least = self.least.min(bounds.low);
        Ok(())
    }

    /// The innermost `None`, which lies below every number. The outer ones lie below it.
    pub fn none(&self) -> i128 {
        self.least - 1
    }

    pub fn declare(&self, spec: &Spec, out: &mut Source) -> Result<(), Halt> {
        out.line(format!("#define NONE ({})\n", self.none()))?;
        out.line("/* These are no part of the state. */")?;
        out.line(format!("hidden int scratch[{}];", self.temporaries.max(1)))?;
        out.line("hidden byte no_fault;")?;
        let mut properties = spec.properties.iter().enumerate();
        properties.try_for_each(|(at, it)| out.line(format!("hidden byte {};", flag(at, it))))
    }
}
