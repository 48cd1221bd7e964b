//! What the checker knows at one point inside a rule, a property or another expression.

use std::mem;

use super::Checker;
use crate::errors::{Checked, Reported, Site};
use crate::ir::{Binder, CellId, EnumId, KindId, LinkRef, PortId, Subject, Ty};
use crate::limits;
use crate::lower::{Location, Registers, Value};
use crate::parse::{self, ast::Name};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Context {
    #[default]
    Constant,
    /// The initial value of a process's variable.
    Initial,
    Rule,
    Abstraction,
    Property,
}

#[derive(Default)]
pub struct Scope {
    pub context: Context,
    /// The kind of `me`, or of each of a property's parameters.
    pub subjects: Vec<Checked<KindId>>,
    /// The innermost comes last.
    pub bindings: Vec<Binding>,
    pub registers: Registers,
    pub binders: usize,
    /// The `for` loops over port groups around this point, each with its variable.
    pub loops: Vec<(LinkRef, Name)>,
    /// How often the `for` loops over values around this point run it, if there are any.
    pub iterations: Option<u64>,
    /// A ghost that this statement has read so far, or on which it depends whether it runs.
    pub taint: Option<Taint>,
    pub uses_index: bool,
    /// A limit was passed, and the rest goes unchecked.
    exhausted: bool,
}

pub struct Binding {
    pub name: String,
    pub thing: Checked<Thing>,
    pub taint: Option<Taint>,
}

#[derive(Clone)]
pub struct Taint {
    pub ghost: String,
    /// Where the ghost, or a local made from it, was read.
    pub site: Site,
}

/// What an expression stands for. Only some things have a value.
#[derive(Clone)]
pub enum Thing {
    Value(Value),
    Variable(Usage),
    Link(LinkRef),
    Group(Subject, PortId),
    Node(Subject),
    Peer(LinkRef),
}

/// A variable or a part of one, before it is known to be read or written.
#[derive(Clone)]
pub struct Usage {
    pub name: Name,
    pub location: Location,
    pub ghost: bool,
    /// The first cell and the width of the whole variable.
    pub whole: (CellId, usize),
}

/// What the surroundings say about a bare variant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hint {
    Nothing,
    /// This enum is expected, under so many `Option`s.
    Enum(EnumId, u8),
    /// What would have told has an error.
    Lost,
}

impl Hint {
    pub fn of(ty: Result<&Ty, &Reported>) -> Self {
        match ty.map(|ty| (ty.leaf(), ty.options())) {
            Ok((&Ty::Enum(id, _), options)) => Self::Enum(id, options),
            Ok(_) => Self::Nothing,
            Err(_) => Self::Lost,
        }
    }

    pub fn of_value(value: &Checked<Value>) -> Self {
        Self::of(value.as_ref().map(|value| &value.ty))
    }

    pub fn of_thing(thing: &Checked<Thing>) -> Self {
        match thing {
            Ok(Thing::Value(value)) => Self::of(Ok(&value.ty)),
            Ok(Thing::Variable(usage)) => Self::of(Ok(&usage.location.ty)),
            Ok(_) => Self::Nothing,
            Err(_) => Self::Lost,
        }
    }

    pub fn or(self, other: Self) -> Self {
        if self == Self::Nothing { other } else { self }
    }

    /// The hint for a value with more, or fewer, `Option`s around it.
    pub fn wrapped(self, more: i8) -> Self {
        match self {
            Self::Enum(id, options) => Self::Enum(id, options.saturating_add_signed(more)),
            other => other,
        }
    }
}

impl Scope {
    pub fn bind(&mut self, name: &Name, thing: Checked<Thing>) {
        self.bindings.push(Binding { name: name.text.clone(), thing, taint: self.taint.clone() });
    }

    pub fn binding(&self, name: &str) -> Option<&Binding> {
        self.bindings.iter().rfind(|binding| binding.name == name)
    }

    /// A new binder over a port group.
    pub fn binder(&mut self, subject: Subject, port: PortId) -> (Binder, LinkRef) {
        let binder = Binder(self.binders);
        self.binders += 1;
        (binder, LinkRef { subject, port, binder: Some(binder) })
    }

    /// The process whose rule or abstraction this is.
    pub fn own_kind(&self) -> Option<KindId> {
        let inside = matches!(self.context, Context::Rule | Context::Abstraction);
        self.subjects.first().filter(|_| inside)?.ok()
    }
}

impl Checker<'_, '_> {
    /// Checks a rule or another top-level expression, with no locals and fresh registers.
    pub(super) fn within<T>(
        &mut self,
        context: Context,
        subjects: Vec<Checked<KindId>>,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = mem::replace(&mut self.scope, Scope { context, subjects, ..Scope::default() });
        let checked = check(self);
        self.scope = outer;
        checked
    }

    /// Checks something whose bindings end with it.
    pub(super) fn enclosed<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let bindings = self.scope.bindings.len();
        let checked = check(self);
        self.scope.bindings.truncate(bindings);
        checked
    }

    /// Checks something that lies `levels` further down the tree, within the limits on size.
    pub(super) fn deeper<T>(
        &mut self,
        levels: usize,
        site: Site,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.depth += levels;
        self.scope.registers.operations += 1;
        let checked = self.within_limits(site).and_then(|()| check(self));
        self.depth -= levels;
        self.within_limits(site).and(checked)
    }

    fn within_limits(&mut self, site: Site) -> Checked<()> {
        let message = if self.scope.exhausted {
            return Err(Reported);
        } else if self.depth > limits::DEPTH {
            parse::too_deep()
        } else if self.scope.registers.operations > limits::OPERATIONS {
            let (most, cure) = (limits::OPERATIONS, "use smaller arrays, or fewer nested folds");
            format!("with its arrays written out, this takes over {most} operations; {cure}")
        } else {
            return Ok(());
        };
        self.scope.exhausted = true;
        self.fail(site, message)
    }
}
