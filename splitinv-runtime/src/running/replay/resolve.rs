//! Finds what the names in a saved trace stand for in a network as it is now.

use std::cell::OnceCell;
use std::sync::Arc;

use hashbrown::HashMap;
use splitinv_ir::{Cell, Parameter, PortId, Range, Record, Rule, Scalar, Variable};

use super::saved::{SavedNode, SavedStep};
use super::values::{parse, parse_cell, split_word};
use super::{Obstacle, ReplayError};
use crate::global::{Choice, Location, World};
use crate::network::{Far, LinkId, Wiring};
use crate::protocol::NodeId;

pub(super) struct Resolver<'a> {
    wiring: &'a Arc<Wiring>,
    /// The nodes whose labels are in quotes.
    quoted: OnceCell<HashMap<String, NodeId>>,
}

impl<'a> Resolver<'a> {
    pub fn new(wiring: &'a Arc<Wiring>) -> Self {
        Self { wiring, quoted: OnceCell::new() }
    }

    /// By name, so that a file's nodes may come in another order. A mere number is a number.
    fn named(&self, name: &str) -> Option<NodeId> {
        let by_number = || name.parse().ok().map(NodeId).filter(|&node| self.wiring.has(node));
        self.wiring.find(name).or_else(by_number)
    }

    fn labelled(&self, label: &str) -> Option<NodeId> {
        if !label.starts_with('"') {
            return self.named(label);
        }
        let all = || self.wiring.nodes().map(|node| (self.wiring.label(node), node)).collect();
        self.quoted.get_or_init(all).get(label).copied()
    }

    pub fn node(&self, saved: &SavedNode) -> Result<NodeId, ReplayError> {
        let by_number =
            || Some(NodeId(saved.number.try_into().ok()?)).filter(|&it| self.wiring.has(it));
        let node = saved.name.as_ref().map_or_else(by_number, |name| self.named(name));
        node.ok_or_else(|| ReplayError::NoNode {
            node: saved.name.clone().unwrap_or_else(|| saved.number.to_string()),
            network: self.wiring.title.clone(),
        })
    }

    /// The link that begins this text, as `node` writes it, with its port and the rest of the text.
    /// It is `left`, `forks[7]`, `forks[7 #2]` or `forks[#2]`.
    fn link<'t>(&self, node: NodeId, text: &'t str) -> Option<(LinkId, PortId, &'t str)> {
        let (name, mut rest) = text.split_at(text.find(['[', '.']).unwrap_or(text.len()));
        let (port, mut peer, mut number) = (self.wiring.port_named(node, name)?, None, None);
        if let Some(inside) = rest.strip_prefix('[') {
            let (label, after) = split_word(inside);
            if !label.is_empty() {
                peer = Some(self.labelled(label)?);
            }
            let (digits, after) = after.split_once(']')?;
            if !digits.is_empty() {
                number = Some(LinkId(digits.trim().strip_prefix('#')?.parse().ok()?));
            }
            rest = after;
        }
        let mut found = None;
        self.wiring.ends(node, |end| {
            let leads_there =
                peer.is_none_or(|peer| matches!(end.far, Far::One(it, _) if it == peer));
            if end.port == port && leads_there && number.is_none_or(|it| it == end.link) {
                found.get_or_insert(end.link);
            }
        });
        Some((found?, port, rest))
    }

    /// The variable that a key of `initial` names: `free`, `node 3's phase` or `node 3's left.owner`.
    fn variable(&self, key: &str) -> Option<(Location, &'static Variable)> {
        let find = |location: Location, is_it: &dyn Fn(&Variable) -> bool| {
            Some((location, Record::visible(location.record(self.wiring)).find(|it| is_it(it))?))
        };
        let Some(rest) = key.strip_prefix("node ") else {
            return find(Location::Shared, &|it| it.name == key);
        };
        let (label, rest) = split_word(rest);
        let (node, name) = (self.labelled(label)?, rest.strip_prefix("'s ")?);
        find(Location::Node(node), &|it| it.name == name).or_else(|| {
            let (link, _, name) = self.link(node, name)?;
            let (location, name) = (Location::Link(link), name.strip_prefix('.')?);
            find(location, &|it| crate::report::seen_by(self.wiring, node, location, it) == name)
        })
    }

    /// The initial state with these choices for `any`, and the keys that are no such choice now.
    pub fn initial(&self, choices: &[(String, String)]) -> Result<(World, Vec<String>), Obstacle> {
        let (wiring, mut world, mut unused) = (self.wiring, World::first(self.wiring), Vec::new());
        for (key, text) in choices {
            let Some((location, variable)) = self.variable(key).filter(|it| it.1.starts_as_any())
            else {
                unused.push(key.clone());
                continue;
            };
            let member = |label: &str| match (location, self.labelled(label)?) {
                (Location::Link(link), node) => {
                    wiring.members(link).iter().position(|it| it.0 == node).map(|at| at as u32)
                }
                (_, node) => Some(node.0),
            };
            let mut codes = world.get(location).into_owned();
            parse(&variable.ty, text, &member)
                .and_then(|value| location.record(wiring).set_value(variable, &value, &mut codes))
                .ok_or_else(|| Obstacle::NoSuchValue { name: key.clone(), value: text.clone() })?;
            world.set(location, codes);
        }
        for location in world.locations().collect::<Vec<_>>() {
            let mut codes = world.get(location).into_owned();
            if !location.complete(wiring, &mut codes) {
                return Err(Obstacle::NotInitial);
            }
            world.set(location, codes);
        }
        Ok((world, unused))
    }

    /// What the step chose for each parameter of the rule. One that is new has no choice.
    pub fn choices(
        &self,
        node: NodeId,
        rule: &Rule,
        step: &SavedStep,
    ) -> Result<Vec<Option<Choice>>, Obstacle> {
        let given = |name: &str| step.arguments.iter().find(|it| it.0 == name).map(|it| &*it.1);
        let choice = |(at, parameter): (usize, &Parameter)| {
            // A parameter that has been renamed is known by its position.
            let renamed = step.arguments.get(at).filter(|(name, _)| {
                step.arguments.len() == rule.parameters.len()
                    && !name.contains('[')
                    && rule.parameters.iter().all(|it| it.name != name)
            });
            let Some(text) = given(parameter.name).or(renamed.map(|it| &*it.1)) else {
                return Ok(from_elements(parameter, &given).map(Choice::Value));
            };
            let choice = match &parameter.range {
                Range::Values(cell, _) => parse_cell(cell, text).map(Choice::Value),
                Range::Links(port, _) => {
                    let link = self.link(node, text).filter(|it| (it.1, it.2) == (*port, ""));
                    link.map(|it| Choice::Link(it.0))
                }
            };
            let (name, value) = (parameter.name.to_owned(), text.to_owned());
            choice.map(Some).ok_or(Obstacle::NoSuchValue { name, value })
        };
        rule.parameters.iter().enumerate().map(choice).collect()
    }
}

/// The first release gives an `Option` of an array element by element, as `v[0]` and `v[1]`.
fn from_elements<'t>(
    parameter: &Parameter,
    given: &dyn Fn(&str) -> Option<&'t str>,
) -> Option<i64> {
    let Range::Values(Cell { scalar: Scalar::Rank { of, .. }, nones, .. }, _) = parameter.range
    else {
        return None;
    };
    (1..=8).find_map(|depth| given(&(parameter.name.to_owned() + &"[0]".repeat(depth))))?;
    let cells =
        of.cells(parameter.name).into_iter().map(|it| Cell { nones: it.nones + nones, ..it });
    let numbers: Vec<_> =
        cells.map(|cell| parse_cell(&cell, given(cell.name)?)).collect::<Option<_>>()?;
    let outer = (0..nones).find(|depth| numbers[0] == splitinv_ir::none(of.options() + depth));
    outer.map(splitinv_ir::none).or_else(|| Some(of.rank(&of.decode(&numbers))? as i64))
}
