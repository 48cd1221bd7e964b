//! Names the actions of a θ, and says which are surely enabled.
//!
//! A proof may count on an action only if it is owed a turn in every real state that a state of θ
//! stands for. Two things stand in the way.
//!
//! - A saturated count, or an unknown number of nodes, can leave a guard open. So an action counts as
//!   enabled only if it fires in every case.
//! - Like neighbours are only counted, so `serve(c)` cannot be followed for one client `c`. That some
//!   client is always waiting does not mean that one of them waits all the time. What can be followed
//!   is "`serve` for a client with this value". If no client ever leaves that value, one has it for
//!   ever, and weak fairness applies. So an edge on which a client leaves the value counts as that
//!   action's turn. Strong fairness needs less: if `serve` is enabled again and again, it is so for
//!   one of the finitely many clients, and it must fire for some client.

use splitinv_ir::{Argument, Code, Copies, Fairness, Frame, Interpreter};

use crate::budget::Halt;
use crate::budget::intern::{Entry, Interner};
use crate::budget::meter::Meter;
use crate::split::fixpoint::Interference;
use crate::split::local::{Geometry, Layout, Local, Step};

/// The neighbours of a bundle of several that hold one value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Counted {
    bundle: usize,
    value: Vec<Code>,
}

/// An action that is surely enabled in the state in hand.
struct Enabled {
    action: u32,
    fairness: Fairness,
    /// The counted neighbours by whose values it is named.
    chosen: Vec<Counted>,
}

pub(super) struct Actions<'a> {
    layout: &'a Layout,
    geometry: &'a Geometry,
    names: Interner<Entry>,
    interpreter: Interpreter,
    frame: Frame,
    state: Local,
    enabled: Vec<Enabled>,
    may_be_stuck: bool,
}

impl<'a> Actions<'a> {
    pub fn new(layout: &'a Layout, geometry: &'a Geometry) -> Self {
        Self {
            layout,
            geometry,
            names: Interner::default(),
            interpreter: Interpreter::new(layout.spec),
            frame: Frame::default(),
            state: Local::default(),
            enabled: Vec::new(),
            may_be_stuck: true,
        }
    }

    /// Turns to a new state, whose steps will each be noted.
    pub fn begin(&mut self, state: &Local) {
        self.state.clone_from(state);
        self.enabled.clear();
        self.may_be_stuck = true;
    }

    /// The state's surely enabled fair actions, and whether it may have no enabled rule at all.
    pub fn finish(&self) -> (Vec<(u32, Fairness)>, bool) {
        (self.enabled.iter().map(|it| (it.action, it.fairness)).collect(), self.may_be_stuck)
    }

    /// Takes note of a step from the state, and returns the fair actions that it is a turn of.
    pub fn note(&mut self, step: &Step<'_>, meter: &mut Meter) -> Result<Vec<u32>, Halt> {
        let fairness = self.layout.spec.rule(self.geometry.kind, step.rule).fairness;
        let is_in_question = fairness != Fairness::Unfair || self.may_be_stuck;
        let surely_fires = is_in_question && self.try_every_case(step, meter)?;
        if fairness == Fairness::Unfair {
            return Ok(Vec::new());
        }

        let (mut name, chosen) = self.name(step);
        let mut actions = Vec::new();
        if chosen.is_empty() || fairness == Fairness::Strong {
            let action = self.names.intern(&name).0.0;
            actions.push(Enabled { action, fairness, chosen: Vec::new() });
        }
        if !chosen.is_empty() {
            // The first word tells this name from the one above, even if the values have no cells.
            name[0] |= 1 << 16;
            name.extend(chosen.iter().flat_map(|it| &it.value));
            let action = self.names.intern(&name).0.0;
            actions.push(Enabled { action, fairness: Fairness::Weak, chosen });
        }
        let taken = actions.iter().map(|it| it.action).collect();
        meter.step(self.enabled.len() / 8)?;
        actions.retain(|new| surely_fires && self.enabled.iter().all(|it| it.action != new.action));
        self.enabled.append(&mut actions);
        Ok(taken)
    }

    /// Whether the step's action fires however many neighbours and nodes there are. If it at least
    /// fires or faults, the state is not stuck.
    fn try_every_case(&mut self, step: &Step<'_>, meter: &mut Meter) -> Result<bool, Halt> {
        // To choose one of "k or more" leaves k - 1, or still k or more. The first case stands for
        // both, once it is given "perhaps some more".
        let least = |local: &Local| local.pieces.iter().map(|it| it.copies.least).sum::<u32>();
        if least(step.before) > least(&self.state) {
            return Ok(false);
        }
        let mut local = step.before.clone();
        for (piece, now) in self.state.pieces.iter().zip(&step.before.pieces) {
            if piece.copies.open && !now.copies.open {
                let value = &self.state.cells[piece.cells.clone()];
                local.push(piece.bundle, value, Copies { least: 0, open: true });
            }
        }
        local.load(self.layout, self.geometry, &mut self.frame);

        let kind = self.geometry.kind;
        let (rule, mut never_faults) = (self.layout.spec.rule(kind, step.rule), true);
        self.interpreter.abandon_runs();
        loop {
            meter.step(4 + local.pieces.len())?;
            let fired = self.interpreter.fire(kind, rule, step.arguments, &mut self.frame);
            self.frame.restore();
            match fired {
                Ok(false) => return Ok(false),
                fired => never_faults &= fired.is_ok(),
            }
            if !self.interpreter.next_run() {
                self.may_be_stuck = false;
                return Ok(never_faults);
            }
        }
    }

    /// The step's rule and arguments, in which a counted neighbour is only "one of this bundle".
    fn name(&self, step: &Step<'_>) -> (Vec<u32>, Vec<Counted>) {
        let (local, geometry) = (step.before, self.geometry);
        let (mut name, mut chosen, mut pieces) = (vec![step.rule.0.into()], Vec::new(), Vec::new());
        for argument in step.arguments {
            let slot = match *argument {
                Argument::Link(link) => link.slot,
                Argument::Value(value) => {
                    name.extend([value as u32, (value >> 32) as u32]);
                    continue;
                }
            };
            let Some(past) = (slot as usize).checked_sub(geometry.memberships.len()) else {
                name.extend([u32::MAX, slot, 0]);
                continue;
            };
            let mut links = local.pieces.iter().enumerate().flat_map(|(at, piece)| {
                let pairs = geometry.interface(self.layout, piece.bundle).pairs.len();
                (0..pairs as u32).map(move |pair| (at, piece, pair))
            });
            let (at, piece, pair) = links.nth(past).expect("each slot is a link of the state");
            // Parallel links to one neighbour are another choice than links to two.
            pieces.push(at);
            let first = pieces.iter().take_while(|&&it| it != at).count();
            name.extend([piece.bundle as u32, pair, first as u32]);
            chosen.extend(self.counted(piece.bundle, &local.cells[piece.cells.clone()]));
        }
        (name, chosen)
    }

    fn counted(&self, bundle: usize, value: &[Code]) -> Option<Counted> {
        let is_counted = self.geometry.bundles[bundle].size.reaches(2);
        is_counted.then(|| Counted { bundle, value: value.to_vec() })
    }

    /// The values that counted neighbours leave in a step of the node.
    pub fn moved_by_step(&self, before: &Local, after: &[Code]) -> Vec<Counted> {
        let values = before.pieces.iter().map(|it| (it, &before.cells[it.cells.clone()]));
        let changed = values.filter(|(piece, value)| *value != &after[piece.cells.clone()]);
        changed.filter_map(|(piece, value)| self.counted(piece.bundle, value)).collect()
    }

    /// The value that a counted neighbour leaves in a step of its own.
    pub fn moved_by_interference(&self, it: &Interference) -> Option<Counted> {
        let start = it.before.len() - self.geometry.interface(self.layout, it.bundle).cells.len();
        let value = &it.before[start..];
        self.counted(it.bundle, value).filter(|_| *value != it.after[start..])
    }

    /// The state's enabled actions that are named by one of these values.
    pub fn choosing(&self, values: &[Counted]) -> impl Iterator<Item = u32> {
        let is_named = |it: &&Enabled| it.chosen.iter().any(|chosen| values.contains(chosen));
        self.enabled.iter().filter(is_named).map(|it| it.action)
    }
}
