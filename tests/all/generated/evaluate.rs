//! The typed tree, run on whole values by the plainest means. `None` is a fault.

use std::collections::HashMap;

use splitinv_compiler::typed::*;
use splitinv_runtime::__private::{Binder, End, Op, Subject, Value};

use super::methods::{compute, method, normalised, within};
use super::world::{Home, LINKS, NODES, World};

const UNIT: Value = Value::List(Vec::new());

#[derive(Clone)]
pub struct Machine {
    pub world: World,
    /// The record whose initial value is in hand.
    pub starting: Home,
    locals: HashMap<LocalId, Value>,
    links: HashMap<Binder, usize>,
    nodes: HashMap<Subject, usize>,
}

/// One element of a source.
#[derive(Clone, PartialEq)]
enum Element {
    Link(Binder, usize),
    Node(Subject, usize),
    Values(Vec<(LocalId, Value)>),
}

pub fn number(value: &Value) -> i64 {
    match *value {
        Value::Int(number) => number,
        Value::Bool(truth) => truth.into(),
        Value::Variant(at, _) => at.into(),
        _ => panic!("{value:?} is no number"),
    }
}

fn other_member(link: usize, node: usize) -> usize {
    LINKS[link][0] + LINKS[link][1] - node
}

impl Machine {
    /// The first subjects are the first nodes.
    pub fn new(world: &World) -> Self {
        let nodes = [(Subject(0), 0), (Subject(1), 1)].into();
        let (locals, links) = Default::default();
        Self { world: world.clone(), starting: Home::Shared, locals, links, nodes }
    }

    /// What comes of each action of a rule that is not disabled.
    pub fn steps(mut self, rule: &Rule, parameters: &[Parameter]) -> Vec<Option<World>> {
        let [first, rest @ ..] = parameters else {
            return match self.test(&rule.guard) {
                Some(false) => Vec::new(),
                guard => vec![guard.and_then(|_| self.eval(&rule.body)).map(|_| self.world)],
            };
        };
        let Some(elements) = self.elements(&first.source) else { return vec![None] };
        let chosen = |element| {
            let mut machine = self.clone();
            machine.bind(element);
            machine.steps(rule, rest)
        };
        elements.into_iter().flat_map(chosen).collect()
    }

    pub fn test(&mut self, expr: &Expr) -> Option<bool> {
        Some(self.eval(expr)? == Value::Bool(true))
    }

    fn each(&mut self, exprs: &[Expr]) -> Option<Vec<Value>> {
        exprs.iter().map(|expr| self.eval(expr)).collect()
    }

    fn link(&self, link: Link) -> usize {
        self.links[&link.binder.expect("the grammar has only groups")]
    }

    fn home(&self, holder: Holder) -> Home {
        let viewer = |link: Link| self.nodes[&link.through.unwrap().0];
        let far = |link: Link| other_member(self.link(link), viewer(link));
        match (holder, self.starting) {
            (Holder::Shared, _) => Home::Shared,
            (Holder::Node(subject), _) => Home::Node(self.nodes[&subject]),
            (Holder::Link(link), _) => Home::Link(self.link(link)),
            (Holder::End(link, End::Near), _) => {
                Home::End { link: self.link(link), node: viewer(link) }
            }
            (Holder::End(link, End::Far), _) => {
                Home::End { link: self.link(link), node: far(link) }
            }
            (Holder::Peer(link), _) => Home::Node(far(link)),
            (Holder::StartingPeer, Home::End { link, node }) => {
                Home::Node(other_member(link, node))
            }
            (Holder::Starting | Holder::StartingPeer, home) => home,
        }
    }

    pub fn eval(&mut self, expr: &Expr) -> Option<Value> {
        Some(match &expr.kind {
            ExprKind::Constant(value) => value.clone(),
            ExprKind::Local(_) | ExprKind::Variable(..) => self.place(expr)?.clone(),
            ExprKind::Index(holder) => match self.home(*holder) {
                Home::Node(node) | Home::End { node, .. } => Value::Int(self.world.numbers[node]),
                home => panic!("{home:?} has no index"),
            },
            ExprKind::Nodes => Value::Int(NODES as i64),
            ExprKind::Node(subject) => Value::Pid(self.nodes[subject] as u32),
            ExprKind::Peer(_) => panic!("the grammar names no peer as a `Pid`"),
            ExprKind::SameLink(a, b) => Value::Bool(self.link(*a) == self.link(*b)),
            ExprKind::Some(inner) => Value::Option(Some(self.eval(inner)?.into())),
            ExprKind::Build(at, parts) => {
                let parts = self.each(parts)?;
                let is_variant = expr.ty.name().is_some()
                    && !matches!(expr.ty.stored(), splitinv_runtime::__private::Type::Struct(_));
                normalised(
                    expr.ty,
                    if is_variant { Value::Variant(*at, parts) } else { Value::List(parts) },
                )?
            }
            ExprKind::Repeat(part) => Value::List(vec![self.eval(part)?; expr.ty.parts(0).len()]),
            ExprKind::Field(whole, at) => self.eval(whole)?.parts()[*at].clone(),
            ExprKind::Element(whole, at) => {
                let (whole, at) = (self.eval(whole)?, number(&self.eval(at)?));
                whole.parts().get(usize::try_from(at).ok()?)?.clone()
            }
            ExprKind::Convert(inner) if matches!(expr.ty, Ty::Int(_)) => {
                Value::Int(number(&self.eval(inner)?))
            }
            ExprKind::Convert(inner) => self.eval(inner)?,
            ExprKind::Within(inner, ty, _) => {
                self.eval(inner).filter(|value| within(value, *ty))?
            }
            ExprKind::Not(inner) => Value::Bool(!self.test(inner)?),
            ExprKind::Unwrap(inner) => self.eval(inner)?.parts().first()?.clone(),
            ExprKind::Binary(Operator::Core(Op::And), a, b) => {
                Value::Bool(self.test(a)? && self.test(b)?)
            }
            ExprKind::Binary(Operator::Core(Op::Or), a, b) => {
                Value::Bool(self.test(a)? || self.test(b)?)
            }
            ExprKind::Binary(operator, a, b) => compute(*operator, self.eval(a)?, self.eval(b)?)?,
            ExprKind::Lists(whole, parts) => {
                let (held, listed) = (self.eval(whole)?, Value::List(self.each(parts)?));
                Value::Bool(Some(held) == normalised(whole.ty, listed))
            }
            ExprKind::Method(name, operands) if name.changes_receiver() => {
                let arguments = self.each(&operands[1..])?;
                method(*name, operands[0].ty, self.place(&operands[0])?, &arguments)?
            }
            ExprKind::Method(name, operands) => {
                let values = self.each(operands)?;
                method(*name, operands[0].ty, &mut values[0].clone(), &values[1..])?
            }
            ExprKind::Fold(fold, chain, body) => {
                let values = self.over(chain, body)?.into_iter();
                match fold {
                    Fold::All => Value::Bool(values.min().is_none_or(|it| number(&it) == 1)),
                    Fold::Any => Value::Bool(values.max().is_some_and(|it| number(&it) == 1)),
                    Fold::Count | Fold::Sum => Value::Int(values.map(|it| number(&it)).sum()),
                    Fold::Min => Value::Option(values.min().map(Box::new)),
                    Fold::Max => Value::Option(values.max().map(Box::new)),
                }
            }
            ExprKind::If(test, yes, no) => {
                let branch = if self.test(test)? { yes } else { no };
                self.eval(branch)?
            }
            ExprKind::Match(value, arms) => {
                let value = self.eval(value)?;
                for Arm { pattern, guard, body } in arms {
                    if self.matches(pattern, &value)
                        && guard.as_ref().map_or(Some(true), |it| self.test(it))?
                    {
                        return self.eval(body);
                    }
                }
                panic!("no arm takes {value:?}")
            }
            ExprKind::Is(value, pattern) => {
                let value = self.eval(value)?;
                Value::Bool(self.matches(pattern, &value))
            }
            ExprKind::Block(parts) => self.each(parts)?.pop().unwrap_or(UNIT),
            ExprKind::Call(arguments, body) => {
                arguments.iter().try_for_each(|(pattern, value)| self.define(pattern, value))?;
                self.eval(body)?
            }
            ExprKind::Let(pattern, value) => self.define(pattern, value).map(|()| UNIT)?,
            ExprKind::Assign(target, value) => {
                let value = self.eval(value)?;
                let is_variable = !matches!(target.kind, ExprKind::Local(_));
                (!is_variable || within(&value, target.ty)).then_some(())?;
                *self.place(target)? = value;
                UNIT
            }
            ExprKind::Assert(test, _) => self.test(test)?.then_some(UNIT)?,
            ExprKind::Panic(_) => return None,
            ExprKind::For(chain, body) => self.over(chain, body).map(|_| UNIT)?,
        })
        .inspect(|value| {
            assert!(within(value, expr.ty), "{value:?} is outside the type of {expr:?}")
        })
    }

    fn place(&mut self, expr: &Expr) -> Option<&mut Value> {
        let (whole, at) = match &expr.kind {
            ExprKind::Local(local) => return Some(self.locals.get_mut(local).unwrap()),
            ExprKind::Variable(holder, id) => {
                let home = self.home(*holder);
                return Some(self.world.values.get_mut(&(home, *id)).unwrap());
            }
            ExprKind::Field(whole, at) => (whole, *at),
            ExprKind::Element(whole, at) => (whole, number(&self.eval(at)?).try_into().ok()?),
            _ => panic!("{expr:?} is no place"),
        };
        let Value::List(parts) = self.place(whole)? else { panic!("{whole:?} has no parts") };
        parts.get_mut(at)
    }

    fn define(&mut self, pattern: &Pattern, value: &Expr) -> Option<()> {
        self.eval(value).map(|value| assert!(self.matches(pattern, &value)))
    }

    fn matches(&mut self, pattern: &Pattern, value: &Value) -> bool {
        match pattern {
            Pattern::Any => true,
            Pattern::Bind(local) | Pattern::Mutable(local, _) => {
                self.locals.insert(*local, value.clone());
                true
            }
            Pattern::Values(values) => values.contains(number(value)),
            Pattern::Node(subject) => *value == Value::Pid(self.nodes[subject] as u32),
            Pattern::None => value.parts().is_empty(),
            Pattern::Some(inner) => value.parts().first().is_some_and(|it| self.matches(inner, it)),
            Pattern::Parts(at, parts) => {
                !matches!(value, Value::Variant(other, _) if other != at)
                    && parts.iter().zip(value.parts()).all(|(part, it)| self.matches(part, it))
            }
            Pattern::Or(cases) => cases.iter().any(|case| self.matches(case, value)),
        }
    }

    /// The value of `body` for each element that passes the chain's steps.
    fn over(&mut self, chain: &Chain, body: &Expr) -> Option<Vec<Value>> {
        let mut values = Vec::new();
        'elements: for element in self.elements(&chain.source)? {
            self.bind(element);
            for step in &chain.steps {
                match step {
                    Step::Keep(test) if !self.test(test)? => continue 'elements,
                    Step::Keep(_) => {}
                    Step::Let(pattern, value) => self.define(pattern, value)?,
                }
            }
            values.push(self.eval(body)?);
        }
        Some(values)
    }

    fn elements(&mut self, source: &Source) -> Option<Vec<Element>> {
        let one = |local: &LocalId, value| Element::Values(vec![(*local, value)]);
        Some(match source {
            Source::Links(link) => {
                let viewer = link.through.map(|(subject, _)| self.nodes[&subject]);
                let held =
                    (0..LINKS.len()).filter(|&at| viewer.is_none_or(|it| LINKS[at].contains(&it)));
                held.map(|at| Element::Link(link.binder.unwrap(), at)).collect()
            }
            Source::Nodes(_, subject) => {
                (0..NODES).map(|node| Element::Node(*subject, node)).collect()
            }
            Source::Range(local, start, end) => {
                let range = number(&self.eval(start)?)..number(&self.eval(end)?);
                range.map(|value| one(local, Value::Int(value))).collect()
            }
            Source::Values(local, ty) => {
                (0..ty.stored().count()).map(|rank| one(local, ty.stored().unrank(rank))).collect()
            }
            Source::Elements { element, position, of } => {
                let numbered = |(at, value): (i64, &Value)| {
                    Element::Values(vec![(*element, value.clone()), (*position, Value::Int(at))])
                };
                (0..).zip(self.eval(of)?.parts()).map(numbered).collect()
            }
        })
    }

    fn bind(&mut self, element: Element) {
        match element {
            Element::Link(binder, link) => _ = self.links.insert(binder, link),
            Element::Node(subject, node) => _ = self.nodes.insert(subject, node),
            Element::Values(values) => self.locals.extend(values),
        }
    }
}
