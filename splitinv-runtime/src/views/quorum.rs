//! Tells the views that two majorities always share a node, which no few nodes could show.
//!
//! Take a hub's rule `decide(v): ballots.count(P) > ballots.count(!P) => BODY`. It gains ghosts that
//! remember its first majority, and a guard that every run of the protocol satisfies anyway:
//!
//! ```text
//! decide(v): .. && (!has_quorum || ballots.any(|b| b.in_quorum && P(b))) => {
//!     if !has_quorum { has_quorum = true; for b in ballots { b.in_quorum = P(b); } }
//!     BODY
//! }
//! ```

use splitinv_ir::*;

use super::shape::Shape;

/// Each remembered majority doubles the values of a link.
const MOST_QUORUMS: usize = 2;
/// Each register that is inlined may double the size of a test.
const MOST_INLINED: usize = 8;

/// The links of a port for which a condition is true.
#[derive(Clone, Copy)]
struct Counted {
    port: PortId,
    binder: Binder,
    condition: &'static Expr,
}

/// The protocol with those ghosts, if the hub of a star has a rule that waits for a majority.
pub(super) fn with_quorums(shape: &Shape) -> Option<&'static Spec> {
    let (spec, &[hub]) = (shape.spec, &shape.hubs[..]) else { return None };
    let (id, port) = (shape.kind(hub), shape.port(hub, hub.0 == 0));
    let (kind, crowd) = (spec.kind(id), shape.beyond(hub, port).next()?);
    let link_type = spec.port(id, port).link;
    let link = spec.link(link_type);
    if shape.kind(crowd) == id || link.end_width > 0 {
        return None;
    }
    let majority = |rule: &Rule| {
        let mut tests = conjuncts(&rule.guard).into_iter().enumerate();
        tests.find_map(|(at, test)| {
            Some((at, majority_in(&Inline::default().expr(test), rule, port, shape.size(crowd))?))
        })
    };
    let rules = kind.rules.iter().enumerate();
    let found: Vec<_> =
        rules.filter_map(|(at, rule)| Some((at, majority(rule)?))).take(MOST_QUORUMS).collect();
    if found.is_empty() {
        return None;
    }

    let place = |owner, record: &Record, quorum| Place {
        owner,
        cell: CellId((record.cells.len() + quorum) as u16),
        offset: None,
    };
    let has_quorum = |quorum| place(Owner::Node(Subject::ME), &kind.record, quorum);
    let in_quorum = |binder, quorum| {
        place(
            Owner::Link(LinkRef { subject: Subject::ME, port, binder: Some(binder) }),
            link,
            quorum,
        )
    };
    let binary = |op, left, right| Expr::Binary(op, keep(left), keep(right));
    let mut rules = kind.rules.to_vec();
    for (own, &(at, (position, Counted { binder, condition, .. }))) in found.iter().enumerate() {
        let lacks = |quorum| Expr::Not(keep(Expr::Read(has_quorum(quorum))));
        let meets = |quorum| {
            let shared = binary(Op::And, Expr::Read(in_quorum(binder, quorum)), *condition);
            binary(
                Op::Or,
                lacks(quorum),
                Expr::Fold(Fold::Any, Subject::ME, port, binder, keep(shared)),
            )
        };
        let mut tests: Vec<_> = conjuncts(&kind.rules[at].guard).into_iter().copied().collect();
        tests.splice(position + 1..position + 1, (0..found.len()).map(meets));
        let mark = Stmt::ForLinks(
            port,
            binder,
            keep_all([Stmt::Store(in_quorum(binder, own), *condition)]),
        );
        let remember =
            Stmt::If(lacks(own), keep_all([mark, Stmt::Store(has_quorum(own), Expr::Int(1))]), &[]);
        rules[at] = Rule {
            guard: tests.into_iter().reduce(|left, right| binary(Op::And, left, right))?,
            body: keep_all([remember].iter().chain(rules[at].body).copied()),
            table: None,
            ..rules[at]
        };
    }
    let (mut kinds, mut links) = (spec.kinds.to_vec(), spec.links.to_vec());
    links[link_type.index()] = with_flags(link, found.len());
    kinds[id.index()] = Kind {
        record: with_flags(&kind.record, found.len()),
        rules: keep_all(rules),
        compiled: None,
        ..*kind
    };
    Some(keep(Spec { kinds: keep_all(kinds), links: keep_all(links), ..*spec }))
}

fn with_flags(record: &Record, count: usize) -> Record {
    let (name, first) = ("quorum", record.cells.len() as u16);
    let cell = Cell { name, nones: 0, scalar: Scalar::Bool };
    let variable = |first| Variable {
        name,
        ty: Type::Scalar(Scalar::Bool),
        ghost: true,
        hidden: true,
        end: None,
        first: CellId(first),
        initial: Initial::Codes(&[0]),
    };
    Record {
        variables: keep_all(
            record.variables.iter().copied().chain((first..).map(variable).take(count)),
        ),
        cells: keep_all(record.cells.iter().copied().chain(vec![cell; count])),
        ..*record
    }
}

fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match *expr {
        Expr::Binary(Op::And, left, right) => [conjuncts(left), conjuncts(right)].concat(),
        _ => vec![expr],
    }
}

/// Puts the values of a test's registers in their places, so that its parts can be compared and
/// used again. It leaves the blocks that are too long or too tangled for that.
#[derive(Default)]
struct Inline {
    in_scope: Vec<(Local, Expr)>,
    assigned: Vec<Local>,
}

impl Rewrite for Inline {
    fn replace(&mut self, expr: &Expr) -> Option<Expr> {
        let (body, result) = match *expr {
            Expr::Local(local) => {
                return self.in_scope.iter().find(|it| it.0 == local).map(|it| it.1);
            }
            Expr::Block(body, result) => (body, result),
            _ => return None,
        };
        let outer = self.in_scope.len();
        let inlined = body.iter().try_for_each(|statement| match *statement {
            Stmt::Let(local, value)
                if !self.assigned.contains(&local) && self.assigned.len() < MOST_INLINED =>
            {
                let value = self.expr(&value);
                self.assigned.push(local);
                self.in_scope.push((local, value));
                Some(())
            }
            _ => None,
        });
        let result = inlined.map_or(*expr, |()| self.expr(result));
        self.in_scope.truncate(outer);
        Some(result)
    }
}

/// What the test counts, if it is true only where that is over half of the port's links.
fn majority_in(test: &Expr, rule: &Rule, port: PortId, links: Interval) -> Option<Counted> {
    let (more, less, margin) = match *test {
        Expr::Binary(op @ (Op::Gt | Op::Ge), more, less) => (more, less, op == Op::Gt),
        Expr::Binary(op @ (Op::Lt | Op::Le), less, more) => (more, less, op == Op::Lt),
        _ => return None,
    };
    if test.contains(&|part| matches!(part, Expr::Block(..))) {
        return None;
    }
    let mut first = None;
    more.walk(&mut |part| first = first.or(Counted::of(part)));
    let counted = first.filter(|it| it.port == port && it.is_repeatable(rule))?;

    // The test gives a·c + b·n + k ≥ 0, for a count c of n links. That must fail for each c ≤ n / 2,
    // and as it is linear, it is enough to try the corners.
    let [a, b, k] =
        add(counted.doubled(more, false)?, counted.doubled(less, true)?, -1)?.map(i128::from);
    let fails = |n: i64| (a.max(0) + 2 * b) * i128::from(n) + 2 * k < 4 * i128::from(margin);
    (fails(links.low) && fails(links.high)).then_some(counted)
}

/// The factors of the count, of the number of links, and of 1.
type Linear = [i32; 3];

fn add(a: Linear, b: Linear, times: i32) -> Option<Linear> {
    let term = |at: usize| a[at].checked_add(b[at].checked_mul(times)?);
    Some([term(0)?, term(1)?, term(2)?])
}

impl Counted {
    fn of(expr: &Expr) -> Option<Self> {
        let Expr::Fold(Fold::Count, _, port, binder, condition) = *expr else { return None };
        Some(Self { port, binder, condition })
    }

    /// Whether the condition means the same anywhere in the guard, and at the start of the body.
    fn is_repeatable(&self, rule: &Rule) -> bool {
        let is_parameter = |local| {
            rule.parameters
                .iter()
                .any(|it| matches!(it.range, Range::Values(_, own) if own == local))
        };
        !self
            .condition
            .contains(&|part| matches!(*part, Expr::Local(local) if !is_parameter(local)))
    }

    /// Twice the expression's value or, if that `may_be_less`, a lower bound on it.
    fn doubled(&self, expr: &Expr, may_be_less: bool) -> Option<Linear> {
        let exact = |expr| self.doubled(expr, false);
        match *expr {
            Expr::Int(value) => add([0; 3], [0, 0, 2], value.try_into().ok()?),
            Expr::Nodes => Some([0, 2, 2]),
            Expr::Binary(Op::Add, a, b) => {
                add(self.doubled(a, may_be_less)?, self.doubled(b, may_be_less)?, 1)
            }
            Expr::Binary(Op::Sub, a, b) => add(self.doubled(a, may_be_less)?, exact(b)?, -1),
            Expr::Binary(Op::Mul, &Expr::Int(factor), other)
            | Expr::Binary(Op::Mul, other, &Expr::Int(factor)) => {
                add([0; 3], exact(other)?, factor.try_into().ok()?)
            }
            Expr::Binary(Op::Div, whole, Expr::Int(2)) if may_be_less => {
                add(exact(whole)?.map(|it| it / 2), [0, 0, 1], -1)
            }
            _ => {
                let other = Self::of(expr).filter(|it| it.port == self.port)?;
                match self.with_own_binder(other) {
                    Expr::Int(1) => Some([0, 2, 0]),
                    same if same == *self.condition => Some([2, 0, 0]),
                    other
                        if is_negation(&other, self.condition)
                            || is_negation(self.condition, &other) =>
                    {
                        Some([-2, 2, 0])
                    }
                    _ => None,
                }
            }
        }
    }

    /// The other's condition, as it would be written for this one's link.
    fn with_own_binder(&self, other: Self) -> Expr {
        let own = |link: LinkRef| LinkRef {
            binder: link.binder.map(|it| if it == other.binder { self.binder } else { it }),
            ..link
        };
        struct Rebind<F>(F);
        impl<F: Fn(LinkRef) -> LinkRef> Rewrite for Rebind<F> {
            fn replace(&mut self, expr: &Expr) -> Option<Expr> {
                let Expr::Read(place) = *expr else { return None };
                let owner = match place.owner {
                    Owner::Link(link) => Owner::Link(self.0(link)),
                    Owner::Peer(link) => Owner::Peer(self.0(link)),
                    other => other,
                };
                Some(Expr::Read(Place { owner, ..self.place(place) }))
            }
        }
        Rebind(own).expr(other.condition)
    }
}

fn is_negation(a: &Expr, b: &Expr) -> bool {
    match (*a, *b) {
        (Expr::Binary(Op::Ne, a, b), Expr::Binary(Op::Eq, c, d)) => (a, b) == (c, d),
        (Expr::Not(inner), _) => inner == b,
        _ => false,
    }
}
