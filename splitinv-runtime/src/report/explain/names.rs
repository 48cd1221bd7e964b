//! Variables, values and actions, as the protocol's author would write them.

use std::fmt;
use std::ops::Range;

use splitinv_ir::{Code, End, Fault, Owner, Type, Value, Variable};

use crate::global::{Choice, Location, Move, Path, RunStep, StepFault};
use crate::network::Wiring;
use crate::protocol::NodeId;

/// An array shows this many equal elements in a row, or more, as one.
const LEAST_COUNTED: usize = 8;

/// A variable, or a part of one, and its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reading {
    pub(super) variable: String,
    pub(super) value: String,
    pub(crate) location: Location,
}

impl Reading {
    /// Such as `a.log[2]` or `node 3's left.owner`.
    pub fn variable(&self) -> &str {
        &self.variable
    }

    /// The value, as text.
    pub fn value(&self) -> &str {
        &self.value
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.variable, self.value)
    }
}

/// What a step does to one variable, element or field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    variable: String,
    from: String,
    to: String,
}

impl Change {
    /// As the moving node would write it, such as `log[2]` or `left.peer.inbox`.
    pub fn variable(&self) -> &str {
        &self.variable
    }

    /// The value before the step, as text.
    pub fn from(&self) -> &str {
        &self.from
    }

    /// The value after the step, as text.
    pub fn to(&self) -> &str {
        &self.to
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} → {}", self.variable, self.from, self.to)
    }
}

/// A variable, or one of its elements or fields.
#[derive(Clone)]
pub(super) struct Portion {
    /// What follows the variable's name, such as `[2].round`.
    pub suffix: String,
    pub ty: &'static Type,
    /// Among the cells of the record.
    pub cells: Range<usize>,
}

impl Portion {
    pub fn whole(variable: &'static Variable) -> Self {
        Self { suffix: String::new(), ty: &variable.ty, cells: variable.cells() }
    }

    /// The elements of an array or the fields of a struct. Otherwise nothing.
    pub fn parts(&self) -> impl Iterator<Item = Self> {
        self.ty.parts().enumerate().map(|(at, (ty, cells))| Self {
            suffix: match self.ty {
                Type::Struct(fields) => format!("{}.{}", self.suffix, fields.label(at)),
                _ => format!("{}[{at}]", self.suffix),
            },
            ty,
            cells: self.cells.start + cells.start..self.cells.start + cells.end,
        })
    }

    /// The largest portions that hold the marked cells and as few others as can be. Only with
    /// `is_some` does it look inside an `Option` of which some cells are marked and some are not.
    pub fn narrowed(self, is_marked: &dyn Fn(usize) -> bool, is_some: bool) -> Vec<Self> {
        let marked = self.cells.clone().filter(|&at| is_marked(at)).count();
        match *self.ty {
            _ if marked == 0 => Vec::new(),
            _ if marked == self.cells.len() => vec![self],
            Type::Array(..) | Type::Struct(_) => {
                self.parts().flat_map(|part| part.narrowed(is_marked, is_some)).collect()
            }
            Type::Option(ty @ (Type::Array(..) | Type::Struct(_))) if is_some => {
                Self { suffix: self.suffix + ".unwrap()", ty, ..self }.narrowed(is_marked, is_some)
            }
            _ => vec![self],
        }
    }

    fn value(&self, wiring: &Wiring, location: Location, codes: &[Code]) -> Value {
        let cells = location.record(wiring).cells;
        self.ty.decode(&self.cells.clone().map(|at| cells[at].value(codes[at])).collect::<Vec<_>>())
    }

    /// Its value, from the codes of the whole location.
    pub fn show(&self, wiring: &Wiring, location: Location, codes: &[Code]) -> String {
        let pid = |position| wiring.label(location.member(wiring, position));
        self.ty.text(&self.value(wiring, location, codes), &pid)
    }

    /// The same, with many equal elements in a row counted, as in `[1, 2, 0 × 38]`.
    pub fn show_briefly(&self, wiring: &Wiring, location: Location, codes: &[Code]) -> String {
        if !matches!(self.ty, Type::Array(..)) {
            return self.show(wiring, location, codes);
        }
        let all: Vec<_> = self.parts().map(|it| it.show_briefly(wiring, location, codes)).collect();
        let runs = all.chunk_by(|a, b| a == b).map(|run| match run.len() {
            LEAST_COUNTED.. => format!("{} × {}", run[0], run.len()),
            _ => run.join(", "),
        });
        format!("[{}]", runs.collect::<Vec<_>>().join(", "))
    }
}

/// A variable's name as `viewer` would write it after the link's: its own end is `inbox`, and the
/// other `peer.inbox`.
pub(crate) fn seen_by(
    wiring: &Wiring,
    viewer: NodeId,
    location: Location,
    variable: &Variable,
) -> String {
    match variable.end.filter(|_| location.member(wiring, 0) != viewer) {
        None => variable.name.to_owned(),
        Some(End::Near) => format!("peer.{}", variable.name),
        Some(End::Far) => variable.name.trim_start_matches("peer.").to_owned(),
    }
}

/// A variable as it stands in `viewer`'s rules.
pub(super) fn written_by(
    wiring: &Wiring,
    viewer: NodeId,
    location: Location,
    variable: &Variable,
) -> String {
    let name = seen_by(wiring, viewer, location, variable);
    match location {
        Location::Link(link) => format!("{}.{name}", wiring.link_label(viewer, link)),
        _ => name,
    }
}

/// A variable as it stands where no node's view is taken: `free`, `node 3's phase`, or for a link
/// `node 3's right.owner`, by way of its first member.
fn place(wiring: &Wiring, location: Location, variable: &Variable) -> String {
    let node = match location {
        Location::Shared => return variable.name.to_owned(),
        Location::Node(node) => node,
        Location::Link(_) => location.member(wiring, 0),
    };
    format!("node {}'s {}", wiring.label(node), written_by(wiring, node, location, variable))
}

/// What a step of `node` does wrong, as in "divides by zero".
pub(crate) fn fault_in_words<'a>(wiring: &Wiring, node: NodeId, fault: &'a StepFault) -> &'a str {
    fault.words.get_or_init(|| {
        let Some(link) = fault.link else { return fault.cause.to_string() };
        let is_far =
            matches!(fault.cause, Fault::OutOfRange { owner: Owner::End(_, End::Far), .. });
        let end = if is_far { ".peer" } else { "" };
        format!("{}, on `{}{end}`", fault.cause, wiring.link_label(node, link))
    })
}

impl Move {
    /// Each parameter of the rule, with its value.
    pub fn arguments(&self, wiring: &Wiring) -> Vec<(&'static str, String)> {
        let parameters = wiring.spec.rule(wiring.kind(self.node), self.rule).parameters;
        let show = |range: &splitinv_ir::Range, choice: Choice| match (range, choice) {
            (splitinv_ir::Range::Values(cell, _), Choice::Value(value)) => {
                cell.show(cell.code(value).expect("a move's values fit"), &|_| String::new())
            }
            (_, Choice::Link(link)) => wiring.link_label(self.node, link),
            _ => unreachable!("a move's choices are made from its rule's parameters"),
        };
        let chosen = parameters.iter().zip(&self.choices);
        chosen.map(|(it, &choice)| (it.name, show(&it.range, choice))).collect()
    }

    /// Such as `acquire(f = forks[2])`.
    pub fn call(&self, wiring: &Wiring) -> String {
        let name = wiring.spec.rule(wiring.kind(self.node), self.rule).name;
        let arguments = self.arguments(wiring).into_iter();
        let arguments: Vec<_> =
            arguments.map(|(name, value)| format!("{name} = {value}")).collect();
        if arguments.is_empty() {
            name.to_owned()
        } else {
            format!("{name}({})", arguments.join(", "))
        }
    }

    /// Such as `node 1 acquire(f = forks[2])`.
    pub fn describe(&self, wiring: &Wiring) -> String {
        format!("node {} {}", wiring.label(self.node), self.call(wiring))
    }
}

impl Path {
    pub fn arguments(&self, step: &RunStep) -> Vec<(&'static str, String)> {
        step.made.arguments(&self.initial.wiring)
    }

    pub fn fault<'a>(&self, step: &'a RunStep) -> Option<&'a str> {
        Some(fault_in_words(&self.initial.wiring, step.made.node, step.fault.as_ref()?))
    }

    /// Each element or field that a step changes.
    pub fn differences(&self, step: &RunStep) -> Vec<Change> {
        self.changed(step, |portion, has_changed| portion.narrowed(has_changed, true))
    }

    /// Each variable that a step changes, whole.
    pub fn changes(&self, step: &RunStep) -> Vec<[String; 3]> {
        let whole = self.changed(step, |portion, _| vec![portion]).into_iter();
        whole.map(|it| [it.variable, it.from, it.to]).collect()
    }

    fn changed(
        &self,
        step: &RunStep,
        narrow: fn(Portion, &dyn Fn(usize) -> bool) -> Vec<Portion>,
    ) -> Vec<Change> {
        let (wiring, mut changes) = (&*self.initial.wiring, Vec::new());
        for update in &step.changes {
            let (location, has_changed) =
                (update.location, |at| update.before[at] != update.after[at]);
            let variables = location.record(wiring).visible();
            for variable in variables.filter(|it| it.cells().any(has_changed)) {
                let name = written_by(wiring, step.made.node, location, variable);
                let portions = narrow(Portion::whole(variable), &has_changed);
                changes.extend(portions.iter().map(|portion| Change {
                    variable: format!("{name}{}", portion.suffix),
                    from: portion.show(wiring, location, &update.before),
                    to: portion.show(wiring, location, &update.after),
                }));
            }
        }
        changes
    }

    /// The variables that start as `any` where the path looks, with the values that it gives them.
    pub fn initial_choices(&self) -> Vec<Reading> {
        let wiring = &*self.initial.wiring;
        let choices = |location: Location| {
            let variables = location.record(wiring).visible().filter(|it| it.starts_as_any());
            variables.map(move |variable| Reading {
                variable: place(wiring, location, variable),
                value: location.show(wiring, variable, &self.initial.get(location)),
                location,
            })
        };
        self.initial.locations().flat_map(choices).collect()
    }
}
