//! The methods of `check`.

mod cycles;
mod members;
mod prover;
mod regions;
mod rounds;
mod search;
#[cfg(all(test, feature = "files"))]
mod tests;
mod theta;
mod types;
mod views;
mod walks;

pub(super) use cycles::FairCycles;
pub(super) use prover::Panel;
pub(super) use theta::theta_takes;

use super::engine::Engine;
use super::{Context, Means, Target};

/// The engines for a target, in the order of their first turns. Making one must cost nothing: it
/// sets itself up in its first turn.
pub(super) fn all(target: &Target, means: Means, context: &Context) -> Vec<Box<dyn Engine>> {
    let mut engines: Vec<Box<dyn Engine>> = Vec::new();
    engines.push(Box::new(theta::Split::new(target, means, context)));
    if means != Means::Certifiable {
        engines.push(Box::new(types::Types));
    }
    match target {
        Target::Network(wiring) => {
            engines.push(Box::new(regions::Regions::new(wiring)));
            if means != Means::Brief {
                engines.push(Box::new(theta::Refinement::default()));
            }
            engines.push(Box::new(search::Exhaustive::new(wiring)));
            engines.push(Box::new(FairCycles::new(wiring)));
            engines.push(Box::new(walks::Walks::new(wiring)));
            engines.push(Box::new(rounds::InRounds::new(wiring)));
        }
        Target::Family(members) => {
            engines.push(Box::new(members::EachMember::new(*members)));
            engines.push(Box::new(theta::Refinement::default()));
        }
    }
    if means == Means::Any {
        engines.extend(views::ViewProofs::new(target).map(|it| Box::new(it) as Box<dyn Engine>));
    }
    engines
}
