//! The part of a property that is false, and what goes wrong in it if it faults.

use splitinv_ir::{
    Claim, Clause, Expr, Fault, Frame, Interpreter, Op, Place, Property, Rewrite, Spec, Stmt, Type,
    keep, keep_all, keep_text,
};

use super::names::{Portion, Reading};
use super::reads::readings;
use crate::global::{FrameMap, Run, World};
use crate::protocol::NodeId;

pub(super) struct Culprit {
    pub text: &'static str,
    pub fault: Option<String>,
    pub readings: Vec<Reading>,
    /// How many steps lead to the state in which it is false.
    pub steps: usize,
}

impl Culprit {
    /// Where the run ends or, for a lasso, in the first state of its loop that has one.
    pub fn of(run: &Run) -> Option<Self> {
        let property = run.goal.property(run.initial.wiring.spec)?;
        if property.claim == Claim::Sometimes {
            return None;
        }
        let mut steps = run.loop_start().unwrap_or(run.steps.len());
        let mut world = run.state_after(steps);
        loop {
            if let Some((clause, fault)) = world.false_clause(property, &run.subjects) {
                let readings = readings(&world, property, &run.subjects, &[&clause.expr]);
                return Some(Self { text: clause.text, fault, readings, steps });
            }
            world.redo(run.steps.get(steps)?);
            steps += 1;
        }
    }
}

impl Run {
    /// What goes wrong in the property itself, if the run breaks it only by a fault.
    pub fn property_fault(&self) -> Option<String> {
        Culprit::of(self)?.fault
    }
}

impl World {
    /// The property's first clause that is not true for the tuple, with its fault in words.
    pub fn false_clause(
        &self,
        property: &'static Property,
        tuple: &[NodeId],
    ) -> Option<(&'static Clause, Option<String>)> {
        let (spec, mut interpreter) = (self.wiring.spec, Interpreter::new(self.wiring.spec));
        let frame = FrameMap::for_tuple(&self.wiring, property, tuple).load(self);
        property.clauses.iter().find_map(|clause| {
            let fault = match interpreter.truth(property, &clause.expr, &frame) {
                Ok(true) => return None,
                Ok(false) => None,
                Err(Fault::OutOfBounds { index, length })
                    if let Some(array) = overrun_array(spec, property, &frame) =>
                {
                    Some(format!("reads `{array}[{index}]`, in an array of {length}"))
                }
                Err(fault) => Some(fault.to_string()),
            };
            Some((clause, fault))
        })
    }
}

/// The array whose index is out of bounds, if it is a variable or a part of one.
///
/// A fault does not say which check raised it, as that would slow every rule. So the property is
/// evaluated once more, with an assertion before each check that has the array's name as its text.
fn overrun_array(spec: &'static Spec, property: &Property, frame: &Frame) -> Option<&'static str> {
    let (mut names, mut lets) = (Vec::new(), Vec::new());
    property.expr.walk(&mut |expr| match expr {
        Expr::Block(body, _) => body.iter().for_each(|it| it.each(&mut |it| lets.push(*it))),
        Expr::Read(place @ Place { offset: Some(offset), .. }) => {
            let variables = spec.record(&property.all_kinds(), place.owner).variables;
            let variable = variables.iter().find(|it| it.cells().contains(&place.cell.index()));
            let variable = variable.expect("a cell belongs to a variable");
            each_index(offset.expr, 1, &lets, &mut |check, length, stride| {
                let array = array_of(Portion::whole(variable), place, length, stride);
                names.extend(array.map(|suffix| (check, format!("{}{suffix}", variable.name))));
            });
        }
        _ => {}
    });
    let named = Naming(&names).expr(&property.expr);
    match Interpreter::new(spec).truth(property, &named, frame) {
        Err(Fault::Assertion(name)) => Some(name),
        _ => None,
    }
}

/// Visits each bounds check in an offset, with its array's length and the width of an element.
fn each_index(offset: &Expr, stride: i64, lets: &[Stmt], visit: &mut dyn FnMut(Expr, u16, i64)) {
    match *offset {
        Expr::InBounds(_, length) => visit(*offset, length, stride),
        Expr::Binary(Op::Mul, index, &Expr::Int(by)) => each_index(index, stride * by, lets, visit),
        Expr::Binary(Op::Add, a, b) => {
            [a, b].into_iter().for_each(|it| each_index(it, stride, lets, visit));
        }
        Expr::Local(local) => {
            let at = lets.iter().rposition(|it| matches!(it, Stmt::Let(set, _) if *set == local));
            if let Some(at) = at
                && let Stmt::Let(_, value) = &lets[at]
            {
                each_index(value, stride, &lets[..at], visit);
            }
        }
        _ => {}
    }
}

/// The way from a portion to the array of this shape around the place, with `[_]` for each index.
fn array_of(portion: Portion, place: &Place, length: u16, stride: i64) -> Option<String> {
    let mut part = portion.parts().find(|part| part.cells.contains(&place.cell.index()));
    match *portion.ty {
        Type::Array(element, own) if (own, element.width() as i64) == (length, stride) => {
            return Some(portion.suffix);
        }
        Type::Array(..) => part.as_mut()?.suffix = portion.suffix + "[_]",
        Type::Option(ty) => part = Some(Portion { ty, ..portion }),
        _ => {}
    }
    array_of(part?, place, length, stride)
}

struct Naming<'a>(&'a [(Expr, String)]);

impl Rewrite for Naming<'_> {
    fn replace(&mut self, expr: &Expr) -> Option<Expr> {
        let Expr::InBounds(index, length) = *expr else { return None };
        let name = keep_text(&self.0.iter().find(|it| it.0 == *expr)?.1);
        let index = keep(self.expr(index));
        let bounds = [(Op::Ge, 0), (Op::Lt, length.into())];
        let assertion = |(op, it)| Stmt::Assert(Expr::Binary(op, index, keep(Expr::Int(it))), name);
        Some(Expr::Block(keep_all(bounds.map(assertion)), index))
    }
}
