//! Invariants and `sometimes` claims.

use super::Checker;
use super::declare::Namespace;
use super::scope::{Context, Thing};
use crate::errors::{Checked, all};
use crate::ir::{self, Subject};
use crate::limits;
use crate::parse::ast;

impl<'a> Checker<'a, '_> {
    pub(super) fn properties(&mut self) -> Checked<Vec<ir::Property>> {
        let mut names = Namespace::default();
        all(self.syntax.properties.iter().map(|property| {
            self.claim(&mut names, &property.name);
            self.property(property)
        }))
    }

    fn is_only_a_port(&self, name: &ast::Name) -> bool {
        let mut ports = self.syntax.processes.iter().flat_map(|process| &process.ports);
        ports.any(|port| port.name.text == name.text)
            && self.syntax.links.iter().all(|link| link.name.text != name.text)
    }

    fn property(&mut self, property: &'a ast::Property) -> Checked<ir::Property> {
        let ast::Property { claim, name, subjects, sharing, expr } = property;
        if name.text == "no_fault" {
            let message = "every protocol has `no_fault` built in; choose another name";
            self.errors.report(name.site(), message);
        }
        if let Some((extra, _)) = subjects.get(limits::SUBJECTS) {
            let message =
                format!("a property takes at most {} nodes; remove this one", limits::SUBJECTS);
            self.errors.report(extra.site(), message);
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
        let expr = self.within(Context::Property, kinds.clone(), |this| {
            let mut names = Namespace::default();
            for (at, ((name, _), kind)) in subjects.iter().zip(&kinds).enumerate() {
                this.claim(&mut names, name);
                this.scope.bind(name, kind.map(|_| Thing::Node(Subject(at))));
            }
            this.test(expr, "a property")
        });
        let subjects = subjects.iter().map(|(name, _)| name.to_string()).zip(all(kinds)?).collect();
        let (name, sharing) = (name.to_string(), sharing.transpose()?);
        Ok(ir::Property { name, claim: *claim, subjects, sharing, expr: expr? })
    }
}
