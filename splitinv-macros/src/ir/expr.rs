//! Scalar expressions and statements, and constructors that keep them small.

use super::{Binder, CellId, Local, PortId, Subject};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Int(i64),
    None(u8),
    Local(Local),
    Index,
    Node(Subject),
    Peer(LinkRef),
    SameLink(LinkRef, LinkRef),
    Read(Place),
    Not(Box<Expr>),
    Binary(Op, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Unwrap(Box<Expr>, u8),
    InBounds(Box<Expr>, usize),
    Fold(Fold, Subject, PortId, Binder, Box<Expr>),
    Block(Vec<Stmt>, Box<Expr>),
}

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

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stmt {
    Let(Local, Expr),
    Store(Place, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Assert(Expr, String),
    ForLinks(PortId, Binder, Vec<Stmt>),
    ForRange(Local, i64, i64, Vec<Stmt>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub owner: Owner,
    pub cell: CellId,
    pub offset: Option<Offset>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Offset {
    pub expr: Box<Expr>,
    pub span: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Shared,
    Node(Subject),
    Link(LinkRef),
    Peer(LinkRef),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkRef {
    pub subject: Subject,
    pub port: PortId,
    pub binder: Option<Binder>,
}

impl Op {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::And => "&&",
            Self::Or => "||",
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    pub fn compares(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }

    /// The result, unless it overflows or divides by zero.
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

impl Expr {
    pub const TRUE: Self = Self::Int(1);
    pub const FALSE: Self = Self::Int(0);

    /// The expression for a value, which may be a `None`.
    pub fn constant(value: i64) -> Self {
        match u8::try_from(value.abs_diff(i64::MIN)) {
            Ok(inner) if inner < crate::limits::OPTIONS => Self::None(inner),
            _ => Self::Int(value),
        }
    }

    pub fn binary(op: Op, left: Self, right: Self) -> Self {
        match (op, left, right) {
            (_, Self::Int(a), Self::Int(b)) if let Some(value) = op.apply(a, b) => Self::Int(value),
            (Op::And, Self::Int(1), other) | (Op::And | Op::Mul, other, Self::Int(1)) => other,
            (_, left, right) => Self::Binary(op, left.into(), right.into()),
        }
    }

    /// Joins the operands, in order, in a balanced tree. The operator must be associative.
    pub fn reduce(op: Op, mut operands: Vec<Self>) -> Self {
        if operands.len() <= 1 {
            return operands.pop().unwrap_or(Self::Int((op == Op::And).into()));
        }
        let right = operands.split_off(operands.len().div_ceil(2));
        Self::binary(op, Self::reduce(op, operands), Self::reduce(op, right))
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Int(truth) => Self::Int(1 - truth),
            other => Self::Not(other.into()),
        }
    }

    pub fn choose(test: Self, yes: Self, no: Self) -> Self {
        match test {
            Self::Int(0) => no,
            Self::Int(_) => yes,
            test => Self::If(test.into(), yes.into(), no.into()),
        }
    }

    pub fn block(setup: Vec<Stmt>, value: Self) -> Self {
        if setup.is_empty() { value } else { Self::Block(setup, value.into()) }
    }

    /// Whether it is cheap and cannot fault, so that it may be repeated or dropped.
    pub fn is_atom(&self) -> bool {
        match self {
            Self::Read(place) => {
                place.offset.as_ref().is_none_or(|offset| matches!(*offset.expr, Self::Local(_)))
            }
            Self::Int(_) | Self::None(_) | Self::Local(_) | Self::Index => true,
            Self::Node(_) | Self::Peer(_) | Self::SameLink(..) => true,
            _ => false,
        }
    }

    /// Errs towards true.
    pub fn may_fault(&self) -> bool {
        match self {
            Self::Binary(Op::Div | Op::Rem, ..) => true,
            Self::Binary(_, left, right) => left.may_fault() || right.may_fault(),
            Self::Not(inner) | Self::Fold(.., inner) => inner.may_fault(),
            other => !other.is_atom(),
        }
    }
}
