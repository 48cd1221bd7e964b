//! Checks that an implementation's log is a run of the model.
//!
//! A log seldom says everything, so a follower keeps each state that the model could be in. If
//! `x` starts as `any` of `0..3`, that is three states. An event whose guard is `x > 0` leaves two,
//! and a logged `x` leaves one. A log is rejected at the first entry that leaves none.

use std::collections::BTreeSet;
use std::fmt::{self, Debug};

use hashbrown::HashSet;
use splitinv_ir::Code;

use super::stepper::{enabled, try_event};
use super::{Event, InitialStates, StepError, metered, some_of};
use crate::budget::meter::Meter;
use crate::budget::{Bug, Halt};
use crate::global::{FrameMap, Location, Move, RunStep, World};
use crate::network::Network;
use crate::report::{GlobalState, grouped};
use crate::sorted::SortedSet;

/// A follower keeps at most this many states, and tries at most this many initial states.
const MOST_STATES: usize = 1 << 18;

type EventTest<'a, P> = Box<dyn Fn(&Event<P>) -> bool + 'a>;

/// Follows a log of events or of states, and rejects it where the model cannot.
///
/// A rejected entry changes nothing, so another may be tried in its place.
#[must_use = "a follower does nothing until it is given a log"]
pub struct Follower<'a, P> {
    /// The initial states, until the first entry comes.
    initial: Option<InitialStates<'a, P>>,
    /// `None` if the initial states are too many.
    possible: Option<Vec<GlobalState<P>>>,
    is_unlogged: Option<EventTest<'a, P>>,
    steps: usize,
}

impl<P> Network<P> {
    /// A follower for a log that may begin in any initial state.
    pub fn follower<'a>(&self) -> Follower<'a, P> {
        self.initial_states().follower()
    }
}

impl<'a, P> InitialStates<'a, P> {
    /// A follower for a log that begins in one of these states.
    pub fn follower(self) -> Follower<'a, P> {
        Follower { initial: Some(self), possible: None, is_unlogged: None, steps: 0 }
    }
}

impl<'a, P> Follower<'a, P> {
    /// Lets the events that pass this test happen at any time with no entry, as a lost message does.
    pub fn unlogged(mut self, test: impl Fn(&Event<P>) -> bool + 'a) -> Self {
        self.is_unlogged = Some(Box::new(test));
        self
    }

    /// The next steps are these events.
    ///
    /// # Errors
    /// At the first that the model cannot take.
    pub fn events<'e>(
        &mut self,
        log: impl IntoIterator<Item = &'e Event<P>>,
    ) -> Result<(), Rejection<P>>
    where
        P: 'e,
    {
        log.into_iter().try_for_each(|event| {
            // Where the state is known, a step need not copy it.
            if let (Some([state]), None) = (self.possible.as_deref_mut(), &self.is_unlogged)
                && let Ok(step) = try_event(&state.world, event)
            {
                state.world.redo(&step);
                self.steps += 1;
                return Ok(());
            }
            let before = self.before(self.steps + 1)?;
            let (mut after, mut refusal) = (WorldSet::default(), None::<StepError>);
            for state in &before {
                match try_event(&state.world, event) {
                    Ok(step) => after.insert(state.world.clone(), Some(&step)),
                    Err(error) => _ = refusal.get_or_insert(error),
                }
            }
            self.advance(self.steps + 1, &before, after, || {
                refusal.map(|it| it.to_string()).unwrap_or_default()
            })
        })
    }

    /// The log's first entry is the state now, and each later one is at most one step on.
    /// `observe` gives what the log would say of a state of the model, which may be only a part.
    ///
    /// # Errors
    /// At the first that the model cannot be in.
    pub fn states<O: PartialEq + Debug>(
        &mut self,
        log: impl IntoIterator<Item = O>,
        observe: impl Fn(&GlobalState<P>) -> O,
    ) -> Result<(), Rejection<P>> {
        log.into_iter().enumerate().try_for_each(|(at, logged)| {
            let number = self.steps + usize::from(at > 0);
            let (before, mut after, mut others) =
                (self.before(number)?, WorldSet::default(), BTreeSet::new());
            let mut offer = |state: GlobalState<P>| match observe(&state) {
                seen if seen == logged => after.insert(state.world, None),
                seen if after.worlds.is_empty() && others.len() < 64 => {
                    _ = others.insert(format!("{seen:?}"))
                }
                _ => {}
            };
            for state in &before {
                offer(state.clone());
                if at > 0 {
                    let next = metered(|meter| successors(&state.world, &|_| true, meter));
                    next.into_iter().map(GlobalState::new).for_each(&mut offer);
                }
            }
            let others = Vec::from_iter(others);
            let cause = || {
                format!(
                    "the log has {logged:?}, and the model could have {}",
                    some_of(&others, String::clone)
                )
            };
            self.advance(number, &before, after, cause)
        })
    }

    /// The states that the model could be in after the log so far. Before any entry, there are none.
    pub fn possible_states(&self) -> &[GlobalState<P>] {
        self.possible.as_deref().unwrap_or_default()
    }

    /// The states in which the next entry may be made: those possible, and on by unlogged events.
    fn before(&mut self, step: usize) -> Result<Vec<GlobalState<P>>, Rejection<P>> {
        if let Some(initial) = self.initial.take() {
            let all: Vec<_> = metered(|meter| {
                let mut claimed =
                    |state: GlobalState<P>| meter.claim(bytes(&state.world)).map(|()| state);
                initial.take(MOST_STATES + 1).map(|it| claimed(it.state().clone())).collect()
            });
            self.possible = (all.len() <= MOST_STATES).then_some(all);
        }
        let too_many = || Rejection { step, cause: Ground::TooManyStates, enabled: Vec::new() };
        let possible = self.possible.as_ref().ok_or_else(too_many)?;
        let Some(is_unlogged) = &self.is_unlogged else { return Ok(possible.clone()) };
        let (mut states, mut done) = (WorldSet::default(), 0);
        possible.iter().for_each(|state| states.insert(state.world.clone(), None));
        while let Some(world) =
            states.worlds.get(done).filter(|_| states.worlds.len() <= MOST_STATES)
        {
            let is_wanted = |made: &Move| is_unlogged(&Event::of(&world.wiring, made.clone()));
            let next = metered(|meter| successors(world, &is_wanted, meter));
            next.into_iter().for_each(|world| states.insert(world, None));
            done += 1;
        }
        states.into_states().ok_or_else(too_many)
    }

    fn advance(
        &mut self,
        step: usize,
        before: &[GlobalState<P>],
        after: WorldSet,
        cause: impl FnOnce() -> String,
    ) -> Result<(), Rejection<P>> {
        let Some(after) = after.into_states() else {
            return Err(Rejection { step, cause: Ground::TooManyStates, enabled: Vec::new() });
        };
        if !after.is_empty() {
            (self.possible, self.steps) = (Some(after), step);
            return Ok(());
        }
        let Some(wiring) = before.first().map(|state| &state.world.wiring) else {
            return Err(Rejection {
                step: 0,
                cause: Ground::Impossible("no initial state passes the tests".to_owned()),
                enabled: Vec::new(),
            });
        };
        let moves: SortedSet<_> =
            before.iter().flat_map(|it| metered(|meter| enabled(&it.world, meter))).collect();
        let enabled = moves.into_iter().map(|made| Event::of(wiring, made)).collect();
        Err(Rejection { step, cause: Ground::Impossible(cause()), enabled })
    }
}

fn successors(
    world: &World,
    is_wanted: &dyn Fn(&Move) -> bool,
    meter: &mut Meter,
) -> Result<Vec<World>, Halt> {
    let mut worlds = Vec::new();
    for made in enabled(world, meter)?.into_iter().filter(is_wanted) {
        let step = world.try_move(&made, &FrameMap::for_rules(&world.wiring, made.node));
        meter.claim(bytes(world))?;
        let mut next = world.clone();
        next.redo(&step.ok_or(Bug::RunDoesNotReplay)?);
        worlds.push(next);
    }
    Ok(worlds)
}

/// About what a follower's copies of a state take.
fn bytes(world: &World) -> u64 {
    world.locations().map(|at| 4 * (96 + 4 * world.get(at).len() as u64)).sum()
}

/// Different states, in the order in which they came.
#[derive(Default)]
struct WorldSet {
    worlds: Vec<World>,
    seen: HashSet<Vec<(Location, Vec<Code>)>>,
}

impl WorldSet {
    /// Adds the state that `step`, if any, leads to.
    fn insert(&mut self, mut world: World, step: Option<&RunStep>) {
        step.into_iter().for_each(|step| world.redo(step));
        let values = world.locations().map(|at| (at, world.get(at).into_owned()));
        let key =
            values.filter(|(at, codes)| codes[..] != at.first_value(&world.wiring)[..]).collect();
        if self.worlds.len() <= MOST_STATES && self.seen.insert(key) {
            self.worlds.push(world);
        }
    }

    /// `None` if they are too many.
    fn into_states<P>(self) -> Option<Vec<GlobalState<P>>> {
        (self.worlds.len() <= MOST_STATES)
            .then(|| self.worlds.into_iter().map(GlobalState::new).collect())
    }
}

/// Where a log stops being a run of the model. `Debug` prints it as `Display` does.
pub struct Rejection<P> {
    step: usize,
    cause: Ground,
    enabled: Vec<Event<P>>,
}

enum Ground {
    Impossible(String),
    TooManyStates,
}

impl<P> Rejection<P> {
    /// The number of the step, counted from 1 over all the logs given. The initial state is 0.
    pub fn step(&self) -> usize {
        self.step
    }

    /// What the model could have done there.
    pub fn enabled(&self) -> &[Event<P>] {
        &self.enabled
    }

    /// Whether the log left too many states open to follow it, so that it may be a run after all.
    pub fn is_undecided(&self) -> bool {
        matches!(self.cause, Ground::TooManyStates)
    }
}

impl<P> fmt::Display for Rejection<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = if self.step == 0 {
            "its initial state".to_owned()
        } else {
            format!("step {}", self.step)
        };
        match &self.cause {
            Ground::Impossible(cause) => write!(
                f,
                "the log is no run of the model at {place}: {cause}\nEnabled there: {}",
                some_of(&self.enabled, Event::to_string)
            ),
            Ground::TooManyStates => write!(
                f,
                "the log cannot be followed at {place}, as the model could be in over {} states; log more, or narrow `initial_states()`",
                grouped(MOST_STATES as u64)
            ),
        }
    }
}

impl<P> Debug for Rejection<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<P> std::error::Error for Rejection<P> {}
