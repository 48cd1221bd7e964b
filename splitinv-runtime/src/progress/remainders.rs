//! Numbers each remainder, and what it tells the other nodes.
//!
//! A node's next remainder depends only on its present one and on what it is told. So each such step
//! is worked out once, and costs the thousands of like nodes in a ring one look-up each.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;

use super::graph::{Channel, LocalGraph};
use super::remainder::{GraphId, Message, MessageId, Others, Remainder, Subgraph, Told, select};
use crate::budget::Halt;
use crate::budget::intern::{Entry, Id, Interner, ids};
use crate::budget::meter::Meter;
use crate::search::{PartFinder, StateLists};

ids! {
    RemainderId;
}

/// A way to bring a remainder into line with what the node is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Revision {
    /// Keeps the fair cycles that the other nodes agree with. If states are given, only cycles that
    /// meet one of them. If a channel is given, only that one is heeded.
    Cycles { meeting: Option<RemainderId>, only: Option<Channel> },
    /// Keeps the states that the other nodes agree with.
    States,
    /// Adds each state that has a step into the remainder, if the other nodes can take part in that
    /// step and land in theirs.
    Predecessors,
}

pub(super) struct Remainders {
    pub graphs: Vec<LocalGraph>,
    pub meter: Meter,
    known: IndexSet<Remainder>,
    /// What each remainder says on each of its channels, in ascending order of channel.
    says: Vec<Vec<(Channel, MessageId)>>,
    messages: IndexSet<Message>,
    /// Each question asked so far, and its answer.
    questions: Interner<Entry>,
    answers: Vec<RemainderId>,
    key: Vec<u32>,
    finder: PartFinder,
}

impl Remainders {
    pub fn new(graphs: Vec<LocalGraph>, mut meter: Meter) -> Result<Self, Halt> {
        let largest = graphs.iter().map(|it| it.vertices.len() + it.edges.len()).max();
        meter.claim(PartFinder::BYTES_PER_STATE * largest.unwrap_or(0) as u64)?;
        let (known, says, questions, answers, key, finder) = Default::default();
        let messages = IndexSet::from([Message::default()]);
        Ok(Self { graphs, meter, known, says, messages, questions, answers, key, finder })
    }

    pub fn get(&self, id: RemainderId) -> &Remainder {
        &self.known[id.index()]
    }

    pub fn is_empty(&self, id: RemainderId) -> bool {
        self.get(id).states.is_clear()
    }

    pub fn says(&self, id: RemainderId, channel: Channel) -> MessageId {
        let says = &self.says[id.index()];
        says.binary_search_by_key(&channel, |it| it.0).map_or(MessageId::SILENCE, |at| says[at].1)
    }

    /// Some states, with no edges.
    pub fn of_states(
        &mut self,
        graph: GraphId,
        is_in: impl Fn(usize) -> bool,
    ) -> Result<RemainderId, Halt> {
        let LocalGraph { vertices, edges, .. } = &self.graphs[graph.index()];
        let states = select(vertices.len(), is_in);
        self.number(Remainder { graph, states, edges: FixedBitSet::with_capacity(edges.len()) })
    }

    /// Some states, with all the edges among them.
    pub fn spanning(&mut self, states: RemainderId) -> Result<RemainderId, Halt> {
        let mut all = self.get(states).clone();
        all.edges.insert_range(..);
        self.number(all.within(&self.graphs, &self.get(states).states))
    }

    /// The initial states among a remainder's, with no edges.
    pub fn initial(&mut self, id: RemainderId) -> Result<RemainderId, Halt> {
        self.key.splice(.., [4, id.0]);
        self.remember(|this| {
            let mut initial = this.get(id).clone();
            let states = this.graphs[initial.graph.index()].initial.iter().map(|&it| it as usize);
            initial.states.intersect_with(&states.collect());
            initial.edges.clear();
            Ok(initial)
        })
    }

    /// What a remainder has among the states of another.
    pub fn restrict(&mut self, id: RemainderId, to: RemainderId) -> Result<RemainderId, Halt> {
        self.key.splice(.., [0, id.0, to.0]);
        self.remember(|this| Ok(this.get(id).within(&this.graphs, &this.get(to).states)))
    }

    /// `told` is in ascending order.
    pub fn revise(
        &mut self,
        id: RemainderId,
        revision: Revision,
        told: &[Told],
    ) -> Result<RemainderId, Halt> {
        let head = match revision {
            Revision::Cycles { meeting, only } => {
                [1, meeting.map_or(0, |it| it.0 + 1), only.map_or(0, |it| it.0 + 1)]
            }
            Revision::States => [2, 0, 0],
            Revision::Predecessors => [3, 0, 0],
        };
        let each = told.iter().flat_map(|it| [it.channel.0, it.message.0, it.is_certain.into()]);
        self.key.splice(.., head.into_iter().chain([id.0]).chain(each));
        self.remember(|this| {
            let mut new = this.get(id).clone();
            let graph = &this.graphs[new.graph.index()];
            this.meter.step(graph.signals.len() * (2 + told.len()) / 8)?;
            let only = if let Revision::Cycles { only, .. } = revision { only } else { None };
            let others = Others { graph, messages: &this.messages, told, only };
            match revision {
                Revision::Predecessors => others.widen(&mut new),
                Revision::States => others.narrow(&mut new),
                Revision::Cycles { meeting, .. } => {
                    others.narrow(&mut new);
                    let parts = this.fair_parts(&new)?;
                    let meeting = meeting.map(|it| &this.get(it).states);
                    let is_kept = |part: &&[u32]| {
                        meeting.is_none_or(|states| part.iter().any(|&it| states[it as usize]))
                    };
                    new = new.of_parts(&this.graphs, parts.iter().filter(is_kept));
                }
            }
            Ok(new)
        })
    }

    /// Each fair part of a remainder on its own.
    pub fn parts(&mut self, id: RemainderId) -> Result<Vec<RemainderId>, Halt> {
        let whole = self.get(id).clone();
        let parts = self.fair_parts(&whole)?;
        parts.iter().map(|part| self.number(whole.of_parts(&self.graphs, [part]))).collect()
    }

    fn fair_parts(&mut self, of: &Remainder) -> Result<StateLists, Halt> {
        let graph = &self.graphs[of.graph.index()];
        let mut kept = Subgraph::new(graph, of)?;
        let states = of.states.ones().map(|it| it as u32).collect();
        self.finder.fair_parts(&mut kept, graph.vertices.len(), states, &mut self.meter)
    }

    /// The answer to the question in `key`.
    fn remember(
        &mut self,
        work_out: impl FnOnce(&mut Self) -> Result<Remainder, Halt>,
    ) -> Result<RemainderId, Halt> {
        self.meter.step(2 + self.key.len() / 8)?;
        if let Some(question) = self.questions.find(&self.key) {
            return Ok(self.answers[question.index()]);
        }
        let answer = work_out(self)?;
        let answer = self.number(answer)?;
        self.meter.claim(Interner::<Entry>::cost(self.key.len()) + 8)?;
        self.questions.push(&self.key);
        self.answers.push(answer);
        Ok(answer)
    }

    fn number(&mut self, remainder: Remainder) -> Result<RemainderId, Halt> {
        let size = remainder.states.len() + remainder.edges.len();
        self.meter.step(4 + size / 8)?;
        let (at, is_new) = self.known.insert_full(remainder);
        if is_new {
            let (remainder, mut says) = (&self.known[at], Vec::new());
            let mut bytes = 256 + size / 8;
            for (channel, message) in remainder.messages(&self.graphs[remainder.graph.index()]) {
                let size = 128 + (message.sends.len() + message.accepts.len()) / 8;
                let (message, is_new) = self.messages.insert_full(message);
                bytes += 16 + usize::from(is_new) * size;
                says.push((channel, MessageId::at(message)));
            }
            self.says.push(says);
            self.meter.claim(bytes as u64)?;
        }
        Ok(RemainderId::at(at))
    }
}
