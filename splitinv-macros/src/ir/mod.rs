//! A checked protocol. It mirrors the runtime's `syntax` module, which documents each part.

mod eval;
mod expr;
mod ty;

use std::collections::BTreeSet;

pub use eval::{Evaluator, Halt, Memory, OTHER, constants};
pub use expr::{Expr, Fold, LinkRef, Offset, Op, Owner, Place, Stmt};
pub use ty::{Cell, Interval, Mismatch, PidScope, Scalar, Ty, none};

macro_rules! indices {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub struct $name(pub usize);
    )*};
}

indices!(EnumId, KindId, LinkTypeId, PortId, CellId, Subject, Local, Binder);

impl Subject {
    pub const ME: Self = Self(0);
}

pub type Code = u32;

#[derive(Default)]
pub struct Spec {
    pub shared: Record,
    pub links: Vec<Record>,
    pub kinds: Vec<Kind>,
    pub properties: Vec<Property>,
}

impl Spec {
    /// The cell that a rule of `kind` means.
    pub fn cell(&self, kind: &Kind, owner: Owner, cell: CellId) -> Cell {
        let record = match owner {
            Owner::Shared => &self.shared,
            Owner::Node(_) => &kind.record,
            Owner::Link(link) => &self.links[kind.ports[link.port.0].link.0],
            Owner::Peer(link) => &self.kinds[kind.ports[link.port.0].peer_kind.0].record,
        };
        let before = record.variables.partition_point(|variable| variable.first <= cell);
        record.variables[before - 1].ty.cell()
    }
}

#[derive(Default)]
pub struct Record {
    pub name: String,
    pub variables: Vec<Variable>,
}

pub struct Variable {
    pub name: String,
    pub ty: Ty,
    pub ghost: bool,
    pub first: CellId,
    pub initial: Initial,
}

pub enum Initial {
    Any,
    Codes(Vec<Code>),
    Indexed(Vec<Stmt>),
}

pub struct Kind {
    pub record: Record,
    pub ports: Vec<Port>,
    pub rules: Vec<Rule>,
    pub abstraction: Option<Vec<Observation>>,
}

pub struct Port {
    pub name: String,
    pub link: LinkTypeId,
    pub group: bool,
    pub access: Access,
    pub peer_kind: KindId,
    /// The peer's cells that rules read. Present where anything says `.peer` through this port.
    pub peer_reads: Option<BTreeSet<CellId>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    In,
    Out,
    Both,
}

pub struct Rule {
    pub name: String,
    pub parameters: Vec<Parameter>,
    pub guard: Expr,
    pub body: Vec<Stmt>,
    /// How many registers the rule uses.
    pub locals: usize,
}

pub struct Parameter {
    pub name: String,
    pub range: Range,
}

#[derive(Clone, Copy)]
pub enum Range {
    /// The binder's number is the parameter's position, which is how a table finds its link.
    Links(PortId, Binder),
    Values(Cell, Local),
}

pub struct Observation {
    pub name: String,
    pub ty: Ty,
    pub values: Vec<Expr>,
}

pub struct Property {
    pub name: String,
    pub claim: Claim,
    pub subjects: Vec<(String, KindId)>,
    pub sharing: Option<LinkTypeId>,
    pub expr: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Invariant,
    Sometimes,
}
