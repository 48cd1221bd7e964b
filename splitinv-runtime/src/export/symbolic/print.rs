//! Terms as text, with a name for each part that is long or repeated.

use std::collections::BTreeMap;

use super::term::Form;
use super::{Bounds, Operator, Symbol, Term, Terms, Value};
use crate::sorted::Arrange;

/// A repeated part gets a name past the first length, and any part past the second.
const LONGEST_REPEATED: usize = 80;
const LONGEST: usize = 600;

/// One term's text.
#[derive(Clone, Debug)]
pub(crate) struct Phrase {
    pub text: String,
    /// Whether it is a condition rather than a number.
    pub is_logical: bool,
    pub value: Option<Value>,
}

/// How a language writes terms.
pub(crate) trait Dialect {
    fn constant(&self, value: Value) -> String;
    fn symbol(&self, symbol: Symbol) -> String;
    fn temporary(&self, number: usize) -> String;
    fn apply(&self, operator: Operator, operands: &[&Phrase]) -> String;
}

/// The text of some terms.
#[derive(Debug)]
pub(crate) struct Listing {
    /// The value of each temporary, which may use the earlier ones.
    pub temporaries: Vec<String>,
    pub roots: Vec<Phrase>,
    /// Those that occur, in ascending order.
    pub symbols: Vec<Symbol>,
    /// Of all the numbers that are computed on the way.
    pub bounds: Bounds,
}

impl Listing {
    /// It does not recurse, as a long loop makes a deep term.
    pub fn of(terms: &Terms, roots: &[Term], dialect: &impl Dialect) -> Self {
        let (mut uses, mut pending) = (BTreeMap::<Term, usize>::new(), roots.to_vec());
        while let Some(term) = pending.pop() {
            let count = uses.entry(term).and_modify(|count| *count += 1).or_insert(1);
            if let (1, Form::Apply(_, operands)) = (*count, terms.form(term)) {
                pending.extend(operands);
            }
        }
        let (mut phrases, mut temporaries, mut symbols) = (BTreeMap::new(), Vec::new(), Vec::new());
        let mut all = Bounds::between(0, 0);
        for (term, count) in uses {
            let bounds = terms.bounds(term);
            all = Bounds::between(all.low.min(bounds.low), all.high.max(bounds.high));
            let (text, is_logical) = match *terms.form(term) {
                Form::Constant(value) => (dialect.constant(value), false),
                Form::Symbol(symbol) => {
                    symbols.push(symbol);
                    (dialect.symbol(symbol), false)
                }
                Form::Apply(operator, ref operands) => {
                    let operands: Vec<_> = operands.iter().map(|term| &phrases[term]).collect();
                    let mut text = dialect.apply(operator, &operands);
                    if text.len() > if count > 1 { LONGEST_REPEATED } else { LONGEST } {
                        let name = dialect.temporary(temporaries.len());
                        temporaries.push(std::mem::replace(&mut text, name));
                    }
                    (text, operator.is_logical())
                }
            };
            phrases.insert(term, Phrase { text, is_logical, value: terms.value(term) });
        }
        symbols.arrange();
        let roots = roots.iter().map(|root| phrases[root].clone()).collect();
        Self { temporaries, roots, symbols, bounds: all }
    }
}
