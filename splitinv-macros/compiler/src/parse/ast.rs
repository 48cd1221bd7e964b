//! A protocol as it was written.

use std::fmt;

use proc_macro2::{Span, TokenStream};
use splitinv_ir::{Access, Claim, Fairness};

use crate::errors::{Checked, Site};
use crate::typed::{Collection, Operator};

/// An identifier, without its `r#`.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    /// Whether it names a method that opens an `Option`, and faults on `None`.
    pub fn unwraps(&self) -> bool {
        self.text == "unwrap" || self.text == "expect"
    }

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
    pub types: Vec<TypeItem>,
    pub functions: Vec<Function>,
    pub requires: Vec<Clause>,
    pub shared: Variables,
    pub links: Vec<Link>,
    pub processes: Vec<Process>,
    pub properties: Vec<Property>,
    /// The words of declarations that did not parse. None of them is reported as unknown.
    pub unparsed: Vec<String>,
    /// Whether something that did not parse may have been a process.
    pub lost_item: bool,
}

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

/// An `enum`, a `struct` or a `type`.
pub struct TypeItem {
    pub docs: Docs,
    pub name: Name,
    pub definition: Definition,
    /// Whether all of it parsed.
    pub complete: bool,
}

pub enum Definition {
    Enum(Vec<Variant>),
    Struct(Vec<Field>),
    Alias(Type),
}

pub struct Variant {
    pub docs: Docs,
    pub name: Name,
    pub fields: Vec<Field>,
}

/// A field of a struct or a variant. One that goes by position has no name.
pub struct Field {
    pub docs: Docs,
    pub name: Option<Name>,
    pub ty: Type,
}

pub struct Function {
    pub name: Name,
    pub parameters: Vec<(Pattern, Type)>,
    pub result: Option<Type>,
    pub body: Expr,
}

/// A condition with its text.
pub struct Clause {
    pub text: String,
    pub expr: Expr,
}

/// The variables of `shared`, a link or a process.
#[derive(Default)]
pub struct Variables {
    pub list: Vec<Variable>,
    /// More than one is an error.
    pub initially: Vec<Clause>,
}

pub struct Variable {
    pub docs: Docs,
    pub public: bool,
    pub ghost: bool,
    pub per_end: bool,
    pub name: Name,
    pub ty: Checked<Type>,
    pub initial: Checked<Expr>,
}

pub struct Link {
    pub docs: Docs,
    pub name: Name,
    pub variables: Variables,
}

pub struct Process {
    pub docs: Docs,
    pub name: Name,
    pub variables: Variables,
    pub ports: Vec<Port>,
    pub functions: Vec<Function>,
    pub rules: Vec<Rule>,
    pub abstractions: Vec<Abstraction>,
    pub terminals: Vec<Expr>,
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
    pub docs: Docs,
    pub name: Name,
    pub fairness: Fairness,
    /// What each ranges over parses as a type, even if it is a port group or a collection.
    pub parameters: Vec<(Name, Type)>,
    pub guard: Expr,
    pub body: Expr,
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
    pub trigger: Option<Vec<Clause>>,
    pub clauses: Vec<Clause>,
}

pub struct Type {
    pub site: Site,
    pub kind: TypeKind,
}

pub enum TypeKind {
    Option(Box<Type>),
    Array(Box<Type>, Expr),
    Tuple(Vec<Type>),
    /// With its room, unless it is a set.
    Collection(Collection, Box<Type>, Option<Expr>),
    /// A name or a range; or, after `in`, anything to range over.
    Expr(Expr),
}

/// `name`, or `Owner::name`.
#[derive(Clone)]
pub struct Path {
    pub owner: Option<Name>,
    pub name: Name,
}

/// An expression or a statement, as Rust makes no difference between them.
pub struct Expr {
    pub site: Site,
    pub kind: ExprKind,
}

pub enum ExprKind {
    Int(i64),
    Bool(bool),
    Path(Path),
    /// A function, `Some`, or a struct or variant whose fields go by position.
    Call(Path, Vec<Expr>),
    /// With the value after `..`, if there is one.
    Struct(Path, Vec<(Name, Expr)>, Option<Box<Expr>>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Repeat(Box<Expr>, Box<Expr>),
    Range {
        low: Box<Expr>,
        high: Box<Expr>,
        inclusive: bool,
    },
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Cast(Box<Expr>, Name),
    Method(Box<Expr>, Name, Vec<Expr>),
    /// `|x| body`, or with no parameter `|| body`.
    Closure(Option<Box<Pattern>>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Match(Box<Expr>, Vec<(Case, Expr)>),
    Matches(Box<Expr>, Box<Case>),
    /// The `let PATTERN = VALUE` of a condition.
    Test(Box<Pattern>, Box<Expr>),
    /// Statements, and then perhaps one more with no `;`.
    Block(Vec<Expr>, Option<Box<Expr>>),
    Let(Box<Let>),
    /// With the operator of `+=` and its like.
    Assign(Box<Expr>, Option<Operator>, Box<Expr>),
    /// With the whole call as text, and the words of its message.
    Assert(Box<Expr>, String, Vec<String>),
    /// `unreachable!()` and its like, as text.
    Panic(String),
    For(Box<Pattern>, Box<Type>, Box<Expr>),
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
    /// The `..` among the parts of another pattern.
    Rest,
    /// A constant; or, where it is a name that stands for none, a binding.
    Value(Expr),
    /// `mut name`.
    Mutable(Name),
    Range {
        low: Option<Expr>,
        high: Option<Expr>,
        inclusive: bool,
    },
    /// `Some(p)`, or a struct or variant whose fields go by position.
    Call(Path, Vec<Pattern>),
    /// With whether it ends in `..`.
    Struct(Path, Vec<(Name, Pattern)>, bool),
    Tuple(Vec<Pattern>),
    Array(Vec<Pattern>),
    Or(Vec<Pattern>),
}

pub struct Let {
    pub pattern: Pattern,
    pub ty: Option<Type>,
    pub value: Expr,
}

impl Expr {
    pub fn named(name: Name) -> Self {
        Self { site: name.site(), kind: ExprKind::Path(Path { owner: None, name }) }
    }

    /// The name, if that is all there is.
    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            ExprKind::Path(Path { owner: None, name }) => Some(name),
            _ => None,
        }
    }
}

impl Type {
    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            TypeKind::Expr(expr) => expr.name(),
            _ => None,
        }
    }
}

impl Pattern {
    /// The name, if the pattern is nothing else, and whether it is `mut`.
    pub fn name(&self) -> Option<(&Name, bool)> {
        match &self.kind {
            PatternKind::Value(expr) => Some((expr.name()?, false)),
            PatternKind::Mutable(name) => Some((name, true)),
            _ => None,
        }
    }
}

impl TypeItem {
    pub fn variants(&self) -> &[Variant] {
        match &self.definition {
            Definition::Enum(variants) => variants,
            Definition::Struct(_) | Definition::Alias(_) => &[],
        }
    }
}
