//! What holds by the types alone, in every state of every network.
//!
//! A rule is run once, on sets of values. With `var n: 0..3`, the rule `n < 2 => n += 1` starts
//! from n ∈ 0..=2. Its guard leaves 0..=1, so it stores 1..=2, which fits: it cannot fault.

mod facts;
mod values;

use splitinv_ir::{
    Cell, Claim, Expr, Fold, Interval, KindId, Op, Place, Property, Range, Rule, Scalar, Spec,
    Stmt, none,
};

use facts::{Facts, sets_registers};
use values::Values;

/// Bounds the values in the rules of one process, or in one property.
#[derive(Clone, Debug)]
pub(crate) struct Bounds {
    spec: &'static Spec,
    /// The kind of each subject.
    kinds: Vec<KindId>,
    nodes: Interval,
    may_fault: bool,
}

impl Bounds {
    pub fn new(spec: &'static Spec, kinds: Vec<KindId>, nodes: Interval) -> Self {
        Self { spec, kinds, nodes, may_fault: false }
    }

    /// Whether no rule of the protocol can fault, on a network of so many nodes.
    pub fn excludes_faults(spec: &'static Spec, nodes: Interval) -> bool {
        (0..).map(KindId).zip(spec.kinds).all(|(id, kind)| {
            let mut bounds = Self::new(spec, vec![id], nodes);
            kind.rules.iter().all(|rule| !bounds.rule_may_fault(rule))
        })
    }

    /// Whether no state makes an invariant false, or a `sometimes` true.
    pub fn excludes(spec: &'static Spec, property: &Property, nodes: Interval) -> bool {
        let mut bounds = Self::new(spec, property.all_kinds(), nodes);
        let (yes, no) = bounds.test(&property.expr, Facts::default());
        match property.claim {
            Claim::Invariant => no.is_unreachable && !bounds.may_fault,
            Claim::Sometimes => yes.is_unreachable,
            Claim::Eventually | Claim::EventuallyAlways => false,
        }
    }

    pub fn rule_may_fault(&mut self, rule: &Rule) -> bool {
        self.may_fault = false;
        let mut facts = Facts::default();
        for parameter in rule.parameters {
            if let Range::Values(cell, local) = parameter.range {
                facts.learn(&Expr::Local(local), Values::of(&cell));
            }
        }
        let (mut enabled, _) = self.test(&rule.guard, facts);
        self.run(rule.body, &mut enabled);
        self.may_fault
    }

    /// Whether an expression may fault, whatever came before it.
    pub fn may_fault(&mut self, expr: &Expr) -> bool {
        self.values(expr);
        self.may_fault
    }

    /// The same for a statement.
    pub fn statement_may_fault(&mut self, statement: &Stmt) -> bool {
        self.may_fault = false;
        self.run(std::slice::from_ref(statement), &mut Facts::default());
        self.may_fault
    }

    /// The values of an expression, whatever came before it.
    pub fn values(&mut self, expr: &Expr) -> Values {
        self.may_fault = false;
        self.eval(expr, &mut Facts::default())
    }

    /// What is known where the condition is true, and where it is false.
    fn test(&mut self, condition: &Expr, mut facts: Facts) -> (Facts, Facts) {
        match *condition {
            Expr::Not(operand) => {
                let (yes, no) = self.test(operand, facts);
                (no, yes)
            }
            Expr::Binary(Op::And, left, right) => {
                let (yes, early) = self.test(left, facts);
                let (yes, no) = self.test(right, yes);
                (yes, no.or(early))
            }
            Expr::Binary(Op::Or, left, right) => {
                let (early, no) = self.test(left, facts);
                let (yes, no) = self.test(right, no);
                (yes.or(early), no)
            }
            Expr::If(test, first, second) => {
                let (yes, no) = self.test(test, facts);
                let (first, second) = (self.test(first, yes), self.test(second, no));
                (first.0.or(second.0), first.1.or(second.1))
            }
            Expr::Block(body, value) => {
                self.run(body, &mut facts);
                self.test(value, facts)
            }
            Expr::Binary(op, left, right) if op.compares() => self.compare(op, left, right, facts),
            _ => self.compare(Op::Ne, condition, &Expr::Int(0), facts),
        }
    }

    fn compare(&mut self, op: Op, left: &Expr, right: &Expr, mut facts: Facts) -> (Facts, Facts) {
        let (a, b) = (self.eval(left, &mut facts), self.eval(right, &mut facts));
        let assume = |mut facts: Facts, op| {
            if !sets_registers(right) {
                facts.learn(left, a.such_that(op, b));
            }
            facts.learn(right, b.such_that(mirrored(op), a));
            facts
        };
        (assume(facts.clone(), op), assume(facts, negated(op)))
    }

    fn eval(&mut self, expr: &Expr, facts: &mut Facts) -> Values {
        let values = match *expr {
            Expr::Int(value) => return Values::exactly(value),
            Expr::None(inner) => return Values::exactly(none(inner)),
            Expr::Local(_) | Expr::Number(_) => Values::ANY,
            Expr::Nodes => Values::numbers(self.nodes),
            Expr::Node(_) | Expr::Peer(_) => Values::numbers(Scalar::Pid.values()),
            Expr::SameLink(..) | Expr::Leads(_) => Values::numbers(Scalar::Bool.values()),
            Expr::Read(ref place) => Values::of(self.locate(place, facts)),
            Expr::Binary(op, left, right) if !op.compares() && !matches!(op, Op::And | Op::Or) => {
                let (a, mut b) = (self.eval(left, facts), self.eval(right, facts));
                if matches!(op, Op::Div | Op::Rem) {
                    b = self.require_not(b, 0, facts);
                }
                a.compute(op, b)
            }
            Expr::Not(_) | Expr::Binary(..) => {
                let (yes, no) = self.test(expr, std::mem::take(facts));
                let truths = yes.reached(Values::exactly(1)).union(no.reached(Values::exactly(0)));
                *facts = yes.or(no);
                truths
            }
            Expr::If(test, first, second) => {
                let (mut yes, mut no) = self.test(test, std::mem::take(facts));
                let (a, b) = (self.eval(first, &mut yes), self.eval(second, &mut no));
                let values = yes.reached(a).union(no.reached(b));
                *facts = yes.or(no);
                values
            }
            Expr::Unwrap(operand, inner) => {
                let values = self.eval(operand, facts);
                self.require_not(values, none(inner), facts)
            }
            Expr::InBounds(operand, length) => {
                let values = self.eval(operand, facts);
                self.require(values, Values::numbers(Interval::up_to(i64::from(length) - 1)), facts)
            }
            Expr::Fit(operand, cell) => {
                let values = self.eval(operand, facts);
                self.require(values, Values::of(cell), facts)
            }
            Expr::Fold(fold, .., body) => self.fold(fold, Interval::ALL.high, body, facts),
            Expr::FoldNodes(fold, .., body) => self.fold(fold, self.nodes.high, body, facts),
            Expr::Block(body, value) => {
                self.run(body, facts);
                self.eval(value, facts)
            }
        };
        values.intersection(facts.about(expr))
    }

    fn fold(&mut self, fold: Fold, most: i64, body: &Expr, facts: &mut Facts) -> Values {
        body.walk(&mut |part| facts.forget_block(part));
        let each = self.eval(body, &mut facts.clone());
        let few = each.union(Values::exactly(fold.empty()));
        match fold {
            Fold::All | Fold::Any | Fold::Max => few,
            Fold::Count | Fold::Sum => few.compute(Op::Mul, Values::numbers(Interval::up_to(most))),
        }
    }

    fn run(&mut self, body: &[Stmt], facts: &mut Facts) {
        for statement in body {
            match *statement {
                Stmt::Let(local, ref value) => {
                    let values = self.eval(value, facts);
                    facts.forget_register(local);
                    facts.learn(&Expr::Local(local), values);
                }
                Stmt::Store(ref place, ref value) => {
                    let values = self.eval(value, facts);
                    let cell = self.locate(place, facts);
                    let values = self.require(values, Values::of(cell), facts);
                    facts.forget_cell(place);
                    // An index may read the very cell that is stored.
                    if place.offset.is_none() {
                        facts.learn(&Expr::Read(*place), values);
                    }
                }
                Stmt::If(ref test, first, second) => {
                    let (mut yes, mut no) = self.test(test, std::mem::take(facts));
                    self.run(first, &mut yes);
                    self.run(second, &mut no);
                    *facts = yes.or(no);
                }
                Stmt::Assert(ref test, _) => {
                    let (yes, no) = self.test(test, std::mem::take(facts));
                    self.may_fault |= !no.is_unreachable;
                    *facts = yes;
                }
                Stmt::ForLinks(.., body) => {
                    facts.forget_changes(statement);
                    self.run(body, &mut facts.clone());
                }
                Stmt::ForRange(counter, ref start, ref end, body) => {
                    let (start, end) = (self.eval(start, facts), self.eval(end, facts));
                    facts.forget_changes(statement);
                    let mut inside = facts.clone();
                    let counts = Values::ANY.such_that(Op::Ge, start).such_that(Op::Lt, end);
                    inside.learn(&Expr::Local(counter), counts);
                    self.run(body, &mut inside);
                }
            }
        }
    }

    fn locate(&mut self, place: &Place, facts: &mut Facts) -> &'static Cell {
        if let Some(offset) = place.offset {
            self.eval(offset.expr, facts);
        }
        &self.spec.record(&self.kinds, place.owner).cells[place.cell.index()]
    }

    /// The values that are allowed. Any other is a fault.
    fn require(&mut self, values: Values, allowed: Values, facts: &Facts) -> Values {
        self.may_fault |= !facts.is_unreachable && !values.is_subset(allowed);
        values.intersection(allowed)
    }

    fn require_not(&mut self, values: Values, refused: i64, facts: &Facts) -> Values {
        let refused = Values::exactly(refused);
        self.may_fault |= !facts.is_unreachable && refused.is_subset(values);
        values.such_that(Op::Ne, refused)
    }
}

/// The comparison that says the same with its operands exchanged.
fn mirrored(op: Op) -> Op {
    match op {
        Op::Lt => Op::Gt,
        Op::Le => Op::Ge,
        Op::Gt => Op::Lt,
        Op::Ge => Op::Le,
        _ => op,
    }
}

fn negated(op: Op) -> Op {
    match op {
        Op::Eq => Op::Ne,
        Op::Ne => Op::Eq,
        Op::Lt => Op::Ge,
        Op::Le => Op::Gt,
        Op::Gt => Op::Le,
        Op::Ge => Op::Lt,
        _ => unreachable!("{op:?} is no comparison"),
    }
}
