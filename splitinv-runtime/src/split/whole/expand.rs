//! Writes a property's folds over the network out, over its parameters and some witnesses.

use splitinv_ir::{
    Binder, Claim, Clause, Expr, Fold, KindId, LinkRef, LinkTypeId, Op, Owner, Place, PortId,
    Property, Rewrite, Spec, Subject, keep, keep_all,
};

/// A form with more parts than this is not worth trying.
const MOST_PARTS: u32 = 1 << 16;

/// The invariant that these witnesses, with the parameters, do not show the property's bad case.
pub(super) fn form(
    spec: &'static Spec,
    property: &Property,
    witnesses: &[KindId],
) -> Option<Property> {
    let mut binders = 0;
    property.expr.walk(&mut |expr| {
        if let Expr::Fold(.., binder, _) = expr {
            binders = binders.max(binder.0 + 1);
        }
    });
    let kinds = [&property.kinds(), witnesses].concat();
    let meaning = (0..property.all_kinds().len() as u16).map(Subject).collect();
    let mut expander = Expander { spec, kinds, meaning, binders, parts: 0 };
    let mut expr = expander.expr(&property.expr);
    if property.claim == Claim::Sometimes {
        expr = Expr::Not(keep(expr));
    }
    // `sharing` would bind the witnesses too, so beside those it becomes a condition.
    if let Some(link) = property.sharing.filter(|_| !witnesses.is_empty()) {
        let others: Vec<_> = (1..property.subjects.len() as u16).map(Subject).collect();
        let shares = expander.any_link(Subject(0), link, &mut |this, first| {
            let each = others.iter().map(|&other| this.is_on(other, link, first));
            combined(Op::And, 1, each)
        });
        expr = Expr::Binary(Op::Or, keep(Expr::Not(keep(shares))), keep(expr));
    }
    let witnesses_named = ["w1", "w2", "w3", "w4"].into_iter().zip(witnesses.iter().copied());
    (expander.parts <= MOST_PARTS).then(|| Property {
        name: property.name,
        claim: Claim::Invariant,
        subjects: keep_all(property.subjects.iter().copied().chain(witnesses_named)),
        folded: &[],
        sharing: property.sharing.filter(|_| witnesses.is_empty()),
        trigger: None,
        expr,
        clauses: keep_all([Clause { text: property.name, expr }]),
    })
}

/// An expression about one node, with that node as subject 0. The node leads each of its links.
pub(super) fn as_first_subject(spec: &'static Spec, expr: &Expr) -> Option<Expr> {
    let meaning = Vec::new();
    let mut expander = Expander { spec, kinds: Vec::new(), meaning, binders: 0, parts: 0 };
    Some(expander.expr(expr)).filter(|_| expander.parts <= MOST_PARTS)
}

struct Expander {
    spec: &'static Spec,
    /// The kind of each subject of the form.
    kinds: Vec<KindId>,
    /// The form's subject that each of the property's stands for at present. Any other is 0.
    meaning: Vec<Subject>,
    /// How many binders are taken.
    binders: u16,
    parts: u32,
}

impl Rewrite for Expander {
    fn replace(&mut self, expr: &Expr) -> Option<Expr> {
        self.parts += 1;
        Some(match *expr {
            _ if self.parts > MOST_PARTS => Expr::Int(0),
            Expr::Node(subject) => Expr::Node(self.subject(subject)),
            Expr::Peer(link) => Expr::Peer(self.link(link)),
            Expr::SameLink(a, b) => Expr::SameLink(self.link(a), self.link(b)),
            Expr::Read(place) => {
                let owner = match place.owner {
                    Owner::Shared => Owner::Shared,
                    Owner::Node(subject) => Owner::Node(self.subject(subject)),
                    Owner::Link(link) => Owner::Link(self.link(link)),
                    Owner::End(link, end) => Owner::End(self.link(link), end),
                    Owner::Peer(link) => Owner::Peer(self.link(link)),
                };
                Expr::Read(self.place(Place { owner, ..place }))
            }
            Expr::Fold(fold, subject, port, binder, body) => {
                Expr::Fold(fold, self.subject(subject), port, binder, keep(self.expr(body)))
            }
            // θ does not know a link's first member, so the first subject on the link counts it.
            Expr::Leads(link) if self.subject(link.subject) == Subject(0) => Expr::Int(1),
            Expr::Leads(link) => {
                let link = self.link(link);
                let link_type = self.spec.port(self.kinds[link.subject.index()], link.port).link;
                let earlier =
                    (0..link.subject.0).map(|at| self.is_on(Subject(at), link_type, link));
                Expr::Not(keep(combined(Op::Or, 0, earlier)))
            }
            Expr::FoldNodes(fold, kind, subject, body) => {
                let mut values = Vec::new();
                for at in
                    (0..self.kinds.len()).filter(|&at| self.kinds[at] == kind).collect::<Vec<_>>()
                {
                    self.meaning[subject.index()] = Subject(at as u16);
                    values.push(self.expr(body));
                }
                let join = |a, b| Expr::Binary(fold.op(), keep(a), keep(b));
                values.into_iter().fold(Expr::Int(fold.empty()), join)
            }
            _ => return None,
        })
    }
}

impl Expander {
    fn subject(&self, subject: Subject) -> Subject {
        self.meaning.get(subject.index()).copied().unwrap_or_default()
    }

    fn link(&self, link: LinkRef) -> LinkRef {
        LinkRef { subject: self.subject(link.subject), ..link }
    }

    /// Whether a subject is a member of a link of this type.
    fn is_on(&mut self, subject: Subject, link_type: LinkTypeId, link: LinkRef) -> Expr {
        self.any_link(subject, link_type, &mut |_, own| Expr::SameLink(own, link))
    }

    /// Whether `test` is true of one of the subject's links of this type.
    fn any_link(
        &mut self,
        subject: Subject,
        link_type: LinkTypeId,
        test: &mut dyn FnMut(&mut Self, LinkRef) -> Expr,
    ) -> Expr {
        let ports = (0..).map(PortId).zip(self.spec.kind(self.kinds[subject.index()]).ports);
        let at_port = ports.filter(|(_, declared)| declared.link == link_type).map(|(port, _)| {
            let binder = Binder(self.binders);
            self.binders += 1;
            let body = test(self, LinkRef { subject, port, binder: Some(binder) });
            // No fold is open around the next one, so the binder is free again.
            self.binders -= 1;
            Expr::Fold(Fold::Any, subject, port, binder, keep(body))
        });
        combined(Op::Or, 0, at_port)
    }
}

fn combined(op: Op, empty: i64, parts: impl Iterator<Item = Expr>) -> Expr {
    parts.reduce(|a, b| Expr::Binary(op, keep(a), keep(b))).unwrap_or(Expr::Int(empty))
}
