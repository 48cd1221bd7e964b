//! A protocol's checked syntax tree, as the constant data that `protocol!` emits.
//!
//! Every variable is flattened into scalar *cells*. An array is its elements in order, and `Option`
//! distributes over arrays, so that a cell is a scalar under some number of `Option`s. A cell stores
//! a [`Code`]. An expression computes an `i64`: `false` and `true` are 0 and 1, a variant is its
//! position, `Some(v)` is `v`, and `None` is a [sentinel](none).
#![allow(missing_docs)] // Public only so that generated code can build it.

use super::{Argument, Frame, Outcome};

/// What a cell stores: first its `None`s, outermost first, then its values in order.
pub type Code = u32;

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u16);

        impl $name {
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices! {
    /// A position in [`Spec::kinds`].
    KindId;
    /// A position in [`Spec::links`].
    LinkTypeId;
    /// A position in [`Kind::ports`].
    PortId;
    /// A position in [`Kind::rules`].
    RuleId;
    /// A position in [`Spec::properties`].
    PropertyId;
    /// A position in [`Record::cells`].
    CellId;
    /// A property's node parameter, by position. In a process, 0 is `me`.
    Subject;
    /// An integer register of one rule, property or other top-level expression.
    Local;
    /// A link bound by a rule's parameter, a fold or a `for`. Each binder has its own number.
    Binder;
}

impl Subject {
    pub const ME: Self = Self(0);
    /// How many node parameters a property may take.
    pub const MOST: usize = 4;
}

/// How deep `Option`s may nest.
pub const MOST_OPTIONS: u8 = 16;

/// The value of a `None` whose type has `inner` more `Option`s inside it.
pub const fn none(inner: u8) -> i64 {
    i64::MIN + inner as i64
}

#[derive(Debug)]
pub struct Spec {
    pub name: &'static str,
    /// The protocol's doc comment.
    pub doc: &'static str,
    pub shared: Record,
    pub links: &'static [Record],
    pub kinds: &'static [Kind],
    /// In the order written, without `no_fault`.
    pub properties: &'static [Property],
}

/// The variables of `shared`, a link type or a process. No name here keeps its `r#`.
#[derive(Debug)]
pub struct Record {
    pub name: &'static str,
    pub variables: &'static [Variable],
    pub cells: &'static [Cell],
}

#[derive(Debug)]
pub struct Variable {
    pub name: &'static str,
    pub ty: Type,
    pub ghost: bool,
    pub first: CellId,
    pub initial: Initial,
}

#[derive(Debug)]
pub enum Initial {
    Any,
    /// One code per cell.
    Codes(&'static [Code]),
    /// Statements that read [`Expr::Index`] and store every cell of the variable. They may fault.
    Indexed(&'static [Stmt]),
}

#[derive(Clone, Copy, Debug)]
pub enum Type {
    Scalar(Scalar),
    Option(&'static Type),
    Array(&'static Type, u16),
}

#[derive(Clone, Copy, Debug)]
pub enum Scalar {
    Bool,
    Enum {
        name: &'static str,
        variants: &'static [&'static str],
    },
    /// Both bounds are included.
    Int {
        low: i64,
        high: i64,
    },
    /// Its value is a member's number, in a numbering that whoever fills the [`Frame`] chooses.
    Pid,
}

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// As the user would write it: `phase`, `queue[2]`.
    pub name: &'static str,
    /// How many `Option`s lie around the scalar.
    pub nones: u8,
    pub scalar: Scalar,
}

/// A kind of process.
#[derive(Debug)]
pub struct Kind {
    pub record: Record,
    pub ports: &'static [Port],
    pub rules: &'static [Rule],
    pub abstraction: Option<&'static [Observation]>,
}

#[derive(Debug)]
pub struct Port {
    pub name: &'static str,
    pub link: LinkTypeId,
    pub group: bool,
    pub access: Access,
    /// Present where anything says `.peer` through this port.
    pub peer: Option<Peer>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    In,
    Out,
    Both,
}

#[derive(Debug)]
pub struct Peer {
    /// The kind that must be at the far end.
    pub kind: KindId,
    /// Every cell of each `pub var` that rules read through the port, ascending.
    pub reads: &'static [CellId],
}

#[derive(Debug)]
pub struct Rule {
    pub name: &'static str,
    pub parameters: &'static [Parameter],
    pub guard: Expr,
    pub body: &'static [Stmt],
    /// The compiled rule: a table over its footprint, or straight-line code. It takes one argument
    /// per parameter, and leaves the frame untouched where it answers [`Outcome::Disabled`].
    pub fire: fn(&mut Frame, &[Argument]) -> Outcome,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub range: Range,
}

/// What a rule's parameter ranges over.
#[derive(Debug)]
pub enum Range {
    Links(PortId, Binder),
    /// The values of a cell that is no `Pid`.
    Values(Cell, Local),
}

/// One entry of an `abstraction`.
#[derive(Debug)]
pub struct Observation {
    pub name: &'static str,
    pub ty: Type,
    /// One expression per cell of the type.
    pub values: &'static [Expr],
}

#[derive(Debug)]
pub struct Property {
    pub name: &'static str,
    pub claim: Claim,
    pub subjects: &'static [(&'static str, KindId)],
    pub sharing: Option<LinkTypeId>,
    pub expr: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Invariant,
    Sometimes,
}

/// Operands are evaluated from left to right.
#[derive(Debug)]
pub enum Expr {
    Int(i64),
    /// See [`none`].
    None(u8),
    Local(Local),
    /// The node's number, in an initial value.
    Index,
    /// `me` or a property's node parameter, as a `Pid`.
    Node(Subject),
    /// The node at the far end of a link, as a `Pid`.
    Peer(LinkRef),
    SameLink(LinkRef, LinkRef),
    Read(Place),
    Not(&'static Expr),
    Binary(Op, &'static Expr, &'static Expr),
    /// Evaluates the test and then one branch.
    If(&'static Expr, &'static Expr, &'static Expr),
    /// The operand; a fault if it is this `None`.
    Unwrap(&'static Expr, u8),
    /// The operand; a fault unless it lies in `0..length`.
    InBounds(&'static Expr, u16),
    /// Evaluates the body for every link of a group.
    Fold(Fold, Subject, PortId, Binder, &'static Expr),
    /// Statements that store nothing, then a value.
    Block(&'static [Stmt], &'static Expr),
}

/// `And` and `Or` short-circuit; `Div` and `Rem` truncate, and fault on zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    And,
    Or,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    All,
    Any,
    Count,
}

#[derive(Debug)]
pub enum Stmt {
    /// Sets a register, which may be set again. It keeps its value past the enclosing block.
    Let(Local, Expr),
    /// Evaluates the value, then the place. A fault if the value lies outside the cell's type.
    Store(Place, Expr),
    If(Expr, &'static [Stmt], &'static [Stmt]),
    /// A fault if false. The text is the condition as the user wrote it.
    Assert(Expr, &'static str),
    ForLinks(PortId, Binder, &'static [Stmt]),
    /// Counts from the first bound up to, and not including, the second.
    ForRange(Local, i64, i64, &'static [Stmt]),
}

/// A cell, or one of a run of like cells.
#[derive(Debug)]
pub struct Place {
    pub owner: Owner,
    pub cell: CellId,
    /// The variable's cell as the user indexed it, if the index is no constant.
    pub offset: Option<Offset>,
}

#[derive(Debug)]
pub struct Offset {
    /// Added to the place's cell. It has passed [`Expr::InBounds`], so it lies in `0..span`.
    pub expr: &'static Expr,
    pub span: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Shared,
    Node(Subject),
    Link(LinkRef),
    /// The process at the far end of a link.
    Peer(LinkRef),
}

/// One link at a port: the only one, or the one that a binder holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkRef {
    pub subject: Subject,
    pub port: PortId,
    pub binder: Option<Binder>,
}
