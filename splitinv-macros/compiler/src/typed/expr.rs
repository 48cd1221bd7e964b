//! Typed expressions. Operands are evaluated from left to right, and a statement is an expression
//! of type [`Ty::UNIT`].

use splitinv_ir::{Binder, End, Interval, KindId, LinkTypeId, Op, PortId, Subject, Value};

use super::Ty;

/// A variable's position in its [`Record`](super::Record).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct VariableId(pub usize);

/// A `let`, a parameter, or a name in a pattern. Each has its own number in the whole protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LocalId(pub usize);

/// One link: the only one at a port, or the one that a binder holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub ty: LinkTypeId,
    /// The node and the port through which it is reached. A fold over a link type has neither.
    pub through: Option<(Subject, PortId)>,
    pub binder: Option<Binder>,
}

/// Whose variable, or whose number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    Shared,
    Node(Subject),
    Link(Link),
    End(Link, End),
    /// The node at the far end of a link.
    Peer(Link),
    /// The record, or the end of a link, whose initial value this is.
    Starting,
    /// The node at the far end from that.
    StartingPeer,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub ty: Ty,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Value),
    Local(LocalId),
    Variable(Holder, VariableId),
    /// A node's `index`.
    Index(Holder),
    Nodes,
    /// A node as a `Pid`.
    Node(Subject),
    Peer(Link),
    SameLink(Link, Link),
    Some(Box<Expr>),
    /// An array, a tuple, a struct, a collection or this variant of an enum, from its parts. A part
    /// outside a declared type is a fault, and so is one too many for a collection.
    Build(u16, Vec<Expr>),
    Repeat(Box<Expr>),
    /// A part of a tuple or a struct.
    Field(Box<Expr>, usize),
    /// An element of an array or a queue; a fault if there is none.
    Element(Box<Expr>, Box<Expr>),
    /// The same value, in a type that says more of its `None`s; or a `bool` or a variant as its number.
    Convert(Box<Expr>),
    /// The same value, with a fault if an integer in it lies outside the bounds that this type gives it.
    Within(Box<Expr>, Ty, String),
    Not(Box<Expr>),
    Unwrap(Box<Expr>),
    /// `&&` and `||` skip their right side. Both sides of a comparison, `min` or `max` have one shape.
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// Whether a collection holds just these values. Unlike building one, this cannot fault.
    Lists(Box<Expr>, Vec<Expr>),
    /// The first operand is the receiver, and is evaluated last if the method changes it.
    Method(Method, Vec<Expr>),
    Fold(Fold, Box<Chain>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The first arm whose pattern and guard hold. There always is one.
    Match(Box<Expr>, Vec<Arm>),
    /// Whether the value matches. If it does, the pattern's names are bound.
    Is(Box<Expr>, Pattern),
    /// Each in turn. The last gives the value.
    Block(Vec<Expr>),
    /// A function's body, after its arguments are bound. One that gives a value stores nothing.
    Call(Vec<(Pattern, Expr)>, Box<Expr>),
    Let(Pattern, Box<Expr>),
    /// The value is evaluated first. One outside the target's type is a fault.
    Assign(Box<Expr>, Box<Expr>),
    /// A fault, with this text, if false.
    Assert(Box<Expr>, String),
    Panic(String),
    For(Box<Chain>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// One that the lowered tree has too.
    Core(Op),
    BitAnd,
    BitOr,
    BitXor,
    /// Both shifts fault on a negative distance.
    Shl,
    Shr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Len,
    IsEmpty,
    IsFull,
    Contains,
    IsSubset,
    Front,
    Back,
    /// `push_back` or `insert`.
    Add,
    /// A queue's takes a position, and gives an `Option`.
    Remove,
    Clear,
    /// Of an `Option`.
    Take,
}

/// How a fold's values combine. Every element is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    All,
    Any,
    Count,
    Sum,
    Min,
    Max,
}

/// What a fold or a `for` goes over: a source, and the steps that each of its elements passes.
#[derive(Clone, Debug)]
pub struct Chain {
    pub source: Source,
    pub steps: Vec<Step>,
}

/// Each binds its elements in turn, in ascending order where they have one.
#[derive(Clone, Debug)]
pub enum Source {
    /// The links at the link's port or, if it has none, all links of its type.
    Links(Link),
    Nodes(KindId, Subject),
    /// From the first bound up to, and not including, the second.
    Range(LocalId, Expr, Expr),
    /// Every value of a type.
    Values(LocalId, Ty),
    /// The elements of a copy of an array or a collection, with their positions.
    Elements {
        element: LocalId,
        position: LocalId,
        of: Expr,
    },
}

#[derive(Clone, Debug)]
pub enum Step {
    /// A `filter`.
    Keep(Expr),
    /// A `map`, or the binding of a closure's parameter.
    Let(Pattern, Expr),
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    Bind(LocalId),
    /// A `mut` name, with the type of all that is assigned to it.
    Mutable(LocalId, Ty),
    /// Some values of a `bool`, an integer, or an enum without payloads.
    Values(Interval),
    Node(Subject),
    None,
    Some(Box<Pattern>),
    /// An array, a tuple, a struct, or this variant of an enum with payloads.
    Parts(u16, Vec<Pattern>),
    Or(Vec<Pattern>),
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Core(Op::And) => "&&",
            Self::Core(Op::Or) => "||",
            Self::Core(Op::Eq) => "==",
            Self::Core(Op::Ne) => "!=",
            Self::Core(Op::Lt) => "<",
            Self::Core(Op::Le) => "<=",
            Self::Core(Op::Gt) => ">",
            Self::Core(Op::Ge) => ">=",
            Self::Core(Op::Add) => "+",
            Self::Core(Op::Sub) => "-",
            Self::Core(Op::Mul) => "*",
            Self::Core(Op::Div) => "/",
            Self::Core(Op::Rem) => "%",
            Self::Core(Op::Min) => "min",
            Self::Core(Op::Max) => "max",
            Self::BitAnd => "&",
            Self::BitOr => "|",
            Self::BitXor => "^",
            Self::Shl => "<<",
            Self::Shr => ">>",
        }
    }
}

impl Method {
    pub fn changes_receiver(self) -> bool {
        matches!(self, Self::Add | Self::Remove | Self::Clear | Self::Take)
    }
}

impl ExprKind {
    pub fn of(self, ty: Ty) -> Expr {
        Expr { ty, kind: self }
    }
}

impl Expr {
    pub fn int(value: i64) -> Self {
        ExprKind::Constant(Value::Int(value)).of(Ty::Int(Interval::exactly(value)))
    }

    pub fn bool(truth: bool) -> Self {
        ExprKind::Constant(Value::Bool(truth)).of(Ty::Bool)
    }

    pub fn none() -> Self {
        ExprKind::Constant(Value::Option(None)).of(Ty::Option(&Ty::Unknown))
    }

    /// A block that gives the value of its last expression.
    pub fn block(parts: Vec<Self>) -> Self {
        let ty = parts.last().map_or(Ty::UNIT, |last| last.ty);
        ExprKind::Block(parts).of(ty)
    }

    /// A block that runs the steps, and then gives the value.
    pub fn after(mut steps: Vec<Self>, value: Self) -> Self {
        if steps.is_empty() {
            return value;
        }
        steps.push(value);
        Self::block(steps)
    }

    pub fn is_some(self) -> Self {
        ExprKind::Is(self.into(), Pattern::Some(Pattern::Any.into())).of(Ty::Bool)
    }

    /// A comparison, `&&` or `||`.
    pub fn test(op: Op, left: Self, right: Self) -> Self {
        ExprKind::Binary(Operator::Core(op), left.into(), right.into()).of(Ty::Bool)
    }

    /// The value in a type that joins with its own.
    pub fn widened(self, ty: Ty) -> Self {
        if self.ty.holds_unknown() { ExprKind::Convert(self.into()).of(ty) } else { self }
    }

    /// The bounds of an integer.
    pub fn bounds(&self) -> Interval {
        match self.ty {
            Ty::Int(bounds) => bounds,
            _ => Interval::up_to(1),
        }
    }
}
