//! A process: its ports, its rules, its `terminal` and its abstraction.

use splitinv_ir::{KindId, Port, keep_text};

use super::Checker;
use super::declare::Namespace;
use super::scope::{Context, Hint, Role, Taint, Thing};
use crate::errors::{Checked, all};
use crate::limits;
use crate::parse::ast::{self, Name};
use crate::typed::{self, Expr, Parameter, Source, Ty};

impl<'a> Checker<'a, '_> {
    pub(super) fn process(&mut self, kind: KindId) -> Checked<typed::Kind> {
        let syntax = &self.syntax.processes[kind.index()];
        let record = self.record(self.declared.kinds[kind.index()].clone());
        self.functions_of(Some(kind));
        let mut names = Namespace::default();
        let rules = all(syntax.rules.iter().map(|rule| {
            _ = self.claim(&mut names, &rule.name);
            self.within(Context::Rule, Some(kind), |this| this.rule(rule))
        }));
        // These come after the rules, which decide what is seen of the peers.
        self.reads_complete = syntax.complete && rules.is_ok();
        if let [first, second, ..] = &syntax.abstractions[..] {
            self.report(second.keyword.site(), "a process has one `abstraction`; merge the two");
            self.report(first.keyword.site(), "the other `abstraction` is here");
        }
        if let [_, second, ..] = &syntax.terminals[..] {
            self.report(second.site, "a process has one `terminal`; join the two with `||`");
        }
        let abstractions =
            all(syntax.abstractions.iter().map(|abstraction| self.abstraction(kind, abstraction)));
        let terminals = all(syntax.terminals.iter().map(|expr| {
            self.within(Context::Observation, Some(kind), |this| {
                this.condition(expr, "a `terminal`")
            })
        }));
        let ports = all(syntax.ports.iter().zip(&self.declared.kinds[kind.index()].ports).map(
            |(port, &link)| {
                Ok(Port {
                    name: keep_text(&port.name.text),
                    link: link?,
                    group: port.group,
                    access: port.access,
                    peer: None,
                })
            },
        ));
        let peers = vec![None; syntax.ports.len()];
        Ok(typed::Kind {
            record: record?,
            ports: ports?,
            peers,
            rules: rules?,
            abstraction: abstractions?.pop(),
            terminal: terminals?.pop(),
        })
    }

    fn rule(&mut self, rule: &'a ast::Rule) -> Checked<typed::Rule> {
        self.scope.read_only = Some("a guard");
        let mut names = Namespace::default();
        let parameters = all(rule.parameters.iter().enumerate().map(|(at, (name, over))| {
            _ = self.claim(&mut names, name);
            let checked = self
                .deeper(0, over.site, |this| this.parameter(name, over, &rule.parameters[..at]));
            self.scope.bind(
                name,
                checked.as_ref().map(|(_, each)| each.clone()).map_err(|&reported| reported),
                Role::Plain,
            );
            checked.map(|(parameter, _)| parameter)
        }));
        let mut guard = self.condition(&rule.guard, "a guard");
        if let Some(Taint { ghost, site }) = self.scope.taint.take() {
            guard = self.fail(
                site,
                format!("a guard cannot depend on the ghost `{ghost}`; make it a `var`"),
            );
            self.scope.bindings.iter_mut().for_each(|binding| binding.taint = None);
        }
        self.scope.read_only = None;
        let body = self.body_statement(&rule.body);
        let (name, site) = (rule.name.to_string(), rule.name.site());
        Ok(typed::Rule {
            name,
            site,
            fairness: rule.fairness,
            parameters: parameters?,
            guard: guard?,
            body: body?,
        })
    }

    /// A parameter, and what its name stands for.
    fn parameter(
        &mut self,
        name: &Name,
        over: &ast::Type,
        earlier: &[(Name, ast::Type)],
    ) -> Checked<(Parameter, Thing)> {
        // An earlier parameter hides a type or a group of its name only if it is something to range over.
        let hides_nothing = |this: &Self, at: &usize| {
            this.scope.bindings[*at]
                .thing
                .as_ref()
                .is_ok_and(|it| it.ty().and_then(Ty::element).is_none())
        };
        let is_range = matches!(
            &over.kind,
            ast::TypeKind::Expr(ast::Expr { kind: ast::ExprKind::Range { .. }, .. })
        );
        let shadowed = |(name, _): &&(Name, _)| {
            over.name().is_some_and(|over| over.text == name.text)
                || (is_range && self.constant_named(name).is_some())
        };
        let aside: Vec<_> = earlier
            .iter()
            .filter(shadowed)
            .filter_map(|(name, _)| self.scope.binding(&name.text))
            .filter(|at| hides_nothing(self, at))
            .collect();
        let texts: Vec<_> = aside
            .iter()
            .map(|&at| std::mem::take(&mut self.scope.bindings[at].name.text))
            .collect();
        let items = self.domain(over);
        aside
            .into_iter()
            .zip(texts)
            .for_each(|(at, text)| self.scope.bindings[at].name.text = text);
        let items = items?;
        if !items.chain.steps.is_empty()
            || !matches!(
                items.each,
                Thing::Link(_) | Thing::Value(Expr { kind: typed::ExprKind::Local(_), .. })
            )
        {
            return self.fail(over.site, "a parameter ranges over all of a group or a collection; test it in the guard instead");
        }
        match (&items.chain.source, items.each.ty()) {
            (Source::Range(_, start, end), _)
                if start.bounds().low >= end.bounds().high
                    && start.bounds().exact().and(end.bounds().exact()).is_some() =>
            {
                return self.empty_range(over.site);
            }
            (_, Some(ty)) if ty.holds_pid() || ty.holds_unknown() => {
                return self.fail(
                    over.site,
                    "nothing can range over `Pid`s or bare `None`s; range over their positions",
                );
            }
            (_, Some(ty)) => {
                // Each cell of an array is a parameter of its own.
                let mut part = ty;
                while let Ty::Array(element, _) = part {
                    part = *element;
                }
                self.rankable(&part.stored(), over.site)?;
            }
            (_, None) => {}
        }
        Ok((
            Parameter {
                name: name.to_string(),
                source: items.chain.source,
                ty: items.each.ty().map(Ty::stored),
            },
            items.each,
        ))
    }

    fn abstraction(
        &mut self,
        kind: KindId,
        syntax: &'a ast::Abstraction,
    ) -> Checked<Vec<(String, Expr)>> {
        let mut names = Namespace::default();
        all(syntax.entries.iter().map(|(name, expr)| {
            _ = self.claim(&mut names, name);
            Ok((
                name.to_string(),
                self.within(Context::Observation, Some(kind), |this| this.observation(expr))?,
            ))
        }))
    }

    fn observation(&mut self, expr: &ast::Expr) -> Checked<Expr> {
        let value = self.value(expr, Hint::Nothing)?;
        let message = if value.ty.holds_pid() {
            "an abstraction cannot hold a `Pid`; compare it, as in `mine: owner == Some(me)`"
        } else if value.ty.holds_unknown() {
            "this is always `None`; leave it out of the abstraction"
        } else if value
            .ty
            .has_leaf(&|leaf| matches!(leaf, Ty::Int(values) if values.size() > limits::VALUES))
        {
            "this has too many values to store; cap it with `.min(..)` and `.max(..)`"
        } else {
            return Ok(value);
        };
        self.fail(expr.site, message)
    }
}
