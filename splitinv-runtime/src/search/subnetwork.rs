//! The nodes that move in a search, and what is laid out for them before it starts.

use std::ops::ControlFlow;
use std::sync::Arc;

use hashbrown::HashSet;
use splitinv_ir::{Code, Interpreter, KindId, Link, Position, Property, Range, RuleId, Subject};

use super::footprint::{Bundle, Counters, FEW_BITS, Footprint, Places, varying};
use super::packing::Packing;
use super::store::MOST_NARROW_WORDS;
use super::watch::Watch;
use super::window::{Address, Window};
use crate::budget::meter::{Meter, Turn};
use crate::budget::{Budget, Halt, Limit};
use crate::global::{FrameMap, Goal, Location, World};
use crate::network::Wiring;
use crate::protocol::NodeId;

pub(super) const MOST_LINKS: usize = 1 << 20;
/// What it costs to lay out one node or link.
const LAYOUT_STEPS: u64 = 30;
/// With more nodes, or more links at one, a search is too shallow to repay a memo for each rule.
const MOST_NODES_SPLIT: usize = 64;
const MOST_LINKS_SPLIT: usize = 16;

#[derive(Debug)]
pub(super) struct Mover {
    pub node: NodeId,
    pub kind: KindId,
    pub window: Window,
    /// Between them, these hold each of its actions once.
    pub bundles: Vec<ActionBundle>,
    /// The cells that `terminal` reads.
    pub terminal: Vec<Address>,
}

/// Some of one node's actions, and the cells that they read or store.
#[derive(Debug)]
pub(super) struct ActionBundle {
    pub actions: Bundle<Actions>,
    pub addresses: Vec<Address>,
}

/// The actions of one rule: all, or those whose first argument is one link.
#[derive(Clone, Copy, Debug)]
pub(super) struct Actions {
    pub rule: RuleId,
    pub link: Option<Link>,
}

pub(crate) struct Subnetwork {
    pub wiring: Arc<Wiring>,
    pub(super) movers: Vec<Mover>,
    pub(super) packing: Packing,
    /// Those asked for that one state of this subnetwork can meet.
    pub(super) goals: Vec<Goal>,
    pub(super) watches: Vec<Watch>,
    pub(super) counters: Counters,
    /// Holds the subnetwork's memory.
    meter: Meter,
}

impl Subnetwork {
    /// A subnetwork on which every node moves.
    pub fn whole(wiring: &Arc<Wiring>, goals: &[Goal], budget: &Budget) -> Result<Self, Halt> {
        Self::could_fit(wiring, budget)?;
        Self::new(wiring, &wiring.nodes().collect::<Vec<_>>(), goals, budget)
    }

    /// Fails at once, before any list of nodes is made, if the whole network cannot fit.
    pub fn could_fit(wiring: &Wiring, budget: &Budget) -> Result<(), Halt> {
        let links = wiring.link_count().saturating_mul(400);
        budget.lease(links.saturating_add(1000 * u64::from(wiring.node_count()))).map(drop)
    }

    /// The work that [`Self::new`] takes.
    pub fn layout_cost(wiring: &Wiring, nodes: &[NodeId], goals: &[Goal]) -> u64 {
        let moving: u64 = nodes.iter().map(|&node| 1 + wiring.degree(node) as u64).sum();
        let properties = goals.iter().filter_map(|goal| goal.property(wiring.spec));
        let global = properties.filter(|property| property.is_global()).count() as u64;
        let parts = u64::from(wiring.node_count()).saturating_add(wiring.link_count());
        LAYOUT_STEPS.saturating_mul(moving).saturating_add(parts.saturating_mul(4 * global))
    }

    /// The goals' properties are tried on the tuples among the nodes that move.
    pub fn new(
        wiring: &Arc<Wiring>,
        nodes: &[NodeId],
        goals: &[Goal],
        budget: &Budget,
    ) -> Result<Self, Halt> {
        let spec = wiring.spec;
        let is_met_by_a_state = |goal: &Goal| match goal.property(spec) {
            Some(property) => !property.claim.is_liveness(),
            None => *goal == Goal::Fault || nodes.len() == wiring.node_count() as usize,
        };
        let mut this = Self {
            wiring: Arc::clone(wiring),
            movers: Vec::new(),
            packing: Packing::new(spec),
            goals: goals.iter().copied().filter(is_met_by_a_state).collect(),
            watches: Vec::new(),
            counters: Counters::default(),
            meter: Meter::new(budget, "laying out the search", Turn::UNLIMITED),
        };
        let mut meter = this.new_meter();
        this.add_movers(nodes, &mut meter)?;
        let mut counters = this.counters.clone();
        for &goal in &this.goals {
            if let Some(property) = goal.property(spec) {
                let watch = Watch::new(&this, goal, property, &mut counters, &mut meter)?;
                this.watches.push(watch);
            }
        }
        Ok(Self { counters, meter, ..this })
    }

    fn add_movers(&mut self, nodes: &[NodeId], meter: &mut Meter) -> Result<(), Halt> {
        let wiring = &*self.wiring;
        for &node in nodes {
            if wiring.degree(node) > MOST_LINKS {
                return Err(Limit::LinksToSearch.into());
            }
            let frame_map = FrameMap::for_rules(wiring, node);
            frame_map.parts.iter().for_each(|part| self.packing.place(wiring, part.location));
            let window = Window::new(self.counters.window(), wiring, &self.packing, frame_map);
            meter.step(20 + 10 * window.frame_map.parts.len())?;
            meter.claim(window.bytes())?;
            let (kind, bundles, terminal) = (wiring.kind(node), Vec::new(), Vec::new());
            self.movers.push(Mover { node, kind, window, bundles, terminal });
        }

        let kinds = wiring.spec.kinds.iter();
        let places: Vec<Vec<_>> =
            kinds.map(|kind| kind.rules.iter().map(Places::of_rule).collect()).collect();
        let mut interpreter = Interpreter::new(wiring.spec);
        // In a narrow state, a difference has a word for every word, so that one loop applies it.
        let width = self.packing.width();
        let padding = (0..width).filter(|_| width <= MOST_NARROW_WORDS).map(|word| (word, 0));
        let padding: Vec<_> = padding.collect();
        for mover in &mut self.movers {
            let may_split =
                nodes.len() <= MOST_NODES_SPLIT && wiring.degree(mover.node) <= MOST_LINKS_SPLIT;
            let parts =
                mover.actions(wiring, &places[mover.kind.index()], may_split, &mut interpreter);
            mover.bundle(parts, may_split, &padding, &mut self.counters);
            if let Some(terminal) = &wiring.spec.kind(mover.kind).terminal {
                let read = Places::of(terminal).addresses(&mover.window, |_| [Position(0)], None);
                mover.terminal = varying(&mover.window, read);
            }
            let cells: usize = mover.bundles.iter().map(|it| 16 + it.addresses.len()).sum();
            meter.step(cells)?;
            meter.claim(12 * cells as u64)?;
        }
        Ok(())
    }

    pub(super) fn budget(&self) -> &Budget {
        self.meter.budget()
    }

    /// For laying out something more.
    pub(super) fn new_meter(&self) -> Meter {
        Meter::new(self.budget(), "laying out the search", Turn::UNLIMITED)
    }

    /// The words in a state.
    pub(super) fn width(&self) -> usize {
        self.packing.width()
    }

    pub(super) fn is_whole(&self) -> bool {
        self.movers.len() == self.wiring.node_count() as usize
    }

    pub(super) fn nodes(&self) -> Vec<NodeId> {
        self.movers.iter().map(|mover| mover.node).collect()
    }

    /// Each bundle of actions, with its mover's position.
    pub(super) fn bundles(&self) -> impl Iterator<Item = (usize, &ActionBundle)> {
        let movers = self.movers.iter().enumerate();
        movers.flat_map(|(at, mover)| mover.bundles.iter().map(move |bundle| (at, bundle)))
    }

    /// How many look-ups it takes to find the steps from one state, and to try the properties.
    pub(super) fn cost(&self) -> u64 {
        let steps = self.movers.iter().map(|mover| mover.bundles.len());
        steps.chain(self.watches.iter().map(Watch::cost)).sum::<usize>() as u64
    }

    pub fn locations(&self) -> &[Location] {
        &self.packing.locations
    }

    pub fn read(&self, state: &[u32], location: Location) -> Vec<Code> {
        self.packing.fields(location).iter().map(|field| field.get(state)).collect()
    }

    pub(super) fn world(&self, state: &[u32]) -> World {
        let mut world = World::first(&self.wiring);
        for &location in self.locations() {
            world.set(location, self.read(state, location));
        }
        world
    }

    /// Visits each tuple of moving nodes that the property speaks of, some perhaps twice.
    pub(super) fn tuples<B>(
        &self,
        property: &Property,
        visit: &mut dyn FnMut(&[NodeId]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (wiring, nodes) = (&self.wiring, self.nodes());
        if property.sharing.is_none() || property.subjects.is_empty() {
            return wiring.tuples_among(property, &nodes, visit);
        }
        let (moving, mut done): (HashSet<_>, _) = (nodes.iter().copied().collect(), HashSet::new());
        let links = nodes.iter().flat_map(|&node| wiring.sharing_links(property, node));
        for link in links.filter(|&link| done.insert(link)) {
            let mut members: Vec<_> = wiring.members(link).iter().map(|member| member.0).collect();
            members.retain(|node| moving.contains(node));
            wiring.tuples_among(property, &members, visit)?;
        }
        ControlFlow::Continue(())
    }
}

impl Mover {
    /// The actions of each rule, with their cells. With `by_link`, each link's stand apart.
    fn actions(
        &self,
        wiring: &Wiring,
        places: &[Places],
        by_link: bool,
        interpreter: &mut Interpreter,
    ) -> Vec<(Actions, Vec<Address>)> {
        let (window, mut parts) = (&self.window, Vec::new());
        let rules = (0..).map(RuleId).zip(wiring.spec.kind(self.kind).rules);
        for ((rule, declared), places) in rules.zip(places) {
            let places = places.narrowed(window, self.kind, interpreter);
            let cells = |bound| places.addresses(window, |_| [Position(0)], bound);
            match declared.parameters.first().map(|parameter| parameter.range) {
                Some(Range::Links(port, binder)) if by_link => {
                    for &slot in window.frame_map.frame.port(Subject::ME, port) {
                        let link = Link::at(slot);
                        parts.push((
                            Actions { rule, link: Some(link) },
                            cells(Some((binder, link))),
                        ));
                    }
                }
                _ => parts.push((Actions { rule, link: None }, cells(None))),
            }
        }
        parts
    }

    fn bundle(
        &mut self,
        parts: Vec<(Actions, Vec<Address>)>,
        may_split: bool,
        padding: &[(usize, u32)],
        counters: &mut Counters,
    ) {
        let window = &self.window;
        let cells_of = |parts: &[(Actions, Vec<Address>)]| {
            varying(window, parts.iter().flat_map(|part| part.1.iter().copied()).collect())
        };
        let whole = Footprint::of(window, &cells_of(&parts));
        let bundles = if may_split && whole.bits() > FEW_BITS {
            counters
                .bundle(parts.into_iter().map(|it| (Footprint::of(window, &it.1), it)).collect())
        } else {
            vec![counters.alone(whole, parts)]
        };
        let finish = |Bundle { memo, footprint, members }: Bundle<(Actions, _)>| ActionBundle {
            addresses: cells_of(&members),
            actions: Bundle {
                memo,
                footprint: footprint.with(padding.iter().copied()),
                members: members.iter().map(|member| member.0).collect(),
            },
        };
        self.bundles = bundles.into_iter().map(finish).collect();
    }
}
