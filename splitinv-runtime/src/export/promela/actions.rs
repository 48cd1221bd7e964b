//! The choices for a rule's parameters, each of which becomes one step of the model.

use splitinv_ir::{Among, Cell, Code, Expr, Parameter, Range, Rule};

use crate::budget::{Budget, Halt};
use crate::export::ExportError;
use crate::export::symbolic::{Argument, Bounds, Pids, Reader, Term, Value};
use crate::network::{LinkId, Wiring};
use crate::protocol::NodeId;

/// Of one property, and of one rule at one node.
pub(super) const MOST_INSTANCES: usize = 1 << 16;
/// A step for each value reads better than one for each slot, while the values are few.
const MOST_VALUES_A_SLOT: usize = 8;

/// The choice for one parameter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pick {
    Link(LinkId),
    Value(&'static Cell, Code),
    /// Whatever this slot of a queue or a bag holds.
    Slot(&'static Cell, usize, &'static Expr),
}

/// Every list of picks with which the rule may be enabled, or may fault.
pub(super) fn of(
    wiring: &Wiring,
    node: NodeId,
    rule: &'static Rule,
    budget: &Budget,
) -> Result<Vec<Vec<Pick>>, ExportError> {
    let mut actions = vec![Vec::new()];
    for parameter in rule.parameters {
        for earlier in std::mem::take(&mut actions) {
            budget.check()?;
            let mut reader = Reader::new(wiring, &[node], Pids::Constants, budget)?;
            bind(&mut reader, rule, &earlier)?;
            let is_taken = |pick: &Pick| matches!(pick, Pick::Link(_)) && earlier.contains(pick);
            for pick in picks(wiring, node, parameter, &mut reader)?.filter(|it| !is_taken(it)) {
                if actions.len() == MOST_INSTANCES {
                    return Err(ExportError::request(format!(
                        "rule `{}` has more than {MOST_INSTANCES} choices of its parameters, too many to write out in Promela; use narrower ranges or a smaller degree",
                        rule.name
                    )));
                }
                actions.push([&earlier[..], &[pick]].concat());
            }
        }
    }
    Ok(actions)
}

fn picks(
    wiring: &Wiring,
    node: NodeId,
    parameter: &'static Parameter,
    reader: &mut Reader<'_>,
) -> Result<Box<dyn Iterator<Item = Pick>>, Halt> {
    let cell = match &parameter.range {
        Range::Links(port, _) => {
            return Ok(Box::new(wiring.links_at(node, *port).into_iter().map(Pick::Link)));
        }
        Range::Values(cell, _) => cell,
    };
    let codes = match parameter.among {
        Among::Held(slots) if cell.size(0) as usize > MOST_VALUES_A_SLOT * slots.len() => {
            return Ok(Box::new(
                slots.iter().enumerate().map(|(at, slot)| Pick::Slot(cell, at, slot)),
            ));
        }
        Among::Between(start, end) => {
            let (start, end) = (reader.value(start)?, reader.value(end)?);
            let code = |value: i128| {
                (value - i128::from(cell.scalar.low())).clamp(0, (cell.size(0) - 1).into()) as Code
            };
            // At least one is kept, which shows a fault in the bounds.
            let first = code(reader.terms.bounds(start).low);
            first..code(reader.terms.bounds(end).high - 1).max(first) + 1
        }
        Among::Held(_) | Among::All => 0..cell.size(0),
    };
    Ok(Box::new(codes.map(|code| Pick::Value(cell, code))))
}

/// Gives the first parameters their values.
pub(super) fn bind(reader: &mut Reader<'_>, rule: &Rule, action: &[Pick]) -> Result<(), Halt> {
    for (parameter, &pick) in rule.parameters.iter().zip(action) {
        let argument = match pick {
            Pick::Link(link) => Argument::Link(vec![(Term::TRUE, link)]),
            Pick::Value(cell, code) => {
                Argument::Value(reader.terms.constant(Value::of(cell, code)))
            }
            // For an empty slot any value will do, as the guard tests that the value is held.
            Pick::Slot(cell, _, slot) => {
                let (held, terms) = (reader.value(slot)?, &mut reader.terms);
                let (is_empty, first) = (terms.is(held, Value::None(0)), terms.int(0));
                Argument::Value(terms.choose_within(is_empty, first, held, Bounds::of(cell, 0)))
            }
        };
        reader.bind(parameter, argument);
    }
    Ok(())
}

/// Such as `receive, p = link 2, m = Ack`.
pub(super) fn title(rule: &Rule, action: &[Pick]) -> String {
    let shown = rule.parameters.iter().zip(action).map(|(parameter, pick)| {
        let value = match *pick {
            Pick::Link(link) => format!("link {link}"),
            Pick::Value(cell, code) => cell.show(code, &|member| member.to_string()),
            Pick::Slot(_, at, _) => format!("slot {at}"),
        };
        format!(", {} = {value}", parameter.name)
    });
    rule.name.to_owned() + &shown.collect::<String>()
}
