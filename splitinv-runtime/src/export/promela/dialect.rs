//! Terms in Promela, and the constants and temporaries that they need.

use splitinv_ir::{Claim, MOST_OPTIONS, Spec};

use crate::budget::Halt;
use crate::export::ExportError;
use crate::export::symbolic::{
    Bounds, Dialect, Firing, Listing, Operator, Phrase, Source, Symbol, Term, Terms, Value,
    cell_name, identifier,
};
use crate::global::Goal;
use crate::network::Wiring;

/// The macro that ends each step that has used a temporary.
pub(super) const CLEAR: &str = "CLEAR";

pub(super) struct Promela<'a>(pub &'a Wiring);

impl Dialect for Promela<'_> {
    fn constant(&self, value: Value) -> String {
        match value {
            Value::Int(value) if value < 0 => format!("({value})"),
            Value::Int(value) => value.to_string(),
            Value::None(0) => "NONE".to_owned(),
            Value::None(inner) => format!("(NONE + {inner})"),
        }
    }

    fn symbol(&self, symbol: Symbol) -> String {
        let Symbol::Cell(location, at) = symbol else {
            unreachable!("a model's nodes and arguments are constants")
        };
        cell_name(self.0, location, at, &location.record(self.0).cells[at])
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

impl Promela<'_> {
    /// The statements that prepare a condition, and then the condition.
    pub fn test(
        &self,
        terms: &Terms,
        condition: Term,
        name: &str,
        needs: &mut Needs,
    ) -> Result<(Vec<String>, String), ExportError> {
        let mut listing = Listing::of(terms, &[condition], self);
        needs.admit(listing.bounds, name)?;
        Ok((self.assign(&listing.temporaries, needs), listing.roots.remove(0).text))
    }

    /// The statements that make a firing's writes.
    pub fn stores(
        &self,
        terms: &Terms,
        firing: &Firing,
        name: &str,
        needs: &mut Needs,
    ) -> Result<Vec<String>, ExportError> {
        let listing = Listing::of(terms, &Vec::from_iter(firing.writes.values().copied()), self);
        needs.admit(listing.bounds, name)?;
        let (mut staged, mut stores) = (listing.temporaries, Vec::new());
        for (&(location, at), value) in firing.writes.keys().zip(listing.roots) {
            let (cell, mut text) = (Symbol::Cell(location, at), value.text);
            // Each value is a term over the state before the step, so it cannot wait for a store.
            if !stores.is_empty() && value.value.is_none() {
                let temporary = self.temporary(staged.len());
                staged.push(std::mem::replace(&mut text, temporary));
            }
            stores.push(format!("{} = {text}", self.symbol(cell)));
        }
        stores.extend((!staged.is_empty()).then(|| CLEAR.to_owned()));
        Ok([self.assign(&staged, needs), stores].concat())
    }

    /// The statements that give the temporaries these values.
    fn assign(&self, values: &[String], needs: &mut Needs) -> Vec<String> {
        needs.temporaries = needs.temporaries.max(values.len());
        let assign = |(at, value)| format!("{} = {value}", self.temporary(at));
        values.iter().enumerate().map(assign).collect()
    }
}

/// The variable that an assertion tests, so that `pan` names the property.
pub(super) fn flag(spec: &'static Spec, goal: Goal) -> String {
    let Goal::Property(id) = goal else { return goal.name(spec).to_owned() };
    let property = &spec.properties[id.index()];
    let prefix = if property.claim == Claim::Invariant { "invariant" } else { "never" };
    identifier(prefix, id.index(), property.name)
}

/// What the steps written so far ask of the declarations.
#[derive(Debug, Default)]
pub(super) struct Needs {
    least: i128,
    temporaries: usize,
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

    /// The innermost `None`. The outer ones lie between it and the numbers, as in the interpreter.
    pub fn none(&self) -> i128 {
        self.least - 1 - i128::from(MOST_OPTIONS)
    }

    /// What the temporaries take of the state, in a breadth-first search.
    pub fn bytes(&self) -> usize {
        4 * self.temporaries
    }

    pub fn declare(
        &self,
        spec: &'static Spec,
        goals: &[Goal],
        out: &mut Source,
    ) -> Result<(), Halt> {
        out.line(format!("#define NONE ({})\n", self.none()))?;
        let count = self.temporaries.max(1);
        out.line(format!(
            "/* These are no part of the state. A breadth-first search hides nothing, so it clears them. */
#ifdef BFS
#define hidden
#define {CLEAR} for (cleared in scratch) {{ scratch[cleared] = 0 }}; cleared = 0
short cleared;
#else
#define {CLEAR} skip
#endif
hidden int scratch[{count}];"
        ))?;
        out.line("hidden byte no_fault;")?;
        let mut others = goals.iter().filter(|&&goal| goal != Goal::Fault);
        others.try_for_each(|&goal| out.line(format!("hidden byte {};", flag(spec, goal))))
    }
}
