//! The typed tree to `splitinv_ir`, in which a value is one expression for each of its cells.
//!
//! With `var q: Queue<1..=3, 2>`, the cells are two slots, each `None` or an element's rank. So
//! `q.contains(x)` becomes `q[0] == x - 1 || q[1] == x - 1`, and `q.pop_front();` becomes
//! `q[0] = q[1]; q[1] = None`. No fault is lost or added on the way.

mod chain;
mod collection;
mod expr;
mod fold;
mod index;
mod lowerer;
mod operator;
mod pattern;
mod place;
mod rank;
mod record;
mod rule;
mod size;

use proc_macro2::Span;
use splitinv_ir as ir;
use splitinv_ir::{
    Fault, Interpreter, Interval, KindId, Op, Spec, Value, keep, keep_all, keep_text,
};

use crate::errors::{Checked, Diagnostics, all};
use crate::limits;
use crate::typed::{self, Expr};
use lowerer::Lowerer;
pub use operator::bits;
use record::{Layouts, RecordId};
pub use rule::argument_type;
pub use size::{too_many_operations, work};

pub fn protocol(typed: &typed::Protocol, diagnostics: &mut Diagnostics) -> Checked<&'static Spec> {
    let layouts = &mut Layouts::new(typed);
    let kinds = all((0..)
        .map(KindId)
        .zip(&typed.kinds)
        .map(|(id, kind)| process(layouts, id, kind, diagnostics)));
    let properties = all(typed.properties.iter().map(|it| property(layouts, it, diagnostics)));
    // The records come last, as all the rest may add hidden variables to them.
    let mut record = |id| record::record(layouts, id, diagnostics);
    let shared = record(RecordId::Shared);
    let links = all((0..typed.links.len()).map(|at| record(RecordId::Link(at))));
    let records = all((0..typed.kinds.len()).map(|at| record(RecordId::Kind(at))));
    let kinds = kinds?.into_iter().zip(records?).enumerate().map(|(at, (kind, record))| ir::Kind {
        record,
        ports: layouts.ports(at),
        ..kind
    });
    let requires = typed.requires.iter().map(|clause| ir::Clause {
        text: keep_text(&clause.text),
        expr: of_nodes(&clause.expr).unwrap_or(ir::Expr::Int(1)),
    });
    Ok(keep(Spec {
        name: keep_text(&typed.name),
        doc: keep_text(&typed.doc),
        shared: shared?,
        links: keep_all(links?),
        kinds: keep_all(kinds),
        properties: keep_all(properties?),
        requires: keep_all(requires),
        warnings: keep_all(diagnostics.unread.iter().map(|name| keep_text(unread(name)))),
    }))
}

fn unread(name: &crate::parse::ast::Name) -> String {
    format!(
        "the `let {name}` is never read; to change an outer `{name}`, declare that with `let mut` and assign it, or else call this one `_{name}`"
    )
}

/// All of a process but its record and its ports.
fn process(
    layouts: &mut Layouts<'_>,
    id: KindId,
    kind: &typed::Kind,
    diagnostics: &mut Diagnostics,
) -> Checked<ir::Kind> {
    let rules =
        all(kind.rules.iter().map(|rule| Lowerer::new(layouts, vec![id]).rule(rule, diagnostics)));
    let mut observe = |expr: &Expr| {
        let mut lowerer = Lowerer::new(layouts, vec![id]);
        let (setup, cells) = lowerer.apart(|lowerer| lowerer.pure(|lowerer| lowerer.value(expr)));
        // Each cell stands alone, and so repeats the statements that it needs.
        let setup = keep_all(setup);
        let mut cells: Vec<_> = cells
            .into_iter()
            .map(|cell| if setup.is_empty() { cell } else { ir::Expr::Block(setup, keep(cell)) })
            .collect();
        lowerer
            .finish(&mut cells, &mut &[][..], Span::call_site().into(), diagnostics)
            .map(|()| cells)
    };
    let abstraction = kind.abstraction.as_ref().map(|entries| {
        all(entries.iter().map(|(name, expr)| {
            Ok(ir::Observation {
                name: keep_text(name),
                ty: expr.ty.stored(),
                values: keep_all(observe(expr)?),
            })
        }))
    });
    let terminal = kind.terminal.as_ref().map(|expr| observe(expr).map(|cells| cells[0]));
    Ok(ir::Kind {
        record: Spec::EMPTY.shared,
        ports: &[],
        rules: keep_all(rules?),
        abstraction: abstraction.transpose()?.map(keep_all),
        terminal: terminal.transpose()?,
        compiled: None,
    })
}

fn property(
    layouts: &mut Layouts<'_>,
    property: &typed::Property,
    diagnostics: &mut Diagnostics,
) -> Checked<ir::Property> {
    let kinds =
        property.subjects.iter().map(|subject| subject.1).chain(property.folded.iter().copied());
    let mut lowerer = Lowerer::new(layouts, kinds.collect());
    let written = property.clauses.iter().map(|clause| &clause.expr).chain(&property.trigger);
    let mut tests: Vec<_> = written
        .map(|expr| lowerer.pure(|lowerer| lowerer.block(|lowerer| lowerer.scalar(expr))))
        .collect();
    lowerer.finish(&mut tests, &mut &[][..], property.site, diagnostics)?;
    let trigger = property.trigger.as_ref().and_then(|_| tests.pop());
    Ok(ir::Property {
        name: keep_text(&property.name),
        claim: property.claim,
        subjects: keep_all(property.subjects.iter().map(|(name, kind)| (keep_text(name), *kind))),
        folded: keep_all(lowerer.subjects.split_off(property.subjects.len())),
        sharing: property.sharing,
        trigger,
        clauses: keep_all(
            property
                .clauses
                .iter()
                .zip(&tests)
                .map(|(clause, &expr)| ir::Clause { text: keep_text(&clause.text), expr }),
        ),
        expr: fold::reduce(Op::And, tests),
    })
}

/// Why an expression has no constant value.
pub enum NoValue {
    NotConstant,
    Fault(Fault),
}

/// The value of an expression that reads no variable, and no local from outside itself.
pub fn constant(expr: &Expr) -> Result<Value, NoValue> {
    let mut lowerer = Lowerer::without_variables();
    let (setup, cells) = lowerer.apart(|lowerer| lowerer.value(expr));
    let parts: Vec<_> = [fold::block(setup, fold::TRUE)].into_iter().chain(cells).collect();
    let is_open = |part: &ir::Expr| {
        part.contains(&|expr| *expr == ir::Expr::Nodes) || work(part) > 16 * limits::ITERATIONS
    };
    if lowerer.reads_state || !lowerer.has_room() || parts.iter().any(is_open) {
        return Err(NoValue::NotConstant);
    }
    let mut interpreter = Interpreter::new(&Spec::EMPTY);
    let numbers: Result<Vec<_>, _> = parts
        .iter()
        .map(|part| interpreter.constant(part, Interval::default()).map(|it| it.low))
        .collect();
    Ok(expr.ty.stored().decode(&numbers.map_err(NoValue::Fault)?[1..]))
}

/// A scalar, if it reads nothing but `nodes`.
fn of_nodes(expr: &Expr) -> Option<ir::Expr> {
    let mut lowerer = Lowerer::without_variables();
    Some(lowerer.block(|lowerer| lowerer.scalar(expr))).filter(|_| !lowerer.reads_state)
}

/// Whether it is plain arithmetic on `nodes` and constants, and so may bound a loop.
pub fn reads_only_nodes(expr: &Expr) -> bool {
    of_nodes(expr).is_some_and(|expr| !expr.contains(&|part| matches!(part, ir::Expr::Block(..))))
}

/// A number of nodes past which a `requires` is sure to be false, or else the most that there can be.
pub fn most_nodes(requirement: &Expr) -> i64 {
    let is_plain = |expr: &ir::Expr| !expr.contains(&|part| matches!(part, ir::Expr::Block(..)));
    let Some(test) = of_nodes(requirement).filter(is_plain) else { return limits::NODES };
    let may_allow_more = |most: i64| {
        let (mut interpreter, nodes) =
            (Interpreter::new(&Spec::EMPTY), Interval { low: most + 1, high: limits::NODES });
        let mut refuses = |_| {
            interpreter
                .constant(&test, nodes)
                .is_ok_and(|truth| truth.low == 0)
                .then(|| interpreter.next_run())
        };
        (0..ir::MOST_RUNS).map(&mut refuses).find(|has_more| *has_more != Some(true))
            != Some(Some(false))
    };
    let (mut low, mut high) = (1, limits::NODES);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if may_allow_more(middle) { (middle + 1, high) } else { (low, middle) };
    }
    high
}
