//! Expressions without control flow, in which equal parts are one and constants are folded.

use hashbrown::HashMap;
use splitinv_ir::{Cell, Code};

use crate::global::Location;
use crate::protocol::NodeId;
use crate::sorted::Arrange;

/// A position in [`Terms`]. A term comes after its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(u32);

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

/// Something that a term depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Symbol {
    /// A node's number, as a `Pid`.
    Id(NodeId),
    /// A cell before the step. Auxiliary cells follow the record's own.
    Cell(Location, usize),
    /// The choice for a rule's parameter.
    Argument(usize),
}

/// A constant. A `Pid` is a node's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    /// With this many more `Option`s inside.
    None(u8),
    Int(i128),
}

impl Value {
    pub fn of(cell: &Cell, code: Code) -> Self {
        if code < cell.nones.into() {
            Self::None(cell.nones - 1 - code as u8)
        } else {
            Self::Int(cell.value(code).into())
        }
    }
}

/// `Div` and `Rem` truncate. What they give for a zero divisor is never used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Not,
    And,
    Or,
    Eq,
    Lt,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    If,
}

impl Operator {
    pub fn is_logical(self) -> bool {
        matches!(self, Self::Not | Self::And | Self::Or | Self::Eq | Self::Lt)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Constant(Value),
    Symbol(Symbol),
    Apply(Operator, Vec<Term>),
}

/// Where a term lies when it is a number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub low: i128,
    pub high: i128,
    pub may_be_none: bool,
}

impl Bounds {
    pub fn between(low: i128, high: i128) -> Self {
        Self { low, high, may_be_none: false }
    }

    /// Those of a cell, in a network of this many nodes.
    pub fn of(cell: &Cell, nodes: u32) -> Self {
        let high = if cell.is_pid() { i64::from(nodes) - 1 } else { cell.scalar.high() };
        Self { low: cell.scalar.low().into(), high: high.into(), may_be_none: cell.nones > 0 }
    }

    pub fn magnitude(self) -> i128 {
        self.low.saturating_abs().max(self.high.saturating_abs())
    }
}

/// Longer lists of operands become trees, so that no statement grows with a node's degree.
const MOST_OPERANDS: usize = 32;

#[derive(Debug)]
pub(crate) struct Terms {
    terms: Vec<(Form, Bounds)>,
    known: HashMap<Form, Term>,
}

impl Terms {
    pub fn new() -> Self {
        let mut terms = Self { terms: Vec::new(), known: HashMap::new() };
        terms.int(0);
        terms.int(1);
        terms
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub(super) fn form(&self, term: Term) -> &Form {
        &self.terms[term.0 as usize].0
    }

    pub fn bounds(&self, term: Term) -> Bounds {
        self.terms[term.0 as usize].1
    }

    pub fn value(&self, term: Term) -> Option<Value> {
        match *self.form(term) {
            Form::Constant(value) => Some(value),
            _ => None,
        }
    }

    fn intern(&mut self, form: Form, bounds: Bounds) -> Term {
        let is_settled = bounds.low == bounds.high && !bounds.may_be_none;
        let form = if is_settled { Form::Constant(Value::Int(bounds.low)) } else { form };
        *self.known.entry(form).or_insert_with_key(|form| {
            self.terms.push((form.clone(), bounds));
            Term(self.terms.len() as u32 - 1)
        })
    }

    fn logical(&mut self, operator: Operator, operands: Vec<Term>) -> Term {
        self.intern(Form::Apply(operator, operands), Bounds::between(0, 1))
    }

    pub fn constant(&mut self, value: Value) -> Term {
        let bounds = match value {
            Value::Int(value) => Bounds::between(value, value),
            Value::None(_) => Bounds { low: 0, high: 0, may_be_none: true },
        };
        self.intern(Form::Constant(value), bounds)
    }

    pub fn int(&mut self, value: i64) -> Term {
        self.constant(Value::Int(value.into()))
    }

    pub fn symbol(&mut self, symbol: Symbol, bounds: Bounds) -> Term {
        self.intern(Form::Symbol(symbol), bounds)
    }

    /// A 0 or 1, as a condition.
    pub fn truth(&mut self, term: Term) -> Term {
        match self.form(term) {
            Form::Apply(operator, _) if operator.is_logical() => term,
            _ => self.equal(term, Term::TRUE),
        }
    }

    pub fn not(&mut self, test: Term) -> Term {
        match (test, self.form(test)) {
            (Term::FALSE, _) => Term::TRUE,
            (Term::TRUE, _) => Term::FALSE,
            (_, Form::Apply(Operator::Not, inner)) => inner[0],
            _ => self.logical(Operator::Not, vec![test]),
        }
    }

    pub fn all(&mut self, tests: &[Term]) -> Term {
        self.join(Operator::And, tests, Term::TRUE, Term::FALSE)
    }

    pub fn any(&mut self, tests: &[Term]) -> Term {
        self.join(Operator::Or, tests, Term::FALSE, Term::TRUE)
    }

    fn join(&mut self, operator: Operator, tests: &[Term], neutral: Term, decisive: Term) -> Term {
        let mut tests: Vec<_> = tests.iter().copied().filter(|&test| test != neutral).collect();
        tests.dedup();
        match tests[..] {
            _ if tests.contains(&decisive) => decisive,
            [] => neutral,
            [only] => only,
            _ if tests.len() <= MOST_OPERANDS => self.logical(operator, tests),
            _ => {
                let part = |part| self.join(operator, part, neutral, decisive);
                let parts: Vec<_> = tests.chunks(MOST_OPERANDS).map(part).collect();
                self.join(operator, &parts, neutral, decisive)
            }
        }
    }

    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        let (a, b) = (self.bounds(left), self.bounds(right));
        let is_none = |term| matches!(self.value(term), Some(Value::None(_)));
        let numbers_differ = is_none(left) || is_none(right) || a.high < b.low || b.high < a.low;
        let are_constants = self.value(left).and(self.value(right)).is_some();
        if left == right {
            Term::TRUE
        } else if are_constants || (numbers_differ && !(a.may_be_none && b.may_be_none)) {
            Term::FALSE
        } else {
            self.logical(Operator::Eq, vec![left, right])
        }
    }

    pub fn is(&mut self, term: Term, value: Value) -> Term {
        let value = self.constant(value);
        self.equal(term, value)
    }

    /// A `None` is less than every number, and than a `None` with more `Option`s inside.
    pub fn less(&mut self, left: Term, right: Term) -> Term {
        if let (Some(left), Some(right)) = (self.value(left), self.value(right)) {
            return self.int((left < right).into());
        } else if self.bounds(left).may_be_none || self.bounds(right).may_be_none {
            return self.logical(Operator::Lt, vec![left, right]);
        }
        self.less_as_numbers(left, right)
    }

    fn less_as_numbers(&mut self, left: Term, right: Term) -> Term {
        match (self.bounds(left), self.bounds(right)) {
            (a, b) if a.high < b.low => Term::TRUE,
            (a, b) if a.low >= b.high => Term::FALSE,
            _ => self.logical(Operator::Lt, vec![left, right]),
        }
    }

    /// Whether a number lies outside `low..=high`.
    pub fn outside(&mut self, term: Term, low: i64, high: i64) -> Term {
        let (low, high) = (self.int(low), self.int(high));
        let sides = [self.less_as_numbers(term, low), self.less_as_numbers(high, term)];
        self.any(&sides)
    }

    pub fn choose(&mut self, test: Term, yes: Term, no: Term) -> Term {
        let (a, b) = (self.bounds(yes), self.bounds(no));
        let may_be_none = a.may_be_none || b.may_be_none;
        let bounds = Bounds { low: a.low.min(b.low), high: a.high.max(b.high), may_be_none };
        self.choose_within(test, yes, no, bounds)
    }

    /// A choice that the caller knows to lie within `bounds`.
    pub fn choose_within(&mut self, test: Term, yes: Term, no: Term, bounds: Bounds) -> Term {
        match test {
            Term::FALSE => no,
            _ if test == Term::TRUE || yes == no => yes,
            _ => self.intern(Form::Apply(Operator::If, vec![test, yes, no]), bounds),
        }
    }

    pub fn sum(&mut self, terms: &[Term]) -> Term {
        let terms: Vec<_> = terms.iter().copied().filter(|&term| term != Term::FALSE).collect();
        if terms.len() > MOST_OPERANDS {
            let parts: Vec<_> = terms.chunks(MOST_OPERANDS).map(|part| self.sum(part)).collect();
            return self.sum(&parts);
        }
        let each = terms.iter().map(|&term| self.bounds(term));
        let bounds = each.fold(Bounds::between(0, 0), |a, b| {
            Bounds::between(a.low.saturating_add(b.low), a.high.saturating_add(b.high))
        });
        match terms[..] {
            [only] => only,
            _ => self.intern(Form::Apply(Operator::Add, terms), bounds),
        }
    }

    pub fn subtract(&mut self, left: Term, right: Term) -> Term {
        let (a, b) = (self.bounds(left), self.bounds(right));
        let bounds = Bounds::between(a.low.saturating_sub(b.high), a.high.saturating_sub(b.low));
        self.intern(Form::Apply(Operator::Sub, vec![left, right]), bounds)
    }

    pub fn multiply(&mut self, left: Term, right: Term) -> Term {
        let (a, b) = (self.bounds(left), self.bounds(right));
        let mut corners = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)]
            .map(|(a, b)| a.saturating_mul(b));
        corners.arrange();
        let bounds = Bounds::between(corners[0], corners[3]);
        self.intern(Form::Apply(Operator::Mul, vec![left, right]), bounds)
    }

    /// The quotient and the remainder.
    pub fn divide(&mut self, left: Term, right: Term) -> (Term, Term) {
        let (a, b) = (self.bounds(left), self.bounds(right));
        let exactly = |value: Option<i128>| Bounds::between(value.unwrap_or(0), value.unwrap_or(0));
        let (quotient, remainder) = if b.magnitude() == 0 || (a.low == a.high && b.low == b.high) {
            (exactly(a.low.checked_div(b.low)), exactly(a.low.checked_rem(b.low)))
        } else {
            let least = if a.low >= 0 && b.low >= 0 { 0 } else { -a.magnitude() };
            let most = b.magnitude() - 1;
            (
                Bounds::between(least, a.magnitude()),
                Bounds::between(a.low.clamp(-most, 0), a.high.clamp(0, most)),
            )
        };
        (
            self.intern(Form::Apply(Operator::Div, vec![left, right]), quotient),
            self.intern(Form::Apply(Operator::Rem, vec![left, right]), remainder),
        )
    }
}
