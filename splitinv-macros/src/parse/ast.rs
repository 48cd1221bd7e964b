//! A protocol as it was written.

use std::fmt;

use proc_macro2::{Span, TokenStream};

use crate::errors::{Checked, Site};
use crate::ir::{Access, Claim, Fold, Op};

/// An identifier, without its `r#`.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    pub fn site(&self) -> Site {
        self.span.into()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// What follows `doc =` in each doc attribute.
pub type Docs = Vec<TokenStream>;

#[derive(Default)]
pub struct Protocol {
    pub header: Option<Header>,
    pub consts: Vec<Const>,
    pub enums: Vec<Enum>,
    pub shared: Vec<Field>,
    pub links: Vec<Link>,
    pub processes: Vec<Process>,
    pub properties: Vec<Property>,
    /// The words of declarations that did not parse. None of them is reported as unknown.
    pub unparsed: Vec<String>,
    /// Whether something that did not parse may have been a process.
    pub lost_item: bool,
}

#[derive(Clone)]
pub struct Header {
    pub docs: Docs,
    pub visibility: TokenStream,
    pub name: Name,
}

pub struct Const {
    pub name: Name,
    pub ty: Option<Type>,
    pub value: Expr,
}

#[derive(Clone)]
pub struct Enum {
    pub docs: Docs,
    pub name: Name,
    pub variants: Vec<Variant>,
    /// Whether every variant parsed.
    pub complete: bool,
}

#[derive(Clone)]
pub struct Variant {
    pub docs: Docs,
    pub name: Name,
}

pub struct Field {
    pub docs: Docs,
    pub public: bool,
    pub ghost: bool,
    pub name: Name,
    pub ty: Checked<Type>,
    pub initial: Checked<Expr>,
}

pub struct Link {
    pub docs: Docs,
    pub name: Name,
    pub fields: Vec<Field>,
}

pub struct Process {
    pub docs: Docs,
    pub name: Name,
    pub fields: Vec<Field>,
    pub ports: Vec<Port>,
    pub rules: Vec<Rule>,
    pub abstractions: Vec<Abstraction>,
    /// Whether every member parsed.
    pub complete: bool,
}

pub struct Port {
    pub name: Name,
    pub access: Access,
    pub group: bool,
    pub link: Name,
}

pub struct Rule {
    pub name: Name,
    /// Each ranges over a type, or over a port group, which parses as a type's name.
    pub parameters: Vec<(Name, Type)>,
    pub guard: Expr,
    pub body: Vec<Stmt>,
}

pub struct Abstraction {
    pub keyword: Name,
    pub entries: Vec<(Name, Expr)>,
}

pub struct Property {
    pub claim: Claim,
    pub name: Name,
    /// Each parameter, and its kind.
    pub subjects: Vec<(Name, Name)>,
    pub sharing: Option<Name>,
    pub expr: Expr,
}

pub struct Type {
    pub site: Site,
    pub kind: TypeKind,
}

pub enum TypeKind {
    Named(Name),
    Range { low: Expr, high: Expr, inclusive: bool },
    Option(Box<Type>),
    Array(Box<Type>, Expr),
}

pub struct Expr {
    pub site: Site,
    pub kind: ExprKind,
}

pub enum ExprKind {
    Int(i64),
    Bool(bool),
    Name(Name),
    /// `Enum::Variant`.
    Path(Name, Name),
    Some(Box<Expr>),
    Array(Vec<Expr>),
    Repeat(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// An operator, `min` or `max`.
    Binary(Op, Box<Expr>, Box<Expr>),
    Query(Query, Box<Expr>),
    Fold(Fold, Box<Expr>, Name, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Match(Box<Match<Expr>>),
    Matches(Box<Expr>, Box<Case>),
    Block(Vec<Let>, Box<Expr>),
}

/// A method of `Option`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Query {
    IsSome,
    IsNone,
    Unwrap,
}

pub struct Match<Body> {
    pub scrutinee: Expr,
    pub arms: Vec<(Case, Body)>,
}

/// What stands before an arm's `=>`.
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
}

pub struct Pattern {
    pub site: Site,
    pub kind: PatternKind,
}

pub enum PatternKind {
    Wildcard,
    /// A constant; or, where it is a name that stands for none, a binding.
    Value(Expr),
    Range {
        low: Option<Expr>,
        high: Option<Expr>,
        inclusive: bool,
    },
    Some(Box<Pattern>),
    Array(Vec<Pattern>),
    Or(Vec<Pattern>),
}

pub struct Let {
    pub name: Name,
    pub ty: Option<Type>,
    pub value: Expr,
}

pub enum Stmt {
    Let(Let),
    /// The operator is that of `+=` or `-=`.
    Assign(Expr, Option<Op>, Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Match(Match<Vec<Stmt>>),
    Assert(Expr, String),
    For(Name, Type, Vec<Stmt>),
    Block(Vec<Stmt>),
}
