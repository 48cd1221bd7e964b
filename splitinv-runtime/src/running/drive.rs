//! Applies random runs of the model to an implementation, and compares the states after each step.
//!
//! Say a run of 60 steps ends in a difference, because a receiver mishandles a second copy of a
//! frame. Steps are dropped, with any that this disables, for as long as a difference remains. What
//! is left is `send, resend, receive, receive`. Later runs then look only for something shorter.

use std::fmt::{self, Debug};
use std::marker::PhantomData;

use super::{Coverage, Event, metered, quiet};
use crate::budget::Halt;
use crate::budget::meter::Meter;
use crate::global::{FrameMap, Move, Path, RunStep, World};
use crate::network::Network;
use crate::protocol::Protocol;
use crate::report::{Explanation, GlobalState, Trace, counted};
use crate::simulate::{Chooser, RuleCounts, Runs, random_start};

/// Up to this length, shrinking also drops any two steps together, such as a send and its loss.
const MOST_PAIRED: usize = 48;

/// Code that should behave as a model does. [`Network::drive`] tests that it does.
pub trait Implementation {
    /// The protocol that it implements.
    type Model: Protocol;
    /// As much of the state as the two have in common.
    type State: PartialEq + Debug;

    /// Does what the event stands for. The event is enabled in the model.
    fn apply(&mut self, event: &Event<Self::Model>);

    /// The state that the code is in.
    fn state(&self) -> Self::State;

    /// The state that it should be in, where the model is in this one.
    fn expected(model: &GlobalState<Self::Model>) -> Self::State;
}

impl<P: Protocol> Network<P> {
    /// Applies random runs to an implementation, which `start` makes afresh from each run's initial
    /// state. The runs favour the rules that have fired least. Returns how often each did.
    ///
    /// # Errors
    /// With a short run after which the states differ, or in which the implementation panics.
    pub fn drive<I: Implementation<Model = P>>(
        &self,
        runs: Runs,
        mut start: impl FnMut(&GlobalState<P>) -> I,
    ) -> Result<Coverage, Mismatch<P>> {
        let (mut fired, mut shortest) = (RuleCounts::new(P::SPEC), None::<Divergence>);
        for seed in runs.seeds() {
            let steps = match shortest.as_ref().map(|it| it.path.steps.len() as u64) {
                Some(0) => break,
                Some(length) => runs.steps.min(4 * length),
                None => runs.steps,
            };
            let path = metered(|meter| self.covering_path(seed, steps, &mut fired, meter));
            let mut compare = |initial: &World, moves: &[Move]| compare(&mut start, initial, moves);
            let found = compare(&path.initial, &path.moves()).map(|it| it.shrunk(&mut compare));
            shortest = shortest.into_iter().chain(found).min_by_key(|it| it.path.steps.len());
        }
        match shortest {
            Some(failure) => {
                Err(Mismatch { failure: Box::new(failure), runs, protocol: PhantomData })
            }
            None => Ok(Coverage::new(P::SPEC, &fired)),
        }
    }

    /// Of a few random steps, it takes the one whose rule has fired least. Each run also shuns some
    /// rules, so that one that undoes progress, such as losing a message, does not keep all shallow.
    fn covering_path(
        &self,
        seed: u64,
        steps: u64,
        fired: &mut RuleCounts,
        meter: &mut Meter,
    ) -> Result<Path, Halt> {
        let (wiring, mut random) = (&self.wiring, fastrand::Rng::with_seed(seed));
        let mut world = random_start(wiring, &mut random, meter)?;
        let rules = fired.iter().map(|(kind, rule, _)| (kind, rule));
        let shunned: Vec<_> = rules.filter(|_| random.u8(..4) == 0).collect();
        let most_tries = random.u8(1..=6);
        let mut chooser = Chooser::new(wiring, random, false);
        let mut path = Path { initial: world.clone(), steps: Vec::new() };
        for _ in 0..steps {
            let mut offers = Vec::new();
            for _ in 0..chooser.random.u8(1..=most_tries) {
                offers.extend(chooser.choose(&world, meter)?);
            }
            let cost = |step: &RunStep| {
                let (kind, rule) = (wiring.kind(step.made.node), step.made.rule);
                (shunned.contains(&(kind, rule)), fired.get(kind, rule))
            };
            let Some(step) = offers.into_iter().min_by_key(cost) else { break };
            meter.claim(step.bytes())?;
            fired.add(wiring.kind(step.made.node), step.made.rule);
            chooser.take(&step, &mut world);
            path.steps.push(step);
        }
        Ok(path)
    }
}

struct Divergence {
    /// Up to the step that shows the difference.
    path: Path,
    /// The model's state and the implementation's, as they print; or else the panic.
    difference: Result<(String, String), String>,
}

/// Takes those of the moves that are enabled in their turn, in both, until the two differ.
fn compare<I: Implementation>(
    start: &mut impl FnMut(&GlobalState<I::Model>) -> I,
    initial: &World,
    moves: &[Move],
) -> Option<Divergence> {
    let (wiring, mut model) = (&initial.wiring, GlobalState::new(initial.clone()));
    let mut path = Path { initial: initial.clone(), steps: Vec::new() };
    let difference = quiet::catch(|| {
        let (mut code, mut moves) = (start(&model), moves.iter());
        loop {
            let (expected, actual) = (I::expected(&model), code.state());
            if expected != actual {
                return Some((format!("{expected:?}"), format!("{actual:?}")));
            }
            let step = moves.find_map(|made| {
                let step = model.world.try_move(made, &FrameMap::for_rules(wiring, made.node));
                step.filter(|step| step.fault.is_none())
            })?;
            let event = Event::of(wiring, step.made.clone());
            model.world.redo(&step);
            path.steps.push(step);
            code.apply(&event);
        }
    });
    Some(Divergence { difference: difference.transpose()?, path })
}

impl Divergence {
    fn shrunk(mut self, compare: &mut dyn FnMut(&World, &[Move]) -> Option<Self>) -> Self {
        let mut try_without = |failure: &mut Self, is_dropped: &dyn Fn(usize) -> bool| {
            let steps = failure.path.steps.iter().enumerate();
            let kept: Vec<_> =
                steps.filter(|it| !is_dropped(it.0)).map(|it| it.1.made.clone()).collect();
            compare(&failure.path.initial, &kept).map(|shorter| *failure = shorter).is_some()
        };
        loop {
            let before = self.path.steps.len();
            let lengths =
                std::iter::successors(Some(before.div_ceil(2)), |length| Some(length / 2));
            for length in lengths.take_while(|&length| length > 0) {
                let mut start = 0;
                while start < self.path.steps.len() {
                    if !try_without(&mut self, &|at| (start..start + length).contains(&at)) {
                        start += length;
                    }
                }
            }
            if self.path.steps.len() == before {
                let mut pairs = (0..before).flat_map(|a| (0..a).map(move |b| [a, b]));
                if before > MOST_PAIRED
                    || !pairs.any(|pair| try_without(&mut self, &|at| pair.contains(&at)))
                {
                    return self;
                }
            }
        }
    }
}

/// A short run after which an implementation differs from its model. `Debug` prints it as
/// `Display` does, so that `unwrap` shows it.
pub struct Mismatch<P> {
    failure: Box<Divergence>,
    runs: Runs,
    protocol: PhantomData<fn() -> P>,
}

impl<P> Mismatch<P> {
    /// The model's run. The two differ after its last step.
    pub fn trace(&self) -> Trace<'_, P> {
        Trace::of_path(&self.failure.path, None)
    }

    /// The seed that finds it again.
    pub fn seed(&self) -> u64 {
        self.runs.seed
    }

    /// The message of the panic, if the implementation panicked.
    pub fn panic(&self) -> Option<&str> {
        self.failure.difference.as_ref().err().map(String::as_str)
    }
}

impl<P> fmt::Display for Mismatch<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Divergence { path, difference } = &*self.failure;
        let (name, steps) =
            (path.initial.wiring.spec.name, counted(path.steps.len() as u64, "step"));
        writeln!(f, "the implementation differs from `{name}` after {steps}\n")?;
        writeln!(f, "{}", Explanation::new(path, None))?;
        match difference {
            Ok((expected, actual)) => {
                writeln!(
                    f,
                    "The model expects       {expected}\nThe implementation has  {actual}"
                )?;
            }
            Err(panic) => writeln!(f, "The implementation panicked: {panic}")?,
        }
        let Runs { count, steps, seed } = self.runs;
        write!(f, "To repeat this, drive it with `Runs::new({count}).steps({steps}).seed({seed})`.")
    }
}

impl<P> Debug for Mismatch<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<P> std::error::Error for Mismatch<P> {}
