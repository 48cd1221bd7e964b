//! Decides what holds by the types alone, such as `no_fault` where every variable is a `bool`.
//!
//! The set of all well-typed states is the weakest split invariant, so θ excludes whatever it does.

use splitinv_ir::Interval;

use crate::budget::Halt;
use crate::budget::meter::Turn;
use crate::check::board::Board;
use crate::check::engine::{Engine, Outlook};
use crate::check::{Conclusion, Context, Method, Question, Target, Technique};
use crate::global::Goal;
use crate::protocol::Bounds;

pub(super) struct Types;

impl Engine for Types {
    fn technique(&self) -> Technique {
        Technique::Types
    }

    fn takes(&self, question: Question) -> bool {
        match question {
            Question::Local(_) | Question::Global(_) | Question::Fault => true,
            Question::Liveness(_) | Question::Deadlock => false,
        }
    }

    fn advance(
        &mut self,
        goals: &[Goal],
        _: Turn,
        board: &mut Board,
        context: &Context,
    ) -> Result<Outlook, Halt> {
        let spec = board.findings.spec();
        let (nodes, method) = match &board.findings.target {
            Target::Network(wiring) => {
                (Interval::exactly(wiring.node_count().into()), Method::Split)
            }
            Target::Family(members) => (members.sizes, Method::Abstraction),
        };
        for &goal in goals {
            context.budget.check()?;
            let is_excluded = match goal.property(spec) {
                Some(property) => Bounds::excludes(spec, property, nodes),
                None => Bounds::excludes_faults(spec, nodes),
            };
            if is_excluded {
                board.conclude(goal, Conclusion::Excluded(method, Vec::new()));
            }
        }
        Ok(Outlook::Done)
    }
}
