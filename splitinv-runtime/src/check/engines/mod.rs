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
    let views = (means == Means::Any).then(|| views::ViewProofs::new(target)).flatten();
    let mut views = views.map(|it| Box::new(it) as Box<dyn Engine>);
    match target {
        Target::Network(wiring) => {
            // Around a node with many neighbours, even a search's first turn is slow.
            let early = views.take_if(|_| wiring.node_count() as usize > search::FEW_NODES);
            let mut regions = Some(Box::new(regions::Regions::new(wiring)) as Box<dyn Engine>);
            engines.extend(regions.take_if(|_| early.is_none()));
            if means != Means::Brief {
                engines.push(Box::new(theta::Refinement::default()));
            }
            engines.extend(early.into_iter().chain(regions));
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
    engines.extend(views);
    engines
}
