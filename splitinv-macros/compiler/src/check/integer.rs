//! Methods of integers, each spelt out in arithmetic.

use splitinv_ir::{Interval, Op};

use super::method::Call;
use super::scope::{Hint, Thing};
use super::{Checker, constant};
use crate::errors::{Checked, Site};
use crate::typed::{Expr, Operator, Ty};

const METHODS: &[&str] =
    &["min", "max", "abs", "abs_diff", "saturating_sub", "div_ceil", "rem_euclid"];

impl Checker<'_, '_> {
    pub(super) fn of_integer(&mut self, thing: Thing, call: Call<'_>) -> Checked<Expr> {
        let Call { base, name, arguments, .. } = call;
        let (value, site, mut steps) = (self.load(thing, base.site)?, base.site, Vec::new());
        if name.text == "abs" {
            let [] = self.arguments(name, arguments)?;
            return self.magnitude(value, site);
        }
        if !METHODS.contains(&name.text.as_str()) {
            return Err(self.no_method(name, "an integer", METHODS));
        }
        let [other] = self.arguments(name, arguments)?;
        let argument = self.value(other, Hint::Nothing);
        let other = self.integer(argument, other.site, &format!("what `{name}` takes"))?;
        let apply = |this: &mut Self, op, a, b| {
            this.arithmetic(Operator::Core(op), (Ok(a), site), (Ok(b), name.site()))
        };
        let result = match name.text.as_str() {
            "abs_diff" => {
                let difference = apply(self, Op::Sub, value, other)?;
                self.magnitude(difference, site)?
            }
            "saturating_sub" => {
                let difference = apply(self, Op::Sub, value, other)?;
                apply(self, Op::Max, difference, Expr::int(0))?
            }
            "rem_euclid" => {
                let (value, other) = (self.once(value, &mut steps), self.magnitude(other, site)?);
                let modulus = self.once(other, &mut steps);
                let signed = apply(self, Op::Rem, value, modulus.clone())?;
                let raised = apply(self, Op::Add, signed, modulus.clone())?;
                not_negative(apply(self, Op::Rem, raised, modulus)?)
            }
            // Rust has `div_ceil` only for its unsigned types.
            _ => {
                let [value, divisor] = [value, other].map(|operand| {
                    let fault = "gives `div_ceil` a negative number".to_owned();
                    let operand = constant::within(operand, Ty::Int(Interval::at_least(0)), fault);
                    self.once(operand, &mut steps)
                });
                let slack = apply(self, Op::Sub, divisor.clone(), Expr::int(1))?;
                let raised = apply(self, Op::Add, value, slack)?;
                not_negative(apply(self, Op::Div, raised, divisor)?)
            }
        };
        Ok(Expr::after(steps, result))
    }

    fn magnitude(&mut self, value: Expr, site: Site) -> Checked<Expr> {
        let mut steps = Vec::new();
        let value = self.once(value, &mut steps);
        let mut apply = |op, a, b| self.arithmetic(Operator::Core(op), (a, site), (b, site));
        let negated = apply(Op::Sub, Ok(Expr::int(0)), Ok(value.clone()));
        Ok(Expr::after(steps, not_negative(apply(Op::Max, Ok(value), negated)?)))
    }
}

/// Tightens the bounds of a result that is never below 0, which its operands' bounds do not show.
fn not_negative(result: Expr) -> Expr {
    let Interval { low, high } = result.bounds();
    result.kind.of(Ty::Int(Interval { low: low.max(0), high: high.max(0) }))
}
