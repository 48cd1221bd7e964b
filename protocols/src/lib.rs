//! The catalogue: protocols that the `splitinv` command knows by name, each also an example of
//! `protocol!`. Start with [`dining`].

pub mod broadcast;
pub mod colouring;
pub mod dining;
pub mod dining_hasty;
pub mod mesi;
pub mod mutex;
pub mod mutex_last;
pub mod peterson;
pub mod semaphore;
pub mod szymanski;
pub mod token_ring;
pub mod two_phase_commit;
