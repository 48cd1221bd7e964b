//! Makes a rule or a property safe to evaluate on a few nodes of a larger network.
//!
//! A fold sees only the nodes at hand, and may then go wrong in two ways. `all` may be true although
//! a missing node makes it false; that adds a step, which is harmless. But `any` may be false although
//! a missing node makes it true, which loses a step and with it the proof's soundness. Each fold is
//! mended in one of two ways:
//!
//! - It gets *witnesses*: more nodes, among which to find those that decide it. A true `any` needs
//!   one, and `count(..) > 1` needs two. This is exact.
//! - It is *opened*: `any(..)` becomes `any(..) || perhaps another`. This needs no node, and is the
//!   only way for a fold that runs once for each link, or when too many witnesses are needed.

use splitinv_ir::{Binder, Expr, Fold, Interval, KindId, Op, Rewrite, Stmt, Subject, keep};

use super::frames::OTHERS;
use super::shape::{GroupId, Shape};
use crate::protocol::Bounds;
use crate::sorted::SortedMap;

/// How many of a tree's folds are considered for witnesses.
const MOST_FOLDS: usize = 32;
/// How many witnesses are worth giving to a count that is not compared where it stands.
const USUAL_COUNT: u32 = 2;

/// A condition, and the statements that run if it is true.
#[derive(Clone, Copy)]
pub(super) struct Guarded {
    pub guard: Expr,
    pub body: &'static [Stmt],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum FoldId {
    /// A quorum's `any` has the binder of the count that it comes from, so this says if it adds.
    Links(Binder, bool),
    Nodes(Subject),
}

/// A fold, as far as its width goes.
struct FoldSite<'a> {
    id: FoldId,
    fold: Fold,
    body: &'a Expr,
    /// Whether it can meet a node that is no hub.
    is_partial: bool,
    /// How many witnesses it has, unless it is opened.
    witnesses: Option<u32>,
}

/// How many witnesses make a condition come out as it does on the whole network. For a number, the
/// two are equal. `u32::MAX` says that no number is enough.
#[derive(Clone, Copy)]
struct Need {
    if_true: u32,
    if_false: u32,
}

impl Need {
    fn always(count: u32) -> Self {
        Self { if_true: count, if_false: count }
    }

    fn either(self) -> u32 {
        self.if_true.max(self.if_false)
    }

    fn negated(self) -> Self {
        Self { if_true: self.if_false, if_false: self.if_true }
    }

    /// The need of `if self { yes } else { no }`.
    fn then(self, yes: Self, no: Self) -> Self {
        let branch =
            |yes, no| self.if_true.saturating_add(yes).max(self.if_false.saturating_add(no));
        Self {
            if_true: branch(yes.if_true, no.if_true),
            if_false: branch(yes.if_false, no.if_false),
        }
    }

    /// The need of `self && right`, along the same path as on the whole network.
    fn and(self, right: Self) -> Self {
        let if_false = self.if_false.max(self.if_true.saturating_add(right.if_false));
        Self { if_true: self.if_true.saturating_add(right.if_true), if_false }
    }
}

/// The witnesses of one rule or property.
pub(super) struct Width<'a> {
    shape: &'a Shape,
    /// The groups that each subject may be in.
    subjects: Vec<Vec<GroupId>>,
    bounds: Bounds,
    tree: Guarded,
    /// How many witnesses each fold has. One that is not here is opened.
    witnesses: SortedMap<FoldId, u32>,
}

impl<'a> Width<'a> {
    /// Opens every fold.
    pub fn new(shape: &'a Shape, subjects: Vec<(KindId, Vec<GroupId>)>, tree: Guarded) -> Self {
        let (kinds, subjects) = subjects.into_iter().unzip();
        let bounds = Bounds::new(shape.spec, kinds, shape.nodes);
        Self { shape, subjects, bounds, tree, witnesses: SortedMap::new() }
    }

    /// Gives the folds witnesses in turn, up to `most` on any one path. Returns how many that is.
    pub fn close_folds(&mut self, most: u32) -> u32 {
        let useful = self.useful_witnesses();
        for count in 1..=most.max(1) {
            for &(id, _) in useful.iter().filter(|(_, useful)| count <= *useful) {
                let before = self.witnesses.clone();
                self.witnesses.insert(id, count);
                if self.total() > most {
                    self.witnesses = before;
                }
            }
        }
        self.total()
    }

    /// The tree with its folds opened, if any is.
    pub fn rewritten(&mut self) -> Option<Guarded> {
        let mut is_changed = false;
        self.walk(&mut |expr| {
            is_changed |= self.site(expr).is_some_and(|site| {
                site.is_partial && (site.fold.op() == Op::Add || site.witnesses.is_none())
            });
        });
        let Guarded { guard, body } = self.tree;
        is_changed.then(|| Guarded { guard: self.expr(&guard), body: self.statements(body) })
    }

    /// How many nodes it takes to name the turn of the nested folds and loops in which a fault lies.
    pub fn fault_depth(&self) -> u32 {
        let Guarded { guard, body } = self.tree;
        let mut depth = self.depth(&guard);
        for statement in body {
            statement.walk(&mut |expr| depth = depth.max(self.depth(expr)));
            statement.each(&mut |inner| {
                if let Stmt::ForLinks(..) = inner {
                    depth = depth.max(1);
                    inner.walk(&mut |expr| depth = depth.max(1 + self.depth(expr)));
                }
            });
        }
        depth
    }

    fn depth(&self, expr: &Expr) -> u32 {
        // A walk meets a fold before the folds inside it, so this lists each with those around it.
        let mut nested: Vec<(&Expr, u32)> = Vec::new();
        expr.walk(&mut |part| {
            if let Some(site) = self.site(part).filter(|site| self.may_fault(site.body)) {
                let is_around =
                    |outer: &&(&Expr, u32)| outer.0.contains(&|it| std::ptr::eq(it, part));
                let around = nested.iter().rfind(is_around).map_or(0, |outer| outer.1);
                nested.push((site.body, around + u32::from(site.is_partial)));
            }
        });
        nested.iter().map(|it| it.1).max().unwrap_or(0)
    }

    fn walk(&self, visit: &mut dyn FnMut(&Expr)) {
        self.tree.guard.walk(visit);
        self.tree.body.iter().for_each(|statement| statement.walk(visit));
    }

    fn site<'e>(&self, expr: &'e Expr) -> Option<FoldSite<'e>> {
        let shape = self.shape;
        let (id, fold, body, is_partial) = match *expr {
            Expr::Fold(fold, subject, port, binder, body) => {
                let mut far = self.subjects[subject.index()]
                    .iter()
                    .flat_map(|&near| shape.beyond(near, port));
                (
                    FoldId::Links(binder, fold.op() == Op::Add),
                    fold,
                    body,
                    far.any(|group| !shape.is_hub(group)),
                )
            }
            Expr::FoldNodes(fold, kind, subject, body) => (
                FoldId::Nodes(subject),
                fold,
                body,
                shape.crowds().any(|group| shape.kind(group) == kind),
            ),
            _ => return None,
        };
        // A missing node could lower such a sum, so no witnesses settle it.
        let can_fall = || fold == Fold::Sum && self.values(body).low < 0;
        let witnesses = self.witnesses.get(&id).copied().filter(|_| !can_fall());
        Some(FoldSite { id, fold, body, is_partial, witnesses })
    }

    fn values(&self, expr: &Expr) -> Interval {
        self.bounds.clone().values(expr).hull()
    }

    fn may_fault(&self, expr: &Expr) -> bool {
        self.bounds.clone().may_fault(expr)
    }

    /// Each fold, outermost first, with the most witnesses that can make a difference to it.
    fn useful_witnesses(&self) -> Vec<(FoldId, u32)> {
        let (mut useful, mut compared) = (Vec::new(), SortedMap::new());
        self.walk(&mut |expr| {
            if let Expr::Binary(op, left, right) = *expr
                && op.compares()
            {
                // Two witnesses settle `count >= 2`, but `count > 2` and `count == 2` take three.
                for (count, bound, at_bound) in
                    [(left, right, [Op::Ge, Op::Lt]), (right, left, [Op::Le, Op::Gt])]
                {
                    // No few witnesses settle a comparison with what grows with the network.
                    if bound.contains(&|it| matches!(it, Expr::Nodes) || self.site(it).is_some()) {
                        count.walk(&mut |it| {
                            compared.extend(self.site(it).map(|site| (site.id, 0)))
                        });
                        continue;
                    }
                    let Some(site) = self.site(count) else { continue };
                    let enough =
                        self.values(bound).high.saturating_add((!at_bound.contains(&op)).into());
                    compared
                        .extend(u16::try_from(enough).ok().map(|enough| (site.id, enough.into())));
                }
            }
            if let Some(site) = self.site(expr).filter(|site| site.is_partial) {
                let for_count = compared.get(&site.id).copied().unwrap_or(USUAL_COUNT);
                useful.push((site.id, if site.fold.op() == Op::Add { for_count } else { 1 }));
            }
        });
        useful.truncate(MOST_FOLDS);
        useful
    }

    fn total(&self) -> u32 {
        self.need(&self.tree.guard).if_true.saturating_add(self.statements_need(self.tree.body))
    }

    fn need(&self, expr: &Expr) -> Need {
        let value = |expr| self.need(expr).either();
        if let Some(site) = self.site(expr) {
            return self.fold_need(&site);
        }
        match *expr {
            Expr::Not(operand) => self.need(operand).negated(),
            Expr::Binary(Op::And, left, right) => self.need(left).and(self.need(right)),
            Expr::Binary(Op::Or, left, right) => {
                self.need(left).negated().and(self.need(right).negated()).negated()
            }
            Expr::Binary(_, left, right) => Need::always(value(left).saturating_add(value(right))),
            Expr::If(test, yes, no) => self.need(test).then(self.need(yes), self.need(no)),
            Expr::Block(body, result) => {
                Need::always(self.statements_need(body)).then(self.need(result), Need::always(0))
            }
            Expr::Unwrap(operand, _) | Expr::InBounds(operand, _) | Expr::Fit(operand, _) => {
                Need::always(value(operand))
            }
            Expr::Read(place) => Need::always(place.offset.map_or(0, |offset| value(offset.expr))),
            Expr::Fold(..) | Expr::FoldNodes(..) => unreachable!("a fold has a site"),
            Expr::Int(_)
            | Expr::None(_)
            | Expr::Local(_)
            | Expr::Nodes
            | Expr::Number(_)
            | Expr::Node(_)
            | Expr::Peer(_)
            | Expr::SameLink(..)
            | Expr::Leads(_) => Need::always(0),
        }
    }

    fn fold_need(&self, site: &FoldSite<'_>) -> Need {
        let (body, given) = (self.need(site.body), site.witnesses);
        let elements = if site.is_partial { u32::MAX } else { self.shape.hubs.len() as u32 };
        let (is_exact, own) = (given.is_some() || !site.is_partial, given.unwrap_or(0));
        let each = |need: u32| need.saturating_mul(elements);
        // One element decides a true `any`. The others may come out wrong, but must not fault.
        let decisive = |need: u32| match body.either() > 0 && self.may_fault(site.body) {
            true => each(body.either()).saturating_add(own),
            false => need.saturating_add(own),
        };
        let any = |body: Need| {
            let if_true = decisive(body.if_true);
            Need { if_true, if_false: each(body.if_false).max(decisive(0) - own) }
        };
        match site.fold {
            Fold::Any if is_exact => any(body),
            Fold::All if is_exact => any(body.negated()).negated(),
            _ => Need::always(each(body.either()).saturating_add(own)),
        }
    }

    fn statements_need(&self, body: &[Stmt]) -> u32 {
        let value = |expr: &Expr| self.need(expr).either();
        let need = |statement: &Stmt| match statement {
            Stmt::Let(_, expr) | Stmt::Assert(expr, _) => value(expr),
            Stmt::Store(place, expr) => value(expr).saturating_add(value(&Expr::Read(*place))),
            Stmt::If(test, yes, no) => {
                let [yes, no] = [yes, no].map(|branch| Need::always(self.statements_need(branch)));
                self.need(test).then(yes, no).either()
            }
            Stmt::ForLinks(.., body) => self.statements_need(body).saturating_mul(u32::MAX),
            Stmt::ForRange(_, start, end, body) => {
                let [start, end] = [start, end].map(|bound| self.values(bound));
                let turns = end.high.saturating_sub(start.low).clamp(0, u32::MAX.into());
                self.statements_need(body).saturating_mul(turns as u32)
            }
        };
        body.iter().map(need).fold(0, u32::saturating_add)
    }

    /// A binder that no fold of the tree has.
    fn spare_binder(&self) -> Binder {
        let mut spare = 0;
        self.walk(&mut |expr| {
            if let Expr::Fold(.., binder, _) = expr {
                spare = spare.max(binder.0 + 1);
            }
        });
        Binder(spare)
    }
}

impl Rewrite for Width<'_> {
    fn replace(&mut self, expr: &Expr) -> Option<Expr> {
        let site = self.site(expr).filter(|site| site.is_partial)?;
        let binder = if let FoldId::Links(own, _) = site.id { own } else { self.spare_binder() };
        let others = |fold| Expr::Fold(fold, Subject::ME, OTHERS, binder, &Expr::Int(1));
        let binary = |op, left, right| Expr::Binary(op, keep(left), keep(right));
        let (seen, values) = (self.parts(expr), self.values(site.body));
        let more = binary(Op::Add, seen, others(Fold::Count));
        Some(match (site.fold, site.witnesses) {
            (Fold::Count | Fold::Sum, Some(given)) => Expr::If(
                keep(binary(Op::Lt, seen, Expr::Int(given.into()))),
                keep(seen),
                keep(more),
            ),
            (_, Some(_)) => seen,
            (Fold::Any, None) => binary(Op::Or, seen, others(Fold::Any)),
            (Fold::All, None) => binary(Op::And, seen, Expr::Not(keep(others(Fold::Any)))),
            (Fold::Max, None) => {
                binary(Op::Max, seen, binary(Op::Min, others(Fold::Count), Expr::Int(values.high)))
            }
            (Fold::Sum, None) if values.low < 0 => binary(Op::Sub, more, others(Fold::Count)),
            (Fold::Count | Fold::Sum, None) => more,
        })
    }
}
