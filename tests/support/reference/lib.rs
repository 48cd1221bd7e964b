//! The meaning of a protocol by the plainest means: maps from variables to values, and joins.
//!
//! It shares only the syntax tree with the engines. A `Pid` here is always a node's number.

mod canonical;
mod eval;
mod global;
mod theta;

use std::collections::BTreeMap;

pub use canonical::OTHERS;
pub use global::Reachable;
use splitinv_ir::*;
pub use theta::Theta;

/// Who holds a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Holder {
    /// The link that every node is on.
    Shared,
    /// A node, by number.
    Node(usize),
    /// A link, by number.
    Link(usize),
}

/// One cell of a network.
pub type Var = (Holder, usize);

/// The values of some cells.
pub type State = BTreeMap<Var, i64>;

/// A link's type, and each member with its port.
pub type Wire = (usize, Vec<(usize, usize)>);

/// A protocol on a network.
#[derive(Clone)]
pub struct Model {
    /// The protocol.
    pub spec: &'static Spec,
    /// Each node's kind.
    pub kinds: Vec<usize>,
    /// The links.
    pub links: Vec<Wire>,
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} with kinds {:?} and links {:?}", self.spec.name, self.kinds, self.links)
    }
}

/// Each way to pick one item from each list.
pub fn product<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |partial, list| {
        partial
            .iter()
            .flat_map(|start| {
                list.iter().map(move |item| [&start[..], std::slice::from_ref(item)].concat())
            })
            .collect()
    })
}

fn are_different<T: PartialEq>(items: &[T]) -> bool {
    (0..items.len()).all(|at| !items[..at].contains(&items[at]))
}

impl Model {
    /// The nodes' numbers.
    pub fn nodes(&self) -> std::ops::Range<usize> {
        0..self.kinds.len()
    }

    /// A node's process.
    pub fn kind(&self, node: usize) -> &'static Kind {
        &self.spec.kinds[self.kinds[node]]
    }

    /// The variables that a holder has.
    pub fn record(&self, holder: Holder) -> &'static Record {
        match holder {
            Holder::Shared => &self.spec.shared,
            Holder::Node(node) => &self.kind(node).record,
            Holder::Link(link) => &self.spec.links[self.links[link].0],
        }
    }

    /// The nodes that a `Pid` there can name.
    pub fn members(&self, holder: Holder) -> Vec<usize> {
        match holder {
            Holder::Link(link) => self.links[link].1.iter().map(|member| member.0).collect(),
            _ => self.nodes().collect(),
        }
    }

    /// The links at one of a node's ports.
    pub fn links_at(&self, node: usize, port: usize) -> Vec<usize> {
        (0..self.links.len()).filter(|&link| self.links[link].1.contains(&(node, port))).collect()
    }

    fn peer(&self, node: usize, link: usize) -> usize {
        self.members(Holder::Link(link)).into_iter().find(|&member| member != node).unwrap()
    }

    /// `shared`, the nodes and the links.
    pub fn holders(&self) -> impl Iterator<Item = Holder> + use<> {
        [Holder::Shared]
            .into_iter()
            .chain(self.nodes().map(Holder::Node))
            .chain((0..self.links.len()).map(Holder::Link))
    }

    fn cells(&self, holder: Holder) -> impl Iterator<Item = Var> + use<> {
        (0..self.record(holder).cells.len()).map(move |cell| (holder, cell))
    }

    /// The cells of a node's local state.
    pub fn view(&self, node: usize) -> Vec<Var> {
        let mut view: Vec<_> =
            self.cells(Holder::Shared).chain(self.cells(Holder::Node(node))).collect();
        for (at, port) in self.kind(node).ports.iter().enumerate() {
            for link in self.links_at(node, at) {
                view.extend(self.cells(Holder::Link(link)));
                let reads = port.peer.iter().flat_map(|peer| peer.reads);
                view.extend(reads.map(|cell| (Holder::Node(self.peer(node, link)), cell.index())));
            }
        }
        view.sort_unstable();
        view.dedup();
        view
    }

    /// Every value of a type, as the values of its cells.
    fn values(ty: &Type, members: &[usize]) -> Vec<Vec<i64>> {
        let each =
            |values: std::ops::RangeInclusive<i64>| values.map(|value| vec![value]).collect();
        match *ty {
            Type::Scalar(Scalar::Bool) => each(0..=1),
            Type::Scalar(Scalar::Enum { variants, .. }) => each(0..=variants.len() as i64 - 1),
            Type::Scalar(Scalar::Int { low, high }) => each(low..=high),
            Type::Scalar(Scalar::Pid) => {
                members.iter().map(|&member| vec![member as i64]).collect()
            }
            Type::Array(inner, length) => {
                product(vec![Self::values(inner, members); length.into()])
                    .iter()
                    .map(|parts| parts.concat())
                    .collect()
            }
            Type::Option(inner) => {
                let some = Self::values(inner, members);
                let nones = std::iter::successors(Some(inner), |ty| match ty {
                    Type::Option(inner) | Type::Array(inner, _) => Some(*inner),
                    _ => None,
                });
                let depth = nones.filter(|ty| matches!(ty, Type::Option(_))).count();
                [vec![vec![none(depth as u8); some[0].len()]], some].concat()
            }
            _ => (0..ty.count()).map(|rank| ty.encode(&ty.unrank(rank)).unwrap()).collect(),
        }
    }

    /// Every valuation of these cells, or only the initial ones.
    fn valuations(&self, cells: &[Var], only_initial: bool) -> Vec<State> {
        let variables = self.holders().flat_map(|holder| {
            self.record(holder).variables.iter().map(move |variable| (holder, variable))
        });
        let lists = variables
            .filter(|(holder, variable)| cells.contains(&(*holder, variable.first.index())))
            .map(|(holder, variable)| {
                let (first, record) = (variable.first.index(), self.record(holder));
                let values = match (&variable.initial, holder) {
                    (Initial::Codes(codes), _) if only_initial => vec![
                        codes
                            .iter()
                            .zip(&record.cells[first..])
                            .map(|(&code, cell)| cell.value(code))
                            .collect(),
                    ],
                    (Initial::Indexed(body), Holder::Node(node)) if only_initial => {
                        vec![self.initial_value(node, body)]
                    }
                    _ => Self::values(&variable.ty, &self.members(holder)),
                };
                values
                    .into_iter()
                    .map(|value| {
                        (first..).map(|cell| (holder, cell)).zip(value).collect::<Vec<_>>()
                    })
                    .collect()
            });
        product(lists).into_iter().map(|parts| parts.into_iter().flatten().collect()).collect()
    }

    /// The tuples of nodes that a property speaks of.
    pub fn tuples(&self, property: &Property) -> Vec<Vec<usize>> {
        let of_kind =
            |kind: KindId| self.nodes().filter(|&node| self.kinds[node] == kind.index()).collect();
        let share = |tuple: &[usize], link: LinkTypeId| {
            self.links.iter().any(|wire| {
                wire.0 == link.index()
                    && tuple.iter().all(|node| wire.1.iter().any(|member| member.0 == *node))
            })
        };
        let all = product(property.subjects.iter().map(|subject| of_kind(subject.1)));
        all.into_iter()
            .filter(|tuple| {
                are_different(tuple) && property.sharing.is_none_or(|link| share(tuple, link))
            })
            .collect()
    }
}

/// The part of a state that lies in these cells.
pub fn project(state: &State, cells: &[Var]) -> State {
    cells.iter().map(|cell| (*cell, state[cell])).collect()
}
