//! Expressions and statements over cells.
//!
//! An expression computes an `i64`: `false` and `true` are 0 and 1, a variant is its position,
//! `Some(v)` is `v`, and `None` is a [sentinel](crate::none).

use crate::{Binder, Cell, CellId, End, KindId, Local, PortId, Subject};

/// Operands are evaluated from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expr {
    Int(i64),
    /// See [`none`](crate::none).
    None(u8),
    Local(Local),
    /// How many nodes the network has.
    Nodes,
    /// Only an [`Initial::Indexed`](crate::Initial::Indexed) reads one. Elsewhere the compiler has
    /// put a hidden variable in its place.
    Number(Number),
    /// A node as a `Pid`.
    Node(Subject),
    /// The node at the far end of a link, as a `Pid`.
    Peer(LinkRef),
    SameLink(LinkRef, LinkRef),
    /// Whether the subject is the link's first member. A fold over a link type is one over each
    /// node's links, in which this picks one member to count the link.
    Leads(LinkRef),
    Read(Place),
    Not(&'static Expr),
    Binary(Op, &'static Expr, &'static Expr),
    /// Evaluates the test and then one branch.
    If(&'static Expr, &'static Expr, &'static Expr),
    /// The operand; a fault if it is this `None`.
    Unwrap(&'static Expr, u8),
    /// The operand; a fault unless it lies in `0..length`.
    InBounds(&'static Expr, u16),
    /// The operand; a fault unless the cell could store it.
    Fit(&'static Expr, &'static Cell),
    /// Evaluates the body for every link at a port.
    Fold(Fold, Subject, PortId, Binder, &'static Expr),
    /// Evaluates the body for every node of a kind, as the subject.
    FoldNodes(Fold, KindId, Subject, &'static Expr),
    /// Statements that store nothing, then a value.
    Block(&'static [Stmt], &'static Expr),
}

/// What an initial value may know of where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    /// The number of the node, or of a link's first member.
    Index,
    /// The number of a link's other member.
    PeerIndex,
    /// Whether `Index` is the lower of the two. A family knows this where it knows neither.
    IsLower,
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

/// How the values of a fold's body combine. The first three take a `bool`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    All,
    Any,
    Count,
    Sum,
    /// The greatest of 0 and the values.
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stmt {
    /// Sets a register, which may be set again. It keeps its value past the enclosing block.
    Let(Local, Expr),
    /// Evaluates the value, then the place. A fault if the value lies outside the cell's type.
    Store(Place, Expr),
    If(Expr, &'static [Stmt], &'static [Stmt]),
    /// A fault if false. The text says what the step does wrong, as in "fails `assert!(x)`".
    Assert(Expr, &'static str),
    ForLinks(PortId, Binder, &'static [Stmt]),
    /// Counts from the first bound up to, and not including, the second. The bounds read nothing
    /// but [`Expr::Nodes`].
    ForRange(Local, Expr, Expr, &'static [Stmt]),
}

/// A cell, or one of several cells of the same type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub owner: Owner,
    pub cell: CellId,
    /// Present where an index is no constant.
    pub offset: Option<Offset>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offset {
    /// Added to the place's cell. It is made of [`Expr::InBounds`], so it lies in `0..span`. In an
    /// array of structs, the span also covers cells of other types, which it never names.
    pub expr: &'static Expr,
    pub span: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Shared,
    Node(Subject),
    Link(LinkRef),
    /// One end of a link, as the link's subject sees it. The place's cell is that of the first
    /// member's copy, whichever end is meant.
    End(LinkRef, End),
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

impl Op {
    pub fn compares(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }

    /// The result, unless it overflows or divides by zero.
    #[inline]
    pub fn apply(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Self::And => Some((a != 0 && b != 0).into()),
            Self::Or => Some((a != 0 || b != 0).into()),
            Self::Eq => Some((a == b).into()),
            Self::Ne => Some((a != b).into()),
            Self::Lt => Some((a < b).into()),
            Self::Le => Some((a <= b).into()),
            Self::Gt => Some((a > b).into()),
            Self::Ge => Some((a >= b).into()),
            Self::Add => a.checked_add(b),
            Self::Sub => a.checked_sub(b),
            Self::Mul => a.checked_mul(b),
            Self::Div => a.checked_div(b),
            Self::Rem => a.checked_rem(b),
            Self::Min => Some(a.min(b)),
            Self::Max => Some(a.max(b)),
        }
    }
}

impl Fold {
    /// Its value over nothing.
    #[inline]
    pub fn empty(self) -> i64 {
        (self == Self::All).into()
    }

    /// The operator that takes in one more value of the body.
    #[inline]
    pub fn op(self) -> Op {
        match self {
            Self::All => Op::Min,
            Self::Any | Self::Max => Op::Max,
            Self::Count | Self::Sum => Op::Add,
        }
    }
}

impl Owner {
    /// The link through which the variable is reached.
    #[inline]
    pub fn link(self) -> Option<LinkRef> {
        match self {
            Self::Link(link) | Self::End(link, _) | Self::Peer(link) => Some(link),
            Self::Shared | Self::Node(_) => None,
        }
    }
}

impl Place {
    /// The positions of the cells that it may name. For an end, those of the first member's copy.
    pub fn cells(&self) -> std::ops::Range<usize> {
        let span = self.offset.as_ref().map_or(1, |offset| offset.span.into());
        self.cell.index()..self.cell.index() + span
    }
}
