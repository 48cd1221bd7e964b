//! The options of the model's loop: one for each rule of each node, and one for each assertion.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use splitinv_ir::{Claim, Property, Range, Rule, advance};

use super::dialect::{Needs, Promela, flag};
use crate::budget::{Budget, Halt};
use crate::export::ExportError;
use crate::export::symbolic::{
    Argument, Dialect, Firing, Listing, Pids, Reader, Source, Symbol, Term, Terms, Value, comment,
};
use crate::network::{LinkId, Wiring};
use crate::protocol::NodeId;

/// SPIN refuses a `d_step` of 2,048 statements.
const MOST_STATEMENTS: usize = 2000;
/// SPIN's parser runs out of stack on a list of some 3,000 options, so later ones nest in `if`s.
const MOST_OPTIONS: usize = 1000;
/// Of one property, and of one rule at one node.
const MOST_INSTANCES: usize = 1 << 16;

pub(super) struct Steps<'a> {
    wiring: &'a Wiring,
    budget: &'a Budget,
    needs: &'a mut Needs,
    out: Source,
    /// How many options there are in all, and in the `if` that is open.
    written: usize,
    nested: usize,
}

impl<'a> Steps<'a> {
    pub fn write(
        wiring: &'a Wiring,
        budget: &'a Budget,
        needs: &'a mut Needs,
    ) -> Result<Source, ExportError> {
        let mut steps =
            Self { wiring, budget, needs, out: Source::new(budget)?, written: 0, nested: 0 };
        steps.properties()?;
        for node in wiring.nodes() {
            wiring.process(node).rules.iter().try_for_each(|rule| steps.rule(node, rule))?;
        }
        steps.close_nest()?;
        Ok(steps.out)
    }

    /// An assertion changes nothing, so it is checked in every state and adds none.
    fn properties(&mut self) -> Result<(), ExportError> {
        for (at, property) in self.wiring.spec.properties.iter().enumerate() {
            let is_sometimes = property.claim == Claim::Sometimes;
            if is_sometimes {
                self.close_nest()?;
                self.out.line(format!("#if SOMETIMES == {}", at + 1))?;
            }
            for tuple in self.tuples(property)? {
                let mut reader = Reader::new(self.wiring, &tuple, Pids::Numbers, self.budget)?;
                let truth = reader.satisfies(property)?;
                let is_bad = if is_sometimes { truth } else { reader.terms.not(truth) };
                let flag = flag(at, property);
                let title = format!("{} at {}", property.name, self.wiring.list(&tuple));
                self.assertion(&reader.terms, is_bad, &flag, property.name, &title)?;
            }
            if is_sometimes {
                self.close_nest()?;
                self.out.line("#endif")?;
            }
        }
        Ok(())
    }

    fn tuples(&self, property: &Property) -> Result<BTreeSet<Vec<NodeId>>, ExportError> {
        let (wiring, mut tuples) = (self.wiring, BTreeSet::new());
        let mut among = |nodes: Vec<NodeId>| {
            wiring.tuples_among(property, &nodes, &mut |tuple| {
                tuples.insert(tuple.to_vec());
                if tuples.len() > MOST_INSTANCES {
                    return ControlFlow::Break(());
                }
                ControlFlow::Continue(())
            })
        };
        let listed = match property.sharing {
            _ if wiring.first_tuple(property).is_none() => ControlFlow::Continue(()),
            None => among(wiring.nodes().collect()),
            Some(_) => {
                let links = wiring.nodes().flat_map(|node| wiring.sharing_links(property, node));
                let members = |link| wiring.members(link).iter().map(|member| member.0).collect();
                links.collect::<BTreeSet<_>>().into_iter().map(members).try_for_each(among)
            }
        };
        if listed.is_break() {
            return Err(ExportError::request(format!(
                "`{}` speaks of more than {MOST_INSTANCES} tuples of nodes, too many to write out in Promela; use a smaller network",
                property.name
            )));
        }
        Ok(tuples)
    }

    /// One step for each choice of the parameters.
    fn rule(&mut self, node: NodeId, rule: &Rule) -> Result<(), ExportError> {
        let domain = |range: &Range| match *range {
            Range::Links(port, _) => {
                let links = self.wiring.links_at(node, port);
                (links.len() as u32, links)
            }
            Range::Values(cell, _) => (cell.size(0), Vec::new()),
        };
        let (sizes, links): (Vec<_>, Vec<_>) =
            rule.parameters.iter().map(|parameter| domain(&parameter.range)).unzip();
        let count = sizes.iter().fold(1usize, |count, &size| count.saturating_mul(size as usize));
        if count > MOST_INSTANCES {
            return Err(ExportError::request(format!(
                "rule `{}` has more than {MOST_INSTANCES} choices of its parameters, too many to write out in Promela; use narrower ranges or a smaller degree",
                rule.name
            )));
        }
        let mut choices = vec![0; sizes.len()];
        for _ in 0..count {
            self.instance(node, rule, &choices, &links)?;
            advance(&mut choices, |at| sizes[at]);
        }
        Ok(())
    }

    fn instance(
        &mut self,
        node: NodeId,
        rule: &Rule,
        choices: &[u32],
        links: &[Vec<LinkId>],
    ) -> Result<(), ExportError> {
        let subjects = [node];
        let mut reader = Reader::new(self.wiring, &subjects, Pids::Numbers, self.budget)?;
        let mut title = format!("node {}: {}", self.wiring.label(node), rule.name);
        let (mut arguments, mut taken) = (Vec::new(), BTreeSet::new());
        for ((parameter, &choice), links) in rule.parameters.iter().zip(choices).zip(links) {
            let (argument, shown) = match parameter.range {
                Range::Links(..) if !taken.insert(links[choice as usize]) => return Ok(()),
                Range::Links(..) => {
                    let link = links[choice as usize];
                    (Argument::Link(vec![(Term::TRUE, link)]), format!("link {link}"))
                }
                Range::Values(cell, _) => (
                    Argument::Value(reader.terms.constant(Value::of(&cell, choice))),
                    cell.show(choice, &|member| member.to_string()),
                ),
            };
            arguments.push(argument);
            title += &format!(", {} = {shown}", parameter.name);
        }
        let firing = reader.fire(rule, arguments)?;
        self.step(&mut reader.terms, &firing, rule.name, &title)
    }

    /// A fault is an option of its own, which changes nothing: that step has no successor.
    fn step(
        &mut self,
        terms: &mut Terms,
        firing: &Firing,
        name: &str,
        title: &str,
    ) -> Result<(), ExportError> {
        let in_body = terms.all(&[firing.guard, firing.body_faults]);
        let faults = terms.any(&[firing.guard_faults, in_body]);
        self.assertion(terms, faults, "no_fault", name, &format!("{title}, faulting"))?;

        let is_safe = terms.not(faults);
        let fires = terms.all(&[firing.guard, is_safe]);
        if fires == Term::FALSE {
            return Ok(());
        }
        let (dialect, values) = (Promela(self.wiring), firing.writes.values().copied());
        let listing = self.list(terms, &values.collect::<Vec<_>>(), name)?;
        let (mut staged, mut stores) = (listing.temporaries, Vec::new());
        for (&(location, at), value) in firing.writes.keys().zip(listing.roots) {
            let (cell, mut text) = (Symbol::Cell(location, at), value.text);
            // Each value is a term over the state before the step, so it cannot wait for a store.
            if !stores.is_empty() && value.value.is_none() {
                let temporary = dialect.temporary(staged.len());
                staged.push(std::mem::replace(&mut text, temporary));
            }
            stores.push(format!("{} = {text}", dialect.symbol(cell)));
        }
        let body = [self.assign(&staged), stores].concat();
        self.option(terms, fires, &body, name, title)
    }

    fn assertion(
        &mut self,
        terms: &Terms,
        is_bad: Term,
        flag: &str,
        name: &str,
        title: &str,
    ) -> Result<(), ExportError> {
        if is_bad == Term::FALSE {
            return Ok(self.budget.check()?);
        }
        self.option(terms, is_bad, &[format!("{flag} = 0"), format!("assert({flag})")], name, title)
    }

    fn option(
        &mut self,
        terms: &Terms,
        condition: Term,
        body: &[String],
        name: &str,
        title: &str,
    ) -> Result<(), ExportError> {
        let Listing { temporaries, roots, .. } = self.list(terms, &[condition], name)?;
        if temporaries.len() + body.len() > MOST_STATEMENTS {
            return Err(ExportError::request(format!(
                "`{name}` takes more than {MOST_STATEMENTS} statements, too many for one atomic step of SPIN; use shorter arrays or a smaller degree"
            )));
        }
        let body = if body.is_empty() { "skip".to_owned() } else { body.join("; ") };
        let mut text = format!("{} -> {body}", roots[0].text);
        // A `d_step` can block only at its start, so one that computes first must idle instead.
        if !temporaries.is_empty() {
            let setup = self.assign(&temporaries).join(";\n       ");
            text = format!("{setup};\n       if :: {text} :: else fi; skip");
        }
        self.make_room()?;
        Ok(self.out.line(format!("  /* {} */\n  :: d_step {{ {text} }}", comment(title)))?)
    }

    fn make_room(&mut self) -> Result<(), Halt> {
        self.written += 1;
        if self.written > MOST_OPTIONS {
            if self.nested.is_multiple_of(MOST_OPTIONS) {
                self.close_nest()?;
                self.out.line("  :: if")?;
            }
            self.nested += 1;
        }
        Ok(())
    }

    fn close_nest(&mut self) -> Result<(), Halt> {
        if std::mem::take(&mut self.nested) > 0 { self.out.line("  fi") } else { Ok(()) }
    }

    fn list(&mut self, terms: &Terms, roots: &[Term], name: &str) -> Result<Listing, ExportError> {
        let listing = Listing::of(terms, roots, &Promela(self.wiring));
        self.needs.admit(listing.bounds, name)?;
        Ok(listing)
    }

    /// The statements that give the temporaries these values.
    fn assign(&mut self, values: &[String]) -> Vec<String> {
        self.needs.temporaries = self.needs.temporaries.max(values.len());
        let assign = |(at, value)| format!("{} = {value}", Promela(self.wiring).temporary(at));
        values.iter().enumerate().map(assign).collect()
    }
}
