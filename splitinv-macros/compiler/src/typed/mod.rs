//! A checked protocol. Names are resolved, functions are inlined and every expression has its type,
//! but values are still whole: this tree knows nothing of cells.
//!
//! It is public so that tests can evaluate it, and so see a mistake in the stages after it.
#![allow(missing_docs)]

mod expr;
mod ty;

pub use expr::*;
use splitinv_ir::{Claim, Fairness, KindId, LinkTypeId, Port, Type, Value};
pub use ty::{Collection, Mismatch, PidScope, Ty};

use crate::errors::Site;

pub struct Protocol {
    pub name: String,
    pub doc: String,
    pub requires: Vec<Clause>,
    pub shared: Record,
    pub links: Vec<Record>,
    pub kinds: Vec<Kind>,
    pub properties: Vec<Property>,
}

pub struct Clause {
    pub text: String,
    pub expr: Expr,
}

pub struct Record {
    pub name: String,
    /// In the order written.
    pub variables: Vec<Variable>,
    pub initially: Option<Clause>,
}

pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub ghost: bool,
    /// Whether each of a link's two ends has its own.
    pub per_end: bool,
    pub initial: Initial,
}

#[derive(Clone)]
pub enum Initial {
    Any,
    Constant(Value),
    /// It depends on `index` or `nodes`, and on no `any`.
    Indexed(Expr),
    /// It depends on an earlier `any`.
    Derived(Expr),
}

pub struct Kind {
    pub record: Record,
    /// Their `peer`s are left to lowering, which knows the cells.
    pub ports: Vec<Port>,
    /// For each port through which anything names the peer: its kind, and the variables that rules read.
    pub peers: Vec<Option<(KindId, Vec<VariableId>)>>,
    pub rules: Vec<Rule>,
    pub abstraction: Option<Vec<(String, Expr)>>,
    pub terminal: Option<Expr>,
}

pub struct Rule {
    pub name: String,
    pub(crate) site: Site,
    pub fairness: Fairness,
    pub parameters: Vec<Parameter>,
    pub guard: Expr,
    pub body: Expr,
}

pub struct Parameter {
    pub name: String,
    pub source: Source,
    /// The type of its values, unless it is a link.
    pub ty: Option<Type>,
}

pub struct Property {
    pub name: String,
    pub(crate) site: Site,
    pub claim: Claim,
    pub subjects: Vec<(String, KindId)>,
    /// The kinds of the nodes that its folds bind.
    pub folded: Vec<KindId>,
    pub sharing: Option<LinkTypeId>,
    pub trigger: Option<Expr>,
    /// All must hold, in this order.
    pub clauses: Vec<Clause>,
}
