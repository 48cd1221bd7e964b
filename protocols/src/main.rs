//! The `splitinv` command: the whole command line over the catalogue.

use std::process::ExitCode;

use splitinv::*;
use splitinv_runtime::cli::Catalogue;

fn main() -> ExitCode {
    Catalogue::new()
        .with::<alternating_bit::AlternatingBit>("alternating-bit", "star:1")
        .with::<blocking_queue::BlockingQueue>("blocking-queue", "pool:2+1")
        .with::<broadcast::Broadcast>("broadcast", "star:3")
        .with::<chang_roberts::ChangRoberts>("chang-roberts", "ring:4")
        .with::<colouring::Colouring>("colouring", "torus:30x30")
        .with::<dining::Dining>("dining", "ring:3000")
        .with::<dining_hasty::DiningHasty>("dining-hasty", "ring:3000")
        .with::<echo::Echo>("echo", "ring:4")
        .with::<fair_lock::FairLock>("fair-lock", "pool:4")
        .with::<fair_token::FairToken>("fair-token", "ring:5")
        .with::<flood::Flood>("flood", "mesh:2x3")
        .with::<hygienic::Hygienic>("hygienic", "ring:4")
        .with::<lamport_mutex::LamportMutex>("lamport-mutex", "complete:3")
        .with::<lefty::Lefty>("lefty", "ring:5")
        .with::<mesi::Mesi>("mesi", "star:any")
        .with::<mutex::Mutex>("mutex", "pool:3000")
        .with::<mutex_last::MutexLast>("mutex-last", "pool:3000")
        .with::<paxos::Paxos>("paxos", "star:3")
        .with::<peterson::Peterson>("peterson", "line:2")
        .with::<semaphore::Semaphore>("semaphore", "pool:3000")
        .with::<stabilising_ring::StabilisingRing>("stabilising-ring", "ring:4")
        .with::<szymanski::Szymanski>("szymanski", "complete:any")
        .with::<token_ring::TokenRing>("token-ring", "ring:3000")
        .with::<two_phase_commit::TwoPhaseCommit>("two-phase-commit", "star:5")
        .with::<weak_lock::WeakLock>("weak-lock", "pool:2")
        .main()
}
