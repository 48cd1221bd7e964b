//! Finds what a rule's outcome depends on. `None` means that the rule can have no table.

use splitinv_ir::table::{Input, Source, Spot};
use splitinv_ir::{CellId, Expr, Fold, Local, Place, Range, Stmt, keep_all};

use super::RuleSite;
use crate::limits;

pub struct Footprint {
    site: RuleSite,
    /// Each input and, unless it is a cell, the expression that reads it.
    pub found: Vec<(Input, Option<Expr>)>,
    /// Every cell that is read or written. Those of one owner are in order, with no gap.
    pub spots: Vec<Spot>,
    rows: u64,
    /// The registers that have been set, each with whether it may hold a `Pid` other than `me`.
    registers: Vec<(Local, bool)>,
    /// A table reads its folds before the rule runs, so none may come after a store or in a loop.
    /// Nor may one lie inside another.
    folds_allowed: bool,
}

impl Footprint {
    pub(super) fn of_rule(site: RuleSite) -> Option<Self> {
        let mut footprint = Self::new(site, true);
        footprint.expr(&site.rule.guard)?;
        footprint.statements(site.rule.body)?;
        Some(footprint)
    }

    fn new(site: RuleSite, folds_allowed: bool) -> Self {
        Self {
            site,
            found: Vec::new(),
            spots: Vec::new(),
            rows: 1,
            registers: Vec::new(),
            folds_allowed,
        }
    }

    pub fn inputs(&self) -> &'static [Input] {
        keep_all(self.found.iter().map(|(input, _)| *input))
    }

    fn add(&mut self, source: Source, size: u32, read_by: Option<Expr>) -> Option<()> {
        let input = (Input { source, size }, read_by);
        if !self.found.contains(&input) {
            self.rows = self.rows.saturating_mul(size.into());
            self.found.push(input);
        }
        (self.rows <= limits::ROWS as u64 && self.found.len() <= limits::ROWS).then_some(())
    }

    /// Whether the expression may give a `Pid` other than `me`.
    fn expr(&mut self, expr: &Expr) -> Option<bool> {
        match *expr {
            Expr::Int(_) | Expr::None(_) | Expr::Node(_) => Some(false),
            Expr::Peer(_) => Some(true),
            Expr::Nodes
            | Expr::Number(_)
            | Expr::SameLink(..)
            | Expr::Leads(_)
            | Expr::FoldNodes(..) => None,
            Expr::Local(register) => self.register(register),
            Expr::Read(place) => {
                for spot in self.place(place)? {
                    // Of a `Pid`, a table knows only its `None`s, `me`, and that it is another member.
                    self.add(Source::Cell(spot), self.site.cell(spot).size(2), None)?;
                }
                Some(self.site.cell(Spot(place.owner, place.cell)).is_pid())
            }
            Expr::Not(inner)
            | Expr::Unwrap(inner, _)
            | Expr::InBounds(inner, _)
            | Expr::Fit(inner, _) => self.expr(inner),
            Expr::Binary(op, left, right) => match (left, right) {
                // Compared with k, every count past k behaves alike.
                (count @ Expr::Fold(Fold::Count, ..), &Expr::Int(bound))
                | (&Expr::Int(bound), count @ Expr::Fold(Fold::Count, ..))
                    if op.compares() =>
                {
                    self.fold(count, u8::try_from(bound.max(0) + 1).ok()?)
                }
                _ => (!(self.expr(left)? & self.expr(right)?)).then_some(false),
            },
            Expr::If(test, yes, no) => self.expr(test).and(Some(self.expr(yes)? | self.expr(no)?)),
            Expr::Fold(Fold::All | Fold::Any, ..) => self.fold(expr, 1),
            Expr::Fold(..) => None,
            Expr::Block(setup, value) => self.statements(setup).and_then(|()| self.expr(value)),
        }
    }

    fn register(&mut self, register: Local) -> Option<bool> {
        let argument = self.site.rule.parameters.iter().zip(0..).find_map(|(parameter, at)| {
            match parameter.range {
                Range::Values(cell, own) if own == register => Some((cell, at)),
                _ => None,
            }
        });
        if let Some((cell, at)) = argument {
            let source = Source::Argument { at, nones: cell.nones, low: cell.scalar.low() };
            return self.add(source, cell.size(0), Some(Expr::Local(register))).map(|()| false);
        }
        // A fold's table cannot see a register that was set outside the fold.
        self.registers
            .iter()
            .filter(|(own, _)| *own == register)
            .map(|(_, is_other)| *is_other)
            .reduce(|a, b| a | b)
    }

    /// The rule treats every value of the fold past `most` as it does that one.
    fn fold(&mut self, expr: &Expr, most: u8) -> Option<bool> {
        let (&Expr::Fold(fold, _, port, _, body), true) = (expr, self.folds_allowed) else {
            return None;
        };
        let mut inner = Self::new(self.site, false);
        inner.expr(body)?;
        let rows = self.site.truths(&inner, *body)?;
        self.add(
            Source::Fold { fold, port, inputs: inner.inputs(), rows },
            u32::from(most) + 1,
            Some(*expr),
        )
        .map(|()| false)
    }

    fn statements(&mut self, body: &[Stmt]) -> Option<()> {
        body.iter().try_for_each(|statement| match statement {
            Stmt::Let(register, value) => {
                self.expr(value).map(|is_other| self.registers.push((*register, is_other)))
            }
            Stmt::Assert(test, _) => self.expr(test).map(drop),
            Stmt::Store(place, value) => {
                let copies_a_member = self.expr(value)?;
                self.folds_allowed = false;
                self.place(*place).filter(|_| !copies_a_member).map(drop)
            }
            Stmt::If(test, yes, no) => self
                .expr(test)
                .and_then(|_| self.statements(yes))
                .and_then(|()| self.statements(no)),
            Stmt::ForRange(counter, Expr::Int(_), Expr::Int(_), body) => {
                self.folds_allowed = false;
                self.registers.push((*counter, false));
                // A `Pid` may come round from the end of the body to its start, one register at a time.
                let others = |this: &Self| {
                    this.registers
                        .iter()
                        .filter(|it| it.1)
                        .map(|it| it.0)
                        .collect::<std::collections::BTreeSet<_>>()
                };
                loop {
                    let before = others(self);
                    self.statements(body)?;
                    if others(self) == before {
                        return Some(());
                    }
                }
            }
            Stmt::ForRange(..) | Stmt::ForLinks(..) => None,
        })
    }

    /// The cells that a place may name. What its offset reads joins the footprint.
    fn place(&mut self, place: Place) -> Option<Vec<Spot>> {
        if let Some(offset) = place.offset {
            self.expr(offset.expr)?;
        }
        if self.spots.iter().all(|spot| spot.0 != place.owner) {
            let count = self.site.spec.record(&[self.site.kind], place.owner).cells.len() as u16;
            self.spots.extend((0..count).map(|cell| Spot(place.owner, CellId(cell))));
        }
        Some(place.cells().map(|cell| Spot(place.owner, CellId(cell as u16))).collect())
    }
}
