//! How `shared`, each node and each link of one network starts.
//!
//! Nodes of one kind with the same [seed](super::initial) are a *cohort*. With
//! `var first: bool = index == 0`, a ring of a million has two: node 0, and the rest. They are found
//! by halving the range of numbers until each part has one seed, which takes twenty steps.

use std::borrow::Cow;
use std::ops::{ControlFlow, Range};

use hashbrown::HashMap;
use splitinv_ir::{Code, Interpreter, Interval, KindId, LinkTypeId, Numbers, Record, Spec};

use super::initial::{self, MOST_CHOICES, Refusal, Seed, distinguishable, only_seed};
use super::{LinkId, NetworkError, Wiring};
use crate::budget::intern::{Id, Interner, ids};
use crate::budget::meter::Meter;
use crate::protocol::NodeId;

ids! {
    /// The nodes of one kind that have the same initial values.
    CohortId;
}

/// How many seeds are worked out one by one.
const MOST_SEEDS: usize = 1 << 23;

/// The seeds of the links of one type.
#[derive(Clone, Debug)]
enum LinkSeeds {
    Same(Seed),
    /// As the higher of its two members sees a link, and as the lower does.
    ByOrder([Seed; 2]),
    /// Worked out for each link when it is needed.
    ByNumbers,
}

#[derive(Clone, Debug)]
pub(crate) struct Starts {
    spec: &'static Spec,
    nodes: Interval,
    shared: Seed,
    /// Each cohort's kind, and then its seed.
    cohorts: Interner<CohortId>,
    sizes: Vec<u32>,
    /// The first node of each run of nodes of one cohort.
    runs: Vec<(NodeId, CohortId)>,
    links: Vec<LinkSeeds>,
    /// The first initial value of each seed that is not one itself.
    completed: HashMap<Completion, Vec<Code>>,
}

/// A record's name, how many members its `Pid`s tell apart, and a seed.
type Completion = (&'static str, u32, Seed);

impl Starts {
    /// A placeholder, for a network that is still being wired.
    pub(super) fn none(spec: &'static Spec) -> Self {
        let (nodes, shared, cohorts, sizes, runs, links, completed) = Default::default();
        Self { spec, nodes, shared, cohorts, sizes, runs, links, completed }
    }

    /// Refuses a network that breaks a `requires`, or in which something has no initial value.
    pub(super) fn of(wiring: &Wiring, meter: &mut Meter) -> Result<Self, NetworkError> {
        let (spec, count) = (wiring.spec, wiring.node_count());
        let nodes = Interval::exactly(count.into());
        let mut interpreter = Interpreter::new(spec);
        for clause in spec.requires {
            if !interpreter.constant(&clause.expr, nodes).is_ok_and(|truth| truth.low != 0) {
                return Err(NetworkError::Requires { condition: clause.text, nodes: count });
            }
        }
        let starts = Self { nodes, ..Self::none(spec) };
        let mut survey = Survey { wiring, interpreter, meter, starts, seeds: 0 };
        survey.shared()?;
        wiring.kind_runs().try_for_each(|(kind, nodes)| survey.nodes(kind, nodes))?;
        (0..spec.links.len() as u16).try_for_each(|at| survey.links(LinkTypeId(at)))?;
        Ok(survey.starts)
    }

    #[inline]
    pub fn cohort(&self, node: NodeId) -> CohortId {
        self.runs[self.runs.partition_point(|run| run.0 <= node) - 1].1
    }

    /// Each cohort's kind, seed and size.
    pub fn cohorts(&self) -> impl Iterator<Item = (KindId, &[Code], u32)> {
        self.cohorts
            .iter()
            .zip(&self.sizes)
            .map(|(key, &size)| (KindId(key[0] as u16), &key[1..], size))
    }

    /// The first node of each run of nodes that have one kind and one seed.
    pub fn run_starts(&self) -> impl Iterator<Item = (NodeId, CohortId)> {
        self.runs.iter().copied()
    }

    pub fn shared_seed(&self) -> &[Code] {
        &self.shared
    }

    pub fn node_seed(&self, node: NodeId) -> &[Code] {
        &self.cohorts.get(self.cohort(node))[1..]
    }

    /// The seed of a link between two nodes, with the end of `near` first.
    pub fn link_seed(&self, link: LinkTypeId, near: NodeId, far: NodeId) -> Cow<'_, [Code]> {
        match &self.links[link.index()] {
            LinkSeeds::Same(seed) => seed.into(),
            LinkSeeds::ByOrder(seeds) => (&seeds[usize::from(near < far)]).into(),
            LinkSeeds::ByNumbers => {
                let (record, numbers) = (self.spec.link(link), self.between(near, far));
                let seed = only_seed(&mut Interpreter::new(self.spec), record, numbers);
                seed.and_then(Result::ok).expect("no link of a built network faults").into()
            }
        }
    }

    /// The seed that every link of this type has, if there is one.
    pub fn common_link_seed(&self, link: LinkTypeId) -> Option<&[Code]> {
        match &self.links[link.index()] {
            LinkSeeds::Same(seed) => Some(seed),
            _ => None,
        }
    }

    /// Whether some link starts in a way that depends on its members' numbers.
    #[inline]
    pub fn links_differ(&self) -> bool {
        self.links.iter().any(|seeds| !matches!(seeds, LinkSeeds::Same(_)))
    }

    /// Whether that takes more than knowing which of the two members is the lower.
    #[inline]
    pub fn links_need_numbers(&self) -> bool {
        self.links.iter().any(|seeds| matches!(seeds, LinkSeeds::ByNumbers))
    }

    /// The first initial value that grows from the seed of some part of this network.
    pub fn first_value(&self, record: &Record, seed: &[Code], members: u32) -> Vec<Code> {
        if !initial::needs_completion(record) {
            return seed.to_vec();
        }
        self.completed[&completion(record, seed, members)].clone()
    }

    fn between(&self, near: NodeId, far: NodeId) -> Numbers {
        let [index, peer_index] = [near, far].map(|node| Interval::exactly(node.0.into()));
        Numbers { nodes: self.nodes, index, peer_index, is_lower: near < far }
    }
}

fn completion(record: &Record, seed: &[Code], members: u32) -> Completion {
    (record.name, distinguishable(record.cells, members), seed.to_vec())
}

/// Works out the starts of one network.
struct Survey<'a> {
    wiring: &'a Wiring,
    interpreter: Interpreter,
    meter: &'a mut Meter,
    starts: Starts,
    /// How many seeds have been worked out.
    seeds: usize,
}

/// What has no initial value.
#[derive(Clone, Copy)]
enum Culprit {
    Shared,
    Node(NodeId),
    Link(LinkId),
}

impl Survey<'_> {
    fn shared(&mut self) -> Result<(), NetworkError> {
        let (record, nodes) = (&self.wiring.spec.shared, self.starts.nodes);
        let seed =
            self.exact_seed(record, Numbers { nodes, ..Numbers::default() }, Culprit::Shared)?;
        self.complete(record, &seed, self.wiring.node_count(), Culprit::Shared)?;
        self.starts.shared = seed;
        Ok(())
    }

    /// Halves `nodes` until each part has one seed.
    fn nodes(&mut self, kind: KindId, nodes: Range<u32>) -> Result<(), NetworkError> {
        let (record, first) = (&self.wiring.spec.kind(kind).record, NodeId(nodes.start));
        let index = Interval { low: nodes.start.into(), high: i64::from(nodes.end) - 1 };
        let numbers = Numbers { nodes: self.starts.nodes, index, ..Numbers::default() };
        let Some(seed) = only_seed(&mut self.interpreter, record, numbers) else {
            let middle = nodes.start.midpoint(nodes.end);
            self.nodes(kind, nodes.start..middle)?;
            return self.nodes(kind, middle..nodes.end);
        };
        let culprit = Culprit::Node(first);
        let mut key = seed.map_err(|fault| self.refuse(culprit, Refusal::Fault(fault)))?;
        self.count_seed(record)?;
        self.complete(record, &key, self.wiring.node_count(), culprit)?;

        key.insert(0, kind.0.into());
        let Starts { cohorts, sizes, runs, .. } = &mut self.starts;
        let (cohort, is_new) = cohorts.intern(&key);
        sizes.resize(cohorts.len(), 0);
        sizes[cohort.index()] += nodes.end - nodes.start;
        if runs.last().is_none_or(|run| run.1 != cohort) {
            runs.push((first, cohort));
        }
        let bytes = 12 + u64::from(is_new) * Interner::<CohortId>::cost(key.len());
        self.meter.claim(bytes).map_err(|halt| self.refuse(culprit, halt.into()))
    }

    fn links(&mut self, link_type: LinkTypeId) -> Result<(), NetworkError> {
        let (wiring, record) = (self.wiring, self.wiring.spec.link(link_type));
        let all = Interval::up_to(self.starts.nodes.high - 1);
        let anywhere =
            |is_lower| Numbers { nodes: self.starts.nodes, index: all, peer_index: all, is_lower };
        let orders = [false, true].map(anywhere);
        let seeds = match orders.map(|numbers| only_seed(&mut self.interpreter, record, numbers)) {
            _ if wiring.links_of_type(link_type) == 0 => LinkSeeds::Same(record.first_value()),
            [Some(Ok(higher)), Some(Ok(lower))] if higher == lower => LinkSeeds::Same(lower),
            [Some(Ok(higher)), Some(Ok(lower))] => LinkSeeds::ByOrder([higher, lower]),
            _ => LinkSeeds::ByNumbers,
        };
        let is_safe = !initial::needs_completion(record)
            && orders.into_iter().all(|numbers| self.never_faults(record, numbers));
        let to_try: Box<dyn Iterator<Item = LinkId>> = match (&seeds, wiring.graph()) {
            _ if is_safe => Box::new(std::iter::empty()),
            (LinkSeeds::Same(_), Some(_)) => Box::new(wiring.typical_links().into_iter()),
            (LinkSeeds::ByOrder(_), Some(graph)) if graph.always_ascends() => {
                Box::new(wiring.typical_links().into_iter())
            }
            _ => Box::new(wiring.links()),
        };
        for link in to_try.filter(|&link| wiring.link_type(link) == link_type) {
            let members = wiring.members(link);
            let numbers = self.starts.between(members[0].0, members[members.len() - 1].0);
            let seed = self.exact_seed(record, numbers, Culprit::Link(link))?;
            self.complete(record, &seed, members.len() as u32, Culprit::Link(link))?;
        }
        self.starts.links.push(seeds);
        Ok(())
    }

    /// Whether a few runs show that no seed for these numbers faults.
    fn never_faults(&mut self, record: &'static Record, numbers: Numbers) -> bool {
        let mut runs = 0..256;
        let go_on = |seed: Option<&[Code]>| match seed.and(runs.next()) {
            Some(_) => ControlFlow::Continue(()),
            None => ControlFlow::Break(()),
        };
        self.interpreter.seeds(record, numbers, go_on).is_continue()
    }

    fn exact_seed(
        &mut self,
        record: &'static Record,
        numbers: Numbers,
        culprit: Culprit,
    ) -> Result<Seed, NetworkError> {
        self.count_seed(record)?;
        only_seed(&mut self.interpreter, record, numbers)
            .expect("exact numbers leave no choice")
            .map_err(|fault| self.refuse(culprit, Refusal::Fault(fault)))
    }

    fn count_seed(&mut self, record: &Record) -> Result<(), NetworkError> {
        self.seeds += 1;
        if self.seeds > MOST_SEEDS {
            return Err(NetworkError::TooManyStarts { limit: MOST_SEEDS });
        }
        let stepped = self.meter.step(4 + record.cells.len());
        stepped.map_err(|halt| NetworkError::halted(&self.wiring.title, halt))
    }

    /// Finds the seed's first initial value, unless that is known.
    fn complete(
        &mut self,
        record: &'static Record,
        seed: &[Code],
        members: u32,
        culprit: Culprit,
    ) -> Result<(), NetworkError> {
        if !initial::needs_completion(record) {
            return Ok(());
        }
        let key = completion(record, seed, members);
        if !self.starts.completed.contains_key(&key) {
            let claimed = self.meter.claim(160 + 8 * seed.len() as u64).map_err(Refusal::from);
            let first = claimed
                .and_then(|()| {
                    initial::first_value(self.wiring.spec, record, seed, key.1, self.meter)
                })
                .map_err(|refusal| self.refuse(culprit, refusal))?;
            self.starts.completed.insert(key, first);
        }
        Ok(())
    }

    fn refuse(&self, culprit: Culprit, refusal: Refusal) -> NetworkError {
        let wiring = self.wiring;
        let place = match culprit {
            Culprit::Shared => "`shared`".to_owned(),
            Culprit::Node(node) => wiring.list(&[node]),
            Culprit::Link(link) => {
                let members: Vec<_> = wiring.members(link).iter().map(|it| it.0).take(4).collect();
                let name = wiring.spec.link(wiring.link_type(link)).name;
                format!("the `{name}` of {}", wiring.list(&members))
            }
        };
        match (refusal, culprit) {
            (Refusal::Fault(fault), Culprit::Node(node)) => {
                NetworkError::InitialValue { node: wiring.label(node), cause: fault.to_string() }
            }
            (Refusal::Fault(fault), _) => {
                NetworkError::CommonInitialValue { place, cause: fault.to_string() }
            }
            (Refusal::Unsatisfied(condition), _) => NetworkError::Initially { place, condition },
            (Refusal::TooManyChoices, _) => {
                NetworkError::TooManyChoices { place, limit: MOST_CHOICES }
            }
            (Refusal::Halted(halt), _) => NetworkError::halted(&wiring.title, halt),
        }
    }
}
