//! Works out how many witnesses a property's bad case needs, by running it on needs in place of values.
//!
//! The bad case is a wrong value or a fault. For the first, each expression says what keeps its value
//! from falling and from rising. For the second, each place that can fault says what keeps the way
//! there, and its operand, the same. A fault on the witnesses alone counts as a bad case, so neither
//! has to rule that out.

use splitinv_ir::{Claim, Expr, Fold, Interval, KindId, Local, Op, Property, Spec, Stmt, Subject};

use super::need::{Need, Needs};
use crate::sorted::{Arrange, SortedMap};

/// A loop is followed turn by turn if it has no more than this many.
const MOST_TURNS: i64 = 4;
/// The needs of a longer loop's registers only grow, and must settle within this many turns.
const MOST_WIDENINGS: usize = 12;
const MOST_STEPS: u32 = 1 << 18;

const TRUTH: Interval = Interval::up_to(1);
/// Every value, the `None`s included.
const ANYTHING: Interval = Interval { low: i64::MIN + 1, high: Interval::ALL.high };

/// Each list of witnesses that the bad case may take, beside the parameters, fewest first.
pub(super) fn of_bad_case(spec: &'static Spec, property: &Property) -> Option<Vec<Vec<KindId>>> {
    let (kinds, registers, faults) = (property.all_kinds(), SortedMap::new(), Need::nothing());
    let mut analysis = Analysis { spec, kinds, registers, faults, steps: 0 };
    let value = analysis.expr(&property.expr, &Need::nothing());
    let need = match property.claim {
        Claim::Invariant => value.no_higher.or(&analysis.faults),
        Claim::Sometimes => value.no_lower,
        Claim::Eventually | Claim::EventuallyAlways => return None,
    };
    let mut lists: Vec<_> = need.0?.into_iter().collect();
    lists.arrange_by(Vec::len);
    let fits = |list: &Vec<KindId>| property.subjects.len() + list.len() <= Subject::MOST;
    (analysis.steps <= MOST_STEPS && lists.iter().all(fits)).then_some(lists)
}

/// Each register's needs, and the step at which it was set.
type Registers = SortedMap<Local, (Needs, u32)>;

struct Analysis {
    spec: &'static Spec,
    kinds: Vec<KindId>,
    registers: Registers,
    /// For a fault on the whole network to show on the witnesses too.
    faults: Need,
    steps: u32,
}

impl Analysis {
    /// `way` is what it takes for the expression to be evaluated on the witnesses, as on the network.
    fn expr(&mut self, expr: &Expr, way: &Need) -> Needs {
        self.steps = self.steps.saturating_add(1);
        match *expr {
            Expr::Int(value) => Needs::none(Interval::exactly(value)),
            Expr::Nodes => Needs::none(Interval::at_least(1)),
            Expr::None(_) | Expr::Number(_) | Expr::Node(_) | Expr::Peer(_) => {
                Needs::none(ANYTHING)
            }
            // `Leads` only picks the member that counts a link, which changes no total.
            Expr::SameLink(..) | Expr::Leads(_) => Needs::none(TRUTH),
            Expr::Local(local) => {
                self.registers.get(&local).map_or(Needs::none(ANYTHING), |it| it.0.clone())
            }
            Expr::Read(place) => {
                let cells = &self.spec.record(&self.kinds, place.owner).cells[place.cells()];
                let ranges =
                    cells.iter().map(|it| if it.nones > 0 { ANYTHING } else { it.scalar.values() });
                let same =
                    place.offset.map_or(Need::nothing(), |it| self.expr(it.expr, way).exact());
                Needs::new(same.clone(), same, ranges.reduce(Interval::hull).unwrap_or(ANYTHING))
            }
            Expr::Not(operand) => self.expr(operand, way).not(),
            Expr::Binary(op, left, right) => self.binary(op, left, right, way),
            Expr::If(test, yes, no) => {
                let test = self.expr(test, way);
                let (yes, no) = self.branch(
                    &test,
                    way,
                    |this, way| this.expr(yes, way),
                    |this, way| this.expr(no, way),
                );
                Needs::choose(&test, &yes, &no)
            }
            Expr::Unwrap(operand, _) => self.checked(operand, Interval::ALL, way),
            Expr::InBounds(operand, length) => {
                self.checked(operand, Interval::up_to(i64::from(length) - 1), way)
            }
            Expr::Fit(operand, cell) => self.checked(operand, cell.scalar.values(), way),
            Expr::Fold(fold, .., body) => {
                let body = self.expr(body, way);
                let mut total = combine(fold, &body, &Need::nothing());
                // A node's links are all there, so a total over them is exact if each part is.
                if fold.op() == Op::Add {
                    let (no_lower, no_higher) =
                        (body.no_lower.for_each(), body.no_higher.for_each());
                    total =
                        Needs::new(no_lower, no_higher, total.range).with_units(total.each_unit);
                }
                total
            }
            Expr::FoldNodes(fold, kind, _, body) => {
                let node = Need::node(kind);
                combine(fold, &self.expr(body, &way.and(&node)), &node)
            }
            Expr::Block(body, value) => {
                self.statements(body, way);
                self.expr(value, way)
            }
        }
    }

    /// An operand that passes unchanged, and can fault only outside `safe`.
    fn checked(&mut self, operand: &Expr, safe: Interval, way: &Need) -> Needs {
        let value = self.expr(operand, way);
        if value.range.hull(safe) != safe {
            self.may_fault(&value.exact(), way);
        }
        value
    }

    fn may_fault(&mut self, cause: &Need, way: &Need) {
        self.faults = self.faults.or(&way.and(cause));
    }

    fn binary(&mut self, op: Op, left: &Expr, right: &Expr, way: &Need) -> Needs {
        let left = self.expr(left, way);
        let right = match op {
            Op::And => self.branch(&left, way, |this, way| this.expr(right, way), |_, _| ()).0,
            Op::Or => self.branch(&left, way, |_, _| (), |this, way| this.expr(right, way)).1,
            _ => self.expr(right, way),
        };
        let is_number = |value: &Needs| value.range.low >= Interval::ALL.low;
        let range = || match is_number(&left) && is_number(&right) {
            true => left.range.compute(op, right.range),
            false => ANYTHING,
        };
        let equal = || left.at_least(&right, 0).min(&right.at_least(&left, 0), TRUTH);
        match op {
            Op::And => left.min(&right, TRUTH),
            Op::Or => left.max(&right, TRUTH),
            Op::Min => left.min(&right, range()),
            Op::Max => left.max(&right, range()),
            Op::Ge => left.at_least(&right, 0),
            Op::Gt => left.at_least(&right, 1),
            Op::Le => right.at_least(&left, 0),
            Op::Lt => right.at_least(&left, 1),
            Op::Eq => equal(),
            Op::Ne => equal().not(),
            Op::Add => {
                let no_higher = left.no_higher.and(&right.no_higher);
                Needs::new(left.no_lower.and(&right.no_lower), no_higher, range())
                    .with_units(left.each_unit.or(&right.each_unit))
            }
            Op::Sub => {
                let no_higher = left.no_higher.and(&right.no_lower);
                Needs::new(left.no_lower.and(&right.no_higher), no_higher, range())
            }
            Op::Mul | Op::Div | Op::Rem => {
                if op != Op::Mul && right.range.contains(0) {
                    self.may_fault(&right.exact(), way);
                }
                let same = left.exact().and(&right.exact());
                Needs::new(same.clone(), same, range())
            }
        }
    }

    /// Follows both sides of a test, and joins what they leave in the registers.
    fn branch<Y, N>(
        &mut self,
        test: &Needs,
        way: &Need,
        yes: impl FnOnce(&mut Self, &Need) -> Y,
        no: impl FnOnce(&mut Self, &Need) -> N,
    ) -> (Y, N) {
        let before = self.registers.clone();
        let yes = yes(self, &way.and(&test.no_lower));
        let after_yes = std::mem::replace(&mut self.registers, before);
        let no = no(self, &way.and(&test.no_higher));
        let after_no = std::mem::take(&mut self.registers);
        self.steps = self.steps.saturating_add(1 + after_no.len() as u32 / 8);
        for &(local, ref any) in after_yes.iter().chain(after_no.iter()) {
            let [a, b] = [after_yes.get(&local), after_no.get(&local)];
            let chosen = || Needs::choose(test, &a.unwrap_or(any).0, &b.unwrap_or(any).0);
            self.registers.insert(local, if a == b { any.clone() } else { (chosen(), self.steps) });
        }
        (yes, no)
    }

    fn set(&mut self, local: Local, value: Needs) {
        self.steps = self.steps.saturating_add(1);
        self.registers.insert(local, (value, self.steps));
    }

    fn statements(&mut self, body: &[Stmt], way: &Need) {
        for statement in body {
            match *statement {
                _ if self.steps > MOST_STEPS => return,
                Stmt::Let(local, ref value) => {
                    let value = self.expr(value, way);
                    self.set(local, value);
                }
                Stmt::Assert(ref test, _) => {
                    let test = self.expr(test, way);
                    self.may_fault(&test.no_higher, way);
                }
                Stmt::If(ref test, yes, no) => {
                    let test = self.expr(test, way);
                    self.branch(
                        &test,
                        way,
                        |this, way| this.statements(yes, way),
                        |this, way| this.statements(no, way),
                    );
                }
                Stmt::ForRange(counter, Expr::Int(start), Expr::Int(end), body)
                    if end - start <= MOST_TURNS =>
                {
                    for value in start..end {
                        self.set(counter, Needs::none(Interval::exactly(value)));
                        self.statements(body, way);
                    }
                }
                Stmt::ForRange(counter, ref start, ref end, body) => {
                    let range = self.expr(start, way).range.hull(self.expr(end, way).range);
                    self.set(counter, Needs::none(range));
                    self.any_number_of_turns(body, way);
                }
                Stmt::Store(..) | Stmt::ForLinks(..) => unreachable!("a property assigns nothing"),
            }
        }
    }

    fn any_number_of_turns(&mut self, body: &[Stmt], way: &Need) {
        let needs = |registers: &Registers| -> Vec<_> {
            registers.values().map(|it| it.0.clone()).collect()
        };
        for _ in 0..MOST_WIDENINGS {
            let before = self.registers.clone();
            self.branch(
                &Needs::none(TRUTH),
                way,
                |this, way| this.statements(body, way),
                |_, _| (),
            );
            for (local, (value, _)) in self.registers.iter_mut() {
                let has_grown = before.get(local).is_some_and(|it| it.0.range != value.range);
                if has_grown && value.range.hull(TRUTH) != TRUTH {
                    value.range =
                        if value.range.low >= 0 { Interval::at_least(0) } else { ANYTHING };
                }
            }
            if needs(&before) == needs(&self.registers) {
                return;
            }
        }
        self.steps = u32::MAX;
    }
}

/// A fold over a group of which the witnesses may lack some. Each `element` that matters is one more.
fn combine(fold: Fold, body: &Needs, element: &Need) -> Needs {
    let some = |need: &Need| element.and(need);
    match fold {
        Fold::All => Needs::new(body.no_lower.for_each(), some(&body.no_higher), TRUTH),
        Fold::Any | Fold::Max => {
            let range = Interval::up_to(body.range.high.max(0));
            Needs::new(some(&body.no_lower), body.no_higher.for_each(), range)
                .with_units(some(&body.each_unit))
        }
        Fold::Count | Fold::Sum if body.range.low >= 0 => {
            Needs::new(Need::TOO_MANY, body.no_higher.for_each(), Interval::at_least(0))
                .with_units(some(&body.each_unit))
        }
        Fold::Count | Fold::Sum => Needs::new(Need::TOO_MANY, Need::TOO_MANY, Interval::ALL),
    }
}
