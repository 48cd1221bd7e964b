//! What a method of `check` must provide.
//!
//! To add a method, implement [`Engine`] in a file of `engines/`, list it in `engines/mod.rs`, and
//! name it in [`Technique`]. The scheduler then calls it like this:
//!
//! ```text
//! takes(exclusion)?            yes      takes(no_deadlock)?  no, so it never sees that goal
//! advance([exclusion], 1 turn)   → Ok(Steady)     not there yet
//! advance([exclusion], 4 turns)  → board.conclude(exclusion, ..), Ok(Done)
//! ```

use splitinv_ir::{Claim, Property, Spec};

use super::Context;
use super::board::Board;
use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::global::Goal;

/// A goal, by what it takes to decide it. Match on it in full, so that a new kind of goal is never
/// mistaken for an old one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Question {
    /// Can a few nodes reach the bad case of an `invariant`, or the good case of a `sometimes`?
    Local(&'static Property),
    /// The same, for a property that folds over the whole network.
    Global(&'static Property),
    /// Is there a fair, infinite run that breaks an `eventually`?
    Liveness(&'static Property),
    Fault,
    Deadlock,
}

impl Question {
    pub fn of(goal: Goal, spec: &'static Spec) -> Self {
        let property = match goal {
            Goal::Fault => return Self::Fault,
            Goal::Deadlock => return Self::Deadlock,
            Goal::Property(id) => &spec.properties[id.index()],
        };
        match property.claim {
            Claim::Eventually | Claim::EventuallyAlways => Self::Liveness(property),
            Claim::Invariant | Claim::Sometimes if property.is_global() => Self::Global(property),
            Claim::Invariant | Claim::Sometimes => Self::Local(property),
        }
    }

    pub fn property(self) -> Option<&'static Property> {
        match self {
            Self::Local(it) | Self::Global(it) | Self::Liveness(it) => Some(it),
            Self::Fault | Self::Deadlock => None,
        }
    }
}

/// An engine's name in `--verbose`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Technique {
    Split,
    Types,
    Refinement,
    Views,
    Regions,
    Search,
    Cycles,
    Walks,
    Rounds,
    Members,
}

/// What an engine expects of more turns. It sets the engine's share of the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outlook {
    /// No further turn would help. The engine is dropped, with its memory.
    Done,
    /// It has nothing to do until another engine finds something. The turn cost nothing.
    Waiting,
    /// It could go on for ever, so it does not keep the check going by itself.
    Endless,
    /// It shows no sign of an end.
    Stalled,
    /// It cannot tell.
    Steady,
    /// It is on its way to an end.
    Promising,
    /// It is near its end.
    Closing,
}

impl Outlook {
    pub fn expects_an_end(self) -> bool {
        matches!(self, Self::Promising | Self::Closing)
    }
}

pub(super) trait Engine {
    fn technique(&self) -> Technique;

    /// Whether this method can decide such a goal. It is never given any other.
    fn takes(&self, question: Question) -> bool;

    /// True if a turn goes on where the last one ended. Such an engine gets many short turns.
    /// Otherwise each turn is four times the last, so that starting again wastes little.
    fn resumes(&self) -> bool {
        false
    }

    /// Works on `goals`, of which there is at least one, for about `turn`. It writes each proof or
    /// run on the board as soon as it has it. Goals only ever leave the list.
    ///
    /// `Err(TurnOver)` means `Ok(Steady)`. A final halt ends the check, and any other drops the
    /// engine. One that lacked memory starts afresh once the others hold less.
    fn advance(
        &mut self,
        goals: &[Goal],
        turn: Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<Outlook, Halt>;
}
