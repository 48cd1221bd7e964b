//! Terms in SMT-LIB.

use crate::export::symbolic::{Dialect, Listing, Operator, Phrase, Symbol, Value};

/// `none` lies below every number that a protocol can compute. `quot` and `rest` truncate.
pub(super) const PRELUDE: &str = "
(set-logic ALL)
(define-fun none () Int (- 9223372036854775808))
(define-fun quot ((a Int) (b Int)) Int (ite (>= a 0) (div a b) (- (div (- a) b))))
(define-fun rest ((a Int) (b Int)) Int (ite (>= a 0) (mod a b) (- (mod (- a) b))))
(define-fun other ((pid Int) (me Int)) Bool (and (>= pid 0) (distinct pid me)))";

#[derive(Clone, Copy, Debug)]
pub(super) enum Sort {
    Bool,
    Int,
}

/// With the name of each symbol.
pub(super) struct Smt<F>(pub F);

impl<F: Fn(Symbol) -> String> Dialect for Smt<F> {
    fn constant(&self, value: Value) -> String {
        constant(value)
    }

    fn symbol(&self, symbol: Symbol) -> String {
        self.0(symbol)
    }

    fn temporary(&self, number: usize) -> String {
        format!("t{number}")
    }

    fn apply(&self, operator: Operator, operands: &[&Phrase]) -> String {
        let (name, conditions) = match operator {
            Operator::Not => ("not", 1),
            Operator::And => ("and", operands.len()),
            Operator::Or => ("or", operands.len()),
            Operator::If => ("ite", 1),
            Operator::Eq => ("=", 0),
            Operator::Lt => ("<", 0),
            Operator::Add => ("+", 0),
            Operator::Sub => ("-", 0),
            Operator::Mul => ("*", 0),
            Operator::Div => ("quot", 0),
            Operator::Rem => ("rest", 0),
        };
        let sort = |at| if at < conditions { Sort::Bool } else { Sort::Int };
        call(name, operands.iter().enumerate().map(|(at, operand)| as_sort(operand, sort(at))))
    }
}

fn as_sort(phrase: &Phrase, sort: Sort) -> String {
    match (sort, phrase.value) {
        (Sort::Bool, Some(value)) => (value != Value::Int(0)).to_string(),
        (Sort::Int, _) if phrase.is_logical => format!("(ite {} 1 0)", phrase.text),
        _ => phrase.text.clone(),
    }
}

/// A listing of one term, as one expression.
pub(super) fn expression(listing: &Listing, sort: Sort) -> String {
    let lets = listing.temporaries.iter().enumerate();
    let lets: String = lets.map(|(at, value)| format!("(let ((t{at} {value}))\n  ")).collect();
    lets + &as_sort(&listing.roots[0], sort) + &")".repeat(listing.temporaries.len())
}

pub(super) fn constant(value: Value) -> String {
    match value {
        Value::Int(value) if value < 0 => format!("(- {})", value.unsigned_abs()),
        Value::Int(value) => value.to_string(),
        Value::None(0) => "none".to_owned(),
        Value::None(inner) => format!("(+ none {inner})"),
    }
}

pub(super) fn is(name: &str, value: Value) -> String {
    format!("(= {name} {})", constant(value))
}

pub(super) fn call(name: &str, operands: impl IntoIterator<Item = String>) -> String {
    let operands: String = operands.into_iter().map(|operand| format!(" {operand}")).collect();
    if operands.is_empty() { name.to_owned() } else { format!("({name}{operands})") }
}

/// The standard gives `and`, `or` and `+` at least two operands.
fn join(name: &str, neutral: &str, operands: impl IntoIterator<Item = String>) -> String {
    let mut operands: Vec<_> = operands.into_iter().filter(|it| it != neutral).collect();
    match operands.len() {
        0 => neutral.to_owned(),
        1 => operands.remove(0),
        _ => call(name, operands),
    }
}

pub(super) fn all(tests: impl IntoIterator<Item = String>) -> String {
    join("and", "true", tests)
}

pub(super) fn any(tests: impl IntoIterator<Item = String>) -> String {
    join("or", "false", tests)
}

/// How many of the tests hold.
pub(super) fn count(tests: impl IntoIterator<Item = String>) -> String {
    join("+", "0", tests.into_iter().map(|test| format!("(ite {test} 1 0)")))
}

/// The beginning of a definition whose parameters are all integers.
pub(super) fn signature(
    name: &str,
    parameters: impl Iterator<Item = String>,
    sort: Sort,
) -> String {
    let parameters: Vec<_> = parameters.map(|name| format!("({name} Int)")).collect();
    format!("(define-fun {name} ({}) {sort:?}", parameters.join(" "))
}
