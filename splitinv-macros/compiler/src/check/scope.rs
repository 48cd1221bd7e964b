//! What the checker knows at one point inside a rule, a property or another expression.

use std::mem;

use splitinv_ir::{Binder, KindId, Subject};

use super::Checker;
use super::chain::Items;
use super::initial::Starting;
use super::mutable::{MutableKey, Mutables};
use crate::errors::{Checked, Error, Reported, Site};
use crate::limits;
use crate::parse::{self, ast, ast::Name};
use crate::typed::{Expr, Holder, Link, LocalId, Ty, VariableId};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Context {
    #[default]
    Constant,
    Requires,
    /// An initial value, or an `initially`.
    Initial,
    Rule,
    /// A function by itself, which a rule or a property may later call.
    Function,
    /// An entry of an `abstraction`, or a `terminal`.
    Observation,
    Property,
}

#[derive(Default)]
pub struct Scope {
    pub context: Context,
    /// The kind of each node that has been named.
    pub subjects: Vec<Checked<KindId>>,
    /// The node whose variables are named bare.
    pub me: Option<Subject>,
    /// Whether this is inside a top-level function, which sees no variable.
    pub is_pure: bool,
    /// What this is inside, if that may assign no variable.
    pub read_only: Option<&'static str>,
    /// Whether this is a constant inside a type.
    pub in_type: bool,
    pub starting: Option<Starting>,
    /// The innermost comes last.
    pub bindings: Vec<Binding>,
    /// Where the bindings of the function in hand begin, and those of the closure in hand.
    pub function_floor: usize,
    pub closure_floor: usize,
    /// The calls that led here.
    pub calls: Vec<*const Name>,
    pub mutables: Mutables,
    pub binders: u16,
    /// The `for` loops over port groups around this point.
    pub loops: Vec<GroupLoop>,
    /// How often the `for` loops over values around this point run it, and how often the folds do.
    pub iterations: [Option<u64>; 2],
    /// A ghost that this statement has read so far, or on which it depends whether it runs.
    pub taint: Option<Taint>,
    /// How many assignments have been met.
    pub assignments: usize,
    pub operations: usize,
    /// The errors of this pass, which a later pass may take back.
    pub errors: Option<Vec<Error>>,
    unread: Vec<Name>,
    /// A limit was passed, and the rest goes unchecked.
    exhausted: bool,
}

pub struct GroupLoop {
    pub link: Link,
    pub name: String,
    /// Where the bindings inside it begin.
    pub floor: usize,
}

#[derive(Clone)]
pub struct Binding {
    pub name: Name,
    pub thing: Checked<Thing>,
    pub taint: Option<Taint>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// A `let` that nothing has read so far.
    Unread,
    /// One of a property's nodes, whose name compares in a pattern.
    Node,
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
    Value(Expr),
    Place(Place),
    Link(Link),
    /// A port group, as its link with no binder.
    Group(Link),
    Node(Subject),
    Peer(Link),
    Items(Box<Items>),
}

/// A variable, a `let mut` or a part of one, before it is known to be read or written.
#[derive(Clone)]
pub struct Place {
    pub name: Name,
    pub expr: Expr,
    pub root: Root,
}

#[derive(Clone)]
pub enum Root {
    Variable {
        holder: Holder,
        id: VariableId,
        ghost: bool,
    },
    /// With its position among the bindings.
    Mutable(MutableKey, usize),
}

/// What the surroundings say about a bare variant, or about `[a, b]`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hint {
    Nothing,
    Type(Ty),
    /// What would have told has an error.
    Lost,
}

impl Hint {
    pub fn of(ty: Checked<Ty>) -> Self {
        ty.map_or(Self::Lost, Self::Type)
    }

    pub fn of_thing(thing: &Checked<Thing>) -> Self {
        thing.as_ref().map_or(Self::Lost, |thing| thing.ty().map_or(Self::Nothing, Self::Type))
    }

    pub fn ty(self) -> Option<Ty> {
        match self {
            Self::Type(ty) => Some(ty),
            Self::Nothing | Self::Lost => None,
        }
    }

    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Type(ty), Self::Type(more)) => Self::Type(ty.join(more).unwrap_or(ty)),
            (Self::Nothing, _) => other,
            _ => self,
        }
    }

    /// The hint for a part of the value, or for something around it.
    pub fn map(self, related: impl FnOnce(Ty) -> Option<Ty>) -> Self {
        self.ty().map_or(self, |ty| related(ty).map_or(Self::Nothing, Self::Type))
    }
}

impl Thing {
    pub fn ty(&self) -> Option<Ty> {
        match self {
            Self::Value(expr) | Self::Place(Place { expr, .. }) => Some(expr.ty),
            _ => None,
        }
    }
}

impl Scope {
    pub fn bind(&mut self, name: &Name, thing: Checked<Thing>, role: Role) {
        self.bindings.push(Binding { name: name.clone(), thing, taint: self.taint.clone(), role });
    }

    /// The position of the binding that a name stands for here.
    pub fn binding(&self, name: &str) -> Option<usize> {
        (self.function_floor..self.bindings.len()).rfind(|&at| self.bindings[at].name.text == name)
    }

    pub fn note_read(&mut self, binding: usize) {
        let role = &mut self.bindings[binding].role;
        *role = if *role == Role::Unread { Role::Plain } else { *role };
    }

    /// The link with a new binder.
    pub fn bound(&mut self, link: Link) -> Link {
        self.binders += 1;
        Link { binder: Some(Binder(self.binders - 1)), ..link }
    }

    /// The process whose variables are named bare.
    pub fn own_kind(&self) -> Option<KindId> {
        self.subjects[self.me?.index()].ok()
    }
}

impl Checker<'_, '_> {
    /// Checks a rule or another top-level expression, with no locals. It is checked again for as
    /// long as the type of some `let mut` in it grows, and only the last pass counts.
    pub(super) fn within<T>(
        &mut self,
        context: Context,
        me: Option<KindId>,
        mut check: impl FnMut(&mut Self) -> T,
    ) -> T {
        let (outer, mut mutables) = (mem::take(&mut self.scope), Mutables::default());
        loop {
            let (subjects, me) = (me.map(Ok).into_iter().collect(), me.map(|_| Subject::ME));
            let read_only =
                Some(if context == Context::Property { "a property" } else { "this expression" });
            self.scope = Scope {
                context,
                subjects,
                me,
                read_only,
                mutables,
                errors: Some(Vec::new()),
                ..Scope::default()
            };
            let checked = self.enclosed(&mut check);
            mutables = mem::take(&mut self.scope.mutables);
            if !mutables.begin_another_pass() {
                let last = mem::replace(&mut self.scope, outer);
                self.diagnostics.errors.extend(last.errors.into_iter().flatten());
                self.diagnostics.unread.extend(last.unread);
                return checked;
            }
        }
    }

    /// Checks something whose bindings end with it.
    pub(super) fn enclosed<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.bindings.len();
        let checked = check(self);
        for Binding { name, role, .. } in self.scope.bindings.drain(outer..) {
            // A function gets its warnings once, where it is checked by itself.
            if role == Role::Unread && !name.text.starts_with('_') && self.scope.calls.is_empty() {
                self.scope.unread.push(name);
            }
        }
        checked
    }

    /// Checks something that may assign no variable, being `what`.
    pub(super) fn read_only<T>(
        &mut self,
        what: &'static str,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope.read_only;
        self.scope.read_only = outer.or(Some(what));
        let checked = check(self);
        self.scope.read_only = outer;
        checked
    }

    /// Checks something whose reading of a ghost taints nothing after it.
    pub(super) fn apart<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.taint.clone();
        let checked = check(self);
        self.scope.taint = outer;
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
        self.scope.operations += 1;
        let checked = self.within_limits(site).and_then(|()| check(self));
        self.depth -= levels;
        self.within_limits(site).and(checked)
    }

    fn within_limits(&mut self, site: Site) -> Checked<()> {
        let message = if self.scope.exhausted {
            return Err(Reported);
        } else if self.depth > limits::DEPTH {
            parse::too_deep()
        } else if self.scope.operations > limits::OPERATIONS {
            crate::lower::too_many_operations()
        } else {
            return Ok(());
        };
        self.scope.exhausted = true;
        self.fail(site, message)
    }

    pub(super) fn new_local(&mut self) -> LocalId {
        self.locals += 1;
        LocalId(self.locals - 1)
    }

    pub(super) fn port(&self, link: Link) -> Checked<Option<&ast::Port>> {
        let Some((subject, port)) = link.through else { return Ok(None) };
        Ok(Some(
            &self.syntax.processes[self.scope.subjects[subject.index()]?.index()].ports
                [port.index()],
        ))
    }
}
