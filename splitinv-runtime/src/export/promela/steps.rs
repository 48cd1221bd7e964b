//! The options of the model's loop: one for each rule of each node, and one for each assertion.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use splitinv_ir::{Claim, Property, Rule};

use super::actions::{self, MOST_INSTANCES};
use super::dialect::{CLEAR, Needs, Promela, flag};
use crate::budget::{Budget, Halt};
use crate::export::ExportError;
use crate::export::symbolic::{Firing, Pids, Reader, Source, Term, Terms, comment};
use crate::global::Goal;
use crate::network::Wiring;
use crate::protocol::NodeId;
use crate::sorted::SortedSet;

/// SPIN refuses a `d_step` of 2,048 statements.
const MOST_STATEMENTS: usize = 2000;
/// SPIN's parser runs out of stack on a list of some 3,000 options, so later ones nest in `if`s.
const MOST_OPTIONS: usize = 1000;

pub(super) struct Steps<'a> {
    wiring: &'a Wiring,
    goals: &'a [Goal],
    budget: &'a Budget,
    needs: &'a mut Needs,
    out: Source,
    /// How many options there are in all, and in the `if` that is open.
    written: usize,
    nested: usize,
}

impl<'a> Steps<'a> {
    /// No goal is an `eventually`.
    pub fn write(
        wiring: &'a Wiring,
        goals: &'a [Goal],
        budget: &'a Budget,
        needs: &'a mut Needs,
    ) -> Result<Source, ExportError> {
        let out = Source::new(budget)?;
        let mut steps = Self { wiring, goals, budget, needs, out, written: 0, nested: 0 };
        // An assertion changes nothing, so it is checked in every state and adds none.
        for &goal in goals {
            match goal {
                Goal::Property(id) => steps.property(goal, id.index())?,
                Goal::Deadlock => steps.deadlock()?,
                Goal::Fault => {}
            }
        }
        for node in wiring.nodes() {
            wiring.process(node).rules.iter().try_for_each(|rule| steps.rule(node, rule))?;
        }
        steps.close_nest()?;
        Ok(steps.out)
    }

    fn reader(&self, subjects: &[NodeId]) -> Result<Reader<'a>, Halt> {
        Reader::new(self.wiring, subjects, Pids::Constants, self.budget)
    }

    fn property(&mut self, goal: Goal, position: usize) -> Result<(), ExportError> {
        let property = &self.wiring.spec.properties[position];
        let is_sometimes = property.claim == Claim::Sometimes;
        if is_sometimes {
            self.close_nest()?;
            self.out.line(format!("#if SOMETIMES == {}", position + 1))?;
        }
        for tuple in self.tuples(property)? {
            let mut reader = self.reader(&tuple)?;
            let is_bad = reader.hits(property)?;
            let title = match &tuple[..] {
                [] => property.name.to_owned(),
                nodes => format!("{} at {}", property.name, self.wiring.list(nodes)),
            };
            self.assertion(&reader.terms, is_bad, goal, property.name, &title)?;
        }
        if is_sometimes {
            self.close_nest()?;
            self.out.line("#endif")?;
        }
        Ok(())
    }

    /// SPIN's own test would not do: it knows no `terminal`, and takes an assertion for a step.
    fn deadlock(&mut self) -> Result<(), ExportError> {
        let (wiring, mut reader) = (self.wiring, self.reader(&[])?);
        let (mut can_move, mut rests) = (Vec::new(), Vec::new());
        for node in wiring.nodes() {
            let process = wiring.process(node);
            reader.move_to(node);
            rests.push(
                process.terminal.as_ref().map_or(Ok(Term::FALSE), |it| reader.satisfies(it))?,
            );
            for rule in process.rules {
                for action in actions::of(wiring, node, rule, self.budget)? {
                    reader.move_to(node);
                    actions::bind(&mut reader, rule, &action)?;
                    let firing = reader.fire(rule)?;
                    can_move.extend([firing.guard, firing.guard_faults]);
                }
            }
        }
        can_move.push(reader.terms.all(&rests));
        let is_fine = reader.terms.any(&can_move);
        let (is_stuck, name) = (reader.terms.not(is_fine), Goal::Deadlock.name(wiring.spec));
        self.assertion(&reader.terms, is_stuck, Goal::Deadlock, name, name)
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
                links.collect::<SortedSet<_>>().into_iter().map(members).try_for_each(among)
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

    /// One step for each action.
    fn rule(&mut self, node: NodeId, rule: &'static Rule) -> Result<(), ExportError> {
        for action in actions::of(self.wiring, node, rule, self.budget)? {
            let mut reader = self.reader(&[node])?;
            actions::bind(&mut reader, rule, &action)?;
            let firing = reader.fire(rule)?;
            let title =
                format!("node {}: {}", self.wiring.label(node), actions::title(rule, &action));
            self.step(&mut reader.terms, &firing, rule.name, &title)?;
        }
        Ok(())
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
        if self.goals.contains(&Goal::Fault) {
            self.assertion(terms, faults, Goal::Fault, name, &format!("{title}, faulting"))?;
        }

        let is_safe = terms.not(faults);
        let fires = terms.all(&[firing.guard, is_safe]);
        if fires == Term::FALSE {
            return Ok(());
        }
        let body = Promela(self.wiring).stores(terms, firing, name, self.needs)?;
        self.option(terms, fires, &body, name, title)
    }

    fn assertion(
        &mut self,
        terms: &Terms,
        is_bad: Term,
        goal: Goal,
        name: &str,
        title: &str,
    ) -> Result<(), ExportError> {
        if is_bad == Term::FALSE {
            return Ok(self.budget.check()?);
        }
        let flag = flag(self.wiring.spec, goal);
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
        let (temporaries, test) = Promela(self.wiring).test(terms, condition, name, self.needs)?;
        if temporaries.len() + body.len() > MOST_STATEMENTS {
            return Err(ExportError::request(format!(
                "`{name}` takes more than {MOST_STATEMENTS} statements, too many for one atomic step of SPIN; use shorter arrays or a smaller degree"
            )));
        }
        let body = if body.is_empty() { "skip".to_owned() } else { body.join("; ") };
        let mut text = format!("{test} -> {body}");
        // A `d_step` can block only at its start, so one that computes first must idle instead.
        if !temporaries.is_empty() {
            let setup = temporaries.join(";\n       ");
            text = format!("{setup};\n       if :: {text} :: else fi; {CLEAR}");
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
}
