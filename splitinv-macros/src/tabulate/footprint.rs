//! Finds what a rule's outcome depends on. `None` means that the rule can have no table.

use super::{FoldTable, Input, RuleSite, Spot};
use crate::ir::{CellId, Expr, Fold, Owner, Place, Range, Stmt};
use crate::limits;

pub struct Footprint<'a> {
    site: RuleSite<'a>,
    inputs: Vec<Input>,
    rows: u64,
    written: Vec<Spot>,
    /// A table reads its folds before the rule runs, so none may come after a store or in a loop.
    /// Nor may one lie inside another.
    folds_allowed: bool,
}

impl<'a> Footprint<'a> {
    pub fn of_rule(site: RuleSite<'a>) -> Option<Vec<Input>> {
        let mut footprint = Self::new(site, true);
        footprint.expr(&site.rule.guard)?;
        footprint.statements(&site.rule.body)?;
        (!footprint.may_alias()).then_some(footprint.inputs)
    }

    fn new(site: RuleSite<'a>, folds_allowed: bool) -> Self {
        Self { site, inputs: Vec::new(), rows: 1, written: Vec::new(), folds_allowed }
    }

    /// Whether it writes through one port what it may read through another, were both on one link.
    fn may_alias(&self) -> bool {
        let link = |spot: &Spot| match spot.owner {
            Owner::Link(link) => {
                Some((link.port, self.site.kind.ports[link.port.0].link, spot.cell))
            }
            _ => None,
        };
        let read = self.inputs.iter().filter_map(|input| match input {
            Input::Cell(spot, _) => link(spot),
            _ => None,
        });
        read.into_iter().any(|(port, ty, cell)| {
            self.written
                .iter()
                .filter_map(link)
                .any(|it| it.0 != port && (it.1, it.2) == (ty, cell))
        })
    }

    fn add(&mut self, input: Input) -> Option<()> {
        if !self.inputs.contains(&input) {
            self.rows = self.rows.saturating_mul(input.size());
            self.inputs.push(input);
        }
        (self.rows <= limits::ROWS as u64 && self.inputs.len() <= limits::ROWS).then_some(())
    }

    fn expr(&mut self, expr: &Expr) -> Option<()> {
        match expr {
            Expr::Int(_) | Expr::None(_) | Expr::Node(_) | Expr::Peer(_) => Some(()),
            Expr::Index | Expr::SameLink(..) => None,
            Expr::Local(local) => {
                let mut parameters = self.site.rule.parameters.iter().enumerate();
                let argument = parameters.find_map(|(at, parameter)| match parameter.range {
                    Range::Values(cell, own) if own == *local => {
                        Some(Input::Argument(at, cell, own))
                    }
                    _ => None,
                });
                argument.map_or(Some(()), |argument| self.add(argument))
            }
            Expr::Read(place) => {
                let spots = self.spots(place)?;
                spots
                    .into_iter()
                    .try_for_each(|spot| self.add(Input::Cell(spot, self.site.cell(spot))))
            }
            Expr::Not(inner) | Expr::Unwrap(inner, _) | Expr::InBounds(inner, _) => {
                self.expr(inner)
            }
            Expr::Binary(op, left, right) => match (&**left, &**right) {
                // Compared with k, every count past k behaves alike.
                (count @ Expr::Fold(Fold::Count, ..), &Expr::Int(bound))
                | (&Expr::Int(bound), count @ Expr::Fold(Fold::Count, ..))
                    if op.compares() =>
                {
                    self.fold(count, u8::try_from(bound.max(0) + 1).ok()?)
                }
                _ => self.expr(left).and_then(|()| self.expr(right)),
            },
            Expr::If(test, yes, no) => [test, yes, no].into_iter().try_for_each(|it| self.expr(it)),
            Expr::Fold(Fold::Count, ..) => None,
            Expr::Fold(..) => self.fold(expr, 1),
            Expr::Block(setup, value) => self.statements(setup).and_then(|()| self.expr(value)),
        }
    }

    fn fold(&mut self, expr: &Expr, most: u8) -> Option<()> {
        let (&Expr::Fold(fold, _, port, binder, ref body), true) = (expr, self.folds_allowed)
        else {
            return None;
        };
        let mut inner = Self::new(self.site, false);
        inner.expr(body)?;
        let rows = self.site.truths(&inner.inputs, body)?;
        self.add(Input::Fold(FoldTable { fold, port, binder, most, inputs: inner.inputs, rows }))
    }

    fn statements(&mut self, body: &[Stmt]) -> Option<()> {
        body.iter().try_for_each(|statement| match statement {
            Stmt::Let(_, expr) | Stmt::Assert(expr, _) => self.expr(expr),
            Stmt::Store(place, value) => {
                self.expr(value)?;
                let spots = self.spots(place)?;
                self.written.extend(spots);
                self.folds_allowed = false;
                Some(())
            }
            Stmt::If(test, yes, no) => {
                self.expr(test)?;
                self.statements(yes).and_then(|()| self.statements(no))
            }
            Stmt::ForLinks(..) => None,
            Stmt::ForRange(.., body) => {
                self.folds_allowed = false;
                self.statements(body)
            }
        })
    }

    /// The cells that a place may name. What its offset reads joins the footprint.
    fn spots(&mut self, place: &Place) -> Option<Vec<Spot>> {
        let span = match &place.offset {
            Some(offset) => self.expr(&offset.expr).map(|()| offset.span)?,
            None => 1,
        };
        let spot = |at| Spot { owner: place.owner, cell: CellId(place.cell.0 + at) };
        Some((0..span).map(spot).collect())
    }
}
