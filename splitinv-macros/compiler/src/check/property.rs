//! Invariants, and the claims of `sometimes` and `eventually`.

use splitinv_ir::{Op, Subject};

use super::Checker;
use super::declare::Namespace;
use super::scope::{Context, Role, Thing};
use crate::errors::{Checked, all};
use crate::parse::ast;
use crate::typed::{self, Clause, Expr};

impl<'a> Checker<'a, '_> {
    pub(super) fn properties(&mut self) -> Checked<Vec<typed::Property>> {
        let mut names = Namespace::default();
        all(self.syntax.properties.iter().map(|property| {
            _ = self.claim(&mut names, &property.name);
            self.property(property)
        }))
    }

    fn is_only_a_port(&self, name: &ast::Name) -> bool {
        let mut ports = self.syntax.processes.iter().flat_map(|process| &process.ports);
        ports.any(|port| port.name.text == name.text)
            && self.syntax.links.iter().all(|link| link.name.text != name.text)
    }

    fn property(&mut self, property: &'a ast::Property) -> Checked<typed::Property> {
        let ast::Property { claim, name, subjects, sharing, trigger, clauses } = property;
        if name.text == "no_fault" {
            let message = "every protocol has `no_fault` built in; choose another name";
            self.report(name.site(), message);
        }
        if let Some((extra, _)) = subjects.get(Subject::MOST) {
            let message =
                format!("a property takes at most {} nodes; remove this one", Subject::MOST);
            self.report(extra.site(), message);
        }
        let kinds: Vec<_> = subjects.iter().map(|(_, kind)| self.kind_named(kind)).collect();
        let sharing = sharing.as_ref().map(|link| match subjects[..] {
            [] => self.fail(link.site(), "`sharing` picks nodes; add parameters, or remove it"),
            _ if self.is_only_a_port(link) => self.fail(
                link.site(),
                format!("`{link}` is a port; `sharing` takes the type of its links"),
            ),
            _ => self.link_type(link),
        });
        let (trigger, clauses, folded) = self.within(Context::Property, None, |this| {
            let mut names = Namespace::default();
            this.scope.subjects.clone_from(&kinds);
            for (at, ((name, _), kind)) in subjects.iter().zip(&kinds).enumerate() {
                _ = this.claim(&mut names, name);
                this.scope.bind(name, kind.map(|_| Thing::Node(Subject(at as u16))), Role::Node);
            }
            let trigger = trigger.as_ref().map(|trigger| this.clauses(trigger));
            (trigger, this.clauses(clauses), this.scope.subjects.split_off(kinds.len()))
        });
        let joined = |clauses: Vec<Clause>| {
            clauses
                .into_iter()
                .map(|clause| clause.expr)
                .reduce(|left, right| Expr::test(Op::And, left, right))
        };
        Ok(typed::Property {
            name: name.to_string(),
            site: name.site(),
            claim: *claim,
            subjects: subjects.iter().map(|(name, _)| name.to_string()).zip(all(kinds)?).collect(),
            folded: all(folded)?,
            sharing: sharing.transpose()?,
            trigger: trigger.transpose()?.and_then(joined),
            clauses: clauses?,
        })
    }

    /// Each lies one level below the one before, as in a chain of `&&`s.
    fn clauses(&mut self, clauses: &[ast::Clause]) -> Checked<Vec<Clause>> {
        let what = if clauses.len() == 1 { "a property" } else { "each side of `&&`" };
        self.enclosed(|this| {
            all(clauses.iter().enumerate().map(|(at, ast::Clause { text, expr })| {
                let expr = this
                    .deeper(clauses.len() - 1 - at, expr.site, |this| this.condition(expr, what))?;
                Ok(Clause { text: text.clone(), expr })
            }))
        })
    }
}
