//! The `splitinv` command: the whole command line over the catalogue.

use std::process::ExitCode;

use splitinv::*;
use splitinv_runtime::cli::Catalogue;

fn main() -> ExitCode {
    Catalogue::new()
        .with::<broadcast::Broadcast>("broadcast", "star:3")
        .with::<colouring::Colouring>("colouring", "torus:30x30")
        .with::<dining::Dining>("dining", "ring:3000")
        .with::<dining_hasty::DiningHasty>("dining-hasty", "ring:3000")
        .with::<mesi::Mesi>("mesi", "star:any")
        .with::<mutex::Mutex>("mutex", "pool:3000")
        .with::<mutex_last::MutexLast>("mutex-last", "pool:3000")
        .with::<peterson::Peterson>("peterson", "line:2")
        .with::<semaphore::Semaphore>("semaphore", "pool:3000")
        .with::<szymanski::Szymanski>("szymanski", "complete:any")
        .with::<token_ring::TokenRing>("token-ring", "ring:3000")
        .with::<two_phase_commit::TwoPhaseCommit>("two-phase-commit", "star:5")
        .main()
}
