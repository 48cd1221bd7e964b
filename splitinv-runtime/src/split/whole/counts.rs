//! Takes the counts over the network out of a property, so that censuses can stand in for them.

use splitinv_ir::{
    Binder, Expr, Fold, KindId, Op, PortId, Property, Rewrite, Spec, Stmt, Subject, keep,
};

use super::expand::as_first_subject;
use crate::sorted::SortedSet;
use crate::split::local::Holder;

/// A property without parameters, with its folds over the network taken out.
pub(crate) struct Tallies {
    /// In place of the nth fold, it counts the links at the nth port of its only subject.
    pub outer: Property,
    pub folds: Vec<Tally>,
}

/// One count over all nodes of a kind, or all links of a type.
pub(crate) struct Tally {
    pub holder: Holder,
    /// Whether one node is counted, or the one link at its port, with the node as the only subject.
    pub tests: Vec<(KindId, Option<PortId>, Expr)>,
}

impl Tallies {
    /// `None` unless each fold is a count that depends on nothing around it.
    pub(super) fn of(spec: &'static Spec, property: &Property) -> Option<Self> {
        if !property.subjects.is_empty() || property.claim.is_liveness() {
            return None;
        }
        let mut folds = Vec::new();
        let expr = (|expr: &Expr| {
            let (tally, compared) = Tally::of(spec, expr)?;
            let port = PortId(folds.len() as u16);
            folds.push(tally);
            let count = Expr::Fold(Fold::Count, Subject(0), port, Binder(0), &Expr::Int(1));
            Some(compared.map_or(count, |op| Expr::Binary(op, keep(count), &Expr::Int(0))))
        })
        .expr(&property.expr);
        let is_rid = !expr.contains(&|it| matches!(it, Expr::FoldNodes(..)));
        let outer = Property { subjects: &[("", KindId(0))], folded: &[], expr, ..*property };
        is_rid.then_some(Self { outer, folds })
    }
}

impl Tally {
    /// The count that an expression is, or that it compares with 0.
    fn of(spec: &'static Spec, expr: &Expr) -> Option<(Self, Option<Op>)> {
        let (mut tally, compared) = match *expr {
            Expr::FoldNodes(fold @ (Fold::All | Fold::Any | Fold::Count), kind, _, body) => {
                let (body, compared) = match fold {
                    Fold::All => (keep(Expr::Not(body)), Some(Op::Eq)),
                    Fold::Any => (body, Some(Op::Gt)),
                    _ => (body, None),
                };
                (Self { holder: Holder::Node(kind), tests: vec![(kind, None, *body)] }, compared)
            }
            _ => (Self::of_links(spec, expr)?, None),
        };
        for (.., test) in &mut tally.tests {
            *test = as_first_subject(spec, Some(&*test).filter(|test| is_closed(test))?)?;
        }
        Some((tally, compared))
    }

    /// A count of links is a sum with one term for each port of their type.
    fn of_links(spec: &'static Spec, expr: &Expr) -> Option<Self> {
        let (mut tests, mut terms) = (Vec::new(), vec![expr]);
        while let Some(term) = terms.pop() {
            match *term {
                Expr::Binary(Op::Add, left, right) => terms.extend([right, left]),
                Expr::FoldNodes(
                    Fold::Sum,
                    kind,
                    _,
                    body @ &Expr::Fold(Fold::Count, _, port, ..),
                ) if body.contains(&|it| matches!(it, Expr::Leads(_))) => {
                    tests.push((kind, Some(port), *body));
                }
                _ => return None,
            }
        }
        let link = spec.port(tests[0].0, tests[0].1?).link;
        let ports = (0..).map(KindId).zip(spec.kinds).flat_map(|(id, kind)| {
            let ports = (0..).map(PortId).zip(kind.ports).filter(|port| port.1.link == link);
            ports.map(move |port| (id, Some(port.0)))
        });
        let is_one_count = ports.eq(tests.iter().map(|test| (test.0, test.1)));
        is_one_count.then_some(Self { holder: Holder::Link(link), tests })
    }
}

/// Whether a fold's body has no fold over the network, and reads only registers that it sets.
/// So it speaks of one node, unless a fold over the network lies around it.
fn is_closed(body: &Expr) -> bool {
    let mut set = SortedSet::new();
    body.walk(&mut |expr| {
        let Expr::Block(statements, _) = expr else { return };
        for statement in *statements {
            statement.each(&mut |it| {
                if let Stmt::Let(local, _) | Stmt::ForRange(local, ..) = it {
                    set.insert(*local);
                }
            });
        }
    });
    !body.contains(&|expr| match expr {
        Expr::Local(local) => !set.contains(local),
        other => matches!(other, Expr::FoldNodes(..)),
    })
}
