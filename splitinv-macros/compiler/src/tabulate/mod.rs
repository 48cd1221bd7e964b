//! A rule as a table over its *footprint*: the cells that it reads, its parameters and the values
//! of its folds. No part of a footprint grows with a node's degree, so neither does the table.
//!
//! For `rule eat: phase == Hungry && forks.all(|f| f.owner == Some(me)) => phase = Eating`, the inputs
//! are `phase` and the fold, so there are 4 × 2 rows. The fold's body gets a table of its own, over one
//! link. A `Pid` is `me` or another member; a rule that copies another member, or compares two, has no
//! exact table and gets none. The rows are filled in by the interpreter that the runtime uses.

mod footprint;

use splitinv_ir::table::{Effect, Input, Source, Spot, Table};
use splitinv_ir::*;

use crate::limits;
use footprint::Footprint;

/// What a cell holds in a row that does not read it, so that any store to it shows.
const UNREAD: Code = Code::MAX;

/// The protocol, with a table for each rule that can have one.
pub fn protocol(spec: &'static Spec) -> &'static Spec {
    let kinds = (0..).map(KindId).zip(spec.kinds).map(|(id, kind)| {
        let rules = kind.rules.iter().map(|rule| Rule {
            table: table(RuleSite { spec, kind: id, rule }).map(keep),
            ..*rule
        });
        Kind { rules: keep_all(rules), ..*kind }
    });
    keep(Spec { kinds: keep_all(kinds), ..*spec })
}

fn table(site: RuleSite) -> Option<Table> {
    let (footprint, mut effects) = (Footprint::of_rule(site)?, Vec::new());
    let rows =
        site.rows(&footprint, site.rule.guard, site.rule.body, |outcome, frame, spots| {
            let is_written =
                |(address, _): &(usize, &Spot)| frame.written().any(|written| written == *address);
            let writes: Vec<_> = spots
                .iter()
                .enumerate()
                .filter(is_written)
                .map(|(address, spot)| (*spot, frame.get(address)))
                .collect();
            let effect = (outcome, if outcome == Outcome::Fired { writes } else { Vec::new() });
            let at = effects.iter().position(|known| *known == effect).unwrap_or(effects.len());
            effects.extend((at == effects.len()).then_some(effect));
            u8::try_from(at).ok().filter(|_| {
                effects.iter().map(|effect| effect.1.len()).sum::<usize>() <= limits::WRITES
            })
        })?;
    let effects = effects.into_iter().map(|(outcome, writes)| match outcome {
        Outcome::Disabled => Effect::Disabled,
        Outcome::Fault => Effect::Fault,
        Outcome::Fired => Effect::Writes(keep_all(writes)),
    });
    Some(Table { inputs: footprint.inputs(), rows, effects: keep_all(effects) })
}

/// A rule, with what gives its cells their types.
#[derive(Clone, Copy)]
struct RuleSite {
    spec: &'static Spec,
    kind: KindId,
    rule: &'static Rule,
}

impl RuleSite {
    fn cell(self, Spot(owner, cell): Spot) -> Cell {
        self.spec.record(&[self.kind], owner).cells[cell.index()]
    }

    /// The truth table of a fold's body, unless some row faults.
    fn truths(self, footprint: &Footprint, body: Expr) -> Option<&'static [u8]> {
        self.rows(footprint, body, &[], |outcome, _, _| {
            (outcome != Outcome::Fault).then_some(u8::from(outcome == Outcome::Fired))
        })
    }

    /// Runs a guard and a body on each combination of the inputs' values. `entry` sees the outcome,
    /// the frame afterwards, and which spot each of its cells is.
    ///
    /// The code is first rewritten to need no network: all that it reads or writes, parameters and
    /// folds included, becomes a shared variable of a protocol of its own.
    fn rows(
        self,
        footprint: &Footprint,
        guard: Expr,
        body: &'static [Stmt],
        mut entry: impl FnMut(Outcome, &Frame, &[Spot]) -> Option<u8>,
    ) -> Option<&'static [u8]> {
        let (inputs, spots) = (footprint.inputs(), &footprint.spots);
        let count: u64 = inputs.iter().map(|input| u64::from(input.size)).product();
        if crate::lower::work(&Expr::Block(body, keep(guard))).saturating_mul(count)
            > limits::STEPS as u64
        {
            return None;
        }
        let mut cells: Vec<_> = spots.iter().map(|&spot| self.cell(spot)).collect();
        let address = |(input, _): &(Input, _)| match input.source {
            Source::Cell(spot) => {
                spots.iter().position(|&known| known == spot).expect("each input is a spot")
            }
            source => {
                let (nones, low) = if let Source::Argument { nones, low, .. } = source {
                    (nones, low)
                } else {
                    (0, 0)
                };
                cells.push(Cell {
                    name: "",
                    nones,
                    scalar: Scalar::Int { low, high: low + i64::from(input.size) },
                });
                cells.len() - 1
            }
        };
        let addresses: Vec<_> = footprint.found.iter().map(address).collect();
        let mut flat = Flatten { footprint, addresses: &addresses };
        let rule = Rule {
            parameters: &[],
            guard: flat.expr(&guard),
            body: flat.statements(body),
            ..*self.rule
        };
        let shared = Record { cells: keep_all(cells), ..Spec::EMPTY.shared };
        let mut interpreter = Interpreter::new(keep(Spec { shared, ..Spec::EMPTY }));
        let (mut digits, mut frame, mut rows) =
            (vec![0; inputs.len()], Frame::default(), Vec::new());
        loop {
            frame.clear();
            frame.push_cells(shared.cells.iter().map(|_| UNREAD));
            addresses
                .iter()
                .zip(&digits)
                .for_each(|(&address, &digit)| frame.cells[address] = digit);
            rows.push(entry(
                interpreter.fire(KindId(0), &rule, &[], &mut frame).into(),
                &frame,
                spots,
            )?);
            if !advance(&mut digits, |at| inputs[at].size) {
                return Some(keep_all(rows));
            }
        }
    }
}

/// Moves all of a footprint into `shared`.
struct Flatten<'a> {
    footprint: &'a Footprint,
    /// Where each input lies there.
    addresses: &'a [usize],
}

impl Rewrite for Flatten<'_> {
    fn replace(&mut self, expr: &Expr) -> Option<Expr> {
        if let Expr::Peer(_) = expr {
            return Some(Expr::Int(1));
        }
        let input =
            self.footprint.found.iter().position(|(_, stands_for)| *stands_for == Some(*expr))?;
        Some(Expr::Read(Place {
            owner: Owner::Shared,
            cell: CellId(self.addresses[input] as u16),
            offset: None,
        }))
    }

    fn place(&mut self, place: Place) -> Place {
        let first = self
            .footprint
            .spots
            .iter()
            .position(|&spot| spot == Spot(place.owner, place.cell))
            .expect("each place is a spot");
        let offset =
            place.offset.map(|offset| Offset { expr: keep(self.expr(offset.expr)), ..offset });
        Place { owner: Owner::Shared, cell: CellId(first as u16), offset }
    }
}
