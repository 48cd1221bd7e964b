//! Steps and properties, straight from the syntax tree. `None` is a fault.

use std::collections::HashMap;

use super::*;

struct Machine<'a> {
    model: &'a Model,
    subjects: &'a [usize],
    is_initial: bool,
    state: State,
    locals: HashMap<Local, i64>,
    links: HashMap<Binder, usize>,
}

impl Model {
    fn machine<'a>(&'a self, subjects: &'a [usize], state: &State) -> Machine<'a> {
        Machine {
            model: self,
            subjects,
            is_initial: false,
            state: state.clone(),
            locals: HashMap::new(),
            links: HashMap::new(),
        }
    }

    pub(super) fn initial_value(&self, node: usize, body: &[Stmt]) -> Vec<i64> {
        let subjects = [node];
        let mut machine = Machine { is_initial: true, ..self.machine(&subjects, &State::new()) };
        machine.run(body).expect("the network can be built");
        machine.state.into_values().collect()
    }

    /// Each step of a node: the rule's name, and the next state unless the step faults.
    pub fn steps(&self, node: usize, state: &State) -> Vec<(&'static str, Option<State>)> {
        let (subjects, mut steps) = ([node], Vec::new());
        for rule in self.kind(node).rules {
            let choices = rule.parameters.iter().map(|parameter| match &parameter.range {
                Range::Links(port, _) => {
                    self.links_at(node, port.index()).into_iter().map(|link| link as i64).collect()
                }
                Range::Values(cell, _) => (0..)
                    .map(|code| cell.value(code))
                    .take_while(|&value| cell.code(value).is_some())
                    .collect(),
            });
            for choice in product(choices) {
                let mut machine = self.machine(&subjects, state);
                for (parameter, value) in rule.parameters.iter().zip(choice) {
                    match parameter.range {
                        Range::Links(_, binder) => _ = machine.links.insert(binder, value as usize),
                        Range::Values(_, local) => _ = machine.locals.insert(local, value),
                    }
                }
                if !are_different(&machine.links.values().collect::<Vec<_>>()) {
                    continue;
                }
                match machine.eval(&rule.guard) {
                    Some(0) => {}
                    guard => steps.push((
                        rule.name,
                        guard.and_then(|_| machine.run(rule.body)).map(|()| machine.state),
                    )),
                }
            }
        }
        steps
    }

    /// Whether a state shows the property's bad case at these nodes.
    pub fn hits(&self, property: &Property, tuple: &[usize], state: &State) -> bool {
        (self.machine(tuple, state).eval(&property.expr) == Some(1))
            == (property.claim == Claim::Sometimes)
    }
}

impl Machine<'_> {
    fn link(&self, link: LinkRef) -> usize {
        link.binder.map_or_else(
            || self.model.links_at(self.subjects[link.subject.index()], link.port.index())[0],
            |binder| self.links[&binder],
        )
    }

    fn peer(&self, link: LinkRef) -> usize {
        self.model.peer(self.subjects[link.subject.index()], self.link(link))
    }

    fn place(&mut self, place: &Place) -> Option<Var> {
        let offset = place.offset.as_ref().map_or(Some(0), |offset| self.eval(offset.expr))?;
        let holder = match place.owner {
            Owner::Shared if self.is_initial => Holder::Node(self.subjects[0]),
            Owner::Shared => Holder::Shared,
            Owner::End(..) => unreachable!("the zoo has no link with ends"),
            Owner::Node(subject) => Holder::Node(self.subjects[subject.index()]),
            Owner::Link(link) => Holder::Link(self.link(link)),
            Owner::Peer(link) => Holder::Node(self.peer(link)),
        };
        Some((holder, place.cell.index() + offset as usize))
    }

    fn eval(&mut self, expr: &Expr) -> Option<i64> {
        Some(match *expr {
            Expr::Int(value) => value,
            Expr::None(inner) => none(inner),
            Expr::Local(local) => self.locals[&local],
            Expr::Nodes => self.model.kinds.len() as i64,
            Expr::Fit(operand, cell) => self.eval(operand).filter(|&it| cell.code(it).is_some())?,
            Expr::Leads(_) | Expr::FoldNodes(..) => {
                unreachable!("the zoo has no fold over the network")
            }
            Expr::Number(_) => self.subjects[0] as i64,
            Expr::Node(subject) => self.subjects[subject.index()] as i64,
            Expr::Peer(link) => self.peer(link) as i64,
            Expr::SameLink(a, b) => (self.link(a) == self.link(b)).into(),
            Expr::Read(ref place) => {
                let cell = self.place(place)?;
                self.state[&cell]
            }
            Expr::Not(operand) => 1 - self.eval(operand)?,
            Expr::Binary(op, left, right) => self.binary(op, left, right)?,
            Expr::If(test, yes, no) => {
                let branch = if self.eval(test)? == 1 { yes } else { no };
                self.eval(branch)?
            }
            Expr::Unwrap(operand, inner) => {
                self.eval(operand).filter(|&value| value != none(inner))?
            }
            Expr::InBounds(operand, length) => {
                self.eval(operand).filter(|index| (0..length.into()).contains(index))?
            }
            Expr::Fold(fold, subject, port, binder, body) => {
                let (links, mut count) =
                    (self.model.links_at(self.subjects[subject.index()], port.index()), 0);
                for &link in &links {
                    self.links.insert(binder, link);
                    count += self.eval(body)?;
                }
                match fold {
                    Fold::All => (count == links.len() as i64).into(),
                    Fold::Any => (count > 0).into(),
                    Fold::Count | Fold::Sum => count,
                    Fold::Max => unreachable!("the zoo takes no maximum over links"),
                }
            }
            Expr::Block(body, value) => {
                self.run(body)?;
                self.eval(value)?
            }
        })
    }

    fn binary(&mut self, op: Op, left: &Expr, right: &Expr) -> Option<i64> {
        let a = self.eval(left)?;
        if matches!((op, a), (Op::And, 0) | (Op::Or, 1)) {
            return Some(a);
        }
        let b = self.eval(right)?;
        Some(match op {
            Op::And | Op::Or => b,
            Op::Eq => (a == b).into(),
            Op::Ne => (a != b).into(),
            Op::Lt => (a < b).into(),
            Op::Le => (a <= b).into(),
            Op::Gt => (a > b).into(),
            Op::Ge => (a >= b).into(),
            Op::Add => a + b,
            Op::Sub => a - b,
            Op::Mul => a * b,
            Op::Div => a.checked_div(b)?,
            Op::Rem => a.checked_rem(b)?,
            Op::Min => a.min(b),
            Op::Max => a.max(b),
        })
    }

    fn run(&mut self, body: &[Stmt]) -> Option<()> {
        for statement in body {
            match *statement {
                Stmt::Let(local, ref value) => {
                    let value = self.eval(value)?;
                    self.locals.insert(local, value);
                }
                Stmt::Store(ref place, ref value) => {
                    let (value, cell) = (self.eval(value)?, self.place(place)?);
                    self.model.record(cell.0).cells[cell.1].code(value)?;
                    self.state.insert(cell, value);
                }
                Stmt::If(ref test, yes, no) => {
                    let branch = if self.eval(test)? == 1 { yes } else { no };
                    self.run(branch)?;
                }
                Stmt::Assert(ref test, _) => _ = self.eval(test).filter(|&truth| truth == 1)?,
                Stmt::ForLinks(port, binder, body) => {
                    for link in self.model.links_at(self.subjects[0], port.index()) {
                        self.links.insert(binder, link);
                        self.run(body)?;
                    }
                }
                Stmt::ForRange(local, start, end, body) => {
                    for value in self.eval(&start)?..self.eval(&end)? {
                        self.locals.insert(local, value);
                        self.run(body)?;
                    }
                }
            }
        }
        Some(())
    }
}
