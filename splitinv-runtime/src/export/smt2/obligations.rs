//! The obligations of one proof. Each asserts that something goes wrong, and must be unsatisfiable.

use std::collections::BTreeSet;

use splitinv_ir::{Property, Range, Rule, advance};

use super::cast::{Cast, declaration};
use super::dialect::{Smt, Sort, expression};
use super::patterns::Patterns;
use super::roles::{Neighbour, Roles, View};
use super::rules::{self, Definition};
use super::{local_forms, theta};
use crate::budget::Halt;
use crate::budget::intern::Id;
use crate::export::symbolic::{Listing, Pids, Reader, Source, Symbol, comment};
use crate::global::{Goal, Location};
use crate::network::LinkId;
use crate::protocol::NodeId;
use crate::sorted::{Arrange, SortedMap, SortedSet};

/// What must not come of a step of the cast's last node.
#[derive(Clone, Copy, Debug)]
enum Harm {
    /// The cast's first node is taken out of its θ.
    LeavesTheta,
    Faults,
}

pub(super) struct Obligations<'a> {
    roles: &'a Roles<'a>,
    /// For each role.
    rules: Vec<Vec<Definition>>,
    out: &'a mut Source,
}

impl<'a> Obligations<'a> {
    /// Writes each role's θ and rules.
    pub fn define(roles: &'a Roles<'a>, out: &'a mut Source) -> Result<Self, Halt> {
        let (wiring, mut rules) = (roles.wiring, Vec::new());
        for id in roles.ids() {
            let (node, population) = (roles.get(id).view.node, roles.get(id).population);
            let (kind, label) = (wiring.process(node).record.name, wiring.label(node));
            let title =
                format!("Role {}: {kind} {label} and its like, {population} in all", id.index());
            out.line(format!("\n;; {}", comment(&title)))?;
            theta::define(roles, id, out)?;
            rules.push(rules::define(roles, id, out)?);
        }
        Ok(Self { roles, rules, out })
    }

    pub fn state(&mut self, goals: &[Goal]) -> Result<(), Halt> {
        let (roles, wiring) = (self.roles, self.roles.wiring);
        let mut patterns = Patterns::new(roles)?;
        let firsts = || roles.ids().map(|role| roles.get(role).view.node);
        self.initiality()?;
        firsts().try_for_each(|node| self.steps("Step", &[node], Harm::LeavesTheta))?;
        let mut pairs = patterns.neighbours();
        // A stranger can change only `shared`.
        if !roles.layout.shared.is_empty() {
            pairs.extend(patterns.strangers()?);
        }
        pairs
            .iter()
            .try_for_each(|pair| self.steps("Non-interference", pair, Harm::LeavesTheta))?;
        for goal in goals {
            match goal.property(wiring.spec) {
                Some(property) => {
                    let forms =
                        local_forms(wiring.spec, property).expect("the others are left out");
                    forms.iter().try_for_each(|form| {
                        patterns.tuples(form)?.iter().try_for_each(|it| self.property(form, it))
                    })
                }
                None => firsts().try_for_each(|node| self.steps("No fault", &[node], Harm::Faults)),
            }?;
        }
        Ok(())
    }

    /// Opens a scope in which the nodes' local states are declared.
    fn open(&mut self, title: &str, nodes: &[NodeId]) -> Result<Cast<'a>, Halt> {
        let (cast, list) = (Cast::new(self.roles, nodes), self.roles.wiring.list(nodes));
        self.out.line(format!("\n;; {}\n(push 1)", comment(&format!("{title}: {list}"))))?;
        cast.declare(self.out)?;
        Ok(cast)
    }

    fn refute(&mut self, claim: &str) -> Result<(), Halt> {
        self.out.line(format!("(assert {claim})\n(check-sat)\n(pop 1)"))
    }

    /// Once for each role and each way in which a node, its links and its neighbours start.
    fn initiality(&mut self) -> Result<(), Halt> {
        let (roles, starts, mut done) = (self.roles, &self.roles.wiring.starts, BTreeSet::new());
        for node in roles.representatives() {
            roles.budget.check()?;
            let start = |it: &Neighbour| {
                let is_seen = !roles.layout.interface(it.boundary).sees.is_empty();
                let seed = |&link| starts.link_seed(roles.wiring.link_type(link), node, it.node);
                let seeds: Vec<_> = it.links.iter().map(seed).collect();
                (
                    roles.group(node, it.boundary, it.node),
                    is_seen.then(|| starts.cohort(it.node)),
                    seeds,
                )
            };
            let mut seen: Vec<_> = roles.neighbours(node).iter().map(start).collect();
            seen.arrange();
            if done.insert((roles.of_node(node), starts.cohort(node), seen)) {
                let cast = self.open("Initiality", &[node])?;
                cast.assume_initial(self.out)?;
                self.refute(&format!("(not {})", cast.theta(&cast.views[0], &SortedMap::new())))?;
            }
        }
        Ok(())
    }

    fn property(&mut self, property: &Property, tuple: &[NodeId]) -> Result<(), Halt> {
        let roles = self.roles;
        // Any node's θ speaks of `shared`.
        let nodes = if tuple.is_empty() { &[NodeId(0)] } else { tuple };
        self.open(&format!("Property {}", property.name), nodes)?.assume_theta(self.out)?;
        let mut reader = Reader::new(roles.wiring, tuple, Pids::Numbers, roles.budget)?;
        let is_bad = reader.hits(property)?;
        let listing = Listing::of(&reader.terms, &[is_bad], &Smt(|symbol| roles.name(symbol)));
        self.refute(&expression(&listing, Sort::Bool))
    }

    /// One obligation for each rule of the last node, and each different choice of its links.
    fn steps(&mut self, title: &str, nodes: &[NodeId], harm: Harm) -> Result<(), Halt> {
        let cast = self.open(title, nodes)?;
        cast.assume_theta(self.out)?;
        let view = &cast.views[nodes.len() - 1];
        let role = self.roles.of_node(view.node);
        let symbols = self.roles.get(role).view.symbols.iter().zip(&view.symbols);
        let symbols = symbols.map(|(&formal, &actual)| (formal, actual)).collect();
        let mover = Mover { roles: self.roles, cast: &cast, view, symbols };
        for definition in &self.rules[role.index()] {
            let options = mover.options(definition.rule);
            let mut choices = vec![0; options.len()];
            loop {
                let links: Vec<_> =
                    options.iter().zip(&choices).map(|(of, &at)| of[at as usize]).collect();
                if (0..links.len())
                    .all(|at| links[at].is_none() || !links[..at].contains(&links[at]))
                {
                    mover.step(definition, &links, harm, self.out)?;
                }
                self.roles.budget.check()?;
                if !advance(&mut choices, |at| options[at].len() as u32) {
                    break;
                }
            }
        }
        self.out.line("(pop 1)")
    }
}

/// A link with its position at its port, or `None` for a parameter that ranges over values.
type Choice = Option<(usize, LinkId)>;

/// The node of a cast that takes a step.
struct Mover<'a> {
    roles: &'a Roles<'a>,
    cast: &'a Cast<'a>,
    view: &'a View,
    /// Its own symbol for each of those in its role's definitions.
    symbols: SortedMap<Symbol, Symbol>,
}

impl Mover<'_> {
    /// The choices for each parameter. θ only counts the neighbours of a group, so of those outside
    /// the cast a few stand for all: as many as the rule can name.
    fn options(&self, rule: &Rule) -> Vec<Vec<Choice>> {
        let named =
            rule.parameters.iter().filter(|it| matches!(it.range, Range::Links(..))).count();
        let mut links: SortedSet<_> = self.view.memberships.iter().copied().collect();
        for group in self.view.groups.values() {
            let (inside, outside): (Vec<_>, Vec<_>) = group
                .iter()
                .partition(|it| self.cast.views.iter().any(|view| view.node == it.node));
            let few = inside.into_iter().chain(outside.into_iter().take(named));
            links.extend(few.flat_map(|neighbour| &neighbour.links).copied());
        }
        let options = rule.parameters.iter().map(|parameter| match parameter.range {
            Range::Values(..) => vec![None],
            Range::Links(port, _) => {
                let all = self.view.links_at(port).enumerate();
                all.filter(|(_, link)| links.contains(link)).map(Some).collect()
            }
        });
        options.collect()
    }

    fn step(
        &self,
        definition: &Definition,
        links: &[Choice],
        harm: Harm,
        out: &mut Source,
    ) -> Result<(), Halt> {
        let (roles, rule) = (self.roles, definition.rule);
        let mut title = format!("node {} fires {}", roles.wiring.label(self.view.node), rule.name);
        title.extend(links.iter().flatten().map(|(_, link)| format!(", on link {link}")));
        out.line(format!("; {}\n(push 1)", comment(&title)))?;
        for (at, parameter) in rule.parameters.iter().enumerate() {
            if let Range::Values(cell, _) = &parameter.range {
                let name = roles.name(Symbol::Argument(at));
                out.line(declaration(roles, &name, Location::Shared, cell))?;
            }
        }
        let argument = |symbol| match symbol {
            Symbol::Argument(at) => {
                links[at].map_or_else(|| roles.name(symbol), |it| it.0.to_string())
            }
            _ => self.cast.name(self.view, self.symbols[&symbol]),
        };
        let [guard, guard_faults, body_faults] =
            [&definition.guard, &definition.guard_faults, &definition.body_faults]
                .map(|function| function.call(&argument));
        match harm {
            Harm::Faults => {
                out.line(format!("(assert (or {guard_faults} (and {guard} {body_faults})))"))?;
            }
            Harm::LeavesTheta => {
                out.line(format!(
                    "(assert (and {guard} (not {guard_faults}) (not {body_faults})))"
                ))?;
                let next = definition.next.iter();
                let next = next.map(|(cell, value)| (self.symbols[cell], value.call(&argument)));
                let theta = self.cast.theta(&self.cast.views[0], &next.collect());
                out.line(format!("(assert (not {theta}))"))?;
            }
        }
        out.line("(check-sat)\n(pop 1)")
    }
}
