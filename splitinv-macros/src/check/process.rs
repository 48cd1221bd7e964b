//! A process: its ports, its rules and its abstraction.

use super::Checker;
use super::declare::Namespace;
use super::looping::Domain;
use super::scope::{Context, Hint, Taint, Thing};
use crate::errors::{Checked, all};
use crate::ir::{self, Expr, KindId, Parameter, Range, Subject, Ty};
use crate::limits;
use crate::lower::Value;
use crate::parse::ast::{self, Name};

impl<'a> Checker<'a, '_> {
    pub(super) fn process(&mut self, kind: KindId) -> Checked<ir::Kind> {
        let syntax = &self.syntax.processes[kind.0];
        let record = self.record(self.declared.kinds[kind.0].clone());
        let mut names = Namespace::default();
        let rules = all(syntax.rules.iter().map(|rule| {
            self.claim(&mut names, &rule.name);
            self.within(Context::Rule, vec![Ok(kind)], |this| this.rule(rule))
        }));
        // The abstraction comes after the rules, which decide what is seen of the peers.
        self.reads_complete = syntax.complete && rules.is_ok();
        if let [first, second, ..] = &syntax.abstractions[..] {
            self.errors
                .report(second.keyword.site(), "a process has one `abstraction`; merge the two");
            self.errors.report(first.keyword.site(), "the other `abstraction` is here");
        }
        let abstractions =
            all(syntax.abstractions.iter().map(|abstraction| self.abstraction(kind, abstraction)));
        let ports = all(syntax.ports.iter().zip(&self.declared.kinds[kind.0].ports).map(
            |(port, &link)| {
                let ast::Port { group, access, .. } = *port;
                let (name, link) = (port.name.to_string(), link?);
                Ok(ir::Port {
                    name,
                    link,
                    group,
                    access,
                    peer_kind: self.peer_kind(kind, link),
                    peer_reads: None,
                })
            },
        ));
        Ok(ir::Kind {
            record: record?,
            ports: ports?,
            rules: rules?,
            abstraction: abstractions?.pop(),
        })
    }

    fn rule(&mut self, rule: &'a ast::Rule) -> Checked<ir::Rule> {
        let (mut names, mut parameters) = (Namespace::default(), Vec::new());
        let domains: Vec<_> = rule.parameters.iter().map(|(_, over)| self.domain(over)).collect();
        let bound = all(rule.parameters.iter().zip(domains).map(|((name, over), domain)| {
            self.claim(&mut names, name);
            let thing =
                self.deeper(0, over.site, |this| this.parameter(name, domain?, &mut parameters));
            self.scope.bind(name, thing.clone());
            thing
        }));
        let mut guard = self.test(&rule.guard, "a guard");
        if let Some(Taint { ghost, site }) = self.scope.taint.take() {
            let message = format!("a guard cannot depend on the ghost `{ghost}`; make it a `var`");
            guard = self.fail(site, message);
        }
        let body = self.block(&rule.body);
        let (name, locals) = (rule.name.to_string(), self.scope.registers.locals);
        bound?;
        Ok(ir::Rule { name, parameters, guard: guard?, body: body?, locals })
    }

    /// Adds a parameter, or for an array one per cell, and returns what its name stands for.
    fn parameter(
        &mut self,
        name: &Name,
        domain: Domain,
        parameters: &mut Vec<Parameter>,
    ) -> Checked<Thing> {
        let ty = match domain {
            Domain::Values(ty) => ty,
            Domain::Links(port) => {
                self.scope.binders = parameters.len();
                let (binder, link) = self.scope.binder(Subject::ME, port);
                parameters
                    .push(Parameter { name: name.to_string(), range: Range::Links(port, binder) });
                return Ok(Thing::Link(link));
            }
        };
        if ty.layers().any(|ty| matches!(ty, Ty::Option(_)) && ty.width() > 1) {
            let cure = "take a `bool` and an array";
            return self.fail(
                name.site(),
                format!("a parameter cannot be an `Option` of an array; {cure}"),
            );
        }
        let mut cells = Vec::new();
        for suffix in ty.suffixes() {
            let local = self.scope.registers.fresh();
            parameters.push(Parameter {
                name: format!("{name}{suffix}"),
                range: Range::Values(ty.cell(), local),
            });
            cells.push(Expr::Local(local));
        }
        self.scope.binders = parameters.len();
        Ok(Thing::Value(Value::new(ty, cells)))
    }

    fn abstraction(
        &mut self,
        kind: KindId,
        syntax: &'a ast::Abstraction,
    ) -> Checked<Vec<ir::Observation>> {
        let mut names = Namespace::default();
        all(syntax.entries.iter().map(|(name, expr)| {
            self.claim(&mut names, name);
            self.within(Context::Abstraction, vec![Ok(kind)], |this| this.observation(name, expr))
        }))
    }

    fn observation(&mut self, name: &Name, expr: &ast::Expr) -> Checked<ir::Observation> {
        let Value { ty, setup, cells } = self.value(expr, Hint::Nothing)?;
        let message = match ty.leaf() {
            Ty::Pid(_) => {
                "an abstraction cannot hold a `Pid`; compare it, as in `mine: owner == Some(me)`"
            }
            Ty::Unknown => "this is always `None`; leave it out of the abstraction",
            Ty::Int(values) if values.size() > limits::VALUES => {
                "this has too many values to store; cap it with `.min(..)` and `.max(..)`"
            }
            // Each cell stands alone, and so repeats the setup.
            _ if !setup.is_empty()
                && cells.len() * self.scope.registers.operations > limits::OPERATIONS =>
            {
                "this array is too large to compute in an abstraction; list the parts that matter"
            }
            _ => {
                let values =
                    cells.into_iter().map(|cell| Expr::block(setup.clone(), cell)).collect();
                return Ok(ir::Observation { name: name.to_string(), ty, values });
            }
        };
        self.fail(expr.site, message)
    }
}
