//! Invariants over k nodes at a time (Namjoshi, VMCAI 2007; Abdulla, Haziza and Holík, VMCAI 2013).
//!
//! A *view* of a global state is `shared`, the hub if there is one, k other nodes, and the links
//! among those. Take a lock with one shared flag, where a worker is `out` or `in`, and k = 2:
//!
//! ```text
//! (free, out, out)    the initial view
//! (taken, in, out)    a worker of the view enters; (taken, out, in) is the same up to symmetry
//! (taken, out, out)   a third worker enters
//! ```
//!
//! Could a third worker leave while one of the view is in? Those three would have the view
//! `(taken, in, in)`, which is not in the set. So the set is closed, and no state of any pool has two
//! workers in.
//!
//! | Module | Job |
//! |---|---|
//! | `shape` | The networks that views apply to, and how a node is stored |
//! | `fragment`, `frames` | A view with a few nodes beside it, and running a rule on that |
//! | `known`, `join` | The set of views, and adding a node to a fragment |
//! | `width`, `plan`, `watch` | How many nodes a rule or a property needs |
//! | `quorum` | Ghosts that say that two majorities meet |
//! | `initial`, `steps`, `closure` | The fixpoint for one k |

mod closure;
mod fragment;
mod frames;
mod initial;
mod join;
mod known;
mod plan;
mod quorum;
mod shape;
mod steps;
#[cfg(all(test, feature = "files"))]
mod tests;
mod watch;
mod width;

use splitinv_ir::Claim;

pub(crate) use shape::Shape;

use crate::budget::meter::Turn;
use crate::budget::{Budget, Halt, Limit};
use crate::global::Goal;
use closure::Closure;
use fragment::LARGEST_VIEW;
use plan::RulePlan;

/// Tries to exclude each goal by views of two nodes, and by larger ones once those have met it.
pub(crate) struct Views {
    shape: Shape,
    plans: Vec<RulePlan>,
    /// Those that are under way, smallest first.
    closures: Vec<Closure>,
    next_size: usize,
    /// Why there will be no larger views, if not for their size alone.
    halt: Option<Halt>,
}

/// How far the views have come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    /// The size of the smallest views that may yet exclude a goal, and how many of them there are.
    pub size: usize,
    pub views: usize,
}

impl Views {
    pub fn new(shape: Shape) -> Result<Self, Limit> {
        let shape =
            quorum::with_quorums(&shape).map_or(Ok(shape.clone()), |spec| shape.with_spec(spec))?;
        let plans = RulePlan::all(&shape)?;
        Ok(Self { shape, plans, closures: Vec::new(), next_size: 2, halt: None })
    }

    /// Works for about one turn, and tells of each goal that views exclude. Goals may
    /// only leave the list. The result is `None` once no further turn can help.
    pub fn advance(
        &mut self,
        goals: &[Goal],
        turn: Turn,
        budget: &Budget,
        excluded: &mut dyn FnMut(Goal),
    ) -> Result<Option<Standing>, Halt> {
        let (mut goals, end) = (goals.to_vec(), budget.work().saturating_add(turn.0));
        loop {
            let tasks = self.tasks(&goals, budget);
            let Some(&(first, _)) = tasks.first() else { return self.halt.map_or(Ok(None), Err) };
            let share = Turn(end.saturating_sub(budget.work()) / tasks.len() as u64);
            let mut is_cut_short = false;
            for (at, wanted) in tasks {
                let closure = &mut self.closures[at];
                match closure.advance(&self.shape, &self.plans, &wanted, share) {
                    Ok(false) => {}
                    Ok(true) => goals
                        .extract_if(.., |goal| closure.excludes(*goal))
                        .for_each(&mut *excluded),
                    Err(Halt::TurnOver) => is_cut_short = true,
                    Err(halt) if halt.is_final() => return Err(halt),
                    // Larger views would only meet the same limit sooner.
                    Err(halt) => {
                        self.halt = Some(halt);
                        self.closures.truncate(at);
                        break;
                    }
                }
            }
            if let Some(closure) = self.closures.get(first).filter(|_| is_cut_short) {
                return Ok(Some(Standing { size: closure.size(), views: closure.len() }));
            }
        }
    }

    /// Gives each goal to the smallest closure that still excludes it, which it starts if need be.
    /// A `sometimes` is likely to be reached, so it waits until nothing else is left.
    fn tasks(&mut self, goals: &[Goal], budget: &Budget) -> Vec<(usize, Vec<Goal>)> {
        self.closures.iter_mut().for_each(|closure| closure.keep_only(goals));
        self.closures.retain(|closure| goals.iter().any(|&goal| closure.excludes(goal)));
        let spec = self.shape.spec;
        let (sometimes, others): (Vec<Goal>, Vec<Goal>) = goals
            .iter()
            .partition(|goal| goal.property(spec).is_some_and(|it| it.claim == Claim::Sometimes));
        for mut waiting in [others, sometimes] {
            let mut tasks = Vec::new();
            for at in 0.. {
                if waiting.is_empty() || (at == self.closures.len() && !self.grow(goals, budget)) {
                    break;
                }
                let wanted: Vec<_> =
                    waiting.extract_if(.., |goal| self.closures[at].excludes(*goal)).collect();
                tasks.extend((!wanted.is_empty()).then_some((at, wanted)));
            }
            if !tasks.is_empty() {
                return tasks;
            }
        }
        Vec::new()
    }

    /// Starts on views of the next size. A view of a whole network would be a slow search.
    fn grow(&mut self, goals: &[Goal], budget: &Budget) -> bool {
        let size = self.next_size;
        let can_grow = self.halt.is_none()
            && size <= LARGEST_VIEW
            && (size as i64) < self.shape.largest_crowd();
        if can_grow {
            self.closures.push(Closure::new(&self.shape, &self.plans, size, goals, budget));
            self.next_size += 1;
        }
        can_grow
    }
}
